//! How many connections and how many mails a second the mail server allows, found by trying. No I/O and no clock.

use std::time::{Duration, Instant};

use super::trouble::{Cause, Step, Trouble};

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// Asking again and again can get an account locked.
const LONGEST_PAUSE_WHEN_REFUSED: Duration = Duration::from_secs(300);
/// One mail at a time tries whether a pause can end. If it hangs for this long, another may.
const TRIAL_LIMIT: Duration = Duration::from_secs(30);
/// Trouble that no mail has met for this long is over. It is longer than a held mail's longest wait.
const TROUBLE_KEPT: Duration = Duration::from_secs(900);
/// A lower rate is kept by pausing, so that one bad minute cannot slow the hour after it.
const LONGEST_GAP: Duration = Duration::from_secs(5);
/// A measured gap shrinks by about this share over as many mails as it was measured from.
const SHRINK_IN_A_ROUND: f64 = 0.25;
/// After those the limit seems to be gone, and it shrinks by this share with each mail.
const FASTEST_SHRINK: f64 = 0.05;
const GAP_KEPT: Duration = Duration::from_secs(60);
/// How many mails must go before one more connection is tried. It doubles each time that is refused.
const LEAST_PATIENCE: u32 = 8;
const MOST_PATIENCE: u32 = 256;
/// A mail that has met the server's trouble this often may be its only cause.
const SUSPECT_HOLDS: i32 = 2;
/// Trouble that may be one mail's alone pauses the sender once it has come this often with no mail going in between.
const DOUBTS_BEFORE_A_PAUSE: u32 = 8;

pub struct Pace {
    most_connections: usize,
    connections: usize,
    patience: u32,
    sent_since_change: u32,
    last_change_was_up: bool,
    /// From the start of one mail to the start of the next.
    gap: Duration,
    measured_from: u32,
    last_start: Instant,
    /// The mails that have gone since the last pause or idle time, and when the first of them began.
    round: Option<(u32, Instant)>,
    doubts: u32,
    pause: Option<Pause>,
}

/// It lasts until a mail goes, though one may be tried at `until`.
struct Pause {
    cause: Cause,
    step: Step,
    since: Instant,
    until: Instant,
    /// Whether its length tells the server's rate.
    tells_rate: bool,
}

impl Pace {
    pub fn new(most_connections: usize, now: Instant) -> Self {
        Self {
            most_connections,
            connections: most_connections,
            patience: LEAST_PATIENCE,
            sent_since_change: 0,
            last_change_was_up: false,
            gap: Duration::ZERO,
            measured_from: 0,
            last_start: now,
            round: None,
            doubts: 0,
            pause: None,
        }
    }

    pub fn connections(&self) -> usize {
        self.connections
    }

    pub fn gap(&self) -> Duration {
        self.gap
    }

    /// The trouble that no mail has got past yet.
    pub fn trouble(&self) -> Option<Cause> {
        self.pause.as_ref().map(|pause| pause.cause)
    }

    /// When the next mail may start, given a free connection.
    pub fn next_start(&self) -> Instant {
        self.pause.as_ref().map_or(self.last_start + self.gap, |pause| pause.until)
    }

    pub fn started(&mut self, now: Instant) {
        self.last_start = now;
        if let Some(pause) = &mut self.pause {
            pause.until = now + TRIAL_LIMIT;
        }
    }

    /// No mail is due, and none is on its way.
    pub fn idle(&mut self, now: Instant) {
        self.pause.take_if(|pause| now > pause.until + TROUBLE_KEPT);
        if self.pause.is_none() {
            self.round = None;
        }
        if now > self.last_start + GAP_KEPT {
            self.gap = Duration::ZERO;
        }
    }

    pub fn sent(&mut self, began: Instant) {
        self.doubts = 0;
        // A mail that was on its way before the trouble does not show that it is over.
        if let Some(pause) = self.pause.take_if(|pause| began >= pause.since)
            && let Some((mails, since)) = self.round.take()
            && pause.tells_rate
        {
            (self.gap, self.measured_from) = (((began - since) / mails).min(LONGEST_GAP), mails);
        }
        let (mails, _) = self.round.get_or_insert((0, began));
        *mails += 1;
        let shrink = if *mails <= self.measured_from { SHRINK_IN_A_ROUND / f64::from(self.measured_from) } else { 1.0 };
        self.gap = self.gap.mul_f64(1.0 - shrink.min(FASTEST_SHRINK));

        self.sent_since_change += 1;
        if self.sent_since_change >= self.patience {
            if self.last_change_was_up {
                self.patience = LEAST_PATIENCE;
            }
            self.connections = self.most_connections.min(self.connections + 1);
            (self.sent_since_change, self.last_change_was_up) = (0, true);
        }
    }

    /// A connection was opened, and the mail did not go for a reason of its own.
    pub fn passed_over(&mut self, began: Instant, now: Instant) {
        self.pause.take_if(|pause| began >= pause.since && pause.step.is_opening());
        if let Some(pause) = self.pause.as_mut().filter(|pause| began >= pause.since) {
            pause.until = now;
        }
    }

    /// A mail that was held `holds` times before met trouble with the server, while `others` connections were open.
    pub fn held(&mut self, trouble: &Trouble, holds: i32, others: usize, now: Instant) {
        // Some servers turn a connection too many away without saying why.
        if trouble.cause == Cause::Connections || trouble.step.is_opening() && others > 0 {
            if self.last_change_was_up {
                self.patience = MOST_PATIENCE.min(self.patience * 2);
            }
            self.connections = self.connections.min(others).max(1);
            (self.sent_since_change, self.last_change_was_up) = (0, false);
            if others > 0 && self.pause.is_none() {
                return;
            }
        }

        let is_suspect = !trouble.step.is_opening() && holds >= SUSPECT_HOLDS;
        // Such a mail waits by itself, so that the others need not.
        let is_in_doubt = is_suspect || trouble.cause == Cause::ServerOrRecipient;
        self.doubts = self.doubts.saturating_add(is_in_doubt.into());
        if is_in_doubt && self.pause.is_none() && self.doubts < DOUBTS_BEFORE_A_PAUSE {
            return;
        }
        let is_refusal = trouble.step == Step::Token || trouble.reply_code.is_some_and(|code| code >= 500);
        let longest = match trouble.cause {
            _ if is_in_doubt => SHORTEST_PAUSE,
            Cause::Quota => LONGEST_PAUSE_WHEN_REFUSED,
            Cause::Server if is_refusal => LONGEST_PAUSE_WHEN_REFUSED,
            _ => LONGEST_PAUSE,
        };
        let since = self.pause.as_ref().map_or(now, |pause| pause.since);
        let tells_rate =
            trouble.cause == Cause::Rate && self.pause.as_ref().map_or(!is_suspect, |pause| pause.tells_rate);
        // So the wait is never more than half as long again as the trouble.
        let until = now + ((now - since) / 2).clamp(SHORTEST_PAUSE, longest);
        self.pause = Some(Pause { cause: trouble.cause, step: trouble.step, since, until, tells_rate });
    }
}

#[cfg(test)]
mod tests;
