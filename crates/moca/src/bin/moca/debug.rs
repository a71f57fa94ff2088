//! `moca debug`.

use crate::arguments::Debug;
use crate::prompt::Prompt;
use crate::signals::CtrlC;
use crate::{Status, model};
use moca_shell::{Replay, Session};

pub fn run(session: &mut Session, debug: &Debug, prompt: Option<Prompt>, ctrl_c: &CtrlC) -> Status {
    let replay = Replay { seed: debug.seed, story: debug.story, ..Replay::default() };
    let loaded = ctrl_c.fatal_during(|| model::load_one(session, &debug.model));
    match loaded.and_then(|net| session.debug(&net, &replay)) {
        Ok(()) => crate::commands::read(session, &[], prompt, ctrl_c),
        Err(failure) => {
            session.report(failure);
            Status::Failure
        }
    }
}
