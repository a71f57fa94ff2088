//! An independent part as a small net of its own, with no name and no constant, so that equal parts are one.

use super::influence::{Influence, Item, RuleId};
use crate::work::Refusal;
use moca_net::{
    Effect, Expr, Firing, Net, Observer, Outcome, Place, PlaceId, Role, Rule, Site, Statement,
    Step, Transition, TransitionId, Type, Variable, VariableId, say,
};
use rustc_hash::FxHashMap;

/// The statements that bear on the variables to `keep`, and the `fail` ones if they are wanted.
pub fn prune(
    net: &Net,
    body: &[Statement],
    keep: &impl Fn(VariableId) -> bool,
    with_checks: bool,
) -> Vec<Statement> {
    let kept = body.iter().filter_map(|statement| match statement {
        Statement::If(condition, then, otherwise) => {
            let [then, otherwise] = [then, otherwise].map(|it| prune(net, it, keep, with_checks));
            (!then.is_empty() || !otherwise.is_empty())
                .then(|| Statement::If(condition.clone(), then, otherwise))
        }
        Statement::Fail(_) => with_checks.then(|| statement.clone()),
        _ => {
            let mut bears = false;
            net.each_assigned(statement, &mut |variable| bears |= keep(variable));
            bears.then(|| statement.clone())
        }
    });
    kept.collect()
}

/// Each step that holds one of `rules`, with its rank, and with these rules alone.
pub fn steps_of(
    net: &Net,
    mut rules: Vec<RuleId>,
    prune: impl Fn(&[Statement]) -> Vec<Statement>,
) -> Vec<(usize, Step)> {
    rules.sort_unstable();
    rules.dedup();
    let steps = rules.chunk_by(|a, b| a.0 == b.0).map(|rules| {
        let step = &net.steps[rules[0].0];
        let rule = |id: &RuleId| Rule { name: String::new(), body: prune(&step.rules[id.1].body) };
        let (name, condition) = (String::new(), step.condition.clone());
        (rules[0].0, Step { name, condition, rules: rules.iter().map(rule).collect() })
    });
    steps.collect()
}

pub fn solves_a_system(site: Site) -> Refusal {
    Refusal::unsuited(site, say!("it solves a linear system", "cela résout un système linéaire"))
}

pub fn keeps_memory(variable: VariableId) -> Refusal {
    Refusal::unsuited(
        Site::Variable(variable),
        say!(
            "rules assign it, and it keeps its value from one firing to the next",
            "des règles l'affectent, et elle garde sa valeur d'un tir à l'autre"
        ),
    )
}

/// The net that plays the items that are `read`, which become its observers; and the origin of each transition.
pub fn extract(influence: &Influence, read: &[Item]) -> Result<(Net, Vec<TransitionId>), Refusal> {
    let whole = influence.net;
    let mut it =
        Extractor { influence, places: FxHashMap::default(), variables: FxHashMap::default() };
    let mut net =
        Net { duration: whole.duration, joint_firing: whole.joint_firing, ..Net::new("") };
    let (mut transitions, mut rules) = (Vec::new(), Vec::new());
    for item in influence.cone(read, |_| false) {
        match item {
            Item::Place(id) => {
                let (number, initial) = (net.places.len() as u32 + 1, whole[id].initial.clone());
                it.places.insert(id, net.add_place(Place { number, name: None, initial }));
            }
            Item::Variable(id) => {
                let Variable { ty, role, .. } = &whole[id];
                let is_stored = matches!(role, Role::State(_));
                if is_stored && !influence.rules(id).is_empty() {
                    return Err(keeps_memory(id));
                }
                if !is_stored || influence.is_fired(item) {
                    it.variables.insert(id, net.add_variable(Variable::new("", *ty, role.clone())));
                }
                rules.extend(influence.rules(id));
                transitions.extend(influence.draws.get(&id).map(|draw| (draw.0, Some(id))));
            }
            Item::Transition(id) => transitions.push((id, None)),
        }
    }
    transitions.sort_unstable();
    if let Some(pair) = transitions.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let why =
            say!("it draws variables that interact", "elle tire des variables qui interagissent");
        return Err(Refusal::unsuited(Site::Transition(pair[0].0), why));
    }
    for &(id, drawn) in &transitions {
        net.transitions.push(it.transition(id, drawn.is_some())?);
    }
    let keep = |variable| it.variables.contains_key(&variable);
    for (rank, mut step) in steps_of(whole, rules, |body| prune(whole, body, &keep, false)) {
        step.rules.iter_mut().try_for_each(|rule| it.retarget(&mut rule.body, Site::Step(rank)))?;
        net.steps.push(step);
    }
    let observed = read.iter().filter_map(|item| match *item {
        Item::Place(place) => Some(Expr::from(place)),
        Item::Variable(variable) => Some(variable.into()),
        Item::Transition(_) => None,
    });
    net.observers.extend(observed.map(|value| Observer::new("", value)));
    net.each_expr_mut(|_, expr| expr.rewrite(&mut |part| it.rename(part)));
    for (rank, (_, drawn)) in transitions.iter().enumerate() {
        if let Some(variable) = drawn {
            let flag = net.add_variable(Variable::new("", Type::Bool, Role::State(false.into())));
            net.transitions[rank] = draw(flag, it.variables[variable], influence.draws[variable].1);
        }
    }
    Ok((net, transitions.into_iter().map(|(id, _)| id).collect()))
}

