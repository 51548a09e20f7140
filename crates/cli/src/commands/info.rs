//! `sest info`: what a file holds.

use std::io::Write;

use clap::Args;
use serde_json::{Value, json};
use sest::{Clock, Database, Method, Settings, Summary, Tick, ValueType};
use sest_formats::text::{printable, quoted};
use sest_formats::{Format, Schema, time};

use crate::args::DatabaseArgs;
use crate::console::{self, count};
use crate::failure::{Failure, Result};
use crate::output::{Destination, OutputArgs};

/// Settings, counts, extent, and bytes by page kind
#[derive(Args)]
#[command(after_help = "\
Examples:
  sest info harbour.sest
  sest info harbour.sest --format json

The answer is text unless --format says json or jsonl, or csv for a row of counts for each collection.")]
pub struct Info {
    #[command(flatten)]
    database: DatabaseArgs,
    /// Only this collection
    #[arg(long, short, value_name = "NAME")]
    collection: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

struct File {
    page_size: u32,
    bytes: u64,
    usage: Vec<(&'static str, u64)>,
    collections: Vec<Collection>,
}

struct Collection {
    name: String,
    settings: Settings,
    attributes: Vec<String>,
    types: Vec<Option<ValueType>>,
    summary: Summary,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let destination = self.output.destination(Some(&self.database.path))?;
        self.database.measure(self.database.open_to_read()?, |database| {
            let file = self.read(database)?;
            match destination.asked_format() {
                None | Some(Format::Table) => destination.write_text(|out| self.text(&file, out)),
                Some(Format::Json) => {
                    destination.write_text(|out| Ok(writeln!(out, "{:#}", file.json())?))
                }
                Some(Format::JsonLines) => {
                    destination.write_text(|out| Ok(writeln!(out, "{}", file.json())?))
                }
                Some(Format::Csv) => file.rows(destination),
                Some(other) => {
                    Err(Failure::Usage(format!("info has no {other} form: try --format json")))
                }
            }
        })
    }

    fn read(&self, database: &Database) -> Result<File> {
        let transaction = database.begin_read()?;
        let mut collections = Vec::new();
        for name in self
            .collection
            .clone()
            .map_or_else(|| transaction.collection_names(), |name| Ok(vec![name]))?
        {
            let collection = transaction.collection(&name)?;
            let (settings, attributes) = (collection.settings(), collection.columns().to_vec());
            collections.push(Collection {
                name,
                settings,
                attributes,
                types: collection.column_types()?,
                summary: collection.summary()?,
            });
        }
        let (page_size, bytes) = (database.page_size(), database.file_bytes()?);
        Ok(File { page_size, bytes, usage: transaction.usage()?, collections })
    }

    fn text(&self, file: &File, out: &mut dyn Write) -> Result<()> {
        let path = self.database.path.display().to_string();
        let reports: u64 =
            file.collections.iter().map(|collection| collection.summary.reports).sum();
        write!(
            out,
            "{}: {} in pages of {} bytes",
            printable(&path),
            console::bytes(file.bytes),
            file.page_size
        )?;
        if reports > 0 && self.collection.is_none() {
            write!(out, ", {:.1} bytes a report", file.bytes as f64 / reports as f64)?;
        }
        writeln!(out)?;
        for collection in &file.collections {
            writeln!(out, "\nCollection {}", quoted(&collection.name))?;
            console::aligned(&collection.lines()).try_for_each(|line| writeln!(out, "{line}"))?;
        }
        let total: u64 = file.usage.iter().map(|(_, bytes)| bytes).sum();
        let share = |&(kind, bytes): &(&'static str, u64)| {
            (
                kind,
                format!(
                    "{:>10}  {:>5.1}%",
                    console::bytes(bytes),
                    100.0 * bytes as f64 / total.max(1) as f64
                ),
            )
        };
        writeln!(out, "\nBytes by page kind")?;
        let shares: Vec<_> = file.usage.iter().map(share).collect();
        Ok(console::aligned(&shares).try_for_each(|line| writeln!(out, "{line}"))?)
    }
}

impl File {
    fn json(&self) -> Value {
        let by_kind: serde_json::Map<_, _> =
            self.usage.iter().map(|(kind, bytes)| ((*kind).to_owned(), (*bytes).into())).collect();
        json!({
            "page_size": self.page_size,
            "file_bytes": self.bytes,
            "bytes_by_kind": by_kind,
            "collections": self.collections.iter().map(Collection::json).collect::<Vec<_>>(),
        })
    }

