use sest::Clock;
use sest_formats::ImportOptions;
use sest_formats::time::{self, DateOrder, Duration, Zone};

use crate::support::*;

fn file(times: &[&str]) -> String {
    let rows = times.iter().enumerate().map(|(id, time)| format!("{id},\"{time}\",1,1\n"));
    format!("id,t,lon,lat\n{}", rows.collect::<String>())
}

#[track_caller]
fn times_with(times: &[&str], options: ImportOptions) -> Vec<String> {
    let export = read_with(file(times), options);
    export.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().to_owned()).collect()
}

#[track_caller]
fn times(times: &[&str]) -> Vec<String> {
    times_with(times, ImportOptions::default())
}

#[test]
fn one_instant_in_many_forms() {
    for form in [
        "2020-06-30T13:05:00Z",
        "2020-06-30 13:05:00.000000999",
        "2020-06-30t13:05z",
        "2020-06-30 15:05:00+02",
        "2020-06-30 06:05:00 -0700 UTC",
        "2020-06-30T15:05:00+02:00[Europe/Vienna]",
        "2020-06-30 15:05:00 Europe/Vienna",
        "2020/6/30 13:05:00,0 UTC",
        "20200630T130500Z",
        "30.06.2020 13:05",
        "6/30/2020 1:05:00 PM",
        "Tue, 30 Jun 2020 13:05:00 GMT",
        "30-JUN-20 13:05",
        "June 30, 2020 1:05pm",
        "1593522300",
        "1593522300.000",
        "1593522300000",
        "1.5935223e15",
    ] {
        assert_eq!(times(&[form]), ["2020-06-30T13:05:00Z"], "{form}");
    }
}

#[test]
fn the_edges_of_days_and_of_the_epoch() {
    assert_eq!(
        times(&[
            "2016-12-31T23:59:60Z",
            "2020-02-28 24:00:00",
            "2020-01-01 12:00 AM",
            "1969-12-31T23:59:59.9999995Z"
        ]),
        [
            "2016-12-31T23:59:59Z",
            "2020-02-29T00:00:00Z",
            "2020-01-01T00:00:00Z",
            "1969-12-31T23:59:59.999999Z"
        ]
    );
}

#[test]
fn printed_times_read_back() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..20_000 {
        let unit = 10_i64.pow(rng.u32(..8));
        let tick = rng.i64(-100_000_000_000_000_000..250_000_000_000_000_000) / unit * unit;
        let text = time::display(tick, Clock::Utc).to_string();
        assert_eq!(time::parse(&text, Clock::Utc, &Zone::default()).unwrap(), tick, "{text}");
    }
}

#[test]
fn numbers_are_ticks_unless_they_look_like_unix_times_on_a_globe() {
    assert_eq!(times(&["5", "-9223372036854775808"]), ["5", "-9223372036854775808"]);
    assert_eq!(read("id,t,x,y\na,1593522300,1,1\n"), "id,time,x,y\na,1593522300,1,1\n");
    assert_eq!(times(&["0", "1593522300", "1593522301"])[0], "1970-01-01T00:00:00Z");
    assert_eq!(
        times_with(&["1593522300"], options(|o| o.clock = Some(Clock::Ticks))),
        ["1593522300"]
    );
    assert_eq!(
        times_with(&["1500"], options(|o| o.time_unit = "ms".parse().ok())),
        ["1970-01-01T00:00:01.5Z"]
    );
}

#[test]
fn doubtful_times_are_refused() {
    for (cells, words) in [
        (&["2019-02-29 10:00:00"][..], "not in the calendar"),
        (&["2019-01-01T25:00:00Z"], "not in the calendar"),
        (&["2020-06-30 13:05 CST"], "CST"),
        (&["01/06/2018", "02/06/2018"], "--day-first or --month-first"),
        (&["24/05/01 10:00"], "--day-first or --month-first"),
        (&["13/06/2018", "06/14/2018"], "when read day first"),
        (&["0.5"], "--time-unit"),
        (&["1593522300000", "1593522301000", "1593522302"], "looks like Unix seconds"),
        (&["2020-06-30", "2020-07-01", "44012"], "44012"),
        (&["yesterday"], "--time-format"),
    ] {
        assert_refused(file(cells), &[words]);
    }
}

#[test]
fn the_last_row_of_a_long_stream_settles_day_or_month() {
    let note = "n".repeat(1_000);
    let rows: String = (0..6_000).map(|id| format!("{id},01/06/2018,1,1,{note}\n")).collect();
    let export = read_with(
        format!("id,t,x,y,note\n{rows}z,06/13/2018,1,1,\n"),
        options(|o| o.keep = sest_formats::Keep::Only(vec![])),
    );
    assert_eq!(export.matches("2018-01-06T").count(), 6_000);
    assert!(export.ends_with("z,2018-06-13T00:00:00Z,1,1\n"));
}

#[test]
fn danish_ais_is_known_to_put_the_day_first() {
    let file =
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude\n02/03/2024 00:00:00,Class A,1,55,8\n";
    assert!(read(file).contains("2024-03-02T"));
}

#[test]
fn flags_say_how_to_read_times() {
    let month_first = options(|o| o.date_order = Some(DateOrder::MonthFirst));
    assert_eq!(times_with(&["1/6/18 0:00"], month_first), ["2018-01-06T00:00:00Z"]);
    let vienna = || options(|o| o.zone = "Europe/Vienna".parse().unwrap());
    assert_eq!(
        times_with(
            &["2018-03-25 01:30:00", "2018-03-25 03:30:00", "2018-03-25T03:30:00Z"],
            vienna()
        ),
        ["2018-03-25T00:30:00Z", "2018-03-25T01:30:00Z", "2018-03-25T03:30:00Z"]
    );
    assert_refused_with(file(&["2018-03-25 02:30:00"]), vienna(), &["never happened"]);
    assert_refused_with(file(&["2018-10-28 02:30:00"]), vienna(), &["happened twice"]);
    let mut pattern = vienna();
    pattern.time_format = Some("%Y%m%d-%H%M".into());
    assert_eq!(times_with(&["20240501-1000"], pattern), ["2024-05-01T08:00:00Z"]);
}

#[test]
fn a_date_is_not_read_without_the_hour_beside_it() {
    for header in ["Date,Time", "gps_date,gps_time", "date,hour"] {
        let file = format!("id,{header},x,y\na,2024-05-01,10:30:00,1,1\n");
        assert_eq!(read(file), "id,time,x,y\na,2024-05-01T10:30:00Z,1,1\n");
    }
    let file = "id,date,time,x,y\na,19490611,0600,1,1\n";
    assert_refused(file, &["--time DATE,TIME"]);
    let joined = read_with(file, options(|o| o.time = Some("date,time".into())));
    assert_eq!(joined, "id,time,x,y\na,1949-06-11T06:00:00Z,1,1\n");
}

#[test]
fn durations_depend_on_the_clock() {
    let ticks = |text: &str, clock| text.parse::<Duration>().and_then(|it| it.ticks(clock)).ok();
    assert_eq!(ticks("2d", Clock::Utc), Some(172_800_000_000));
    assert_eq!(ticks("0.25", Clock::Utc), Some(250_000));
    for text in ["10m", "0.5"] {
        assert_eq!(ticks(text, Clock::Ticks), None);
    }
    for text in ["", "m", "-5s", "5y", "1e30d", "0.1us"] {
        assert_eq!(ticks(text, Clock::Utc), None, "{text}");
    }
}
