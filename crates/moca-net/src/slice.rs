//! The part of a net that bears on some observers: their cone of influence.

use crate::{
    Effect, Expr, Firing, HistoryOperator, Net, ObserverId, Role, Site, Statement, Transition,
    TransitionId, Value, VariableId, limits,
};

/// A net without what cannot affect some of its observers, whose values keep their joint law.
///
/// Places, variables, rules and systems keep their ranks: those that are left out never change. A fault in
/// what is left out is no longer met.
#[derive(Clone, Debug)]
pub struct Slice {
    /// The smaller net.
    pub net: Net,
    /// What each of its transitions is in the whole net.
    pub transitions: Vec<TransitionId>,
    /// What each of its observers is in the whole net.
    pub observers: Vec<ObserverId>,
    /// Whether each place, then each variable, is a part of its state.
    pub stored: Vec<bool>,
}

impl Slice {
    /// What a part of the slice is in the whole net.
    pub fn original(&self, site: Site) -> Site {
        match site {
            Site::Transition(id) => Site::Transition(self.transitions[id.index()]),
            Site::Delay(id) => Site::Delay(self.transitions[id.index()]),
            Site::Firing(id) => Site::Firing(self.transitions[id.index()]),
            Site::Observer(id) => Site::Observer(self.observers[id.index()]),
            _ => site,
        }
    }
}

impl Net {
    /// What bears on `observers`, in a valid net.
    pub fn slice(&self, observers: &[ObserverId]) -> Slice {
        limits::on_deep_stack(|| Needs::of(self).slice(observers, false))
    }

    /// The same with every place and every transition.
    pub fn slice_with_all_firings(&self, observers: &[ObserverId]) -> Slice {
        limits::on_deep_stack(|| Needs::of(self).slice(observers, true))
    }

    /// The truth that a condition keeps for ever once it has it, if its form shows one. Nothing bears on it then.
    pub fn final_truth(&self, expr: &Expr) -> Option<bool> {
        match expr {
            Expr::History(HistoryOperator::Once, _) => Some(true),
            Expr::Not(operand) => self.final_truth(operand).map(|truth| !truth),
            Expr::Variable(id) => self.final_truth(self.definition(*id)?),
            Expr::And(terms) | Expr::Or(terms) => {
                let first = self.final_truth(terms.first()?)?;
                terms[1..].iter().all(|it| self.final_truth(it) == Some(first)).then_some(first)
            }
            _ => None,
        }
    }
}

/// What each part of a net needs. The nodes are the constants below, the places, the variables, the
/// transitions, and then the conditions under which statements run.
struct Needs<'a> {
    net: &'a Net,
    of_node: Vec<Vec<usize>>,
}

/// What depends on any firing, whatever it does.
const ANY_FIRING: usize = 0;
/// What depends on which transitions are drawn by weight.
const ANY_WEIGHTED: usize = 1;
const FIRST_PLACE: usize = 2;

impl<'a> Needs<'a> {
    fn variable(&self, id: VariableId) -> usize {
        FIRST_PLACE + self.net.places.len() + id.index()
    }

    fn transition(&self, id: TransitionId) -> usize {
        FIRST_PLACE + self.net.places.len() + self.net.variables.len() + id.index()
    }

