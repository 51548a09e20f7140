use crate::support::*;

/// It goes east, stays at x = 20 from tick 20 to 50, jumps at tick 70, and goes on.
const DAY: &str = "id,t,x,y,kind\na,0,0,0,van\na,10,10,0,van\na,20,20,0,van\na,35,21,0,van\n\
                   a,50,20,0,van\na,60,30,0,van\na,70,40,900,van\na,80,50,0,van\nb,0,5,5,bus\n";

fn day() -> Folder {
    let folder = Folder::new();
    folder.write("day.csv", DAY);
    folder.write("zones.geojson", zones(&[("west", 0), ("east", 45)]));
    folder.ok("import db.sest day.csv --motion linear");
    folder
}

#[test]
fn each_measure_gives_the_known_answer() {
    let folder = day();
    folder.ends(0, "spikes db.sest --max-speed 5 --ids b --delete", &["Deleted 0 reports"]);
    assert_eq!(folder.ok("spikes db.sest --max-speed 5"), "id,time,x,y\na,70,40,900\n");
    folder.ends(0, "spikes db.sest --max-speed 5 --delete", &["Deleted 1 report"]);
    for (question, answer) in [
        (
            "travel db.sest --show kind",
            "id,first,last,reports,distance,max_speed,kind\na,0,80,7,52.0,1.0,van\nb,0,0,1,0.0,,bus\n",
        ),
        (
            "travel db.sest --from 2 --to 6 --show kind",
            "id,first,last,reports,distance,max_speed,kind\na,,,0,4.0,1.0,van\n",
        ),
        ("stops db.sest --within 2 --min-dwell 30", "id,first,last,x,y\na,20,50,20,0\n"),
        (
            "trips db.sest --within 2 --min-dwell 30 --to 49 --wkt",
            "id,first,last,distance,first_x,first_y,last_x,last_y,wkt\n\
             a,0,35,21.0,0.0,0.0,21.0,0.0,\"LINESTRING(0 0,10 0,20 0,21 0)\"\n",
        ),
        ("resample db.sest --every 75 --ids a", "id,time,x,y\na,0,0,0\na,75,45,0\n"),
        (
            "resample db.sest --every 80 --zones zones.geojson --count",
            "time,count,zone\n0,0,east\n0,2,west\n80,1,east\n80,1,west\n",
        ),
        ("flows db.sest --zones zones.geojson", "origin,destination,count\nwest,east,1\n"),
        (
            "density db.sest --cell 40 --limit 1",
            "xmin,ymin,xmax,ymax,objects,duration\n0.0,0.0,40.0,40.0,2,151\n",
        ),
    ] {
        assert_eq!(folder.ok(question), answer, "{question}");
    }
}

#[test]
fn trips_are_lines_and_cells_polygons_also_across_the_antimeridian() {
    let folder = Folder::new();
    folder.write("a.csv", "id,time,lon,lat\na,2024-01-01,179,10\na,2024-01-02,-179,12\n");
    folder.ok("import db.sest a.csv --motion linear");
    let trip = &json(&folder.ok("trips db.sest --format geojson"))["features"][0];
    let parts =
        r#"{"type":"MultiLineString","coordinates":[[[179,10],[180,11]],[[-180,11],[-179,12]]]}"#;
    assert_eq!(
        (&trip["geometry"], trip["properties"]["last_lon"].as_f64()),
        (&json(parts), Some(-179.0))
    );
    for grid in ["--cell 0.5", "--h3 3"] {
        let cells = json(&folder.ok(&format!("density db.sest {grid} --format geojson")));
        let cells = cells["features"].as_array().unwrap();
        let seconds: f64 =
            cells.iter().map(|it| it["properties"]["duration"].as_f64().unwrap()).sum();
        assert!((seconds - 86_400.0).abs() < 1e-3 && cells.len() > 2, "{grid}: {seconds}");
        let is_cut = cells.iter().any(|it| it["geometry"]["type"] == "MultiPolygon");
        assert_eq!(is_cut, grid == "--h3 3");
    }
    folder.ok("trips db.sest -o trips.parquet");
    assert!(
        String::from_utf8_lossy(&folder.read("trips.parquet")).contains(r#"["MultiLineString"]"#)
    );
}

#[test]
fn a_measure_that_makes_no_sense_or_too_many_rows_is_refused() {
    let folder = day();
    for (question, words) in [
        ("resample db.sest --every 0", "--every"),
        ("resample db.sest --every 1 --to 100000000", "at most 100000000 rows"),
        ("resample db.sest --every 1 --to 100000000 --count", "at most 100000000 rows"),
        ("resample db.sest --every 1 --count --show kind", "counts name no object"),
        ("density db.sest --cell 0", "above 0"),
        ("density db.sest --cell 1e-300", "too small"),
        ("density db.sest --cell 1km", "bare number"),
        ("density db.sest --h3 5", "longitudes"),
        ("trips db.sest --within 5", "give --min-dwell"),
        ("spikes db.sest --max-speed 5kn", "bare number"),
        ("flows db.sest", "--zones"),
    ] {
        assert_eq!(folder.ends(2, question, &[words]).out, "");
    }
    // The limit is on the rows that there are, not on those that there might be.
    assert_eq!(
        folder.ok("resample db.sest --every 1 --to 100000000 --bbox 0,0,0,0"),
        "id,time,x,y\na,0,0,0\n"
    );
    folder.write("far.csv", "id,t,x,y\na,0,0,0\na,9000000,9000000,0\n");
    folder.ok("import far.sest far.csv --motion linear");
    folder.ends(2, "density far.sest --cell 1", &["at most 4000000 cells"]);
}
