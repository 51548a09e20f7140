use std::io::Read;

use crate::support::*;

#[test]
fn each_query_has_its_columns_and_order() {
    let folder = Folder::with_tracks();
    let before = folder.read("db.sest");
    for (query, answer) in [
        ("slice db.sest --bbox -1,-1,6,6 --at 9", "id,x,y\n'-b,6,6\na,0,0\n"),
        ("slice db.sest --at -1", "id,x,y\n"),
        ("interval db.sest --bbox 5,5,6,6 --to 9 --verbatim", "id\n-b\n"),
        ("visits db.sest --bbox 5,5,6,6", "id,from,until\n'-b,5,\na,10,20\n"),
        ("visits db.sest --bbox 5,5,6,6 --min-dwell 11", "id,from,until\n'-b,5,\n"),
        (
            "events db.sest --bbox 5,5,6,6 --from 6 --moves",
            "id,time,event\na,10,enter\na,15,move\na,20,leave\n",
        ),
        ("events db.sest --bbox 5,5,6,6 --count", "event,count\nenter,2\nleave,1\n"),
        ("trajectory db.sest --id a --to 10", "id,time,x,y,note\na,0,0,0,'=x\na,10,5,5,\n"),
        ("position db.sest --id -b --at 99 --format jsonl", "{\"id\":\"-b\",\"x\":6,\"y\":6}\n"),
        ("latest db.sest --bbox 7,7,9,9", "id,time,x,y,note\na,20,9,9,\n"),
        ("export db.sest --limit 1 --mmap", "id,time,x,y,note\n'-b,5,6,6,hi\n"),
    ] {
        assert_eq!(folder.ok(query), answer, "{query}");
    }
    assert_eq!(folder.read("db.sest"), before);
    assert_eq!(folder.files(), ["a.csv", "db.sest"]);
}

#[test]
fn times_are_utc_whatever_the_machines_zone() {
    let folder = Folder::new();
    folder.write(
        "a.csv",
        "id,time,lon,lat\na,2020-06-30 00:00:00,-74,40\na,2020-06-30 00:00:01,-73,41\n",
    );
    folder.ok("import db.sest a.csv");
    for at in [
        "2020-06-30",
        "1593475200",
        "2020-06-30T02:00:00+02:00",
        "'2020-06-29 20:00' --timezone -04:00",
    ] {
        let answer = folder.ok(&format!("export db.sest --at {at}"));
        assert_eq!(answer, "id,time,lon,lat\na,2020-06-30T00:00:00Z,-74,40\n");
    }
}

#[test]
fn wrong_usage_is_2_and_failure_is_1() {
    let folder = Folder::with_tracks();
    folder.ends(2, "slice db.sest", &["--at"]);
    folder.ends(2, "slice db.sest --at 2020-01-01", &["--at", "ticks"]);
    folder.ends(2, "slice db.sest --at 0 --bbox 0,0,NaN,1", &["finite"]);
    folder.ends(2, "interval db.sest --from 5 --to 1", &["after"]);
    folder.ends(2, "export db.sest --output out.xyz", &["--format"]);
    folder.ends(2, "export db.sest --format csv --output ./db.sest", &["is the database"]);
    folder.ends(2, "slice db.sest --at 0 --bbox 5,0,1,1 --output a.csv", &["--bbox", "edge"]);
    folder.ends(1, "slice none.sest --at 0", &["none.sest"]);
    folder.ends(1, "slice a.csv --at 0", &["a.csv is not a SEST database"]);
    folder.ends(0, "trajectory db.sest --id nobody", &["no object"]);
    assert_eq!(folder.files(), ["a.csv", "db.sest"]);
    assert_eq!(folder.read("a.csv"), TRACKS.as_bytes());
}

#[test]
fn the_collection_is_named_only_when_there_are_several() {
    let folder = Folder::new();
    folder.write("a.csv", TRACKS);
    folder.ok("import db.sest a.csv --collection boats");
    folder.ends(0, "import db.sest a.csv", &["\"boats\""]);
    folder.ends(1, "latest db.sest --collection cars", &["\"cars\"", "\"boats\""]);
    folder.ok("import db.sest a.csv --collection cars --keep none");
    folder.ends(2, "latest db.sest", &["--collection", "boats", "cars"]);
    assert!(folder.ok("latest db.sest --collection cars").starts_with("id,time,x,y\n"));
}

#[test]
fn an_output_file_has_the_format_of_its_extension() {
    let folder = Folder::with_tracks();
    assert_eq!(folder.ok("latest db.sest --output out.GeoJSON"), "");
    let features = &json(str::from_utf8(&folder.read("out.GeoJSON")).unwrap())["features"];
    assert_eq!(features[1]["geometry"]["coordinates"], json("[9, 9]"));
    assert_eq!(json(&folder.ok("slice db.sest --at -1 --format json")), json("[]"));
}

#[test]
fn stats_end_standard_error() {
    let folder = Folder::with_tracks();
    let stats = json(
        folder.run("slice db.sest --at 9 --stats --output out.csv").err.lines().last().unwrap(),
    );
    let by_kind: u64 =
        stats["by_kind"].as_object().unwrap().values().map(|n| n.as_u64().unwrap()).sum();
    assert!(by_kind > 0);
    assert_eq!(stats["pages_read"], by_kind);
    assert!(stats["open_pages_read"].as_u64() > Some(0));
    assert!(stats["disk_reads"].is_u64() && stats["elapsed_us"].is_u64());
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut child = Folder::new().command("generate fleet").current_dir(".").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
