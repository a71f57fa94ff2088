//! What the debugger knows and says of one history. Its commands are elsewhere.

mod names;
mod state;
mod trace;
mod views;
mod why;

pub(crate) use names::Probe;
pub(crate) use state::State;

use moca_net::{Message, Net, say};
use moca_study::Playback;
use state::Symbols;
use std::sync::Arc;

/// The state of the sub-shell.
pub(crate) struct Debugger {
    /// The net, with the values of its parameter set if it has one.
    pub net: Arc<Net>,
    symbols: Symbols,
    pub playback: Playback,
    precision: usize,
}

impl Debugger {
    pub fn new(playback: Playback, precision: usize) -> Debugger {
        let net = playback.net().clone();
        Debugger { symbols: Symbols::of(&net), net, playback, precision }
    }

    pub fn check_not_stopped(&self) -> Result<(), Message> {
        self.playback.fault().map_or(Ok(()), |_| {
            Err(say!(
                "a fault has stopped this history: `back;` goes to the state before it",
                "une erreur a arrêté cette histoire : `back;` revient à l'état qui la précède"
            ))
        })
    }

    pub fn describe_end(&self) -> Message {
        let duration = self.real(self.net.horizon());
        say!(
            "nothing more fires before the end of the history, at {duration}",
            "plus rien n'est tiré avant la fin de l'histoire, à {duration}"
        )
    }
}
