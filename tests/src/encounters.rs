//! Putting the questions about distances to the engine and the model.

use std::ops::RangeInclusive;

use sest::{Collection, Motion, Rect, Result, Space, Tick};

use crate::compare::all;
use crate::model::spans;
use crate::{Dice, Model, World};

/// An object's id, and its shape at each tick of some period.
type Track<'a> = (&'a str, Vec<Option<Rect>>);

/// Two ids, a distance and a tick.
type Closest<'a> = ([&'a str; 2], f64, Tick);

fn tracks<'a>(model: &'a Model, ticks: &RangeInclusive<Tick>) -> Vec<Track<'a>> {
    let track = |id| (id, ticks.clone().map(|tick| model.position(id, tick)).collect());
    model.ids().into_iter().map(track).collect()
}

/// Asks for neighbours, pairs and a join, within `own` and with `other` if there is one.
pub fn compare_encounters(
    own: (&Collection, &Model),
    other: Option<(&Collection, &Model)>,
    world: &World,
    dice: &mut Dice,
) -> Result<()> {
    compare(own, other, world, dice, |_| true)
}

/// The same for two selections of one collection, in which no object meets itself.
pub(crate) fn compare_selections_meeting(
    own: (&Collection, &Model),
    other: (&Collection, &Model),
    world: &World,
    dice: &mut Dice,
) -> Result<()> {
    compare(own, Some(other), world, dice, |[a, b]| a.0 != b.0)
}

fn compare(
    own: (&Collection, &Model),
    other: Option<(&Collection, &Model)>,
    world: &World,
    dice: &mut Dice,
    is_pair: fn(&[&Track<'_>; 2]) -> bool,
) -> Result<()> {
    let ((collection, model), (mut period, mut ticks)) = (own, world.period(dice));
    let crowd = model.objects.len() * other.unwrap_or(own).1.objects.len();
    if crowd * ticks.clone().count() > 40_000 {
        let first = world.tick(dice);
        ticks = first..=first.saturating_add(40_000 / crowd as i64).min(*world.ticks().end());
        period = ticks.clone().into();
    }
    let models = [model, other.unwrap_or(own).1];
    let exact = models.iter().all(|model| {
        (model.settings.space, model.settings.motion) == (Space::Planar, Motion::Step)
    });
    let (k, [firsts, seconds]) =
        (dice.pick(&[1, 3, 10, 0, 1000]), models.map(|model| tracks(model, &ticks)));
    let check = Check { model, first: *ticks.start(), k, exact };

    let [x, y] = world.point(dice);
    let spot = Rect::new(world.wrapped(x), y, world.wrapped(x), y);
    let (point, id) = (("", vec![Some(spot); ticks.clone().count()]), world.id(dice));
    let rows =
        all(collection.nearest((x, y), k, period), |row| (["", row.id], row.distance, row.time))?;
    check.closest(&rows, firsts.iter().map(|track| [&point, track]).collect());
    let rows =
        all(collection.nearest_to(&id, k, period), |row| ([&*id, row.id], row.distance, row.time))?;
    let (target, others): (Vec<_>, Vec<_>) = firsts.iter().partition(|track| track.0 == id);
    check
        .closest(&rows, target.iter().flat_map(|&a| others.iter().map(move |&b| [a, b])).collect());

    let later = |at: usize| &seconds[if other.is_some() { 0 } else { at + 1 }..];
    let pairs: Vec<_> = firsts
        .iter()
        .enumerate()
        .flat_map(|(at, a)| later(at).iter().map(move |b| [a, b]))
        .filter(is_pair)
        .collect();
    let (zone, distance) = (world.zone(dice), world.distance(dice));
    let (closest, meetings) = match other {
        None => (collection.pairs(k, period), collection.join(distance, &zone.region(), period)),
        Some((other, _)) => (
            collection.pairs_with(other, k, period),
            collection.join_with(other, distance, &zone.region(), period),
        ),
    };
    let meet = |[a, b]: [&Track<'_>; 2], tick: Tick| {
        let at = tick.abs_diff(check.first) as usize;
        a.1[at].zip(b.1[at]).is_some_and(|(a, b)| {
            model.distance(&a, &b) <= distance && model.holds(&zone, &a) && model.holds(&zone, &b)
        })
    };
    let expected = pairs.iter().flat_map(|&pair| {
        spans(&ticks, |tick| meet(pair, tick))
            .into_iter()
            .map(move |(from, until)| (pair[0].0, pair[1].0, from, until))
    });
    let expected: Vec<_> = expected.collect();
    assert_eq!(
        all(meetings, |m| (m.a, m.b, m.from, m.until))?,
        expected,
        "{distance} {zone:?} {period:?}"
    );
    let dwell = dice.pick(&[2, 7]);
    let is_long = |it: &(_, _, Tick, Option<Tick>)| {
        it.3.map_or(*ticks.end(), |until| until - 1).abs_diff(it.2) + 1 >= dwell
    };
    let long = collection.join_of_at_least(
        other.map(|it| it.0),
        distance,
        &zone.region(),
        ticks.clone(),
        dwell,
    );
    assert_eq!(
        all(long, |m| (m.a, m.b, m.from, m.until))?,
        Vec::from_iter(expected.into_iter().filter(is_long))
    );
    check.closest(&all(closest, |row| ([row.a, row.b], row.distance, row.time))?, pairs);
    Ok(())
}

struct Check<'m> {
    model: &'m Model,
    first: Tick,
    k: usize,
    /// Whether the two compute each distance alike, so that ties are the same.
    exact: bool,
}

impl Check<'_> {
    /// `pairs` are in the order of their ids.
    fn closest(&self, rows: &[Closest<'_>], pairs: Vec<[&Track<'_>; 2]>) {
        let distance =
            |[a, b]: [&Track<'_>; 2], at: usize| Some(self.model.distance(&a.1[at]?, &b.1[at]?));
        let least = |&pair: &[&Track<'_>; 2]| {
            let all = (0..pair[0].1.len()).filter_map(|at| Some((distance(pair, at)?, at)));
            all.min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut best: Vec<_> =
            pairs.iter().filter_map(|pair| Some((*pair, least(pair)?))).collect();
        best.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
        assert_eq!(rows.len(), self.k.min(best.len()));
        assert!(rows.is_sorted_by(|a, b| a.1 <= b.1 && a.0 != b.0));
        for (&(ids, got, time), &(ranked, (wanted, first))) in rows.iter().zip(&best) {
            let (pair, at) = (
                pairs.iter().find(|pair| pair.map(|track| track.0) == ids),
                time.abs_diff(self.first) as usize,
            );
            let pair = *pair.expect("the row's ids are a pair");
            let close = |distance: f64| (distance - got).abs() <= 1e-9 * got + 1e-6;
            assert!(
                close(wanted),
                "{ids:?} has {got}, but at its rank {:?} has {wanted}",
                ranked.map(|t| t.0)
            );
            assert!(
                distance(pair, at).is_some_and(close)
                    && least(&pair).is_some_and(|least| close(least.0)),
                "{ids:?}"
            );
            assert!(
                (0..at).all(|earlier| pair.iter().any(|track| track.1[earlier] != track.1[at])),
                "{ids:?}"
            );
            assert!(!self.exact || (ids, at) == (ranked.map(|track| track.0), first), "{ids:?}");
        }
    }
}
