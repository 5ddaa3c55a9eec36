//! The server's resident memory after use.

use anyhow::Result;
use serde_json::json;

use crate::http::Request;
use crate::load::{Load, ROUND};
use crate::product::Product;
use crate::reading::{CHECK, COUNT, PAGE};
use crate::table::{Table, Target};

pub async fn measure(product: &mut Product, table: &mut Table) -> Result<()> {
    product.restart().await?;
    CHECK.load(product).run_once_through().await?;
    product.wait_for_form_index().await?;
    for work in [PAGE, COUNT] {
        work.load(product).run_for(ROUND).await?;
    }
    let (resident, work) = (
        product.server.resident_megabytes()?,
        "resident, after checks, pages and counts".to_owned(),
    );
    table.add(
        "Memory with the reference tenant",
        work,
        String::new(),
        resident,
        Target::UnderMegabytes(100.0),
    );

    product.sql.batch_execute(include_str!("small_tenants.sql")).await?;
    product.restart().await?;
    let users = product
        .sql
        .query(
            "SELECT t.id, u.id FROM tenants t JOIN users u ON tenant_id = t.id WHERE slug LIKE 'small-%' ORDER BY u.id",
            &[],
        )
        .await?;
    let query = "{ me { name } check(input: { action: VIEW_FORMS, itemId: \"ALL\" }) { allowed } }";
    let requests = users.iter().map(|user| {
        Request::graphql(&product.token_in(user.get(0), user.get(1)), query, json!({}))
    });
    Load::new(&product.server.address, requests.collect()).run_once_through().await?;
    let (resident, work) = (
        product.server.resident_megabytes()?,
        format!("resident, after a request from each of {} users", users.len()),
    );
    table.add(
        "Memory with 1,000 tenants of 100 users",
        work,
        String::new(),
        resident,
        Target::UnderMegabytes(250.0),
    );
    Ok(())
}
