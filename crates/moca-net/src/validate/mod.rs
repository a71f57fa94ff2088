//! The checks that every net passes before it runs, whatever language it came from.

mod footprint;
mod rules;
mod transitions;

use crate::{
    Constants, Expr, Law, LawKind, Message, Net, Problem, Role, Site, Statement, Statistic, Type,
    Value, VariableId, limits, say,
};
use std::collections::HashSet;

/// A wrong net has the same fault many times over; the first ones are enough.
const MOST_PROBLEMS: usize = 100;

impl Net {
    /// The errors and warnings of the net. It may run if there is no error.
    pub fn validate(&self) -> Vec<Problem> {
        let malformed = self.malformed();
        if !malformed.is_empty() {
            return malformed;
        }
        let constants = match self.constant_values() {
            Ok(constants) => constants,
            Err(problem) => return vec![problem],
        };
        let mut checker =
            Checker { net: self, constants, errors: Vec::new(), warnings: Vec::new() };
        checker.declarations();
        checker.draws();
        checker.observers();
        self.each_transition().for_each(|(id, transition)| checker.transition(id, transition));
        checker.rules();
        checker.errors.into_iter().chain(checker.warnings).collect()
    }

    /// The expressions that could not even be evaluated.
    fn malformed(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        self.each_expr(|site, expr| {
            if let Err(message) = well_formed(expr) {
                problems.push(Problem::error(site, message));
            }
        });
        problems.truncate(MOST_PROBLEMS);
        problems
    }
}

fn well_formed(expr: &Expr) -> Result<(), Message> {
    let mut unchecked = vec![(expr, 0)];
    while let Some((expr, depth)) = unchecked.pop() {
        match expr {
            _ if depth > limits::DEPTH => {
                let limit = limits::NESTING;
                return Err(say!(
                    "an expression is nested deeper than the limit of {limit}",
                    "une expression dépasse la limite de {limit} niveaux d'imbrication"
                ));
            }
            Expr::Call(function, arguments) if !function.arity().contains(&arguments.len()) => {
                let (name, count) = (function.name(), arguments.len());
                return Err(say!(
                    "`{name}` does not take {count} argument(s)",
                    "`{name}` ne prend pas {count} argument(s)"
                ));
            }
            Expr::Uncertain(law) | Expr::Draw(law) => law.kind.check_count(law.parameters.len())?,
            _ => {}
        }
        expr.each_operand(|operand| unchecked.push((operand, depth + 1)));
    }
    Ok(())
}

struct Checker<'a> {
    net: &'a Net,
    constants: Constants<'a>,
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
}

