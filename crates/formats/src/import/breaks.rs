//! The breaks between the segments of a track. Each becomes a removal just after the segment's last
//! report, so that no line is drawn across it.

use sest::Tick;

use super::batch::{Batch, Id};
use crate::read::Row;

#[derive(Default)]
pub(super) struct Breaks(Vec<Segment>);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Segment {
    id: Id<String>,
    first: Tick,
    last: Tick,
    number: u32,
    line: u64,
}

impl Breaks {
    pub fn note(&mut self, id: Id<&str>, row: &Row, time: Tick) {
        match self.0.last_mut().filter(|open| open.number == row.segment && open.id.now == id.now) {
            Some(open) => (open.first, open.last) = (open.first.min(time), open.last.max(time)),
            None => {
                let id = id.map(str::to_owned);
                self.0.push(Segment {
                    id,
                    first: time,
                    last: time,
                    number: row.segment,
                    line: row.line,
                });
            }
        }
    }

    /// Segments that touch or overlap are one. Gives the count of the breaks.
    pub fn store(mut self, batch: &mut Batch) -> u64 {
        self.0.sort_unstable();
        let before = batch.len();
        for segments in self.0.chunk_by(|a, b| a.id.now == b.id.now) {
            let mut end = segments[0].last;
            for Segment { id, first, last, line, .. } in &segments[1..] {
                if end.saturating_add(1) < *first {
                    batch.push_removal(*line, Id { now: &id.now, former: &id.former }, end + 1);
                }
                end = end.max(*last);
            }
        }
        (batch.len() - before) as u64
    }
}
