//! Who followed a route.

use clap::Args;
use sest::{Collection, Settings};
use sest_formats::{Schema, StepReader};

use super::Common;
use super::sink::{Sink, Written};
use crate::args::ZoneArgs;
use crate::failure::{Failure, Result};

/// Who took some steps in turn, such as leaving one region and entering another
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest pattern harbour.sest --step 'leave polygon=pier.wkt' --step 'enter polygon=dock.wkt after=10m/40m'
  sest pattern harbour.sest --step 'enter circle=-74.01,40.70,500m' --step 'within=3km after=1h'
  sest pattern harbour.sest --step 'near=-74.01,40.70 during=2020-06-30T00:30:00Z/..' -k 5")]
pub struct Pattern {
    /// One step; repeat it for each. --help lists its words
    ///
    /// inside, enter, leave   What the object does at the step's instant [default: inside]
    /// bbox=W,S,E,N           Where [default: everywhere]. Or circle=X,Y,R, or polygon=TEXT|FILE
    /// for=D                  It stays inside that long, and the next step counts from the end
    /// within=D               It is that close to where it was at the step before, which must be
    ///                        an enter or a leave, or pinned to one instant
    /// during=A/B, during=T   When; .. is an open end
    /// after=A/B, after=D     How long after the step before; .. is an open end
    /// near=X,Y               With during= alone: rank the matches by how close they came then
    #[arg(long = "step", value_name = "WORDS", required = true, verbatim_doc_comment)]
    steps: Vec<String>,
    /// Keep the best K of a pattern with near= steps [default: all]
    #[arg(short)]
    k: Option<usize>,
    #[command(flatten)]
    zone: ZoneArgs,
    #[command(flatten)]
    pub common: Common,
}

impl Pattern {
    pub fn read(&self, Settings { space, clock, .. }: Settings) -> Result<sest::Pattern> {
        let reader = StepReader::new(space, clock).with_zone(self.zone.zone()).with_files();
        let pattern =
            reader.read(&self.steps).map_err(|error| Failure::Usage(format!("--step {error}")))?;
        if self.k.is_some() && !pattern.is_ranked() {
            return Err(Failure::usage(
                "-k needs a near= step to rank by; without one, say --limit",
            ));
        }
        Ok(self.k.into_iter().fold(pattern, sest::Pattern::best))
    }

    pub fn ask(&self, collection: &Collection, sink: Sink<'_>) -> Result<Written> {
        let pattern = self.read(collection.settings())?;
        let matches = collection.pattern(&pattern).map_err(|error| match error {
            sest::Error::Invalid(why) => Failure::Usage(format!("--step: {why}")),
            other => other.into(),
        })?;
        sink.write_as(Schema::of_matches(collection, &pattern), matches)
    }
}
