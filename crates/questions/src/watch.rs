//! The question that never ends: its parameters, its columns, and the file of its cursor.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use atomic_write_file::AtomicWriteFile;
use sest::{Alert, AlertKind, Collection, Database, Settings, Value, Watch, Watcher};
use sest_formats::{Cell, Schema};

use crate::arguments::Arguments;
use crate::error::{Error, Result};
use crate::parameter::{Group, Kind, MIN_DWELL, Parameter, SHOW, START, TIMEZONE, WHERE};
use crate::shown::picked;

const SILENT: Parameter = Parameter::new("silent", "--silent", Kind::Duration)
    .help("Also tell `silent` when an object that is inside has not reported for this long");
const WITHIN: Parameter = Parameter::new("within", "--within", Kind::Distance).help(
    "Also tell `meet` and `part` when two objects inside come this close. It adds the column other",
);
const FROM: Parameter = START
    .help("Start with the events of this instant [default: those that the next commit settles]");
const LASTING: Parameter = MIN_DWELL.help(
    "Tell a visit or a meeting only once it has lasted this long: 90s, 10m, or a number of ticks",
);

/// The cursor is saved no more often than this, and takes at most a tenth of the time.
const BETWEEN_SAVES: Duration = Duration::from_millis(250);

/// A [`Watcher`] whose alerts are rows, and which keeps its cursor in a file.
#[derive(Debug)]
pub struct Watching {
    database: Arc<Database>,
    collection: String,
    watcher: Watcher,
    schema: Schema,
    shown: Vec<String>,
    /// The ticks from a report to its silence, whose attributes are that report's.
    silence: u64,
    /// Whether the rows have the columns `zone` and `other`.
    has: [bool; 2],
    cursor: Option<CursorFile>,
    /// The last that it gave, until the next is asked for.
    latest: Option<Alert>,
    /// How many it has given.
    told: u64,
}

#[derive(Debug)]
struct CursorFile {
    path: PathBuf,
    /// The commit and the count of alerts at which it was saved.
    saved: (u64, u64),
    due: Instant,
}

impl Watching {
    /// Its parameters.
    pub const GROUPS: &[Group] = &[
        Group::of(&[LASTING, SILENT, WITHIN, FROM, TIMEZONE]),
        Group::PLACES,
        Group::ZONE_NAME,
        Group::SELECTION,
        Group::SHOW,
    ];

    /// Starts watching, or if the file `cursor` has one, goes on from there.
    ///
    /// # Errors
    /// [`Error::Usage`] if the arguments make no sense, [`Error::File`] if the cursor cannot be read
    /// or written or is refused, or the engine's.
    pub fn new(
        database: Arc<Database>,
        name: &str,
        arguments: &Arguments,
        cursor: Option<&Path>,
    ) -> Result<Self> {
        arguments.check(Self::GROUPS)?;
        let collection = database.begin_read()?.collection(name)?;
        let (watch, has_zones) = watch(arguments, &collection)?;
        let column = |name| collection.find_column(name).map(|at| collection.columns()[at].clone());
        let shown: sest::Result<Vec<_>> = arguments.list(&SHOW).map(column).collect();
        let (shown, has) = (
            shown.map_err(|error| arguments.blaming(&SHOW, error))?,
            [has_zones, arguments.has(&WITHIN)],
        );
        let optional =
            ["zone", "other"].into_iter().zip(has).filter_map(|(name, has)| has.then_some(name));
        let names = ["id", "time", "event"]
            .into_iter()
            .chain(optional)
            .chain(shown.iter().map(String::as_str));
        let schema = names.fold(Schema::new(collection.settings().clock), Schema::column);
        let silence =
            arguments.if_given(&SILENT, |it| arguments.duration(it, schema.clock()))?.unwrap_or(0);
        drop(collection);
        let watcher = start(&database, name, &watch, cursor)?;
        let cursor =
            cursor.map(|path| CursorFile { path: path.into(), saved: (0, 0), due: Instant::now() });
        let collection = name.to_owned();
        let mut watching = Self {
            database,
            collection,
            watcher,
            schema,
            shown,
            silence,
            has,
            cursor,
            latest: None,
            told: 0,
        };
        // Were it killed before its first save, it would start anew at a later commit.
        watching.save().map(|()| watching)
    }

