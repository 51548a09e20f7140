//! The JSON of phones and of aircraft receivers.

use crate::support::*;

/// Each row's id, time of day and position.
fn fixes(file: &str) -> Vec<String> {
    let short =
        |row: &str| Vec::from_iter(row.split(',').take(4)).join(" ").replace("2024-03-05T", "");
    rows(file).lines().map(short).collect()
}

#[test]
fn googles_location_history_in_each_form() {
    let records = r#"{"locations":[{"latitudeE7":501000000,"longitudeE7":4094967296,"timestampMs":"1709632800000","activity":[{"timestamp":1}]}]}"#;
    assert_eq!(fixes(records), ["a 10:00:00Z -20 50.1"]);
    let span =
        r#""startTime":"2024-03-05T11:00:00.000+01:00","endTime":"2024-03-05T11:30:00.000+01:00""#;
    let android = format!(
        r#"{{"semanticSegments":[{{{span},"visit":{{"topCandidate":{{"placeLocation":{{"latLng":"50.1°, 20.1°"}}}}}}}}],
        "rawSignals":[{{"wifiScan":{{}}}},{{"position":{{"LatLng":"1°, 2°","timestamp":"2024-03-05T10:05:00Z"}}}}]}}"#
    );
    assert_eq!(
        fixes(&android),
        ["a 10:00:00Z 20.1 50.1", "a 10:05:00Z 2 1", "a 10:30:00Z 20.1 50.1"]
    );
    let ios = format!(
        r#"[{{{span},"timelinePath":[{{"point":"geo:50.1,20.1","durationMinutesOffsetFromStartTime":"5"}}]}}]"#
    );
    assert_eq!(fixes(&ios), ["a 10:05:00Z 20.1 50.1"]);
    let month = r#"{"timelineObjects":[{"activitySegment":{"startLocation":{"latitudeE7":10000000,"longitudeE7":20000000},
        "endLocation":{},"duration":{"startTimestamp":"2024-03-05T10:00:00Z","endTimestamp":"2024-03-05T10:30:00Z"}}}]}"#;
    assert_eq!(fixes(month), ["a 10:00:00Z 2 1"]);
}

#[test]
fn only_a_location_of_owntracks_is_a_position() {
    let message = |kind, lat| {
        format!(r#"{{"_type":"{kind}","tid":"zz","tst":1709632800,"lat":{lat},"lon":2,"t":"p"}}"#)
    };
    let (here, region) = (message("location", 1), message("waypoint", 9));
    let start = "2024-03-05T10:00:00Z\t*   \t";
    assert_eq!(
        fixes(&format!("{start}{here}\n{start}gone\n{start}{region}\n")),
        ["zz 10:00:00Z 2 1"]
    );
    assert_eq!(fixes(&format!("[{region},{here}]")), ["zz 10:00:00Z 2 1"]);
}

#[test]
fn aircraft_are_dated_and_named_by_the_object_around_them() {
    let poll = r#"{"now":1709632802.5,"aircraft":[{"hex":"3c6444"},{"hex":"4b1805","t":"A320","alt_baro":"ground","lat":1,"lon":2,"seen_pos":2.5}]}"#;
    assert_eq!(fixes(poll), ["4b1805 10:00:00Z 2 1"]);
    let trace = r#"{"icao":"4b1805","t":"A320","timestamp":1709632799.9,"trace":[[0.1,1,2,3000,250.5,90,0,0,{"flight":"SWR1  "}]]}"#;
    assert_eq!(fixes(trace), ["4b1805 10:00:00Z 2 1"]);
    assert!(read(trace).contains(",SWR1,"));
    let playback = r#"{"result":{"timestamp":5,"flight":{"identification":{"id":"33ab"},"airport":{"latitude":9,"longitude":9},
        "track":[{"latitude":1,"longitude":2,"timestamp":1709632800}]}}}"#;
    assert_eq!(fixes(playback), ["33ab 10:00:00Z 2 1"]);
    assert_eq!(
        fixes("Timestamp,UTC,Callsign,Position\n1709632800,2024-03-05T10:00:00Z,,\"1,2\"\n"),
        ["a 10:00:00Z 2 1"]
    );
}
