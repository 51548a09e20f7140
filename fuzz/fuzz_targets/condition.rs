//! Any text as a condition. What is accepted selects a part of the reports, and its negation none of
//! those.

#![no_main]

use sest::{Collection, Condition, Error, Region, Selection};
use sest_fuzz::{plant, walkers};

const SEEDS: [&str; 4] = [
    "a between 1 and 2.5e3 or not (\"b c\" like '%it''s_')",
    "speed() > 10kn and A not in (1, 'x', true)",
    "speed() is not null or a <> -9223372036854775808",
    "((not not a)) and speed() <= .5",
];

fn reports(collection: &Collection, condition: Condition) -> sest::Result<Vec<(String, i64)>> {
    let selected = collection.select(&Selection::new().matching(condition))?;
    selected.visits(&Region::everywhere(), ..)?.try_for_each(|row| row.map(drop))?;
    selected
        .reports(&Region::everywhere(), ..)?
        .map(|row| row.map(|it| (it.id.into(), it.time)))
        .collect()
}

libfuzzer_sys::fuzz_target!(init: plant("condition", SEEDS.map(Vec::from)), |text: &str| {
    let Ok(condition) = text.parse::<Condition>() else { return };
    for collection in walkers() {
        let collection = collection.with_columns(["a", "b c"]).unwrap();
        match [condition.clone(), !condition.clone()].map(|it| reports(&collection, it)) {
            [Ok(passing), Ok(failing)] => assert!(!passing.iter().any(|it| failing.contains(it))),
            [Err(error), _] | [_, Err(error)] => assert!(matches!(error, Error::Invalid(_)), "{error}"),
        }
    }
});
