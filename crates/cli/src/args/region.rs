use clap::Args;
use sest::Region;
use sest_formats::text::quoted;

use super::list;

/// At most one way to give a region. None means everywhere.
#[derive(Args)]
#[command(next_help_heading = "Region (by default everywhere)")]
#[group(multiple = false)]
pub struct RegionArgs {
    /// A box, borders included. In degrees, W > E crosses the antimeridian
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = numbers::<4>)]
    bbox: Option<[f64; 4]>,
}

impl RegionArgs {
    pub fn region(&self) -> Region {
        match self.bbox {
            Some([west, south, east, north]) => Region::bbox(west, south, east, north),
            None => Region::everywhere(),
        }
    }
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    list(text, |number| {
        let finite = number.parse().ok().filter(|number: &f64| number.is_finite());
        finite.ok_or_else(|| format!("{} is not a finite number", quoted(number)))
    })
}
