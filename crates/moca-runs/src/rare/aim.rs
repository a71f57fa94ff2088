//! What a rare-event run estimates: the statistics of one observer, on the part of the net that bears on it.

use crate::events::first_events;
use moca_engine::Fired;
use moca_net::{Instant, Net, ObserverId, Slice, Statistic, Type, limits};

/// The one observer of a slice.
pub const OBSERVER: ObserverId = ObserverId(0);

pub struct Aim {
    pub slice: Slice,
    pub statistics: Vec<Statistic>,
    /// The instants of the observer, then the end of the history if they stop earlier.
    pub instants: Vec<Instant>,
    /// The rank of its own last instant.
    pub last: usize,
    pub is_boolean: bool,
    /// Whether it never leaves its state.
    pub settles: bool,
    /// For each transition of the slice, the rank of its first event in the whole net, and whether it has outcomes.
    events: Vec<(u32, bool)>,
}

impl Aim {
    pub fn new(net: &Net, observer: ObserverId) -> Aim {
        let (mut slice, value) = (net.slice(&[observer]), &net[observer].value);
        let own = &mut slice.net;
        own.observers_only = false;
        own.transitions.iter_mut().for_each(|it| it.histogram = false);
        own.observers.iter_mut().for_each(|it| (it.histogram, it.chronogram) = (false, false));
        let mut instants = net.instants_of(&net[observer]).unwrap_or_default();
        let (last, end) = (instants.len().saturating_sub(1), Instant::at(net.horizon()));
        instants.extend((instants.last() != Some(&end)).then_some(end));
        let firsts: Vec<_> = first_events(net).collect();
        let events = slice
            .transitions
            .iter()
            .map(|&id| (firsts[id.index()], !net[id].outcomes().is_empty()));
        let (is_boolean, settles) = limits::on_deep_stack(|| {
            (net.type_of(value) == Type::Bool, net.final_truth(value) == Some(true))
        });
        Aim {
            statistics: net.statistics_of(&net[observer]).iter().collect(),
            instants,
            last,
            is_boolean,
            settles: settles && is_boolean,
            events: events.collect(),
            slice,
        }
    }

    /// The rank of a firing of the slice among the events of the whole net.
    pub fn event_of(&self, Fired { transition, branch }: Fired) -> u32 {
        let (first, has_outcomes) = self.events[transition.index()];
        first + if has_outcomes { branch as u32 } else { 0 }
    }

    /// That of each event of the slice.
    pub fn events(&self) -> Vec<u32> {
        let transitions = self.slice.net.transitions.iter().zip(&self.events);
        transitions.flat_map(|(it, &(first, _))| (first..).take(it.event_names().count())).collect()
    }
}
