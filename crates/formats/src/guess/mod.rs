//! Works out how to read a file: which column is what, how its times are written, and the settings
//! of a collection for it.
//!
//! A guess is never a toss of a coin. Where two readings are equally good, the file is refused with
//! the flag that settles it.

mod attributes;
mod columns;
mod header;
mod ids;
mod name;
mod position;
mod roles;
mod sides;
mod time_columns;
mod times;

use sest::{Settings, ShapeKind, Space};

pub(crate) use self::columns::Columns;
pub(crate) use self::ids::without_point;
pub(crate) use self::position::{Coordinates, ON_ROAD};
pub(crate) use self::sides::{Side, is_negative};
use self::time_columns::TimeColumns;
use self::times::Times;
use crate::error::{FileError, refuse};
use crate::number::may_have_thousands;
use crate::read::{self, Content, Declared, Recogniser, Row, Source};
use crate::{ImportOptions, crs};

/// How many rows, of at most how many bytes in all, tell what a column holds.
const SAMPLE_ROWS: usize = 1_000;
const SAMPLE_BYTES: usize = 4 << 20;
/// How many more rows may be searched for a column that those lack, where rows name their own cells.
const SEARCHED_ROWS: usize = 1_000_000;

/// How to read one file.
pub(crate) struct Plan {
    pub columns: Columns,
    pub times: Times,
    /// Whether the first rows show that a comma in a coordinate marks its decimals.
    pub has_decimal_commas: bool,
    pub settings: Settings,
    pub declared: Declared,
    /// Whether nothing but the columns' names made the space planar.
    pub is_planar_by_default: bool,
    /// What the user should know about the guesses.
    pub notes: Vec<String>,
}

impl Plan {
    /// Reads as much of the file as it takes. `existing` are the settings of the collection that it
    /// goes into, if there is one yet; the options agree with them. None if it has nothing at all.
    pub fn make(
        content: &mut Content<'_>,
        options: &ImportOptions,
        existing: Option<Settings>,
    ) -> Result<Option<Self>, FileError> {
        let mut source = open(content, options)?;
        let sample = sample(&mut *source)?;
        if source.columns().is_empty() {
            return Ok(None);
        }
        let shape = existing.map(|settings| settings.shape);
        let sought = if options.puts_points_on_roads() { Some(ShapeKind::Point) } else { shape };
        let columns = choose_columns(&mut *source, &sample, options, sought)?;
        let declared = source.declared();
        drop(source);

        let found = columns.coordinates.kind();
        check_shape(found, shape, options.puts_points_on_roads())?;
        let given_space = existing.map(|settings| settings.space).or(options.named_space());
        let space = given_space.unwrap_or(columns.space);
        let stated_clock = declared.stamp.map(|settings| settings.clock).or(declared.clock);
        let clock = existing.map(|settings| settings.clock).or(options.clock).or(stated_clock);
        let times = times::survey(&mut *open(content, options)?, &columns, options, space, clock)?;
        let mut base = stated(declared, Settings::new(space, times.form.clock()).with_shape(found));
        base.crs =
            columns.crs.filter(|it| [space, crs::space_of(it.as_str())] == [Space::Planar; 2]);
        let settings = existing
            .map_or_else(|| asked_for(options, base), Ok)
            .or_else(|error| refuse(format!("cannot be imported: {error}")))?;
        check_system(&columns, options, &settings)?;

        let mut notes = Vec::new();
        if columns.space_is_by_size && given_space.is_none() && space == Space::Geographic {
            notes
                .push("its geometries are taken as degrees; if not, say --space planar".to_owned());
        }
        if matches!(columns.coordinates, Coordinates::Geometry(_, ShapeKind::Rectangle)) {
            notes.push("each polygon is stored as the rectangle around it".to_owned());
        }
        let is_a_value = |&column: &usize| {
            let name = &columns.names[column];
            name.contains('.') && name.parse::<f64>().is_ok()
        };
        if columns.coordinates.columns().iter().any(is_a_value) {
            notes.push(
                "its first row is taken as a header; if it has none, say --columns".to_owned(),
            );
        }
        if columns.ids.have_thousands {
            notes.push("its ids have marks between their thousands, and are kept so".to_owned());
        }
        let is_planar_by_default = space == Space::Planar
            && given_space.or(declared.space).is_none()
            && (declared.stamp, columns.crs) == (None, None);
        let has_decimal_commas = has_decimal_commas(&sample, columns.coordinates, space);
        Ok(Some(Self {
            columns,
            times,
            has_decimal_commas,
            settings,
            declared,
            is_planar_by_default,
            notes,
        }))
    }

    /// Refuses a file whose reference system turned out another than it was planned by.
    pub fn check_end(&self, declared: Declared, options: &ImportOptions) -> Result<(), FileError> {
        let is_late = |crs: &_| Some(*crs) != self.declared.crs && options.space.is_none();
        let is_other = |crs: &sest::Crs| match crs::space_of(crs.as_str()) {
            Space::Geographic => self.settings.space != Space::Geographic,
            _ => {
                self.settings.space == Space::Geographic
                    || self.settings.crs.is_some_and(|own| own != *crs)
            }
        };
        match declared.crs.filter(is_late).filter(is_other) {
            Some(crs) => refuse(format!(
                "names the reference system {crs} only after its first features: if all are in that, say --crs {crs}"
            )),
            None => Ok(()),
        }
    }

    /// What a row's `line` counts.
    pub fn line_unit(&self) -> &'static str {
        if self.declared.has_no_lines { "row" } else { "line" }
    }
}

