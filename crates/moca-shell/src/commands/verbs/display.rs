//! `display`: shows a text, or something that the session holds.

use super::{Action, Verb, act};
use crate::command::{Destination, FormatChoice};
use crate::commands::{Done, Outlet};
use crate::grammar::tokens::{all_or, keyword, name, net_name, one_of, timer_name};
use crate::grammar::{access, destination, format_choice};
use crate::help::Page;
use crate::{Session, Vocabulary};
use moca_net::{Diagnostic, Message, say};
use moca_parse::tokens::{Parsed, Refusal, string};
use moca_study::{Access, PARSERS, Which};
use moca_syntax::{print_name, print_net};
use nom::Parser;
use nom::combinator::{opt, success};
use nom::sequence::terminated;

pub(super) const VERB: Verb =
    Verb { keyword: "display", read, complete, pages: &[PAGE, REDIRECTION_PAGE, FORMAT_PAGE] };

const DISPLAYED: &[&str] = &["format", "functions", "net", "options", "parser", "result", "timer"];

fn read(input: &str) -> Parsed<'_, Action<'_>> {
    if let (rest, Some(text)) = opt(string).parse(input)? {
        return show(rest, success(text), |_, text, _| Ok(text));
    }
    let listed = || opt(all_or(name)).map(|which| which.unwrap_or(Which::All));
    match one_of(DISPLAYED, input)? {
        (rest, "format") => show(rest, listed(), |session, which, _| match which {
            Which::All => Ok(listing(session.format_names().map(print_name))),
            Which::One(name) => {
                Ok(format!("set format {} {} ;", print_name(&name), session.format_named(&name)?))
            }
        }),
        (rest, "functions") => show(rest, success(()), |session, (), _| {
            Ok(listing(session.environment.describe_functions()))
        }),
        (rest, "net") if (name, keyword("dot")).parse(rest).is_ok() => {
            show(rest, terminated(name, keyword("dot")), |session, name, _| {
                Ok(moca_report::dot(session.net(&name)?))
            })
        }
        (rest, "net") => show(rest, listed(), |session, which, _| match which {
            Which::All => {
                Ok(format!("display net ;\n{}", listing(session.studies.names().map(print_name))))
            }
            Which::One(name) => Ok(print_net(session.net(&name)?)),
        }),
        (rest, "options") => {
            show(rest, success(()), |session, (), _| Ok(session.options.to_string()))
        }
        (rest, "parser") => show(rest, success(()), |session, (), to| {
            Ok(session.fold(&describe_parsers(session), to))
        }),
        (rest, "result") => banks(rest),
        (rest, _) => show(rest, (timer_name, opt(string)), |session, (name, pattern), _| {
            Ok(session.timer(&name)?.show(pattern.as_deref().unwrap_or("%U (%R)")))
        }),
    }
}

/// Reads `operands` and a destination. The action sends there the `text` that they give.
pub fn show<'a, T: 'a>(
    input: &'a str,
    operands: impl Parser<&'a str, Output = T, Error = Refusal<'a>>,
    text: impl FnOnce(&mut Session, T, &Outlet) -> Result<String, Diagnostic> + 'a,
) -> Parsed<'a, Action<'a>> {
    act(input, (operands, destination), |session, (operands, to)| {
        let to = session.outlet(&to)?;
        let text = text(session, operands, &to)?;
        session.send(text, &to)
    })
}

/// What follows `display result` or `result display`.
pub fn banks(input: &str) -> Parsed<'_, Action<'_>> {
    let all = || terminated(net_name, keyword("all"));
    if all().parse(input).is_err() {
        let operands = (access, opt(format_choice), destination);
        return act(input, operands, |session, (access, format, to)| {
            bank(session, &access, format, &to)
        });
    }
    show(input, all(), |session, net, _| {
        Ok(listing(session.study(&net)?.banks().iter().map(|(name, bank)| {
            let (name, count) = (print_name(name), bank.stories());
            words(session, &say!("{name} ({count} histories)", "{name} ({count} histoires)"))
        })))
    })
}

fn bank(
    session: &mut Session,
    access: &Access,
    format: Option<FormatChoice>,
    to: &Destination,
) -> Done {
    let outlet = session.outlet(to)?;
    let slip = match (&format, to) {
        (None, Destination::File(file) | Destination::EndOfFile(file)) => session
            .misnamed_listing(file, |format| {
                say!("write `{format}` before the `>`", "écrivez `{format}` avant le `>`")
            }),
        _ => None,
    };
    session.display_bank(access, &session.format(&format.unwrap_or_default())?, &outlet)?;
    session.report(Vec::from_iter(slip.map(|it| it.at(session.statement.clone()))));
    Ok(())
}

fn describe_parsers(session: &Session) -> String {
    let mut text = words(
        session,
        &say!(
            "load <parser> \"<file>\"... [\"<options>\"];\n##parser <parser> [<options>] ... ##endparser\n",
            "load <parseur> \"<fichier>\"... [\"<options>\"];\n##parser <parseur> [<options>] ... ##endparser\n"
        ),
    );
    for parser in PARSERS {
        text += &format!("\n{}\n", parser.names.join(", "));
        let shared = "-name N  -duration T  -times 'at 1, 2'  -types '2, 5'  -hst";
        let summary = words(session, &(parser.summary)());
        let lines = summary
            .lines()
            .chain(parser.takes_import_options.then_some(shared))
            .chain(parser.own_options.lines());
        text.extend(lines.flat_map(|line| ["  ", line, "\n"]));
    }
    text
}

fn words(session: &Session, message: &Message) -> String {
    message.text(session.options.language).into()
}

