//! Sample tenants, and the tour that `bailiwick demo` prints.

mod actor;
mod company;
mod reference;
mod sample;
mod tour;

use diesel::prelude::*;

use self::company::{Company, GRANITE, HARBOR, REFERENCE, password_of};
use crate::auth::{Operator, Services};
use crate::db::schema;
use crate::directory::tenants::{self, NewTenant};
use crate::support::error::Result;
use crate::support::ids::TenantId;
use crate::transfer;

/// Loads the tenants that are not there yet, and returns the text to print.
pub async fn prepare(services: &Services, reference_scale: Option<f64>) -> Result<String> {
    let api = actor::DemoApi::new(services);
    load_once(services, &GRANITE, async |tenant| sample::granite(&api, tenant).await).await?;
    load_once(services, &HARBOR, async |tenant| sample::harbor(&api, tenant).await).await?;
    if let Some(scale) = reference_scale {
        load_once(services, &REFERENCE, async |tenant| {
            reference::load(services, tenant, scale).await
        })
        .await?;
    }
    tour::text(&api).await
}

/// Creates and fills a company's tenant, unless it exists. The tenant gets its slug only when it is
/// whole, so a load that was cut short is done again.
async fn load_once(
    services: &Services,
    company: &Company,
    fill: impl AsyncFnOnce(TenantId) -> Result<()>,
) -> Result<()> {
    if tenants::id_of_slug(services, company.slug).await?.is_some() {
        return Ok(());
    }
    let operator = Operator::of_command_line(services);
    let unfinished = format!("{}-demo-loading", company.slug);
    if let Some(leftover) = tenants::id_of_slug(services, &unfinished).await? {
        transfer::delete(&operator, leftover, &unfinished).await?;
    }
    let admin_email = company.email_of(company.administrator);
    let admin_password = password_of(services, &admin_email).await?;
    let (name, admin_name) = (company.name.to_owned(), company.administrator.to_owned());
    let new = NewTenant { slug: unfinished, name, admin_name, admin_email, admin_password };
    let tenant = tenants::create(&operator, new).await?.id;
    Box::pin(fill(tenant)).await?;

    let mut tx = services.db.begin(tenant).await?;
    let update = diesel::update(schema::tenants::table.find(tenant));
    tx.execute(update.set(schema::tenants::slug.eq(company.slug))).await?;
    tx.commit().await
}
