//! Sample tenants, and the tour that `bailiwick demo` prints.

mod actor;
mod reference;
mod sample;
mod tour;

use crate::auth::Services;
use crate::auth::{Operator, passwords};
use crate::db::sql;
use crate::directory::tenants::{self, NewTenant};
use crate::support::error::Result;
use crate::support::ids::TenantId;

/// Loads what is not there yet, and gives the text to print.
pub async fn prepare(services: &Services, reference_scale: Option<f64>) -> Result<String> {
    let stage = actor::Stage::new(services);
    load_once(services, &sample::GRANITE, async |tenant| sample::granite(&stage, tenant).await).await?;
    load_once(services, &sample::HARBOR, async |tenant| sample::harbor(&stage, tenant).await).await?;
    if let Some(scale) = reference_scale {
        load_once(services, &reference::REFERENCE, async |tenant| reference::load(services, tenant, scale).await)
            .await?;
    }
    tour::text(&stage).await
}

struct Company {
    slug: &'static str,
    name: &'static str,
    administrator: &'static str,
}

impl Company {
    fn address_of(&self, person: &str) -> String {
        format!("{}@{}.example", person.split(' ').next().unwrap_or(person).to_lowercase(), self.slug)
    }
}

/// The tenant gets its slug only when it is whole, so a load that was cut short is done again.
async fn load_once(
    services: &Services,
    company: &Company,
    fill: impl AsyncFnOnce(TenantId) -> Result<()>,
) -> Result<()> {
    if tenants::id_of_slug(services, company.slug).await?.is_some() {
        return Ok(());
    }
    let (operator, unfinished) = (Operator::of_command_line(services), format!("{}-demo-loading", company.slug));
    if let Some(leftover) = tenants::id_of_slug(services, &unfinished).await? {
        crate::transfer::delete(&operator, leftover, &unfinished).await?;
    }
    let admin_email = company.address_of(company.administrator);
    let admin_password = password_of(services, &admin_email).await?;
    let (name, admin_name) = (company.name.to_owned(), company.administrator.to_owned());
    let tenant =
        tenants::create(&operator, NewTenant { slug: unfinished, name, admin_name, admin_email, admin_password })
            .await?
            .id;
    Box::pin(fill(tenant)).await?;

    let mut tx = services.db.begin(tenant).await?;
    tx.execute(sql("UPDATE tenants SET slug = $2 WHERE id = $1").bind(company.slug)).await?;
    tx.commit().await
}

/// Made at first start, and kept readable so that every start can print it.
async fn password_of(services: &Services, email: &str) -> Result<String> {
    services.db.shared_secret(&format!("demo password of {email}"), passwords::generate()).await
}
