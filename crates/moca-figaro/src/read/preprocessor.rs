//! `#include`, `#define` and `#ifdef`. It works on tokens, so that each keeps its place in its own file.

use super::lexer::{self, Kind, Token};
use crate::context::{Context, Name, Place};
use crate::keywords::Keyword;
use moca_net::{Diagnostic, Language, Source, limits, resolve_path, say};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const DIRECTIVES: [&str; 7] = ["include", "define", "undef", "ifdef", "ifndef", "else", "endif"];
/// The longest name that the language has, which bounds what macros may join.
const LONGEST_NAME: usize = 200;
/// Opening a file costs as much as reading this many tokens.
const COST_OF_A_FILE: usize = 500;

struct Macro {
    parameters: Option<Vec<Name>>,
    body: Vec<Token>,
}

/// An `#ifdef` that is not closed yet.
struct Branch {
    place: Place,
    holds: bool,
    is_reached: bool,
    has_else: bool,
}

/// Macros last from one file of a model to the next.
#[derive(Default)]
pub struct Preprocessor {
    macros: FxHashMap<Name, Rc<Macro>>,
    /// The macros being expanded, which are plain words meanwhile.
    active: FxHashSet<Name>,
    /// The files being read, the main one first.
    open_files: Vec<Source>,
    depth: usize,
    tokens_read: usize,
}

impl Preprocessor {
    /// Appends the tokens of `source` to `output`, with its directives carried out.
    pub fn read(
        &mut self,
        context: &mut Context,
        source: &Source,
        likely: Language,
        output: &mut Vec<Token>,
    ) {
        let tokens = lexer::tokens(context, source, likely);
        self.open_files.push(source.clone());
        let mut branches: Vec<Branch> = Vec::new();
        for piece in tokens.split_inclusive(|token| token.kind == Kind::EndOfDirective) {
            let start = piece.iter().position(|token| token.kind == Kind::Directive);
            let (plain, directive) = piece.split_at(start.unwrap_or(piece.len()));
            let is_reached = branches.last().is_none_or(|it| it.is_reached && it.holds);
            if self.count(context, piece[piece.len() - 1].place, piece.len()) && is_reached {
                self.expand(context, plain, output);
            }
            match directive {
                _ if context.is_abandoned() => break,
                [hash, line @ .., Token { kind: Kind::EndOfDirective, .. }] | [hash, line @ ..] => {
                    if !self.branch(context, line, is_reached, &mut branches) && is_reached {
                        self.directive(context, hash.place, line, output);
                    }
                }
                [] => {}
            }
        }
        if let Some(open) = branches.pop() {
            context.error(open.place, say!("`#endif` is missing", "il manque `#endif`"));
        }
        self.open_files.pop();
    }

    fn count(&mut self, context: &mut Context, place: Place, tokens: usize) -> bool {
        self.tokens_read += tokens;
        if self.tokens_read > limits::FIGARO_TOKENS {
            let limit = limits::FIGARO_TOKENS;
            context.abandon(place, say!(
                "with its macros and included files, the model passes the limit of {limit} words",
                "avec ses macros et ses fichiers inclus, le modèle dépasse la limite de {limit} mots"
            ));
        }
        !context.is_abandoned()
    }

    /// Carries out `line` if it is a conditional directive, and says whether it was.
    fn branch(
        &self,
        context: &mut Context,
        line: &[Token],
        is_reached: bool,
        branches: &mut Vec<Branch>,
    ) -> bool {
        let Some((&Token { name, place, .. }, operands)) = line.split_first() else { return false };
        let directive = context.text(name);
        match (&*directive, branches.last_mut()) {
            ("ifdef" | "ifndef", _) => {
                let name = sole_name(context, place, operands);
                let is_defined = name.is_some_and(|name| self.macros.contains_key(&name));
                let holds = is_defined == (&*directive == "ifdef");
                branches.push(Branch { place, holds, is_reached, has_else: false });
            }
            ("if" | "elif", _) => context.abandon(
                place,
                say!(
                    "`#{directive}` is not part of Figaro: use `#ifdef` or `#ifndef`",
                    "`#{directive}` n'existe pas en Figaro : utilisez `#ifdef` ou `#ifndef`"
                ),
            ),
            ("else", Some(branch)) if !branch.has_else => {
                (branch.holds, branch.has_else) = (!branch.holds, true);
            }
            ("endif", Some(_)) => _ = branches.pop(),
            ("else" | "endif", _) => context.error(
                place,
                say!(
                    "this `#{directive}` has no `#ifdef`",
                    "ce `#{directive}` n'a pas de `#ifdef`"
                ),
            ),
            _ => return false,
        }
        true
    }

