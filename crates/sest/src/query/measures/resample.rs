//! Slices at regular ticks, and their counts.
//!
//! A piece may have any number of samples. So batches hold pieces, and rows are made as they are read.

use std::collections::BTreeMap;
use std::sync::Arc;

use sest_pager::{Meter, ReadPages};

use super::Batches;
use crate::error::refuse;
use crate::model::{Entry, Object, Piece, Shape, Span, Stage, Tick, ZoneIndex, ZoneNumber};
use crate::query::{OnRoad, Rows, Scope};
use crate::{Result, limits};

/// About how many rows are made at a time.
const BATCH: usize = 4096;

/// Where an object is at one tick.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample<'a> {
    /// The object.
    pub id: &'a str,
    /// The tick.
    pub time: Tick,
    /// Its shape then.
    pub shape: Shape,
    /// The same place on its road, in a collection on roads.
    pub on_road: Option<OnRoad<'a>>,
}

/// How many objects are inside at one tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// The tick.
    pub time: Tick,
    /// How many.
    pub count: u64,
}

/// The multiples of `every` from one to another; never none.
#[derive(Clone, Copy)]
struct Multiples {
    ends: Span,
    every: u64,
}

impl Multiples {
    #[inline]
    fn within(span: Span, every: u64) -> Option<Self> {
        let below = |tick: Tick| {
            Tick::try_from(every).map_or_else(
                |_| i128::from(tick).rem_euclid(every.into()) as u64,
                |every| tick.rem_euclid(every) as u64,
            )
        };
        let first = span.first.checked_add_unsigned((every - below(span.first)) % every)?;
        let last = span.last.checked_sub_unsigned(below(span.last))?;
        Some(Self { ends: Span::new(first, last)?, every })
    }

    fn len(self) -> u64 {
        (self.ends.last.abs_diff(self.ends.first) / self.every).saturating_add(1)
    }

    /// All but the first.
    fn rest(self) -> Option<Self> {
        let first = self.ends.first.checked_add_unsigned(self.every)?;
        Some(Self { ends: Span::new(first, self.ends.last)?, ..self })
    }
}

/// A piece, and the ticks at which it is to be sampled.
struct Sampled {
    from: Entry,
    to: Option<Entry>,
    stage: Option<Box<Stage>>,
    ticks: Multiples,
}

fn check_rows(rows: u64) -> Result<()> {
    if rows > limits::RESAMPLED_ROWS {
        refuse!(too_many_samples(limits::RESAMPLED_ROWS));
    }
    Ok(())
}

