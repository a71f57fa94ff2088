//! What bounds a computation, and why one may give no answer.

use moca_net::{Message, Problem, Site, say};

/// What a computation may take, and who follows it.
#[derive(Clone, Copy)]
pub struct Work<'a> {
    /// The bytes that its diagrams or its states may take.
    pub memory: usize,
    /// It is called many times a second, and stops the computation by returning false.
    pub goes_on: &'a dyn Fn(Progress) -> bool,
}

/// Where a computation stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    /// It follows the independent parts, each on its own.
    Parts,
    /// It builds a decision diagram, which has this many nodes.
    Diagram(usize),
    /// It has computed the probabilities up to this time.
    Time(f64),
    /// It looks for the cut sets of this order, and has met this many states.
    Search(usize, usize),
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// The net does not have the shape that the method needs, because of this part. Another method may do.
    Unsuited(Problem),
    /// The net is wrong, or the question is.
    Fault(Problem),
    /// The work needs more memory than it has.
    TooLarge(Message),
    /// It was told to stop.
    Stopped,
}

impl Work<'_> {
    pub(crate) fn report(&self, progress: Progress) -> Result<(), Refusal> {
        if (self.goes_on)(progress) { Ok(()) } else { Err(Refusal::Stopped) }
    }
}

impl Refusal {
    pub(crate) fn unsuited(site: Site, why: Message) -> Refusal {
        Refusal::Unsuited(Problem::error(site, why))
    }

    /// The error for the user.
    pub fn problem(self) -> Problem {
        match self {
            Refusal::Unsuited(problem) | Refusal::Fault(problem) => problem,
            Refusal::TooLarge(why) => Problem::error(Site::Net, why),
            Refusal::Stopped => Problem::error(
                Site::Net,
                say!("stopped before there was any result", "arrêté avant tout résultat"),
            ),
        }
    }
}
