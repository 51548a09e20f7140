//! Collections on roads.

use crate::support::Folder;

const ROADS: &str = r#"{"type":"FeatureCollection","features":[
{"type":"Feature","id":"high","properties":{},"geometry":{"type":"LineString","coordinates":[[0,0],[40,0],[80,0]]}},
{"type":"Feature","id":"low","properties":{},"geometry":{"type":"LineString","coordinates":[[40,0],[40,80]]}}]}"#;

fn town() -> Folder {
    let folder = Folder::new();
    folder.write("roads.geojson", ROADS);
    folder.ok("roads import db roads.geojson --space planar --clock ticks");
    folder
}

#[test]
fn an_object_turns_where_a_road_meets_another_along_its_length() {
    let folder = town();
    folder.write("cars.csv", "id,t,street,at,fuel\na,0,high,0,9\na,8,low,0.5,8\n");
    folder.ok("import db cars.csv --road street --fraction at");
    assert_eq!(folder.ok("slice db --at 6"), "id,x,y,road,fraction\na,40,20,low,0.25\n");
    assert_eq!(folder.ok("route db --id a"), "road,from,until\nhigh,0,4\nlow,4,\n");
    let pieces = "id,road,from,until,first_fraction,last_fraction\na,high,3,4,0.375,0.375\na,low,4,6,0.0,0.125\n";
    assert_eq!(folder.ok("movements db --bbox 25,-5,45,15"), pieces);
    assert_eq!(folder.ok("roads list db --bbox 35,70,45,75"), "road,from,until\nlow,,\n");
}

#[test]
fn an_export_goes_back_into_a_collection_on_the_same_roads() {
    let (folder, other) = (town(), town());
    folder.write("cars.csv", "id,t,road,fraction,removed,fuel\na,0,high,0.1,,9\na,3,,,true,\n");
    folder.ok("import db cars.csv");
    let export = folder.ok("export db");
    for name in ["all.csv", "all.geojson", "all.jsonl"] {
        folder.ok(&format!("export db --output {name}"));
        other.write(name, folder.read(name));
        other.ok(&format!("import db {name}"));
        assert_eq!(other.ok("export db"), export, "{name}");
    }
}

#[test]
fn points_snap_to_the_closest_open_road_or_are_counted() {
    let folder = town();
    folder.write(
        "closed.geojson",
        r#"{"type":"Feature","id":"low","properties":{},"geometry":null}"#,
    );
    folder.ends(2, "roads import db closed.geojson", &["--at"]);
    folder.ok("roads import db closed.geojson --at 10");
    folder.write("gps.csv", "id,t,x,y\na,0,20,2\na,5,41,4\na,10,40,4\na,15,41,60\n");
    folder.ends(1, "import db gps.csv", &["--snap"]);
    folder.ends(0, "import db gps.csv --snap 5", &["Skipped 1 point with no road"]);
    let snapped =
        "id,time,x,y,road,fraction\na,0,20,0,high,0.25\na,5,40,4,low,0.05\na,10,40,0,high,0.5\n";
    assert_eq!(folder.ok("export db"), snapped);
}

#[test]
fn matching_takes_a_distance_or_in_geographic_space_none() {
    let folder = town();
    folder.write("gps.csv", "id,t,x,y\na,8,41,40\na,0,0,2\na,9,500,500\n");
    folder.ends(1, "import db gps.csv --match", &["planar", "--match 50"]);
    folder.ends(1, "import db gps.csv --match 5 --commit-every 1s", &["whole tracks"]);
    folder.ends(2, "import db gps.csv --match 5 --snap 5", &["--snap"]);
    folder.ends(0, "import db gps.csv --match 5 --dry-run", &["Matched 2 points", "Nothing was"]);
    assert_eq!(folder.ok("route db --id a"), "road,from,until\n");
    folder.ends(0, "import db gps.csv --match 5", &["Matched 2 points", "Skipped 1 point"]);
    assert_eq!(folder.ok("route db --id a"), "road,from,until\nhigh,0,4\nlow,4,\n");

    folder.write("roads.geojson", ROADS.replace("40", "0.004").replace("80", "0.008"));
    folder.write("gps.csv", "id,time,lon,lat\na,2024-05-01,0.001,0.0004\n");
    folder.ok("roads import globe roads.geojson");
    folder.ends(0, "import globe gps.csv --match 40m", &["Skipped 1 point"]);
    folder.ends(0, "import globe gps.csv --match --keep none", &["Matched 1 point"]);
    folder.ends(1, "import new gps.csv --match", &["sest roads import"]);
}

#[test]
fn generated_traffic_fits_the_generated_network() {
    let folder = Folder::new();
    folder.ok("generate traffic --size 5 --routes --objects 20 --reports 50 --routing compass --close 3 --output cars.csv");
    folder.ends(1, "import db cars.csv", &["sest roads import"]);
    folder.ok("generate network --size 5 --routes --output grid.geojson");
    folder.ends(1, "roads import db grid.geojson", &["--space planar"]);
    assert!(!folder.files().contains(&"db".to_owned()));
    folder.ok("roads import db grid.geojson --space planar --clock ticks");
    folder.ends(0, "import db cars.csv", &["1,000"]);
    folder.ok("check db");
}
