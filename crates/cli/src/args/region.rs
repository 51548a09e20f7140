//! Regions stay text until the collection's space is known.

use clap::Args;
use sest::{Region, Space};
use sest_formats::region;

use crate::failure::{Failure, Result};

/// At most one way to give a region. None means everywhere.
#[derive(Args)]
#[command(next_help_heading = "Region (borders included; by default everywhere)")]
#[group(multiple = false)]
pub struct RegionArgs {
    /// A box. In degrees, W > E crosses the antimeridian
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    bbox: Option<String>,
    /// A circle. In degrees, R is metres, or 500m, 3km, 2nm
    #[arg(long, value_name = "X,Y,R", allow_hyphen_values = true)]
    circle: Option<String>,
    /// Polygons, with any holes: WKT or GeoJSON, or a file of either
    #[arg(long, value_name = "TEXT|FILE")]
    polygon: Option<String>,
}

impl RegionArgs {
    pub fn region(&self, space: Space) -> Result<Region> {
        let (flag, region) = match self {
            Self { bbox: Some(text), .. } => ("--bbox", region::bbox(text, space)),
            Self { circle: Some(text), .. } => ("--circle", region::circle(text, space)),
            Self { polygon: Some(text), .. } => {
                ("--polygon", region::polygons_or_file(text, space))
            }
            _ => return Ok(Region::everywhere()),
        };
        region.map_err(|error| Failure::in_flag(flag, error))
    }
}
