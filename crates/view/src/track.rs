//! An object's legs as the fewest vertices that the page needs to redraw them.
//!
//! Between two vertices the page holds the first or moves evenly to the second, as the collection's
//! motion says. Longitudes run on past 180, so that it never meets the antimeridian.

use sest::{Collection, Leg, Motion, Point, Rect, Result, Settings, Space, Tick};

use crate::timeline::Timeline;

/// How far, as a share of a leg, its end may be from where the page would put it.
const TOLERANCE: f64 = 1e-3;

/// `xmin`, `ymin`, `xmax` and `ymax`.
pub type Edges = [f64; 4];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    pub time: u64,
    pub edges: Edges,
    /// The object is absent from this time until the next vertex.
    pub is_end: bool,
}

/// Gives the vertices in time order. Returns the time of the report that the first comes from.
pub fn trace(
    collection: &Collection,
    id: &str,
    timeline: Timeline,
    found: &mut impl FnMut(Vertex),
) -> Result<Option<Tick>> {
    let Settings { space, motion, .. } = collection.settings();
    let (mut before, mut reported) = (None::<Stretch>, None);
    for leg in collection.legs(id, timeline.period())? {
        let leg = leg?;
        let next = Stretch::new(&leg, timeline, space, before.map(|before| before.end[0]));
        before.inspect(|before| before.close(Some(&next), motion, found));
        found(Vertex { time: next.first, edges: next.start, is_end: false });
        (before, reported) = (Some(next), reported.or(Some(leg.reported)));
    }
    before.inspect(|last| last.close(None, motion, found));
    Ok(reported)
}

/// A leg in the page's terms.
#[derive(Clone, Copy)]
struct Stretch {
    first: u64,
    last: u64,
    start: Edges,
    end: Edges,
}

impl Stretch {
    fn new(leg: &Leg, timeline: Timeline, space: Space, near: Option<f64>) -> Self {
        let start = unwrapped(leg.start.bounds(), space, near);
        let end = unwrapped(leg.end.bounds(), space, Some(start[0]));
        Self { first: timeline.offset(leg.first), last: timeline.offset(leg.last), start, end }
    }

    /// Adds what vertices it takes to get from its start to the next leg.
    fn close(&self, next: Option<&Self>, motion: Motion, found: &mut impl FnMut(Vertex)) {
        let (after, edges) = (self.last.saturating_add(1), self.end);
        let next = next.filter(|next| next.first == after);
        if next.is_some_and(|next| motion == Motion::Step || self.leads_to(next)) {
            return;
        }
        if self.start != self.end {
            found(Vertex { time: self.last, edges, is_end: false });
        }
        if next.is_none() || self.start == self.end {
            found(Vertex { time: after, edges, is_end: next.is_none() });
        }
    }

    /// Whether going straight on to the next leg's start passes this one's end.
    fn leads_to(&self, next: &Self) -> bool {
        let share = (self.last - self.first) as f64 / (next.first - self.first) as f64;
        let way = |to: Edges, edge: usize| to[edge] - self.start[edge];
        let length = (0..4).map(|edge| way(self.end, edge).abs()).fold(0.0, f64::max);
        (0..4).all(|edge| {
            (way(next.start, edge) * share - way(self.end, edge)).abs() <= TOLERANCE * length
        })
    }
}

/// With its longitudes in order, and moved by whole turns to be near another.
pub fn unwrapped(rect: Rect, space: Space, near: Option<f64>) -> Edges {
    let Rect { xmin, ymin, xmax, ymax } = rect;
    if space != Space::Geographic {
        return [xmin, ymin, xmax, ymax];
    }
    let turns = near.map_or(0.0, |near| ((near - xmin) / 360.0).round() * 360.0);
    [xmin + turns, ymin, xmax + turns + if xmin > xmax { 360.0 } else { 0.0 }, ymax]
}

