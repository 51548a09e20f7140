//! Each coding of a block, and each way to search it, against the runs that it was made of.

use std::cell::Cell;
use std::collections::BTreeSet;

use sest_pager::PageId;

use super::attributes::{self, Effort};
use super::block::{Block, BlockWriter, Need, RunFilter, Scales, Search};
use super::unpacked::Unpacked;
use crate::cpu::tests::PORTABLE;
use crate::model::{Area, Entry, Object, Rect, Rules, Run, Space, Span, Tick, Tracks, Value, row};
use crate::threads::Threads;

/// Objects that mostly keep their course, some with attributes, by their first ticks.
fn tracks(rng: &mut fastrand::Rng, rules: Rules) -> Tracks {
    let (unit, tick) = ([1e-3_f64, 1e-12, 1.0 / 3.0, 1e9][rng.usize(..4)], 1 << rng.u32(..40));
    let (mut tracks, longest) = (Tracks::default(), [3, 60][rng.usize(..2)]);
    for object in 0..rng.u32(1..90) {
        let (mut at, mut speed) = ([(); 2].map(|()| rng.i64(-9999..9999)), [rng.i64(-99..99), 40]);
        let (mut time, mut entries, mut rows) = (i64::from(object), Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..=longest) {
            let [x, y] = at.map(|integer| integer as f64 / unit.recip());
            let size = if rules.rectangles { 64 } else { 0 };
            let [xmax, ymax] = at.map(|integer| (integer + size) as f64 / unit.recip());
            let mut entry = Entry::report(object, time * tick, Rect::new(x, y, xmax, ymax));
            let mut cells = Vec::new();
            let values = [
                Value::Text(["", "Ø", "port"][rng.usize(..3)]),
                Value::Int(time / 9),
                Value::Float(x),
            ];
            (0..)
                .zip(values)
                .skip(object as usize % 4)
                .for_each(|(at, it)| row::push_cell(&mut cells, at, it));
            entry.row =
                if cells.is_empty() { Entry::NO_ROW } else { row::store(&mut rows, &cells) };
            entries.push(entry);
            let wait = if rng.u8(..30) == 0 { 70 } else { rng.i64(1..4) };
            speed = speed.map(|speed| speed + rng.i64(-2..=2));
            (time, at) = (time + wait, [0, 1].map(|axis| at[axis] + speed[axis] * wait));
        }
        let last = if rules.linear { entries[entries.len() - 1].time } else { time * tick - 1 };
        tracks.push(Run {
            span: Span { first: entries[0].time, last },
            entries: &entries,
            rows: &rows,
        });
    }
    tracks
}

fn encode(tracks: &Tracks, rules: Rules, is_searched: bool) -> Vec<u8> {
    let writer = BlockWriter::new(
        rules,
        Scales::choose(tracks.entries())
            .for_only(tracks.entries(), Threads::default().unless(true)),
    );
    let (mut writer, mut bytes) =
        (if is_searched { writer.for_positions() } else { writer }, Vec::new());
    writer.start_page();
    let size = writer.plan(&Vec::from_iter(tracks.runs()));
    writer.write(&mut bytes);
    assert_eq!(bytes.len(), size);
    bytes
}

fn each_case(mut test: impl FnMut(&mut fastrand::Rng, &Tracks, Rules)) {
    for seed in 0..400 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let rules = Rules { linear: rng.bool(), rectangles: rng.bool(), ..Rules::PLAIN };
        let tracks = tracks(rng, rules);
        test(rng, &tracks, rules);
    }
}

fn on_both_paths<T: PartialEq + std::fmt::Debug>(mut work: impl FnMut() -> T) -> T {
    let [portable, wide] = [true, false].map(|is_portable| {
        PORTABLE.set(is_portable);
        work()
    });
    assert_eq!(portable, wide);
    wide
}

#[test]
fn runs_and_their_attributes_come_back_from_either_coding() {
    let mut codings = BTreeSet::new();
    each_case(|_, tracks, rules| {
        let (bytes, mut columns) = (on_both_paths(|| encode(tracks, rules, false)), Vec::new());
        let block = Block::parse(&bytes).unwrap();
        codings.insert(bytes[0]);
        attributes::encode(&mut columns, &Vec::from_iter(tracks.runs()), Effort::Thorough);
        let rows = attributes::decode(&columns, &block).unwrap();
        let text = |run: Run<'_>| {
            let entry = |it: &Entry| {
                (it.object, it.time, it.rect.edges().map(f64::to_bits), it.row(run.rows).to_vec())
            };
            (run.span, Vec::from_iter(run.entries.iter().map(entry)))
        };
        let read = |slot| {
            text(block.run(slot, Span::ALL, rules, Some(&rows), &mut Vec::new()).unwrap().unwrap())
        };
        assert!(
            on_both_paths(|| Vec::from_iter(block.slots().map(read)))
                == Vec::from_iter(tracks.runs().map(text))
        );
    });
    // Points and rectangles, with and without residuals, predicted or not.
    assert_eq!(codings.len(), 8, "{codings:?}");
}

#[test]
fn every_search_finds_the_objects_that_are_in_the_window() {
    let mut hits = 0;
    each_case(|rng, tracks, rules| {
        let bytes = encode(tracks, rules, true);
        let block = Block::parse(&bytes).unwrap();
        block.check_reaches(rules).unwrap();
        let unpacked = Unpacked::new(&block, rules).unwrap();
        for need in [Need::Runs, Need::Presence, Need::Nearest([0.0; 2])].repeat(4) {
            let [a, b] = [(); 2].map(|()| *rng.choice(tracks.entries()).unwrap());
            let last: Tick = if rng.bool() { a.time } else { a.time.max(b.time) };
            let (rect, span) =
                (a.rect.union(&b.rect), Span { first: a.time - rng.i64(0..2), last });
            let area = Area::of_box(rect, Space::Planar);
            let inside = |run: Run<'_>| {
                run.pieces(rules).any(|it| area.is_visited_by(&it)).then(|| run.object())
            };
            let search = |search: &dyn Fn(Search<'_, '_>) -> crate::Result<()>| {
                let (window, mut objects) = (&Cell::new(rect), BTreeSet::<Object>::new());
                let found = &mut |run: Run<'_>| {
                    assert!(span.covers(run.span));
                    objects.extend(inside(run));
                    Ok(())
                };
                let wanted = RunFilter { need, ..RunFilter::runs(window, span, rules) };
                let (page, entries) = (PageId::HEADER, &mut Vec::new());
                search(Search { page, wanted, wraps: false, entries, found }).unwrap();
                objects
            };
            let expected: BTreeSet<_> =
                tracks.runs().filter_map(|run| inside(run.clip(span, rules)?)).collect();
            assert_eq!(on_both_paths(|| search(&|it| it.run(&block))), expected);
            assert_eq!(on_both_paths(|| search(&|it| unpacked.search(it))), expected);
            hits += expected.len();
        }
    });
    assert!(hits > 15_000, "{hits}");
}
