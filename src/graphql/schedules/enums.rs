//! The scheduler's enums, with their descriptions.

use async_graphql::Enum;

/// How far a run has come.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::scheduler::runs::RunStatus")]
pub enum RunStatus {
    /// It waits for a worker, or for the schedule's earlier run.
    Queued,
    /// It has started. This includes the wait before another attempt.
    Running,
    /// Every recipient is delivered, skipped or failed.
    Finished,
    /// Files could not be made, and nobody got one.
    Failed,
    /// It stands for occurrences that passed without a run.
    Missed,
}

/// What became of one recipient's part in a run.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::scheduler::deliveries::DeliveryStatus")]
pub enum DeliveryStatus {
    /// The file is not made yet.
    Pending,
    /// The file is in the recipient's inbox, whatever becomes of the mail.
    Delivered,
    /// The recipient was left out; see `skipReason`.
    Skipped,
    /// The file could not be made; see `failureReason`.
    Failed,
}

/// Why someone whom a schedule names gets nothing. The first that applies is recorded.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::scheduler::audience::SkipReason")]
pub enum SkipReason {
    /// They are deactivated.
    UserInactive,
    /// They lack Report View on the report.
    NoReportView,
    /// They have unsubscribed from the schedule.
    Unsubscribed,
}

/// What became of a delivery's mail.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::scheduler::mail_state::MailStatus")]
pub enum MailStatus {
    /// There is none: mail is not set up, or the schedule does not mail an empty result.
    None,
    /// It waits for its first or a further attempt.
    Queued,
    /// The mail server accepted it.
    Sent,
    /// The mail server refused it, or the attempts ran out.
    Failed,
    /// The recipient had lost access, or unsubscribed, by the time it was to go.
    Withheld,
}
