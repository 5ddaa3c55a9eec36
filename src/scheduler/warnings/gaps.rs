//! The warning about days whose forms are in no run's period.

use chrono::{Days, NaiveDate, Weekday};

use crate::reports::{Period, PeriodSource};
use crate::scheduler::expression::Expression;
use crate::scheduler::timetable::{CALENDAR_CYCLE_DAYS, Timetable};

/// Every length of a month and of a year comes up in this time.
const DAYS_AHEAD: Days = Days::new(4 * 366);
/// These periods have ended when a run starts. The shortest comes first.
const PAST_PERIODS: [Period; 5] = [
    Period::Yesterday,
    Period::Previous7Days,
    Period::LastWeek,
    Period::Previous30Days,
    Period::LastMonth,
];

struct Gap {
    first: NaiveDate,
    last: NaiveDate,
    /// It is true if the gap starts only with the last run of its first day.
    after_run: bool,
}

pub fn warning(
    timetable: &Timetable,
    period: Period,
    source: &PeriodSource,
    today: NaiveDate,
    first_day_of_week: Weekday,
) -> Option<String> {
    let (days, expression) = (run_days(timetable, today), timetable.expression());
    let Gap { first, last, after_run } = first_gap(&days, period, first_day_of_week)?;
    // The time of a run divides a day only by when its forms were submitted.
    let when = match (after_run && source.is_submission(), first == last) {
        (true, true) => format!("on {first} after {}", last_time(expression)),
        (true, false) => format!("from {} on {first} to the end of {last}", last_time(expression)),
        (false, true) => format!("on {first}"),
        (false, false) => format!("from {first} to {last}"),
    };
    let closest = match period {
        Period::Last7Days => Some(Period::Previous7Days),
        Period::Last30Days => Some(Period::Previous30Days),
        Period::ThisMonth | Period::ThisYear => Some(Period::LastMonth),
        _ => None,
    };
    let mut candidates = closest.into_iter().chain(PAST_PERIODS);
    let advice =
        match candidates.find(|other| first_gap(&days, *other, first_day_of_week).is_none()) {
            Some(other) => format!("sinceLastRun or {} leaves none", other.as_str()),
            None => "sinceLastRun leaves none".to_owned(),
        };
    let forms = if source.is_submission() {
        format!("forms submitted {when} are")
    } else {
        format!("forms with a \"{}\" {when} can be", source.label)
    };
    let period = period.as_str();
    Some(format!("The period {period} leaves gaps between runs, so {forms} in no file; {advice}."))
}

/// Returns the days on which the timetable fires, from today on. There are at least two, however
/// seldom it fires.
fn run_days(timetable: &Timetable, today: NaiveDate) -> Vec<NaiveDate> {
    let today = timetable.weeks().map_or(today, |weeks| weeks.first_day().max(today));
    let mut days = Vec::new();
    for day in
        today.iter_days().take(2 * CALENDAR_CYCLE_DAYS).filter(|day| timetable.fires_on(*day))
    {
        days.push(day);
        if days.len() >= 2 && day > today + DAYS_AHEAD {
            break;
        }
    }
    days
}

/// A period never moves back, so what two runs in a row both leave out is in no other.
fn first_gap(days: &[NaiveDate], period: Period, first_day_of_week: Weekday) -> Option<Gap> {
    days.windows(2).find_map(|pair| {
        let (covered_to, next_from) =
            (period.days(pair[0], first_day_of_week).1, period.days(pair[1], first_day_of_week).0);
        // A run cannot hold what is submitted after it.
        let after_run = covered_to >= pair[0];
        let first = if after_run { pair[0] } else { covered_to.succ_opt()? };
        (first < next_from).then_some(Gap { first, last: next_from.pred_opt()?, after_run })
    })
}

/// Formats the time of a day's last run.
fn last_time(expression: &Expression) -> String {
    match expression.times().map(|values| values.last().copied().unwrap_or(0)) {
        [hour, minute, 0] => format!("{hour:02}:{minute:02}"),
        [hour, minute, second] => format!("{hour:02}:{minute:02}:{second:02}"),
    }
}

#[cfg(test)]
mod tests;
