//! Reading a network, and placing stored runs on it.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::HashMap;
use sest_pager::ReadPages;

use crate::Result;
use crate::method::lower_trees::RoadRanges;
use crate::model::road::{Road, RoadNumber};
use crate::model::{Area, Entry, Point, Rect, Run, Span, Stage, Tick};
use crate::store::{History, PageCache, TrackReader};

const MAX_ROADS: usize = 1 << 16;

/// A reader of the network, with a cache that lasts for one step of a query.
pub struct Roads<'a> {
    history: &'a History,
    pub pages: PageCache<'a>,
    decoded: RefCell<HashMap<RoadNumber, Rc<Road>>>,
}

impl<'a> Roads<'a> {
    pub fn new(history: &'a History, pages: &'a dyn ReadPages) -> Self {
        Self { history, pages: PageCache::new(pages), decoded: RefCell::default() }
    }

    pub fn get(&self, number: RoadNumber) -> Result<Rc<Road>> {
        let (record, mut decoded) = (&self.history.record, self.decoded.borrow_mut());
        if let Some(road) = decoded.get(&number) {
            return Ok(road.clone());
        }
        if decoded.len() == MAX_ROADS {
            decoded.clear();
        }
        let road = Rc::new(record.network.get(&self.pages, number, record.settings.space)?);
        Ok(decoded.entry(number).or_insert(road).clone())
    }

    /// The roads that may have a version in some boxes during a span, by number.
    pub fn within(&self, boxes: &[Rect], span: Span, quiet_too: bool) -> Result<Vec<RoadNumber>> {
        let mut found = Vec::new();
        for versions in &self.history.record.network.versions[usize::from(!quiet_too)..] {
            boxes
                .iter()
                .try_for_each(|rect| versions.search(&self.pages, rect, span, &mut found))?;
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The ranges of roads on which a movement that passes `window` during `span` can start; `None`
    /// if that is all of them.
    ///
    /// A movement is kept with the road that it starts on. So besides the ranges within the window,
    /// every road that may ever have shared a vertex with one of those is searched for the
    /// movements that leave it.
    pub fn cuts(&self, window: &Rect, span: Span) -> Result<Option<RoadRanges>> {
        if window.contains(&self.history.record.network.extent) {
            return Ok(None);
        }
        let mut cuts = RoadRanges::default();
        for number in self.within(&[*window], span, false)? {
            let road = self.get(number)?;
            let own: Vec<_> = road.during(span).flat_map(|(_, line)| line.cut(window)).collect();
            if !own.is_empty() {
                cuts.0.entry(number).or_default().extend(own);
                let until_then = Span { first: Tick::MIN, ..span };
                let boxes: Vec<_> =
                    road.during(until_then).map(|(_, line)| line.bounds()).collect();
                for neighbour in self.within(&boxes, until_then, false)? {
                    cuts.0.entry(neighbour).or_default();
                }
            }
        }
        Ok(Some(cuts))
    }

    /// Yields the legs of a stored run's movements, or of those that `cuts` selects.
    pub fn place(
        &self,
        run: Run<'_>,
        cuts: Option<&RoadRanges>,
        found: &mut impl FnMut(&Stage, Run<'_>) -> Result<()>,
    ) -> Result<()> {
        for piece in
            run.pieces(self.history.rules).filter(|piece| cuts.is_none_or(|cuts| cuts.want(piece)))
        {
            let (from, to) =
                (self.get(piece.from.road())?, self.get(piece.to.unwrap_or(piece.from).road())?);
            for stage in Stage::all(&piece, [&from, &to]) {
                let road = if stage.road == piece.from.road() { &from } else { &to };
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
