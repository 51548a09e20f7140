//! GeoJSON (RFC 7946), and both encodings of OGC Moving Features JSON (19-045r3).
//!
//! A feature with a point, a polygon or no geometry gives one row. These give one for each position:
//!
//! - a line with a list of times among its properties. If that is `datetimes`, it is a Trajectory;
//! - a line of `[x, y, z, time]`, as kepler.gl has them;
//! - a Prism, which has a `temporalGeometry`.

mod line;
mod prism;

use sest::Space;

use super::flatten::{self, flatten};
use super::track::Track;
use super::value::{Json, Object};
use crate::crs;
use crate::error::FileError;
use crate::read::names::Names;
use crate::read::{Declared, Kind, Row};
use crate::stamp;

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
        && ["coordinates", "prisms", "sequences"].iter().any(|list| object.get(list).is_array())
}

impl Declared {
    /// Takes in a `crs` member, which GeoJSON had until 2016 and MF-JSON still has.
    pub(in crate::read::json) fn read_crs(&mut self, member: Json<'_>) {
        let properties = member.object().and_then(|it| it.get("properties").object());
        let name =
            properties.and_then(|it| it.get("name").string().or_else(|| it.get("href").string()));
        if let Some(name) = name {
            (self.space, self.crs) = (Some(crs::space_of(&name)), name.parse().ok());
        }
    }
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
        self.declared.read_crs(feature.get("crs"));
        self.declared.space.get_or_insert(Space::Geographic);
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
