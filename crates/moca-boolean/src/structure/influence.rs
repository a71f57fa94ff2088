//! What each place, variable and transition of a net depends on.

use moca_net::{
    Comparison, Constants, Effect, Expr, Firing, LawKind, Net, PlaceId, Role, Statement,
    Transition, TransitionId, Type, Value, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// A place, a variable or a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Place(PlaceId),
    Variable(VariableId),
    Transition(TransitionId),
}

/// A step and one of its rules, by their ranks.
pub type RuleId = (usize, usize);

#[derive(Default)]
struct Links {
    reads: Vec<Item>,
    rules: Vec<RuleId>,
    is_fired: bool,
}

/// The dependences of a net.
pub struct Influence<'a> {
    pub net: &'a Net,
    pub constants: Constants<'a>,
    links: FxHashMap<Item, Links>,
    /// The variables that are drawn once, at time 0, each on its own: by which transition, with which probability.
    pub draws: FxHashMap<VariableId, (TransitionId, f64)>,
    /// The rules that may stop a run, and what decides whether they do.
    pub checks: (Vec<RuleId>, Vec<Item>),
    /// What may differ from one history or one time to another.
    changing: FxHashSet<Item>,
}

/// Adds to `items` those that `expr` names.
pub fn read_by(expr: &Expr, items: &mut Vec<Item>) {
    expr.walk(&mut |part| match part {
        Expr::Marking(place) => items.push(Item::Place(*place)),
        Expr::Variable(variable) => items.push(Item::Variable(*variable)),
        _ => {}
    });
}

/// The terms whose conjunction `guards` are.
pub fn conjuncts(guards: &[Expr]) -> Vec<&Expr> {
    let terms = guards.iter().map(|guard| match guard {
        Expr::And(terms) => conjuncts(terms),
        _ => vec![guard],
    });
    terms.flatten().collect()
}

