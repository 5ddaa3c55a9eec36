//! Records and reads a form's history: every submission, decision and change of approver.

use chrono::{DateTime, Utc};
use diesel::prelude::*;
use foldhash::HashMap;
use strum::{EnumString, IntoStaticStr};

use super::{Form, FormStatus, LoadAnswers, reading};
use crate::auth::Viewer;
use crate::db::schema::form_history;
use crate::db::{Tx, sql, stored_as_text};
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
    Voided,
}

stored_as_text!(FormAction);

#[derive(Clone, Queryable, Selectable)]
#[diesel(table_name = form_history)]
pub struct Entry {
    #[diesel(column_name = form_id)]
    pub form: FormId,
    pub action: FormAction,
    #[diesel(column_name = actor_id)]
    pub actor: UserId,
    /// The action was taken on this revision. It is `None` for entries from before forms had
    /// revisions.
    pub revision: Option<i32>,
    pub signature: Option<String>,
    pub comment: Option<String>,
    /// This is the approver who was added, or who took over.
    #[diesel(column_name = approver_id)]
    pub approver: Option<UserId>,
    #[diesel(column_name = replaced_id)]
    pub replaced: Option<UserId>,
}

impl Entry {
    /// Returns an entry for an action on the form's current revision.
    pub fn new(form: &Form, action: FormAction, actor: UserId) -> Self {
        let (form, revision) = (form.summary.id, Some(form.revision));
        Self {
            form,
            action,
            actor,
            revision,
            signature: None,
            comment: None,
            approver: None,
            replaced: None,
        }
    }
}

#[derive(Clone)]
pub struct RecordedEntry {
    pub at: DateTime<Utc>,
    pub entry: Entry,
    /// This marks an approval that no longer counts, because the form was recalled or corrected
    /// since.
    pub voided: bool,
}

/// Appends entries to their forms' histories. The caller holds the forms' locks, which keeps
/// positions unique.
pub(super) async fn record(tx: &mut Tx, entries: &[Entry]) -> Result<()> {
    fn column<'a, T>(entries: &'a [Entry], value: fn(&'a Entry) -> T) -> Vec<T> {
        entries.iter().map(value).collect()
    }
    // This is raw SQL because `unnest` inserts any number of rows with one prepared statement.
    let statement = sql("
        INSERT INTO form_history
            (tenant_id, form_id, action, actor_id, signature, comment, approver_id, replaced_id, revision, position)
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

pub(super) async fn count_submissions(tx: &mut Tx, form: FormId) -> Result<i64> {
    let submissions = form_history::table
        .filter(form_history::tenant_id.eq(tx.tenant()))
        .filter(form_history::form_id.eq(form))
        .filter(form_history::action.eq(FormAction::Submitted));
    tx.fetch_one(submissions.count()).await
}

/// Returns the history, oldest entry first, of each of these forms that the viewer can see.
pub async fn of_forms(
    viewer: &Viewer,
    ids: &[FormId],
) -> Result<HashMap<FormId, Vec<RecordedEntry>>> {
    let query = form_history::table
        .filter(form_history::tenant_id.eq(viewer.tenant_id()))
        .filter(form_history::form_id.eq_any(ids))
        .order((form_history::form_id, form_history::position))
        .select((form_history::at, Entry::as_select()));
    let rows: Vec<(DateTime<Utc>, Entry)> = viewer.fetch_large(query).await?;
    let mut stored: HashMap<FormId, Vec<RecordedEntry>> = HashMap::default();
    for (at, entry) in rows {
        stored.entry(entry.form).or_default().push(RecordedEntry { at, entry, voided: false });
    }

    let mut histories = HashMap::default();
    for form in reading::find_all(viewer, ids, LoadAnswers::No).await? {
        let mut history = stored.remove(&form.summary.id).unwrap_or_default();
        add_implied_submission(&form, &mut history);
        mark_voided_approvals(&form, &mut history);
        histories.insert(form.summary.id, history);
    }
    Ok(histories)
}

/// A form that needs no approval stores no entry for its submission, which keeps submitting it to
/// one insert. This derives the entry from the form's own row.
fn add_implied_submission(form: &Form, history: &mut Vec<RecordedEntry>) {
    let Some(at) = form.summary.submitted_at else { return };
    if history.first().is_some_and(is_submission) {
        return;
    }
    // Only a completed form, voided since or not, is sure to be as it was submitted.
    let revision = match history.first() {
        Some(first) if first.entry.action == FormAction::Voided => first.entry.revision,
        _ => (form.summary.status == FormStatus::Completed).then_some(form.revision),
    };
    let entry = Entry { revision, ..Entry::new(form, FormAction::Submitted, form.summary.author) };
    history.insert(0, RecordedEntry { at, entry, voided: false });
}

/// Marks the approvals from before the last submission, or all of them if the form is a draft
/// again.
fn mark_voided_approvals(form: &Form, history: &mut [RecordedEntry]) {
    let is_draft = form.summary.status == FormStatus::Draft;
    let last_submission = history.iter().rposition(is_submission).filter(|_| !is_draft);
    for earlier in history.iter_mut().take(last_submission.unwrap_or(usize::MAX)) {
        earlier.voided = earlier.entry.action == FormAction::Approved;
    }
}

fn is_submission(recorded: &RecordedEntry) -> bool {
    recorded.entry.action == FormAction::Submitted
}
