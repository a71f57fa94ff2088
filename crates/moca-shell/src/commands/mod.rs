//! What each command does. A command that fails has changed nothing.

mod banks;
mod display;
mod edit;
mod editor;
mod load;
mod settings;
mod simulate;
mod system;

pub(crate) use editor::Editor;
pub use load::Reading;

use crate::command::{Command, Destination, Which};
use crate::session::Mode;
use crate::timer::Timer;
use crate::{Failure, Session, grammar, write_whole};
use moca_net::{Diagnostic, Span, say};
use moca_report::Format;
use moca_stats::Bank;
use std::path::Path;

/// How a command went.
pub(crate) type Done = Result<(), Failure>;

impl Session {
    /// Runs `statement` as the current mode reads it. The outer error is one of syntax.
    pub(crate) fn parse_and_run(&mut self, statement: &Span) -> Result<Done, Diagnostic> {
        let skipped = match self.mode {
            Mode::SkippingEdits => self.skips_edit(statement),
            Mode::SkippingSteps => self.skips_step(statement),
            _ => false,
        };
        match self.mode {
            Mode::Editing(_) => {
                Ok(self.run_in_editor(grammar::parse(statement, grammar::editor_command)?))
            }
            Mode::Debugging(_) => {
                Ok(self.run_in_debugger(grammar::parse(statement, grammar::debug_command)?))
            }
            _ if skipped => Ok(Ok(())),
            _ => Ok(self.run(grammar::parse(statement, grammar::command)?)),
        }
    }

    pub(crate) fn run(&mut self, command: Command) -> Done {
        match command {
            Command::Nothing => {}
            Command::Exit => self.exit(),
            Command::LoadCommands(file) => self.run_file(&self.path_to_read(file))?,
            Command::LoadModel { parser, files, options } => self.load(parser, &files, &options)?,
            Command::Net => self.load_statement()?,
            Command::Save(path) => self.save(&path)?,
            Command::System(command) => self.system(&command)?,
            Command::Display(shown, to) => {
                self.may_send(&to)?;
                self.display(shown, &to)?;
            }
            Command::Set(setting) => self.set(setting)?,
            Command::SetFormat(name, format) => self.formats.insert(&name, format),
            Command::SetNet(name) => self.open_editor(&name)?,
            Command::SetTimer(name) => self.add_timer(&name)?,
            Command::StartTimer(name) => self.timer(&name)?.start(),
            Command::StopTimer(name) => self.timer(&name)?.stop(),
            Command::ClearAll => {
                self.studies.clear();
                self.formats.clear();
            }
            Command::ClearNet(Which::All) => self.studies.clear(),
            Command::ClearNet(Which::One(name)) => {
                self.study(&name)?;
                self.studies.remove(&name);
            }
            Command::ClearFormat(Which::All) => self.formats.clear(),
            Command::ClearFormat(Which::One(name)) => {
                self.format_named(&name)?;
                self.formats.remove(&name);
            }
            Command::ClearTimer(Which::All) => self.timers.clear(),
            Command::ClearTimer(Which::One(name)) => {
                self.timer(&name)?;
                self.timers.remove(&name);
            }
            Command::Simulate(bank, simulation) => self.simul(&bank, *simulation)?,
            Command::Debug(net, replay) => self.open_debugger(&net, &replay)?,
            Command::SaveBank(bank, path) => {
                self.may_write(&path)?;
                self.save_bank(&bank, &path)?;
            }
            Command::LoadBank { net, file, name } => self.load_bank(&net, file, name.as_deref())?,
            Command::ClearBank(bank) => _ = self.take_bank(&bank)?,
            Command::ClearBanks(net) => self.study_mut(&net)?.banks.clear(),
            Command::MergeBanks(into, other) => self.join_banks(&into, &other, Bank::merge)?,
            Command::AddBank(into, other) => self.join_banks(&into, &other, Bank::add)?,
        }
        Ok(())
    }

    pub(crate) fn may_send(&self, to: &Destination) -> Done {
        match to {
            Destination::Output => Ok(()),
            Destination::File(path) | Destination::EndOfFile(path) => Ok(self.may_write(path)?),
        }
    }

    fn save(&mut self, path: &Path) -> Done {
        self.may_write(path)?;
        let mut text = self.options.to_string();
        for net in self.nets() {
            text.extend([
                "\n##parser Moca\n",
                moca_syntax::print_net(net).trim_end(),
                "\n##endparser\n",
            ]);
        }
        Ok(write_whole(path, text.as_bytes())?)
    }

    /// The user's format called `name`, or else the built-in one.
    fn format_named(&self, name: &str) -> Result<Format, Diagnostic> {
        let own = self.formats.get(name).cloned();
        own.or_else(|| Format::built_in(name, self.options.language)).ok_or_else(|| {
            let list = self.format_names().collect::<Vec<_>>().join(", ");
            Diagnostic::error(say!(
                "there is no format `{name}`",
                "il n'y a pas de format `{name}`"
            ))
            .at(self.place(name))
            .suggest(name, self.format_names())
            .note(say!("the formats are {list}", "les formats sont {list}"))
        })
    }

    pub(crate) fn format_names(&self) -> impl Iterator<Item = &str> {
        let own = self.formats.names().filter(|name| !Format::BUILT_IN.contains(name));
        Format::BUILT_IN.into_iter().chain(own)
    }

    fn add_timer(&mut self, name: &str) -> Done {
        if self.timers.get(name).is_some() {
            let exists =
                say!("the timer `{name}` already exists", "le chronomètre `{name}` existe déjà");
            return Err(Diagnostic::error(exists).at(self.place(name)).into());
        }
        self.timers.insert(name, Timer::default());
        Ok(())
    }

    fn timer(&mut self, name: &str) -> Result<&mut Timer, Diagnostic> {
        if self.timers.get(name).is_none() {
            let message =
                say!("there is no timer `{name}`", "il n'y a pas de chronomètre `{name}`");
            let advice = say!("`set timer {name};` creates it", "`set timer {name};` le crée");
            return Err(self.timers.missing(name, message).at(self.place(name)).note(advice));
        }
        Ok(self.timers.get_mut(name).expect("it has just been found"))
    }
}
