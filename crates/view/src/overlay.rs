//! What a page has besides its objects: roads, the question, its answer and the index.

use serde_json::{Value as Json, json};
use sest::{IndexRegion, Point, Rect, Region, Result, RoadVersion, ShapeKind, Tick, compare_ids};
use sest_formats::text::thousands;

use crate::figure::Mark;
use crate::grid::Grid;
use crate::scene::surroundings;
use crate::timeline::Timeline;
use crate::{Map, track, zones};

const MOST_INDEX_REGIONS: usize = 20_000;
const MOST_RING_POINTS: usize = 50_000;
const POSITIONS_TO_A_MARK: usize = 5;

pub struct Overlay<'a> {
    pub map: &'a Map,
    pub timeline: Timeline,
    pub grid: Grid,
    /// What is left out.
    pub notes: Vec<String>,
}

impl Overlay<'_> {
    /// Those that the question read come first.
    pub fn index_regions(map: &Map, timeline: Timeline) -> Result<Vec<IndexRegion>> {
        let regions = map.collection.index_regions(&Region::everywhere(), timeline.period())?;
        let mut regions = regions.collect::<Result<Vec<_>>>()?;
        regions.sort_by_key(|region| !region.was_read);
        Ok(regions)
    }

    /// Each region is its edges, its span and whether it was read.
    pub fn index(&mut self, regions: Vec<IndexRegion>) -> Json {
        if regions.len() > MOST_INDEX_REGIONS {
            let shown = thousands(MOST_INDEX_REGIONS as u64);
            self.notes.push(format!("Only {shown} regions of the index are drawn."));
        }
        let describe = |region: &IndexRegion| {
            let Rect { xmin, ymin, xmax, ymax } = region.bounds;
            let edges = [xmin, ymin, xmax, ymax].map(|edge| self.grid.units(edge));
            json!([edges, self.span(Some(region.from), region.until), region.was_read])
        };
        json!({
            "count": regions.len(),
            "read": regions.iter().filter(|region| region.was_read).count(),
            "regions": regions.iter().take(MOST_INDEX_REGIONS).map(describe).collect::<Vec<_>>(),
        })
    }

    /// Each version is its span and its line. Around a single region, only those near it.
    pub fn roads(&mut self) -> Result<Json> {
        let (settings, mut roads, mut points) = (self.map.collection.settings(), Vec::new(), 0);
        if settings.shape != ShapeKind::OnRoad {
            return Ok(Json::Null);
        }
        let region = match &self.map.regions[..] {
            [region] => surroundings(region, settings.space)?,
            _ => Region::everywhere(),
        };
        for version in self.map.collection.roads(&region, self.timeline.period())? {
            let RoadVersion { from, until, points: line, .. } = version?;
            points += line.len();
            if points > self.map.positions {
                let shown = thousands(roads.len() as u64);
                self.notes.push(format!("Thinned: only {shown} roads are shown."));
                break;
            }
            let line = track::unwrapped_line(&line, settings.space);
            roads.push(json!([self.span(from, until), self.grid.line(line)]));
        }
        Ok(Json::Array(roads))
    }

    /// The rings of each region.
    pub fn rings(&self) -> Result<Json> {
        let describe = |region: &Region| {
            let rings = region.rings(self.map.collection.settings().space)?;
            let step = rings.iter().map(Vec::len).sum::<usize>() / MOST_RING_POINTS + 1;
            let line = |ring: &Vec<Point>| {
                let step = step.min(ring.len() / 4).max(1);
                self.grid.line(ring.iter().step_by(step).map(|point| [point.x, point.y]))
            };
            Ok(json!(rings.iter().map(line).collect::<Vec<_>>()))
        };
        self.map.regions.iter().map(describe).collect()
    }

    pub fn zones(&self) -> Result<Json> {
        let Map { zones: Some(all), answer: Some(answer), collection, .. } = self.map else {
            return Ok(json!([]));
        };
        zones::describe(all, &answer.rows_by_zone, collection.settings().space, self.grid)
    }

    pub fn landmarks(&self) -> Json {
        self.map.landmarks.iter().map(|point| json!(self.grid.line([[point.x, point.y]]))).collect()
    }

    /// `ids` are those of the page's objects, which are known here by their places in it.
    pub fn answer(&self, ids: &[&str]) -> Json {
        let Some(answer) = &self.map.answer else { return Json::Null };
        let place = |id: &String| ids.binary_search_by(|other| compare_ids(other, id)).ok();
        let subject = self.map.subjects.first();
        let rows = answer.rows.iter().filter(|row| !row.cells.is_empty() || row.from.is_some());
        let rows = rows.map(|row| {
            let partner = subject.filter(|&id| row.ids.len() < 2 && !row.ids.contains(id));
            let objects: Vec<_> = row.ids.iter().chain(partner).filter_map(place).collect();
            json!([objects, row.from.map(|from| self.span(Some(from), row.until)), row.cells])
        });
        json!({
            "query": answer.query,
            "columns": answer.columns,
            "count": answer.count,
            "pages": answer.stats.pages_read(),
            "lit": answer.ids.iter().chain(subject).filter_map(place).collect::<Vec<_>>(),
            "rows": rows.collect::<Vec<_>>(),
        })
    }

    /// Each mark is the places of its object or zones, its span, its line and its amounts.
    pub fn figure(&mut self, ids: &[&str]) -> Json {
        let Map { answer: Some(answer), zones, collection, positions, .. } = self.map else {
            return Json::Null;
        };
        let Some(marks) = &answer.marks else { return Json::Null };
        let zones = zones.iter().flat_map(|zones| zones.names()).map(String::as_str).collect();
        let names = if answer.names_objects { ids.to_vec() } else { zones };
        let describe = |mark: &Mark| {
            let place = |name: &String| names.binary_search_by(|it| compare_ids(it, name)).ok();
            let places = mark.names.iter().map(place).collect::<Option<Vec<_>>>()?;
            let span = mark.from.map(|from| self.span(Some(from), mark.until));
            let line = track::unwrapped_line(&mark.points, collection.settings().space);
            Some(json!([places, span, self.grid.line(line), mark.amounts]))
        };
        let drawn: Vec<_> =
            marks.iter().filter_map(describe).take(positions / POSITIONS_TO_A_MARK).collect();
        if (drawn.len() as u64) < answer.count {
            let [drawn, all] = [drawn.len() as u64, answer.count].map(thousands);
            self.notes.push(format!(
                "Thinned: {drawn} of {all} {} are drawn, the greatest first.",
                marks.kind
            ));
        }
        json!({"kind": marks.kind, "marks": drawn})
    }

    /// The first time, and the first after it.
    fn span(&self, from: Option<Tick>, until: Option<Tick>) -> [u64; 2] {
        let (timeline, end) = (self.timeline, self.timeline.offset(self.timeline.last));
        let until = until.map_or(end.saturating_add(1), |until| timeline.offset(until));
        [from.map_or(0, |from| timeline.offset(from)), until]
    }
}
