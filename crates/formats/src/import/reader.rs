//! The reading thread: plans each file, then sends its rows as batches.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::mpsc::SyncSender;
use std::thread;

use sest::Settings;

use super::FileSummary;
use super::batch::{Batch, FileInfo};
use super::convert::Converter;
use crate::error::{FileError, refuse};
use crate::guess::{self, ON_ROAD, Plan};
use crate::read::{Content, Label, Opened, Row, Source};
use crate::text::free_name;
use crate::write::shape_names;
use crate::{Error, ImportOptions, Input, Result};

pub(super) enum Message {
    Batch(Batch),
    EndOfFile(FileSummary),
}

pub(super) struct Reader {
    options: ImportOptions,
    /// The collection's. For a new one, the first file that has a report decides them.
    settings: Option<Settings>,
    /// Whether the collection was there before the import.
    is_old: bool,
    progress: Arc<AtomicU64>,
    /// The last thing sent is `Ok(None)` or an error, so a panic cannot pass for the end.
    sender: SyncSender<Result<Option<Message>>>,
}

impl Reader {
    pub fn new(
        options: ImportOptions,
        settings: Option<Settings>,
        progress: Arc<AtomicU64>,
        sender: SyncSender<Result<Option<Message>>>,
    ) -> Self {
        Self { options, settings, is_old: settings.is_some(), progress, sender }
    }

    pub fn spawn(mut self, inputs: Vec<Input>) -> Result<()> {
        let read_all = move || {
            let outcome = inputs.into_iter().try_for_each(|input| {
                input.open(self.progress.clone(), &mut |file| self.read_file(file))
            });
            // If nobody listens, the import has ended already.
            let _ = self.sender.send(outcome.map(|()| None));
        };
        match thread::Builder::new().name("sest-import".to_owned()).spawn(read_all) {
            Ok(_) => Ok(()),
            Err(error) => Err(FileError::Io(error).in_file("the input")),
        }
    }

    fn read_file(&mut self, file: Opened<'_>) -> Result<()> {
        let Opened { mut label, mut content } = file;
        let notes = std::mem::take(&mut label.notes);
        let options = self.options.clone();
        let in_file = |error: FileError| error.in_file(&label.name);
        let mut summary = FileSummary::new(&label.name, notes);
        let Some(plan) = self.plan(&mut content, &label, &mut summary).map_err(in_file)? else {
            return self.send(Message::EndOfFile(summary));
        };
        content.begin_last_pass();
        let mut source = guess::open(&mut content, &options).map_err(in_file)?;

        let mut batch = Batch::new(Arc::new(FileInfo {
            name: label.name.clone(),
            line_unit: plan.line_unit(),
            settings: plan.settings,
            attributes: attribute_names(&plan, &[]),
        }));
        let mut converter = Converter::new(&label, plan, self.is_old);
        let outcome = self.read_rows(&mut *source, &mut converter, &mut batch, &mut summary);
        // Also before an error, so that of two bad rows the first is reported.
        self.flush(&mut batch)?;
        outcome?;
        converter.plan.check_end(source.declared(), &options).map_err(in_file)?;
        summary.describe(&label, &converter.plan, &batch.file.attributes, source.notes());
        self.send(Message::EndOfFile(summary))
    }

    /// None for a file with nothing in it, and for a sheet that is about something else.
    fn plan(
        &self,
        content: &mut Content<'_>,
        label: &Label,
        summary: &mut FileSummary,
    ) -> Result<Option<Plan>, FileError> {
        let options = &self.options;
        if label.is_optional
            && !guess::recogniser(options)(guess::open(content, options)?.columns()).has_position
        {
            summary.notes.push(format!(
                "passed over {}, which has no columns that are known as a position",
                label.name
            ));
            return Ok(None);
        }
        let Some(plan) = Plan::make(content, options, self.settings)? else { return Ok(None) };
        require_id(&plan, label)?;
        // A collection that exists has been fed so before.
        if plan.may_have_row_numbers() && !self.is_old {
            plan.refuse_row_numbers(&mut *guess::open(content, options)?)?;
        }
        Ok(Some(plan))
    }

    fn read_rows(
        &mut self,
        source: &mut dyn Source,
        converter: &mut Converter<'_>,
        batch: &mut Batch,
        summary: &mut FileSummary,
    ) -> Result<()> {
        let mut row = Row::default();
        row.unprinted = converter.unprinted();
        while source.read(&mut row).map_err(|error| error.in_file(&summary.name))? {
            if row.cells().len() > converter.plan.columns.names.len() {
                self.admit(source.columns(), &mut converter.plan, batch)?;
            }
            if let Err(bad) = converter.convert(&row, batch, summary) {
                summary.skip_or_fail(*bad, self.options.skip_bad_rows)?;
            } else if batch.is_full() {
                self.flush(batch)?;
            }
        }
        converter.finish(batch, summary);
        Ok(())
    }

    /// Starts a new batch if the file has gained attributes.
    #[cold]
    fn admit(&mut self, names: &[String], plan: &mut Plan, batch: &mut Batch) -> Result<()> {
        plan.columns.admit(names, &self.options);
        if plan.columns.attributes.len() > batch.file.attributes.len() {
            self.flush(batch)?;
            let attributes = attribute_names(plan, &batch.file.attributes);
            *batch = Batch::new(Arc::new(FileInfo { attributes, ..FileInfo::clone(&batch.file) }));
        }
        Ok(())
    }

    fn flush(&mut self, batch: &mut Batch) -> Result<()> {
        if batch.len() == 0 {
            return Ok(());
        }
        self.settings = Some(batch.file.settings);
        let empty = Batch::new(batch.file.clone());
        self.send(Message::Batch(std::mem::replace(batch, empty)))
    }

    fn send(&self, message: Message) -> Result<()> {
        self.sender.send(Ok(Some(message))).map_err(|_| Error::Engine(sest::Error::Cancelled))
    }
}

pub(super) fn require_id(plan: &Plan, label: &Label) -> Result<(), FileError> {
    if plan.columns.ids.column.is_none() && label.id.is_empty() {
        return refuse("has no name to take an id from: import it as a file, or say --id COLUMN");
    }
    Ok(())
}

/// The attributes' names in the collection: no two alike, and none like an output column. The first
/// ones may have been `given` already.
pub(super) fn attribute_names(plan: &Plan, given: &[String]) -> Vec<String> {
    let shape = shape_names(plan.settings.space, plan.settings.shape);
    let on_road = ON_ROAD.iter().filter(|_| plan.settings.shape == sest::ShapeKind::OnRoad);
    let output = ["id", "time", "removed"].iter().chain(shape).chain(on_road).copied();
    let mut taken: HashSet<String> =
        output.chain(given.iter().map(String::as_str)).map(str::to_lowercase).collect();
    let written = || plan.columns.attributes.iter().map(|it| &plan.columns.names[it.column]);
    let originals: HashSet<_> = written().map(|name| name.to_lowercase()).collect();
    let new = written().skip(given.len()).map(|name| {
        let free = free_name(name, |candidate| {
            let key = candidate.to_lowercase();
            taken.contains(&key) || candidate != name && originals.contains(&key)
        });
        taken.insert(free.to_lowercase());
        free
    });
    given.iter().cloned().chain(new).collect()
}
