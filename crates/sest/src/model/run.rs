//! Runs: the form in which history is kept, moved and searched.
//!
//! A run fully describes one object for the ticks of its span. It *owns* the entries whose times
//! lie in the span. So that it can be read alone, it may also *carry* the report before the span
//! and, under linear motion, *look ahead* to the one after it. Those two are copies without
//! attributes: other runs own them.
//!
//! A hold that is shorter than the max gap is applied when a run is made: it ends where its object
//! lapses. So no reader needs the next report to tell how long one holds.

use super::Entry;
use super::{Object, Piece, Rect, Span, Tick};

/// The settings that turn entries into positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    pub linear: bool,
    pub geographic: bool,
    pub rectangles: bool,
    pub max_gap: Option<u64>,
    /// At least 1, and only if it is shorter than the max gap.
    pub hold: Option<u64>,
}

impl Rules {
    /// Step motion of planar points, with no max gap.
    pub const PLAIN: Self =
        Self { linear: false, geographic: false, rectangles: false, max_gap: None, hold: None };

    /// Whether an entry can change the ticks between itself and the one before.
    pub fn reaches_back(&self) -> bool {
        self.linear || self.hold.is_some()
    }

    /// Whether two consecutive entries are reports no more than the max gap apart.
    #[inline]
    pub fn are_joined(&self, entry: &Entry, next: &Entry) -> bool {
        !next.is_removal() && self.holds(entry, next.time - 1)
    }

    /// The last tick at which an entry that is not joined to a next one is valid.
    pub fn last_held(&self, entry: &Entry) -> Tick {
        match self.hold {
            _ if entry.is_removal() => entry.time,
            Some(hold) => entry.time.saturating_add_unsigned(hold - 1),
            None => self.last_valid(entry.time),
        }
    }

    /// The last tick at which a report made at `time` can hold.
    #[inline]
    pub fn last_valid(&self, time: Tick) -> Tick {
        self.max_gap.map_or(Tick::MAX, |gap| time.saturating_add_unsigned(gap - 1))
    }

    /// Whether `entry` is a report that is within the max gap of `tick`.
    pub fn holds(&self, entry: &Entry, tick: Tick) -> bool {
        !entry.is_removal() && tick <= self.last_valid(entry.time)
    }

    /// Whether the position is interpolated between two consecutive entries.
    #[inline]
    pub fn interpolates(&self, entry: &Entry, next: &Entry) -> bool {
        self.linear && self.are_joined(entry, next)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    pub span: Span,
    /// At least one, of one object, in time order.
    pub entries: &'a [Entry],
    pub rows: &'a [u8],
}

impl<'a> Run<'a> {
    /// The runs of some consecutive entries of one object, clipped to `span`.
    pub fn of_entries(
        entries: &'a [Entry],
        rows: &'a [u8],
        span: Span,
        rules: Rules,
    ) -> impl Iterator<Item = Self> {
        let mut rest = entries;
        let runs = std::iter::from_fn(move || {
            let lapses = |pair: &[Entry]| !rules.are_joined(&pair[0], &pair[1]);
            let lapse = rules.hold.and_then(|_| rest.windows(2).position(lapses));
            let entries = rest.split_off(..lapse.map_or(rest.len(), |at| at + 1))?;
            let before_next = rest.first().map_or(Tick::MAX, |next| next.time - 1);
            let last = rules.last_held(entries.last()?).min(before_next);
            Some(Self { span: Span { first: entries[0].time, last }, entries, rows })
        });
        runs.filter_map(move |run| run.clip(span, rules))
    }

    pub fn object(&self) -> Object {
        self.entries[0].object
    }

    /// How many entries it has besides one that it looks ahead to: at least one.
    pub fn len(&self) -> usize {
        self.entries.len() - usize::from(self.entries[self.entries.len() - 1].time > self.span.last)
    }

    /// The entries that it owns.
    pub fn owned(&self) -> &'a [Entry] {
        &self.entries[usize::from(self.entries[0].time < self.span.first)..self.len()]
    }

