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
    heading: Option<[f64; 2]>,
    closest: Option<[f64; 2]>,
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
            // No leg of whole numbers lies just on these borders.
            heading: dice
                .one_in(5)
                .then(|| dice.pick(&[[10.1, 200.1], [300.1, 100.1], [0.0, 360.0]])),
            closest: dice.one_in(3).then(|| world.point(dice)),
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
        let step = self.heading.into_iter().fold(step, |step, [from, to]| step.heading(from, to));
        let step = self.closest.into_iter().fold(step, Step::and_closest);
        self.after.clone().into_iter().fold(step, Step::after)
    }

    fn faces(&self, model: &Model, id: &str, tick: Tick) -> bool {
        self.heading.is_none_or(|[from, to]| {
            heading(model, id, tick).is_some_and(|it| {
                if from <= to { from <= it && it <= to } else { from <= it || it <= to }
            })
        })
    }

    /// The places in `track` that this step can end at, each with its least cost, given those of the
    /// one before.
    fn ends(
        &self,
        (model, world, id): (&Model, &World, &str),
        track: &[(Tick, Option<Rect>)],
        before: Option<&[(usize, f64)]>,
    ) -> Vec<(usize, f64)> {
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
        let cost = |at: usize| {
            let earlier = before.map_or(Some(0.0), |before| {
                before.iter().filter(|it| follows(it.0, at)).map(|it| it.1).reduce(f64::min)
            });
            let own = self.closest.map_or(Some(0.0), |point| {
                Some(model.distance(&spot(world, point), &track[at].1?))
            });
            Some((at + self.ticks - 1, earlier? + own?))
        };
        (0..track.len())
            .filter(|&at| {
                self.during.1.contains(&track[at].0)
                    && holds(at)
                    && self.faces(model, id, track[at].0)
            })
            .filter_map(cost)
            .collect()
    }
}

fn spot(world: &World, [x, y]: [f64; 2]) -> Rect {
    Rect::new(world.wrapped(x), y, world.wrapped(x), y)
}

/// That of the leg that an object is on.
fn heading(model: &Model, id: &str, tick: Tick) -> Option<f64> {
    model.position(id, tick)?;
    let (&time, stored) = model.objects[id].range(..=tick).next_back()?;
    let (next, to) = model.joined(id, time)?;
    let [a, b] = [model.reported(time, stored.shape?)?, model.reported(next, to)?]
        .map(|it| model.centre(it));
    let [dx, ay, by] = [b.xmin - a.xmin, a.ymin, b.ymin];
    let (east, north) = match model.settings.space {
        sest::Space::Geographic => {
            let [dx, ay, by] = [dx, ay, by].map(f64::to_radians);
            (dx.sin() * by.cos(), ay.cos() * by.sin() - ay.sin() * by.cos() * dx.cos())
        }
        _ => (dx, by - ay),
    };
    (model.distance(&a, &b) > 0.0).then(|| east.atan2(north).to_degrees().rem_euclid(360.0))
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
    let is_ranked = !landmarks.is_empty() || steps.iter().any(|step| step.closest.is_some());
    let k = if is_ranked { dice.pick(&[1, 4, usize::MAX]) } else { usize::MAX };
    let pattern = steps.iter().map(Drawn::step).fold(Pattern::new(), Pattern::then);
    let pattern =
        landmarks.iter().fold(pattern, |pattern, (point, period)| pattern.near(*point, period.0));
    let pattern = if is_ranked { pattern.best(k) } else { pattern };

    let ticks = *world.ticks().start()..=world.ticks().end().saturating_add(AFTERMATH);
    let cost = |id: &str| {
        let track: Vec<_> = ticks.clone().map(|tick| (tick, model.position(id, tick))).collect();
        let ends = steps.iter().fold(None::<Vec<_>>, |before, step| {
            Some(step.ends((model, world, id), &track, before.as_deref()))
        });
        ends.map_or(Some(0.0), |ends| ends.iter().map(|end| end.1).reduce(f64::min))
    };
    let sum = |id: &str| -> Option<f64> {
        let closest = |(point, (_, ticks)): &([f64; 2], (Period, RangeInclusive<Tick>))| {
            let spot = spot(world, *point);
            ticks
                .clone()
                .filter_map(|tick| Some(model.distance(&spot, &model.position(id, tick)?)))
                .reduce(f64::min)
        };
        landmarks.iter().map(closest).sum()
    };
    let mut expected: Vec<_> =
        model.ids().into_iter().filter_map(|id| Some((id, cost(id)? + sum(id)?))).collect();
    expected.sort_by(|a, b| a.1.total_cmp(&b.1));
    let rows = all(collection.pattern(&pattern), |row| (row.id, row.distance))?;
    assert_eq!(rows.len(), expected.len().min(k), "{steps:?} {rows:?} {expected:?}");
    for ((id, distance), wanted) in rows.into_iter().zip(&expected) {
        let close =
            |other: f64| distance.is_some_and(|got| (got - other).abs() <= 1e-9 * got + 1e-6);
        match !is_ranked {
            true => assert_eq!((id, distance), (wanted.0, None), "{steps:?}"),
            false => assert!(
                close(wanted.1) && expected.iter().any(|own| own.0 == id && close(own.1)),
                "{id} {steps:?}"
            ),
        }
    }
    Ok(())
}
