//! A form as it is stored.

use serde_json::Value;

use super::approval_state::ApprovalState;
use super::{FormHead, FormStatus};
use crate::access::FormFacts;
use crate::db::{FromRow, Row, Sql, Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::FormId;
use crate::templates::versions::Version;

impl FormHead {
    pub fn version(&self) -> Version {
        Version { template_no: self.template_no, number: self.template_version }
    }

    pub fn facts(&self, round: &ApprovalState) -> FormFacts {
        FormFacts {
            template_no: self.template_no,
            unit_no: self.unit_no,
            author: self.author,
            is_draft: self.status == FormStatus::Draft,
            reached: round.reached().to_vec(),
            turn: round.current(),
        }
    }
}

/// A form with its approvers, from one moment.
#[derive(Clone)]
pub struct WholeForm {
    pub form: FormHead,
    pub round: ApprovalState,
    /// It is no part of the head, which lists read from an index alone.
    pub revision: i32,
    /// If they were asked for.
    pub answers: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum With {
    Answers,
    NoAnswers,
}

impl WholeForm {
    pub(super) fn select(ids: &[FormId], with: With) -> Sql<'_> {
        let text = format!(
            "SELECT CASE WHEN $3 THEN answers END, coalesce(line.approvers, '{{}}'), line.reached, revision, {}
             FROM forms f, LATERAL (SELECT array_agg(user_id ORDER BY position) AS approvers,
                                         count(*) FILTER (WHERE reached) AS reached
                                  FROM form_approvers WHERE tenant_id = $1 AND form_id = f.id) line
             WHERE tenant_id = $1 AND id = ANY ($2)",
            FormHead::COLUMNS
        );
        sql(text).bind(ids).bind(with == With::Answers)
    }

    /// Keeps other changes to these forms out until the transaction ends.
    pub(super) async fn lock(tx: &mut Tx, ids: &[FormId], with: With) -> Result<Vec<Self>> {
        // Two statements, because one that has waited for a lock would still see the approvers as they were before.
        tx.execute(sql("SELECT FROM forms WHERE tenant_id = $1 AND id = ANY ($2) ORDER BY id FOR UPDATE").bind(ids))
            .await?;
        tx.all(Self::select(ids, with)).await
    }

    pub fn facts(&self) -> FormFacts {
        self.form.facts(&self.round)
    }

    /// Refuses what was decided on another revision than this one. The caller holds the form's lock.
    pub(super) fn require_revision(&self, expected: Option<i32>) -> Result<()> {
        let Some(expected) = expected.filter(|expected| *expected != self.revision) else { return Ok(()) };
        let message = format!("The form is at revision {}, not {expected}. Read it again.", self.revision);
        Err(Error::conflict(message).at("expectedRevision"))
    }

    /// Writes the status and the approvers that `round` now has.
    pub(super) async fn store_round(&mut self, tx: &mut Tx) -> Result<()> {
        let statement = sql("WITH new_status AS (
                                 UPDATE forms SET status = $3 WHERE tenant_id = $1 AND id = $2 AND status <> $3),
                             dropped AS (
                                 DELETE FROM form_approvers
                                 WHERE tenant_id = $1 AND form_id = $2 AND position > cardinality($4))
                             INSERT INTO form_approvers (tenant_id, form_id, position, user_id, reached, has_turn)
                             SELECT $1, $2, position, user_id, position <= $5, user_id IS NOT DISTINCT FROM $6
                             FROM unnest($4) WITH ORDINALITY AS line (user_id, position)
                             ON CONFLICT (tenant_id, form_id, position) DO UPDATE
                             SET (user_id, reached, has_turn) = (excluded.user_id, excluded.reached, excluded.has_turn)");
        let round = &self.round;
        let statement = statement.bind(self.form.id).bind(round.status).bind(&round.approvers);
        tx.execute(statement.bind(round.reached().len() as i64).bind(round.current())).await?;
        // The table's trigger has done the same.
        self.revision += i32::from(self.form.status != self.round.status);
        self.form.status = self.round.status;
        Ok(())
    }
}

impl FromRow for WholeForm {
    fn from_row(row: Row) -> Result<Self> {
        let (
            answers,
            approvers,
            reached,
            revision,
            id,
            template_no,
            template_version,
            unit_no,
            author,
            status,
            submitted_at,
        ) = FromRow::from_row(row)?;
        let form = FormHead { id, template_no, template_version, unit_no, author, status, submitted_at };
        let reached = i64::unsigned_abs(reached) as usize;
        let step = if form.status == FormStatus::Approved { reached } else { reached.saturating_sub(1) };
        Ok(Self { form, round: ApprovalState { status, approvers, step }, revision, answers })
    }
}
