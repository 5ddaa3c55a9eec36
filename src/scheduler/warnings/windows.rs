//! The warnings about forms that a schedule with `sinceLastRun` leaves out all the same.

use chrono::{DateTime, Utc};

use crate::conditions::{Condition, Operator};
use crate::support::time_zones::Zone;

/// `start` is where the schedule's next window starts.
pub fn clock_set_back(start: DateTime<Zone>, now: DateTime<Utc>) -> Option<String> {
    (start > now).then(|| {
        format!(
            "The database's clock was set back, so forms submitted before {} are in no file. To include them, \
             turn sinceLastRun off, save, and turn it on again.",
            start.format("%Y-%m-%d %H:%M")
        )
    })
}

pub fn late_decisions(conditions: &[Condition]) -> Option<String> {
    conditions.iter().any(waits_for_a_decision).then(|| {
        "The report's condition on the status leaves out a form that is still pending at its run, and no later \
         run holds that form."
            .to_owned()
    })
}

/// Returns whether the condition refuses a pending form, and accepts it once it is decided.
fn waits_for_a_decision(Condition { spec, .. }: &Condition) -> bool {
    let values = spec.value.as_array().map_or(std::slice::from_ref(&spec.value), Vec::as_slice);
    let names = |status: &str| values.iter().any(|value| value == status);
    match spec.operator {
        _ if spec.source != "$status" => false,
        Operator::Equals | Operator::In => {
            !names("PENDING") && (names("APPROVED") || names("REJECTED"))
        }
        Operator::NotEquals => names("PENDING"),
        _ => false,
    }
}
