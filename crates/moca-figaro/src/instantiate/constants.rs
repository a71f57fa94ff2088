//! The values that fields start with, and the constant expressions that instantiation itself evaluates.

use super::terms::{Typed, Variability};
use super::{Instantiator, Mode, Scope};
use crate::context::{Name, Place};
use crate::lower::{self, Leaves};
use crate::order0::{Domain, Expr, FieldId, Nature};
use crate::syntax::Term;
use moca_net::{Arithmetic, Net, Undefined, Value, dependency_order, say, show_cycle};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The value of a field as it was written, until it is instantiated.
pub struct Definition {
    term: Option<Rc<Term>>,
    pub mode: Mode,
    /// Whether an error has been reported that makes its domain a guess.
    pub lacks_domain: bool,
    /// Whether it has `ROLE DESIGN`.
    pub is_of_design: bool,
    is_under_way: bool,
    /// For a prototype, the fields of its own that it reads.
    own_reads: Vec<FieldId>,
}

impl Definition {
    pub fn new(term: Option<Rc<Term>>, mode: Mode) -> Definition {
        Definition {
            term,
            mode,
            lacks_domain: false,
            is_of_design: false,
            is_under_way: false,
            own_reads: Vec::new(),
        }
    }
}

/// A chain of operations on constant integers, which has a division.
pub struct Division {
    pub place: Place,
    pub first: Expr,
    pub rest: Vec<(Arithmetic, Expr)>,
}

/// The fields as their known values, and each symbol as the number of its name.
struct Known<'a>(&'a FxHashMap<FieldId, Value>);

impl Leaves for Known<'_> {
    fn field(&mut self, field: FieldId) -> moca_net::Expr {
        self.0[&field].into()
    }

    fn symbol(&mut self, Name(number): Name) -> moca_net::Expr {
        i64::from(number).into()
    }
}

