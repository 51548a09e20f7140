//! The kinds of XML that hold tracks.

mod gpx;
mod kml;
mod parser;
mod tcx;

use self::parser::Xml;
use super::AnySource;
use super::bytes::Text;
use crate::error::refuse;
use crate::text::quoted;

const SEVERAL_TRACKS: &str = "it has several tracks; --id track makes each an object";

pub(super) fn open(text: Text<'_>) -> AnySource<'_> {
    let mut xml = Xml::new(text);
    let root = xml.child()?.map(|root| root.name).unwrap_or_default();
    Ok(match root.as_str() {
        "gpx" => Box::new(gpx::open(xml)?),
        "kml" => Box::new(kml::open(xml)?),
        "TrainingCenterDatabase" => Box::new(tcx::open(xml)?),
        _ => {
            let root = quoted(&root);
            return refuse(format!(
                "is XML of the kind {root}, and import reads only GPX, KML and TCX: convert it"
            ));
        }
    })
}
