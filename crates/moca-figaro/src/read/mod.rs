//! From files to the syntax tree.
//!
//! Every statement ends in `;` and is parsed alone, so that one pass finds the errors of them all.

mod declarations;
mod lexer;
mod outline;
mod preprocessor;
mod terms;

use crate::context::Context;
use crate::keywords::Keyword;
use crate::order0::Nature;
use crate::syntax::{Body, Document, RuleKind, Term};
use lexer::{Kind, Token};
use moca_net::{Diagnostic, Language, Message, Source, say};
use outline::{Cause, Mismatch, Outline, Rule};
use preprocessor::Preprocessor;

/// Reads the files of a model, in order.
pub fn document(context: &mut Context, sources: &[Source]) -> Document {
    let mut preprocessor = Preprocessor::default();
    let mut reader = Reader::default();
    for source in sources {
        let mut tokens = Vec::new();
        preprocessor.read(context, source, Language::English, &mut tokens);
        let mut rest = &tokens[..];
        (reader.section, reader.holder) = (None, None);
        while rest.first().is_some_and(|first| context.has_memory(first.place, 1)) {
            let length = rest.iter().position(|it| it.sign == b';').map_or(rest.len(), |at| at + 1);
            rest = &rest[reader.statement(context, &rest[..length])..];
        }
    }
    reader.document
}

/// Reads an expression of an option, whose keywords are in either language.
pub fn expression(context: &mut Context, source: &Source) -> Option<Term> {
    let mut tokens = lexer::tokens(context, source, Language::English);
    for token in tokens.iter_mut().filter(|token| token.kind == Kind::Word) {
        token.keyword = Keyword::in_any_language(&context.text(token.name));
    }
    if tokens.is_empty() {
        let message = say!("the expression is empty", "l'expression est vide");
        context.add(Diagnostic::error(message).at(source.span(0..0)));
        return None;
    }
    let outline = Outline::of(context, &tokens);
    match outline.parse(Rule::expression) {
        Ok(mut pairs) => Some(Builder::new(context, &outline).term(next(&mut pairs))),
        Err(mismatch) => {
            let attempt = |context: &Context, tokens: &[Token]| {
                Outline::of(context, tokens).parse(Rule::expression).err().map(|it| it.at)
            };
            explain(context, &tokens, &mismatch, attempt);
            None
        }
    }
}

/// Whether the first words of `text` are those of a Figaro file.
pub fn starts_like_figaro(text: &str) -> bool {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
        let Some(first) = rest.chars().next() else { return false };
        match lexer::scan(rest, first) {
            (None | Some(Kind::Unclosed), _) if first == '(' => return true,
            (None, length) => rest = &rest[length..],
            _ if first == '#' => {
                let directives = ["#include", "#define", "#ifdef", "#ifndef", "#undef"];
                return directives.iter().any(|directive| rest.starts_with(directive));
            }
            (_, length) => {
                let english =
                    |word: &str| Keyword::in_any_language(word).map_or("", Keyword::english);
                let keyword = english(&rest[..length]);
                // `object a IS_A b` is recognised too, so that the reader can name the slip.
                let third = rest.split_whitespace().nth(2).unwrap_or("");
                let is_object = english(&rest[..length].to_uppercase()) == "OBJECT"
                    && english(&third.to_uppercase()) == "IS_A";
                return is_object
                    || matches!(keyword, "OBJECT" | "SYSTEM_OBJECT" | "CLASS" | "KB_DESCRIPTION")
                    || matches!(keyword, "STEPS_ORDER" | "GROUP_NAMES" | "SYSTEM_NAMES");
            }
        }
    }
}

/// What the statements after a heading declare.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Steps,
    Groups,
    Systems,
    Interfaces,
    Variables(Nature),
    Rules(RuleKind),
}

impl Section {
    fn opened_by(token: &Token) -> Option<Section> {
        Some(match token.english() {
            "STEPS_ORDER" => Section::Steps,
            "GROUP_NAMES" => Section::Groups,
            "SYSTEM_NAMES" => Section::Systems,
            "INTERFACE" => Section::Interfaces,
            "CONSTANT" => Section::Variables(Nature::Constant),
            "DIST_PARAMETER" => Section::Variables(Nature::Parameter),
            "ATTRIBUTE" => Section::Variables(Nature::Attribute),
            "FAILURE" => Section::Variables(Nature::Failure),
            "EFFECT" => Section::Variables(Nature::Effect),
            "INTERACTION" => Section::Rules(RuleKind::Interaction),
            "OCCURRENCE" => Section::Rules(RuleKind::Occurrence),
            "EQUATION" => Section::Rules(RuleKind::Equation),
            _ => return None,
        })
    }
}

