//! Small random systems of components under gates: what straight code and relays are for.

use super::generator::Generator;
use moca_net::{
    Arc, Comparison, Effect, Expr, Law, LawKind, Net, Observer, Place, Role, Transition, Type,
};

impl Generator {
    /// Components that are tokens on a way of places. Unless they are `independent`, some are variables, some
    /// share a place or have a rival, and some transitions watch the gates.
    pub(super) fn components(mut self, independent: bool) -> Net {
        for ty in [Type::Bool, Type::Int, Type::Real] {
            self.declare(ty, Role::State(Expr::Literal(ty.zero())));
        }
        let mut inputs = Vec::new();
        for _ in 0..1 + self.below(9) {
            match !independent && self.chance(0.4) {
                true => self.variable_component(&mut inputs),
                false => self.token_component(independent, &mut inputs),
            }
        }
        for _ in 0..self.below(6) {
            let gate = self.gate(&inputs, 2);
            self.declare(Type::Bool, Role::Defined(gate));
            inputs.extend(self.readable.last().map(|&gate| Expr::from(gate)));
        }
        let observer = |it: &mut Self| {
            let value = if it.chance(0.8) { it.gate(&inputs, 1) } else { it.expr(Type::Real, 2) };
            Observer { chronogram: it.chance(0.2), ..Observer::new("Seen", value) }
        };
        self.net.observers = self.several(1, 2, observer);
        if independent {
            return self.net;
        }
        self.net.joint_firing = self.chance(0.25);
        for _ in 0..self.below(3) {
            let (watched, kind) = (self.one_of(&inputs), self.below(2));
            self.declare(Type::Bool, Role::State(false.into()));
            let seen = self.readable[self.readable.len() - 1];
            let delay = [Law::new(LawKind::Immediate, []), self.fixed_law()][kind].clone();
            let (guards, effect) = (vec![watched, !Expr::from(seen)], vec![(seen, true.into())]);
            let effect = Effect::Parallel(effect);
            self.net.add_transition(Transition {
                guards,
                effect,
                delay,
                ..Transition::new("Latch")
            });
        }
        self.net
    }

    fn fixed_law(&mut self) -> Law {
        let rate = self.one_of(&[0.0, 0.3, 0.4, 0.55, 1.0, 1.0, 1.7, 2.5, 6.0]);
        // The last two are the duration, and a date that the keys of a relay may not tell from it.
        let constant = self.one_of(&[0.0, 0.25, 0.5, 1.0, 8.0, 8.000_000_000_000_01]);
        let (kind, parameters) = match self.below(16) {
            0 => (LawKind::Dirac, vec![constant]),
            1 => (LawKind::Periodic, vec![1.5]),
            2 => (LawKind::Uniform, vec![0.5, 2.0]),
            3 => (LawKind::LogNormal, vec![1.0, 3.0]),
            4..=6 => (LawKind::WeibullMean, vec![1.0, self.one_of(&[1.5, 2.0])]),
            _ => (LawKind::Exponential, vec![rate]),
        };
        Law::new(kind, parameters.into_iter().map(Expr::from))
    }

    fn token_component(&mut self, independent: bool, inputs: &mut Vec<Expr>) {
        let mut way = Vec::new();
        for rank in 0..2 + self.below(3) {
            let (number, initial) = (self.net.places.len() as u32 + 1, i64::from(rank == 0).into());
            way.push(self.net.add_place(Place { number, name: None, initial }));
        }
        let comparison = self.one_of(&[Comparison::Greater, Comparison::Equal]);
        inputs.push(Expr::from(self.one_of(&way)).compare(comparison, 0.into()));
        // The way ends, or comes back to an earlier place.
        let back = self.maybe(0.9, |it| it.one_of(&way[..way.len() - 1]));
        way.extend(back);
        let mut moves: Vec<_> = way.windows(2).map(|pair| (pair[0], pair[1])).collect();
        moves.extend(
            self.maybe(if independent { 0.0 } else { 0.3 }, |it| (it.one_of(&way), it.place())),
        );
        for (from, to) in moves {
            let [inputs, outputs] = [from, to].map(|place| vec![Arc { place, weight: 1.into() }]);
            let (delay, histogram) = (self.fixed_law(), self.chance(0.01));
            let transition =
                Transition { inputs, outputs, delay, histogram, ..Transition::new("Hop") };
            let rank = self.below(self.net.transitions.len() + 1);
            self.net.transitions.insert(rank, transition);
        }
    }

    fn variable_component(&mut self, inputs: &mut Vec<Expr>) {
        let values: Vec<Expr> = match self.chance(0.6) {
            true => vec![false.into(), true.into(), false.into()],
            false => [0, 1, self.one_of(&[-1, 2]), self.one_of(&[0, 1])].map(Expr::from).into(),
        };
        self.declare(self.net.type_of(&values[0]), Role::State(values[0].clone()));
        let state = self.readable[self.readable.len() - 1];
        let is = |value: &Expr| Expr::from(state).compare(Comparison::Equal, value.clone());
        inputs.push(is(&values[1]));
        for pair in values.windows(2) {
            let effect = Effect::Parallel(vec![(state, pair[1].clone())]);
            let (guards, delay) = (vec![is(&pair[0])], self.fixed_law());
            self.net.add_transition(Transition {
                guards,
                effect,
                delay,
                ..Transition::new("Flip")
            });
        }
    }

    fn gate(&mut self, inputs: &[Expr], depth: usize) -> Expr {
        let Some(below) = depth.checked_sub(1).filter(|_| self.chance(0.85)) else {
            // The latest inputs are the likeliest, so that gates feed one another.
            let oldest = self.below(inputs.len());
            return self.one_of(&inputs[oldest..]);
        };
        let terms = self.several(2, 3, |it| it.gate(inputs, below));
        match self.below(7) {
            0 | 1 => Expr::And(terms),
            2 | 3 => Expr::Or(terms),
            4 => !Expr::Or(terms),
            _ => {
                let at_most = self.maybe(0.3, |_| Box::new(2.into()));
                Expr::Vote { at_least: Box::new(self.one_of(&[1, 2]).into()), at_most, terms }
            }
        }
    }
}
