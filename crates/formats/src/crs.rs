//! Reference systems as files name them.

use serde_json::Value;
use sest::{Crs, Settings, Space};

/// The space of a reference system with a name like `EPSG:4326` or `urn:ogc:def:crs:OGC:1.3:CRS84`.
///
/// ```
/// use sest::Space;
/// use sest_formats::crs;
///
/// assert_eq!(crs::space_of("EPSG:4258"), Space::Geographic);
/// assert_eq!(crs::space_of("EPSG:32631"), Space::Planar);
/// ```
pub fn space_of(name: &str) -> Space {
    // WGS 84, and the datums of North America, Europe, Australia, Brazil, China and Japan.
    const IN_DEGREES: [&str; 13] = [
        "CRS84", "CRS84h", "CRS83", "4326", "4979", "4269", "4267", "4258", "4283", "7844", "4674",
        "4490", "6668",
    ];
    let code = name.rsplit([':', '/', '#']).next().unwrap_or(name);
    let is_in_degrees = IN_DEGREES.contains(&code) || name.starts_with("GEOG");
    if is_in_degrees { Space::Geographic } else { Space::Planar }
}

/// `settings`, in a reference system that the user has named. One in degrees is geographic space.
///
/// ```
/// use sest::{Clock, Settings, Space};
/// use sest_formats::crs;
///
/// let unknown = Settings::new(Space::Geographic, Clock::Utc);
/// let utm = crs::applied(unknown, "EPSG:32631".parse()?);
/// assert_eq!((utm.space, utm.crs), (Space::Planar, Some("EPSG:32631".parse()?)));
/// assert_eq!(crs::applied(utm, "EPSG:4326".parse()?), unknown);
/// # Ok::<(), sest::Error>(())
/// ```
pub fn applied(mut settings: Settings, crs: Crs) -> Settings {
    settings.space = space_of(crs.as_str());
    settings.crs = Some(crs).filter(|_| settings.space == Space::Planar);
    settings
}

/// Longitude and latitude, for a file that says no more than that.
pub(crate) fn degrees() -> Option<Crs> {
    "EPSG:4326".parse().ok()
}

/// The name in a `crs` member, which GeoJSON had until 2016.
pub(crate) fn of_geojson(member: &Value) -> Option<Crs> {
    let properties = &member["properties"];
    properties["name"].as_str().or(properties["href"].as_str())?.parse().ok()
}

/// The code of a system in PROJJSON, or failing that its name, if it has one.
pub(crate) fn of_projjson(projjson: &Value) -> Option<Crs> {
    let id = projjson.get("id").or(projjson["ids"].get(0)).unwrap_or(&Value::Null);
    match (id["authority"].as_str(), &id["code"]) {
        (Some(authority), Value::String(code)) => format!("{authority}:{code}").parse().ok(),
        (Some(authority), Value::Number(code)) => format!("{authority}:{code}").parse().ok(),
        _ => projjson["name"].as_str().filter(|name| *name != "unknown")?.parse().ok(),
    }
}

/// The SRID before some WKT. In PostGIS, 0 means that it is unknown.
pub(crate) fn of_wkt(text: &str) -> Option<Crs> {
    crate::geometry::split_srid(text).0.filter(|code| *code != "0")?.parse().ok()
}

/// Refuses coordinates in `stated` for a collection, with the end of a sentence about them. Planar
/// space with no system takes any.
pub(crate) fn check(stated: Option<Crs>, settings: &Settings) -> Result<(), String> {
    // Most codes from 4000 to 4999 are geographic, though `space_of` knows only some.
    let may_be_degrees = |crs: Crs| {
        let code = crs.as_str().strip_prefix("EPSG:").and_then(|code| code.parse().ok());
        space_of(crs.as_str()) == Space::Geographic || code.is_some_and(|it: u32| it / 1000 == 4)
    };
    let own = match (stated, settings.crs) {
        (Some(stated), Some(own)) if stated != own => own.to_string(),
        (Some(stated), None) if settings.space == Space::Geographic && !may_be_degrees(stated) => {
            "longitude and latitude".to_owned()
        }
        _ => return Ok(()),
    };
    let stated = stated.map(|crs| crs.to_string()).unwrap_or_default();
    Err(format!("is in {stated}, but the collection is in {own}: transform it first"))
}
