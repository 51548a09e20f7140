//! Reference systems as files name them.

use serde_json::Value;
use sest::{Crs, Settings, Space};

/// The codes of the EPSG dataset, version 11.022, whose systems are in degrees from Greenwich. No
/// projected system's code lies within a range.
const GEOGRAPHIC_CODES: &str = "\
    3819-3824 3888-3889 3906 4001-4025 4027-4036 4040-4047 4052-4055 4074-4081 4120-4216 4218-4388 \
    4463-4466 4469-4470 4472 4475-4483 4490 4555-4558 4600-4646 4657-4765 4823-4824 4883-4900 \
    4907-5013 5132 5228 5233 5245-5246 5251-5252 5263-5264 5323-5324 5340-5342 5353-5354 5359-5360 \
    5364-5365 5370-5381 5392-5393 5451 5464 5467 5488-5489 5498-5500 5524-5527 5545-5546 5560-5561 \
    5592-5593 5628 5681 5830 5885-5886 5942 6134-6135 6144 6207 6310-6311 6318-6325 6349 6364-6365 \
    6649 6667-6668 6696-6700 6705-6706 6782-6783 6881-6883 6892 6894 6917 6979-6983 6986-6990 \
    7034-7042 7072-7073 7084-7088 7133-7139 7372-7373 7404 7406 7408-7410 7414 7423 7657-7686 \
    7797-7798 7816 7843-7844 7880-7881 7885-7886 7900-7931 8085-8086 8231-8255 8349-8351 8360 \
    8399-8431 8449 8542-8545 8684-8685 8694-8699 8817-8818 8860-8902 8906-8907 8916-8949 8972-9019 \
    9053-9075 9139-9140 9147-9148 9152-9153 9183-9184 9248 9251 9253 9267 9286-9294 9299 9308-9309 \
    9332-9333 9364 9372 9379-9384 9403 9422-9453 9462-9470 9474-9475 9500-9547 9656-9657 9695-9696 \
    9701-9707 9723-9739 9754-9758 9763 9776-9785 9866 9871 9883-9893 9907 9924 9939 9948-9950 9964 \
    9969 9974 9989-9990 10156-10158 10175-10178 10185 10191 10196 10204 10209 10214 10219 10224 \
    10229 10237 10245 10249 10252 10256 10260 10265 10268 10272 10277 10283-10284 10293-10305 \
    10307-10312 10318-10328 10345-10414 10468 10474-10475 10486-10488 10507 10545-10571 \
    10605-10606 10623 10628 10651-10659 10670-10673 10679-10686 20001 20033-20041 20043-20046";

fn is_geographic_code(code: u32) -> bool {
    GEOGRAPHIC_CODES.split(' ').any(|range| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        first.parse().is_ok_and(|it: u32| it <= code)
            && last.parse().is_ok_and(|it: u32| code <= it)
    })
}

/// The space of a reference system with a name like `EPSG:4326` or `urn:ogc:def:crs:OGC:1.3:CRS84`.
///
/// ```
/// use sest::Space;
/// use sest_formats::crs;
///
/// assert_eq!(crs::space_of("EPSG:4258"), Space::Geographic);
/// assert_eq!(crs::space_of("EPSG:4167"), Space::Geographic);
/// assert_eq!(crs::space_of("EPSG:32631"), Space::Planar);
/// ```
pub fn space_of(name: &str) -> Space {
    let code = name.rsplit([':', '/', '#']).next().unwrap_or(name);
    let is_in_degrees = ["CRS84", "CRS84h", "CRS83", "CRS27"].contains(&code)
        || code.parse().is_ok_and(is_geographic_code)
        || name.starts_with("GEOG")
        || name.contains("+proj=longlat");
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

/// The system that a cell of WKT or WKB names.
pub(crate) fn of_geometry(text: &str) -> Option<Crs> {
    crate::geometry::srid(text)?.to_string().parse().ok()
}

/// Refuses coordinates in `stated` for a collection, with the end of a sentence about them. Planar
/// space with no system takes any.
pub(crate) fn check(stated: Option<Crs>, settings: &Settings) -> Result<(), String> {
    let is_in_degrees = |crs: Crs| space_of(crs.as_str()) == Space::Geographic;
    let own = match (stated, settings.crs) {
        (Some(stated), Some(own)) if stated != own => own.to_string(),
        (Some(stated), None) if settings.space == Space::Geographic && !is_in_degrees(stated) => {
            "longitude and latitude".to_owned()
        }
        _ => return Ok(()),
    };
    let stated = stated.map(|crs| crs.to_string()).unwrap_or_default();
    Err(format!("is in {stated}, but the collection is in {own}: transform it first"))
}
