//! Saving, submitting and deleting one's own forms. No step takes the tenant's lock or writes a
//! shared row.

use chrono::{DateTime, Utc};
use diesel::prelude::*;
use diesel::sql_types::Bool;
use serde_json::{Value, json};

use super::answers::{self, Stage};
use super::approval_state::ApprovalState;
use super::history::{self, Entry, FormAction};
use super::idempotency::IdempotencyKey;
use super::{
    Form, FormInput, FormStatus, FormSummary, LoadAnswers, approvers, notify, permissions, reading,
    references,
};
use crate::access::{Item, Privilege, TemplateFacts};
use crate::auth::Viewer;
use crate::db::schema::forms;
use crate::db::{Tx, sql};
use crate::directory::audit::{self, Event};
use crate::support::error::{Code, Error, Result};
use crate::support::ids::{FormId, ItemId};
use crate::support::problems::Problems;
use crate::templates::versions::{self, Version};
use crate::templates::{publications, reading as templates};

const MAX_SUBMISSIONS: i64 = 100;

pub async fn save_draft(
    viewer: &Viewer,
    input: FormInput,
    idempotency_key: Option<&str>,
) -> Result<Form> {
    viewer.require(Privilege::FormCreate)?;
    let key = idempotency_key.and_then(|key| IdempotencyKey::of_save(key, &input));
    store_once(viewer, &input, Stage::Draft, key).await
}

pub async fn submit(
    viewer: &Viewer,
    input: FormInput,
    idempotency_key: Option<&str>,
) -> Result<Form> {
    viewer.require(Privilege::FormCreate)?;
    let key = idempotency_key.map(|key| IdempotencyKey::of_submission(key, &input)).transpose()?;
    store_once(viewer, &input, Stage::Submission, key).await
}

pub async fn delete_draft(
    viewer: &Viewer,
    id: FormId,
    expected_revision: Option<i32>,
) -> Result<()> {
    let mut tx = viewer.begin().await?;
    let form = reading::lock(viewer, &mut tx, id).await?;
    permissions::require_can_delete(viewer, &form.summary)?;
    form.require_revision(expected_revision)?;
    // Others have seen a form that was once submitted, and its history is deleted with it, so a
    // trace must stay.
    if let Some(at) = form.summary.submitted_at {
        let template = viewer.directory().template_numbered(form.summary.template_no);
        let name = template.map_or("", |template| &template.name);
        let event = Event::new("form.deleted", id, name).before(json!({ "submittedAt": at }));
        audit::record(&mut tx, Some(viewer.id()), event).await?;
    }
    tx.execute(diesel::delete(forms::table.find((tx.tenant(), id)))).await?;
    tx.commit().await
}

/// Stores the form. If that is refused and an earlier request with this key stored a form, it
/// returns that one.
async fn store_once(
    viewer: &Viewer,
    input: &FormInput,
    stage: Stage,
    key: Option<IdempotencyKey>,
) -> Result<Form> {
    if input.id.is_none() && input.expected_revision.is_some() {
        return Err(Error::bad_input(
            "expectedRevision",
            "expectedRevision goes with the id of a form to continue.",
        ));
    }
    match (Box::pin(store(viewer, input, stage, key.as_ref())).await, key) {
        // A retry can be refused for more than its key: the form or its template may have changed
        // since the first try.
        (Err(error), Some(key)) if !matches!(error.code, Code::Unavailable | Code::Internal) => {
            Box::pin(key.stored_form(viewer)).await?.ok_or(error)
        }
        (outcome, _) => outcome,
    }
}

