//! Who was nearest, and who met.

use sest::{Meeting, Neighbour, Pair};

use super::prelude::*;

const POINT: Parameter = Parameter::new("point", "--point", Kind::Point)
    .help("Measure from a point. In degrees, longitude comes first");
const OF: Parameter = Parameter::new("of", "--of", Kind::Id)
    .help("Measure from an object, wherever it is at each instant");
const K: Parameter = Parameter::new("k", "-k", Kind::Count).or("10");

pub const NEAREST: Question = Question::new(
    "nearest",
    &[Group::one_of(&[POINT, OF]), Group::of(&[K.help("How many objects")]), Group::PERIOD],
    nearest,
)
.with_partners()
.help(
    "Who came closest to a point or to an object, how close, and when",
    "\
Examples:
  sest nearest harbour.sest --point -74.01,40.70 -k 5 --at 2020-06-30T00:30:00Z
  sest nearest harbour.sest --of 367000140 -k 3 --from 2020-06-30T00:30:00Z

Distances are metres in geographic space.",
);

fn nearest<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let Given { arguments, partners, space, .. } = given;
    let k = arguments.count(&K)?;
    let columns = given.columns::<Neighbour>().partner_id("id", |row| row.id);
    let columns = columns.distance(|row| row.distance).time(|row| row.time);
    if arguments.has(&OF) {
        let query =
            given.query_about(&OF, columns, move |collection, id, period| match partners {
                Some(partners) => collection.nearest_to_with(partners, id, k, period),
                None => collection.nearest_to(id, k, period),
            })?;
        return Ok(query.asking(Shards::SubjectWithEach).merging(closest(k)));
    }
    if partners.is_some() {
        return Err(arguments.refusal(&POINT, "a point needs no second collection or selection"));
    }
    let point = arguments.point(&POINT, space)?;
    let mut query = given.query(columns, move |it, _, period| it.nearest(point, k, period))?;
    query.focus.landmarks.push(point);
    Ok(query.merging(closest(k)))
}

pub const PAIRS: Question =
    Question::new("pairs", &[Group::of(&[K.help("How many pairs")]), Group::PERIOD], pairs)
        .with_partners()
        .help(
            "The pairs of objects that came closest to each other, how close, and when",
            "\
Examples:
  sest pairs harbour.sest -k 5 --from 2020-06-30T00:30:00Z
  sest pairs harbour.sest -k 5 --collection ships --with buoys

Distances are metres in geographic space.",
        );

fn pairs<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let (k, (own, partners)) = (given.arguments.count(&K)?, given.sides());
    let columns = given.columns::<Pair>().id("a", |row| row.a).partner_id("b", |row| row.b);
    let columns = columns.distance(|row| row.distance).time(|row| row.time);
    let query = given.query(columns, move |_, _, period| own.pairs(partners, k, period))?;
    Ok(query.asking(Shards::ByTime).merging(closest(k)))
}

fn closest(k: usize) -> Merge {
    Merge::Best { by: "distance", k: Some(k) }
}

const WITHIN: Parameter = Parameter::new("within", "--within", Kind::Distance)
    .help("How close; 0 means touching. In geographic space metres, or 500m, 3km, 2nm")
    .required();

pub const JOIN: Question =
    Question::new("join", &[Group::of(&[WITHIN, MIN_DWELL.help("Leave out shorter meetings: 90s, 10m, 1h30m, 2d, or a number of ticks")]), Group::REGION, Group::PERIOD], join)
        .with_partners()
        .help(
            "Who met whom: each span in which two objects were close",
            "\
Examples:
  sest join harbour.sest --within 50m --circle -74.01,40.70,2nm
  sest join harbour.sest --within 200m --min-dwell 10m --where 'VesselType = 80' --with-where 'VesselType = 31'
  sest join harbour.sest --within 0 --collection ships --with zones
  sest join harbour.sest --within 1km --with-file whales.sest --from 2020-06-30",
        );

fn join<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let (within, (own, partners)) =
        (given.arguments.distance(&WITHIN, given.space)?, given.sides());
    let columns = given.columns::<Meeting>().id("a", |row| row.a).partner_id("b", |row| row.b);
    let columns = columns.span(|row| (Some(row.from), row.until));
    let min_ticks = given.arguments.min_dwell(given.clock)?;
    let min_dwell = if given.arguments.slab.is_some() { 0 } else { min_ticks };
    let query = given.query(columns, move |_, region, period| {
        own.join(partners, within, region, period, min_dwell)
    })?;
    Ok(query.asking(Shards::ByTime).merging(Merge::Spans { min_ticks }))
}
