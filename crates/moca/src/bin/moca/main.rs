//! The `moca` command.

mod arguments;
mod check;
mod cluster;
mod commands;
mod cuts;
mod debug;
mod delivery;
mod headers;
mod installation;
mod instantiate;
mod language;
mod merge;
mod model;
mod overwrites;
mod prompt;
mod quoting;
mod resume;
mod run;
mod signals;
mod solve;
mod startup;
mod terminal;
mod usage;
mod values;
mod variants;
#[cfg(windows)]
mod wildcards;

use arguments::{Arguments, Task};
use moca_net::limits;
use prompt::Prompt;
use signals::CtrlC;
use std::io::IsTerminal;
use std::process::ExitCode;

/// The exit status of the process.
#[derive(Clone, Copy, Debug)]
enum Status {
    Success = 0,
    Failure = 1,
    WrongCall = 2,
    Interrupted = 130,
}

impl Status {
    /// Reports a wrong call.
    fn refusing(session: &mut moca_shell::Session, why: impl Into<moca_study::Failure>) -> Status {
        session.report(why);
        Status::WrongCall
    }

    fn of(session: &moca_shell::Session) -> Status {
        match (session.interrupt().requests(), session.has_failed()) {
            (1.., _) => Status::Interrupted,
            (0, true) => Status::Failure,
            (0, false) => Status::Success,
        }
    }
}

fn main() -> ExitCode {
    let words = Vec::from_iter(std::env::args_os());
    signals::survive_file_size_limit();
    let status = limits::on_deep_stack(|| usage::read(&words).map_or_else(|status| status, run));
    ExitCode::from(status as u8)
}

fn run(Arguments { files, task, common }: Arguments) -> Status {
    let interactive = matches!(task, None | Some(Task::Debug(_))) && std::io::stdin().is_terminal();
    let mut session = startup::session(&common, interactive);
    #[cfg(windows)]
    let (mut files, mut task) = (files, task);
    #[cfg(windows)]
    if let Err(why) = wildcards::expand(&mut files, task.as_mut()) {
        return Status::refusing(&mut session, why);
    }
    if let Some(Err(clash)) = task.as_ref().map(|task| overwrites::check(task, &common)) {
        return Status::refusing(&mut session, clash);
    }
    if !matches!(task, None | Some(Task::Debug(_))) {
        let words = std::env::args_os().skip(1).map(|it| it.display().to_string());
        session.set_call(format!("moca {}", quoting::line_for_user(words)));
    }
    // The line editor takes Ctrl-C for itself when it opens, so it must open before we catch it.
    let prompt = interactive.then(Prompt::open).and_then(Result::ok);
    let ctrl_c = CtrlC::catch(session.interrupt().clone(), interactive);
    let status = match task {
        None => commands::read(&mut session, &files, prompt, &ctrl_c),
        // Results must not come from other settings than those that were asked for.
        Some(_) if session.has_failed() => Status::Failure,
        Some(Task::Run(run)) => run::run(&mut session, &run, &common, &ctrl_c),
        Some(Task::Solve(task)) => solve::solve(&mut session, &task, &ctrl_c),
        Some(Task::Explore(task)) => solve::explore(&mut session, &task, &common, &ctrl_c),
        Some(Task::Cuts(task)) => cuts::run(&mut session, task, &ctrl_c),
        Some(Task::Check(model)) => check::run(&mut session, &model, &ctrl_c),
        Some(Task::Debug(debug)) => debug::run(&mut session, &debug, prompt, &ctrl_c),
        Some(Task::Cluster(cluster)) => cluster::run(&mut session, &cluster, &common, &ctrl_c),
        Some(Task::Headers { folder }) => headers::write(&mut session, &folder),
        Some(Task::Merge(merge)) => merge::run(&mut session, &merge, &ctrl_c),
        Some(Task::Instantiate(task)) => instantiate::run(&mut session, &task, &ctrl_c),
    };
    // Freeing a large net piece by piece would only delay the exit.
    std::mem::forget(session);
    status
}
