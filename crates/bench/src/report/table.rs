//! Markdown tables that read well in a terminal too, and the numbers in them.

use std::fmt;

/// The placeholder for a missing figure.
pub const NOTHING: &str = "-";

/// A table under a heading. The first column is aligned left, the others right.
pub struct Table {
    title: String,
    /// The header first.
    rows: Vec<Vec<String>>,
    notes: Vec<String>,
}

impl Table {
    pub fn new<S: AsRef<str>>(title: &str, header: impl IntoIterator<Item = S>) -> Self {
        let mut table = Self { title: escaped(title), rows: Vec::new(), notes: Vec::new() };
        table.row(header);
        table
    }

    pub fn row<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = S>) {
        self.rows.push(cells.into_iter().map(|cell| escaped(cell.as_ref())).collect());
    }

    /// Adds a sentence of Markdown below the table.
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    fn widths(&self) -> Vec<usize> {
        let mut widths = vec![3; self.rows[0].len()];
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.chars().count().max(*width);
            }
        }
        widths
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.widths();
        let rule = widths
            .iter()
            .enumerate()
            .map(|(column, &width)| format!("{:->width$}", if column == 0 { "-" } else { ":" }));
        let rule: Vec<_> = rule.collect();
        writeln!(f, "### {}\n", self.title)?;
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            for (column, &width) in widths.iter().enumerate() {
                let cell = row.get(column).map_or(NOTHING, String::as_str);
                match column {
                    0 => write!(f, "| {cell:<width$} ")?,
                    _ => write!(f, "| {cell:>width$} ")?,
                }
            }
            writeln!(f, "|")?;
        }
        if !self.notes.is_empty() {
            writeln!(f, "\n{}", self.notes.join("\n"))?;
        }
        Ok(())
    }
}

/// A file's name stays text, in a terminal and on a page.
pub fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '|' | '<' | '>' | '[' | ']' | '*' | '_' | '`' | '&' => {
                escaped.extend(['\\', character])
            }
            '"' | '\'' => escaped.push(character),
            _ => escaped.extend(character.escape_debug()),
        }
    }
    escaped
}

/// Three significant digits, or all whole ones, with commas between thousands.
pub fn number(value: f64) -> String {
    match value {
        ..9.995 => format!("{value:.2}"),
        ..99.95 => format!("{value:.1}"),
        _ => count(value.round() as u64),
    }
}

pub fn count(count: u64) -> String {
    let mut digits = count.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

pub fn or_nothing(value: Option<f64>) -> String {
    value.map_or(NOTHING.into(), number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.5, 9.996, 99.96, 1234.4, 123_456.0, 5e6].map(number);
        assert_eq!(shown, ["0.50", "10.0", "100", "1,234", "123,456", "5,000,000"]);
    }

    #[test]
    fn a_table_is_aligned_and_keeps_text_as_text() {
        let mut table = Table::new("Sizes", ["File", "µs"]);
        table.row(["a|<b>", "1,000"]);
        table.row(["\x1b"]);
        let expected = "### Sizes\n\n\
            | File     |    µs |\n\
            | -------- | ----: |\n\
            | a\\|\\<b\\> | 1,000 |\n\
            | \\u{1b}   |     - |\n";
        assert_eq!(table.to_string(), expected);
    }
}
