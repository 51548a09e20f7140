//! A feature as a road.

use sest::Point;

use super::{Each, Road, direction_of};
use crate::error::{FileError, refuse};
use crate::read::{Features, Json, Object};
use crate::text::{listed, near_miss, quoted};
use crate::{ImportOptions, Result};

/// Gives a note if a feature's own id, which wins, differs from its property `id`.
pub(super) fn each(
    mut features: Features<'_>,
    file: &str,
    options: &ImportOptions,
    take: Each<'_>,
) -> Result<Option<String>> {
    let (mut count, mut differs, mut stated) = (0, false, None);
    let mut read = |feature: &Object<'_>| {
        count += 1;
        let [own, property] = ["id", "properties.id"].map(|path| feature.at(path).text());
        differs |= !own.is_empty() && !property.is_empty() && own != property;
        let id = id_of(feature, options.id.as_deref(), count)?;
        let direction = direction_of(&feature.at("properties.oneway").text()).unwrap_or_default();
        Ok(Road { points: line_of(feature.get("geometry"), &id)?, id, direction })
    };
    while let Some(road) = features.next(&mut read).map_err(|error| error.in_file(file))? {
        stated = features.crs();
        take(road, file, stated)?;
    }
    let refusal = match features.crs().filter(|late| ![stated, options.crs].contains(&Some(*late)))
    {
        _ if count == 0 => "has no roads".to_owned(),
        Some(late)
            if options.space.is_none()
                && crate::crs::space_of(late.as_str()) == sest::Space::Planar =>
        {
            format!("names the reference system {late} only after its features: say --crs {late}")
        }
        _ => {
            let note = "the roads go by their features' own ids, which differ from their property \"id\"; --id id takes that";
            return Ok((differs && options.id.is_none()).then(|| note.to_owned()));
        }
    };
    Err(FileError::Refused(refusal).in_file(file))
}

fn id_of(feature: &Object<'_>, property: Option<&str>, number: u64) -> Result<String, FileError> {
    if feature.get("coordinates").is_array() {
        return refuse("is a bare geometry, but a road is a feature with an id");
    }
    let properties = feature.get("properties").object().unwrap_or_default();
    let own = feature.get("id").text();
    let id = match property {
        None if !own.is_empty() => own,
        _ => properties.get(property.unwrap_or("id")).text(),
    };
    let keys = || properties.0.iter().map(|(key, _)| key);
    match property {
        _ if !id.is_empty() => Ok(id.into()),
        Some(wanted) => refuse(format!(
            "has no {} for its feature {number}, which has {}.{}",
            quoted(wanted),
            if properties.0.is_empty() { "no properties".to_owned() } else { listed(keys()) },
            near_miss(wanted, keys())
        )),
        None => refuse(format!(
            "has no id for its feature {number}: give it an `id`, or name a property with --id"
        )),
    }
}

fn line_of(geometry: Json<'_>, id: &str) -> Result<Option<Vec<Point>>, FileError> {
    if geometry.is_null() {
        return Ok(None);
    }
    let geometry = geometry.object().unwrap_or_default();
    let positions = match (&*geometry.kind(), geometry.get("coordinates").items()) {
        ("LineString", positions) => positions,
        ("MultiLineString", Some(lines)) if lines.len() == 1 => lines[0].items(),
        _ => None,
    };
    let point = |position: Json<'_>| match position.items()?[..] {
        [x, y, ..] => Some(Point::new(x.float()?, y.float()?)),
        _ => None,
    };
    match positions.and_then(|positions| positions.into_iter().map(point).collect()) {
        None => refuse(format!("has a road, {}, that is not one LineString", quoted(id))),
        points => Ok(points),
    }
}
