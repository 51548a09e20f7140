//! The keywords of `load` and `create`, which the Python layer has checked and made text.

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;

use pyo3::prelude::*;
use sest::{Clock, Settings, ShapeKind, Space};
use sest_formats::time::{DateOrder, Duration};
use sest_formats::{ImportOptions, Keep, Matching, ShapeColumns, crs};

use crate::failure::{Failure, Result};

/// Each keyword that was given, with its words. A switch that is on has none.
#[derive(FromPyObject)]
pub struct Keywords(HashMap<String, Vec<String>>);

impl Keywords {
    fn words(&self, name: &str) -> Option<Vec<String>> {
        self.0.get(name).cloned()
    }

    fn word(&self, name: &str) -> Option<String> {
        self.0.get(name).map(|words| words.join(","))
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn parsed<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        let parsed = self.word(name).map(|word| word.parse()).transpose();
        parsed.map_err(|error| Failure::input(format!("{name}: {error}")))
    }

    /// `base`, with each setting that was given in its place.
    pub fn settings(&self, base: Option<Settings>) -> Result<Settings> {
        let mut settings =
            base.unwrap_or(match self.parsed("shape")?.unwrap_or(ShapeKind::Point) {
                ShapeKind::OnRoad => Settings::on_roads(Space::Geographic, Clock::Utc),
                _ => Settings::new(Space::Geographic, Clock::Utc),
            });
        settings = self.parsed("crs")?.map_or(settings, |named| crs::applied(settings, named));
        settings.space = self.parsed("space")?.unwrap_or(settings.space);
        settings.clock = self.parsed("clock")?.unwrap_or(settings.clock);
        settings.shape = self.parsed("shape")?.unwrap_or(settings.shape);
        settings.motion = self.parsed("motion")?.unwrap_or(settings.motion);
        settings.method = self.parsed("method")?.unwrap_or(settings.method);
        settings.decimals = self.parsed("decimals")?.or(settings.decimals);
        for (name, ticks) in [("max_gap", &mut settings.max_gap), ("hold", &mut settings.hold)] {
            let given = self.parsed::<Duration>(name)?.map(|it| it.ticks(settings.clock));
            *ticks = given.transpose()?.or(*ticks);
        }
        Ok(settings)
    }

    pub fn import_options(&self) -> Result<ImportOptions> {
        let mut options = ImportOptions::default();
        options.id = self.word("id");
        options.id_from_file = self.has("id_from_file");
        options.time = self.word("time");
        options.shape = self.shape_columns()?;
        options.snap = self.word("snap");
        options.matching = match self.0.get("match") {
            None => Matching::Off,
            Some(words) if words.is_empty() => Matching::On,
            Some(words) => Matching::Within(words.join(",")),
        };
        options.removed = self.word("removed");
        options.columns = self.words("columns");
        options.keep = self.words("keep").map_or(Keep::Others, Keep::Only);

        options.time_unit = self.parsed("time_unit")?;
        options.time_format = self.word("time_format");
        options.zone = self.parsed("timezone")?.unwrap_or_default();
        options.date_order = match (self.has("day_first"), self.has("month_first")) {
            (true, true) => return Err(Failure::input("give day_first or month_first, not both")),
            (true, _) => Some(DateOrder::DayFirst),
            (_, month_first) => month_first.then_some(DateOrder::MonthFirst),
        };
        options.encoding = self.word("encoding");
        options.text = self.words("text").unwrap_or_default();
        options.delimiter = self.parsed("delimiter")?;
        options.skip_lines = self.parsed("skip_lines")?;
        options.records = self.word("records");
        options.keep_invalid = self.has("keep_invalid");
        options.verbatim = self.has("verbatim");
        options.skip_bad_rows = self.has("skip_bad_rows");

        options.space = self.parsed("space")?;
        options.clock = self.parsed("clock")?;
        options.motion = self.parsed("motion")?;
        options.max_gap = self.parsed("max_gap")?;
        options.hold = self.parsed("hold")?;
        options.crs = self.parsed("crs")?;
        options.decimals = self.parsed("decimals")?;
        options.method = self.parsed("method")?;
        Ok(options)
    }

    fn shape_columns(&self) -> Result<ShapeColumns> {
        let four = |name: &str| {
            let names = self.words(name).map(|names| names.try_into()).transpose();
            names.map_err(|_| Failure::input(format!("{name} takes the names of four columns")))
        };
        let two = |names: [&str; 2]| {
            Some(names.map(|name| self.word(name))).filter(|it| *it != [None, None])
        };
        let given = [
            two(["x", "y"]).map(ShapeColumns::Point),
            four("box")?.map(ShapeColumns::Corners),
            four("box_size")?.map(ShapeColumns::CornerAndSize),
            self.word("geometry").map(ShapeColumns::Geometry),
            self.word("lat_lon").map(ShapeColumns::LatLon),
            self.word("lon_lat").map(ShapeColumns::LonLat),
            two(["road", "fraction"]).map(ShapeColumns::OnRoad),
        ];
        let mut given = given.into_iter().flatten();
        match (given.next(), given.next()) {
            (first, None) => Ok(first.unwrap_or_default()),
            _ => Err(Failure::input(
                "give one of x and y, box, box_size, geometry, lat_lon, lon_lat, or road and fraction",
            )),
        }
    }
}
