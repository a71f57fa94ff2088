//! Prints what a net does: transitions, statements, rules and linear systems.

use super::Printer;
use crate::spelling::{Precedence, print_name, quote};
use moca_net::{
    Arc, Effect, Equation, EventKind, Expr, Firing, Language, Outcome, Statement, Transition,
};
use rustc_hash::FxHashSet;

impl Printer<'_> {
    pub fn transitions(&mut self) {
        self.net.transitions.iter().for_each(|transition| self.transition(transition));
    }

    fn transition(&mut self, transition: &Transition) {
        self.line(format_args!("TR: {}{}", print_name(&transition.name), mark(transition.kind)));
        self.clause("AM", &transition.inputs, Self::arc);
        self.clause("AV", &transition.outputs, Self::arc);
        self.clause("??", &transition.guards, Self::expr);
        self.effect(&transition.effect);
        let redraw = if transition.redraw { "redraw " } else { "" };
        self.keyword(format_args!("LOI {redraw}{}", transition.delay.kind.name()));
        self.parameters(&transition.delay.parameters);
        self.firing(&transition.firing);
        self.clause("PRIO", transition.priority.as_slice(), Self::expr);
        self.flag("EQP", &transition.weight, 1.0.into());
        self.flag("MEM", &transition.memory, true.into());
        self.clause("LIMIT", transition.limit.as_slice(), |this, limit| this.put(limit));
        if transition.histogram {
            self.keyword("HST");
        }
        self.put(';');
    }

    fn arc(&mut self, arc: &Arc) {
        self.put(format_args!("{} ", self.net[arc.place].number));
        self.expr(&arc.weight);
    }

    /// A keyword whose expression may be left out.
    fn flag(&mut self, keyword: &str, value: &Option<Expr>, default: Expr) {
        match value {
            Some(value) if self.is_written_as(value, &default) => self.keyword(keyword),
            _ => self.clause(keyword, value.as_slice(), Self::expr),
        }
    }

    /// A list that follows a word, and may be empty.
    pub fn parameters(&mut self, parameters: &[Expr]) {
        self.put(if parameters.is_empty() { "" } else { " " });
        self.list(parameters, Self::expr);
    }

    fn firing(&mut self, firing: &Firing) {
        match firing {
            Firing::Default => {}
            Firing::OnDemand(probabilities) => {
                self.keyword("TIR sol");
                self.parameters(probabilities);
            }
            Firing::OnDemandByPlace(pairs) => {
                self.keyword("TIR sol2");
                let pairs = pairs.iter().flat_map(|(odds, place)| [odds.clone(), (*place).into()]);
                self.parameters(&pairs.collect::<Vec<_>>());
            }
            Firing::Special(parameters) => self.clause("TIR spec", parameters, Self::expr),
            Firing::Outcomes(outcomes) => {
                self.keyword("TIR choice {");
                self.indented(|this| outcomes.iter().for_each(|outcome| this.outcome(outcome)));
                self.line('}');
            }
        }
    }

    fn outcome(&mut self, outcome: &Outcome) {
        self.line(format_args!("{}{}:", print_name(&outcome.name), mark(outcome.kind)));
        self.parameters(outcome.probability.as_slice());
        self.effect(&outcome.effect);
        self.put(';');
    }

    fn effect(&mut self, effect: &Effect) {
        match effect {
            Effect::Parallel(pairs) => self.clause("!!", pairs, |this, (variable, value)| {
                this.binding(&this.net[*variable].name, value);
            }),
            Effect::Sequence(body) => self.sequence(body),
        }
    }

    fn sequence(&mut self, body: &[Statement]) {
        self.put(" !");
        self.block(body);
        self.put('!');
    }

    /// A block, which stays on its line if it is one simple statement.
    fn block(&mut self, body: &[Statement]) {
        self.put('{');
        match body {
            [] => self.put(" }"),
            [simple] if !matches!(simple, Statement::If(..)) => {
                self.space();
                self.statement(simple);
                self.put(" }");
            }
            _ => {
                self.indented(|this| {
                    for statement in body {
                        this.line("");
                        this.statement(statement);
                    }
                });
                self.line('}');
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign(variable, value) => self.binding(&self.net[*variable].name, value),
            Statement::Solve(system) => {
                let name = print_name(&self.system_names[system.index()]).into_owned();
                self.put(format_args!("solve {name}"));
            }
            Statement::Fail(text) => {
                let [english, french] =
                    [Language::English, Language::French].map(|it| text.text(it));
                self.put(format_args!("fail {}", quote(english, '"')));
                if french != english {
                    self.put(format_args!(", {}", quote(french, '"')));
                }
            }
            Statement::If(condition, then, otherwise) => {
                self.put("if (");
                self.expr(condition);
                self.put(") ");
                self.block(then);
                if !otherwise.is_empty() {
                    self.line("else ");
                    match otherwise.as_slice() {
                        [branch @ Statement::If(..)] => self.statement(branch),
                        _ => self.block(otherwise),
                    }
                }
                return;
            }
        }
        self.put(';');
    }

    pub fn steps(&mut self) {
        for step in &self.net.steps {
            self.line(format_args!("STEP: {}", print_name(&step.name)));
            self.clause("??", step.condition.as_slice(), Self::expr);
            self.put(';');
            for rule in &step.rules {
                self.line(format_args!("RULE: {}", print_name(&rule.name)));
                self.sequence(&rule.body);
                self.put(';');
            }
            self.wants_gap = true;
        }
    }

    pub fn systems(&mut self) {
        let mut taken = FxHashSet::default();
        for (rank, system) in (1..).zip(&self.net.systems) {
            let mut name = system.name.clone();
            while !taken.insert(name.clone()) {
                name = format!("{name}.{rank}");
            }
            self.line(format_args!("SYSTEM: {};", print_name(&name)));
            self.system_names.push(name);
            system.equations.iter().for_each(|equation| self.equation(equation));
        }
    }

    fn equation(&mut self, equation: &Equation) {
        self.line(if equation.terms.is_empty() { "EQUATION: 0" } else { "EQUATION: " });
        for (rank, (coefficient, unknown)) in equation.terms.iter().enumerate() {
            if rank > 0 {
                self.keyword("+ ");
            }
            self.operand(coefficient, Precedence::Product);
            self.put(format_args!(" * {}", print_name(&self.net[*unknown].name)));
        }
        self.put(" = ");
        self.expr(&equation.constant);
        self.clause("??", equation.condition.as_slice(), Self::expr);
        self.put(';');
    }
}

fn mark(kind: Option<EventKind>) -> &'static str {
    match kind {
        None => "",
        Some(EventKind::Failure) => " [failure]",
        Some(EventKind::Repair) => " [repair]",
    }
}
