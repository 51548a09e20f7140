//! Services and receivers whose JSON is not told by its names alone.

use sest::{Tick, Value};

use super::enclosure::Shared;
use super::flatten::flatten;
use super::value::{Json, Object};
use crate::error::FileError;
use crate::number::Decimal;
use crate::read::fixes::Fixes;
use crate::read::{Kind, Row};
use crate::time::TimeUnit;

type Outcome<T = ()> = Result<T, FileError>;

/// The items of a state vector in the answers of OpenSky's REST API.
const OPENSKY: &str = "icao24,callsign,origin_country,time_position,last_contact,longitude,latitude,\
    baro_altitude,on_ground,velocity,true_track,vertical_rate,sensors,geo_altitude,squawk,spi,\
    position_source,category";

/// The items of a point in a trace of readsb, by its README-json.md.
const TRACE: &str =
    "seconds,lat,lon,alt_baro,gs,track,flags,baro_rate,aircraft,type,alt_geom,geom_rate,ias,roll";

/// The members of a GTFS-realtime entity that are not about a position, but have ids and times.
const GTFS_OTHERS: [&str; 3] = ["trip_update", "tripUpdate", "alert"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Feed {
    GeoJson,
    Gtfs,
    OpenSky,
    /// readsb's trace of one aircraft, from this time on.
    Trace(Tick),
    /// readsb's `aircraft.json`, at this time.
    Aircraft(Tick),
    Flightradar,
    Google,
}

/// The keys that the records of a known kind of object are under.
pub(super) fn lists(object: &Object<'_>) -> &'static [&'static str] {
    match Feed::of(object) {
        None => &[],
        Some(Feed::GeoJson) => &["features"],
        Some(Feed::Gtfs) => &["entity"],
        Some(Feed::OpenSky) => &["states"],
        Some(Feed::Trace(_)) => &["trace"],
        Some(Feed::Aircraft(_)) => &["aircraft", "ac"],
        Some(Feed::Flightradar) => &["track", "trail"],
        Some(Feed::Google) => &["semanticSegments", "rawSignals", "timelineObjects"],
    }
}

impl Feed {
    pub fn of(object: &Object<'_>) -> Option<Self> {
        let first = |key| object.get(key).items()?.first().copied();
        let first_has = |key, member| first(key).is_some_and(|item| !item.at(member).is_null());
        let has_list = |keys: &[&str]| keys.iter().any(|key| object.get(key).is_array());
        if has_list(&["features"]) {
            let is_feature = || first("features")?.object().filter(super::feature::is_feature);
            (object.kind() == "FeatureCollection" || is_feature().is_some())
                .then_some(Self::GeoJson)
        } else if has_list(&["entity"]) && object.has("header") || first_has("entity", "id") {
            Some(Self::Gtfs)
        } else if first("states").and_then(Json::items).is_some_and(|items| items.len() >= 17) {
            Some(Self::OpenSky)
        } else if has_list(&["trace"]) && object.has("icao") {
            unix_time(object.get("timestamp")).map(Self::Trace)
        } else if has_list(&["aircraft", "ac"]) && object.has("now") {
            unix_time(object.get("now")).map(Self::Aircraft)
        } else if has_list(&["track", "trail"]) && !object.at("identification.id").is_null() {
            Some(Self::Flightradar)
        } else {
            has_list(&["semanticSegments", "rawSignals", "timelineObjects"]).then_some(Self::Google)
        }
    }

    /// What the object says of all its records.
    pub fn shared(self, object: &Object<'_>, fixes: &mut Fixes) -> Outcome<Vec<Shared>> {
        let (id, others): (_, &[_]) = match self {
            Self::Gtfs => (None, &[("vehicle.timestamp", "header.timestamp")]),
            Self::Trace(_) => {
                (Some(("hex", "icao")), &[("r", "r"), ("aircraft_type", "t"), ("desc", "desc")])
            }
            Self::Flightradar => (
                Some(("flight_id", "identification.id")),
                &[
                    ("callsign", "identification.callsign"),
                    ("number", "identification.number.default"),
                    ("aircraft_type", "aircraft.model.code"),
                    ("registration", "aircraft.identification.registration"),
                ],
            ),
            _ => (None, &[]),
        };
        let mut shared = Vec::new();
        if let Some((name, path)) = id {
            shared.push((fixes.id_column(name)?, Kind::Text, object.at(path).text().into()));
        }
        for (name, path) in others {
            if let Some((kind, text)) = object.at(path).cell().filter(|(_, text)| !text.is_empty())
            {
                shared.push((fixes.names.column(name)?, kind, text.into()));
            }
        }
        Ok(shared)
    }

    /// The names of the items of its records, if they are arrays.
    pub fn item_names(self) -> Option<&'static str> {
        match self {
            Self::OpenSky => Some(OPENSKY),
            Self::Trace(_) => Some(TRACE),
            _ => None,
        }
    }

    pub fn read(self, mut record: Object<'_>, fixes: &mut Fixes, row: &mut Row) -> Outcome {
        match self {
            Self::Gtfs => record.0.retain(|(key, _)| !GTFS_OTHERS.contains(&&**key)),
            Self::Trace(start) => {
                let time = micros(record.take("seconds")).and_then(|it| start.checked_add(it));
                record.0.push(("flight".into(), record.get("aircraft").at("flight")));
                record.take("aircraft");
                aircraft(&mut record, time, fixes, row)?;
            }
            Self::Aircraft(now) => {
                fixes.set_id(row, "hex", &record.take("hex").text())?;
                let time = now.saturating_sub(micros(record.take("seen_pos")).unwrap_or(0));
                aircraft(&mut record, Some(time), fixes, row)?;
            }
            _ => {}
        }
        flatten(&record, &mut fixes.names, row)
    }
}

/// Takes out of one of readsb's records what is not stored as it stands.
fn aircraft(
    record: &mut Object<'_>,
    time: Option<Tick>,
    fixes: &mut Fixes,
    row: &mut Row,
) -> Outcome {
    let position = record.take("lon").float().zip(record.take("lat").float());
    fixes.set(row, time, position.map(Into::into))?;
    let is_on_ground = record.get("alt_baro").text() == "ground";
    if is_on_ground {
        record.take("alt_baro");
    }
    fixes.set_values(row, [("on_ground", Some(Value::Bool(is_on_ground)))])?;
    fixes.set_cell(row, "flight", Kind::Text, record.take("flight").text().trim())?;
    fixes.set_cell(row, "aircraft_type", Kind::Text, &record.take("t").text())
}

fn unix_time(value: Json<'_>) -> Option<Tick> {
    let number = Decimal::parse(&value.text())?;
    TimeUnit::suggested_by(number)?.to_micros(number)
}

fn micros(seconds: Json<'_>) -> Option<Tick> {
    TimeUnit::Seconds.to_micros(Decimal::parse(&seconds.text())?)
}

/// Whether it is a message of OwnTracks.
pub(super) fn is_owntracks(record: &Object<'_>) -> bool {
    record.has("_type") && record.has("tst")
}

/// Only a `location` says where the phone is. It goes by its topic, else by its tracker id.
pub(super) fn owntracks(mut record: Object<'_>, fixes: &mut Fixes, row: &mut Row) -> Outcome {
    let time = record.take("tst").text();
    if record.take("_type").text() != "location" {
        return fixes.set_written(row, [&time, "", ""]);
    }
    fixes.set_written(row, [&time, &record.take("lon").text(), &record.take("lat").text()])?;
    let first = ["topic", "tid"].into_iter().find(|name| record.has(name));
    let chosen = fixes.declared.id.map(|column| fixes.names.list()[column].clone());
    if let Some(name) = chosen.as_deref().or(first) {
        fixes.set_id(row, name, record.take(name).text().trim_start_matches("owntracks/"))?;
    }
    fixes.set_cell(row, "trigger", Kind::Text, &record.take("t").text())?;
    flatten(&record, &mut fixes.names, row)
}
