//! A bound on the size of a flattened model, which can grow exponentially with its text.

use moca_net::{Diagnostic, Expr, Span, limits, say};

pub(crate) struct Budget {
    /// What is left of [`limits::FLAT_MODEL_SIZE`].
    terms: usize,
    memory: limits::MemoryGauge,
}

impl Budget {
    /// What a named element costs, in terms of an expression.
    pub const ELEMENT: usize = 10;

    pub fn new() -> Budget {
        Budget { terms: limits::FLAT_MODEL_SIZE, memory: Default::default() }
    }

    pub fn spend(&mut self, size: usize, span: &Span) -> Result<(), Diagnostic> {
        self.terms = self.terms.checked_sub(size).ok_or_else(|| {
            let limit = limits::FLAT_MODEL_SIZE;
            Diagnostic::error(say!(
                "once flattened, the model passes the limit of {limit} terms",
                "une fois mis à plat, le modèle dépasse la limite de {limit} termes"
            ))
            .at(span.clone())
        })?;
        self.memory.step(size).map_err(|why| Diagnostic::error(why).at(span.clone()))
    }

    pub fn copy(&mut self, expr: &Expr, span: &Span) -> Result<Expr, Diagnostic> {
        self.spend(size(expr), span)?;
        Ok(expr.clone())
    }
}

pub(crate) fn size(expr: &Expr) -> usize {
    let mut size = 0;
    expr.walk(&mut |_| size += 1);
    size
}
