//! What came of an attempt, and what follows from that for its mail.

use diesel::QueryableByName;
use diesel::sql_types::{Bool, Integer};

use super::trouble::{Cause, Trouble};

/// Seconds to wait after the first failed attempt, the second, and so on. One more failure is the last.
const BACK_OFF: [i32; 9] = [5, 30, 120, 600, 1_800, 3_600, 3 * 3_600, 6 * 3_600, 12 * 3_600];
pub const MAX_ATTEMPTS: i32 = BACK_OFF.len() as i32 + 1;
/// Seconds to wait after the server's trouble came in answer to one mail. The last is repeated.
const STEP_BACK: [i32; 10] = [0, 0, 2, 5, 10, 20, 40, 90, 240, 600];

/// What a mail has been through.
#[derive(QueryableByName)]
pub struct Record {
    /// The number of this attempt. It is counted at the claim, so that a mail which kills its worker
    /// also runs out of attempts.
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
    NotSent(Trouble),
}

pub enum Verdict {
    Sent,
    Withheld,
    Failed,
    /// It has failed, because the mail server's trouble has lasted too long.
    GivenUp,
    /// It has used an attempt, and has another after these seconds.
    Deferred(i32),
    /// It has used no attempt, and waits for the mail server. With its own seconds to wait, if the server saw it.
    Held(Option<i32>),
    /// It has used no attempt, and goes next without its attachment.
    Lightened,
}

impl Verdict {
    pub fn of(record: &Record, outcome: &Outcome) -> Self {
        let trouble = match outcome {
            Outcome::Sent => return Self::Sent,
            Outcome::Withheld(_) => return Self::Withheld,
            Outcome::NotSent(trouble) => trouble,
        };
        match trouble.cause {
            Cause::Size => Self::Lightened,
            Cause::MailForGood => Self::Failed,
            Cause::MailForNow => {
                BACK_OFF.get(record.attempt as usize - 1).copied().map_or(Self::Failed, Self::Deferred)
            }
            _ if record.has_waited_enough => Self::GivenUp,
            _ if trouble.step.is_opening() => Self::Held(None),
            _ => Self::Held(STEP_BACK.get(record.holds as usize).or(STEP_BACK.last()).copied()),
        }
    }

    /// For the log and the metrics.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sent => "sent",
            Self::Withheld => "withheld",
            Self::Failed | Self::GivenUp => "failed",
            Self::Deferred(_) => "deferred",
            Self::Held(_) => "held",
            Self::Lightened => "too_large",
        }
    }
}
