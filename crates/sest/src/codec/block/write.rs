//! Encoding a block.

use super::column::{self, PER_COORDINATE};
use super::{HAS_RECTANGLES, HAS_RESIDUALS, MOST_RUNS, coordinates};
use crate::codec::bits::{BitWriter, width_of, zigzag};
use crate::codec::{Put, Scale};
use crate::model::{Entry, Rules, Run, Span};

/// The scales of `x` and `y`.
#[derive(Clone, Copy, Debug)]
pub struct Scales([Scale; 2]);

impl Scales {
    pub fn choose(entries: &[Entry]) -> Self {
        let samples = (entries.len() / 64).clamp(32, 1024);
        let sample = entries.iter().step_by(entries.len() / samples + 1);
        Self([0, 1].map(|axis| {
            let reports = sample.clone().filter(|entry| !entry.is_removal());
            // Half of the sample comes from the far edges, which for points are the same.
            let edges = reports.zip([0, 2].iter().cycle());
            Scale::choose(&edges.map(|(e, far)| e.rect.edges()[axis + far]).collect::<Vec<_>>())
        }))
    }
}

/// A table's cells. Those that nothing reads are left out, so that they widen no column.
type Row = [Option<i64>; column::MOST];

/// Encodes in two steps, since filling a page means sizing several blocks for each one written.
pub struct BlockWriter {
    rules: Rules,
    scales: [Scale; 2],
    hides_leads: bool,
    flags: u8,
    span: Span,
    edge_grid: u64,
    step_grid: u64,
    header: Vec<u8>,
    table: Vec<Row>,
    /// Each column's least value and width.
    frames: [(i64, u32); column::MOST],
    /// The values of all lanes, and each lane's length and width.
    values: Vec<u64>,
    lanes: Vec<(usize, u32)>,
}

impl BlockWriter {
    pub fn new(rules: Rules, scales: Scales) -> Self {
        Self {
            rules,
            scales: scales.0,
            hides_leads: false,
            flags: 0,
            span: Span::ALL,
            edge_grid: 1,
            step_grid: 1,
            header: Vec::new(),
            table: Vec::new(),
            frames: [(0, 0); column::MOST],
            values: Vec::new(),
            lanes: Vec::new(),
        }
    }

    /// For runs without gaps, from which only positions are read. Under step motion the time of a
    /// carried report then matters to nobody, and it is stored as just before the span.
    pub fn for_positions(self) -> Self {
        Self { hides_leads: !self.rules.linear, ..self }
    }

    /// Works out the block of `runs`, which [`Run::split`] has cut to size, and returns its bytes.
    /// Too many runs give a size that grows with them and fits no page.
    pub fn plan(&mut self, runs: &[Run<'_>]) -> usize {
        if runs.len() > MOST_RUNS {
            return runs.len() * 16;
        }
        self.flags = if self.rules.rectangles { HAS_RECTANGLES } else { 0 };
        self.span = runs.iter().map(|run| run.span).reduce(Span::hull).unwrap_or(Span::ALL);
        self.find_grids(runs);
        self.table.clear();
        self.values.clear();
        self.lanes.clear();
        runs.iter().for_each(|run| self.plan_run(run));
        self.plan_header();
        let row_bits: u32 = column::stored(self.flags).map(|column| self.frames[column].1).sum();
        let stream_bits: usize = self.lanes.iter().map(|&(len, width)| len * width as usize).sum();
        self.header.len() + (runs.len() * row_bits as usize + stream_bits).div_ceil(8)
    }

    /// Appends the block that was planned last.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.put_slice(&self.header);
        let mut bits = BitWriter::new(out);
        for column in column::stored(self.flags) {
            let (least, width) = self.frames[column];
            for row in &self.table {
                bits.put(row[column].map_or(0, |cell| cell.abs_diff(least)), width);
            }
        }
        let mut values = self.values.iter();
        for &(len, width) in &self.lanes {
            values.by_ref().take(len).for_each(|&value| bits.put(value, width));
        }
    }

