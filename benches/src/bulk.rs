//! Many forms of one template, in a tenant of their own so that the reference tenant stays as it
//! was drawn.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use futures_util::TryStreamExt;
use futures_util::future::try_join_all;
use http_body_util::BodyExt;
use serde_json::json;
use uuid::Uuid;

use crate::http::{Connection, Request};
use crate::load::{CLIENTS, Load, Measured, ROUND, ROUNDS};
use crate::product::{Product, connect};
use crate::table::{Rounds, Table, Target, figure};

const INSERT: &str = "INSERT INTO forms (tenant_id, id, template_no, template_version, unit_no, author_id, status, submitted_at, answers)";
const ANSWERS: &str = r#"{"note": "Checked and in order", "hours": 7.5}"#;
pub const COLUMNS: [&str; 5] = ["$submittedAt", "$businessUnit", "$author", "note", "hours"];
/// The rows of a report with `COLUMNS`, as plain SQL that lacks only its WHERE.
pub const ROWS: &str =
    "SELECT f.submitted_at::text, unit.name, author.name, f.answers ->> 'note', f.answers ->> 'hours' FROM forms f
    JOIN units unit ON (unit.tenant_id, unit.number) = (f.tenant_id, f.unit_no)
    JOIN users author ON (author.tenant_id, author.id) = (f.tenant_id, f.author_id)";

/// A tenant with one template and one report, whose 16 users may do everything.
struct Bulk {
    tenant: Uuid,
    users: Vec<Uuid>,
    template: Uuid,
    report: Uuid,
}

impl Bulk {
    async fn find_or_create(product: &Product, slug: &str) -> Result<Self> {
        let find = "SELECT t.id, ARRAY(SELECT id FROM users WHERE tenant_id = t.id), template_id, report_id
                    FROM tenants t JOIN report_templates ON tenant_id = t.id WHERE slug = $1";
        if product.sql.query_opt(find, &[&slug]).await?.is_none() {
            Self::create(product, slug).await?;
        }
        let row = product.sql.query_one(find, &[&slug]).await?;
        Ok(Self { tenant: row.get(0), users: row.get(1), template: row.get(2), report: row.get(3) })
    }

