//! The grammars, and the words that their messages use.

use crate::scanner::Piece;
use crate::slips;
use moca_net::{Diagnostic, Message, Source, say};
use moca_parse::Punctuated;
use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "reader/moca12.pest"]
#[grammar = "reader/moca10.pest"]
struct Grammar;

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;
pub type Parts<'t> = moca_parse::Parts<'t, Rule>;

pub const KEYWORDS: &[&str] = &[
    "net",
    "OPT",
    "title",
    "duration",
    "times",
    "at",
    "from",
    "to",
    "step",
    "add_censured_hst",
    "const",
    "bool",
    "int",
    "float",
    "booleen",
    "entier",
    "reel",
    "TB",
    "PA",
    "PL",
    "AI",
    "ES",
    "TS",
    "TR",
    "AM",
    "AV",
    "LOI",
    "TIR",
    "PRIO",
    "EQP",
    "MEM",
    "LIMIT",
    "HST",
    "CHRO",
    "if",
    "else",
    "et",
    "ou",
    "non",
    "vrai",
    "faux",
    "true",
    "false",
    "joint_firing",
    "observers_only",
    "STEP",
    "RULE",
    "SYSTEM",
    "EQUATION",
];

/// The parts of `piece`, read as a `rule`.
pub fn parse<'t>(rule: Rule, piece: &'t Piece, source: &Source) -> Result<Parts<'t>, Diagnostic> {
    match Grammar::parse(rule, &piece.text) {
        Ok(pairs) => Ok(Parts::new(pairs)),
        Err(error) => Err(slips::syntax_error(
            source,
            (piece.offset, &piece.text),
            error.into(),
            describe,
            Rule::operator,
            KEYWORDS,
        )),
    }
}

/// The same, for a piece whose fault is reported later.
pub fn parse_quietly(rule: Rule, piece: &Piece) -> Option<Parts<'_>> {
    Grammar::parse(rule, &piece.text).ok().map(Parts::new)
}

impl Punctuated for Rule {
    fn is_punctuation(self) -> bool {
        use Rule::*;
        matches!(self, net | const_ | else_ | equals | comma | colon | semicolon | bang | EOI)
            || matches!(self, open_brace | close_brace | close_bracket | close)
    }
}

/// How a message names what a rule stands for, unless that would only distract.
fn describe(expected: Rule) -> Option<Message> {
    use Rule::*;
    let spelt = |sign: &str| Message::verbatim(format_args!("`{sign}`"));
    Some(match expected {
        transition | initial_state | observer | option | table | step | named_rule | system
        | equation | constant | variable | definition | const_ => say!(
            "a declaration (`TR:`, `PL:`, `AI:`, `ES:`, `OPT:`, `const`, a type...)",
            "une déclaration (`TR:`, `PL:`, `AI:`, `ES:`, `OPT:`, `const`, un type...)"
        ),
        inputs | outputs | old_inputs | old_outputs | delay | guards | parallel | firing
        | priority | weight | memory | limit | received | sent | old_delay => say!(
            "a part of the transition (`AM`, `AV`, `??`, `!!`, `LOI`, `TIR`...)",
            "une partie de la transition (`AM`, `AV`, `??`, `!!`, `LOI`, `TIR`...)"
        ),
        expression | list | number | marking | count | minus | not => {
            say!("an expression", "une expression")
        }
        assignment => say!("an assignment", "une affectation"),
        branch | block => say!("an instruction", "une instruction"),
        arcs | place => {
            say!("the name or the number of a place", "le nom ou le numéro d'une place")
        }
        old_arcs => say!("a place number", "un numéro de place"),
        old_transition | old_initial_state | old_observer | old_option | old_table | parameters => {
            say!(
                "a section (`OPT:`, `PA:`, `TR:`, `TB:`, `PL:`, `AI:`, `ES:`, `TS:`)",
                "une rubrique (`OPT:`, `PA:`, `TR:`, `TB:`, `PL:`, `AI:`, `ES:`, `TS:`)"
            )
        }
        value | values => say!("a number or a parameter", "un nombre ou un paramètre"),
        message | condition => say!("a message", "un message"),
        setting_name => Message::verbatim("`story`, `seed`, `delay`, `max-loop`"),
        law | word => say!("the name of a law", "le nom d'une loi"),
        label | name | outcome => say!("a name", "un nom"),
        integer => say!("a whole number", "un nombre entier"),
        signed | literal => say!("a number", "un nombre"),
        text => say!("a text between quotes", "un texte entre guillemets"),
        type_name => say!("a type (`bool`, `int`, `float`)", "un type (`bool`, `int`, `float`)"),
        times => say!("times (`at`, `from`)", "des temps (`at`, `from`)"),
        operator => say!("an operator", "un opérateur"),
        EOI => say!("the end of the expression", "la fin de l'expression"),
        net => spelt("net"),
        title => spelt("title"),
        duration => spelt("duration"),
        option_times => spelt("times"),
        censored => spelt("add_censured_hst"),
        failure => spelt("failure"),
        repair => spelt("repair"),
        to => spelt("to"),
        by => spelt("step"),
        equals => spelt("="),
        comma => spelt(","),
        colon => spelt(":"),
        semicolon => spelt(";"),
        bang => spelt("!"),
        open_brace => spelt("{"),
        close_brace => spelt("}"),
        close_bracket => spelt("]"),
        close => spelt(")"),
        _ => return None,
    })
}
