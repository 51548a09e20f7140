//! The questions of `sest-questions`. Each opens the file read-only and streams its answer.

mod bar;
mod delete;
mod subcommand;

use std::fs;
use std::io::{self, IsTerminal};
use std::marker::PhantomData;
use std::path::Path;
use std::time::Instant;

use clap::Args;
use sest::Stats;
use sest_formats::Format;
use sest_formats::text::quoted;
use sest_questions::{Arguments, Merge, Question};
use sest_view::Map;

use self::bar::Bar;
use self::delete::{DeleteArgs, delete_rows};
pub use self::subcommand::{AtTheTop, UnderRoads};
use crate::args::{CollectionArgs, MapArgs, PartnerArgs};
use crate::failure::{Failure, Result};
use crate::output::{Destination, OutputArgs};
use crate::stats::Cost;
use crate::{console, hints};

/// One of the questions whose commands lie below `P`, with its flags.
pub struct Query<P> {
    question: &'static Question,
    arguments: Arguments,
    partners: PartnerArgs,
    deletion: DeleteArgs,
    common: Common,
    parent: PhantomData<P>,
}

#[derive(Args)]
#[command(next_help_heading = None)]
struct Common {
    #[command(flatten)]
    source: CollectionArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Stop after this many rows
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    #[command(flatten)]
    map: MapArgs,
}

pub struct Answer {
    pub rows: u64,
    is_cut: bool,
    pub cost: Cost,
    /// Why it may be empty, if someone is looking.
    hints: Vec<String>,
}

struct Written {
    rows: u64,
    /// There are more, which a terminal was spared.
    is_cut: bool,
    stats: Stats,
}

/// A terminal gets so many rows, unless a limit or a format is asked for.
const TERMINAL_ROWS: u64 = 200;
/// A short answer is printed as it comes.
const ROWS_ON_ONE_THREAD: u64 = 4096;

type Prepared<'a> = sest_questions::Query<'a>;

impl<P> Query<P> {
    pub fn run(&self) -> Result<()> {
        let Common { source, output, map, .. } = &self.common;
        map.check(output.page())?;
        if self.deletion.delete {
            return delete_rows(self.question, &self.arguments, source);
        }
        let sparing = |database: &Path| match output.page() {
            Some(page) => Destination::page(page, database),
            None => output.destination(Some(database)),
        };
        // That database must not be overwritten either.
        self.partners.file.as_deref().map(sparing).transpose()?;
        let destination = sparing(&source.database.path)?;
        let (is_terminal, file) = (destination.is_terminal(), destination.file());
        let answer = self.answer(destination)?;
        let rows = console::count(answer.rows, "row");
        match file {
            Some(file) => console::say(format_args!("Wrote {rows} to {}.", file.display())),
            None if answer.is_cut => console::say(format_args!(
                "These are the first {rows}. For more, say --limit N or --output FILE, or pipe the answer."
            )),
            None if is_terminal => console::say(rows),
            None => {}
        }
        answer.hints.iter().for_each(console::say);
        if source.database.stats {
            answer.cost.print();
        }
        Ok(())
    }

    pub fn answer(&self, destination: Destination<'_>) -> Result<Answer> {
        let Common { source, output, .. } = &self.common;
        let transaction = source.database.open_to_read()?.begin_read()?;
        let mut collection =
            transaction.collection(&source.existing(transaction.collection_names()?)?)?;
        let partners = self.partners.open(&source.database, &transaction, &collection)?;
        let (bar, is_a_map) = (Bar::watch(&mut collection), output.page().is_some());
        if is_a_map && partners.is_some() {
            return Err(Failure::usage("a map shows one collection, not two"));
        }
        let collection = if is_a_map { collection.traced() } else { collection };

        let start = Instant::now();
        let request =
            self.question.request(self.arguments.clone(), &collection, partners.as_ref())?;
        let query = request.query()?;
        let focus = query.focus().clone();
        if let Some(id) = focus.subject.as_deref().filter(|id| !collection.contains(id)) {
            console::say(format_args!("There is no object {} in this collection.", quoted(id)));
        }
        let write = if is_a_map { Self::draw } else { Self::list };
        let Written { rows, is_cut, stats } = write(self, query, destination, bar)?;
        let open_pages_read = request.collections().map(|it| it.open_stats().pages_read()).sum();
        let cost = Cost { stats, elapsed: start.elapsed(), open_pages_read };
        let hints = (rows == 0 && io::stderr().is_terminal())
            .then(|| hints::why_empty(&collection, &focus.regions, focus.period));
        Ok(Answer { rows, is_cut, cost, hints: hints.transpose()?.unwrap_or_default() })
    }

    fn limit(&self, query: &Prepared<'_>) -> Result<usize> {
        if self.common.limit.is_some() && query.sharding().merge == Merge::Sum {
            return Err(Failure::usage("--limit does not go with counting"));
        }
        Ok(self.common.limit.unwrap_or(usize::MAX))
    }

    fn draw(&self, query: Prepared<'_>, to: Destination<'_>, bar: Option<Bar>) -> Result<Written> {
        let (title, limit) = (self.common.source.title(query.collection()), self.limit(&query)?);
        let name = self.question.command.split(' ').next().unwrap_or_default();
        let looks = self.common.map.looks(query.collection().settings().space)?;
        let map = looks(Map::of_query(name, query, limit)?.title(title));
        let page = map.draw().map_err(MapArgs::blame)?;
        drop(bar);
        to.write_text(|out| Ok(out.write_all(page.html.as_bytes())?))?;
        page.notes.iter().for_each(console::say);
        Ok(Written { rows: page.rows, is_cut: false, stats: page.stats })
    }

    fn list(&self, query: Prepared<'_>, to: Destination<'_>, bar: Option<Bar>) -> Result<Written> {
        let query = if to.asked_format() == Some(Format::Parquet) { query.typed()? } else { query };
        let has_geometry = matches!(to.asked_format(), Some(Format::GeoJson | Format::Parquet));
        let query = if has_geometry { query.with_outlines() } else { query };
        let cuts = to.is_terminal() && to.asked_format().is_none() && self.common.limit.is_none();
        let limit = if cuts { TERMINAL_ROWS } else { self.limit(&query)? as u64 };
        let (schema, to) = (query.schema().clone(), to.in_zone(self.arguments.zone()?));
        let mut answer = query.run()?;
        // Rows may reach the terminal through a pipe too, so only beside a file does the bar stay.
        let stays = bar.is_some() && (to.file().is_some() || is_stdout_a_file());
        to.write_rows(schema, |writer| {
            let (mut written, mut bar) = (0, bar);
            while written < limit
                && let Some(cells) = answer.next_row()?
            {
                bar.take_if(|_| !stays);
                if written == ROWS_ON_ONE_THREAD {
                    writer.use_threads(self.common.source.database.threads());
                }
                writer.write_cells(cells)?;
                written += 1;
            }
            let is_cut = cuts && written == limit && answer.next_row()?.is_some();
            Ok(Written { rows: written, is_cut, stats: answer.stats() })
        })
    }
}

fn is_stdout_a_file() -> bool {
    fs::metadata("/dev/stdout").is_ok_and(|file| file.is_file())
}