    fn of(net: &'a Net) -> Needs<'a> {
        let count = FIRST_PLACE + net.places.len() + net.variables.len() + net.transitions.len();
        let mut needs = Needs { net, of_node: vec![Vec::new(); count] };
        for (id, variable) in net.each_variable() {
            needs.reads(needs.variable(id), [variable.role.expr()]);
        }
        net.each_transition().for_each(|(id, it)| needs.add_transition(needs.transition(id), it));
        for step in &net.steps {
            let node = needs.condition(None, &step.condition);
            for statement in step.rules.iter().flat_map(|rule| &rule.body) {
                needs.add_statement(node, statement);
                // The rules run after each firing, and what they store may differ for having run again.
                net.each_assigned(statement, &mut |id| {
                    let (node, is_stored) =
                        (needs.variable(id), matches!(net[id].role, Role::State(_)));
                    needs.of_node[node].extend(is_stored.then_some(ANY_FIRING));
                });
            }
        }
        needs
    }

    fn add_transition(&mut self, node: usize, transition: &Transition) {
        self.of_node[ANY_FIRING].push(node);
        self.of_node[node].extend(transition.limit.map(|_| ANY_FIRING));
        if transition.weight.is_some() {
            self.of_node[ANY_WEIGHTED].push(node);
            self.of_node[node].push(ANY_WEIGHTED);
        }
        for arc in &transition.inputs {
            let inhibits = match &arc.weight {
                Expr::Negate(it) => matches!(**it, Expr::Literal(Value::Int(1..))),
                weight => matches!(weight, Expr::Literal(Value::Int(..0))),
            };
            self.of_node[node].push(FIRST_PLACE + arc.place.index());
            self.of_node[FIRST_PLACE + arc.place.index()].extend((!inhibits).then_some(node));
        }
        for arc in &transition.outputs {
            self.of_node[FIRST_PLACE + arc.place.index()].push(node);
        }
        let Transition { guards, delay, priority, weight, memory, .. } = transition;
        self.reads(node, guards.iter().chain(&delay.parameters));
        self.reads(node, [priority, weight, memory].into_iter().flatten());
        self.reads(node, transition.firing.parameters());
        for effect in transition.effects() {
            match effect {
                Effect::Parallel(pairs) => {
                    pairs.iter().for_each(|(id, value)| self.assigns(node, *id, value))
                }
                Effect::Sequence(body) => body.iter().for_each(|it| self.add_statement(node, it)),
            }
        }
    }

    fn add_statement(&mut self, within: usize, statement: &Statement) {
        match statement {
            Statement::Assign(id, value) => self.assigns(within, *id, value),
            Statement::If(condition, then, otherwise) => {
                let node = self.condition(Some(within), [condition]);
                then.iter().chain(otherwise).for_each(|it| self.add_statement(node, it));
            }
            Statement::Solve(_) => {
                let (net, node) = (self.net, self.condition(Some(within), []));
                net.each_read(statement, &mut |expr| self.reads(node, [expr]));
                net.each_assigned(statement, &mut |id| {
                    let unknown = self.variable(id);
                    self.of_node[node].push(unknown);
                    self.of_node[unknown].push(node);
                });
            }
            Statement::Fail(_) => {}
        }
    }

    fn assigns(&mut self, within: usize, id: VariableId, value: &Expr) {
        let node = self.variable(id);
        self.of_node[node].push(within);
        self.reads(node, [value]);
    }

    fn condition<'e>(
        &mut self,
        within: Option<usize>,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> usize {
        self.of_node.push(Vec::from_iter(within));
        self.reads(self.of_node.len() - 1, exprs);
        self.of_node.len() - 1
    }

    fn reads<'e>(&mut self, node: usize, exprs: impl IntoIterator<Item = &'e Expr>) {
        for expr in exprs {
            expr.walk(&mut |part| {
                let read = self.read_by(part);
                self.of_node[node].extend(read);
            });
        }
    }

    /// The node that this very term reads, its operands aside.
    fn read_by(&self, term: &Expr) -> Option<usize> {
        match term {
            Expr::Marking(place) => Some(FIRST_PLACE + place.index()),
            Expr::Variable(id) => Some(self.variable(*id)),
            Expr::Random | Expr::Draw(_) => Some(ANY_FIRING),
            _ => term.follows_time().then_some(ANY_FIRING),
        }
    }

