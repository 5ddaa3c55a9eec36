//! A page of forms with its count, under the filters of the Forms page.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::http::{Connection, Request};
use crate::load::{Load, ROUND, alternate};
use crate::product::Product;
use crate::table::{Table, Target};

const SAMPLES: usize = 10_000;
const COMPARED: usize = 40;
const QUERY: &str = "query($filter: FormFilter) { forms(filter: $filter, first: 50) {
    totalCount nodes { id submittedAt template { name } businessUnit { name } author { name } } } }";

pub async fn measure(product: &Product, table: &mut Table) -> Result<()> {
    product.wait_for_form_index().await?;
    let days_ago = async |days: i32| {
        let select =
            "SELECT to_json(max(submitted_at) - make_interval(days => $2)) #>> '{}' FROM forms
                      WHERE tenant_id = $1 AND status NOT IN ('DRAFT', 'VOIDED')";
        let row = product.sql.query_one(select, &[&product.reference.tenant, &days]).await?;
        anyhow::Ok(row.get::<_, String>(0))
    };
    let (week, half_year, month_before) =
        (days_ago(7).await?, days_ago(180).await?, days_ago(210).await?);
    let units: HashMap<_, _> =
        product.reference.users.iter().map(|user| (user.id, user.unit_id)).collect();
    let filters: [(&str, &dyn Fn(_) -> Value); 7] = [
        ("", &|_| json!({})),
        ("a common status", &|_| json!({ "statuses": ["COMPLETED"] })),
        ("a rare status", &|_| json!({ "statuses": ["PENDING"] })),
        ("the last week", &|_| json!({ "since": week })),
        ("a month, half a year ago", &|_| json!({ "since": month_before, "until": half_year })),
        ("all but the last week", &|_| json!({ "until": week })),
        ("the user's unit", &|user| json!({ "businessUnitIds": [units[&user]] })),
    ];

    let samples = product.reference.samples(SAMPLES);
    let requests = filters.map(|(_, filter)| {
        let request =
            |user| Request::graphql(&product.token(user), QUERY, json!({ "filter": filter(user) }));
        Vec::from_iter(samples.iter().map(|sample| request(sample.user)))
    });
    let mut plain = product.server_without_form_index().await?;
    let (mut to_indexed, mut to_plain) =
        (Connection::open(&product.server.address).await?, Connection::open(&plain.address).await?);
    for request in requests.iter().flat_map(|requests| &requests[..COMPARED]) {
        let (indexed, plain) = (to_indexed.ask(request).await?, to_plain.ask(request).await?);
        ensure!(indexed == plain, "the index says {indexed}, and PostgreSQL {plain}");
    }
    drop(to_plain);
    plain.stop().await?;

    let loads = requests.map(|requests| Load::new(&product.server.address, requests));
    let [unfiltered, filtered @ ..] = alternate(loads.each_ref(), ROUND / 2).await?;
    for ((name, _), filtered) in filters[1..].iter().zip(filtered) {
        table.add(
            &format!("A page with its count, filtered by {name}"),
            filtered.show(),
            format!("unfiltered: {}", unfiltered.show()),
            unfiltered.rate.median() / filtered.rate.median(),
            Target::AtMost(3.0),
        );
    }
    Ok(())
}
