//! The manual's commands work as they are shown, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::*;

/// `.ci/run` builds, tests and installs with these. Here they do nothing.
const OTHER_PROGRAMS: &str = "cargo() { :; }; pip() { :; }; npm() { :; }; python3() { :; }";
/// It stands in for a receiver.
const RECEIVER: &str = "nc() { cat ships.csv; }";

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.chain(["README.md", "docs/experiments/README.md"].map(|name| root.join(name)));
    let pages = paths.filter(|path| path.extension().is_some_and(|end| end == "md"));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The files that the manual takes a reader to have.
fn reader_s_folder() -> Folder {
    let (folder, mut ships) =
        (Folder::new(), "MMSI,BaseDateTime,LAT,LON,VesselName,VesselType\n".to_owned());
    for (ship, minute) in (0..5).flat_map(|ship| (0..60).map(move |minute| (ship, minute))) {
        let (lat, lon) = (40.64 + f64::from(minute) * 1e-3, -74.02 + f64::from(ship) * 4e-4);
        ships += &format!(
            "36700014{ship},2020-06-30T00:{minute:02}:00,{lat:.3},{lon:.4},SHIP {ship},8{ship}\n"
        );
    }
    let road = |geometry| {
        format!(r#"{{"type":"Feature","id":"quay","properties":null,"geometry":{geometry}}}"#)
    };
    folder.write("ships.csv", &ships);
    folder.write("may.csv", ships.replace("-06-", "-05-"));
    folder.write(
        "streets.geojson",
        road(r#"{"type":"LineString","coordinates":[[12,55],[12.1,55]]}"#),
    );
    folder.write("works.geojson", road("null"));
    folder.write(
        "taxis.csv",
        "id,time,street,along\ntaxi,2024-04-30,quay,0\ntaxi,2024-05-02,quay,1\n",
    );
    folder.write(
        "anchorage.geojson",
        r#"{"type":"Polygon","coordinates":[[[-75,40],[-73,40],[-74,41],[-75,40]]]}"#,
    );
    folder.write("ports.geojson", zones(&[("west", -80), ("east", -70)]));
    for command in [
        "import harbour.sest ships.csv --motion linear --max-gap 10m --hold 0",
        "import vans.sest ships.csv",
        "export vans.sest -o june.parquet",
    ] {
        folder.ok(command);
    }
    folder
}

#[test]
fn every_command_in_the_manual_runs() {
    let programs = Path::new(env!("CARGO_BIN_EXE_sest")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut blocks = 0;
    for (page, text) in pages() {
        let folder = reader_s_folder();
        for block in text.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0) {
            let script = format!("set -eo pipefail; {OTHER_PROGRAMS}; {RECEIVER}\n{block}");
            let mut shell = Command::new("bash");
            shell.args(["-c", &script]).env("PATH", &path).current_dir(folder.path(""));
            let output = shell.output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{}:\n{block}\n{said}", page.display());
            blocks += 1;
        }
    }
    assert!(blocks > 15, "only {blocks} blocks were found");
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_its_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    for (page, text) in pages() {
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted)
            };
            let leads = if wanted.is_empty() {
                file.exists()
            } else {
                fs::read_to_string(file).is_ok_and(has_heading)
            };
            assert!(leads, "{}: {link}", page.display());
        }
    }
}
