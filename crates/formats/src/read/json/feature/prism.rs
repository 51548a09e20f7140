//! MF-JSON's temporal geometries, and the properties that change with them.

use std::collections::HashMap;

use sest::Motion;

use super::{Fault, Feature, Outcome};
use crate::read::json::flatten;
use crate::read::json::value::{Json, Object};

impl Feature<'_> {
    pub(super) fn prism(&mut self, temporal: &Object<'_>, properties: Json<'_>) -> Outcome {
        self.declared.read_crs(temporal.get("crs"));
        let mut times = Vec::new();
        if temporal.kind() == "MovingGeometryCollection" {
            let members = ["prisms", "members"].iter().find_map(|list| temporal.get(list).items());
            for member in members.unwrap_or_default() {
                self.moving(&member.object().unwrap_or_default(), &mut times)?;
            }
        } else {
            self.moving(temporal, &mut times)?;
        }
        let groups = properties.items().unwrap_or_default();
        let positions: HashMap<_, _> = match groups.is_empty() {
            true => HashMap::new(),
            false => times.iter().map(|time| time.as_written()).zip(0..).collect(),
        };
        for mut group in groups.into_iter().filter_map(Json::object) {
            let instants = group.take("datetimes").items().unwrap_or_default();
            for (name, property) in &group.0 {
                let values = property.object().and_then(|it| it.get("values").items());
                let mut placed = Vec::new();
                for (instant, value) in instants.iter().zip(values.unwrap_or_default()) {
                    match positions.get(instant.as_written()) {
                        Some(position) => placed.push((*position, value)),
                        None => self.names.pass_over(&format!("{name} between positions")),
                    }
                }
                self.series(name, placed)?;
            }
        }
        Ok(())
    }

    /// Adds a temporal geometry's positions after those that have `times` so far.
    fn moving<'j>(&mut self, moving: &Object<'j>, times: &mut Vec<Json<'j>>) -> Outcome {
        let kind = moving.kind();
        let Some(kind @ ("Point" | "Polygon")) = kind.strip_prefix("Moving") else {
            let kind = crate::text::quoted(&kind);
            return Err(Fault::Row(format!("{kind} is neither a MovingPoint nor a MovingPolygon")));
        };
        let stays = moving
            .get("interpolation")
            .string()
            .is_some_and(|it| ["Step", "Stepwise", "Discrete"].contains(&&*it));
        self.declared.motion.get_or_insert(if stays { Motion::Step } else { Motion::Linear });

        let column = self.geometry_column()?;
        let leaves = moving.get("coordinates").items().unwrap_or_default();
        for (index, leaf) in (times.len()..).zip(&leaves) {
            self.track.set_shape(index, column, flatten::shape(kind, *leaf), *leaf);
            if let Some([_, _, height]) = leaf.items().filter(|_| kind == "Point").as_deref() {
                self.track.set(index, self.names.column("elevation")?, *height);
            }
        }
        let own = moving.get("datetimes").items().unwrap_or_default();
        self.times(times.len(), leaves.len(), &own)?;
        times.extend(own);
        Ok(())
    }
}
