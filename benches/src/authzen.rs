//! AuthZEN evaluations over HTTP. The reference tenant has the documents only while they are timed.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::access::Scope;
use crate::documents::{ACTIONS, Documents, Question, TYPE};
use crate::http::{Connection, Request};
use crate::load::{Load, ROUND, alternate};
use crate::product::Product;
use crate::table::{Table, Target};
use crate::{cerbos, storing};

const SAMPLES: usize = 20_000;
const COMPARED: usize = 5_000;
const KEY_NAME: &str = "AuthZEN benchmark";

pub async fn beside_cerbos(product: &Product, table: &mut Table) -> Result<()> {
    let measured = measure(product, table).await;
    measured.and(remove_documents(product).await)
}

async fn measure(product: &Product, table: &mut Table) -> Result<()> {
    let admin = product.token(product.reference.user("Admin")?);
    let key = product.api_key(&admin, KEY_NAME, "CHECK").await?;
    let documents = Documents::draw(&product.reference);
    store(product, &admin, &documents).await?;
    let mut peer = cerbos::start().await?;

    let questions = documents.questions(SAMPLES);
    let ours = Vec::from_iter(questions.iter().map(|question| request(&key, question)));
    let theirs = cerbos::requests(&product.reference, &documents, &questions);
    let decided = decisions(&product.server.address, &ours[..COMPARED]).await?;
    ensure!(
        decided == decisions(&peer.address, &theirs[..COMPARED]).await?,
        "Cerbos gives other decisions"
    );
    ensure!(decided.contains(&true) && decided.contains(&false), "every decision is the same");

    let (ours, theirs) =
        (Load::new(&product.server.address, ours), Load::new(&peer.address, theirs));
    let [ours, theirs] = alternate([&ours, &theirs], ROUND).await?;
    table.add(
        "An AuthZEN evaluation over HTTP",
        ours.show(),
        format!("Cerbos: {}", theirs.show()),
        ours.rate.median() / theirs.rate.median(),
        Target::AtLeast(5.0),
    );
    peer.stop().await
}

fn request(key: &str, question: &Question) -> Request {
    let Question { user, action, record, parent_key, .. } = question;
    let mut resource = json!({ "type": TYPE, "id": record.key });
    if let Some(parent) = parent_key {
        resource["properties"] =
            json!({ "parent": parent, "businessUnit": record.unit, "owner": record.owner });
    }
    let (subject, action) =
        (json!({ "type": "user", "id": user }), json!({ "name": ACTIONS[*action] }));
    Request::evaluation(
        Some(key),
        json!({ "subject": subject, "action": action, "resource": resource }),
    )
}

async fn decisions(address: &str, requests: &[Request]) -> Result<Vec<bool>> {
    let (mut server, mut decisions) = (Connection::open(address).await?, Vec::new());
    for request in requests {
        let answer: Value = serde_json::from_slice(&server.post(request).await?)?;
        decisions.push(answer["decision"].as_bool().with_context(|| format!("{answer}"))?);
    }
    Ok(decisions)
}

async fn store(product: &Product, admin: &str, documents: &Documents<'_>) -> Result<()> {
    let mut server = Connection::open(&product.server.address).await?;
    server.post(&storing::define(admin)).await?;
    for rows in documents.rows.chunks(storing::BULK) {
        let rows = rows.iter().map(|row| {
            json!({ "key": row.key, "parentKey": documents.key(row.parent), "businessUnitId": row.unit, "ownerId": row.owner })
        });
        server.post(&storing::put(admin, rows.collect())).await?;
    }
    for group in &product.reference.groups {
        let cells = documents.grants_of(*group).map(|(action, row, grant)| {
            json!({ "type": TYPE, "action": ACTIONS[action], "key": documents.key(row), "scope": grant.scope.map(Scope::as_str), "own": grant.own })
        });
        server.post(&storing::grant(admin, *group, cells.collect())).await?;
    }
    // So that PostgreSQL is not still writing them out while something is timed.
    Ok(product.sql.batch_execute("CHECKPOINT").await?)
}

/// The key is made first and deleted last, so it also marks what an interrupted run has left.
pub async fn remove_documents(product: &Product) -> Result<()> {
    let key = format!("FROM api_keys WHERE tenant_id = $1 AND name = '{KEY_NAME}'");
    let tenant = &product.reference.tenant;
    if product.sql.execute(&format!("SELECT {key}"), &[tenant]).await? > 0 {
        for table in ["resource_grants", "resources", "resource_types"] {
            let delete = format!("DELETE FROM {table} WHERE tenant_id = $1");
            product.sql.execute(&delete, &[tenant]).await?;
        }
        product.sql.execute(&format!("DELETE {key}"), &[tenant]).await?;
    }
    Ok(())
}