    fn directive(
        &mut self,
        context: &mut Context,
        hash: Place,
        line: &[Token],
        output: &mut Vec<Token>,
    ) {
        let Some((&Token { name, place, .. }, operands)) = line.split_first() else { return };
        match (&*context.text(name), operands) {
            ("include", [file]) if file.kind == Kind::Text => self.include(context, file, output),
            ("include", _) => context
                .error(place, say!("write `#include \"file\"`", "écrivez `#include \"fichier\"`")),
            ("define", _) => match definition(operands) {
                Some((name, definition)) => _ = self.macros.insert(name, Rc::new(definition)),
                None => context.error(
                    place,
                    say!(
                        "write `#define NAME text` or `#define NAME(a,b) text`",
                        "écrivez `#define NOM texte` ou `#define NOM(a,b) texte`"
                    ),
                ),
            },
            ("undef", _) => {
                sole_name(context, place, operands).and_then(|name| self.macros.remove(&name));
            }
            (word, _) => {
                let message = say!("unknown directive `#{word}`", "directive inconnue `#{word}`");
                context
                    .report(hash.to(place), Diagnostic::error(message).suggest(word, DIRECTIVES));
            }
        }
    }

    fn include(&mut self, context: &mut Context, file: &Token, output: &mut Vec<Token>) {
        let name = context.text(file.name);
        let relative = resolve_path(&name, None);
        let folders = self.open_files.iter().filter_map(|source| source.path()?.parent());
        let beside = folders.rev().map(|folder| folder.join(&relative)).find(|it| it.is_file());
        if self.open_files.len() > limits::INCLUDE_DEPTH {
            let limit = limits::INCLUDE_DEPTH;
            return context.abandon(file.place, say!(
                "`#include` goes deeper than the limit of {limit} files: does \"{name}\" include itself?",
                "`#include` dépasse la limite de {limit} fichiers imbriqués : \"{name}\" s'inclut-il lui-même ?"
            ));
        }
        let including = self.open_files.last().expect("a directive stands in a file");
        match including.open(&beside.unwrap_or(relative)) {
            Ok(source) => {
                if self.count(context, file.place, COST_OF_A_FILE + source.text().len() / 16) {
                    self.read(context, &source, file.language, output);
                }
            }
            Err(message) => context.abandon(file.place, message),
        }
    }

    fn expand(&mut self, context: &mut Context, mut input: &[Token], output: &mut Vec<Token>) {
        if self.macros.is_empty() {
            return output.extend(input);
        }
        while let Some((&token, rest)) = input.split_first().filter(|_| !context.is_abandoned()) {
            input = rest;
            let called = self.macros.get(&token.name).filter(|it| {
                let has_brackets = rest.first().is_some_and(|next| next.sign == b'(');
                token.kind == Kind::Word && (it.parameters.is_none() || has_brackets)
            });
            match called.cloned() {
                None => output.push(token),
                // A macro that names itself leaves a name that is never expanded, as in C.
                Some(_) if self.active.contains(&token.name) => {
                    output.push(Token { kind: Kind::Barred, ..token });
                }
                Some(_) if self.depth >= limits::NESTING => {
                    context.too_deep(token.place);
                }
                Some(called) => {
                    self.depth += 1;
                    self.call(context, token, &called, &mut input, output);
                    self.depth -= 1;
                }
            }
        }
    }

