//! Parquet, and GeoParquet 1.1 for an answer with a shape: its usual columns, then the shape as WKB.
//!
//! A Parquet column has one type, and an attribute has none until its last value is seen. So row
//! groups wait in a nameless temporary file, and all the writing is done at the end.

mod column;

use std::collections::BTreeSet;
use std::io::{self, Read, Seek, Write};
use std::sync::Arc;

use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use serde_json::{Map, Value, json};
use sest::{Clock, Rect, Settings, Space, ValueType};
use tempfile::SpooledTempFile;

use self::column::{Column, Kind};
use super::{Cell, Scalar, Schema};
use crate::outline::Outline;
use crate::text::free_name;
use crate::{geometry, stamp};

/// The size of a row group, as it is spooled.
const GROUP_BYTES: usize = 16 << 20;

pub(super) struct Parquet {
    columns: Vec<Column>,
    geometry: Option<Geometry>,
    spool: SpooledTempFile,
    /// For each row group in the spool, the length of each column.
    groups: Vec<Vec<usize>>,
}

struct Geometry {
    column: Column,
    types: BTreeSet<&'static str>,
    bounds: Option<Rect>,
    wkb: Vec<u8>,
}

impl Parquet {
    pub fn new(schema: &Schema) -> Self {
        let mut columns: Vec<_> = schema.names().iter().map(|name| Column::new(name)).collect();
        columns[schema.shape.clone()].iter_mut().for_each(|column| column.expect(Kind::Float));
        for (column, (kind, _)) in columns.iter_mut().zip(&schema.traits) {
            kind.iter().for_each(|kind| column.expect(kind_of(*kind)));
        }
        if schema.of_reports_with().is_some() {
            columns[1].expect(time_kind(schema));
        }
        let geometry = (!schema.shape.is_empty() || schema.has_outline()).then(|| {
            let name = free_name("geometry", |name| schema.names().iter().any(|it| it == name));
            let mut column = Column::new(&name);
            column.expect(Kind::Wkb);
            Geometry { column, types: BTreeSet::new(), bounds: None, wkb: Vec::new() }
        });
        Self { columns, geometry, spool: SpooledTempFile::new(GROUP_BYTES), groups: Vec::new() }
    }

    pub fn row(
        &mut self,
        schema: &Schema,
        cells: &mut dyn Iterator<Item = Cell<'_>>,
    ) -> io::Result<()> {
        let (mut columns, mut place) = (self.columns.iter_mut(), None);
        for cell in cells {
            if let Cell::Shape(_) | Cell::Line(_) | Cell::Ring(_) = cell {
                place = Some(cell);
            }
            schema.flattener().spread(cell, |scalar| {
                let Some(column) = columns.next() else { return };
                if cell == Cell::Time(None) {
                    column.expect(time_kind(schema));
                }
                column.push(scalar);
            });
        }
        columns.for_each(|column| column.push(Scalar::Null));
        self.geometry.iter_mut().for_each(|geometry| geometry.push(place, schema.space()));
        if self.all().map(|column| column.spooled.len()).sum::<usize>() >= GROUP_BYTES {
            self.spool_group()?;
        }
        Ok(())
    }

    pub fn finish(mut self, schema: &Schema, out: &mut dyn Write) -> io::Result<()> {
        self.spool_group()?;
        self.spool.rewind()?;
        let mut file = self.file(schema)?;
        let columns = self.columns.iter().chain(self.geometry.as_ref().map(|it| &it.column));
        let mut spooled = Vec::new();
        for lengths in &self.groups {
            let mut group = file.next_row_group()?;
            for (column, length) in columns.clone().zip(lengths) {
                spooled.resize(*length, 0);
                self.spool.read_exact(&mut spooled)?;
                if let Some(mut writer) = group.next_column()? {
                    column.write(&spooled, &mut writer)?;
                    writer.close()?;
                }
            }
            group.close()?;
            out.write_all(&std::mem::take(file.inner_mut()))?;
        }
        out.write_all(&file.into_inner()?)
    }

