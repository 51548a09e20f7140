//! Collections on roads: their networks, their reports and their own queries.

use super::{Collection, CollectionMut};
#[cfg(doc)]
use crate::Error;
use crate::Result;
use crate::error::refuse;
use crate::limits;
use crate::model::road::{self, Direction, Polyline};
use crate::model::{Column, Period, Point, Rect, Region, Tick, Value, check_distance, check_name};
use crate::query::{Movement, OnRoad, Passage, RoadVersion, Rows};
use crate::store::Roads;

/// For a collection [on roads](crate::Settings::on_roads); any other refuses these.
impl CollectionMut<'_> {
    /// Sets a road's polyline from a tick on, or from the beginning of time if `from` is `None`.
    /// Earlier and later versions stay, and one of the same tick is replaced.
    ///
    /// ```
    #[doc = example!(write cars)]
    /// cars.set_road("mill", Some(30), [(10.0, 0.0), (12.0, 10.0)])?;
    /// txn.commit()?;
    ///
    /// let cars = db.begin_read()?.collection("cars")?;
    /// let taxi = cars.position("taxi", 30)?.next().transpose()?;
    /// assert_eq!(taxi.map(|row| row.shape), Some((12.0, 10.0).into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the collection is not on roads, the name is empty or too long, a point
    /// is out of range, or there are fewer than two points or too many; nothing is changed. Any
    /// other [write error](Self#write-errors) ends the transaction.
    pub fn set_road(
        &mut self,
        road: &str,
        from: Option<Tick>,
        points: impl IntoIterator<Item = impl Into<Point>>,
    ) -> Result<()> {
        self.set_directed_road(road, from, points, Direction::Both)
    }

    /// As [`set_road`](Self::set_road), for a version that may be one-way.
    ///
    /// ```
    #[doc = example!(write cars)]
    /// use sest::Direction;
    ///
    /// cars.set_directed_road("mill", Some(30), [(10.0, 0.0), (10.0, 10.0)], Direction::Forward)?;
    /// txn.commit()?;
    ///
    /// let cars = db.begin_read()?.collection("cars")?;
    /// let mill = cars.roads(&sest::Region::circle((10.0, 5.0), 1.0), 30..)?.next().transpose()?;
    /// assert_eq!(mill.map(|row| row.direction), Some(Direction::Forward));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of `set_road`.
    pub fn set_directed_road(
        &mut self,
        road: &str,
        from: Option<Tick>,
        points: impl IntoIterator<Item = impl Into<Point>>,
        direction: Direction,
    ) -> Result<()> {
        let (settings, mut validated) = (self.settings(), Vec::new());
        for Point { x, y } in points.into_iter().map(Into::into) {
            if validated.len() == limits::ROAD_POINTS {
                refuse!(too_many_points(limits::ROAD_POINTS));
            }
            let at = settings.validate_rect(Rect::at(x, y))?;
            validated.push(Point::new(at.xmin, at.ymin));
        }
        let Some(line) = Polyline::new(validated, settings.space) else {
            refuse!(road_line(road));
        };
        self.change_road(road, from.unwrap_or(Tick::MIN), Some(line.directed(direction)))
    }

    /// Closes a road from a tick on, until a later version. Objects on it are absent meanwhile.
    ///
    /// ```
    #[doc = example!(write cars)]
    /// cars.close_road("mill", 30)?;
    /// txn.commit()?;
    ///
    /// let cars = db.begin_read()?.collection("cars")?;
    /// assert_eq!(cars.position("taxi", 29)?.count(), 1);
    /// assert_eq!(cars.position("taxi", 30)?.count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the collection is not on roads, or it has no such road; nothing is
    /// changed. Any other [write error](Self#write-errors) ends the transaction.
    pub fn close_road(&mut self, road: &str, from: Tick) -> Result<()> {
        if !self.open.roads.versions.contains_key(road) {
            self.road_number(road)?;
        }
        self.change_road(road, from, None)
    }

    pub(crate) fn change_road(
        &mut self,
        road: &str,
        from: Tick,
        line: Option<Polyline>,
    ) -> Result<()> {
        self.require_roads()?;
        check_name("road", road)?;
        self.open.roads.versions.entry(road.into()).or_default().push((from, line));
        Ok(())
    }

    /// Reports that an object is at a fraction, from 0 to 1, of a road's length.
    ///
    /// ```
    #[doc = example!(write cars)]
    /// cars.insert_on_road("van", 0, "mill", 0.5, &[])?;
    /// txn.commit()?;
    ///
    /// let cars = db.begin_read()?.collection("cars")?;
    /// let van = cars.position("van", 0)?.next().transpose()?;
    /// assert_eq!(van.map(|row| row.shape), Some((10.0, 5.0).into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the collection is not on roads, it has no such road, the fraction is
    /// outside 0 to 1, the id is empty or too long, an attribute is repeated, too large or of
    /// another collection, or the collection can hold no more objects; nothing is changed. Any
    /// other [write error](Self#write-errors) ends the transaction.
    pub fn insert_on_road(
        &mut self,
        id: &str,
        time: Tick,
        road: &str,
        fraction: f64,
        attributes: &[(Column, Value<'_>)],
    ) -> Result<()> {
        if !(0.0..=1.0).contains(&fraction) {
            refuse!(fraction(fraction));
        }
        self.write_roads()?;
        let number = self.road_number(road)?;
        self.insert_rect(id, time, road::stored(number, fraction + 0.0), attributes)?;
        self.open.roads.used.insert(number);
        Ok(())
    }

    /// The closest place on a road that is open at `time`, if one is within `distance` of a point.
    /// It is not [map matching](Self::match_tracks): each point is taken alone, and may land on a
    /// road that crosses.
    ///
    /// ```
    #[doc = example!(write cars)]
    /// let place = cars.snap((2.5, 1.0), 0, 2.0)?;
    /// assert_eq!(place.map(|at| (at.road, at.fraction)), Some(("high", 0.25)));
    /// assert_eq!(cars.snap((2.5, 5.0), 0, 2.0)?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the collection is not on roads, the point is invalid in the
    /// collection's space, or the distance is negative or not finite; nothing is changed. Any other
    /// [write error](Self#write-errors) ends the transaction.
    pub fn snap(
        &mut self,
        point: impl Into<Point>,
        time: Tick,
        distance: f64,
    ) -> Result<Option<OnRoad<'_>>> {
        let (Point { x, y }, distance) = (point.into(), check_distance(distance)?);
        let at = self.settings().space.validate(Rect::at(x, y))?;
        self.write_roads()?;
        let history = &self.open.editor.history;
        let found = self.pages.change(|txn, _| {
            Roads::new(history, txn).snap(Point::new(at.xmin, at.ymin), time, distance)
        })?;
        found
            .map(|(road, fraction)| Ok(OnRoad { road: history.road_id(road)?, fraction }))
            .transpose()
    }

    fn require_roads(&self) -> Result<()> {
        self.open.editor.history.require_roads()
    }

    pub(super) fn write_roads(&mut self) -> Result<()> {
        self.require_roads()?;
        let open = &mut *self.open;
        if open.roads.versions.is_empty() {
            Ok(())
        } else {
            self.pages.change(|txn, _| open.flush_roads(txn))
        }
    }

    fn road_number(&self, road: &str) -> Result<road::RoadNumber> {
        self.require_roads()?;
        match self.open.editor.history.dictionary.roads().find_journalled(road) {
            Some(number) => Ok(number),
            None => refuse!(no_road(road)),
        }
    }
}

