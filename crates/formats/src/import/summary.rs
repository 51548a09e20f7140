//! What an import understood and did.

use sest::Settings;

use crate::guess::ON_ROAD;
use crate::guess::{Coordinates, Plan};
use crate::time::{DateOrder, TimeForm, TimeUnit};
use crate::write::shape_names;
use crate::{BadRow, Error, Result};

/// How many of a file's bad rows are kept to show.
const EXAMPLES: usize = 3;

/// How far an import has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// The files are being read.
    #[non_exhaustive]
    Reading {
        /// Rows given to the engine so far.
        rows: u64,
        /// Bytes read so far.
        bytes: u64,
        /// The files' length, unless one is a stream.
        total_bytes: Option<u64>,
    },
    /// The engine is sorting and indexing what was read.
    Sealing,
}

/// The outcome of an import.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// One for each input, or for each file in it if it is an archive, in order.
    pub files: Vec<FileSummary>,
    /// The collection's settings.
    pub settings: Settings,
    /// Rows with an id and time that the collection did not have.
    pub added: u64,
    /// Rows that replaced an earlier one, of this import or another.
    pub replaced: u64,
}

/// How one file was read.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FileSummary {
    /// The file's name.
    pub name: String,
    /// Each role (`id`, `time`, `lon` ...), and in words where it was found.
    pub roles: Vec<(&'static str, String)>,
    /// The attributes' names in the collection.
    pub attributes: Vec<String>,
    /// The file's column for each of those.
    pub attribute_columns: Vec<String>,
    /// The order of day and month, if it was given or its dates showed one.
    pub date_order: Option<DateOrder>,
    /// What its times count, if they may be numbers since 1970.
    pub time_unit: Option<TimeUnit>,
    /// Anything else that the user should know.
    pub notes: Vec<String>,
    /// Rows of data that were not empty.
    pub rows: u64,
    /// Of those, the ones skipped for saying "no position".
    pub without_position: u64,
    /// Of those, the points of tracks that were skipped for having no time.
    pub without_time: u64,
    /// Points skipped because no road was close enough to snap to.
    pub off_road: u64,
    /// Of those, the ones skipped for being unreadable.
    pub bad_rows: u64,
    /// The first few of the unreadable ones.
    pub first_bad_rows: Vec<BadRow>,
}

impl FileSummary {
    pub(super) fn new(name: &str, notes: Vec<String>) -> Self {
        Self { name: name.to_owned(), notes, ..Self::default() }
    }

    pub(super) fn describe(&mut self, plan: &Plan, attributes: &[String], notes: Vec<String>) {
        let columns = &plan.columns;
        let named = |column: usize| columns.names[column].clone();
        let time_of_day =
            columns.time.second.map_or(String::new(), |it| format!(" and {}", named(it)));
        let mut roles = vec![
            ("id", columns.id.map_or("the file's name".to_owned(), named)),
            (
                "time",
                format!("{}{time_of_day} ({})", named(columns.time.first), plan.time_description),
            ),
        ];
        let axes = match columns.coordinates {
            Coordinates::CornerAndSize(_) => &["xmin", "ymin", "width", "height"][..],
            Coordinates::Geometry(..) => &["shape"],
            Coordinates::OnRoad(_) => &ON_ROAD,
            _ => shape_names(plan.settings.space, plan.settings.shape),
        };
        roles.extend(
            axes.iter().copied().zip(columns.coordinates.columns().iter().copied().map(named)),
        );
        roles.extend(columns.removed.map(|column| ("removed", named(column))));
        (self.roles, self.attributes) = (roles, attributes.to_vec());
        self.attribute_columns = columns.attributes.iter().copied().map(named).collect();
        if let TimeForm::Utc { unit, order, .. } = plan.time_form {
            (self.time_unit, self.date_order) = (unit, order);
        }
        self.notes.extend(notes.into_iter().chain(plan.notes.iter().cloned()));
    }

    /// The rows that went into the collection.
    pub fn stored(&self) -> u64 {
        self.rows - self.without_position - self.without_time - self.off_road - self.bad_rows
    }

    pub(super) fn skip_or_fail(&mut self, row: BadRow, skip: bool) -> Result<()> {
        if !skip {
            return Err(Error::Row(Box::new(row)));
        }
        self.skip(row);
        Ok(())
    }

    pub(super) fn skip(&mut self, row: BadRow) {
        self.bad_rows += 1;
        if self.first_bad_rows.len() < EXAMPLES {
            self.first_bad_rows.push(row);
        }
    }

    /// Adds the counts of more rows, or of those that the engine refused.
    pub(super) fn absorb(&mut self, more: Self) {
        self.rows += more.rows;
        self.without_position += more.without_position;
        self.without_time += more.without_time;
        self.bad_rows += more.bad_rows;
        self.off_road += more.off_road;
        self.first_bad_rows.extend(more.first_bad_rows);
        self.first_bad_rows.sort_by_key(|row| row.line);
        self.first_bad_rows.truncate(EXAMPLES);
    }
}

/// A collection's settings are for ever, so they are not guessed from no report at all.
pub(super) fn nothing_stored(files: &[FileSummary]) -> Error {
    let what = match files {
        [file] => file.name.as_str(),
        _ => "the input",
    };
    let rows: u64 = files.iter().map(|file| file.rows).sum();
    let reason = match files.iter().find_map(|file| file.first_bad_rows.first()) {
        Some(bad) => format!("has no row that can be stored. The first bad one is {bad}"),
        None if rows > 0 && files.iter().any(|file| file.without_time > 0) => {
            format!("has no track point with a time and a position: all {rows} were skipped")
        }
        None if rows > 0 => format!("has no row with a position: all {rows} were skipped"),
        None => {
            let notes = files.iter().flat_map(|file| &file.notes).take(EXAMPLES);
            notes.fold("has no rows of data".to_owned(), |reason, note| format!("{reason}; {note}"))
        }
    };
    Error::File { file: what.to_owned(), reason }
}
