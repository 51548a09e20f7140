//! From which zones to which objects went.

use sest::Flow;

use super::prelude::*;
use crate::parameter::{ZONE_NAME, ZONES};

const BETWEEN: Parameter =
    ZONES.help("The zones: each polygon feature of a GeoJSON file").required();

pub const FLOWS: Question =
    Question::new("flows", &[Group::of(&[BETWEEN, ZONE_NAME, MIN_DWELL]), Group::PERIOD], flows)
        .about(Subject::Selection)
        .help(
            "How often objects went from one zone to another",
            "\
Examples:
  sest flows harbour.sest --zones ports.geojson --min-dwell 2m
  sest flows harbour.sest --zones ports.geojson --output flows.html",
        );

fn flows(given: Given<'_>) -> Result<Query<'_>> {
    let min_dwell = given.arguments.min_dwell(given.clock)?;
    let zones = given.zones.ok_or_else(|| given.arguments.refusal(&ZONES, "there are none"))?;
    let columns = given
        .columns::<Flow>()
        .text("origin", |row| row.origin)
        .text("destination", |row| row.destination)
        .count("count", |row| row.count);
    let query =
        given.query(columns, move |it, _, period| it.in_zones(zones).flows(period, min_dwell))?;
    Ok(query.merging(Merge::SortedSum).drawn_as(Figure::Flows))
}
