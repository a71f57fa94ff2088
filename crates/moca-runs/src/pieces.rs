//! Cuts an agenda into pieces, each of which is one call of the engine.
//!
//! Where the cuts fall decides the last bits of the results, so it never depends on threads or on time.

use crate::agenda::Agenda;
use crate::blocks::Runner;
use crate::rare::RareRunner;
use crate::{Plan, accuracy};
use moca_net::Problem;
use moca_stats::Numbering;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Histories of one seed, one batch and one parameter set that follow one another.
pub(crate) struct Piece {
    /// The rank of its parameter set, in a double-trigger run.
    pub set: Option<u64>,
    /// The net of its set, compiled by the first piece that needs it.
    pub runner: SharedRunner,
    pub numbering: Numbering,
    pub ranks: Range<u64>,
    /// Whether it is the last of a batch that is traced.
    pub ends_batch: bool,
}

pub(crate) type SharedRunner = Arc<OnceLock<Result<Prepared, Problem>>>;

/// A net that is ready for the histories of a run.
pub(crate) enum Prepared {
    Plain(Box<Runner>),
    Rare(Box<RareRunner>),
}

impl Piece {
    pub fn stories(&self) -> u64 {
        self.ranks.end - self.ranks.start
    }
}

/// The pieces of `agenda`, in order, for a bank of `held` histories. `common` is the runner of every
/// piece, unless each parameter set needs its own.
pub(crate) fn cut<'a>(
    agenda: &'a Agenda,
    plan: &'a Plan,
    mut held: u64,
    common: Option<SharedRunner>,
) -> Box<dyn Iterator<Item = Piece> + 'a> {
    let traced = plan.batch.filter(|batch| batch.trace).map(|batch| batch.size);
    let ranks = agenda.ranks.iter().cloned();
    let runner = move || common.clone().unwrap_or_default();
    match &agenda.sets {
        Some(sets) => Box::new(ranks.flatten().flat_map(move |set| {
            let numbering = sets.numbering_of(agenda.numbering, set);
            let ranks = sets.ranks_of(set);
            let whole =
                Piece { set: Some(set), runner: runner(), numbering, ranks, ends_batch: false };
            split(whole, traced, None)
        })),
        None => Box::new(ranks.flat_map(move |ranks| {
            let numbering = agenda.numbering;
            let whole = Piece { set: None, runner: runner(), numbering, ranks, ends_batch: false };
            let before = held;
            held += whole.stories();
            split(whole, traced, plan.accuracy.is_some().then_some(before))
        })),
    }
}

/// Cuts where the seed changes, after each `traced` histories, and at the checkpoints of `accuracy` if
/// it is told how many histories the bank `held` before.
fn split(whole: Piece, traced: Option<u64>, held: Option<u64>) -> impl Iterator<Item = Piece> {
    let Range { start: first, end: last } = whole.ranks;
    let seed_size = whole.numbering.batches.map(|batches| batches.size);
    // Batches that keep the seed count from the start of the run; the others have their fixed places.
    let origin = if seed_size.is_some() || whole.set.is_some() { 0 } else { first };
    let mut start = first;
    std::iter::from_fn(move || {
        let boundary = |size: u64| start.saturating_add(size - (start - origin) % size).min(last);
        let checkpoint =
            held.map(|held| first + accuracy::checkpoint_after(held + start - first) - held);
        let batch_end = traced.map(boundary);
        let end = [seed_size.map(boundary), batch_end, checkpoint]
            .into_iter()
            .flatten()
            .fold(last, u64::min);
        let ranks = std::mem::replace(&mut start, end)..end;
        let (runner, ends_batch) = (whole.runner.clone(), batch_end == Some(end));
        (!ranks.is_empty()).then_some(Piece { runner, ranks, ends_batch, ..whole })
    })
}
