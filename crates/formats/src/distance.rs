//! Distances as people write them.

use sest::Space;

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
    let with_unit = |(unit, metres)| Some((text.trim().strip_suffix(unit)?, Some(metres)));
    let (number, metres) = UNITS.into_iter().find_map(with_unit).unwrap_or((text, None));
    let distance = number.trim().parse().map_or(f64::NAN, |it: f64| it * metres.unwrap_or(1.0));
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
