mod firing;
mod managing;

use crate::reports::site::Site;
use crate::support::*;

const CREATE_ALERT: &str = "mutation($input: AlertInput!) { createAlert(input: $input) { id } }";
const UPDATE_ALERT: &str =
    "mutation($id: ID!, $input: UpdateAlertInput!) { updateAlert(id: $id, input: $input) { id } }";
const DELETE_ALERT: &str = "mutation($id: ID!) { deleteAlert(id: $id) }";

/// Holds ALERT_CREATE on one item, and nothing else. Comes with the group that gives it.
async fn alerter(site: &Site, name: &str, item: &str) -> (Client, String) {
    let user = site.acme.user(name, &site.acme.root).await;
    let group = site.acme.group(name, &[&user], &[]).await;
    site.acme.grant(&group, "ALERT_CREATE", item).await;
    (user, group)
}

/// An alert on each submission of the daily log, but for what `parts` replaces.
fn alert_input(site: &Site, parts: Value) -> Value {
    let mut input = json!({ "name": "Alert", "templateId": site.log, "event": "SUBMITTED" });
    input.as_object_mut().unwrap().extend(parts.as_object().unwrap().clone());
    json!({ "input": input })
}
