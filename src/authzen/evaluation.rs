//! Answers one evaluation, or a batch of them.

use tokio::task::coop::consume_budget;

use super::check::{self, Check, Outcome};
use super::names;
use super::protocol::{Batch, Decision, Decisions, Request};
use crate::auth::Viewer;
use crate::support::error::{Code, Result};

pub async fn one(viewer: &Viewer, body: &str) -> Result<Decision> {
    let request = Request::parse(body)?;
    let outcome = check::decide(viewer, vec![check_of(viewer, &request, &request)?]).await?.pop();
    outcome.unwrap_or(Outcome::Unknown).with_reason().await
}

/// Answers all entries from one state of the tenant. A malformed entry is a no, but one that the viewer may not ask
/// refuses the whole batch.
pub async fn many(viewer: &Viewer, body: &str) -> Result<Decisions> {
    let (defaults, batch) = (Request::parse(body)?, Batch::parse(body)?);
    if batch.entries().is_empty() {
        return one(viewer, body).await.map(Decisions::One);
    }
    let (mut checks, mut faults) = (Vec::new(), Vec::new());
    for entry in batch.entries() {
        let check = Request::parse_entry(entry).and_then(|own| check_of(viewer, &own, &defaults));
        let (check, fault) = match check {
            Ok(check) => (check, None),
            Err(error) if error.code == Code::BadUserInput => (Check::Unknown, Some(error.message)),
            Err(error) => return Err(error),
        };
        checks.push(check);
        faults.push(fault);
    }
    let mut evaluations = Vec::new();
    for (outcome, fault) in check::decide(viewer, checks).await?.into_iter().zip(faults) {
        let decision = match fault {
            Some(message) => Decision::of_bad_entry(message),
            None => outcome.with_reason().await?,
        };
        let is_last = batch.ends_with(decision.decision);
        evaluations.push(decision);
        if is_last {
            break;
        }
        // With defaults, even a short body can ask for a thousand reasons.
        consume_budget().await;
    }
    Ok(Decisions::Many { evaluations })
}

fn check_of<'a>(viewer: &Viewer, own: &'a Request<'a>, defaults: &'a Request<'a>) -> Result<Check> {
    let (subject, action, resource) = own.question(defaults)?;
    Ok(Check::new(viewer, Some(names::subject(viewer, subject)?), action, resource))
}
