//! Putting patterns to the engine and the model.

use std::ops::RangeInclusive;

use sest::{Collection, Pattern, Period, Rect, Result, Step, Tick};

use crate::compare::all;
use crate::{Dice, Model, World, Zone};

/// Far enough past the last change for any pattern that is drawn to finish.
const AFTERMATH: Tick = 130;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Word {
    Inside,
    Enter,
    Leave,
    Within,
}

#[derive(Debug)]
struct Drawn {
    word: Word,
    zone: Zone,
    ticks: usize,
    within: Option<f64>,
    during: (Period, RangeInclusive<Tick>),
    after: Option<RangeInclusive<u64>>,
}

impl Drawn {
    fn draw(before: Option<&Self>, world: &World, dice: &mut Dice) -> Self {
        let pinned = before.is_some_and(|step| {
            matches!(step.word, Word::Enter | Word::Leave)
                || step.during.1.start() == step.during.1.end()
        });
        let word = dice.pick(
            &[Word::Inside, Word::Enter, Word::Leave, Word::Within][..3 + usize::from(pinned)],
        );
        let (first, fewest) = (world.tick(dice), dice.below(12) as u64);
        let last = first.saturating_add(dice.pick(&[0, 25, 25, 60]));
        Self {
            word,
            zone: world.zone(dice),
            ticks: if matches!(word, Word::Inside | Word::Enter) {
                dice.pick(&[1, 1, 2, 9])
            } else {
                1
            },
            within: (word == Word::Within || pinned && dice.one_in(4))
                .then(|| 2.0 * world.distance(dice)),
            during: match dice.one_in(3) {
                true => ((first..=last).into(), first..=last),
                false => ((..).into(), Tick::MIN..=Tick::MAX),
            },
            after: (before.is_some() && dice.one_in(2))
                .then(|| fewest..=fewest.saturating_add(dice.pick(&[0, 8, u64::MAX]))),
        }
    }

    fn step(&self) -> Step {
        let (region, ticks) = (self.zone.region(), self.ticks as u64);
        let step = match self.word {
            Word::Inside => Step::stay(region, ticks),
            Word::Enter => Step::enter_and_stay(region, ticks),
            Word::Leave => Step::leave(region),
            Word::Within => Step::within(0.0),
        };
        let step = self.within.into_iter().fold(step.during(self.during.0), Step::and_within);
        self.after.clone().into_iter().fold(step, Step::after)
    }

    /// The places in `track` that this step can end at, given those of the one before.
    fn ends(
        &self,
        model: &Model,
        track: &[(Tick, Option<Rect>)],
        before: Option<&[usize]>,
    ) -> Vec<usize> {
        let inside: Vec<_> = track
            .iter()
            .map(|(_, shape)| shape.is_some_and(|shape| model.holds(&self.zone, &shape)))
            .collect();
        let holds = |at: usize| {
            let was = at > 0 && inside[at - 1];
            let stays =
                inside.get(at..at + self.ticks).is_some_and(|ticks| !ticks.contains(&false));
            match self.word {
                Word::Inside => stays,
                Word::Enter => stays && !was,
                Word::Leave => was && !inside[at],
                Word::Within => true,
            }
        };
        let follows = |earlier: usize, at: usize| {
            let near = |within| {
                track[earlier]
                    .1
                    .zip(track[at].1)
                    .is_some_and(|(a, b)| model.distance(&a, &b) <= within)
            };
            earlier < at
                && self.after.as_ref().is_none_or(|after| after.contains(&((at - earlier) as u64)))
                && self.within.is_none_or(near)
        };
        (0..track.len())
            .filter(|&at| self.during.1.contains(&track[at].0) && holds(at))
            .filter(|&at| {
                before.is_none_or(|before| before.iter().any(|&earlier| follows(earlier, at)))
            })
            .map(|at| at + self.ticks - 1)
            .collect()
    }
}

/// Asks for one random pattern, ranked or not.
pub fn compare_pattern(
    collection: &Collection,
    model: &Model,
    world: &World,
    dice: &mut Dice,
) -> Result<()> {
    let landmarks: Vec<_> =
        (0..dice.pick(&[0, 0, 0, 1, 2])).map(|_| (world.point(dice), world.period(dice))).collect();
    let mut steps: Vec<Drawn> = Vec::new();
    for _ in 0..dice.below(3) + usize::from(landmarks.is_empty()) {
        steps.push(Drawn::draw(steps.last(), world, dice));
    }
    let k = if landmarks.is_empty() { usize::MAX } else { dice.pick(&[1, 4, usize::MAX]) };
    let pattern = steps.iter().map(Drawn::step).fold(Pattern::new(), Pattern::then);
    let pattern = landmarks
        .iter()
        .fold(pattern, |pattern, (point, period)| pattern.near(*point, period.0).best(k));

    let ticks = *world.ticks().start()..=world.ticks().end().saturating_add(AFTERMATH);
    let takes = |id: &&str| {
        let track: Vec<_> = ticks.clone().map(|tick| (tick, model.position(id, tick))).collect();
        let ends = steps.iter().fold(None::<Vec<usize>>, |before, step| {
            Some(step.ends(model, &track, before.as_deref()))
        });
        ends.is_none_or(|ends| !ends.is_empty())
    };
    let sum = |id: &str| -> Option<f64> {
        let closest = |([x, y], (_, ticks)): &([f64; 2], (Period, RangeInclusive<Tick>))| {
            let spot = Rect::new(world.wrapped(*x), *y, world.wrapped(*x), *y);
            ticks
                .clone()
                .filter_map(|tick| Some(model.distance(&spot, &model.position(id, tick)?)))
                .reduce(f64::min)
        };
        landmarks.iter().map(closest).sum()
    };
    let mut expected: Vec<_> =
        model.ids().into_iter().filter(takes).filter_map(|id| Some((id, sum(id)?))).collect();
    expected.sort_by(|a, b| a.1.total_cmp(&b.1));
    let rows = all(collection.pattern(&pattern), |row| (row.id, row.distance))?;
    assert_eq!(rows.len(), expected.len().min(k), "{steps:?} {rows:?} {expected:?}");
    for ((id, distance), wanted) in rows.into_iter().zip(&expected) {
        let close =
            |other: f64| distance.is_some_and(|got| (got - other).abs() <= 1e-9 * got + 1e-6);
        match landmarks.is_empty() {
            true => assert_eq!((id, distance), (wanted.0, None), "{steps:?}"),
            false => assert!(
                close(wanted.1) && expected.iter().any(|own| own.0 == id && close(own.1)),
                "{id} {steps:?}"
            ),
        }
    }
    Ok(())
}
