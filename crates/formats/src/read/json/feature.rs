//! GeoJSON (RFC 7946), and both encodings of OGC Moving Features JSON (19-045r3).
//!
//! A feature with a point, a polygon or no geometry gives one row. These give one for each position:
//!
//! - a line with a list of times among its properties. If that is `datetimes`, it is a Trajectory;
//! - a line of `[x, y, z, time]`, as kepler.gl has them;
//! - a Prism, which has a `temporalGeometry`.

use std::collections::HashMap;

use sest::{Motion, Space};

use super::flatten::{self, flatten};
use super::track::Track;
use super::value::{Json, Object};
use crate::error::FileError;
use crate::geometry::space_of_crs;
use crate::read::names::Names;
use crate::read::{Declared, Kind, Row};
use crate::stamp;

/// The properties that may list a line's times.
const TIME_LISTS: [&str; 4] = ["datetimes", "coordTimes", "times", "timestamps"];

/// The most that a track's own properties take, since each of its rows gets a copy.
const SHARED_BYTES: usize = 256 << 10;

/// Turns one feature into a [`Track`].
pub(super) struct Feature<'a> {
    pub names: &'a mut Names,
    pub declared: &'a mut Declared,
    pub track: &'a mut Track,
}

enum Fault {
    /// The feature is one bad row.
    Row(String),
    File(FileError),
}

impl From<FileError> for Fault {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}

type Outcome<T = ()> = Result<T, Fault>;

pub(super) fn is_feature(object: &Object<'_>) -> bool {
    object.kind().trim().eq_ignore_ascii_case("Feature")
        || !object.get("temporalGeometry").is_null()
        || is_moving(object)
}

/// A temporal geometry may stand by itself.
fn is_moving(object: &Object<'_>) -> bool {
    object.kind().starts_with("Moving")
        && ["coordinates", "prisms"].iter().any(|list| object.get(list).is_array())
}

/// The space of a `crs` member, which GeoJSON had until 2016 and MF-JSON still has.
pub(super) fn space_of(crs: Json<'_>) -> Option<Space> {
    let properties = crs.object()?.get("properties").object()?;
    let name = properties.get("name").string().or_else(|| properties.get("href").string())?;
    Some(space_of_crs(&name))
}

