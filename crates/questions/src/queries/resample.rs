//! Where objects were at regular times, and how many.

use sest::Census;

use super::prelude::*;
use super::travel::sample_columns;

const EVERY: Parameter = Parameter::new("every", "--every", Kind::Duration)
    .help("The interval: 30s, 10m, 1h, or a number of ticks. The times are its multiples")
    .required();
const COUNT: Parameter = Parameter::new("count", "--count", Kind::Switch)
    .help("Count the objects at each time, zeros too");

pub const RESAMPLE: Question = Question::new(
    "resample",
    &[Group::of(&[EVERY, COUNT]), Group::PLACES, Group::ZONE_NAME, Group::PERIOD],
    resample,
)
.help(
    "Who was in a region at regular times, and where; or how many",
    "\
Examples:
  sest resample harbour.sest --every 1m --output regular.parquet
  sest resample harbour.sest --every 10m --zones ports.geojson --count

An open end of the period is the collection's first or last report.",
);

fn resample(given: Given<'_>) -> Result<Query<'_>> {
    let (arguments, given) = (given.arguments, given.within_reported_period());
    let every = arguments.duration(&EVERY, given.clock)?;
    let query = if arguments.has(&COUNT) {
        let columns =
            given.columns::<Census>().time(|row| row.time).count("count", |row| row.count);
        let query = given.counting(&COUNT)?.query_of_places(
            columns,
            move |it, region, period| it.resample_counts(every, region, period),
            move |it, period| it.resample_counts(every, period),
        )?;
        query.merging(Merge::SortedSum)
    } else {
        let columns = sample_columns(&given);
        given.query_of_places(
            columns,
            move |it, region, period| it.resample(every, region, period),
            move |it, period| it.resample(every, period),
        )?
    };
    Ok(query.blaming(arguments.spell(&EVERY)))
}
