//! What a page is given. The tests in `crates/view/browser` look at what it makes of that.

use serde_json::{Value, json};

use crate::support::*;

fn page(folder: &Folder, arguments: &str) -> Value {
    folder.ok(&format!("{arguments} -o map.html"));
    let html = String::from_utf8(folder.read("map.html")).unwrap();
    let (_, data) = html.split_once(r#"type="application/json">"#).unwrap();
    json(data.split_once("</script>").unwrap().0)
}

fn ids(page: &Value) -> Vec<&str> {
    page["objects"].as_array().unwrap().iter().map(|it| it["id"].as_str().unwrap()).collect()
}

#[test]
fn a_map_has_the_answer_and_those_near_its_region_during_its_period() {
    let folder = Folder::new();
    folder.write("a.csv", "id,t,x,y\nin,0,5,5\nnear,0,15,5\nfar,0,25,5\nlate,50,5,5\n");
    folder.ok("import db.sest a.csv");
    assert_eq!(ids(&page(&folder, "view db.sest")), ["far", "in", "late", "near"]);
    let window = page(&folder, "view db.sest --bbox 0,0,10,10 --to 20");
    assert_eq!(ids(&window), ["in", "near"]);
    assert_eq!((&window["answer"]["lit"], &window["duration"]), (&json!([0]), &json!(20)));
    let stats = json(&folder.run("interval db.sest --bbox 0,0,10,10 --to 20 --stats").err);
    assert_eq!(window["answer"]["pages"], stats["pages_read"]);
    assert_eq!(window["index"]["read"], stats["by_kind"]["region_log"]);
    assert_eq!(ids(&page(&folder, "nearest db.sest --of far -k 1")), ["far", "near"]);
    folder.ends(0, "view db.sest --bbox 90,90,91,91 -o map.html", &["outside the data"]);
    folder.ends(0, "view db.sest --at 900 -o map.html", &["That time lies outside"]);
}

#[test]
fn every_query_draws_as_many_rows_as_it_lists() {
    let folder = Folder::with_tracks();
    for query in [
        "travel db.sest",
        "stops db.sest --within 99 --min-dwell 1 --show note",
        "trips db.sest --show note",
        "resample db.sest --every 5",
        "density db.sest --cell 2",
        "slice db.sest --at 12 --circle 5,5,3",
        "interval db.sest --limit 1",
        "visits db.sest --polygon 'POLYGON((4 4,7 4,7 7,4 7,4 4))'",
        "events db.sest --bbox 4,4,7,7",
        "trajectory db.sest --id a",
        "position db.sest --id a --at 3",
        "latest db.sest",
        "export db.sest --from 5",
        "nearest db.sest --point 1,1",
        "pairs db.sest",
        "join db.sest --within 2",
        "pattern db.sest --step 'enter bbox=4,4,7,7' --step near=0,0",
    ] {
        let (answer, rows) =
            (&page(&folder, query)["answer"], folder.ok(query).lines().count() - 1);
        assert!(rows > 0 && query.starts_with(answer["query"].as_str().unwrap()), "{query}");
        assert_eq!(answer["rows"].as_array().unwrap().len(), rows, "{query}");
        assert_eq!(
            answer["rows"][0][2].as_array().unwrap().len(),
            answer["columns"].as_array().unwrap().len()
        );
    }
    folder.ends(2, "events db.sest --count -o counts.html", &["--count"]);
    folder.ends(2, "view db.sest -o db.sest", &["is the database"]);
    folder.ends(2, "view db.sest -o tiles.html --tiles nowhere", &["address of tiles"]);
    assert_eq!(folder.files(), ["a.csv", "db.sest", "map.html"]);
}

#[test]
fn a_query_s_map_takes_the_flags_of_view_and_no_other_output_does() {
    let folder = Folder::with_tracks();
    folder.write("quay.json", r#"{"type":"LineString","coordinates":[[0,0],[1,0],[2,0],[2,3]]}"#);
    let flags = [
        "--colour-by NOTE",
        "--background quay.json",
        "--positions 100",
        "--tiles https://tiles.test/{z}/{x}/{y}",
        "--y-down",
    ];
    for command in ["view db.sest", "latest db.sest"] {
        let page = page(&folder, &format!("{command} {}", flags.join(" ")));
        assert_eq!((&page["colourBy"], &page["yDown"]), (&json!(0), &json!(true)));
        assert_eq!(page["tiles"]["origin"], "https://tiles.test");
        assert_eq!(page["background"][0][2][0].as_array().unwrap().len(), 6);
        assert!(page["atlas"].is_null());
        let refusal = format!("{command} -o map.html --colour-by ntoe");
        folder.ends(2, &refusal, &["cannot colour by", "Did you mean \"note\"?"]);
    }
    for flag in flags {
        let name = flag.split(' ').next().unwrap();
        folder.ends(2, &format!("latest db.sest {flag} -o rows.csv"), &[name, "is for a map"]);
    }
    assert_eq!(folder.files(), ["a.csv", "db.sest", "map.html", "quay.json"]);
}

#[test]
fn a_background_is_refused_with_its_reason_or_thinned_to_the_page_s_size() {
    let folder = Folder::new();
    folder.write("a.csv", "id,t,lon,lat\na,0,12,55\n");
    folder.ok("import db.sest a.csv");
    let view = "view db.sest --positions 100 --background b.json -o";
    folder.ends(2, &format!("{view} map.html"), &["b.json cannot be read"]);
    for (text, reason) in [
        ("[".repeat(10_000), "is not GeoJSON"),
        (r#"{"type":"FeatureCollection","features":[]}"#.into(), "has no point, line or polygon"),
        (r#"{"type":"Point","coordinates":[583000,4507000]}"#.into(), "no longitude and latitude"),
    ] {
        folder.write("b.json", text);
        folder.ends(2, &format!("{view} map.html"), &[reason]);
    }
    let wave: Vec<_> = (0..5000).map(|at| f64::from(at) / 100.0).map(|x| [x, x.sin()]).collect();
    folder.write("b.json", json!({"type": "LineString", "coordinates": wave}).to_string());
    folder.ends(2, &format!("{view} b.json"), &["is the background"]);
    let page = page(&folder, view.trim_end_matches(" -o"));
    assert!((60..=200).contains(&page["background"][0][2][0].as_array().unwrap().len()));
    assert!(page["notes"][0].as_str().unwrap().contains("background is simplified"));
}

#[test]
fn a_map_that_has_no_room_for_all_cells_keeps_the_greatest() {
    let folder = Folder::new();
    let reports = (0..=30).map(|at| format!("a,{},{at}.5,0.5\n", at * at));
    folder.write("a.csv", "id,t,x,y\n".to_owned() + &reports.collect::<String>());
    folder.ok("import db.sest a.csv");
    let page = page(&folder, "density db.sest --cell 1 --positions 100");
    let marks = page["figure"]["marks"].as_array().unwrap();
    let durations: Vec<_> = marks.iter().map(|mark| mark[3][1].as_f64().unwrap()).collect();
    assert_eq!(durations, (10..30).rev().map(|at| f64::from(2 * at + 1)).collect::<Vec<_>>());
    assert_eq!(page["notes"][0], "Thinned: 20 of 31 cells are drawn, the greatest first.");
}

#[test]
fn past_its_size_a_map_is_thinned_and_says_so() {
    let folder = Folder::new();
    folder.ok("generate fleet --objects 60 --reports 100 -o a.csv");
    folder.ok("import db.sest a.csv");
    for (positions, objects, notes) in [(6060, 60, 0), (1000, 60, 1), (300, 30, 2)] {
        let page = page(&folder, &format!("view db.sest --positions {positions}"));
        let paths =
            page["objects"].as_array().unwrap().iter().map(|it| it["path"].as_array().unwrap());
        let kept = paths.map(|path| path.len() / 3).sum::<usize>();
        assert!(positions / 3 < kept && kept <= positions, "{kept} of {positions}");
        assert_eq!((ids(&page).len(), page["notes"].as_array().unwrap().len()), (objects, notes));
    }
    folder.ends(0, "view db.sest --positions 1000 -o map.html", &["Thinned", "of 6,060 positions"]);
    let rows = (0..200).map(|row| format!("{},{row},0,0{}\n", row % 10, ",1".repeat(12)));
    folder.write(
        "b.csv",
        "id,t,x,y,a,b,c,d,e,f,g,h,i,j,k,l\n".to_owned() + &rows.collect::<String>(),
    );
    folder.ok("import wide.sest b.csv");
    folder.ends(0, "view wide.sest --positions 100 -o map.html", &["each object's first report"]);
}
