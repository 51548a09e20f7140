//! JSON, JSON Lines, GeoJSON and MF-JSON.
//!
//! ```text
//! scan      where a value ends
//! records   which values are the file's records
//! flatten   a plain record -> a row
//! feature   a feature -> the rows of a track
//! ```

mod feature;
mod flatten;
mod records;
mod scan;
mod track;
mod value;

use self::feature::{Feature, is_feature};
pub(super) use self::flatten::flatten;
use self::records::{Candidate, Found, Records};
use self::track::Track;
pub(super) use self::value::{Json, Object};
use super::bytes::Text;
use super::names::Names;
use super::{Declared, HeaderScore, Row, Source};
use crate::error::{FileError, NOT_UTF_8, refuse};
use crate::{ImportOptions, stamp};

/// The items of a state vector in the answers of OpenSky's REST API.
const OPENSKY: &str = "icao24,callsign,origin_country,time_position,last_contact,longitude,latitude,\
    baro_altitude,on_ground,velocity,true_track,vertical_rate,sensors,geo_altitude,squawk,spi,\
    position_source,category";

/// The members of a GTFS-realtime entity that are not about a position, but have ids and times.
const GTFS_OTHERS: [&str; 3] = ["trip_update", "tripUpdate", "alert"];

struct JsonFile<'a> {
    records: Records<'a>,
    score: HeaderScore<'a>,
    rows: Rows,
    count: u64,
    has_ended: bool,
}

/// Turns records into rows.
#[derive(Default)]
struct Rows {
    names: Names,
    declared: Declared,
    track: Track,
    /// The names of the items of records that are arrays.
    item_names: Option<Vec<String>>,
    is_gtfs: bool,
}

pub(super) fn open<'a>(
    text: Text<'a>,
    options: &ImportOptions,
    score: HeaderScore<'a>,
) -> impl Source + use<'a> {
    let rows = Rows { item_names: options.columns.clone(), ..Rows::default() };
    JsonFile { records: Records::new(text), score, rows, count: 0, has_ended: false }
}

impl Source for JsonFile<'_> {
    fn columns(&self) -> &[String] {
        self.rows.names.list()
    }

    fn read(&mut self, row: &mut Row) -> Result<bool, FileError> {
        while !self.rows.track.read(row) {
            let Self { records, score, rows, .. } = self;
            let found = records.next(&mut |list| rows.holds_records(&list, score))?;
            row.clear();
            row.line = records.scanner.line();
            match found {
                Found::End => {
                    self.has_ended = true;
                    return Ok(false);
                }
                Found::BadLine(why) => {
                    row.spoil(None, format!("the line is not valid JSON: {why}"))
                }
                Found::AfterList => {
                    let members = String::from_utf8_lossy(records.scanner.marked());
                    let object = format!(
                        "{{{}",
                        members.trim_start_matches([']', ',', ' ', '\t', '\r', '\n'])
                    );
                    if Object::parse(&object).is_ok_and(|object| has_position(&object, score)) {
                        return refuse(format!(
                            "has positions both in a list and after it, in line {}: put the records in an array, as `jq --slurp` does",
                            row.line
                        ));
                    }
                    continue;
                }
                Found::Record if self.record(row)? => {}
                Found::Record => continue,
            }
            break;
        }
        Ok(true)
    }

    fn declared(&self) -> Declared {
        let declared = self.rows.declared;
        let is_one_object = self.has_ended && self.count == 1 && declared.time.is_some();
        Declared { is_one_object, is_open_ended: true, ..declared }
    }

    fn notes(&self) -> Vec<String> {
        self.records.scanner.text.note().into_iter().chain(self.rows.names.note()).collect()
    }
}

