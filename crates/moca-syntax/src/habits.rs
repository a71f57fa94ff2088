//! Habits from other languages and usual omissions, told from the text around a fault of syntax.

use crate::spelling::{FIRING_LAWS, is_name_character, word_length};
use moca_net::{LawKind, Message, say};
use std::ops::Range;

/// Signs that nets do not have, with what stands for them. Each comes before those that it starts with.
const SIGNS: &[(&str, &str)] = &[
    ("&&", "&"),
    ("||", "|"),
    ("<>", "!="),
    ("=!", "!="),
    ("/=", "!="),
    ("~=", "!="),
    ("===", "=="),
    ("=<", "<="),
    ("=>", ">="),
    (":=", "="),
    ("~", "!"),
    ("≠", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("×", "*"),
    ("·", "*"),
    ("÷", "/"),
    ("¬", "!"),
    ("∧", "&"),
    ("∨", "|"),
];

/// The same for words, in any letter case.
const WORDS: &[(&str, &str)] = &[
    ("and", "a & b"),
    ("or", "a | b"),
    ("not", "!a"),
    ("xor", "a != b"),
    ("mod", "a % b"),
    ("div", "a / b"),
    ("if", "c ? a : b"),
    ("then", "c ? a : b"),
    ("si", "c ? a : b"),
    ("alors", "c ? a : b"),
];

/// The cause of a fault at byte `at` of `piece`, with the bytes to mark. An operator could have come
/// there if it is `after_operand`.
pub fn cause(piece: &str, at: usize, after_operand: bool) -> Option<(Range<usize>, Message)> {
    let fault = Fault { piece, at };
    (fault.missing_weight())
        .or_else(|| fault.law_in_parentheses())
        .or_else(|| fault.sign())
        .or_else(|| fault.equality(after_operand))
        .or_else(|| fault.word())
        .or_else(|| fault.name())
}

/// What to write for an operator that another language spells `word`.
pub fn foreign_word(word: &str) -> Option<Message> {
    let (_, ours) = WORDS.iter().find(|(it, _)| it.eq_ignore_ascii_case(word))?;
    Some(say!(
        "`{word}` is not an operator of an expression: write `{ours}`",
        "`{word}` n'est pas un opérateur d'une expression : écrivez `{ours}`"
    ))
}

/// What to write for an operator that another language spells `sign`.
pub fn foreign_sign(sign: &str) -> Option<Message> {
    let (_, ours) = SIGNS.iter().find(|(it, _)| *it == sign)?;
    Some(say!(
        "`{sign}` is not an operator: write `{ours}`",
        "`{sign}` n'est pas un opérateur : écrivez `{ours}`"
    ))
}

/// What to say of `word`, if it is a law, where it lacks its keyword.
pub fn law_without_keyword(word: &str) -> Option<Message> {
    if LawKind::named(word).is_some() {
        return Some(say!(
            "`{word}` is a delay law, and needs `LOI` before it: write `LOI {word} ...`",
            "`{word}` est une loi de délai, et demande `LOI` devant elle : écrivez `LOI {word} ...`"
        ));
    }
    FIRING_LAWS.contains(&word).then(|| {
        say!(
            "`{word}` is a firing law, and needs `TIR` before it: write `TIR {word} ...`",
            "`{word}` est une loi de tir, et demande `TIR` devant elle : écrivez `TIR {word} ...`"
        )
    })
}

type Cause = Option<(Range<usize>, Message)>;

#[derive(Clone, Copy)]
struct Fault<'a> {
    piece: &'a str,
    at: usize,
}

