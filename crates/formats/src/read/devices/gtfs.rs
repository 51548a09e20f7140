//! GTFS-realtime in protocol buffers: a row for each entity, with the attributes that its JSON has.
//!
//! A feed is a header and its entities, as fields 1 and 2. They are read one at a time, so that polls
//! which were saved end to end each keep their own header's time.

use std::io::{BufRead, BufReader, Read, Seek};

use prost::Message;
use sest::{Tick, Value};

use crate::error::{FileError, refuse};
use crate::limits::RECORD_BYTES;
use crate::number::Decimal;
use crate::read::bytes::Rewindable;
use crate::read::fixes::{Fixes, widened};
use crate::read::guard::guarded;
use crate::read::{Declared, Row, Source};
use crate::time::TimeUnit;

const HEADER: u64 = 1 << 3 | LENGTH_DELIMITED;
const ENTITY: u64 = 2 << 3 | LENGTH_DELIMITED;
const LENGTH_DELIMITED: u64 = 2;

const STATUSES: [&str; 3] = ["INCOMING_AT", "STOPPED_AT", "IN_TRANSIT_TO"];
const OCCUPANCIES: [&str; 9] = [
    "EMPTY",
    "MANY_SEATS_AVAILABLE",
    "FEW_SEATS_AVAILABLE",
    "STANDING_ROOM_ONLY",
    "CRUSHED_STANDING_ROOM_ONLY",
    "FULL",
    "NOT_ACCEPTING_PASSENGERS",
    "NO_DATA_AVAILABLE",
    "NOT_BOARDABLE",
];

#[derive(Message)]
struct Header {
    #[prost(uint64, optional, tag = "3")]
    timestamp: Option<u64>,
}

#[derive(Message)]
struct Entity {
    #[prost(string, optional, tag = "1")]
    id: Option<String>,
    #[prost(message, optional, tag = "4")]
    vehicle: Option<VehiclePosition>,
}

#[derive(Message)]
struct VehiclePosition {
    #[prost(message, optional, tag = "1")]
    trip: Option<Trip>,
    #[prost(message, optional, tag = "2")]
    position: Option<Position>,
    #[prost(uint32, optional, tag = "3")]
    current_stop_sequence: Option<u32>,
    #[prost(uint32, optional, tag = "4")]
    current_status: Option<u32>,
    #[prost(uint64, optional, tag = "5")]
    timestamp: Option<u64>,
    #[prost(string, optional, tag = "7")]
    stop_id: Option<String>,
    #[prost(message, optional, tag = "8")]
    vehicle: Option<Vehicle>,
    #[prost(uint32, optional, tag = "9")]
    occupancy_status: Option<u32>,
}

#[derive(Message)]
struct Trip {
    #[prost(string, optional, tag = "1")]
    trip_id: Option<String>,
    #[prost(string, optional, tag = "2")]
    start_time: Option<String>,
    #[prost(string, optional, tag = "3")]
    start_date: Option<String>,
    #[prost(string, optional, tag = "5")]
    route_id: Option<String>,
    #[prost(uint32, optional, tag = "6")]
    direction_id: Option<u32>,
}

#[derive(Message)]
struct Position {
    #[prost(float, optional, tag = "1")]
    latitude: Option<f32>,
    #[prost(float, optional, tag = "2")]
    longitude: Option<f32>,
    #[prost(float, optional, tag = "3")]
    bearing: Option<f32>,
    #[prost(double, optional, tag = "4")]
    odometer: Option<f64>,
    #[prost(float, optional, tag = "5")]
    speed: Option<f32>,
}

#[derive(Message)]
struct Vehicle {
    #[prost(string, optional, tag = "1")]
    id: Option<String>,
    #[prost(string, optional, tag = "2")]
    label: Option<String>,
    #[prost(string, optional, tag = "3")]
    license_plate: Option<String>,
}

struct Gtfs<R> {
    bytes: R,
    fixes: Fixes,
    header: Header,
    rows: u64,
}

pub(in crate::read) fn open<'a, 'b>(
    bytes: &'a mut Rewindable<'b>,
) -> Result<impl Source + use<'a, 'b>, FileError> {
    bytes.rewind()?;
    let mut fixes = Fixes::new()?;
    fixes.id_column("vehicle.vehicle.id")?;
    Ok(Gtfs { bytes: BufReader::new(bytes), fixes, header: Header::default(), rows: 0 })
}

