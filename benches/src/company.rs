//! One report to every user of the reference tenant, each with their own rows.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use futures_util::TryStreamExt;
use http_body_util::BodyExt;
use serde_json::{Value, json};
use tokio_postgres::types::ToSql;
use uuid::Uuid;

use crate::bulk::{COLUMNS, ROWS};
use crate::http::Connection;
use crate::product::Product;
use crate::table::{Rounds, Table, Target, figure};

const ROUNDS: usize = 3;
/// This many recipients export the report themselves, and must get the file that was delivered.
const COMPARED: usize = 100;
const FEW_RECIPIENTS: usize = 100;
const LONGEST_RUN: Duration = Duration::from_secs(600);
const BYTES_PER_INSERT: i64 = 8 << 20;
const FORMS: &str =
    "f.tenant_id = $1 AND f.template_no <= $2 AND f.status NOT IN ('DRAFT', 'VOIDED')";

struct Case {
    name: &'static str,
    /// The report is over this many of the busiest templates.
    templates: i32,
    columns: Value,
    conditions: Value,
    /// This reads all that any recipient needs, once.
    scan: String,
    target: f64,
}

/// A report with its schedule.
struct Delivered {
    report: Uuid,
    schedule: Uuid,
}

pub async fn measure(product: &mut Product, table: &mut Table) -> Result<()> {
    let cases = cases(product).await?;
    product.restart().await?;
    product.ask(&admin(product)?, "{ me { id } }", json!({})).await?;
    let before = product.server.resident_megabytes()?;
    let mut peak = before;

    for (index, case) in cases.iter().enumerate() {
        let recipients = json!({ "groupIds": product.reference.groups });
        let delivered = Delivered::set_up(product, case, recipients).await?;
        let (mut ours, mut floor, mut one_by_one) =
            (Rounds::default(), Rounds::default(), Rounds::default());
        let (mut sizes, mut recorded) = (Vec::new(), Rounds::default());
        for _ in 0..ROUNDS {
            clear(product).await?;
            ours.0.push(delivered.run(product, &mut peak).await?);
            one_by_one.0.push(delivered.compare_with_exports(product).await?);
            sizes = file_sizes(product).await?;
            let recording = record_again(product).await?;
            clear(product).await?;
            let storing = scan_and_store(product, case, &sizes).await?;
            floor.0.push(storing);
            recorded.0.push(storing + recording);
        }
        delivered.delete(product).await?;
        eprintln!("The server has taken {} MB at most.", figure(peak));

        let kilobytes = figure(sizes.iter().sum::<i64>() as f64 / sizes.len() as f64 / 1e3);
        let work = format!("{}, to {} people, {kilobytes} kB each", case.name, sizes.len());
        let beside = format!("one scan and the INSERTs: {}", floor.show("s"));
        table.add(
            &work,
            ours.show("s"),
            beside,
            ours.median() / floor.median(),
            Target::AtMost(case.target),
        );
        if index == 1 {
            table.add(
                "The same, beside SQL that also records the deliveries",
                ours.show("s"),
                format!("with their rows and notifications: {}", recorded.show("s")),
                ours.median() / recorded.median(),
                Target::None,
            );
        }
        if index == 0 {
            let rate = Rounds(ours.0.iter().map(|seconds| sizes.len() as f64 / seconds).collect());
            table.add(
                "The same, beside a query for each recipient",
                rate.show("files a second"),
                format!("their own exports: {}", one_by_one.show("files a second")),
                rate.median() / one_by_one.median(),
                Target::AtLeast(30.0),
            );
        }
    }

    // Every form is a row here, which is more than a scan keeps in memory.
    let [.., recent] = cases;
    let samples = product.reference.samples(FEW_RECIPIENTS);
    let recipients = json!({ "userIds": Vec::from_iter(samples.iter().map(|sample| sample.user)) });
    let largest =
        Delivered::set_up(product, &Case { conditions: json!([]), ..recent }, recipients).await?;
    largest.run(product, &mut peak).await?;
    largest.delete(product).await?;
    table.add(
        "The server's growth meanwhile, and for the whole year not grouped",
        format!("{} MB at most", figure(peak)),
        format!("{} MB before", figure(before)),
        peak - before,
        Target::UnderMegabytes(256.0),
    );
    Ok(())
}

