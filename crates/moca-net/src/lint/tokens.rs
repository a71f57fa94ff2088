//! Bounds on markings, from the conservation of tokens.

use super::range::Ranges;
use crate::{Arc, Firing};

/// The most tokens that each place can hold, given the `initial` state.
///
/// Places between which transitions move tokens form a group. If none of these transitions gives more
/// than it takes, no place of the group ever holds more than the whole group did at the start.
pub fn token_bounds(initial: &Ranges) -> Vec<f64> {
    let net = initial.net;
    let mut parents: Vec<_> = (0..net.places.len()).collect();
    let mut creating = Vec::new();
    for transition in &net.transitions {
        let Some(first) = transition.outputs.first() else { continue };
        let taken = |arc: &Arc| initial.of(&arc.weight).low.max(0.0);
        for arc in
            transition.inputs.iter().filter(|arc| taken(arc) > 0.0).chain(&transition.outputs)
        {
            let group = root(&mut parents, arc.place.index());
            parents[group] = root(&mut parents, first.place.index());
        }
        let weights = transition.outputs.iter().map(|arc| initial.of(&arc.weight).high.max(0.0));
        let given = match transition.firing {
            Firing::OnDemand(_) => weights.fold(0.0, f64::max),
            _ => weights.sum(),
        };
        if given > transition.inputs.iter().map(taken).sum() {
            creating.push(first.place.index());
        }
    }
    let mut totals = vec![0.0; parents.len()];
    for (place, marking) in initial.markings.iter().enumerate() {
        totals[root(&mut parents, place)] += marking.high;
    }
    for place in creating {
        totals[root(&mut parents, place)] = f64::INFINITY;
    }
    (0..totals.len()).map(|place| totals[root(&mut parents, place)]).collect()
}

/// The place that stands for the group of `place`.
fn root(parents: &mut [usize], mut place: usize) -> usize {
    while parents[place] != place {
        parents[place] = parents[parents[place]];
        place = parents[place];
    }
    place
}
