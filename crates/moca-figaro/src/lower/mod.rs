//! From a model of order 0 to the net.

mod expr;
mod transitions;

pub use expr::{Leaves, expr};

use crate::context::{Context, Name, Place};
use crate::options::{Groups, Options};
use crate::order0::{self, Action, FieldId, Object, Order0};
use moca_net::{
    Comparison, Constant, ConstantId, Equation, Expr, LinearSystem, Net, Origins, Role, Rule, Site,
};
use moca_net::{Diagnostic, Statement, Step, SystemId, Type, Variable, VariableId, say};
use rustc_hash::{FxHashMap, FxHashSet};

/// Names that differ, by a suffix if need be.
#[derive(Default)]
struct UniqueNames {
    /// Each name in use, with the last suffix that was tried for it.
    taken: FxHashMap<String, usize>,
    /// The names that something has by right, and that no suffix may make.
    reserved: FxHashSet<String>,
}

impl UniqueNames {
    fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        if let Some(mut suffix) = self.taken.get(&wanted).copied() {
            while self.taken.contains_key(&name) || self.reserved.contains(&name) {
                suffix += 1;
                name = format!("{wanted}_{suffix}");
            }
            self.taken.insert(wanted, suffix);
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

pub struct Lowering<'a> {
    context: &'a mut Context,
    model: &'a Order0,
    pub net: Net,
    pub origins: Origins,
    names: UniqueNames,
    symbols: FxHashMap<Name, ConstantId>,
    /// What each field reads as; while the fields are being declared, what its initial value does.
    fields: Vec<Expr>,
    /// The fields that expressions have read since the memory was last checked.
    leaves: usize,
}

impl Leaves for Lowering<'_> {
    fn field(&mut self, field: FieldId) -> Expr {
        self.leaves += 1;
        self.fields[field].clone()
    }

    fn symbol(&mut self, symbol: Name) -> Expr {
        self.symbol_constant(symbol).into()
    }
}

impl<'a> Lowering<'a> {
    pub fn run(
        context: &'a mut Context,
        model: &'a Order0,
        options: &Options,
        groups: &Groups,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut this = Lowering {
            context,
            model,
            net: Net { joint_firing: true, ..Net::new("Figaro") },
            origins: Origins::default(),
            names: UniqueNames::default(),
            symbols: FxHashMap::default(),
            fields: vec![false.into(); model.fields.len()],
            leaves: 0,
        };
        this.declare_fields()?;
        this.systems()?;
        this.steps(groups)?;
        this.transitions(groups, options.restarts_constant_delays)?;
        Ok(this)
    }

    pub fn note_origin(&mut self, site: Site, place: Place) {
        self.origins.insert(site, self.context.span(place));
    }

    /// Ends the work at `place` if the memory is running out.
    fn check_memory(&mut self, place: Place) -> Result<(), Vec<Diagnostic>> {
        match self.context.has_memory(place, std::mem::take(&mut self.leaves) + 1) {
            true => Ok(()),
            false => Err(self.context.take_diagnostics()),
        }
    }

    /// `object.name`
    fn qualified(&self, object: &Object, name: Name) -> String {
        [&*self.context.text(object.name), ".", &self.context.text(name)].concat()
    }

    fn add_constant(&mut self, name: String, ty: Type, value: Expr) -> ConstantId {
        self.net.add_constant(Constant { name: self.names.claim(name), ty, value })
    }

    fn symbol_constant(&mut self, symbol: Name) -> ConstantId {
        if let Some(&constant) = self.symbols.get(&symbol) {
            return constant;
        }
        let name = Some(self.context.text(symbol).to_string()).filter(|name| !name.is_empty());
        let number = self.symbols.len() as i64;
        let constant = self.add_constant(name.unwrap_or("_".into()), Type::Int, number.into());
        self.symbols.insert(symbol, constant);
        constant
    }

    fn declare_fields(&mut self) -> Result<(), Vec<Diagnostic>> {
        let model = self.model;
        for &symbol in model.fields.iter().flat_map(|field| field.domain.symbols()) {
            self.symbol_constant(symbol);
        }
        let read_at_start: FxHashSet<_> =
            model.fields.iter().flat_map(|it| it.value.fields()).collect();
        let name = |this: &Self, field: &order0::Field| {
            this.qualified(&model.objects[field.object], field.name)
        };
        for &id in &model.field_order {
            let field = &model.fields[id];
            self.check_memory(field.place)?;
            let (ty, is_constant) = (field.domain.ty(), field.nature.is_constant());
            self.fields[id] = expr(&field.value, self);
            if !field.frozen && (is_constant || read_at_start.contains(&id)) {
                let name = name(self, field) + if is_constant { "" } else { ".initial" };
                let constant = self.add_constant(name, ty, self.fields[id].clone());
                self.note_origin(Site::Constant(constant), field.place);
                self.fields[id] = constant.into();
            }
        }
        for (id, field) in
            model.fields.iter().enumerate().filter(|(_, it)| !it.nature.is_constant())
        {
            self.check_memory(field.place)?;
            let value = self.fields[id].clone();
            let variable = self.net.add_variable(Variable {
                name: self.names.claim(name(self, field)),
                ty: field.domain.ty(),
                role: if field.resets { Role::Flow(value) } else { Role::State(value) },
                symbols: field.domain.symbols().iter().map(|symbol| self.symbols[symbol]).collect(),
            });
            self.note_origin(Site::Variable(variable), field.place);
            self.fields[id] = variable.into();
        }
        Ok(())
    }

