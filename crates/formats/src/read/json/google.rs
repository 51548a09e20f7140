//! Google's location history: Takeout's `Records.json` and monthly timelines, and the timelines that
//! Android and iOS export. A visit or an activity gives a row for its start and one for its end.

use std::collections::VecDeque;

use sest::Clock;

use super::value::{Json, Object};
use crate::error::FileError;
use crate::read::fixes::Fixes;
use crate::read::{Kind, Row};
use crate::time::{self, SECOND, Zone};

/// For each kind of record with a span of time: where its first and its last place are.
const SPANS: [(&str, &str, [&str; 2]); 4] = [
    ("visit", "visit", ["topCandidate.placeLocation"; 2]),
    ("activity", "activity", ["start", "end"]),
    ("placeVisit", "visit", ["location"; 2]),
    ("activitySegment", "activity", ["startLocation", "endLocation"]),
];

/// Each attribute, and the keys that the forms have for it.
const ATTRIBUTES: [(&str, [&str; 2]); 5] = [
    ("accuracy", ["accuracy", "accuracyMeters"]),
    ("elevation", ["altitude", "altitudeMeters"]),
    ("speed", ["velocity", "speedMetersPerSecond"]),
    ("source", ["source", "source"]),
    ("device", ["deviceTag", "deviceTag"]),
];

/// By its shape alone. In a list that is known to be Google's, any record is.
pub(super) fn is_record(record: &Object<'_>) -> bool {
    let is_segment = record.has("timelinePath")
        || ["visit", "activity"].iter().any(|kind| !record.at(kind).at("topCandidate").is_null());
    record.has("latitudeE7") && (record.has("timestamp") || record.has("timestampMs"))
        || record.has("startTime") && (is_segment || record.has("timelineMemory"))
}

pub(super) fn read(
    record: &Object<'_>,
    line: u64,
    fixes: &mut Fixes,
    rows: &mut VecDeque<Row>,
) -> Result<(), FileError> {
    let mut add = |kind: &str, time: &str, place: Json<'_>, about: &Object<'_>| {
        let (mut row, [lat, lon]) = (Row::default(), coordinates(place, about));
        row.line = line;
        fixes.set_written(&mut row, [time, &lon, &lat])?;
        fixes.set_cell(&mut row, "kind", Kind::Text, kind)?;
        for (name, keys) in ATTRIBUTES {
            let (kind, text) = either(about, keys).cell().unwrap_or((Kind::Text, "".into()));
            fixes.set_cell(&mut row, name, kind, &text)?;
        }
        rows.push_back(row);
        Ok::<_, FileError>(())
    };
    let signal = record.get("position").object();
    if let Some(point) = signal.as_ref().or(Some(record).filter(|it| it.has("latitudeE7"))) {
        return add(
            if signal.is_some() { "signal" } else { "" },
            &time_of(point, record),
            point.get("LatLng"),
            point,
        );
    }
    let path = either(record, ["timelinePath", "activitySegment.simplifiedRawPath.points"]);
    for point in path.items().unwrap_or_default().into_iter().filter_map(Json::object) {
        add("path", &time_of(&point, record), point.get("point"), &point)?;
    }
    for (key, kind, places) in SPANS.into_iter().filter(|(key, ..)| record.has(key)) {
        for (place, end) in places.into_iter().zip(["start", "end"]) {
            let paths = [format!("{end}Time"), format!("{key}.duration.{end}Timestamp")];
            let time = either(record, [&paths[0], &paths[1], &format!("{}Ms", paths[1])]);
            add(kind, &time.text(), record.get(key).at(place), &Object::default())?;
        }
    }
    Ok(())
}

fn either<'j, const N: usize>(object: &Object<'j>, paths: [&str; N]) -> Json<'j> {
    paths.into_iter().map(|path| object.at(path)).find(|it| !it.is_null()).unwrap_or(Json::NULL)
}

/// iOS gives minutes from the start of the segment.
fn time_of(point: &Object<'_>, segment: &Object<'_>) -> String {
    let offset = || {
        let minutes: i32 = point.get("durationMinutesOffsetFromStartTime").text().parse().ok()?;
        let start =
            time::parse(&segment.get("startTime").text(), Clock::Utc, &Zone::default()).ok()?;
        Some(
            time::display(start.checked_add(i64::from(minutes) * 60 * SECOND)?, Clock::Utc)
                .to_string(),
        )
    };
    offset().unwrap_or_else(|| either(point, ["time", "timestamp", "timestampMs"]).text().into())
}

/// The latitude and the longitude in `50.1°, 20.1°` or `geo:50.1,20.1`, or in the members of `place`
/// or else of `about`.
fn coordinates(place: Json<'_>, about: &Object<'_>) -> [String; 2] {
    let own = place.object();
    let object = own.as_ref().unwrap_or(about);
    if let Some(text) = place.string().or_else(|| object.get("latLng").string()) {
        let mut parts = text.trim_start_matches("geo:").split(',');
        return [(); 2]
            .map(|()| parts.next().unwrap_or_default().trim_matches(['°', ' ']).to_owned());
    }
    [["latitudeE7", "latE7"], ["longitudeE7", "lngE7"]].map(|keys| {
        let written = either(object, keys).text();
        // Some exports have negative numbers as unsigned ones.
        let count = written.parse::<u32>().map(|it| it as i32).or_else(|_| written.parse());
        count.map_or_else(|_| written.to_string(), |count| (f64::from(count) / 1e7).to_string())
    })
}