    /// The rows' columns.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Gives `take` the next row, unless none is settled within `timeout`. The row before counts as
    /// dealt with from now on. No snapshot is held while `take` runs.
    ///
    /// # Errors
    /// [`Error::File`] if the cursor cannot be saved, or the engine's.
    pub fn next_row<T>(
        &mut self,
        timeout: Duration,
        take: impl FnOnce(Vec<Cell<'_>>) -> T,
    ) -> Result<Option<T>> {
        self.latest = None;
        let state = (self.watcher.commit_number(), self.told);
        if self
            .cursor
            .as_ref()
            .is_some_and(|file| file.saved != state && file.due <= Instant::now())
        {
            self.save()?;
        }
        self.latest = self.watcher.next_within(timeout)?;
        let Some(alert) = &self.latest else { return Ok(None) };
        self.told += 1;
        let shown =
            shown_values(&self.database, &self.collection, (&self.shown, self.silence), alert)?;
        let optional =
            [&alert.zone, &alert.other].into_iter().zip(self.has).filter(|(_, has)| *has);
        let cells =
            [alert.id.as_str().into(), Cell::Time(Some(alert.time)), alert.kind.as_str().into()]
                .into_iter()
                .chain(
                    optional.map(|(text, _)| {
                        Cell::Value(text.as_deref().map_or(Value::Null, Value::Text))
                    }),
                )
                .chain(
                    shown.iter().map(|(value, text)| {
                        Cell::Value(text.as_deref().map_or(*value, Value::Text))
                    }),
                );
        Ok(Some(take(cells.collect())))
    }

    /// As [`Watcher::late`].
    pub fn late(&self) -> u64 {
        self.watcher.late()
    }

    /// Saves the cursor, if it has a file. Unless the last row `is_dealt_with`, it will come again.
    ///
    /// # Errors
    /// [`Error::File`].
    pub fn close(mut self, is_dealt_with: bool) -> Result<()> {
        if let Some(alert) = self.latest.take().filter(|_| !is_dealt_with) {
            self.watcher.put_back(alert);
        }
        self.save()
    }

    fn save(&mut self) -> Result<()> {
        let (Some(file), start) = (&mut self.cursor, Instant::now()) else { return Ok(()) };
        let write = |mut draft: AtomicWriteFile| {
            draft.write_all(&self.watcher.cursor()).and_then(|()| draft.commit())
        };
        let written = AtomicWriteFile::open(&file.path).and_then(write);
        written.map_err(|error| {
            Error::File(format!("cannot write {}: {error}", file.path.display()))
        })?;
        file.saved = (self.watcher.commit_number(), self.told);
        file.due = start + BETWEEN_SAVES.max(10 * start.elapsed());
        Ok(())
    }
}

/// The watch, and whether it is of zones.
fn watch(arguments: &Arguments, collection: &Collection) -> Result<(Watch, bool)> {
    let settings @ Settings { space, clock, .. } = collection.settings();
    let zones = arguments.zones(settings)?;
    let (has_zones, region) = (zones.is_some(), arguments.region(settings)?);
    let mut watch = zones
        .map_or(Watch::region(region), Watch::zones)
        .with_min_dwell(arguments.min_dwell(clock)?);
    if let Some((selection, _)) = arguments.selection()? {
        collection.select(&selection).map_err(|error| arguments.blaming(&WHERE, error))?;
        watch = watch.selecting(selection);
    }
    let silence = arguments.if_given(&SILENT, |it| arguments.duration(it, clock))?;
    let distance = arguments.if_given(&WITHIN, |it| arguments.distance(it, space))?;
    watch = distance
        .into_iter()
        .fold(silence.into_iter().fold(watch, Watch::telling_silence), Watch::telling_meetings);
    let from = arguments.if_given(&FROM, |it| arguments.time(it, collection))?;
    Ok((from.into_iter().fold(watch, Watch::starting_at), has_zones))
}

/// An empty file is no cursor yet.
fn start(database: &Database, name: &str, watch: &Watch, cursor: Option<&Path>) -> Result<Watcher> {
    let refusal = |why: String| {
        Error::File(format!(
            "cannot resume from {}: {why}",
            cursor.unwrap_or(Path::new("")).display()
        ))
    };
    match cursor.map(std::fs::read) {
        Some(Ok(bytes)) if !bytes.is_empty() => {
            database.resume(name, watch, &bytes).map_err(|error| match error {
                sest::Error::Invalid(why) => refusal(why),
                other => other.into(),
            })
        }
        Some(Err(error)) if error.kind() != io::ErrorKind::NotFound => {
            Err(refusal(error.to_string()))
        }
        _ => database.watch(name, watch).map_err(|error| match error {
            sest::Error::Invalid(why) => Error::Usage(why),
            other => other.into(),
        }),
    }
}

/// The attributes of an alert's object. Each is text, or else another value; copied, so that the
/// snapshot can go.
fn shown_values(
    database: &Database,
    name: &str,
    (shown, silence): (&[String], u64),
    alert: &Alert,
) -> sest::Result<Vec<(Value<'static>, Option<String>)>> {
    if shown.is_empty() {
        return Ok(Vec::new());
    }
    let collection = database.begin_read()?.collection(name)?;
    let tick = match alert.kind {
        AlertKind::Leave | AlertKind::Part => alert.time.saturating_sub(1),
        AlertKind::Silent => alert.time.saturating_sub_unsigned(silence),
        _ => alert.time,
    };
    let attributes = collection.show(shown)?.at(&alert.id, tick)?;
    let copy = |name: &String| {
        Ok(match picked(Some(&attributes), collection.find_column(name)?) {
            Value::Text(text) => (Value::Null, Some(text.to_owned())),
            Value::Bool(value) => (Value::Bool(value), None),
            Value::Int(value) => (Value::Int(value), None),
            Value::Float(value) => (Value::Float(value), None),
            _ => (Value::Null, None),
        })
    };
    shown.iter().map(copy).collect()
}
