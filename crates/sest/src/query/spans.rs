//! Spans that are found in pieces and in no order.

use crate::model::{Object, Rules, Run, Span, ZoneIndex, ZoneNumber};

/// Zones are looked up for so many pieces at a time.
const PIECES_TO_A_LOOKUP: usize = 16;

/// Each belongs to a key, such as an object or a pair of them.
pub struct Spans<K>(pub Vec<(K, Span)>);

/// Spans in which objects are inside zones.
pub type Stays = Spans<(Object, ZoneNumber)>;

impl<K: Copy + Ord> Spans<K> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    #[inline]
    pub fn push(&mut self, key: K, span: Span) {
        match self.0.last_mut() {
            Some((last, before))
                if *last == key && before.last < span.first && before.reaches(span) =>
            {
                before.last = span.last;
            }
            _ => self.0.push((key, span)),
        }
    }

    /// Sorts by key and time, and joins the spans that meet.
    pub fn join(&mut self) {
        self.0.sort_unstable();
        self.0.dedup_by(|next, kept| {
            let meet = next.0 == kept.0 && kept.1.reaches(next.1);
            if meet {
                kept.1 = kept.1.hull(next.1);
            }
            meet
        });
    }
}

impl Stays {
    pub fn add(&mut self, run: Run<'_>, zones: &ZoneIndex, rules: Rules) {
        for run in run.split(PIECES_TO_A_LOOKUP, rules) {
            zones.each_near_run(run, rules, |zone, area| {
                for piece in run.pieces(rules) {
                    area.spans_inside(&piece, &mut |span| self.push((run.object(), zone), span));
                }
            });
        }
    }
}

/// The first tick after a span that is clipped to `period`, unless it lasts to the end of that.
pub fn until(span: Span, period: Span) -> Option<i64> {
    (span.last < period.last).then(|| span.last + 1)
}
