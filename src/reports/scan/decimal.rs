//! Exact arithmetic that gives the same digits as PostgreSQL's `numeric`.
//!
//! An answer can have 80 digits, which no fixed-size type holds. Nearly all fit in 128 bits, and
//! need no allocation.

use std::cmp::Ordering;

use num_bigint::BigInt;

const MIN_AVERAGE_PLACES: u32 = 6;

#[derive(Clone, Debug)]
pub struct Decimal {
    /// This is the number without its decimal point.
    digits: Digits,
    places: u32,
}

#[derive(Clone, Debug)]
enum Digits {
    Small(i128),
    Large(Box<BigInt>),
}

impl Decimal {
    #[inline]
    pub fn new(digits: i64, places: u32) -> Self {
        Self { digits: Digits::Small(digits.into()), places }
    }

    fn large(digits: BigInt, places: u32) -> Self {
        let digits =
            i128::try_from(&digits).map_or_else(|_| Digits::Large(digits.into()), Digits::Small);
        Self { digits, places }
    }

    /// Reads a number as PostgreSQL prints it.
    pub fn parse(text: &str) -> Option<Self> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let (digits, places) = ([whole, fraction].concat(), fraction.len() as u32);
        match digits.parse() {
            Ok(small) => Some(Self::new(small, places)),
            Err(_) => Some(Self::large(digits.parse().ok()?, places)),
        }
    }

    /// Returns the arguments of `new`, if the number is small enough for it.
    pub fn parts(&self) -> Option<(i64, u32)> {
        Some((self.small_with(self.places)?.try_into().ok()?, self.places))
    }

    pub fn places(&self) -> u32 {
        self.places
    }

    /// The sum has as many decimal places as the more precise of the two.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        if let (Digits::Small(own), Digits::Small(added)) = (&mut self.digits, &other.digits)
            && self.places == other.places
            && let Some(sum) = own.checked_add(*added)
        {
            *own = sum;
        } else {
            self.add_aligned(other);
        }
    }

    fn add_aligned(&mut self, other: &Self) {
        let places = self.places.max(other.places);
        let small = self.small_with(places).zip(other.small_with(places));
        *self = match small.and_then(|(own, other)| own.checked_add(other)) {
            Some(sum) => Self { digits: Digits::Small(sum), places },
            None => Self::large(self.large_with(places) + other.large_with(places), places),
        };
    }

    /// Compares by value, so 8.5 equals 8.50.
    pub fn compare(&self, other: &Self) -> Ordering {
        let places = self.places.max(other.places);
        match self.small_with(places).zip(other.small_with(places)) {
            Some((own, other)) => own.cmp(&other),
            None => self.large_with(places).cmp(&other.large_with(places)),
        }
    }

    /// Divides a sum by a positive count. Halves round away from zero, and trailing zeros go.
    pub fn average(&self, count: i64) -> Self {
        let mut places = MIN_AVERAGE_PLACES.max(self.places + 2);
        let doubled = self.large_with(places) * 2;
        let half = if doubled < BigInt::ZERO { -count } else { count };
        let mut digits: BigInt = (doubled + half) / (2 * count);
        while places > 0 && &digits % 10 == BigInt::ZERO {
            digits /= 10;
            places -= 1;
        }
        Self::large(digits, places)
    }

    fn small_with(&self, places: u32) -> Option<i128> {
        match self.digits {
            Digits::Small(digits) if places == self.places => Some(digits),
            Digits::Small(digits) => digits.checked_mul(10i128.checked_pow(places - self.places)?),
            Digits::Large(_) => None,
        }
    }

    fn large_with(&self, places: u32) -> BigInt {
        let factor = BigInt::from(10).pow(places - self.places);
        match &self.digits {
            Digits::Small(digits) => factor * digits,
            Digits::Large(digits) => factor * &**digits,
        }
    }

    /// Writes the number as PostgreSQL prints it.
    pub fn to_text(&self) -> String {
        let mut buffer = itoa::Buffer::new();
        let signed = match self.parts() {
            Some((digits, _)) => buffer.format(digits),
            None => &self.large_with(self.places).to_string(),
        };
        let (digits, places) = (signed.strip_prefix('-').unwrap_or(signed), self.places as usize);
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
        let mut text = String::with_capacity(signed.len() + places + 2);
        text.push_str(&signed[..signed.len() - digits.len()]);
        text.push_str(if whole.is_empty() { "0" } else { whole });
        if places > 0 {
            text.push('.');
            text.extend(std::iter::repeat_n('0', places - fraction.len()));
            text.push_str(fraction);
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        Decimal::parse(text).unwrap()
    }

    #[test]
    fn a_number_is_written_as_it_was_read() {
        let longest = format!("-{0}.{0}", "9".repeat(40));
        for text in ["0", "0.00", "-0.05", "12.50", "-7", "9223372036854775808", &longest] {
            assert_eq!(number(text).to_text(), text);
        }
    }

    #[test]
    fn a_sum_keeps_every_digit_and_the_most_places() {
        let (largest, tiny) = (i128::MAX.to_string(), format!("0.{}1", "0".repeat(39)));
        for (left, right, sum) in [
            ("1.5", "2.50", "4.00"),
            ("-0.25", "0.25", "0.00"),
            ("0.1", "-1", "-0.9"),
            (&largest, "1", "170141183460469231731687303715884105728"),
            ("5", &tiny, "5.0000000000000000000000000000000000000001"),
        ] {
            let mut total = number(left);
            total.add(&number(right));
            assert_eq!(total.to_text(), sum);
        }
    }

    #[test]
    fn numbers_compare_by_value() {
        let tiny = format!("0.{}1", "0".repeat(39));
        assert!(number("8.5").compare(&number("8.50")).is_eq());
        assert!(number("-10").compare(&number("-9.9")).is_lt());
        assert!(number("5").compare(&number(&tiny)).is_gt());
    }

    #[test]
    fn an_average_rounds_halves_away_from_zero() {
        for (sum, count, mean) in [
            ("10", 3, "3.333333"),
            ("-20", 3, "-6.666667"),
            ("9.00", 2, "4.5"),
            ("1", 2_000_000, "0.000001"),
            ("-1", 2_000_000, "-0.000001"),
            ("-1", 2_000_001, "0"),
            ("1.00000", 3, "0.3333333"),
            ("200", 2, "100"),
        ] {
            assert_eq!(number(sum).average(count).to_text(), mean, "{sum} / {count}");
        }
    }
}
