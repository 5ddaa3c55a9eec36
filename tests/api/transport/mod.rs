mod execution;
mod flooding;
mod http;
mod inputs;
mod limits;
mod monitoring;
mod notification_events;
mod permission_events;
mod socket;

use crate::support::*;

/// The value of one series, such as `bailiwick_refusals_total{code="FORBIDDEN"}`; 0 before its
/// first event.
pub async fn metric(client: &Client, series: &str) -> f64 {
    let page = client.get("/metrics").await.text().await.unwrap();
    page.lines()
        .find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok())
        .unwrap_or(0.0)
}

async fn unit_names(tenant: &Tenant) -> Vec<String> {
    each(&tenant.admin.ask("{ businessUnits { nodes { name } } }", json!({})).await, "name")
}

fn create_unit(tenant: &Tenant, name: &str) -> String {
    format!(r#"createBusinessUnit(name: "{name}", parentId: "{}") {{ name }}"#, tenant.root)
}
