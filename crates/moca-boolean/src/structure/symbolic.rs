//! Symbolic execution: runs the rules and reads an expression in all the states of the parts at once.
//! Looped flows come to their fixed point as they do in a history, pass after pass.

use super::influence::{Influence, Item, read_by};
use super::logic::{Cases, Logic};
use super::part::{keeps_memory, solves_a_system};
use crate::diagram::Halt;
use crate::formula::Edge;
use crate::work::{Progress, Refusal, Work};
use moca_net::{
    Arithmetic, Expr, Function, Role, Site, Statement, Step, Type, Undefined, Value, VariableId,
    dependency_order, say,
};
use rustc_hash::FxHashMap;

/// The pairs of values that one operator may be applied to.
const MOST_CASES: usize = 1 << 14;
const BYTES_PER_GATE: usize = 256;

pub struct Executor<'a> {
    influence: &'a Influence<'a>,
    pub logic: Logic<'a>,
    /// What the parts hold, and what the rules have assigned.
    pub stored: FxHashMap<Item, Cases>,
    defined: FxHashMap<VariableId, Cases>,
    /// What is being run.
    pub site: Site,
    work: Work<'a>,
}

impl<'a> Executor<'a> {
    pub fn new(influence: &'a Influence<'a>, logic: Logic<'a>, work: Work<'a>) -> Executor<'a> {
        let (stored, defined) = Default::default();
        Executor { influence, logic, stored, defined, site: Site::Net, work }
    }

    fn read(&mut self, item: Item) -> Result<Cases, Refusal> {
        if let Some(cases) = self.stored.get(&item) {
            return Ok(cases.clone());
        }
        let initial = Cases::constant(self.influence.initial(item));
        let Item::Variable(variable) = item else { return Ok(initial) };
        Ok(match self.influence.net[variable].role {
            Role::Defined(_) => return self.definition(variable),
            // It has what an earlier firing left in it, which no part tells.
            Role::State(_) if !self.influence.rules(variable).is_empty() => {
                Cases { undefined: Edge::TRUE, ..initial }
            }
            _ => initial,
        })
    }

    /// Works from a list, since a tree may be deeper than any stack.
    fn definition(&mut self, wanted: VariableId) -> Result<Cases, Refusal> {
        let (influence, site, mut pending) = (self.influence, self.site, vec![wanted]);
        while let Some(&variable) = pending.last() {
            if self.defined.contains_key(&variable) {
                pending.pop();
                continue;
            }
            let (waiting, expr) = (pending.len(), influence.net[variable].role.expr());
            expr.each_variable(|read| {
                let is_due =
                    influence.net.definition(read).is_some() && !self.defined.contains_key(&read);
                pending.extend(is_due.then_some(read));
            });
            if pending.len() == waiting {
                self.site = Site::Variable(variable);
                let cases = self.value_as(expr, influence.net[variable].ty)?;
                self.defined.insert(variable, cases);
            }
        }
        self.site = site;
        Ok(self.defined[&wanted].clone())
    }

    fn value_as(&mut self, expr: &Expr, ty: Type) -> Result<Cases, Refusal> {
        let cases = self.value(expr)?;
        if ty == Type::Bool {
            return Ok(Cases::boolean(self.logic.truth(&cases), cases.undefined));
        }
        Ok(self.logic.map(&cases, |value| match value.to(ty) {
            Value::Real(real) if !real.is_finite() => Err(Undefined::RealOverflow),
            Value::Real(real) => Ok(Value::Real(real + 0.0)),
            value => Ok(value),
        }))
    }

    /// When `expr` holds, and when it has no value.
    fn condition(&mut self, expr: &Expr) -> Result<(Edge, Edge), Refusal> {
        let cases = self.value(expr)?;
        Ok((self.logic.truth(&cases), cases.undefined))
    }

    fn apply(
        &mut self,
        operands: &[&Cases],
        operator: impl Fn(&[Value]) -> Result<Value, Undefined>,
    ) -> Result<Cases, Refusal> {
        if operands.iter().fold(1usize, |all, it| all.saturating_mul(it.values.len())) > MOST_CASES
        {
            let why = say!("it may take too many values", "cela peut prendre trop de valeurs");
            return Err(Refusal::unsuited(self.site, why));
        }
        self.go_on()?;
        Ok(self.logic.combine(operands, operator))
    }

    fn go_on(&self) -> Result<(), Refusal> {
        if self.logic.formula.nodes.len() > self.work.memory / BYTES_PER_GATE {
            return Err(Halt::Full.refusal(&self.work));
        }
        self.work.report(Progress::Parts)
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Cases, Refusal> {
        Ok(match expr {
            Expr::Variable(variable) => self.read(Item::Variable(*variable))?,
            Expr::Marking(place) => self.read(Item::Place(*place))?,
            Expr::Not(operand) => {
                let (holds, undefined) = self.condition(operand)?;
                Cases::boolean(!holds, undefined)
            }
            Expr::And(terms) => self.junction(terms, false)?,
            Expr::Or(terms) => self.junction(terms, true)?,
            Expr::Ite(operands) => {
                let (holds, undefined) = self.condition(&operands[0])?;
                let (yes, no) = (self.value(&operands[1])?, self.value(&operands[2])?);
                let cases = self.logic.select(holds, &yes, &no, self.influence.net.type_of(expr));
                Cases { undefined: self.logic.or([undefined, cases.undefined]), ..cases }
            }
            Expr::Vote { at_least, at_most, terms } => {
                self.vote(terms, at_least, at_most.as_deref())?
            }
            Expr::Negate(_)
            | Expr::Chain(..)
            | Expr::Compare(..)
            | Expr::Count(_)
            | Expr::Call(..) => self.arithmetic(expr)?,
            _ => Cases::constant(self.influence.constant(expr).ok_or_else(|| {
                let why = say!(
                    "it depends on the time, on the past, on a draw or on a plug-in",
                    "cela dépend du temps, du passé, d'un tirage ou d'une extension"
                );
                Refusal::unsuited(self.site, why)
            })?),
        })
    }

    /// A conjunction, or a disjunction. A term is read only if those before it leave the value open.
    fn junction(&mut self, terms: &[Expr], is_or: bool) -> Result<Cases, Refusal> {
        let (mut open, mut undefined) = (Vec::new(), Vec::new());
        for term in terms {
            let (holds, lacks) = self.condition(term)?;
            if lacks != Edge::FALSE {
                undefined.push(self.logic.and(open.iter().copied().chain([lacks])));
            }
            open.push(holds.negated_if(is_or));
        }
        Ok(Cases::boolean(self.logic.and(open).negated_if(is_or), self.logic.or(undefined)))
    }

    fn vote(
        &mut self,
        terms: &[Expr],
        least: &Expr,
        most: Option<&Expr>,
    ) -> Result<Cases, Refusal> {
        let terms: Result<Vec<_>, _> = terms.iter().map(|it| self.condition(it)).collect();
        let (terms, mut undefined): (Vec<_>, Vec<_>) = terms?.into_iter().unzip();
        let mut within = Vec::new();
        for (bound, is_upper) in [(least, false)].into_iter().chain(most.map(|it| (it, true))) {
            let (bound, mut ways) = (self.value(bound)?, Vec::new());
            for (value, when) in bound.values {
                let count = if is_upper { value.real().floor() + 1.0 } else { value.real().ceil() };
                let reaches = self.logic.formula.at_least(count as usize, terms.clone());
                ways.push(self.logic.and([when, reaches.negated_if(is_upper)]));
            }
            within.push(self.logic.or(ways));
            undefined.push(bound.undefined);
        }
        Ok(Cases::boolean(self.logic.and(within), self.logic.or(undefined)))
    }

    fn arithmetic(&mut self, expr: &Expr) -> Result<Cases, Refusal> {
        let (mut exprs, zero) = (Vec::new(), Value::Int(0));
        expr.each_operand(|it| exprs.push(it));
        let operands = exprs.into_iter().map(|it| self.value(it)).collect::<Result<Vec<_>, _>>()?;
        let operands: Vec<_> = operands.iter().collect();
        match expr {
            Expr::Compare(comparison, _) => {
                self.apply(&operands, |it| Ok(Value::Bool(comparison.apply(it[0], it[1]))))
            }
            Expr::Chain(_, rest) => {
                let first = self.logic.map(operands[0], |it| Ok(it.to(it.ty().max(Type::Int))));
                rest.iter().zip(&operands[1..]).try_fold(first, |left, ((operator, _), right)| {
                    self.apply(&[&left, right], |it| operator.apply(it[0], it[1]))
                })
            }
            Expr::Count(_) => operands.iter().try_fold(Cases::constant(zero), |count, term| {
                self.apply(&[&count, term], |it| {
                    Ok(Value::Int(it[0].int() + i64::from(it[1].is_true())))
                })
            }),
            Expr::Call(function @ (Function::Min | Function::Max), _) if operands.len() > 2 => {
                operands[1..].iter().try_fold(operands[0].clone(), |so_far, next| {
                    self.apply(&[&so_far, next], |it| function.apply(it))
                })
            }
            Expr::Call(function, _) => self.apply(&operands, |it| function.apply(it)),
            _ => self.apply(&operands, |it| Arithmetic::Subtract.apply(zero, it[0])),
        }
    }

    /// Refuses the net if `fault` can be true along with `path`.
    pub fn rule_out(&mut self, path: Edge, fault: Edge) -> Result<(), Refusal> {
        let fault = self.logic.and([path, fault]);
        if self.logic.canonical(fault).map_err(|it| it.refusal(&self.work))? == Edge::FALSE {
            return Ok(());
        }
        let why = say!(
            "in some states of the parts it stops the run, has no value, or reads one that an earlier firing left",
            "dans certains états des parties, cela arrête la simulation, n'a pas de valeur, ou en lit une qu'un tir antérieur a laissée"
        );
        Err(Refusal::unsuited(self.site, why))
    }

    fn execute(&mut self, body: &[Statement], path: Edge) -> Result<(), Refusal> {
        for statement in body.iter().filter(|_| path != Edge::FALSE) {
            match statement {
                Statement::Assign(variable, value) => {
                    let (item, ty) = (Item::Variable(*variable), self.influence.net[*variable].ty);
                    if self.influence.is_fired(item) {
                        return Err(keeps_memory(*variable));
                    }
                    let (new, old) = (self.value_as(value, ty)?, self.read(item)?);
                    self.rule_out(path, new.undefined)?;
                    let new = Cases { undefined: Edge::FALSE, ..new };
                    let cases = self.logic.select(path, &new, &old, ty);
                    self.stored.insert(item, cases);
                }
                Statement::If(condition, then, otherwise) => {
                    let (holds, undefined) = self.condition(condition)?;
                    self.rule_out(path, undefined)?;
                    for (body, holds) in [(then, holds), (otherwise, !holds)] {
                        if !body.is_empty() {
                            let path = self.logic.and([path, holds]);
                            self.execute(body, path)?;
                        }
                    }
                }
                Statement::Solve(_) => return Err(solves_a_system(self.site)),
                Statement::Fail(_) => self.rule_out(path, Edge::TRUE)?,
            }
        }
        Ok(())
    }

    /// Runs what is left of the step of that rank, until its rules change nothing.
    pub fn run(&mut self, rank: usize, step: &Step) -> Result<(), Refusal> {
        self.site = Site::Step(rank);
        let mut path = Edge::TRUE;
        if let Some(condition) = &step.condition {
            let undefined;
            (path, undefined) = self.condition(condition)?;
            self.rule_out(Edge::TRUE, undefined)?;
            self.defined.clear();
        }
        let (assigned, passes) = self.plan(step);
        for pass in 1..=self.influence.net.steps[rank].pass_limit() {
            let before = assigned.iter().map(|&it| self.read(it)).collect::<Result<Vec<_>, _>>()?;
            step.rules.iter().try_for_each(|rule| self.execute(&rule.body, path))?;
            self.go_on()?;
            let mut is_settled = passes.is_none_or(|passes| pass >= passes);
            for (&item, old) in assigned.iter().zip(before).filter(|_| passes.is_none()) {
                let new = self.read(item)?;
                match self.logic.are_equivalent(&old, &new).map_err(|it| it.refusal(&self.work))? {
                    true => _ = self.stored.insert(item, old),
                    false => is_settled = false,
                }
            }
            if is_settled {
                return Ok(());
            }
        }
        let why = say!(
            "its rules do not settle in some states of the parts",
            "ses règles ne se stabilisent pas dans certains états des parties"
        );
        Err(Refusal::unsuited(self.site, why))
    }

    /// What a step assigns; and, if its rules have no loop, the passes after which none reads anything new.
    fn plan(&self, step: &Step) -> (Vec<Item>, Option<usize>) {
        let (net, count) = (self.influence.net, step.rules.len());
        let (mut writers, mut reads) = (FxHashMap::<_, Vec<_>>::default(), vec![Vec::new(); count]);
        for (rank, rule) in step.rules.iter().enumerate() {
            for statement in &rule.body {
                net.each_assigned(statement, &mut |it| {
                    writers.entry(Item::Variable(it)).or_default().push(rank)
                });
                statement.each_expr(&mut |expr| read_by(expr, &mut reads[rank]));
            }
        }
        let sources = |rank: usize| -> Vec<usize> {
            reads[rank].iter().filter_map(|it| writers.get(it)).flatten().copied().collect()
        };
        let passes = dependency_order(count, 0..count, sources).ok().map(|order| {
            let mut last = vec![1; count];
            for rank in order {
                let after = sources(rank).into_iter().map(|it| last[it] + usize::from(it > rank));
                last[rank] = after.max().unwrap_or(1);
            }
            last.into_iter().max().unwrap_or(1)
        });
        let mut assigned: Vec<_> =
            writers.into_iter().map(|(item, rules)| (rules[0], item)).collect();
        assigned.sort_unstable();
        (assigned.into_iter().map(|(_, item)| item).collect(), passes)
    }
}
