//! The fields of a cron expression as they are written. Whatever is not understood here is left for
//! croner to judge.

pub struct Field {
    /// This is the word for one value, such as "minute".
    pub unit: &'static str,
    /// This is the word for the period in which the values repeat, such as "hour".
    pub within: &'static str,
    pub first: u16,
    pub size: u16,
    /// The first name stands for the value `first`.
    names: &'static [&'static str],
}

// These are indexes into `FIELDS` and into `Expression::fields`.
pub const MINUTE: usize = 1;
pub const HOUR: usize = 2;
pub const DAY: usize = 3;
pub const WEEKDAY: usize = 5;

pub const FIELDS: [Field; 6] = [
    Field { unit: "second", within: "minute", first: 0, size: 60, names: &[] },
    Field { unit: "minute", within: "hour", first: 0, size: 60, names: &[] },
    Field { unit: "hour", within: "day", first: 0, size: 24, names: &[] },
    Field { unit: "day", within: "month", first: 1, size: 31, names: &[] },
    Field {
        unit: "month",
        within: "year",
        first: 1,
        size: 12,
        names: &[
            "JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC",
        ],
    },
    Field {
        unit: "weekday",
        within: "week",
        first: 0,
        size: 7,
        names: &["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"],
    },
];

/// A range, or anything with a step: `9-17`, `*/5`, `FRI-MON#2`.
pub struct Range<'a> {
    pub start: u16,
    /// It is `None` if the range runs to the end of the field.
    pub end: Option<u16>,
    pub step: u16,
    /// This is the text after a `#`.
    nth: Option<&'a str>,
}

impl Field {
    /// Returns `None` for a single value, a plain `*` or anything that is not understood.
    pub fn range<'a>(&self, entry: &'a str) -> Option<Range<'a>> {
        let (entry, nth) =
            entry.split_once('#').map_or((entry, None), |(entry, nth)| (entry, Some(nth)));
        let (bounds, step) =
            entry.split_once('/').map_or((entry, None), |(bounds, step)| (bounds, Some(step)));
        let (start, end) = match bounds.split_once('-') {
            // croner reads SUN as 7 at the end of a range.
            Some((start, "SUN")) if self.size == 7 && start != "SUN" => {
                (self.value(start)?, Some(7))
            }
            Some((start, end)) => (self.value(start)?, Some(self.value(end)?)),
            None if step.is_none() => return None,
            None if matches!(bounds, "*" | "?" | "") => (self.first, None),
            None => (self.value(bounds)?, None),
        };
        let step = step.map_or(Some(1), number).filter(|step| *step > 0)?;
        Some(Range { start, end, step, nth })
    }

    /// Returns the distance from a range's start to its end.
    pub fn length(&self, range: &Range) -> u16 {
        match range.end {
            Some(end) if range.wraps() => end + self.size - range.start,
            Some(end) => end - range.start,
            None => self.last() - range.start,
        }
    }

    /// Rewrites a wrapping range such as `22-2` as `22,23,0,1,2`. Returns `None` for any other
    /// entry.
    pub fn expand_wrapping(&self, entry: &str) -> Option<String> {
        let range = self.range(entry).filter(Range::wraps)?;
        let nth = range.nth.map(|nth| format!("#{nth}")).unwrap_or_default();
        let value = |distance| {
            format!("{}{nth}", (range.start - self.first + distance) % self.size + self.first)
        };
        let distances = (0..=self.length(&range)).step_by(range.step.into());
        Some(distances.map(value).collect::<Vec<_>>().join(","))
    }

    fn value(&self, text: &str) -> Option<u16> {
        let named =
            self.names.iter().position(|name| *name == text).map(|index| self.first + index as u16);
        named.or_else(|| number(text)).filter(|value| (self.first..=self.last()).contains(value))
    }

    fn last(&self) -> u16 {
        // Sunday is also 7.
        if self.size == 7 { 7 } else { self.first + self.size - 1 }
    }
}

impl Range<'_> {
    pub fn wraps(&self) -> bool {
        self.end.is_some_and(|end| end < self.start)
    }
}

/// Yields the entries of a field's list. A weekday field may start with a `+`, which is no part of
/// them.
pub fn entries(field: &str) -> impl Iterator<Item = &str> {
    field.strip_prefix('+').unwrap_or(field).split(',')
}

/// Parses digits only. Rust's own parser would also accept a leading `+`.
pub fn number(text: &str) -> Option<u16> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

#[cfg(test)]
mod tests;
