//! Lines whose positions have times.

use sest::Motion;

use super::{Fault, Feature, Outcome};
use crate::read::json::flatten;
use crate::read::json::value::{Json, Object};

/// The properties that may list a line's times.
const TIME_LISTS: [&str; 4] = ["datetimes", "coordTimes", "times", "timestamps"];

impl Feature<'_> {
    pub(super) fn line<'j>(&mut self, line: &Object<'j>, properties: &mut Object<'j>) -> Outcome {
        let is_multi = line.kind() == "MultiLineString";
        let positions = joined(line.get("coordinates"), is_multi);
        let mut lists = properties.take("coordinateProperties").object().unwrap_or_default();
        let listed = TIME_LISTS.into_iter().find(|name| properties.get(name).is_array());
        let times = listed.map_or_else(|| lists.take("times"), |name| properties.take(name));
        let (geometry, time) = (self.geometry_column()?, self.time_column()?);

        if is_multi && self.declared.stamp.is_none() {
            let mut first = 0;
            for part in line.get("coordinates").items().unwrap_or_default() {
                self.track.break_before(first);
                first += part.items().map_or(1, |positions| positions.len());
            }
        }
        let mut has_times = times.is_array();
        for (index, written) in positions.iter().enumerate() {
            let position = written.items().unwrap_or_else(|| vec![*written]);
            self.track.set_shape(index, geometry, flatten::point(&position), *written);
            if let Some(height) = position.get(2).filter(|_| self.declared.stamp.is_none()) {
                self.track.set(index, self.names.column("elevation")?, *height);
            }
            if let Some(fourth) = position.get(3).filter(|_| !times.is_array()) {
                has_times |= self.track.set(index, time, *fourth);
            }
        }
        if times.is_array() {
            self.times(0, positions.len(), &joined(times, true))?;
        } else if !has_times {
            let reason =
                "the line has no times, in coordTimes, coordinateProperties.times or datetimes";
            return Err(Fault::Row(reason.to_owned()));
        }
        for (name, values) in &lists.0 {
            match joined(*values, is_multi) {
                values if values.len() == positions.len() => {
                    self.series(name, (0..).zip(values))?
                }
                _ => self.names.pass_over(name),
            }
        }
        if listed == Some("datetimes") {
            self.trajectory(properties, positions.len())?;
        }
        Ok(())
    }

    /// Each list has a value for each position, one for each step from a position, or one for all.
    fn trajectory(&mut self, properties: &mut Object<'_>, count: usize) -> Outcome {
        self.declared.motion.get_or_insert(Motion::Linear);
        self.declared.counts_milliseconds = true;
        for (name, value) in std::mem::take(&mut properties.0) {
            match value.items() {
                Some(values) if values.len() == 1 => properties.0.push((name, values[0])),
                Some(values) if [count, count.saturating_sub(1)].contains(&values.len()) => {
                    self.series(&name, (0..).zip(values))?;
                }
                _ => properties.0.push((name, value)),
            }
        }
        Ok(())
    }
}

/// A list's items. If it `may_nest`, lists among them are joined, as for a line in several parts.
fn joined(list: Json<'_>, may_nest: bool) -> Vec<Json<'_>> {
    let mut all = Vec::new();
    for item in list.items().unwrap_or_default() {
        match may_nest.then(|| item.items()).flatten() {
            Some(part) => all.extend(part),
            None => all.push(item),
        }
    }
    all
}