/// A numbered list, inside a comment so that it may stand in a file of commands.
fn listing(items: impl Iterator<Item = impl std::fmt::Display>) -> String {
    let lines: String = items.zip(1..).map(|(item, rank)| format!("  {rank} {item}\n")).collect();
    format!("/*\n{lines}*/")
}

fn complete<'a>(known: &'a Vocabulary, words: &[&str]) -> Vec<&'a str> {
    match words {
        [] => DISPLAYED.into(),
        ["format"] => known.formats(),
        ["net"] => [known.nets(), vec!["all"]].concat(),
        ["result", access @ ..] => known.access(access).unwrap_or_else(|| known.formats()),
        ["timer"] => known.timers(),
        _ => Vec::new(),
    }
}

const PAGE: Page = Page {
    topics: &[],
    words: &["display"],
    english: r#"
display "<text>";                             \n, \t, \" and \\ are escapes
display net all;                              the names of the nets
display net <net>;                            a net, as Moca text
display net <net> dot;                        its graph, for Graphviz
display result <net>[=><bank>] [<format>];    results (`help result;`)
display format all;                           the names of the formats
display format <format>;                      the definition of a format
display options;                              the options, as commands
display functions;                            the functions of plug-ins
display parser;                               the languages of models
display timer <timer> ["<text>"];             a timer (`help timer;`)

Any display may go to a file (`help redirection;`)."#,
    french: r#"
display "<texte>";                               \n, \t, \" et \\ sont des échappements
display net all;                                 les noms des réseaux
display net <réseau>;                            un réseau, au format Moca
display net <réseau> dot;                        son graphe, pour Graphviz
display result <réseau>[=><banque>] [<format>];  des résultats (`help result;`)
display format all;                              les noms des formats
display format <format>;                         la définition d'un format
display options;                                 les options, sous forme de commandes
display functions;                               les fonctions des extensions
display parser;                                  les langages de modèles
display timer <chrono> ["<texte>"];              un chronomètre (`help timer;`)

Tout affichage peut aller dans un fichier (`help redirection;`)."#,
};

const REDIRECTION_PAGE: Page = Page {
    topics: &["redirection"],
    words: &[],
    english: r#"
display ... > "<file>";       replaces the file
display ... >> "<file>";      adds to its end

In a file name a backslash separates folders, on every system."#,
    french: r#"
display ... > "<fichier>";       remplace le fichier
display ... >> "<fichier>";      écrit à sa suite

Dans un nom de fichier, la barre oblique inverse sépare les dossiers, sur tous les systèmes."#,
};

const FORMAT_PAGE: Page = Page {
    topics: &["format"],
    words: &["csv", "json", "html", "xlsx"],
    english: r#"
set format <format> { <directives> };
display result <net> <format>;
display result <net> { <directives> };

The formats default, csv, json, html, xml and xlsx always exist; `display format all;` lists them \
all. xlsx is a workbook, and goes to a file: `display result Pump xlsx > "pump.xlsx";`.

  Info "<text>"                          $t net, $T title, $B bank, $S histories, $D duration
  Tr <selector> "<text>" ["<title>"]     $n number, $N name, $M mean, $S deviation, $I interval
  Pl <selector> "<text>" ["<title>"]     places; $M is the time with a token
  St <type> <selector> "<text>"          observers, at the end of the history
  Xt <type> Times ... Select ... Values ... "<separator>"     observers over time
  HstSt, HstTr, Chro                     histograms and chronograms
  Quantiles <selector>                   the quantiles of observers
  Seq <selector> "<text>"                sequences; $E is their firings
  Table { <directives> }                 aligns their tabs into columns
  Cst, Var, Net, Str                     constants, variables, the net, a text
  Sheet { <directives> }                 keeps a spreadsheet from running their text as formulas

A field is %[flags][width][.precision]$letter. A selector is a name, with * and ? as wildcards; \
`,` joins selectors, `^` intersects them and `/` subtracts.

  display result Pump { St 2 * "%20$N %.3$M" "Unavailability" };"#,
    french: r#"
set format <format> { <directives> };
display result <réseau> <format>;
display result <réseau> { <directives> };

Les formats default, csv, json, html, xml et xlsx existent toujours ; `display format all;` les \
liste tous. xlsx est un classeur, qui va dans un fichier : `display result Pompe xlsx > "p.xlsx";`.

  Info "<texte>"                          $t réseau, $T titre, $B banque, $S histoires, $D durée
  Tr <sélecteur> "<texte>" ["<titre>"]    $n numéro, $N nom, $M moyenne, $S écart type, $I intervalle
  Pl <sélecteur> "<texte>" ["<titre>"]    les places ; $M est le temps de séjour
  St <type> <sélecteur> "<texte>"         les observateurs, à la fin de l'histoire
  Xt <type> Times ... Select ... Values ... "<séparateur>"     les observateurs au cours du temps
  HstSt, HstTr, Chro                      histogrammes et chronogrammes
  Quantiles <sélecteur>                   les quantiles des observateurs
  Seq <sélecteur> "<texte>"               les séquences ; $E donne leurs tirs
  Table { <directives> }                  aligne leurs tabulations en colonnes
  Cst, Var, Net, Str                      constantes, variables, le réseau, un texte
  Sheet { <directives> }                  empêche un tableur de prendre leur texte pour des formules

Un champ s'écrit %[drapeaux][largeur][.précision]$lettre. Un sélecteur est un nom, avec les \
jokers * et ? ; `,` fait l'union de sélecteurs, `^` leur intersection et `/` leur différence.

  display result Pompe { St 2 * "%20$N %.3$M" "Indisponibilité" };"#,
};