/// The section that a statement is in, the number of headings that start it, and the rule for the rest.
fn classify(
    mut section: Option<Section>,
    tokens: &[Token],
) -> (Option<Section>, usize, Option<Rule>) {
    let names_a_field = |at: usize| {
        tokens.get(at + 1).is_some_and(|next| next.english() == "DOMAIN" || next.sign == b'=')
    };
    let mut headings = 0;
    while let Some(opened) = tokens.get(headings).and_then(Section::opened_by)
        && !names_a_field(headings)
    {
        (section, headings) = (Some(opened), headings + 1);
    }
    let first =
        tokens.get(headings).filter(|_| !names_a_field(headings)).map_or("", Token::english);
    let rule = match (first, section) {
        ("CLASS", _) => Rule::class,
        ("OBJECT" | "SYSTEM_OBJECT", _) => Rule::object,
        ("DESCRIPTION" | "KB_DESCRIPTION", _) => Rule::description,
        (_, None) => return (None, headings, None),
        (_, Some(Section::Steps)) => Rule::step,
        (_, Some(Section::Groups | Section::Systems)) => Rule::listed,
        (_, Some(Section::Interfaces)) => Rule::interface,
        (_, Some(Section::Variables(_))) => Rule::variable,
        (_, Some(Section::Rules(RuleKind::Interaction))) => Rule::interaction,
        (_, Some(Section::Rules(RuleKind::Occurrence))) => Rule::occurrence,
        (_, Some(Section::Rules(RuleKind::Equation))) => Rule::equation,
    };
    (section, headings, Some(rule))
}

/// What the sections being read belong to.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Class,
    Object,
    /// A class or an object whose first line is wrong.
    Unreadable,
}

#[derive(Default)]
struct Reader {
    document: Document,
    section: Option<Section>,
    holder: Option<Holder>,
    /// Whether the knowledge base, and the current class or object, have their description.
    described: [bool; 2],
}

impl Reader {
    /// Reads one statement, and returns the number of tokens to go past.
    fn statement(&mut self, context: &mut Context, tokens: &[Token]) -> usize {
        let before = self.section;
        let (section, headings, rule) = classify(before, tokens);
        self.section = section;
        let rest = &tokens[headings..];
        if matches!(rest, [] | [Token { sign: b';', .. }]) {
            return tokens.len();
        }
        if matches!(rule, Some(Rule::class | Rule::object)) {
            (self.section, self.holder, self.described[1]) =
                (None, Some(Holder::Unreadable), false);
        }
        let outline = Outline::of(context, rest);
        let mismatch = match rule.map(|rule| (rule, outline.parse(rule))) {
            Some((rule, Ok(pairs))) => {
                self.declare(&mut Builder::new(context, &outline), rule, pairs, &rest[0]);
                return tokens.len();
            }
            Some((_, Err(mismatch))) => Mismatch { at: headings + mismatch.at, ..mismatch },
            None => Mismatch { at: 0, cause: Cause::Heading },
        };
        let attempt = |context: &Context, tokens: &[Token]| {
            let (_, headings, rule) = classify(before, tokens);
            let Some(rule) = rule else { return Some(0) };
            Outline::of(context, &tokens[headings..]).parse(rule).err().map(|it| headings + it.at)
        };
        if let Some(mended) = explain(context, tokens, &mismatch, attempt) {
            self.section = classify(before, &mended).0;
        }
        self.holder.get_or_insert(Holder::Unreadable);
        // Where a `;` is missing, the next heading starts a statement.
        let restarts = |&at: &usize| match tokens[at].english() {
            "CLASS" | "OBJECT" | "SYSTEM_OBJECT" => {
                at == mismatch.at || tokens.get(at + 2).is_some_and(|it| it.english() == "IS_A")
            }
            word => word != "FAILURE" && Section::opened_by(&tokens[at]).is_some(),
        };
        (mismatch.at.max(headings + 1)..tokens.len()).find(restarts).unwrap_or(tokens.len())
    }

