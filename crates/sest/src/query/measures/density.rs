//! How many objects were in each cell of a grid, and for how long.

use std::hash::Hash;
use std::sync::atomic::AtomicUsize;

use hashbrown::HashMap;
use sest_pager::ReadPages;

use super::tasks;
use crate::error::{messages, refuse};
use crate::model::{Area, Object, Piece, Point, Rect, Region, Span, Tick};
use crate::query::{Rows, Scope};
use crate::{Result, limits};

/// Cuts space into convex cells for [`density`](crate::Collection::density). An object that is in
/// one cell at two ticks of a straight move is taken to be there in between.
pub trait Grid: Sync {
    /// Names a cell. Rows are sorted by it.
    type Cell: Copy + Ord + Hash + Send;

    /// The cell that holds a point; `None` if the grid does not reach so far.
    fn cell(&self, point: Point) -> Option<Self::Cell>;
}

/// The grid of the cells `[floor(x / size), floor(y / size)]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Squares {
    size: f64,
}

impl Squares {
    /// `size` is in the coordinates' own unit, and so in degrees in geographic space.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) unless it is finite and above 0.
    pub fn new(size: f64) -> Result<Self> {
        if !(size > 0.0 && size.is_finite()) {
            refuse!(cell_size(size));
        }
        Ok(Self { size })
    }

    /// A cell's edges.
    pub fn bounds(&self, [column, row]: [i64; 2]) -> Rect {
        // Dividing by 100 gives the round numbers that multiplying by 0.01 misses.
        let parts = Some(self.size.recip()).filter(|parts| parts.fract() == 0.0);
        let edge = |at: f64| parts.map_or(at * self.size, |parts| at / parts);
        let (column, row) = (column as f64, row as f64);
        Rect::new(edge(column), edge(row), edge(column + 1.0), edge(row + 1.0))
    }
}

impl Grid for Squares {
    type Cell = [i64; 2];

    #[inline]
    fn cell(&self, Point { x, y }: Point) -> Option<[i64; 2]> {
        // Past this, a float no longer tells a cell from the next.
        const FARTHEST: f64 = (1u64 << 52) as f64;
        let cell = [x, y].map(|it| (it / self.size).floor());
        cell.iter().all(|it| it.abs() < FARTHEST).then(|| cell.map(|it| it as i64))
    }
}

/// What one cell has seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Density<C> {
    /// The cell.
    pub cell: C,
    /// How many objects were in it.
    pub objects: u64,
    /// Their ticks there, in all.
    pub ticks: u128,
}

/// A cell's row, and the last object that was in it.
type Counted<C> = (Density<C>, Option<Object>);

/// The cells of the objects that one thread has followed.
struct Tally<'g, G: Grid> {
    grid: &'g G,
    cells: HashMap<G::Cell, Counted<G::Cell>>,
}

impl<G: Grid> Tally<'_, G> {
    #[inline]
    fn entry(&mut self, cell: G::Cell) -> Result<&mut Counted<G::Cell>> {
        if self.cells.len() == limits::DENSITY_CELLS && !self.cells.contains_key(&cell) {
            refuse!(too_many_cells(limits::DENSITY_CELLS));
        }
        Ok(self.cells.entry(cell).or_insert((Density { cell, objects: 0, ticks: 0 }, None)))
    }

    #[inline]
    fn cell_at(&self, piece: &Piece<'_>, tick: Tick) -> Result<G::Cell> {
        let [x, y] = piece.at(tick).middle();
        self.grid.cell(Point { x, y }).ok_or_else(|| messages::outside_the_grid(x, y))
    }

    fn add(&mut self, piece: &Piece<'_>, span: Span) -> Result<()> {
        let first = self.cell_at(piece, span.first)?;
        let last = if piece.moves() { self.cell_at(piece, span.last)? } else { first };
        self.bisect(piece, span, [first, last])
    }

    /// `ends` are the cells at the span's ends.
    fn bisect(&mut self, piece: &Piece<'_>, span: Span, ends: [G::Cell; 2]) -> Result<()> {
        if ends[0] != ends[1] {
            let (early, late) = span.halves();
            self.bisect(piece, early, [ends[0], self.cell_at(piece, early.last)?])?;
            return self.bisect(piece, late, [self.cell_at(piece, late.first)?, ends[1]]);
        }
        let ((row, latest), object) = (self.entry(ends[0])?, piece.from.object);
        row.objects += u64::from(latest.replace(object) != Some(object));
        row.ticks += u128::from(span.ticks());
        Ok(())
    }

    fn absorb(&mut self, other: Self) -> Result<()> {
        for (more, _) in other.cells.into_values() {
            let (row, _) = self.entry(more.cell)?;
            (row.objects, row.ticks) = (row.objects + more.objects, row.ticks + more.ticks);
        }
        Ok(())
    }
}

impl<'a> Scope<'a> {
    pub fn density<G: Grid>(
        self,
        grid: &G,
        region: &Region,
        span: Span,
    ) -> Result<Rows<'a, Density<G::Cell>>> {
        let (meter, area) = (self.meter(), self.area(region)?);
        let Some(span) = self.closed(&meter, span)? else {
            return Ok(Rows::complete(meter, Vec::new()));
        };
        let (objects, begun) = (self.measured_objects(&meter, &area, span)?, AtomicUsize::new(0));
        let empty = || Tally { grid, cells: HashMap::new() };
        let start = || (empty(), self.meter());
        let shares =
            self.measuring_threads().fold(tasks(&objects), start, |(tally, meter), task| {
                self.run_task(meter, task, (&begun, objects.len()), |pages, object| {
                    self.add_to_tally(pages, (object, span), &area, tally)
                })
            })?;
        let mut all = empty();
        for (share, own) in shares {
            meter.absorb(&own);
            all.absorb(share)?;
        }
        let mut rows: Vec<_> = all.cells.into_values().map(|(row, _)| row).collect();
        rows.sort_unstable_by_key(|row| row.cell);
        Ok(Rows::complete(meter, rows))
    }

    fn add_to_tally<G: Grid>(
        &self,
        pages: &dyn ReadPages,
        (object, span): (Object, Span),
        area: &Area,
        tally: &mut Tally<'_, G>,
    ) -> Result<()> {
        let mut inside = Vec::new();
        self.track(pages, object, span, &mut |_, run| {
            run.pieces(self.history.placed).try_for_each(|piece| {
                self.control.check()?;
                area.spans_inside(&piece, &mut |span| inside.push(span));
                inside.drain(..).try_for_each(|span| tally.add(&piece, span))
            })
        })
    }
}
