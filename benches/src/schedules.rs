//! Many schedules due at once. Every recipient is in another unit, so no two share a file.

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use futures_util::future::try_join_all;
use serde_json::json;
use uuid::Uuid;

use crate::bulk::{ROWS, create_report};
use crate::load::{Measured, ROUND};
use crate::product::{Product, connect};
use crate::reading::CHECK;
use crate::table::{Rounds, Table, Target, figure};

const SCHEDULES: usize = 1_000;
const RECIPIENTS: usize = 10;
/// The busiest templates, which together have about 100 forms in each unit.
const TEMPLATES: usize = 4;
const ROUNDS: usize = 3;
const LONGEST_ROUND: Duration = Duration::from_secs(600);

pub async fn measure(product: &Product, table: &mut Table) -> Result<()> {
    let (admin, checks) = (product.token(product.reference.user("Admin")?), CHECK.load(product));
    // An interrupted run leaves its schedules behind.
    clear(product).await?;
    let (report, group) = set_up(product, &admin).await?;

    let (mut ours, mut theirs, mut rows) = (Rounds::default(), Rounds::default(), 0.0);
    let (mut quiet, mut busy, mut stored) =
        (Measured::default(), Measured::default(), Rounds::default());
    let (mut beside_selects, mut under_load) = (Measured::default(), Rounds::default());
    checks.run_for(ROUND).await?;
    for _ in 0..ROUNDS {
        let seconds;
        (seconds, rows) = sql_alone(product, Files::Dropped).await?;
        theirs.0.push(seconds);
        stored.0.push(sql_alone(product, Files::Stored).await?.0);
        ours.0.push(run_all(product, report).await?);

        quiet.add(checks.run_for(ROUND).await?);
        let is_running = Cell::new(true);
        let running = async { run_all(product, report).await.inspect(|_| is_running.set(false)) };
        let (checked, seconds) = tokio::try_join!(checks.run_while(|| is_running.get()), running)?;
        busy.add(checked);
        under_load.0.push(seconds);

        is_running.set(true);
        let selecting =
            async { sql_alone(product, Files::Dropped).await.inspect(|_| is_running.set(false)) };
        beside_selects.add(tokio::try_join!(checks.run_while(|| is_running.get()), selecting)?.0);
    }
    clear(product).await?;
    product
        .ask(
            &admin,
            "mutation($r: ID!, $g: ID!) { deleteReport(id: $r) deleteGroup(id: $g) }",
            json!({ "r": report, "g": group }),
        )
        .await?;

    let work = format!(
        "{SCHEDULES} schedules due at once, {RECIPIENTS} recipients and {} rows each",
        figure(rows)
    );
    table.add(
        &work,
        ours.show("s"),
        format!("their SELECTs alone: {}", theirs.show("s")),
        ours.median() / theirs.median(),
        Target::AtMost(2.0),
    );
    let (beside, ratio) =
        (format!("SELECTs and INSERTs: {}", stored.show("s")), ours.median() / stored.median());
    table.add(
        "The same, beside SQL that also stores the files",
        ours.show("s"),
        beside,
        ratio,
        Target::None,
    );
    let ours =
        format!("p99 {}; the schedules then take {}", busy.p99.show("ms"), under_load.show("s"));
    let beside = format!("quiet: p99 {}", quiet.p99.show("ms"));
    table.add(
        "Checks meanwhile",
        ours,
        beside,
        busy.p99.median() / quiet.p99.median(),
        Target::AtMost(2.0),
    );
    table.add(
        "Checks while only those SELECTs run, and no schedule",
        format!("p99 {}", beside_selects.p99.show("ms")),
        format!("quiet: p99 {}", quiet.p99.show("ms")),
        beside_selects.p99.median() / quiet.p99.median(),
        Target::None,
    );
    Ok(())
}

async fn clear(product: &Product) -> Result<()> {
    for table in ["report_runs", "report_schedules", "files"] {
        product
            .sql
            .execute(
                &format!("DELETE FROM {table} WHERE tenant_id = $1"),
                &[&product.reference.tenant],
            )
            .await?;
    }
    Ok(())
}

