//! A cron expression, with two things that croner lacks: ranges that wrap round, and days counted from a month's end.

use chrono::{Datelike, NaiveDate};
use croner::parser::{CronParser, FixedTimeRule, Year};
use croner::{Cron, CronComponent, CronError, Weekday};

use super::cron_fields::{DAY, FIELDS, entries, number};
use crate::support::error::{Error, Result};

const MAX_CRON_CHARS: usize = 500;
const MONTH_LENGTHS: [u16; 4] = [28, 29, 30, 31];

pub struct Expression {
    /// As written, in capitals and with seconds. None for a name such as `@daily`.
    pub fields: Vec<String>,
    /// It has each day that an `L-n` is in any month, so only `fires_on` is exact.
    pub cron: Cron,
    pub before_last: Vec<BeforeLast>,
    /// The days of the month other than those of `before_last`, if there are any.
    pub other_days: Option<CronComponent>,
    /// One for each of `MONTH_LENGTHS`, where there is an `L-n`.
    by_month_length: Vec<Cron>,
}

/// `L-2`, or `L-2W` for the weekday nearest to that day.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct BeforeLast {
    pub days: u16,
    pub nearest_weekday: bool,
}

impl BeforeLast {
    fn parse(entry: &str) -> Result<Option<Self>> {
        let Some(rest) = entry.strip_prefix("L-") else { return Ok(None) };
        let days = number(rest.strip_suffix('W').unwrap_or(rest)).filter(|days| *days <= 30);
        let days = days.ok_or_else(|| unreadable(format!("L- takes 0 to 30 days, as in L-2, and not {entry}.")))?;
        Ok(Some(Self { days, nearest_weekday: rest.ends_with('W') }))
    }

    /// In a month that is too short for it, a day that this month lacks.
    fn in_month_of(self, length: u16) -> String {
        let day = if self.days < length { length - self.days } else { 31 };
        format!("{day}{}", if self.nearest_weekday { "W" } else { "" })
    }
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self> {
        if text.len() > MAX_CRON_CHARS {
            return Err(refusal(format!("A cron expression has at most {MAX_CRON_CHARS} characters.")));
        }
        if text.trim_start().starts_with('@') {
            return Ok(Self::plain(Vec::new(), read(text)?));
        }
        let mut fields: Vec<_> = text.split_whitespace().map(str::to_uppercase).collect();
        match fields.len() {
            5 => fields.insert(0, "0".to_owned()),
            6 => {}
            count => {
                return Err(refusal(format!(
                    "A cron expression has five fields (minute, hour, day, month, weekday), or six with seconds \
                     first. This one has {count}."
                )));
            }
        }
        let parsed = fields[DAY].split(',').map(|entry| Ok((entry, BeforeLast::parse(entry)?)));
        let days = parsed.collect::<Result<Vec<_>>>()?;
        let mut before_last: Vec<_> = days.iter().filter_map(|(_, day)| *day).collect();
        if before_last.is_empty() {
            let cron = read_with_days(&fields, &fields[DAY])?;
            return Ok(Self::plain(fields, cron));
        }
        before_last.sort_unstable();
        before_last.dedup();

        let days_by_length = MONTH_LENGTHS.map(|length| {
            let in_month = days.iter().map(|(entry, day)| day.map_or(entry.to_string(), |day| day.in_month_of(length)));
            in_month.collect::<Vec<_>>().join(",")
        });
        let others: Vec<_> = days.iter().filter(|(_, day)| day.is_none()).map(|(entry, _)| *entry).collect();
        let others = (!others.is_empty()).then(|| read_with_days(&fields, &others.join(","))).transpose()?;
        Ok(Self {
            cron: read_with_days(&fields, &days_by_length.join(","))?,
            by_month_length: days_by_length.iter().map(|days| read_with_days(&fields, days)).collect::<Result<_>>()?,
            other_days: others.map(|cron| cron.pattern.days),
            before_last,
            fields,
        })
    }

    fn plain(fields: Vec<String>, cron: Cron) -> Self {
        let other_days = Some(cron.pattern.days.clone());
        Self { fields, cron, before_last: Vec::new(), other_days, by_month_length: Vec::new() }
    }

    pub fn fires_on(&self, day: NaiveDate) -> bool {
        let pattern =
            &self.by_month_length.get(usize::from(day.num_days_in_month()) - 28).unwrap_or(&self.cron).pattern;
        let weekday = Weekday::from_days_from_sunday(day.weekday().num_days_from_sunday());
        pattern.month_match(day.month()).unwrap_or(false)
            && pattern.day_match(day.year(), day.month(), day.day(), weekday).unwrap_or(false)
    }
}

