//! Numbers as text, in both directions.

use std::io::{Cursor, Write};

use sest::Value;

/// Prints floats with the fewest digits that read back bit for bit.
pub(crate) struct FloatText {
    usual: zmij::Buffer,
    unusual: [u8; 32],
}

impl FloatText {
    pub fn new() -> Self {
        Self { usual: zmij::Buffer::new(), unusual: [0; 32] }
    }

    /// With a point or an exponent, so that it cannot be taken for an integer.
    pub fn float(&mut self, value: f64) -> &str {
        let size = value.abs();
        if size == 0.0 || (1e-4..1e15).contains(&size) {
            return self.usual.format_finite(value);
        }
        let mut text = Cursor::new(&mut self.unusual[..]);
        // The longest is a sign, "0.", nine zeros and 17 digits, so it fits.
        let _ = if (1e-10..1e-4).contains(&size) {
            write!(text, "{value}")
        } else {
            write!(text, "{value:e}")
        };
        let length = text.position() as usize;
        str::from_utf8(&self.unusual[..length]).unwrap_or_default()
    }

    /// Without a needless `.0`: a coordinate is a float whatever it looks like.
    pub fn coordinate(&mut self, value: f64) -> &str {
        let text = self.float(value);
        text.strip_suffix(".0").unwrap_or(text)
    }
}

/// The value of an attribute cell. It is text unless the typed value prints as the very same text.
pub(crate) fn attribute(cell: &str) -> Value<'_> {
    match cell.as_bytes() {
        [] => Value::Null,
        b"true" => Value::Bool(true),
        b"false" => Value::Bool(false),
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
            if let Ok(int) = cell.parse()
                && itoa::Buffer::new().format(int) == cell
            {
                Value::Int(int)
            } else if let Some(value) = float(cell)
                && FloatText::new().float(value) == cell
            {
                Value::Float(value)
            } else {
                Value::Text(cell)
            }
        }
        _ => Value::Text(cell),
    }
}

/// Whether it is written as a number and as nothing else. Codes such as `007`, `+45` and `8963e8` are not.
pub(crate) fn is_decimal(cell: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|c| c.is_ascii_digit());
    let (mantissa, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, "+0"));
    let has_point = mantissa.contains('.');
    let unsigned = mantissa.strip_prefix('-').or(mantissa.strip_prefix('+').filter(|_| has_point));
    let unsigned = unsigned.unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    is_digits(whole)
        && is_digits(fraction)
        && !(whole.len() > 1 && whole.starts_with('0'))
        && (has_point || exponent.starts_with(['+', '-']))
        && float(cell).is_some_and(f64::is_finite)
}

/// The value of a cell in a column of numbers, where `12.50` is one too.
#[inline]
pub(crate) fn among_numbers(cell: &str) -> Value<'_> {
    match attribute(cell) {
        Value::Text(_) if is_decimal(cell) => typed(cell),
        Value::Text(_) => {
            match cell.strip_prefix('\u{2212}').filter(|it| is_decimal(it)).map(typed) {
                Some(Value::Int(size)) if size >= 0 => Value::Int(-size),
                Some(Value::Float(size)) => Value::Float(-size),
                _ => Value::Text(cell),
            }
        }
        value => value,
    }
}

/// The value of a cell that its format calls a number. It is still text if it is none, or if it is
/// digits that an integer would not give back.
pub(crate) fn typed(cell: &str) -> Value<'_> {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    if !digits.bytes().all(|c| c.is_ascii_digit()) {
        return float(cell).map_or(Value::Text(cell), Value::Float);
    }
    let is_padded = digits.len() > 1 && digits.starts_with('0');
    cell.parse().ok().filter(|_| !is_padded).map_or(Value::Text(cell), Value::Int)
}

/// The value of an attribute cell in a file that marks decimals with commas.
pub(crate) fn with_decimal_comma(cell: &str, read: fn(&str) -> Value<'_>) -> Value<'_> {
    let swap = |c| match c {
        ',' => '.',
        '.' => ',',
        other => other,
    };
    let swapped: String = cell.chars().map(swap).collect();
    match read(&swapped) {
        Value::Float(value) => Value::Float(value),
        _ if may_have_thousands(&swapped) => Value::Text(cell),
        _ => read(cell),
    }
}

/// The same as `text.parse().ok()`, but quicker for a few plain digits.
#[inline(always)]
pub(crate) fn float(text: &str) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if !(2..=POWERS.len()).contains(&unsigned.len()) {
        return text.parse().ok();
    }
    let (mut digits, mut point) = (0_i64, None);
    for (at, c) in unsigned.iter().enumerate() {
        match c {
            b'0'..=b'9' => digits = digits * 10 + i64::from(c - b'0'),
            b'.' if point.is_none() => point = Some(at),
            _ => return text.parse().ok(),
        }
    }
    // Both numbers are exact as floats, so the one rounding, the division's, is the right one.
    let value = digits as f64 / POWERS[point.map_or(0, |at| unsigned.len() - 1 - at)];
    Some(if unsigned.len() < text.len() { -value } else { value })
}

/// Whether a number's comma could as well separate thousands as decimals, as in `1,234`.
pub(crate) fn may_have_thousands(number: &str) -> bool {
    number.trim_start_matches(['-', '+']).split_once(',').is_some_and(|(whole, rest)| {
        whole.len() <= 3
            && whole != "0"
            && rest.len() >= 3
            && rest.find([',', '.']).unwrap_or(rest.len()) == 3
    })
}

