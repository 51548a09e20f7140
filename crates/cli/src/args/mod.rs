//! Arguments that several commands share.

mod database;
mod map;
mod method;
mod parameters;
mod partners;

use std::fmt::Display;

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub use self::database::{Choice, CollectionArgs, DatabaseArgs, close, wall_time};
pub use self::map::MapArgs;
pub use self::method::MethodArgs;
pub use self::parameters::{add_flags, read_flags};
pub use self::partners::PartnerArgs;

pub type WindowArgs = parameters::Flags<parameters::Window>;
pub type WatchArgs = parameters::Flags<parameters::Watch>;
pub type PeriodArgs = parameters::Flags<parameters::Period>;
pub type ZoneArgs = parameters::Flags<parameters::TimeZone>;

/// Parses one of `all` by its name, and lists the names in the help.
pub fn one_of<T>(all: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Display + Copy + Send + Sync,
{
    PossibleValuesParser::new(all.iter().map(T::to_string)).try_map(move |name| {
        all.iter().copied().find(|value| value.to_string() == name).ok_or("unknown name")
    })
}

/// Parses a number from 0 to 1, or a percentage.
pub fn share(text: &str) -> Result<f64, String> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.parse::<f64>().ok().map(|number| number / whole);
    share.filter(|share| (0.0..=1.0).contains(share)).ok_or("it takes 0 to 1, or 0% to 100%".into())
}

/// Parses exactly `N` values between commas.
pub fn list<T, const N: usize>(
    text: &str,
    each: impl Fn(&str) -> Result<T, String>,
) -> Result<[T; N], String> {
    let values = text.split(',').map(|value| each(value.trim())).collect::<Result<Vec<_>, _>>()?;
    values.try_into().map_err(|_| format!("it takes {N} values with commas between them"))
}
