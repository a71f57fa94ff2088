//! Opens the session: its language and its start-up files.

use crate::arguments::Common;
use crate::terminal::Terminal;
use moca_net::Language;
use moca_shell::{Session, Setup};
use std::env;
use std::path::PathBuf;

pub fn session(common: &Common, interactive: bool) -> Session {
    let setup = Setup { language: language(), safe: common.safe, interactive };
    let mut session = Session::new(setup, Box::new(Terminal::new(interactive)));
    session.load_plug_ins(&common.plugin, installation().as_deref());
    for file in installed_files().chain(common.ini.iter().cloned()) {
        if let Err(failure) = session.run_file(&file) {
            session.report(failure);
        }
    }
    session.options.threads = common.threads.unwrap_or(session.options.threads);
    session
}

/// French if the locale is.
fn language() -> Language {
    let variables =
        ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().filter_map(|name| env::var(name).ok());
    let locale = variables.into_iter().find(|it| !it.is_empty()).or_else(sys_locale::get_locale);
    match locale.is_some_and(|it| it.to_lowercase().starts_with("fr")) {
        true => Language::French,
        false => Language::English,
    }
}

/// The folder of the executable.
pub fn installation() -> Option<PathBuf> {
    Some(env::current_exe().ok()?.parent()?.into())
}

/// The copies of `moca13.ini` beside the executable and in the user's configuration folder. The current
/// folder is never searched: opening a study must not run what someone has left in it.
fn installed_files() -> impl Iterator<Item = PathBuf> {
    let configuration = dirs::config_dir();
    let folders = [installation(), configuration.clone(), configuration.map(|it| it.join("moca"))];
    folders.into_iter().flatten().filter(|folder| folder.is_absolute()).filter_map(|folder| {
        ["moca13.ini", "Moca13.ini"]
            .map(|name| folder.join(name))
            .into_iter()
            .find(|it| it.is_file())
    })
}
