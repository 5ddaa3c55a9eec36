//! Every table, for Diesel's query builder. Do not edit it: the test in `tests/api/tables.rs`
//! writes it anew.
//!
//! It follows `diesel print-schema`, with two differences. Arrays never hold nulls here, so their
//! elements are not `Nullable`. A table with no primary key, which that command refuses, is given
//! `tenant_id` as its key.

diesel::table! {
    alert_recipients (tenant_id) {
        tenant_id -> Uuid,
        alert_id -> Uuid,
        user_id -> Nullable<Uuid>,
        group_id -> Nullable<Uuid>,
    }
}

diesel::table! {
    alerts (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        template_id -> Uuid,
        name -> Text,
        name_key -> Text,
        event -> Text,
        conditions -> Jsonb,
        created_by -> Uuid,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    api_keys (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        user_id -> Uuid,
        created_by -> Uuid,
        name -> Text,
        secret_hash -> Bytea,
        hint -> Text,
        created_at -> Timestamptz,
        expires_at -> Nullable<Timestamptz>,
        last_used_at -> Nullable<Timestamptz>,
        created_with -> Nullable<Text>,
        purposes -> Nullable<Array<Text>>,
    }
}

diesel::table! {
    audit_events (tenant_id, at, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        at -> Timestamptz,
        actor_id -> Nullable<Uuid>,
        action -> Text,
        subject_id -> Nullable<Uuid>,
        subject_name -> Nullable<Text>,
        before -> Nullable<Jsonb>,
        after -> Nullable<Jsonb>,
        widened_own_access -> Bool,
    }
}

diesel::table! {
    credentials (tenant_id, user_id) {
        tenant_id -> Uuid,
        user_id -> Uuid,
        password_hash -> Text,
    }
}

diesel::table! {
    data_rows (tenant_id, source_id, line) {
        tenant_id -> Uuid,
        source_id -> Uuid,
        line -> Int4,
        value -> Text,
        cells -> Array<Text>,
        folded -> Text,
        unaccented -> Nullable<Text>,
    }
}

diesel::table! {
    data_sources (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        name -> Text,
        name_key -> Text,
        #[sql_name = "columns"]
        columns_ -> Array<Text>,
        key_column -> Text,
        row_count -> Int4,
        size -> Int8,
        notes -> Array<Text>,
        loaded_at -> Timestamptz,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    deliveries (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        run_id -> Uuid,
        recipient_id -> Uuid,
        status -> Text,
        skip_reason -> Nullable<Text>,
        failure_reason -> Nullable<Text>,
        attempts -> Int4,
        file_id -> Nullable<Uuid>,
        delivered_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    delivery_files (tenant_id, file_id) {
        tenant_id -> Uuid,
        file_id -> Uuid,
        row_count -> Int8,
        cut -> Nullable<Text>,
        footprint -> Bytea,
        unsettled_forms -> Bytea,
        excerpt -> Nullable<Text>,
    }
}

diesel::table! {
    directory_changes (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        version -> Int8,
    }
}

diesel::table! {
    file_chunks (tenant_id, file_id, number) {
        tenant_id -> Uuid,
        file_id -> Uuid,
        number -> Int4,
        bytes -> Bytea,
    }
}

diesel::table! {
    files (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        kind -> Text,
        name -> Text,
        content_type -> Text,
        size -> Int8,
        created_at -> Timestamptz,
        owner_id -> Nullable<Uuid>,
        form_id -> Nullable<Uuid>,
        head -> Bytea,
    }
}

diesel::table! {
    form_approvers (tenant_id, form_id, position) {
        tenant_id -> Uuid,
        form_id -> Uuid,
        position -> Int4,
        user_id -> Uuid,
        reached -> Bool,
        has_turn -> Bool,
    }
}

diesel::table! {
    form_changes (tenant_id) {
        tenant_id -> Uuid,
        written -> Int8,
        written_at -> Timestamptz,
        submitted_at -> Nullable<Timestamptz>,
        unlisted_through -> Nullable<Int8>,
    }
}

diesel::table! {
    form_groups (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        parent_id -> Nullable<Uuid>,
        name -> Text,
        name_key -> Text,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    form_history (tenant_id, form_id, position) {
        tenant_id -> Uuid,
        form_id -> Uuid,
        position -> Int4,
        at -> Timestamptz,
        action -> Text,
        actor_id -> Uuid,
        signature -> Nullable<Text>,
        comment -> Nullable<Text>,
        approver_id -> Nullable<Uuid>,
        replaced_id -> Nullable<Uuid>,
        revision -> Nullable<Int4>,
    }
}

diesel::table! {
    form_idempotency_keys (tenant_id, author_id, key, purpose) {
        tenant_id -> Uuid,
        author_id -> Uuid,
        key -> Text,
        fingerprint -> Bytea,
        form_id -> Uuid,
        purpose -> Text,
    }
}

diesel::table! {
    form_totals (tenant_id) {
        tenant_id -> Uuid,
        unit_no -> Int4,
        template_no -> Int4,
        forms -> Int4,
        written -> Int8,
    }
}

diesel::table! {
    forms (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        template_no -> Int4,
        template_version -> Int4,
        unit_no -> Nullable<Int4>,
        author_id -> Uuid,
        status -> Text,
        created_at -> Timestamptz,
        submitted_at -> Nullable<Timestamptz>,
        answers -> Jsonb,
        revision -> Int4,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    grants (tenant_id) {
        tenant_id -> Uuid,
        group_id -> Uuid,
        permission_table -> Text,
        item_id -> Nullable<Uuid>,
        scope -> Nullable<Text>,
    }
}

diesel::table! {
    groups (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        name -> Text,
        name_key -> Text,
        description -> Nullable<Text>,
        privileges -> Array<Text>,
        version -> Int4,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    identity_providers (tenant_id) {
        tenant_id -> Uuid,
        issuer -> Text,
        audience -> Text,
        keys_url -> Text,
        email_claim -> Text,
        client_id -> Nullable<Text>,
        client_secret -> Nullable<Text>,
        passwords_allowed -> Bool,
    }
}

diesel::table! {
    items (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        kind -> Text,
        parent_id -> Nullable<Uuid>,
        name -> Text,
        name_key -> Text,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    mails (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        topic -> Text,
        about_id -> Uuid,
        recipient_id -> Uuid,
        status -> Text,
        attempts -> Int4,
        next_attempt_at -> Timestamptz,
        claim -> Nullable<Uuid>,
        reason -> Nullable<Text>,
        reply_code -> Nullable<Int4>,
        queued_at -> Timestamptz,
        finished_at -> Nullable<Timestamptz>,
        held_since -> Nullable<Timestamptz>,
        holds -> Int4,
        link_only -> Bool,
    }
}

diesel::table! {
    memberships (tenant_id, user_id, group_id) {
        tenant_id -> Uuid,
        user_id -> Uuid,
        group_id -> Uuid,
        until -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    notifications (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        user_id -> Uuid,
        at -> Timestamptz,
        kind -> Text,
        title -> Text,
        form_id -> Nullable<Uuid>,
        delivery_id -> Nullable<Uuid>,
        read -> Bool,
    }
}

diesel::table! {
    password_links (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        user_id -> Uuid,
        purpose -> Text,
        epoch -> Int4,
        email_key -> Text,
        expires_at -> Timestamptz,
    }
}

diesel::table! {
    provider_subjects (tenant_id, user_id) {
        tenant_id -> Uuid,
        user_id -> Uuid,
        subject -> Text,
    }
}

diesel::table! {
    provisioned_addresses (tenant_id, user_id) {
        tenant_id -> Uuid,
        user_id -> Uuid,
        email_key -> Text,
    }
}

diesel::table! {
    report_runs (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        schedule_id -> Nullable<Uuid>,
        report_id -> Uuid,
        time_zone -> Text,
        format -> Text,
        mail_when_empty -> Bool,
        scheduled_for -> Timestamptz,
        manual -> Bool,
        status -> Text,
        reason -> Nullable<Text>,
        queued_at -> Timestamptz,
        started_at -> Nullable<Timestamptz>,
        finished_at -> Nullable<Timestamptz>,
        available_at -> Nullable<Timestamptz>,
        claim -> Nullable<Uuid>,
        claims -> Int4,
        report_name -> Nullable<Text>,
        delivered -> Int4,
        skipped -> Int4,
        failed -> Int4,
        pending -> Int4,
        missed -> Int4,
        missed_until -> Nullable<Timestamptz>,
        csv_style -> Text,
        window_start -> Nullable<Timestamptz>,
        window_end -> Nullable<Timestamptz>,
        awaited_submissions -> Nullable<Array<Text>>,
        test_for -> Nullable<Uuid>,
    }
}

diesel::table! {
    report_schedules (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        report_id -> Uuid,
        cron -> Text,
        time_zone -> Text,
        format -> Text,
        mail_when_empty -> Bool,
        user_ids -> Array<Uuid>,
        group_ids -> Array<Uuid>,
        unsubscribed_ids -> Array<Uuid>,
        link_secret -> Uuid,
        paused -> Bool,
        paused_reason -> Nullable<Text>,
        next_run_at -> Nullable<Timestamptz>,
        unfinished_runs -> Int4,
        last_finished_at -> Nullable<Timestamptz>,
        failing_runs -> Int4,
        created_at -> Timestamptz,
        planned_for -> Nullable<Timestamptz>,
        planned_offset -> Nullable<Int4>,
        planned_rules -> Nullable<Text>,
        next_run_rules -> Nullable<Text>,
        csv_style -> Text,
        every_weeks -> Int4,
        weeks_from -> Nullable<Date>,
        window_start -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    report_templates (tenant_id, report_id, template_id) {
        tenant_id -> Uuid,
        report_id -> Uuid,
        template_id -> Uuid,
        position -> Int4,
    }
}

diesel::table! {
    reports (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        #[sql_name = "columns"]
        columns_ -> Jsonb,
        conditions -> Jsonb,
        period -> Nullable<Text>,
        revision -> Int4,
        period_source -> Nullable<Jsonb>,
        shows_totals -> Bool,
    }
}

diesel::table! {
    resource_actions (tenant_id, type_id, id) {
        tenant_id -> Uuid,
        type_id -> Uuid,
        id -> Uuid,
        key -> Text,
        label -> Text,
        position -> Int4,
    }
}

diesel::table! {
    resource_deletions (tenant_id, version, type_id) {
        tenant_id -> Uuid,
        version -> Int8,
        type_id -> Uuid,
        ids -> Array<Uuid>,
    }
}

diesel::table! {
    resource_grants (tenant_id) {
        tenant_id -> Uuid,
        group_id -> Uuid,
        type_id -> Uuid,
        action_id -> Uuid,
        resource_id -> Nullable<Uuid>,
        scope -> Nullable<Text>,
        own -> Bool,
    }
}

diesel::table! {
    resource_types (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        key -> Text,
        name -> Text,
        owner_property -> Text,
        unit_property -> Text,
        parent_property -> Text,
        revision -> Int4,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    resources (tenant_id, type_id, id) {
        tenant_id -> Uuid,
        type_id -> Uuid,
        id -> Uuid,
        key -> Text,
        name -> Nullable<Text>,
        parent_id -> Nullable<Uuid>,
        unit_id -> Nullable<Uuid>,
        owner_id -> Nullable<Uuid>,
        written_in -> Int8,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    scim_groups (tenant_id, group_id) {
        tenant_id -> Uuid,
        group_id -> Uuid,
        external_id -> Nullable<Text>,
        updated_at -> Timestamptz,
    }
}

diesel::table! {
    scim_settings (tenant_id) {
        tenant_id -> Uuid,
        default_unit_id -> Uuid,
    }
}

diesel::table! {
    scim_users (tenant_id, user_id) {
        tenant_id -> Uuid,
        user_id -> Uuid,
        attributes -> Jsonb,
        user_name_key -> Nullable<Text>,
        other_email_keys -> Array<Text>,
        active_when_unassigned -> Nullable<Bool>,
        deleted -> Bool,
        updated_at -> Timestamptz,
    }
}

diesel::table! {
    server_secrets (name) {
        name -> Text,
        value -> Text,
    }
}

diesel::table! {
    sessions (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        user_id -> Uuid,
        epoch -> Int4,
        generation -> Int4,
        refreshed_at -> Timestamptz,
        ended_at -> Nullable<Timestamptz>,
        created_at -> Nullable<Timestamptz>,
        address -> Nullable<Text>,
        user_agent -> Nullable<Text>,
        method -> Text,
    }
}

diesel::table! {
    sign_in_throttles (key) {
        key -> Bytea,
        until -> Timestamptz,
    }
}

diesel::table! {
    standby_marks (id) {
        id -> Uuid,
        written_at -> Timestamptz,
    }
}

diesel::table! {
    template_fillers (tenant_id) {
        tenant_id -> Uuid,
        template_id -> Uuid,
        user_id -> Nullable<Uuid>,
        group_id -> Nullable<Uuid>,
    }
}

diesel::table! {
    template_versions (tenant_id, template_no, version) {
        tenant_id -> Uuid,
        template_no -> Int4,
        version -> Int4,
        fields -> Jsonb,
        published_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    templates (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        number -> Int4,
        created_by -> Uuid,
        published_version -> Nullable<Int4>,
        archived -> Bool,
        requires_approval -> Bool,
        form_group_id -> Nullable<Uuid>,
        draft_fields -> Jsonb,
        revision -> Int4,
        choice_labels -> Jsonb,
    }
}

diesel::table! {
    tenants (id) {
        id -> Uuid,
        slug -> Text,
        name -> Text,
        time_zone -> Text,
        suspended -> Bool,
        delivery_retention_days -> Int4,
        quota_bytes -> Nullable<Int8>,
        version -> Int8,
        last_unit_number -> Int4,
        last_template_number -> Int4,
        first_day_of_week -> Text,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
        next_membership_end -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    units (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        number -> Int4,
        parent_id -> Nullable<Uuid>,
        name -> Text,
        name_key -> Text,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
        external_id -> Nullable<Text>,
    }
}

diesel::table! {
    users (tenant_id, id) {
        tenant_id -> Uuid,
        id -> Uuid,
        name -> Text,
        email -> Text,
        email_key -> Text,
        active -> Bool,
        unit_id -> Uuid,
        supervisor_id -> Nullable<Uuid>,
        token_epoch -> Int4,
        ended_sessions -> Array<Uuid>,
        created_at -> Nullable<Timestamptz>,
        updated_at -> Nullable<Timestamptz>,
        external_id -> Nullable<Text>,
        anonymized -> Bool,
        caseless_name -> Nullable<Text>,
    }
}

diesel::allow_tables_to_appear_in_same_query!(
    alert_recipients,
    alerts,
    api_keys,
    audit_events,
    credentials,
    data_rows,
    data_sources,
    deliveries,
    delivery_files,
    directory_changes,
    file_chunks,
    files,
    form_approvers,
    form_changes,
    form_groups,
    form_history,
    form_idempotency_keys,
    form_totals,
    forms,
    grants,
    groups,
    identity_providers,
    items,
    mails,
    memberships,
    notifications,
    password_links,
    provider_subjects,
    provisioned_addresses,
    report_runs,
    report_schedules,
    report_templates,
    reports,
    resource_actions,
    resource_deletions,
    resource_grants,
    resource_types,
    resources,
    scim_groups,
    scim_settings,
    scim_users,
    server_secrets,
    sessions,
    sign_in_throttles,
    standby_marks,
    template_fillers,
    template_versions,
    templates,
    tenants,
    units,
    users,
);
