//! Numbers, parameters and the laws of time that basic events follow.

use super::arithmetic;
use super::deviate::{self, Bins};
use super::element::{Element, TRUTHS};
use super::scope::{Definitions, Scope};
use crate::law::{EventLaw, Kind, PERIODIC_TESTS, literal, negative};
use crate::tree::{FaultTree, sort_definitions};
use moca_net::Arithmetic::{Divide, Multiply};
use moca_net::{Diagnostic, Expr, Message, say};

const LAWS: [(&str, &[Kind]); 4] = [
    ("exponential", &[Kind::Exponential]),
    ("GLM", &[Kind::Glm]),
    ("Weibull", &[Kind::Weibull]),
    ("periodic-test", PERIODIC_TESTS),
];

/// The units that need no conversion, in a model whose times are in hours.
const PLAIN_UNITS: [&str; 6] = ["bool", "int", "float", "hours", "hours-1", "demands"];

/// How an expression depends on the mission time t.
#[derive(Clone)]
enum Quantity {
    Fixed(Expr),
    /// This number times t.
    Linear(Expr),
    /// The exponential of minus this number times t.
    Survival(Expr),
    Law(EventLaw),
}

/// Reads expressions, and adds to the tree the parameters that they need.
pub(super) struct Expressions<'a> {
    definitions: &'a Definitions<'a>,
    values: Vec<Option<Quantity>>,
    pub tree: &'a mut FaultTree,
    /// What `-bins` says, if it is given.
    pub bins: Option<Bins>,
    pub warnings: Vec<Diagnostic>,
    /// The name and the scope of the definition being read.
    owner: (&'a str, Scope),
}

impl<'a> Expressions<'a> {
    /// Reads the parameters, which may come in any order.
    pub fn new(
        definitions: &'a Definitions<'a>,
        tree: &'a mut FaultTree,
        bins: Option<Bins>,
    ) -> Result<Self, Diagnostic> {
        let all = &definitions.all;
        let uses = |rank: usize| {
            let names =
                all[rank].element.descendants("parameter").filter_map(|it| it.optional("name"));
            names.filter_map(|name| definitions.find(name, &all[rank].scope)).collect()
        };
        let describe = |rank: usize| (&*all[rank].name, all[rank].element.span());
        let (values, owner) = (vec![None; all.len()], Default::default());
        let mut reader =
            Expressions { definitions, values, tree, bins, warnings: Vec::new(), owner };
        for rank in sort_definitions(all.len(), 0..all.len(), uses, describe)? {
            let (name, span) = describe(rank);
            reader.enter(name, &all[rank].scope);
            reader.check_unit(all[rank].element);
            let element = all[rank].element.only_child()?;
            reader.values[rank] = Some(match reader.quantity(element)? {
                Quantity::Fixed(value) => {
                    Quantity::Fixed(reader.tree.add_parameter(name, span, value))
                }
                Quantity::Linear(rate) => Quantity::Linear(reader.shared(rate, "rate", element)),
                Quantity::Survival(rate) => {
                    Quantity::Survival(reader.shared(rate, "rate", element))
                }
                Quantity::Law(law) => Quantity::Law(reader.shared_law(law, element)),
            });
        }
        Ok(reader)
    }

    /// Says which definition the next expressions belong to.
    pub fn enter(&mut self, name: &'a str, scope: &Scope) {
        self.owner = (name, scope.clone());
    }