async fn store(
    viewer: &Viewer,
    input: &FormInput,
    stage: Stage,
    key: Option<&IdempotencyKey>,
) -> Result<Form> {
    // Every step that needs a connection of its own comes before the transaction.
    let started_on = match input.id {
        Some(id) => Some(version_of_own_form(viewer, id).await?),
        None => None,
    };
    let can_fill = |template: &Item| permissions::require_can_fill(viewer, template);
    let template = templates::require(viewer, input.template, can_fill).await?;
    let template = templates::facts(&template)?;
    let version = match started_on {
        Some(version) => require_same_version(version, template, input.template_version)?,
        None => publications::for_new_form(viewer, template, input.template_version).await?,
    };
    let fields = versions::fields(viewer, version).await?;
    let Some(given) = input.answers.as_object() else {
        return Err(Error::bad_input("answers", "Give an object keyed by field key."));
    };
    let mut problems = Problems::default();
    let mut answers = answers::check(&fields, given, stage, &mut problems);

    let id = input.id.unwrap_or_else(FormId::random);
    let mut tx = viewer.begin().await?;
    let before = match input.id {
        Some(id) => Some(lock_own_form(viewer, &mut tx, id, input.expected_revision, stage).await?),
        None => None,
    };
    // The key is claimed after the form is locked, because deleting a draft locks the two in that
    // order.
    if let Some(key) = key.filter(|key| !key.is_claimed_after_writing()) {
        key.claim(viewer, &mut tx, id).await?;
    }
    let stored = before.as_ref().and_then(|before| before.answers.as_ref());
    references::check_lookups(&mut tx, &fields, &answers, stored, &mut problems).await?;
    references::attach_files(viewer, &mut tx, id, &fields, &mut answers, &mut problems).await?;
    problems.into_result()?;
    let approval = new_approval(viewer, template, input, before.as_ref(), stage)?;

    let old_approvers = before.as_ref().map(|before| &before.approval.approvers);
    let has_new_approvers = old_approvers.is_some_and(|old| *old != approval.approvers);
    let (answers, is_new) = (Value::Object(answers), before.is_none());
    let content = Content { approval, answers, is_new, has_new_approvers };
    let (mut form, has_alerts) =
        write(viewer, &mut tx, id, input.template, version, content).await?;
    let has_changed = input.expected_revision != Some(form.revision);
    if let Some(key) = key.filter(|key| key.is_claimed_after_writing() && has_changed) {
        key.claim(viewer, &mut tx, id).await?;
    }
    if before.is_some() || !form.approval.approvers.is_empty() {
        form.store_approval(&mut tx).await?;
    }
    if stage == Stage::Submission {
        // A first submission that needs no approval gets no row of history. `history` derives its
        // entry from the form.
        let was_submitted = before.is_some_and(|before| before.summary.submitted_at.is_some());
        if form.summary.status == FormStatus::Pending || was_submitted {
            let entry = Entry::new(&form, FormAction::Submitted, viewer.id());
            history::record(&mut tx, &[entry]).await?;
        }
        notify::of_submission(viewer, &mut tx, &form, has_alerts).await?;
    }
    tx.commit().await?;
    Ok(form)
}

async fn version_of_own_form(viewer: &Viewer, id: FormId) -> Result<Version> {
    let form = reading::find(viewer, id, LoadAnswers::No).await?;
    let summary = form.ok_or_else(|| Error::not_found("form"))?.summary;
    permissions::require_can_edit(viewer, &summary)?;
    Ok(summary.version())
}

/// A form that is continued keeps its template and its version.
fn require_same_version(
    started_on: Version,
    template: &TemplateFacts,
    named: Option<i32>,
) -> Result<Version> {
    if started_on.template_no != template.number {
        return Err(Error::bad_input("templateId", "The form belongs to another template."));
    }
    if named.is_some_and(|named| named != started_on.number) {
        let message =
            format!("The form was started on version {}, and keeps it.", started_on.number);
        return Err(Error::bad_input("templateVersion", message));
    }
    Ok(started_on)
}

async fn lock_own_form(
    viewer: &Viewer,
    tx: &mut Tx,
    id: FormId,
    expected_revision: Option<i32>,
    stage: Stage,
) -> Result<Form> {
    let form = reading::lock(viewer, tx, id).await?;
    permissions::require_can_edit(viewer, &form.summary)?;
    form.require_revision(expected_revision)?;
    if stage == Stage::Submission && history::count_submissions(tx, id).await? >= MAX_SUBMISSIONS {
        return Err(Error::limit(format!(
            "A form is submitted at most {MAX_SUBMISSIONS} times. Start a new one."
        )));
    }
    Ok(form)
}

