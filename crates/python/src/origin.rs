//! The types that ids and attributes had in the tables that they were loaded from, where the engine
//! keeps another. They are in the collection's metadata, and `sest._origins` gives them back.

use arrow_schema::{DataType, Field};
use sest::CollectionMut;
use sest_questions::{ColumnType, Query};

const OF_IDS: &str = "sest.id_type";
/// For what was loaded with several types.
const MIXED: &str = "mixed";

fn key_of(attribute: &str) -> String {
    format!("sest.type.{attribute}")
}

/// Empty for a type that needs no record.
pub fn of_field(field: &Field) -> String {
    fn of_type(kind: &DataType) -> String {
        match kind {
            DataType::Dictionary(_, values) => of_type(values),
            DataType::Timestamp(_, Some(zone)) => format!("datetime {zone}"),
            DataType::Timestamp(..) | DataType::Date64 => "datetime".into(),
            DataType::Date32 => "date".into(),
            DataType::Time32(_) | DataType::Time64(_) => "time".into(),
            DataType::Duration(_) => "duration".into(),
            DataType::UInt64 => "uint64".into(),
            _ if kind.is_integer() => "int64".into(),
            _ => String::new(),
        }
    }
    field.metadata().get("sest.origin").cloned().unwrap_or_else(|| of_type(field.data_type()))
}

/// `is_first` if the collection was empty before.
pub fn keep_of_ids(collection: &mut CollectionMut<'_>, origin: &str, is_first: bool) {
    if is_first || collection.metadata(OF_IDS).is_some() {
        keep(collection, OF_IDS, if is_integer(origin) { origin } else { "" });
    }
}

pub fn keep_of_attribute(collection: &mut CollectionMut<'_>, name: &str, origin: &str) {
    keep(collection, &key_of(name), if is_integer(origin) { "" } else { origin });
}

fn is_integer(origin: &str) -> bool {
    matches!(origin, "int64" | "uint64")
}

/// Only the first zone of instants is kept. Past the metadata's limit, values come back as stored.
fn keep(collection: &mut CollectionMut<'_>, key: &str, origin: &str) {
    let is_instant = |origin: &str| origin.starts_with("datetime ");
    let _ = match collection.metadata(key) {
        None => collection.set_metadata(key, origin),
        Some(known) if known == origin || (is_instant(known) && is_instant(origin)) => Ok(()),
        Some(_) => collection.set_metadata(key, MIXED),
    };
}

/// The name and the origin of each column that has one.
pub fn of_columns(query: &Query<'_>) -> Vec<(String, String)> {
    let origins = query.columns().iter().filter_map(|column| {
        let collection = query.collection_of(column);
        let origin = match (&column.attribute, column.kind) {
            (Some(attribute), _) => collection.metadata(&key_of(&attribute.name)),
            (None, ColumnType::Id) => collection.metadata(OF_IDS),
            _ => None,
        };
        Some((column.name.clone(), origin.filter(|&it| it != MIXED)?.to_owned()))
    });
    origins.collect()
}
