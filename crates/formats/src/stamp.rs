//! A collection's settings, as the JSON object that our GeoJSON, MF-JSON, GPX and Parquet files
//! carry under the name [`KEY`]. A file with a stamp is our own, so nothing in it is guessed.

use std::str::FromStr;

use serde_json::{Value, json};
use sest::Settings;

pub(crate) const KEY: &str = "sest";

/// The member of a stamped track that says when its object was removed.
pub(crate) const REMOVED_AT: &str = "removedAt";
/// The member of a stamped line that lists those of its positions that are not reports.
pub(crate) const FILLERS: &str = "fillers";

/// The key under which a Parquet file of ours lists the columns that held values of several types,
/// as an object from each one's name to one of the two words below.
pub(crate) const MIXED_COLUMNS: &str = "sest.mixed";
/// It is written as floats. The whole ones were integers.
pub(crate) const INTEGERS_AND_FLOATS: &str = "numbers";
/// It is written as the text that CSV would have.
pub(crate) const ANY_VALUES: &str = "any";

/// The access method is left out, since it changes no answer.
pub(crate) fn write(settings: Settings) -> String {
    let mut stamp = json!({
        "space": settings.space.to_string(),
        "clock": settings.clock.to_string(),
        "shape": settings.shape.to_string(),
        "motion": settings.motion.to_string(),
        "maxGap": settings.max_gap,
        "decimals": settings.decimals,
    });
    settings.hold.into_iter().for_each(|hold| stamp["hold"] = hold.into());
    settings.crs.into_iter().for_each(|crs| stamp["crs"] = crs.as_str().into());
    stamp.to_string()
}

pub(crate) fn read(text: &str) -> Option<Settings> {
    fn word<T: FromStr>(value: &Value) -> Option<T> {
        value.as_str()?.parse().ok()
    }
    let stamp: Value = serde_json::from_str(text).ok()?;
    let mut settings = Settings::new(word(&stamp["space"])?, word(&stamp["clock"])?)
        .with_shape(word(&stamp["shape"])?)
        .with_motion(word(&stamp["motion"])?);
    settings.max_gap = stamp["maxGap"].as_u64();
    (settings.hold, settings.crs) = (stamp["hold"].as_u64(), word(&stamp["crs"]));
    settings.decimals = stamp["decimals"].as_u64().and_then(|count| count.try_into().ok());
    Some(settings)
}
