//! What an import understood and did.

use sest::{Matched, Settings};

use super::doubts::Doubts;
use crate::guess::{Coordinates, ON_ROAD, Plan, Side};
use crate::read::Label;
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
    /// The tracks that were read are being matched to the roads.
    Matching,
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
    /// What matching did, if it was asked for. What it adds counts among the rows above.
    pub matched: Option<Matched>,
}

impl Summary {
    /// A note for each thing that looks wrong about the rows, with the flag that settles it.
    pub fn notes(&self) -> Vec<String> {
        notes(&self.files)
    }
}

pub(super) fn notes(files: &[FileSummary]) -> Vec<String> {
    files.iter().map(|file| file.doubts).fold(Doubts::default(), Doubts::plus).notes()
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
    /// Of those, the ones skipped because the file marks them as invalid or as outliers.
    pub invalid: u64,
    /// Points skipped because no road was close enough to snap or match to.
    pub off_road: u64,
    /// Of those, the ones skipped for being unreadable.
    pub bad_rows: u64,
    /// The first few of the unreadable ones.
    pub first_bad_rows: Vec<BadRow>,
    pub(crate) doubts: Doubts,
}

impl FileSummary {
    pub(super) fn new(name: &str, notes: Vec<String>) -> Self {
        Self { name: name.to_owned(), notes, ..Self::default() }
    }

    pub(super) fn describe(
        &mut self,
        label: &Label,
        plan: &Plan,
        attributes: &[String],
        notes: Vec<String>,
    ) {
        let columns = &plan.columns;
        let named = |column: usize| columns.names[column].clone();
        let id = match columns.ids.column {
            Some(_) if plan.declared.has_no_ids && plan.declared.id == columns.ids.column => {
                format!(
                    "{}, or else the file's name",
                    columns.ids.column.map(named).unwrap_or_default()
                )
            }
            Some(column) => named(column),
            None if label.id == label.stem => "the file's name".to_owned(),
            None => "the file's path, since files in other folders have its name".to_owned(),
        };
        let time = Vec::from_iter(columns.time.all().iter().copied().map(named)).join(" and ");
        let mut roles = vec![("id", id), ("time", format!("{time} ({})", plan.times.description))];
        let axes = match columns.coordinates {
            Coordinates::CornerAndSize(_) => &["xmin", "ymin", "width", "height"][..],
            Coordinates::Geometry(..) | Coordinates::Pair(..) => &["shape"],
            Coordinates::OnRoad(_) => &ON_ROAD,
            _ => shape_names(plan.settings.space, plan.settings.shape),
        };
        let signed = |(axis, column): (usize, &usize)| match columns.sides.get(axis) {
            Some(Side::Column(side)) => format!("{} and {}", named(*column), named(*side)),
            Some(Side::Reversed) => {
                format!("{}, counted to the {}", named(*column), ["west", "south"][axis])
            }
            _ => named(*column),
        };
        roles.extend(
            axes.iter().copied().zip(columns.coordinates.columns().iter().enumerate().map(signed)),
        );
        roles.extend(columns.removed.map(|column| ("removed", named(column))));
        (self.roles, self.attributes) = (roles, attributes.to_vec());
        self.attribute_columns = columns.attributes.iter().map(|it| named(it.column)).collect();
        if let TimeForm::Utc { unit, order, .. } = plan.times.form {
            (self.time_unit, self.date_order) = (unit, order);
        }
        self.notes.extend(notes.into_iter().chain(plan.notes.iter().cloned()));
    }

    /// The rows that went into the collection.
    pub fn stored(&self) -> u64 {
        let skipped =
            [self.without_position, self.without_time, self.invalid, self.off_road, self.bad_rows];
        self.rows - skipped.iter().sum::<u64>()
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
        self.invalid += more.invalid;
        self.doubts = self.doubts.plus(more.doubts);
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
        None if files.iter().any(|file| file.invalid > 0) => {
            "marks all its positions as invalid; --keep-invalid stores them".to_owned()
        }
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
