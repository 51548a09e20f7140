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
    folder.ends(0, "estimate db.sest", &["warning: the models put this file at"]);
    folder.ok("compact db.sest");
    assert!(!folder.ends(0, "estimate db.sest", &["Recommended"]).err.contains("warning"));
}
