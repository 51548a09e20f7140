//! The columns of a format in which each row names its own cells.

use std::collections::{BTreeSet, HashMap};

use crate::error::{FileError, refuse};
use crate::limits::{CELLS, KEY_BYTES};
use crate::text::{LISTED, listed, quoted};

#[derive(Default)]
pub(super) struct Names {
    list: Vec<String>,
    by_name: HashMap<String, usize>,
    /// The column after the last one asked for, which is mostly the next.
    likely: usize,
    /// Those of the format's own, which a user's column may be named like.
    reserved: Vec<usize>,
    pub passed_over: BTreeSet<String>,
    /// The name of a list that holds both coordinates, and so is a cell.
    pub pair: Option<String>,
}

impl Names {
    pub fn list(&self) -> &[String] {
        &self.list
    }

    /// The column with this name, which is added if it is new.
    pub fn column(&mut self, name: &str) -> Result<usize, FileError> {
        let is_likely = self.list.get(self.likely).is_some_and(|likely| likely == name)
            && !self.reserved.contains(&self.likely);
        let column = if is_likely {
            self.likely
        } else if let Some(column) = self.by_name.get(name) {
            *column
        } else {
            let column = self.add(name)?;
            self.by_name.insert(name.to_owned(), column);
            column
        };
        self.likely = column + 1;
        Ok(column)
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// Adds a column that no name leads to.
    pub fn reserve(&mut self, name: &str) -> Result<usize, FileError> {
        self.reserved.push(self.list.len());
        self.add(name)
    }

    fn add(&mut self, name: &str) -> Result<usize, FileError> {
        if self.list.len() == CELLS {
            return refuse(format!("has more than the limit of {CELLS} columns"));
        }
        check_length(name)?;
        self.list.push(super::column_name(self.list.len(), name));
        Ok(self.list.len() - 1)
    }

    /// Notes something that no cell can hold, such as a list.
    pub fn pass_over(&mut self, name: &str) {
        if self.passed_over.len() <= LISTED && !self.passed_over.contains(name) {
            self.passed_over.insert(name.to_owned());
        }
    }

    pub fn note(&self) -> Option<String> {
        passed_over(&self.passed_over)
    }
}

pub(super) fn check_length(name: &str) -> Result<(), FileError> {
    if name.len() > KEY_BYTES {
        let name = quoted(name);
        return refuse(format!("has a name, {name}, that is past the limit of {KEY_BYTES} bytes"));
    }
    Ok(())
}

pub(super) fn passed_over(names: &BTreeSet<String>) -> Option<String> {
    let names = (!names.is_empty()).then(|| listed(names))?;
    Some(format!("passed over, since no attribute can hold them: {names}"))
}