    fn call(
        &mut self,
        context: &mut Context,
        call: Token,
        called: &Macro,
        input: &mut &[Token],
        output: &mut Vec<Token>,
    ) {
        let parameters = called.parameters.as_deref().unwrap_or_default();
        let mut arguments = Vec::new();
        if called.parameters.is_some() {
            let Some(written) = take_arguments(context, call, parameters.len(), input) else {
                return;
            };
            for argument in written {
                let mut expanded = Vec::new();
                if self.count(context, call.place, argument.len()) {
                    self.expand(context, argument, &mut expanded);
                }
                arguments.push(expanded);
            }
        }
        let expansion = context.add_expansion(call.place);
        let mut text: Vec<Token> = Vec::new();
        let (mut joins, mut left_is_empty) = (false, true);
        for token in &called.body {
            if token.kind == Kind::Paste {
                joins = !left_is_empty;
                continue;
            }
            let own = [Token { place: token.place.within(expansion), ..*token }];
            let rank =
                parameters.iter().position(|&it| it == token.name && token.kind == Kind::Word);
            let mut piece = rank.map_or(&own[..], |rank| &arguments[rank]);
            if !self.count(context, call.place, piece.len() + 1) {
                return;
            }
            left_is_empty = piece.is_empty() && !joins;
            if std::mem::take(&mut joins)
                && let (Some(left), Some((right, rest))) = (text.last_mut(), piece.split_first())
            {
                join(context, left, right);
                piece = rest;
            }
            text.extend(piece);
        }
        self.active.insert(call.name);
        self.expand(context, &text, output);
        self.active.remove(&call.name);
    }
}

fn sole_name(context: &mut Context, directive: Place, operands: &[Token]) -> Option<Name> {
    if let [Token { kind: Kind::Word, name, .. }] = operands {
        return Some(*name);
    }
    context.error(directive, say!("this directive takes one name", "cette directive prend un nom"));
    None
}

fn definition(line: &[Token]) -> Option<(Name, Macro)> {
    let (name, mut body) = line.split_first().filter(|(name, _)| name.kind == Kind::Word)?;
    let mut parameters = None;
    if body.first().is_some_and(|open| open.sign == b'(' && name.place.touches(open.place)) {
        let close = body.iter().position(|token| token.sign == b')')?;
        let items = body[1..close].split(|token| token.sign == b',').filter(|_| close > 1);
        let names = items.map(|item| match item {
            [Token { kind: Kind::Word, name, .. }] => Some(*name),
            _ => None,
        });
        parameters = Some(names.collect::<Option<_>>()?);
        body = &body[close + 1..];
    }
    Some((name.name, Macro { parameters, body: body.to_vec() }))
}

/// Takes the bracketed arguments that start `input`.
fn take_arguments<'a>(
    context: &mut Context,
    call: Token,
    wanted: usize,
    input: &mut &'a [Token],
) -> Option<Vec<&'a [Token]>> {
    let name = context.text(call.name);
    let (tokens, mut arguments, mut start, mut depth) = (*input, Vec::new(), 1, 0);
    for (at, token) in tokens.iter().enumerate() {
        depth += i32::from(token.sign == b'(') - i32::from(token.sign == b')');
        if depth == 0 || (depth == 1 && token.sign == b',') {
            arguments.push(&tokens[start..at]);
            start = at + 1;
        }
        if depth == 0 {
            *input = &tokens[start..];
            let given = if at == 1 && wanted == 0 { 0 } else { arguments.len() };
            if given != wanted {
                context.error(
                    call.place,
                    say!(
                        "the macro `{name}` takes {wanted} argument(s), not {given}",
                        "la macro `{name}` prend {wanted} argument(s), et non {given}"
                    ),
                );
            }
            return (given == wanted).then_some(arguments);
        }
    }
    context.abandon(
        call.place,
        say!(
            "the bracket after the macro `{name}` is not closed",
            "la parenthèse qui suit la macro `{name}` n'est pas fermée"
        ),
    );
    None
}

fn join(context: &mut Context, left: &mut Token, right: &Token) {
    let text = format!("{}{}", context.text(left.name), context.text(right.name));
    let is_bare = |token: &Token| matches!(token.kind, Kind::Word | Kind::Number);
    match text.chars().next().map(|first| lexer::scan(&text, first)) {
        Some((Some(kind), length))
            if length == text.len() && length <= LONGEST_NAME && is_bare(left) && is_bare(right) =>
        {
            let keyword = Keyword::spelt(&text, left.language);
            *left = Token { kind, name: context.name(&text), keyword, ..*left };
        }
        _ => context.abandon(
            right.place,
            say!(
                "what a macro joins must make a number, or a name of {LONGEST_NAME} characters at most",
                "ce qu'une macro accole doit former un nombre, ou un nom d'au plus {LONGEST_NAME} caractères"
            ),
        ),
    }
}
