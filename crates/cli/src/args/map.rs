//! How a map looks, whether `view` draws it or a query does.

use std::path::{Path, PathBuf};

use clap::Args;
use sest::Space;
use sest_view::{Background, Map};

use crate::failure::{Failure, Result};
use crate::output::is_same_file;

#[derive(Args)]
#[command(next_help_heading = "Map (with --output FILE.html)")]
pub struct MapArgs {
    /// Colour the objects by an attribute, by speed or by id. The page can change it [default: the answer, or else speed]
    #[arg(long, alias = "color-by", value_name = "NAME")]
    colour_by: Option<String>,
    /// GeoJSON to draw under the objects, in the collection's coordinates. It may be repeated
    #[arg(long, value_name = "FILE")]
    background: Vec<PathBuf>,
    /// Past this many positions, tracks are thinned; past a tenth as many objects, some are left out
    #[arg(long, value_name = "N", default_value_t = sest_view::POSITIONS as u32, value_parser = clap::value_parser!(u32).range(100..))]
    positions: u32,
    /// Where street tiles come from once they are turned on, with {z}, {x} and {y} [default: OpenStreetMap]
    #[arg(long, value_name = "URL")]
    tiles: Option<String>,
    /// A planar y grows downward, as in images
    #[arg(long)]
    y_down: bool,
}

impl MapArgs {
    /// Refuses a flag that would do nothing without a `page`, and a page that would replace a
    /// background.
    pub fn check(&self, page: Option<&Path>) -> Result<()> {
        let given = [
            ("--colour-by", self.colour_by.is_some()),
            ("--background", !self.background.is_empty()),
            ("--positions", self.positions as usize != sest_view::POSITIONS),
            ("--tiles", self.tiles.is_some()),
            ("--y-down", self.y_down),
        ];
        match (page, given.iter().find(|(_, is_given)| *is_given)) {
            (None, Some((flag, _))) => Err(Failure::Usage(format!(
                "{flag} is for a map: add --output FILE.html, without --format"
            ))),
            (Some(page), _) if self.background.iter().any(|file| is_same_file(file, page)) => {
                Err(Failure::Usage(format!("{} is the background", page.display())))
            }
            _ => Ok(()),
        }
    }

    /// Reads the backgrounds, so that a bad one shows before the query runs. What it gives puts the
    /// flags on a map.
    pub fn looks(&self, space: Space) -> Result<impl FnOnce(Map) -> Map> {
        let backgrounds = self.background.iter().map(|file| Background::read(file, space));
        let backgrounds = backgrounds.collect::<Result<Vec<_>, _>>().map_err(Self::blame)?;
        Ok(|map: Map| {
            let map = map.positions(self.positions as usize).y_down(self.y_down);
            let map = backgrounds.into_iter().fold(map, Map::background);
            self.colour_by.iter().fold(self.tiles.iter().fold(map, Map::tiles), Map::colour_by)
        })
    }

    /// What a map finds invalid came from a flag.
    pub fn blame(error: sest::Error) -> Failure {
        match error {
            sest::Error::Invalid(why) => Failure::Usage(why),
            other => other.into(),
        }
    }
}
