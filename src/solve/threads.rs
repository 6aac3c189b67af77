//! Loops and pairs of jobs that use several threads only when they are large.

use rayon::prelude::*;

use super::settings::THREADS;

/// Runs `body` on each batch's entry in two rows.
#[inline(always)]
pub fn for_each_batch<A: Send, B: Send>(a: &mut [A], b: &mut [B], body: impl Fn(usize, &mut A, &mut B) + Sync) {
    let run = |first: usize, a: &mut [A], b: &mut [B]| {
        a.iter_mut().zip(b).enumerate().for_each(|(k, (a, b))| body(first + k, a, b));
    };
    if a.len() < THREADS.share_from_batches {
        run(0, a, b);
    } else {
        let tasks = a.par_chunks_mut(THREADS.batches_per_task).zip(b.par_chunks_mut(THREADS.batches_per_task));
        tasks.enumerate().for_each(|(k, (a, b))| run(k * THREADS.batches_per_task, a, b));
    }
}

/// Runs two jobs that each pass over this many `facilities`.
pub fn join<A: Send, B: Send>(facilities: usize, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if facilities < THREADS.join_from_facilities { (a(), b()) } else { rayon::join(a, b) }
}
