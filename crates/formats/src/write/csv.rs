//! CSV that our own reader gives back exactly: spaces at a cell's ends are quoted too.

use super::backlog::{Backlog, RowPrinter};
use super::{Cell, Encoder, Flattener, Scalar, Schema};
use crate::text::needs_guard;

pub(super) struct Csv {
    names: Vec<String>,
    line: Line,
    backlog: Option<Backlog<Line>>,
}

impl Csv {
    pub fn new(schema: &Schema, guards: bool) -> Self {
        let line = Line { flattener: schema.flattener(), guards };
        Self { names: schema.names().to_vec(), line, backlog: None }
    }
}

#[derive(Clone, Copy)]
struct Line {
    flattener: Flattener,
    guards: bool,
}

impl Line {
    fn text(&self, text: &str, out: &mut Vec<u8>) {
        let is_quoted = text.contains([',', '"', '\n', '\r']) || text.trim_ascii() != text;
        out.extend(is_quoted.then_some(b'"'));
        out.extend((self.guards && needs_guard(text)).then_some(b'\''));
        if is_quoted {
            let start = out.len();
            out.resize(start + 2 * text.len(), 0);
            let (_, _, written) =
                csv_core::quote(text.as_bytes(), &mut out[start..], b'"', b'"', true);
            out.truncate(start + written);
            out.push(b'"');
        } else {
            out.extend_from_slice(text.as_bytes());
        }
    }
}

impl RowPrinter for Line {
    fn print(self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        let mut separator = None;
        for cell in cells {
            self.flattener.spread(cell, |scalar| {
                out.extend(separator.replace(b','));
                match scalar {
                    Scalar::Text(text) => self.text(text, out),
                    other => other.print(out),
                }
            });
        }
        out.push(b'\n');
    }
}

impl Encoder for Csv {
    fn begin(&mut self, out: &mut Vec<u8>) {
        self.line.print(&mut self.names.iter().map(|name| name.as_str().into()), out);
    }

    fn row(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        match &mut self.backlog {
            Some(backlog) => backlog.push(cells, out),
            None => self.line.print(cells, out),
        }
    }

    fn end(&mut self, out: &mut Vec<u8>) {
        self.backlog.take().into_iter().for_each(|backlog| backlog.finish(out));
    }

    fn use_threads(&mut self, threads: usize, out: &mut Vec<u8>) {
        self.end(out);
        self.backlog = (threads > 1).then(|| Backlog::new(self.line, threads - 1));
    }
}
