//! The net under construction, and its symbols, parameters and variables.

use crate::ast::{Dialect, Document, Name, Operator, Term, TypeName};
use crate::budget::Budget;
use crate::hierarchy::{
    Class, Entity, GLOBAL, Hierarchy, ROOT, Scoped, declared_twice, unknown_type,
};
use crate::kind::{BUILT_IN_TYPES, Kind, Typed};
use moca_net::{
    Comparison, Constant, ConstantId, Diagnostic, Expr, Message, Net, Origins, Role, Rule, Site,
    Span, Statement, Step, Type, Variable, VariableId, dependency_order, say, show_cycle,
};
use std::collections::{BTreeSet, HashMap, HashSet};

/// An operator, with the values of its arguments.
pub(crate) struct Call<'a> {
    pub operator: &'a Operator,
    pub arguments: HashMap<&'a str, Typed>,
}

/// Variable `i` of the hierarchy is variable `i` of the net.
pub(crate) struct Flat<'a> {
    pub hierarchy: &'a Hierarchy<'a>,
    pub dialect: Dialect,
    pub net: Net,
    pub origins: Origins,
    pub warnings: Vec<Diagnostic>,
    pub budget: Budget,
    pub symbols: HashMap<&'a str, ConstantId>,
    pub parameters: Vec<Option<Typed>>,
    pub kinds: Vec<Kind>,
    /// The observers of the model, which later expressions may name.
    pub observers: HashMap<String, Typed>,
    /// The variables that may be given a value outside their domain.
    pub unsure: BTreeSet<VariableId>,
    /// The rules that stop a run in a state that the model forbids.
    pub checks: Vec<(Rule, Span)>,
    pub operators: HashMap<&'a str, &'a Operator>,
    /// The calls of operators whose bodies are being read, the innermost last.
    pub calls: Vec<Call<'a>>,
    /// How many expressions enclose the one being read, through those calls.
    pub depth: usize,
    model: &'a Document,
    domains: HashMap<&'a str, (&'a TypeName, Kind)>,
    /// The places that have had their warning: a class gives the same one for each instance.
    warned: HashSet<*const Name>,
}

