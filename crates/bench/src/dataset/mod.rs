//! The reports that every engine is given, and the queries that every engine is asked.

mod file;

use sest::{Clock, Motion, Settings, Space};
use sest_workload::{Fleet, Report, Thesis, Trips};

/// The arguments of one query of each kind. Unlike the workloads' own, it can be made for any data.
#[derive(Clone, Copy, Debug)]
pub struct Query {
    /// `[xmin, ymin, xmax, ymax]`.
    pub bbox: [f64; 4],
    pub at: i64,
    /// The interval's last tick.
    pub until: i64,
    pub object: u32,
    /// What the nearest query measures from.
    pub point: [f64; 2],
}

impl From<sest_workload::Query> for Query {
    fn from(query: sest_workload::Query) -> Self {
        let sest_workload::Query { bbox, at, until, object, point, .. } = query;
        Self { bbox, at, until, object, point }
    }
}

/// Points, with no removals and no max gap.
pub struct Dataset {
    pub name: String,
    pub settings: Settings,
    /// Each object's id, in the order of [`sest::compare_ids`].
    pub ids: Vec<String>,
    /// Sorted by time, and never empty.
    pub reports: Vec<Report>,
    pub queries: Vec<Query>,
}

impl Dataset {
    pub fn thesis(thesis: Thesis, queries: usize) -> Self {
        let settings = Settings::new(Space::Planar, Clock::Ticks);
        Self::generated("thesis", settings, thesis.reports().collect(), thesis.queries(queries))
    }

    pub fn fleet(fleet: Fleet, queries: usize) -> Self {
        let settings = Settings::new(Space::Geographic, Clock::Utc);
        Self::generated("fleet", settings, fleet.reports().collect(), fleet.queries(queries))
    }

    /// Its ids are in no order, which matters only to ties in distance.
    pub fn trips(trips: Trips, queries: usize) -> Self {
        let settings = Settings::new(Space::Geographic, Clock::Utc);
        let numbered =
            Self::generated("trips", settings, trips.reports().collect(), trips.queries(queries));
        Self {
            ids: (0..numbered.ids.len() as u32).map(|object| trips.id(object)).collect(),
            ..numbered
        }
    }

    fn generated(
        name: &str,
        settings: Settings,
        reports: Vec<Report>,
        queries: Vec<sest_workload::Query>,
    ) -> Self {
        let objects = reports.iter().map(|report| report.object + 1).max().unwrap_or(0);
        Self {
            name: name.into(),
            settings,
            ids: (0..objects).map(|object| object.to_string()).collect(),
            reports,
            queries: queries.into_iter().map(Query::from).collect(),
        }
    }

    /// Its name in tables and findings.
    pub fn title(&self) -> String {
        if self.is_linear() { format!("{}, linear", self.name) } else { self.name.clone() }
    }

    /// The first reports, with queries about their time.
    pub fn beginning(&self, reports: usize) -> Self {
        let reports = self.reports[..reports.clamp(1, self.reports.len())].to_vec();
        let queries = self.queries_during(&reports);
        Self { name: self.name.clone(), ids: self.ids.clone(), reports, queries, ..*self }
    }

    /// The queries, moved to the times of some of the reports.
    pub fn queries_during(&self, reports: &[Report]) -> Vec<Query> {
        let mut random = fastrand::Rng::with_seed(1);
        let moved = |query: &Query| {
            let at = random.choice(reports).map_or(query.at, |report| report.time);
            Query { at, until: at.saturating_add(query.until - query.at), ..*query }
        };
        self.queries.iter().map(moved).collect()
    }

    pub fn is_geographic(&self) -> bool {
        self.settings.space == Space::Geographic
    }

    /// The peers cannot interpolate across it.
    pub fn crosses_antimeridian(&self) -> bool {
        let crosses = |(from, to): (&Report, Option<u32>)| {
            to.is_some_and(|to| (self.reports[to as usize].x - from.x).abs() > 180.0)
        };
        self.is_geographic() && self.reports.iter().zip(self.successors()).any(crosses)
    }

    pub fn is_linear(&self) -> bool {
        self.settings.motion == Motion::Linear
    }

    /// `[xmin, ymin, xmax, ymax]` around every report.
    pub fn extent(&self) -> [f64; 4] {
        let nothing = [f64::MAX, f64::MAX, f64::MIN, f64::MIN];
        self.reports.iter().fold(nothing, |[xmin, ymin, xmax, ymax], &Report { x, y, .. }| {
            [xmin.min(x), ymin.min(y), xmax.max(x), ymax.max(y)]
        })
    }

    /// For each report, the place of its object's next one.
    pub fn successors(&self) -> Vec<Option<u32>> {
        let mut following = vec![None; self.ids.len()];
        let mut successors = vec![None; self.reports.len()];
        for (place, report) in self.reports.iter().enumerate().rev() {
            successors[place] = following[report.object as usize].replace(place as u32);
        }
        successors
    }

    /// Changes with any report, so that a kept file is never taken for another dataset's.
    pub fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        for &Report { object, time, x, y } in &self.reports {
            let words = [object.into(), time as u64, x.to_bits(), y.to_bits()];
            hasher.update(words.map(u64::to_le_bytes).as_flattened());
        }
        hasher.finalize()
    }
}
