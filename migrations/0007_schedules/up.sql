CREATE TABLE report_schedules (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL,
    report_id uuid NOT NULL,
    cron text NOT NULL,
    time_zone text NOT NULL,
    format text NOT NULL,
    mail_when_empty boolean NOT NULL,
    -- Read through the tenant's directory, where a deleted group's id names nobody.
    user_ids uuid[] NOT NULL,
    group_ids uuid[] NOT NULL,
    unsubscribed_ids uuid[] NOT NULL DEFAULT '{}',
    -- Signs the unsubscribe links.
    link_secret uuid NOT NULL DEFAULT gen_random_uuid(),
    paused boolean NOT NULL DEFAULT false,
    paused_reason text,
    -- The oldest occurrence that has no run yet.
    next_run_at timestamptz CHECK (NOT paused OR next_run_at IS NULL),
    -- Counted here, under this row's lock, so that finding what is due needs no join.
    unfinished_runs integer NOT NULL DEFAULT 0 CHECK (unfinished_runs >= 0),
    last_finished_at timestamptz,
    -- How many runs in a row have had a failed delivery.
    failing_runs integer NOT NULL DEFAULT 0,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (tenant_id, id),
    CONSTRAINT report_schedules_report FOREIGN KEY (tenant_id, report_id) REFERENCES reports ON DELETE CASCADE
);
CREATE INDEX report_schedules_by_report ON report_schedules (tenant_id, report_id);
CREATE INDEX report_schedules_due ON report_schedules (next_run_at) WHERE unfinished_runs = 0;
CALL wall_tenant_table('report_schedules');
CALL open_across_tenants('report_schedules');

-- A run copies what it needs of its schedule, so an edit cannot split it and its deliveries outlive the schedule.
CREATE TABLE report_runs (
    tenant_id uuid NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id uuid NOT NULL DEFAULT gen_random_uuid(),
    schedule_id uuid,
    report_id uuid NOT NULL,
    time_zone text NOT NULL,
    format text NOT NULL,
    mail_when_empty boolean NOT NULL,
    scheduled_for timestamptz NOT NULL,
    manual boolean NOT NULL DEFAULT false,
    status text NOT NULL DEFAULT 'QUEUED' CHECK (status IN ('QUEUED', 'RUNNING', 'FINISHED', 'FAILED', 'MISSED')),
    reason text,
    queued_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_at timestamptz,
    finished_at timestamptz,
    -- From when a worker may claim it; under a claim, the end of the lease. Null behind an earlier run, and once ended.
    available_at timestamptz,
    claim uuid,
    -- Claims since a worker last saved anything.
    claims integer NOT NULL DEFAULT 0,
    -- Set together with the run's list of deliveries.
    report_name text,
    delivered integer NOT NULL DEFAULT 0,
    skipped integer NOT NULL DEFAULT 0,
    failed integer NOT NULL DEFAULT 0,
    pending integer NOT NULL DEFAULT 0,
    missed integer NOT NULL DEFAULT 0,
    missed_until timestamptz,
    PRIMARY KEY (tenant_id, id),
    FOREIGN KEY (tenant_id, schedule_id) REFERENCES report_schedules ON DELETE SET NULL (schedule_id)
);
CREATE UNIQUE INDEX report_runs_once ON report_runs (tenant_id, schedule_id, scheduled_for) WHERE NOT manual;
CREATE UNIQUE INDEX report_runs_no_overlap ON report_runs (tenant_id, schedule_id) WHERE available_at IS NOT NULL;
CREATE INDEX report_runs_available ON report_runs (tenant_id, available_at) WHERE available_at IS NOT NULL;
CREATE INDEX report_runs_open ON report_runs (tenant_id, schedule_id) WHERE finished_at IS NULL;
CREATE INDEX report_runs_history ON report_runs (tenant_id, schedule_id, scheduled_for, queued_at, id);
CREATE INDEX report_runs_ended ON report_runs (tenant_id, finished_at) WHERE finished_at IS NOT NULL;
CALL wall_tenant_table('report_runs');
CALL open_across_tenants('report_runs');

-- What is known of a file without reading it. Recipients of one run with the same access share a file.
CREATE TABLE delivery_files (
    tenant_id uuid NOT NULL,
    file_id uuid NOT NULL,
    row_count bigint NOT NULL,
    -- The sentence that says where the rows were cut.
    cut text,
    -- Each template and unit that has a form in the file, as pairs of 32-bit numbers.
    footprint bytea NOT NULL,
    -- Those of its forms that were pending or rejected, and so can still become drafts, as 16 bytes each.
    unsettled_forms bytea NOT NULL DEFAULT '',
    -- The period and first rows as JSON, where a mail will show them.
    excerpt text,
    PRIMARY KEY (tenant_id, file_id),
    FOREIGN KEY (tenant_id, file_id) REFERENCES files ON DELETE CASCADE
);
CALL wall_tenant_table('delivery_files');

CREATE TABLE deliveries (
    tenant_id uuid NOT NULL,
    id uuid NOT NULL,
    run_id uuid NOT NULL,
    recipient_id uuid NOT NULL,
    status text NOT NULL CHECK (status IN ('PENDING', 'DELIVERED', 'SKIPPED', 'FAILED')),
    skip_reason text CHECK ((skip_reason IS NOT NULL) = (status = 'SKIPPED')),
    failure_reason text,
    attempts integer NOT NULL,
    file_id uuid CHECK ((file_id IS NOT NULL) = (status = 'DELIVERED')),
    delivered_at timestamptz,
    PRIMARY KEY (tenant_id, id),
    UNIQUE (tenant_id, run_id, recipient_id),
    FOREIGN KEY (tenant_id, run_id) REFERENCES report_runs ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, recipient_id) REFERENCES users ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, file_id) REFERENCES delivery_files ON DELETE CASCADE
);
CREATE INDEX deliveries_inbox ON deliveries (tenant_id, recipient_id, delivered_at, id);
CREATE INDEX deliveries_by_file ON deliveries (tenant_id, file_id) WHERE file_id IS NOT NULL;
CALL wall_tenant_table('deliveries');
