//! A short story with a power cut at every step, against the brute-force model.

#![no_main]

use sest::Durability;
use sest_fuzz::plant_choices;
use sest_pager::sim::SimDisk;
use sest_tests::{CrashPoints, Dice, PowerCuts, Story, World};

libfuzzer_sys::fuzz_target!(init: plant_choices("crash", 512), |choices: &[u8]| {
    let dice = &mut Dice::from_bytes(choices.to_vec());
    let (seed, durability) = (dice.below(256), dice.pick(&[Durability::Full, Durability::Relaxed]));
    let world = World::draw(dice);
    let world = if dice.one_in(5) { world.on_roads(dice) } else { world };
    let story = &Story::draw(world, dice, 6);
    let (dice, points) = (&mut Dice::seeded(seed as u64), &mut CrashPoints::new());
    PowerCuts { story, durability, dice, points }.run(&SimDisk::new(0)).unwrap();
});
