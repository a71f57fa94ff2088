//! Instructions as lists of guarded assignments. Order has no meaning in AltaRica: the assignments of
//! an action all read the state before it, and assertions all hold at once.

use crate::ast::{Instruction, Path, span_of};
use crate::budget::size;
use crate::flat::Flat;
use crate::hierarchy::{Entity, ObjectId, Scoped};
use moca_net::{Comparison, Diagnostic, Expr, Span, VariableId, say};
use std::collections::BTreeMap;
use std::rc::Rc;

/// One side of an `if`. Its two sides share their `test`.
#[derive(Clone)]
pub(crate) struct Condition {
    pub test: Rc<Expr>,
    pub holds: bool,
}

#[derive(Clone)]
pub(crate) struct Assignment {
    /// From the outermost.
    pub conditions: Vec<Condition>,
    pub target: VariableId,
    pub value: Expr,
    /// Whether it is one of the two directions of a `:=:`.
    pub two_way: bool,
    pub span: Span,
}

/// `And`, with no needless level.
pub(crate) fn all(mut terms: Vec<Expr>) -> Expr {
    terms.retain(|term| *term != true.into());
    if terms.len() > 1 { Expr::And(terms) } else { terms.pop().unwrap_or(true.into()) }
}

/// `Or`, with no needless level.
pub(crate) fn any(mut terms: Vec<Expr>) -> Expr {
    if terms.len() > 1 { Expr::Or(terms) } else { terms.pop().unwrap_or(false.into()) }
}

impl Assignment {
    pub fn applies(&self) -> Expr {
        let side = |it: &Condition| if it.holds { (*it.test).clone() } else { !(*it.test).clone() };
        all(self.conditions.iter().map(side).collect())
    }

    /// True when it applies and does not give `value`.
    pub fn contradicts(&self, value: Expr) -> Expr {
        all(vec![self.applies(), value.compare(Comparison::NotEqual, self.value.clone())])
    }

    pub fn size(&self) -> usize {
        2 + size(&self.value) + self.conditions.iter().map(|it| size(&it.test)).sum::<usize>()
    }

    fn excludes(&self, other: &Assignment) -> bool {
        let mut pairs = self.conditions.iter().zip(&other.conditions);
        pairs.any(|(own, other)| Rc::ptr_eq(&own.test, &other.test) && own.holds != other.holds)
    }
}

pub(crate) fn by_target(
    all: impl IntoIterator<Item = Assignment>,
) -> BTreeMap<VariableId, Vec<Assignment>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    all.into_iter().for_each(|it| groups.entry(it.target).or_default().push(it));
    groups
}

/// Whether no two apply at once, being in different branches. They are in the order of the text, so
/// that it is enough to compare neighbours.
pub(crate) fn exclusive(assignments: &[Assignment]) -> bool {
    assignments.windows(2).all(|pair| pair[0].excludes(&pair[1]))
}

/// The value of the first that applies, else `fallback`.
pub(crate) fn first_value(assignments: &[Assignment], fallback: Expr) -> Expr {
    assignments.iter().rfold(fallback, |otherwise, it| match it.conditions.is_empty() {
        true => it.value.clone(),
        false => it.applies().choose(it.value.clone(), otherwise),
    })
}

impl Flat<'_> {
    pub fn assignments(
        &mut self,
        scope: ObjectId,
        instruction: &Instruction,
    ) -> Result<Vec<Assignment>, Diagnostic> {
        let mut found = Vec::new();
        self.collect(scope, instruction, &mut Vec::new(), &mut found)?;
        Ok(found)
    }

    fn collect(
        &mut self,
        scope: ObjectId,
        instruction: &Instruction,
        conditions: &mut Vec<Condition>,
        found: &mut Vec<Assignment>,
    ) -> Result<(), Diagnostic> {
        let mut add = |flat: &mut Self, target, value, two_way, path: &Path| {
            let (conditions, span) = (conditions.clone(), span_of(path));
            let assignment = Assignment { conditions, target, value, two_way, span };
            flat.budget.spend(assignment.size(), &assignment.span).map(|()| found.push(assignment))
        };
        match instruction {
            Instruction::Assign(path, term) => {
                let target = self.variable(scope, path)?;
                let value = self.value_of(target, Scoped { scope, term })?;
                add(self, target, value, false, path)
            }
            Instruction::Connect(left_path, right_path) => {
                let (left, right) =
                    (self.variable(scope, left_path)?, self.variable(scope, right_path)?);
                for (target, source, path) in [(left, right, right_path), (right, left, left_path)]
                {
                    let (wanted, given) =
                        (&self.kinds[target.index()], &self.kinds[source.index()]);
                    if !wanted.admits(given) {
                        return Err(self.mismatch(&span_of(path), given, wanted));
                    }
                    self.unsure.extend((!wanted.covers(given)).then_some(target));
                }
                add(self, left, right.into(), true, left_path)?;
                add(self, right, left.into(), true, right_path)
            }
            Instruction::Group(group) => {
                group.iter().try_for_each(|it| self.collect(scope, it, conditions, found))
            }
            Instruction::If(branches, otherwise) => {
                let outer = conditions.len();
                for (test, branch) in branches {
                    let test = Rc::new(self.condition(scope, test)?);
                    conditions.push(Condition { test: test.clone(), holds: true });
                    self.collect(scope, branch, conditions, found)?;
                    conditions.pop();
                    conditions.push(Condition { test, holds: false });
                }
                self.collect(scope, otherwise, conditions, found)?;
                conditions.truncate(outer);
                Ok(())
            }
        }
    }

    fn variable(&self, scope: ObjectId, path: &Path) -> Result<VariableId, Diagnostic> {
        let Entity::Variable(rank) = self.hierarchy.resolve(scope, path)? else {
            let span = span_of(path);
            let name = span.text();
            let message = say!(
                "`{name}` is not a variable, and cannot be assigned",
                "`{name}` n'est pas une variable, et ne peut pas être affecté"
            );
            return Err(Diagnostic::error(message).at(span));
        };
        Ok(VariableId(rank as u32))
    }
}