    fn find_grids(&mut self, runs: &[Run<'_>]) {
        let pairs = runs.iter().flat_map(|run| run.entries.windows(2));
        self.step_grid = common_factor(0, pairs.map(|pair| pair[1].time.abs_diff(pair[0].time)));
        let edges = runs.iter().flat_map(|run| self.edges(run, run.entries[0].time));
        self.edge_grid = common_factor(self.step_grid, edges).max(1);
        if self.step_grid == 0 {
            self.step_grid = self.edge_grid;
        }
    }

    /// A run's `FROM`, `LEAD` and `LENGTH`, in ticks.
    fn edges(&self, run: &Run<'_>, start: i64) -> [u64; 3] {
        let ends_early = run.span.last != self.span.last && !run.entries[0].is_removal();
        let length = if ends_early { run.span.ticks() } else { 0 };
        [run.span.first.abs_diff(self.span.first), run.span.first.abs_diff(start), length]
    }

    fn plan_run(&mut self, run: &Run<'_>) {
        let first = &run.entries[0];
        let mut start = first.time;
        if self.hides_leads && start < run.span.first {
            let lead = run.span.first.abs_diff(start) - 1;
            start = start.wrapping_add_unsigned(lead - lead % self.step_grid);
        }
        let mut row: Row = [None; column::MOST];
        row[column::OBJECT] = Some(first.object.into());
        row[column::COUNT] = Some(if first.is_removal() { 0 } else { run.entries.len() as i64 });
        for (column, ticks) in (column::FROM..).zip(self.edges(run, start)) {
            row[column] = Some(divide(ticks, self.edge_grid) as i64);
        }
        if !first.is_removal() {
            let grid = self.step_grid;
            row[column::TIME_WIDTH] = self.add_lane(run.entries[1..].iter().map(|entry| {
                divide(entry.time.abs_diff(std::mem::replace(&mut start, entry.time)), grid) - 1
            }));
            (0..coordinates(self.flags)).for_each(|at| self.plan_coordinate(run, at, &mut row));
        }
        self.table.push(row);
    }

    fn plan_coordinate(&mut self, run: &Run<'_>, coordinate: usize, row: &mut Row) {
        let scale = self.scales[coordinate % 2];
        let split = |entry: &Entry| scale.split(entry.rect.edges()[coordinate]);
        let (mut previous, mut residuals) = split(&run.entries[0]);
        let cells = &mut row[coordinate * PER_COORDINATE..];
        cells[column::START] = Some(previous);
        cells[column::WIDTH] = self.add_lane(run.entries[1..].iter().map(|entry| {
            let (integer, residual) = split(entry);
            residuals |= residual;
            zigzag(integer - std::mem::replace(&mut previous, integer))
        }));
        cells[column::RESIDUAL_WIDTH] = Some(0);
        if residuals != 0 {
            self.flags |= HAS_RESIDUALS;
            cells[column::RESIDUAL_WIDTH] = self.add_lane(run.entries.iter().map(|e| split(e).1));
        }
    }

    /// Returns the lane's width, unless it has no values.
    #[inline]
    fn add_lane(&mut self, values: impl Iterator<Item = u64>) -> Option<i64> {
        let (start, mut all) = (self.values.len(), 0);
        self.values.extend(values.inspect(|value| all |= value));
        let len = self.values.len() - start;
        (len > 0).then(|| {
            self.lanes.push((len, width_of(all)));
            width_of(all).into()
        })
    }

    fn plan_header(&mut self) {
        let header = &mut self.header;
        header.clear();
        header.extend([self.flags, self.scales[0].code(), self.scales[1].code()]);
        header.put_varint(self.table.len() as u64);
        header.put_span(self.span);
        header.put_varint(self.edge_grid);
        header.put_varint(self.step_grid);
        for column in column::stored(self.flags) {
            let cells = self.table.iter().filter_map(|row| row[column]);
            let range = cells.map(|cell| (cell, cell)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
            let (least, most) = range.unwrap_or_default();
            self.frames[column] = (least, width_of(most.abs_diff(least)));
            header.push(self.frames[column].1 as u8);
            header.put_signed(least);
        }
    }
}

#[inline]
fn divide(ticks: u64, grid: u64) -> u64 {
    if grid == 1 { ticks } else { ticks / grid }
}

fn common_factor(mut factor: u64, values: impl Iterator<Item = u64>) -> u64 {
    for mut value in values {
        while factor != 0 && value % factor != 0 {
            (value, factor) = (factor, value % factor);
        }
        match factor {
            0 => factor = value,
            1 => break,
            _ => {}
        }
    }
    factor
}
