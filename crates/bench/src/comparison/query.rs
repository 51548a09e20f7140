//! What every contender is asked, and what it gives back.

use std::fmt;

use sest_workload::Thesis;

/// As in the publications, a figure is the mean of this many queries.
pub const QUERIES: usize = 100;
/// The side of a pattern's windows (8.3.2.2).
pub const PATTERN_SIDE: f64 = 0.015;

/// `[xmin, ymin, xmax, ymax]`, borders included.
pub type Window = [f64; 4];
/// The first and the last tick.
pub type Span = [i64; 2];

/// A series of queries. A side is a percentage of each axis.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Series {
    /// One of a single tick is a slice.
    Interval {
        side: u32,
        ticks: u32,
    },
    Events {
        side: u32,
    },
    /// Windows anywhere, which hardly any object passes through.
    Pattern {
        steps: usize,
    },
    /// Windows along some object's track, so that there is an answer to check.
    Route {
        steps: usize,
    },
}

pub enum Query {
    Search(Search),
    /// The objects that are in these windows at ever later ticks.
    Pattern(Vec<Window>),
}

#[derive(Clone, Copy)]
pub enum Search {
    /// The objects that are inside at some tick.
    Interval(Window, Span),
    /// The objects that enter or leave at a tick.
    Events(Window, i64),
}

pub struct Answer {
    /// Ascending, each once.
    pub objects: Vec<u32>,
    pub reads: u64,
}

/// One structure's size, and its answers to some queries.
pub struct Run {
    pub name: String,
    pub pages: u64,
    /// The pages less those of tracks and ids, which the publications' structures lack.
    pub index_pages: u64,
    pub answers: Vec<Answer>,
}

impl Series {
    pub fn queries(self, thesis: Thesis) -> Vec<Query> {
        let placed = |side: u32, ticks| {
            thesis.window(f64::from(side) / 100.0).interval(ticks).queries(QUERIES).into_iter()
        };
        match self {
            Self::Interval { side, ticks } => placed(side, ticks)
                .map(|it| Query::Search(Search::Interval(it.bbox, [it.at, it.until])))
                .collect(),
            // Everyone enters at the first tick.
            Self::Events { side } => placed(side, 1)
                .map(|it| Query::Search(Search::Events(it.bbox, it.at.max(1))))
                .collect(),
            Self::Pattern { steps } => {
                let windows = thesis.window(PATTERN_SIDE).queries(QUERIES * steps);
                let patterns = windows.chunks(steps).map(|route| route.iter().map(|it| it.bbox));
                patterns.map(|route| Query::Pattern(route.collect())).collect()
            }
            Self::Route { steps } => routes(thesis, steps),
        }
    }
}

/// Windows around reports that are spread over the track of each of the first objects.
fn routes(thesis: Thesis, steps: usize) -> Vec<Query> {
    let mut tracks = vec![Vec::new(); QUERIES];
    for report in thesis.reports().filter(|report| (report.object as usize) < QUERIES) {
        // On the workload's grid of millionths, where an `f32` orders as an `f64` does.
        let corner = |by: f64| [report.x, report.y].map(|at| ((at + by) * 1e6).round() / 1e6);
        let [[xmin, ymin], [xmax, ymax]] = [-PATTERN_SIDE / 2.0, PATTERN_SIDE / 2.0].map(corner);
        tracks[report.object as usize].push([xmin, ymin, xmax, ymax]);
    }
    let route = |track: &Vec<_>| (0..steps).map(|step| track[step * track.len() / steps]).collect();
    tracks.iter().map(route).map(Query::Pattern).collect()
}

impl fmt::Display for Series {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interval { side, ticks: 1 } => write!(f, "Slice, {side}%"),
            Self::Interval { side, ticks } => write!(f, "Interval of {ticks}, {side}%"),
            Self::Events { side } => write!(f, "Events, {side}%"),
            Self::Pattern { steps } => write!(f, "{steps} windows anywhere"),
            Self::Route { steps } => write!(f, "{steps} windows along a track"),
        }
    }
}

impl Search {
    /// How a rival answers: it has no events, so it compares two slices (4.3 and 5.4.3.3).
    pub fn plan(self) -> (Window, Vec<Span>) {
        match self {
            Self::Interval(window, span) => (window, vec![span]),
            Self::Events(window, tick) => (window, vec![[tick - 1; 2], [tick; 2]]),
        }
    }
}

impl Answer {
    pub fn new(mut objects: Vec<u32>, reads: u64) -> Self {
        objects.sort_unstable();
        objects.dedup();
        Self { objects, reads }
    }

    /// From what each span of a [plan](Search::plan) found: the objects that only one has.
    pub fn of_plan(found: Vec<Vec<u32>>, reads: u64) -> Self {
        let mut all: Vec<_> = found.into_iter().flat_map(|it| Self::new(it, 0).objects).collect();
        all.sort_unstable();
        let lone = all.chunk_by(|a, b| a == b).filter(|same| same.len() == 1);
        Self { objects: lone.map(|same| same[0]).collect(), reads }
    }
}