    fn declare(&mut self, builder: &mut Builder, rule: Rule, pairs: Pairs, first: &Token) {
        match (rule, self.section) {
            (Rule::class, _) => {
                self.document.classes.push(builder.class(pairs));
                self.holder = Some(Holder::Class);
            }
            (Rule::object, _) => {
                self.document
                    .objects
                    .push(builder.object(pairs, first.english() == "SYSTEM_OBJECT"));
                self.holder = Some(Holder::Object);
            }
            (Rule::description, _) => {
                let described = &mut self.described[usize::from(first.english() == "DESCRIPTION")];
                if std::mem::replace(described, true) {
                    builder.repeated(first);
                }
            }
            (_, Some(Section::Steps)) => self.document.steps.push(builder.step(pairs)),
            (_, Some(Section::Groups)) => self.document.groups.push(first.word()),
            (_, Some(Section::Systems)) => self.document.systems.push(first.word()),
            (_, Some(Section::Rules(kind))) => {
                let rule = builder.rule(kind, first.place, pairs);
                if let Some(body) = self.body(builder.context, first) {
                    body.rules.push(rule);
                }
            }
            (_, section) => {
                let nature = match section {
                    Some(Section::Variables(nature)) => Some(nature),
                    _ => None,
                };
                let field = builder.field(nature, self.holder, pairs);
                if let Some(body) = self.body(builder.context, first) {
                    body.fields.push(field);
                }
            }
        }
    }

    fn body(&mut self, context: &mut Context, first: &Token) -> Option<&mut Body> {
        match self.holder {
            Some(Holder::Class) => self.document.classes.last_mut().map(|it| &mut it.body),
            Some(Holder::Object) => self.document.objects.last_mut().map(|it| &mut it.body),
            Some(Holder::Unreadable) => None,
            None => {
                self.holder = Some(Holder::Unreadable);
                let message = say!(
                    "this must follow the first line of a class or an object",
                    "ceci doit suivre la première ligne d'un type ou d'un objet"
                );
                context.error(first.place, message);
                None
            }
        }
    }
}

/// Reports a syntax error. If it comes from a keyword in the wrong case or language, which `attempt`
/// shows by failing later or not at all, it says so and returns the mended tokens.
fn explain(
    context: &mut Context,
    tokens: &[Token],
    mismatch: &Mismatch,
    attempt: impl Fn(&Context, &[Token]) -> Option<usize>,
) -> Option<Vec<Token>> {
    // A misspelt keyword reads as a name, so the grammar may stop a little after it.
    for at in (mismatch.at.saturating_sub(2)..tokens.len().min(mismatch.at + 1)).rev() {
        let Token { kind, name, place, keyword, language, .. } = tokens[at];
        let word = context.text(name);
        let capitals = word.to_uppercase();
        let meant = Keyword::spelt(&capitals, language).or(Keyword::in_any_language(&word));
        let Some(meant) = meant.filter(|_| kind == Kind::Word && keyword.is_none()) else {
            continue;
        };
        let mut mended = tokens.to_vec();
        mended[at].keyword = Some(meant);
        if attempt(context, &mended).is_none_or(|stop| stop > mismatch.at) {
            let right = meant.spelling(language);
            let message = match *word == capitals {
                false => Message::wrong_case(&word, &capitals),
                true => say!(
                    "a file has English or French keywords, not both: write `{right}` for `{word}`",
                    "un fichier a des mots-clés anglais ou français, pas les deux : écrivez `{right}` pour `{word}`"
                ),
            };
            context.error(place, message);
            return Some(mended);
        }
    }
    mismatch.report(context, tokens);
    None
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;

fn next<'a>(pairs: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    pairs.next().expect("the grammar has matched this part")
}

/// Builds the syntax tree of one statement.
struct Builder<'a> {
    context: &'a mut Context,
    outline: &'a Outline<'a>,
    depth: usize,
}

impl<'a> Builder<'a> {
    fn new(context: &'a mut Context, outline: &'a Outline<'a>) -> Self {
        Builder { context, outline, depth: 0 }
    }
}
