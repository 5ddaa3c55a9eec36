//! The reference tenant: a large, seeded one, for benchmarks and for trying the product at size.

mod directory;
mod forms;
mod workload;

use diesel::prelude::*;
use diesel_async::SimpleAsyncConnection;
use uuid::Uuid;

use self::directory::analyze;
use self::workload::Workload;
use crate::access::Privilege;
use crate::auth::{Services, Viewer};
use crate::db::bulk::column;
use crate::db::schema::{groups, users};
use crate::db::sql;
use crate::reports::ColumnSpec;
use crate::reports::editing::{self, ReportSpec};
use crate::scheduler::editing::delete_report;
use crate::support::error::{Error, Result};
use crate::support::ids::{ItemId, TenantId, UserId};

/// Fills a new tenant, which has only its root unit, its administrator and their group.
pub async fn load(services: &Services, tenant: TenantId, scale: f64) -> Result<()> {
    let mut tx = services.db.begin(tenant).await?;
    let query =
        users::table.filter(users::tenant_id.eq(tenant)).select((users::unit_id, users::id));
    let (root, admin): (Uuid, UserId) = tx.fetch_one(query).await?;
    let privileges = [
        Privilege::TenantAdministrator,
        Privilege::TemplateCategoryAdministrator,
        Privilege::TemplateEdit,
        Privilege::ReportAdministrator,
    ];
    let update = diesel::update(groups::table)
        .filter(groups::tenant_id.eq(tenant))
        .set(groups::privileges.eq(privileges.map(Privilege::as_str).to_vec()));
    tx.execute(update).await?;
    let workload = Workload::new(scale, root);
    directory::store(&mut tx, &workload).await?;
    tx.commit().await?;
    define_reports(&Viewer::load(services, tenant, admin).await?, &workload).await?;

    forms::store(&services.db, tenant, &workload, admin).await?;
    // Index-only scans need the pages marked as visible to all.
    Ok(services.db.connect().await?.batch_execute("VACUUM ANALYZE forms, form_totals").await?)
}

/// One report is made as a user would make it. The rest copy it, the nth over the nth template.
async fn define_reports(admin: &Viewer, workload: &Workload) -> Result<()> {
    let plain = |source: &str| ColumnSpec {
        source: source.to_owned(),
        label: None,
        aggregate: None,
        bucket: None,
        sort: None,
    };
    let first = workload
        .templates
        .first()
        .ok_or_else(|| Error::internal("the workload has no template"))?;
    let model = ReportSpec {
        templates: vec![ItemId::from_uuid(first.id)],
        columns: ["$submittedAt", "$businessUnit", "$author", "note", "hours"].map(plain).into(),
        conditions: Vec::new(),
        period: None,
        period_source: None,
        shows_totals: false,
    };
    let model = editing::create(admin, "Model", None, model).await?.id;

    let reports = column(&workload.reports, |report| report.id);
    let templates = column(&workload.templates, |template| template.id);
    let mut tx = admin.begin().await?;
    // Both statements are raw SQL because they have `unnest` in their `FROM` clause.
    let copy = sql("INSERT INTO reports (tenant_id, id, columns, conditions)
                    SELECT $1, copy, columns, conditions FROM reports, unnest($3) copy WHERE tenant_id = $1 AND id = $2");
    tx.execute(copy.bind(model).bind(&reports)).await?;
    analyze(&mut tx, "reports").await?;
    let insert = sql("INSERT INTO report_templates SELECT $1, report, template, 1
                      FROM unnest($2, $3) r (report, template) WHERE report IS NOT NULL");
    tx.execute(insert.bind(&reports).bind(&templates)).await?;
    analyze(&mut tx, "report_templates").await?;
    tx.commit().await?;
    delete_report(admin, model).await
}
