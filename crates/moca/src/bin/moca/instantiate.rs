//! `moca instantiate`: Figaro, from order 1 to order 0.

use crate::Status;
use crate::arguments::Instantiate;
use crate::signals::CtrlC;
use moca_net::Source;
use moca_shell::{Failure, Session, write_whole};

pub fn run(session: &mut Session, task: &Instantiate, ctrl_c: &CtrlC) -> Status {
    let written = ctrl_c.fatal_during(|| {
        let sources: Vec<_> =
            task.files.iter().map(|it| Source::read(it)).collect::<Result<_, _>>()?;
        let model = moca_figaro::instantiate(&sources, task.options.as_deref().unwrap_or(""))?;
        session.report(model.warnings);
        match &task.output {
            Some(file) => write_whole(file, model.text.as_bytes())?,
            None => session.print(&model.text)?,
        }
        Ok(())
    });
    written.unwrap_or_else(|failure: Failure| session.report(failure));
    Status::of(session)
}
