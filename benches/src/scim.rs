//! Provisioning a company by SCIM, one request at a time, as a directory does.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::http::Connection;
use crate::product::Product;
use crate::scratch_tenant::ScratchTenant;
use crate::table::{Table, Target, figure};

const THOUSANDS: usize = 10;
const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

pub async fn measure(product: &Product, table: &mut Table) -> Result<()> {
    let tenant = ScratchTenant::create(product).await?;
    let unit =
        "mutation($root: ID!) { createBusinessUnit(name: \"Field\", parentId: $root) { id } }";
    product.ask(&tenant.token, unit, json!({ "root": tenant.root })).await?;
    let rates = provision(product, &product.api_key(&tenant.token, "SCIM", "SCIM").await?).await;
    ScratchTenant::delete_all(product).await?;

    let rates = rates?;
    let (first, last) = (rates[0], rates[THOUSANDS - 1]);
    let seconds: f64 = rates.iter().map(|rate| 1_000.0 / rate).sum();
    table.add(
        &format!("Provisioning {THOUSANDS}000 people by SCIM, in {} s", figure(seconds)),
        format!("the last thousand: {} people a second", figure(last)),
        format!("the first thousand: {} people a second", figure(first)),
        last / first,
        Target::AtLeast(0.7),
    );
    Ok(())
}

/// Returns how many people a second each thousand took.
async fn provision(product: &Product, key: &str) -> Result<Vec<f64>> {
    let mut server = Connection::open(&product.server.address).await?;
    let group = server.scim("POST", "/Groups", key, json!({ "displayName": "Everyone" })).await?;
    let group = format!("/Groups/{}", group["id"].as_str().context("no id")?);
    let mut rates = Vec::new();
    for thousand in 0..THOUSANDS {
        let started = Instant::now();
        for number in thousand * 1_000..(thousand + 1) * 1_000 {
            let look_up = format!("/Users?filter=userName+eq+%22person{number}%22");
            let found = server.scim("GET", &look_up, key, Value::Null).await?;
            ensure!(found["totalResults"] == 0, "person {number} is there already");
            let user = server.scim("POST", "/Users", key, person(number)).await?;
            let add = json!({ "op": "Add", "path": "members", "value": [{ "value": user["id"] }] });
            server.scim("PATCH", &group, key, json!({ "Operations": [add] })).await?;
        }
        rates.push(1_000.0 / started.elapsed().as_secs_f64());
        eprintln!("Thousand {}: {} people a second", thousand + 1, figure(rates[thousand]));
    }
    let members = server.scim("GET", &group, key, Value::Null).await?["members"].take();
    ensure!(members.as_array().map(Vec::len) == Some(THOUSANDS * 1_000), "members are missing");
    Ok(rates)
}

fn person(number: usize) -> Value {
    json!({
        "userName": format!("person{number}"),
        "externalId": format!("E{number}"),
        "active": true,
        "name": { "givenName": "Person", "familyName": number.to_string() },
        "emails": [{ "type": "work", "primary": true, "value": format!("{number}@scim.example") }],
        "title": "Engineer",
        ENTERPRISE: { "department": "Field" },
    })
}
