//! Reads a feed's lines, a lot at a time.
//!
//! The readers take whole files. So each lot is read as one: the feed's *prelude*, which is its lines
//! up to the first good row, and then the new lines. If that fails, each half of them is tried by
//! itself, down to the line that is to blame.

use std::sync::Arc;

use sest::{Settings, limits};

use crate::error::{FileError, refuse};
use crate::guess::{self, Plan};
use crate::import::FileSummary;
use crate::import::batch::{Batch, FileInfo};
use crate::import::convert::Converter;
use crate::import::reader::{attribute_names, require_id};
use crate::read::{Content, Label, Row, Source};
use crate::{BadRow, ImportOptions};

pub(super) struct Reading<'a> {
    converter: Converter<'a>,
    options: ImportOptions,
    file: Arc<FileInfo>,
    prelude: Vec<u8>,
    /// How many lines of the feed have been dealt with.
    lines: u64,
    /// How many columns the feed may come to have.
    most_columns: usize,
}

pub(super) fn lines_of(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|byte| *byte == b'\n')
}

fn count_lines(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

impl<'a> Reading<'a> {
    /// None if `text` has no row with a position. `existing` are the collection's settings and the
    /// count of its columns.
    pub fn plan(
        text: &[u8],
        label: &'a Label,
        options: &ImportOptions,
        existing: Option<(Settings, usize)>,
    ) -> Result<Option<Self>, FileError> {
        let content = &mut Content::of_text(text.to_vec());
        let Some(plan) = Plan::make(content, options, existing.map(|it| it.0))? else {
            return Ok(None);
        };
        require_id(&plan, label)?;
        let (name, attributes) = (label.name.clone(), attribute_names(&plan, &[]));
        let file =
            Arc::new(FileInfo { name, line_unit: "line", settings: plan.settings, attributes });
        let mut converter = Converter::new(label, plan, existing.is_some());
        let Some(line) = first_good_line(content, &mut converter, &file, options)? else {
            return Ok(None);
        };
        let prelude: Vec<_> = lines_of(text).take(line as usize).flatten().copied().collect();
        let most_columns = limits::COLUMNS.saturating_sub(existing.map_or(0, |it| it.1));
        let mut reading =
            Self { converter, options: options.clone(), file, prelude, lines: 0, most_columns };
        match reading.try_lot(&[], 0) {
            Ok(_) => Ok(Some(reading)),
            Err(_) => refuse(crate::read::NOT_IN_LINES),
        }
    }

    pub fn settings(&self) -> Settings {
        self.file.settings
    }

    pub fn attributes(&self) -> &[String] {
        &self.file.attributes
    }

    pub fn describe(&self, summary: &mut FileSummary) {
        summary.describe(self.converter.label, &self.converter.plan, self.attributes(), Vec::new());
    }

    /// Reads the lines that it was planned by from `start` on, and those before as bad ones.
    pub fn begin(&mut self, text: &[u8], start: usize, summary: &mut FileSummary) -> Vec<Batch> {
        self.describe(summary);
        lines_of(&text[..start])
            .for_each(|_| self.skip_line("the line is not like those after it".into(), summary));
        let mut batches = Vec::new();
        if let Ok((own, counts)) = self.try_lot(&[], 0) {
            batches.extend(own);
            summary.absorb(counts);
        }
        self.lines += count_lines(&self.prelude);
        batches.extend(self.read(&text[start + self.prelude.len()..], summary));
        batches
    }

    pub fn read(&mut self, text: &[u8], summary: &mut FileSummary) -> Vec<Batch> {
        let (mut batches, mut lots) = (Vec::new(), vec![text]);
        while let Some(lot) = lots.pop() {
            let lines = count_lines(lot);
            match self.try_lot(lot, count_lines(&self.prelude)) {
                Ok((own, counts)) => {
                    batches.extend(own);
                    summary.absorb(counts);
                    self.lines += lines;
                }
                Err(_) if lines > 1 => {
                    let (first, rest) =
                        lot.split_at(lines_of(lot).take(lines as usize / 2).map(<[u8]>::len).sum());
                    lots.extend([rest, first]);
                }
                Err(_) => self.skip_line("the line cannot be read".into(), summary),
            }
        }
        summary.attributes.clone_from(&self.file.attributes);
        batches
    }

    fn skip_line(&mut self, reason: String, summary: &mut FileSummary) {
        self.lines += 1;
        summary.rows += 1;
        summary.skip(BadRow {
            file: self.file.name.clone(),
            line: self.lines,
            cell: None,
            reason,
            unit: "line",
        });
    }

    /// Reads the prelude and `text`, and keeps the rows after the first `known` lines.
    fn try_lot(&mut self, text: &[u8], known: u64) -> Result<(Vec<Batch>, FileSummary), FileError> {
        let (content, options) =
            (&mut Content::of_text([&self.prelude, text].concat()), self.options.clone());
        self.convert(&mut *guess::open(content, &options)?, known)
    }

    /// Converts the rows after the first `known` lines.
    pub fn convert(
        &mut self,
        source: &mut dyn Source,
        known: u64,
    ) -> Result<(Vec<Batch>, FileSummary), FileError> {
        let mut row = Row::default();
        let (mut batches, mut counts, mut places) =
            (Vec::<Batch>::new(), FileSummary::default(), Vec::new());
        while source.read(&mut row)? {
            let Some(line) = row.line.checked_sub(known).filter(|&line| line > 0) else { continue };
            row.line = self.lines + line;
            self.align(&mut row, source.columns(), &mut places);
            if batches.last().is_none_or(|it| it.is_full() || !Arc::ptr_eq(&it.file, &self.file)) {
                batches.push(Batch::new(self.file.clone()));
            }
            let last = batches.len() - 1;
            if let Err(bad) = self.converter.convert(&row, &mut batches[last], &mut counts) {
                counts.skip(*bad);
            }
        }
        batches.last_mut().into_iter().for_each(|last| self.converter.finish(last, &mut counts));
        batches.retain(|batch| batch.len() > 0);
        Ok((batches, counts))
    }

    /// Where rows name their own cells, each lot has its columns in an order of its own. `places` are
    /// theirs in the plan, as far as they are known.
    fn align(&mut self, row: &mut Row, names: &[String], places: &mut Vec<Option<usize>>) {
        if !self.converter.plan.declared.is_open_ended {
            return;
        }
        for (at, name) in names.iter().enumerate().skip(places.len()) {
            let planned = &self.converter.plan.columns.names;
            places.push(
                (planned.get(at) == Some(name))
                    .then_some(at)
                    .or_else(|| planned.iter().position(|it| it == name)),
            );
        }
        let time =
            places.iter().position(|&it| it == Some(self.converter.plan.columns.time.first()));
        // A line that is no report brings no columns.
        let is_report = row.flaw.is_none() && time.is_some_and(|time| !row.cell(time).is_empty());
        for (at, place) in
            places.iter_mut().enumerate().filter(|(_, place)| is_report && place.is_none())
        {
            if !row.cell(at).is_empty() {
                *place = self.admit(&names[at]);
                place.is_none().then(|| {
                    row.spoil(None, "the row has a column that the collection has no room for")
                });
            }
        }
        row.rearrange(places);
    }

    fn admit(&mut self, name: &str) -> Option<usize> {
        let plan = &mut self.converter.plan;
        // Its name may need a suffix.
        (plan.columns.names.len() < self.most_columns && name.len() + 8 <= limits::NAME_BYTES)
            .then_some(())?;
        plan.columns.admit(&[&plan.columns.names[..], &[name.to_owned()]].concat(), &self.options);
        let attributes = attribute_names(plan, &self.file.attributes);
        self.file = Arc::new(FileInfo { attributes, ..FileInfo::clone(&self.file) });
        Some(plan.columns.names.len() - 1)
    }
}

fn first_good_line(
    content: &mut Content<'_>,
    converter: &mut Converter<'_>,
    file: &Arc<FileInfo>,
    options: &ImportOptions,
) -> Result<Option<u64>, FileError> {
    let (mut source, mut row) = (guess::open(content, options)?, Row::default());
    let (mut scratch, mut first_bad) = (Batch::new(file.clone()), None);
    while source.read(&mut row)? {
        match converter.convert(&row, &mut scratch, &mut FileSummary::default()) {
            Ok(()) if scratch.len() > 0 => return Ok(Some(row.line)),
            Ok(()) => {}
            Err(bad) => first_bad = first_bad.or(Some(bad)),
        }
    }
    first_bad.map_or(Ok(None), |bad| {
        refuse(format!("has no row that can be stored. The first bad one is {bad}"))
    })
}
