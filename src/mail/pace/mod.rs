//! Finds by trying how many connections, and how many mails a second, the mail server allows.
//!
//! It does no I/O and reads no clock.

use std::time::{Duration, Instant};

use super::failure::{Cause, Failure, Step};

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// Asking again and again can get an account locked.
const LONGEST_PAUSE_WHEN_REFUSED: Duration = Duration::from_secs(300);
/// One mail at a time probes whether a pause can end. If it hangs for this long, another may.
const PROBE_TIMEOUT: Duration = Duration::from_secs(30);
/// A failure that no mail has met for this long is over. This is longer than a held mail's longest
/// wait.
const FAILURE_EXPIRY: Duration = Duration::from_secs(900);
/// A lower rate is kept by pausing, so that one bad minute cannot slow the hour after it.
const LONGEST_GAP: Duration = Duration::from_secs(5);
/// A measured gap shrinks by about this share over as many mails as it was measured from.
const SHRINK_IN_A_STREAK: f64 = 0.25;
/// After those the limit seems to be gone, and it shrinks by this share with each mail.
const FASTEST_SHRINK: f64 = 0.05;
const GAP_EXPIRY: Duration = Duration::from_secs(60);
/// How many mails must go before one more connection is tried. It doubles each time that is
/// refused.
const MIN_MAILS_BEFORE_INCREASE: u32 = 8;
const MAX_MAILS_BEFORE_INCREASE: u32 = 256;
/// A mail that has met a server failure this often may be its only cause.
const SUSPECT_HOLDS: i32 = 2;
/// A failure that may be one mail's alone pauses the sender once it has come this often with no
/// mail sent between.
const AMBIGUOUS_FAILURES_BEFORE_PAUSE: u32 = 8;

pub struct Pace {
    max_connections: usize,
    connections: usize,
    mails_before_increase: u32,
    sent_since_change: u32,
    last_change_was_up: bool,
    /// The time from the start of one mail to the start of the next.
    gap: Duration,
    measured_from: u32,
    last_start: Instant,
    /// The mails that have gone since the last pause or idle time, and when the first of them
    /// began.
    streak: Option<(u32, Instant)>,
    ambiguous_failures: u32,
    pause: Option<Pause>,
}

/// A pause lasts until a mail goes, though one may be tried at `until`.
struct Pause {
    cause: Cause,
    step: Step,
    since: Instant,
    until: Instant,
    /// Whether its length tells the server's rate.
    tells_rate: bool,
}

impl Pace {
    pub fn new(max_connections: usize, now: Instant) -> Self {
        Self {
            max_connections,
            connections: max_connections,
            mails_before_increase: MIN_MAILS_BEFORE_INCREASE,
            sent_since_change: 0,
            last_change_was_up: false,
            gap: Duration::ZERO,
            measured_from: 0,
            last_start: now,
            streak: None,
            ambiguous_failures: 0,
            pause: None,
        }
    }

    pub fn connections(&self) -> usize {
        self.connections
    }

    pub fn gap(&self) -> Duration {
        self.gap
    }

    /// Returns the cause of the current pause, if there is one.
    pub fn failure(&self) -> Option<Cause> {
        self.pause.as_ref().map(|pause| pause.cause)
    }

    /// Returns when the next mail may start, given a free connection.
    pub fn next_start(&self) -> Instant {
        self.pause.as_ref().map_or(self.last_start + self.gap, |pause| pause.until)
    }

    pub fn started(&mut self, now: Instant) {
        self.last_start = now;
        if let Some(pause) = &mut self.pause {
            pause.until = now + PROBE_TIMEOUT;
        }
    }

    /// Records that no mail is due and none is on its way.
    pub fn idle(&mut self, now: Instant) {
        self.pause.take_if(|pause| now > pause.until + FAILURE_EXPIRY);
        if self.pause.is_none() {
            self.streak = None;
        }
        if now > self.last_start + GAP_EXPIRY {
            self.gap = Duration::ZERO;
        }
    }

    pub fn sent(&mut self, began: Instant) {
        self.ambiguous_failures = 0;
        // A mail that was on its way before the failure does not show that the failure is over.
        if let Some(pause) = self.pause.take_if(|pause| began >= pause.since)
            && let Some((mails, since)) = self.streak.take()
            && pause.tells_rate
        {
            (self.gap, self.measured_from) = (((began - since) / mails).min(LONGEST_GAP), mails);
        }
        let (mails, _) = self.streak.get_or_insert((0, began));
        *mails += 1;
        let shrink = if *mails <= self.measured_from {
            SHRINK_IN_A_STREAK / f64::from(self.measured_from)
        } else {
            1.0
        };
        self.gap = self.gap.mul_f64(1.0 - shrink.min(FASTEST_SHRINK));

        self.sent_since_change += 1;
        if self.sent_since_change >= self.mails_before_increase {
            if self.last_change_was_up {
                self.mails_before_increase = MIN_MAILS_BEFORE_INCREASE;
            }
            self.connections = self.max_connections.min(self.connections + 1);
            (self.sent_since_change, self.last_change_was_up) = (0, true);
        }
    }

    /// Records that a connection was opened, but the mail did not go for a reason of its own.
    pub fn skipped(&mut self, began: Instant, now: Instant) {
        self.pause.take_if(|pause| began >= pause.since && pause.step.is_opening());
        if let Some(pause) = self.pause.as_mut().filter(|pause| began >= pause.since) {
            pause.until = now;
        }
    }

    /// Records a server failure, met by a mail with `holds` earlier holds while `others`
    /// connections were open.
    pub fn held(&mut self, failure: &Failure, holds: i32, others: usize, now: Instant) {
        // Some servers turn a connection too many away without saying why.
        if failure.cause == Cause::Connections || failure.step.is_opening() && others > 0 {
            if self.last_change_was_up {
                self.mails_before_increase =
                    MAX_MAILS_BEFORE_INCREASE.min(self.mails_before_increase * 2);
            }
            self.connections = self.connections.min(others).max(1);
            (self.sent_since_change, self.last_change_was_up) = (0, false);
            if others > 0 && self.pause.is_none() {
                return;
            }
        }

        let is_suspect = !failure.step.is_opening() && holds >= SUSPECT_HOLDS;
        // Such a mail waits by itself, so that the others need not.
        let is_ambiguous = is_suspect || failure.cause == Cause::ServerOrRecipient;
        self.ambiguous_failures = self.ambiguous_failures.saturating_add(is_ambiguous.into());
        if is_ambiguous
            && self.pause.is_none()
            && self.ambiguous_failures < AMBIGUOUS_FAILURES_BEFORE_PAUSE
        {
            return;
        }
        let is_refusal =
            failure.step == Step::Token || failure.reply_code.is_some_and(|code| code >= 500);
        let longest = match failure.cause {
            _ if is_ambiguous => SHORTEST_PAUSE,
            Cause::Quota => LONGEST_PAUSE_WHEN_REFUSED,
            Cause::Server if is_refusal => LONGEST_PAUSE_WHEN_REFUSED,
            _ => LONGEST_PAUSE,
        };
        let since = self.pause.as_ref().map_or(now, |pause| pause.since);
        let tells_rate = failure.cause == Cause::Rate
            && self.pause.as_ref().map_or(!is_suspect, |pause| pause.tells_rate);
        // This keeps the whole wait within one and a half times the length of the failure.
        let until = now + ((now - since) / 2).clamp(SHORTEST_PAUSE, longest);
        self.pause =
            Some(Pause { cause: failure.cause, step: failure.step, since, until, tells_rate });
    }
}

#[cfg(test)]
mod tests;
