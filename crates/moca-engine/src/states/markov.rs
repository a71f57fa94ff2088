//! Whether a net is a Markov chain, and if not, which part of it is why.

use crate::compile::{is_immediate, redraws};
use moca_net::{Expr, Firing, LawKind, Message, Net, Problem, Site, Transition, limits, say};
use std::cell::LazyCell;

/// How a net is Markov.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markov {
    /// Every delay is 0, exponential, or a sum of exponential stages.
    Chain,
    /// It also has periodic or constant delays. It is a chain between their dates if those owe nothing to chance,
    /// which shows only as its states are explored.
    BetweenDates,
}

/// What the law of a transition asks a state to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DelayKind {
    /// It fires before the timed transitions are looked at.
    Immediate,
    /// Exponential, at the rate that its parameter has now.
    Memoryless,
    /// Exponential stages, at the rates that were read when it was enabled.
    Stages,
    /// A constant delay, which may be 0.
    Constant,
    Periodic,
    General,
}

impl DelayKind {
    pub fn of(net: &Net, transition: &Transition) -> DelayKind {
        use LawKind::*;
        let is_fixed = transition.delay.parameters.iter().all(Expr::is_constant);
        match transition.delay.kind {
            _ if is_immediate(net, transition) => DelayKind::Immediate,
            Exponential if is_fixed || redraws(transition) => DelayKind::Memoryless,
            Exponential | Erlang | GeneralErlang | ErlangSum => DelayKind::Stages,
            Dirac | Immediate => DelayKind::Constant,
            Periodic | PeriodicFrom if is_fixed => DelayKind::Periodic,
            _ => DelayKind::General,
        }
    }
}

impl Markov {
    /// How a valid net is Markov. The error names the first part that keeps it from being so.
    pub fn of(net: &Net) -> Result<Markov, Problem> {
        let mut markov = Markov::Chain;
        let constants = LazyCell::new(|| net.constant_values().ok());
        let is_prompt =
            |it: &Transition| constants.as_ref().is_some_and(|constants| it.is_prompt(constants));
        for (id, transition) in net.each_transition() {
            let law = transition.delay.kind.name();
            let why = match DelayKind::of(net, transition) {
                DelayKind::Immediate | DelayKind::Memoryless | DelayKind::Stages => continue,
                DelayKind::Constant if is_prompt(transition) => continue,
                DelayKind::Constant | DelayKind::Periodic => {
                    markov = Markov::BetweenDates;
                    continue;
                }
                DelayKind::General if transition.delay.kind.is_deterministic() => say!(
                    "the dates of its law `{law}` depend on the state",
                    "les dates de sa loi `{law}` dépendent de l'état"
                ),
                DelayKind::General => say!(
                    "its law `{law}` is not exponential, so its age matters",
                    "sa loi `{law}` n'est pas exponentielle, et son âge compte donc"
                ),
            };
            return Err(Problem::error(Site::Delay(id), why));
        }
        check_countable(net).map(|()| markov)
    }
}

/// Checks that what a firing does depends on the state alone, and on no draw but that of its branch.
pub fn check_countable(net: &Net) -> Result<(), Problem> {
    let is_special = |(_, it): &(_, &Transition)| matches!(it.firing, Firing::Special(_));
    let mut problem = net.each_transition().find(is_special).map(|(id, _)| {
        Problem::error(Site::Firing(id), say!("a plug-in fires it", "une extension la tire"))
    });
    limits::on_deep_stack(|| {
        net.each_expr(|site, expr| {
            expr.walk(&mut |part| {
                if problem.is_none() {
                    problem = beyond_the_state(part).map(|why| Problem::error(site, why));
                }
            });
        })
    });
    problem.map_or(Ok(()), Err)
}

/// What an operator reads that no state holds.
fn beyond_the_state(expr: &Expr) -> Option<Message> {
    Some(match expr {
        _ if expr.follows_time() => {
            say!("it depends on the time", "cela dépend du temps")
        }
        Expr::Random | Expr::Draw(_) => say!("it draws a real", "cela tire un réel au hasard"),
        Expr::Story => {
            say!("it reads the number of the history", "cela lit le numéro de l'histoire")
        }
        Expr::External(function, _) if function.volatile => {
            let name = &function.name;
            say!(
                "the function `{name}` may change from one call to the next",
                "la fonction `{name}` peut changer d'un appel à l'autre"
            )
        }
        _ => return None,
    })
}
