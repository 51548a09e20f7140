//! Gathers what the page's script is given. `page/scene.js` reads it.
//!
//! Times count ticks from `origin`, and coordinates count units of `quantum`. An object's `path` has
//! for each vertex the change of its time and of its two or four coordinates, and its `ends` list
//! the vertices from which it is absent.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};
use sest::{Clock, Motion, Rect, Region, Result, Settings, ShapeKind, Space, Tick, compare_ids};
use sest_formats::text::thousands;

use crate::grid::{Grid, Spread};
use crate::overlay::Overlay;
use crate::thinning::{self, Census, Ranked, Ranker};
use crate::timeline::{self, Timeline};
use crate::{Map, atlas, attributes, background, track};

/// How many positions, and how many attribute values, go to each object and position at least.
const POSITIONS_TO_AN_OBJECT: usize = 10;
const VALUES_TO_A_POSITION: usize = 2;

pub struct Scene {
    pub data: Json,
    pub objects: u64,
    pub positions: u64,
    pub notes: Vec<String>,
}

/// How finely tracks and attributes are kept.
#[derive(Clone, Copy)]
struct Detail {
    grid: Grid,
    /// Around the tracks, if there are any and they are on the globe.
    extent: Option<track::Edges>,
    level: usize,
    attribute_level: usize,
}

struct Stage<'a> {
    map: &'a Map,
    settings: Settings,
    timeline: Timeline,
    notes: Vec<String>,
}

impl Scene {
    pub fn of(map: &Map) -> Result<Self> {
        let (collection, settings) = (&map.collection, map.collection.settings());
        let summary = collection.summary()?;
        let timeline = Timeline::new(map.period, &summary);
        // First, while the handle has read nothing but what the question did.
        let index = Overlay::index_regions(map, timeline)?;

        let mut stage = Stage { map, settings, timeline, notes: Vec::new() };
        let ids = stage.cast()?;
        let (detail, positions) = stage.survey(&ids, summary.extent)?;
        let objects = ids.iter().map(|id| stage.object(id, detail)).collect::<Result<Vec<_>>>()?;
        let mut overlay = Overlay { map, timeline, grid: detail.grid, notes: stage.notes };
        let mut data = json!({
            "title": map.title,
            "geographic": settings.space == Space::Geographic,
            "utc": settings.clock == Clock::Utc,
            "linear": settings.motion == Motion::Linear,
            "rectangles": settings.shape == ShapeKind::Rectangle,
            "yDown": map.y_down,
            "origin": timeline.first.to_string(),
            "duration": timeline.offset(timeline.last),
            "moment": timeline::instant(map.period).map(|tick| timeline.offset(tick)),
            "quantum": detail.grid.quantum,
            "columns": collection.columns().iter().take(attributes::MOST_COLUMNS).collect::<Vec<_>>(),
            "rings": overlay.rings()?,
            "landmarks": overlay.landmarks(),
            "answer": overlay.answer(&ids),
        });
        data["objects"] = Json::Array(objects);
        data["roads"] = overlay.roads()?;
        data["figure"] = overlay.figure(&ids);
        data["zones"] = overlay.zones()?;
        data["background"] =
            background::describe(&map.backgrounds, detail.grid, map.positions, &mut overlay.notes);
        if settings.space == Space::Geographic {
            let whole = summary.extent.map(|all| track::unwrapped(all, settings.space, None));
            data["atlas"] = atlas::around(detail.extent.or(whole).unwrap_or_default());
        }
        data["index"] = overlay.index(index);
        data["notes"] = json!(overlay.notes);
        Ok(Self { data, objects: ids.len() as u64, positions, notes: overlay.notes })
    }
}

