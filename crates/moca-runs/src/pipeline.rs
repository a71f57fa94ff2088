//! Runs pieces on many threads, and hands their results back in order, with few of them in memory.

use crate::pieces::Piece;
use rayon::ThreadPool;
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Small pieces are grouped into a task of about this many histories, which is worth waking a thread for.
const TASK_STORIES: u64 = 2048;
/// The estimators that the results of one task may hold.
const TASK_FIGURES: usize = 20_000;
/// With this many histories under way for each thread, the engine keeps them all busy by itself.
/// Starting more would only add to what an interruption throws away.
const STORIES_PER_THREAD: u64 = 16_384;
const PATIENCE: Duration = Duration::from_millis(20);

/// How work is spread over threads. It has no effect on the results.
pub(crate) struct Pipeline<'a> {
    pool: &'a ThreadPool,
    task_stories: u64,
    task_pieces: usize,
    tasks: usize,
}

impl<'a> Pipeline<'a> {
    /// A pipeline for a net whose results hold `figures` estimators, and a run that is sure to need
    /// `stories` histories.
    pub fn new(pool: &'a ThreadPool, stories: u64, figures: usize) -> Self {
        let threads = pool.current_num_threads();
        Pipeline {
            pool,
            task_stories: (stories / (16 * threads as u64)).clamp(1, TASK_STORIES),
            task_pieces: (TASK_FIGURES / figures.max(1)).clamp(1, 256),
            // One thread takes one task at a time, so that a plug-in never sees two sets interleaved.
            tasks: if threads == 1 { 1 } else { 2 * threads },
        }
    }

    /// Calls `work` in the pool on each piece, with the threads that it may use. On this thread, calls `take` on each result in order, and
    /// with nothing now and then while it waits. Once `take` breaks, waits for the tasks under way.
    pub fn run<T: Send, B>(
        &self,
        mut pieces: impl Iterator<Item = Piece>,
        work: impl Fn(&Piece, usize) -> T + Sync,
        mut take: impl FnMut(Option<(Piece, T)>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let threads = self.pool.current_num_threads();
        let enough = STORIES_PER_THREAD * threads as u64;
        // Pieces that share a task are many, so each does best on one thread.
        let run = &|piece: Piece| {
            (work(&piece, if piece.stories() < self.task_stories { 1 } else { threads }), piece)
        };
        self.pool.in_place_scope_fifo(|scope| {
            let (mut tasks, mut under_way) = (VecDeque::new(), 0);
            loop {
                while tasks.len() < self.tasks && under_way < enough {
                    let Some((task, stories)) = self.next_task(&mut pieces) else { break };
                    let (sender, receiver) = mpsc::channel::<Vec<_>>();
                    scope.spawn_fifo(move |_| {
                        // Nobody listens once the run has stopped.
                        sender.send(task.into_iter().map(run).collect()).ok();
                    });
                    tasks.push_back((receiver, stories));
                    under_way += stories;
                }
                let Some((first, stories)) = tasks.front() else {
                    return ControlFlow::Continue(());
                };
                match first.recv_timeout(PATIENCE) {
                    Ok(done) => {
                        under_way -= stories;
                        tasks.pop_front();
                        done.into_iter()
                            .try_for_each(|(result, piece)| take(Some((piece, result))))?;
                    }
                    Err(RecvTimeoutError::Timeout) => take(None)?,
                    // The task has panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return ControlFlow::Continue(()),
                }
            }
        })
    }

    fn next_task(&self, pieces: &mut impl Iterator<Item = Piece>) -> Option<(Vec<Piece>, u64)> {
        let (mut task, mut stories) = (Vec::new(), 0);
        while stories < self.task_stories && task.len() < self.task_pieces {
            let Some(piece) = pieces.next() else { break };
            stories += piece.stories();
            task.push(piece);
        }
        (!task.is_empty()).then_some((task, stories))
    }
}
