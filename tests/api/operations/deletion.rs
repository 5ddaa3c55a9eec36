use super::furnished::{furnish, stored_rows};
use super::{assert_says, complaint, printed};
use crate::support::{MADE_UP_ID, TestApp, each, json};

const DELETE: &str = "mutation($id: ID!, $slug: String!) { deleteTenant(id: $id, slug: $slug) }";
const TENANTS: &str = "{ tenants { nodes { slug } } }";

#[tokio::test]
async fn a_deleted_tenant_leaves_no_row_and_its_neighbour_loses_none() {
    let app = TestApp::start().await;
    let (acme, neighbour) = tokio::join!(furnish(&app, "acme"), furnish(&app, "neighbour"));
    let (acme, neighbour) = (acme.tenant, neighbour.tenant);
    // Enough for the deletion to go in stages.
    let many = "INSERT INTO forms (tenant_id, id, template_no, template_version, author_id, status, answers)
                SELECT tenant_id, gen_random_uuid(), template_no, template_version, author_id, 'DRAFT', '{}'
                FROM forms, generate_series(1, 1000) WHERE tenant_id::text = $1";
    app.sql().await.execute(many, &[&acme.id]).await.unwrap();
    let untouched = stored_rows(&app, &neighbour.id).await;

    let operator = app.operator().await;
    assert_eq!(operator.ask(DELETE, json!({ "id": acme.id, "slug": "acme" })).await, acme.id);

    for (table, rows) in stored_rows(&app, &acme.id).await {
        assert_eq!(rows.len(), 0, "{table}");
    }
    assert!(stored_rows(&app, &neighbour.id).await == untouched);
    assert_eq!(each(&operator.ask(TENANTS, json!({})).await, "slug"), ["neighbour"]);
    app.tenant("acme").await;
    assert_eq!(acme.admin.refusal("{ me { id } }", json!({})).await, "UNAUTHENTICATED");
}

#[tokio::test]
async fn only_the_operator_deletes_a_tenant_and_only_on_confirming_it() {
    let app = TestApp::start().await;
    let (acme, other, operator) =
        (app.tenant("acme").await, app.tenant("other").await, app.operator().await);
    let target = json!({ "id": acme.id, "slug": "acme" });
    assert_eq!(app.anonymous().refusal(DELETE, target.clone()).await, "UNAUTHENTICATED");
    assert_eq!(acme.admin.refusal(DELETE, target.clone()).await, "FORBIDDEN");
    assert_eq!(other.admin.refusal(DELETE, target).await, "FORBIDDEN");
    assert_eq!(
        operator.refusal(DELETE, json!({ "id": MADE_UP_ID, "slug": "acme" })).await,
        "NOT_FOUND"
    );
    assert_eq!(
        operator.send(DELETE, json!({ "id": acme.id, "slug": "other" })).await.field(),
        "slug"
    );
    assert_says(&complaint(app.run(&["tenant", "delete", "acme"]).await), "add --yes");
    assert_eq!(acme.admin.ask("{ tenant { suspended } }", json!({})).await["suspended"], false);

    assert_eq!(printed(app.run(&["tenant", "delete", "acme", "--yes"]).await), "Deleted acme\n");
    assert_eq!(each(&operator.ask(TENANTS, json!({})).await, "slug"), ["other"]);
}