fn read_with_days(fields: &[String], days: &str) -> Result<Cron> {
    let unwrapped = fields.iter().zip(&FIELDS).enumerate().map(|(place, (text, field))| {
        let text = if place == DAY { days } else { text };
        let list = entries(text).map(|entry| field.unwrapped(entry).unwrap_or_else(|| entry.to_owned()));
        format!("{}{}", if text.starts_with('+') { "+" } else { "" }, list.collect::<Vec<_>>().join(","))
    });
    let mut cron = read(&unwrapped.collect::<Vec<_>>().join(" "))?;

    // croner fires in both passes of a repeated hour only where it saw a `*` or a step. A field that has every value
    // is a `*` however it is spelled, and the step of an unwrapped range is still a step.
    let times = [&mut cron.pattern.seconds, &mut cron.pattern.minutes, &mut cron.pattern.hours];
    for ((component, text), field) in times.into_iter().zip(fields).zip(&FIELDS) {
        let has_step = entries(text).filter_map(|entry| field.range(entry)).any(|range| range.step > 1);
        component.from_wildcard |= has_step || component.values().len() == usize::from(field.size);
    }
    Ok(cron)
}

fn read(text: &str) -> Result<Cron> {
    let parser =
        CronParser::builder().year(Year::Disallowed).sloppy_ranges(true).fixed_time_rule(FixedTimeRule::NoWildcard);
    parser.build().parse(text).map_err(|error| match error {
        CronError::InvalidPattern(cause) | CronError::IllegalCharacters(cause) | CronError::ComponentError(cause) => {
            unreadable(cause)
        }
        other => unreadable(other.to_string()),
    })
}

fn unreadable(cause: String) -> Error {
    refusal(format!("The cron expression cannot be read: {cause}"))
}

pub fn refusal(message: impl Into<String>) -> Error {
    Error::bad_input("cron", message.into())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_range_wraps_round_in_every_field() {
        let values = |cron: Cron| {
            let croner::CronPattern { seconds, minutes, hours, days, months, days_of_week, .. } = cron.pattern;
            let second_of_month = days_of_week.get_set_values(1 << 2);
            ([seconds, minutes, hours, days, months, days_of_week].map(|field| field.values()), second_of_month)
        };
        for (wrapping, listed) in [
            ("58-1 50-10/10 22-2 30-2 nov-feb fri-mon", "58,59,0,1 50,0,10 22,23,0,1,2 30,31,1,2 11,12,1,2 5,6,0,1"),
            ("0 12,21-5/4 29-3/2 10-4/3 5-2/2", "0 12,21,1,5 29,31,2 10,1,4 5,0,2"),
            ("0 8 1 * +7-1", "0 8 1 * +0,1"),
            ("0 8 * * 6-0", "0 8 * * 6,0"),
            ("0 8 * * 7-0", "0 8 * * 0"),
            ("0 8 * * SAT-MON#2", "0 8 * * 6#2,0#2,1#2"),
        ] {
            assert_eq!(values(Expression::parse(wrapping).unwrap().cron), values(read(listed).unwrap()), "{wrapping}");
        }
        for wrong in ["0 24-2 * * *", "0 22-2/0 * * *", "0 8 5-0 * *", "0 8 * * 8-1", "0 FRI-MON * * *", "0 8 L-31 * *"]
        {
            assert!(Expression::parse(wrong).is_err(), "{wrong}");
        }
    }

    const ENTRY: &str = r"\*|\?|[1-7]|[1-7]-[1-7]|[*1-7]?/[1-3]|[1-3]-[3-7]/[1-3]";

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2_000, failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn what_croner_reads_keeps_its_meaning(
            times in r"((\*|[0-9]|[0-4]-[4-9]|[*0-9]?/[1-9]) ){2,3}",
            day in proptest::string::string_regex(&format!("({ENTRY}|L|lw|15W)(,({ENTRY}|L))?")).unwrap(),
            month in r"\*|[1-9]|jan-MAR|FEB/2|1,dec",
            weekday in proptest::string::string_regex(&format!(
                r"\+?({ENTRY}|0|(sun|FRI|0|7)-SUN(/2)?|5L|friL|1#2|1-3#L)(,({ENTRY}))?"
            )).unwrap(),
        ) {
            let text = format!("{times}{day} {month} {weekday}");
            if let Ok(theirs) = read(&text) {
                let ours = Expression::parse(&text).unwrap();
                let times = |cron: &Cron| [&cron.pattern.seconds, &cron.pattern.minutes, &cron.pattern.hours].map(CronComponent::values);
                prop_assert_eq!(times(&ours.cron), times(&theirs));
                prop_assert_eq!(&ours.cron.pattern.days, &theirs.pattern.days);
                prop_assert_eq!(&ours.cron.pattern.months, &theirs.pattern.months);
                prop_assert_eq!(&ours.cron.pattern.days_of_week, &theirs.pattern.days_of_week);
                prop_assert_eq!(ours.cron.describe(), theirs.describe());
            }
        }
    }
}
