//! The checks on rules and linear systems.

use super::Checker;
use crate::{Expr, Net, Role, Site, Type, VariableId, say};

impl Net {
    /// For each variable, how many steps must have run before it has its final value: those up to the
    /// last that assigns it, or, for a defined one, what it depends on. `order` is [`Net::definition_order`].
    pub fn steps_to_settle(&self, order: &[VariableId]) -> Vec<usize> {
        let mut needed = vec![0; self.variables.len()];
        for (count, step) in (1..).zip(&self.steps) {
            for statement in step.rules.iter().flat_map(|rule| &rule.body) {
                self.each_assigned(statement, &mut |variable| needed[variable.index()] = count);
            }
        }
        for &defined in order {
            let mut most = 0;
            self[defined].role.expr().each_variable(|read| most = most.max(needed[read.index()]));
            needed[defined.index()] = most;
        }
        needed
    }
}

impl Checker<'_> {
    pub(super) fn rules(&mut self) {
        let net = self.net;
        let needed = net.steps_to_settle(&net.definition_order().unwrap_or_default());
        for (rank, step) in net.steps.iter().enumerate() {
            step.condition.iter().for_each(|it| self.settled(Site::Step(rank), it, rank, &needed));
            for (rule, it) in step.rules.iter().enumerate() {
                let site = Site::Rule(rank, rule);
                self.statements(site, &it.body);
                for statement in &it.body {
                    net.each_read(statement, &mut |expr| self.settled(site, expr, rank, &needed));
                }
            }
        }
        for (id, system) in net.each_system() {
            for (_, unknown) in system.equations.iter().flat_map(|equation| &equation.terms) {
                let unknown = &net[*unknown];
                if unknown.ty != Type::Real || matches!(unknown.role, Role::Defined(_)) {
                    let name = &unknown.name;
                    self.error(Site::System(id), say!(
                        "the unknown `{name}` must be a real variable that can be assigned",
                        "l'inconnue `{name}` doit être une variable réelle qui peut être affectée"
                    ));
                }
            }
        }
    }

    /// Checks that the defined variables of `expr` are settled once `steps_done` steps have run.
    fn settled(&mut self, site: Site, expr: &Expr, steps_done: usize, needed: &[usize]) {
        expr.each_variable(|variable| {
            if self.net.definition(variable).is_some() && needed[variable.index()] > steps_done {
                let name = &self.net[variable].name;
                let step = &self.net.steps[needed[variable.index()] - 1].name;
                self.error(site, say!(
                    "it reads the defined variable `{name}`, which is not settled until step `{step}` has run",
                    "elle lit la variable définie `{name}`, qui n'est établie qu'après l'étape `{step}`"
                ));
            }
        });
    }
}