impl Feature<'_> {
    pub fn read(mut self, feature: &Object<'_>) -> Result<(), FileError> {
        match self.take_apart(feature) {
            Ok(()) => Ok(()),
            Err(Fault::File(error)) => Err(error),
            Err(Fault::Row(reason)) => {
                let mut row = self.track.shared.clone();
                row.spoil(None, reason);
                self.track.clear();
                self.track.last = Some(row);
                Ok(())
            }
        }
    }

    fn take_apart(&mut self, feature: &Object<'_>) -> Outcome {
        let stated = space_of(feature.get("crs")).or(self.declared.space);
        self.declared.space = stated.or(Some(Space::Geographic));
        let mut properties = feature.get("properties").object().unwrap_or_default();
        let (temporal, geometry) =
            (feature.get("temporalGeometry").object(), feature.get("geometry"));
        let line = geometry.object().unwrap_or_default();

        let is_line = ["LineString", "MultiLineString", "MultiPoint"].contains(&&*line.kind());
        let is_ours = self.declared.stamp.is_some();
        let is_removal = is_ours && geometry.is_null() && properties.get("time").is_null();
        if !(is_line || is_removal || temporal.is_some() || is_moving(feature)) {
            return self.single(feature, &properties);
        }
        let mut own = |name| if is_ours { properties.take(name) } else { Json::NULL };
        let (removed_at, fillers) = (own(stamp::REMOVED_AT), own(stamp::FILLERS));
        if is_line && temporal.is_none() {
            self.line(&line, &mut properties)?;
        } else if temporal.is_some() || is_moving(feature) {
            self.prism(temporal.as_ref().unwrap_or(feature), feature.get("temporalProperties"))?;
        }
        // This is when the track starts, and must not pass for the time of an untimed position.
        properties.take("time");
        self.share(feature, &properties)?;
        if self.track.shared.bytes() > SHARED_BYTES {
            let limit = SHARED_BYTES >> 10;
            return Err(Fault::Row(format!(
                "the track's properties are past the limit of {limit} KiB"
            )));
        }
        self.removal(removed_at)?;
        self.track
            .finish(&serde_json::from_str::<Vec<u32>>(fillers.as_written()).unwrap_or_default());
        Ok(())
    }

    fn single(&mut self, feature: &Object<'_>, properties: &Object<'_>) -> Outcome {
        let column = self.geometry_column()?;
        self.share(feature, properties)?;
        let geometry = feature.get("geometry");
        flatten::set_geometry(&mut self.track.shared, column, geometry);
        if let Some(position) = geometry.object().and_then(|it| it.get("coordinates").items())
            && let Some((kind, height)) = position.get(2).and_then(|height| height.cell())
            && properties.get("elevation").is_null()
        {
            self.track.shared.set(self.names.column("elevation")?, kind, &height);
        }
        self.track.last = Some(self.track.shared.clone());
        Ok(())
    }

    /// The feature's own id is often a row number, so it gets a name that a property can outrank.
    fn share(&mut self, feature: &Object<'_>, properties: &Object<'_>) -> Outcome {
        let id = feature.get("id");
        if let Some((kind, text)) = id.cell().filter(|_| !id.is_null())
            && id.as_written() != properties.get("id").as_written()
        {
            self.track.shared.set(self.names.column("feature.id")?, kind, &text);
        }
        Ok(flatten(properties, self.names, &mut self.track.shared)?)
    }

    fn removal(&mut self, time: Json<'_>) -> Outcome {
        if let Some((kind, text)) = time.cell().filter(|_| !time.is_null()) {
            let mut row: Row = self.track.shared.clone();
            self.geometry_column()?;
            row.set(self.time_column()?, kind, &text);
            row.set(self.names.column("removed")?, Kind::Untyped, "true");
            self.track.last = Some(row);
        }
        Ok(())
    }

    fn line<'j>(&mut self, line: &Object<'j>, properties: &mut Object<'j>) -> Outcome {
        let is_multi = line.kind() == "MultiLineString";
        let positions = joined(line.get("coordinates"), is_multi);
        let mut lists = properties.take("coordinateProperties").object().unwrap_or_default();
        let listed = TIME_LISTS.into_iter().find(|name| properties.get(name).is_array());
        let times = listed.map_or_else(|| lists.take("times"), |name| properties.take(name));
        let (geometry, time) = (self.geometry_column()?, self.time_column()?);

        let mut has_times = times.is_array();
        for (index, written) in positions.iter().enumerate() {
            let position = written.items().unwrap_or_else(|| vec![*written]);
            self.track.set_shape(index, geometry, flatten::point(&position), *written);
            if let Some(height) = position.get(2).filter(|_| self.declared.stamp.is_none()) {
                self.track.set(index, self.names.column("elevation")?, *height);
            }
            if let Some(fourth) = position.get(3).filter(|_| !times.is_array()) {
                has_times |= self.track.set(index, time, *fourth);
            }
        }
        if times.is_array() {
            self.times(0, positions.len(), &joined(times, true))?;
        } else if !has_times {
            let reason =
                "the line has no times, in coordTimes, coordinateProperties.times or datetimes";
            return Err(Fault::Row(reason.to_owned()));
        }
        for (name, values) in &lists.0 {
            match joined(*values, is_multi) {
                values if values.len() == positions.len() => {
                    self.series(name, (0..).zip(values))?
                }
                _ => self.names.pass_over(name),
            }
        }
        if listed == Some("datetimes") {
            self.trajectory(properties, positions.len())?;
        }
        Ok(())
    }

    /// Each list has a value for each position, one for each step from a position, or one for all.
    fn trajectory(&mut self, properties: &mut Object<'_>, count: usize) -> Outcome {
        self.declared.motion.get_or_insert(Motion::Linear);
        for (name, value) in std::mem::take(&mut properties.0) {
            match value.items() {
                Some(values) if values.len() == 1 => properties.0.push((name, values[0])),
                Some(values) if [count, count.saturating_sub(1)].contains(&values.len()) => {
                    self.series(&name, (0..).zip(values))?;
                }
                _ => properties.0.push((name, value)),
            }
        }
        Ok(())
    }

    fn prism(&mut self, temporal: &Object<'_>, properties: Json<'_>) -> Outcome {
        self.declared.space = space_of(temporal.get("crs")).or(self.declared.space);
        let mut times = Vec::new();
        if temporal.kind() == "MovingGeometryCollection" {
            let members = ["prisms", "members"].iter().find_map(|list| temporal.get(list).items());
            for member in members.unwrap_or_default() {
                self.moving(&member.object().unwrap_or_default(), &mut times)?;
            }
        } else {
            self.moving(temporal, &mut times)?;
        }
        let groups = properties.items().unwrap_or_default();
        let positions: HashMap<_, _> = match groups.is_empty() {
            true => HashMap::new(),
            false => times.iter().map(|time| time.as_written()).zip(0..).collect(),
        };
        for mut group in groups.into_iter().filter_map(Json::object) {
            let instants = group.take("datetimes").items().unwrap_or_default();
            for (name, property) in &group.0 {
                let values = property.object().and_then(|it| it.get("values").items());
                let mut placed = Vec::new();
                for (instant, value) in instants.iter().zip(values.unwrap_or_default()) {
                    match positions.get(instant.as_written()) {
                        Some(position) => placed.push((*position, value)),
                        None => self.names.pass_over(&format!("{name} between positions")),
                    }
                }
                self.series(name, placed)?;
            }
        }
        Ok(())
    }

    /// Adds a temporal geometry's positions after those that have `times` so far.
    fn moving<'j>(&mut self, moving: &Object<'j>, times: &mut Vec<Json<'j>>) -> Outcome {
        let kind = moving.kind();
        let Some(kind @ ("Point" | "Polygon")) = kind.strip_prefix("Moving") else {
            let kind = crate::text::quoted(&kind);
            return Err(Fault::Row(format!("{kind} is neither a MovingPoint nor a MovingPolygon")));
        };
        let stays = moving
            .get("interpolation")
            .string()
            .is_some_and(|it| ["Step", "Stepwise", "Discrete"].contains(&&*it));
        self.declared.motion.get_or_insert(if stays { Motion::Step } else { Motion::Linear });

        let column = self.geometry_column()?;
        let leaves = moving.get("coordinates").items().unwrap_or_default();
        for (index, leaf) in (times.len()..).zip(&leaves) {
            self.track.set_shape(index, column, flatten::shape(kind, *leaf), *leaf);
            if let Some([_, _, height]) = leaf.items().filter(|_| kind == "Point").as_deref() {
                self.track.set(index, self.names.column("elevation")?, *height);
            }
        }
        let own = moving.get("datetimes").items().unwrap_or_default();
        self.times(times.len(), leaves.len(), &own)?;
        times.extend(own);
        Ok(())
    }

    fn times(&mut self, first: usize, count: usize, times: &[Json<'_>]) -> Outcome {
        if times.len() != count {
            let times = times.len();
            return Err(Fault::Row(format!("the track has {count} positions, but {times} times")));
        }
        let column = self.time_column()?;
        for (index, time) in (first..).zip(times) {
            if !self.track.set(index, column, *time) {
                return Err(Fault::Row(
                    "one of the track's times is a list or an object".to_owned(),
                ));
            }
        }
        Ok(())
    }

    fn series<'j>(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = (usize, Json<'j>)>,
    ) -> Outcome {
        let column = match name {
            "time" => self.names.column("time_1")?,
            _ => self.names.column(name)?,
        };
        for (position, value) in values {
            if !self.track.set(position, column, value) {
                self.names.pass_over(name);
            }
        }
        Ok(())
    }

    fn geometry_column(&mut self) -> Result<usize, FileError> {
        let column = self.declared.geometry.map_or_else(|| self.names.reserve("geometry"), Ok)?;
        Ok(*self.declared.geometry.insert(column))
    }

    /// It is the column of the property `time`, so that dated points may stand among the lines.
    fn time_column(&mut self) -> Result<usize, FileError> {
        Ok(*self.declared.time.insert(self.names.column("time")?))
    }
}

/// A list's items. If it `may_nest`, lists among them are joined, as for a line in several parts.
fn joined(list: Json<'_>, may_nest: bool) -> Vec<Json<'_>> {
    let mut all = Vec::new();
    for item in list.items().unwrap_or_default() {
        match may_nest.then(|| item.items()).flatten() {
            Some(part) => all.extend(part),
            None => all.push(item),
        }
    }
    all
}
