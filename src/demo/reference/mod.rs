//! The reference tenant: a large, seeded one, for benchmarks and for trying the product at size.

mod forms;
mod workload;

use diesel_async::SimpleAsyncConnection;
use serde_json::json;
use uuid::Uuid;
use workload::{Node, Workload};

use super::Company;
use crate::access::{Privilege, Scope};
use crate::auth::Services;
use crate::auth::Viewer;
use crate::db::{Sql, Tx, sql};
use crate::reports::ColumnSpec;
use crate::reports::editing::{self, NewReport};
use crate::support::error::{Error, Result};
use crate::support::ids::{ItemId, TenantId};

pub const REFERENCE: Company = Company { slug: "reference", name: "Reference", administrator: "Admin" };

pub async fn load(services: &Services, tenant: TenantId, scale: f64) -> Result<()> {
    let mut tx = services.db.begin(tenant).await?;
    let (root, admin): (Uuid, _) = tx.one(sql("SELECT unit_id, id FROM users WHERE tenant_id = $1")).await?;
    let privileges = [
        Privilege::TenantAdministrator,
        Privilege::TemplateCategoryAdministrator,
        Privilege::TemplateEdit,
        Privilege::ReportAdministrator,
    ];
    tx.execute(
        sql("UPDATE groups SET privileges = $2 WHERE tenant_id = $1").bind(privileges.map(Privilege::as_str).to_vec()),
    )
    .await?;
    let workload = Workload::new(scale, root);
    store_people(&mut tx, &workload).await?;
    store_items(&mut tx, &workload).await?;
    tx.commit().await?;
    define_reports(&Viewer::load(services, tenant, admin).await?, &workload).await?;

    forms::store(&services.db, tenant, &workload).await?;
    // Index-only scans need the pages marked as visible to all.
    Ok(services.db.connect().await?.batch_execute("VACUUM ANALYZE forms, form_totals").await?)
}

fn column<Row, T>(rows: &[Row], value: impl Fn(&Row) -> T) -> Vec<T> {
    rows.iter().map(value).collect()
}

/// Binds ids, parents and names as `$2`, `$3` and `$4`.
fn with_nodes<'a>(text: &'static str, nodes: &[Node]) -> Sql<'a> {
    sql(text)
        .bind(column(nodes, |node| node.id))
        .bind(column(nodes, |node| node.parent))
        .bind(column(nodes, |node| node.name.clone()))
}

/// Foreign keys are checked row by row, with plans that must know that the table has grown.
async fn store(tx: &mut Tx, table: &str, insert: Sql<'_>) -> Result<()> {
    tx.execute(insert).await?;
    tx.execute(sql(format!("ANALYZE {table}"))).await.map(drop)
}

async fn store_people(tx: &mut Tx, workload: &Workload) -> Result<()> {
    let Workload { units, users, groups, .. } = workload;
    let insert = "INSERT INTO units (tenant_id, id, parent_id, name, name_key, number)
                  SELECT $1, id, parent, name, lower(name), n + 1 FROM unnest($2, $3, $4) WITH ORDINALITY u (id, parent, name, n)";
    store(tx, "units", with_nodes(insert, &units[1..])).await?;
    let insert = "INSERT INTO groups (tenant_id, id, name, name_key) SELECT $1, id, name, lower(name) FROM unnest($2, $4) g (id, name)";
    store(tx, "groups", with_nodes(insert, groups)).await?;

    let insert = sql("INSERT INTO users (tenant_id, id, name, email, email_key, unit_id)
                      SELECT $1, id, initcap(name), name || '@reference.example', name || '@reference.example', unit
                      FROM unnest($2, $3, $4) u (id, name, unit)");
    let insert = insert.bind(column(users, |user| user.id)).bind(column(users, |user| user.name.clone()));
    store(tx, "users", insert.bind(column(users, |user| units[user.unit].id))).await?;
    let memberships = users.iter().flat_map(|user| user.groups.iter().map(|group| (user.id, groups[*group].id)));
    let (members, joined): (Vec<_>, Vec<_>) = memberships.unzip();
    store(tx, "memberships", sql("INSERT INTO memberships SELECT $1, * FROM unnest($2, $3)").bind(members).bind(joined))
        .await
}

async fn store_items(tx: &mut Tx, workload: &Workload) -> Result<()> {
    for (kind, nodes) in workload.items() {
        let insert = "INSERT INTO items (tenant_id, id, parent_id, name, name_key, kind)
                      SELECT $1, id, parent, name, lower(name), $5 FROM unnest($2, $3, $4) i (id, parent, name)";
        store(tx, "items", with_nodes(insert, nodes).bind(kind.as_str())).await?;
    }
    let fields = json!([
        { "key": "note", "label": "Note", "type": "TEXT", "required": false },
        { "key": "hours", "label": "Hours", "type": "NUMBER", "required": false },
    ]);
    let insert = sql("INSERT INTO templates (tenant_id, id, number, created_by, published_version, draft_fields)
                      SELECT $1, id, number, $3, 1, $4 FROM unnest($2) WITH ORDINALITY t (id, number)");
    let insert = insert.bind(column(&workload.templates, |template| template.id));
    store(tx, "templates", insert.bind(workload.users[0].id).bind(fields)).await?;
    let insert =
        sql("INSERT INTO template_versions SELECT $1, number, 1, draft_fields FROM templates WHERE tenant_id = $1");
    store(tx, "template_versions", insert).await?;
    let numbers = sql("UPDATE tenants SET last_unit_number = $2, last_template_number = $3 WHERE id = $1");
    tx.execute(numbers.bind(workload.units.len() as i32).bind(workload.templates.len() as i32)).await?;

    let grants = &workload.grants;
    let insert = sql("INSERT INTO grants SELECT $1, * FROM unnest($2, $3, $4, $5)")
        .bind(column(grants, |grant| workload.groups[grant.group].id))
        .bind(column(grants, |grant| grant.table.as_str()))
        .bind(column(grants, |grant| grant.item))
        .bind(column(grants, |grant| grant.scope.map(Scope::as_str)));
    store(tx, "grants", insert).await
}

/// One report is made as a user would make it. The rest copy it, the nth over the nth template.
async fn define_reports(admin: &Viewer, workload: &Workload) -> Result<()> {
    let plain =
        |source: &str| ColumnSpec { source: source.to_owned(), label: None, aggregate: None, bucket: None, sort: None };
    let first = workload.templates.first().ok_or_else(|| Error::internal("the workload has no template"))?;
    let model = NewReport {
        name: "Model".to_owned(),
        folder: None,
        templates: vec![ItemId::from_uuid(first.id)],
        columns: ["$submittedAt", "$businessUnit", "$author", "note", "hours"].map(plain).into(),
        conditions: Vec::new(),
        period: None,
    };
    let model = editing::create(admin, model).await?.id;

    let (reports, templates) =
        (column(&workload.reports, |report| report.id), column(&workload.templates, |template| template.id));
    let mut tx = admin.begin().await?;
    let copy = sql("INSERT INTO reports (tenant_id, id, columns, conditions)
                    SELECT $1, copy, columns, conditions FROM reports, unnest($3) copy WHERE tenant_id = $1 AND id = $2");
    store(&mut tx, "reports", copy.bind(model).bind(&reports)).await?;
    let insert = sql(
        "INSERT INTO report_templates SELECT $1, report, template, 1 FROM unnest($2, $3) r (report, template) WHERE report IS NOT NULL",
    );
    store(&mut tx, "report_templates", insert.bind(&reports).bind(&templates)).await?;
    tx.commit().await?;
    crate::scheduler::editing::delete_report(admin, model).await
}
