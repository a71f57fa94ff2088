//! The threads of a run.

use moca_net::{Message, Net, limits, say};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZero;

/// Starts `threads` threads, or one for each core if that is 0. Under a cap on memory it starts only
/// those that leave room for the run of `net`, since a thread that finds no room aborts the process.
pub(super) fn start(net: &Net, threads: usize, deep_stacks: bool) -> Result<ThreadPool, Message> {
    let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
    let threads = match net.capped_footprint().and_then(|it| it.most_threads(deep_stacks)) {
        Some(most) => (if threads == 0 { cores() } else { threads }).min(most),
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
