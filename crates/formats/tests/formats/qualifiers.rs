//! What a file says about a value outside that value's own cell.

use sest_formats::ShapeColumns;

use crate::support::*;

const T: &str = "2024-03-05T10:00:00Z";

#[test]
fn a_hemisphere_may_be_in_a_column_a_header_or_a_row_of_units() {
    for (names, cells) in [
        ("lat,N/S,lon,E/W", "31.5,S,60.25,W"),
        ("lat,lon,lat_ns,lon_ew", "31.5,60.25,south,West"),
        ("lat,a,lon,b", "-31.5,S,60.25,W"),
        ("Latitude (°S),Longitude W", "31.5,60.25"),
        ("Latitude (°S),Longitude W", "-31.5,-60.25"),
        ("LATITUDE N/S,LONGITUDE E/W", "31.5S,60.25W"),
        ("lat,lon", "31°30'S,60°15′00″W"),
        ("lat,lon\n,UTC,degrees_north,degrees_west", "-31.5,60.25"),
    ] {
        assert_eq!(
            rows(format!("id,time,{names}\na,{T},{cells}\n")),
            format!("a,{T},-60.25,-31.5\n"),
            "{names}"
        );
    }
    assert_eq!(rows(format!("id,time,lon,lat,direction\na,{T},1,2,S\n")), format!("a,{T},1,2,S\n"));
    assert_refused(format!("id,time,lat,N/S,lon,E/W\na,{T},-1,N,2,E\n"), &["N/S", "hemisphere"]);
}

#[test]
fn a_zone_may_be_in_a_column_or_a_header() {
    for (names, cells) in [
        ("Lcl Date,Lcl Time,UTCOfst", "2024-03-05,03:00:00,-07:00"),
        ("time,utc_offset", "2024-03-05 15:30,5.5"),
        ("time,timezone", "2024-03-05 11:00,Europe/Vienna"),
        ("time,timezone", "2024-03-05 10:00Z,Europe/Vienna"),
        ("Time (UTC+2)", "2024-03-05 12:00"),
        ("\"Date Time, GMT-04:00\"", "2024-03-05 06:00"),
        ("timestamp,utc_time", "2024-03-05 05:00,2024-03-05 10:00"),
        ("Local Date,Local Time,UTC Date,UTC Time", "2024-03-04,23:00,2024-03-05,10:00"),
        ("time (hours since 2024-03-01)", "106"),
    ] {
        let read = rows(format!("id,lon,lat,{names}\na,1,2,{cells}\n"));
        assert!(read.starts_with(&format!("a,{T},1,2")), "{names}: {read}");
    }
    let eastern = "id,Time (EST),lon,lat\na,2024-03-05 05:00,1,2\n";
    assert_refused(eastern, &["EST", "--timezone"]);
    assert!(read_with(eastern, options(|it| it.zone = "-05:00".parse().unwrap())).contains(T));
    let minutes = "id,time,tz_offset,lon,lat\na,2024-03-05 10:00,-120,1,2\n";
    assert_refused(minutes, &["-120", "--timezone"]);
    assert!(read_with(minutes, options(|it| it.zone = "UTC".parse().unwrap())).contains(T));
}

#[test]
fn a_time_may_be_digits_or_parts_or_come_before_its_date() {
    for (names, cells) in [
        ("time", "202403051000"),
        ("time", "20240305100000"),
        ("date", "10:00:00 05-Mar-2024"),
        ("year,month,day,hour", "2024,3,5,10"),
        ("YY,MO,DD,HH,MN,SS", "24,3,5,10,0,0.0"),
        ("year,month,day,time", "2024,Mar,5,10:00"),
        ("year,month,day,tracked_at", "2024,3,5,2024-03-05 10:00"),
    ] {
        let read = rows(format!("id,lon,lat,{names}\na,1,2,{cells}\n"));
        assert!(read.starts_with(&format!("a,{T},1,2")), "{names}: {read}");
    }
    assert_eq!(rows("id,t,x,y\na,20240305,1,2\n"), "a,2024-03-05T00:00:00Z,1,2\n");
    assert_refused(
        "id,time,lon,lat\na,2024030510,1,2\n",
        &["--time-format %Y%m%d%H", "--time-unit s"],
    );
    assert_eq!(rows("id,time,lon,lat\na,1709632800,1,2\n"), format!("a,{T},1,2\n"));
    let named = options(|it| it.time = Some("j,m,t,s".into()));
    assert!(read_with("id,j,m,t,s,x,y\na,2024,3,5,10,1,2\n", named).contains(T));
    let pattern = options(|it| it.time_format = Some("%H:%M on %Y %j".into()));
    assert!(read_with("id,time,x,y\na,10:00 on 2024 065,1,2\n", pattern).contains(T));
}

