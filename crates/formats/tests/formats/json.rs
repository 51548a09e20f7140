use sest_formats::{Format, Keep, limits};

use crate::support::*;

const A: &str = r#"{"id":"a","t":1,"x":1.5,"y":-2}"#;
const B: &str = r#"{"y":"4","x":3e0,"t":2,"id":"\u0062"}"#;

#[test]
fn the_ways_of_listing_records_give_one_result() {
    for file in [
        format!("[{A},{B}]"),
        format!("\u{feff} [\r\n{A} ,\r\n{B},\r\n]\r\n"),
        format!("{A}\n\n{B}"),
        format!("{A}{B}").replace(',', ",\n"),
        format!("\x1e{A}\n\x1e{B}\n"),
        format!("[{A}]\n[{B}]\n"),
        format!(r#"{{"links":[{{"to":"]"}}],"count":2,"data":[{A},{B}],"next":null}}"#),
        r#"[["id","t","x","y"],["a",1,1.5,-2],["b",2,3,4]]"#.to_owned(),
    ] {
        assert_eq!(read(&file), "id,time,x,y\na,1,1.5,-2\nb,2,3,4\n", "{file}");
    }
}

#[test]
fn values_keep_their_types_and_their_digits() {
    let store = Store::new();
    let file = r#"{"id":18011072989319135231,"t":1593475200.123457,"lon":1,"lat":2,"a":"12","b":1.10,"c":"","d":NaN,"e":"NaN","f":{"g":true}}"#;
    store.import(file, options(|_| {})).unwrap();
    assert_eq!(
        store.export(Format::JsonLines).trim(),
        r#"{"id":"18011072989319135231","time":"2020-06-30T00:00:00.123457Z","lon":1,"lat":2,"a":"12","b":1.1,"c":"","d":null,"e":"NaN","f.g":true}"#
    );
}

#[test]
fn a_list_within_a_record_is_passed_over_with_a_word() {
    let file = r#"{"id":"a","t":1,"x":1,"y":2,"stops":[{"t":5,"x":6,"y":7}],"features":[]}"#;
    assert_eq!(read(file), "id,time,x,y\na,1,1,2\n");
    assert_noted(file, r#""features", "stops""#);
}

#[test]
fn a_member_may_first_turn_up_in_any_record() {
    let early = format!("{A}\n").repeat(5_000);
    let file = format!(
        r#"{early}{{"id":"b","t":1,"x":0,"y":0,"crew":3}} {{"id":"b","t":2,"removed":true}}"#
    );
    assert_eq!(
        read(&file),
        "id,time,x,y,removed,crew\na,1,1.5,-2,false,\nb,1,0,0,false,3\nb,2,,,true,\n"
    );
    let kept = read_with(&file, options(|o| o.keep = Keep::Only(vec!["crew".into()])));
    assert_eq!(kept, read(&file));
    let placeless = "{\"id\":\"a\",\"t\":0}\n".repeat(2_000);
    assert_eq!(summary(placeless + A).files[0].without_position, 2_000);
}

#[test]
fn well_known_feeds_need_no_flags() {
    let traccar = r#"[{"id":901,"attributes":{"motion":true},"deviceId":7,"serverTime":"2024-05-01T10:00:09.000+00:00","deviceTime":"2024-05-01T10:00:05.000+00:00","fixTime":"2024-05-01T10:00:00.000+00:00","latitude":52.5,"longitude":13.4}]"#;
    let gtfs = r#"{"header":{"gtfsRealtimeVersion":"2.0","timestamp":"1714557609"},"entity":[
        {"id":"1","tripUpdate":{"vehicle":{"id":"8"},"timestamp":"1714557601"}},
        {"id":"2","vehicle":{"trip":{"tripId":"t"},"position":{"latitude":52.5,"longitude":13.4},"timestamp":"1714557600","vehicle":{"id":"7"}}}]}"#;
    let opensky = r#"{"time":1714557609,"states":[["7","DLH1  ","Germany",1714557600,1714557608,13.4,52.5,900.5,false,80,10,0,null,910,"1000",false,0]]}"#;
    let mongo =
        r#"{"device_id":7,"ts":1714557600000,"at":{"type":"Point","coordinates":[13.4,52.5]}}"#;
    for file in [traccar, gtfs, opensky, mongo] {
        assert_eq!(
            read_with(file, options(|o| o.keep = Keep::Only(vec![]))),
            "id,time,lon,lat\n7,2024-05-01T10:00:00Z,13.4,52.5\n"
        );
    }
}

#[test]
fn broken_json_is_named_by_its_line() {
    for (file, words) in [
        (format!("[{A},\n{B}"), "line 2: it is cut short"),
        (format!("[{A}\n{B}]"), "line 2: a comma"),
        (format!("[{A},\n{{\"id\":\n tru}}]"), "line 3"),
        (format!("{A}\n{{\"id\":\"b\",\"t\":1,\"x\":1,\"y\":1,\"x\":2}}"), "second value"),
        (format!("[{A},7]"), "not an object"),
        ("{'id':1}".to_owned(), "must be a string"),
        (format!("// Two cars\n{A}"), "not valid JSON in line 1"),
        (A.replace("1.5", "Infinity"), "not a finite number"),
        ("[]".to_owned(), "no rows"),
    ] {
        assert_refused(file, &[words]);
    }
    assert_noted(format!("{{\"stops\":[{B}],{}", &A[1..]), "stops");
}

#[test]
fn a_broken_line_costs_only_itself() {
    let file =
        format!("{A}\n{{\"id\":\"c\",\"t\":\n{{\"id\":\"c\n{{\"id\":x}}\noops\n{B}\n{{\"id\"");
    assert_refused(&file, &["line 2", "--skip-bad-rows"]);
    let summary = Store::new().import(&file, options(|o| o.skip_bad_rows = true)).unwrap();
    assert_eq!((summary.added, summary.files[0].bad_rows), (2, 5));
}

#[test]
fn limits_are_stated() {
    assert_refused("[".repeat(1 << 20), &["limit of 64"]);
    assert_refused(r#"{"a":"#.repeat(1 << 20), &["limit of 64"]);
    assert_refused(format!(r#"[{{"a":"{}"#, "a".repeat(limits::RECORD_BYTES * 9 / 8)), &["64 MiB"]);
    assert_refused(format!(r#"{{"{}":1}}"#, "a".repeat(5_000)), &["4096 bytes"]);
    let wide: String = (0..=limits::CELLS).map(|key| format!("\"{key}\":1,")).collect();
    assert_refused(format!("{{{wide}\"a\":1}}"), &["16384 columns"]);
}
