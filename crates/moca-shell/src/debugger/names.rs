//! The transitions, outcomes and expressions that the debugger's commands name.

use super::Debugger;
use super::state::{Item, show_real};
use moca_net::{Diagnostic, Expr, Message, TransitionId, Value, say};
use moca_study::{Environment, Failure};
use moca_syntax::print_name;

/// What `print` shows and `run until` waits for.
pub(crate) enum Probe {
    Item(Item),
    Expr(Expr),
}

impl Probe {
    pub fn read(&self, debugger: &mut Debugger) -> Result<Value, Message> {
        let stepper = &mut debugger.playback.stepper;
        match *self {
            Probe::Item(Item::Place(place)) => stepper.evaluate(&place.into()),
            Probe::Item(Item::Variable(variable)) => stepper.evaluate(&variable.into()),
            Probe::Item(Item::Observer(id)) => {
                stepper.observer(id).map(Value::Real).map_err(|it| it.message)
            }
            Probe::Expr(ref expr) => stepper.evaluate(expr),
        }
    }

    /// Its value in full.
    pub fn show(self, debugger: &mut Debugger) -> Result<String, Message> {
        Ok(match (self.read(debugger)?, self) {
            (value, Probe::Item(item)) => {
                item.show(Some(value), &debugger.net, &debugger.symbols, None)
            }
            (Value::Real(real), _) => show_real(real, None),
            (value, _) => value.to_string(),
        })
    }
}

impl Debugger {
    /// An expression, or the name of a variable, an observer or a place just as the debugger prints it.
    pub(crate) fn probe(&self, text: &str, environment: &Environment) -> Result<Probe, Failure> {
        let net = &*self.net;
        let is_named = |item: &Item| {
            let name = item.name(net);
            name == text || print_name(&name) == text
        };
        let named = Item::all(net).into_iter().filter(is_named);
        let named = named.min_by_key(|item| matches!(item, Item::Place(_)));
        match (named, environment.expression(text, net)) {
            (Some(item), Err(_)) | (Some(item @ Item::Variable(_)), _) => Ok(Probe::Item(item)),
            (_, expr) => expr.map(Probe::Expr),
        }
    }

    /// A transition by its name, its number, or the name of one of its outcomes, which is then given too.
    /// Of several with one name, an enabled one is chosen.
    pub(crate) fn transition(
        &self,
        name: &str,
    ) -> Result<(TransitionId, Option<usize>), Diagnostic> {
        let net = &*self.net;
        let named = net.each_transition().filter_map(|(id, transition)| {
            let outcome = || transition.outcomes().iter().position(|outcome| outcome.name == name);
            if transition.name == name { Some((id, None)) } else { Some((id, Some(outcome()?))) }
        });
        let schedule = self.playback.stepper.schedule();
        let numbered = || {
            let rank = name.parse::<usize>().ok()?.checked_sub(1)?;
            net.each_transition().nth(rank).map(|(id, _)| (id, None))
        };
        let chosen = named.min_by_key(|(id, _)| !schedule.iter().any(|it| it.transition == *id));
        chosen.or_else(numbered).ok_or_else(|| {
            let names = net.transitions.iter().flat_map(|it| it.event_names().chain([&*it.name]));
            Diagnostic::error(say!(
                "there is no transition `{name}`",
                "il n'y a pas de transition `{name}`"
            ))
            .suggest(name, names)
        })
    }

    /// A way for `transition` to fire, by its number from 1, its name, or the name of the place that it marks.
    pub(crate) fn outcome(
        &self,
        transition: TransitionId,
        name: &str,
    ) -> Result<usize, Diagnostic> {
        let names = self.outcome_names(transition);
        let numbered =
            || name.parse::<usize>().ok()?.checked_sub(1).filter(|&rank| rank < names.len());
        names.iter().position(|it| it == name).or_else(numbered).ok_or_else(|| {
            let list: Vec<_> =
                names.iter().zip(1..).map(|(name, rank)| format!("{rank} {name}")).collect();
            let (transition, list) = (&self.net[transition].name, list.join(", "));
            let message = say!(
                "the transition `{transition}` has no outcome `{name}`",
                "la transition `{transition}` n'a pas d'issue `{name}`"
            );
            Diagnostic::error(message).note(say!("its outcomes: {list}", "ses issues : {list}"))
        })
    }

    /// The ways for a transition to fire, in the order of [`Fired::branch`](moca_engine::Fired::branch).
    fn outcome_names(&self, transition: TransitionId) -> Vec<String> {
        use moca_net::Firing::*;
        let transition = &self.net[transition];
        let mut places: Vec<_> = transition.outputs.iter().map(|arc| arc.place).collect();
        match &transition.firing {
            OnDemand(_) => places.sort(),
            OnDemandByPlace(pairs) => {
                let named: Vec<_> = pairs.iter().map(|(_, place)| *place).collect();
                let rest = places.iter().copied().find(|place| !named.contains(place));
                places = named.into_iter().chain(rest).collect();
            }
            Default | Outcomes(_) | Special(_) => {
                return transition.event_names().map(String::from).collect();
            }
        }
        places.into_iter().map(|place| self.net[place].label().into()).collect()
    }
}
