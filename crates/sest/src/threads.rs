//! Work on more than one core.

use std::thread;

/// Runs two jobs, at once if a thread can be had.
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
