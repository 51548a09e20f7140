//! Slices a second from two reader threads, against one.

use std::sync::Barrier;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

use super::{Loaded, LoadedDataset};
use crate::dataset::Query;
use crate::engine::{Answer, Cache, Engine, Kind, Reader, Store};
use crate::measure::interleaved;
use crate::plan::Section;
use crate::report::table::{Table, number};
use crate::report::{Measure, Report};

const TURN: Duration = Duration::from_millis(300);

pub fn run(
    LoadedDataset { bench, dataset, loaded }: LoadedDataset<'_>,
    report: &mut Report,
) -> Result<()> {
    let contenders: Vec<_> = loaded.iter().flat_map(|one| [(one, 1), (one, 2)]).collect();
    let times = interleaved(&contenders, bench.plan.passes.get(), |&(one, threads)| {
        Ok(((), 1.0 / rate(&*one.store, &dataset.queries, threads)?))
    })?;
    let title = dataset.title();
    let header = ["Engine", "Slices/s, one", "Slices/s, two", "Gain"];
    let mut table = Table::new(&format!("Two reader threads: {title}"), header);
    for (Loaded { engine, .. }, [((), one), ((), two)]) in loaded.iter().zip(times.as_chunks().0) {
        table.row([engine.name(), &number(1.0 / one), &number(1.0 / two), &number(one / two)]);
        if *engine == Engine::Sest {
            report.findings.record(&title, Measure::ThreadGain, *engine, one / two);
        }
    }
    report.add(Section::Threads, &table);
    Ok(())
}

/// Slices a second, over all threads. Each starts at another query.
fn rate(store: &dyn Store, queries: &[Query], threads: usize) -> Result<f64> {
    let all_warm = Barrier::new(threads);
    let work = |first: usize| {
        // A thread that fails must still come to the barrier.
        let reader = warm_reader(store, queries);
        all_warm.wait();
        let (mut reader, start, mut asked) = (reader?, Instant::now(), 0);
        while start.elapsed() < TURN {
            let query = &queries[(first + asked) % queries.len()];
            reader.ask(Kind::Slice, query, &mut Answer::Dropped)?;
            asked += 1;
        }
        Ok(asked as f64 / start.elapsed().as_secs_f64())
    };
    thread::scope(|scope| {
        let spawn = |thread| scope.spawn(move || work(thread * queries.len() / threads));
        let workers: Vec<_> = (0..threads).map(spawn).collect();
        workers.into_iter().map(|one| one.join().map_err(|_| anyhow!("a reader panicked"))?).sum()
    })
}

fn warm_reader<'a>(store: &'a dyn Store, queries: &[Query]) -> Result<Box<dyn Reader + 'a>> {
    let mut reader = store.reader(Cache::Ample)?;
    queries.iter().try_for_each(|query| reader.ask(Kind::Slice, query, &mut Answer::Dropped))?;
    Ok(reader)
}
