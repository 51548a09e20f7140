//! CSV that our own reader gives back exactly: spaces at a cell's ends are quoted too.

use super::backlog::Backlog;
use super::{Cell, Encoder, Flattener, Scalar, Schema};
use crate::text::needs_guard;

pub(super) struct Csv {
    names: Vec<String>,
    flattener: Flattener,
    guards: bool,
    backlog: Option<Backlog>,
}

impl Csv {
    pub fn new(schema: &Schema, guards: bool) -> Self {
        Self {
            names: schema.names().to_vec(),
            flattener: schema.flattener(),
            guards,
            backlog: None,
        }
    }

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

    fn catch_up(&mut self, out: &mut Vec<u8>) {
        if let Some(mut backlog) = self.backlog.take() {
            backlog.drain(|cells, out| self.line(cells, out), out);
            self.backlog = Some(backlog);
        }
    }

    fn line(&self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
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
        self.line(&mut self.names.iter().map(|name| name.as_str().into()), out);
    }

    fn row(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>, out: &mut Vec<u8>) {
        let Some(backlog) = &mut self.backlog else { return self.line(cells, out) };
        backlog.push(cells);
        if backlog.is_full() {
            self.catch_up(out);
        }
    }

    fn end(&mut self, out: &mut Vec<u8>) {
        self.catch_up(out);
    }

    fn use_threads(&mut self, threads: usize, out: &mut Vec<u8>) {
        self.catch_up(out);
        self.backlog = (threads > 1).then(|| Backlog::new(threads));
    }
}
