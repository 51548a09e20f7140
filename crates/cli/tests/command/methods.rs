use serde_json::json;

use crate::support::*;

fn layout(folder: &Folder) -> serde_json::Value {
    let collection = &json(&folder.ok("info db.sest -c main --format json"))["collections"][0];
    json!([collection["method"], collection["tuning"]])
}

#[test]
fn import_and_compact_set_the_method_and_its_parameters() {
    let folder = Folder::new();
    folder.write("a.csv", TRACKS);
    folder.ok("import db.sest a.csv --method sest-l-online -d 8 --ls 1.6 --adjusted");
    folder.ok("import db.sest a.csv");
    folder.ok("compact db.sest");
    let tuning = json!({"log_pages": 8, "level": null, "ls": 1.6, "li": 1.0, "adjusted": true});
    assert_eq!(layout(&folder), json!(["sest-l-online", tuning]));
    assert!(folder.ok("info db.sest").contains("sest-l-online (d=8 ls=1.6 li=1 adjusted)"));
    folder.ends(1, "import db.sest a.csv -d 2", &["d=8", "d=2"]);

    let before = folder.ok("export db.sest");
    folder.ends(0, "compact db.sest --method sest-index --level 1", &["sest-index (level=1)"]);
    folder.ok("import db.sest a.csv --collection other");
    folder.ends(2, "compact db.sest -d 3", &["--collection"]);
    folder.ok("compact db.sest -d 3 --collection main");
    let tuning = json!({"log_pages": 3, "level": null, "ls": null, "li": null, "adjusted": false});
    assert_eq!(layout(&folder), json!(["sest-index", tuning]));
    assert_eq!(folder.ok("export db.sest -c main"), before);
    folder.ok("check db.sest");
}

#[test]
fn a_parameter_of_another_method_is_refused() {
    let folder = Folder::with_tracks();
    for command in ["import new.sest a.csv", "compact db.sest"] {
        for (flags, saying) in [
            ("--level 1", "--level needs --method sest-index"),
            ("--method sest-kdb --li 0.5", "--li needs --method sest-l-online"),
            ("--method i3-rtree -d 2", "leave out --log-pages"),
            ("--method sest-l-online --ls NaN", "from 1 on"),
            ("-d 0", "--log-pages"),
        ] {
            folder.ends(2, &format!("{command} {flags}"), &[saying]);
        }
    }
    assert_eq!(folder.files(), ["a.csv", "db.sest"]);
}
