use crate::support::*;

#[test]
fn what_is_deleted_or_expired_is_gone_after_compaction() {
    let folder = Folder::with_tracks();
    folder.write("b.csv", "id,t,x,y,note\nprivate-id,1,1,1,private-note\n");
    folder.ok("import db.sest b.csv");
    let has_secrets = || folder.read("db.sest").windows(7).any(|bytes| bytes == b"private");
    assert!(has_secrets());

    folder.ends(0, "delete db.sest --id private-id", &["Deleted 1 report."]);
    folder.ends(0, "delete db.sest --id a --from 14 --to 15", &["Deleted 1 report."]);
    folder.ends(0, "expire db.sest --before 12", &["Expired 1 report."]);
    folder.ok("compact db.sest");
    assert_eq!(
        folder.ok("export db.sest"),
        "id,time,x,y,note\n'-b,5,6,6,hi\na,10,5,5,\na,20,9,9,\n"
    );
    assert!(!has_secrets());
    folder.ends(0, "check db.sest", &["sound"]);
    assert_eq!(folder.files(), ["a.csv", "b.csv", "db.sest"]);
}

#[test]
fn only_import_makes_a_database_and_no_copy_overwrites_a_file() {
    let folder = Folder::with_tracks();
    for command in [
        "delete none --id a",
        "expire none --before 1",
        "compact none",
        "info none",
        "check none",
        "dump none",
        "backup none b",
        "salvage none b",
    ] {
        folder.ends(1, command, &["none"]);
    }
    folder.ends(1, "backup db.sest a.csv", &["a.csv"]);
    folder.ends(1, "salvage db.sest a.csv", &["a.csv"]);
    assert_eq!(folder.files(), ["a.csv", "db.sest"]);
    assert_eq!(folder.read("a.csv"), TRACKS.as_bytes());
}

#[test]
fn info_describes_the_file() {
    let folder = Folder::with_tracks();
    let info = json(&folder.ok("info db.sest --format json"));
    assert_eq!(
        (&info["page_size"], &info["file_bytes"]),
        (&4096.into(), &folder.read("db.sest").len().into())
    );
    let collection = &info["collections"][0];
    assert_eq!(
        [&collection["name"], &collection["objects"], &collection["reports"]],
        [&json("\"main\""), &json("2"), &json("5")]
    );
    let text = folder.ok("info db.sest");
    assert!(text.contains("5 reports of 2 objects") && text.contains("0 to 20"), "{text}");
}

#[test]
fn dump_decodes_every_page_of_the_map() {
    let folder = Folder::with_tracks();
    let map = json(&folder.ok("dump db.sest --map --format json"));
    let pages = map.as_array().unwrap();
    assert_eq!(pages.len(), folder.read("db.sest").len() / 4096);
    for page in pages {
        let text = folder.ok(&format!("dump db.sest --page {} --hex", page["page"]));
        assert!(
            text.contains(page["kind"].as_str().unwrap()) && text.contains("\n0000 "),
            "{text}"
        );
    }
    assert!(folder.ok("dump db.sest").contains("4096"));
    assert_eq!(
        json(&folder.ok("dump db.sest --page 1 --wal --format json")).as_array().unwrap().len(),
        2
    );
    folder.ends(1, "dump db.sest --page 9999", &["9999"]);
}

#[test]
fn a_damaged_file_is_listed_dumped_and_salvaged() {
    let folder = Folder::new();
    folder.ok("generate fleet --objects 200 --reports 100 --output fleet.csv");
    folder.ok("import db.sest fleet.csv");
    let map = json(&folder.ok("dump db.sest --map --format json"));
    let tracks = map.as_array().unwrap().iter().filter(|page| page["kind"] == "track");
    let damaged: Vec<_> = tracks
        .map(|page| page["page"].as_u64().unwrap() as usize)
        .skip(1)
        .step_by(2)
        .take(2)
        .collect();
    assert_eq!(damaged.len(), 2);
    let mut bytes = folder.read("db.sest");
    damaged.iter().for_each(|page| bytes[page * 4096 + 100] ^= 1);
    folder.write("db.sest", &bytes);

    let problems = folder.ends(1, "check db.sest", &["damaged", "salvage"]).out;
    for page in &damaged {
        assert!(problems.contains(&format!("page {page}")), "{problems}");
        assert!(folder.ok(&format!("dump db.sest --page {page}")).contains("checksum"));
    }
    folder.ends(1, "export db.sest --output out.csv", &[&format!("page {}", damaged[0])]);
    assert!(!folder.path("out.csv").exists());

    folder.ends(0, "salvage db.sest new.sest", &["Rescued"]);
    folder.ok("check new.sest");
    let (original, rescued) =
        (String::from_utf8(folder.read("fleet.csv")).unwrap(), folder.ok("export new.sest"));
    let original: std::collections::HashSet<_> = original.lines().collect();
    assert!(rescued.lines().count() > 10_000 && rescued.lines().all(|row| original.contains(row)));

    bytes[20] ^= 1;
    folder.write("db.sest", &bytes);
    folder.ends(1, "info db.sest", &[]);
    assert!(folder.ok("dump db.sest --hex").contains("\n0000 "));
    assert_eq!(folder.read("db.sest"), bytes);
}
