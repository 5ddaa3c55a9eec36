//! Compares what the clients were told with what the last primary holds, and with what the servers
//! say now.

use std::collections::HashSet;

use crate::company::Company;
use crate::support::smtp::Smtp;
use crate::support::{eventually, json};
use crate::traffic::Record;

enum Expected {
    /// The run proves nothing without some of these.
    Some,
    Any,
    Never,
    /// Asynchronous replication can lose what was acknowledged, and a run under it is there to show
    /// that.
    NeverIfSynchronous,
}

pub struct Finding {
    pub what: &'static str,
    pub number: usize,
    expected: Expected,
}

impl Finding {
    pub fn passes(&self, is_synchronous: bool) -> bool {
        match self.expected {
            Expected::Some => self.number > 0,
            Expected::Any => true,
            Expected::Never => self.number == 0,
            Expected::NeverIfSynchronous => self.number == 0 || !is_synchronous,
        }
    }
}

pub async fn compare(
    company: &Company,
    record: &Record,
    sql: &tokio_postgres::Client,
    smtp: &Smtp,
) -> Vec<Finding> {
    let texts = async |select: &str| -> HashSet<String> {
        sql.query(select, &[]).await.unwrap().iter().map(|row| row.get(0)).collect()
    };
    let count =
        async |rows: &str| sql.query(&format!("SELECT FROM {rows}"), &[]).await.unwrap().len();

    let pause = "mutation($id: ID!) { setReportSchedulePaused(id: $id, paused: true) { id } }";
    company.builder[0].ask(pause, json!({ "id": company.schedule })).await;
    let open_work =
        "report_runs WHERE finished_at IS NULL UNION ALL SELECT FROM mails WHERE status = 'QUEUED'";
    eventually("all runs and mails have ended", async || {
        (count(open_work).await == 0).then_some(())
    })
    .await;

    let forms = texts("SELECT concat(answers ->> 'note', ' ', id) FROM forms").await;
    let lost_forms =
        record.forms.iter().filter(|(key, id)| !forms.contains(&format!("{key} {id}"))).count();
    let doubled_forms = count("forms GROUP BY answers ->> 'note' HAVING count(*) > 1").await;

    let grants = texts("SELECT item_id::text FROM grants WHERE item_id IS NOT NULL").await;
    let lost_revocations =
        company.folders[..record.revocations].iter().filter(|id| grants.contains(*id)).count();
    let mut disagreements = 0;
    for ann in &company.ann {
        disagreements += usize::from(
            ann.ask("{ forms { totalCount } }", json!({})).await["totalCount"] != forms.len(),
        );
        for folders in company.folders.chunks(100) {
            let (query, variables) = Company::checks(folders.iter());
            let decisions = ann.ask(query, variables).await;
            let differs = |(place, id): &(usize, &String)| {
                decisions[place]["allowed"] != grants.contains(*id)
            };
            disagreements += folders.iter().enumerate().filter(differs).count();
        }
    }

    let delivered = texts("SELECT id::text FROM deliveries WHERE status = 'DELIVERED'").await;
    let runs = "report_runs WHERE status <> 'MISSED'";
    let doubled_runs = count("report_runs GROUP BY scheduled_for HAVING count(*) > 1").await;
    // The schedule is due every second, and a MISSED row stands for all the seconds up to its
    // `missed_until`.
    let unaccounted = count(
        "generate_series((SELECT min(scheduled_for) FROM report_runs), (SELECT max(scheduled_for) FROM report_runs), '1 s') due
         WHERE NOT EXISTS (SELECT FROM report_runs WHERE due BETWEEN scheduled_for AND coalesce(missed_until, scheduled_for))",
    );
    let wrong_runs = format!(
        "report_runs r WHERE status <> 'MISSED' AND (status <> 'FINISHED' OR failed > 0 OR {0} <> delivered + skipped
         OR ({0}, {0}) <> (SELECT count(*), count(DISTINCT recipient_id) FROM deliveries WHERE run_id = r.id))",
        company.recipients.len()
    );
    let mut sent_after_removal = 0;
    for (user, removed_at) in &record.removed_recipients {
        let later = format!(
            "deliveries d JOIN report_runs r ON r.id = run_id
             WHERE d.status = 'DELIVERED' AND recipient_id = '{user}' AND scheduled_for > '{removed_at}'"
        );
        sent_after_removal += count(&later).await;
    }

    let mails = smtp.mails();
    let arrived = HashSet::<String>::from_iter(mails.iter().map(|mail| mail.message_id()));
    let due_mails = texts("SELECT id::text FROM mails WHERE status <> 'WITHHELD'").await;
    let arrived_ids =
        HashSet::<&str>::from_iter(arrived.iter().filter_map(|id| id.split('@').next()));
    let lost_mails = due_mails.iter().filter(|id| !arrived_ids.contains(id.as_str())).count();
    let unqueued = count(
        "deliveries d WHERE status = 'DELIVERED' AND NOT EXISTS (SELECT FROM mails WHERE about_id = d.id)",
    );
    let known_mails = texts("SELECT id::text FROM mails").await;

    use Expected::{Any, Never, NeverIfSynchronous, Some};
    [
        ("Checks answered", record.checks, Some),
        ("Revocations acknowledged", record.revocations, Some),
        ("Revocations lost", lost_revocations, NeverIfSynchronous),
        (
            "Checks that honoured a revoked grant",
            record.revoked_grants_honoured,
            NeverIfSynchronous,
        ),
        ("Checks that refused a grant that stood", record.kept_grants_refused, Never),
        ("Forms acknowledged", record.forms.len(), Some),
        ("Forms lost", lost_forms, NeverIfSynchronous),
        ("Forms doubled", doubled_forms, Never),
        ("Counts below the forms acknowledged", record.low_counts, NeverIfSynchronous),
        ("Writes sent again after an error", record.retries, Some),
        ("Runs", count(runs).await, Some),
        ("Runs doubled", doubled_runs, Never),
        ("Occurrences neither run nor recorded as missed", unaccounted.await, Never),
        ("Runs without exactly one outcome for each recipient", count(&wrong_runs).await, Never),
        ("Deliveries", delivered.len(), Some),
        (
            "Deliveries seen in an inbox and then lost",
            record.deliveries_seen.difference(&delivered).count(),
            NeverIfSynchronous,
        ),
        ("Deliveries to someone who had lost Report View", sent_after_removal, NeverIfSynchronous),
        ("Mails lost", lost_mails + unqueued.await, Never),
        (
            "Mails of a delivery that was then lost",
            arrived_ids.iter().filter(|id| !known_mails.contains(**id)).count(),
            NeverIfSynchronous,
        ),
        ("Mails repeated under the same Message-ID", mails.len() - arrived.len(), Any),
        ("Answers at the end that differ from the database", disagreements, Never),
        ("Errors other than UNAVAILABLE and the time limit", record.surprises.len(), Never),
    ]
    .into_iter()
    .map(|(what, number, expected)| Finding { what, number, expected })
    .collect()
}
