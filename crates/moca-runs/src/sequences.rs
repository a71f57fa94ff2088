//! Finds the series of firings by which a history reached a state, by playing that history again.
//!
//! A run only notes when each watched observer was first in its state, so the histories that never get
//! there cost nothing more.

use crate::events::first_events;
use moca_engine::states::{KeySet, Projection};
use moca_engine::{Build, Fired, Settings, Stepper, Streams};
use moca_net::{Net, ObserverId, Problem, limits};
use moca_stats::Sequences;
use std::sync::Arc;

/// A path that grows this long with no loop is given up, so that memory stays bounded.
const LONGEST_PATH: usize = 100 * limits::SEQUENCE_LENGTH;

/// Gathers sequences. Each thread has its own clone.
#[derive(Clone)]
pub(crate) struct SequenceFinder {
    stepper: Stepper,
    watched: Arc<[Watched]>,
    /// For each transition, the rank of its first event in the results.
    first_events: Arc<[u32]>,
    found: Vec<Sequences>,
}

struct Watched {
    observer: ObserverId,
    /// What tells two states apart.
    telling: Projection,
}

impl SequenceFinder {
    pub fn new(
        net: &Net,
        observers: &[ObserverId],
        build: &Build,
        settings: &Settings,
    ) -> Result<SequenceFinder, Problem> {
        let stepper = Stepper::new(net, build, settings)?;
        let watch =
            |&observer: &ObserverId| Watched { observer, telling: stepper.projection(observer) };
        Ok(SequenceFinder {
            watched: observers.iter().map(watch).collect(),
            stepper,
            first_events: first_events(net).collect(),
            found: observers.iter().map(|&id| Sequences::new(&net[id].name)).collect(),
        })
    }

    /// Counts a history that has ended, given the date at which it first had each observer in its state.
    pub fn examine(
        &mut self,
        streams: Streams,
        story: u64,
        first_entry: impl Fn(ObserverId) -> Option<f64>,
    ) {
        for rank in 0..self.watched.len() {
            match first_entry(self.watched[rank].observer) {
                Some(date) => {
                    let events = self.path(rank, streams, story, date);
                    self.found[rank].add(events.as_deref());
                }
                None => self.found[rank].add_misses(1),
            }
        }
    }

    /// Hands over what it has counted, and starts afresh.
    pub fn take(&mut self) -> Vec<Sequences> {
        let nothing = self.nothing();
        std::mem::replace(&mut self.found, nothing)
    }

    /// The sequences of no history.
    pub fn nothing(&self) -> Vec<Sequences> {
        self.found.iter().map(|found| Sequences::new(found.state())).collect()
    }

    /// The events of a history up to `date`. Each time that it comes back to a state, what it did since is erased.
    fn path(
        &mut self,
        watched: usize,
        streams: Streams,
        story: u64,
        date: f64,
    ) -> Option<Vec<u32>> {
        let (stepper, telling) = (&mut self.stepper, &self.watched[watched].telling);
        stepper.start(streams, story).ok()?;
        let (mut events, mut states, mut key) = (Vec::new(), KeySet::default(), Vec::new());
        // For each state on the path, how many events had led to it.
        let mut lengths = Vec::new();
        loop {
            key.clear();
            stepper.write_key(telling, &mut key);
            let (rank, is_new) = states.insert(&key);
            lengths.extend(is_new.then_some(events.len()));
            states.truncate(rank as usize + 1);
            lengths.truncate(rank as usize + 1);
            events.truncate(lengths[rank as usize]);
            if stepper.next_time().is_none_or(|next| next > date) {
                return Some(events);
            }
            if events.len() > LONGEST_PATH {
                return None;
            }
            for Fired { transition, branch } in stepper.step().ok()? {
                let outcome =
                    if stepper.net()[transition].outcomes().is_empty() { 0 } else { branch };
                events.push(self.first_events[transition.index()] + outcome as u32);
            }
        }
    }
}
