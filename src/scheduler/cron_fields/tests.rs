//! Tests of reading the fields of a cron expression.

use super::*;

#[test]
fn a_range_is_read_with_its_bounds_and_step() {
    for (field, entry, expected) in [
        (HOUR, "9-17", Some((9, Some(17), 1))),
        (HOUR, "22-2/2", Some((22, Some(2), 2))),
        (MINUTE, "*/5", Some((0, None, 5))),
        (MINUTE, "10/5", Some((10, None, 5))),
        (DAY, "/2", Some((1, None, 2))),
        (WEEKDAY, "FRI-MON#2", Some((5, Some(1), 1))),
        (WEEKDAY, "FRI-SUN", Some((5, Some(7), 1))),
        (WEEKDAY, "SUN-SUN", Some((0, Some(0), 1))),
        (HOUR, "8", None),
        (HOUR, "*", None),
        (HOUR, "9-24", None),
        (HOUR, "*/0", None),
        (HOUR, "+9-17", None),
        (HOUR, "MON-FRI", None),
        (DAY, "0-5", None),
        (DAY, "L-2", None),
    ] {
        let found = FIELDS[field].range(entry).map(|range| (range.start, range.end, range.step));
        assert_eq!(found, expected, "{entry}");
    }
}

#[test]
fn every_wrapping_range_expands_to_the_values_from_its_start_round_to_its_end() {
    for field in &FIELDS {
        let last = field.first + field.size - 1;
        for start in field.first..=last {
            for (end, step) in (field.first..start).flat_map(|end| [(end, 1), (end, 2), (end, 7)]) {
                let values = (start..=last).chain(field.first..=end).step_by(step);
                let expected: Vec<_> = values.map(|value| value.to_string()).collect();
                let entry = format!("{start}-{end}/{step}");
                assert_eq!(
                    field.expand_wrapping(&entry),
                    Some(expected.join(",")),
                    "{}: {entry}",
                    field.unit
                );
            }
        }
    }
}

#[test]
fn each_weekday_of_a_wrapping_range_keeps_its_week_of_the_month() {
    assert_eq!(FIELDS[WEEKDAY].expand_wrapping("SAT-MON#2").unwrap(), "6#2,0#2,1#2");
}

#[test]
fn an_entry_that_does_not_wrap_is_not_expanded() {
    for entry in ["8", "8-8", "9-17", "*/5", "20/5", "24-2"] {
        assert_eq!(FIELDS[HOUR].expand_wrapping(entry), None, "{entry}");
    }
}

#[test]
fn a_leading_plus_is_no_part_of_the_first_entry() {
    assert_eq!(Vec::from_iter(entries("+MON,3-5")), ["MON", "3-5"]);
}
