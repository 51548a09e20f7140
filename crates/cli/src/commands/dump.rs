//! `sest dump`: a file as it lies on disk. It takes no lock and trusts nothing, so it works on files
//! that do not open.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use serde_json::{Map, Value, json};
use sest::Clock;
use sest::inspect::{Description, Inspector};
use sest_formats::text::printable;
use sest_formats::{Format, Schema, Writer};

use crate::console;
use crate::failure::{Failure, Result};
use crate::output::{Destination, OutputArgs};

/// Show the file's header, what each page is, one page decoded, or the log. Works on damaged files
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest dump harbour.sest
  sest dump harbour.sest --map
  sest dump harbour.sest --page 7 --hex
  sest dump harbour.sest --wal --format json")]
pub struct Dump {
    /// The database file
    #[arg(value_name = "DB")]
    database: PathBuf,
    /// Decode this page, down to its entries and events
    #[arg(long, value_name = "N")]
    page: Option<u32>,
    /// List every page's kind and owner
    #[arg(long)]
    map: bool,
    /// List the frames of the write-ahead log
    #[arg(long)]
    wal: bool,
    /// Add the raw bytes of the page, by default of the header
    #[arg(long)]
    hex: bool,
    #[command(flatten)]
    output: OutputArgs,
}

impl Dump {
    pub fn run(self) -> Result<()> {
        let destination = self.output.destination(Some(&self.database))?;
        let inspector = Inspector::open(&self.database)?;
        if self.map && self.page.is_none() && !self.wal && !self.hex {
            return map(&inspector, destination);
        }
        let mut parts = Vec::new();
        match self.page {
            Some(page) => parts.push(inspector.page(page)?.into()),
            None if self.hex || !(self.map || self.wal) => parts.push(inspector.header().into()),
            None => {}
        }
        if self.hex {
            parts.push(hex(&inspector.bytes(self.page.unwrap_or(0))?));
        }
        parts.extend(self.map.then(|| map_part(&inspector)));
        parts.extend(self.wal.then(|| inspector.wal().into()));
        match destination.asked_format() {
            None | Some(Format::Table) => destination.write_text(|out| Ok(text(&parts, out)?)),
            Some(Format::Json) => {
                let parts: Value = parts.iter().map(Part::json).collect();
                destination.write_text(|out| Ok(writeln!(out, "{parts:#}")?))
            }
            Some(other) => Err(Failure::Usage(format!(
                "only --map alone has a {other} form: try --format json"
            ))),
        }
    }
}

const MAP_COLUMNS: [&str; 3] = ["page", "kind", "owner"];

fn map(inspector: &Inspector, destination: Destination<'_>) -> Result<()> {
    destination.write_rows(schema(MAP_COLUMNS), |writer| {
        for page in inspector.map() {
            writer.write_cells([
                u64::from(page.page).into(),
                page.kind.into(),
                page.owner.as_str().into(),
            ])?;
        }
        Ok(())
    })
}

fn schema<'a>(names: impl IntoIterator<Item = &'a str>) -> Schema {
    names.into_iter().fold(Schema::new(Clock::Ticks), Schema::column)
}

/// One titled section of a dump.
struct Part {
    title: String,
    fields: Vec<(String, String)>,
    tables: Vec<Table>,
}

struct Table {
    title: String,
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl From<Description> for Part {
    fn from(description: Description) -> Self {
        let tables = description.tables.into_iter();
        let tables = tables.map(|table| Table {
            title: table.title,
            columns: table.columns,
            rows: table.rows,
        });
        Self { title: description.title, fields: description.fields, tables: tables.collect() }
    }
}

impl Part {
    fn of_table(title: &str, columns: [&str; 3], rows: Vec<Vec<String>>) -> Self {
        let table =
            Table { title: String::new(), columns: columns.map(str::to_owned).into(), rows };
        Self { title: title.to_owned(), fields: Vec::new(), tables: vec![table] }
    }

    fn json(&self) -> Value {
        let fields: Map<_, _> =
            self.fields.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
        let table = |table: &Table| json!({"title": table.title, "columns": table.columns, "rows": table.rows});
        json!({"title": self.title, "fields": fields, "tables": self.tables.iter().map(table).collect::<Value>()})
    }
}

fn map_part(inspector: &Inspector) -> Part {
    let pages = inspector.map().into_iter();
    let rows = pages.map(|page| vec![page.page.to_string(), page.kind.to_owned(), page.owner]);
    Part::of_table("Page map", MAP_COLUMNS, rows.collect())
}

/// Sixteen bytes to a line. As in `hexdump`, a `*` stands for lines that repeat the one above.
fn hex(bytes: &[u8]) -> Part {
    const LINE: usize = 16;
    let lines: Vec<_> = bytes.chunks(LINE).enumerate().collect();
    let mut rows = Vec::new();
    for run in lines.chunk_by(|a, b| a.1 == b.1) {
        let (index, line) = run[0];
        let digits: Vec<_> = line.iter().map(|byte| format!("{byte:02x}")).collect();
        let text =
            line.iter().map(|byte| if byte.is_ascii_graphic() { char::from(*byte) } else { '.' });
        rows.push(vec![format!("{:04x}", index * LINE), digits.join(" "), text.collect()]);
        rows.extend((run.len() > 1).then(|| vec!["*".to_owned(), String::new(), String::new()]));
    }
    Part::of_table("Bytes", ["offset", "hex", "text"], rows)
}

fn text(parts: &[Part], out: &mut dyn Write) -> io::Result<()> {
    for (index, part) in parts.iter().enumerate() {
        writeln!(out, "{}{}", if index > 0 { "\n" } else { "" }, printable(&part.title))?;
        console::aligned(&part.fields).try_for_each(|line| writeln!(out, "{line}"))?;
        for table in &part.tables {
            if !table.title.is_empty() {
                writeln!(out, "\n{}", printable(&table.title))?;
            }
            let mut writer = Writer::new(
                &mut *out,
                Format::Table,
                schema(table.columns.iter().map(String::as_str)),
            );
            for row in &table.rows {
                writer.write_cells(row.iter().map(|cell| cell.as_str().into()))?;
            }
            writer.finish()?;
        }
    }
    Ok(())
}
