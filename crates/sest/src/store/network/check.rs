//! Checking that a network's structures agree with each other and with the reports.

use std::collections::BTreeSet;

use sest_pager::ReadPages;

use super::Network;
use crate::Result;
use crate::model::road::RoadNumber;
use crate::model::{Space, Span};

impl Network {
    /// What is wrong, given how many roads have names and which ones reports name.
    pub fn faults(
        &self,
        pages: &dyn ReadPages,
        space: Space,
        named: usize,
        mut reported: BTreeSet<RoadNumber>,
    ) -> Result<Vec<&'static str>> {
        let (mut count, mut numbered, mut covered) = (0, true, true);
        for road in self.scan(pages, space) {
            let (number, road) = road?;
            numbered &= number as usize == count;
            count += 1;
            if road.used {
                reported.remove(&number);
                covered &=
                    road.during(Span::ALL).all(|(_, line)| self.extent.contains(&line.bounds()));
            }
        }
        let [quiet, used] = self.listings(pages, space)?;
        let listed =
            self.versions[0].lists(pages, quiet)? && self.versions[1].lists(pages, used)?;
        let faults = [
            (numbered && count == named, "its roads and their names disagree"),
            (reported.is_empty(), "a report is on a road that is missing, or not marked as used"),
            (covered && listed, "its roads and their index disagree"),
        ];
        Ok(faults.into_iter().filter(|fault| !fault.0).map(|fault| fault.1).collect())
    }
}
