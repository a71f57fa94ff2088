//! Statements, steps of rules and linear systems.

use super::grammar::{Pair, Parts, Rule};
use super::{Read, Reader};
use moca_net::{Arithmetic, Equation, Expr, LinearSystem, Site, Statement, Step, VariableId, say};

impl Reader<'_> {
    pub fn assignment(&mut self, assignment: Pair) -> Read<(VariableId, Expr)> {
        let mut parts = Parts::of(assignment);
        let variable = self.variable_named(&parts.required())?;
        self.assigned.insert(variable);
        Ok((variable, self.expr(parts.required())?))
    }

    pub fn statements<'t>(
        &mut self,
        parts: impl IntoIterator<Item = Pair<'t>>,
    ) -> Read<Vec<Statement>> {
        let mut body = Vec::new();
        parts.into_iter().try_for_each(|statement| self.statement(statement, &mut body))?;
        body.shrink_to_fit();
        Ok(body)
    }

    fn statement(&mut self, statement: Pair, body: &mut Vec<Statement>) -> Read<()> {
        let mut parts = Parts::of(statement.clone());
        let statement = match statement.as_rule() {
            Rule::block => return parts.try_for_each(|inner| self.statement(inner, body)),
            Rule::branch => self.branch(parts)?,
            Rule::solve => self.solve(&parts.required())?,
            Rule::fail => {
                let english = String::from(self.name(&parts.required()));
                let french = parts.next().map_or(english.clone(), |it| self.name(&it).into());
                Statement::Fail(moca_net::Message::new(english, french))
            }
            _ => {
                let (variable, value) = self.assignment(statement)?;
                Statement::Assign(variable, value)
            }
        };
        body.push(statement);
        Ok(())
    }

    fn branch(&mut self, mut parts: Parts) -> Read<Statement> {
        // The parentheses of the condition are one more level.
        self.branches += 2;
        let condition = self.expr(parts.required())?;
        self.branches -= 1;
        let has_body = parts.peek().is_some_and(|next| next.as_rule() != Rule::otherwise);
        let then = self.statements(has_body.then(|| parts.required()))?;
        let otherwise = self.statements(parts.flat_map(Parts::of))?;
        self.branches -= 1;
        Ok(Statement::If(condition, then, otherwise))
    }

    fn solve(&self, label: &Pair) -> Read<Statement> {
        let name = self.name(label);
        self.systems.get(&*name).copied().map(Statement::Solve).ok_or_else(|| {
            self.error(label, say!("unknown system `{name}`", "système inconnu `{name}`"))
                .suggest(&name, self.systems.keys().map(String::as_str))
        })
    }

    pub fn step(&mut self, item: Pair) -> Read<()> {
        let (mut parts, rank) = (Parts::of(item), self.net.steps.len());
        let label = parts.required();
        let step = Step { name: self.name(&label).into(), condition: None, rules: Vec::new() };
        self.origins.insert(Site::Step(rank), self.span(&label));
        self.net.to_mut().steps.push(step);
        self.net.to_mut().steps[rank].condition =
            parts.next().map(|it| self.expr(it)).transpose()?;
        Ok(())
    }

    pub fn rule(&mut self, item: Pair) -> Read<()> {
        let mut parts = Parts::of(item);
        let label = parts.required();
        let step = self.net.steps.len().checked_sub(1).ok_or_else(|| {
            self.error(
                &label,
                say!(
                    "a rule belongs to the `STEP:` before it, and there is none",
                    "une règle appartient au `STEP:` qui la précède, et il n'y en a pas"
                ),
            )
        })?;
        let (name, body) =
            (self.name(&label).into(), self.statements(Parts::of(parts.required()))?);
        self.origins.insert(Site::Rule(step, self.net.steps[step].rules.len()), self.span(&label));
        self.net.to_mut().steps[step].rules.push(moca_net::Rule { name, body });
        Ok(())
    }

    pub fn system(&mut self, item: Pair) -> Read<()> {
        let label = Parts::of(item).required();
        let name = self.name(&label).into_owned();
        let system = LinearSystem { name: name.clone(), equations: Vec::new() };
        let system = self.net.to_mut().add_system(system);
        self.origins.insert(Site::System(system), self.span(&label));
        match self.systems.insert(name.clone(), system) {
            Some(_) => Err(self.error(
                &label,
                say!("`{name}` is declared twice", "`{name}` est déclaré deux fois"),
            )),
            None => Ok(()),
        }
    }

    pub fn equation(&mut self, item: Pair) -> Read<()> {
        let mut parts = Parts::of(item);
        let left = parts.required();
        let system = self.net.systems.len().checked_sub(1).ok_or_else(|| {
            self.error(
                &left,
                say!(
                    "an equation belongs to the `SYSTEM:` before it, and there is none",
                    "une équation appartient au `SYSTEM:` qui la précède, et il n'y en a pas"
                ),
            )
        })?;
        let terms = linear_terms(self.expr(left.clone())?).ok_or_else(|| {
            self.error(&left, say!(
                "the left side of an equation is a sum of terms `coefficient * unknown`",
                "le membre de gauche d'une équation est une somme de termes `coefficient * inconnue`"
            ))
        })?;
        self.assigned.extend(terms.iter().map(|(_, unknown)| unknown));
        let constant = self.expr(parts.required())?;
        let condition = parts.next().map(|it| self.expr(it)).transpose()?;
        self.net.to_mut().systems[system].equations.push(Equation { condition, terms, constant });
        Ok(())
    }
}

/// The coefficients and unknowns of `a * x + y - b * z`, or none for `0`.
fn linear_terms(sum: Expr) -> Option<Vec<(Expr, VariableId)>> {
    use Arithmetic::{Add, Subtract};
    match sum {
        Expr::Literal(value) if !value.is_true() => Some(Vec::new()),
        Expr::Chain(first, rest) if matches!(rest[0].0, Add | Subtract) => {
            let signed = |(sign, term)| match sign {
                Add => linear_term(term),
                _ => linear_term(Expr::Negate(Box::new(term))),
            };
            [(Add, *first)].into_iter().chain(rest).map(signed).collect()
        }
        term => Some(vec![linear_term(term)?]),
    }
}

fn linear_term(term: Expr) -> Option<(Expr, VariableId)> {
    match term {
        Expr::Variable(unknown) => Some((1.into(), unknown)),
        Expr::Negate(term) => {
            linear_term(*term).map(|(factor, unknown)| (Expr::Negate(factor.into()), unknown))
        }
        Expr::Chain(first, mut rest) => match rest.pop()? {
            (Arithmetic::Multiply, Expr::Variable(unknown)) if rest.is_empty() => {
                Some((*first, unknown))
            }
            (Arithmetic::Multiply, Expr::Variable(unknown)) => {
                Some((Expr::Chain(first, rest), unknown))
            }
            _ => None,
        },
        _ => None,
    }
}
