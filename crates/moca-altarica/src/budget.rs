//! A bound on the size of a flattened model, which can grow exponentially with its text.

use moca_net::{Diagnostic, Expr, Span, limits, say};

/// What is left of [`limits::FLAT_MODEL_SIZE`].
pub(crate) struct Budget(usize);

impl Budget {
    /// What a named element costs, in terms of an expression.
    pub const ELEMENT: usize = 10;

    pub fn new() -> Budget {
        Budget(limits::FLAT_MODEL_SIZE)
    }

    pub fn spend(&mut self, size: usize, span: &Span) -> Result<(), Diagnostic> {
        self.0 = self.0.checked_sub(size).ok_or_else(|| {
            let limit = limits::FLAT_MODEL_SIZE;
            Diagnostic::error(say!(
                "once flattened, the model passes the limit of {limit} terms",
                "une fois mis à plat, le modèle dépasse la limite de {limit} termes"
            ))
            .at(span.clone())
        })?;
        Ok(())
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
