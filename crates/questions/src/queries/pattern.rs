//! Who followed a route.

use sest::{Match, Pattern};

use super::prelude::*;

const STEP: Parameter = Parameter::new("step", "--step", Kind::Step).required().help(
    "\
One step; repeat it for each. --help lists its words

inside, enter, leave   What the object does at the step's instant [default: inside]
bbox=W,S,E,N           Where [default: everywhere]. Or circle=X,Y,R, or polygon=TEXT|FILE
for=D                  It stays inside that long, and the next step counts from the end
within=D               It is that close to where it was at the step before, which must be
                       an enter or a leave, or pinned to one instant
during=A/B, during=T   When; .. is an open end
after=A/B, after=D     How long after the step before; .. is an open end
heading=A/B            Its leg points from A clockwise to B degrees; 0 is north, or growing y
closest=X,Y            Rank the matches by how close they came at this step
near=X,Y               With during= alone: rank the matches by how close they came then",
);
const K: Parameter = Parameter::new("k", "-k", Kind::Count)
    .help("Keep the best K of a pattern with near= or closest= steps [default: all]");
/// No question takes it, but every front end has a way to cut an answer short.
const LIMIT: Parameter = Parameter::new("the first rows", "--limit", Kind::Count);

pub const PATTERN: Question =
    Question::new("pattern", &[Group::of(&[STEP, K]), Group::TIMEZONE], pattern).help(
        "Who took some steps in turn, such as leaving one region and entering another",
        "\
Examples:
  sest pattern harbour.sest --step 'leave polygon=pier.wkt' --step 'enter polygon=dock.wkt after=10m/40m'
  sest pattern harbour.sest --step 'enter circle=-74.01,40.70,500m' --step 'within=3km after=1h'
  sest pattern harbour.sest --step 'near=-74.01,40.70 during=2020-06-30T00:30:00Z/..' -k 5",
    );

fn pattern<'a>(given: Given<'a>) -> Result<Query<'a>> {
    let arguments = given.arguments;
    let pattern = arguments.pattern(&STEP, given.collection)?;
    let k = arguments.if_given(&K, |it| arguments.count(it))?;
    let (mut columns, mut merge) = (given.columns::<Match>().id("id", |row| row.id), Merge::Union);
    if pattern.is_ranked() {
        columns = columns.distance(|row| row.distance.unwrap_or_default());
        merge = Merge::Best { by: "distance", k };
    } else if k.is_some() {
        let limit = arguments.spell(&LIMIT);
        let reason =
            format!("it needs a near= or closest= step to rank by; without one, use {limit}");
        return Err(arguments.refusal(&K, reason));
    }
    let (regions, landmarks) =
        (pattern.regions().cloned().collect(), pattern.landmarks().collect());
    let pattern = k.into_iter().fold(pattern, Pattern::best);
    let mut query = given.query(columns, move |collection, _, _| collection.pattern(&pattern))?;
    (query.focus.regions, query.focus.landmarks) = (regions, landmarks);
    Ok(query.merging(merge).blaming(arguments.spell(&STEP)))
}
