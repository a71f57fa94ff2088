//! Small random plants whose units wait for shared crews and spares: what queues are for.

use super::generator::Generator;
use moca_net::{Arc, Comparison, Expr, Law, LawKind, Net, Observer, Place, PlaceId, Transition};

fn arcs(places: impl IntoIterator<Item = PlaceId>) -> Vec<Arc> {
    places.into_iter().map(|place| Arc { place, weight: 1.into() }).collect()
}

impl Generator {
    fn new_place(&mut self, tokens: usize) -> PlaceId {
        let number = self.net.places.len() as u32 + 1;
        self.net.add_place(Place { number, name: None, initial: (tokens as i64).into() })
    }

    /// Constant delays make many firings of one instant.
    fn stay(&mut self, mean: f64) -> Law {
        match self.below(4) {
            0 => Law::new(LawKind::Exponential, [(1.0 / mean).into()]),
            1 => Law::new(LawKind::WeibullScale, [mean.into(), 1.5.into()]),
            2 => Law::new(LawKind::Periodic, [mean.into()]),
            _ => Law::new(LawKind::Dirac, [mean.into()]),
        }
    }

    pub fn crews(mut self) -> Net {
        let [crew, spares] = [3, 3].map(|most| {
            let tokens = 1 + self.below(most);
            self.new_place(tokens)
        });
        let (needs_spares, is_ranked) = (self.chance(0.4), self.chance(0.3));
        let mut failed = Vec::new();
        for _ in 0..3 + self.below(5) {
            let tokens = 1 + usize::from(self.chance(0.1));
            let [up, down, in_repair] = [tokens, 0, 0].map(|tokens| self.new_place(tokens));
            let taken = [down, crew].into_iter().chain(needs_spares.then_some(spares));
            let (life, repair) = (self.stay(2.0), self.stay(1.0));
            let priority =
                self.maybe(if is_ranked { 0.5 } else { 0.0 }, |it| (it.below(3) as i64).into());
            let between =
                |inputs, outputs| Transition { inputs, outputs, ..Transition::new("Step") };
            self.net.transitions.extend([
                Transition { delay: life, ..between(arcs([up]), arcs([down])) },
                Transition { priority, ..between(arcs(taken), arcs([in_repair])) },
                Transition { delay: repair, ..between(arcs([in_repair]), arcs([up, crew])) },
            ]);
            // It may overtake the head of the queue, and take its token away.
            if self.chance(0.3) {
                let (priority, delay) = (Some(5.into()), self.stay(1.0));
                self.net.add_transition(Transition {
                    priority,
                    delay,
                    ..between(arcs([down]), arcs([up]))
                });
            }
            failed.push(Expr::from(up).compare(Comparison::Equal, 0.into()));
        }
        let (delay, outputs) = (self.stay(0.5), arcs([spares]));
        self.net.add_transition(Transition { delay, outputs, ..Transition::new("Deliver") });
        self.net.add_observer(Observer::new("Failed", Expr::Count(failed)));
        self.net
    }
}
