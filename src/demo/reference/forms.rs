//! The reference tenant's forms, over the past year, a batch at a time.

use chrono::{DateTime, TimeDelta, Utc};
use futures_util::TryStreamExt;
use indicatif::{ProgressBar, ProgressStyle};
use uuid::Uuid;

use super::workload::{Random, Workload};
use crate::db::{Db, Sql, sql};
use crate::forms::FormStatus;
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};

const FORMS_PER_BATCH: usize = 50_000;
const CONNECTIONS: usize = 2;
const NOTES: [&str; 4] =
    ["Checked and in order", "Minor repair needed", "Waiting for parts", "Finished early"];

pub async fn store(db: &Db, tenant: TenantId, workload: &Workload, approver: UserId) -> Result<()> {
    let style = ProgressStyle::with_template(
        "Loading forms {wide_bar} {human_pos}/{human_len}, {eta} left",
    );
    let progress =
        ProgressBar::new(workload.forms as u64).with_style(style.map_err(Error::internal)?);
    let weights = (0..workload.templates.len()).scan(0.0, |sum, rank| {
        *sum += 1.0 / (rank as f64 + 10.0);
        Some(*sum)
    });
    let batches =
        Batches { workload, cumulative_weights: weights.collect(), now: Utc::now(), approver };

    let starts = futures_util::stream::iter((0..workload.forms).step_by(FORMS_PER_BATCH).map(Ok));
    let (batches, progress) = (&batches, &progress);
    let store_batch = |start| async move {
        let mut tx = db.begin(tenant).await?;
        progress.inc(tx.execute(batches.insert(start)).await? as u64);
        tx.commit().await
    };
    starts.try_for_each_concurrent(CONNECTIONS, store_batch).await?;
    progress.finish_and_clear();
    Ok(())
}

struct Batches<'a> {
    workload: &'a Workload,
    /// The template of rank r has the weight 1 / (r + 10).
    cumulative_weights: Vec<f64>,
    now: DateTime<Utc>,
    approver: UserId,
}

impl Batches<'_> {
    fn insert(&self, start: usize) -> Sql<'static> {
        let (workload, random) = (self.workload, &mut Random::new(1 + start as u64));
        let (year, total_weight) =
            (TimeDelta::days(365), self.cumulative_weights.last().copied().unwrap_or_default());
        let form = |number: usize| {
            let drawn = random.fraction() * total_weight;
            let template = self.cumulative_weights.partition_point(|sum| *sum < drawn) as i32 + 1;
            let author = &workload.users[random.below(workload.authors)];
            let age = year.as_seconds_f64() * (1.0 - number as f64 / workload.forms as f64);
            let at = self.now - TimeDelta::microseconds((age * 1e6) as i64);
            let answers = format!(
                r#"{{"note":"{}","hours":{}.5}}"#,
                NOTES[random.below(NOTES.len())],
                random.below(12)
            );
            let id = random.id();
            (
                id,
                template,
                author.unit as i32 + 1,
                author.id,
                at,
                answers,
                status(id, self.now - at),
            )
        };
        let (ids, templates, units, authors, times, answers, statuses): (
            Vec<_>,
            Vec<_>,
            Vec<_>,
            Vec<_>,
            Vec<_>,
            Vec<_>,
            Vec<_>,
        ) = (start..workload.forms.min(start + FORMS_PER_BATCH)).map(form).collect();
        // This is raw SQL because the answers are sent as text and cast, which spares building a
        // million JSON values.
        let insert = sql("
            WITH given AS (SELECT * FROM unnest($2, $3, $4, $5, $6, $7, $8) f (id, template, unit, author, at, answers, status)),
            waiting AS (INSERT INTO form_approvers (tenant_id, form_id, position, user_id, reached, has_turn)
                        SELECT $1, id, 1, $9, true, true FROM given WHERE status = 'PENDING')
            INSERT INTO forms (tenant_id, id, template_no, template_version, unit_no, author_id, status,
                               created_at, submitted_at, answers)
            SELECT $1, id, template, 1, unit, author, status, at, at, answers::jsonb FROM given");
        let insert = insert.bind(ids).bind(templates).bind(units).bind(authors).bind(times);
        insert.bind(answers).bind(statuses).bind(self.approver)
    }
}

/// A quarter of the forms go to an approver. Most of those wait a few days, and some are forgotten.
fn status(id: Uuid, age: TimeDelta) -> FormStatus {
    let (kind, fate) = (id.as_u128() % 4, id.as_u128() / 4 % 200);
    match (kind, fate) {
        (_, 0) => FormStatus::Voided,
        (1.., _) => FormStatus::Completed,
        _ if fate <= 4 || age < TimeDelta::hours(fate as i64) => FormStatus::Pending,
        (_, ..=10) => FormStatus::Rejected,
        _ => FormStatus::Approved,
    }
}