/// A transition that makes `variable` true with this probability at time 0, else false.
fn draw(flag: VariableId, variable: VariableId, probability: f64) -> Transition {
    let set = |variable, value: bool| Effect::Parallel(vec![(variable, value.into())]);
    let outcome = |probability, value| Outcome {
        name: String::new(),
        kind: None,
        probability,
        effect: set(variable, value),
    };
    let outcomes = vec![outcome(Some(probability.into()), true), outcome(None, false)];
    let (guards, effect) = (vec![!Expr::from(flag)], set(flag, true));
    Transition { guards, effect, firing: Firing::Outcomes(outcomes), ..Transition::new("") }
}

struct Extractor<'a> {
    influence: &'a Influence<'a>,
    places: FxHashMap<PlaceId, PlaceId>,
    variables: FxHashMap<VariableId, VariableId>,
}

impl Extractor<'_> {
    /// A copy that acts on the part alone. Its expressions are still those of the whole net.
    fn transition(&self, id: TransitionId, is_draw: bool) -> Result<Transition, Refusal> {
        let (whole, site) = (self.influence.net, Site::Transition(id));
        if is_draw {
            return Ok(Transition::new(""));
        }
        if whole[id].limit.is_some() || whole[id].has_special_law() {
            let why = say!(
                "it has a `LIMIT`, or a law of a plug-in",
                "elle a une `LIMIT`, ou une loi d'une extension"
            );
            return Err(Refusal::unsuited(site, why));
        }
        let mut copy = Transition { name: String::new(), histogram: false, ..whole[id].clone() };
        copy.outputs.retain(|arc| self.places.contains_key(&arc.place));
        for arc in copy.inputs.iter_mut().chain(&mut copy.outputs) {
            arc.place = self.places[&arc.place];
        }
        let mut effects = vec![&mut copy.effect];
        match &mut copy.firing {
            Firing::OnDemandByPlace(pairs) => {
                pairs.iter_mut().for_each(|it| it.1 = self.places[&it.1])
            }
            Firing::Outcomes(outcomes) => effects.extend(outcomes.iter_mut().map(|outcome| {
                outcome.name.clear();
                &mut outcome.effect
            })),
            _ => {}
        }
        for effect in effects {
            match effect {
                Effect::Parallel(pairs) => pairs.retain_mut(|(variable, _)| {
                    self.variables.get(variable).map(|&own| *variable = own).is_some()
                }),
                Effect::Sequence(body) => {
                    *body = prune(whole, body, &|it| self.variables.contains_key(&it), true);
                    self.retarget(body, site)?;
                }
            }
        }
        Ok(copy)
    }

    fn retarget(&self, body: &mut [Statement], site: Site) -> Result<(), Refusal> {
        for statement in body {
            match statement {
                Statement::Assign(variable, _) => *variable = self.variables[variable],
                Statement::If(_, then, otherwise) => {
                    self.retarget(then, site)?;
                    self.retarget(otherwise, site)?;
                }
                Statement::Solve(_) => return Err(solves_a_system(site)),
                Statement::Fail(_) => {}
            }
        }
        Ok(())
    }

    /// Makes a term, whose operands are done, one of the part.
    fn rename(&self, term: &mut Expr) {
        let mut is_closed = true;
        term.each_operand(|operand| is_closed &= matches!(operand, Expr::Literal(_)));
        match term {
            Expr::Marking(place) => *place = self.places[place],
            Expr::Variable(variable) => match self.variables.get(variable) {
                Some(&own) => *variable = own,
                None => *term = self.influence.initial(Item::Variable(*variable)).into(),
            },
            _ if is_closed => {
                self.influence.constant(term).into_iter().for_each(|it| *term = it.into())
            }
            _ => {}
        }
    }
}