    async fn create(product: &Product, slug: &str) -> Result<()> {
        let operator = product.operator_token();
        let input = json!({ "slug": slug, "name": slug, "adminName": "Admin", "adminEmail": "admin@bulk.example", "adminPassword": product.secret });
        let tenant = product
            .create(
                &operator,
                "mutation($i: CreateTenantInput!) { createTenant(input: $i) { id } }",
                json!({ "i": input }),
            )
            .await?;
        let admin = product.sql.query_one("SELECT user_id, group_id, unit_id FROM memberships m JOIN users ON id = user_id WHERE m.tenant_id = $1", &[&tenant]).await?;
        let (token, group, unit): (_, Uuid, Uuid) =
            (product.token_in(tenant, admin.get(0)), admin.get(1), admin.get(2));

        let grant = "mutation($group: ID!) { changePermissions(groupId: $group, changes: {
            grant: [TEMPLATE_CREATE, TEMPLATE_EDIT, FORM_CREATE, REPORT_ADMINISTRATOR],
            set: [{ table: FORM_VIEW, itemId: \"ALL\", scope: ORGANIZATION }, { table: REPORT_VIEW, itemId: \"ALL\" }] }) { id } }";
        product.ask(&token, grant, json!({ "group": group })).await?;
        for number in 1..CLIENTS {
            let input = json!({ "name": format!("User {number}"), "email": format!("{number}@bulk.example"), "businessUnitId": unit, "groupIds": [group] });
            product
                .create(
                    &token,
                    "mutation($i: CreateUserInput!) { createUser(input: $i) { id } }",
                    json!({ "i": input }),
                )
                .await?;
        }
        let fields = json!([{ "key": "note", "label": "Note", "type": "TEXT" }, { "key": "hours", "label": "Hours", "type": "NUMBER" }]);
        let input = json!({ "name": "Time card", "fields": fields, "fillerGroupIds": [group] });
        let template = product
            .create(
                &token,
                "mutation($i: CreateTemplateInput!) { createTemplate(input: $i) { id } }",
                json!({ "i": input }),
            )
            .await?;
        product
            .create(
                &token,
                "mutation($id: ID!) { publishTemplate(id: $id) { id } }",
                json!({ "id": template }),
            )
            .await?;
        create_report(product, &token, "Everything", &[template]).await.map(drop)
    }
}

pub async fn create_report(
    product: &Product,
    token: &str,
    name: &str,
    templates: &[Uuid],
) -> Result<Uuid> {
    let input = json!({ "name": name, "templateIds": templates, "columns": COLUMNS.map(|source| json!({ "source": source })) });
    product
        .create(
            token,
            "mutation($i: ReportInput!) { createReport(input: $i) { id } }",
            json!({ "i": input }),
        )
        .await
}

pub async fn submit(product: &Product, table: &mut Table) -> Result<()> {
    let bulk = Bulk::find_or_create(product, "submissions").await?;
    let input = json!({ "i": { "templateId": bulk.template, "answers": ANSWERS.parse::<serde_json::Value>()? } });
    let request = |user: &Uuid| {
        Request::graphql(
            &product.token_in(bulk.tenant, *user),
            "mutation($i: FormInput!) { submitForm(input: $i) { id } }",
            input.clone(),
        )
    };
    let load = Load::new(&product.server.address, bulk.users.iter().map(request).collect());

    let insert = format!(
        "{INSERT} VALUES ($1, gen_random_uuid(), 1, 1, 1, $2, 'COMPLETED', now(), '{ANSWERS}')"
    );
    let mut inserters = Vec::new();
    for user in &bulk.users {
        let sql = connect(&product.database.address).await?;
        inserters.push((sql.prepare(&insert).await?, sql, user));
    }
    // The triggers that keep the totals are part of our cost, so the bare inserts go without them.
    let bare = async || {
        product.sql.batch_execute("ALTER TABLE forms DISABLE TRIGGER USER").await?;
        let started = Instant::now();
        let inserted = try_join_all(inserters.iter().map(async |(statement, sql, user)| {
            let mut count = 0;
            while started.elapsed() < ROUND {
                count += sql.execute(statement, &[&bulk.tenant, user]).await?;
            }
            anyhow::Ok(count)
        }));
        let (inserted, elapsed) = (inserted.await, started.elapsed());
        product.sql.batch_execute("ALTER TABLE forms ENABLE TRIGGER USER").await?;
        anyhow::Ok(inserted?.iter().sum::<u64>() as f64 / elapsed.as_secs_f64())
    };

    load.run_for(ROUND).await?;
    let (mut ours, mut theirs) = (Measured::default(), Rounds::default());
    for _ in 0..ROUNDS {
        ours.add(load.run_for(ROUND).await?);
        theirs.0.push(bare().await?);
    }
    for emptied in ["forms", "form_totals", "form_changes"] {
        product
            .sql
            .execute(&format!("DELETE FROM {emptied} WHERE tenant_id = $1"), &[&bulk.tenant])
            .await?;
    }
    product.sql.batch_execute("VACUUM forms, form_totals, form_changes").await?;
    let (beside, ratio) = (
        format!("bare INSERTs: {}", theirs.show("a second")),
        ours.rate.median() / theirs.median(),
    );
    table.add(
        "Submitting forms of one template",
        ours.show(),
        beside,
        ratio,
        Target::AtLeast(0.25),
    );
    Ok(())
}

pub async fn csv(product: &mut Product, table: &mut Table) -> Result<()> {
    let (bulk, rows) =
        (Bulk::find_or_create(product, "export").await?, (1e6 * product.scale) as usize);
    let fill = format!(
        "{INSERT} SELECT $1, gen_random_uuid(), 1, 1, 1, ($2::uuid[])[1 + n % {CLIENTS}], 'COMPLETED', now() - ({rows} - n) * interval '1 s', '{ANSWERS}'
         FROM generate_series(1, {rows}) n WHERE NOT EXISTS (SELECT FROM forms WHERE tenant_id = $1)"
    );
    if product.sql.execute(&fill, &[&bulk.tenant, &bulk.users]).await? > 0 {
        product.sql.batch_execute("VACUUM ANALYZE forms").await?;
    }
    product.restart().await?;
    let token = product.token_in(bulk.tenant, bulk.users[0]);
    product.ask(&token, "{ me { id } }", json!({})).await?;

    let lines = |bytes: &[u8]| memchr::memchr_iter(b'\n', bytes).count();
    let copy = format!(
        "COPY ({ROWS} WHERE f.tenant_id = '{}' AND f.template_no = 1 AND f.status NOT IN ('DRAFT', 'VOIDED')
                              ORDER BY f.submitted_at DESC, f.id DESC) TO STDOUT (FORMAT csv, HEADER)",
        bulk.tenant
    );
    product.sql.batch_execute("SET jit = off").await?;
    let (before, mut peak) = (product.server.resident_megabytes()?, 0.0_f64);
    let (mut ours, mut theirs) = (Rounds::default(), Rounds::default());
    for _ in 0..ROUNDS {
        let download = async {
            let (started, mut connection, mut seen) =
                (Instant::now(), Connection::open(&product.server.address).await?, 0);
            let mut body = connection
                .get(&format!("/files/reports/{}?format=csv", bulk.report), &token)
                .await?;
            while let Some(frame) = body.frame().await {
                seen += frame?.data_ref().map_or(0, |data| lines(data));
            }
            ensure!(seen == rows + 1, "the CSV has {seen} lines");
            Ok(started.elapsed().as_secs_f64())
        };
        tokio::pin!(download);
        ours.0.push(loop {
            tokio::select! {
                seconds = &mut download => break seconds?,
                () = tokio::time::sleep(Duration::from_millis(10)) => {}
            }
            peak = peak.max(product.server.resident_megabytes()?);
        });
        peak = peak.max(product.server.resident_megabytes()?);

        let started = Instant::now();
        let seen = product
            .sql
            .copy_out(&copy)
            .await?
            .try_fold(0, async |seen, chunk| Ok(seen + lines(&chunk)))
            .await?;
        ensure!(seen == rows + 1, "COPY gave {seen} lines");
        theirs.0.push(started.elapsed().as_secs_f64());
    }
    table.add(
        &format!("A CSV of {rows} rows"),
        ours.show("s"),
        format!("COPY: {}", theirs.show("s")),
        ours.median() / theirs.median(),
        Target::AtMost(3.0),
    );
    let (during, beside) =
        (format!("{} MB at most", figure(peak)), format!("{} MB before", figure(before)));
    table.add(
        "The server's growth meanwhile",
        during,
        beside,
        peak - before,
        Target::UnderMegabytes(64.0),
    );
    Ok(())
}
