//! Finds where a table starts, and its delimiter, in the first bytes of a file.

use std::cmp::Reverse;

use super::split::{Split, Splitter, line_break};
use crate::limits::LINES_ABOVE_HEADER;
use crate::read::{HeaderScore, Row};

/// The rarer in ordinary text, the earlier: decimal commas stand between semicolons.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// A line that names this many of id, time, x and y is the header beyond doubt.
const CERTAIN: usize = 3;

#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    pub offset: usize,
    pub line: u64,
    pub delimiter: u8,
}

#[derive(Clone, Copy)]
struct Line {
    /// Past the `#` of a comment.
    offset: usize,
    number: u64,
    is_comment: bool,
}

/// The line that reads best as a header, so that titles and comments above it are passed over.
/// Where no line has two known names, the first of the widest.
pub(super) fn find(head: &[u8], score: &HeaderScore<'_>) -> Option<Start> {
    let mut splitters = DELIMITERS.map(Splitter::new);
    let mut best = None;
    for line in lines(head).take(LINES_ABOVE_HEADER + 1) {
        for splitter in &mut splitters {
            let names = cells(head, line, splitter);
            let known = Some(score(&names)).filter(|known| *known > 1).unwrap_or(0);
            let is_sentence = splitter.delimiter() == b' ';
            let width = if known > 0 || is_sentence { 0 } else { names.len().min(CERTAIN + 1) };
            // Of comments the last is nearest to the data; of other lines the first.
            let place = if line.is_comment { line.number } else { 0 };
            let rank = (known, width, !line.is_comment, place);
            if best.is_none_or(|(best, _)| rank > best) {
                best = Some((rank, line.start(splitter)));
            }
        }
        if !line.is_comment && best.is_some_and(|((known, ..), _)| known >= CERTAIN) {
            break;
        }
    }
    best.map(|(_, start)| start)
}

/// The first line that is no comment, in a file with no header and at least `columns` columns.
pub(super) fn first_row(head: &[u8], columns: usize) -> Option<Start> {
    let line = lines(head).find(|line| !line.is_comment)?;
    DELIMITERS
        .map(Splitter::new)
        .iter_mut()
        .map(|splitter| (cells(head, line, splitter).len().min(columns), line.start(splitter)))
        .min_by_key(|(count, _)| Reverse(*count))
        .map(|(_, start)| start)
}

impl Line {
    fn start(self, splitter: &Splitter) -> Start {
        Start { offset: self.offset, line: self.number, delimiter: splitter.delimiter() }
    }
}

fn cells(head: &[u8], line: Line, splitter: &mut Splitter) -> Vec<String> {
    let mut row = Row::default();
    match splitter.split(&head[line.offset..], true, &mut row) {
        Split::Row { .. } => row.cells().map(str::to_owned).collect(),
        _ => Vec::new(),
    }
}

/// The lines that are not blank.
fn lines(head: &[u8]) -> impl Iterator<Item = Line> {
    let mut next = 0;
    let all = (1..).map_while(move |number| {
        let (start, rest) = (next, head.get(next..).filter(|rest| !rest.is_empty())?);
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        next += length + line_break(&rest[length..]);
        let marks = rest.iter().take_while(|c| **c == b'#').count();
        // In "#,id,time" the mark is the name of a column.
        let is_name = marks == 1 && rest.get(1).is_some_and(|c| b"\t;|,".contains(c));
        let offset = if is_name { start } else { start + marks };
        let is_blank = rest[marks..length].trim_ascii().is_empty();
        Some((!is_blank).then_some(Line { offset, number, is_comment: marks > 0 }))
    });
    all.flatten()
}