/// Gives the report and the recipients' group.
async fn set_up(product: &Product, admin: &str) -> Result<(Uuid, Uuid)> {
    let name = format!("Benchmark {}", Uuid::new_v4());
    let templates: Vec<Uuid> = (1..=TEMPLATES)
        .map(|rank| product.reference.item(&format!("Template {rank}")))
        .collect::<Result<_>>()?;
    let report = create_report(product, admin, &name, &templates).await?;
    let group = product
        .create(
            admin,
            "mutation($name: String!) { createGroup(input: { name: $name }) { id } }",
            json!({ "name": name }),
        )
        .await?;
    let forms = templates
        .iter()
        .map(|id| json!({ "table": "FORM_VIEW", "itemId": id, "scope": "BUSINESS_UNIT" }));
    let set = Vec::from_iter(forms.chain([json!({ "table": "REPORT_VIEW", "itemId": report })]));
    let grant = "mutation($group: ID!, $set: [GrantInput!]) { changePermissions(groupId: $group, changes: { set: $set }) { id } }";
    product.ask(admin, grant, json!({ "group": group, "set": set })).await?;

    for unit in product.reference.units.iter().take(RECIPIENTS) {
        let email = format!("{}@reference.example", Uuid::new_v4());
        let input = json!({ "name": "Recipient", "email": email, "businessUnitId": unit.id, "groupIds": [group] });
        product
            .create(
                admin,
                "mutation($i: CreateUserInput!) { createUser(input: $i) { id } }",
                json!({ "i": input }),
            )
            .await?;
    }
    let schedule = json!({ "i": { "reportId": report, "cron": "0 0 1 1 *", "groupIds": [group] } });
    for _ in 0..SCHEDULES {
        product
            .create(
                admin,
                "mutation($i: ReportScheduleInput!) { createReportSchedule(input: $i) { id } }",
                schedule.clone(),
            )
            .await?;
    }
    Ok((report, group))
}

/// Gives the seconds from the moment that all are due until the last has finished.
async fn run_all(product: &Product, report: Uuid) -> Result<f64> {
    let make_due =
        "WITH due AS (UPDATE report_schedules SET next_run_at = now(), planned_for = now() WHERE report_id = $1)
         SELECT now()::text";
    let due: String = product.sql.query_one(make_due, &[&report]).await?.get(0);
    let progress = "SELECT count(*), coalesce(sum(delivered), 0), extract(epoch FROM max(finished_at) - $2::text::timestamptz)::float8
                    FROM report_runs WHERE tenant_id = $1 AND finished_at >= $2::text::timestamptz AND report_id = $3";
    let started = Instant::now();
    loop {
        tokio::time::sleep(Duration::from_millis(200)).await;
        let row =
            product.sql.query_one(progress, &[&product.reference.tenant, &due, &report]).await?;
        if row.get::<_, i64>(0) == SCHEDULES as i64 {
            let delivered: i64 = row.get(1);
            ensure!(
                delivered == (SCHEDULES * RECIPIENTS) as i64,
                "{delivered} deliveries were made"
            );
            return Ok(row.get(2));
        }
        ensure!(started.elapsed() < LONGEST_ROUND, "the runs did not finish");
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Files {
    Dropped,
    /// By one bare INSERT for each schedule, with no run, delivery or notification.
    Stored,
}

/// Runs `select_all` on a thread of its own, so that it does not hold up the load.
async fn sql_alone(product: &Product, files: Files) -> Result<(f64, f64)> {
    let (database, tenant) = (product.database.address.clone(), product.reference.tenant);
    let units = product.reference.units.iter().take(RECIPIENTS).map(|unit| unit.number);
    let units = Vec::from_iter(units);
    tokio::task::spawn_blocking(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(select_all(&database, &tenant, &units, files))
    })
    .await?
}

/// One prepared SELECT for each delivery, on a connection for each core. Gives the seconds and the
/// mean rows.
async fn select_all(
    database: &str,
    tenant: &Uuid,
    units: &[i32],
    files: Files,
) -> Result<(f64, f64)> {
    let select = format!(
        "{ROWS} WHERE f.tenant_id = $1 AND f.unit_no = $2 AND f.template_no = ANY ($3) AND f.status NOT IN ('DRAFT', 'VOIDED')
         ORDER BY f.submitted_at DESC, f.id DESC"
    );
    let insert = "INSERT INTO files (tenant_id, id, kind, name, content_type, size, head)
                  SELECT $1, gen_random_uuid(), 'DELIVERY', 'Rows', 'text/csv', length(bytes), bytes FROM unnest($2::bytea[]) bytes";
    let (begun, rows, templates) =
        (Cell::new(0), Cell::new(0), Vec::from_iter(1..=TEMPLATES as i32));
    let started = Instant::now();
    try_join_all((0..std::thread::available_parallelism()?.get()).map(async |_| {
        let sql = connect(database).await?;
        let (select, insert) = (sql.prepare(&select).await?, sql.prepare(insert).await?);
        while begun.replace(begun.get() + 1) < SCHEDULES {
            let mut contents = Vec::new();
            for unit in units {
                let found = sql.query(&select, &[tenant, unit, &templates]).await?;
                rows.set(rows.get() + found.len());
                if files == Files::Stored {
                    let cells = found
                        .iter()
                        .flat_map(|row| (0..row.len()).map(|column| row.get::<_, &str>(column)));
                    contents.push(Vec::from_iter(cells).join(",").into_bytes());
                }
            }
            if files == Files::Stored {
                sql.execute(&insert, &[tenant, &contents]).await?;
            }
        }
        anyhow::Ok(())
    }))
    .await?;
    Ok((started.elapsed().as_secs_f64(), rows.get() as f64 / (SCHEDULES * RECIPIENTS) as f64))
}
