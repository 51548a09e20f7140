//! Encoding a block.

use std::mem::replace;

use super::column::{self, PER_COORDINATE};
use super::grid::Grid;
use super::predict::{RunCoding, code_steps};
use super::reach::{IntegerBox, ReachGrid};
use super::{
    FORMAT_2, HAS_REACH, HAS_RECTANGLES, HAS_RESIDUALS, IS_PREDICTED, MAX_BYTES, MAX_RUNS, bias,
    coordinates, each,
};
use crate::codec::bits::{BitWriter, width_of, zigzag};
use crate::codec::gamma::Gamma;
use crate::codec::{Put, Scale};
use crate::cpu::widened;
use crate::model::{Entry, Rules, Run, Span, Tick};
use crate::threads::Threads;

/// The scales of `x` and `y`.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    axes: [Scale; 2],
    /// No entry that is written under them has a residual.
    are_exact: bool,
}

impl Scales {
    pub fn choose(entries: &[Entry]) -> Self {
        let samples = (entries.len() / 64).clamp(32, 1024);
        let sample = entries.iter().step_by(entries.len() / samples + 1);
        let axes = [0, 1].map(|axis| {
            let reports = sample.clone().filter(|entry| !entry.is_removal());
            // Half of the sample comes from the far edges, which for points are the same.
            let edges = reports.zip([0, 2].iter().cycle());
            Scale::choose(&edges.map(|(e, far)| e.rect.edges()[axis + far]).collect::<Vec<_>>())
        });
        Self { axes, are_exact: false }
    }

    /// For writing just these entries. One pass over them spares each plan the search for residuals.
    pub fn for_only(self, entries: &[Entry], threads: Threads) -> Self {
        let [x, y] = self.axes;
        let is_exact = |Entry { rect, .. }: &Entry| {
            let corner = |own_x, own_y| x.split(own_x).1 | y.split(own_y).1 == 0;
            let is_point = (rect.xmin.to_bits(), rect.ymin.to_bits())
                == (rect.xmax.to_bits(), rect.ymax.to_bits());
            corner(rect.xmin, rect.ymin) && (is_point || corner(rect.xmax, rect.ymax))
        };
        let (front, back) = entries.split_at(entries.len() / 2);
        let halves = threads.both(|| front.iter().all(is_exact), || back.iter().all(is_exact));
        Self { are_exact: halves == (true, true), ..self }
    }

    /// The least change of `x` that the stored bits of these entries can resolve, residuals
    /// included.
    pub fn grain(self, entries: &[Entry]) -> f64 {
        let bits =
            entries.iter().map(|entry| f64::from(width_of(self.axes[0].split(entry.rect.xmin).1)));
        self.axes[0].exact(1) / (bits.sum::<f64>() / entries.len() as f64).exp2()
    }
}

/// The table, by column.
#[derive(Default)]
struct Table {
    cells: [Vec<i64>; column::MOST],
    /// Each column's least and greatest cell, of those that are read.
    ranges: [[i64; 2]; column::MOST],
}

impl Table {
    /// A cell that nothing reads. It widens no column, and is written as the column's least.
    const UNREAD: i64 = i64::MIN;

    fn reset(&mut self, flags: u8, runs: usize) {
        column::stored(flags | HAS_RESIDUALS).for_each(|column| {
            self.cells[column].clear();
            self.cells[column].resize(runs, Self::UNREAD);
        });
        self.ranges = [[i64::MAX, i64::MIN]; column::MOST];
    }

    #[inline(always)]
    fn set(&mut self, column: usize, run: usize, cell: i64) {
        let [least, most] = self.ranges[column];
        self.ranges[column] = [least.min(cell), most.max(cell)];
        self.cells[column][run] = cell;
    }

    /// A count or a width; 0 if it is unread.
    #[inline(always)]
    fn small(&self, column: usize, run: usize) -> u32 {
        self.cells[column][run].max(0) as u32
    }

    /// A column's least cell, and the bits that the others need above that.
    fn frame(&self, column: usize) -> (i64, u32) {
        let [least, most] = self.ranges[column];
        if least > most { (0, 0) } else { (least, width_of(most.abs_diff(least))) }
    }

    fn runs(&self) -> usize {
        self.cells[column::OBJECT].len()
    }
}

/// Runs shorter than this on average are searched faster at fixed widths, and hardly larger.
const SHORTEST_PREDICTED: usize = 4;
/// Neighbouring pages are alike, so the two codings are compared on one page in this many.
const PAGES_PER_TRIAL: usize = 12;

