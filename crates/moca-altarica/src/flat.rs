//! The net under construction, and its symbols, parameters and variables.

use crate::ast::{Dialect, Model, Name, Term, TypeName};
use crate::budget::Budget;
use crate::hierarchy::{Class, Entity, GLOBAL, Hierarchy, ROOT, Scoped, declared_twice, unknown};
use crate::kind::{Kind, Typed};
use moca_net::{
    Comparison, Constant, ConstantId, Diagnostic, Expr, Message, Net, Origins, Role, Rule, Site,
    Span, Statement, Step, Type, Variable, VariableId, dependency_order, say, show_cycle,
};
use std::collections::{BTreeSet, HashMap, HashSet};

const BUILT_IN_TYPES: [(&str, Kind); 8] = [
    ("Boolean", Kind::Bool),
    ("Integer", Kind::Int),
    ("Real", Kind::Real),
    ("bool", Kind::Bool),
    ("int", Kind::Int),
    ("integer", Kind::Int),
    ("float", Kind::Real),
    ("real", Kind::Real),
];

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
    model: &'a Model,
    domains: HashMap<&'a str, (&'a TypeName, Kind)>,
    /// The places that have had their warning: a class gives the same one for each instance.
    warned: HashSet<*const Name>,
}

impl<'a> Flat<'a> {
    pub fn declare(
        model: &'a Model,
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
            model,
            domains: HashMap::new(),
            warned: HashSet::new(),
        };
        flat.add_domains()?;
        flat.add_variables()?;
        flat.add_parameters()?;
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
        self.domains.get(text).map(|it| it.1.clone()).or_else(built_in).ok_or_else(|| {
            let classes = self.model.definitions.iter().map(|it| &*it.name.text);
            let domains = self.model.domains.iter().map(|it| &*it.0.text);
            let known = Vec::from_iter(
                BUILT_IN_TYPES.map(|it| it.0).into_iter().chain(classes).chain(domains),
            );
            unknown(name, say!("unknown type `{text}`", "type inconnu `{text}`"), &known)
        })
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
                    let mut bound =
                        |term: &Term| self.value_for(Scoped { scope: GLOBAL, term }, &Kind::Int);
                    let (least, most) = (bound(&bounds[0])?.expr, bound(&bounds[1])?.expr);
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

/// The text is part of the net, which has no language, so it holds both.
pub(crate) fn fail_if(wrong: Expr, why: &Message) -> Statement {
    let text = format!("{why} / {}", why.text(moca_net::Language::French));
    Statement::If(wrong, vec![Statement::Fail(text)], Vec::new())
}
