use crate::support::{Folder, json};

#[test]
fn a_description_and_its_generated_file_get_the_file_s_size() {
    let (folder, workload) =
        (Folder::new(), "--objects 2000 --ticks 60 --mobility 20% --size 0.01");
    folder.ok(&format!("generate thesis {workload} --output boxes.csv"));
    folder.ok("import db.sest boxes.csv --method i3-rtree");
    let bytes = folder.read("db.sest").len() as f64;
    for source in [workload, "db.sest"] {
        let rows = json(&folder.ok(&format!("estimate {source} --method i3-rtree --format json")));
        let ratio = rows[0]["bytes"].as_f64().unwrap() / bytes;
        assert!((0.9..1.1).contains(&ratio), "{source}: {ratio}");
    }
}

#[test]
fn the_recommendation_follows_the_question() {
    let (folder, workload) = (Folder::new(), "estimate --objects 20000 --ticks 200");
    let out = folder.ends(0, workload, &["Recommended: --method sest-l,"]).out;
    assert!(
        out.starts_with("method,d,bytes,slice,interval,events,trajectory,join,pattern\nsest-l,,")
    );
    let events = format!("{workload} --for events --window 90%");
    folder.ends(0, &events, &["Recommended: --method sest-index"]);
}

#[test]
fn what_cannot_be_estimated_is_refused() {
    let folder = Folder::with_tracks();
    folder.ends(2, "estimate --objects 5", &["--ticks"]);
    folder.ends(2, "estimate db.sest --mobility 5", &["0% to 100%"]);
    folder.ends(2, "estimate db.sest --page-size 1000", &["power of two"]);
    folder.ends(2, "estimate db.sest --size 1% --method sest-kdb", &["points only"]);
    folder.ends(2, "estimate db.sest --steps 0", &["the steps must be 1 to"]);
    folder.ok("delete db.sest --id a");
    folder.ok("delete db.sest --id=-b");
    folder.ends(1, "estimate db.sest", &["no reports"]);
}

#[test]
fn a_file_that_the_models_miss_gets_a_warning() {
    let folder = Folder::new();
    folder.ok("generate thesis --objects 2000 --output a.csv");
    folder.ok("import db.sest a.csv");
    folder.ok("expire db.sest --before 190");
    let larger = "estimate db.sest --objects 4000";
    folder.ends(0, larger, &["warning: the models put this file at"]);
    folder.ok("compact db.sest");
    assert!(!folder.ends(0, larger, &["Recommended"]).err.contains("put this file at"));
}

#[test]
fn a_collection_is_measured_unless_flags_change_its_workload() {
    let folder = Folder::new();
    folder.ok("generate fleet --objects 100 --reports 50 --output a.csv");
    folder.ok("import db.sest a.csv");
    let files = folder.files();
    let measured = ["the whole collection of 5,000 reports; windows of 20%", "intervals of 1m"];
    let outcome = folder.ends(0, "estimate db.sest --window 20% --interval 1m", &measured);
    assert!(!outcome.err.contains("warning") && folder.files() == files);
    assert!(outcome.out.starts_with("method,d,bytes,slice,interval,events,trajectory,join,"));
    folder.ends(0, "estimate db.sest --motion step", &["measured on"]);
    folder.ends(0, "estimate db.sest --motion linear", &["only the models apply", "evenly"]);
    let layout = "--method sest-index -d 2";
    let rows = json(&folder.ok(&format!("estimate db.sest {layout} --format json")));
    folder.ok(&format!("compact db.sest {layout}"));
    assert_eq!(rows[0]["bytes"], folder.read("db.sest").len());
}

#[test]
fn a_collection_on_roads_has_no_method_to_choose() {
    let folder = Folder::new();
    folder.ok("generate network --size 4 --output roads.geojson");
    folder.ok("roads import db roads.geojson --space planar --clock ticks");
    folder.ok("generate traffic --network roads.geojson --objects 3 --reports 5 --output a.csv");
    folder.ok("import db a.csv");
    folder.ends(1, "estimate db", &["no method to choose: a collection on roads always has"]);
}
