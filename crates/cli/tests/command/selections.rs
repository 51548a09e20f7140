use std::io::Write;
use std::process::Stdio;

use crate::support::*;

const SHIPS: &str = "id,time,lon,lat,name,draught\n\
    1,2024-05-01T00:00:00,0,0,NEWHOUSE,9.5\n1,2024-05-01T02:00:00,0.3,0,NEWHOUSE,7\n\
    2,2024-05-01T00:00:00,0.001,0,SKIFF,\n2,2024-05-01T02:00:00,0.001,0,SKIFF,\n";

fn harbour() -> Folder {
    let folder = Folder::new();
    folder.write("ships.csv", SHIPS);
    folder.write("zones.geojson", zones(&[("port", 0), ("sea", 50)]));
    folder.ok("import db.sest ships.csv --motion linear --max-gap 2h --hold 0");
    folder
}

#[test]
fn selections_zones_and_shown_attributes_reach_the_rows() {
    let folder = harbour();
    for (question, answer) in [
        ("interval db.sest --where 'speed() > 8kn' --show NAME", "id,name\n1,NEWHOUSE\n"),
        ("interval db.sest --where 'draught is null' --zones zones.geojson", "id,zone\n2,port\n"),
        ("interval db.sest --ids 2,404 --from -99999d --to now", "id\n2\n"),
        ("interval db.sest --from -1w", "id\n"),
        ("interval db.sest --circle 0.3,0.01,0.7mi", "id\n1\n"),
        ("interval db.sest --circle 0.3,0.01,3000ft", "id\n"),
        (
            "latest db.sest --ids 1 --show draught",
            "id,time,lon,lat,draught\n1,2024-05-01T02:00:00Z,0.3,0,7\n",
        ),
        ("join db.sest --within 1km --min-dwell 1h30m", "a,b,from,until\n"),
        (
            "join db.sest --within 1km --at 2024-05-01 --ids 2 --with-where 'draught > 9' --show name",
            "a,b,from,until,a_name,b_name\n2,1,2024-05-01T00:00:00Z,,SKIFF,NEWHOUSE\n",
        ),
    ] {
        assert_eq!(folder.ok(question), answer, "{question}");
    }
    let mut next =
        folder.command("interval db.sest --ids-file -").stdin(Stdio::piped()).spawn().unwrap();
    next.stdin.take().unwrap().write_all(b"id,from,until\n2,5,\n").unwrap();
    assert_eq!(next.wait_with_output().unwrap().stdout, b"id\n2\n");
}

#[test]
fn a_slip_in_a_condition_is_told_with_its_remedy() {
    let folder = harbour();
    for (condition, words) in [
        ("draft > 3", "the nearest is \"draught\""),
        ("name = \"SKIFF\"", "single quotes"),
        ("id = 1", "a list of ids"),
        ("draught > 3kn", "speed()"),
    ] {
        folder.ends(2, &format!("interval db.sest --where '{condition}'"), &["--where", words]);
    }
}

#[test]
fn settings_change_through_compact_as_the_refusal_says() {
    let folder = harbour();
    folder.ends(1, "import db.sest ships.csv --max-gap 90min", &["7200s", "5400s", "compact"]);
    folder.ok("compact db.sest --max-gap 90min");
    assert_eq!(folder.ok("interval db.sest --at 2024-05-01T00:00:01Z"), "id\n");
    folder.ok("compact db.sest --hold none");
    assert_eq!(folder.ok("interval db.sest --at 2024-05-01T01:29:59Z"), "id\n1\n2\n");
}

#[test]
fn objects_that_fall_silent_for_ever_get_a_note() {
    let folder = Folder::new();
    let rows = (0..400).map(|tick| format!("{},{tick},{tick},0\n", tick / 40));
    folder.write("a.csv", format!("id,t,x,y\n{}", String::from_iter(rows)));
    folder.ends(0, "import db.sest a.csv", &["9 of 10 objects fall silent", "--max-gap"]);
    assert!(!folder.run("import other.sest a.csv --hold 0").err.contains("silent"));
}

#[test]
fn a_reference_system_is_kept_written_and_not_mixed() {
    let folder = Folder::new();
    folder.write("a.csv", TRACKS);
    folder.ok("import db.sest a.csv --crs epsg:32631");
    folder.ok("export db.sest -o out.geojson");
    folder.ok("export db.sest -o out.parquet");
    for (copy, file) in [("b", "out.geojson"), ("c", "out.parquet")] {
        folder.ok(&format!("import {copy}.sest {file}"));
        assert!(folder.ok(&format!("info {copy}.sest")).contains("EPSG:32631"), "{file}");
    }
    folder.ok("import web.sest a.csv --crs EPSG:3857");
    for refused in [
        "import web.sest out.geojson",
        "import web.sest out.parquet",
        "pairs db.sest --with-file web.sest",
    ] {
        let Outcome { status, err, .. } = folder.run(refused);
        assert!(
            status != Some(0) && err.contains("EPSG:3857") && err.contains("EPSG:32631"),
            "{refused}: {err}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_table_at_a_terminal_fits_and_has_units_durations_and_local_times() {
    let folder = harbour();
    let table =
        folder.at_terminal("visits db.sest --circle 0,0,5km --show name --timezone Europe/Vienna");
    assert!(table.lines().all(|line| line.chars().count() <= 80), "{table}");
    for words in ["2024-05-01T02:00:00+02:00", "17m59s", "NEWHOUSE"] {
        assert!(table.contains(words), "{table}");
    }
    assert!(folder.at_terminal("travel db.sest").contains("33.4 km"));
    assert!(folder.at_terminal("resample db.sest --every 10s").contains("the first 200 rows"));
}
