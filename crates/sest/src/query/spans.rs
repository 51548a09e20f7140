//! Spans that are found in pieces and in no order.

use crate::model::{Object, Rules, Run, Span, ZoneIndex, ZoneNumber};

/// The spans of up to so many zones at once are joined as they come, and the others when sorted.
const OVERLAPPING_ZONES: usize = 8;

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
        let (object, start) = (run.object(), self.0.len());
        zones.each_span_inside(run, rules, |zone, span| {
            let mut recent = self.0[start..].iter_mut().rev().take(OVERLAPPING_ZONES);
            match recent.find(|(key, _)| key.1 == zone) {
                Some((_, before)) if before.last < span.first && before.reaches(span) => {
                    before.last = span.last
                }
                _ => self.push((object, zone), span),
            }
        });
    }
}

/// The first tick after a span that is clipped to `period`, unless it lasts to the end of that.
pub fn until(span: Span, period: Span) -> Option<i64> {
    (span.last < period.last).then(|| span.last + 1)
}
