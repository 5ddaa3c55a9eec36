//! Saving, submitting and deleting one's own forms. Nothing here takes the tenant's lock or writes a shared row.

use serde_json::{Value, json};

use super::answers::{self, Stage};
use super::approval_state::ApprovalState;
use super::history::{self, Entry, FormAction};
use super::idempotency::Key;
use super::record::{WholeForm, With};
use super::{FormHead, FormStatus, announce, approvers, reading, references, rights};
use crate::access::{Privilege, TemplateFacts};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::directory::audit::{self, Event};
use crate::support::error::{Code, Error, Result};
use crate::support::ids::{FormId, ItemId, UserId};
use crate::support::problems::Problems;
use crate::templates::reading as templates;
use crate::templates::versions::{self, Version};

const MAX_SUBMISSIONS: i64 = 100;

pub struct FormInput {
    /// A draft or a rejected form to continue.
    pub id: Option<FormId>,
    /// The revision of that form which its author last read.
    pub expected_revision: Option<i32>,
    pub template: ItemId,
    pub answers: Value,
    /// With none given, a continued form keeps those it had.
    pub approvers: Option<Vec<UserId>>,
}

pub async fn save_draft(viewer: &Viewer, input: FormInput, idempotency_key: Option<&str>) -> Result<WholeForm> {
    viewer.require(Privilege::FormCreate)?;
    store_once(viewer, &input, Stage::Draft, idempotency_key.and_then(|key| Key::of_save(key, &input))).await
}

pub async fn submit(viewer: &Viewer, input: FormInput, idempotency_key: Option<&str>) -> Result<WholeForm> {
    viewer.require(Privilege::FormCreate)?;
    let key = idempotency_key.map(|key| Key::of_submission(key, &input)).transpose()?;
    store_once(viewer, &input, Stage::Submission, key).await
}

pub async fn delete_draft(viewer: &Viewer, id: FormId, expected_revision: Option<i32>) -> Result<()> {
    let mut tx = viewer.begin().await?;
    let whole = reading::lock(viewer, &mut tx, id).await?;
    let form = &whole.form;
    rights::may_delete(viewer, form)?;
    whole.require_revision(expected_revision)?;
    // Others have seen it, and its history goes with it, so a trace must stay.
    if let Some(at) = form.submitted_at {
        let template = viewer.directory().template_numbered(form.template_no).map_or("", |template| &template.name);
        let event = Event::new("form.deleted", id, template).before(json!({ "submittedAt": at }));
        audit::record(&mut tx, Some(viewer.id()), event).await?;
    }
    tx.execute(sql("DELETE FROM forms WHERE tenant_id = $1 AND id = $2").bind(id)).await?;
    tx.commit().await
}

async fn store_once(viewer: &Viewer, input: &FormInput, stage: Stage, key: Option<Key>) -> Result<WholeForm> {
    if input.id.is_none() && input.expected_revision.is_some() {
        return Err(Error::bad_input("expectedRevision", "expectedRevision goes with the id of a form to continue."));
    }
    match (Box::pin(store(viewer, input, stage, key.as_ref())).await, key) {
        // A retry can be refused for more than its key: the form or its template may have changed since the first try.
        (Err(refusal), Some(key)) if !matches!(refusal.code, Code::Unavailable | Code::Internal) => {
            Box::pin(key.first_form(viewer)).await?.ok_or(refusal)
        }
        (outcome, _) => outcome,
    }
}

async fn store(viewer: &Viewer, input: &FormInput, stage: Stage, key: Option<&Key>) -> Result<WholeForm> {
    // All that takes a connection of its own comes before the transaction.
    let started_on = match input.id {
        Some(id) => Some(version_of_own_form(viewer, id).await?),
        None => None,
    };
    let template = templates::require(viewer, input.template, |template| rights::may_fill(viewer, template)).await?;
    let template = templates::facts(&template)?;
    let version = started_on.or(Version::latest(template)).filter(|version| version.template_no == template.number);
    let version = version.ok_or_else(|| Error::bad_input("templateId", "The form belongs to another template."))?;
    let fields = versions::fields(viewer, version).await?;
    let given =
        input.answers.as_object().ok_or_else(|| Error::bad_input("answers", "Give an object keyed by field key."))?;
    let mut problems = Problems::default();
    let mut answers = answers::check(&fields, given, stage, &mut problems);

    let id = input.id.unwrap_or_else(FormId::random);
    let mut tx = viewer.begin().await?;
    let before = match input.id {
        Some(id) => Some(lock_own_form(viewer, &mut tx, id, input.expected_revision, stage).await?),
        None => None,
    };
    // After the form's lock, which is the order in which deleting a draft takes the two.
    if let Some(key) = key.filter(|key| !key.is_claimed_by_a_change()) {
        key.claim(viewer, &mut tx, id).await?;
    }
    let stored = before.as_ref().and_then(|before| before.answers.as_ref());
    references::check_lookups(&mut tx, &fields, &answers, stored, &mut problems).await?;
    references::attach_files(viewer, &mut tx, id, &fields, &mut answers, &mut problems).await?;
    problems.into_result()?;
    let round = new_round(viewer, template, input, before.as_ref(), stage)?;

    let has_new_approvers = before.as_ref().is_some_and(|before| before.round.approvers != round.approvers);
    let content = Content { round, answers: Value::Object(answers), has_new_approvers };
    let (mut whole, has_alerts) = write(viewer, &mut tx, id, input.template, version, content).await?;
    let has_changed = input.expected_revision != Some(whole.revision);
    if let Some(key) = key.filter(|key| key.is_claimed_by_a_change() && has_changed) {
        key.claim(viewer, &mut tx, id).await?;
    }
    if before.is_some() || !whole.round.approvers.is_empty() {
        whole.store_round(&mut tx).await?;
    }
    if stage == Stage::Submission {
        if whole.form.status == FormStatus::Pending || before.is_some_and(|before| before.form.submitted_at.is_some()) {
            history::record(&mut tx, &[Entry::new(&whole, FormAction::Submitted, viewer.id())]).await?;
        }
        announce::submission(viewer, &mut tx, &whole, has_alerts).await?;
    }
    tx.commit().await?;
    Ok(whole)
}

