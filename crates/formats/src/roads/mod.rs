//! Road networks in GeoJSON and in OpenStreetMap's PBF.

mod geojson;
#[cfg(feature = "devices")]
mod osm;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use sest::{Clock, CollectionMut, Crs, Direction, Point, Settings, Space, Tick, WriteTransaction};

use crate::error::FileError;
use crate::read::{self, Opened};
use crate::text::quoted;
use crate::time::{self, Timeline};
use crate::{Error, ImportOptions, Input, Result, crs, guess};

/// What a file says of one road.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Road {
    /// The feature's id, or else its property `id`; or the id of OpenStreetMap's way.
    pub id: String,
    /// Its polyline; none if its geometry is null, which closes it.
    pub points: Option<Vec<Point>>,
    /// Which way it may be driven, by its property or tag `oneway`.
    pub direction: Direction,
}

/// The outcome of [`import`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Imported {
    /// The collection's settings.
    pub settings: Settings,
    /// How many roads got a polyline.
    pub stored: u64,
    /// How many were closed.
    pub closed: u64,
    /// Anything else that the user should know.
    pub notes: Vec<String>,
}

/// Reads the features of a GeoJSON file, each a `LineString`, or the roads for motor vehicles in
/// OpenStreetMap's PBF. Heights are dropped.
///
/// # Errors
///
/// If the file cannot be read, or a feature has no id, that of another, or a geometry that is not
/// one line.
pub fn read(path: &Path) -> Result<Vec<Road>> {
    let mut roads = Vec::new();
    each(Input::path(path), &ImportOptions::default(), &mut |road, _, _| {
        roads.push(road);
        Ok(())
    })?;
    Ok(roads)
}

/// Gives a collection the roads of a file, a road at a time. The caller commits.
///
/// A collection that is missing is made, in the reference system that the file names, and else
/// geographic. Of the `options`, the settings, the zone and the encoding count, and `id` names the
/// property with the roads' ids. The versions hold from the time `at`, or else always.
///
/// ```
/// use sest_formats::{ImportOptions, Input, roads};
///
/// # let folder = tempfile::tempdir()?;
/// let database = sest::Database::create(folder.path().join("city.sest"))?;
/// let file = r#"{"type":"Feature","id":"high","geometry":{"type":"LineString","coordinates":[[1,2],[1,3]]}}"#;
/// let mut transaction = database.begin_write()?;
/// let input = Input::stream("streets", file.as_bytes());
/// assert_eq!(roads::import(&mut transaction, "cars", input, &ImportOptions::default(), None)?.stored, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Those of [`read`], or if an option or the file's reference system contradicts the collection, or
/// the engine fails. Some roads may then be in the transaction: drop it.
pub fn import(
    transaction: &mut WriteTransaction,
    collection: &str,
    input: Input,
    options: &ImportOptions,
    at: Option<&str>,
) -> Result<Imported> {
    let (mut from, mut counts, mut checked) = (None, [0, 0], None);
    let notes = each(input, options, &mut |road, file, stated| {
        let mut collection = match checked.replace(stated) == Some(stated) {
            true => transaction.collection(collection)?,
            false => target(transaction, collection, options, (file, stated))?,
        };
        if let (Some(text), None) = (at, from) {
            let tick = Timeline::from(&collection).parse(text, &options.zone, time::now());
            from = Some(tick.map_err(|error| Error::Invalid(format!("--at {error}")))?);
        }
        counts[usize::from(road.points.is_none())] += 1;
        store(&mut collection, road, from, file)
    })?;
    let ([stored, closed], settings) = (counts, transaction.collection(collection)?.settings());
    Ok(Imported { settings, stored, closed, notes })
}

fn target<'t>(
    transaction: &'t mut WriteTransaction,
    name: &str,
    options: &ImportOptions,
    (file, stated): (&str, Option<Crs>),
) -> Result<CollectionMut<'t>> {
    // `--space` overrules what the file says.
    let stated =
        stated.filter(|it| options.space.is_none_or(|space| space == crs::space_of(it.as_str())));
    let base = match transaction.collection_names()?.iter().any(|other| other == name) {
        true => transaction.collection(name)?.settings(),
        false => {
            stated.into_iter().fold(Settings::on_roads(Space::Geographic, Clock::Utc), crs::applied)
        }
    };
    let settings = guess::asked_for(options, base)?;
    let collection = transaction.create_collection(name, settings)?;
    crs::check(stated, &settings).map_err(|reason| FileError::Refused(reason).in_file(file))?;
    Ok(collection)
}

fn store(
    collection: &mut CollectionMut<'_>,
    road: Road,
    from: Option<Tick>,
    file: &str,
) -> Result<()> {
    let Road { id, points, direction } = road;
    let is_off_globe = collection.settings().space == Space::Geographic
        && points.iter().flatten().any(|it| it.y.abs() > 90.0);
    let stored = match (points, from) {
        (Some(points), _) => collection.set_directed_road(&id, from, points, direction),
        (None, Some(from)) => collection.close_road(&id, from),
        (None, None) => {
            let id = quoted(&id);
            return Err(Error::Invalid(format!(
                "the road {id} has no geometry: to close it, say when with --at"
            )));
        }
    };
    stored.map_err(|error| match error {
        sest::Error::Invalid(why) => {
            let hint =
                if is_off_globe { "; if these are not degrees, say --space planar" } else { "" };
            Error::File {
                file: format!("{file},"),
                reason: format!("road {}: {why}{hint}", quoted(&id)),
            }
        }
        other => other.into(),
    })
}

/// What a value of `oneway` says, as OpenStreetMap and the tools that export it write one.
fn direction_of(oneway: &str) -> Option<Direction> {
    match oneway.to_ascii_lowercase().as_str() {
        "yes" | "true" | "1" | "1.0" => Some(Direction::Forward),
        "-1" | "-1.0" | "reverse" => Some(Direction::Backward),
        "no" | "false" | "0" | "reversible" | "alternating" => Some(Direction::Both),
        _ => None,
    }
}

/// Takes a road, the name of its file, and the reference system that that has named.
type Each<'a> = &'a mut dyn FnMut(Road, &str, Option<Crs>) -> Result<()>;

/// Gives the notes.
fn each(input: Input, options: &ImportOptions, take: Each<'_>) -> Result<Vec<String>> {
    let (mut seen, mut notes) = (HashSet::new(), Vec::new());
    let mut take = |road: Road, file: &str, stated| match seen.insert(road.id.clone()) {
        true => take(road, file, stated),
        false => Err(FileError::Refused(format!("has two roads with the id {}", quoted(&road.id)))
            .in_file(file)),
    };
    let mut read_file = |Opened { label, mut content }: Opened<'_>| {
        notes.extend(label.notes);
        #[cfg(feature = "devices")]
        if let Some(bytes) = read::osm(&mut content) {
            notes.extend(osm::each(bytes, &label.name, options, &mut take)?);
            return Ok(());
        }
        content.begin_last_pass();
        let features = read::features(&mut content, options.encoding.as_deref());
        let features = features.map_err(|error| error.in_file(&label.name))?;
        notes.extend(geojson::each(features, &label.name, options, &mut take)?);
        Ok(())
    };
    read::expand([input])?
        .into_iter()
        .try_for_each(|file| file.open(Arc::default(), &mut read_file))?;
    Ok(notes)
}
