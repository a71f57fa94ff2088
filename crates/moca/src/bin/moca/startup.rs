//! Opens the session: its plug-ins and its start-up files.

use crate::arguments::Common;
use crate::installation::{self, installed_files};
use crate::language;
use crate::terminal::Terminal;
use moca_shell::{Session, Setup};

pub fn session(common: &Common, interactive: bool) -> Session {
    let setup = Setup { language: language::of_locale(), safe: common.safe, interactive };
    let mut session = Session::new(setup, Box::new(Terminal::new(interactive)));
    session.load_plug_ins(&common.plugin, installation::folder().as_deref());
    for file in installed_files().chain(common.ini.iter().cloned()) {
        if let Err(failure) = session.run_file(&file) {
            session.report(failure);
        }
    }
    session.options.threads = common.threads.unwrap_or(session.options.threads);
    if let Some(unit) = &common.time_unit {
        session.options.time_unit = Some(unit.clone()).filter(|it| !it.is_empty());
    }
    session
}
