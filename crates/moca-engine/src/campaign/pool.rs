//! The threads of a run.

use moca_net::{Message, limits, say};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZero;

/// The addresses that the C library may reserve for the heap of each thread, used or not.
const HEAP_OF_A_THREAD: usize = 64 << 20;

/// Starts `threads` threads, or one for each core if that is 0. Under a cap on the address space it
/// starts no more than fit in half of what is free, since a thread that finds no room aborts the process.
pub(super) fn start(threads: usize, deep_stacks: bool) -> Result<ThreadPool, Message> {
    let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
    let room = HEAP_OF_A_THREAD + if deep_stacks { limits::STACK_SIZE } else { 0 };
    let threads = match address_space() {
        Some(cap) => {
            // The caller has a deep stack, and so has the thread that compiles the net.
            let free = cap.saturating_sub(2 * (limits::STACK_SIZE + HEAP_OF_A_THREAD));
            (if threads == 0 { cores() } else { threads }).min(free / 2 / room).max(1)
        }
        None => threads,
    };
    let mut builder = ThreadPoolBuilder::new().num_threads(threads);
    if deep_stacks {
        builder =
            builder.stack_size(limits::STACK_SIZE).start_handler(|_| limits::declare_deep_stack());
    }
    builder.build().map_err(|error| {
        say!(
            "cannot start the threads of the run (try fewer with `set threads`): {error}",
            "impossible de lancer les fils d'exécution (essayez-en moins avec `set threads`) : {error}"
        )
    })
}

/// The cap that `ulimit -v` sets, in bytes.
fn address_space() -> Option<usize> {
    if !cfg!(target_os = "linux") {
        return None;
    }
    let table = std::fs::read_to_string("/proc/self/limits").ok()?;
    let row = table.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    row.split_whitespace().next()?.parse().ok()
}
