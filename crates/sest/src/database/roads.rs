//! Collections on roads: their networks, their reports and their own queries.

use super::{Collection, CollectionMut};
use crate::Result;
use crate::error::refuse;
use crate::limits;
use crate::model::road::{self, Polyline};
use crate::model::{Column, Period, Point, Rect, Region, Tick, Value, check_distance, check_name};
use crate::query::{Movement, OnRoad, Passage, RoadVersion, Rows};
use crate::store::Roads;

/// For a collection [on roads](crate::Settings::on_roads); any other refuses these.
impl CollectionMut<'_> {
    /// Gives a road a polyline from a tick on; without a tick, one that has always been there.
    /// Earlier and later versions stay, and one of the same tick is replaced.
    ///
    /// ```
    /// # use sest::*;
    /// # let dir = tempfile::tempdir()?;
    /// # let db = Database::create(dir.path().join("example.sest"))?;
    /// # let mut txn = db.begin_write()?;
    /// let mut cars = txn.create_collection("cars", Settings::on_roads(Space::Planar, Clock::Ticks))?;
    /// cars.set_road("bend", None, [(0.0, 0.0), (10.0, 0.0), (10.0, 10.0)])?;
    /// cars.insert_on_road("taxi", 0, "bend", 0.0, &[])?;
    /// cars.insert_on_road("taxi", 20, "bend", 1.0, &[])?;
    /// txn.commit()?;
    ///
    /// let cars = db.begin_read()?.collection("cars")?;
    /// let taxi = cars.position("taxi", 15)?.next().transpose()?;
    /// assert_eq!(taxi.map(|row| row.shape), Some((10.0, 5.0).into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_road(
        &mut self,
        road: &str,
        from: Option<Tick>,
        points: impl IntoIterator<Item = impl Into<Point>>,
    ) -> Result<()> {
        let (settings, mut admitted) = (self.settings(), Vec::new());
        for Point { x, y } in points.into_iter().map(Into::into) {
            if admitted.len() == limits::ROAD_POINTS {
                refuse!(too_many_points(limits::ROAD_POINTS));
            }
            let at = settings.admit_rect(Rect::at(x, y))?;
            admitted.push(Point::new(at.xmin, at.ymin));
        }
        let Some(line) = Polyline::new(admitted, settings.space) else {
            refuse!(road_line(road));
        };
        self.change_road(road, from.unwrap_or(Tick::MIN), Some(line))
    }

    /// Closes a road from a tick on, until a later version. Objects on it are absent meanwhile.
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
    /// It is not map matching: each point is taken alone, and may land on a road that crosses.
    pub fn snap(
        &mut self,
        point: impl Into<Point>,
        time: Tick,
        distance: f64,
    ) -> Result<Option<OnRoad<'_>>> {
        let (Point { x, y }, distance) = (point.into(), check_distance(distance)?);
        let at = self.settings().space.admit(Rect::at(x, y))?;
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

    fn write_roads(&mut self) -> Result<()> {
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
        match self.open.editor.history.dictionary.roads().find(road) {
            Some(number) => Ok(number),
            None => refuse!(no_road(road)),
        }
    }
}

/// For a collection [on roads](crate::Settings::on_roads); any other refuses these.
impl Collection {
    /// The roads that an object used during `period`, in time order.
    pub fn route(&self, id: &str, period: impl Into<Period>) -> Result<Rows<'_, Passage<'_>>> {
        self.scope()?.route(id, period.into().span()?)
    }

    /// The road versions that touch `region` during `period`, by road and time.
    pub fn roads(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, RoadVersion<'_>>> {
        self.scope()?.road_versions(region, period.into().span()?)
    }

    /// The pieces of movement in `region` during `period`: the window query of I+MON-Tree.
    pub fn movements(
        &self,
        region: &Region,
        period: impl Into<Period>,
    ) -> Result<Rows<'_, Movement<'_>>> {
        self.scope()?.movements(region, period.into().span()?)
    }
}
