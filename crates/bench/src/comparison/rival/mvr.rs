//! libspatialindex's MVR-tree, through a small C++ program, so that the benchmark needs neither
//! the library to build nor `unsafe` to call it. `mvr.cpp` describes what passes between them.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::process::Command;
use std::str::Lines;

use anyhow::{Context, Result};
use sest_workload::{Report, Thesis};
use tempfile::TempDir;

use super::plan;
use crate::comparison::query::{Answer, Query, Run};
use crate::process::output;

const SOURCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/comparison/rival/mvr.cpp");

pub struct Driver {
    folder: TempDir,
}

impl Driver {
    /// None if there is no compiler or no library. Any other failure is an error.
    pub fn compile() -> Result<Option<Self>> {
        let probe = ["-E", "-include", "spatialindex/SpatialIndex.h", "-xc++", "-"];
        if output(Command::new("c++").args(probe)).is_err() {
            return Ok(None);
        }
        let folder = tempfile::tempdir()?;
        let arguments = ["-std=c++17", "-O1", SOURCE, "-lspatialindex", "-o"];
        output(Command::new("c++").args(arguments).arg(folder.path().join("mvr")))?;
        Ok(Some(Self { folder }))
    }

    /// Each node counts as one page, whatever its bytes in the library.
    pub fn run(&self, thesis: Thesis, capacity: usize, queries: &[Query]) -> Result<Run> {
        let [program, input] = ["mvr", "input"].map(|name| self.folder.path().join(name));
        write_input(BufWriter::new(File::create(&input)?), thesis, capacity, queries)?;
        let text = output(Command::new(program).stdin(File::open(input)?))?;
        let mut lines = text.lines();
        let pages = line(&mut lines)?.parse()?;
        let answers = queries.iter().map(|query| read_answer(&mut lines, query));
        let answers = answers.collect::<Result<_>>()?;
        Ok(Run { name: format!("MVR-tree, {capacity}"), pages, index_pages: pages, answers })
    }
}

fn write_input(
    mut to: impl Write,
    thesis: Thesis,
    capacity: usize,
    queries: &[Query],
) -> Result<()> {
    writeln!(to, "{capacity} {}", thesis.report_count())?;
    for Report { object, time, x, y } in thesis.reports() {
        writeln!(to, "{object} {time} {x} {y}")?;
    }
    for query in queries {
        let ([xmin, ymin, xmax, ymax], spans) = plan(query)?;
        writeln!(to, "{xmin} {ymin} {xmax} {ymax} {}", spans.len())?;
        spans.iter().try_for_each(|[first, last]| writeln!(to, "{first} {last}"))?;
    }
    Ok(to.flush()?)
}

fn read_answer(lines: &mut Lines<'_>, query: &Query) -> Result<Answer> {
    let (reads, mut found) = (line(lines)?.parse()?, Vec::new());
    for _ in plan(query)?.1 {
        found.push(line(lines)?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?);
    }
    Ok(Answer::of_plan(found, reads))
}

fn line<'a>(lines: &mut Lines<'a>) -> Result<&'a str> {
    lines.next().context("the MVR-tree's output is cut short")
}
