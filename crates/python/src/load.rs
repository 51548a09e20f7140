//! A load of files and tables.

use std::collections::HashMap;
use std::path::PathBuf;

use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_pyarrow::PyArrowType;
use pyo3::prelude::*;
use sest::{CollectionMut, Space, WriteTransaction};
use sest_formats::text::quoted;
use sest_formats::{FileSummary, Import, ImportOptions, Input, Keep, Summary, crs};

use crate::arrow_in::{self, Frame, Kind};
use crate::failure::{Failure, Result, in_python};
use crate::options::Keywords;
use crate::origin;
use crate::work::interruption;

#[derive(FromPyObject)]
pub enum Data {
    File(PathBuf),
    Table(PyArrowType<RecordBatchStreamReader>),
}

/// The kinds of an input's columns, by name. A file has none.
type Kinds = HashMap<String, Kind>;

pub struct Load {
    options: ImportOptions,
    is_crs_stated: bool,
    inputs: Vec<Input>,
    /// Those of each table, by its label.
    tables: HashMap<String, Kinds>,
    /// What is said of the columns that no attribute can hold.
    passed_over: Vec<String>,
}

impl Load {
    pub fn new(data: Vec<Data>, keywords: &Keywords) -> Result<Self> {
        let (options, is_crs_stated) = (keywords.import_options()?, keywords.has("crs_is_stated"));
        let (inputs, tables, passed_over) = Default::default();
        let (mut load, count) =
            (Self { options, is_crs_stated, inputs, tables, passed_over }, data.len());
        for (data, number) in data.into_iter().zip(1..) {
            match data {
                Data::File(path) => load.inputs.push(Input::path(path)),
                Data::Table(batches) if count == 1 => load.add_table("the table".into(), batches.0),
                Data::Table(batches) => load.add_table(format!("table {number}"), batches.0),
            }
        }
        Ok(load)
    }

    fn add_table(&mut self, label: String, batches: RecordBatchStreamReader) {
        let Frame { input, kinds, passed_over } = arrow_in::frame(label.clone(), batches);
        let kinds = kinds.into_iter().map(|(name, kind)| (name.trim().to_owned(), kind));
        self.tables.insert(label, kinds.collect());
        self.inputs.push(input);
        self.passed_over.extend(passed_over.iter().map(|name| {
            format!("the column {} was passed over: no attribute has its type", quoted(name))
        }));
    }

    pub fn run(self, transaction: &mut WriteTransaction, name: &str) -> Result<Loaded> {
        let Self { mut options, is_crs_stated, inputs, tables, passed_over } = self;
        let before = transaction.collection(name).map(|it| (it.settings(), it.first_time())).ok();
        // What a frame says of itself is no demand on a planar collection that has no system.
        if is_crs_stated
            && before.is_some_and(|(it, _)| it.crs.is_none() && it.space == Space::Planar)
        {
            options.space = options.crs.take().map(|crs| crs::space_of(crs.as_str()));
        }
        let keeps_all = matches!(options.keep, Keep::Others);
        let import = Import::new(options).cancel_on(interruption());
        let summary = import.run(transaction, name, inputs).map_err(|error| match error {
            // A column that is missing may be one of those.
            sest_formats::Error::File { .. } if !passed_over.is_empty() => {
                Failure::input(in_python(&format!("{error}; {}", passed_over.join("; "))))
            }
            other => other.into(),
        })?;
        if let Ok(mut collection) = transaction.collection(name) {
            let mut is_first = before.is_none_or(|(_, first)| first.is_none());
            for file in summary.files.iter().filter(|file| file.stored() > 0) {
                keep_origins(&mut collection, file, tables.get(&file.name), is_first);
                is_first = false;
            }
        }
        let warnings = if keeps_all { passed_over.clone() } else { Vec::new() };
        Ok(Loaded { warnings, ..Loaded::new(summary, &tables, passed_over) })
    }
}

fn keep_origins(
    collection: &mut CollectionMut<'_>,
    file: &FileSummary,
    kinds: Option<&Kinds>,
    is_first: bool,
) {
    let kind_of = |column: &str| kinds?.get(column);
    let id = file.roles.iter().find(|(role, _)| *role == "id").and_then(|(_, it)| kind_of(it));
    origin::keep_of_ids(collection, id.map_or("", |it| &it.origin), is_first);
    for (name, column) in file.attributes.iter().zip(&file.attribute_columns) {
        if kind_of(column).is_none_or(|it| it.stored != "null") {
            origin::keep_of_attribute(
                collection,
                name,
                kind_of(column).map_or("", |it| &it.origin),
            );
        }
    }
}

/// The fields of `sest.Loaded`.
#[derive(IntoPyObject)]
pub struct Loaded {
    added: u64,
    replaced: u64,
    skipped: u64,
    roles: HashMap<&'static str, String>,
    notes: Vec<String>,
    warnings: Vec<String>,
    /// Each one's name, its column, and its kind if it came from a table.
    attributes: Vec<(String, String, Option<&'static str>)>,
    date_order: Option<String>,
    time_unit: Option<String>,
}

impl Loaded {
    /// But for the counts and the notes, it tells of the first input.
    fn new(summary: Summary, tables: &HashMap<String, Kinds>, mut notes: Vec<String>) -> Self {
        let doubts = summary.notes();
        let Summary { files, added, replaced, .. } = summary;
        for file in &files {
            let bad_rows = file.first_bad_rows.iter().map(ToString::to_string);
            notes.extend(file.notes.iter().cloned().chain(bad_rows).map(|note| in_python(&note)));
        }
        notes.extend(doubts.iter().map(|note| in_python(note)));
        let invalid: u64 = files.iter().map(|file| file.invalid).sum();
        let marked =
            format!("skipped as invalid or as outliers: {invalid}; keep_invalid=True stores them");
        notes.extend((invalid > 0).then_some(marked));
        let skipped = files.iter().map(|file| file.rows - file.stored()).sum();
        let first = files.into_iter().next().unwrap_or_default();
        let attribute = |(name, column): (String, String)| {
            let kind = tables.get(&first.name).and_then(|kinds| kinds.get(&column));
            (name, column, kind.map(|it| it.stored))
        };
        Self {
            added,
            replaced,
            skipped,
            roles: first.roles.into_iter().collect(),
            notes,
            warnings: Vec::new(),
            attributes: first
                .attributes
                .into_iter()
                .zip(first.attribute_columns)
                .map(attribute)
                .collect(),
            date_order: first.date_order.map(|order| order.to_string().replace(' ', "_")),
            time_unit: first.time_unit.map(|unit| unit.to_string()),
        }
    }
}