impl Checker<'_> {
    fn error(&mut self, site: Site, message: Message) {
        if self.errors.len() < MOST_PROBLEMS {
            self.errors.push(Problem::error(site, message));
        }
    }

    fn warn(&mut self, site: Site, message: Message) {
        if self.warnings.len() < MOST_PROBLEMS {
            self.warnings.push(Problem::warning(site, message));
        }
    }

    /// The value of `result`, or else its error is reported.
    fn report<T>(&mut self, site: Site, result: Result<T, Message>) -> Option<T> {
        result.map_err(|message| self.error(site, message)).ok()
    }

    fn fits(&mut self, site: Site, ty: Type, expr: &Expr) -> bool {
        let fits = ty.accepts(self.net.type_of(expr));
        if !fits {
            self.error(
                site,
                say!(
                    "a real stands where the type is {ty}; `int(...)` rounds it down",
                    "un réel figure là où le type est {ty} ; `int(...)` donne sa partie entière"
                ),
            );
        }
        fits
    }

    /// The value of an expression that must be constant and of type `ty`.
    fn constant(&mut self, site: Site, ty: Type, expr: &Expr) -> Option<Value> {
        let value = match expr.is_constant() {
            true => expr.evaluate_as(ty, &mut self.constants),
            false => Err(crate::Undefined::NotConstant),
        };
        self.fits(site, ty, expr).then(|| self.report(site, value.map_err(|why| why.message())))?
    }

    /// The values of a list, if all its items are constant.
    fn constant_reals<'e>(
        &mut self,
        site: Site,
        list: impl IntoIterator<Item = &'e Expr> + Clone,
    ) -> Option<Vec<f64>> {
        let constant = list.clone().into_iter().all(Expr::is_constant);
        let value = |expr| Some(self.constant(site, Type::Real, expr)?.real());
        constant.then(|| list.into_iter().map(value).collect())?
    }

    fn law(&mut self, site: Site, law: &Law, as_delay: bool) {
        if self.report(site, law.kind.check_count(law.parameters.len())).is_some()
            && let Some(values) = self.constant_reals(site, &law.parameters)
        {
            self.report(site, law.kind.check(&values, as_delay));
        }
    }

    fn assignment(&mut self, site: Site, variable: VariableId, value: &Expr) {
        let name = &self.net[variable].name;
        if self.net.definition(variable).is_some() {
            self.error(
                site,
                say!(
                    "`{name}` is defined by an expression, and cannot be assigned",
                    "`{name}` est définie par une expression, et ne peut pas être affectée"
                ),
            );
        }
        let ty = self.net[variable].ty;
        if !ty.accepts(self.net.type_of(value)) {
            self.error(site, say!(
                "`{name}` is of type {ty} and is assigned a real; `int(...)` rounds it down",
                "`{name}` est de type {ty} et reçoit un réel ; `int(...)` donne sa partie entière"
            ));
        }
    }

    fn statements(&mut self, site: Site, body: &[Statement]) {
        for statement in body {
            statement.walk(&mut |statement| {
                if let Statement::Assign(variable, value) = statement {
                    self.assignment(site, *variable, value);
                }
            });
        }
    }

    fn declarations(&mut self) {
        let net = self.net;
        let mut names = HashSet::new();
        let constants = net.each_constant().map(|(id, it)| (Site::Constant(id), &it.name));
        let variables = net.each_variable().map(|(id, it)| (Site::Variable(id), &it.name));
        for (site, _) in constants.chain(variables).filter(|(_, name)| !names.insert(*name)) {
            self.error(site, say!("this name is declared twice", "ce nom est déclaré deux fois"));
        }
        for (id, constant) in net.each_constant() {
            self.constant(Site::Constant(id), constant.ty, &constant.value);
        }
        for (id, variable) in net.each_variable() {
            match &variable.role {
                Role::Defined(expr) => _ = self.fits(Site::Variable(id), variable.ty, expr),
                role => _ = self.constant(Site::Variable(id), variable.ty, role.expr()),
            }
        }
        if let Err(cycle) = net.definition_order() {
            let names = crate::show_cycle(cycle.iter().map(|&id| &*net[id].name));
            self.error(
                Site::Variable(cycle[0]),
                say!(
                    "its definition is a cycle: {names}",
                    "sa définition forme un cycle : {names}"
                ),
            );
        }
        let mut numbers = HashSet::new();
        for (id, place) in net.each_place() {
            let site = Site::Place(id);
            if !numbers.insert(place.number) {
                self.error(site, say!("two places have its number", "deux places ont son numéro"));
            }
            if self.constant(site, Type::Int, &place.initial).is_some_and(|tokens| tokens.int() < 0)
            {
                self.error(
                    site,
                    say!("its initial marking is negative", "son marquage initial est négatif"),
                );
            }
        }
        if net.joint_firing && !net.places.is_empty() {
            self.error(Site::Place(crate::PlaceId(0)), say!(
                "a net with joint firing has no place: two firings could take the same token",
                "un réseau à tirs conjoints n'a pas de place : deux tirs pourraient prendre le même jeton"
            ));
        }
    }

    /// The laws that stand in expressions.
    fn draws(&mut self) {
        self.net.each_expr(|site, expr| {
            expr.walk(&mut |expr| match expr {
                Expr::Uncertain(_) => _ = self.constant(site, Type::Real, expr),
                Expr::Draw(law) if law.kind.is_deterministic() || law.kind == LawKind::Special => {
                    let name = law.kind.name();
                    self.error(
                        site,
                        say!(
                            "an expression cannot draw from the law `{name}`",
                            "une expression ne peut pas tirer selon la loi `{name}`"
                        ),
                    );
                }
                Expr::Draw(law) => self.law(site, law, false),
                Expr::History(_, operand) if operand.draws() => self.error(site, say!(
                    "a history operator cannot hold a random draw: assign the draw to a variable",
                    "un opérateur d'historique ne peut pas contenir de tirage : affectez le tirage à une variable"
                )),
                _ => {}
            })
        });
    }

    fn observers(&mut self) {
        let net = self.net;
        let duration = net.duration;
        if !(duration > 0.0 && duration < 1e300) {
            return self.error(
                Site::Duration,
                say!(
                    "the duration must be finite and above 0, not {duration}",
                    "la durée doit être finie et supérieure à 0, et non {duration}"
                ),
            );
        }
        let Some(shared) = self.times(Site::Times, net.times.as_ref()) else { return };
        let mut figures = 0;
        for (id, observer) in net.each_observer() {
            let site = Site::Observer(id);
            let own = observer.times.as_ref().and_then(|times| self.times(site, Some(times)));
            let (count, twice) = own.unwrap_or(shared);
            let statistics = net.statistics_of(observer);
            if let Some(time) = twice.filter(|_| statistics.contains(Statistic::IntervalMean)) {
                self.error(site, say!(
                    "type 7 has no mean between {time}- and {time}: keep one of the two times",
                    "le type 7 n'a pas de moyenne entre {time}- et {time} : gardez un seul des deux temps"
                ));
            }
            figures += count * statistics.iter().count().max(1);
            if figures > limits::OBSERVER_FIGURES {
                let limit = limits::OBSERVER_FIGURES;
                return self.error(
                    site,
                    say!(
                        "observers × times × types passes the limit of {limit} figures",
                        "observateurs × temps × types dépasse la limite de {limit} résultats"
                    ),
                );
            }
        }
    }

    /// The number of instants, and a date that is read both before and after its firings.
    fn times(&mut self, site: Site, times: Option<&crate::Times>) -> Option<(usize, Option<f64>)> {
        let Some(times) = times else { return Some((1, None)) };
        let instants = self.report(site, times.instants())?;
        let duration = self.net.horizon();
        if let Some(late) = instants.iter().find(|instant| instant.time > duration) {
            self.error(
                site,
                say!(
                    "the time {late} is past the duration, {duration}",
                    "le temps {late} dépasse la durée, {duration}"
                ),
            );
        }
        let twice = instants.windows(2).find(|pair| pair[0].time == pair[1].time);
        Some((instants.len(), twice.map(|pair| pair[0].time)))
    }
}
