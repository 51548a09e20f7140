//! Distances and speeds as people write them.

use sest::{Clock, Space};

use crate::text::quoted;
use crate::{Error, Result};

/// Each unit's metres. One that ends another comes after it.
const UNITS: [(&str, f64); 6] = [
    ("km", 1_000.0),
    ("nm", 1_852.0),
    ("nmi", 1_852.0),
    ("mi", 1_609.344),
    ("ft", 0.3048),
    ("m", 1.0),
];

/// Reads a distance. In geographic space it is metres, or `500m`, `3km`, `2nm` (nautical miles),
/// `5mi` or `300ft`.
/// In planar space it is a bare number, in the unit of the coordinates.
///
/// ```
/// use sest::Space;
/// use sest_formats::distance;
///
/// assert_eq!(distance::parse("2nm", Space::Geographic)?, 3704.0);
/// assert!(distance::parse("2nm", Space::Planar).is_err());
/// # Ok::<(), sest_formats::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if it is negative or not finite, or has a unit in planar space.
pub fn parse(text: &str, space: Space) -> Result<f64> {
    let invalid = |why| Err(Error::Invalid(format!("{} {why}", quoted(text))));
    let (number, metres) = split_unit(text, &UNITS);
    let distance = number * metres.unwrap_or(1.0);
    match (space, distance.is_finite()) {
        _ if distance < 0.0 => invalid("is negative, which no distance is"),
        (Space::Geographic, true) => Ok(distance),
        (Space::Geographic, false) => {
            invalid("is not a distance such as 500m, 3km, 2nm, 5mi, 300ft or a number of metres")
        }
        (_, true) if metres.is_none() => Ok(distance),
        (_, true) => invalid("has a unit, but planar coordinates have none: give a bare number"),
        (_, false) => invalid("is not a finite number"),
    }
}

/// Reads a speed. In geographic space on a `utc` clock it is metres a second, or `30kn`, `200kmh` or
/// `90mph`. Otherwise it is a bare number.
///
/// ```
/// use sest::{Clock, Space};
/// use sest_formats::distance::parse_speed;
///
/// assert_eq!(parse_speed("36kmh", Space::Geographic, Clock::Utc)?, 10.0);
/// assert!(parse_speed("36kmh", Space::Geographic, Clock::Ticks).is_err());
/// # Ok::<(), sest_formats::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if it is negative or not finite, or has a unit that does not suit.
pub fn parse_speed(text: &str, space: Space, clock: Clock) -> Result<f64> {
    const METRES_AN_HOUR: [(&str, f64); 5] = [
        ("kn", 1_852.0),
        ("kmh", 1_000.0),
        ("km/h", 1_000.0),
        ("mph", 1_609.344),
        ("m/s", 3_600.0),
    ];
    let invalid = |why| Err(Error::Invalid(format!("{} {why}", quoted(text))));
    let (number, unit) = split_unit(text, &METRES_AN_HOUR);
    let speed = unit.map_or(number, |metres| number * metres / 3_600.0);
    match (space, clock) == (Space::Geographic, Clock::Utc) {
        _ if speed >= 0.0 && speed.is_finite() && unit.is_none() => Ok(speed),
        true if speed >= 0.0 && speed.is_finite() => Ok(speed),
        true => {
            invalid("is not a speed such as 30kn, 200kmh, 90mph or a number of metres a second")
        }
        false => invalid("is not a bare number of 0 or more, as this collection's speeds are"),
    }
}

/// The number, or NaN, and the factor of the unit that it ends in.
fn split_unit(text: &str, units: &[(&str, f64)]) -> (f64, Option<f64>) {
    let with_unit = |&(unit, factor)| Some((text.trim().strip_suffix(unit)?, Some(factor)));
    let (number, factor) = units.iter().find_map(with_unit).unwrap_or((text, None));
    (number.trim().parse().unwrap_or(f64::NAN), factor)
}