impl<'a> Influence<'a> {
    pub fn of(net: &'a Net, constants: Constants<'a>) -> Influence<'a> {
        let (links, draws, checks, changing) = Default::default();
        let mut it = Influence { net, constants, links, draws, checks, changing };
        for (id, variable) in net.each_variable() {
            if let Role::Defined(expr) = &variable.role {
                read_by(expr, &mut it.links(Item::Variable(id)).reads);
            }
        }
        for (step_rank, step) in net.steps.iter().enumerate() {
            let mut path = Vec::new();
            step.condition.iter().for_each(|it| read_by(it, &mut path));
            for (rank, rule) in step.rules.iter().enumerate() {
                it.each_action(&rule.body, &mut path, &mut |it, target, reads| {
                    let (rules, all) = match target {
                        Some(variable) => {
                            let links = it.links(Item::Variable(variable));
                            (&mut links.rules, &mut links.reads)
                        }
                        None => (&mut it.checks.0, &mut it.checks.1),
                    };
                    rules.push((step_rank, rank));
                    all.extend(reads);
                });
            }
        }
        let mut writers = vec![0; net.variables.len()];
        net.each_assignment(&mut |variable, _| writers[variable.index()] += 1);
        for (id, transition) in net.each_transition() {
            match it.as_draws(transition, &writers) {
                Some((flag, draws)) => {
                    it.draws.extend(draws.into_iter().map(|(variable, p)| (variable, (id, p))));
                    // Whatever else reads the flag depends on the transition as a whole.
                    it.link_assignment(id, flag, &[]);
                    it.links(Item::Transition(id)).reads.push(Item::Variable(flag));
                }
                None => it.link_transition(id, transition),
            }
        }
        it.changing = it.find_changing();
        it
    }

    fn links(&mut self, item: Item) -> &mut Links {
        self.links.entry(item).or_default()
    }

    pub fn constant(&self, expr: &Expr) -> Option<Value> {
        expr.is_constant().then(|| expr.evaluate(&mut &self.constants).ok()).flatten()
    }

    /// The value of a place or of a stored variable before anything fires.
    pub fn initial(&self, item: Item) -> Value {
        let (expr, ty) = match item {
            Item::Place(place) => (&self.net[place].initial, Type::Int),
            Item::Variable(variable) => (self.net[variable].role.expr(), self.net[variable].ty),
            Item::Transition(_) => return Type::Bool.zero(),
        };
        self.constant(expr).map_or(ty.zero(), |it| it.to(ty))
    }

    /// Shows `visit` each assignment, and each `fail` with no variable, with all that bears on it.
    fn each_action(
        &mut self,
        body: &[Statement],
        path: &mut Vec<Item>,
        visit: &mut impl FnMut(&mut Self, Option<VariableId>, &[Item]),
    ) {
        let (net, outer) = (self.net, path.len());
        for statement in body {
            match statement {
                Statement::If(condition, then, otherwise) => {
                    read_by(condition, path);
                    self.each_action(then, path, visit);
                    self.each_action(otherwise, path, visit);
                }
                Statement::Fail(_) => visit(self, None, path),
                _ => {
                    net.each_read(statement, &mut |expr| read_by(expr, path));
                    net.each_assigned(statement, &mut |variable| visit(self, Some(variable), path));
                }
            }
            path.truncate(outer);
        }
    }

    fn link_assignment(&mut self, id: TransitionId, variable: VariableId, reads: &[Item]) {
        let links = self.links(Item::Variable(variable));
        links.is_fired = true;
        links.reads.extend(reads.iter().chain([&Item::Transition(id)]));
    }

    fn link_transition(&mut self, id: TransitionId, transition: &Transition) {
        let (mut reads, own) = (Vec::new(), Item::Transition(id));
        let exprs = transition.guards.iter().chain(&transition.delay.parameters);
        let flags = [&transition.priority, &transition.weight, &transition.memory];
        exprs.chain(flags.into_iter().flatten()).for_each(|it| read_by(it, &mut reads));
        transition.firing.parameters().into_iter().for_each(|it| read_by(it, &mut reads));
        // The output arcs of a draw on demand are its branches, so none can be left out.
        let draws_an_arc = !matches!(transition.firing, Firing::Default | Firing::Outcomes(_));
        let arcs =
            transition.inputs.iter().chain(transition.outputs.iter().filter(|_| draws_an_arc));
        reads.extend(arcs.map(|arc| Item::Place(arc.place)));
        for arc in transition.inputs.iter().chain(&transition.outputs) {
            if self.constant(&arc.weight).is_none_or(|weight| weight.int() >= 0) {
                let links = self.links(Item::Place(arc.place));
                links.is_fired = true;
                links.reads.push(own);
            }
        }
        for effect in transition.effects() {
            match effect {
                Effect::Parallel(pairs) => pairs.iter().for_each(|(variable, value)| {
                    let mut reads = Vec::new();
                    read_by(value, &mut reads);
                    self.link_assignment(id, *variable, &reads);
                }),
                Effect::Sequence(body) => {
                    self.each_action(body, &mut Vec::new(), &mut |it, target, path| match target {
                        Some(variable) => it.link_assignment(id, variable, path),
                        None => reads.extend(path),
                    })
                }
            }
        }
        self.links(own).reads = reads;
    }

    /// The flag of a transition that fires as soon as its guards hold, once for all, with its other guards and
    /// its other assignments.
    pub fn as_once<'t>(&self, transition: &'t Transition) -> Option<Once<'t>> {
        let Transition { inputs, outputs, delay, firing, weight, .. } = transition;
        let is_plain = inputs.is_empty() && outputs.is_empty() && *firing == Firing::Default;
        let is_prompt =
            delay.kind == LawKind::Dirac && !self.constant(&delay.parameters[0])?.is_true();
        let guards = conjuncts(&transition.guards);
        let (Some((Expr::Not(first), guards)), Effect::Parallel(pairs)) =
            (guards.split_first(), &transition.effect)
        else {
            return None;
        };
        let Expr::Variable(flag) = **first else { return None };
        let (own, others): (Vec<_>, _) = pairs.iter().partition(|(variable, _)| *variable == flag);
        let is_raised = matches!(own[..], [(_, value)] if *value == true.into());
        let starts_false = self.net[flag].role == Role::State(false.into());
        (is_plain && is_prompt && weight.is_none() && is_raised && starts_false).then(|| Once {
            flag,
            guards: guards.to_vec(),
            others,
        })
    }

    /// The flag and the draws of a transition that only does `x = random() < p` for some variables, at time 0.
    fn as_draws(
        &self,
        transition: &Transition,
        writers: &[u32],
    ) -> Option<(VariableId, Vec<(VariableId, f64)>)> {
        let Once { flag, guards, others } = self.as_once(transition)?;
        let draw = |(variable, value): &(VariableId, Expr)| {
            let Expr::Compare(Comparison::Less, operands) = value else { return None };
            let is_stored = matches!(self.net[*variable].role, Role::State(_));
            let is_draw = operands[0] == Expr::Random && self.net[*variable].ty == Type::Bool;
            let probability = self.constant(&operands[1])?.real().clamp(0.0, 1.0);
            (is_stored && is_draw).then_some((*variable, probability))
        };
        let draws: Vec<_> = others.into_iter().map(draw).collect::<Option<_>>()?;
        let is_alone = writers[flag.index()] == 1 && self.rules(flag).is_empty();
        let is_first = draws.iter().all(|(variable, _)| !self.draws.contains_key(variable));
        let is_plain = guards.is_empty() && transition.priority.is_none() && !self.net.joint_firing;
        (is_alone && is_first && is_plain && !draws.is_empty()).then_some((flag, draws))
    }

    fn find_changing(&self) -> FxHashSet<Item> {
        let mut readers = FxHashMap::<_, Vec<_>>::default();
        for (&item, links) in &self.links {
            links.reads.iter().for_each(|&read| readers.entry(read).or_default().push(item));
        }
        let transitions = self.net.each_transition().map(|(id, _)| Item::Transition(id));
        let mut pending: Vec<_> =
            transitions.chain(self.draws.keys().map(|&it| Item::Variable(it))).collect();
        let mut changing = FxHashSet::default();
        while let Some(item) = pending.pop() {
            changing.insert(item);
            pending.extend(readers.remove(&item).into_iter().flatten());
        }
        changing
    }

    pub fn reads(&self, item: Item) -> &[Item] {
        self.links.get(&item).map_or(&[], |it| &it.reads)
    }

    /// The rules that assign `variable`.
    pub fn rules(&self, variable: VariableId) -> &[RuleId] {
        self.links.get(&Item::Variable(variable)).map_or(&[], |it| &it.rules)
    }

    pub fn changes(&self, item: Item) -> bool {
        self.changing.contains(&item)
    }

    /// Whether it is a place or a variable that firings change.
    pub fn is_fired(&self, item: Item) -> bool {
        self.links.get(&item).is_some_and(|it| it.is_fired)
            || matches!(item, Item::Variable(variable) if self.draws.contains_key(&variable))
    }

    /// The `roots` and all that they depend on, without looking past what `stops` the walk.
    pub fn cone(&self, roots: &[Item], stops: impl Fn(Item) -> bool) -> Vec<Item> {
        let (mut seen, mut cone, mut pending) = (FxHashSet::default(), Vec::new(), roots.to_vec());
        while let Some(item) = pending.pop() {
            if seen.insert(item) {
                cone.push(item);
                pending.extend(if stops(item) { &[] } else { self.reads(item) });
            }
        }
        cone.sort_unstable();
        cone
    }
}

/// What [`Influence::as_once`] finds.
pub struct Once<'t> {
    pub flag: VariableId,
    pub guards: Vec<&'t Expr>,
    pub others: Vec<&'t (VariableId, Expr)>,
}
