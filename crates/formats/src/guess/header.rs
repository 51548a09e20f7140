//! A file's columns, and which of them are still free for a role.

use std::collections::HashSet;

use sest::{ShapeKind, Space};

use super::name::{Name, split_unit};
use super::roles::{Rank, Role};
use crate::error::{FileError, refuse};
use crate::read::{Declared, Row};
use crate::text::{near_miss, quoted};
use crate::write::shape_names;

pub(super) struct Header<'a> {
    pub names: &'a [String],
    pub bare: Vec<Name>,
    pub is_taken: Vec<bool>,
    pub sample: &'a [Row],
    pub declared: Declared,
    /// The cells of the file's row of units.
    pub units: &'a [String],
    /// The shape, if the file starts with the columns of our own export.
    pub exported: Option<ShapeKind>,
}

impl<'a> Header<'a> {
    pub fn new(names: &'a [String], sample: &'a [Row], declared: Declared) -> Self {
        let bare = names.iter().map(|name| Name::without_unit(name)).collect();
        let exported = exported_shape(names, sample, declared.stamp.is_some());
        Self {
            names,
            bare,
            is_taken: vec![false; names.len()],
            sample,
            declared,
            units: &[],
            exported,
        }
    }

    /// The column with just this name, if the file is one of ours.
    pub fn own(&self, name: &str) -> Option<usize> {
        let is_ours = self.exported.is_some() || self.declared.stamp.is_some();
        self.names.iter().position(|it| it == name).filter(|_| is_ours)
    }

    /// The first rows' cells that are not empty.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        self.sample.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    pub fn first_value(&self, column: usize) -> &'a str {
        self.values(column).next().unwrap_or("")
    }

    /// Whether it has values, and all of them fit.
    pub fn holds(&self, column: usize, fits: impl Fn(&str) -> bool) -> bool {
        self.values(column).next().is_some() && self.values(column).all(fits)
    }

    /// What the row of units says of a column, else what its name has in brackets.
    pub fn unit(&self, column: usize) -> &'a str {
        let own = self.units.get(column).map(|unit| unit.trim_matches(['(', ')', '[', ']']));
        own.filter(|unit| !unit.is_empty()).unwrap_or(split_unit(&self.names[column]).1)
    }

    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|column| !self.is_taken[*column])
    }

    fn ranks(&self, role: &Role) -> impl Iterator<Item = (usize, Rank)> {
        self.free().filter_map(|column| Some((column, role.rank(&self.bare[column])?)))
    }

    pub fn best(&self, role: &Role) -> Option<Rank> {
        self.ranks(role).map(|(_, rank)| rank).min()
    }

    pub fn has(&self, role: &Role) -> bool {
        self.best(role).is_some()
    }

    /// The free columns that fit a role best.
    pub fn candidates(&self, role: &Role) -> Vec<usize> {
        let best = self.best(role);
        self.ranks(role).filter(|(_, rank)| Some(*rank) == best).map(|(column, _)| column).collect()
    }

    pub fn guess(&mut self, role: &Role) -> Result<usize, FileError> {
        let Role { noun, flag, .. } = role;
        match self.candidates(role)[..] {
            [column] => Ok(self.take(column)),
            [a, b, ..] => self.torn(role, a, b),
            [] => refuse(format!(
                "has no column that is known as the {noun}: say {flag}. {}",
                self.list()
            )),
        }
    }

    /// Refuses to choose between two columns.
    pub fn torn<T>(&self, role: &Role, a: usize, b: usize) -> Result<T, FileError> {
        let Role { noun, flag, .. } = role;
        let (a, b) = (quoted(&self.names[a]), quoted(&self.names[b]));
        refuse(format!("may have the {noun} in {a} or in {b}: say {flag}. {}", self.list()))
    }

    pub fn named(&mut self, wanted: &str) -> Result<usize, FileError> {
        match self.look_up(wanted) {
            Some(column) => Ok(self.take(column)),
            None => {
                let hint = near_miss(wanted, self.names);
                refuse(format!("has no one column {}.{hint} {}", quoted(wanted), self.list()))
            }
        }
    }

    pub fn look_up(&self, wanted: &str) -> Option<usize> {
        let by_number = || wanted.parse::<usize>().ok()?.checked_sub(1);
        self.by_name(wanted).or_else(|| by_number().filter(|column| *column < self.names.len()))
    }

    /// The one column with this name: exactly, else loosely, else as its last part.
    pub fn by_name(&self, wanted: &str) -> Option<usize> {
        let loose = Name::literal(wanted);
        let is_word = loose.key().contains(char::is_alphabetic);
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|name| name == wanted,
            &|name| is_word && Name::literal(name).key() == loose.key(),
            &|name| is_word && Name::literal(name).ends_with(loose.key()),
        ];
        tests.iter().find_map(|fits| {
            let mut found = (0..self.names.len()).filter(|column| fits(&self.names[*column]));
            found.next().map(|column| found.next().is_none().then_some(column))
        })?
    }

    pub fn take(&mut self, column: usize) -> usize {
        self.is_taken[column] = true;
        column
    }

    pub fn list(&self) -> String {
        const SHOWN: usize = 100;
        let names: Vec<_> = self.names.iter().take(SHOWN).map(|name| quoted(name)).collect();
        let more = if self.names.len() > SHOWN { " and more" } else { "" };
        let is_data = self.names.iter().any(|name| name.parse::<f64>().is_ok_and(f64::is_finite));
        let hint = if is_data { ". If it has no header, name them with --columns" } else { "" };
        format!("Its columns are {}{more}{hint}", names.join(", "))
    }
}

/// Our own export starts `id,time,SHAPE`, and must come back so even if an attribute has a name
/// like `mmsi`. Another file with that start is told apart by its `id` numbering the rows.
fn exported_shape(names: &[String], sample: &[Row], is_stamped: bool) -> Option<ShapeKind> {
    let [id, time, rest @ ..] = names else { return None };
    let mut ids = HashSet::new();
    let mut numbers_rows =
        || sample.iter().all(|row| row.cell(0).parse::<u64>().is_ok_and(|id| ids.insert(id)));
    let starts_with = |shape: &[&str]| rest.get(..shape.len()).is_some_and(|start| start == shape);
    let shape = [ShapeKind::Point, ShapeKind::Rectangle].into_iter().find(|shape| {
        [Space::Planar, Space::Geographic]
            .iter()
            .any(|space| starts_with(shape_names(*space, *shape)))
    });
    shape.filter(|_| id == "id" && time == "time" && (is_stamped || !numbers_rows()))
}