impl<'a> Flat<'a> {
    pub fn declare(
        model: &'a Document,
        hierarchy: &'a Hierarchy<'a>,
        dialect: Dialect,
        budget: Budget,
    ) -> Result<Flat<'a>, Diagnostic> {
        let mut flat = Flat {
            hierarchy,
            dialect,
            net: Net::new("AltaRica"),
            origins: Origins::default(),
            warnings: Vec::new(),
            budget,
            symbols: HashMap::new(),
            parameters: vec![None; hierarchy.parameters.len()],
            kinds: Vec::new(),
            observers: HashMap::new(),
            unsure: BTreeSet::new(),
            checks: Vec::new(),
            operators: HashMap::new(),
            calls: Vec::new(),
            depth: 0,
            model,
            domains: HashMap::new(),
            warned: HashSet::new(),
        };
        for operator in &model.operators {
            if flat.operators.insert(&operator.name.text, operator).is_some() {
                return Err(declared_twice(&operator.name));
            }
        }
        flat.add_domains()?;
        flat.add_variables()?;
        flat.add_parameters()?;
        flat.start_within_ranges()?;
        flat.set_first_values()?;
        Ok(flat)
    }

    pub fn warn(&mut self, name: &Name, message: Message) {
        const MOST_WARNINGS: usize = 100;
        if self.warnings.len() < MOST_WARNINGS && self.warned.insert(name) {
            self.warnings.push(Diagnostic::warning(message).at(name.span.clone()));
        }
    }

    fn add_domains(&mut self) -> Result<(), Diagnostic> {
        for symbol in &self.model.symbols {
            if !self.symbols.contains_key(&*symbol.text) {
                let hidden = self.hierarchy.lookup(ROOT, &symbol.text).is_some();
                let name = format!("{}{}", if hidden { "symbol:" } else { "" }, symbol.text);
                let value = (self.symbols.len() as i64).into();
                let id = self.net.add_constant(Constant { name, ty: Type::Int, value });
                self.symbols.insert(&symbol.text, id);
            }
        }
        for (name, ty) in &self.model.domains {
            if self.domains.insert(&name.text, (self.definition(ty), self.kind(ty)?)).is_some() {
                return Err(declared_twice(name));
            }
        }
        Ok(())
    }

    /// What the name of a domain stands for.
    fn definition(&self, ty: &'a TypeName) -> &'a TypeName {
        match ty {
            TypeName::Named(name) => self.domains.get(&*name.text).map_or(ty, |domain| domain.0),
            _ => ty,
        }
    }

    pub fn kind(&self, ty: &TypeName) -> Result<Kind, Diagnostic> {
        let name = match ty {
            TypeName::Range(_) => return Ok(Kind::Int),
            TypeName::Symbols(names) => {
                return Ok(Kind::symbols(names.iter().map(|name| self.symbols[&*name.text])));
            }
            TypeName::Named(name) => name,
        };
        let text = &*name.text;
        let built_in = || BUILT_IN_TYPES.into_iter().find(|it| it.0 == text).map(|it| it.1);
        let known = self.domains.get(text).map(|it| it.1.clone()).or_else(built_in);
        known.ok_or_else(|| unknown_type(name, self.model))
    }

    fn add_variables(&mut self) -> Result<(), Diagnostic> {
        for variable in &self.hierarchy.variables {
            let kind = self.kind(variable.ty)?;
            let first = match self.definition(variable.ty) {
                TypeName::Symbols(names) => self.symbols[&*names[0].text].into(),
                _ => kind.ty().zero().into(),
            };
            let id = self.add_variable(
                &variable.path,
                kind.ty(),
                Role::State(first),
                &variable.name.span,
            );
            if let Kind::Symbols(symbols) = &kind {
                self.budget.spend(symbols.len() / 8, &variable.name.span)?;
                self.net[id].symbols = symbols.iter().copied().collect();
            }
            self.kinds.push(kind);
        }
        Ok(())
    }

    pub fn add_variable(&mut self, name: &str, ty: Type, role: Role, span: &Span) -> VariableId {
        let id = self.net.add_variable(Variable::new(name, ty, role));
        self.origins.insert(Site::Variable(id), span.clone());
        id
    }

    fn add_parameters(&mut self) -> Result<(), Diagnostic> {
        let (hierarchy, count) = (self.hierarchy, self.parameters.len());
        let parameters = &hierarchy.parameters;
        let uses = |rank: usize| {
            let (Scoped { scope, term }, mut used) = (parameters[rank].value, Vec::new());
            term.each_path(&mut |path| {
                if hierarchy.lookup(scope, &path[0].text).is_some()
                    && let Ok(Entity::Parameter(other)) = hierarchy.resolve(scope, path)
                {
                    used.push(other);
                }
            });
            used
        };
        let order = dependency_order(count, 0..count, uses).map_err(|cycle| {
            let names = show_cycle(cycle.iter().map(|&rank| &*parameters[rank].path));
            parameters[cycle[0]].value.term.error(say!(
                "the parameters form a cycle: {names}",
                "les paramètres forment un cycle : {names}"
            ))
        })?;
        for rank in order {
            let parameter = &parameters[rank];
            let Typed { expr: value, kind } = match parameter.ty {
                Some(ty) => {
                    let kind = self.kind(ty)?;
                    Typed { expr: self.value_for(parameter.value, &kind)?.expr, kind }
                }
                None => self.typed(parameter.value, None)?,
            };
            let seen = hierarchy.object(ROOT).members.get(&*parameter.path);
            let hidden =
                seen.is_some_and(|it| !matches!(it, Entity::Parameter(own) if *own == rank));
            let name = format!("{}{}", if hidden { "const:" } else { "" }, parameter.path);
            let id = self.net.add_constant(Constant { name, ty: kind.ty(), value });
            self.origins.insert(Site::Constant(id), parameter.name.span.clone());
            self.parameters[rank] = Some(Typed { expr: id.into(), kind });
        }
        Ok(())
    }

    /// The least and the most that a variable of a range may be.
    fn bounds(&mut self, range: &[Term; 2]) -> Result<[Expr; 2], Diagnostic> {
        let mut bound = |term| self.value_for(Scoped { scope: GLOBAL, term }, &Kind::Int);
        Ok([bound(&range[0])?.expr, bound(&range[1])?.expr])
    }

    /// A variable with no first value, whose range excludes 0, takes its lower bound.
    fn start_within_ranges(&mut self) -> Result<(), Diagnostic> {
        let mut ranges = Vec::new();
        for (id, variable) in (0..).map(VariableId).zip(&self.hierarchy.variables) {
            if let (TypeName::Range(range), None) = (self.definition(variable.ty), variable.start) {
                ranges.push((id, self.bounds(range)?));
            }
        }
        // Constants and bounds that have no value are reported with the rest of the net.
        let Ok(mut constants) = self.net.constant_values() else { return Ok(()) };
        let starts = Vec::from_iter(ranges.into_iter().filter_map(|(id, bounds)| {
            let [least, most] = bounds.map(|bound| bound.evaluate(&mut constants).ok());
            (least?.real() > 0.0 || most?.real() < 0.0).then_some((id, least?))
        }));
        for (id, least) in starts {
            self.net[id].role = Role::State(least.into());
        }
        Ok(())
    }

    fn set_first_values(&mut self) -> Result<(), Diagnostic> {
        for (id, variable) in (0..).map(VariableId).zip(&self.hierarchy.variables) {
            let first = match variable.start {
                Some(start) => self.value_of(id, start)?,
                None => self.net[id].role.expr().clone(),
            };
            let is_flow = variable.class == Some(Class::Flow);
            self.net[id].role = if is_flow { Role::Flow(first) } else { Role::State(first) };
        }
        Ok(())
    }

    /// Warns that a variable has no `init` or `reset` value, if that is so.
    pub fn warn_of_default(&mut self, id: VariableId, why: Message) {
        let variable = &self.hierarchy.variables[id.index()];
        let value = match self.net[id].role.expr() {
            _ if variable.start.is_some() => return,
            Expr::Constant(symbol) => self.net[*symbol].name.clone(),
            Expr::Literal(value) => value.to_string(),
            _ => self.net[id].ty.zero().to_string(),
        };
        self.warn(variable.name, why.detailed(&say!("it takes {value}", "sa valeur sera {value}")));
    }

    /// Stops the run in any state where `wrong` holds.
    pub fn forbid(&mut self, variable: VariableId, wrong: Expr, why: &Message, span: &Span) {
        let rule = Rule { name: self.net[variable].name.clone(), body: vec![fail_if(wrong, why)] };
        self.checks.push((rule, span.clone()));
    }

    /// Adds the last step, once all variables are assigned.
    pub fn add_checks(&mut self) -> Result<(), Diagnostic> {
        for (id, variable) in (0..).map(VariableId).zip(&self.hierarchy.variables) {
            let is = |comparison, value| Expr::from(id).compare(comparison, value);
            let outside = match self.definition(variable.ty) {
                TypeName::Range(bounds) => {
                    let [least, most] = self.bounds(bounds)?;
                    Expr::Or(vec![is(Comparison::Less, least), is(Comparison::Greater, most)])
                }
                _ if self.unsure.contains(&id) => {
                    let symbols = &self.net[id].symbols;
                    self.budget.spend(3 * symbols.len(), &variable.name.span)?;
                    Expr::And(
                        symbols.iter().map(|&it| is(Comparison::NotEqual, it.into())).collect(),
                    )
                }
                _ => continue,
            };
            let name = &variable.path;
            let why = say!("`{name}` is outside its domain", "`{name}` sort de son domaine");
            self.forbid(id, outside, &why, &variable.name.span);
        }
        let checks = std::mem::take(&mut self.checks);
        if !checks.is_empty() {
            self.add_step("checks".into(), checks);
        }
        Ok(())
    }

    pub fn add_step(&mut self, name: String, rules: Vec<(Rule, Span)>) {
        let (rules, spans): (_, Vec<_>) = rules.into_iter().unzip();
        for (rank, span) in spans.into_iter().enumerate() {
            self.origins.insert(Site::Rule(self.net.steps.len(), rank), span);
        }
        self.net.steps.push(Step { name, condition: None, rules });
    }
}

pub(crate) fn fail_if(wrong: Expr, why: &Message) -> Statement {
    Statement::If(wrong, vec![Statement::Fail(why.clone())], Vec::new())
}
