//! The block: runs, bit-packed. Track pages, region logs, the head log and the latest-report
//! index all hold their entries in this one form.
//!
//! A block is a header, a table with a row for each run, and a stream of bits.
//!
//! The table is stored by column, each as offsets from its least value in as few bits as the
//! largest needs, so any cell is one load. A run's row has its object, its span and its first
//! report. That is enough to pass over most runs without touching the stream.
//!
//! The stream has the rest of each run. First come its *steps*, one for each further report: the
//! time since the report before, then the change of each coordinate, each field at the width that
//! this run needs. A step nearly always fits one load. Then, if any coordinate of the block has a
//! residual (see `scale`), come those of each report.
//!
//! A *predicted* block has steps of varying length instead (see `predict`). They take a quarter
//! less room where objects move smoothly and runs are long. If it is to be searched, its table also
//! has a coarse box around each run (see `reach`).
//!
//! Times are divided by their common factor, the *grid*, and steps leave out the block's shortest.
//! The ends of spans have a grid of their own, so that a cut at an odd tick does not widen every
//! step.

mod batch;
mod batch_filter;
mod cursor;
mod grid;
mod lockstep;
mod predict;
mod reach;
mod read;
mod search;
mod unpack;
mod window;
mod write;

pub use grid::Grid;
pub use read::{Block, RunSlot};
pub use search::{Need, RunFilter, RunSink, Search};
pub use write::{BlockWriter, Scales};

/// The most reports of a stored run, besides one that it looks ahead to. Longer runs are split,
/// which bounds the work to reach any tick, and the number of steps that one wide step widens.
pub const RUN_REPORTS: usize = 64;
/// The same in the tracks, which are mostly read in order, so that longer runs pay.
pub const TRACK_RUN_REPORTS: usize = 120;
/// The most runs in a block.
pub const MAX_RUNS: usize = 1 << 13;
/// The largest capacity that a block may be given. Too many runs are planned as larger than this.
pub const MAX_BYTES: usize = 16 * MAX_RUNS;

const HAS_RECTANGLES: u8 = 1;
const HAS_RESIDUALS: u8 = 2;
/// Every block has it but those of format 1, whose attributes are coded in another way.
const FORMAT_2: u8 = 4;
const IS_PREDICTED: u8 = 8;
const HAS_REACH: u8 = 16;

/// The columns of the table.
mod column {
    pub const OBJECT: usize = 0;
    /// The number of reports; 0 for a removal.
    pub const COUNT: usize = 1;
    /// From the block's first tick to the run's.
    pub const FROM: usize = 2;
    /// From the run's first report to its first tick.
    pub const LEAD: usize = 3;
    /// How long the span is; 0 if it ends with the block.
    pub const LENGTH: usize = 4;
    pub const TIME_WIDTH: usize = 5;
    /// This and the next two repeat for each coordinate: its first value, ...
    pub const START: usize = 6;
    /// ... the width of its steps, ...
    pub const WIDTH: usize = 7;
    /// ... and the width of its residuals.
    pub const RESIDUAL_WIDTH: usize = 8;
    pub const PER_COORDINATE: usize = 3;
    /// In a predicted block the widths are the parameters of codes, and a run also has the length
    /// of its steps and residuals in bits, ...
    pub const STREAM_BITS: usize = START + 4 * PER_COORDINATE;
    /// ... its usual time between reports, less the shortest, ...
    pub const USUAL_STEP: usize = STREAM_BITS + 1;
    /// ... 1 if its changes are stored less their predictions, ...
    pub const EXTRAPOLATES: usize = STREAM_BITS + 2;
    /// ... and perhaps a box around it.
    pub const REACH: usize = STREAM_BITS + 3;
    pub const MOST: usize = STREAM_BITS + 4;

    /// Whether it holds counts or widths.
    pub fn is_small(column: usize) -> bool {
        matches!(column, COUNT | TIME_WIDTH)
            || (START + 1..STREAM_BITS).contains(&column)
                && !(column - START).is_multiple_of(PER_COORDINATE)
    }

    /// The columns that a block with these flags stores.
    pub fn stored(flags: u8) -> impl Iterator<Item = usize> {
        let is_residual = |column| column >= START && (column - START) % PER_COORDINATE == 2;
        (0..START + super::coordinates(flags) * PER_COORDINATE)
            .filter(move |&column| flags & super::HAS_RESIDUALS != 0 || !is_residual(column))
            .chain((STREAM_BITS..REACH).filter(move |_| flags & super::IS_PREDICTED != 0))
            .chain((flags & super::HAS_REACH != 0).then_some(REACH))
    }
}

/// `array::from_fn`, which the compiler leaves uninlined in the hot loops.
#[inline(always)]
fn each<T: Copy + Default, const N: usize>(mut value: impl FnMut(usize) -> T) -> [T; N] {
    let mut values = [T::default(); N];
    for (axis, slot) in values.iter_mut().enumerate() {
        *slot = value(axis);
    }
    values
}

/// The bias added to a delta of `width` bits, so that it is stored unsigned.
#[inline(always)]
fn bias(width: u32) -> i64 {
    1u64.unbounded_shl(width.wrapping_sub(1)) as i64
}

fn coordinates(flags: u8) -> usize {
    if flags & HAS_RECTANGLES == 0 { 2 } else { 4 }
}