    fn all(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().chain(self.geometry.as_ref().map(|it| &it.column))
    }

    fn spool_group(&mut self) -> io::Result<()> {
        let mut lengths = Vec::new();
        for column in self.columns.iter_mut().chain(self.geometry.as_mut().map(|it| &mut it.column))
        {
            self.spool.write_all(&column.spooled)?;
            lengths.push(column.spooled.len());
            column.spooled.clear();
        }
        self.groups.extend(lengths.iter().any(|length| *length > 0).then_some(lengths));
        Ok(())
    }

    /// It writes to memory, which is emptied after each row group.
    fn file(&self, schema: &Schema) -> Result<SerializedFileWriter<Vec<u8>>, ParquetError> {
        let fields = self.all().map(Column::field).collect::<Result<_, _>>()?;
        let fields = Type::group_type_builder("schema").with_fields(fields).build()?;
        let mixed: Map<_, _> =
            self.all().filter_map(|it| Some((it.name.clone(), it.mixture()?.into()))).collect();
        let geo = self.geometry.as_ref().zip(schema.settings);
        let metadata = [
            ("geo", geo.map(|(geometry, settings)| geometry.metadata(settings))),
            (stamp::KEY, schema.of_reports_with().map(stamp::write)),
            (stamp::MIXED_COLUMNS, (!mixed.is_empty()).then(|| Value::from(mixed).to_string())),
        ];
        let metadata = metadata.into_iter().filter(|(_, value)| value.is_some());
        let properties = WriterProperties::builder()
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            .set_key_value_metadata(Some(
                metadata.map(|(key, value)| KeyValue::new(key.to_owned(), value)).collect(),
            ));
        SerializedFileWriter::new(Vec::new(), Arc::new(fields), Arc::new(properties.build()))
    }
}

fn kind_of(kind: ValueType) -> Kind {
    match kind {
        ValueType::Bool => Kind::Bool,
        ValueType::Int => Kind::Int,
        ValueType::Float => Kind::Float,
        _ => Kind::Text,
    }
}

fn time_kind(schema: &Schema) -> Kind {
    if schema.clock() == Clock::Utc { Kind::Utc } else { Kind::Int }
}

impl Geometry {
    fn push(&mut self, cell: Option<Cell<'_>>, space: Space) {
        self.wkb.clear();
        let written = match cell {
            Some(Cell::Shape(shape)) => {
                shape.map(|it| (geometry::to_wkb(it, &mut self.wkb), it.bounds()))
            }
            other => other.and_then(|cell| Outline::of(cell, space)).and_then(|outline| {
                outline.to_wkb(&mut self.wkb);
                Some((outline.type_name(), outline.bounds()?))
            }),
        };
        let Some((name, mut rect)) = written else { return self.column.push(Scalar::Null) };
        self.types.insert(name);
        self.column.push_wkb(&self.wkb);
        if rect.xmin > rect.xmax {
            (rect.xmin, rect.xmax) = (-180.0, 180.0);
        }
        self.bounds = Some(self.bounds.map_or(rect, |bounds| geometry::union(bounds, rect)));
    }

    /// No `crs` means longitude and latitude, and a null one that it is unknown. Full PROJJSON would
    /// take a database of systems, so a known one is given by its name, which readers resolve.
    fn metadata(&self, Settings { space, crs, .. }: Settings) -> String {
        let types: Vec<_> = self.types.iter().collect();
        let mut about = json!({"encoding": "WKB", "geometry_types": types});
        if let Some(Rect { xmin, ymin, xmax, ymax }) = self.bounds {
            about["bbox"] = json!([xmin, ymin, xmax, ymax]);
        }
        if space != Space::Geographic {
            about["crs"] = crs.map_or(Value::Null, |crs| crs.as_str().into());
        }
        let name = &self.column.name;
        json!({"version": "1.1.0", "primary_column": name, "columns": {name: about}}).to_string()
    }
}
