//! Ticks, and stretches of them.

use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

use super::Object;
use crate::Result;
use crate::error::refuse;

/// An instant. On a [`Clock::Utc`](crate::Clock::Utc) it counts microseconds since 1970.
pub type Tick = i64;

/// The ticks that a query is about. It includes both ends, and either may be open.
///
/// Queries take anything that converts: `10..=20`, `10..`, `..=20` or `..`.
/// They refuse a period that ends before it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    from: Tick,
    to: Tick,
}

impl Period {
    /// The period between two ticks, each of which may be left open.
    pub fn new(from: Option<Tick>, to: Option<Tick>) -> Self {
        Self { from: from.unwrap_or(Tick::MIN), to: to.unwrap_or(Tick::MAX) }
    }

    /// A single tick.
    pub fn at(tick: Tick) -> Self {
        Self { from: tick, to: tick }
    }

    /// Its first tick, unless it is open there.
    pub fn first(self) -> Option<Tick> {
        Some(self.from).filter(|&from| from > Tick::MIN)
    }

    /// Its last tick, unless it is open there.
    pub fn last(self) -> Option<Tick> {
        Some(self.to).filter(|&to| to < Tick::MAX)
    }

    pub(crate) fn span(self) -> Result<Span> {
        match Span::new(self.from, self.to) {
            Some(span) => Ok(span),
            None => refuse!(period_reversed()),
        }
    }
}

impl From<RangeInclusive<Tick>> for Period {
    fn from(range: RangeInclusive<Tick>) -> Self {
        Self { from: *range.start(), to: *range.end() }
    }
}

impl From<RangeFrom<Tick>> for Period {
    fn from(range: RangeFrom<Tick>) -> Self {
        Self::new(Some(range.start), None)
    }
}

impl From<RangeToInclusive<Tick>> for Period {
    fn from(range: RangeToInclusive<Tick>) -> Self {
        Self::new(None, Some(range.end))
    }
}

impl From<RangeFull> for Period {
    fn from(_: RangeFull) -> Self {
        Self::new(None, None)
    }
}

/// The ticks `first..=last`, never empty. Both ends are included so that every `i64` is a usable
/// tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub first: Tick,
    pub last: Tick,
}

impl Span {
    /// Sorts spans, and joins those that meet.
    pub fn coalesce(spans: &mut Vec<Self>) {
        spans.sort();
        spans.dedup_by(|next, last| {
            let meet = last.reaches(*next);
            *last = if meet { last.hull(*next) } else { *last };
            meet
        });
    }

    pub const ALL: Self = Self { first: Tick::MIN, last: Tick::MAX };

    pub fn new(first: Tick, last: Tick) -> Option<Self> {
        (first <= last).then_some(Self { first, last })
    }

    pub fn at(tick: Tick) -> Self {
        Self { first: tick, last: tick }
    }

    /// `tick` and all that follow.
    pub fn since(tick: Tick) -> Self {
        Self { first: tick, last: Tick::MAX }
    }

    /// All ticks before `tick`.
    pub fn before(tick: Tick) -> Option<Self> {
        Some(Self { first: Tick::MIN, last: tick.checked_sub(1)? })
    }

    /// All ticks after `tick`.
    pub fn after(tick: Tick) -> Option<Self> {
        tick.checked_add(1).map(Self::since)
    }

    pub fn contains(self, tick: Tick) -> bool {
        self.first <= tick && tick <= self.last
    }

    pub fn covers(self, other: Self) -> bool {
        self.first <= other.first && other.last <= self.last
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }

    pub fn intersect(self, other: Self) -> Option<Self> {
        Self::new(self.first.max(other.first), self.last.min(other.last))
    }

