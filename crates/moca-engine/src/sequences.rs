//! Finds the series of firings by which a history reached a state, by playing that history again.
//!
//! A run only notes when each watched observer was first in its state, so the histories that never get
//! there cost nothing more.

use crate::random::mix;
use crate::{Build, Fired, Settings, Stepper, Streams};
use moca_net::{Expr, Net, ObserverId, Problem, Role, Site, Statement, VariableId, limits};
use moca_stats::Sequences;
use rustc_hash::FxHashMap;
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
    /// The ranks in [`Stepper::state`] of what tells two states apart.
    telling: Vec<usize>,
}

impl SequenceFinder {
    pub fn new(
        net: &Net,
        observers: &[ObserverId],
        build: &Build,
        settings: &Settings,
    ) -> Result<SequenceFinder, Problem> {
        let watch =
            |&observer: &ObserverId| Watched { observer, telling: telling_words(net, observer) };
        let first_events = net.transitions.iter().scan(0, |next, transition| {
            Some(std::mem::replace(next, *next + transition.event_names().count() as u32))
        });
        Ok(SequenceFinder {
            stepper: Stepper::new(net, build, settings)?,
            watched: limits::on_deep_stack(|| observers.iter().map(watch).collect()),
            first_events: first_events.collect(),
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
        let (mut events, mut states) = (Vec::new(), Vec::new());
        // For each state on the path, how many states and events there were once it was reached.
        let mut lengths = FxHashMap::default();
        loop {
            let words = stepper.state();
            let word = |&rank: &usize| mix(words[rank] ^ mix(rank as u64));
            let state = telling.iter().map(word).fold(0, u64::wrapping_add);
            let &mut (kept_states, kept_events) = lengths.entry(state).or_insert_with(|| {
                states.push(state);
                (states.len(), events.len())
            });
            states.drain(kept_states..).for_each(|erased| _ = lengths.remove(&erased));
            events.truncate(kept_events);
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

/// The places and state variables that bear on what fires or on `observer`, as ranks in [`Stepper::state`].
///
/// The others, such as a counter of repairs, would keep a history from ever coming back to a state.
fn telling_words(net: &Net, observer: ObserverId) -> Vec<usize> {
    let places = net.places.len();
    let word = |variable: VariableId| places + variable.index();
    let targets = assigned_values(net);
    let mut sources = vec![Vec::new(); places + net.variables.len()];
    let inputs = net.transitions.iter().flat_map(|transition| &transition.inputs);
    let mut pending: Vec<_> = match net.plug_in_site().is_some() {
        true => (0..sources.len()).collect(),
        false => inputs.map(|arc| arc.place.index()).collect(),
    };
    net.each_expr(|site, expr| {
        let readers = match (site, targets.get(&std::ptr::from_ref(expr))) {
            (Site::Observer(other), _) if other != observer => return,
            (Site::Variable(variable), _) | (_, Some(&variable)) => &mut sources[word(variable)],
            _ => &mut pending,
        };
        expr.walk(&mut |expr| match expr {
            Expr::Marking(place) => readers.push(place.index()),
            Expr::Variable(variable) => readers.push(word(*variable)),
            _ => {}
        });
    });
    let mut bears = vec![false; sources.len()];
    while let Some(rank) = pending.pop() {
        bears[rank] = true;
        pending.append(&mut sources[rank]);
    }
    let is_kept =
        |rank: usize| rank < places || matches!(net.variables[rank - places].role, Role::State(_));
    (0..bears.len()).filter(|&rank| bears[rank] && is_kept(rank)).collect()
}

/// The variable to which each assigned expression of `net` goes, by the address of that expression.
fn assigned_values(net: &Net) -> FxHashMap<*const Expr, VariableId> {
    let mut targets = FxHashMap::default();
    net.each_assignment(&mut |variable, value| _ = targets.insert(&raw const *value, variable));
    for statement in net.steps.iter().flat_map(|it| &it.rules).flat_map(|it| &it.body) {
        statement.walk(&mut |statement| {
            if let Statement::Assign(variable, value) = statement {
                targets.insert(&raw const *value, *variable);
            }
        });
    }
    targets
}
