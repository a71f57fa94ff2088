//! From text to the syntax tree.

mod classes;
mod nodes;
pub(crate) mod syntax;
mod terms;

use crate::ast::{Member, Model, Name, Nature, Path, Term, TypeName};
use moca_net::{Diagnostic, Source, Span};
use syntax::Rule;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

pub(crate) fn model(sources: &[Source]) -> Result<Model, Diagnostic> {
    let mut model = Model::default();
    for source in sources {
        let mut reader = Reader { source, symbols: &mut model.symbols };
        for pair in syntax::parse(Rule::file, source)? {
            match pair.as_rule() {
                Rule::domain => {
                    let mut parts = Parts::of(pair);
                    model
                        .domains
                        .push((reader.name(&parts.first()), reader.type_name(parts.first())));
                }
                Rule::constant => {
                    let mut parts = Parts::of(pair);
                    let (name, value) = (reader.name(&parts.first()), reader.term(parts.last()));
                    let ty = parts.0.next().map(|ty| reader.type_name(ty));
                    model.constants.push(declaration(vec![name], Nature::Parameter(ty, value)));
                }
                Rule::class | Rule::block => model.definitions.push(reader.class(pair)),
                Rule::node => model.definitions.push(reader.node(pair)),
                _ => {}
            }
        }
    }
    Ok(model)
}

/// Reads a text that is one expression.
pub(crate) fn lone_term(source: &Source) -> Result<Term, Diagnostic> {
    let term = syntax::parse(Rule::lone_term, source)?.next().expect("the grammar read a term");
    Ok(Reader { source, symbols: &mut Vec::new() }.term(term))
}

fn declaration(names: Vec<Name>, nature: Nature) -> Member {
    Member::Declaration { names, nature, settings: Vec::new() }
}

/// The parts of a construct, less its punctuation.
struct Parts<'a>(std::vec::IntoIter<Pair<'a>>);

impl<'a> Parts<'a> {
    fn of(pair: Pair<'a>) -> Parts<'a> {
        use Rule::*;
        let meaningful = |pair: &Pair<'_>| {
            let rule = pair.as_rule();
            !matches!(rule, semicolon | colon | equals | assign | arrow | turnstile | direction)
                && !matches!(rule, close | open_brace | close_brace | close_angle)
                && !matches!(rule, then | otherwise | end | edon)
        };
        Parts(Vec::from_iter(pair.into_inner().filter(meaningful)).into_iter())
    }

    fn first(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar gives this part")
    }

    fn last(&mut self) -> Pair<'a> {
        self.0.next_back().expect("the grammar gives this part")
    }

    /// The next parts, as long as they are of this rule.
    fn all(&mut self, rule: Rule) -> Vec<Pair<'a>> {
        let count = self.0.as_slice().iter().take_while(|part| part.as_rule() == rule).count();
        self.0.by_ref().take(count).collect()
    }
}

struct Reader<'a> {
    source: &'a Source,
    symbols: &'a mut Vec<Name>,
}

impl Reader<'_> {
    fn span(&self, pair: &Pair<'_>) -> Span {
        let start = pair.as_span().start();
        self.source.span(start..start + pair.as_str().trim_end().len())
    }

    fn name(&self, pair: &Pair<'_>) -> Name {
        Name { text: pair.as_str().into(), span: self.span(pair) }
    }

    fn names(&self, parts: &mut Parts<'_>) -> Vec<Name> {
        parts.all(Rule::name).iter().map(|name| self.name(name)).collect()
    }

    fn path(&self, pair: Pair<'_>) -> Path {
        pair.into_inner().map(|name| self.name(&name)).collect()
    }

    fn paths(&self, parts: &mut Parts<'_>) -> Vec<Path> {
        parts.all(Rule::path).into_iter().map(|path| self.path(path)).collect()
    }

    fn type_name(&mut self, pair: Pair<'_>) -> TypeName {
        let rule = pair.as_rule();
        if rule == Rule::name {
            return TypeName::Named(self.name(&pair));
        }
        let mut parts = Parts::of(pair);
        if rule == Rule::range {
            return TypeName::Range(Box::new([self.term(parts.first()), self.term(parts.first())]));
        }
        let symbols = self.names(&mut parts);
        self.symbols.extend(symbols.iter().cloned());
        TypeName::Symbols(symbols)
    }
}
