//! What the tests share.

use sest::{Clock, Rect, Settings, Space};
use sest_tests::{Act, Change, Stored, Story, World};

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
