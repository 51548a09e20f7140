//! Time as the third axis of a peer's R-tree.

use crate::dataset::Dataset;
use crate::geometry::Piece;

/// Counts time from the first report, in the longest step that divides every time in the dataset,
/// and scales it by a power of two to about the size of space, so that nodes come out as cubes.
///
/// That gives 1/256 for a tick of the thesis workload, and 1/16384 for a second of the fleet's.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    origin: i64,
    /// Ticks in a step.
    step: i64,
    /// The step of the last report. Nothing changes after it.
    pub last: i64,
    scale: f64,
}

impl Timeline {
    pub fn of(dataset: &Dataset) -> Self {
        let reports = || dataset.reports.iter().map(|report| report.time);
        let origin = reports().next().unwrap_or(0);
        let asked = dataset.queries.iter().flat_map(|query| [query.at, query.until]);
        let mut times: Vec<_> = asked.collect();
        times.extend(dataset.reports.chunk_by(|a, b| a.time == b.time).map(|same| same[0].time));
        let step = times.iter().fold(0, |step, time| gcd(step, (time - origin).abs())).max(1);
        let last = (reports().next_back().unwrap_or(0) - origin) / step;
        let [xmin, ymin, xmax, ymax] = dataset.extent();
        let side = (xmax - xmin).max(ymax - ymin).max(1e-6);
        Self { origin, step, last, scale: (side / last.max(1) as f64).log2().floor().exp2() }
    }

    pub fn steps(&self, tick: i64) -> i64 {
        (tick - self.origin) / self.step
    }

    pub fn tick(&self, steps: i64) -> i64 {
        self.origin + steps * self.step
    }

    pub fn scaled(&self, steps: i64) -> f64 {
        steps as f64 * self.scale
    }

    pub fn coordinate(&self, tick: i64) -> f64 {
        self.scaled(self.steps(tick).min(self.last))
    }

    /// A piece's first and last step.
    pub fn steps_of(&self, piece: &Piece) -> [i64; 2] {
        [self.steps(piece.from.time), piece.to.map_or(self.last, |to| self.steps(to.time) - 1)]
    }

    /// The coordinates of those.
    pub fn span(&self, piece: &Piece) -> [f64; 2] {
        self.steps_of(piece).map(|steps| self.scaled(steps))
    }

    /// How far a coordinate may be off once SQLite has rounded it outwards to 32 bits.
    pub fn f32_error(&self) -> f64 {
        if self.last <= 1 << f32::MANTISSA_DIGITS {
            return 0.0;
        }
        self.last as f64 * self.scale * 2.0 * f64::from(f32::EPSILON)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
