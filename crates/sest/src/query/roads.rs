//! The queries that only a collection on roads answers.

use sest_pager::ReadPages;

use super::spans::until;
use super::visits::IdRange;
use super::{Movement, OnRoad, Passage, RoadVersion, Rows, Scope};
use crate::Result;
use crate::model::road::RoadNumber;
use crate::model::{Area, Object, Region, Run, Span, Stage, Tick};
use crate::store::Roads;
use crate::store::{History, TrackReader};

/// An unbroken portion of one movement, on one road and in the region.
#[derive(Clone, Copy)]
struct MovementSpan {
    object: Object,
    /// The time of the report that the movement starts from.
    start: Tick,
    road: RoadNumber,
    span: Span,
    fractions: [f64; 2],
}

impl<'a> Scope<'a> {
    pub(super) fn on_road(&self, road: RoadNumber, fraction: f64) -> Result<OnRoad<'a>> {
        Ok(OnRoad { road: self.history.road_id(road)?, fraction })
    }

    /// [`search`](Self::search), with the stage of each leg.
    pub(super) fn search_legs(
        &self,
        pages: &dyn ReadPages,
        area: &Area,
        span: Span,
        found: &mut impl FnMut(&Stage, Run<'_>) -> Result<()>,
    ) -> Result<()> {
        self.history.sources(span).try_for_each(|source| {
            self.history.parts(source, pages, area, &mut |part| {
                self.history.read_legs(
                    pages,
                    &part,
                    (&area.window(&part.node.bounds), None),
                    &mut |stage, leg| self.control.check().and_then(|()| found(stage, leg)),
                )
            })
        })
    }

    /// Yields one object's runs of positions in time order, each with its stage if it is on a road.
    pub(super) fn track(
        &self,
        pages: &dyn ReadPages,
        object: Object,
        span: Span,
        found: &mut impl FnMut(Option<&Stage>, Run<'_>) -> Result<()>,
    ) -> Result<()> {
        let (mut reader, roads) =
            (TrackReader::new(self.history, object, span), self.history.roads(pages));
        while let Some(run) = reader.next(pages, None)? {
            self.control.check()?;
            match &roads {
                None => found(None, run),
                Some(roads) => {
                    roads.place(run, |_| true, &mut |stage, leg| found(Some(stage), leg))
                }
            }?;
        }
        Ok(())
    }

    pub fn route(self, id: &str, period: Span) -> Result<Rows<'a, Passage<'a>>> {
        self.history.require_roads()?;
        let (meter, mut passages) = (self.meter(), super::spans::Spans::new());
        if let Some(object) = self.history.dictionary.find(&meter, id)? {
            self.track(&meter, object, period, &mut |stage, leg| {
                stage.into_iter().for_each(|stage| passages.push(stage.road, leg.span));
                Ok(())
            })?;
        }
        let row = |(road, span): (_, Span)| {
            Ok(Passage {
                road: self.history.road_id(road)?,
                from: span.first,
                until: until(span, period),
            })
        };
        Rows::collected(meter, passages.0.into_iter().map(row))
    }

    pub fn road_versions(self, region: &Region, period: Span) -> Result<Rows<'a, RoadVersion<'a>>> {
        const BATCH: usize = 256;
        self.history.require_roads()?;
        let (meter, area, history): (_, _, &'a History) =
            (self.meter(), self.area(region)?, self.history);
        let numbers = Roads::new(history, &meter).within(area.boxes(), period, true)?;
        let mut numbers = history
            .dictionary
            .roads()
            .by_id(&meter, &numbers, |&road| road)?
            .collect::<Vec<_>>()
            .into_iter();
        Ok(Rows::lazy(meter, move |pages| {
            let (roads, mut rows, more) =
                (Roads::new(history, pages), Vec::new(), numbers.len() > 0);
            self.control.check()?;
            for number in numbers.by_ref().take(BATCH) {
                for (span, line) in
                    roads.get(number)?.during(period).filter(|(_, line)| line.touches(&area))
                {
                    let from = Some(span.first.max(period.first)).filter(|&from| from > Tick::MIN);
                    let (road, points) = (history.road_id(number)?, line.points().to_vec());
                    let (until, direction) = (until(span, period), line.direction);
                    rows.push(RoadVersion { road, from, until, points, direction });
                }
            }
            Ok(more.then_some(rows))
        }))
    }

    pub fn movements(self, region: &Region, period: Span) -> Result<Rows<'a, Movement<'a>>> {
        self.history.require_roads()?;
        let (area, mut next) = (self.area(region)?, Some(IdRange::default()));
        Ok(Rows::lazy(self.meter(), move |pages| {
            let Some(mut ids) = next else { return Ok(None) };
            let spans = self.movement_spans(pages, &area, period, &mut ids)?;
            next = ids.rest();
            let row = |MovementSpan { object, road, span, fractions: [first, last], .. }| {
                let (id, road) = (self.history.loaded_id(object)?, self.history.road_id(road)?);
                Ok(Movement {
                    id,
                    road,
                    from: span.first,
                    until: until(span, period),
                    first_fraction: first,
                    last_fraction: last,
                })
            };
            spans.into_iter().map(row).collect::<Result<_>>().map(Some)
        }))
    }

    /// The movement spans of the objects in `ids`, by id and time. Shortens `ids` to fit the
    /// budget.
    fn movement_spans(
        &self,
        pages: &dyn ReadPages,
        area: &Area,
        period: Span,
        ids: &mut IdRange,
    ) -> Result<Vec<MovementSpan>> {
        let (mut spans, mut limit) = (Vec::new(), self.budget);
        self.search_legs(pages, area, period, &mut |stage, leg| {
            let (object, start, road) = (leg.object(), stage.start.time, stage.road);
            self.history.dictionary.load(pages, object)?;
            for piece in leg.pieces(self.history.placed).filter(|_| self.is_among(*ids, object)) {
                area.spans_inside(&piece, &mut |span| {
                    let fractions = [span.first, span.last].map(|tick| stage.fraction(tick));
                    spans.push(MovementSpan { object, start, road, span, fractions });
                });
            }
            if spans.len() > limit {
                spans = self.arranged(pages, std::mem::take(&mut spans))?;
                limit = self.keep_within_budget(ids, &mut spans, |own| own.object);
            }
            Ok(())
        })?;
        self.arranged(pages, spans)
    }

    fn arranged(
        &self,
        pages: &dyn ReadPages,
        mut spans: Vec<MovementSpan>,
    ) -> Result<Vec<MovementSpan>> {
        spans.sort_unstable_by_key(|own| (own.object, own.span));
        spans.dedup_by(|next, kept| {
            let goes_on = (next.object, next.start, next.road)
                == (kept.object, kept.start, kept.road)
                && kept.span.reaches(next.span);
            if goes_on {
                (kept.span.last, kept.fractions[1]) = (next.span.last, next.fractions[1]);
            }
            goes_on
        });
        Ok(self.by_id(pages, &spans, |own| own.object)?.collect())
    }
}
