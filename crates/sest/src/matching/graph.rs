//! The network as a graph, read as far as it is needed.
//!
//! It holds every version of a road side by side, so one graph serves all times.

use std::ops::Range;
use std::rc::Rc;

use hashbrown::HashMap;

use super::model::Model;
use super::{Fix, Place};
use crate::Result;
use crate::model::road::{Direction, Polyline, RoadNumber};
use crate::model::{Area, Point, Rect, Span, Tick};
use crate::store::Roads;

/// The graph is read anew once its roads have this many points, which take about 100 MB.
const MAX_POINTS: usize = 1 << 19;
/// Only so many of the links closest to a fix are considered.
const MAX_LINKS: usize = 16;
/// A road's neighbours are sought around so many edges at a time, since a long one has a huge box.
const EDGES_IN_A_BOX: usize = 32;

/// The part of a road's version between two junctions.
pub struct Link {
    pub road: RoadNumber,
    pub span: Span,
    line: Rc<Polyline>,
    edges: Range<usize>,
    bounds: Rect,
    fractions: [f64; 2],
    junctions: [usize; 2],
}

/// A link in one direction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Arc {
    link: usize,
    /// Whether the fraction falls along it.
    pub is_backward: bool,
}

struct Junction {
    point: Point,
    leaving: Vec<Arc>,
    /// Whether every road through it has been read.
    is_complete: bool,
}

/// A place where the object may have been at a fix, and its heading.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub arc: Arc,
    pub place: Place,
    pub distance: f64,
}

/// A part of a way: on one road, in one direction.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub road: RoadNumber,
    pub fractions: [f64; 2],
    pub length: f64,
}

#[derive(Default)]
pub struct Graph {
    links: Vec<Link>,
    links_of: HashMap<RoadNumber, Range<usize>>,
    junctions: Vec<Junction>,
    junction_at: HashMap<[u64; 2], usize>,
    points: usize,
}

impl Arc {
    pub fn reverses(self, other: Self) -> bool {
        self.link == other.link && self.is_backward != other.is_backward
    }
}

impl Graph {
    /// Keeps memory bounded. Earlier arcs mean nothing afterwards.
    pub fn trim(&mut self) {
        if self.points > MAX_POINTS {
            *self = Self::default();
        }
    }

    pub fn link(&self, arc: Arc) -> &Link {
        &self.links[arc.link]
    }

    /// An arc from one fraction to another, or else from its start or to its end.
    pub fn stretch(&self, arc: Arc, from: Option<f64>, to: Option<f64>) -> Stretch {
        let (link, start) = (self.link(arc), usize::from(arc.is_backward));
        let fractions =
            [from.unwrap_or(link.fractions[start]), to.unwrap_or(link.fractions[1 - start])];
        let length = (fractions[1] - fractions[0]).abs() * link.line.length();
        Stretch { road: link.road, fractions, length }
    }

    /// The closest place to a fix on each link that is then open and near, in each direction.
    pub fn candidates(
        &mut self,
        roads: &Roads<'_>,
        model: &Model,
        Fix { time, point }: Fix,
    ) -> Result<Vec<Candidate>> {
        let near = Area::around(Rect::at(point.x, point.y), model.radius, model.space());
        let mut found = Vec::new();
        for road in roads.within(near.boxes(), Span::at(time), true)? {
            for index in self.read(roads, road)? {
                let link = &self.links[index];
                if link.span.contains(time)
                    && near.boxes().iter().any(|it| it.overlaps(&link.bounds))
                {
                    found.push((link.closest(point, model.radius), index));
                }
            }
        }
        found.retain(|((distance, _), _)| *distance <= model.radius);
        found.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let each = found.into_iter().take(MAX_LINKS).flat_map(|((distance, place), link)| {
            self.arcs(link).map(move |arc| Candidate { arc, place, distance })
        });
        Ok(each.collect())
    }

    /// The arcs through a place, in the versions of a span.
    pub fn arcs_at(&mut self, roads: &Roads<'_>, place: Place, span: Span) -> Result<Vec<Arc>> {
        let links = self.read(roads, place.road)?.filter(|&link| {
            let Link { span: own, fractions: [from, to], .. } = self.links[link];
            own.intersect(span).is_some() && (from..=to).contains(&place.fraction)
        });
        Ok(links.flat_map(|link| self.arcs(link)).collect())
    }

    /// Where a place is at a tick, if its road is open.
    pub fn point_at(
        &mut self,
        roads: &Roads<'_>,
        place: Place,
        tick: Tick,
    ) -> Result<Option<Point>> {
        let links = self.read(roads, place.road)?;
        let link = self.links[links].iter().find(|link| link.span.contains(tick));
        Ok(link
            .map(|link| link.line.point_at(place.fraction))
            .map(|at| Point::new(at.xmin, at.ymin)))
    }

