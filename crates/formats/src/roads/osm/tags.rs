//! What OpenStreetMap's tags say of a way.

use sest::Direction;

use super::elements::Tag;
use crate::roads::direction_of;

/// The values of `highway` that motor vehicles drive on, less any `_link`.
const HIGHWAYS: [&str; 12] = [
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
    "track",
    "busway",
];

/// Which way it is driven; none if it is no road for motor vehicles.
pub(super) fn direction(tags: &[Tag<'_>]) -> Option<Direction> {
    let tag = |key: &str| str::from_utf8(tags.iter().find(|tag| tag.0 == key.as_bytes())?.1).ok();
    let highway = tag("highway")?;
    if !HIGHWAYS.contains(&highway.trim_end_matches("_link")) || tag("area") == Some("yes") {
        return None;
    }
    let is_implied =
        highway == "motorway" || matches!(tag("junction"), Some("roundabout" | "circular"));
    let implied = if is_implied { Direction::Forward } else { Direction::Both };
    Some(tag("oneway").and_then(direction_of).unwrap_or(implied))
}
