//! Asks several engines the same queries, checks that they agree, and times them.

use std::time::Instant;

use anyhow::{Result, bail};

use crate::dataset::Query;
use crate::engine::{Answer, Kind, Reader, Row};

/// Times, in µs.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub median: f64,
    pub p99: f64,
}

impl Spread {
    /// There must be a sample.
    pub fn of(samples: &mut [f64]) -> Self {
        samples.sort_by(f64::total_cmp);
        let rank = |percent: usize| samples[(samples.len() * percent).div_ceil(100) - 1];
        Self { median: rank(50), p99: rank(99) }
    }
}

/// What one kind of query costs one engine.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub time: Spread,
    /// Means for a query, like the rows.
    pub pages: Option<f64>,
    pub rows: f64,
}

/// Runs `work`, and gives its result and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    let result = work()?;
    Ok((result, start.elapsed().as_secs_f64()))
}

/// A reader, under the name that tables and errors give it.
pub struct Entrant<'a> {
    pub name: String,
    pub reader: Box<dyn Reader + 'a>,
}

/// Each entrant's cost, or none if it lacks this kind of query.
///
/// A first pass compares the answers and warms the caches. Then the entrants take turns at timed
/// passes, so that a busy moment hurts them alike. A query's time is its median over the passes.
pub fn race(
    entrants: &mut [Entrant<'_>],
    kind: Kind,
    queries: &[Query],
    passes: usize,
) -> Result<Vec<Option<Cost>>> {
    let mut able: Vec<_> = entrants.iter_mut().filter(|one| one.reader.answers(kind)).collect();
    let pages = able.iter_mut().map(|one| {
        queries.iter().map(|query| one.reader.pages(kind, query)).sum::<Result<Option<u64>>>()
    });
    let pages = pages.collect::<Result<Vec<_>>>()?;
    let rows = agree(&mut able, kind, queries)? as f64 / queries.len() as f64;
    let mut times = vec![vec![Vec::new(); queries.len()]; able.len()];
    for _ in 0..passes {
        for (Entrant { reader, .. }, times) in able.iter_mut().map(|one| &mut **one).zip(&mut times)
        {
            for (query, times) in queries.iter().zip(times) {
                times.push(timed(|| reader.ask(kind, query, &mut Answer::Dropped))?.1 * 1e6);
            }
        }
    }
    let costs = times.into_iter().zip(pages).map(|(mut times, pages)| {
        let mut times: Vec<_> = times.iter_mut().map(|times| Spread::of(times).median).collect();
        let pages = pages.map(|pages| pages as f64 / queries.len() as f64);
        Cost { time: Spread::of(&mut times), pages, rows }
    });
    let mut costs = costs.collect::<Vec<_>>().into_iter();
    Ok(entrants.iter().map(|one| one.reader.answers(kind).then(|| costs.next())?).collect())
}

/// Fails unless all give the same answers. Returns how many rows those have.
fn agree(entrants: &mut [&mut Entrant<'_>], kind: Kind, queries: &[Query]) -> Result<usize> {
    let Some((first, others)) = entrants.split_first_mut() else { return Ok(0) };
    let mut rows = 0;
    for query in queries {
        let expected = first.reader.rows(kind, query)?;
        for other in others.iter_mut() {
            let given = other.reader.rows(kind, query)?;
            if let Some((ours, theirs)) = first_difference(&expected, &given) {
                let (first, other) = (&first.name, &other.name);
                bail!(
                    "the answers to a {kind} disagree: {first} has {ours} where {other} has \
                     {theirs}, for {query:?}"
                );
            }
        }
        rows += expected.len();
    }
    Ok(rows)
}

fn first_difference(a: &[Row], b: &[Row]) -> Option<(String, String)> {
    let place = (0..a.len().max(b.len())).find(|&place| a.get(place) != b.get(place))?;
    let show = |rows: &[Row]| rows.get(place).map_or("no more rows".into(), Row::to_string);
    Some((show(a), show(b)))
}
