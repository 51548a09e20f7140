//! A coarse box around each run of a predicted block, by which a search passes over most runs.
//!
//! The block's header lays a grid of 16 by 16 cells over its integers. A run's *reach* is the least
//! and greatest column and row that it touches, in four bits each.

use super::read::Block;
use super::window::IntegerWindow;
use super::{HAS_REACH, column, each};
use crate::codec::{Decoded, Put, Reader, ensure};
use crate::model::{Rect, Rules, Span};

const CELL_BITS: usize = 4;
const LAST_CELL: i32 = (1 << CELL_BITS) - 1;

/// The least `x` and `y`, then the greatest.
pub(super) type IntegerBox = [i64; 4];

#[derive(Clone, Copy, Default)]
pub(super) struct ReachGrid {
    least: [i64; 2],
    cell: [i64; 2],
}

impl ReachGrid {
    pub fn around(boxes: &[IntegerBox]) -> Self {
        let least = each(|axis| boxes.iter().map(|own| own[axis]).min().unwrap_or(0));
        let most = |axis: usize| boxes.iter().map(|own| own[2 + axis]).max().unwrap_or(0);
        Self { least, cell: each(|axis| ((most(axis) - least[axis]) >> CELL_BITS) + 1) }
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        self.least.iter().chain(&self.cell).for_each(|&value| out.put_signed(value));
    }

    pub fn decode(reader: &mut Reader<'_>) -> Decoded<Self> {
        let least = [reader.signed()?, reader.signed()?];
        let cell = [reader.signed()?, reader.signed()?];
        ensure(cell[0] > 0 && cell[1] > 0, "a block's header is bad").map(|()| Self { least, cell })
    }

    fn cells(&self, edges: IntegerBox) -> [i64; 4] {
        each(|edge| edges[edge].saturating_sub(self.least[edge % 2]) / self.cell[edge % 2])
    }

    pub fn reach_of(&self, edges: IntegerBox) -> i64 {
        self.cells(edges).iter().rev().fold(0, |reach, cell| reach << CELL_BITS | cell)
    }

    /// A test of whether a reach may touch the window.
    #[inline(always)]
    pub fn test_for(&self, window: &IntegerWindow) -> impl Fn(i32) -> bool + use<> {
        let [west, south, east, north] = self
            .cells([window.low[0], window.low[1], window.high[0], window.high[1]])
            .map(|cell| cell.clamp(-1, 1 << CELL_BITS) as i32);
        move |reach| {
            let edge = |at: usize| reach >> (at * CELL_BITS) & LAST_CELL;
            (edge(0) <= east) & (edge(1) <= north) & (edge(2) >= west) & (edge(3) >= south)
        }
    }
}

impl Block<'_> {
    /// Verifies that each corner of each report is within its run's reach.
    pub fn check_reaches(&self, rules: Rules) -> Decoded<()> {
        let mut entries = Vec::new();
        for slot in self.slots().take_while(|_| self.flags & HAS_REACH != 0) {
            let reach = self.cell(column::REACH, slot.index) as i32;
            let reaches =
                |x, y| self.reach.test_for(&self.int_window(&Rect::at(x, y), false))(reach);
            let is_within =
                |Rect { xmin, ymin, xmax, ymax }| reaches(xmin, ymin) && reaches(xmax, ymax);
            let run = self.run(slot, Span::ALL, rules, None, &mut entries)?;
            let sound = run.iter().flat_map(|run| run.entries).all(|entry| is_within(entry.rect));
            ensure(sound, "a run lies outside its box")?;
        }
        Ok(())
    }
}
