//! Folders, paths, and the checks around an import.

use crate::support::*;

fn write_below(folder: &Folder, path: &str, text: &str) {
    std::fs::create_dir_all(folder.path(path).parent().unwrap()).unwrap();
    folder.write(path, text);
}

#[test]
fn a_folder_is_read_whole_with_the_keys_in_its_paths() {
    let folder = Folder::new();
    write_below(&folder, "d/vehicle_id=a%2F1/0.csv", "t,x,y\n1,2,3\n");
    write_below(
        &folder,
        "d/vehicle_id=b/0.jsonl",
        "{\"t\":1,\"x\":2,\"y\":3}\n{\"t\":2,\"x\":2,\"y\":3,\"v\":9}\n",
    );
    ["d/_SUCCESS", "d/.0.csv.crc", "d/notes.md"]
        .into_iter()
        .for_each(|path| write_below(&folder, path, "?"));
    folder.ends(
        0,
        "import db.sest d",
        &["passed over in the folder: \"notes.md\"", "2 objects, from 1 to 2, within 2,3,2,3"],
    );
    assert_eq!(folder.ok("export db.sest"), "id,time,x,y,v\na/1,1,2,3,\nb,1,2,3,\nb,2,2,3,9\n");
}

#[test]
fn namesakes_go_by_their_paths_unless_the_collection_has_their_name() {
    let folder = Folder::new();
    ["all/ann/ride.csv", "all/bob/ride.csv", "all/bob/run.csv"]
        .into_iter()
        .for_each(|path| write_below(&folder, path, "t,x,y\n1,2,3\n"));
    folder.ends(0, "import db.sest all --id-from-file", &["the file's path"]);
    assert_eq!(folder.ok("interval db.sest"), "id\nann/ride\nbob/ride\nrun\n");
    folder.ok("import old.sest all/ann/ride.csv --id-from-file");
    folder.ends(0, "import old.sest all --id-from-file", &["2 rows kept the former spelling"]);
    assert_eq!(folder.ok("interval old.sest"), "id\nride\nrun\n");
}

#[test]
fn digits_that_spell_a_date_before_all_the_data_are_refused() {
    let folder = Folder::new();
    folder.write("a.csv", "id,time,lon,lat\na,2024-03-05T10:00:00Z,1,1\n");
    folder.ok("import db.sest a.csv");
    for question in [
        "export db.sest --from",
        "slice db.sest --at",
        "expire db.sest --before",
        "delete db.sest --id a --to",
    ] {
        folder.ends(2, &format!("{question} 20240306"), &["2024-03-06"]);
        folder.ends(2, &format!("{question} 2023"), &["2023-01-01"]);
    }
    assert_eq!(folder.ok("interval db.sest --from 5000 --to 2024030506"), "id\na\n");
}

#[test]
fn roads_are_read_as_other_geojson_and_a_dry_run_knows_them() {
    let folder = Folder::new();
    let road = r#"{"type":"Feature","id":"0","properties":{"id":7},"geometry":{"type":"LineString","coordinates":[[500,0,1],[500,9,1]]}}"#;
    let file = format!(
        "\u{feff}{{\"features\":[{road}],\"crs\":{{\"properties\":{{\"name\":\"EPSG:27700\"}}}}}}"
    );
    folder.write("r.json", Vec::from_iter(file.encode_utf16().flat_map(u16::to_le_bytes)));
    folder.ends(0, "roads import other.sest r.json", &["EPSG:27700", "--id id"]);
    folder.ends(1, "roads import db.sest r.json --id name", &["no \"name\"", "feature 1"]);
    folder.ok("roads import db.sest r.json --id id");
    folder.write("twice.json", format!("{road}\n{road}"));
    folder.ends(1, "roads import db.sest twice.json", &["two roads"]);
    folder.write("a.csv", "id,time,road,fraction\ncar,2024-03-05,7,0.5\ncar,2024-03-06,0,0.5\n");
    folder.ends(1, "import db.sest a.csv --dry-run", &["line 3"]);
    folder.ends(0, "import db.sest a.csv --dry-run --skip-bad-rows", &["1 row would be stored"]);
    folder.write("b.csv", "id,t,xmin,ymin,xmax,ymax\na,1,5,5,1,1\n");
    folder.ends(1, "import new.sest b.csv --dry-run", &["line 2"]);
}
