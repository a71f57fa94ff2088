//! The language of what is said before a session opens.

use crate::installation::installed_files;
use moca_net::{Language, Message};
use moca_shell::{Console, Session, Setup, Tone};
use std::sync::OnceLock;
use std::{env, io};

/// French if the locale is.
pub fn of_locale() -> Language {
    let variables =
        ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().filter_map(|name| env::var(name).ok());
    let locale = variables.into_iter().find(|it| !it.is_empty()).or_else(sys_locale::get_locale);
    match locale.is_some_and(|it| it.to_lowercase().starts_with("fr")) {
        true => Language::French,
        false => Language::English,
    }
}

/// The one that a session would speak, once the installed start-up files have had their say.
pub fn installed() -> Language {
    static LANGUAGE: OnceLock<Language> = OnceLock::new();
    *LANGUAGE.get_or_init(|| {
        // Asking for help must print, write and run nothing else.
        let setup = Setup { language: of_locale(), safe: true, interactive: false };
        let mut session = Session::new(setup, Box::new(Mute));
        installed_files().for_each(|file| _ = session.run_file(&file));
        session.options.language
    })
}

/// `message` in that language.
pub fn spoken(message: Message) -> String {
    message.text(installed()).into()
}

struct Mute;

impl Console for Mute {
    fn output(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn tell(&mut self, _: Tone, _: &str) {}
}
