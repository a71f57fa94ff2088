//! Reduced ordered binary decision diagrams (Bryant, 1986), with negation on the edges.

use super::table::{Decision, Halt, Table};
use crate::formula::{Edge, Node};
use std::cmp::Reverse;

impl Table<'_> {
    /// The variable at `level`.
    pub fn literal(&mut self, level: u32) -> Result<Edge, Halt> {
        self.insert(Decision { level, high: Edge::TRUE, low: Edge::FALSE })
    }

    pub fn and(&mut self, a: Edge, b: Edge) -> Result<Edge, Halt> {
        let (a, b) = (a.min(b), a.max(b));
        if a == Edge::TRUE || a == b {
            return Ok(b);
        }
        if a == Edge::FALSE || a == !b {
            return Ok(Edge::FALSE);
        }
        let (first, second) = (self.nodes[a.node()], self.nodes[b.node()]);
        if let Some(result) = self.recall(a, b) {
            return Ok(result);
        }
        self.step()?;
        let level = first.level.min(second.level);
        let ([a_high, a_low], [b_high, b_low]) =
            (first.cofactors(a, level), second.cofactors(b, level));
        self.prefetch(a_low.min(b_low), a_low.max(b_low));
        let known = self.nodes.len();
        let (high, low) = (self.and(a_high, b_high)?, self.and(a_low, b_low)?);
        let result = if high == low {
            high
        } else if [high, low] == [a_high, a_low] {
            a
        } else if [high, low] == [b_high, b_low] {
            b
        } else {
            // The high edge is never negated, so that a function has one form.
            let negated = high.is_negated();
            let (high, low) = (high.negated_if(negated), low.negated_if(negated));
            let decision = Decision { level, high, low };
            let is_new = high.node().max(low.node()) >= known;
            if is_new { self.push(decision) } else { self.insert(decision) }?.negated_if(negated)
        };
        Ok(self.remember(a, b, result))
    }

    /// The diagram of a gate like `node`, from those of its inputs.
    pub fn gate(&mut self, node: &Node, mut inputs: Vec<Edge>) -> Result<Edge, Halt> {
        // From the bottom up, an input that lies above the others does not go through them again.
        inputs.sort_by_key(|it| Reverse(self.nodes[it.node()].level));
        let &Node::AtLeast(least, _) = node else {
            return inputs.into_iter().try_fold(Edge::TRUE, |all, it| self.and(all, it));
        };
        let mut at_least = vec![Edge::FALSE; least + 1];
        at_least[0] = Edge::TRUE;
        for (rank, &input) in inputs.iter().enumerate() {
            let fewest = least.saturating_sub(inputs.len() - rank - 1).max(1);
            for count in (fewest..=least.min(rank + 1)).rev() {
                let with_it = self.and(input, at_least[count - 1])?;
                at_least[count] = !self.and(!with_it, !at_least[count])?;
            }
        }
        Ok(at_least[least])
    }
}

impl Decision {
    /// What `edge`, which leads here, is when the variable at `level` is true, and when it is false.
    #[inline(always)]
    pub fn cofactors(self, edge: Edge, level: u32) -> [Edge; 2] {
        match self.level == level {
            true => [self.high, self.low].map(|it| it.negated_if(edge.is_negated())),
            false => [edge; 2],
        }
    }
}
