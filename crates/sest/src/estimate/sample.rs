//! Synthetic reports of a workload, which the real writers encode to measure what a page holds.
//!
//! Columns are as wide as their ranges, so a sample has the ids, the times and the piece of space
//! that a real page would. Every sample starts from the same seed.

use fastrand::Rng;

use super::Workload;
use super::workload::Stride;
use crate::codec::PageFitter;
use crate::codec::block::Scales;
use crate::method::moves::MoveWriter;
use crate::model::{Entry, Object, Rect, Rules, Run, Span, Tick};

/// A sample ends by this tick, so that no sum of times overflows.
const LATEST: f64 = 1e17;

pub struct Sampler<'w> {
    pub workload: &'w Workload,
    pub rules: Rules,
    pub scales: Scales,
    pub payload: usize,
    /// The thesis's `N`, and its `nt` for one segment.
    pub objects: f64,
    pub instants: f64,
    /// The positions along a side. Coordinates are whole numbers of them.
    pub grain: f64,
}

/// A simulated object.
pub struct Walker {
    pub object: Object,
    pub time: Tick,
    pub at: [f64; 2],
    /// How far it is in the workload's recorded strides.
    stride: usize,
}

/// A report, and under linear motion the next one.
pub struct SampleStay {
    pub span: Span,
    entries: [Entry; 2],
    len: usize,
}

impl SampleStay {
    pub fn run(&self) -> Run<'_> {
        Run { span: self.span, entries: &self.entries[..self.len], rows: &[] }
    }

    /// The same without the next report, and of another object.
    pub fn only_report(&mut self, object: Object) -> Run<'_> {
        (self.entries[0].object, self.len) = (object, 1);
        self.run()
    }
}

pub fn runs(stays: &[SampleStay]) -> Vec<Run<'_>> {
    stays.iter().map(SampleStay::run).collect()
}

pub fn tick(instants: f64) -> Tick {
    instants.min(LATEST) as Tick
}

/// The mean, or 0 if there are no values.
pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}

pub fn seeded_rng() -> Rng {
    Rng::with_seed(0)
}

impl<'w> Sampler<'w> {
    pub fn new(workload: &'w Workload, rules: Rules, payload: usize, instants: f64) -> Self {
        let (scales, grain) = (Scales::choose(&[]), 10f64.powf(workload.digits).min(9e15));
        Self { workload, rules, scales, payload, objects: workload.objects as f64, instants, grain }
    }

    /// How often an object moves in a segment.
    pub fn moves(&self) -> f64 {
        self.workload.mobility * (self.instants - 1.0)
    }

    /// How far pieces stick out of the cell that has their centres, on both sides together.
    pub fn reach(&self) -> f64 {
        self.workload.size + if self.rules.linear { self.workload.step } else { 0.0 }
    }

    pub fn writer(&self, linked: bool) -> MoveWriter {
        MoveWriter::with(self.rules, self.scales, self.payload, linked)
    }

    /// How many items fill a page, given the bytes of any number of them.
    pub fn per_page(&self, bytes: impl FnMut(usize) -> usize) -> f64 {
        PageFitter::new(self.payload).fit(1, 8 * self.payload, bytes).unwrap_or(1) as f64
    }

    /// Any object, anywhere in a square of that side.
    pub fn walker(&self, rng: &mut Rng, time: Tick, side: f64) -> Walker {
        let (object, stride) = (rng.u64(..self.workload.objects) as Object, rng.u32(..) as usize);
        Walker { object, time, at: [rng.f64() * side, rng.f64() * side], stride }
    }

    /// Takes it to its next report, and returns how far it went.
    pub fn advance(&self, rng: &mut Rng, walker: &mut Walker) -> [f64; 2] {
        let Workload { mobility, step, observed, .. } = self.workload;
        walker.stride += 1;
        let (wait, way) = match observed.strides.get(walker.stride % observed.strides.len().max(1))
        {
            Some(&Stride { wait, way }) => ((wait / mobility).round(), way),
            None => {
                let wait = ((-rng.f64()).ln_1p() / (-mobility).ln_1p()).ceil();
                (wait, [rng.f64(), rng.f64()].map(|unit| 2.0 * unit - 1.0))
            }
        };
        let way = way.map(|share| share * step);
        walker.time = tick(walker.time as f64 + LATEST.min(wait)).max(walker.time + 1);
        walker.at = [0, 1].map(|axis| walker.at[axis] + way[axis]);
        way
    }

    pub fn report(&self, walker: &Walker) -> Entry {
        let mut own = Rng::with_seed(walker.object.into());
        let [(xmin, xmax), (ymin, ymax)] = walker.at.map(|centre| {
            let half = own.f64() * self.workload.size / 2.0;
            let edge = |share: f64| (share * self.grain).round() + 0.0;
            (edge(centre - half), edge(centre + half))
        });
        Entry::report(walker.object, walker.time, Rect::new(xmin, ymin, xmax, ymax))
    }

    /// Its stay until its next report, where it then is.
    pub fn stay(&self, rng: &mut Rng, walker: &mut Walker) -> SampleStay {
        let from = self.report(walker);
        self.advance(rng, walker);
        let span = Span { first: from.time, last: walker.time - 1 };
        SampleStay {
            span,
            entries: [from, self.report(walker)],
            len: 1 + usize::from(self.rules.linear),
        }
    }

    /// Move-ins to a square, as a snapshot or a log has them: `rate` at each instant, or all at
    /// once.
    pub fn move_ins(&self, count: usize, side: f64, rate: f64) -> Vec<SampleStay> {
        // An instant's move-ins are in the order of their ids, so a part of them has a part of
        // those.
        let ids = if rate.is_finite() { (2.0 * count as f64 / rate).min(1.0) } else { 1.0 };
        let rng = &mut seeded_rng();
        let move_in = |index| {
            let time = tick(((index as f64 + 0.5) / rate).min(self.instants));
            let mut walker = self.walker(rng, time, side);
            walker.object = (f64::from(walker.object) * ids) as Object;
            SampleStay { span: Span::since(time), ..self.stay(rng, &mut walker) }
        };
        (0..count).map(move_in).collect()
    }
}
