//! The list of the I+3 R-Tree: each road by its number, with the box and first tick of its open version.
//!
//! As in the paper it is searched in memory. It is read a *stretch* of roads at a time, when a query
//! first needs one, and kept until the network changes.

use std::sync::OnceLock;

use sest_pager::ReadPages;

use super::Network;
use crate::Result;
use crate::codec::{OnPage, ensure};
use crate::method::keys::number_key;
use crate::model::road::{Road, RoadNumber};
use crate::model::{Rect, Space, Tick};
use crate::store::lazy_array::LazyArray;

pub const STRETCH_ROADS: RoadNumber = 16;

/// What a search tests of a road, kept apart from its polylines.
#[derive(Clone, Copy)]
pub struct OpenVersion {
    /// Nowhere if the road is closed.
    pub bounds: Rect,
    pub since: Tick,
    pub used: bool,
}

/// The roads from a multiple of [`STRETCH_ROADS`] on. Only the last stretch has fewer.
#[derive(Default)]
pub struct Stretch {
    pub open: Vec<OpenVersion>,
    pub roads: Vec<Road>,
}

impl Stretch {
    pub fn push(&mut self, road: Road) {
        let (since, bounds) =
            road.open().map_or((Tick::MAX, Rect::NOWHERE), |(since, line)| (since, line.bounds()));
        self.open.push(OpenVersion { bounds, since, used: road.used });
        self.roads.push(road);
    }

    /// The box around the open versions of its used roads, or of its quiet ones.
    pub fn bounds(&self, used: bool) -> Rect {
        let own = self.open.iter().filter(|open| open.used == used);
        own.fold(Rect::NOWHERE, |all, open| all.union(&open.bounds))
    }
}

impl Network {
    pub(super) fn read_stretch(
        &self,
        pages: &dyn ReadPages,
        stretch: u32,
        space: Space,
    ) -> Result<Stretch> {
        let (first, mut read) = (stretch * STRETCH_ROADS, Stretch::default());
        let roads = self.scan_from(pages, &number_key(Self::TREE, first), space);
        for (at, road) in (0..STRETCH_ROADS).zip(roads) {
            let (number, road) = road?;
            ensure(number == first + at, "a road is missing").on_page(self.roads.root())?;
            read.push(road);
        }
        Ok(read)
    }
}

/// The stretches that have been read of one state of a network.
#[derive(Default)]
pub struct RoadList(OnceLock<LazyArray<Stretch>>);

impl RoadList {
    /// The stretch that has `road`, of a network with `count` roads.
    #[inline]
    pub fn stretch_of(
        &self,
        road: RoadNumber,
        (network, count): (&Network, usize),
        pages: &dyn ReadPages,
        space: Space,
    ) -> Result<&Stretch> {
        let missing =
            |is_there| ensure(is_there, "a road is missing").on_page(network.roads.root());
        missing((road as usize) < count)?;
        let (stretch, length) = (road / STRETCH_ROADS, STRETCH_ROADS as usize);
        self.0.get_or_init(|| LazyArray::new(count.div_ceil(length))).get_or_read(stretch, || {
            let read = network.read_stretch(pages, stretch, space)?;
            missing(read.roads.len() >= length.min(count - stretch as usize * length))
                .map(|()| read)
        })
    }
}
