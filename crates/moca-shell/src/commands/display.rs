//! `display` and `help`.

use super::Done;
use crate::command::{Access, Destination, FormatChoice, Shown, Which};
use crate::files::append_whole;
use crate::{PARSERS, Session, help, write_whole};
use moca_net::{Diagnostic, Message, say};
use moca_report::{Format, Rendered, Report};
use moca_stats::Bank;
use moca_syntax::{print_name, print_net};

impl Session {
    pub(super) fn display(&mut self, shown: Shown, to: &Destination) -> Done {
        let text = match shown {
            Shown::Text(text) => text,
            Shown::Help(words) => help::page(&words, self.options.language)?,
            Shown::Options => self.options.to_string(),
            Shown::Functions => listing(self.plug_ins.describe_functions()),
            Shown::Parsers => self.describe_parsers(),
            Shown::Net(Which::All) => {
                format!("display net ;\n{}", listing(self.studies.names().map(print_name)))
            }
            Shown::Net(Which::One(name)) => print_net(self.net(&name)?),
            Shown::Graph(name) => moca_report::dot(self.net(&name)?),
            Shown::Format(Which::All) => listing(self.format_names().map(print_name)),
            Shown::Format(Which::One(name)) => {
                format!("set format {} {} ;", print_name(&name), self.format_named(&name)?)
            }
            Shown::Timer(name, pattern) => {
                self.timer(&name)?.show(pattern.as_deref().unwrap_or("%U (%R)"))
            }
            Shown::Banks(net) => listing(self.study(&net)?.banks.iter().map(|(name, bank)| {
                let (name, count) = (print_name(name), bank.stories());
                self.words(&say!("{name} ({count} histories)", "{name} ({count} histoires)"))
            })),
            Shown::Bank(bank, format) => {
                return self.display_bank(&bank, &self.format(&format)?, to);
            }
        };
        self.send(text, to)
    }

    /// The format that `choice` stands for.
    pub fn format(&self, choice: &FormatChoice) -> Result<Format, Diagnostic> {
        match choice {
            FormatChoice::Named(name) => self.format_named(name),
            FormatChoice::Written(format) => Ok(format.clone()),
        }
    }

    /// Displays a bank.
    pub fn display_bank(&mut self, access: &Access, format: &Format, to: &Destination) -> Done {
        let (study, bank) = (self.study(&access.net)?, self.bank(access)?);
        let mut rendered = self.render(access, bank, format, to)?;
        if study.has_changed && !bank.belongs_to(&study.net) {
            let Access { net, bank } = access;
            rendered.warnings.push(Diagnostic::warning(say!(
                "the net `{net}` has changed since the bank `{bank}` was filled",
                "le réseau `{net}` a changé depuis que la banque `{bank}` a été remplie"
            )));
        }
        self.send_rendered(rendered, to)
    }

    /// The text of `bank`, shown under the name of that of `access`.
    pub(super) fn render(
        &self,
        access: &Access,
        bank: &Bank,
        format: &Format,
        to: &Destination,
    ) -> Result<Rendered, Diagnostic> {
        format.render(&Report {
            net: self.net(&access.net)?,
            bank_name: &access.bank,
            bank,
            precision: self.options.precision,
            language: self.options.language,
            abridged: *to == Destination::Output,
        })
    }

    pub(super) fn send_rendered(&mut self, rendered: Rendered, to: &Destination) -> Done {
        self.write(&rendered.text, to)?;
        self.report(rendered.warnings);
        Ok(())
    }

    /// Sends `text`, and ends its line unless it does.
    pub(crate) fn send(&mut self, mut text: String, to: &Destination) -> Done {
        if !text.ends_with('\n') {
            text.push('\n');
        }
        self.write(&text, to)
    }

    fn write(&mut self, text: &str, to: &Destination) -> Done {
        Ok(match to {
            Destination::Output => self.print(text),
            Destination::File(path) => write_whole(path, text.as_bytes()),
            Destination::EndOfFile(path) => append_whole(path, text.as_bytes()),
        }?)
    }

    fn describe_parsers(&self) -> String {
        let mut text = self.words(&say!(
            "load <parser> \"<file>\"... [\"<options>\"];\n##parser <parser> [<options>] ... ##endparser\n",
            "load <parseur> \"<fichier>\"... [\"<options>\"];\n##parser <parseur> [<options>] ... ##endparser\n"
        ));
        for parser in PARSERS {
            text += &format!("\n{}\n", parser.names.join(", "));
            let shared = "-name N  -duration T  -times 'at 1, 2'  -types '2, 5'  -hst";
            let summary = self.words(&(parser.summary)());
            let lines = summary
                .lines()
                .chain(parser.takes_import_options.then_some(shared))
                .chain(parser.own_options.lines());
            text.extend(lines.flat_map(|line| ["  ", line, "\n"]));
        }
        text
    }

    fn words(&self, message: &Message) -> String {
        message.text(self.options.language).into()
    }
}

/// A numbered list, inside a comment so that it may stand in a file of commands.
fn listing(items: impl Iterator<Item = impl std::fmt::Display>) -> String {
    let lines: String = items.zip(1..).map(|(item, rank)| format!("  {rank} {item}\n")).collect();
    format!("/*\n{lines}*/")
}
