//! `moca [FILE]...`: commands from files, then from the standard input.

use crate::Status;
use crate::prompt::Prompt;
use crate::signals::CtrlC;
use moca_net::{Message, limits, say};
use moca_shell::{Lines, Script, Session};
use std::io::{self, ErrorKind};
use std::path::PathBuf;

pub fn read(
    session: &mut Session,
    files: &[PathBuf],
    prompt: Option<Prompt>,
    ctrl_c: &CtrlC,
) -> Status {
    for file in files {
        if !session.has_ended()
            && let Err(failure) = session.run_file(file)
        {
            session.report(failure);
        }
    }
    if let Some(prompt) = prompt.filter(|_| !session.has_ended()) {
        return prompt.converse(session);
    }
    if !session.has_ended() {
        read_input(session, ctrl_c);
    }
    while !session.has_ended() {
        session.exit();
    }
    Status::of(session)
}

fn read_input(session: &mut Session, ctrl_c: &CtrlC) {
    let mut script = Script::new("<stdin>");
    let mut lines = Lines::new(io::stdin().lock());
    while let Some(line) = ctrl_c.fatal_during(|| lines.next()) {
        match line {
            Ok(line) if session.run_lines(&mut script, &line) => {}
            Ok(_) => return,
            Err(error) => return session.report(cannot_read(&error)),
        }
    }
    session.end_script(script);
}

pub fn cannot_read(error: &io::Error) -> Message {
    let limit = limits::FILE_SIZE >> 20;
    say!("cannot read the commands", "impossible de lire les commandes").detailed(&match error
        .kind()
    {
        ErrorKind::FileTooLarge => say!(
            "a line is longer than the limit of {limit} MB",
            "une ligne dépasse la limite de {limit} Mo"
        ),
        _ => Message::of_io_error(error),
    })
}
