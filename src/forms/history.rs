//! Every step in a form's approval.

use chrono::{DateTime, Utc};
use foldhash::HashMap;
use strum::{EnumString, IntoStaticStr};

use super::record::{WholeForm, With};
use super::{FormStatus, reading};
use crate::auth::Viewer;
use crate::db::{FromRow, Row, Tx, sql, stored_as_text};
use crate::support::error::Result;
use crate::support::ids::{FormId, UserId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum FormAction {
    Submitted,
    Approved,
    Rejected,
    Recalled,
    ApproverAdded,
    ApproverReplaced,
}

stored_as_text!(FormAction);

#[derive(Clone)]
pub struct Entry {
    pub form: FormId,
    pub action: FormAction,
    pub actor: UserId,
    /// The revision that the step was taken on. It is unknown for steps from before forms had revisions.
    pub revision: Option<i32>,
    pub signature: Option<String>,
    pub comment: Option<String>,
    /// Who was added, or who took over.
    pub approver: Option<UserId>,
    pub replaced: Option<UserId>,
}

impl Entry {
    /// A step on the form as it stands.
    pub fn new(whole: &WholeForm, action: FormAction, actor: UserId) -> Self {
        let (form, revision) = (whole.form.id, Some(whole.revision));
        Self { form, action, actor, revision, signature: None, comment: None, approver: None, replaced: None }
    }
}

#[derive(Clone)]
pub struct Recorded {
    pub at: DateTime<Utc>,
    pub entry: Entry,
    /// An approval that no longer counts, because the form was recalled or corrected since.
    pub voided: bool,
}

impl FromRow for Recorded {
    fn from_row(row: Row) -> Result<Self> {
        let (at, form, action, actor, revision, signature, comment, approver, replaced) = FromRow::from_row(row)?;
        let entry = Entry { form, action, actor, revision, signature, comment, approver, replaced };
        Ok(Self { at, entry, voided: false })
    }
}

/// The caller holds the forms' locks, which keeps positions apart.
pub(super) async fn record(tx: &mut Tx, entries: &[Entry]) -> Result<()> {
    fn column<'a, T>(entries: &'a [Entry], value: fn(&'a Entry) -> T) -> Vec<T> {
        entries.iter().map(value).collect()
    }
    let statement = sql("INSERT INTO form_history
                             (tenant_id, form_id, action, actor_id, signature, comment, approver_id, replaced_id, revision,
                              position)
                         SELECT $1, form, action, actor, signature, comment, approver, replaced, revision,
                                row_number() OVER (PARTITION BY form ORDER BY given)
                                + (SELECT count(*) FROM form_history WHERE tenant_id = $1 AND form_id = form)
                         FROM unnest($2, $3, $4, $5, $6, $7, $8, $9) WITH ORDINALITY
                             AS entry (form, action, actor, signature, comment, approver, replaced, revision, given)")
    .bind(column(entries, |entry| entry.form))
    .bind(column(entries, |entry| entry.action))
    .bind(column(entries, |entry| entry.actor))
    .bind(column(entries, |entry| entry.signature.as_deref()))
    .bind(column(entries, |entry| entry.comment.as_deref()))
    .bind(column(entries, |entry| entry.approver))
    .bind(column(entries, |entry| entry.replaced))
    .bind(column(entries, |entry| entry.revision));
    tx.execute(statement).await.map(drop)
}

pub(super) async fn submissions(tx: &mut Tx, form: FormId) -> Result<i64> {
    let statement =
        sql("SELECT count(*) FROM form_history WHERE tenant_id = $1 AND form_id = $2 AND action = 'SUBMITTED'");
    tx.one(statement.bind(form)).await.map(|(count,)| count)
}

/// Oldest first, for those of the forms that the viewer can see.
pub async fn of_forms(viewer: &Viewer, ids: &[FormId]) -> Result<HashMap<FormId, Vec<Recorded>>> {
    let statement = sql("SELECT at, form_id, action, actor_id, revision, signature, comment, approver_id, replaced_id
                         FROM form_history WHERE tenant_id = $1 AND form_id = ANY ($2) ORDER BY form_id, position");
    let mut stored: HashMap<FormId, Vec<Recorded>> = HashMap::default();
    for recorded in viewer.read_content::<Recorded>(statement.bind(ids)).await? {
        stored.entry(recorded.entry.form).or_default().push(recorded);
    }
    let forms = reading::find_all(viewer, ids, With::NoAnswers).await?.into_iter();
    Ok(forms
        .map(|whole| (whole.form.id, complete(&whole, stored.remove(&whole.form.id).unwrap_or_default())))
        .collect())
}

fn complete(whole: &WholeForm, mut history: Vec<Recorded>) -> Vec<Recorded> {
    let form = &whole.form;
    let is_submission = |recorded: &Recorded| recorded.entry.action == FormAction::Submitted;
    // A form that needs no approval has one step, which its own row tells: that keeps its submission to one insert.
    if let Some(at) = form.submitted_at.filter(|_| !history.first().is_some_and(is_submission)) {
        // Only a completed form is sure to be as it was submitted.
        let revision = (form.status == FormStatus::Completed).then_some(whole.revision);
        let entry = Entry { revision, ..Entry::new(whole, FormAction::Submitted, form.author) };
        history.insert(0, Recorded { at, entry, voided: false });
    }
    let round_start = history.iter().rposition(is_submission).filter(|_| form.status != FormStatus::Draft);
    for earlier in history.iter_mut().take(round_start.unwrap_or(usize::MAX)) {
        earlier.voided = earlier.entry.action == FormAction::Approved;
    }
    history
}
