//! Formats, and where displays go.

use super::Done;
use crate::command::{Destination, FormatChoice};
use crate::{Session, timer};
use moca_net::{Diagnostic, Message, say};
use moca_report::{Format, Provenance, Rendered};
use moca_study::{Access, OutputFile, Style};
use std::path::Path;

/// Where a display may go.
#[derive(Clone, Debug, PartialEq)]
pub enum Outlet {
    /// The console.
    Output,
    /// In place of a file.
    File(OutputFile),
    /// At the end of a file.
    EndOfFile(OutputFile),
}

impl Outlet {
    /// Its file, if a workbook can go there.
    pub fn for_workbook(&self) -> Result<&OutputFile, Message> {
        match self {
            Outlet::File(file) => Ok(file),
            _ => Err(say!(
                "a workbook is a whole file: name one with `--output FILE.xlsx`, or at the prompt with `> \"FILE.xlsx\"`",
                "un classeur est un fichier entier : nommez-le par `--output FICHIER.xlsx`, ou à l'invite par `> \"FICHIER.xlsx\"`"
            )),
        }
    }
}

impl Session {
    /// The format that `choice` stands for.
    pub fn format(&self, choice: &FormatChoice) -> Result<Format, Diagnostic> {
        match choice {
            FormatChoice::Named(name) => self.format_named(name),
            FormatChoice::Written(format) => Ok(format.clone()),
        }
    }

    /// Asks the gate for a `destination`. A command does so first, so that a refusal comes before any work.
    pub(crate) fn outlet(&self, destination: &Destination) -> Result<Outlet, Message> {
        Ok(match destination {
            Destination::Output => Outlet::Output,
            Destination::File(path) => Outlet::File(self.gate().output(path)?),
            Destination::EndOfFile(path) => Outlet::EndOfFile(self.gate().output(path)?),
        })
    }

    /// How the options want results written for `to`.
    pub fn style(&self, to: &Outlet) -> Style {
        let (precision, language) = (self.options.precision, self.options.language);
        let occasion = Provenance {
            date: Some(timer::fill("%D %T", timer::clock)),
            commands: self.journal.lines(),
            time_unit: self.options.time_unit.clone(),
            ..Provenance::default()
        };
        Style { precision, language, abridged: *to == Outlet::Output, occasion }
    }

    /// Where results of the net `name`, as it now is, come from.
    pub fn provenance(&self, name: &str) -> Result<Provenance, Diagnostic> {
        Ok(self.study(name)?.provenance(None, self.style(&Outlet::Output).occasion))
    }

    /// Displays a bank.
    pub fn display_bank(&mut self, access: &Access, format: &Format, to: &Outlet) -> Done {
        self.bank(access)?;
        let rendered = self.study(&access.net)?.render(access, format, self.style(to))?;
        self.send_rendered(rendered, to)
    }

    /// Sends a text as it is, or a workbook, then tells its warnings.
    pub fn send_rendered(&mut self, rendered: Rendered, to: &Outlet) -> Done {
        match &rendered.workbook {
            Some(workbook) => to.for_workbook()?.replace(workbook)?,
            None => self.write(&rendered.text, to)?,
        }
        self.report(rendered.warnings);
        Ok(())
    }

    /// Sends `text`, and ends its line unless it does.
    pub fn send(&mut self, mut text: String, to: &Outlet) -> Done {
        if !text.ends_with('\n') {
            text.push('\n');
        }
        self.write(&text, to)
    }

    fn write(&mut self, text: &str, to: &Outlet) -> Done {
        Ok(match to {
            Outlet::Output => self.print(text),
            Outlet::File(file) => file.replace(text.as_bytes()),
            Outlet::EndOfFile(file) => file.append(text.as_bytes()),
        }?)
    }

    /// A warning if the default layout goes to a `file` that is named after another format.
    /// `advice` says how to ask for that one.
    pub fn misnamed_listing(
        &self,
        file: &Path,
        advice: impl FnOnce(&str) -> Message,
    ) -> Option<Diagnostic> {
        let extension = file.extension()?.to_str()?.to_ascii_lowercase();
        let format = if extension == "htm" { "html" } else { &extension };
        // The user's own `default` may well be in that format.
        let is_slip = format != "default"
            && Format::BUILT_IN.contains(&format)
            && self.formats.get("default").is_none();
        let name = file.display();
        is_slip.then(|| {
            let slip = say!(
                "\"{name}\" gets the default layout, which is not {format}",
                "\"{name}\" reçoit la présentation par défaut, qui n'est pas du {format}"
            );
            Diagnostic::warning(slip.detailed(&advice(format)))
        })
    }

    /// The user's format called `name`, or else the built-in one.
    pub(super) fn format_named(&self, name: &str) -> Result<Format, Diagnostic> {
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
}
