//! Transactions, compactions, reopenings and queries, against the brute-force model.

#![no_main]

use sest_fuzz::plant_choices;
use sest_pager::sim::SimDisk;
use sest_tests::{DB, Dice, run_script};

libfuzzer_sys::fuzz_target!(init: plant_choices("database", 4096), |choices: &[u8]| {
    let (dice, disk) = (&mut Dice::from_bytes(choices.to_vec()), SimDisk::new(0));
    run_script(dice, 60, DB.as_ref(), |options| options.vfs(disk.vfs())).unwrap();
});
