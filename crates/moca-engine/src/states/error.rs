//! What keeps a state from having successors.

use crate::machine::LocalFault;
use moca_net::{Net, Problem, Site, TransitionId, say};

/// Why the successors of a state cannot be listed.
#[derive(Clone, Debug, PartialEq)]
pub enum StateError {
    /// A history that came here would meet this fault.
    Fault(Problem),
    /// The net is not Markov, or has no countable states, because of this part.
    NotMarkov(Problem),
    /// These transitions fire in turn for ever, with no time passing.
    Loop(Vec<TransitionId>),
    /// There are more than this many ways through one instant.
    TooBusy(usize),
}

impl From<LocalFault> for StateError {
    fn from(fault: LocalFault) -> StateError {
        StateError::Fault(fault.into_problem())
    }
}

impl StateError {
    /// The error for the user.
    pub fn problem(&self, net: &Net) -> Problem {
        match self {
            StateError::Fault(problem) | StateError::NotMarkov(problem) => problem.clone(),
            StateError::Loop(transitions) => {
                let names =
                    moca_net::show_cycle(transitions.iter().map(|&id| net[id].name.as_str()));
                Problem::error(
                    transitions.first().map_or(Site::Net, |&id| Site::Transition(id)),
                    say!(
                        "a loop of firings never lets time pass: {names}",
                        "une boucle de tirs ne laisse jamais passer le temps : {names}"
                    ),
                )
            }
            StateError::TooBusy(limit) => Problem::error(
                Site::Net,
                say!(
                    "the firings of one instant go through more than {limit} states",
                    "les tirs d'un même instant passent par plus de {limit} états"
                ),
            ),
        }
    }
}
