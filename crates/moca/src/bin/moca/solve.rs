//! `moca solve` and `moca explore`.

use crate::arguments::{Common, Explore, Solve};
use crate::delivery::{deliver, show, work_on};
use crate::run::how_to_debug;
use crate::signals::CtrlC;
use crate::{Status, variants};
use moca_shell::Session;
use moca_study::{Access, Explored, Exploring, Solving};

pub fn solve(session: &mut Session, task: &Solve, ctrl_c: &CtrlC) -> Status {
    let Solve { model, state, precision, long_run, max_states, tries, seed, bank, display, .. } =
        task;
    let solving = Solving {
        states: state.clone(),
        precision: *precision,
        long_run: *long_run,
        max_states: *max_states,
        tries: *tries,
        seed: *seed,
    };
    if let Some(question) = variants::question(&task.variants, &[]) {
        let method = |session: &Session, _: &str| Ok(session.solving_method(&solving));
        return variants::answer(session, (model, display), &question, ctrl_c, method);
    }
    deliver(session, model, (display, bank.as_deref()), ctrl_c, |session, net| {
        session.solve(&Access::default_of(net), &solving)
    })
}

pub fn explore(session: &mut Session, task: &Explore, common: &Common, ctrl_c: &CtrlC) -> Status {
    let Explore { model, never, max_states, format, output } = task;
    let exploring = Exploring {
        never: never.clone(),
        max_states: *max_states,
        view: format.unwrap_or_default(),
    };
    work_on(session, model, output.as_deref().as_slice(), ctrl_c, |session, net| {
        let Explored { text, verdict, .. } = session.explore(net, &exploring)?;
        show(session, output.as_deref(), |session, to| session.send(text.clone(), to))?;
        verdict.map_or(Ok(()), |error| Err(error.note(how_to_debug(model, common)).into()))
    })
}
