//! MF-JSON's temporal geometries, and the properties that change with them.

use std::collections::HashMap;

use sest::Motion;

use super::{Fault, Feature, Outcome};
use crate::read::json::flatten;
use crate::read::json::value::{Json, Object};
use crate::time::{TimeForm, TimeReader, TimeUnit, Zone};

/// A time, however it is spelled.
#[derive(PartialEq, Eq, Hash)]
enum Instant<'j> {
    Tick(sest::Tick),
    Unreadable(&'j str),
}

impl<'j> Instant<'j> {
    fn of(time: Json<'j>) -> Self {
        let form = TimeForm::Utc {
            unit: Some(TimeUnit::Milliseconds),
            unit_is_guessed: false,
            order: None,
        };
        let tick = TimeReader::new(form, Zone::default()).read(&time.text());
        tick.map_or(Self::Unreadable(time.as_written()), Self::Tick)
    }
}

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
            false => times.iter().map(|time| Instant::of(*time)).zip(0..).collect(),
        };
        for mut group in groups.into_iter().filter_map(Json::object) {
            let instants = group.take("datetimes").items().unwrap_or_default();
            for (name, property) in &group.0 {
                let values = property.object().and_then(|it| it.get("values").items());
                let mut placed = Vec::new();
                for (instant, value) in instants.iter().zip(values.unwrap_or_default()) {
                    match positions.get(&Instant::of(*instant)) {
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

        self.declared.counts_milliseconds = true;
        // MobilityDB's form for a track with gaps.
        let Some(sequences) = moving.get("sequences").items() else {
            return self.sequence(kind, moving, times);
        };
        let mut sequences = sequences.into_iter().map(|it| it.object().unwrap_or_default());
        sequences.try_for_each(|sequence| self.sequence(kind, &sequence, times))
    }

    fn sequence<'j>(
        &mut self,
        kind: &str,
        moving: &Object<'j>,
        times: &mut Vec<Json<'j>>,
    ) -> Outcome {
        if self.declared.stamp.is_none() {
            self.track.break_before(times.len());
        }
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