/// Reads thousands that cannot be taken for decimals: `1,234.5`, `1.234,5` and `1 234`.
pub(crate) fn grouped(text: &str) -> Option<f64> {
    let mark = text.chars().find(|c| !c.is_ascii_digit() && *c != '-')?;
    let is_a_point = matches!(mark, ',' | '.');
    let parts = text.split_once(|c| matches!(c, ',' | '.') && c != mark);
    let (whole, fraction) = parts.or((!is_a_point).then_some((text, "0")))?;
    let mut groups = whole.trim_start_matches('-').split(mark);
    let is_grouped = (is_a_point || mark.is_whitespace() || mark == '\'')
        && groups.next().is_some_and(|first| (1..=3).contains(&first.len()))
        && groups.all(|group| group.len() == 3);
    format!("{}.{fraction}", whole.replace(mark, "")).parse().ok().filter(|_| is_grouped)
}

/// A decimal number held exactly, since a float cannot hold microseconds since 1970.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    /// Reads `-12`, `12.5`, `12,5` or `1.25e1`.
    pub fn parse(text: &str) -> Option<Self> {
        let (number, exponent) = match text.split_once(['e', 'E']) {
            Some((number, exponent)) => (number, exponent.parse::<i16>().ok()?),
            None => (text, 0),
        };
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = match unsigned.split_once(',') {
            Some(_) if may_have_thousands(number) => return None,
            Some(parts) => parts,
            None => unsigned.split_once('.').unwrap_or((unsigned, "")),
        };
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let fraction = fraction.trim_end_matches('0');
        let mut digits = 0_i128;
        for c in whole.chars().chain(fraction.chars()) {
            digits = digits.checked_mul(10)?.checked_add(c.to_digit(10)?.into())?;
        }
        Some(Self {
            digits: if number.starts_with('-') { -digits } else { digits },
            exponent: i32::from(exponent) - i32::from(u16::try_from(fraction.len()).ok()?),
        })
    }

    /// This number times a power of ten.
    pub fn shifted(self, places: i32) -> Self {
        Self { exponent: self.exponent + places, ..self }
    }

    pub fn times(self, factor: i64) -> Option<Self> {
        Some(Self { digits: self.digits.checked_mul(factor.into())?, ..self })
    }

    fn scale(self) -> Option<i128> {
        10_i128.checked_pow(self.exponent.unsigned_abs())
    }

    /// The integer at or below it, if that fits.
    pub fn floor(self) -> Option<i64> {
        let value = match self.exponent {
            0.. => self.digits.checked_mul(self.scale()?)?,
            _ => self.digits.div_euclid(self.scale()?),
        };
        value.try_into().ok()
    }

    pub fn is_whole(self) -> bool {
        self.exponent >= 0 || self.scale().is_some_and(|scale| self.digits % scale == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_float_reads_back_bit_for_bit_and_as_a_float() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..50_000 {
            let value = match round % 2 {
                0 => f64::from_bits(rng.u64(..)),
                _ => (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-12..20)),
            };
            if value.is_finite() {
                let mut text = FloatText::new();
                assert_eq!(attribute(text.float(value)), Value::Float(value));
                assert_eq!(text.coordinate(value).parse().map(f64::to_bits), Ok(value.to_bits()));
            }
        }
    }

    #[test]
    fn the_quick_float_parser_agrees_with_the_standard_one() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..200_000 {
            let characters =
                (0..rng.usize(..19)).filter_map(|_| rng.choice(b"0123456789012345678909..-e"));
            let text: String = characters.map(|c| char::from(*c)).collect();
            assert_eq!(
                float(&text).map(f64::to_bits),
                text.parse().ok().map(f64::to_bits),
                "{text}"
            );
        }
    }

    #[test]
    fn a_cell_is_a_number_only_if_nothing_is_lost() {
        assert_eq!(attribute("-12"), Value::Int(-12));
        assert_eq!(attribute("60.0"), Value::Float(60.0));
        assert_eq!(attribute("0.000001"), Value::Float(1e-6));
        for text in ["007", "8963e8", "1.10", "+45", "-0", "18011072989319135231", "NaN", "-inf"] {
            assert_eq!(attribute(text), Value::Text(text));
        }
    }

    #[test]
    fn codes_are_no_decimal_numbers() {
        assert!(
            ["12.50", "-0.10", ".5", "+1.5", "7", "1e-05", "1.5E3"].into_iter().all(is_decimal)
        );
        assert!(
            !["007", "00.5", "8963e8", "+45", "1.2.3", ".", "", "NaN", "1e+999"]
                .into_iter()
                .any(is_decimal)
        );
    }

    #[test]
    fn decimals_are_exact() {
        let micros = |text| Decimal::parse(text)?.shifted(6).floor();
        assert_eq!(micros("1593475200.123456"), Some(1_593_475_200_123_456));
        assert_eq!(micros("1.5934752E+09"), Some(1_593_475_200_000_000));
        assert_eq!(micros("-0.0000005"), Some(-1));
        for text in ["", ".", "-", "1e", "1.2.3", "1,234", "1e400", "0x10", "--1"] {
            assert_eq!(micros(text), None, "{text}");
        }
    }
}
