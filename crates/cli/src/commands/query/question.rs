//! Where and when a query asks, whichever it is: for its map, and for hints.

use sest::{Collection, Period, Point, Region, Settings};
use sest_view::Map;

use super::encounters::{Join, Nearest, Pairs};
use super::{Query, Window};
use crate::failure::Result;

pub struct Question {
    pub regions: Vec<Region>,
    pub period: Period,
    landmarks: Vec<Point>,
}

impl Query {
    pub(super) fn question(&self, settings: Settings) -> Result<Question> {
        let Settings { space, clock, .. } = settings;
        let (mut regions, mut landmarks) = (Vec::new(), Vec::new());
        match self {
            Self::Slice { region, .. }
            | Self::Interval { region, .. }
            | Self::Visits { region, .. }
            | Self::Events { region, .. }
            | Self::Latest { region, .. }
            | Self::Export { region, .. }
            | Self::Join(Join { region, .. })
            | Self::Movements(Window { region, .. })
            | Self::Roads(Window { region, .. }) => regions.push(region.region(space)?),
            Self::Nearest(nearest) => landmarks.extend(nearest.target.point(space)?),
            Self::Pattern(steps) => {
                let pattern = steps.read(settings)?;
                regions.extend(pattern.regions().cloned());
                landmarks.extend(pattern.landmarks());
            }
            Self::Trajectory { .. }
            | Self::Position { .. }
            | Self::Route { .. }
            | Self::Pairs(_) => {}
        }
        let period = match self {
            Self::Slice { at, .. } | Self::Position { at, .. } => Period::at(at.tick(clock)?),
            Self::Interval { period, .. }
            | Self::Visits { period, .. }
            | Self::Events { period, .. }
            | Self::Trajectory { period, .. }
            | Self::Route { period, .. }
            | Self::Export { period, .. }
            | Self::Nearest(Nearest { period, .. })
            | Self::Pairs(Pairs { period, .. })
            | Self::Join(Join { period, .. })
            | Self::Movements(Window { period, .. })
            | Self::Roads(Window { period, .. }) => period.period(clock)?,
            Self::Latest { .. } | Self::Pattern(_) => (..).into(),
        };
        Ok(Question { regions, period, landmarks })
    }

    /// The map to put its answer on, and its name there.
    pub(super) fn map(&self, collection: &Collection) -> Result<(Map, &'static str)> {
        let Question { regions, period, landmarks } = self.question(collection.settings())?;
        let map = Map::new(collection).title(self.common().source.title(collection)).period(period);
        let map =
            landmarks.into_iter().fold(regions.into_iter().fold(map, Map::region), Map::landmark);
        let name = match self {
            Self::Slice { .. } => "slice",
            Self::Interval { .. } => "interval",
            Self::Visits { .. } => "visits",
            Self::Events { .. } => "events",
            Self::Trajectory { .. } => "trajectory",
            Self::Position { .. } => "position",
            Self::Latest { .. } => "latest",
            Self::Nearest(_) => "nearest",
            Self::Pairs(_) => "pairs",
            Self::Join(_) => "join",
            Self::Pattern(_) => "pattern",
            Self::Route { .. } => "route",
            Self::Movements(_) => "movements",
            Self::Roads(_) => "roads",
            Self::Export { .. } => "export",
        };
        Ok((self.object().into_iter().fold(map, Map::subject), name))
    }
}
