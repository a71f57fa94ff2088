//! The option string.

use crate::context::{Context, Name};
use moca_net::{Diagnostic, ImportOptions, Source, say};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Options {
    pub shared: ImportOptions,
    pub target: Option<Source>,
    pub observers: Vec<(String, Source)>,
    pub groups: Option<Vec<String>>,
    pub restarts_constant_delays: bool,
    pub settings_file: Option<String>,
    /// What `-define` asks, as directives.
    pub definitions: Vec<Source>,
}

impl Options {
    pub fn parse(text: &str) -> Result<Options, Diagnostic> {
        let mut options = Options::default();
        let own = ["-target", "-observe", "-groups", "-dirac", "-mcp", "-define"];
        let shared = ImportOptions::parse(text, &own, |option, words| {
            options.set(option, words.value(option)?)
        })?;
        Ok(Options { shared, ..options })
    }

    fn set(&mut self, option: &str, value: String) -> Result<(), Diagnostic> {
        let refusal = |form: &str| {
            Err(say!(
                "the option is written `{option} {form}`, not `{option} {value}`",
                "l'option s'écrit `{option} {form}`, et non `{option} {value}`"
            )
            .into())
        };
        let is_repeated = match (option, value.split_once('=')) {
            ("-target", _) => self.target.replace(Source::new(option, &*value)).is_some(),
            ("-observe", Some((name, expression)))
                if !name.trim().is_empty() && !name.contains('(') =>
            {
                self.observers.push((name.trim().into(), Source::new(option, expression)));
                false
            }
            ("-observe", _) => return refusal("'NAME=EXPRESSION'"),
            ("-groups", _) => {
                let names = value.split([',', ' ']).filter(|name| !name.is_empty());
                self.groups.get_or_insert_default().extend(names.map(String::from));
                false
            }
            ("-dirac", _) if !matches!(&*value, "keep" | "restart") => {
                return refusal("keep|restart");
            }
            ("-dirac", _) => {
                self.restarts_constant_delays = value == "restart";
                false
            }
            ("-define", parts) => {
                let (name, text) = parts.unwrap_or((&value, ""));
                self.definitions.push(Source::new(option, format!("#define {name} {text}")));
                false
            }
            _ => self.settings_file.replace(value.clone()).is_some(),
        };
        match is_repeated {
            true => Err(say!("`{option}` is given twice", "`{option}` est donné deux fois").into()),
            false => Ok(()),
        }
    }
}

/// A name that may stand among groups without being declared.
#[derive(Clone, Copy, PartialEq)]
pub enum GroupChoice {
    All,
    Ungrouped,
}

impl GroupChoice {
    const NAMES: [(&str, GroupChoice); 5] = [
        ("ALL", GroupChoice::All),
        ("TOUT", GroupChoice::All),
        ("NO_NAME", GroupChoice::Ungrouped),
        ("WITHOUT_NAME", GroupChoice::Ungrouped),
        ("SANS_NOM", GroupChoice::Ungrouped),
    ];

    pub fn predefined(name: &str) -> Option<GroupChoice> {
        GroupChoice::NAMES.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice)
    }
}

/// The groups of rules that the study uses.
pub struct Groups {
    /// `None` for all the rules.
    chosen: Option<FxHashSet<Name>>,
    ungrouped: bool,
}

impl Groups {
    pub fn choose(context: &mut Context, declared: &[Name], names: &[String]) -> Groups {
        let is_chosen =
            |choice| names.iter().any(|name| GroupChoice::predefined(name) == Some(choice));
        let ungrouped = is_chosen(GroupChoice::Ungrouped);
        let mut chosen = FxHashSet::default();
        for (name, choice) in GroupChoice::NAMES {
            if choice == GroupChoice::All || ungrouped {
                chosen.insert(context.name(name));
            }
        }
        for name in names.iter().filter(|name| GroupChoice::predefined(name).is_none()) {
            if !declared.contains(&context.name(name)) {
                let known: Vec<_> = declared.iter().map(|&it| context.text(it)).collect();
                let list =
                    known.iter().map(|it| &**it).chain(["NO_NAME"]).collect::<Vec<_>>().join(", ");
                context.add(
                    Diagnostic::error(say!("unknown group `{name}`", "groupe inconnu `{name}`"))
                        .suggest(name, known.iter().map(|it| &**it))
                        .note(say!("the groups are {list}", "les groupes sont {list}")),
                );
            }
            chosen.insert(context.name(name));
        }
        let takes_all = names.is_empty() || is_chosen(GroupChoice::All);
        Groups { chosen: (!takes_all).then_some(chosen), ungrouped }
    }

    /// Whether a rule that is in `groups` is used.
    pub fn selects(&self, groups: &[Name]) -> bool {
        self.chosen.as_ref().is_none_or(|chosen| match groups {
            [] => self.ungrouped,
            _ => groups.iter().any(|group| chosen.contains(group)),
        })
    }
}