    /// The junction at which an arc ends, with all its roads read.
    pub fn end_of(&mut self, roads: &Roads<'_>, arc: Arc) -> Result<usize> {
        let junction = self.link(arc).junctions[usize::from(!arc.is_backward)];
        let Junction { point, is_complete, .. } = self.junctions[junction];
        if !is_complete {
            for number in roads.within(&[Rect::at(point.x, point.y)], Span::ALL, true)? {
                let passes = |(_, line): (Span, &Polyline)| line.points().contains(&point);
                if !self.links_of.contains_key(&number)
                    && roads.get(number)?.during(Span::ALL).any(passes)
                {
                    self.read(roads, number)?;
                }
            }
            self.junctions[junction].is_complete = true;
        }
        Ok(junction)
    }

    /// Where a junction is, and the arcs that have ever left it.
    pub fn junction(&self, junction: usize) -> (Point, &[Arc]) {
        (self.junctions[junction].point, &self.junctions[junction].leaving)
    }

    fn arcs(&self, link: usize) -> impl Iterator<Item = Arc> + use<> {
        let direction = self.links[link].line.direction;
        [(false, Direction::Backward), (true, Direction::Forward)]
            .into_iter()
            .filter(move |(_, against)| direction != *against)
            .map(move |(is_backward, _)| Arc { link, is_backward })
    }

    /// A road's links, which are made the first time.
    fn read(&mut self, roads: &Roads<'_>, road: RoadNumber) -> Result<Range<usize>> {
        if let Some(links) = self.links_of.get(&road) {
            return Ok(links.clone());
        }
        let first = self.links.len();
        for (span, line) in roads.get(road)?.during(Span::ALL) {
            let shared = Rc::new(line.clone());
            self.points += line.points().len();
            for ends in junction_vertices(roads, road, line)?.windows(2) {
                self.add_link(road, span, &shared, ends[0]..ends[1]);
            }
        }
        self.links_of.insert(road, first..self.links.len());
        Ok(first..self.links.len())
    }

    fn add_link(&mut self, road: RoadNumber, span: Span, line: &Rc<Polyline>, edges: Range<usize>) {
        let ends = [edges.start, edges.end];
        let fractions = ends.map(|vertex| line.fraction_of(vertex));
        // A repeated vertex would be a place to turn round at no cost.
        if fractions[0] == fractions[1] && line.length() > 0.0 {
            return;
        }
        let junctions = ends.map(|vertex| self.add_junction(line.points()[vertex]));
        let (bounds, line) = (line.bounds_among(edges.clone()), line.clone());
        self.links.push(Link { road, span, line, edges, bounds, fractions, junctions });
        for arc in self.arcs(self.links.len() - 1) {
            self.junctions[junctions[usize::from(arc.is_backward)]].leaving.push(arc);
        }
    }

    fn add_junction(&mut self, point: Point) -> usize {
        *self.junction_at.entry(key(&point)).or_insert_with(|| {
            self.junctions.push(Junction { point, leaving: Vec::new(), is_complete: false });
            self.junctions.len() - 1
        })
    }
}

impl Link {
    fn closest(&self, to: Point, radius: f64) -> (f64, Place) {
        let (distance, fraction) = self.line.closest_among(self.edges.clone(), to);
        let fraction =
            self.line.rounded(fraction, radius).max(self.fractions[0]).min(self.fractions[1]);
        (distance, Place { road: self.road, fraction })
    }
}

/// Adding zero makes its two signs one.
fn key(point: &Point) -> [u64; 2] {
    [point.x, point.y].map(|value| (value + 0.0).to_bits())
}

/// A line's ends, and the vertices that it passes twice or that another road has ever had.
fn junction_vertices(roads: &Roads<'_>, road: RoadNumber, line: &Polyline) -> Result<Vec<usize>> {
    let (points, last) = (line.points(), line.points().len() - 1);
    let mut uses = HashMap::<_, usize>::new();
    points.iter().for_each(|point| *uses.entry(key(point)).or_default() += 1);
    let starts = (1..last).step_by(EDGES_IN_A_BOX);
    let boxes: Vec<_> =
        starts.map(|start| line.bounds_among(start..last.min(start + EDGES_IN_A_BOX))).collect();
    for other in roads.within(&boxes, Span::ALL, true)?.into_iter().filter(|&other| other != road) {
        for point in roads.get(other)?.during(Span::ALL).flat_map(|(_, line)| line.points()) {
            uses.entry(key(point)).and_modify(|count| *count += 1);
        }
    }
    Ok((0..=last).filter(|&at| at == 0 || at == last || uses[&key(&points[at])] > 1).collect())
}
