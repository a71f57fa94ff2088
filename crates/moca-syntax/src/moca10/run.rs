//! The run that a Moca10 file asks for, and the commands that make it.

use super::CommandFile;
use crate::reader::grammar::{Pair, Parts};
use crate::reader::{Read, Reader};
use crate::{print_name, print_net};
use moca_net::{Diagnostic, OptionWords, Translation, say};
use std::collections::BTreeMap;

const DEFAULT_STORIES: u64 = 10_000;

#[derive(Default)]
pub struct Run {
    stories: Option<u64>,
    /// The other parameters of `simul`.
    settings: BTreeMap<String, f64>,
    command_file: Option<String>,
    output_file: Option<String>,
}

impl Run {
    /// Reads `-cmd FILE` or `-out FILE`.
    pub fn option(&mut self, option: &str, words: &mut OptionWords) -> Read<()> {
        let name = words.value(option)?;
        if name.is_empty() || name.contains(['"', '\n']) {
            return Err(say!(
                "`{name}` is not a file name",
                "`{name}` n'est pas un nom de fichier"
            )
            .into());
        }
        *if option == "-cmd" { &mut self.command_file } else { &mut self.output_file } = Some(name);
        Ok(())
    }

    /// Reads `story`, `seed`, `delay` or `max-loop` and its value.
    pub fn setting(&mut self, reader: &Reader, setting: Pair) -> Read<()> {
        let mut parts = Parts::of(setting.clone());
        let (name, value) = (parts.required().as_str(), reader.real(&parts.required())?);
        let whole = value.fract() == 0.0 && value < 1e18;
        let refusal = if value == 0.0 || !(whole || name == "seed") {
            say!(
                "a run setting is above 0, and a whole number unless it is the seed",
                "un paramètre de simulation est supérieur à 0, et entier sauf pour la graine"
            )
        } else if match name {
            "story" => self.stories.replace(value as u64).is_some(),
            _ => self.settings.insert(name.into(), value).is_some(),
        } {
            say!("`{name}` is given twice", "`{name}` est donné deux fois")
        } else {
            return Ok(());
        };
        Err(reader.error(&setting, refusal))
    }

    /// Gives `translation` what it can hold of the run, and warns of the rest unless `-cmd` takes it.
    pub fn conclude(self, translation: &mut Translation) -> Option<CommandFile> {
        translation.stories = self.stories;
        let settings: String =
            self.settings.iter().map(|(name, value)| format!(" {name} {value}")).collect();
        let Some(name) = self.command_file else {
            let unused = settings + if self.output_file.is_some() { " -out" } else { "" };
            if let Some(unused) = unused.strip_prefix(' ') {
                translation.warnings.push(Diagnostic::warning(say!(
                    "`{unused}` takes effect only in the file of commands that `-cmd` writes",
                    "`{unused}` n'a d'effet que dans le fichier de commandes qu'écrit `-cmd`"
                )));
            }
            return None;
        };
        let (net, stories) =
            (print_name(&translation.net.name), self.stories.unwrap_or(DEFAULT_STORIES));
        let output = self.output_file.map(|file| format!(" > \"{file}\"")).unwrap_or_default();
        let text = format!(
            "/* Translated from Moca10; {}. */\n##parser Moca\n{}##endparser\n\
             simul {net} {{story until {stories}{settings}}};\ndisplay result {net}{output};\n",
            super::caveat(),
            print_net(&translation.net),
        );
        Some(CommandFile { name, text })
    }
}