/// Its longitudes run on past 180.
pub fn unwrapped_line(points: &[Point], space: Space) -> impl Iterator<Item = [f64; 2]> {
    points.iter().scan(None, move |near, &Point { x, y }| {
        let [x, y, ..] = unwrapped(Rect::new(x, y, x, y), space, *near);
        *near = Some(x);
        Some([x, y])
    })
}

#[cfg(test)]
mod tests {
    use sest::{Clock, Database};

    use super::*;

    /// What the page shows at a time.
    fn replayed(vertices: &[Vertex], time: u64, motion: Motion) -> Option<[f64; 2]> {
        let at = vertices.partition_point(|vertex| vertex.time <= time).checked_sub(1)?;
        let (from, to) = (Some(vertices[at]).filter(|it| !it.is_end)?, vertices[at + 1]);
        let share = (time - from.time) as f64 / (to.time - from.time) as f64;
        let share = if motion == Motion::Linear { share } else { 0.0 };
        Some([0, 1].map(|axis| from.edges[axis] + share * (to.edges[axis] - from.edges[axis])))
    }

    fn wander(database: &Database, name: &str, settings: Settings, rng: &mut fastrand::Rng) {
        let mut transaction = database.begin_write().unwrap();
        let mut collection = transaction.create_collection(name, settings).unwrap();
        let on_roads = settings.shape == sest::ShapeKind::OnRoad;
        if on_roads {
            collection.set_road("0", None, [(0.0, 0.0), (9.0, 0.0), (9.0, 9.0)]).unwrap();
            collection.set_road("1", None, [(9.0, 9.0), (0.0, 9.0), (3.0, 5.0)]).unwrap();
            collection.set_road("2", None, [(20.0, 0.0), (30.0, 0.0)]).unwrap();
            collection.set_road("1", Some(70), [(9.0, 9.0), (9.0, 20.0)]).unwrap();
            collection.close_road("0", 130).unwrap();
        }
        for time in (0..15).map(|_| rng.i64(0..200)).collect::<Vec<_>>() {
            match (rng.u8(..6), rng.u8(..3).to_string()) {
                (0, _) => collection.remove("a", time),
                (_, road) if on_roads => {
                    collection.insert_on_road("a", time, &road, rng.f64(), &[])
                }
                _ => collection.insert("a", time, (170.0 + 20.0 * rng.f64(), rng.f64())),
            }
            .unwrap();
        }
        transaction.commit().unwrap();
    }

    #[test]
    fn replaying_the_vertices_gives_the_engine_s_position_at_every_tick() {
        let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(10));
        let options = Database::options().durability(sest::Durability::Relaxed);
        let database = options.create(folder.path().join("db")).unwrap();
        for round in 0..120 {
            let (globe, name) = (Settings::new(Space::Geographic, Clock::Ticks), round.to_string());
            let roads = Settings::on_roads(Space::Planar, Clock::Ticks);
            let mut settings = [globe, globe.with_motion(Motion::Linear), roads][round % 3];
            settings.max_gap = rng.bool().then_some(25);
            wander(&database, &name, settings, &mut rng);
            let collection = database.begin_read().unwrap().collection(&name).unwrap();
            let (timeline, mut vertices) = (Timeline { first: 20, last: 180 }, Vec::new());
            trace(&collection, "a", timeline, &mut |vertex| vertices.push(vertex)).unwrap();
            for tick in timeline.first..=timeline.last {
                let shown = replayed(&vertices, timeline.offset(tick), settings.motion);
                let real = collection.position("a", tick).unwrap().next();
                let real = real.map(|row| row.unwrap().shape.bounds());
                assert_eq!(shown.is_some(), real.is_some(), "round {round}, tick {tick}");
                if let Some(([x, y], real)) = shown.zip(real) {
                    let real = unwrapped(real, settings.space, Some(x));
                    assert!((x - real[0]).hypot(y - real[1]) < 0.03, "round {round}, tick {tick}");
                }
            }
        }
    }
}
