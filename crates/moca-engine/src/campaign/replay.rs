//! How to name one history of any run, so that it can be played again.

use super::Plan;
use crate::{Fault, Settings, Streams, draw_parameters, random};
use moca_net::{Diagnostic, Net, Origins, Problem, say};

/// One parameter set of a double-trigger run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParameterSet {
    /// The seed that draws it.
    pub seed: f64,
    /// Its number within that seed, from 1. With `inc-seed` each set is the first of its own seed.
    pub number: u64,
}

impl ParameterSet {
    /// The net with the parameters of this set.
    pub fn draw(self, net: &Net) -> Result<Net, Problem> {
        draw_parameters(net, Streams { seed: self.seed, set: self.number })
    }

    /// The streams of the histories of `seed` in `set`, or in a plain run.
    ///
    /// They depend on the set's own seed too, so that no two sets share a history however seeds are chosen.
    pub fn streams(set: Option<ParameterSet>, seed: f64) -> Streams {
        let key =
            |set: ParameterSet| random::mix((set.seed + 0.0).to_bits()).wrapping_add(set.number);
        Streams { seed, set: set.map_or(0, |set| key(set).max(1)) }
    }
}

/// The error for a fault in a history of `set`, or of a plain run. Its last note is the command that replays it.
pub(super) fn explain(
    mut fault: Fault,
    set: Option<(u64, ParameterSet)>,
    (net, origins): (&Net, &Origins),
    plan: &Plan,
) -> Diagnostic {
    let settings = &plan.settings;
    let (seed, story) = (fault.streams.seed, fault.story);
    let mut command = format!("debug {} seed {seed} story {story}", super::spelt(&net.name));
    if let Some((rank, ParameterSet { seed, number })) = set {
        fault.streams.set = rank + 1;
        command += &format!(" try {number} try-seed {seed}");
    }
    if settings.max_loop != Settings::default().max_loop {
        command += &format!(" max-loop {}", settings.max_loop);
    }
    let replay = say!("replay it with: {command};", "pour la rejouer : {command};");
    let notes = plan.before_replay.iter().cloned().chain([replay]);
    notes.fold(fault.diagnostic(net, origins), Diagnostic::note)
}