impl<'a> Stage<'a> {
    /// The objects to show, by id. If they are too many, those of the question and its answer go first.
    fn cast(&mut self) -> Result<Vec<&'a str>> {
        let Map { collection, regions, zones, subjects, answer, .. } = self.map;
        let answered = answer.iter().flat_map(|answer| &answer.ids);
        let named = subjects.iter().chain(answered).filter(|id| collection.contains(id));
        let (named, mut others) =
            (named.map(String::as_str).collect::<BTreeSet<_>>(), BTreeSet::new());
        let zones = zones.iter().flat_map(|zones| zones.regions()).map(|(_, region)| region);
        let places: Vec<_> = regions.iter().chain(zones).collect();
        let names_objects = answer.as_ref().is_some_and(|answer| answer.names_objects);
        let everywhere = (places.is_empty() && !names_objects).then(Region::everywhere);
        for region in places.into_iter().chain(&everywhere) {
            let around = surroundings(region, self.settings.space)?;
            for id in collection.interval(&around, self.timeline.period())? {
                others.extend(Some(id?).filter(|id| !named.contains(id)));
            }
        }
        let (all, most) = (named.len() + others.len(), self.map.positions / POSITIONS_TO_AN_OBJECT);
        let mut ids = evenly(named, most);
        ids.extend(evenly(others, most - ids.len()));
        if ids.len() < all {
            let [shown, all] = [ids.len(), all].map(|count| thousands(count as u64));
            self.notes.push(format!("Thinned: {shown} of {all} objects are shown."));
        }
        ids.sort_by(|a, b| compare_ids(a, b));
        Ok(ids)
    }

    /// Reads every track to see how much of them fits. Also gives how many positions that is.
    fn survey(&mut self, ids: &[&str], extent: Option<Rect>) -> Result<(Detail, u64)> {
        let (mut census, mut spread, mut on_the_globe) =
            (Census::new(), Spread::new(), atlas::Extent::new());
        for id in ids {
            self.rank(id, &mut |ranked| {
                census.count(ranked);
                if let Some(vertex) = ranked.at_level(0) {
                    spread.add(vertex.edges);
                    on_the_globe.add(vertex.edges);
                }
            })?;
        }
        let network = extent.filter(|_| self.settings.shape == ShapeKind::OnRoad);
        network.inspect(|&all| spread.add(track::unwrapped(all, self.settings.space, None)));

        let (budget, columns) = (self.map.positions, self.map.collection.columns().len());
        let shown = columns.clamp(VALUES_TO_A_POSITION, attributes::MOST_COLUMNS);
        let level = census.level_for(budget);
        let attribute_level = census.level_for(budget / shown * VALUES_TO_A_POSITION).max(level);
        let [kept, all] = [level, 0].map(|level| census.kept_at(level) as u64);
        if level > 0 {
            let (kept, all) = (thousands(kept), thousands(all));
            let rate = self
                .bucket(level)
                .map_or("the first and the last".to_owned(), |time| format!("about one in {time}"));
            self.notes.push(format!(
                "Thinned: {kept} of {all} positions are shown, {rate} for each object."
            ));
        }
        if columns > 0 && attribute_level > 0 {
            self.notes.push(match self.bucket(attribute_level) {
                Some(time) => format!("Attributes are up to {time} old."),
                None => "Attributes are those of each object's first report.".to_owned(),
            });
        }
        if columns > shown {
            self.notes.push(format!("The first {shown} of {columns} attributes are shown."));
        }
        let (grid, extent) = (spread.grid(self.settings.space), on_the_globe.edges());
        Ok((Detail { grid, extent, level, attribute_level }, kept))
    }

    fn rank(&self, id: &str, found: &mut impl FnMut(Ranked)) -> Result<Option<Tick>> {
        let mut ranker = Ranker::default();
        let reported = track::trace(&self.map.collection, id, self.timeline, &mut |vertex| {
            ranker.push(vertex).into_iter().for_each(&mut *found);
        })?;
        ranker.finish().into_iter().for_each(found);
        Ok(reported)
    }

    fn object(&self, id: &str, detail: Detail) -> Result<Json> {
        let coordinates = if self.settings.shape == ShapeKind::Rectangle { 4 } else { 2 };
        let (mut path, mut ends, mut before) = (Vec::new(), Vec::new(), (0, [0; 4]));
        let reported = self.rank(id, &mut |ranked| {
            let Some(vertex) = ranked.at_level(detail.level) else { return };
            let units = vertex.edges.map(|edge| detail.grid.units(edge));
            ends.extend(vertex.is_end.then_some(path.len() / (1 + coordinates)));
            path.push(json!(vertex.time - before.0));
            path.extend((0..coordinates).map(|at| json!(units[at] - before.1[at])));
            before = (vertex.time, units);
        })?;
        let changes = reported.map(|since| {
            let (collection, level) = (&self.map.collection, detail.attribute_level);
            attributes::changes(collection, id, (since, self.timeline), level)
        });
        let mut object = json!({"id": id, "ends": ends});
        object["path"] = Json::Array(path);
        object["attributes"] = Json::Array(changes.transpose()?.unwrap_or_default());
        Ok(object)
    }

    /// The length of a level's buckets, in words; none if one has all the time.
    fn bucket(&self, level: usize) -> Option<String> {
        const UNITS: [(&str, f64); 5] =
            [("days", 864e8), ("hours", 36e8), ("minutes", 6e7), ("seconds", 1e6), ("ms", 1e3)];
        let ticks = thinning::bucket(level);
        let words = match UNITS.iter().find(|(_, micros)| ticks as f64 >= 2.0 * micros) {
            Some((unit, micros)) if self.settings.clock == Clock::Utc => {
                format!("{:.0} {unit}", (ticks as f64 / micros).ceil())
            }
            _ => format!("{} ticks", thousands(ticks)),
        };
        (ticks <= self.timeline.offset(self.timeline.last)).then_some(words)
    }
}

/// A box three times as wide and as high as a region.
pub fn surroundings(region: &Region, space: Space) -> Result<Region> {
    let Some(bounds) = region.bounds(space)? else { return Ok(Region::everywhere()) };
    let [west, south, east, north] = track::unwrapped(bounds, space, None);
    let (across, up) = (east - west, north - south);
    let pole = if space == Space::Geographic { 90.0 } else { f64::MAX };
    let [west, east] = [west - across, east + across].map(|x| x.clamp(f64::MIN, f64::MAX));
    Ok(Region::bbox(west, (south - up).max(-pole), east, (north + up).min(pole)))
}

/// At most so many of some ids, from all through their order.
fn evenly(ids: BTreeSet<&str>, most: usize) -> Vec<&str> {
    let (all, kept) = (ids.len() as u64, most.min(ids.len()) as u64);
    let is_taken = |at: u64| at * kept / all != (at + 1) * kept / all;
    ids.into_iter().zip(0..).filter_map(|(id, at)| is_taken(at).then_some(id)).collect()
}