    fn slice(mut self, observers: &[ObserverId], all_firings: bool) -> Slice {
        let whole = self.net;
        let root = self.condition(None, observers.iter().map(|&id| &whole[id].value));
        // A plug-in may read and change anything.
        let is_plugged = whole.plug_in_site().is_some();
        let mut pending = vec![root];
        if all_firings {
            pending
                .extend([ANY_FIRING].into_iter().chain((FIRST_PLACE..).take(whole.places.len())));
        }
        let mut kept = vec![is_plugged; self.of_node.len()];
        while let Some(node) = pending.pop() {
            kept[node] = true;
            pending.append(&mut self.of_node[node]);
        }
        let transitions = whole.each_transition().map(|(id, _)| id);
        let transitions: Vec<_> = transitions.filter(|&id| kept[self.transition(id)]).collect();
        let mut net = Net {
            transitions: transitions.iter().map(|&id| whole[id].clone()).collect(),
            observers: observers.iter().map(|&id| whole[id].clone()).collect(),
            ..whole.clone()
        };
        let cut = Cut { needs: &self, kept: &kept };
        if !is_plugged {
            cut.prune(&mut net);
        }
        let variables = (whole.each_variable())
            .map(|(id, it)| cut.keeps(id) && matches!(it.role, Role::State(_)));
        let places = kept[FIRST_PLACE..][..whole.places.len()].iter().copied();
        Slice {
            net,
            transitions,
            observers: observers.into(),
            stored: places.chain(variables).collect(),
        }
    }
}

/// Takes out of a copy of the net what is not kept.
struct Cut<'a> {
    needs: &'a Needs<'a>,
    kept: &'a [bool],
}

impl Cut<'_> {
    fn keeps(&self, id: VariableId) -> bool {
        self.kept[self.needs.variable(id)]
    }

    fn can_read(&self, expr: &Expr) -> bool {
        !expr.contains(&|term| self.needs.read_by(term).is_some_and(|node| !self.kept[node]))
    }

    fn prune(&self, net: &mut Net) {
        net.tables.clear();
        for (id, variable) in (0..).map(VariableId).zip(&mut net.variables) {
            if !self.keeps(id) {
                variable.role = Role::State(variable.ty.zero().into());
            }
        }
        for transition in &mut net.transitions {
            // The arcs stay, since the branches of a firing go by them.
            let outputs = transition.outputs.iter_mut();
            let unread = outputs.filter(|arc| !self.kept[FIRST_PLACE + arc.place.index()]);
            unread.for_each(|arc| arc.weight = 0.into());
            self.effect(&mut transition.effect);
            if let Firing::Outcomes(outcomes) = &mut transition.firing {
                outcomes.iter_mut().for_each(|it| self.effect(&mut it.effect));
            }
        }
        let mut is_solved = vec![false; net.systems.len()];
        for step in &mut net.steps {
            if step.condition.take_if(|it| !self.can_read(it)).is_some() {
                step.rules.iter_mut().for_each(|rule| rule.body.clear());
            }
            step.rules.iter_mut().for_each(|rule| self.statements(&mut rule.body));
        }
        let effects = net.transitions.iter().flat_map(Transition::effects);
        let bodies = effects.filter_map(|effect| match effect {
            Effect::Sequence(body) => Some(body),
            Effect::Parallel(_) => None,
        });
        let rules = net.steps.iter().flat_map(|step| &step.rules).map(|rule| &rule.body);
        for statement in bodies.chain(rules).flatten() {
            statement.walk(&mut |statement| {
                if let Statement::Solve(system) = statement {
                    is_solved[system.index()] = true;
                }
            });
        }
        let unsolved = net.systems.iter_mut().zip(is_solved).filter(|(_, is_solved)| !is_solved);
        unsolved.for_each(|(system, _)| system.equations.clear());
    }

    fn effect(&self, effect: &mut Effect) {
        match effect {
            Effect::Parallel(pairs) => pairs.retain(|(id, _)| self.keeps(*id)),
            Effect::Sequence(body) => self.statements(body),
        }
    }

    fn statements(&self, body: &mut Vec<Statement>) {
        body.retain_mut(|statement| match statement {
            Statement::Assign(id, _) => self.keeps(*id),
            Statement::If(condition, then, otherwise) => {
                self.statements(then);
                self.statements(otherwise);
                !(then.is_empty() && otherwise.is_empty()) && self.can_read(condition)
            }
            Statement::Solve(system) => {
                let equations = self.needs.net[*system].equations.iter();
                equations.flat_map(|it| &it.terms).any(|(_, unknown)| self.keeps(*unknown))
            }
            Statement::Fail(_) => true,
        });
    }
}
