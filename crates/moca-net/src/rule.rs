//! Statements, and the rules that complete the state after each firing.

use crate::{Expr, SystemId, VariableId};

/// An instruction of a sequential assignment or of a rule.
#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// Gives a value to a variable that is not defined by an expression.
    Assign(VariableId, Expr),
    /// A condition, what runs if it holds, and what runs if not.
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// Solves a linear system and assigns its unknowns.
    Solve(SystemId),
    /// Stops the run with this text: the model has met a state that it forbids.
    Fail(crate::Message),
}

/// A rule: statements that run at each pass of a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// A name for messages. It need not be unique.
    pub name: String,
    /// What it does.
    pub body: Vec<Statement>,
}

/// Rules that run in order, again and again, until a whole pass leaves the variables as it found them.
///
/// At the start and after each firing, flow variables take their reset values, then each step runs.
/// A rule may read a defined variable only if no rule of its own step or of a later one assigns what
/// that variable depends on.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// A name for messages.
    pub name: String,
    /// The step is skipped unless this holds when its turn comes.
    pub condition: Option<Expr>,
    /// The rules, in order.
    pub rules: Vec<Rule>,
}

impl Step {
    /// The passes after which a step that still changes something is an error.
    pub fn pass_limit(&self) -> usize {
        200 + self.rules.len()
    }
}

/// Linear equations. Its unknowns are the variables in the terms of the equations whose condition holds.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearSystem {
    /// Its name.
    pub name: String,
    /// The equations.
    pub equations: Vec<Equation>,
}

/// `a1 * x1 + ... + an * xn = constant`.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    /// The equation counts only while this holds.
    pub condition: Option<Expr>,
    /// Coefficients with their unknowns, which are real variables and may repeat.
    pub terms: Vec<(Expr, VariableId)>,
    /// The right-hand side.
    pub constant: Expr,
}
