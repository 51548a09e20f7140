//! The reports that make an object follow a way.
//!
//! Between two reports an object stays on one road, or takes the best vertex that two share. So a
//! way needs a report on each road, and more wherever that rule would lead elsewhere.

use super::graph::Stretch;
use super::lattice::Decided;
use super::{Decision, Place, tick_at};
use crate::Result;
use crate::model::{Span, Tick};
use crate::store::Roads;

/// A place, and how far along the way it is.
type Waypoint = (f64, Place);

pub fn add(roads: &Roads<'_>, decided: Vec<Decided>, out: &mut Vec<Decision>) -> Result<()> {
    for Decided { mut span, outlier, way, place } in decided {
        let mut way = merged(way);
        if let Some(time) = outlier {
            let share = time.abs_diff(span.first) as f64 / span.last.abs_diff(span.first) as f64;
            let before = take_share(&mut way, share);
            add_between(roads, &before, Span { last: time, ..span }, out)?;
            out.push(Decision::Outlier(time, way.first().map_or(place, |rest| rest.at(0.0))));
            span.first = time;
        }
        add_between(roads, &way, span, out)?;
        out.push(Decision::Fix(span.last, place));
    }
    Ok(())
}

impl Stretch {
    fn at(&self, share: f64) -> Place {
        let [from, to] = self.fractions;
        let fraction = if share < 1.0 { (from + (to - from) * share).clamp(0.0, 1.0) } else { to };
        Place { road: self.road, fraction }
    }
}

fn length_of(way: &[Stretch]) -> f64 {
    way.iter().map(|stretch| stretch.length).sum()
}

/// Joins the stretches that go straight on along one road.
fn merged(mut way: Vec<Stretch>) -> Vec<Stretch> {
    way.dedup_by(|next, kept| {
        let rise = |stretch: &Stretch| stretch.fractions[1] - stretch.fractions[0];
        let goes_on = kept.at(1.0) == next.at(0.0) && rise(kept) * rise(next) >= 0.0;
        if goes_on {
            (kept.fractions[1], kept.length) = (next.fractions[1], kept.length + next.length);
        }
        goes_on
    });
    way
}

/// Cuts the first share of a way off it. Both parts keep the place of the cut.
fn take_share(way: &mut Vec<Stretch>, share: f64) -> Vec<Stretch> {
    let (mut left, mut whole) = (length_of(way) * share, 0);
    while whole + 1 < way.len() && way[whole].length < left {
        left -= way[whole].length;
        whole += 1;
    }
    let mut taken: Vec<_> = way.drain(..whole).collect();
    if let Some(rest) = way.first_mut() {
        let length = left.min(rest.length);
        let cut = rest.at(if length > 0.0 { length / rest.length } else { 0.0 }).fraction;
        taken.push(Stretch { fractions: [rest.fractions[0], cut], length, ..*rest });
        (rest.fractions[0], rest.length) = (cut, rest.length - length);
    }
    taken
}

/// Times the waypoints for a constant speed. Each needs a tick of its own within the span; if
/// there are too few, those that fall on a taken one are left out.
fn add_between(
    roads: &Roads<'_>,
    way: &[Stretch],
    span: Span,
    out: &mut Vec<Decision>,
) -> Result<()> {
    let whole = length_of(way).max(f64::MIN_POSITIVE);
    let time_at = |length: f64| tick_at(span, length / whole);
    let waypoints = waypoints(roads, way, time_at)?;
    let (count, mut previous) = (waypoints.len(), span.first);
    let all_fit = (count as u64) < span.last.abs_diff(span.first);
    for (index, (length, place)) in waypoints.into_iter().enumerate() {
        let time = match all_fit {
            true => time_at(length).clamp(previous + 1, span.last - (count - index) as Tick),
            false => time_at(length),
        };
        if previous < time && time < span.last {
            out.push(Decision::Between(time, place));
            previous = time;
        }
    }
    Ok(())
}

/// Those between the ends of a way: the middle of each inner stretch, and any turn that they miss.
fn waypoints(
    roads: &Roads<'_>,
    way: &[Stretch],
    time_at: impl Fn(f64) -> Tick,
) -> Result<Vec<Waypoint>> {
    let Some(first) = way.first() else { return Ok(Vec::new()) };
    let (mut found, mut previous, mut turn) = (Vec::new(), (0.0, first.at(0.0)), 0.0);
    for (pair, index) in way.windows(2).zip(2..) {
        let (share, sides) =
            (if index < way.len() { 0.5 } else { 1.0 }, [pair[0].at(1.0), pair[1].at(0.0)]);
        turn += pair[0].length;
        let next = (turn + pair[1].length * share, pair[1].at(share));
        if sides[0] == sides[1] {
            found.push((turn, sides[0]));
        } else if !turns_at(roads, [previous.1, next.1], time_at(previous.0), sides)? {
            found.extend(sides.map(|side| (turn, side)));
        }
        found.extend((index < way.len()).then_some(next));
        previous = next;
    }
    Ok(found)
}

/// Whether an object that is reported at `from` and then at `to` changes roads between `sides`.
fn turns_at(
    roads: &Roads<'_>,
    [from, to]: [Place; 2],
    time: Tick,
    sides: [Place; 2],
) -> Result<bool> {
    let (first, second) = (roads.get(from.road)?, roads.get(to.road)?);
    let lines = first.at(time).zip(second.at(time)).filter(|_| from.road != to.road);
    let junction = lines.and_then(|(a, b)| a.junction(from.fraction, b, to.fraction));
    Ok(junction.is_some_and(|junction| junction.fractions == sides.map(|side| side.fraction)))
}