/// Encodes in two steps, since filling a page means sizing several blocks for each one written.
pub struct BlockWriter {
    rules: Rules,
    scales: Scales,
    is_searched: bool,
    hides_leads: bool,
    predicts: bool,
    /// The next plan is to try both codings.
    is_undecided: bool,
    pages: usize,
    flags: u8,
    span: Span,
    edge_grid: Grid,
    step_grid: Grid,
    shortest_step: u64,
    header: Vec<u8>,
    table: Table,
    /// Every step: its time less the shortest, and the change of each coordinate.
    steps: Vec<i64>,
    /// The residuals of each report, in the runs that have any.
    residuals: Vec<u64>,
    stream_bits: usize,
    /// Around each run, if the block has reaches.
    boxes: Vec<IntegerBox>,
    reach: ReachGrid,
}

impl BlockWriter {
    pub fn new(rules: Rules, scales: Scales) -> Self {
        Self {
            rules,
            scales,
            is_searched: false,
            hides_leads: false,
            predicts: false,
            is_undecided: false,
            pages: 0,
            flags: 0,
            span: Span::ALL,
            edge_grid: Grid::new(1),
            step_grid: Grid::new(1),
            shortest_step: 0,
            header: Vec::new(),
            table: Table::default(),
            steps: Vec::new(),
            residuals: Vec::new(),
            stream_bits: 0,
            boxes: Vec::new(),
            reach: ReachGrid::default(),
        }
    }

    /// For runs without gaps, from which only positions are read. Under step motion the time of a
    /// carried report is then never used, so it is stored as just before the span.
    pub fn for_positions(self) -> Self {
        Self { is_searched: true, hides_leads: !self.rules.linear, ..self }
    }

    /// Lets the next plan choose the coding that is smaller. It holds for all plans up to the next
    /// call, so that a size once planned is planned again. Without a call, no block is predicted.
    pub fn start_page(&mut self) {
        self.is_undecided |= self.pages.is_multiple_of(PAGES_PER_TRIAL);
        self.pages += 1;
    }

    /// Says that the next page may be unlike the last.
    pub fn change_subject(&mut self) {
        self.pages = 0;
    }

    /// Plans the block of `runs`, which [`Run::split`] has cut to size, and returns its size in
    /// bytes. Too many runs give a size that grows with them and fits no page.
    pub fn plan(&mut self, runs: &[Run<'_>]) -> usize {
        if runs.len() > MAX_RUNS {
            return runs.len() * (MAX_BYTES / MAX_RUNS);
        }
        if std::mem::take(&mut self.is_undecided) {
            let entries: usize = runs.iter().map(Run::len).sum();
            let mut size = |predicts| {
                self.predicts = predicts;
                self.plan(runs)
            };
            self.predicts = entries > SHORTEST_PREDICTED * runs.len() && size(true) < size(false);
        }
        let flag = |is_set: bool, flag: u8| if is_set { flag } else { 0 };
        self.flags = FORMAT_2
            | flag(self.rules.rectangles, HAS_RECTANGLES)
            | flag(self.predicts, IS_PREDICTED)
            | flag(self.predicts && self.is_searched, HAS_REACH);
        self.boxes.clear();
        self.span = runs.iter().map(|run| run.span).reduce(Span::hull).unwrap_or(Span::ALL);
        self.find_grids(runs);
        self.table.reset(self.flags, runs.len());
        self.steps.clear();
        self.residuals.clear();
        self.stream_bits = 0;
        match coordinates(self.flags) {
            2 => widened(
                #[inline(always)]
                || self.plan_runs::<2>(runs),
            ),
            _ => self.plan_runs::<4>(runs),
        }
        self.plan_reaches();
        self.plan_header();
        let row_bits: u32 =
            column::stored(self.flags).map(|column| self.table.frame(column).1).sum();
        self.header.len() + (runs.len() * row_bits as usize + self.stream_bits).div_ceil(8)
    }

    /// Appends the block that was planned last.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_slice(&self.header);
        let mut bits = BitWriter::new(out);
        for column in column::stored(self.flags) {
            let (least, width) = self.table.frame(column);
            for &cell in self.table.cells[column].iter().take_while(|_| width > 0) {
                bits.put(cell.max(least).abs_diff(least), width);
            }
        }
        match coordinates(self.flags) {
            2 => widened(
                #[inline(always)]
                || self.write_stream::<2>(&mut bits),
            ),
            _ => self.write_stream::<4>(&mut bits),
        }
    }

