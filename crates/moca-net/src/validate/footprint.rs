//! An estimate of the memory that simulating a net takes, beyond the net itself.

use crate::limits::{self, Footprint};
use crate::{Expr, Net, Role, Times};

/// The bytes that one part of a net takes once compiled and measured, and those that each further
/// thread adds. They are rounded up from the peaks of runs on nets made mostly of that part.
type Cost = (usize, usize);

const TERM: Cost = (150, 0);
/// An operand of a conjunction, a disjunction or a vote costs this on top of its terms.
const COUNTED_OPERAND: Cost = (200, 0);
const VARIABLE: Cost = (350, 30);
/// A defined variable costs this on top.
const DEFINITION: Cost = (800, 0);
const RULE: Cost = (600, 10);
const TRANSITION: Cost = (950, 150);
const OUTCOME: Cost = (300, 100);
const PLACE: Cost = (1_700, 250);
const OBSERVER: Cost = (2_000, 50);
/// One statistic of an observer.
const SERIES: Cost = (400, 50);
/// One statistic of an observer, at one time.
const FIGURE: Cost = (260, 160);

impl Footprint {
    fn add(&mut self, count: usize, (run, per_thread): Cost) {
        self.run = self.run.saturating_add(count.saturating_mul(run));
        self.per_thread = self.per_thread.saturating_add(count.saturating_mul(per_thread));
    }
}

impl Net {
    /// The memory that simulating this valid net takes, if the process has a cap to compare it with.
    pub fn capped_footprint(&self) -> Option<Footprint> {
        limits::memory_cap().map(|_| limits::on_deep_stack(|| self.footprint()))
    }

    fn footprint(&self) -> Footprint {
        let mut footprint = Footprint::default();
        self.each_expr(|_, expr| {
            expr.walk(&mut |term| {
                footprint.add(1, TERM);
                if let Expr::And(terms)
                | Expr::Or(terms)
                | Expr::Count(terms)
                | Expr::Vote { terms, .. } = term
                {
                    footprint.add(terms.len(), COUNTED_OPERAND);
                }
            });
        });
        footprint.add(self.variables.len(), VARIABLE);
        let defined = self.variables.iter().filter(|it| matches!(it.role, Role::Defined(_)));
        footprint.add(defined.count(), DEFINITION);
        footprint.add(self.steps.iter().map(|step| step.rules.len()).sum(), RULE);
        footprint.add(self.transitions.len(), TRANSITION);
        footprint.add(self.transitions.iter().map(|it| it.outcomes().len()).sum(), OUTCOME);
        footprint.add(self.places.len(), PLACE);
        footprint.add(self.observers.len(), OBSERVER);
        let count = |times: &Times| times.instants().map_or(0, |instants| instants.len());
        let shared = self.times.as_ref().map_or(1, count);
        for observer in &self.observers {
            let series = self.statistics_of(observer).iter().count();
            footprint.add(series, SERIES);
            footprint.add(series * observer.times.as_ref().map_or(shared, count), FIGURE);
        }
        footprint
    }
}
