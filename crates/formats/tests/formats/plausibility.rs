//! Rows that can be stored, but are not what their file means.

use crate::support::*;

#[test]
fn a_longitude_is_wrapped_with_a_note_or_else_refused() {
    for slip in ["-999", "1540371"] {
        assert_refused(format!("id,t,lon,lat\na,1,{slip},2\n"), &[slip, "not a longitude"]);
        assert_refused(format!("id,t,geom\na,1,SRID=4326;POINT({slip} 2)\n"), &["not a longitude"]);
    }
    assert_eq!(rows("id,t,lon,lat\na,1,190,2\na,2,NaN,NaN\n"), "a,1,-170,2\n");
}

#[test]
fn what_looks_wrong_is_noted() {
    for (file, note) in [
        ("id,t,lon,lat\na,1,190,2\n", "1 row had a longitude beyond"),
        ("id,t,lon,lat\na,1,0,0\na,2,0,0\n", "2 rows had the position 0,0"),
        ("id,t,lon,lat\na,1970-01-01,1,2\n", "the time 0"),
        ("id,t,X,Y\na,1,20.5,50.5\n", "--space geographic"),
    ] {
        let notes = summary(file).notes();
        assert!(notes.len() == 1 && notes[0].contains(note), "{notes:?}");
    }
    assert_eq!(summary("id,t,x,y\na,0,20.5,50.5\na,1,0,500\n").notes(), [""; 0]);
}

#[test]
fn an_id_that_numbers_the_rows_of_a_log_is_refused() {
    let file =
        |row: fn(u32) -> String| format!("id,t,x,y,User\n{}", String::from_iter((0..40).map(row)));
    assert_refused(
        file(|at| format!("{at},{},1,2,{}\n", at % 4, at / 4)),
        &["number its rows", "--id \"User\""],
    );
    assert_refused(file(|at| format!("{at},{at},1,2,\n")), &["--id-from-file"]);
    assert_eq!(summary(file(|at| format!("{at},5,1,2,7\n"))).added, 40);
    assert_eq!(summary(file(|at| format!("{},{at},1,2,7\n", at % 30))).added, 40);
}

#[test]
fn an_id_keeps_its_old_spelling_only_where_the_collection_has_it() {
    let floats = "mmsi,t,x,y\n7.0,2,1,1\n8.0,2,1,1\n";
    assert_eq!(rows(floats), "7,2,1,1\n8,2,1,1\n");
    let store = Store::new();
    store.import("mmsi,t,x,y\n7.0,1,1,1\n", options(|it| it.text = vec!["mmsi".into()])).unwrap();
    store.import("seg_id,t,x,y\nold,1,1,1\n", options(|_| {})).unwrap();
    assert!(store.import(floats, options(|_| {})).unwrap().notes()[0].contains("1 row kept"));
    store
        .import(
            "ssvid,seg_id,t,x,y\n5,old,2,1,1\n6,new,2,1,1\n",
            options(|it| it.keep = sest_formats::Keep::Only(vec![])),
        )
        .unwrap();
    let expected = "id,time,x,y\n6,2,1,1\n8,2,1,1\n7.0,1,1,1\n7.0,2,1,1\nold,1,1,1\nold,2,1,1\n";
    assert_eq!(store.export(sest_formats::Format::Csv), expected);
}

#[test]
fn no_line_is_drawn_across_a_break() {
    let point =
        |minute| format!("<trkpt lat='1' lon='2'><time>2024-03-05T10:0{minute}:00Z</time></trkpt>");
    let segment = |a, b| format!("<trkseg>{}{}</trkseg>", point(a), point(b));
    let gpx = format!("<gpx><trk>{}{}{}</trk></gpx>", segment(5, 6), segment(0, 1), segment(6, 7));
    let linear = read_with(&gpx, options(|it| it.motion = Some(sest::Motion::Linear)));
    assert!(linear.contains("10:01:00.000001Z,,,true") && count_breaks(&gpx) == 1, "{linear}");
    assert_eq!(rows(&gpx).lines().count(), 5);
    let sequence = |a, b| format!(r#"{{"coordinates":[[1,2],[3,4]],"datetimes":[{a},{b}]}}"#);
    assert_eq!(
        count_breaks(format!(
            r#"{{"type":"MovingPoint","sequences":[{},{}]}}"#,
            sequence(1, 2),
            sequence(8, 9)
        )),
        1
    );
    let lines = r#"{"type":"Feature","properties":{"coordTimes":[[1],[5]]},"geometry":{"type":"MultiLineString","coordinates":[[[1,2]],[[3,4]]]}}"#;
    assert_eq!(count_breaks(lines), 1);
}

#[test]
fn no_value_is_lost_to_another_of_its_name_or_spelling() {
    let gpx = "<gpx><trk><trkpt lat='1' lon='2'><time>2024-03-05T10:00:00Z</time><speed>3</speed>\
        <extensions><speed>4</speed></extensions></trkpt></trk></gpx>";
    assert_eq!(
        read(gpx),
        "id,time,lon,lat,speed,extensions.speed\na,2024-03-05T10:00:00Z,2,1,3,4\n"
    );
    let moving = r#"{"type":"Feature","temporalGeometry":{"type":"MovingPoint","coordinates":[[1,2]],"datetimes":[496000000000]},
        "temporalProperties":[{"datetimes":["1985-09-19T19:46:40+02:00"],"wind":{"values":[7]}}]}"#;
    assert_eq!(rows(moving), "a,1985-09-19T17:46:40Z,1,2,7\n");
}
