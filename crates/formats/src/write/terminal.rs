//! Values as people like to read them.

use sest::{Clock, Tick};

use super::{Quantity, Scalar};
use crate::time::Zone;

/// How a table is shown at a terminal: within its width, with units and few digits, with the
/// duration of each span, and with times in a zone. Programs should read another format.
///
/// ```
/// use sest::{Clock, Value};
/// use sest_formats::{Cell, Quantity, Schema, Terminal, Writer};
///
/// let (mut text, schema) = (Vec::new(), Schema::new(Clock::Utc).column("distance"));
/// let mut writer = Writer::for_terminal(&mut text, schema.measuring(Quantity::Metres), Terminal::new(80));
/// writer.write_cells([Cell::Value(Value::Float(1234.5678))])?;
/// writer.finish()?;
/// assert_eq!(text, b"distance\n--------\n 1.23 km\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Terminal {
    pub(super) width: usize,
    zone: Zone,
}

impl Terminal {
    /// One that is so many characters wide, and shows times in UTC.
    pub fn new(width: usize) -> Self {
        Self { width, zone: Zone::default() }
    }

    /// Sets the zone that times are shown in.
    pub fn with_zone(self, zone: Zone) -> Self {
        Self { zone, ..self }
    }

    /// None if the value is best shown as it is.
    pub(super) fn show(&self, scalar: Scalar<'_>, quantity: Option<Quantity>) -> Option<String> {
        Some(match (scalar, quantity) {
            (Scalar::Utc(tick), _) => self.zone.display(tick),
            (Scalar::Coordinate(value), _) | (Scalar::Float(value), Some(Quantity::Coordinate)) => {
                rounded(value, 8)
            }
            (Scalar::Float(metres @ 999.5..), Some(Quantity::Metres)) => {
                format!("{} km", rounded(metres / 1e3, 3))
            }
            (Scalar::Float(metres), Some(Quantity::Metres)) => {
                format!("{} m", few_decimals(metres))
            }
            (Scalar::Float(speed), Some(Quantity::MetresPerSecond)) => {
                format!("{} m/s", few_decimals(speed))
            }
            (Scalar::Float(seconds), Some(Quantity::Seconds)) => {
                duration((seconds * 1e6) as u64, Clock::Utc)
            }
            (Scalar::Float(value), Some(Quantity::Number)) => rounded(value, 6),
            _ => return None,
        })
    }
}

/// To so many significant digits, but with all of its whole part.
fn rounded(value: f64, digits: i32) -> String {
    let whole = if value == 0.0 { 1 } else { value.abs().log10().floor() as i32 + 1 };
    if !(-6..16).contains(&whole) {
        return format!("{value:.*e}", digits as usize - 1);
    }
    let text = format!("{value:.*}", (digits - whole).max(0) as usize);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// No fix is better than a centimetre.
fn few_decimals(value: f64) -> String {
    rounded((value * 100.0).round() / 100.0, 3)
}

/// The ticks of a span, if both its ends are known.
pub(super) fn span_duration(ends: [Scalar<'_>; 2]) -> String {
    let length = |first: Tick, last: Tick, clock| duration(last.abs_diff(first), clock);
    match ends {
        [Scalar::Utc(first), Scalar::Utc(last)] => length(first, last, Clock::Utc),
        [Scalar::Int(first), Scalar::Int(last)] => length(first, last, Clock::Ticks),
        _ => String::new(),
    }
}

/// In its two largest units, such as `2h05m`, which a question takes back.
fn duration(ticks: u64, clock: Clock) -> String {
    match ticks.saturating_add(500_000) / 1_000_000 {
        _ if clock != Clock::Utc => ticks.to_string(),
        ..10 => format!("{}s", rounded((ticks as f64 / 1e3).round() / 1e3, 2)),
        seconds @ ..60 => format!("{seconds}s"),
        seconds @ ..3600 => format!("{}m{:02}s", seconds / 60, seconds % 60),
        seconds @ ..86_400 => format!("{}h{:02}m", seconds / 3600, seconds / 60 % 60),
        seconds => format!("{}d{:02}h", seconds / 86_400, seconds / 3600 % 24),
    }
}
