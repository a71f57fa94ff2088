//! Why a run gives no result.

use moca_engine::{Fault, ParameterSet};
use moca_net::{Diagnostic, Message, Net, Origins, say};

/// Why a run gives no result. Its bank is left as it was.
#[derive(Clone, Debug)]
pub enum RunError {
    /// The plan or the net cannot be run.
    Refused(Diagnostic),
    /// The bank holds histories of another net.
    OtherNet {
        /// Whether it gathers runs with different constants or initial states.
        is_mixed: bool,
    },
    /// A history met a fault. Of several that do, it is the first.
    Fault(Box<FaultyHistory>),
}

/// A fault, and the history that meets it.
#[derive(Clone, Debug)]
pub struct FaultyHistory {
    /// What went wrong, where in the net, and when.
    pub diagnostic: Diagnostic,
    /// The history to play again.
    pub history: HistoryId,
}

/// All that it takes to play one history of any run again.
#[derive(Clone, Copy, Debug)]
pub struct HistoryId {
    /// The seed of its stream.
    pub seed: f64,
    /// Its number within that seed, from 1.
    pub story: u64,
    /// Its parameter set, in a double-trigger run.
    pub set: Option<ParameterSet>,
    /// The most firings with no time passing.
    pub max_loop: u64,
}

impl RunError {
    /// A fault in a history of a plain run, or of `set`, which has this rank in its run.
    pub(crate) fn of_fault(
        fault: Fault,
        set: Option<(u64, ParameterSet)>,
        (net, origins): (&Net, &Origins),
        max_loop: u64,
    ) -> RunError {
        let (rank, set) = set.unzip();

        let history = HistoryId { seed: fault.streams.seed, story: fault.story, set, max_loop };
        let diagnostic = fault.diagnostic(net, origins, rank.map(|rank| rank + 1));
        RunError::Fault(Box::new(FaultyHistory { diagnostic, history }))
    }

    /// The same error in a rare-event run, whose histories are not those that the debugger plays.
    pub(crate) fn beyond_replay(self) -> RunError {
        let RunError::Fault(fault) = self else { return self };
        RunError::Refused(fault.diagnostic.note(say!(
            "the debugger cannot replay a history of a rare-event run, and a plain run may seldom meet this fault",
            "le débogueur ne peut pas rejouer une histoire d'une simulation d'événement rare, et une simulation ordinaire peut ne rencontrer cette erreur que rarement"
        )))
    }
}

impl From<Diagnostic> for RunError {
    fn from(refusal: Diagnostic) -> Self {
        RunError::Refused(refusal)
    }
}

impl From<Message> for RunError {
    fn from(refusal: Message) -> Self {
        RunError::Refused(refusal.into())
    }
}
