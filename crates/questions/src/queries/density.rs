//! Where objects spent their time.

use h3o::{CellIndex, LatLng, Resolution};
use sest::{Density, Grid, Point, Rect, Space, Squares};

use super::prelude::*;
use crate::answer::Mapped;
use crate::outline::{Outline, WKT};

const CELL: Parameter = Parameter::new("cell", "--cell", Kind::Size)
    .help("The side of square cells, in the coordinates' own unit: in geographic space, degrees");
const H3: Parameter =
    Parameter { placeholder: "RESOLUTION", ..Parameter::new("h3", "--h3", Kind::Count) }
        .help("The hexagons of H3, from 0 to 15. Those of 8 are about a kilometre across");

pub const DENSITY: Question = Question::new(
    "density",
    &[Group::one_of(&[CELL, H3]), Group::of(&[WKT]), Group::REGION, Group::PERIOD],
    density,
)
.about(Subject::Selection)
.help(
    "How many objects were in each cell of a grid, and for how long in all",
    "\
Examples:
  sest density harbour.sest --cell 0.01
  sest density harbour.sest --h3 9 --where 'speed() > 1kn' --output traffic.html

An open end of the period is the collection's first or last report. In GeoJSON and Parquet each cell
has its polygon.",
);

/// A cell's counts, what its own columns show, and its ring.
struct Row<K> {
    objects: u64,
    ticks: u128,
    key: K,
    ring: Outline,
}

fn density(given: Given<'_>) -> Result<Query<'_>> {
    let (arguments, given) = (given.arguments, given.within_reported_period());
    let (parameter, query) =
        if arguments.has(&H3) { (H3, hexagons(given)?) } else { (CELL, squares(given)?) };
    Ok(query.merging(Merge::SortedSum).drawn_as(Figure::Cells).blaming(arguments.spell(&parameter)))
}

fn squares(given: Given<'_>) -> Result<Query<'_>> {
    let (arguments, space) = (given.arguments, given.space);
    let grid =
        Squares::new(arguments.size(&CELL)?).map_err(|error| arguments.blaming(&CELL, error))?;
    let columns = given.columns::<Row<Rect>>().edges(|row| row.key);
    let ring = move |cell| {
        let Rect { xmin, ymin, xmax, ymax } = grid.bounds(cell);
        // With a corner in the middle of each long side, none is taken for the short way round.
        let middle = Some(xmin.midpoint(xmax)).filter(|_| xmax - xmin > 90.0);
        let along = || [Some(xmin), middle, Some(xmax)].into_iter().flatten();
        let ring = along()
            .map(|x| (x, ymin))
            .chain(along().rev().map(|x| (x, ymax)))
            .chain([(xmin, ymin)]);
        ring.map(|(x, y)| match space {
            Space::Geographic => Point::new(x.clamp(-180.0, 180.0), y.clamp(-90.0, 90.0)),
            _ => Point::new(x, y),
        })
        .collect()
    };
    query(given, columns, grid, move |cell| grid.bounds(cell), ring)
}

struct Hexagons(Resolution);

impl Grid for Hexagons {
    type Cell = CellIndex;

    fn cell(&self, Point { x, y }: Point) -> Option<CellIndex> {
        Some(LatLng::new(y, x).ok()?.to_cell(self.0))
    }
}

fn hexagons(given: Given<'_>) -> Result<Query<'_>> {
    let Given { arguments, space, .. } = given;
    if space != Space::Geographic {
        let reason = format!("it needs longitudes and latitudes: use {}", arguments.spell(&CELL));
        return Err(arguments.refusal(&H3, reason));
    }
    let resolution =
        u8::try_from(arguments.count(&H3)?).ok().and_then(|it| Resolution::try_from(it).ok());
    let grid =
        Hexagons(resolution.ok_or_else(|| arguments.refusal(&H3, "a resolution is 0 to 15"))?);
    let ring = |cell: CellIndex| {
        let corners = cell.boundary();
        corners.iter().chain(corners.first()).map(|it| Point::new(it.lng(), it.lat())).collect()
    };
    let columns = given.columns::<Row<String>>().text("h3", |row| &row.key);
    query(given, columns, grid, |cell| cell.to_string(), ring)
}

fn query<'a, G: Grid<Cell: 'a> + Send + 'a, K: Send + 'a>(
    given: Given<'a>,
    columns: Columns<'a, Row<K>>,
    grid: G,
    key: impl Fn(G::Cell) -> K + Send + 'a,
    ring: impl Fn(G::Cell) -> Vec<Point> + Send + 'a,
) -> Result<Query<'a>> {
    let columns = columns
        .count("objects", |row| row.objects)
        .duration(|row| row.ticks)
        .outline(given.arguments, |row| &row.ring);
    given.outlined_query(columns, move |collection, region, period, outliner| {
        let row = move |Density { cell, objects, ticks, .. }| Row {
            objects,
            ticks,
            key: key(cell),
            ring: outliner.map(|it| it.ring(ring(cell))).unwrap_or_default(),
        };
        Ok(Mapped(collection.density(&grid, region, period)?, row))
    })
}
