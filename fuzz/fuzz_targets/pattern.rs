//! Any lines as the steps of a pattern. What is accepted is answered, or refused as making no sense.

#![no_main]

use sest::{Error, Settings};
use sest_formats::StepReader;
use sest_fuzz::{plant, walkers};

const SEEDS: [&str; 4] = [
    "enter bbox=0,0,5,5 for=20m during=1970-01-01 00:00/..\nwithin=3km after=1s/2h\nleave",
    "inside circle=1,1,4 during=3\nwithin=2 after=5\nenter after=../9223372036854775807",
    "leave polygon=POLYGON ((0 0, 9 0, 0 9))\npolygon='{\"type\":\"Polygon\",\"coordinates\":[[[0,0],[9,0],[0,9]]]}'",
    "near=1,1 during=-5/20\nnear=179,80",
];

libfuzzer_sys::fuzz_target!(init: plant("pattern", SEEDS.map(Vec::from)), |text: &str| {
    for collection in walkers() {
        let Settings { space, clock, .. } = collection.settings();
        let Ok(pattern) = StepReader::new(space, clock).read(text.lines()) else { continue };
        match collection.pattern(&pattern) {
            Ok(rows) => rows.for_each(|row| assert_eq!(row.unwrap().distance.is_some(), pattern.is_ranked())),
            Err(error) => assert!(matches!(error, Error::Invalid(_)), "{error}"),
        }
    }
});
