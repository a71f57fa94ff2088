//! What stops a history, and what is needed to replay it.

use crate::chance::Streams;
use moca_net::{Diagnostic, Message, Net, Origins, Problem, Site, TransitionId, say};

/// An error met inside a history, such as a division by zero or a loop that takes no time.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// What went wrong.
    pub message: Message,
    /// The part of the net that was being run.
    pub site: Option<Site>,
    /// The date.
    pub time: f64,
    /// The streams of the history.
    pub streams: Streams,
    /// The number of the history, from 1.
    pub story: u64,
    /// Details, such as the loop and the schedule.
    pub notes: Vec<Message>,
}

impl Fault {
    /// The error for the user: it points at the source, and gives the date, the seed and the history.
    /// `set` is the number by which the user knows its parameter set, if it has one.
    pub fn diagnostic(&self, net: &Net, origins: &Origins, set: Option<u64>) -> Diagnostic {
        let mut diagnostic = match self.site {
            Some(site) => origins.locate(net, &Problem::error(site, self.message.clone())),
            None => Diagnostic::error(self.message.clone()),
        };
        diagnostic.notes.extend(self.notes.iter().cloned());
        let Fault { time, story, streams: Streams { seed, .. }, .. } = *self;
        diagnostic.note(match set {
            None => say!(
                "at time {time}, in history {story} of seed {seed}",
                "au temps {time}, dans l'histoire {story} de la graine {seed}"
            ),
            Some(set) => say!(
                "at time {time}, in history {story} of seed {seed} and parameter set {set}",
                "au temps {time}, dans l'histoire {story} de la graine {seed} et du jeu de paramètres {set}"
            ),
        })
    }
}

pub(crate) fn site(transition: u32) -> Site {
    Site::Transition(TransitionId(transition))
}

/// A fault as the inside of a history knows it. Boxed, so that results on the hot path stay in a register.
#[derive(Clone, Debug)]
pub(crate) struct LocalFault(Box<(Option<Site>, Message, Vec<Message>)>);

impl LocalFault {
    #[cold]
    pub fn new(site: impl Into<Option<Site>>, message: Message) -> LocalFault {
        LocalFault(Box::new((site.into(), message, Vec::new())))
    }

    pub fn note(mut self, note: Message) -> LocalFault {
        self.0.2.push(note);
        self
    }

    pub fn into_problem(self) -> Problem {
        let (site, message, _) = *self.0;
        Problem::error(site.unwrap_or(Site::Net), message)
    }

    pub fn into_fault(self, time: f64, streams: Streams, story: u64) -> Fault {
        let (site, message, notes) = *self.0;
        Fault { message, site, time, streams, story, notes }
    }
}