#[test]
fn both_coordinates_may_be_in_one_cell() {
    let pair = || options(|it| it.shape = ShapeColumns::LatLon("at".into()));
    for cell in [
        "50.5,20.25",
        "(50.5 20.25)",
        "geo:50.5,20.25",
        "50,5; 20,25",
        "50.5°N 20.25°E",
        "50.5,20.25,7",
    ] {
        assert!(
            read_with(format!("id,time,at\na,{T},\"{cell}\"\n"), pair()).ends_with("20.25,50.5\n"),
            "{cell}"
        );
    }
    assert!(read_with(r#"{"id":1,"t":2,"at":[50.5,20.25]}"#, pair()).ends_with("20.25,50.5\n"));
    assert!(read("id,t,lon_lat\na,1,20.25 50.5\n").ends_with("20.25,50.5\n"));
    assert_refused_with("id,t,at\na,1,50.5\n", pair(), &["two coordinates"]);
}

#[test]
fn rows_that_their_file_disowns_are_counted() {
    for (name, good, bad) in [
        ("valid", "true", "false"),
        ("visible", "TRUE", "FALSE"),
        ("algorithm-marked-outlier", "", "true"),
    ] {
        let file = format!("id,t,lon,lat,{name}\na,1,1,2,{good}\na,2,3,4,{bad}\n");
        let read = summary(&file).files.remove(0);
        assert_eq!((read.stored(), read.invalid), (1, 1), "{name}");
        assert_eq!(read_with(&file, options(|it| it.keep_invalid = true)).lines().count(), 3);
    }
    assert_eq!(summary("id,t,x,y,visible\na,1,1,2,0\n").added, 1);
}

#[test]
fn fixed_decimals_are_numbers_unless_they_are_said_to_be_text() {
    let file = "id,t,x,y,speed,code,version\na,1,1,2,12.50,007,1.10\na,2,1,2,NA,1.50,1.2\n";
    assert_eq!(rows(file), "a,1,1,2,12.5,007,1.1\na,2,1,2,NA,1.50,1.2\n");
    assert_eq!(rows("id,t,x,y,v\na,1,1,2,−1.50\n"), "a,1,1,2,-1.5\n");
    assert_noted("id;t;x;y\n367,000,140;1;1;2\n", "thousands");
    assert!(
        read_with(file, options(|it| it.text = vec!["version".into()])).contains("12.5,007,1.10")
    );
    assert_refused_with(file, options(|it| it.text = vec!["verison".into()]), &["Did you mean"]);
}

#[test]
fn a_reference_system_is_found_wherever_it_is_named() {
    let feature = r#"{"type":"Feature","properties":{"id":1,"t":2},"geometry":{"type":"Point","coordinates":[20,12]}}"#;
    let file = |count: usize, code| {
        let features = vec![feature; count].join(",");
        format!(r#"{{"features":[{features}],"crs":{{"properties":{{"name":"EPSG:{code}"}}}}}}"#)
    };
    assert_eq!(summary(file(1, 27700)).settings.crs, "EPSG:27700".parse().ok());
    assert!(read(file(1, 4167)).starts_with("id,time,lon,lat"));
    assert_refused(file(100_000, 27700), &["after its first features", "--crs EPSG:27700"]);
    let ewkb = "0101000020346C0000000000000000F03F0000000000000040";
    assert_eq!(summary(format!("id,t,geom\na,1,{ewkb}\n")).settings.crs, "EPSG:27700".parse().ok());
    assert_refused(
        format!("id,t,geom\na,1,{ewkb}\na,2,SRID=3857;POINT(1 2)\n"),
        &["line 3", "another reference"],
    );
    for point in ["POINT(1 2 3)", "POINTM(1 2 3)", "POINT Z (1 2 3)", "POINT(1 2 3 4)"] {
        assert_eq!(rows(format!("id,t,geom\na,1,SRID=4326;{point}\n")), "a,1,1,2\n");
    }
}

#[test]
fn the_guesses_of_the_delimiter_and_the_preamble_can_be_overruled() {
    assert_refused("id~t~x~y\na~1~2~3\n", &["--delimiter"]);
    assert!(
        read_with("id~t~x~y\na~1~2~3\n", options(|it| it.delimiter = "~".parse().ok()))
            .ends_with("a,1,2,3\n")
    );
    let long =
        format!("{}id,t,x,y\r\na,1,2,3\r\na,?,2,3\r\n", "one, two, three, four\r\n".repeat(20_000));
    assert_refused(&long, &["limit of 1000 lines", "--skip-lines"]);
    assert_refused_with(&long, options(|it| it.skip_lines = Some(20_000)), &["line 20003"]);
    let json = "HTTP 200\n\n[{\"id\":1,\"t\":2,\"x\":3,\"y\":4}]";
    assert!(read_with(json, options(|it| it.skip_lines = Some(1))).ends_with("1,2,3,4\n"));
}

#[test]
fn a_header_that_looks_like_a_row_is_noted() {
    let by_number = options(|it| {
        (it.id, it.time) = (Some("1".into()), Some("2".into()));
        it.shape = sest_formats::ShapeColumns::Point(["3", "4"].map(|it| Some(it.into())));
    });
    let summary = Store::new().import("a,7,12.5,55.5\na,8,12.6,55.6\n", by_number).unwrap();
    assert!(summary.files[0].notes.iter().any(|note| note.contains("--columns")));
}
