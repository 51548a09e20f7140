use std::io::Write;
use std::process::{Child, Stdio};

use crate::support::*;

#[test]
fn it_says_what_it_understood() {
    let folder = Folder::new();
    folder.write("a.csv", "MMSI,Timestamp,LAT,LON,SOG\n1,13/06/2018,1,2,3\n1,13/06/2018,2,3,4\n2,14/06/2018,91,181,\n3,x,1,1,\n");
    let said = folder
        .ends(
            0,
            "import db.sest a.csv --skip-bad-rows --max-gap 600 --decimals 2 --motion linear",
            &[],
        )
        .err;
    assert_eq!(
        said,
        "\
Read 4 rows from a.csv
  id          MMSI
  time        Timestamp (dates, day first, taken as UTC)
  lon         LON
  lat         LAT
  attributes  SOG
Collection \"main\": geographic points, utc clock, linear motion, max gap 10m, 2 decimals, method sest-l
Skipped 1 row with no position.
Skipped 1 bad row, such as:
  a.csv, line 5, column \"Timestamp\": \"x\" is not a time such as 2020-06-30T12:00:00Z; --time-format reads other forms
Stored 2 rows: 1 new report, and 1 that replaced one with the same id and time.
The collection has 1 object, from 2018-06-13T00:00:00Z to 2018-06-13T00:00:00Z, within 3,2,3,2.
"
    );
    assert_eq!(json(&folder.ok("info db.sest --format json"))["collections"][0]["unsealed"], 0);
}

#[test]
fn a_failure_leaves_everything_as_it_was() {
    let folder = Folder::with_tracks();
    folder.write("good.csv", "id,t,x,y\nc,1,1,1\n");
    folder.write("bad.csv", "id,t,x,y\nd,1,1,1\nd,2,x,1\n");
    let before = (folder.files(), folder.read("db.sest"));
    for database in ["db.sest", "new.sest"] {
        folder.ends(1, &format!("import {database} good.csv bad.csv"), &["bad.csv, line 3"]);
        folder.ends(1, &format!("import {database} good.csv missing.csv"), &["missing.csv"]);
        folder.ends(1, &format!("import {database} good.csv --max-gap 5m"), &["ticks"]);
        folder.ends(1, &format!("import {database} good.csv --page-size 1000"), &["page size"]);
    }
    folder.ends(1, "import db.sest good.csv --motion linear", &["motion"]);
    folder.ends(1, "import db.sest good.csv --page-size 1024", &["4096"]);
    folder.ends(1, "import a.csv good.csv", &["not a SEST database"]);
    assert_eq!((folder.files(), folder.read("db.sest")), before);
    assert_eq!(folder.read("a.csv"), TRACKS.as_bytes());
}

#[test]
fn a_dry_run_shows_the_first_rows_and_writes_nothing() {
    let folder = Folder::with_tracks();
    let rows: String = (0..30)
        .map(|tick| format!("{{\"id\":\"c\",\"t\":{tick},\"lon\":1,\"lat\":2}}\n"))
        .collect();
    folder.write("c.jsonl", rows);
    let before = (folder.files(), folder.read("db.sest"));
    for (database, start) in
        [("new.sest", "id,time,lon,lat\nc,0,1,2\n"), ("db.sest", "id,time,x,y\n")]
    {
        let command = format!("import {database} c.jsonl --dry-run");
        let out = folder.ends(0, &command, &["lat\n", "30 rows would be stored"]).out;
        assert!(out.starts_with(start) && out.lines().count() == 11, "{out}");
    }
    folder.ends(1, "import db.sest c.jsonl --dry-run --motion linear", &["cannot become linear"]);
    folder.ends(2, "export db.sest --output out.gpx", &["gpx holds only"]);
    assert_eq!((folder.files(), folder.read("db.sest")), before);
}