async fn cases(product: &Product) -> Result<[Case; 3]> {
    let week_ago = "SELECT to_json(max(submitted_at) - interval '7 days') #>> '{}' FROM forms
                    WHERE tenant_id = $1 AND status NOT IN ('DRAFT', 'VOIDED')";
    let week_ago: String =
        product.sql.query_one(week_ago, &[&product.reference.tenant]).await?.get(0);
    let (unit, hours) =
        (json!({ "source": "$businessUnit" }), json!({ "source": "hours", "aggregate": "SUM" }));
    let sums = |also_by: &str| {
        format!(
            "SELECT template_no, unit_no{also_by}, sum((answers -> 'hours')::numeric)::text FROM forms f
             WHERE {FORMS} GROUP BY template_no, unit_no{also_by}"
        )
    };
    Ok([
        Case {
            name: "The company report",
            templates: 200,
            columns: json!([unit, { "source": "$submittedAt", "bucket": "MONTH" }, hours]),
            conditions: json!([]),
            scan: sums(", date_trunc('month', submitted_at)"),
            target: 4.0,
        },
        Case {
            name: "The company report over 5 templates, by unit alone",
            templates: 5,
            columns: json!([unit, hours]),
            conditions: json!([]),
            scan: sums(""),
            target: 3.0,
        },
        Case {
            name: "The company report not grouped, for the last 7 days",
            templates: 200,
            columns: COLUMNS.map(|source| json!({ "source": source })).into(),
            conditions: json!([{ "source": "$submittedAt", "operator": "AT_LEAST", "value": week_ago }]),
            scan: format!(
                "{ROWS} WHERE {FORMS} AND f.submitted_at >= '{week_ago}' ORDER BY f.submitted_at DESC, f.id DESC"
            ),
            target: 3.0,
        },
    ])
}

fn admin(product: &Product) -> Result<String> {
    Ok(product.token(product.reference.user("Admin")?))
}

impl Delivered {
    /// Every group gets Report View, which goes again with the report.
    async fn set_up(product: &Product, case: &Case, mut schedule: Value) -> Result<Self> {
        let admin = admin(product)?;
        let template = |rank| product.reference.item(&format!("Template {rank}"));
        let templates = (1..=case.templates).map(template).collect::<Result<Vec<_>>>()?;
        let name = format!("Company {}", Uuid::new_v4());
        let input = json!({ "name": name, "templateIds": templates, "columns": case.columns, "conditions": case.conditions });
        let create = "mutation($i: ReportInput!) { createReport(input: $i) { id } }";
        let report = product.create(&admin, create, json!({ "i": input })).await?;
        let grant = "mutation($group: ID!, $report: ID!) {
            changePermissions(groupId: $group, changes: { set: [{ table: REPORT_VIEW, itemId: $report }] }) { id } }";
        for group in &product.reference.groups {
            product.ask(&admin, grant, json!({ "group": group, "report": report })).await?;
        }
        (schedule["reportId"], schedule["cron"]) = (json!(report), json!("0 0 1 1 *"));
        let create =
            "mutation($i: ReportScheduleInput!) { createReportSchedule(input: $i) { id } }";
        Ok(Self {
            report,
            schedule: product.create(&admin, create, json!({ "i": schedule })).await?,
        })
    }

    /// Gives the seconds from the start of a run until its last file is committed.
    async fn run(&self, product: &Product, peak_megabytes: &mut f64) -> Result<f64> {
        let start = "mutation($id: ID!) { runReportSchedule(id: $id) { id } }";
        let run = product.create(&admin(product)?, start, json!({ "id": self.schedule })).await?;
        let ended =
            "SELECT extract(epoch FROM clock_timestamp() - started_at)::float8, skipped + failed
                     FROM report_runs WHERE tenant_id = $1 AND id = $2 AND finished_at IS NOT NULL";
        let (ended, started) = (product.sql.prepare(ended).await?, Instant::now());
        loop {
            tokio::time::sleep(Duration::from_millis(20)).await;
            *peak_megabytes = peak_megabytes.max(product.server.resident_megabytes()?);
            if let Some(row) =
                product.sql.query_opt(&ended, &[&product.reference.tenant, &run]).await?
            {
                ensure!(row.get::<_, i32>(1) == 0, "some recipients got no file");
                return Ok(row.get(0));
            }
            ensure!(started.elapsed() < LONGEST_RUN, "the run did not finish");
        }
    }

    /// Gives how many files a second are made with a query for each, one after the other.
    async fn compare_with_exports(&self, product: &Product) -> Result<f64> {
        let mut connection = Connection::open(&product.server.address).await?;
        let mut exporting = Duration::ZERO;
        for sample in product.reference.samples(COMPARED) {
            let token = product.token(sample.user);
            let mut download = async |path: &str| {
                anyhow::Ok(connection.get(path, &token).await?.collect().await?.to_bytes())
            };
            let started = Instant::now();
            let own = download(&format!("/files/reports/{}", self.report)).await?;
            exporting += started.elapsed();
            let inbox = product
                .ask(&token, "{ myDeliveries(first: 1) { nodes { downloadUrl } } }", json!({}))
                .await?;
            let delivered =
                download(inbox["nodes"][0]["downloadUrl"].as_str().unwrap_or_default()).await?;
            ensure!(own == delivered, "the file of {} is not their own export", sample.user);
        }
        Ok(COMPARED as f64 / exporting.as_secs_f64())
    }

    async fn delete(self, product: &Product) -> Result<()> {
        clear(product).await?;
        let delete = "mutation($id: ID!) { deleteReport(id: $id) }";
        product.ask(&admin(product)?, delete, json!({ "id": self.report })).await.map(drop)
    }
}

