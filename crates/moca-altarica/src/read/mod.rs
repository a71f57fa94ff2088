//! From text to the syntax tree.

mod classes;
mod nodes;
pub(crate) mod syntax;
mod terms;

use crate::ast::{Document, Member, Name, Nature, Path, Term, TypeName};
use moca_net::{Diagnostic, Source, Span};
use syntax::Rule;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Parts<'a> = moca_parse::Parts<'a, Rule>;

pub(crate) fn model(sources: &[Source]) -> Result<Document, Diagnostic> {
    let mut model = Document::default();
    for source in sources {
        let mut reader = Reader { source, symbols: &mut model.symbols };
        for pair in syntax::parse(Rule::file, source)? {
            match pair.as_rule() {
                Rule::domain => {
                    let mut parts = Parts::of(pair);
                    model
                        .domains
                        .push((reader.name(&parts.required()), reader.type_name(parts.required())));
                }
                Rule::constant => {
                    let mut parts = Parts::of(pair);
                    let (name, value) =
                        (reader.name(&parts.required()), reader.term(parts.required_last()));
                    let ty = parts.next().map(|ty| reader.type_name(ty));
                    model.constants.push(declaration(vec![name], Nature::Parameter(ty, value)));
                }
                Rule::operator => model.operators.push(reader.operator(pair)),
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

struct Reader<'a> {
    source: &'a Source,
    symbols: &'a mut Vec<Name>,
}

impl Reader<'_> {
    fn span(&self, pair: &Pair<'_>) -> Span {
        moca_parse::span_of(self.source, pair)
    }

    fn name(&self, pair: &Pair<'_>) -> Name {
        Name { text: pair.as_str().into(), span: self.span(pair) }
    }

    fn names(&self, parts: &mut Parts<'_>) -> Vec<Name> {
        parts.repeated(Rule::name).map(|name| self.name(&name)).collect()
    }

    fn path(&self, pair: Pair<'_>) -> Path {
        pair.into_inner().map(|name| self.name(&name)).collect()
    }

    fn paths(&self, parts: &mut Parts<'_>) -> Vec<Path> {
        parts.repeated(Rule::path).map(|path| self.path(path)).collect()
    }

    fn type_name(&mut self, pair: Pair<'_>) -> TypeName {
        let rule = pair.as_rule();
        if rule == Rule::name {
            return TypeName::Named(self.name(&pair));
        }
        let mut parts = Parts::of(pair);
        if rule == Rule::range {
            return TypeName::Range(Box::new([
                self.term(parts.required()),
                self.term(parts.required()),
            ]));
        }
        let symbols = self.names(&mut parts);
        self.symbols.extend(symbols.iter().cloned());
        TypeName::Symbols(symbols)
    }
}