/// For a collection [on roads](crate::Settings::on_roads); any other refuses these.
impl Collection {
    /// The roads that an object used during `period`, in time order.
    ///
    /// ```
    #[doc = example!(read cars)]
    /// let rows = cars.route("taxi", ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.road, row.from, row.until)).collect();
    /// assert_eq!(found, [("high", 0, Some(10)), ("mill", 10, None)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the collection is not on roads, or the period ends before it starts.
    /// Otherwise only a [read error](Self#read-errors).
    pub fn route(&self, id: &str, period: impl Into<Period>) -> Result<Rows<'_, Passage<'_>>> {
        self.scope()?.route(id, period.into().span()?)
    }

    /// The road versions that touch `region` during `period`, by road and time.
    ///
    /// ```
    #[doc = example!(read cars)]
    /// let rows = cars.roads(&Region::circle((10.0, 5.0), 1.0), ..)?.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> = rows.iter().map(|row| (row.road, row.points.len())).collect();
    /// assert_eq!(found, [("mill", 2)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the collection is not on roads, the region is invalid in the
    /// collection's space, or the period ends before it starts. Otherwise only a [read
    /// error](Self#read-errors).
    pub fn roads(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, RoadVersion<'_>>> {
        self.scope()?.road_versions(region, period.into().span()?)
    }

    /// The movements within `region` during `period`, by id and time: the window query of
    /// I+MON-Tree.
    ///
    /// ```
    #[doc = example!(read cars)]
    /// let rows = cars.movements(&Region::bbox(1.5, -1.0, 5.5, 1.0), ..)?;
    /// let rows = rows.collect::<Result<Vec<_>>>()?;
    /// let found: Vec<_> =
    ///     rows.iter().map(|row| (row.id, row.road, row.from, row.until)).collect();
    /// assert_eq!(found, [("taxi", "high", 2, Some(6))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Invalid`] if the collection is not on roads, the region is invalid in the
    /// collection's space, or the period ends before it starts. Otherwise only a [read
    /// error](Self#read-errors).
    pub fn movements(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Movement<'_>>> {
        self.scope()?.movements(region, period.into().span()?)
    }
}
