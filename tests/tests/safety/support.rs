//! What the tests share.

use sest::{Clock, Method, Rect, Settings, Space};
use sest_tests::{Act, Change, Sample, Stored, Story, World, inspect};

/// A database of each access method and one of trips, with commits in its WAL.
pub fn samples() -> impl Iterator<Item = Sample> {
    Method::ALL.iter().copied().map(Sample::full).chain([Sample::of_trips()])
}

pub fn closed_samples() -> impl Iterator<Item = Sample> {
    samples().map(Sample::closed)
}

/// The number and kind of each page that is not free, from the header on.
pub fn pages_in_use(sample: &Sample) -> Vec<(usize, &'static str)> {
    let map = inspect(&sample.disk()).unwrap().map();
    map.iter()
        .filter(|page| page.kind != "free")
        .map(|page| (page.page as usize, page.kind))
        .collect()
}

pub fn planar() -> Settings {
    Settings::new(Space::Planar, Clock::Ticks)
}

pub fn report(id: &str, time: i64) -> Change {
    let place = (time % 17) as f64;
    let shape = Some(Rect::new(place, 3.0, place, 3.0));
    Change::Insert(id.into(), time, Stored { shape, attributes: Default::default() })
}

/// Two plain commits, one that seals and checkpoints, a compaction and one more commit.
pub fn short_story() -> Story {
    let world = World::at_origin(planar());
    let options = sest::Options::new().page_size(1024).checkpoint_pages(8);
    let acts = vec![
        Act::Open,
        Act::Commit(vec![report("0", 1)]),
        Act::Commit(vec![report("0", 2)]),
        Act::Commit(vec![report("01", 3), Change::Seal]),
        Act::Commit(vec![report("0", 4)]),
        Act::Compact,
        Act::Commit(vec![report("0", 5)]),
        Act::Close,
    ];
    Story::of(world, options, acts)
}
