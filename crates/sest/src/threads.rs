//! Work on more than one core.

use std::sync::OnceLock;
use std::thread;

use parking_lot::Mutex;

/// Runs two jobs in parallel, or in turn if no thread can be spawned.
pub fn both<A: Send, B>(a: impl Fn() -> A + Sync, b: impl FnOnce() -> B) -> (A, B) {
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, &a);
        let b = b();
        match worker.map(thread::ScopedJoinHandle::join) {
            Ok(Ok(a)) => (a, b),
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(_) => (a(), b),
        }
    })
}

/// Does `work` on each item, on all cores. The results are in the order of the items.
pub fn map<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let helpers = if items.len() > 1 { cores().min(items.len()) - 1 } else { 0 };
    let (waiting, done) = (Mutex::new(items.into_iter().enumerate()), Mutex::new(Vec::new()));
    let next = || waiting.lock().next();
    let share = || {
        while let Some((index, item)) = next() {
            let result = work(item);
            done.lock().push((index, result));
        }
    };
    thread::scope(|scope| {
        // If a thread cannot be spawned, the others take its items.
        (0..helpers).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, share)));
        share();
    });
    let mut done = done.into_inner();
    done.sort_unstable_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}

fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from))
}
