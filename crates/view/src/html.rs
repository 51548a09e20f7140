//! Puts the page's sources and its data into one file.
//!
//! A user's text is only ever in the data, which is JSON without a `<`. The page's policy lets it
//! fetch nothing but tiles.

use serde_json::{Value as Json, json};
use sest::{Error, Result};
use sest_formats::text::quoted;

const TEMPLATE: &str = include_str!("../page/page.html");
const STYLES: &str = include_str!("../page/page.css");
/// They become one module, so each comes after those that it imports, and no two declare one name.
const MODULES: &[&str] = &[
    include_str!("../page/words.js"),
    include_str!("../page/projection.js"),
    include_str!("../page/track.js"),
    include_str!("../page/lines.js"),
    include_str!("../page/camera.js"),
    include_str!("../page/layer.js"),
    include_str!("../page/graticule.js"),
    include_str!("../page/tiles.js"),
    include_str!("../page/ground.js"),
    include_str!("../page/labels.js"),
    include_str!("../page/land.js"),
    include_str!("../page/background.js"),
    include_str!("../page/zones.js"),
    include_str!("../page/speed.js"),
    include_str!("../page/classes.js"),
    include_str!("../page/colouring.js"),
    include_str!("../page/legend.js"),
    include_str!("../page/objects.js"),
    include_str!("../page/marks.js"),
    include_str!("../page/meetings.js"),
    include_str!("../page/amounts.js"),
    include_str!("../page/stops.js"),
    include_str!("../page/trips.js"),
    include_str!("../page/cells.js"),
    include_str!("../page/flows.js"),
    include_str!("../page/figure.js"),
    include_str!("../page/scene.js"),
    include_str!("../page/tracks.js"),
    include_str!("../page/framing.js"),
    include_str!("../page/painter.js"),
    include_str!("../page/player.js"),
    include_str!("../page/panels.js"),
    include_str!("../page/search.js"),
    include_str!("../page/gestures.js"),
    include_str!("../page/main.js"),
];
const OPEN_STREET_MAP: &str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";

/// Where street tiles come from.
pub struct Tiles<'a> {
    url: &'a str,
    origin: &'a str,
}

impl<'a> Tiles<'a> {
    pub fn new(url: Option<&'a str>) -> Result<Self> {
        let url = url.unwrap_or(OPEN_STREET_MAP);
        let origin = ["https://", "http://"].iter().find_map(|scheme| {
            let (host, _) = url.strip_prefix(scheme)?.split_once('/')?;
            let is_plain = host.chars().all(|c| c.is_ascii_alphanumeric() || ".-:".contains(c));
            (is_plain && !host.is_empty()).then(|| &url[..scheme.len() + host.len()])
        });
        match origin.filter(|_| ["{z}", "{x}", "{y}"].iter().all(|part| url.contains(part))) {
            Some(origin) => Ok(Self { url, origin }),
            None => Err(Error::Invalid(format!(
                "{} is not an address of tiles such as {OPEN_STREET_MAP}",
                quoted(url)
            ))),
        }
    }

    pub fn describe(&self) -> Json {
        let credit =
            if self.url == OPEN_STREET_MAP { "© OpenStreetMap contributors" } else { self.origin };
        json!({"url": self.url, "origin": self.origin, "credit": credit})
    }
}

pub fn page(data: &Json, tiles: &Tiles<'_>) -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    let lines = lines.filter(|line| !line.starts_with("import "));
    let script: Vec<_> = lines.map(|line| line.strip_prefix("export ").unwrap_or(line)).collect();
    // The data goes in last, so that nothing in it is taken for a gap to fill.
    TEMPLATE
        .replacen("{tiles}", tiles.origin, 1)
        .replacen("/* page.css */", STYLES, 1)
        .replacen("/* main.js */", &script.join("\n"), 1)
        .replacen("\"{data}\"", &data.to_string().replace('<', "\\u003c"), 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_never_becomes_markup() {
        let count =
            |text: &str| page(&json!(text), &Tiles::new(None).unwrap()).matches('<').count();
        assert_eq!(count("</script><!--<b>/* main.js */"), count("plain"));
        for url in ["https://a\"><b>/{z}{x}{y}", "https://a *;/{z}{x}{y}", "javascript:/{z}{x}{y}"]
        {
            assert!(Tiles::new(Some(url)).is_err(), "{url}");
        }
        let local = Tiles::new(Some("http://localhost:8080/{z}/{x}/{y}.png")).unwrap();
        assert_eq!(local.origin, "http://localhost:8080");
    }
}