impl<R: BufRead> Source for Gtfs<R> {
    fn columns(&self) -> &[String] {
        self.fixes.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while !self.bytes.fill_buf()?.is_empty() {
            match self.field()? {
                (HEADER, bytes) => self.header = guarded(|| Header::decode(&bytes[..]))?,
                (ENTITY, bytes) => {
                    return self
                        .entity(guarded(|| Entity::decode(&bytes[..]))?, row)
                        .map(|()| true);
                }
                _ => {}
            }
        }
        Ok(false)
    }

    fn declared(&self) -> Declared {
        Declared { has_no_ids: false, has_no_lines: true, ..self.fixes.declared }
    }

    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

impl<R: BufRead> Gtfs<R> {
    /// The next field's key and bytes.
    fn field(&mut self) -> Result<(u64, Vec<u8>), FileError> {
        let (key, length, mut bytes) = (self.varint()?, self.varint()?, Vec::new());
        if length > RECORD_BYTES as u64 {
            return refuse(format!("has an entity past the limit of {} MiB", RECORD_BYTES >> 20));
        }
        let read = self.bytes.by_ref().take(length).read_to_end(&mut bytes)?;
        if key & 7 == LENGTH_DELIMITED && read as u64 == length {
            Ok((key, bytes))
        } else {
            damaged()
        }
    }

    fn varint(&mut self) -> Result<u64, FileError> {
        let mut value = 0;
        for (byte, shift) in self.bytes.by_ref().bytes().zip((0..64).step_by(7)) {
            let byte = byte?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        damaged()
    }

    fn entity(&mut self, entity: Entity, row: &mut Row) -> Result<(), FileError> {
        row.clear();
        self.rows += 1;
        row.line = self.rows;
        let mut own = entity.vehicle.unwrap_or_default();
        let (trip, vehicle) =
            (own.trip.take().unwrap_or_default(), own.vehicle.take().unwrap_or_default());
        let at = own.position.take().unwrap_or_default();
        let time = own.timestamp.filter(|it| *it > 0).or(self.header.timestamp).and_then(micros);
        let position = at.longitude.zip(at.latitude).map(|(lon, lat)| [lon, lat].map(widened));
        self.fixes.set(row, time, position)?;
        let id = [&vehicle.id, &vehicle.label, &entity.id]
            .into_iter()
            .flatten()
            .find(|id| !id.is_empty());
        self.fixes.set_id(row, "", id.map_or("", String::as_str))?;

        let float = |it: Option<f32>| it.map(|it| Value::Float(widened(it)));
        let int = |it: Option<u32>| it.map(|it| Value::Int(it.into()));
        let word =
            |it: Option<u32>, words: &[&'static str]| Some(Value::Text(words.get(it? as usize)?));
        let attributes = [
            ("vehicle.trip.trip_id", text(&trip.trip_id)),
            ("vehicle.trip.route_id", text(&trip.route_id)),
            ("vehicle.trip.direction_id", int(trip.direction_id)),
            ("vehicle.trip.start_date", text(&trip.start_date)),
            ("vehicle.trip.start_time", text(&trip.start_time)),
            ("vehicle.position.bearing", float(at.bearing)),
            ("vehicle.position.speed", float(at.speed)),
            ("vehicle.position.odometer", at.odometer.map(Value::Float)),
            ("vehicle.current_stop_sequence", int(own.current_stop_sequence)),
            ("vehicle.current_status", word(own.current_status, &STATUSES)),
            ("vehicle.stop_id", text(&own.stop_id)),
            ("vehicle.occupancy_status", word(own.occupancy_status, &OCCUPANCIES)),
            ("vehicle.vehicle.label", text(&vehicle.label)),
            ("vehicle.vehicle.license_plate", text(&vehicle.license_plate)),
        ];
        self.fixes.set_values(row, attributes)
    }
}

fn text(field: &Option<String>) -> Option<Value<'_>> {
    field.as_deref().map(Value::Text)
}

/// They should be seconds, but some feeds count milliseconds.
fn micros(count: u64) -> Option<Tick> {
    let count = Decimal::parse(&count.to_string())?;
    TimeUnit::suggested_by(count).unwrap_or(TimeUnit::Seconds).to_micros(count)
}

fn damaged<T>() -> Result<T, FileError> {
    refuse("is GTFS-realtime, but damaged or cut short")
}
