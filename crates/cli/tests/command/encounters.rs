use crate::support::*;

/// `a` and `b` pass each other at tick 5, a unit apart.
fn passing() -> Folder {
    let folder = Folder::new();
    folder.write("a.csv", "id,t,x,y\na,0,0,0\na,10,10,0\nb,0,10,1\nb,10,0,1\n");
    folder.ok("import db.sest a.csv --motion linear");
    folder
}

#[test]
fn each_has_its_columns() {
    let folder = passing();
    for (query, answer) in [
        ("nearest db.sest --point 2,-3", "id,distance,time\na,3.0,2\nb,4.0,8\n"),
        ("nearest db.sest --of b -k 1", "id,distance,time\na,1.0,5\n"),
        ("pairs db.sest -k 3", "a,b,distance,time\na,b,1.0,5\n"),
        ("join db.sest --within 2.5", "a,b,from,until\na,b,4,7\n"),
        ("join db.sest --within 2.5 --circle 5,0,1 --to 5", "a,b,from,until\na,b,5,\n"),
        ("pattern db.sest --step 'leave bbox=0,0,1,1' --step 'bbox=9,0,10,1'", "id\na\n"),
        ("pattern db.sest --step 'near=0,1 during=6/..' -k 1", "id,distance\nb,0.0\n"),
        ("pattern db.sest --step 'near=0,1 during=-1'", "id,distance\n"),
        ("pairs db.sest --format jsonl", "{\"a\":\"a\",\"b\":\"b\",\"distance\":1.0,\"time\":5}\n"),
    ] {
        assert_eq!(folder.ok(query), answer, "{query}");
    }
    let features = json(&folder.ok("nearest db.sest --of b --format geojson"));
    assert_eq!(features["features"][0]["properties"]["distance"], 1.0);
    folder.ends(0, "join db.sest --within 9 --output met.parquet", &["1 row"]);
    folder.ends(0, "nearest db.sest --of c", &["no object \"c\""]);
}

#[test]
fn every_command_with_a_region_takes_circles_and_polygons() {
    let folder = Folder::with_tracks();
    let ring = r#"{"type": "Polygon", "coordinates": [[[4,4], [7,4], [7,7], [4,7], [4,4]]]}"#;
    folder.write("yard (old).geojson", ring);
    folder.write("yard.wkt", "POLYGON ((4 4, 7 4, 7 7, 4 7, 4 4))\n");
    for query in [
        "slice --at 9",
        "interval --to 4",
        "visits",
        "events",
        "latest",
        "export",
        "join --within 9",
    ] {
        let answer = |region| folder.ok(&format!("{query} db.sest {region}"));
        let in_box = answer("--bbox 4,4,7,7");
        assert_ne!(in_box, answer(""), "{query}");
        for region in [
            "--circle 5.5,5.5,1",
            "--polygon 'POLYGON((4 4,9 4,4 9,4 4))'",
            "--polygon yard.wkt",
            "--polygon 'yard (old).geojson'",
        ] {
            assert_eq!(answer(region), in_box, "{query} {region}");
        }
    }
    assert_eq!(folder.ok("pattern db.sest --step 'polygon=yard (old).geojson leave'"), "id\na\n");
}

#[test]
fn partners_may_be_in_another_collection_or_file() {
    let folder = passing();
    let alone = folder.ok("join db.sest --within 2.5");
    for same in ["--with main", "--with-file ./db.sest", "--with main --with-file db.sest"] {
        assert_eq!(folder.ok(&format!("join db.sest --within 2.5 {same}")), alone);
    }
    folder.write("z.csv", "id,t,xmin,ymin,xmax,ymax\nzone,0,2,0,3,5\n");
    folder.ok("import other.sest z.csv");
    folder.ok("import db.sest z.csv --collection zones");
    for with in ["--with zones", "--with-file other.sest", "--with main --with-file other.sest"] {
        let joined = folder.ok(&format!("join db.sest -c main --within 0 {with}"));
        assert_eq!(joined, "a,b,from,until\na,zone,2,4\nb,zone,7,9\n");
        let closest = folder.ok(&format!("pairs db.sest -c main -k 1 {with}"));
        assert_eq!(closest, "a,b,distance,time\na,zone,0.0,2\n");
    }
    folder.ends(2, "pairs other.sest --with-file db.sest", &["--with", "\"zones\""]);
    folder.ends(1, "pairs other.sest --with cars", &["\"cars\"", "\"main\""]);
    folder.ends(1, "pairs other.sest --with-file missing.sest", &["missing.sest"]);
    let overwriting = "pairs db.sest -c main --with-file other.sest -o other.sest --format csv";
    folder.ends(2, overwriting, &["is the database"]);
    assert_eq!(folder.files(), ["a.csv", "db.sest", "other.sest", "z.csv"]);
}

#[test]
fn errors_name_the_flag_and_the_way_out() {
    let folder = passing();
    folder.ends(2, "join db.sest --within 3km", &["--within", "bare number"]);
    folder.ends(2, "join db.sest --within -1", &["--within", "negative"]);
    folder.ends(2, "visits db.sest --circle 1,2", &["--circle", "X,Y,R"]);
    folder.ends(2, "visits db.sest --circle 1,2,3 --bbox 0,0,1,1", &["--circle", "--bbox"]);
    folder.ends(2, "visits db.sest --polygon lost.wkt", &["--polygon", "lost.wkt", "POLYGON(("]);
    folder.ends(1, "visits db.sest --polygon a.csv", &["--polygon", "a.csv is neither"]);
    folder.ends(2, "nearest db.sest", &["--point", "--of"]);
    folder.ends(2, "nearest db.sest --point 1,NaN", &["--point", "finite"]);
    folder.ends(2, "pattern db.sest --step 'enter for=x'", &["--step \"enter for=x\"", "duration"]);
    folder.ends(
        2,
        "pattern db.sest --step near=0,0 --step inside --step within=1",
        &["step 3", "an enter"],
    );
    folder.ends(2, "pattern db.sest --step inside -k 1", &["-k", "near=", "--limit"]);
}

#[test]
fn the_example_of_the_thesis_finds_those_who_take_every_step() {
    let (depot, near, far) = ("12.51,55.605", "12.54,55.605", "12.70,55.605");
    let mut file = "id,time,lon,lat\n".to_owned();
    for (id, enters, leaves, to, later, then) in [
        ("courier", "10:30", "11:00", near, "16:00", depot),
        ("just in time", "12:00", "12:20", near, "13:01", depot),
        ("early", "09:59", "11:00", near, "16:00", depot),
        ("late", "12:01", "12:40", near, "16:00", depot),
        ("brief", "10:30", "10:49", near, "16:00", depot),
        ("far", "10:30", "11:00", far, "15:01", depot),
        ("gone", "10:30", "11:00", near, "16:00", far),
        ("back too soon", "10:30", "11:00", near, "13:00", depot),
    ] {
        for (time, place) in [("08:00", near), (enters, depot), (leaves, to), (later, then)] {
            file += &format!("{id},2024-05-01T{time}:00+02:00,{place}\n");
        }
    }
    let folder = Folder::new();
    folder.write("vans.csv", file);
    folder.ok("import vans.sest vans.csv");
    let manual = include_str!("../../../../docs/queries.md").replace("\\\n", "");
    let example = manual.lines().find(|line| line.starts_with("sest pattern vans.sest")).unwrap();
    assert_eq!(folder.ok(&example["sest ".len()..]), "id\ncourier\njust in time\n");
}
