//! Asks several engines the same queries, checks that they agree, and times them.

use anyhow::{Result, bail};

use crate::dataset::Query;
use crate::engine::{Answer, Engine, Kind, Reader, Row};
use crate::stopwatch::timed;

/// A contender that has taken this many seconds gets no further turn.
const TIME_BUDGET: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Distribution {
    pub median: f64,
    pub p99: f64,
    pub worst: f64,
    pub mean: f64,
}

impl Distribution {
    /// There must be a sample.
    pub fn of(samples: impl IntoIterator<Item = f64>) -> Self {
        let mut samples: Vec<_> = samples.into_iter().collect();
        samples.sort_by(f64::total_cmp);
        let rank = |percent: usize| samples[(samples.len() * percent).div_ceil(100) - 1];
        let mean = samples.iter().sum::<f64>() / samples.len() as f64;
        Self { median: rank(50), p99: rank(99), worst: rank(100), mean }
    }
}

/// Runs a self-timing job for each contender in rotation, so that noise affects them equally.
/// Returns each one's last result and median seconds. A result is dropped before the next is made.
pub fn interleaved<C, T>(
    contenders: &[C],
    turns: usize,
    mut job: impl FnMut(&C) -> Result<(T, f64)>,
) -> Result<Vec<(T, f64)>> {
    let mut records: Vec<_> = contenders.iter().map(|_| (None, Vec::new())).collect();
    for _ in 0..turns {
        for (contender, (last, times)) in contenders.iter().zip(&mut records) {
            if times.iter().sum::<f64>() < TIME_BUDGET {
                *last = None;
                let (result, seconds) = job(contender)?;
                *last = Some(result);
                times.push(seconds);
            }
        }
    }
    let summed_up = |(last, times): (Option<T>, _)| Some((last?, Distribution::of(times).median));
    Ok(records.into_iter().filter_map(summed_up).collect())
}

/// A reader, under the name that tables and errors give it.
pub struct Contender<'a> {
    pub engine: Engine,
    pub name: String,
    pub reader: Box<dyn Reader + 'a>,
}

impl<'a> Contender<'a> {
    pub fn new(engine: Engine, reader: Box<dyn Reader + 'a>) -> Self {
        Self { engine, name: engine.name().into(), reader }
    }

    /// Adds a variant to its name, to distinguish it from others of its engine.
    pub fn with(self, variant: &str) -> Self {
        Self { name: format!("{}, {variant}", self.name), ..self }
    }

    /// The mean page reads of a query, if it has pages and such queries.
    pub fn pages(&mut self, kind: Kind, queries: &[Query]) -> Result<Option<f64>> {
        if !self.reader.answers(kind) {
            return Ok(None);
        }
        let pages = queries.iter().map(|query| self.reader.pages(kind, query));
        Ok(pages.sum::<Result<Option<u64>>>()?.map(|pages| pages as f64 / queries.len() as f64))
    }
}

pub struct QueryTimes {
    /// Each contender's microseconds, or none if it lacks this kind of query.
    pub times: Vec<Option<Distribution>>,
    /// The mean rows of an answer.
    pub rows: f64,
}

/// A first pass compares the answers and warms the caches. Then the contenders take turns at timed
/// passes, so that noise affects them equally. A query's time is its median over the passes.
pub fn time_queries(
    contenders: &mut [Contender<'_>],
    kind: Kind,
    queries: &[Query],
    passes: usize,
) -> Result<QueryTimes> {
    let rows = agree(contenders, kind, queries)? as f64 / queries.len() as f64;
    let mut times: Vec<_> = contenders
        .iter()
        .map(|one| one.reader.answers(kind).then(|| vec![Vec::new(); queries.len()]))
        .collect();
    for _ in 0..passes {
        for (Contender { reader, .. }, times) in contenders.iter_mut().zip(&mut times) {
            for (query, times) in queries.iter().zip(times.iter_mut().flatten()) {
                times.push(timed(|| reader.ask(kind, query, &mut Answer::Dropped))?.1 * 1e6);
            }
        }
    }
    let spread =
        |times: Vec<_>| Distribution::of(times.into_iter().map(|one| Distribution::of(one).median));
    Ok(QueryTimes { times: times.into_iter().map(|times| times.map(spread)).collect(), rows })
}

/// Fails unless all that have this kind of query give the same answers. Returns their number of rows.
pub fn agree(contenders: &mut [Contender<'_>], kind: Kind, queries: &[Query]) -> Result<usize> {
    let mut able: Vec<_> = contenders.iter_mut().filter(|one| one.reader.answers(kind)).collect();
    let Some((first, others)) = able.split_first_mut() else { return Ok(0) };
    let mut rows = 0;
    for query in queries {
        let expected = first.reader.rows(kind, query)?;
        for other in others.iter_mut() {
            let given = other.reader.rows(kind, query)?;
            compare(kind, query, [(&first.name, &expected), (&other.name, &given)])?;
        }
        rows += expected.len();
    }
    Ok(rows)
}

/// Fails unless two answers, each with its contender's name, are the same.
pub fn compare(
    kind: Kind,
    query: &Query,
    [(a, ours), (b, theirs)]: [(&str, &[Row]); 2],
) -> Result<()> {
    let mut places = 0..ours.len().max(theirs.len());
    let Some(place) = places.find(|&place| ours.get(place) != theirs.get(place)) else {
        return Ok(());
    };
    let [ours, theirs] =
        [ours, theirs].map(|rows| rows.get(place).map_or("no more rows".into(), Row::to_string));
    bail!("the {kind} answers disagree: {a} has {ours} where {b} has {theirs}, for {query:?}")
}
