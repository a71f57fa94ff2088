//! What Moca10 has of its own, laws aside: named parameters and Boolean messages.

use super::run::Run;
use crate::reader::grammar::{Pair, Parts, Rule};
use crate::reader::{Read, Reader};
use moca_net::{
    Constant, Diagnostic, Effect, Role, Site, Transition, TransitionId, Type, Variable, VariableId,
    say,
};

impl Reader<'_> {
    pub(super) fn section(&mut self, item: Pair, run: &mut Run) -> Read<()> {
        match item.as_rule() {
            Rule::parameters => self.parameters(Parts::of(item)),
            Rule::old_table => self.table(item),
            Rule::old_transition => self.transition(item, Self::old_clause),
            Rule::old_initial_state => self.initial_state(Parts::of(item)),
            Rule::old_observer => self.observer(item),
            Rule::old_option => match Parts::of(item).required() {
                option if option.as_rule() == Rule::run_setting => run.setting(self, option),
                option => self.option(option),
            },
            _ => self.item(item),
        }
    }

    fn parameters(&mut self, mut parts: Parts) -> Read<()> {
        while let Some(label) = parts.next() {
            let (name, value) = (self.new_name(&label)?, self.expr(parts.required())?);
            self.declare_constant(Constant { name, ty: self.net.type_of(&value), value }, &label);
        }
        Ok(())
    }

    /// A message is declared by a transition that receives or sends it, or by its initial value.
    pub(super) fn declare_messages(&mut self, item: Pair) -> Read<()> {
        let holders: Vec<_> = match item.as_rule() {
            Rule::old_initial_state => vec![item],
            _ => item.into_inner().flatten().filter(|it| it.as_rule() == Rule::message).collect(),
        };
        for label in holders.into_iter().flat_map(Parts::of) {
            if label.as_rule() == Rule::label && !self.is_declared(&self.name(&label)) {
                let name = self.new_name(&label)?;
                self.declare_variable(
                    Variable::new(name, Type::Bool, Role::State(false.into())),
                    &label,
                );
            }
        }
        Ok(())
    }

    /// With no declarations, a message that nothing sets is most likely a slip of typing.
    pub(super) fn warn_of_silent_messages(&mut self) {
        let net = &self.net;
        let silent = net.each_variable().filter(|(id, _)| !self.assigned.contains(id));
        for (id, Variable { name, .. }) in silent.take(super::MOST_ERRORS) {
            let warning = Diagnostic::warning(say!(
                "the message `{name}` is never sent: it is always false",
                "le message `{name}` n'est jamais émis : il est toujours faux"
            ));
            let others = net.variables.iter().map(|variable| variable.name.as_str());
            self.diagnostics
                .push(warning.at(self.origins.of(Site::Variable(id))).suggest(name, others));
        }
    }

    fn old_clause(
        &mut self,
        clause: Pair,
        id: TransitionId,
        transition: &mut Transition,
    ) -> Read<()> {
        match clause.as_rule() {
            Rule::received => {
                for message in Parts::of(clause) {
                    let (variable, holds) = self.message(message)?;
                    let guard = moca_net::Expr::from(variable);
                    transition.guards.push(if holds { guard } else { !guard });
                }
            }
            Rule::sent => {
                let mut assignments = Vec::new();
                for message in Parts::of(clause) {
                    let (variable, holds) = self.message(message)?;
                    self.assigned.insert(variable);
                    assignments.push((variable, holds.into()));
                }
                transition.effect = Effect::Parallel(assignments);
            }
            Rule::old_delay => {
                self.origins.insert(Site::Delay(id), self.span(&clause));
                self.origins.insert(Site::Firing(id), self.span(&clause));
                (transition.delay, transition.firing) = self.old_law(clause)?;
            }
            _ => self.clause(clause, id, transition)?,
        }
        Ok(())
    }

    /// The variable of `m` or `!m`, and whether it is `m`.
    fn message(&self, message: Pair) -> Read<(VariableId, bool)> {
        let mut parts = Parts::of(message);
        let holds = parts.optional(Rule::not).is_none();
        Ok((self.variable_named(&parts.required())?, holds))
    }
}