#[test]
fn files_may_be_named_for_their_objects() {
    let folder = Folder::new();
    folder.write("car 1.csv", "t,x,y\n1,2,3\n");
    folder.write("car.2.csv", "y;x;t\n4;5;6\n");
    folder.ok("import db.sest 'car 1.csv' car.2.csv --id-from-file");
    assert_eq!(folder.ok("export db.sest"), "id,time,x,y\ncar 1,1,2,3\ncar.2,6,5,4\n");
}

#[test]
fn a_generated_workload_survives_a_pipe_and_an_export() {
    let folder = Folder::new();
    for (name, flags, rows) in [("fleet", "--reports 50", 10_000), ("thesis", "--ticks 11", 400)] {
        let generate = format!("generate {name} --objects 200 --seed 7 {flags}");
        let mut source = folder.command(&generate).spawn().unwrap();
        let mut import = folder.command(&format!("import {name}.sest - --page-size 1024"));
        assert!(import.stdin(source.stdout.take().unwrap()).output().unwrap().status.success());
        assert!(source.wait().unwrap().success());

        let sorted = |text: String| {
            let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
            lines.sort();
            lines
        };
        let exported = sorted(folder.ok(&format!("export {name}.sest")));
        assert_eq!(exported.len(), rows + 1);
        assert_eq!(exported, sorted(folder.ok(&generate)));
        assert_ne!(exported, sorted(folder.ok(&generate.replace("seed 7", "seed 8"))));
    }
}

/// An import that has taken more than a pipe holds, so it has the write lock, and waits for more.
fn import_in_progress(folder: &Folder, database: &str) -> Child {
    let mut child =
        folder.command(&format!("import {database} -")).stdin(Stdio::piped()).spawn().unwrap();
    let rows: String = (0..200_000).map(|tick| format!("c,{tick},1,1\n")).collect();
    child.stdin.as_ref().unwrap().write_all(format!("id,t,x,y\n{rows}").as_bytes()).unwrap();
    assert!(child.try_wait().unwrap().is_none());
    child
}

#[test]
fn a_second_writer_waits_only_as_long_as_it_is_told_and_readers_do_not() {
    let folder = Folder::with_tracks();
    let first = import_in_progress(&folder, "db.sest");
    folder.ends(1, "import db.sest a.csv --lock-timeout 0", &["locked", "--lock-timeout"]);
    assert_eq!(folder.ok("interval db.sest --verbatim"), "id\n-b\na\n");
    folder.ok("backup db.sest copy.sest");

    let second = folder.command("delete db.sest --id a --lock-timeout 2m").spawn().unwrap();
    for child in [first, second] {
        assert!(child.wait_with_output().unwrap().status.success());
    }
    assert_eq!(folder.ok("interval db.sest --verbatim"), "id\n-b\nc\n");
    assert_eq!(folder.ok("interval copy.sest --verbatim"), "id\n-b\na\n");
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_everything_as_it_was() {
    let folder = Folder::with_tracks();
    folder.ok("generate thesis --objects 5000 --ticks 20 --output big.csv");
    let before = (folder.files(), folder.read("db.sest"));
    for (database, blocks) in [("new.sest", 0), ("new.sest", 100), ("db.sest", 100)] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; \"$0\" import {database} big.csv");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_sest")]).current_dir(folder.path(""));
        assert_eq!(shell.output().unwrap().status.code(), Some(1));
        assert_eq!(folder.files(), before.0);
        assert!(folder.read("db.sest") == before.1);
    }
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_everything_as_it_was() {
    use std::os::unix::process::ExitStatusExt;

    let folder = Folder::with_tracks();
    let before = (folder.files(), folder.read("db.sest"));
    for (database, signal, pipe_stays_open) in [
        ("db.sest", 2, true),
        ("db.sest", 15, false),
        ("new.sest", 2, false),
        ("new.sest", 15, true),
    ] {
        let mut child = import_in_progress(&folder, database);
        let kill = format!("kill -{signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let _pipe = child.stdin.take().filter(|_| pipe_stays_open);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!((folder.files(), folder.read("db.sest")), before);
    }
}
