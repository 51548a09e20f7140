//! What the fuzz targets share. Each starts from inputs that the current build makes, so none is
//! kept in the repository or goes out of date.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use sest::{Clock, Collection, Method, Motion, Options, Settings, Space};
use sest_pager::sim::SimDisk;
use sest_tests::{DB, Dice, Sample};

/// A sample of each access method, and one of trips.
pub fn samples(make: fn(Method) -> Sample) -> Vec<Sample> {
    Method::ALL.iter().copied().map(make).chain([Sample::of_trips()]).collect()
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

/// Something to ask about in each space and on each clock: points that walk near the origin, across
/// the antimeridian and around a pole.
pub fn walkers() -> &'static [Collection] {
    static WALKERS: LazyLock<[Collection; 2]> = LazyLock::new(|| {
        [Settings::new(Space::Planar, Clock::Ticks), Settings::new(Space::Geographic, Clock::Utc)]
            .map(|settings| walk(settings).expect("a simulated disk takes a few reports"))
    });
    &*WALKERS
}

fn walk(settings: Settings) -> sest::Result<Collection> {
    let tracks = [
        ("near", [(0.0, 0.0), (9.0, 9.0), (2.0, 1.0)]),
        ("across", [(175.0, 1.0), (-175.0, -1.0), (180.0, 0.0)]),
        ("polar", [(0.0, 89.0), (170.0, 89.5), (10.0, 90.0)]),
    ];
    let database = Options::new().vfs(SimDisk::new(0).vfs()).create(DB)?;
    let mut txn = database.begin_write()?;
    let mut walkers = txn.create_collection("walkers", settings.with_motion(Motion::Linear))?;
    for (id, track) in tracks {
        for (time, point) in [0, 20, 7_200_000_000].into_iter().zip(track) {
            walkers.insert(id, time, point)?;
        }
    }
    txn.commit()?;
    database.begin_read()?.collection("walkers")
}
