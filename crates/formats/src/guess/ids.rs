//! Where a row's id comes from, and whether that merely numbers the rows.

use std::collections::HashSet;

use super::header::Header;
use super::name::Name;
use super::{Plan, SAMPLE_ROWS, SEARCHED_ROWS, roles};
use crate::error::{FileError, refuse};
use crate::read::{Declared, Kind, Row, Source};
use crate::text::quoted;
use crate::time::TimeReader;
use crate::{ImportOptions, number};

/// Fewer rows may well be as many objects.
const ROWS_TO_DOUBT: usize = 20;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Ids {
    /// None if the id is the file's name.
    pub column: Option<usize>,
    /// The column that the first release took instead.
    pub former: Option<usize>,
    /// Whether they are whole numbers that were written as floats.
    pub are_floats: bool,
    /// Whether they are numbers as a spreadsheet shows them, such as `367,000,140`.
    pub have_thousands: bool,
    /// Whether the column was guessed, by a name that row numbers have too.
    is_doubtful: bool,
    /// Another column that could name the objects.
    rival: Option<usize>,
}

/// The digits of `367000140.0`.
pub(crate) fn without_point(id: &str) -> Option<&str> {
    let digits = id.strip_suffix(".0")?;
    let unsigned = digits.strip_prefix('-').unwrap_or(digits);
    (!unsigned.is_empty() && unsigned.bytes().all(|c| c.is_ascii_digit())).then_some(digits)
}

impl Header<'_> {
    pub fn ids(&mut self, options: &ImportOptions) -> Result<Ids, FileError> {
        let Declared { has_no_ids, is_one_object, .. } = self.declared;
        let mut ids = match (&options.id, self.declared.id.or(self.own("id"))) {
            _ if options.id_from_file => Ids::default(),
            (Some(name), _) => Ids { column: Some(self.named(name)?), ..Ids::default() },
            (None, Some(column)) => Ids { column: Some(self.take(column)), ..Ids::default() },
            _ if has_no_ids || is_one_object && !self.has(&roles::ID) => Ids::default(),
            _ => self.guess_ids()?,
        };
        ids.are_floats = ids.column.is_some_and(|column| {
            let is_text = options.text.iter().any(|name| self.look_up(name) == Some(column))
                || self.sample.iter().any(|row| row.kind(column) == Kind::Text);
            !is_text && self.holds(column, |id| without_point(id).is_some())
        });
        let is_grouped =
            |id: &str| id.len() > 4 && number::grouped(&id.replace([',', '.'], " ")).is_some();
        ids.have_thousands = ids.column.is_some_and(|column| self.holds(column, is_grouped));
        Ok(ids)
    }

    fn guess_ids(&mut self) -> Result<Ids, FileError> {
        let (rank, others) = (self.best(&roles::ID), self.candidates(&roles::ANY_ID));
        let column = self.guess(&roles::ID)?;
        let is_new = rank.is_some_and(|rank| rank.is_new_id());
        let repeats = |column: &usize| {
            (1..=self.sample.len() / 2)
                .contains(&self.values(*column).collect::<HashSet<_>>().len())
        };
        let may_own = |column: &usize| roles::OWNER.rank(&self.bare[*column]).is_some();
        Ok(Ids {
            column: Some(column),
            former: others
                .first()
                .copied()
                .filter(|it| is_new && others.len() == 1 && *it != column),
            // ArcGIS numbers its rows so.
            is_doubtful: !rank.is_some_and(|rank| rank.is_certain_id())
                || Name::literal(&self.names[column]).key() == "objectid",
            rival: self.free().filter(may_own).find(repeats),
            ..Ids::default()
        })
    }
}

impl Plan {
    /// Whether its ids are worth holding against [`refuse_row_numbers`](Self::refuse_row_numbers).
    pub fn may_have_row_numbers(&self) -> bool {
        self.columns.ids.is_doubtful
    }

    /// Refuses ids that rise through the whole file, if its times mostly rise too, or differ while
    /// another column could name the objects. A snapshot of many objects has neither.
    pub fn refuse_row_numbers(&self, source: &mut dyn Source) -> Result<(), FileError> {
        let Ids { column: Some(column), rival, .. } = self.columns.ids else { return Ok(()) };
        let mut times = TimeReader::new(self.times.form.clone(), self.times.zone.clone());
        let (mut row, mut joined, mut last) = (Row::default(), String::new(), (None, None));
        let (mut rows, mut later, mut other) = (0, 0, 0);
        let is_log =
            |rows, later, other| later * 5 >= rows * 4 || rival.is_some() && other * 10 >= rows;
        while rows < SEARCHED_ROWS && source.read(&mut row)? {
            if row.flaw.is_some() {
                continue;
            }
            let id = row.cell(column).parse::<u64>().ok();
            let time = times.read(self.columns.time.text(&row, &mut joined)).ok();
            if id <= last.0 || rows == SAMPLE_ROWS && !is_log(rows, later, other) {
                return Ok(());
            }
            (rows, later, other) =
                (rows + 1, later + usize::from(time > last.1), other + usize::from(time != last.1));
            last = (id, time);
        }
        if rows < ROWS_TO_DOUBT || !is_log(rows, later, other.saturating_sub(1)) {
            return Ok(());
        }
        let name = quoted(&self.columns.names[column]);
        let rival = rival.map_or("COLUMN".to_owned(), |column| quoted(&self.columns.names[column]));
        refuse(format!(
            "has a column {name} that seems to number its rows: say --id {rival}, or --id-from-file for a file of one object, or --id {name} if each row is an object of its own"
        ))
    }
}