    pub fn hull(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    /// Whether `next`, which starts no earlier, leaves no tick between the two.
    pub fn reaches(self, next: Self) -> bool {
        next.first <= self.last.saturating_add(1)
    }

    /// How many ticks it has; one short for [`Span::ALL`].
    pub fn ticks(self) -> u64 {
        self.last.abs_diff(self.first).saturating_add(1)
    }

    /// The two halves of a span of more than one tick.
    pub fn halves(self) -> (Self, Self) {
        let middle = self.first.saturating_add_unsigned(self.last.abs_diff(self.first) / 2);
        (Self { last: middle, ..self }, Self { first: middle + 1, ..self })
    }

    /// The tick at which `holds` changes, if it is not the same at both ends. It changes once.
    pub fn turn(self, holds: impl Fn(Tick) -> bool) -> Option<Tick> {
        let part = self.part_where(holds).filter(|&part| part != self)?;
        Some(if part.first > self.first { part.first } else { part.last + 1 })
    }

    /// The ticks at which `holds` is true, given that it changes at most once.
    pub fn part_where(self, holds: impl Fn(Tick) -> bool) -> Option<Self> {
        let at_first = holds(self.first);
        if self.first == self.last || at_first == holds(self.last) {
            return at_first.then_some(self);
        }
        let Self { first: mut before, last: mut after } = self;
        while after.abs_diff(before) > 1 {
            let middle = before.midpoint(after);
            *if holds(middle) == at_first { &mut before } else { &mut after } = middle;
        }
        Some(if at_first { Self { last: before, ..self } } else { Self { first: after, ..self } })
    }

    /// Splits it so that each of `ticks` within it starts a new span.
    pub fn cut_at(self, ticks: &mut [Tick]) -> impl Iterator<Item = Self> {
        ticks.sort_unstable();
        let (mut ticks, mut rest) = (ticks.iter(), Some(self));
        std::iter::from_fn(move || {
            let span = rest?;
            rest =
                ticks.find(|&&tick| tick > span.first).and_then(|&tick| Self::new(tick, span.last));
            Some(rest.map_or(span, |rest| Self { last: rest.first - 1, ..span }))
        })
    }

    /// What is left without `holes`, which are sorted and disjoint.
    pub fn without(self, holes: &[Self]) -> impl Iterator<Item = Self> {
        let mut holes = holes[holes.partition_point(|hole| hole.last < self.first)..].iter();
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            loop {
                let span = rest.take()?;
                let Some(hole) = holes.next().filter(|hole| hole.first <= span.last) else {
                    return Some(span);
                };
                rest = Self::after(hole.last).and_then(|after| after.intersect(span));
                if span.first < hole.first {
                    return Some(Self { last: hole.first - 1, ..span });
                }
            }
        })
    }
}

/// For each of some objects, spans that are sorted and disjoint.
#[derive(Clone, Debug, Default)]
pub struct SpanSet {
    objects: Vec<Object>,
    spans: Vec<Span>,
}

impl SpanSet {
    /// Adds a span that sorts after all others, joining it to the last one if they meet.
    pub fn push(&mut self, object: Object, span: Span) {
        match self.spans.last_mut() {
            Some(last) if self.objects.last() == Some(&object) && last.reaches(span) => {
                *last = last.hull(span);
            }
            _ => {
                self.objects.push(object);
                self.spans.push(span);
            }
        }
    }

    /// The spans of all objects, in order.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub fn of(&self, object: Object) -> &[Span] {
        let start = self.objects.partition_point(|&other| other < object);
        let len = self.objects[start..].partition_point(|&other| other == object);
        &self.spans[start..start + len]
    }

    pub fn iter(&self) -> impl Iterator<Item = (Object, Span)> {
        self.objects.iter().copied().zip(self.spans.iter().copied())
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }
}

impl FromIterator<(Object, Span)> for SpanSet {
    fn from_iter<I: IntoIterator<Item = (Object, Span)>>(spans: I) -> Self {
        let mut spans: Vec<_> = spans.into_iter().collect();
        spans.sort_unstable();
        let mut set = Self::default();
        spans.into_iter().for_each(|(object, span)| set.push(object, span));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_without_holes_keeps_exactly_the_other_ticks() {
        let mut rng = fastrand::Rng::with_seed(1);
        for base in [Tick::MIN, -10, Tick::MAX - 20].repeat(200) {
            let mut draw = || {
                let first = base + rng.i64(0..=20);
                Span { first, last: rng.i64(first..=first.saturating_add(8).min(base + 20)) }
            };
            let (span, holes) = (draw(), [draw(), draw(), draw()]);
            let set: SpanSet = holes.iter().map(|&hole| (7, hole)).collect();
            let left: Vec<_> = span.without(set.of(7)).flat_map(|s| s.first..=s.last).collect();
            let outside = |&tick: &Tick| !holes.iter().any(|hole| hole.contains(tick));
            assert_eq!(left, (span.first..=span.last).filter(outside).collect::<Vec<_>>());
        }
    }
}
