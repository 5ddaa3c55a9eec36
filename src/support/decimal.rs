//! Numbers in answers and their bounds. They never pass through a float, so every digit is kept.

use std::cmp::Ordering;

use serde_json::Number;

/// This limit applies on each side of the decimal point.
const MAX_DIGITS: i64 = 40;

/// Reads `12.50`, `-.5` or `1.2e3`, and writes it as PostgreSQL will give it back: with no exponent
/// or leading zeros.
pub fn parse(text: &str) -> Result<Number, String> {
    let not_a_number = || "Give a number, such as 12 or -0.75.".to_owned();
    let (sign, unsigned) = match text.strip_prefix('-') {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let exponent = i64::from(exponent.parse::<i32>().map_err(|_| not_a_number())?);
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let written = format!("{whole}{fraction}");
    if written.is_empty() || !written.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(not_a_number());
    }

    let digits = written.trim_start_matches('0');
    let decimals = fraction.len() as i64 - exponent;
    if decimals > MAX_DIGITS || digits.len() as i64 - decimals > MAX_DIGITS {
        return Err(format!(
            "A number has at most {MAX_DIGITS} digits on each side of the decimal point."
        ));
    }
    let plain = match usize::try_from(decimals) {
        Ok(decimals @ 1..) => {
            let padded = format!("{digits:0>width$}", width = decimals + 1);
            let (whole, fraction) = padded.split_at(padded.len() - decimals);
            format!("{whole}.{fraction}")
        }
        _ if digits.is_empty() => "0".to_owned(),
        _ => format!("{digits}{}", "0".repeat(decimals.unsigned_abs() as usize)),
    };
    let sign = if digits.is_empty() { "" } else { sign };
    format!("{sign}{plain}").parse().map_err(|_| not_a_number())
}

/// Compares two numbers that `parse` has written.
pub fn compare(left: &str, right: &str) -> Ordering {
    match (left.strip_prefix('-'), right.strip_prefix('-')) {
        (None, None) => magnitude(left).cmp(&magnitude(right)),
        (Some(left), Some(right)) => magnitude(right).cmp(&magnitude(left)),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
    }
}

/// Returns a key that sorts unsigned numbers by their size.
fn magnitude(number: &str) -> (usize, &str, &str) {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    (whole.len(), whole, fraction.trim_end_matches('0'))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn numbers_compare_as_their_values_do(
            left in (-120_i64..120, 0_u32..4),
            right in (-120_i64..120, 0_u32..4),
        ) {
            let written = |(digits, places)| parse(&format!("{digits}e-{places}")).unwrap();
            let thousandths = |(digits, places): (i64, u32)| digits * 10_i64.pow(3 - places);
            prop_assert_eq!(
                compare(written(left).as_str(), written(right).as_str()),
                thousandths(left).cmp(&thousandths(right))
            );
        }
    }

    #[test]
    fn digits_beyond_a_float_and_trailing_zeros_are_judged_exactly() {
        assert_eq!(compare("24.00000000000000000001", "24"), Ordering::Greater);
        assert_eq!(compare("24.000", "24"), Ordering::Equal);
    }
}
