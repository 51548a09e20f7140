//! Garmin's Flexible and Interoperable Data Transfer: a row for each `record` message.

use std::io::{Read, Seek};

use fitparser::de::{DecodeOption, FitObject, FitStreamProcessor};
use fitparser::profile::MesgNum;
use fitparser::{FitDataRecord, Value as Field};
use sest::Value;

use crate::error::{FileError, refuse};
use crate::limits::FIT_BYTES;
use crate::read::bytes::Rewindable;
use crate::read::fixes::{Fixes, widened};
use crate::read::guard::guarded;
use crate::read::{Declared, Row, Source};

/// A half turn is 2³¹ semicircles.
const DEGREES_TO_A_SEMICIRCLE: f64 = 180.0 / (1_u64 << 31) as f64;

struct Fit {
    bytes: Vec<u8>,
    at: usize,
    processor: FitStreamProcessor,
    /// Whether a header has come, and not yet its checksum.
    is_within_file: bool,
    fixes: Fixes,
    rows: u64,
    segment: u32,
}

pub(in crate::read) fn open(file: &mut Rewindable<'_>) -> Result<impl Source + use<>, FileError> {
    let mut bytes = Vec::new();
    file.rewind()?;
    if file.take(FIT_BYTES as u64 + 1).read_to_end(&mut bytes)? > FIT_BYTES {
        return refuse(format!("is FIT past the limit of {} MiB", FIT_BYTES >> 20));
    }
    let mut processor = FitStreamProcessor::new();
    processor.add_option(DecodeOption::DropUnknownFields);
    Ok(Fit {
        bytes,
        at: 0,
        processor,
        is_within_file: false,
        fixes: Fixes::new()?,
        rows: 0,
        segment: 1,
    })
}

impl Source for Fit {
    fn columns(&self) -> &[String] {
        self.fixes.names.list()
    }

    /// A device that loses power leaves a cut file. Its rest is one bad row, so the start can be had.
    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        row.clear();
        self.rows += 1;
        row.line = self.rows;
        while self.at < self.bytes.len() || self.is_within_file {
            match guarded(|| self.next_message()) {
                Ok(Some(message)) if message.kind() == MesgNum::Record => {
                    return self.record(&message, row).map(|()| true);
                }
                Ok(message) => {
                    self.segment =
                        self.segment.saturating_add(message.is_some_and(stops_timer).into());
                }
                Err(_) => {
                    row.spoil(None, "the file is damaged, or cut short here");
                    (self.at, self.is_within_file) = (self.bytes.len(), false);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn declared(&self) -> Declared {
        Declared { has_no_lines: true, ..self.fixes.declared }
    }

    fn notes(&self) -> Vec<String> {
        Vec::from_iter(self.fixes.names.note())
    }
}

impl Fit {
    /// None for what holds no data. Several files may stand end to end.
    fn next_message(&mut self) -> fitparser::Result<Option<FitDataRecord>> {
        let (rest, object) = self.processor.deserialize_next(&self.bytes[self.at..])?;
        self.at = self.bytes.len() - rest.len();
        self.is_within_file = !matches!(object, FitObject::Crc(_));
        match object {
            FitObject::DataMessage(message) => {
                return self.processor.decode_message(message).map(Some);
            }
            FitObject::Crc(_) => self.processor.reset(),
            _ => {}
        }
        Ok(None)
    }

    fn record(&mut self, message: &FitDataRecord, row: &mut Row) -> Result<(), FileError> {
        let (mut time, mut lon, mut lat) = (None, None, None);
        for field in message.fields() {
            let degrees = |count: &i32| Some(f64::from(*count) * DEGREES_TO_A_SEMICIRCLE);
            match (field.name().trim_start_matches("enhanced_"), field.value()) {
                ("timestamp", Field::Timestamp(it)) => time = Some(it.timestamp_micros()),
                ("position_long", Field::SInt32(count)) => lon = degrees(count),
                ("position_lat", Field::SInt32(count)) => lat = degrees(count),
                (name, Field::Array(_)) => self.fixes.names.pass_over(name),
                ("altitude", field) => self.fixes.set_values(row, [("elevation", value(field))])?,
                (name, field) => self.fixes.set_values(row, [(name, value(field))])?,
            }
        }
        row.segment = self.segment;
        self.fixes.set(row, time, lon.zip(lat).map(Into::into))
    }
}

fn stops_timer(message: FitDataRecord) -> bool {
    let has = |name: &str, start: &str| {
        message
            .fields()
            .iter()
            .any(|it| it.name() == name && it.value().to_string().starts_with(start))
    };
    message.kind() == MesgNum::Event && has("event", "timer") && has("event_type", "stop")
}

fn value(field: &Field) -> Option<Value<'_>> {
    match field {
        Field::String(text) => Some(Value::Text(text)),
        Field::Float32(float) => Some(Value::Float(widened(*float))),
        // Scaling leaves noise in the last digits, and no scale is finer than this.
        Field::Float64(float) => Some(Value::Float((float * 1e9).round() / 1e9)),
        other => other.to_string().parse().ok().map(Value::Int),
    }
}