impl<'a> Fault<'a> {
    fn before(self) -> &'a str {
        &self.piece[..self.at]
    }

    fn after(self) -> &'a str {
        &self.piece[self.at..]
    }

    /// The word that ends at `end`, spaces aside.
    fn word_before(self, end: usize) -> Range<usize> {
        let text = self.piece[..end].trim_end();
        text.trim_end_matches(is_name_character).len()..text.len()
    }

    /// The last of `keywords` before the fault in a transition, and the bytes from it to the fault.
    fn clause(self, keywords: [&'static str; 2]) -> Option<(&'static str, Range<usize>)> {
        let starts = keywords.into_iter().filter_map(|keyword| {
            let mut ends = self.before().rmatch_indices(keyword).map(|(at, _)| at + keyword.len());
            let is_word = |end: &usize| {
                self.word_before(*end).len() == keyword.len()
                    && word_length(&self.piece[*end..]) == 0
            };
            Some((ends.find(is_word)?, keyword))
        });
        let (start, keyword) = starts.max().filter(|_| self.piece.starts_with("TR"))?;
        Some((keyword, start..self.at))
    }

    /// `AM 10 AV 11`. In `AM 10 !! x = 1`, the grammar takes `!! x` for the weight.
    fn missing_weight(self) -> Cause {
        let (keyword, bytes) = self.clause(["AM", "AV"])?;
        let arcs = &self.piece[bytes];
        let arc = arcs.rsplit(',').next()?.trim_start();
        let (place, rest) = arc.split_at(word_length(arc));
        let only_arcs = !arcs[..arcs.len() - arc.len()].contains(['(', '?', '!'])
            && !["LOI", "TIR"].iter().any(|it| arcs.contains(it));
        let ends_here = match rest.trim() {
            "" => self.after().starts_with(|c: char| c.is_ascii_uppercase() || ",;?}".contains(c)),
            rest => rest == "!" || (rest.starts_with("!!") && !rest.contains('=')),
        };
        let start = self.at - arc.len();
        (only_arcs && ends_here && !place.is_empty()).then(|| {
            (start..start + place.len(), say!(
                "the arc of place {place} has no weight: an arc is a place and a weight, as in `{keyword} {place} 1`",
                "l'arc de la place {place} n'a pas de poids : un arc est une place et un poids, comme `{keyword} {place} 1`"
            ))
        })
    }

    /// `LOI nlog(8, 3)`.
    fn law_in_parentheses(self) -> Cause {
        let (keyword, bytes) = self.clause(["LOI", "TIR"])?;
        let text = self.piece[bytes].trim_start();
        let text = text.strip_prefix("redraw ").unwrap_or(text).trim_start();
        let (law, rest) = text.split_at(word_length(text));
        let form = LawKind::named(law).map_or("p1, p2", LawKind::parameters);
        let (start, is_list) = match rest.trim_start().strip_prefix('(') {
            Some(first) => {
                let is_open = first.matches('(').count() == first.matches(')').count();
                let is_decimal = !form.contains(',')
                    && self
                        .after()
                        .get(1..)
                        .is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()));
                (self.at - first.len() - 1, is_open && self.after().starts_with(',') && !is_decimal)
            }
            // Moca10 stops at the parenthesis.
            None => (
                self.at,
                !law.is_empty() && rest.trim().is_empty() && self.after().starts_with('('),
            ),
        };
        is_list.then(|| {
            (start..start + 1, say!(
                "the parameters of a law take no parentheses: write `{keyword} {law} {form}`",
                "les paramètres d'une loi ne prennent pas de parenthèses : écrivez `{keyword} {law} {form}`"
            ))
        })
    }

    /// The grammar stops at a foreign sign, or after a start of it that is a sign of its own.
    fn sign(self) -> Cause {
        let starts =
            (self.at.saturating_sub(2)..=self.at).filter(|&it| self.piece.is_char_boundary(it));
        starts.into_iter().find_map(|start| {
            let covers =
                |sign: &str| self.piece[start..].starts_with(sign) && start + sign.len() > self.at;
            let marked = |sign: &str| start..start + sign.len();
            if let Some(sign) = ["^", "**"].into_iter().find(|it| covers(it)) {
                return Some((marked(sign), self.power(sign, start)));
            }
            if let Some(sign) = ["+=", "-=", "*=", "++"].into_iter().find(|it| covers(it)) {
                let operator = &sign[..1];
                return Some((marked(sign), say!(
                    "`{sign}` is not an operator: an assignment is written in full, as in `n = n {operator} 1`",
                    "`{sign}` n'est pas un opérateur : une affectation s'écrit en entier, comme `n = n {operator} 1`"
                )));
            }
            let (sign, _) = SIGNS.iter().find(|(it, _)| covers(it))?;
            Some((marked(sign), foreign_sign(sign)?))
        })
    }

    fn power(self, sign: &str, start: usize) -> Message {
        let exponent = self.piece[start + sign.len()..].trim_start_matches([' ', '(']);
        let minus = usize::from(exponent.starts_with(['-', '+']));
        let exponent = exponent[..minus + word_length(&exponent[minus..])].parse::<i32>();
        match (&self.piece[self.word_before(start)], exponent) {
            ("10" | "10." | "10.0", Ok(exponent)) => say!(
                "`{sign}` is not an operator: write this number `1e{exponent}`, and any other power `pow(x, y)`",
                "`{sign}` n'est pas un opérateur : écrivez ce nombre `1e{exponent}`, et toute autre puissance `pow(x, y)`"
            ),
            _ => say!(
                "`{sign}` is not an operator: a power is written `pow(x, y)`",
                "`{sign}` n'est pas un opérateur : une puissance s'écrit `pow(x, y)`"
            ),
        }
    }

    fn equality(self, after_operand: bool) -> Cause {
        let after = self.after();
        if after.starts_with("==") && !after_operand {
            let follows_name = !self.word_before(self.at).is_empty();
            return follows_name.then(|| {
                (
                    self.at..self.at + 2,
                    say!(
                        "`==` compares: to give a value, write `=`",
                        "`==` compare : pour donner une valeur, écrivez `=`"
                    ),
                )
            });
        }
        // Moca10 compares markings, and nothing else.
        let tests_marking = self.piece.starts_with("ES")
            && self.piece[..self.word_before(self.at).start].ends_with('#');
        (after.starts_with('=') && (after_operand || tests_marking)).then(|| {
            (
                self.at..self.at + 1,
                say!(
                    "`=` gives a value: to compare in an expression, write `==`",
                    "`=` donne une valeur : pour comparer dans une expression, écrivez `==`"
                ),
            )
        })
    }

    /// The grammar stops at a word out of place, or takes it for a name and stops after it.
    fn word(self) -> Cause {
        let next = self.at..self.at + word_length(self.after());
        let previous = self.word_before(self.at);
        let in_statements = self.before().matches('{').count() > self.before().matches('}').count();
        [next, previous].into_iter().find_map(|bytes| {
            let word = &self.piece[bytes.clone()];
            let keyword = &self.piece[self.word_before(bytes.start)];
            // A keyword in the wrong case, or a misspelt one, has a message of its own.
            let has_keyword =
                ["LOI", "TIR", "redraw"].iter().any(|it| it.eq_ignore_ascii_case(keyword));
            let has_keyword = has_keyword
                || (bytes.start == self.at
                    && moca_net::nearest_name(keyword, ["LOI", "TIR"]).is_some());
            let is_parameter = self.piece[bytes.end..]
                .trim_start()
                .starts_with(|c| is_name_character(c) || "($#".contains(c));
            let is_clause =
                self.piece.starts_with("TR") && !has_keyword && is_parameter && !in_statements;
            let law = is_clause.then(|| law_without_keyword(word)).flatten();
            let is_statement = in_statements && ["if", "then"].contains(&word);
            Some((bytes, law.or_else(|| foreign_word(word).filter(|_| !is_statement))?))
        })
    }

    fn name(self) -> Cause {
        let follows =
            |signs: &[&str]| signs.iter().any(|it| self.before().trim_end().ends_with(it));
        let message = match self.after().chars().next()? {
            '#' if follows(&["!!", "{"]) => say!(
                "a marking cannot be assigned: only arcs move tokens",
                "un marquage ne peut pas être affecté : seuls les arcs déplacent des jetons"
            ),
            '0'..='9' if follows(&["TR:", "net"]) => say!(
                "a name that starts with a digit is written between backquotes",
                "un nom qui commence par un chiffre s'écrit entre accents graves"
            ),
            _ => return None,
        };
        Some((self.at..self.at + word_length(self.after()).max(1), message))
    }
}