impl Instantiator<'_> {
    /// Instantiates the value of `field`, unless that is done.
    pub(super) fn define(&mut self, field: FieldId) {
        let Some(term) = self.definitions[field].term.take() else { return };
        let scope = Scope::new(self.definitions[field].mode, Some(self.model.fields[field].object));
        let in_law = self.model.fields[field].nature == Nature::Parameter;
        let outer = std::mem::replace(&mut self.scope, Scope { in_law, ..scope });
        self.definitions[field].is_under_way = true;
        let value = self.term(&term);
        self.definitions[field].is_under_way = false;
        let declared = &self.model.fields[field];
        let name = self.context.text(declared.name);
        // An initial value may read those of other variables.
        let most = match declared.nature.is_constant() || declared.resets {
            true => Variability::Constant,
            false => Variability::State,
        };
        if value.variability > most {
            self.error(
                term.place,
                say!(
                    "the value of `{name}` must be a constant expression",
                    "la valeur de `{name}` doit être une expression constante"
                ),
            );
        } else if self.fits(field, &value, term.place) {
            if self.may_leave_domain(field, &value) && !self.scope.on_prototypes() {
                self.check_symbol(field, &value.expr, term.place);
            }
            self.model.fields[field].value = value.expr;
        }
        self.definitions[field].own_reads = std::mem::replace(&mut self.scope, outer).own_reads;
    }

    fn check_symbol(&mut self, field: FieldId, value: &Expr, place: Place) {
        if let Some(value) = self.settle(value, place) {
            let symbol = Name(value.int() as u32);
            let value = Typed::constant(Expr::Symbol(symbol), Domain::Symbols([symbol].into()));
            self.fits(field, &value, place);
        }
    }

    /// Checks the defaults of the classes. A circle through an interface shows only on real objects.
    pub(super) fn check_defaults(&mut self) {
        let fields = self.first_prototype_field..self.model.fields.len();
        fields.clone().for_each(|field| self.define(field));
        let reads = |field: usize| self.definitions[field].own_reads.clone();
        if let Err(cycle) = dependency_order(fields.end, fields, reads) {
            self.report_cycle(&cycle);
        }
    }

    pub(super) fn order_fields(&mut self) {
        let (count, fields) = (self.first_prototype_field, &self.model.fields);
        match dependency_order(count, 0..count, |field| fields[field].value.fields()) {
            Ok(order) => self.model.field_order = order,
            Err(cycle) => self.report_cycle(&cycle),
        }
    }

    fn report_cycle(&mut self, cycle: &[FieldId]) {
        let name = |&field: &FieldId| {
            let field = &self.model.fields[field];
            let object = self.context.text(self.model.objects[field.object].name);
            format!("{} ({object})", self.context.text(field.name))
        };
        let names: Vec<_> = cycle.iter().map(name).collect();
        let names = show_cycle(names.iter().map(String::as_str));
        self.context.abandon(
            self.model.fields[cycle[0]].place,
            say!(
                "this value is defined in a circle: {names}",
                "cette valeur est définie de façon circulaire : {names}"
            ),
        );
    }

    /// The value of an expression on which the shape of the model rests. The fields that it reads are frozen.
    pub(super) fn settle(&mut self, expr: &Expr, place: Place) -> Option<Value> {
        if let Expr::Literal(value) = expr {
            return Some(*value);
        }
        let value = self.evaluate(expr)?.map_err(|why| self.error(place, why.message())).ok()?;
        let mut unfrozen = expr.fields();
        while let Some(id) = unfrozen.pop() {
            let field = &mut self.model.fields[id];
            if !std::mem::replace(&mut field.frozen, true) {
                unfrozen.extend(field.value.fields());
                field.value = match field.domain {
                    Domain::Symbols(_) => Expr::Symbol(Name(self.values[&id].int() as u32)),
                    _ => Expr::Literal(self.values[&id]),
                };
            }
        }
        Some(value)
    }

    /// The value of `expr` with fields at their initial values, unless an error keeps it from being known.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Option<Result<Value, Undefined>> {
        // The path is kept by hand: each object of a long line may read a constant of the one before.
        let mut path: Vec<(FieldId, Vec<FieldId>)> = Vec::new();
        let (mut roots, mut entered) = (expr.fields(), FxHashSet::default());
        loop {
            match path.last_mut().map_or(&mut roots, |(_, unread)| unread).pop() {
                Some(field) if self.values.contains_key(&field) => {}
                Some(field) if self.definitions[field].is_under_way || !entered.insert(field) => {
                    let cycle =
                        path.iter().map(|(it, _)| *it).skip_while(|&it| it != field).skip(1);
                    self.report_cycle(&[field].into_iter().chain(cycle).collect::<Vec<_>>());
                    return None;
                }
                Some(field) => {
                    self.define(field);
                    path.push((field, self.model.fields[field].value.fields()));
                }
                None if self.context.has_errors() => return None,
                None => {
                    let Some((id, _)) = path.pop() else { return Some(self.compute(expr)) };
                    let field = &self.model.fields[id];
                    match self.compute(&field.value) {
                        Ok(value) => self.values.insert(id, value.to(field.domain.ty())),
                        Err(why) => return Some(Err(why)),
                    };
                }
            }
        }
    }

    fn compute(&self, expr: &Expr) -> Result<Value, Undefined> {
        let no_net = Net::new("");
        let mut nothing = no_net.constant_values().map_err(|problem| problem.message)?;
        lower::expr(expr, &mut Known(&self.values)).evaluate(&mut nothing)
    }

    pub(super) fn warn_of_truncations(&mut self) {
        for (place, exponent) in std::mem::take(&mut self.exponents) {
            if let Some(Ok(Value::Int(exponent @ ..0))) = self.evaluate(&exponent) {
                self.context.warn(place, say!(
                    "a power of integers is rounded down, and this exponent is {exponent}: write the base as a real, such as 10.0",
                    "une puissance d'entiers est arrondie par défaut, et cet exposant vaut {exponent} : écrivez la base en réel, comme 10.0"
                ));
            }
        }
        for Division { place, first, rest } in std::mem::take(&mut self.divisions) {
            let mut integer = |expr: &Expr| Some(self.evaluate(expr)?.ok()?.int());
            let mut left = integer(&first);
            let truncated = rest.iter().find_map(|(operator, operand)| {
                let (above, below) = (left.take()?, integer(operand)?);
                left = operator.on_integers(above, below).ok();
                let result = left.filter(|_| *operator == Arithmetic::Divide)?;
                (result * below != above).then_some((above, below, result))
            });
            if let Some((above, below, result)) = truncated {
                self.context.warn(place, say!(
                    "a division of integers truncates: {above} / {below} is {result}; write {above}.0 for a real",
                    "une division d'entiers est tronquée : {above} / {below} vaut {result} ; écrivez {above}.0 pour un réel"
                ));
            }
        }
    }
}
