//! Transitions: arcs, guards, assignments, laws and flags.

use super::grammar::{Pair, Parts, Rule};
use super::{Read, Reader, Setting};
use crate::spelling::FIRING_LAWS;
use crate::{habits, slips};
use moca_net::{
    Arc, Diagnostic, Effect, EventKind, Expr, Firing, Law, LawKind, Message, Outcome, Site,
    Transition, TransitionId, say,
};

type ReadClause<R> = fn(&mut R, Pair, TransitionId, &mut Transition) -> Read<()>;

impl Reader<'_> {
    /// Adds a transition, each of whose parts goes to `read_clause`.
    pub fn transition(&mut self, item: Pair, read_clause: ReadClause<Self>) -> Read<()> {
        let id = TransitionId(self.net.transitions.len() as u32);
        let mut parts = Parts::of(item.clone());
        let label = parts.optional(Rule::label);
        let mut transition = Transition::new(match &label {
            Some(label) => self.name(label).into(),
            None => format!("Tr{}", id.0 + 1),
        });
        transition.kind = event_kind(&mut parts);
        let place = label.unwrap_or(item);
        self.origins.insert(Site::Transition(id), self.span(&place));
        self.use_name(Setting::TransitionName, &transition.name, &place);
        let mut given = Vec::new();
        let read = parts.try_for_each(|clause| {
            let rule = clause.as_rule();
            let kind = if rule == Rule::sequence { Rule::parallel } else { rule };
            self.only_once(&clause, kind, &mut given)?;
            read_clause(self, clause, id, &mut transition)
        });
        self.net.to_mut().add_transition(transition);
        read
    }

    /// Refuses a `part` whose `kind` is among those `given` before it.
    pub fn only_once(&self, part: &Pair, kind: Rule, given: &mut Vec<Rule>) -> Read<()> {
        if given.contains(&kind) {
            return Err(self.error(
                part,
                say!(
                    "this part of the declaration is given twice",
                    "cette partie de la déclaration est donnée deux fois"
                ),
            ));
        }
        given.push(kind);
        Ok(())
    }

    pub fn clause(
        &mut self,
        clause: Pair,
        id: TransitionId,
        transition: &mut Transition,
    ) -> Read<()> {
        let mut parts = Parts::of(clause.clone());
        match clause.as_rule() {
            Rule::inputs | Rule::old_inputs => transition.inputs = self.arcs(parts.required())?,
            Rule::outputs | Rule::old_outputs => {
                transition.outputs = self.arcs(parts.required())?
            }
            Rule::guards => transition.guards = self.guards(parts.required())?,
            Rule::parallel | Rule::sequence => transition.effect = self.effect(clause)?,
            Rule::delay => {
                self.origins.insert(Site::Delay(id), self.span(&clause));
                transition.redraw = parts.optional(Rule::redraw).is_some();
                transition.delay = self.delay_law(Parts::of(parts.required()))?;
            }
            Rule::firing => {
                self.origins.insert(Site::Firing(id), self.span(&clause));
                transition.firing = self.firing_law(parts.required())?;
            }
            Rule::priority => transition.priority = Some(self.expr(parts.required())?),
            Rule::weight => transition.weight = Some(self.expr_or(parts.next(), 1.0.into())?),
            Rule::memory | Rule::old_memory => {
                transition.memory = Some(self.expr_or(parts.next(), true.into())?)
            }
            Rule::limit => transition.limit = Some(self.small_integer(&parts.required())?),
            _ => transition.histogram = true,
        }
        Ok(())
    }

    fn expr_or(&mut self, expression: Option<Pair>, default: Expr) -> Read<Expr> {
        expression.map_or(Ok(default), |expression| self.expr(expression))
    }

    fn arcs(&mut self, list: Pair) -> Read<Vec<Arc>> {
        let (mut parts, mut arcs) = (Parts::of(list), Vec::with_capacity(1));
        while let Some(number) = parts.next() {
            let place = self.place(&number)?;
            arcs.push(Arc { place, weight: self.constant_expr(parts.required())? });
        }
        Ok(arcs)
    }

    fn guards(&mut self, list: Pair) -> Read<Vec<Expr>> {
        // `x > 0,5` would otherwise be two guards, the second of which always holds.
        for guard in Parts::of(list.clone()) {
            if slips::may_be_decimal_comma(self.source.text(), self.bytes(&guard).start - 1)
                && guard.as_str().trim_end().parse::<f64>().is_ok()
            {
                return Err(self.error(&guard, Message::decimal_comma()));
            }
        }
        self.exprs(Some(list))
    }

    fn effect(&mut self, effect: Pair) -> Read<Effect> {
        Ok(match effect.as_rule() {
            Rule::parallel => Effect::Parallel(
                Parts::of(effect)
                    .map(|assignment| self.assignment(assignment))
                    .collect::<Read<_>>()?,
            ),
            _ => Effect::Sequence(self.statements(Parts::of(effect))?),
        })
    }

    fn delay_law(&mut self, mut law: Parts) -> Read<Law> {
        let word = law.required();
        let Some(kind) = LawKind::named(word.as_str()) else {
            let known: Vec<_> = LawKind::ALL.iter().map(|kind| kind.name()).collect();
            return Err(self.misplaced_law(&word, &known));
        };
        Ok(Law { kind, parameters: self.exprs(law.next())? })
    }

    fn firing_law(&mut self, law: Pair) -> Read<Firing> {
        let mut parts = Parts::of(law.clone());
        if law.as_rule() == Rule::choice {
            return parts
                .map(|it| self.outcome(Parts::of(it)))
                .collect::<Read<_>>()
                .map(Firing::Outcomes);
        }
        let word = parts.required();
        let parameters = self.exprs(parts.next())?;
        let refusal = match word.as_str() {
            "def" if parameters.is_empty() => return Ok(Firing::Default),
            "def" => say!("`def` takes no parameter", "`def` ne prend pas de paramètre"),
            "sol" => return Ok(Firing::OnDemand(parameters)),
            "spec" => return Ok(Firing::Special(parameters)),
            "sol2" => {
                let with_place = |pair: &[Expr]| match pair {
                    [probability, Expr::Marking(place)] => Some((probability.clone(), *place)),
                    _ => None,
                };
                match parameters.chunks(2).map(with_place).collect() {
                    Some(pairs) => return Ok(Firing::OnDemandByPlace(pairs)),
                    None => say!(
                        "`sol2` takes probabilities with their places, as in `sol2 0.1, #4, 0.2, #5`",
                        "`sol2` prend des probabilités suivies de leurs places, comme `sol2 0.1, #4, 0.2, #5`"
                    ),
                }
            }
            _ => return Err(self.misplaced_law(&word, FIRING_LAWS)),
        };
        Err(slips::note_decimal_comma(self.error(&law, refusal)))
    }

    fn outcome(&mut self, mut parts: Parts) -> Read<Outcome> {
        Ok(Outcome {
            name: self.name(&parts.required()).into(),
            kind: event_kind(&mut parts),
            probability: parts.optional(Rule::expression).map(|it| self.expr(it)).transpose()?,
            effect: parts.next().map(|it| self.effect(it)).transpose()?.unwrap_or_default(),
        })
    }

    /// The error for a `word` that is none of the laws `known` here, and may be one of the other kind.
    fn misplaced_law(&self, word: &Pair, known: &[&str]) -> Diagnostic {
        match habits::law_without_keyword(word.as_str()) {
            Some(message) => self.error(word, message),
            None => self.unknown_law(word, known),
        }
    }

    pub fn unknown_law(&self, word: &Pair, known: &[&str]) -> Diagnostic {
        let (name, list) = (word.as_str(), known.join(", "));
        let error = self.error(word, say!("unknown law `{name}`", "loi inconnue `{name}`"));
        slips::suggest_keyword(error, name, known.iter().copied())
            .note(say!("the laws here are {list}", "les lois sont ici {list}"))
    }
}

fn event_kind(parts: &mut Parts) -> Option<EventKind> {
    Some(match Parts::of(parts.optional(Rule::event_kind)?).required().as_rule() {
        Rule::failure => EventKind::Failure,
        _ => EventKind::Repair,
    })
}
