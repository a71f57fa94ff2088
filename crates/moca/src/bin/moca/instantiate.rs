//! `moca instantiate`: Figaro, from order 1 to order 0.

use crate::arguments::Instantiate;
use crate::signals::CtrlC;
use crate::{Status, overwrites};
use moca_shell::Session;
use moca_study::{Failure, OutputFile};

pub fn run(session: &mut Session, task: &Instantiate, ctrl_c: &CtrlC) -> Status {
    let written = ctrl_c.fatal_during(|| {
        let sources = session.gate().read_all(&task.files)?;
        let model = moca_figaro::instantiate(&sources, task.options.as_deref().unwrap_or(""))?;
        session.report(model.warnings);
        match &task.output {
            Some(file) => match overwrites::spare_inputs(session.gate(), file) {
                Ok(()) => OutputFile::named_by_user(file).replace(model.text.as_bytes())?,
                Err(clash) => return Ok(Status::refusing(session, clash)),
            },
            None => session.print(&model.text)?,
        }
        Ok(Status::of(session))
    });
    written.unwrap_or_else(|failure: Failure| {
        session.report(failure);
        Status::Failure
    })
}