fn new_approval(
    viewer: &Viewer,
    template: &TemplateFacts,
    input: &FormInput,
    before: Option<&Form>,
    stage: Stage,
) -> Result<ApprovalState> {
    let named = input.approvers.as_deref();
    let previous = before.map(|before| before.approval.approvers.as_slice());
    let kept = previous.filter(|_| template.requires_approval);
    let chosen = named.or(kept).unwrap_or_default();
    // A draft can still be saved after one of its approvers has left.
    let checked = if stage == Stage::Draft { named.unwrap_or_default() } else { chosen };
    approvers::require_eligible(viewer, "approverIds", checked)?;
    match stage {
        Stage::Draft => ApprovalState::draft(viewer.id(), chosen),
        Stage::Submission => {
            ApprovalState::submitted(viewer.id(), chosen, template.requires_approval)
        }
    }
}

struct Content {
    approval: ApprovalState,
    answers: Value,
    is_new: bool,
    /// New approvers raise the revision too. Otherwise a second device could undo the choice
    /// unnoticed.
    has_new_approvers: bool,
}

#[derive(QueryableByName)]
#[diesel(table_name = forms)]
struct WrittenRow {
    unit_no: Option<i32>,
    submitted_at: Option<DateTime<Utc>>,
    revision: i32,
    #[diesel(sql_type = Bool)]
    has_alerts: bool,
}

/// Inserts or updates the form's row. A form keeps the unit of its first submission, and the time
/// of its last.
///
/// It also returns whether the template has alerts on submission, which spares most forms a second
/// statement.
async fn write(
    viewer: &Viewer,
    tx: &mut Tx,
    id: FormId,
    template: ItemId,
    version: Version,
    Content { approval, answers, is_new, has_new_approvers }: Content,
) -> Result<(Form, bool)> {
    let (status, author) = (approval.status, viewer.id());
    let Version { template_no, number: template_version } = version;
    let author_unit = viewer.directory().unit(viewer.user().unit).map(|unit| unit.number);
    // This is raw SQL because every submission runs it, and the builder would take longer.
    // The lock comes before the clock, so that a run can find every open submission in its window.
    let mut statement = sql("
        INSERT INTO forms
            (tenant_id, id, template_no, template_version, author_id, status, answers, unit_no, submitted_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, CASE WHEN $6 <> 'DRAFT' THEN (
            SELECT clock_now() FROM pg_advisory_xact_lock_shared(submission_lock($1))
        ) END)")
    .bind(id)
    .bind(template_no)
    .bind(template_version)
    .bind(author)
    .bind(status)
    .bind(&answers)
    .bind(author_unit.filter(|_| status != FormStatus::Draft))
    .bind(template);
    // With this clause, PostgreSQL runs the triggers of an update even if nothing conflicts.
    if !is_new {
        statement = statement.bind(i32::from(has_new_approvers));
        statement.push(
            " ON CONFLICT (tenant_id, id) DO UPDATE
            SET status = $6, answers = $7, unit_no = coalesce(forms.unit_no, $8),
                submitted_at = coalesce(excluded.submitted_at, forms.submitted_at),
                revision = forms.revision + $10",
        );
    }
    statement.push(
        " RETURNING unit_no, submitted_at, revision, EXISTS (
            SELECT FROM alerts WHERE tenant_id = $1 AND template_id = $9 AND event = 'SUBMITTED'
        ) AS has_alerts",
    );
    let WrittenRow { unit_no, submitted_at, revision, has_alerts } =
        tx.fetch_one(statement).await?;
    let summary =
        FormSummary { id, template_no, template_version, unit_no, author, status, submitted_at };
    Ok((Form { summary, approval, revision, answers: Some(answers) }, has_alerts))
}
