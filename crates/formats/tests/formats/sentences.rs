//! NMEA 0183 and AIS.

use std::io::Cursor;
use std::time::Duration;

use sest_formats::{Feed, Format, Input, time};

use crate::support::*;

fn sentence(body: &str) -> String {
    format!("{body}*{:02X}\r\n", body.bytes().skip(1).fold(0, |sum, byte| sum ^ byte))
}

fn gga(time: &str) -> String {
    sentence(&format!("$GNGGA,{time},3130.000,S,06015.000,W,1,05,1.6,209.8,M,-34.2,M,,"))
}

fn rmc(time: &str, status: char) -> String {
    sentence(&format!("$GPRMC,{time},{status},3130.000,S,06015.000,W,0.17,138.92,050324,,"))
}

/// Fields as their widths and values, in six-bit armour, with zeros up to `bits`.
fn payload(fields: &[(usize, i64)], bits: usize) -> String {
    let mut all = Vec::from_iter(
        fields
            .iter()
            .flat_map(|&(width, value)| (0..width).rev().map(move |at| (value >> at & 1) as u8)),
    );
    all.resize(bits, 0);
    let armoured = |sextet: &[u8]| sextet.iter().fold(0, |sum, bit| sum << 1 | bit);
    all.chunks(6).map(armoured).map(|it| char::from(it + if it < 40 { 48 } else { 56 })).collect()
}

fn position() -> String {
    let fields = [
        (6, 1),
        (2, 0),
        (30, 211_000_001),
        (4, 5),
        (8, 0),
        (10, 123),
        (1, 0),
        (28, -103_800_003),
        (27, 6_300_000),
        (12, 3600),
        (9, 511),
    ];
    sentence(&format!("!AIVDM,1,1,,A,{},0", payload(&fields, 168)))
}

/// A tanker named AB, in two sentences.
fn particulars() -> String {
    let fields = [
        (6, 5),
        (2, 0),
        (30, 211_000_001),
        (32, 0),
        (42, 0),
        (6, 1),
        (6, 2),
        (54, 0),
        (54, 0),
        (8, 84),
    ];
    let text = payload(&fields, 426);
    sentence(&format!("!AIVDM,2,1,3,B,{},0", &text[..60]))
        + &sentence(&format!("!AIVDM,2,2,3,B,{},2", &text[60..]))
}

#[test]
fn the_sentences_of_a_fix_make_one_row_and_share_its_date() {
    let log = [
        gga("235958"),
        gga("235959"),
        rmc("235959", 'A'),
        "$GPGGA,garbled*00\n".into(),
        gga("000000.5"),
        rmc("000001", 'V'),
    ];
    let expected = "id,time,lon,lat,elevation,hdop,satellites,speed_kn,course\n\
        a,2024-03-05T23:59:58Z,-60.25,-31.5,209.8,1.6,5,,\n\
        a,2024-03-05T23:59:59Z,-60.25,-31.5,209.8,1.6,5,0.17,138.92\n\
        a,2024-03-06T00:00:00.5Z,-60.25,-31.5,209.8,1.6,5,,\n";
    assert_eq!(read(log.concat()), expected);
    let counts = summary(log.concat()).files.remove(0);
    assert_eq!((counts.bad_rows, counts.invalid), (1, 1));
    assert_refused(gga("100000"), &["no date", "RMC"]);
    assert_refused_with(
        rmc("100000", 'A'),
        options(|it| it.columns = Some(vec!["id".into()])),
        &["NMEA"],
    );
}

#[test]
fn a_vessel_has_its_exact_position_its_name_and_the_time_of_its_line() {
    let tag = sentence("\\s:shore,c:1709632800").replace("\r\n", "\\");
    let expected = "id,time,lon,lat,sog,status,name,ship_type\n211000001,2024-03-05T10:00:00Z,-173.000005,10.5,12.3,5,AB,84\n";
    for stamp in [&tag, "1709632800000,", "2024-03-05 10:00:00 ", "[05/Mar/2024 10:00:00 +0000] "] {
        assert_eq!(read(format!("{stamp}{}{}", position(), particulars())), expected, "{stamp}");
    }
    assert_refused(position(), &["AIS with no times", "tag block"]);
    let cut = format!("{tag}{}{tag}{}", position(), sentence("!AIVDM,1,1,,A,139>JhOP000cO,0"));
    assert_eq!(summary(cut).files[0].bad_rows, 1);
    assert_eq!(
        rows(format!("id,t,x,y,raw\na,1,2,3,\"{}\"\n", position().trim())).lines().count(),
        1
    );
}

#[test]
fn a_live_feed_is_dated_by_its_receipt() {
    let (store, before) = (Store::new(), time::now());
    let input = Input::stream("", Cursor::new(particulars() + &position() + &position()));
    let feed = Feed::new(options(|_| {}), Duration::from_secs(1));
    assert_eq!(feed.run(&store.database, NAME, input).unwrap().added, 2);
    assert_eq!(store.export(Format::Csv).matches("10.5,12.3,5,AB,84\n").count(), 2);
    let first =
        store.database.begin_read().unwrap().collection(NAME).unwrap().first_time().unwrap();
    assert!((before..=time::now()).contains(&first));
}
