//! What came of an attempt, and what follows from that for its mail.

use diesel::QueryableByName;
use diesel::sql_types::{Bool, Integer};

use super::failure::{Cause, Failure};

/// Seconds to wait after the first failed attempt, the second, and so on. One more failure is the
/// last.
const BACK_OFF: [i32; 9] = [5, 30, 120, 600, 1_800, 3_600, 3 * 3_600, 6 * 3_600, 12 * 3_600];
pub const MAX_ATTEMPTS: i32 = BACK_OFF.len() as i32 + 1;
/// Seconds to wait each time the server answers one mail with a failure of its own. The last is
/// repeated.
const HOLD_BACK_OFF: [i32; 10] = [0, 0, 2, 5, 10, 20, 40, 90, 240, 600];

/// What a mail has been through.
#[derive(QueryableByName)]
pub struct AttemptHistory {
    /// The number of this attempt. It is counted at the claim, so that a mail which kills its
    /// worker also runs out of attempts.
    #[diesel(sql_type = Integer)]
    pub attempt: i32,
    /// How often the mail server has answered this mail with a failure of its own.
    #[diesel(sql_type = Integer)]
    pub holds: i32,
    /// Whether the mail has been held for as long as any mail is.
    #[diesel(sql_type = Bool)]
    pub has_waited_enough: bool,
}

pub enum Outcome {
    Sent,
    Withheld(String),
    NotSent(Failure),
}

pub enum Verdict {
    Sent,
    Withheld,
    Failed,
    /// It has failed, because the mail server has been failing for too long.
    GivenUp,
    /// It has used an attempt, and has another after these seconds.
    Deferred(i32),
    /// It has used no attempt, and waits for the mail server. If the server saw it, it also waits
    /// these seconds.
    Held(Option<i32>),
    /// It has used no attempt, and goes next without its attachment.
    TooLarge,
}

impl Verdict {
    pub fn of(history: &AttemptHistory, outcome: &Outcome) -> Self {
        let failure = match outcome {
            Outcome::Sent => return Self::Sent,
            Outcome::Withheld(_) => return Self::Withheld,
            Outcome::NotSent(failure) => failure,
        };
        match failure.cause {
            Cause::Size => Self::TooLarge,
            Cause::MailPermanent => Self::Failed,
            Cause::MailTemporary => BACK_OFF
                .get(history.attempt as usize - 1)
                .copied()
                .map_or(Self::Failed, Self::Deferred),
            _ if history.has_waited_enough => Self::GivenUp,
            _ if failure.step.is_opening() => Self::Held(None),
            _ => Self::Held(
                HOLD_BACK_OFF.get(history.holds as usize).or(HOLD_BACK_OFF.last()).copied(),
            ),
        }
    }

    /// Returns the name that the log and the metrics use.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sent => "sent",
            Self::Withheld => "withheld",
            Self::Failed | Self::GivenUp => "failed",
            Self::Deferred(_) => "deferred",
            Self::Held(_) => "held",
            Self::TooLarge => "too_large",
        }
    }
}