async fn version_of_own_form(viewer: &Viewer, id: FormId) -> Result<Version> {
    let form = reading::find(viewer, id, With::NoAnswers).await?.ok_or_else(|| Error::not_found("form"))?.form;
    rights::may_edit(viewer, &form).map(|()| form.version())
}

async fn lock_own_form(
    viewer: &Viewer,
    tx: &mut Tx,
    id: FormId,
    expected_revision: Option<i32>,
    stage: Stage,
) -> Result<WholeForm> {
    let whole = reading::lock(viewer, tx, id).await?;
    rights::may_edit(viewer, &whole.form)?;
    whole.require_revision(expected_revision)?;
    if stage == Stage::Submission && history::submissions(tx, id).await? >= MAX_SUBMISSIONS {
        return Err(Error::limit(format!("A form is submitted at most {MAX_SUBMISSIONS} times. Start a new one.")));
    }
    Ok(whole)
}

fn new_round(
    viewer: &Viewer,
    template: &TemplateFacts,
    input: &FormInput,
    before: Option<&WholeForm>,
    stage: Stage,
) -> Result<ApprovalState> {
    let named = input.approvers.as_deref();
    let kept = before.filter(|_| template.requires_approval).map(|before| before.round.approvers.as_slice());
    let line = named.or(kept).unwrap_or_default();
    // A draft can still be saved after one of its approvers has left.
    let checked = if stage == Stage::Draft { named.unwrap_or_default() } else { line };
    approvers::require_qualified(viewer, "approverIds", checked)?;
    match stage {
        Stage::Draft => ApprovalState::draft(viewer.id(), line),
        Stage::Submission => ApprovalState::submitted(viewer.id(), line, template.requires_approval),
    }
}

struct Content {
    round: ApprovalState,
    answers: Value,
    /// This raises the revision too, or a second device could undo the choice unseen.
    has_new_approvers: bool,
}

/// A form keeps the unit of its first submission, and the time of its last.
///
/// It also says whether the template has alerts on submission, which spares most forms a second statement.
async fn write(
    viewer: &Viewer,
    tx: &mut Tx,
    id: FormId,
    template: ItemId,
    version: Version,
    Content { round, answers, has_new_approvers }: Content,
) -> Result<(WholeForm, bool)> {
    let status = round.status;
    let home = viewer.directory().unit(viewer.user().unit).map(|unit| unit.number);
    let statement = sql("INSERT INTO forms
                             (tenant_id, id, template_no, template_version, author_id, status, answers, unit_no, submitted_at)
                         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, CASE WHEN $6 <> 'DRAFT' THEN clock_now() END)
                         ON CONFLICT (tenant_id, id) DO UPDATE
                         SET status = $6, answers = $7, unit_no = coalesce(forms.unit_no, $8),
                             submitted_at = coalesce(excluded.submitted_at, forms.submitted_at),
                             revision = forms.revision + $10
                         RETURNING unit_no, submitted_at, revision, EXISTS (
                             SELECT FROM alerts WHERE tenant_id = $1 AND template_id = $9 AND event = 'SUBMITTED')");
    let (template_no, template_version, author) = (version.template_no, version.number, viewer.id());
    let statement =
        statement.bind(id).bind(template_no).bind(template_version).bind(author).bind(status).bind(&answers);
    let statement =
        statement.bind(home.filter(|_| status != FormStatus::Draft)).bind(template).bind(i32::from(has_new_approvers));
    let (unit_no, submitted_at, revision, has_alerts) = tx.one(statement).await?;
    let form = FormHead { id, template_no, template_version, unit_no, author, status, submitted_at };
    Ok((WholeForm { form, round, revision, answers: Some(answers) }, has_alerts))
}
