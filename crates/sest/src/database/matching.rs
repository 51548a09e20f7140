//! Storing tracks of points on a collection's roads.

use std::collections::VecDeque;

use super::{Collection, CollectionMut};
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::error::refuse;
use crate::matching::{Decision, Fix, Matcher, Place};
use crate::model::{Attributes, Column, Region, Shape, ShapeKind, Tick, check_distance, road};
use crate::query::Report;
use crate::store::Roads;

/// What [`CollectionMut::match_tracks`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Matched {
    /// Points that were stored on a road.
    pub points: u64,
    /// Of those, the ones that no way led to or from, and that were put between their neighbours.
    pub outliers: u64,
    /// Points that were skipped, since no road was close enough.
    pub off_road: u64,
    /// Reports that were added for the roads between two points.
    pub between: u64,
    /// How often a track was broken, since no way was plausible.
    pub breaks: u64,
}

impl CollectionMut<'_> {
    /// Map matching: stores each track of a collection of points as its likeliest way over the
    /// roads of its time, by the hidden Markov model of Newson and Krumm.
    ///
    /// `distance` is how far a point may lie from its road: five times the usual error. The roads
    /// between two points get reports too, with the attributes of the earlier one. Where no way is
    /// plausible, a removal breaks the track. What this collection has already plays no part.
    ///
    /// ```
    /// use sest::{Clock, Database, Result, Settings, Space};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// let db = Database::create(dir.path().join("city.sest"))?;
    /// let mut txn = db.begin_write()?;
    /// let mut gps = txn.create_collection("gps", Settings::new(Space::Planar, Clock::Ticks))?;
    /// gps.insert("taxi", 0, (10.0, 3.0))?;
    /// gps.insert("taxi", 30, (190.0, 98.0))?;
    /// txn.commit()?;
    ///
    /// let mut txn = db.begin_write()?;
    /// let mut cars = txn.create_collection("cars", Settings::on_roads(Space::Planar, Clock::Ticks))?;
    /// cars.set_road("high", None, [(0.0, 0.0), (100.0, 0.0)])?;
    /// cars.set_road("mill", None, [(100.0, 0.0), (100.0, 100.0)])?;
    /// cars.set_road("quay", None, [(100.0, 100.0), (200.0, 100.0)])?;
    /// cars.match_tracks(&db.begin_read()?.collection("gps")?, 20.0)?;
    /// txn.commit()?;
    ///
    /// let cars = db.begin_read()?.collection("cars")?;
    /// let route = cars.route("taxi", ..)?.map(|row| Ok(row?.road)).collect::<Result<Vec<_>>>()?;
    /// assert_eq!(route, ["high", "mill", "quay"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if this collection is not on roads, the other is not one of points with
    /// the same space, reference system and clock, or the distance is not positive and finite;
    /// nothing is changed. After a [read error](Collection#read-errors) or any other [write
    /// error](Self#write-errors) some tracks may be in the transaction: drop it.
    pub fn match_tracks(&mut self, points: &Collection, distance: f64) -> Result<Matched> {
        self.write_roads()?;
        let (own, theirs) = (self.settings(), points.settings());
        let other_system = own.crs.zip(theirs.crs).is_some_and(|(own, theirs)| own != theirs);
        if other_system
            || (theirs.shape, theirs.space, theirs.clock)
                != (ShapeKind::Point, own.space, own.clock)
        {
            refuse!(unmatchable());
        }
        if check_distance(distance)? == 0.0 {
            refuse!(no_match_distance());
        }
        let mut job = Job {
            columns: points
                .columns()
                .iter()
                .map(|name| self.column(name))
                .collect::<Result<_>>()?,
            matcher: Matcher::new(own, distance),
            id: "",
            waiting: VecDeque::new(),
            attributes: None,
            matched: Matched::default(),
        };
        for report in points.reports(&Region::everywhere(), ..)? {
            job.take(self, report?)?;
        }
        job.end_track(self).map(|()| job.matched)
    }

    fn with_roads<T>(&mut self, work: impl FnOnce(&Roads<'_>) -> Result<T>) -> Result<T> {
        let (history, cancel) = (&self.open.editor.history, &self.open.editor.cancel);
        self.pages.change(|txn, _| cancel.check().and_then(|()| work(&Roads::new(history, txn))))
    }
}

struct Job<'a> {
    columns: Vec<Column>,
    matcher: Matcher,
    id: &'a str,
    /// The attributes of the points that are not decided yet, and of the last one that is.
    waiting: VecDeque<Attributes<'a>>,
    attributes: Option<Attributes<'a>>,
    matched: Matched,
}

impl<'a> Job<'a> {
    fn take(&mut self, target: &mut CollectionMut<'_>, report: Report<'a>) -> Result<()> {
        let Report { id, time, shape, attributes, .. } = report;
        if id != self.id || shape.is_none() {
            self.end_track(target)?;
            self.id = id;
        }
        let Some(Shape::Point(point)) = shape else { return target.remove(id, time) };
        match target.with_roads(|roads| self.matcher.push(roads, Fix { time, point }))? {
            true => self.waiting.push_back(attributes),
            false => self.matched.off_road += 1,
        }
        self.store_decisions(target)
    }

    fn end_track(&mut self, target: &mut CollectionMut<'_>) -> Result<()> {
        target.with_roads(|roads| self.matcher.end_track(roads))?;
        self.store_decisions(target)
    }

    fn store_decisions(&mut self, target: &mut CollectionMut<'_>) -> Result<()> {
        for decision in std::mem::take(&mut self.matcher.decisions) {
            match decision {
                Decision::Fix(time, place) | Decision::Outlier(time, place) => {
                    self.matched.points += 1;
                    self.matched.outliers += u64::from(matches!(decision, Decision::Outlier(..)));
                    self.attributes = self.waiting.pop_front();
                    self.insert(target, time, place)?;
                }
                Decision::Between(time, place) => {
                    self.matched.between += 1;
                    self.insert(target, time, place)?;
                }
                Decision::Break(time) => {
                    self.matched.breaks += 1;
                    time.map(|time| target.remove(self.id, time)).transpose()?;
                }
            }
        }
        Ok(())
    }

    fn insert(&self, target: &mut CollectionMut<'_>, time: Tick, place: Place) -> Result<()> {
        let values = self.attributes.iter().flat_map(Attributes::values);
        let cells: Vec<_> = self.columns.iter().copied().zip(values).collect();
        target.insert_rect(self.id, time, road::stored(place.road, place.fraction), &cells)?;
        target.open.roads.used.insert(place.road);
        Ok(())
    }
}