    fn variable(&self, field: FieldId) -> VariableId {
        match self.fields[field] {
            Expr::Variable(variable) => variable,
            _ => unreachable!("instantiation lets no constant be assigned"),
        }
    }

    /// A condition, unless it always holds.
    fn condition(&mut self, condition: &order0::Expr) -> Option<Expr> {
        (condition.truth() != Some(true)).then(|| expr(condition, self))
    }

    fn systems(&mut self) -> Result<(), Vec<Diagnostic>> {
        for &(name, place) in &self.model.systems {
            let name = self.context.text(name).to_string();
            let system = self.net.add_system(LinearSystem { name, equations: Vec::new() });
            self.note_origin(Site::System(system), place);
        }
        for written in self.model.objects.iter().flat_map(|object| &object.equations) {
            self.check_memory(written.heading.place)?;
            let equation = Equation {
                condition: self.condition(&written.heading.condition),
                terms: written
                    .terms
                    .iter()
                    .map(|(it, x)| (expr(it, self), self.variable(*x)))
                    .collect(),
                constant: expr(&written.constant, self),
            };
            self.net.systems[written.system].equations.push(equation);
        }
        Ok(())
    }

    fn steps(&mut self, groups: &Groups) -> Result<(), Vec<Diagnostic>> {
        let model = self.model;
        let mut rules = vec![Vec::new(); model.steps.len()];
        for object in &model.objects {
            for (count, rule) in (1..).zip(&object.interactions) {
                let steps = rule.steps.iter().filter(|_| groups.selects(&rule.heading.groups));
                steps.for_each(|&step| rules[step].push((object, count, rule)));
            }
        }
        for (step, written) in model.steps.iter().zip(rules).filter(|(_, it)| !it.is_empty()) {
            let rank = self.net.steps.len();
            step.place.into_iter().for_each(|place| self.note_origin(Site::Step(rank), place));
            let mut rules = Vec::with_capacity(written.len());
            for (object, count, rule) in written {
                self.check_memory(rule.heading.place)?;
                self.note_origin(Site::Rule(rank, rules.len()), rule.heading.place);
                let name = match rule.heading.name {
                    Some(name) => self.qualified(object, name),
                    None => format!("{}.rule{count}", self.context.text(object.name)),
                };
                let (then, otherwise) =
                    (self.statements(&rule.then), self.statements(&rule.otherwise));
                let body = match self.condition(&rule.heading.condition) {
                    Some(condition) => vec![Statement::If(condition, then, otherwise)],
                    None => then,
                };
                rules.push(Rule { name, body });
            }
            let condition = step.condition.as_ref().and_then(|it| self.condition(it));
            self.net.steps.push(Step {
                name: self.context.text(step.name).to_string(),
                condition,
                rules,
            });
        }
        Ok(())
    }

    fn statements(&mut self, actions: &[Action]) -> Vec<Statement> {
        let mut statements = Vec::with_capacity(actions.len());
        for action in actions {
            match *action {
                Action::Solve(system) => statements.push(Statement::Solve(SystemId(system as u32))),
                Action::Assign { field, ref value, may_leave_domain } => {
                    let variable = self.variable(field);
                    statements.push(Statement::Assign(variable, expr(value, self)));
                    statements.extend(may_leave_domain.then(|| self.domain_check(variable)));
                }
            }
        }
        statements
    }

    fn domain_check(&self, variable: VariableId) -> Statement {
        let Variable { name, symbols, .. } = &self.net[variable];
        let differs = |&symbol: &ConstantId| {
            Expr::from(variable).compare(Comparison::NotEqual, symbol.into())
        };
        let fail = Statement::Fail(say!(
            "{name} is given a value outside its domain",
            "{name} reçoit une valeur hors de son domaine"
        ));
        Statement::If(Expr::And(symbols.iter().map(differs).collect()), vec![fail], Vec::new())
    }
}
