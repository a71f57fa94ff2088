//! The grammars, and the words that their messages use.

use crate::scanner::Piece;
use crate::slips;
use moca_net::{Diagnostic, Message, Source, say};
use pest::Parser;
use pest::iterators::Pairs;

#[derive(pest_derive::Parser)]
#[grammar = "reader/moca12.pest"]
#[grammar = "reader/moca10.pest"]
struct Grammar;

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;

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
    "STEP",
    "RULE",
    "SYSTEM",
    "EQUATION",
];

/// The parts of `piece`, read as a `rule`.
pub fn parse<'t>(rule: Rule, piece: &'t Piece, source: &Source) -> Result<Parts<'t>, Diagnostic> {
    match Grammar::parse(rule, &piece.text) {
        Ok(pairs) => Ok(Parts::new(pairs)),
        Err(error) => Err(slips::syntax_error(source, piece.offset, error, describe, KEYWORDS)),
    }
}

/// The parts of a rule, without its punctuation.
pub struct Parts<'t> {
    next: Option<Pair<'t>>,
    rest: Pairs<'t, Rule>,
}

impl<'t> Parts<'t> {
    pub fn of(pair: Pair<'t>) -> Self {
        Parts::new(pair.into_inner())
    }

    fn new(rest: Pairs<'t, Rule>) -> Self {
        let mut parts = Parts { next: None, rest };
        parts.next();
        parts
    }

    pub fn peek(&self) -> Option<&Pair<'t>> {
        self.next.as_ref()
    }

    /// The next part, if it is a `rule`.
    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'t>> {
        if self.peek()?.as_rule() == rule { self.next() } else { None }
    }

    /// The next part, which the grammar guarantees.
    pub fn required(&mut self) -> Pair<'t> {
        self.next().expect("the grammar requires this part")
    }
}

impl<'t> Iterator for Parts<'t> {
    type Item = Pair<'t>;

    fn next(&mut self) -> Option<Pair<'t>> {
        use Rule::*;
        let following = self.rest.find(|pair| {
            !matches!(
                pair.as_rule(),
                net | const_
                    | else_
                    | equals
                    | comma
                    | colon
                    | semicolon
                    | bang
                    | open_brace
                    | close_brace
                    | close_bracket
                    | close
                    | EOI
            )
        });
        std::mem::replace(&mut self.next, following)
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
        arcs | old_arcs => say!("a place number", "un numéro de place"),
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
