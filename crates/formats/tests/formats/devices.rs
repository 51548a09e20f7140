//! The files of sports devices, flight recorders and transit feeds.

use crate::support::*;

/// A file of records, each a time and a position in semicircles, at an altitude of 100 m.
fn fit(records: &[[u32; 3]]) -> Vec<u8> {
    let mut data = vec![0x40, 0, 0, 20, 0, 4, 253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85, 2, 2, 0x84];
    for record in records {
        data.extend(
            [0].into_iter()
                .chain(record.iter().flat_map(|it| it.to_le_bytes()))
                .chain(3_000_u16.to_le_bytes()),
        );
    }
    let mut file =
        [&[12, 0x10, 100, 0][..], &(data.len() as u32).to_le_bytes(), b".FIT", &data].concat();
    let step = |crc: u16, _| if crc & 1 == 1 { crc >> 1 ^ 0xa001 } else { crc >> 1 };
    let crc = file.iter().fold(0, |crc, byte| (0..8).fold(crc ^ u16::from(*byte), step));
    file.extend(crc.to_le_bytes());
    file
}

#[test]
fn fit_counts_from_1989_and_in_semicircles() {
    const NONE: u32 = 0x7fff_ffff;
    let file = fit(&[[1_078_567_200, 1 << 29, 3 << 30], [1_078_567_201, NONE, NONE]]);
    assert_eq!(read(&file), "id,time,lon,lat,elevation\na,2024-03-05T10:00:00Z,-90,45,100.0\n");
    assert_eq!(summary(&file).files[0].without_position, 1);
    assert_refused(&file[..file.len() - 5], &["cut short", "--skip-bad-rows"]);
}

#[test]
fn a_vehicle_without_a_time_has_that_of_its_own_poll() {
    let field =
        |number: u8, bytes: &[u8]| [&[number << 3 | 2, bytes.len() as u8][..], bytes].concat();
    let position =
        [&[0x0d][..], &50.1_f32.to_le_bytes(), &[0x15], &20.1_f32.to_le_bytes()].concat();
    let vehicle =
        [field(1, &field(5, b"007")), field(2, &position), field(8, &field(1, b"bus"))].concat();
    let entity = field(2, &[field(1, b"0"), field(4, &vehicle)].concat());
    let poll = |low| {
        [
            field(1, &[&field(1, b"2.0")[..], &[0x18, low, 0xda, 0x9b, 0xaf, 6]].concat()),
            entity.clone(),
        ]
        .concat()
    };
    let polls = [poll(0xa0), poll(0xa1)].concat();
    assert_eq!(
        rows(&polls),
        "bus,2024-03-05T10:00:00Z,20.1,50.1,007\nbus,2024-03-05T10:00:01Z,20.1,50.1,007\n"
    );
    assert_refused(&polls[..polls.len() - 1], &["cut short"]);
}

#[test]
fn a_flight_goes_on_past_midnight() {
    let fix = |time, validity| format!("B{time}3130000S06015000W{validity}0058700558012\r\n");
    let file = [
        "AXXX1\r\nHFDTEDATE:050324,01\r\nI013638FXA\r\n".into(),
        fix("235959", 'A'),
        fix("000001", 'A'),
        fix("000002", 'V'),
    ];
    let expected = "id,time,lon,lat,elevation,pressure_altitude,fxa\n\
        a,2024-03-05T23:59:59Z,-60.25,-31.5,558,587,12\na,2024-03-06T00:00:01Z,-60.25,-31.5,558,587,12\n";
    assert_eq!(read(file.concat()), expected);
}

#[test]
fn a_plt_has_its_time_written_or_in_days() {
    let file = "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,My Track,0,0,2,8421376\n0\n\
        40.1,110.2,0,492,45356.4166666667,2024-03-05,10:00:00\n40.2,110.3,1,-777,45356.4167824,05-Mar-24,11:00:10\n";
    assert_eq!(
        rows(file),
        "a,2024-03-05T10:00:00Z,110.2,40.1,492\na,2024-03-05T10:00:10Z,110.3,40.2,\n"
    );
    assert_eq!(count_breaks(file), 1);
}

#[test]
fn a_pause_in_tcx_is_a_break_and_a_lap_is_none() {
    let track = |minute| {
        format!(
            "<Track><Trackpoint><Time>2024-03-05T10:0{minute}:00Z</Time><Position><LatitudeDegrees>1</LatitudeDegrees>\
            <LongitudeDegrees>2</LongitudeDegrees></Position><HeartRateBpm><Value>99</Value></HeartRateBpm></Trackpoint></Track>"
        )
    };
    let file = format!(
        "<TrainingCenterDatabase><Lap>{}</Lap><Lap>{}{}</Lap></TrainingCenterDatabase>",
        track(0),
        track(1),
        track(2)
    );
    assert!(read(&file).starts_with("id,time,lon,lat,heart_rate\na,2024-03-05T10:00:00Z,2,1,99\n"));
    assert_eq!(count_breaks(&file), 1);
}

#[test]
fn kml_gives_its_tracks_and_its_dated_points() {
    let track = |minute| {
        format!(
            "<gx:Track><when>2024-03-05T10:0{minute}:00Z</when><gx:coord>2 1 7</gx:coord><ExtendedData>\
        <SchemaData><gx:SimpleArrayData name='hr'><gx:value>99</gx:value></gx:SimpleArrayData></SchemaData></ExtendedData></gx:Track>"
        )
    };
    let file = format!(
        "<kml><Placemark><name>run</name><gx:MultiTrack>{}{}</gx:MultiTrack></Placemark>\
        <Placemark><TimeStamp><when>2024-03-05T10:09:00Z</when></TimeStamp><Point><coordinates>4,3</coordinates></Point></Placemark>\
        <Placemark><Point><coordinates>6,5</coordinates></Point></Placemark></kml>",
        track(0),
        track(1)
    );
    let expected = "a,2024-03-05T10:00:00Z,2,1,run,7,99\na,2024-03-05T10:01:00Z,2,1,run,7,99\na,2024-03-05T10:09:00Z,4,3,,,\n";
    assert_eq!(rows(zip(&[("doc.kml", file.as_bytes()), ("files/icon.png", b"")])), expected);
    assert_eq!((count_breaks(&file), summary(&file).files[0].without_time), (1, 1));
    assert_refused(
        file.replace("</when><gx:", "</when><when/><gx:"),
        &["1 positions, but 2 times"],
    );
}