    /// Warns at the first element that deserves this message.
    pub fn warn(&mut self, element: Element<'_>, message: Message) {
        const MOST_WARNINGS: usize = 100;
        let is_new = self.warnings.iter().all(|warning| warning.message != message);
        if is_new && self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(element.warning(message));
        }
    }

    /// No unit is converted, so any that asks for a conversion gets a warning.
    fn check_unit(&mut self, element: Element<'_>) {
        let Some(unit) = element.optional("unit").filter(|unit| !unit.is_empty()) else { return };
        let expected = match element.tag() {
            "system-mission-time" | "mission-time" => Some("hours"),
            "parameter" => element
                .optional("name")
                .and_then(|name| self.definitions.find(name, &self.owner.1))
                .and_then(|rank| self.definitions.all[rank].element.optional("unit")),
            _ => None,
        };
        let message = match expected.filter(|expected| *expected != unit) {
            Some(expected) => say!(
                "the unit `{unit}` is not converted: this value is in `{expected}`, and is used as it is",
                "l'unité `{unit}` n'est pas convertie : cette valeur est en `{expected}`, et sert telle quelle"
            ),
            None if PLAIN_UNITS.contains(&unit) => return,
            None => say!(
                "the unit `{unit}` is not converted: all rates and times must be in one unit",
                "l'unité `{unit}` n'est pas convertie : tous les taux et les temps doivent être dans la même unité"
            ),
        };
        self.warn(element, message);
    }

    /// An expression that may be copied: if it is not a leaf it becomes a parameter, so that a deviate
    /// in it is drawn only once and copies of copies do not grow.
    pub fn shared(&mut self, value: Expr, what: &str, element: Element<'_>) -> Expr {
        match value {
            Expr::Literal(_) | Expr::Constant(_) => value,
            _ => {
                self.tree.add_parameter(&format!("{}.{what}", self.owner.0), element.span(), value)
            }
        }
    }

    fn shared_law(&mut self, law: EventLaw, element: Element<'_>) -> EventLaw {
        let named = law.arguments.into_iter().zip(law.kind.arguments());
        let arguments = named.map(|(value, (what, _))| self.shared(value, what, element)).collect();
        let share = law.share.map(|share| self.shared(share, "share", element));
        EventLaw { arguments, share, ..law }
    }

    /// The law of an event whose probability is `element`.
    pub fn law(&mut self, element: Element<'_>) -> Result<EventLaw, Diagnostic> {
        let law = match self.quantity(element)? {
            Quantity::Fixed(probability) => EventLaw::constant(probability, element.span()),
            Quantity::Linear(rate) => of_rate(Kind::Linear, rate, element),
            Quantity::Law(law) => law,
            Quantity::Survival(_) => return Err(no_behaviour(element)),
        };
        Ok(self.shared_law(law, element))
    }

    /// An expression that does not depend on time.
    pub fn number(&mut self, element: Element<'_>) -> Result<Expr, Diagnostic> {
        match self.quantity(element)? {
            Quantity::Fixed(value) => Ok(value),
            _ => Err(no_behaviour(element)),
        }
    }

    pub fn numbers(&mut self, elements: &[Element<'_>]) -> Result<Vec<Expr>, Diagnostic> {
        elements.iter().map(|&element| self.number(element)).collect()
    }

    fn quantity(&mut self, element: Element<'_>) -> Result<Quantity, Diagnostic> {
        let tag = element.tag();
        self.check_unit(element);
        if let Some((_, forms)) = LAWS.iter().find(|(name, _)| *name == tag) {
            return self.built_in(forms, element);
        }
        let value = match tag {
            "system-mission-time" | "mission-time" => return Ok(Quantity::Linear(1.0.into())),
            "parameter" => return self.parameter(element),
            "int" | "float" => element.real("value")?.into(),
            _ if TRUTHS.contains(&tag) => f64::from(element.truth()?).into(),
            "switch" => self.switch(element)?,
            _ if deviate::TAGS.contains(&tag) => deviate::read(self, element)?,
            _ => return self.operation(element),
        };
        Ok(Quantity::Fixed(value))
    }

    fn parameter(&self, element: Element<'_>) -> Result<Quantity, Diagnostic> {
        let name = element.required("name")?;
        let value =
            self.definitions.find(name, &self.owner.1).and_then(|it| self.values[it].clone());
        value.ok_or_else(|| {
            let error =
                element.error(say!("unknown parameter `{name}`", "paramètre inconnu `{name}`"));
            self.definitions.advise(error, name)
        })
    }

    fn built_in(&mut self, forms: &[Kind], element: Element<'_>) -> Result<Quantity, Diagnostic> {
        let mut arguments = element.between(2, usize::MAX)?;
        let time = arguments.remove(arguments.len() - 1);
        let law = EventLaw::among(forms, element.tag(), self.numbers(&arguments)?, element.span())?;
        match self.quantity(time)? {
            Quantity::Linear(speed) if literal(&speed) == Some(1.0) => Ok(Quantity::Law(law)),
            Quantity::Linear(speed) => {
                Ok(Quantity::Law(law.accelerated(&self.shared(speed, "speed", time))))
            }
            Quantity::Fixed(date) => {
                let date = self.shared(date, "time", time);
                let probability = self.shared_law(law, element).probability_at(date);
                probability.map(Quantity::Fixed).ok_or_else(|| {
                    time.error(say!(
                        "the time of this periodic test must be `<system-mission-time/>`",
                        "le temps de ce test périodique doit être `<system-mission-time/>`"
                    ))
                })
            }
            _ => Err(no_behaviour(time)),
        }
    }

    fn switch(&mut self, element: Element<'_>) -> Result<Expr, Diagnostic> {
        let mut cases = element.between(1, moca_net::limits::NESTING)?;
        let mut value = self.number(cases.remove(cases.len() - 1))?;
        for case in cases.into_iter().rev() {
            if case.tag() != "case" {
                return Err(case.unknown(&["case"]));
            }
            let parts = case.between(2, 2)?;
            value = self.number(parts[0])?.choose(self.number(parts[1])?, value);
        }
        Ok(self.shared(value, "switch", element))
    }

    fn operation(&mut self, element: Element<'_>) -> Result<Quantity, Diagnostic> {
        let Some(operation) = arithmetic::named(element.tag()) else {
            let leaves = [
                "system-mission-time",
                "mission-time",
                "parameter",
                "int",
                "float",
                "bool",
                "switch",
            ];
            let others =
                LAWS.iter().map(|law| law.0).chain(deviate::TAGS).chain(arithmetic::tags());
            return Err(element.unknown(&Vec::from_iter(others.chain(leaves))));
        };
        let (mut fixed, mut timed) = (Vec::new(), None);
        let (least, most) = operation.operands();
        for (rank, operand) in element.between(least, most)?.into_iter().enumerate() {
            match self.quantity(operand)? {
                Quantity::Fixed(value) => fixed.push(value),
                _ if timed.is_some() => return Err(no_behaviour(element)),
                quantity => timed = Some((rank, quantity)),
            }
        }
        let Some((rank, timed)) = timed else { return Ok(Quantity::Fixed(operation.apply(fixed))) };
        let is_one = matches!(&fixed[..], [only] if literal(only) == Some(1.0));
        let scale = |value: Expr, operator| {
            let factors = fixed.iter().cloned();
            factors.fold(value, |value, factor| match (literal(&value), operator) {
                (Some(1.0), Multiply) => factor,
                _ => value.then(operator, factor),
            })
        };
        Ok(match (element.tag(), rank, timed) {
            ("mul", _, Quantity::Linear(rate)) => Quantity::Linear(scale(rate, Multiply)),
            ("div", 0, Quantity::Linear(rate)) => Quantity::Linear(scale(rate, Divide)),
            ("mul", _, Quantity::Law(law)) => {
                Quantity::Law(law.scaled(scale(1.0.into(), Multiply)))
            }
            ("div", 0, Quantity::Law(law)) => Quantity::Law(law.scaled(scale(1.0.into(), Divide))),
            ("neg", _, Quantity::Linear(rate)) => Quantity::Linear(negative(rate)),
            ("exp", _, Quantity::Linear(rate)) => Quantity::Survival(negative(rate)),
            ("sub", 1, Quantity::Survival(rate)) if is_one => {
                Quantity::Law(of_rate(Kind::Exponential, rate, element))
            }
            _ => return Err(no_behaviour(element)),
        })
    }
}

fn of_rate(kind: Kind, rate: Expr, element: Element<'_>) -> EventLaw {
    EventLaw { kind, arguments: vec![rate], share: None, span: element.span() }
}

fn no_behaviour(element: Element<'_>) -> Diagnostic {
    let error = element.error(say!(
        "this use of the mission time does not say when the event fails and is repaired",
        "cet emploi du temps de mission ne dit pas quand l'événement survient et quand il est réparé"
    ));
    error.note(say!(
        "write the probability as exponential, GLM, Weibull or periodic-test, with the time last",
        "écrivez la probabilité avec exponential, GLM, Weibull ou periodic-test, le temps en dernier"
    ))
}
