//! Options, constants, variables and the initial state.

use super::grammar::{Pair, Parts, Rule};
use super::{Read, Reader, Setting, Symbol};
use crate::spelling::RESERVED;
use moca_net::{Constant, ConstantId, Expr, Role, Site, Type, Variable, VariableId, limits, say};

impl Reader<'_> {
    /// Adds one item of a net, which the grammar has accepted.
    pub fn item(&mut self, item: Pair) -> Read<()> {
        self.branches = 0;
        match item.as_rule() {
            Rule::transition => self.transition(item, Self::clause),
            Rule::initial_state => self.initial_state(Parts::of(item)),
            Rule::place_names | Rule::old_place_names => self.place_names(Parts::of(item)),
            Rule::observer => self.observer(item),
            Rule::option => self.option(Parts::of(item).required()),
            Rule::statistics => {
                self.set(Setting::Option(Rule::statistics), &item);
                self.net.to_mut().statistics = self.statistics(item)?;
                Ok(())
            }
            Rule::table => self.table(item),
            Rule::step => self.step(item),
            Rule::named_rule => self.rule(item),
            Rule::system => self.system(item),
            Rule::equation => self.equation(item),
            Rule::constant => self.constant(Parts::of(item)),
            Rule::variable => self.variable(Parts::of(item)),
            _ => self.definition(Parts::of(item)),
        }
    }

    pub fn option(&mut self, option: Pair) -> Read<()> {
        let (kind, span) = (option.as_rule(), self.span(&option));
        self.set(Setting::Option(kind), &option);
        let value = Parts::of(option).required();
        match kind {
            Rule::title => self.net.to_mut().title = self.name(&value).into(),
            Rule::duration => {
                self.net.to_mut().duration = self.real(&value)?;
                self.origins.insert(Site::Duration, span);
            }
            Rule::option_times => {
                self.net.to_mut().times = Some(self.times(&value)?);
                self.origins.insert(Site::Times, span);
            }
            Rule::censored => self.net.to_mut().censored_histograms = is_true(&value),
            Rule::observers_only => self.net.to_mut().observers_only = is_true(&value),
            _ => self.net.to_mut().joint_firing = is_true(&value),
        }
        Ok(())
    }

    /// The name that `label` gives to a constant or a variable.
    pub fn new_name(&self, label: &Pair) -> Read<String> {
        let (written, name, limit) = (self.text(label), self.name(label), limits::HYPHENS);
        let refusal = if self.is_declared(&name) {
            say!("`{name}` is declared twice", "`{name}` est déclaré deux fois")
        } else if RESERVED.contains(&written) {
            say!(
                "`{name}` is a reserved word: choose another name, or write it between backquotes",
                "`{name}` est un mot réservé : choisissez un autre nom, ou écrivez-le entre accents graves"
            )
        } else if written == name && name.matches('-').count() > limit {
            say!(
                "a name with more than {limit} hyphens is written between backquotes",
                "un nom de plus de {limit} tirets s'écrit entre accents graves"
            )
        } else {
            return Ok(name.into());
        };
        Err(self.error(label, refusal))
    }

    fn constant(&mut self, mut parts: Parts) -> Read<()> {
        let (ty, label) = (type_named(&parts.required()), parts.required());
        let name = self.new_name(&label)?;
        let value = self.constant_expr(parts.required());
        // It is declared even if its value is wrong, so that its uses give no further error.
        let constant =
            self.declare_constant(Constant { name, ty, value: ty.zero().into() }, &label);
        self.net.to_mut()[constant].value = value?;
        Ok(())
    }

    pub fn declare_constant(&mut self, constant: Constant, place: &Pair) -> ConstantId {
        let name = constant.name.clone();
        let id = self.net.to_mut().add_constant(constant);
        self.symbols.insert(name, Symbol::Constant(id));
        self.origins.insert(Site::Constant(id), self.span(place));
        id
    }

    pub fn declare_variable(&mut self, variable: Variable, place: &Pair) -> VariableId {
        let name = variable.name.clone();
        let id = self.net.to_mut().add_variable(variable);
        self.symbols.insert(name, Symbol::Variable(id));
        self.origins.insert(Site::Variable(id), self.span(place));
        id
    }

    fn variable(&mut self, mut parts: Parts) -> Read<()> {
        let is_flow = parts.optional(Rule::flow).is_some();
        let (ty, label) = (type_named(&parts.required()), parts.required());
        let name = self.new_name(&label)?;
        let role = if is_flow { Role::Flow } else { Role::State }(ty.zero().into());
        let variable = self.declare_variable(Variable::new(name, ty, role), &label);
        for symbol in parts.optional(Rule::symbols).into_iter().flat_map(Parts::of) {
            let Symbol::Constant(constant) = self.symbol(&symbol)? else {
                return Err(self.error(
                    &symbol,
                    say!(
                        "the values of an enumeration are named by constants",
                        "les valeurs d'une énumération sont nommées par des constantes"
                    ),
                ));
            };
            self.net.to_mut()[variable].symbols.push(constant);
        }
        if let Some(value) = parts.next() {
            self.net.to_mut()[variable].role = match is_flow {
                true => Role::Flow(self.constant_expr(value)?),
                false => Role::Defined(self.expr(value)?),
            };
        }
        Ok(())
    }

    /// `name = expression;`, for a variable declared earlier.
    fn definition(&mut self, mut parts: Parts) -> Read<()> {
        let target = parts.required();
        let variable = self.variable_named(&target)?;
        let initialised = self.settings.contains(&Setting::InitialValue(variable));
        let value = self.expr(parts.required())?;
        let name = &self.net[variable].name;
        if !matches!(self.net[variable].role, Role::State(_)) {
            let twice = say!("`{name}` is defined twice", "`{name}` est définie deux fois");
            return Err(self.error(&target, twice));
        }
        if initialised && value.as_constant().is_none() {
            return Err(self.not_initialisable(variable, &target));
        }
        if initialised {
            self.set(Setting::InitialValue(variable), &target);
        }
        self.net.to_mut()[variable].role = Role::Defined(value);
        self.origins.insert(Site::Variable(variable), self.span(&target));
        Ok(())
    }

    pub fn initial_state(&mut self, mut parts: Parts) -> Read<()> {
        while let Some(target) = parts.next() {
            if target.as_rule() == Rule::marking {
                let place = self.place(&Parts::of(target.clone()).required())?;
                self.net.to_mut()[place].initial = self.constant_expr(parts.required())?;
                self.set(Setting::Marking(place), &target);
                self.origins.insert(Site::Place(place), self.span(&target));
                continue;
            }
            let variable = self.variable_named(&target)?;
            let role = &self.net[variable].role;
            if matches!(role, Role::Flow(_)) || role.expr().as_constant().is_none() {
                return Err(self.not_initialisable(variable, &target));
            }
            self.net.to_mut()[variable].role = Role::State(self.constant_expr(parts.required())?);
            self.assigned.insert(variable);
            self.set(Setting::InitialValue(variable), &target);
            self.origins.insert(Site::Variable(variable), self.span(&target));
        }
        Ok(())
    }

    fn not_initialisable(&self, variable: VariableId, place: &Pair) -> moca_net::Diagnostic {
        let name = &self.net[variable].name;
        self.error(place, say!(
            "`{name}` is defined by an expression, and cannot be given an initial value",
            "`{name}` est définie par une expression, et ne peut pas recevoir de valeur initiale"
        ))
    }

    /// An expression that may use no variable, marking, time or chance.
    pub fn constant_expr(&mut self, pair: Pair) -> Read<Expr> {
        let mut expr = self.expr(pair.clone())?;
        if expr.make_constant() {
            return Ok(expr);
        }
        let mut error = self.error(&pair, moca_net::Undefined::NotConstant.message());
        let mut first = None;
        expr.each_variable(|variable| _ = first.get_or_insert(variable));
        if let Some(name) = first.map(|variable| &self.net[variable].name) {
            error = error.note(say!(
                "`{name}` is a variable; a constant is declared with `const`",
                "`{name}` est une variable ; une constante se déclare avec `const`"
            ));
        }
        if expr.contains(&|part| matches!(part, Expr::External(function, _) if function.volatile)) {
            error = error.note(say!(
                "an external function whose signature ends with `#` changes during a run: it may define a variable, not a constant",
                "une fonction externe dont la signature finit par `#` varie en simulation : elle peut définir une variable, pas une constante"
            ));
        }
        Err(error)
    }
}

fn type_named(word: &Pair) -> Type {
    match word.as_str() {
        "int" | "entier" => Type::Int,
        "float" | "reel" | "réel" => Type::Real,
        _ => Type::Bool,
    }
}

/// The value of a `boolean`, or of an `integer` that stands for one.
pub fn is_true(word: &Pair) -> bool {
    !matches!(word.as_str().trim_start_matches('0'), "" | "faux" | "false")
}
