//! Which transitions run in the race. This decides the draws, so it depends on the net alone and never changes.

use crate::program::RateBins;
use moca_net::{Expr, Firing, LawKind, Net, Transition};

/// Whether a transition runs in the race, in a net that has one. A rate that is read once and may then change does not.
pub(crate) fn races(transition: &Transition) -> bool {
    transition.delay.kind == LawKind::Exponential
        && transition.limit.is_none()
        && !matches!(transition.firing, Firing::Special(_))
        && transition.memory.as_ref().is_none_or(Expr::is_constant)
        && (redraws(transition) || transition.delay.parameters[0].is_constant())
}

/// Whether a transition watches its parameters. One that draws them has nothing to compare.
pub(crate) fn redraws(transition: &Transition) -> bool {
    let parameters = &transition.delay.parameters;
    transition.redraw
        && !parameters.iter().all(Expr::is_constant)
        && !parameters.iter().any(Expr::draws)
}

/// Whether a transition fires before the timed ones are even looked at.
pub(crate) fn is_immediate(net: &Net, transition: &Transition) -> bool {
    net.joint_firing && transition.delay.kind == LawKind::Immediate
}

/// The bins of the race, still empty. The order within a shared bin depends on the past, so none is shared where
/// states may be remembered, or where a prepared history enters the race ahead of its immediate transitions.
pub(crate) fn rate_bins(net: &Net) -> RateBins {
    let all_race = net.places.is_empty() && net.transitions.iter().all(races);
    RateBins::new(!all_race && !net.transitions.iter().any(|it| is_immediate(net, it)))
}
