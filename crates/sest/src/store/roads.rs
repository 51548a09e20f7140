//! Reading a network, and placing stored runs on it.

use std::collections::BTreeSet;

use sest_pager::ReadPages;

use crate::Result;
use crate::method::road_ranges::RoadRanges;
use crate::model::road::{Road, RoadNumber};
use crate::model::{Area, Entry, Piece, Point, Rect, Run, Span, Stage, Tick};
use crate::store::network::{STRETCH_ROADS, Stretch};
use crate::store::{History, PageCache, TrackReader};

/// A reader of the network, for one step of a query.
pub struct Roads<'a> {
    history: &'a History,
    pub pages: PageCache<'a>,
}

impl<'a> Roads<'a> {
    pub fn new(history: &'a History, pages: &'a dyn ReadPages) -> Self {
        Self { history, pages: PageCache::new(pages) }
    }

    #[inline]
    fn stretch_of(&self, number: RoadNumber) -> Result<&'a Stretch> {
        let History { record, dictionary, road_list, .. } = self.history;
        let network = (&record.network, dictionary.roads().numbers());
        road_list.stretch_of(number, network, &self.pages, record.settings.space)
    }

    #[inline]
    pub fn get(&self, number: RoadNumber) -> Result<&'a Road> {
        Ok(&self.stretch_of(number)?.roads[(number % STRETCH_ROADS) as usize])
    }

    /// The roads that may have a version in some boxes during a span, by number.
    pub fn within(&self, boxes: &[Rect], span: Span, quiet_too: bool) -> Result<Vec<RoadNumber>> {
        let (mut found, indexes) = (Vec::new(), &self.history.record.network.versions);
        for (versions, used) in indexes.iter().zip([false, true]).skip(usize::from(!quiet_too)) {
            for rect in boxes {
                for first in versions.stretches(&self.pages, rect, span)? {
                    let open =
                        self.stretch_of(first)?.open.iter().zip(first..).filter(|(open, _)| {
                            open.bounds.overlaps(rect)
                                && open.used == used
                                && open.since <= span.last
                        });
                    found.extend(open.map(|(_, number)| number));
                }
                versions.add_closed(&self.pages, rect, span, &mut found)?;
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// Which movements may pass `window` during `span`; `None` if that is all of them.
    ///
    /// A movement is kept with the road that it starts on. So besides the roads in the window, every
    /// road that may ever have shared a vertex with one of those is searched for the movements that
    /// leave it.
    pub fn cuts(&self, window: &Rect, span: Span) -> Result<Option<RoadRanges>> {
        if window.contains(&self.history.record.network.extent) {
            return Ok(None);
        }
        let (mut cuts, mut reach) = (Vec::new(), Rect::NOWHERE);
        let until_then = Span { first: Tick::MIN, ..span };
        for number in self.within(&[*window], span, false)? {
            let (road, before) = (self.get(number)?, cuts.len());
            for (_, line) in road.during(span) {
                match window.contains(&line.bounds()) {
                    true => cuts.push((number, [0.0, 1.0])),
                    false => cuts.extend(line.cut(window).map(|cut| (number, cut))),
                }
            }
            if cuts.len() > before {
                reach = road.during(until_then).fold(reach, |all, (_, it)| all.union(&it.bounds()));
            }
        }
        let starts =
            if cuts.is_empty() { Vec::new() } else { self.within(&[reach], until_then, false)? };
        Ok(Some(RoadRanges::new(cuts, starts)))
    }

    /// Yields the legs of those of a stored run's movements that are wanted.
    pub fn place(
        &self,
        run: Run<'_>,
        is_wanted: impl Fn(&Piece<'_>) -> bool,
        found: &mut impl FnMut(&Stage, Run<'_>) -> Result<()>,
    ) -> Result<()> {
        for piece in run.pieces(self.history.rules).filter(is_wanted) {
            let (from, to) =
                (self.get(piece.from.road())?, self.get(piece.to.unwrap_or(piece.from).road())?);
            for stage in Stage::all(&piece, [from, to]) {
                let road = if stage.road == piece.from.road() { from } else { to };
                stage.legs(road, piece.span, self.history.placed, found)?;
            }
        }
        Ok(())
    }

    /// Where a report lies: on its road's version then or, if the road was closed, the one before.
    pub fn point_of(&self, report: &Entry) -> Result<Option<Rect>> {
        Ok(self
            .get(report.road())?
            .around(report.time)
            .map(|line| line.point_at(report.fraction())))
    }

    /// How far it is along the roads from one report to the next. If they share no vertex, it is
    /// the straight distance.
    pub fn way(&self, from: &Entry, to: &Entry) -> Result<f64> {
        let (first, second) = (self.get(from.road())?, self.get(to.road())?);
        if from.road() == to.road() {
            let length = first.around(from.time).map_or(0.0, |line| line.length());
            return Ok(length * (to.fraction() - from.fraction()).abs());
        }
        let lines = first.at(from.time).zip(second.at(from.time));
        Ok(match lines.and_then(|(a, b)| a.junction(from.fraction(), b, to.fraction())) {
            Some(junction) => junction.distances.iter().sum(),
            None => (self.point_of(from)?.zip(self.point_of(to)?))
                .map_or(0.0, |(a, b)| self.history.record.settings.space.distance(&a, &b)),
        })
    }

    /// The closest place on a road that is open at `tick` and no farther than `distance`.
    pub fn snap(
        &self,
        point: Point,
        tick: Tick,
        distance: f64,
    ) -> Result<Option<(RoadNumber, f64)>> {
        let near =
            Area::around(Rect::at(point.x, point.y), distance, self.history.record.settings.space);
        let mut best = None::<(f64, RoadNumber, f64)>;
        for number in self.within(near.boxes(), Span::at(tick), true)? {
            let road = self.get(number)?;
            let Some(line) = road.at(tick) else { continue };
            let (own, fraction) = line.closest(point);
            if own <= distance && best.is_none_or(|best| own < best.0) {
                best = Some((own, number, line.rounded(fraction, distance)));
            }
        }
        Ok(best.map(|(_, number, fraction)| (number, fraction)))
    }
}

impl History {
    /// Its network, if it is on roads.
    #[inline]
    pub fn roads<'a>(&'a self, pages: &'a dyn ReadPages) -> Option<Roads<'a>> {
        self.is_on_roads().then(|| Roads::new(self, pages))
    }

    /// The roads that its reports name. It reads every track.
    pub fn reported_roads(&self, pages: &dyn ReadPages) -> Result<BTreeSet<RoadNumber>> {
        let mut roads = BTreeSet::new();
        for (object, _) in self.dictionary.objects(pages)? {
            let mut reader = TrackReader::new(self, object, Span::ALL);
            while let Some(run) = reader.next(pages, None)? {
                roads.extend(run.owned().iter().filter(|entry| entry.is_report()).map(Entry::road));
            }
        }
        Ok(roads)
    }
}
