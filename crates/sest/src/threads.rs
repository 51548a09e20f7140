//! Work on more than one core. No result depends on how many there are.

use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::thread;

use parking_lot::Mutex;

/// How many threads one piece of work may use; by default one for each core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Threads(pub Option<NonZeroUsize>);

impl Threads {
    pub fn count(self) -> usize {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores =
            || *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from));
        self.0.map_or_else(cores, usize::from)
    }

    /// These, or just the caller's thread for work that would not repay starting another.
    pub fn unless(self, is_small: bool) -> Self {
        if is_small { Self(Some(NonZeroUsize::MIN)) } else { self }
    }

    /// Runs two jobs in parallel, or in turn if there is to be, or can be, no other thread.
    pub fn both<A: Send, B>(self, a: impl Fn() -> A + Sync, b: impl FnOnce() -> B) -> (A, B) {
        if self.count() == 1 {
            return (a(), b());
        }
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

    /// Shares out the items, each thread folding its own into a state that starts as `start`.
    /// After an error no more items are begun, and the error is that of the earliest item.
    pub fn fold<T: Send, S: Send, E: Send>(
        self,
        items: Vec<T>,
        start: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, T) -> Result<(), E> + Sync,
    ) -> Result<Vec<S>, E> {
        let helpers = if items.len() > 1 { self.count().min(items.len()) - 1 } else { 0 };
        let waiting = Mutex::new(Some(items.into_iter().enumerate()));
        let (next, done) = (|| waiting.lock().as_mut()?.next(), Mutex::new(Vec::new()));
        let share = || {
            let mut state = start();
            let outcome = std::iter::from_fn(next).try_for_each(|(index, item)| {
                step(&mut state, item).map_err(|error| (index, error))
            });
            *waiting.lock() = None;
            done.lock().push(outcome.map(|()| state));
        };
        thread::scope(|scope| {
            // If a thread cannot be spawned, the others take its items.
            (0..helpers).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, share)));
            share();
        });
        let mut done = done.into_inner();
        done.sort_by_key(|outcome| outcome.as_ref().err().map(|&(index, _)| index));
        done.into_iter().map(|outcome| outcome.map_err(|(_, error)| error)).collect()
    }

    /// Does `work` on each item. The results are in the order of the items.
    pub fn map<T: Send, R: Send, E: Send>(
        self,
        items: Vec<T>,
        work: impl Fn(T) -> Result<R, E> + Sync,
    ) -> Result<Vec<R>, E> {
        let step = |done: &mut Vec<_>, (index, item)| work(item).map(|it| done.push((index, it)));
        let shares = self.fold(items.into_iter().enumerate().collect(), Vec::new, step)?;
        let mut done: Vec<_> = shares.into_iter().flatten().collect();
        done.sort_unstable_by_key(|&(index, _)| index);
        Ok(done.into_iter().map(|(_, result)| result).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_the_earliest_error_wins() {
        for threads in [1, 2, 7].map(|count| Threads(NonZeroUsize::new(count))) {
            let double = |number: u32| {
                thread::yield_now();
                if number % 400 > 397 { Err(number) } else { Ok(2 * number) }
            };
            let evens = (0..600).step_by(2).collect();
            assert_eq!(threads.map((0..300).collect(), double), Ok(evens));
            assert_eq!(threads.map((0..2000).collect(), double), Err(398));
        }
    }

    #[test]
    fn one_thread_is_the_callers() {
        let (one, here) = (Threads(NonZeroUsize::new(1)), thread::current().id());
        let id = || thread::current().id();
        assert_eq!(one.both(id, id), (here, here));
        assert_eq!(one.map(vec![(); 50], |()| Ok::<_, ()>(id())), Ok(vec![here; 50]));
    }
}
