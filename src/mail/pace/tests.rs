//! Tests the pace against simulated servers, in simulated time.

use super::*;

const TICK: Duration = Duration::from_millis(10);
const ONE_MAIL: Duration = Duration::from_millis(200);

struct Run {
    seconds: f64,
    refusals: usize,
    pace: Pace,
}

/// `server` is told the time, the connections in use, and when it accepted each mail so far.
fn run(mails: usize, server: impl Fn(f64, usize, &[f64]) -> Option<(Step, Cause)>) -> Run {
    let start = Instant::now();
    let (mut now, mut pace) = (start, Pace::new(8, start));
    let (mut accepted, mut refusals, mut sending) =
        (Vec::new(), 0, Vec::<(Instant, Option<(Step, Cause)>)>::new());
    while accepted.len() < mails || !sending.is_empty() {
        let is_over = |(began, refusal): &(Instant, Option<_>)| {
            now >= *began + refusal.map_or(ONE_MAIL, |_| TICK)
        };
        while let Some(index) = sending.iter().position(is_over) {
            match sending.remove(index) {
                (began, None) => pace.sent(began),
                (_, Some((step, cause))) => {
                    pace.held(&Failure::new(step, cause, ""), 0, sending.len(), now)
                }
            }
        }
        while accepted.len() < mails
            && sending.len() < pace.connections()
            && now >= pace.next_start()
        {
            let (seconds, in_use) =
                ((now - start).as_secs_f64(), sending.iter().filter(|one| one.1.is_none()).count());
            let refusal = server(seconds, in_use, &accepted);
            match refusal {
                None => accepted.push(seconds),
                Some(_) => refusals += 1,
            }
            pace.started(now);
            sending.push((now, refusal));
        }
        now += TICK;
    }
    Run { seconds: (now - start).as_secs_f64(), refusals, pace }
}

#[test]
fn it_finds_the_number_of_connections_whether_or_not_the_server_says_why() {
    for refusal in [(Step::Message, Cause::Connections), (Step::Greeting, Cause::Server)] {
        for allowed in [1, 3, 7] {
            let run = run(1_000, |_, in_use, _| (in_use >= allowed).then_some(refusal));
            let best = 1_000.0 * ONE_MAIL.as_secs_f64() / allowed as f64;
            assert!(
                run.seconds < best * 1.05 && run.refusals < 20,
                "{allowed}: {} s, {}",
                run.seconds,
                run.refusals
            );
        }
    }
}

#[test]
fn it_finds_the_rate_of_a_fixed_or_a_sliding_period() {
    const PERIODS: usize = 60;
    for (allowed, period, refusals_in_a_period) in
        [(30, 60.0, 5), (14, 1.0, 1), (1, 1.0, 1), (5, 60.0, 10), (100, 10.0, 2)]
    {
        for slides in [false, true] {
            let run = run(PERIODS * allowed, |now, _, accepted| {
                let from =
                    if slides { now - period } else { (now / period).floor() * period - 1e-9 };
                let used = accepted.iter().rev().take_while(|at| **at > from).count();
                (used >= allowed).then_some((Step::Sender, Cause::Rate))
            });
            let case =
                format!("{allowed} in {period} s: {} s, {} refusals", run.seconds, run.refusals);
            assert!(run.seconds < PERIODS as f64 * period * 1.7, "{case}");
            assert!(run.refusals <= PERIODS * refusals_in_a_period, "{case}");
        }
    }
}

#[test]
fn it_speeds_up_again_when_the_limits_are_lifted() {
    let run = run(2_000, |now, in_use, accepted| match accepted.last() {
        _ if now > 60.0 => None,
        _ if in_use >= 1 => Some((Step::Greeting, Cause::Connections)),
        last => last.filter(|last| now - **last < 2.0).map(|_| (Step::Sender, Cause::Rate)),
    });
    assert_eq!(run.pace.connections(), 8);
    assert!(run.pace.gap() < TICK && run.seconds < 180.0, "{} s", run.seconds);
}

#[test]
fn a_long_outage_is_asked_about_seldom_and_its_end_is_noticed_soon() {
    for (refusal, longest) in
        [((Step::Connect, Cause::Server), 60.0), ((Step::Data, Cause::Quota), 300.0)]
    {
        let run = run(10, |now, _, _| (now < 7_200.0).then_some(refusal));
        assert!(run.seconds < 7_200.0 + longest + 5.0, "{} s", run.seconds);
        assert!((run.refusals as f64) < 7_200.0 / longest + 25.0, "{} refusals", run.refusals);
    }
}

#[test]
fn a_failure_that_may_be_one_mails_stops_the_others_only_when_nothing_else_goes_and_for_a_second() {
    for (cause, holds) in
        [(Cause::ServerOrRecipient, 0), (Cause::Quota, SUSPECT_HOLDS), (Cause::Rate, SUSPECT_HOLDS)]
    {
        let start = Instant::now();
        let (mut pace, later) = (Pace::new(8, start), start + Duration::from_secs(600));
        for _ in 0..3 {
            pace.sent(start);
            for _ in 1..AMBIGUOUS_FAILURES_BEFORE_PAUSE {
                pace.held(&Failure::new(Step::Recipient, cause, ""), holds, 0, start);
                assert_eq!(pace.next_start(), start);
            }
        }
        for now in [start, later] {
            pace.held(&Failure::new(Step::Recipient, cause, ""), holds, 0, now);
            assert_eq!(pace.next_start(), now + SHORTEST_PAUSE);
        }
        pace.sent(later + SHORTEST_PAUSE);
        assert_eq!((pace.failure(), pace.gap(), pace.connections()), (None, Duration::ZERO, 8));
    }
}

#[test]
fn a_mail_that_was_already_on_its_way_does_not_end_a_pause() {
    let start = Instant::now();
    let mut pace = Pace::new(8, start);
    pace.held(&Failure::new(Step::Data, Cause::Quota, ""), 0, 1, start + TICK);
    pace.sent(start);
    pace.skipped(start, start + TICK);
    assert_eq!(
        (pace.failure(), pace.next_start()),
        (Some(Cause::Quota), start + TICK + SHORTEST_PAUSE)
    );
}
