//! Banks of version 1 whose net had its accents stored after their letters. Nets are now read with
//! their accents composed, and so have another fingerprint.

use crate::{Bank, Results};
use moca_net::{Firing, Net, composed, decomposed};

impl Bank {
    /// Takes the names and the fingerprint of `net`, if only their accents keep them apart.
    pub(crate) fn respell_for(&mut self, net: &Net) {
        // The results do not hold the name of a transition that has outcomes.
        let is_same =
            |decompose| spelt_as(net, &self.results, decompose).fingerprint() == self.fingerprint;
        if !is_same(false) && !is_same(true) {
            return;
        }
        self.fingerprint = net.fingerprint();
        let compose = |name: &mut String| *name = composed(name).into();
        for results in
            self.unfinished.iter_mut().map(|it| &mut it.results).chain([&mut self.results])
        {
            results.transitions.iter_mut().for_each(|it| compose(&mut it.name));
            results.places.iter_mut().for_each(|it| compose(&mut it.name));
            results.observers.iter_mut().for_each(|it| compose(&mut it.name));
        }
        self.sequences.iter_mut().for_each(|it| compose(&mut it.state));
    }
}

/// `net` with its names spelt as in `results`. Those that are not there are decomposed on demand.
fn spelt_as(net: &Net, results: &Results, decompose_others: bool) -> Net {
    let mut net = net.clone();
    let mut events = Vec::new();
    for transition in &mut net.transitions {
        let Firing::Outcomes(outcomes) = &mut transition.firing else {
            events.push(&mut transition.name);
            continue;
        };
        events.extend(outcomes.iter_mut().map(|outcome| &mut outcome.name));
        if decompose_others {
            transition.name = decomposed(&transition.name);
        }
    }
    let events = events.into_iter().zip(results.transitions.iter().map(|it| &it.name));
    let places = net.places.iter_mut().zip(&results.places);
    let places = places.filter_map(|(own, old)| Some((own.name.as_mut()?, &old.name)));
    let observers = net.observers.iter_mut().zip(&results.observers);
    let observers = observers.map(|(own, old)| (&mut own.name, &old.name));
    for (own, old) in events.chain(places).chain(observers) {
        if *own == composed(old) {
            own.clone_from(old);
        }
    }
    net
}
