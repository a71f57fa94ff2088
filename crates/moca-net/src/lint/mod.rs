//! Likely slips in a valid net. Not every slip is found.

mod pitfalls;
mod range;
mod reach;
mod tokens;

pub use pitfalls::ShowExpr;

use crate::{Expr, Message, Net, Problem, Site, VariableId, say};
use range::Ranges;
use std::collections::HashSet;

/// Generated models have hundreds of unused parts: past this many of one kind, they are only counted.
const MOST_OF_A_KIND: usize = 5;

impl Net {
    /// Warns of places that are never marked, transitions that can never be enabled, variables that are
    /// never read and observers that are constant, all of which is true of every history. The net is valid.
    pub fn lint(&self) -> Vec<Problem> {
        let ranges = Ranges::reachable(self);
        let places = self.each_place().filter(|(id, _)| !ranges.markings[id.index()].may_hold());
        let places = places.map(|(id, _)| {
            (Site::Place(id), say!("it is never marked", "elle n'est jamais marquée"))
        });
        let transitions = self.each_transition().filter_map(|(id, transition)| {
            let never = say!("it can never be enabled", "elle ne peut jamais être valide");
            Some((Site::Transition(id), never.detailed(&ranges.obstacle(transition)?)))
        });
        let variables = (self.unread_variables().into_iter())
            .map(|id| (Site::Variable(id), say!("it is never read", "elle n'est jamais lue")));
        let observers = self.each_observer().filter_map(|(id, observer)| {
            let value = ranges.of(&observer.value).value()?;
            let constant = say!(
                "it is constant: its value is always {value}",
                "il est constant : sa valeur est toujours {value}"
            );
            Some((Site::Observer(id), constant))
        });
        [
            self.first_few(places, say!("places that are never marked", "places jamais marquées")),
            self.first_few(
                transitions,
                say!("transitions that can never be enabled", "transitions jamais valides"),
            ),
            self.first_few(
                variables,
                say!("variables that are never read", "variables jamais lues"),
            ),
            self.first_few(observers, say!("constant observers", "observateurs constants")),
        ]
        .concat()
    }

    /// For each of `exprs`, two bounds that hold in every state of every history. They may be infinite.
    pub fn ranges_of(&self, exprs: &[Expr]) -> Vec<(f64, f64)> {
        crate::limits::on_deep_stack(|| {
            let ranges = Ranges::reachable(self);
            exprs.iter().map(|expr| ranges.of(expr)).map(|it| (it.low, it.high)).collect()
        })
    }

    /// A warning for the first few of `slips`, then one that counts the others of their `kind`.
    fn first_few(
        &self,
        slips: impl Iterator<Item = (Site, Message)>,
        kind: Message,
    ) -> Vec<Problem> {
        let mut problems: Vec<_> = slips.map(|(site, why)| Problem::warning(site, why)).collect();
        if problems.len() > MOST_OF_A_KIND + 1 {
            let others = problems.split_off(MOST_OF_A_KIND).len();
            let count =
                say!("{others} more are not listed", "{others} autres ne sont pas listé(e)s");
            problems.push(Problem::warning(Site::Net, kind.detailed(&count)));
        }
        problems
    }

    /// The variables that nothing reads, but their own assignments. A plug-in may read any.
    fn unread_variables(&self) -> Vec<VariableId> {
        if self.plug_in_site().is_some() {
            return Vec::new();
        }
        // Reads are known by their address, to tell `n` in `n = n + 1` from any other.
        let mut own_reads = HashSet::new();
        self.each_assignment(&mut |target, value| {
            let Some(value) = value else { return };
            value.walk(&mut |part| {
                if *part == Expr::Variable(target) {
                    own_reads.insert(std::ptr::from_ref(part));
                }
            });
        });
        let mut is_read = vec![false; self.variables.len()];
        self.each_expr(|_, expr| {
            expr.walk(&mut |part| {
                if let Expr::Variable(id) = part {
                    is_read[id.index()] |= !own_reads.contains(&std::ptr::from_ref(part))
                }
            });
        });
        // What rules compute is offered to the observers, which often come from options and not from the model.
        for statement in self.steps.iter().flat_map(|it| &it.rules).flat_map(|it| &it.body) {
            self.each_assigned(statement, &mut |id| is_read[id.index()] = true);
        }
        let is_spared = |id| match self.definition(id) {
            // Another name for a variable, as a connection leaves one.
            Some(Expr::Variable(_)) => true,
            Some(_) => self.observers.is_empty(),
            None => false,
        };
        let variables = self.each_variable().map(|(id, _)| id);
        variables.filter(|&id| !is_read[id.index()] && !is_spared(id)).collect()
    }
}
