//! How each attribute's cells are read, and which columns mark rows as invalid.

use sest::{Space, Value};

use super::header::Header;
use super::name::Name;
use crate::error::FileError;
use crate::read::{Declared, Kind, Row};
use crate::text::{is_false, is_true, says_none};
use crate::{ImportOptions, number};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Attribute {
    pub column: usize,
    form: Form,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Form {
    /// A cell is a number only if it would print as the same text.
    Mixed,
    Numbers,
    Text,
}

impl Attribute {
    /// A column that the first rows did not have.
    pub(super) fn late(column: usize, name: &str, options: &ImportOptions) -> Self {
        let is_text =
            options.text.iter().any(|it| Name::literal(it).key() == Name::literal(name).key());
        Self { column, form: if is_text { Form::Text } else { Form::Mixed } }
    }

    #[inline]
    pub fn value(self, row: &Row, has_decimal_commas: bool) -> Value<'_> {
        let cell = row.cell(self.column);
        let read = match (self.form, row.kind(self.column)) {
            (Form::Text, _) if !cell.is_empty() => return Value::Text(cell),
            (Form::Numbers, Kind::Untyped) => number::among_numbers,
            (_, Kind::Untyped) => number::attribute,
            _ => return row.value(self.column),
        };
        if has_decimal_commas { number::with_decimal_comma(cell, read) } else { read(cell) }
    }
}

impl Header<'_> {
    /// Where rows name their own cells, one that is missing may yet turn up.
    pub fn text_columns(&mut self, options: &ImportOptions) -> Result<Vec<usize>, FileError> {
        let is_sought =
            |name: &&String| !self.declared.is_open_ended || self.look_up(name).is_some();
        let names: Vec<_> = options.text.iter().filter(is_sought).collect();
        names.into_iter().map(|name| self.named(name)).collect()
    }

    pub fn attribute(&self, column: usize, is_text: bool) -> Attribute {
        let is_number = |cell: &str| {
            says_none(cell)
                || number::is_decimal(&cell.replacen(',', ".", 1).replace('\u{2212}', "-"))
        };
        let form = match self.declared.stamp {
            _ if is_text => Form::Text,
            None if self.values(column).all(is_number) => Form::Numbers,
            _ => Form::Mixed,
        };
        Attribute { column, form }
    }
}

/// The columns by which a file disowns a row.
#[derive(Debug, Default)]
pub(crate) struct Validity {
    /// Our own files hold only what somebody chose to keep.
    is_ignored: bool,
    /// In video, `visible` says whether something is in the way.
    is_geographic: bool,
    valid: Vec<usize>,
    outlier: Vec<usize>,
}

impl Validity {
    pub(super) fn new(options: &ImportOptions, declared: Declared, space: Space) -> Self {
        let is_ignored = options.keep_invalid || declared.stamp.is_some();
        Self { is_ignored, is_geographic: space == Space::Geographic, ..Self::default() }
    }

    pub(super) fn admit(&mut self, column: usize, name: &str) {
        let name = Name::literal(name);
        match name.key().trim_start_matches("is") {
            "valid" | "validfix" | "fixvalid" | "gpsvalid" | "validgpsfix" => {
                self.valid.push(column)
            }
            "visible" if self.is_geographic => self.valid.push(column),
            "invalid" => self.outlier.push(column),
            _ if name.ends_with("outlier") => self.outlier.push(column),
            _ => {}
        }
    }

    /// Movebank's `visible` sums its marks up, and may overrule them.
    #[inline]
    pub fn disowns(&self, row: &Row) -> bool {
        let says = |columns: &[usize], test: fn(&str) -> bool| {
            columns.iter().any(|it| test(row.cell(*it)))
        };
        !self.is_ignored
            && (row.is_invalid
                || says(&self.valid, is_false)
                || says(&self.outlier, is_true) && !says(&self.valid, is_true))
    }
}
