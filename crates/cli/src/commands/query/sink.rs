//! Takes a query's rows to their destination.

use std::fs;

use sest::{Collection, Event, EventKind, Rows, Stats};
use sest_formats::{Record, Schema};
use sest_view::{Answer, Map};

use super::bar::Bar;
use crate::console;
use crate::failure::{Failure, Result};
use crate::output::Destination;

/// How many rows were written, and what they cost.
pub type Written = (u64, Stats);

pub struct Sink<'a> {
    pub collection: &'a Collection,
    pub destination: Destination<'a>,
    pub limit: usize,
    pub bar: Option<Bar>,
    /// What the rows are drawn on, if not listed; and the query's name.
    pub map: Option<(Map, &'static str)>,
}

impl Sink<'_> {
    pub fn write<T: Record>(self, rows: Rows<'_, T>) -> Result<Written> {
        let schema = T::schema(self.collection);
        self.write_as(schema, rows)
    }

    pub fn write_as<T: Record>(self, schema: Schema, mut rows: Rows<'_, T>) -> Result<Written> {
        let Self { destination, limit, bar, map, .. } = self;
        if let Some((map, query)) = map {
            let answer = Answer::read(query, &schema, &mut rows, limit)?;
            let (count, page) = (answer.rows(), map.answer(answer).draw()?);
            drop(bar);
            destination.write_text(|out| Ok(out.write_all(page.html.as_bytes())?))?;
            page.notes.iter().for_each(console::say);
            return Ok((count, page.stats));
        }
        // Rows may reach the terminal through a pipe too, so only beside a file does the bar stay.
        let stays = bar.is_some() && (destination.file().is_some() || is_stdout_a_file());
        destination.write_rows(schema, |writer| {
            let (mut written, mut bar) = (0, bar);
            for row in rows.by_ref().take(limit) {
                bar.take_if(|_| !stays);
                writer.write(&row?)?;
                written += 1;
            }
            Ok((written, rows.stats()))
        })
    }

    pub fn count(self, mut events: Rows<'_, Event<'_>>, with_moves: bool) -> Result<Written> {
        if self.map.is_some() {
            return Err(Failure::usage("a map shows events, not counts: leave out --count"));
        }
        let mut counts = vec![(EventKind::Enter, 0_u64), (EventKind::Leave, 0)];
        counts.extend(with_moves.then_some((EventKind::Move, 0)));
        for event in events.by_ref() {
            let event = event?;
            counts.iter_mut().for_each(|(kind, count)| *count += u64::from(*kind == event.kind));
        }
        drop(self.bar);
        let schema = Schema::new(self.collection.settings().clock).column("event").column("count");
        self.destination.write_rows(schema, |writer| {
            for (kind, count) in &counts {
                writer.write_cells([kind.to_string().as_str().into(), (*count).into()])?;
            }
            Ok((counts.len() as u64, events.stats()))
        })
    }
}

fn is_stdout_a_file() -> bool {
    fs::metadata("/dev/stdout").is_ok_and(|file| file.is_file())
}