    /// Clips it to `span`, trimming ticks of absence at its ends and entries that are no longer
    /// needed.
    pub fn clip(&self, span: Span, rules: Rules) -> Option<Self> {
        let mut span = self.span.intersect(span)?;
        let count_until = |tick| match self.entries {
            // Most cuts leave one end alone.
            [.., last] if last.time <= tick => self.entries.len(),
            [first, second, ..] if tick < second.time => usize::from(first.time <= tick),
            all => all.partition_point(|entry| entry.time <= tick),
        };
        let mut start = count_until(span.first).saturating_sub(1);
        let mut end = count_until(span.last);
        let first = &self.entries[start];
        if first.time < span.first && !rules.holds(first, span.first) {
            start += 1;
        }
        let held = self.entries.get(start..end)?;
        let (first, last) = (held.first()?, held.last()?);
        span.first = span.first.max(first.time);
        span.last =
            span.last.min(if last.is_removal() { last.time } else { rules.last_valid(last.time) });
        if span.last > last.time
            && self.entries.get(end).is_some_and(|to| rules.interpolates(last, to))
        {
            end += 1;
        }
        Some(Self { span, entries: &self.entries[start..end], rows: self.rows })
    }

    /// [`clip`](Self::clip) for a run of reports that needs all its entries: only a max gap can
    /// trim it.
    #[inline]
    pub fn without_gaps(self, rules: Rules) -> Option<Self> {
        if rules.max_gap.is_none() { Some(self) } else { self.clip(self.span, rules) }
    }

    /// What is left of it outside `holes`, which are sorted and disjoint.
    #[inline]
    pub fn outside(self, holes: &[Span], rules: Rules) -> impl Iterator<Item = Self> {
        let clip = move |part| if part == self.span { Some(self) } else { self.clip(part, rules) };
        self.span.without(holes).filter_map(clip)
    }

    /// Yields the same, and is quicker where there are seldom any holes.
    #[inline]
    pub fn each_outside<E>(
        self,
        holes: &[Span],
        rules: Rules,
        mut found: impl FnMut(Self) -> Result<(), E>,
    ) -> Result<(), E> {
        if holes.is_empty() {
            return found(self);
        }
        self.outside(holes, rules).try_for_each(found)
    }

    /// The piece that starts from one of its entries, unless that has no tick in the span.
    #[inline]
    pub fn piece(&self, index: usize, rules: Rules) -> Option<Piece<'a>> {
        let (from, next) = (&self.entries[index], self.entries.get(index + 1));
        let last = rules.last_valid(from.time).min(next.map_or(Tick::MAX, |next| next.time - 1));
        let span = Span::new(from.time.max(self.span.first), last.min(self.span.last))?;
        let to = next.filter(|next| rules.interpolates(from, next));
        (!from.is_removal()).then_some(Piece { span, from, to, geographic: rules.geographic })
    }

    #[inline]
    pub fn pieces(self, rules: Rules) -> impl Iterator<Item = Piece<'a>> {
        (0..self.entries.len()).filter_map(move |index| self.piece(index, rules))
    }

    /// Each piece as a run of its own, without attributes.
    pub fn stays(self, rules: Rules) -> impl Iterator<Item = Self> {
        (0..self.entries.len()).filter_map(move |index| {
            let piece = self.piece(index, rules)?;
            let entries = &self.entries[index..=index + usize::from(piece.to.is_some())];
            Some(Self { span: piece.span, entries, rows: &[] })
        })
    }

    /// A rectangle around all of its pieces.
    pub fn bounds(self, rules: Rules) -> Rect {
        self.pieces(rules).fold(Rect::NOWHERE, |bounds, piece| bounds.union(&piece.bounds()))
    }

    /// Splits off the start: a removal alone, or else at most `limit` reports and what they look
    /// ahead to. Returns it and the rest.
    pub fn split_front(self, limit: usize, rules: Rules) -> (Self, Option<Self>) {
        let first = &self.entries[0];
        let reports = self.entries.iter().take(limit).take_while(|entry| !entry.is_removal());
        let taken = reports.count().max(1);
        let Some(next) = self.entries.get(taken).filter(|next| next.time <= self.span.last) else {
            return (self, None);
        };
        let ahead = usize::from(rules.interpolates(&self.entries[taken - 1], next));
        let last = if first.is_removal() { first.time } else { next.time - 1 };
        let front = Self {
            span: Span { last, ..self.span },
            entries: &self.entries[..taken + ahead],
            ..self
        };
        let rest = Self {
            span: Span { first: next.time, ..self.span },
            entries: &self.entries[taken..],
            ..self
        };
        (front, Some(rest))
    }

    /// Applies [`split_front`](Self::split_front) until nothing is left.
    pub fn split(self, limit: usize, rules: Rules) -> impl Iterator<Item = Self> {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let front;
            (front, rest) = rest?.split_front(limit, rules);
            Some(front)
        })
    }
}