    #[inline(always)]
    fn write_stream<const N: usize>(&self, bits: &mut BitWriter<'_>) {
        let mut steps = self.steps.chunks_exact(1 + N);
        let mut residuals = self.residuals.chunks_exact(N);
        for run in 0..self.table.runs() {
            let cell = |column: usize| self.table.small(column, run);
            let widths = |column| each(|axis| cell(column + axis * PER_COORDINATE));
            let (count, changes): (_, [u32; N]) =
                (cell(column::COUNT) as usize, widths(column::WIDTH));
            let time = cell(column::TIME_WIDTH);
            for step in steps.by_ref().take(count.saturating_sub(1)) {
                for (field, &value) in step.iter().enumerate() {
                    let width = if field == 0 { time } else { changes[field - 1] };
                    match (self.predicts, field) {
                        (true, _) => Gamma::from_parameter(width).put(bits, value as u64),
                        (false, 0) => bits.put(value as u64, width),
                        (false, _) => bits.put((value + bias(width)) as u64, width),
                    }
                }
            }
            let widths = widths(column::RESIDUAL_WIDTH);
            for report in residuals.by_ref().take(if widths == [0; N] { 0 } else { count }) {
                report.iter().zip(widths).for_each(|(&residual, width)| bits.put(residual, width));
            }
        }
    }

