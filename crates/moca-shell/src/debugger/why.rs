//! Why a transition is not enabled.

use super::Debugger;
use super::state::Item;
use moca_net::{Expr, Message, PlaceId, TransitionId, Value, VariableId, say};
use moca_syntax::print_expr;
use std::collections::{BTreeMap, HashSet};

/// A wide gate or a long chain of definitions would bury the answer.
const MOST_LINES: usize = 40;
const MOST_VALUES: usize = 12;
const MOST_CHARACTERS: usize = 200;

impl Debugger {
    /// The lines that say what `transition` waits for.
    pub(crate) fn why(&mut self, transition: TransitionId) -> Vec<Message> {
        let net = self.net.clone();
        let mut inquiry = Inquiry { debugger: self, lines: Vec::new(), opened: HashSet::new() };
        inquiry.examine_arcs(transition);
        // A guard is read only once the arcs allow firing, and may have no value before.
        let arcs_allow = inquiry.lines.is_empty();
        for guard in &net[transition].guards {
            match inquiry.truth(guard) {
                Ok(true) => {}
                Ok(false) => inquiry.explain(guard, false, 1),
                Err(why) if arcs_allow && inquiry.lines.is_empty() => {
                    let guard = inquiry.text(guard);
                    inquiry.lines.push(Message::verbatim(format!("  {guard}")).detailed(&why));
                }
                Err(_) => {}
            }
        }
        let (mut lines, name) = (inquiry.lines, &net[transition].name);
        if lines.len() > MOST_LINES {
            lines.truncate(MOST_LINES);
            lines.push(Message::verbatim("  ..."));
        }
        let pending =
            self.playback.stepper.schedule().into_iter().find(|it| it.transition == transition);
        let heading = match pending {
            _ if !lines.is_empty() => say!("{name} is not enabled:", "{name} n'est pas valide :"),
            Some(pending) => say!("{name} is enabled", "{name} est valide")
                .detailed(&self.describe_wait(pending.wait)),
            None if self.playback.is_stopped() => say!(
                "the arcs and guards of {name} allow it, but a fault has stopped the history",
                "les arcs et les gardes de {name} la permettent, mais une erreur a arrêté l'histoire"
            ),
            None => say!(
                "the arcs and guards of {name} allow it, but it is judged only once the immediate transitions have fired",
                "les arcs et les gardes de {name} la permettent, mais elle n'est jugée qu'après le tir des transitions instantanées"
            ),
        };
        lines.insert(0, heading);
        lines
    }
}

struct Inquiry<'a> {
    debugger: &'a mut Debugger,
    lines: Vec<Message>,
    /// The defined variables that have been explained.
    opened: HashSet<VariableId>,
}

impl Inquiry<'_> {
    fn integer(&mut self, expr: &Expr) -> i64 {
        self.debugger.playback.stepper.evaluate(expr).map_or(0, Value::int)
    }

    fn truth(&mut self, expr: &Expr) -> Result<bool, Message> {
        self.debugger.playback.stepper.evaluate(expr).map(Value::is_true)
    }

    fn text(&self, expr: &Expr) -> String {
        let text = print_expr(&self.debugger.net, expr);
        match text.char_indices().nth(MOST_CHARACTERS) {
            Some((cut, _)) => format!("{}...", &text[..cut]),
            None => text,
        }
    }

    fn examine_arcs(&mut self, transition: TransitionId) {
        let net = self.debugger.net.clone();
        // For each place, the tokens that it needs and the count that inhibits.
        let mut bounds = BTreeMap::<PlaceId, (i64, Option<i64>)>::new();
        for arc in &net[transition].inputs {
            let (needed, inhibiting) = bounds.entry(arc.place).or_default();
            match self.integer(&arc.weight) {
                weight @ 0.. => *needed = needed.saturating_add(weight),
                weight => {
                    *inhibiting = inhibiting.iter().copied().chain([weight.saturating_neg()]).min()
                }
            }
        }
        for (place, (needed, inhibiting)) in bounds {
            let (tokens, place) = (self.integer(&place.into()), Item::Place(place).label(&net));
            if tokens < needed {
                self.lines.push(say!(
                    "  {place} holds {tokens} token(s), and it needs {needed}",
                    "  {place} contient {tokens} jeton(s), et il en faut {needed}"
                ));
            }
            if let Some(bound) = inhibiting.filter(|&bound| tokens >= bound) {
                self.lines.push(say!(
                    "  {place} holds {tokens} token(s), and inhibits it from {bound}",
                    "  {place} contient {tokens} jeton(s), et l'inhibe à partir de {bound}"
                ));
            }
        }
    }

    /// Names the parts of `expr` that give it the value `truth`, down through definitions.
    fn explain(&mut self, expr: &Expr, truth: bool, depth: usize) {
        match expr {
            _ if self.lines.len() > MOST_LINES => {}
            Expr::Not(operand) => self.explain(operand, !truth, depth),
            Expr::And(terms) | Expr::Or(terms) if !terms.is_empty() => {
                for term in terms {
                    if self.truth(term) == Ok(truth) {
                        self.explain(term, truth, depth);
                    }
                }
            }
            _ => {
                let (indent, text, values) =
                    ("  ".repeat(depth), self.text(expr), self.values_in(expr));
                self.lines.push(match truth {
                    true => {
                        say!("{indent}{text} is true{values}", "{indent}{text} est vrai{values}")
                    }
                    false => {
                        say!("{indent}{text} is false{values}", "{indent}{text} est faux{values}")
                    }
                });
                let net = self.debugger.net.clone();
                if let Expr::Variable(variable) = *expr
                    && let Some(definition) = net.definition(variable)
                    && self.opened.insert(variable)
                {
                    self.explain(definition, truth, depth + 1);
                }
            }
        }
    }

    /// ` (x = 3, #2 = 0)`: the values that `expr` reads, unless it is only one of them.
    fn values_in(&mut self, expr: &Expr) -> String {
        let mut items = Vec::new();
        expr.each_operand(|operand| {
            operand.walk(&mut |read| {
                let item = match *read {
                    Expr::Marking(place) => Item::Place(place),
                    Expr::Variable(variable) => Item::Variable(variable),
                    _ => return,
                };
                if items.len() < MOST_VALUES && !items.contains(&item) {
                    items.push(item);
                }
            });
        });
        let values: Vec<_> =
            items.into_iter().map(|item| self.debugger.describe_item(item)).collect();
        if values.is_empty() { String::new() } else { format!(" ({})", values.join(", ")) }
    }
}
