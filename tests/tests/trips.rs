//! Objects that come, fall silent, come back and are forgotten, against the model. That is what
//! makes dormant segments, long stays, and changes to the tree of ids.

use sest::{Clock, Motion, Options, Rect, Settings, Space, Tick};
use sest_pager::sim::SimDisk;
use sest_tests::{
    Change, DB, Dice, Model, Stored, World, compare_everything, compare_queries, seeds,
};

fn trip(dice: &mut Dice, id: &str, start: Tick) -> Vec<Change> {
    let (from, pace) = ([(); 2].map(|()| dice.below(1200) as f64), dice.below(30) as f64);
    let report = |step: usize| {
        let [x, y] = from.map(|from| (from + pace * step as f64) / 100.0);
        let stored = Stored { shape: Some(Rect::new(x, y, x, y)), attributes: Default::default() };
        Change::Insert(id.into(), start + step as Tick, stored)
    };
    (0..3 + dice.below(10)).map(report).collect()
}

#[test]
fn trips_agree_with_the_model() {
    let mut with_dormant_segments = 0;
    for seed in seeds(0..24) {
        let (disk, dice) = (SimDisk::new(seed), &mut Dice::seeded(seed));
        let settings =
            Settings::new(Space::Planar, Clock::Ticks).with_motion(dice.pick(Motion::ALL));
        let (world, mut model) = (World::at_origin(settings), Model::new(settings));
        let options =
            Options::new().page_size(1024).vfs(disk.vfs()).head_reports(dice.pick(&[16, 100, 400]));
        let options = options.segment_reports(dice.pick(&[200, 5000]));
        let (writer, mut is_dormant) = (options.create(DB).unwrap(), false);
        let reader = options.open(DB).unwrap();
        for round in 0..30 {
            let (now, mut changes) = (4 * round, Vec::new());
            for _ in 0..12 {
                let id = if dice.one_in(12) {
                    world.id(dice)
                } else {
                    format!("{:x}", dice.below(4000))
                };
                let start = now + dice.below(4) as Tick;
                changes.extend(trip(dice, &id, start));
            }
            let known: Vec<_> = model.ids().into_iter().map(String::from).collect();
            match dice.below(8) {
                0 if !known.is_empty() => {
                    let ids = known.into_iter().filter(|_| dice.one_in(6));
                    changes.extend(
                        ids.map(|id| Change::Delete(id, (..).into(), Tick::MIN..=Tick::MAX)),
                    );
                }
                1 => changes.push(Change::Expire(now - 70)),
                _ => {}
            }
            let mut txn = writer.begin_write().unwrap();
            let mut main = txn.create_collection("main", settings).unwrap();
            for change in changes {
                change.apply_to_model(&mut model);
                change.apply(&mut main).unwrap();
            }
            txn.commit().unwrap();
            if round % 6 == 5 {
                compare_everything(&reader, &model).unwrap();
                is_dormant |= has_dormant_segment(&disk);
            }
        }
        for compacts in [false, true] {
            compacts.then(|| writer.compact().unwrap());
            compare_everything(&reader, &model).unwrap();
            let main = reader.begin_read().unwrap().collection("main").unwrap();
            compare_queries(&main, &model, &world, dice).unwrap();
        }
        with_dormant_segments += usize::from(is_dormant);
    }
    assert!(with_dormant_segments >= 12, "{with_dormant_segments}");
}

fn has_dormant_segment(disk: &SimDisk) -> bool {
    let inspector = sest_tests::inspect(disk).unwrap();
    let lists = inspector.map().into_iter().filter(|page| page.owner.ends_with("list of segments"));
    let tables = lists.flat_map(|page| inspector.page(page.page).unwrap().tables);
    tables.flat_map(|table| table.rows).any(|row| row == ["layer", "dormant"])
}
