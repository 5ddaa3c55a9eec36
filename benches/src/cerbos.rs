//! Cerbos, which stores nothing about users or documents and is told all of it in each request.

use std::collections::HashMap;
use std::net::TcpListener;
use std::path::Path;

use anyhow::Result;
use serde_json::json;
use tokio::process::Command;

use crate::documents::{ACTIONS, Documents, Question, TYPE};
use crate::http::Request;
use crate::process::{Process, run};
use crate::reference::Reference;

pub async fn start() -> Result<Process> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("cerbos");
    if !folder.join("node_modules").exists() {
        run(Command::new("npm").arg("ci").current_dir(&folder)).await?;
    }
    // Cerbos dials its own gRPC address as configured, so port 0 would not do.
    let (http, grpc) = {
        let free = [TcpListener::bind("127.0.0.1:0")?, TcpListener::bind("127.0.0.1:0")?];
        (free[0].local_addr()?.to_string(), free[1].local_addr()?.to_string())
    };
    let mut cerbos =
        Command::new(folder.join("node_modules/@cerbos/cerbos-linux-x64/cerbos-linux-x64"));
    // At the level `info` it logs every request.
    cerbos.args(["server", "--config=config.yaml", "--log-level=error"]).current_dir(&folder);
    cerbos.env_clear().env("HTTP_ADDRESS", &http).env("GRPC_ADDRESS", grpc);
    Process::start_at(&mut cerbos, http).await
}

/// The user's groups and overrides are resolved here, before anything is timed.
pub fn requests(
    reference: &Reference,
    documents: &Documents,
    questions: &[Question],
) -> Vec<Request> {
    let users: HashMap<_, _> = reference.users.iter().map(|user| (user.id, user)).collect();
    let units: HashMap<_, _> = reference.units.iter().map(|unit| (unit.id, unit)).collect();
    let request = |question: &Question| {
        let (user, record) = (users[&question.user], &question.record);
        let nearest = documents.nearest_grants(question.action, question.row);
        let held = || user.groups.iter().filter_map(|group| nearest.get(group));
        let scope = held().filter_map(|grant| grant.scope).max().map_or("", |scope| scope.as_str());
        let (own, unit) = (held().any(|grant| grant.own), units[&user.unit_id].number);
        let upwards = std::iter::successors(Some(record.unit), |unit| units[unit].parent_id);
        let upwards = Vec::from_iter(upwards.map(|unit| units[&unit].number));
        let evaluation = json!({
            "subject": { "type": "user", "id": user.id, "properties": { "scope": scope, "own": own, "unit": unit } },
            "action": { "name": ACTIONS[question.action] },
            "resource": { "type": TYPE, "id": record.key, "properties": { "units": upwards, "owner": record.owner } },
        });
        Request::evaluation(None, evaluation)
    };
    questions.iter().map(request).collect()
}
