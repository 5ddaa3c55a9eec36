//! A form with its approval state: how it is loaded and locked, and how that state is stored.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Jsonb, Nullable, Uuid};
use serde_json::Value;

use super::approval_state::ApprovalState;
use super::{FormStatus, FormSummary};
use crate::access::FormFacts;
use crate::auth::Viewer;
use crate::db::schema::forms;
use crate::db::{Sql, Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, UserId};

/// A form and its approvers, as they were at one moment.
#[derive(Clone)]
pub struct Form {
    pub summary: FormSummary,
    pub approval: ApprovalState,
    /// The revision is not in the summary, because lists read summaries from an index alone.
    pub revision: i32,
    /// This is `None` if the form was loaded with `LoadAnswers::No`.
    pub answers: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoadAnswers {
    Yes,
    No,
}

#[derive(QueryableByName)]
#[diesel(table_name = forms)]
struct FormRow {
    #[diesel(embed)]
    summary: FormSummary,
    revision: i32,
    #[diesel(sql_type = Nullable<Jsonb>)]
    answers: Option<Value>,
    #[diesel(sql_type = Array<Uuid>)]
    approvers: Vec<UserId>,
    #[diesel(sql_type = BigInt)]
    reached_count: i64,
}

impl From<FormRow> for Form {
    fn from(row: FormRow) -> Self {
        let FormRow { summary, revision, answers, approvers, reached_count } = row;
        let (status, reached) = (summary.status, reached_count.unsigned_abs() as usize);
        // The last approver whom the form has reached has not approved it, unless they all have.
        let approved_count = match status {
            FormStatus::Approved | FormStatus::Voided => reached,
            _ => reached.saturating_sub(1),
        };
        let approval = ApprovalState { status, approvers, approved_count };
        Self { summary, approval, revision, answers }
    }
}

/// This is raw SQL because the builder has no LATERAL.
fn select(ids: &[FormId], answers: LoadAnswers) -> Sql<'_> {
    let columns = FormSummary::COLUMNS;
    let text = format!(
        "SELECT {columns}, f.revision, CASE WHEN $3 THEN f.answers END AS answers,
                coalesce(a.approvers, '{{}}') AS approvers, a.reached_count
         FROM forms f, LATERAL (
             SELECT array_agg(user_id ORDER BY position) AS approvers,
                    count(*) FILTER (WHERE reached) AS reached_count
             FROM form_approvers WHERE tenant_id = $1 AND form_id = f.id
         ) a
         WHERE f.tenant_id = $1 AND f.id = ANY ($2)"
    );
    sql(text).bind(ids).bind(answers == LoadAnswers::Yes)
}

impl Form {
    /// Loads these forms, in no order. It checks no permissions.
    pub(super) async fn load(
        tx: &mut Tx,
        ids: &[FormId],
        answers: LoadAnswers,
    ) -> Result<Vec<Self>> {
        let rows: Vec<FormRow> = tx.fetch_all(select(ids, answers)).await?;
        Ok(rows.into_iter().map(Self::from).collect())
    }

    /// Does the same as `load`, but fails as soon as the forms could no longer fit in a response.
    pub(super) async fn load_for_response(
        viewer: &Viewer,
        ids: &[FormId],
        answers: LoadAnswers,
    ) -> Result<Vec<Self>> {
        let rows: Vec<FormRow> = viewer.fetch_large(select(ids, answers)).await?;
        Ok(rows.into_iter().map(Self::from).collect())
    }

    /// Loads these forms, and keeps other changes to them out until the transaction ends.
    pub(super) async fn lock(
        tx: &mut Tx,
        ids: &[FormId],
        answers: LoadAnswers,
    ) -> Result<Vec<Self>> {
        // Locking is a statement of its own, because one that has waited for a lock still sees the
        // earlier approvers.
        let lock = forms::table
            .filter(forms::tenant_id.eq(tx.tenant()))
            .filter(forms::id.eq_any(ids))
            .order(forms::id)
            .select(forms::id)
            .for_update();
        tx.execute(lock).await?;
        Self::load(tx, ids, answers).await
    }

    pub fn facts(&self) -> FormFacts {
        self.summary.facts(&self.approval)
    }

    /// Fails if the caller acted on a revision other than this one. The caller holds the form's
    /// lock.
    pub(super) fn require_revision(&self, expected: Option<i32>) -> Result<()> {
        let revision = self.revision;
        let Some(expected) = expected.filter(|expected| *expected != revision) else {
            return Ok(());
        };
        let message = format!("The form is at revision {revision}, not {expected}. Read it again.");
        Err(Error::conflict(message).at("expectedRevision"))
    }

    /// Writes the status and the approvers that `self.approval` now has.
    pub(super) async fn store_approval(&mut self, tx: &mut Tx) -> Result<()> {
        let approval = &self.approval;
        // This is raw SQL because the builder has no data-modifying CTEs.
        let statement = sql("
            WITH new_status AS (
                UPDATE forms SET status = $3 WHERE tenant_id = $1 AND id = $2 AND status <> $3
            ), dropped AS (
                DELETE FROM form_approvers
                WHERE tenant_id = $1 AND form_id = $2 AND position > cardinality($4)
            )
            INSERT INTO form_approvers (tenant_id, form_id, position, user_id, reached, has_turn)
            SELECT $1, $2, position, user_id, position <= $5, user_id IS NOT DISTINCT FROM $6
            FROM unnest($4) WITH ORDINALITY AS approver (user_id, position)
            ON CONFLICT (tenant_id, form_id, position) DO UPDATE
            SET (user_id, reached, has_turn) = (excluded.user_id, excluded.reached, excluded.has_turn)")
        .bind(self.summary.id)
        .bind(approval.status)
        .bind(&approval.approvers)
        .bind(approval.reached().len() as i64)
        .bind(approval.current());
        tx.execute(statement).await?;
        // A trigger has raised the stored revision in the same way.
        self.revision += i32::from(self.summary.status != self.approval.status);
        self.summary.status = self.approval.status;
        Ok(())
    }
}
