//! Where an answer goes, and in which format.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use sest_formats::time::Zone;
use sest_formats::{Format, Schema, Terminal, Writer};

use crate::args::one_of;
use crate::failure::{Failure, Result};
use crate::replace::Replacement;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// By default a table on a terminal, and CSV when piped
    #[arg(long, value_parser = one_of(Format::ALL))]
    format: Option<Format>,
    /// Write to a file, in the format of its extension. A query draws a map into FILE.html
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// In CSV, put no ' before text that a spreadsheet would run
    #[arg(long)]
    verbatim: bool,
}

impl OutputArgs {
    /// The file, if it is named like a web page and no format is asked for.
    pub fn page(&self) -> Option<&Path> {
        let is_html = |end: &OsStr| ["html", "htm"].iter().any(|it| end.eq_ignore_ascii_case(it));
        let path = self.output.as_deref().filter(|_| self.format.is_none());
        path.filter(|path| path.extension().is_some_and(is_html))
    }

    /// `database` is the file that the output must not overwrite.
    pub fn destination(&self, database: Option<&Path>) -> Result<Destination<'_>> {
        let Some(path) = self.output.as_deref().filter(|path| *path != Path::new("-")) else {
            return Ok(Destination {
                target: Target::Stdout,
                format: self.format,
                verbatim: self.verbatim,
                zone: Zone::default(),
            });
        };
        database.map_or(Ok(()), |database| spare(database, path))?;
        let format = self.format.or_else(|| Format::of_path(path));
        if format.is_none() && path.extension().is_some() {
            let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
            return Err(Failure::Usage(format!(
                "the extension of {} is not a known format: say --format with one of {}",
                path.display(),
                names.join(", ")
            )));
        }
        Ok(Destination {
            target: Target::File(path),
            format,
            verbatim: self.verbatim,
            zone: Zone::default(),
        })
    }
}

/// Refuses an output that leads to a database or to its log.
fn spare(database: &Path, output: &Path) -> Result<()> {
    let Ok(database) = database.canonicalize() else { return Ok(()) };
    if [sest::wal_path(&database), database].iter().any(|part| is_same_file(output, part)) {
        let output = output.display();
        return Err(Failure::Usage(format!("{output} is the database: name another --output")));
    }
    Ok(())
}

/// A terminal that does not know its width cuts nothing.
fn terminal_width() -> usize {
    let measured =
        terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| usize::from(width.0));
    let stated = || std::env::var("COLUMNS").ok()?.parse().ok().filter(|&width| width > 0);
    measured.or_else(stated).unwrap_or(u16::MAX.into())
}

fn is_a_database(path: &Path) -> bool {
    let mut start = [0; 5];
    let read = |mut file: File| file.read_exact(&mut start);
    path.is_file() && File::open(path).and_then(read).is_ok() && start == *b"SEST\0"
}

#[cfg(unix)]
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

#[cfg(not(unix))]
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// A file is made or replaced only once the whole answer is written.
pub struct Destination<'a> {
    target: Target<'a>,
    format: Option<Format>,
    verbatim: bool,
    /// That of the times in a table on a terminal.
    zone: Zone,
}

enum Target<'a> {
    Stdout,
    File(&'a Path),
    Memory(&'a mut Vec<u8>),
}

pub type RowWriter<'a> = Writer<&'a mut dyn Write>;

impl<'a> Destination<'a> {
    pub fn stdout() -> Self {
        Self { target: Target::Stdout, format: None, verbatim: false, zone: Zone::default() }
    }

    /// A file, or else standard output, for text of one form.
    pub fn text(file: Option<&'a Path>) -> Self {
        Self { target: file.map_or(Target::Stdout, Target::File), ..Self::stdout() }
    }

    /// For a map of `database`.
    pub fn page(path: &'a Path, database: &Path) -> Result<Self> {
        spare(database, path)
            .map(|()| Self::text(Some(path).filter(|path| *path != Path::new("-"))))
    }

    pub fn memory(bytes: &'a mut Vec<u8>, format: Format) -> Self {
        Self {
            target: Target::Memory(bytes),
            format: Some(format),
            verbatim: false,
            zone: Zone::default(),
        }
    }

    pub fn in_format(self, format: Option<Format>) -> Self {
        Self { format, ..self }
    }

    pub fn in_zone(self, zone: Zone) -> Self {
        Self { zone, ..self }
    }

    /// The format that the user asked for, by name or by extension.
    pub fn asked_format(&self) -> Option<Format> {
        self.format
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.target, Target::Stdout) && io::stdout().is_terminal()
    }

    pub fn file(&self) -> Option<&'a Path> {
        if let Target::File(path) = self.target { Some(path) } else { None }
    }

    pub fn write_rows<T>(
        self,
        schema: Schema,
        rows: impl FnOnce(&mut RowWriter<'_>) -> Result<T>,
    ) -> Result<T> {
        let format =
            self.format.unwrap_or(if self.is_terminal() { Format::Table } else { Format::Csv });
        format.check(&schema).map_err(Failure::usage)?;
        if format == Format::Parquet && self.is_terminal() {
            return Err(Failure::usage("parquet is not for a terminal: say --output FILE"));
        }
        let (verbatim, is_for_people) =
            (self.verbatim, format == Format::Table && self.is_terminal());
        let terminal =
            is_for_people.then(|| Terminal::new(terminal_width()).with_zone(self.zone.clone()));
        self.write_text(|out| {
            let mut writer = match terminal {
                Some(terminal) => Writer::for_terminal(out, schema, terminal),
                None if verbatim => Writer::verbatim(out, format, schema),
                None => Writer::new(out, format, schema),
            };
            let outcome = rows(&mut writer)?;
            writer.finish()?;
            Ok(outcome)
        })
    }

    pub fn write_text<T>(self, text: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::new(out);
            let outcome = text(&mut out)?;
            out.flush()?;
            Ok(outcome)
        };
        match self.target {
            Target::Stdout => buffered(&mut io::stdout().lock()),
            Target::Memory(bytes) => buffered(bytes),
            Target::File(path) => {
                let failed =
                    |error| Failure::Failed(format!("cannot write {}: {error}", path.display()));
                if is_a_database(path) {
                    return Err(failed(io::Error::other("it is a database, or the log of one")));
                }
                let mut file = Replacement::begin(path).map_err(failed)?;
                let outcome = buffered(file.writer())?;
                file.finish().map_err(failed)?;
                Ok(outcome)
            }
        }
    }
}