/// Whether what a file has can go into a collection of some shape, or into a new one.
fn check_shape(found: ShapeKind, shape: Option<ShapeKind>, snaps: bool) -> Result<(), FileError> {
    match (found, shape, snaps) {
        (ShapeKind::Point, Some(ShapeKind::OnRoad), true) => Ok(()),
        (ShapeKind::Point, Some(ShapeKind::OnRoad), false) => refuse(
            "has coordinates, but the collection is on roads: say --match DISTANCE or --snap DISTANCE, or name columns with --road and --fraction",
        ),
        (ShapeKind::OnRoad, None, _) => refuse(
            "has positions on roads: give the collection its network first, with `sest roads import`; or to store coordinates, say --x and --y",
        ),
        (.., true) => refuse(
            "cannot be put on roads: --match and --snap take points into a collection that `sest roads import` has made",
        ),
        (_, Some(shape), _) if shape != found => {
            refuse(format!("has {found}s, but the collection's shape is {shape}"))
        }
        _ => Ok(()),
    }
}

/// Whether a file's coordinates are in the collection's system. `--space` overrules what the file says.
fn check_system(
    columns: &Columns,
    options: &ImportOptions,
    settings: &Settings,
) -> Result<(), FileError> {
    let is_in_degrees = columns.space == Space::Geographic && !columns.space_is_by_size;
    let implied = crs::degrees().filter(|_| is_in_degrees && options.named_space().is_none());
    let stated = columns
        .crs
        .filter(|it| options.space.is_none_or(|space| space == crs::space_of(it.as_str())));
    crs::check(stated.or(implied), settings).or_else(refuse)
}

/// Starts reading a file, taking for its header the line with the most names that we know.
pub(crate) fn open<'a>(
    content: &'a mut Content<'_>,
    options: &'a ImportOptions,
) -> Result<Box<dyn Source + 'a>, FileError> {
    read::open(content, options, recogniser(options))
}

pub(crate) fn recogniser(options: &ImportOptions) -> Recogniser<'_> {
    Box::new(|names| columns::recognise(names, options))
}

fn choose_columns(
    source: &mut dyn Source,
    sample: &[Row],
    options: &ImportOptions,
    shape: Option<ShapeKind>,
) -> Result<Columns, FileError> {
    let choose = |source: &dyn Source| {
        Columns::choose(source, sample, options, shape).map_err(|error| {
            match (error, source.advice()) {
                (FileError::Refused(reason), Some(advice)) => {
                    FileError::Refused(format!("{reason}. {advice}"))
                }
                (error, _) => error,
            }
        })
    };
    let first = choose(source);
    if first.is_ok() || !source.declared().is_open_ended {
        return first;
    }
    let (mut row, mut searched) = (Row::default(), 0);
    while searched < SEARCHED_ROWS && source.read(&mut row)? {
        searched += 1;
    }
    choose(source)
}

/// `found`, with what the file says about its other settings.
fn stated(declared: Declared, found: Settings) -> Settings {
    let mut settings = found.with_motion(declared.motion.unwrap_or(found.motion));
    if let Some(stamp) = declared.stamp {
        (settings.motion, settings.decimals) = (stamp.motion, stamp.decimals);
        if stamp.clock == found.clock {
            (settings.max_gap, settings.hold) = (stamp.max_gap, stamp.hold);
        }
    }
    settings
}

/// Degrees have no thousands.
fn has_decimal_commas(sample: &[Row], coordinates: Coordinates, space: Space) -> bool {
    let is_decimal = |cell: &str| {
        cell.contains(',') && (space == Space::Geographic || !may_have_thousands(cell))
    };
    let columns = coordinates.columns();
    if let Coordinates::OnRoad([_, fraction]) = coordinates {
        return sample.iter().any(|row| row.cell(fraction).contains(','));
    }
    columns.len() > 1 && sample.iter().any(|row| columns.iter().any(|it| is_decimal(row.cell(*it))))
}

/// `base`, with every setting that the user named put in its place.
pub(crate) fn asked_for(options: &ImportOptions, base: Settings) -> crate::Result<Settings> {
    let mut settings = options.crs.map_or(base, |named| crs::applied(base, named));
    settings.space = options.space.unwrap_or(settings.space);
    settings.clock = options.clock.unwrap_or(base.clock);
    settings.motion = options.motion.unwrap_or(base.motion);
    settings.decimals = options.decimals.or(base.decimals);
    settings.method = options.method.unwrap_or(base.method);
    settings.tuning = options.tuning.unwrap_or(base.tuning);
    if let Some(gap) = &options.max_gap {
        settings.max_gap = Some(gap.ticks(settings.clock)?);
    }
    if let Some(hold) = &options.hold {
        settings.hold = Some(hold.ticks(settings.clock)?);
    }
    Ok(settings)
}

fn sample(source: &mut dyn Source) -> Result<Vec<Row>, FileError> {
    let (mut rows, mut row) = (Vec::new(), Row::default());
    let (mut seen, mut bytes) = (0, 0);
    let mut first_flaw = None;
    while seen < SAMPLE_ROWS && bytes < SAMPLE_BYTES && source.read(&mut row)? {
        seen += 1;
        if row.flaw.is_none() {
            bytes += row.bytes();
            rows.push(row.clone());
        } else if first_flaw.is_none() {
            first_flaw = row.flaw.take().map(|flaw| (row.line, flaw));
        }
    }
    // With no good row, the columns are missing because of what is wrong with the others.
    match first_flaw.filter(|_| rows.is_empty() && source.declared().is_open_ended) {
        Some((line, flaw)) if flaw.column.is_none() => {
            refuse(format!("cannot be read in line {line}: {}", flaw.reason))
        }
        _ => Ok(rows),
    }
}
