//! Recognises a net of independent components: each is one token that goes its own way from place to place.
//!
//! No date is ever cancelled in such a net, so a [relay](crate::history::Relay) can run it.

use moca_net::{Constants, Effect, Expr, Firing, LawKind, Net, PlaceId, Transition};

/// A relay draws a date for every component. If a smaller share of them than this ever moves, a race is quicker.
const LEAST_BUSY: f64 = 0.25;

/// Whether the net is made of independent components, enough of which move. None of its transitions races then.
/// This decides the draws, so it must depend on the net alone.
pub(crate) fn suits_a_relay(net: &Net, constants: &mut Constants) -> bool {
    let mut value = |expr: &Expr| expr.evaluate(constants).map_or(f64::NAN, |it| it.real());
    let mut exits = vec![None; net.places.len()];
    for transition in &net.transitions {
        let Some((from, to)) = lone_move(transition, &mut value) else { return false };
        if exits[from.index()].replace((transition, to)).is_some() {
            return false;
        }
    }
    let (mut owners, mut components, mut busy) = (vec![None; net.places.len()], 0.0, 0.0);
    for (start, place) in net.each_place() {
        match value(&place.initial) {
            0.0 => continue,
            1.0 => {}
            _ => return false,
        }
        let mut way = std::iter::successors(Some(start), |at| Some(exits[at.index()]?.1));
        if way.find_map(|at| owners[at.index()].replace(start)).is_some_and(|it| it != start) {
            return false;
        }
        let Some((Transition { delay, .. }, _)) = exits[start.index()] else { continue };
        components += 1.0;
        busy += match delay.kind {
            LawKind::Exponential => (value(&delay.parameters[0]) * net.horizon()).min(1.0),
            _ => 1.0,
        };
    }
    net.steps.is_empty() && !net.joint_firing && busy > LEAST_BUSY * components
}

/// The two places of a transition that does nothing but move one token, after a delay of a fixed law.
fn lone_move(
    transition: &Transition,
    value: &mut impl FnMut(&Expr) -> f64,
) -> Option<(PlaceId, PlaceId)> {
    let Transition {
        inputs,
        outputs,
        guards,
        effect,
        delay,
        firing: Firing::Default,
        priority: None,
        weight: None,
        memory: None,
        limit: None,
        ..
    } = transition
    else {
        return None;
    };
    let ([input], [output]) = (&inputs[..], &outputs[..]) else { return None };
    let plain = guards.is_empty()
        && *effect == Effect::default()
        && delay.kind != LawKind::Special
        && delay.parameters.iter().all(Expr::is_constant)
        && [input, output].map(|arc| value(&arc.weight)) == [1.0; 2];
    (plain && input.place != output.place).then_some((input.place, output.place))
}
