//! Sharing work between threads, so that the results do not depend on how many there are.

use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// Works on each item in place, on this thread and up to `jobs - 1` others.
pub fn for_each<Item: Send>(
    items: &mut [Item],
    jobs: NonZeroUsize,
    work: impl Fn(&mut Item) + Sync,
) {
    let others = jobs.get().min(items.len()).saturating_sub(1);
    let queue = Mutex::new(items.iter_mut());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let worker = || std::iter::from_fn(next).for_each(&work);
    thread::scope(|scope| {
        for _ in 0..others {
            // If there is no room for a thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
}