impl<'a> Scope<'a> {
    /// `row` makes a row of a sample and the zone that holds it.
    pub fn resample<T: Send + 'a>(
        self,
        zones: Arc<ZoneIndex>,
        (every, span): (u64, Span),
        row: impl Fn(Sample<'a>, ZoneNumber) -> T + Send + 'a,
    ) -> Result<Rows<'a, T>> {
        let meter = self.meter();
        let Some(all) = self.sampled_ticks(&meter, every, span)? else {
            return Ok(Rows::complete(meter, Vec::new()));
        };
        let objects = self.measured_objects(&meter, &zones.cover, all.ends)?;
        if check_rows(all.len().saturating_mul((objects.len() * zones.len()) as u64)).is_err() {
            let mut rows = 0u64;
            self.each_sampled_stay(&meter, &zones, all, |_, ticks| {
                rows = rows.saturating_add(ticks.len());
                check_rows(rows)
            })?;
        }
        // The pieces of a batch wait in reverse order.
        let (mut batches, mut waiting) = (Batches::new(objects), Vec::new());
        Ok(Rows::lazy(meter, move |meter| {
            if waiting.is_empty() {
                let find = |pages: &dyn ReadPages, object, found: &mut Vec<_>| {
                    self.add_sampled(pages, object, (&zones, all), found)
                };
                let Some(pieces) = batches.next((&self, meter), &find)? else { return Ok(None) };
                waiting = pieces.into_iter().rev().collect();
            }
            self.take_samples(&mut waiting, &zones, &row).map(Some)
        }))
    }

    /// The count in each of `zone_count` zones at each tick, by tick and zone.
    pub fn resample_counts<T: Send + 'a>(
        self,
        (zones, zone_count): (Arc<ZoneIndex>, usize),
        (every, span): (u64, Span),
        row: impl Fn(Census, ZoneNumber) -> T + Send + 'a,
    ) -> Result<Rows<'a, T>> {
        let (meter, mut changes) = (self.meter(), BTreeMap::<(Tick, ZoneNumber), i64>::new());
        let mut next = self.sampled_ticks(&meter, every, span)?.filter(|_| zone_count > 0);
        if let Some(all) = next {
            check_rows(all.len().saturating_mul(zone_count as u64))?;
            self.each_sampled_stay(&meter, &zones, all, |zone, Multiples { ends, .. }| {
                *changes.entry((ends.first, zone)).or_default() += 1;
                if let Some(after) = ends.last.checked_add_unsigned(every) {
                    *changes.entry((after, zone)).or_default() -= 1;
                }
                Ok(())
            })?;
        }
        let mut counts = vec![0u64; zone_count];
        Ok(Rows::lazy(meter, move |_| {
            let mut rows = Vec::new();
            while let Some(ticks) = next.filter(|_| rows.len() < BATCH) {
                let time = ticks.ends.first;
                for (count, zone) in counts.iter_mut().zip(0..) {
                    *count =
                        count.saturating_add_signed(changes.remove(&(time, zone)).unwrap_or(0));
                    rows.push(row(Census { time, count: *count }, zone));
                }
                next = ticks.rest();
            }
            self.control.check().map(|()| (!rows.is_empty()).then_some(rows))
        }))
    }

    fn sampled_ticks(
        &self,
        pages: &dyn ReadPages,
        every: u64,
        span: Span,
    ) -> Result<Option<Multiples>> {
        if every == 0 {
            refuse!(no_interval());
        }
        Ok(self.closed(pages, span)?.and_then(|span| Multiples::within(span, every)))
    }

    /// Yields the zone and the sampled ticks of each stay that has any.
    fn each_sampled_stay(
        &self,
        meter: &Meter<'_>,
        zones: &Arc<ZoneIndex>,
        all: Multiples,
        mut found: impl FnMut(ZoneNumber, Multiples) -> Result<()>,
    ) -> Result<()> {
        let mut stays = self.stays(zones.clone(), all.ends, 0, Ok);
        for stay in stays.by_ref() {
            let ((_, zone), stay) = stay?;
            Multiples::within(stay, all.every).map_or(Ok(()), |ticks| found(zone, ticks))?;
        }
        meter.absorb(&stays.into_meter());
        Ok(())
    }

    fn add_sampled(
        &self,
        pages: &dyn ReadPages,
        object: Object,
        (zones, all): (&ZoneIndex, Multiples),
        found: &mut Vec<Sampled>,
    ) -> Result<()> {
        let mut inside = Vec::new();
        self.track(pages, object, all.ends, &mut |stage, run| {
            for piece in run.pieces(self.history.placed) {
                let Some(own) = Multiples::within(piece.span, all.every) else { continue };
                let piece = Piece { span: own.ends, ..piece };
                zones.each_near(&piece.bounds(), |_, area| {
                    area.spans_inside(&piece, &mut |span| inside.push(span));
                });
                Span::coalesce(&mut inside);
                for ticks in inside.drain(..).filter_map(|span| Multiples::within(span, all.every))
                {
                    let (to, stage) = (piece.to.copied(), stage.copied().map(Box::new));
                    found.push(Sampled { from: *piece.from, to, stage, ticks });
                }
            }
            Ok(())
        })
    }

    fn take_samples<T>(
        &self,
        waiting: &mut Vec<Sampled>,
        zones: &ZoneIndex,
        row: &impl Fn(Sample<'a>, ZoneNumber) -> T,
    ) -> Result<Vec<T>> {
        let (mut rows, mut holding) = (Vec::new(), Vec::new());
        while rows.len() < BATCH
            && let Some(sampled) = waiting.pop()
        {
            let sample = self.first_sample(&sampled)?;
            zones.find_holding(&sample.shape.bounds(), &mut holding);
            rows.extend(holding.iter().map(|&zone| row(sample, zone)));
            waiting.extend(sampled.ticks.rest().map(|ticks| Sampled { ticks, ..sampled }));
        }
        self.control.check().map(|()| rows)
    }

    fn first_sample(&self, Sampled { from, to, stage, ticks }: &Sampled) -> Result<Sample<'a>> {
        let (time, geographic) = (ticks.ends.first, self.history.placed.geographic);
        let rect = Piece { span: ticks.ends, from, to: to.as_ref(), geographic }.at(time);
        let on_road = stage.as_ref().map(|stage| self.on_road(stage.road, stage.fraction(time)));
        Ok(Sample {
            id: self.history.loaded_id(from.object)?,
            time,
            shape: self.history.record.settings.shape_of(rect),
            on_road: on_road.transpose()?,
        })
    }
}
