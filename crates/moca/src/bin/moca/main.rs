//! The `moca` command.

mod arguments;
mod cluster;
mod commands;
mod headers;
mod instantiate;
mod overwrites;
mod prompt;
mod quoting;
mod signals;
mod startup;
mod study;
mod terminal;

use arguments::{Arguments, Task};
use clap::Parser;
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
    fn of(session: &moca_shell::Session) -> Status {
        match (session.interrupt().requests(), session.has_failed()) {
            (1.., _) => Status::Interrupted,
            (0, true) => Status::Failure,
            (0, false) => Status::Success,
        }
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    signals::survive_file_size_limit();
    ExitCode::from(limits::on_deep_stack(|| run(arguments)) as u8)
}

fn run(Arguments { files, task, common }: Arguments) -> Status {
    let interactive = matches!(task, None | Some(Task::Debug(_))) && std::io::stdin().is_terminal();
    let mut session = startup::session(&common, interactive);
    if let Some(Err(clash)) = task.as_ref().map(overwrites::check) {
        session.report(clash);
        return Status::WrongCall;
    }
    // The line editor takes Ctrl-C for itself when it opens, so it must open before we catch it.
    let prompt = interactive.then(Prompt::open).and_then(Result::ok);
    let ctrl_c = CtrlC::catch(session.interrupt().clone(), interactive);
    let status = match task {
        None => commands::read(&mut session, &files, prompt, &ctrl_c),
        // Results must not come from other settings than those that were asked for.
        Some(_) if session.has_failed() => Status::Failure,
        Some(Task::Run(run)) => study::run(&mut session, &run, &common, &ctrl_c),
        Some(Task::Check(model)) => study::check(&mut session, &model, &ctrl_c),
        Some(Task::Debug(debug)) => study::debug(&mut session, &debug, prompt, &ctrl_c),
        Some(Task::Cluster(cluster)) => cluster::run(&mut session, &cluster, &common, &ctrl_c),
        Some(Task::Headers { folder }) => headers::write(&mut session, &folder),
        Some(Task::Merge(merge)) => study::merge(&mut session, &merge, &ctrl_c),
        Some(Task::Instantiate(task)) => instantiate::run(&mut session, &task, &ctrl_c),
    };
    // Freeing a large net piece by piece would only delay the exit.
    std::mem::forget(session);
    status
}
