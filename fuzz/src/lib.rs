//! What the fuzz targets share. Each starts from inputs that the current build makes, so none is
//! kept in the repository or goes out of date.

use std::fs;
use std::path::Path;

use sest::Method;
use sest_tests::{Dice, Sample};

/// A sample of each access method.
pub fn samples(make: fn(Method) -> Sample) -> Vec<Sample> {
    Method::ALL.iter().copied().map(make).collect()
}

/// Writes a target's first inputs into its corpus.
pub fn plant(target: &str, inputs: impl IntoIterator<Item = Vec<u8>>) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).expect("the corpus can be made");
    for (number, input) in inputs.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), input).expect("the corpus can be written");
    }
}

/// Random bytes of growing lengths, for a target that takes them as choices.
pub fn plant_choices(target: &str, longest: usize) {
    let dice = &mut Dice::seeded(0);
    let noise = |part| (0..longest * part / 16).map(|_| dice.below(256) as u8).collect();
    plant(target, (1..=16).map(noise));
}
