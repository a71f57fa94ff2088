//! The checks on one transition.

use super::Checker;
use crate::{Effect, Expr, Firing, LawKind, Message, Site, Transition, TransitionId, Type, say};
use std::collections::HashSet;

impl Firing {
    /// Checks the probabilities of a firing law, whose sum may pass 1 by a rounding error only.
    #[inline]
    pub fn check_probabilities(probabilities: &[f64]) -> Result<(), Message> {
        if probabilities.iter().all(|&p| p >= 0.0)
            && probabilities.iter().sum::<f64>() <= 1.0 + 1e-12
        {
            return Ok(());
        }
        Err(say!(
            "the probabilities {probabilities:?} must be 0 or more and add up to 1 at most",
            "les probabilités {probabilities:?} doivent être positives ou nulles et de somme au plus 1"
        ))
    }
}

impl Transition {
    /// Checks the value of an `EQP` weight.
    #[inline]
    pub fn check_weight(weight: f64) -> Result<(), Message> {
        if weight > 0.0 {
            return Ok(());
        }
        Err(say!(
            "an EQP weight must be above 0, not {weight}",
            "un poids EQP doit être supérieur à 0, et non {weight}"
        ))
    }
}

impl Checker<'_> {
    pub(super) fn transition(&mut self, id: TransitionId, transition: &Transition) {
        let site = Site::Transition(id);
        self.arcs(site, transition);
        self.effect(site, &transition.effect);
        self.law(Site::Delay(id), &transition.delay, true);
        self.firing(Site::Firing(id), transition);
        if let Some(priority) = &transition.priority {
            self.fits(site, Type::Int, priority);
        }
        for weight in self.constant_reals(site, &transition.weight).unwrap_or_default() {
            self.report(site, Transition::check_weight(weight));
        }
        if transition.limit == Some(0) {
            self.error(site, say!("LIMIT must be 1 or more", "LIMIT doit valoir 1 ou plus"));
        }
        if transition.histogram && self.net.observers_only {
            self.error(
                site,
                say!(
                    "it has HST, but only the observers of this net are measured",
                    "elle a HST, mais seuls les observateurs de ce réseau sont mesurés"
                ),
            );
        }
        let ranked = transition.priority.is_some() || transition.weight.is_some();
        if self.net.joint_firing && (ranked || transition.limit.is_some()) {
            self.error(
                site,
                say!(
                    "PRIO, EQP and LIMIT have no meaning in a net with joint firing",
                    "PRIO, EQP et LIMIT n'ont pas de sens dans un réseau à tirs conjoints"
                ),
            );
        }
    }

    fn arcs(&mut self, site: Site, transition: &Transition) {
        for arc in &transition.inputs {
            self.constant(site, Type::Int, &arc.weight);
        }
        for arc in &transition.outputs {
            let place = self.net[arc.place].number;
            match self.constant(site, Type::Int, &arc.weight).map(|weight| weight.int()) {
                Some(0) => self.warn(
                    site,
                    say!(
                        "the output arc to place {place} has weight 0, and gives nothing",
                        "l'arc aval vers la place {place} a un poids nul, et ne donne rien"
                    ),
                ),
                Some(..0) => self.error(
                    site,
                    say!(
                        "the output arc to place {place} has a negative weight",
                        "l'arc aval vers la place {place} a un poids négatif"
                    ),
                ),
                _ => {}
            }
        }
    }

    fn effect(&mut self, site: Site, effect: &Effect) {
        match effect {
            Effect::Sequence(body) => self.statements(site, body),
            Effect::Parallel(pairs) => {
                let mut assigned = HashSet::new();
                for (variable, value) in pairs {
                    self.assignment(site, *variable, value);
                    if !assigned.insert(variable) {
                        let name = &self.net[*variable].name;
                        self.error(
                            site,
                            say!(
                                "`{name}` is assigned twice in parallel",
                                "`{name}` est affectée deux fois en parallèle"
                            ),
                        );
                    }
                }
            }
        }
    }

    fn firing(&mut self, site: Site, transition: &Transition) {
        let probabilities: Vec<&Expr> = match &transition.firing {
            Firing::Default => return,
            Firing::Special(parameters) => {
                self.report(site, LawKind::Special.check_count(parameters.len()));
                return;
            }
            Firing::OnDemand(probabilities) => {
                let (given, arcs) = (probabilities.len(), transition.outputs.len());
                if given + 1 != arcs {
                    self.error(site, say!(
                        "`sol` needs one more output arc than probabilities: there are {given} for {arcs} arc(s)",
                        "`sol` demande un arc aval de plus que de probabilités : il y en a {given} pour {arcs} arc(s)"
                    ));
                }
                probabilities.iter().collect()
            }
            Firing::OnDemandByPlace(pairs) => {
                let mut left: HashSet<_> = transition.outputs.iter().map(|arc| arc.place).collect();
                if !pairs.iter().all(|(_, place)| left.remove(place)) || left.len() != 1 {
                    self.error(site, say!(
                        "`sol2` must name each output place once, except one that takes the rest",
                        "`sol2` doit nommer une fois chaque place aval, sauf une qui prend le reste"
                    ));
                }
                pairs.iter().map(|(probability, _)| probability).collect()
            }
            Firing::Outcomes(outcomes) => {
                outcomes.iter().for_each(|outcome| self.effect(site, &outcome.effect));
                let rest = outcomes.iter().position(|outcome| outcome.probability.is_none());
                if rest.is_none_or(|rank| rank + 1 != outcomes.len()) {
                    self.error(site, say!(
                        "every outcome needs a probability, except the last, which takes the rest",
                        "chaque issue demande une probabilité, sauf la dernière, qui prend le reste"
                    ));
                }
                outcomes.iter().filter_map(|outcome| outcome.probability.as_ref()).collect()
            }
        };
        if let Some(values) = self.constant_reals(site, probabilities.iter().copied()) {
            self.report(site, Firing::check_probabilities(&values));
        }
    }
}
