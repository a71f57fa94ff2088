//! The walk through the pairs that a grammar has read.

use moca_net::{Source, Span};
use pest::RuleType;
use pest::iterators::{Pair, Pairs};

/// The rules of a grammar that names its punctuation, so that an error can say what is missing.
pub trait Punctuated: RuleType {
    /// Whether the rule reads a sign or a keyword that adds nothing to the meaning.
    fn is_punctuation(self) -> bool;
}

/// The parts of a construct, less its punctuation.
#[derive(Clone)]
pub struct Parts<'t, R> {
    next: Option<Pair<'t, R>>,
    rest: Pairs<'t, R>,
}

impl<'t, R: Punctuated> Parts<'t, R> {
    /// The parts of `pair`.
    pub fn of(pair: Pair<'t, R>) -> Self {
        Parts::new(pair.into_inner())
    }

    /// The parts among `pairs`.
    pub fn new(pairs: Pairs<'t, R>) -> Self {
        let mut parts = Parts { next: None, rest: pairs };
        parts.next();
        parts
    }

    /// The next part, which stays there.
    pub fn peek(&self) -> Option<&Pair<'t, R>> {
        self.next.as_ref()
    }

    /// Whether two parts or more are left.
    pub fn has_several(&self) -> bool {
        self.rest.clone().any(|pair| is_meaningful(&pair))
    }

    /// The next part, if it is a `rule`.
    pub fn optional(&mut self, rule: R) -> Option<Pair<'t, R>> {
        if self.peek()?.as_rule() == rule { self.next() } else { None }
    }

    /// The next parts, as long as each is a `rule`.
    pub fn repeated(&mut self, rule: R) -> impl Iterator<Item = Pair<'t, R>> {
        std::iter::from_fn(move || self.optional(rule))
    }

    /// The next part, which the grammar guarantees.
    pub fn required(&mut self) -> Pair<'t, R> {
        self.next().expect("the grammar requires this part")
    }

    /// The last part, which the grammar guarantees.
    pub fn required_last(&mut self) -> Pair<'t, R> {
        self.rest.rfind(is_meaningful).unwrap_or_else(|| self.required())
    }
}

impl<'t, R: Punctuated> Iterator for Parts<'t, R> {
    type Item = Pair<'t, R>;

    fn next(&mut self) -> Option<Pair<'t, R>> {
        std::mem::replace(&mut self.next, self.rest.find(is_meaningful))
    }
}

fn is_meaningful<R: Punctuated>(pair: &Pair<'_, R>) -> bool {
    !pair.as_rule().is_punctuation()
}

/// The place of `pair`, which was read from the whole text of `source`, less the blanks after it.
pub fn span_of<R: RuleType>(source: &Source, pair: &Pair<'_, R>) -> Span {
    let start = pair.as_span().start();
    source.span(start..start + pair.as_str().trim_end().len())
}