impl JsonFile<'_> {
    /// Says whether the record went into `row`, rather than into the track or nowhere.
    fn record(&mut self, row: &mut Row) -> Result<bool, FileError> {
        let Self { records, rows, .. } = self;
        self.count += 1;
        if let Some(crs) = records.crs.take() {
            Json::parse(&crs).into_iter().for_each(|member| rows.declared.read_crs(member));
        }
        if let Some(stamp) = records.stamp.take() {
            rows.declared.stamp = stamp::read(&stamp);
        }
        let Ok(text) = str::from_utf8(records.scanner.marked()) else {
            row.spoil(None, format!("the record {NOT_UTF_8}"));
            return Ok(true);
        };
        let outcome =
            rows.add(text, row).or_else(|_| rows.add(&value::with_non_numbers_quoted(text), row));
        outcome.unwrap_or_else(|error| {
            let line = row.line + (error.line() as u64).saturating_sub(1);
            let why = error.to_string();
            let why = why.split(" at line ").next().unwrap_or_default();
            if !records.has_lines() {
                return refuse(format!("is not valid JSON in line {line}: {why}"));
            }
            row.spoil(None, format!("the line is not valid JSON: {why}"));
            Ok(true)
        })
    }
}

impl Rows {
    /// Tells a list of records from a list within a record, by which side has the position.
    fn holds_records(&mut self, list: &Candidate<'_>, score: &HeaderScore<'_>) -> bool {
        let first = value::with_non_numbers_quoted(list.first.get(..1 << 20).unwrap_or(list.first));
        if let Some(items) = Json::parse(&first).ok().and_then(Json::items) {
            let is_opensky = list.key == "states" && items.len() >= 17;
            if is_opensky {
                self.item_names = Some(OPENSKY.split(',').map(str::to_owned).collect());
            }
            return is_opensky;
        }
        let (before, first) = (Object::parse(list.before), Object::parse(&first));
        let [before, first] = [before, first].map(Result::unwrap_or_default);
        match list.key {
            _ if has_position(&before, score) || is_feature(&before) => false,
            // A first item that is too long or too broken to look at is taken for a feature.
            "features" if first.0.is_empty() || is_feature(&first) => true,
            "entity" if !first.get("id").is_null() => {
                self.is_gtfs = true;
                true
            }
            _ => has_position(&first, score),
        }
    }

    /// The outer error is one of syntax.
    fn add(&mut self, text: &str, row: &mut Row) -> serde_json::Result<Result<bool, FileError>> {
        if text.starts_with('{') {
            return Ok(self.object(Object::parse(text)?, row));
        }
        let value = Json::parse(text)?;
        Ok(match value.items() {
            Some(items) => self.array(&items, row),
            None => {
                row.spoil(None, format!("{} is not an object", crate::text::quoted(text)));
                Ok(!value.is_null())
            }
        })
    }

    fn object(&mut self, mut object: Object<'_>, row: &mut Row) -> Result<bool, FileError> {
        let Self { names, declared, track, .. } = self;
        if is_feature(&object) {
            track.clear();
            track.shared.line = row.line;
            return Feature { names, declared, track }.read(&object).map(|()| false);
        }
        if object.0.is_empty() || object.kind() == "FeatureCollection" && is_empty(&object) {
            return Ok(false);
        }
        if self.is_gtfs {
            object.0.retain(|(key, _)| !GTFS_OTHERS.contains(&&**key));
        }
        flatten(&object, names, row).map(|()| true)
    }

    /// Without the user's names, a first array of strings alone is the header.
    fn array(&mut self, items: &[Json<'_>], row: &mut Row) -> Result<bool, FileError> {
        if self.item_names.is_none() {
            let header: Option<Vec<_>> = items.iter().map(|it| Some(it.string()?.into())).collect();
            let is_header = header.is_some();
            self.item_names = Some(header.unwrap_or_default());
            if is_header {
                return Ok(false);
            }
        }
        let given = self.item_names.as_deref().unwrap_or_default();
        let name = |index| super::column_name(index, given.get(index).map_or("", String::as_str));
        let members = items.iter().enumerate().map(|(index, item)| (name(index).into(), *item));
        flatten(&Object(members.collect()), &mut self.names, row).map(|()| true)
    }
}

/// Whether it has three of an id, a time and two coordinates.
fn has_position(object: &Object<'_>, score: &HeaderScore<'_>) -> bool {
    let mut names = Names::default();
    flatten(object, &mut names, &mut Row::default()).is_ok_and(|()| score(names.list()) >= 3)
}

fn is_empty(collection: &Object<'_>) -> bool {
    collection.get("features").items().is_none_or(|features| features.is_empty())
}
