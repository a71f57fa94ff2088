//! What the calls that work on one model share: they load it, then save and display their results.

use crate::arguments::{Display, ModelOptions};
use crate::signals::CtrlC;
use crate::{Status, model, overwrites};
use moca_net::{Diagnostic, Message, Source, say};
use moca_report::Format;
use moca_shell::{Outlet, Session, parse_format};
use moca_study::{Access, Failure, OutputFile};
use std::path::Path;

/// Loads `model` and has `gather` fill the default bank of its net, then saves and displays that bank.
/// Whatever can be refused before a long run is.
pub fn deliver(
    session: &mut Session,
    model: &ModelOptions,
    (display, bank_file): (&Display, Option<&Path>),
    ctrl_c: &CtrlC,
    gather: impl FnOnce(&mut Session, &str) -> Result<(), Failure>,
) -> Status {
    let choice = Source::new("--format", display.format.as_deref().unwrap_or("default"));
    let format = match parse_format(&choice).and_then(|choice| session.format(&choice)) {
        Ok(format) => format,
        Err(error) => return Status::refusing(session, error),
    };
    if format.is_workbook()
        && let Err(refusal) = check_workbook(display.output.as_deref())
    {
        return Status::refusing(session, refusal);
    }
    let written = Vec::from_iter(display.output.as_deref().into_iter().chain(bank_file));
    work_on(session, model, &written, ctrl_c, |session, net| {
        session.report(Vec::from_iter(misnamed(session, display)));
        gather(session, net)?;
        let (bank, file) = (Access::default_of(net), bank_file.map(OutputFile::named_by_user));
        if let Some(Err(failure)) = file.map(|file| session.save_bank(&bank, &file)) {
            session.report(failure);
        }
        show(session, display.output.as_deref(), |session, to| {
            // The screen stands in for a file that could not be written, and takes only text.
            let as_text = (format.is_workbook() && *to == Outlet::Output)
                .then(|| Format::built_in("csv", session.options.language));
            session.display_bank(&bank, as_text.flatten().as_ref().unwrap_or(&format), to)
        })
    })
}

/// Refuses a workbook that has no `output` to go to.
pub fn check_workbook(output: Option<&Path>) -> Result<(), Message> {
    output.map_or_else(|| Outlet::Output.for_workbook().map(drop), |_| Ok(()))
}

/// Loads `model` and does `work` on its net, unless a file to be `written` cannot be, or is one of its inputs.
pub fn work_on(
    session: &mut Session,
    model: &ModelOptions,
    written: &[&Path],
    ctrl_c: &CtrlC,
    work: impl FnOnce(&mut Session, &str) -> Result<(), Failure>,
) -> Status {
    let writable = written.iter().try_for_each(|&file| OutputFile::named_by_user(file).check());
    let load = |()| ctrl_c.fatal_during(|| model::load_one(session, model));
    let loaded = writable.map_err(Failure::from).and_then(load);
    if let Err(clash) =
        written.iter().try_for_each(|it| overwrites::spare_inputs(session.gate(), it))
    {
        loaded.map(drop).unwrap_or_else(|failure| session.report(failure));
        return Status::refusing(session, clash);
    }
    loaded.and_then(|net| work(session, &net)).unwrap_or_else(|failure| session.report(failure));
    Status::of(session)
}

/// Has `send` write results to the file of `--output`, or else to the screen.
pub fn show(
    session: &mut Session,
    output: Option<&Path>,
    send: impl Fn(&mut Session, &Outlet) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let Some(file) = output else { return send(session, &Outlet::Output) };
    // A bank may have come there during the run.
    let spared = overwrites::spare_any_bank(file).map_err(Failure::from);
    let shown = spared.and_then(|()| send(session, &Outlet::File(OutputFile::named_by_user(file))));
    // The results of a long run are better on the screen than nowhere.
    shown.or_else(|failure| {
        session.report(failure);
        send(session, &Outlet::Output)
    })
}

/// A warning if the default layout goes to a file that is named after another format.
pub fn misnamed(session: &Session, display: &Display) -> Option<Diagnostic> {
    let file = display.output.as_deref().filter(|_| display.format.is_none())?;
    session.misnamed_listing(file, |format| {
        say!("add `--format {format}`", "ajoutez `--format {format}`")
    })
}