    fn rows(&self, destination: Destination<'_>) -> Result<()> {
        let names = ["name", "objects", "reports", "removals", "segments", "unsealed"];
        destination.write_rows(
            names.into_iter().fold(Schema::new(Clock::Ticks), Schema::column),
            |writer| {
                for Collection { name, summary, .. } in &self.collections {
                    let counts = [
                        summary.objects,
                        summary.reports,
                        summary.removals,
                        summary.segments,
                        summary.unsealed,
                    ];
                    writer.write_cells(
                        [name.as_str().into()].into_iter().chain(counts.map(Into::into)),
                    )?;
                }
                Ok(())
            },
        )
    }
}

impl Collection {
    fn lines(&self) -> Vec<(String, String)> {
        let Self { settings, summary, attributes, types, .. } = self;
        let mut holds =
            format!("{} of {}", count(summary.reports, "report"), count(summary.objects, "object"));
        if summary.removals > 0 {
            holds += &format!(", and {}", count(summary.removals, "removal"));
        }
        let mut lines = vec![("settings", console::settings(*settings)), ("holds", holds)];
        lines.extend((summary.roads > 0).then(|| ("network", count(summary.roads, "road"))));
        if let (Some(first), Some(last)) = (summary.first, summary.last) {
            let [first, last] = [first, last].map(|tick| time::display(tick, settings.clock));
            lines.push(("period", format!("{first} to {last}")));
        }
        lines.extend(summary.extent.map(|extent| ("extent", console::bbox(extent))));
        lines.extend((!attributes.is_empty()).then(|| ("attributes", attributes.join(", "))));
        let mut lines: Vec<_> =
            lines.into_iter().map(|(label, it)| (label.to_owned(), it)).collect();
        for kind in [ValueType::Text, ValueType::Int, ValueType::Float, ValueType::Bool] {
            let own = attributes.iter().zip(types).filter(|it| *it.1 == Some(kind));
            let names: Vec<_> = own.map(|it| it.0.as_str()).collect();
            lines.extend((!names.is_empty()).then(|| (format!("  {kind}"), names.join(", "))));
        }
        let unsealed = count(summary.unsealed, "report");
        lines.push((
            "stored as".to_owned(),
            format!("{}, and {unsealed} in the head log", count(summary.segments, "segment")),
        ));
        lines
    }

    fn json(&self) -> Value {
        let Self { name, settings, summary, attributes, types } = self;
        let types = attributes
            .iter()
            .cloned()
            .zip(types.iter().map(|it| json!(it.map(|kind| kind.to_string()))));
        let time = |tick: Tick| match settings.clock {
            Clock::Utc => json!(time::display(tick, Clock::Utc).to_string()),
            _ => json!(tick),
        };
        json!({
            "name": name,
            "objects": summary.objects,
            "reports": summary.reports,
            "removals": summary.removals,
            "roads": summary.roads,
            "segments": summary.segments,
            "unsealed": summary.unsealed,
            "first": summary.first.map(time),
            "last": summary.last.map(time),
            "extent": summary.extent.map(|rect| [rect.xmin, rect.ymin, rect.xmax, rect.ymax]),
            "attributes": attributes,
            "space": settings.space.to_string(),
            "clock": settings.clock.to_string(),
            "shape": settings.shape.to_string(),
            "motion": settings.motion.to_string(),
            "max_gap_ticks": settings.max_gap,
            "decimals": settings.decimals,
            "method": settings.method.to_string(),
            "tuning": tuning(settings),
            "hold_ticks": settings.hold,
            "crs": settings.crs.map(|crs| crs.to_string()),
            "attribute_types": Value::Object(types.collect()),
        })
    }
}

/// Null stands for the method's own choice, a parameter that it lacks, or an infinite `ls`.
fn tuning(Settings { method, tuning, .. }: &Settings) -> Value {
    let (ls, li) = (*method == Method::SestLOnline).then(|| tuning.density_limits()).unzip();
    json!({
        "log_pages": tuning.log_pages,
        "level": tuning.level,
        "ls": ls,
        "li": li,
        "adjusted": tuning.adjusted,
    })
}
