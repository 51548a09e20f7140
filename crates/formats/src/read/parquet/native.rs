//! GeoParquet's native geometries, whose x and y are two columns with a value for each vertex.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DoubleType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;
use sest::{Point, Rect, Shape};

use super::column::Batch;
use crate::geometry;
use crate::read::{Kind, Row};

/// The repetition level of a multipolygon's vertices: in a ring, in a polygon, in the whole.
const MULTIPOLYGON: i16 = 3;

struct Native {
    readers: [ColumnReaderImpl<DoubleType>; 2],
    full_level: i16,
    nesting: i16,
    shapes: std::vec::IntoIter<Option<Shape>>,
}

pub(super) fn batches(readers: [ColumnReader; 2], x: &ColumnDescriptor) -> Result<Box<dyn Batch>> {
    let [ColumnReader::DoubleColumnReader(a), ColumnReader::DoubleColumnReader(b)] = readers else {
        return Err(ParquetError::General("a geometry's coordinates are no doubles".to_owned()));
    };
    let (full_level, nesting) = (x.max_def_level(), x.max_rep_level());
    Ok(Box::new(Native { readers: [a, b], full_level, nesting, shapes: Default::default() }))
}

impl Batch for Native {
    fn load(&mut self, rows: usize) -> Result<()> {
        let (mut defined, mut repeated, mut axes) = (Vec::new(), Vec::new(), [vec![], vec![]]);
        for (reader, values) in self.readers.iter_mut().zip(&mut axes) {
            defined.clear();
            repeated.clear();
            if reader.read_records(rows, Some(&mut defined), Some(&mut repeated), values)?.0 != rows
            {
                return Err(ParquetError::EOF("a column has too few values".to_owned()));
            }
        }
        let mut vertices = axes[0].iter().zip(&axes[1]).map(|(x, y)| Rect::new(*x, *y, *x, *y));
        let mut all = Vec::<Vec<Rect>>::new();
        for at in 0..defined.len().max(rows) {
            let level = repeated.get(at).copied().unwrap_or(0);
            all.extend((level == 0).then(Vec::new));
            let is_defined = defined.get(at).is_none_or(|it| *it == self.full_level);
            let Some((vertex, parts)) =
                is_defined.then(|| vertices.next()).flatten().zip(all.last_mut())
            else {
                continue;
            };
            match parts.last_mut().filter(|_| (self.nesting, level) != (MULTIPOLYGON, 1)) {
                Some(part) => *part = geometry::union(*part, vertex),
                None => parts.push(vertex),
            }
        }
        let shape = |parts: Vec<Rect>| match parts[..] {
            [point] if self.nesting == 0 => Some(Point::new(point.xmin, point.ymin).into()),
            _ => geometry::around(parts),
        };
        self.shapes = all.into_iter().map(shape).collect::<Vec<_>>().into_iter();
        Ok(())
    }

    fn append_next(&mut self, row: &mut Row) {
        match self.shapes.next().flatten() {
            Some(shape) => row.set_shape(row.cells.len(), shape),
            None => row.append(Kind::Untyped, ""),
        }
    }
}
