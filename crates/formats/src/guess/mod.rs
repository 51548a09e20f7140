//! Works out how to read a file: which column is what, how its times are written, and the settings
//! of a collection for it.
//!
//! A guess is never a toss of a coin. Where two readings are equally good, the file is refused with
//! the flag that settles it.

mod columns;
mod name;
mod roles;
mod times;

use sest::Settings;

pub(crate) use self::columns::{Columns, Coordinates, TimeColumns};
use crate::ImportOptions;
use crate::error::{FileError, refuse};
use crate::number::may_have_thousands;
use crate::read::{self, Rewindable, Row, Source};
use crate::time::TimeForm;

/// How many rows, of at most how many bytes in all, tell what a column holds.
const SAMPLE_ROWS: usize = 1_000;
const SAMPLE_BYTES: usize = 4 << 20;

/// How to read one file.
pub(crate) struct Plan {
    pub columns: Columns,
    pub time_form: TimeForm,
    /// The form in words, for the summary.
    pub time_description: String,
    /// Whether the first rows show that a comma in a coordinate marks its decimals.
    pub has_decimal_commas: bool,
    pub settings: Settings,
}

impl Plan {
    /// Reads as much of the file as it takes. `existing` are the settings of the collection that it
    /// goes into, if there is one yet; the options agree with them.
    pub fn make(
        bytes: &mut Rewindable,
        options: &ImportOptions,
        existing: Option<Settings>,
    ) -> Result<Self, FileError> {
        let mut source = open(bytes, options)?;
        let sample = sample(&mut *source)?;
        let shape = existing.map(|settings| settings.shape);
        let columns = Columns::choose(source.columns(), &sample, options, shape)?;
        drop(source);

        let found = columns.coordinates.kind();
        if let Some(shape) = shape.filter(|shape| *shape != found) {
            return refuse(format!("has {found}s, but the collection's shape is {shape}"));
        }
        let space =
            existing.map(|settings| settings.space).or(options.space).unwrap_or(columns.space);
        let clock = existing.map(|settings| settings.clock).or(options.clock);
        let (time_form, time_description) =
            times::survey(&mut *open(bytes, options)?, columns.time, options, space, clock)?;
        let settings = match existing {
            Some(settings) => settings,
            None => asked_for(options, Settings::new(space, time_form.clock()).with_shape(found))
                .or_else(|error| refuse(format!("cannot be imported: {error}")))?,
        };
        let has_decimal_commas = sample.iter().any(|row| {
            let mut cells = columns.coordinates.columns().iter().map(|column| row.cell(*column));
            cells.any(|cell| cell.contains(',') && !may_have_thousands(cell))
        });
        Ok(Self { columns, time_form, time_description, has_decimal_commas, settings })
    }
}

/// Starts reading a file, taking for its header the line with the most names that we know.
pub(crate) fn open<'a>(
    bytes: &'a mut Rewindable,
    options: &ImportOptions,
) -> Result<Box<dyn Source + 'a>, FileError> {
    read::open(bytes, options, &|names| columns::recognised(names, options))
}

/// `base`, with every setting that the user named put in its place.
pub(crate) fn asked_for(options: &ImportOptions, base: Settings) -> crate::Result<Settings> {
    let mut settings = base;
    settings.space = options.space.unwrap_or(base.space);
    settings.clock = options.clock.unwrap_or(base.clock);
    settings.motion = options.motion.unwrap_or(base.motion);
    settings.decimals = options.decimals.or(base.decimals);
    settings.method = options.method.unwrap_or(base.method);
    if let Some(gap) = &options.max_gap {
        settings.max_gap = Some(gap.ticks(settings.clock)?);
    }
    Ok(settings)
}

fn sample(source: &mut dyn Source) -> Result<Vec<Row>, FileError> {
    let (mut rows, mut row) = (Vec::new(), Row::default());
    let (mut seen, mut bytes) = (0, 0);
    while seen < SAMPLE_ROWS && bytes < SAMPLE_BYTES && source.read(&mut row)? {
        seen += 1;
        if row.flaw.is_none() {
            bytes += row.bytes();
            rows.push(row.clone());
        }
    }
    Ok(rows)
}
