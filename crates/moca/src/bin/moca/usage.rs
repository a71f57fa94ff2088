//! Reads the command line, and words its help and its refusals. clap speaks English only.

use crate::Status;
use crate::arguments::Arguments;
use crate::language;
use crate::terminal::Terminal;
use clap::builder::StyledStr;
use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, Command, CommandFactory, Parser};
use moca_net::Language;
use moca_shell::{Console, Tone};
use std::error::Error;
use std::ffi::OsString;

/// What `words` ask for, the program's name first. If that is help, or they are wrong, the answer has been printed.
pub fn read(words: &[OsString]) -> Result<Arguments, Status> {
    Arguments::try_parse_from(words).map_err(|answer| {
        let language = language::installed();
        let mut command = Arguments::command();
        // This adds what clap writes by itself, such as `--help`.
        command.build();
        let answer = worded(command, language).try_get_matches_from(words).err().unwrap_or(answer);
        if answer.use_stderr() && language == Language::French {
            Terminal::new(false).tell(Tone::Error, &refusal_in_french(&answer));
        } else {
            // There is nowhere to say that the output is closed.
            _ = answer.print();
        }
        if answer.use_stderr() { Status::WrongCall } else { Status::Success }
    })
}

/// `command` with all its help in `language`.
fn worded(mut command: Command, language: Language) -> Command {
    let only = |text: Option<&StyledStr>| text.map(|it| half(it, language));
    let (about, long_about) = (only(command.get_about()), only(command.get_long_about()));
    if let Some(about) = about {
        command = command.about(about.trim_end_matches('.').to_owned());
    }
    if let Some(long_about) = long_about {
        command = command.long_about(long_about);
    }
    if let Some(after) = only(command.get_after_help()) {
        command = command.after_help(after);
    }
    command = command.mut_subcommands(|it| worded(it, language)).mut_args(|argument| {
        match only(argument.get_help()) {
            Some(help) => argument.help(help),
            None => argument,
        }
    });
    if language == Language::French { framed_in_french(command) } else { command }
}

/// Each paragraph of a help text is its English, `fr:`, then its French.
fn half(text: &StyledStr, language: Language) -> String {
    let text = text.to_string();
    let paragraphs = text.split("\n\n").map(|it| match (it.split_once("fr: "), language) {
        (Some((english, _)), Language::English) => english.trim_end(),
        (Some((_, french)), Language::French) => french,
        (None, _) => it,
    });
    paragraphs.collect::<Vec<_>>().join("\n\n")
}

/// Translates what surrounds the help texts: headings, the names of values, and clap's own lines.
fn framed_in_french(mut command: Command) -> Command {
    if command.get_name() == "help" {
        command = command.about("Affiche ce message, ou l'aide d'une sous-commande");
    }
    let style = *command.get_styles().get_usage();
    let template = format!(
        "{{about-with-newline}}\n{style}Utilisation :{style:#} {{usage}}\n\n{{all-args}}{{after-help}}"
    );
    command
        .help_template(template)
        .subcommand_help_heading("Commandes ")
        .subcommand_value_name("COMMANDE")
        .mut_args(argument_in_french)
}

fn argument_in_french(argument: Arg) -> Arg {
    // clap adds the colon, which French sets apart.
    let heading = match argument.get_help_heading() {
        None if argument.is_positional() => "Arguments ",
        Some("Designs") => "Variantes ",
        Some("Session") => "Session ",
        _ => "Options ",
    };
    let argument = argument.help_heading(heading);
    let value = argument.get_value_names().and_then(<[_]>::first).map(|it| it.as_str());
    let value = match (argument.get_id().as_str(), value) {
        ("help", _) => return argument.help("Affiche l'aide").long_help(None),
        ("version", _) => return argument.help("Affiche la version"),
        (_, Some("FILE")) => "FICHIER",
        (_, Some("FOLDER")) => "DOSSIER",
        (_, Some("GOAL")) => "OBJECTIF",
        (_, Some("MODEL")) => "MODÈLE",
        (_, Some("NAME")) => "NOM",
        (_, Some("NAME=RANGE")) => "NOM=PLAGE",
        (_, Some("NAME=VALUE")) => "NOM=VALEUR",
        (_, Some("NAME=VALUES")) => "NOM=VALEURS",
        (_, Some("SBATCH OPTIONS")) => "OPTIONS DE SBATCH",
        (_, Some("SELECTOR")) => "SÉLECTEUR",
        (_, Some("STATE")) => "ÉTAT",
        (_, Some("UNIT")) => "UNITÉ",
        _ => return argument,
    };
    argument.value_name(value)
}

fn refusal_in_french(error: &clap::Error) -> String {
    use ContextKind::*;
    let told = |kind| error.get(kind).map(ToString::to_string).filter(|it| !it.is_empty());
    let [argument, value, other, subcommand] =
        [InvalidArg, InvalidValue, PriorArg, InvalidSubcommand]
            .map(|it| told(it).unwrap_or_default());
    let why = match error.kind() {
        ErrorKind::UnknownArgument => format!("argument inattendu '{argument}'"),
        ErrorKind::InvalidSubcommand => format!("sous-commande inconnue '{subcommand}'"),
        ErrorKind::MissingRequiredArgument => format!("il manque {argument}"),
        ErrorKind::ArgumentConflict if other == argument => {
            format!("'{argument}' ne se donne qu'une fois")
        }
        ErrorKind::ArgumentConflict => format!("'{argument}' ne va pas avec '{other}'"),
        ErrorKind::InvalidValue if value.is_empty() => format!("il faut une valeur à '{argument}'"),
        ErrorKind::TooManyValues => format!("la valeur '{value}' est de trop pour '{argument}'"),
        ErrorKind::InvalidValue | ErrorKind::ValueValidation => {
            let cause = error.source().map(|it| format!(" : {it}")).unwrap_or_default();
            format!("valeur '{value}' incorrecte pour '{argument}'{cause}")
        }
        ErrorKind::InvalidUtf8 => "un argument n'est pas en UTF-8".into(),
        _ => "cet appel est incorrect".into(),
    };
    let mut text = format!("erreur : {why}\n");
    if let Some(name) = told(SuggestedArg).or_else(|| told(SuggestedSubcommand)) {
        text += &format!("  = vouliez-vous dire '{name}' ?\n");
    }
    if let Some(usage) = told(Usage) {
        text += &format!("\n{}\n", usage.replacen("Usage:", "Utilisation :", 1));
    }
    text + "\nPour en savoir plus, ajoutez '--help'.\n"
}
