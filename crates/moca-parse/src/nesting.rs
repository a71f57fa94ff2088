//! How deep a grammar would recurse, worked out from the tokens alone.

use moca_net::limits;

/// The depth at a token. A bracket adds a level until it closes. A prefix, such as `if`, has no closing
/// word: its level lasts until its bracket closes, unless it is ended earlier.
#[derive(Default)]
pub struct Nesting {
    depth: usize,
    /// The depth outside each bracket that is open.
    outside: Vec<usize>,
}

impl Nesting {
    /// A bracket opens.
    pub fn open(&mut self) {
        self.outside.push(self.depth);
        self.depth += 1;
    }

    /// A bracket closes. One that was not open is left for the grammar to refuse.
    pub fn close(&mut self) {
        self.depth = self.outside.pop().unwrap_or(0);
    }

    /// A prefix starts.
    pub fn start_prefix(&mut self) {
        self.depth += 1;
    }

    /// The last prefix of the innermost bracket ends, if there is one.
    pub fn end_prefix(&mut self) {
        self.depth = self.depth.saturating_sub(1).max(self.floor());
    }

    /// All the prefixes of the innermost bracket end.
    pub fn end_prefixes(&mut self) {
        self.depth = self.floor();
    }

    /// Whether the depth passes [`limits::NESTING`].
    pub fn is_too_deep(&self) -> bool {
        self.depth > limits::NESTING
    }

    fn floor(&self) -> usize {
        self.outside.last().map_or(0, |depth| depth + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ending_a_prefix_never_hides_a_bracket() {
        let mut nesting = Nesting::default();
        for _ in 0..limits::NESTING {
            nesting.open();
            nesting.end_prefix();
        }
        assert!(!nesting.is_too_deep());
        nesting.start_prefix();
        assert!(nesting.is_too_deep());
        nesting.close();
        nesting.open();
        assert!(!nesting.is_too_deep());
    }
}