    fn find_grids(&mut self, runs: &[Run<'_>]) {
        let pairs = runs.iter().flat_map(|run| run.entries.windows(2));
        let mut shortest = u64::MAX;
        // After a step of one tick, no other can change anything.
        let steps = pairs.map(|pair| pair[1].time.abs_diff(pair[0].time)).take_while(|&step| {
            let before = shortest;
            shortest = before.min(step);
            before > 1
        });
        let step_grid = Grid::common(None, steps);
        let edges = runs.iter().flat_map(|run| self.edges(run, run.entries[0].time));
        self.edge_grid = Grid::common(step_grid, edges).unwrap_or(Grid::new(1));
        self.step_grid = step_grid.unwrap_or(self.edge_grid);
        self.shortest_step = step_grid.map_or(0, |grid| grid.divide(shortest));
    }

    /// A run's `FROM`, `LEAD` and `LENGTH`, in ticks.
    fn edges(&self, run: &Run<'_>, start: i64) -> [u64; 3] {
        let ends_early = run.span.last != self.span.last && !run.entries[0].is_removal();
        let length = if ends_early { run.span.ticks() } else { 0 };
        [run.span.first.abs_diff(self.span.first), run.span.first.abs_diff(start), length]
    }

    /// The time that is stored for a run's first report.
    fn start_of(&self, run: &Run<'_>) -> Tick {
        let start = run.entries[0].time;
        if !self.hides_leads || start >= run.span.first {
            return start;
        }
        let lead = run.span.first.abs_diff(start) - 1;
        let grid = self.step_grid.ticks();
        let slack = |next: &Entry| next.time.abs_diff(start) - self.shortest_step * grid;
        start.wrapping_add_unsigned(run.entries.get(1).map_or(lead, slack).min(lead) / grid * grid)
    }

    #[inline(always)]
    fn plan_runs<const N: usize>(&mut self, runs: &[Run<'_>]) {
        for (at, run) in runs.iter().enumerate() {
            self.plan_run::<N>(at, run);
        }
    }

    #[inline(always)]
    fn plan_run<const N: usize>(&mut self, at: usize, run: &Run<'_>) {
        let (first, start) = (&run.entries[0], self.start_of(run));
        let count = if first.is_removal() { 0 } else { run.entries.len() };
        self.table.set(column::OBJECT, at, first.object.into());
        self.table.set(column::COUNT, at, count as i64);
        for (column, ticks) in (column::FROM..).zip(self.edges(run, start)) {
            self.table.set(column, at, self.edge_grid.divide(ticks) as i64);
        }
        let earlier_bits = self.stream_bits;
        if count > 0 {
            let exact = self.plan_steps::<N>(at, run.entries, start);
            self.plan_residuals::<N>(at, if exact { &[] } else { run.entries });
        }
        if self.predicts {
            self.table.set(column::STREAM_BITS, at, (self.stream_bits - earlier_bits) as i64);
        }
    }

    #[inline(always)]
    fn split<const N: usize>(&self, entry: &Entry) -> [(i64, u64); N] {
        let (Scales { axes, are_exact }, edges) = (&self.scales, entry.rect.edges());
        match are_exact {
            true => each(|axis| (axes[axis % 2].integer_of_exact(edges[axis]), 0)),
            false => each(|axis| axes[axis % 2].split(edges[axis])),
        }
    }

    /// Returns whether all residuals are zero.
    #[inline(always)]
    fn plan_steps<const N: usize>(
        &mut self,
        run: usize,
        entries: &[Entry],
        mut time: Tick,
    ) -> bool {
        let (grid, first) = (self.step_grid, self.split::<N>(&entries[0]));
        let (mut at, mut residuals) =
            (each::<_, N>(|axis| first[axis].0), each::<_, N>(|axis| first[axis].1));
        let (mut times, mut changes, earlier) = (0, [0; N], self.steps.len());
        // The buffer is moved out, so that the scales can stay in registers while it is written.
        let mut steps = std::mem::take(&mut self.steps);
        steps.resize(earlier + (entries.len() - 1) * (1 + N), 0);
        for (entry, fields) in entries[1..].iter().zip(steps[earlier..].chunks_exact_mut(1 + N)) {
            let step = grid.divide(entry.time.abs_diff(replace(&mut time, entry.time)))
                - self.shortest_step;
            times |= step;
            fields[0] = step as i64;
            for (axis, (integer, residual)) in self.split::<N>(entry).into_iter().enumerate() {
                let change = integer - replace(&mut at[axis], integer);
                changes[axis] |= zigzag(change);
                residuals[axis] |= residual;
                fields[1 + axis] = change;
            }
        }
        self.steps = steps;
        (0..N).for_each(|axis| {
            self.table.set(column::START + axis * PER_COORDINATE, run, first[axis].0)
        });
        if self.flags & HAS_REACH != 0 {
            self.boxes.push(bounds::<N>(each(|axis| first[axis].0), &self.steps[earlier..]));
        }
        if entries.len() > 1 && self.predicts {
            let coding = code_steps::<N>(&mut self.steps[earlier..], self.shortest_step);
            self.set_coding(run, coding);
        } else if entries.len() > 1 {
            let mut set_width = |column: usize, all: u64| {
                self.stream_bits += (entries.len() - 1) * width_of(all) as usize;
                self.table.set(column, run, width_of(all).into());
            };
            set_width(column::TIME_WIDTH, times);
            (0..N).for_each(|axis| set_width(column::WIDTH + axis * PER_COORDINATE, changes[axis]));
        }
        residuals == [0; N]
    }

    fn set_coding<const N: usize>(&mut self, run: usize, coding: RunCoding<N>) {
        self.stream_bits += coding.bits;
        self.table.set(column::USUAL_STEP, run, coding.usual_step);
        self.table.set(column::EXTRAPOLATES, run, coding.extrapolates.into());
        self.table.set(column::TIME_WIDTH, run, coding.time.parameter().into());
        for (axis, code) in coding.changes.into_iter().enumerate() {
            self.table.set(column::WIDTH + axis * PER_COORDINATE, run, code.parameter().into());
        }
    }

    /// A searched block has no removals, so each run has a box.
    fn plan_reaches(&mut self) {
        self.reach = ReachGrid::around(&self.boxes);
        for (run, &own) in self.boxes.iter().enumerate() {
            self.table.set(column::REACH, run, self.reach.reach_of(own));
        }
    }

    fn plan_residuals<const N: usize>(&mut self, run: usize, entries: &[Entry]) {
        let mut all = [0; N];
        for entry in entries {
            self.flags |= HAS_RESIDUALS;
            for (axis, (_, residual)) in self.split::<N>(entry).into_iter().enumerate() {
                all[axis] |= residual;
                self.residuals.push(residual);
            }
        }
        for (axis, width) in all.map(width_of).into_iter().enumerate() {
            self.table.set(column::RESIDUAL_WIDTH + axis * PER_COORDINATE, run, width.into());
            self.stream_bits += entries.len() * width as usize;
        }
    }

    fn plan_header(&mut self) {
        let header = &mut self.header;
        header.clear();
        header.extend([self.flags, self.scales.axes[0].code(), self.scales.axes[1].code()]);
        header.put_varint(self.table.runs() as u64);
        header.put_span(self.span);
        header.put_varint(self.edge_grid.ticks());
        header.put_varint(self.step_grid.ticks());
        header.put_varint(self.shortest_step);
        if self.flags & HAS_REACH != 0 {
            self.reach.encode(header);
        }
        for column in column::stored(self.flags) {
            let (least, width) = self.table.frame(column);
            header.push(width as u8);
            header.put_signed(least);
        }
    }
}

/// The box around all edges of a run, from its first report and its steps.
fn bounds<const N: usize>(mut at: [i64; N], steps: &[i64]) -> IntegerBox {
    let (mut least, mut most) = (at, at);
    for step in steps.chunks_exact(1 + N) {
        at = each(|axis| at[axis] + step[1 + axis]);
        least = each(|axis| least[axis].min(at[axis]));
        most = each(|axis| most[axis].max(at[axis]));
    }
    [least[0].min(least[N - 2]), least[1], most[0].max(most[N - 2]), most[N - 1]]
}
