//! How a segment's weight is spread over time. Sealing and merging plan by it; no answer depends on
//! it.

use crate::codec::{Decoded, Put, Reader, ensure};
use crate::model::{Span, Tick, Tracks};

const SAMPLES: usize = 4096;
const EVEN_MARKS: usize = 16;
/// No weight in a file is larger, so sums of them cannot overflow.
const MAX_WEIGHT: usize = 1 << 31;

/// A sorted sample of the times of some tracks' entries, that ends with the last one.
pub fn sample_times(tracks: &Tracks, window: Span) -> Vec<Tick> {
    let entries = tracks.entries();
    let stride = entries.len() / SAMPLES + 1;
    // Objects often have equally many entries, and an even stride would then see one instant.
    let jittered = entries.chunks(stride).zip(1u32..).map(|(chunk, index)| {
        chunk[(index.wrapping_mul(0x9e37_79b9) >> 12) as usize % chunk.len()].time
    });
    let last = tracks.runs().map(|run| run.entries[run.entries.len() - 1].time).max();
    let mut times: Vec<_> =
        jittered.chain(last).map(|time| time.clamp(window.first, window.last)).collect();
    times.sort_unstable();
    times
}

#[derive(Clone, Debug)]
pub struct Profile {
    weight: u64,
    /// How many objects are present at its last entry: what a segment after it must open with.
    pub lasting: u64,
    /// Ascending ticks, each with the weight after it. They are denser toward the end, where seals
    /// cut.
    marks: Vec<(Tick, u64)>,
}

impl Profile {
    pub fn new(tracks: &Tracks, times: &[Tick]) -> Self {
        let (weight, len) = (tracks.weight().min(MAX_WEIGHT as u64), times.len());
        let even = (0..EVEN_MARKS).map(|mark| mark * len / EVEN_MARKS);
        let near_end =
            (0..).map(|power| 1 << power).take_while(|&back| back <= 1 + len / EVEN_MARKS);
        let after = |tick| (len - times.partition_point(|&time| time <= tick)) as u64;
        let mut marks: Vec<_> = even
            .chain(near_end.map(|back| len - back))
            .map(|rank| (times[rank], (weight * after(times[rank])).div_ceil(len as u64)))
            .collect();
        marks.sort_unstable();
        marks.dedup();
        let lasting = tracks.runs().filter(|run| run.span.contains(times[len - 1])).count() as u64;
        Self { weight, lasting, marks }
    }

    /// Ticks that cut it into roughly known weights.
    pub fn ticks(&self) -> impl Iterator<Item = Tick> {
        self.marks.iter().map(|&(tick, _)| tick)
    }

    /// A tick that about half of its weight comes after.
    pub fn middle(&self) -> Option<Tick> {
        self.marks.iter().find(|&&(_, after)| after <= self.weight / 2).map(|&(tick, _)| tick)
    }

    /// An estimate of the weight within `span`, which errs high.
    pub fn weight_within(&self, span: Span) -> u64 {
        let mark = |tick| self.marks.partition_point(|&(mark, _)| mark < tick);
        let from_first = mark(span.first).checked_sub(1).map_or(self.weight, |at| self.marks[at].1);
        let after_last = self.marks.get(mark(span.last)).map_or(0, |&(_, weight)| weight);
        from_first.saturating_sub(after_last)
    }

    /// An estimate of the weight after `tick`, taken to lie evenly between the marks.
    pub fn weight_after(&self, tick: Tick) -> f64 {
        let (before, after) =
            self.marks.split_at(self.marks.partition_point(|mark| mark.0 <= tick));
        match (before.last(), after.first()) {
            (Some(&(from, most)), Some(&(to, least))) => {
                let share = tick.abs_diff(from) as f64 / to.abs_diff(from) as f64;
                most as f64 + (least as f64 - most as f64) * share
            }
            (None, _) => self.weight as f64,
            (_, None) => 0.0,
        }
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        [self.weight, self.lasting, self.marks.len() as u64]
            .into_iter()
            .for_each(|n| out.put_varint(n));
        let mut previous = 0;
        for &(tick, weight) in &self.marks {
            out.put_signed(tick.wrapping_sub(std::mem::replace(&mut previous, tick)));
            out.put_varint(weight);
        }
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let (weight, lasting) =
            (reader.at_most(MAX_WEIGHT)? as u64, reader.at_most(MAX_WEIGHT)? as u64);
        let (mut marks, mut tick) = (Vec::new(), 0 as Tick);
        for _ in 0..reader.at_most(4 * EVEN_MARKS)? {
            tick = tick.wrapping_add(reader.signed()?);
            marks.push((tick, reader.at_most(MAX_WEIGHT)? as u64));
        }
        ensure(marks.is_sorted(), "a segment's profile is out of order")?;
        Ok(Self { weight, lasting, marks })
    }
}