/// The checkpoint keeps one round from paying for the writes of the one before.
async fn clear(product: &Product) -> Result<()> {
    Ok(product
        .sql
        .batch_execute("TRUNCATE report_runs, files, notifications CASCADE; CHECKPOINT")
        .await?)
}

async fn file_sizes(product: &Product) -> Result<Vec<i64>> {
    let select = "SELECT size FROM deliveries d JOIN files f ON (f.tenant_id, f.id) = (d.tenant_id, d.file_id)";
    Ok(product.sql.query(select, &[]).await?.iter().map(|row| row.get(0)).collect())
}

/// Gives the seconds for inserting the last run's deliveries and notifications again, by bare SQL.
async fn record_again(product: &Product) -> Result<f64> {
    let set_aside = "CREATE TEMPORARY TABLE old_deliveries AS TABLE deliveries;
        CREATE TEMPORARY TABLE old_notifications AS TABLE notifications;
        TRUNCATE deliveries, notifications CASCADE";
    product.sql.batch_execute(set_aside).await?;
    let insert = "INSERT INTO deliveries TABLE old_deliveries; INSERT INTO notifications TABLE old_notifications";
    let started = Instant::now();
    product.sql.batch_execute(insert).await?;
    let seconds = started.elapsed().as_secs_f64();
    product.sql.batch_execute("DROP TABLE old_deliveries, old_notifications").await?;
    Ok(seconds)
}

/// The floor: gives the seconds for one scan, and for inserting a file of the same size for each
/// recipient, with no delivery or notification.
async fn scan_and_store(product: &Product, case: &Case, sizes: &[i64]) -> Result<f64> {
    let insert = "INSERT INTO files (tenant_id, id, kind, name, content_type, size, head)
                  SELECT $1, gen_random_uuid(), 'DELIVERY', 'Rows', 'text/csv', length(bytes), bytes FROM unnest($2::bytea[]) bytes";
    let (insert, tenant) = (product.sql.prepare(insert).await?, &product.reference.tenant);
    let bytes = vec![b'x'; sizes.iter().copied().max().unwrap_or(0) as usize];
    let started = Instant::now();
    let rows =
        product.sql.query_raw(&case.scan, [tenant as &(dyn ToSql + Sync), &case.templates]).await?;
    ensure!(rows.try_fold(0, async |count, _| Ok(count + 1)).await? > 0, "the scan found no form");
    let (mut files, mut waiting) = (Vec::new(), 0);
    for (index, size) in sizes.iter().enumerate() {
        files.push(&bytes[..*size as usize]);
        waiting += size;
        if waiting > BYTES_PER_INSERT || index + 1 == sizes.len() {
            product.sql.execute(&insert, &[tenant, &files]).await?;
            (files, waiting) = (Vec::new(), 0);
        }
    }
    Ok(started.elapsed().as_secs_f64())
}
