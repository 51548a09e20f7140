//! Finds where a table starts, and its delimiter, in the first bytes of a file.

use std::cmp::Reverse;

use super::split::{Split, Splitter, line_break};
use crate::limits::LINES_ABOVE_HEADER;
use crate::read::{Recogniser, Row};

/// The rarer in ordinary text, the earlier: decimal commas stand between semicolons.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// A line that names this many of id, time, x and y is the header beyond doubt.
const CERTAIN: usize = 3;

#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    pub offset: usize,
    pub line: u64,
    pub delimiter: u8,
    /// How many of id, time, x and y the line names.
    pub known: usize,
}

#[derive(Clone, Copy)]
struct Line {
    /// Past the `#` of a comment.
    offset: usize,
    number: u64,
    is_comment: bool,
}

/// Where the table may start, and with which delimiters.
pub(super) struct Search<'a> {
    pub head: &'a [u8],
    /// The user's.
    pub delimiter: Option<u8>,
    /// Whether it starts in the first line, as after `--skip-lines`.
    pub is_at_top: bool,
}

impl Search<'_> {
    fn splitters(&self) -> Vec<Splitter> {
        let delimiters = self.delimiter.map_or(DELIMITERS.into(), |given| vec![given]);
        delimiters.into_iter().map(Splitter::new).collect()
    }

    /// Whether lines are left that were not tried as the header.
    pub fn is_cut_short(&self) -> bool {
        !self.is_at_top && lines(self.head).nth(LINES_ABOVE_HEADER + 1).is_some()
    }
}

/// The line that reads best as a header, so that titles and comments above it are passed over.
/// Where no line has two known names, the first of the widest.
pub(super) fn find(search: &Search<'_>, recognise: &Recogniser<'_>) -> Option<Start> {
    let (head, mut splitters) = (search.head, search.splitters());
    let mut best = None;
    for line in lines(head).take(if search.is_at_top { 1 } else { LINES_ABOVE_HEADER + 1 }) {
        for splitter in &mut splitters {
            let names = cells(head, line, splitter);
            let is_sentence = splitter.delimiter() == b' ';
            // Then the spaces are within the names.
            let is_miscut =
                is_sentence && names.concat().matches(['\t', ';', '|', ',']).count() > 1;
            let known =
                Some(recognise(&names).count).filter(|it| *it > 1 && !is_miscut).unwrap_or(0);
            let width = if known > 0 || is_sentence { 0 } else { names.len().min(CERTAIN + 1) };
            // Of comments the last is nearest to the data; of other lines the first.
            let place = if line.is_comment { line.number } else { 0 };
            let rank = (known, width, !line.is_comment, place);
            if best.is_none_or(|(best, _)| rank > best) {
                best = Some((rank, Start { known, ..line.start(splitter) }));
            }
        }
        if !line.is_comment && best.is_some_and(|((known, ..), _)| known >= CERTAIN) {
            break;
        }
    }
    best.map(|(_, start)| start)
}

/// The first line that is no comment, in a file with no header and at least `columns` columns.
pub(super) fn first_row(search: &Search<'_>, columns: usize) -> Option<Start> {
    let head = search.head;
    let line = lines(head).find(|line| !line.is_comment)?;
    search
        .splitters()
        .iter_mut()
        .map(|splitter| (cells(head, line, splitter).len().min(columns), line.start(splitter)))
        .min_by_key(|(count, _)| Reverse(*count))
        .map(|(_, start)| start)
}

impl Line {
    fn start(self, splitter: &Splitter) -> Start {
        Start { offset: self.offset, line: self.number, delimiter: splitter.delimiter(), known: 0 }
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
