//! Which of a Parquet file's columns are read, and what its metadata says about them.

use std::collections::BTreeSet;

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::ColumnDescriptor;
use serde_json::Value;
use sest::Crs;
use sest::Space;

use super::column::Meaning;
use crate::crs;
use crate::read::{Declared, column_name};
use crate::stamp;
use crate::write::shape_names;

#[derive(Default)]
pub(super) struct Layout {
    /// For each column that is read, its place among the file's leaves.
    pub leaves: Vec<Leaves>,
    pub names: Vec<String>,
    pub declared: Declared,
    pub passed_over: BTreeSet<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Leaves {
    One(usize, Meaning),
    /// The x and the y of a point, a polygon or a multipolygon in GeoArrow's layout.
    Native([usize; 2]),
}

impl Layout {
    /// The fields of a struct get names like `position.latitude`. Lists and maps are passed over.
    pub fn of(file: &FileMetaData) -> Self {
        let text = |key: &str| {
            file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref()
        };
        let json =
            |key| text(key).and_then(|it| serde_json::from_str(it).ok()).unwrap_or(Value::Null);
        let (geo, mixed) = (json("geo"), json(stamp::MIXED_COLUMNS));
        let mut layout = Self::default();
        layout.declared.has_no_lines = true;
        layout.declared.stamp = text(stamp::KEY).and_then(stamp::read);

        for (leaf, column) in file.schema_descr().columns().iter().enumerate() {
            let Some(root) = column.path().parts().first() else { continue };
            let (name, about) = (column.path().string(), &geo["columns"][root]);
            let is_primary = geo["primary_column"] == **root;
            if is_covering(&geo, root) || is_primary && layout.has_plain_shape() {
                continue;
            }
            let is_native =
                ["point", "polygon", "multipolygon"].iter().any(|it| about["encoding"] == *it);
            if is_primary && is_native && ["x", "y"].contains(&column.name()) {
                if column.name() == "x" && leaf + 1 < file.schema_descr().num_columns() {
                    (layout.declared.space, layout.declared.crs) = system(about, column);
                    layout.declared.geometry = Some(layout.names.len());
                    layout.leaves.push(Leaves::Native([leaf, leaf + 1]));
                    layout.names.push(column_name(leaf, root));
                }
                continue;
            }
            let Some(meaning) = Meaning::of(column) else {
                layout.passed_over.insert(if column.max_rep_level() > 0 {
                    root.clone()
                } else {
                    name
                });
                continue;
            };
            let meaning = match mixed[&name].as_str() {
                _ if about["encoding"] == "WKB" => Meaning::Wkb,
                Some(stamp::INTEGERS_AND_FLOATS) => Meaning::WholeAreIntegers,
                Some(stamp::ANY_VALUES) => Meaning::Untyped,
                _ => meaning,
            };
            if is_primary && !is_native || geo.is_null() && meaning == Meaning::Wkb {
                (layout.declared.space, layout.declared.crs) = system(about, column);
                layout.declared.geometry = (meaning == Meaning::Wkb).then_some(layout.names.len());
            }
            layout.leaves.push(Leaves::One(leaf, meaning));
            layout.names.push(column_name(leaf, &name));
        }
        layout
    }

    /// Our own files have the shape in plain columns too, before the geometry.
    fn has_plain_shape(&self) -> bool {
        let Some(settings) = self.declared.stamp else { return false };
        let has = |name: &&str| self.names.iter().any(|it| it == name);
        shape_names(settings.space, settings.shape).iter().all(has)
    }
}

/// Whether a column merely repeats the bounds of the primary geometry.
fn is_covering(geo: &Value, root: &str) -> bool {
    let primary = geo["primary_column"].as_str().unwrap_or_default();
    geo["columns"][primary]["covering"]["bbox"]["xmin"][0] == root
}

/// No `crs` means longitude and latitude, and a null one that nobody knows.
fn system(about: &Value, column: &ColumnDescriptor) -> (Option<Space>, Option<Crs>) {
    let own = match column.logical_type_ref() {
        Some(LogicalType::Geometry(geometry)) if about.is_null() => geometry.crs.as_deref(),
        _ => None,
    };
    let own = own.map(|crs| serde_json::from_str(crs).unwrap_or_else(|_| Value::from(crs)));
    match own.as_ref().or(about.get("crs")) {
        None => (Some(Space::Geographic), None),
        Some(Value::Null) => (None, None),
        Some(Value::String(name)) => (Some(crs::space_of(name)), name.parse().ok()),
        Some(projjson) => {
            let parts = [projjson, &projjson["source_crs"], &projjson["components"][0]];
            let is_geographic = parts.iter().any(|crs| crs["type"] == "GeographicCRS");
            match is_geographic {
                true => (Some(Space::Geographic), crs::degrees()),
                false => (Some(Space::Planar), crs::of_projjson(projjson)),
            }
        }
    }
}
