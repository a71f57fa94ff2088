//! The reliability models of failures, as the occurrence rules that they stand for.

use super::{Instantiator, WEIGHT_OF_A_PART};
use crate::context::{Context, Name, Place};
use crate::laws::Distribution::{self, *};
use crate::order0::EventKind::{self, Fault, Repair, Transition};
use crate::order0::{
    Action, Domain, Event, Expr, FieldId, Heading, Law, Nature, ObjectId, Occurrence,
};
use crate::syntax::{Field, Reliability, Word};
use moca_net::{Comparison, Value, say};
use rustc_hash::FxHashMap;

/// Each model with the parameters that it needs, those that are 0 by default, and its phases.
const MODELS: [(&str, &str, &str, &str); 8] = [
    ("MODEL_FROZEN", "", "", ""),
    ("MODEL_F", "FREQUENCY", "", ""),
    ("MODEL_WB", "ALPHA BETA", "T0", ""),
    ("MODEL_G", "GAMMA", "", "start service"),
    ("MODEL_GLM", "LAMBDA", "GAMMA MU", "start service"),
    ("MODEL_GLTM", "LAMBDA TM", "GAMMA", "start service over"),
    ("MODEL_RT", "LAMBDA MU LAMBDA_TEST", "GAMMA", "start service repair"),
    (
        "MODEL_PET",
        "LAMBDA MU T_INIT_TEST T_INTER_TEST",
        "GAMMA T_TEST GAMMA_NO_DETECTION GAMMA_TEST GAMMA_RECONFIG",
        "start service test_start test test_end repair restart",
    ),
];

fn usual_spelling(parameter: &str) -> &str {
    match parameter {
        "FREQUENCE" => "FREQUENCY",
        "GAMMA_NON_DETECTION" => "GAMMA_NO_DETECTION",
        "MT" => "TM",
        "TO" => "T0",
        other => other,
    }
}

fn row(data: &Reliability) -> (&'static str, &'static str, &'static str, &'static str) {
    MODELS.into_iter().find(|row| data.model.is(row.0)).expect("the grammar knows the same models")
}

impl Instantiator<'_> {
    /// Declares the attribute in which each model of a failure keeps its phase.
    pub(super) fn declare_phases(&mut self, object: ObjectId, failure: &Field) {
        for (rank, data) in failure.reliability.iter().enumerate() {
            let phases: Vec<_> =
                row(data).3.split_whitespace().map(|it| self.context.name(it)).collect();
            if phases.is_empty() || !self.context.grow(data.model.place, WEIGHT_OF_A_PART) {
                continue;
            }
            let mut name = format!("{}_phase", self.context.text(failure.name.name));
            if rank > 0 {
                name += &(rank + 1).to_string();
            }
            while self.members.contains_key(&(object, self.context.name(&name))) {
                name.push('_');
            }
            let word = Word { name: self.context.name(&name), ..data.model };
            let phase =
                self.add_field(object, word, Nature::Attribute, Domain::Symbols(phases.into()));
            self.members.insert((object, word.name), super::Member::Variable(phase));
            self.phases.insert((object, failure.name.name, rank), phase);
        }
    }

    pub(super) fn reliability_rules(&mut self, field: &Field) {
        for (rank, data) in field.reliability.iter().enumerate() {
            let Some(failure) = self.own_failure(field.name) else { return };
            let size = self.context.size;
            let heading =
                self.guarded(data.model.place, data.groups.as_deref(), data.condition.as_ref());
            let parameters = self.model_parameters(data);
            let rules = 2 * (1 + row(data).3.split_whitespace().count());
            let size = rules * (4 * WEIGHT_OF_A_PART + self.context.size - size);
            if !self.context.grow(heading.place, size) || heading.condition.truth() == Some(false) {
                continue;
            }
            let owner = self.model.fields[failure].object;
            let mut process = Process {
                context: self.context,
                name: field.name.name,
                failure,
                phase: self.phases.get(&(owner, field.name.name, rank)).copied().unwrap_or(failure),
                heading,
                parameters,
                rules: &mut self.model.objects[owner].occurrences,
            };
            process.build(row(data).0);
        }
    }

    fn model_parameters(&mut self, data: &Reliability) -> FxHashMap<&'static str, Expr> {
        let (_, needed, optional, _) = row(data);
        let known = || needed.split_whitespace().chain(optional.split_whitespace());
        let model = self.context.text(data.model.name);
        let mut parameters = FxHashMap::default();
        for (word, term) in &data.parameters {
            let (name, value) =
                (self.context.text(word.name), self.in_law(term, Self::number).expr);
            match known().find(|&known| known == usual_spelling(&name)) {
                Some(known) if parameters.insert(known, value).is_none() => {}
                Some(_) => self.error(
                    word.place,
                    say!("`{name}` is given twice", "`{name}` est donné deux fois"),
                ),
                None => {
                    let list = known().collect::<Vec<_>>().join(", ");
                    self.error(
                        word.place,
                        say!(
                            "`{model}` has no parameter `{name}`; its parameters are: {list}",
                            "`{model}` n'a pas de paramètre `{name}` ; ses paramètres sont : {list}"
                        ),
                    );
                }
            }
        }
        if let Some(name) = needed.split_whitespace().find(|name| !parameters.contains_key(name)) {
            self.error(
                data.model.place,
                say!(
                    "`{model}` needs the parameter `{name}`",
                    "`{model}` demande le paramètre `{name}`"
                ),
            );
        }
        parameters
    }
}

/// One model of one failure.
struct Process<'a> {
    context: &'a mut Context,
    name: Name,
    failure: FieldId,
    phase: FieldId,
    heading: Heading,
    parameters: FxHashMap<&'static str, Expr>,
    rules: &'a mut Vec<Occurrence>,
}

/// An event of a model: its kind, what follows the failure's name in its own, and the phase after it.
#[derive(Clone, Copy)]
struct Change(EventKind, &'static str, Option<&'static str>);

impl Process<'_> {
    fn build(&mut self, model: &str) {
        let (works, is_failed) = (!Expr::Field(self.failure), Expr::Field(self.failure));
        let fails = Change(Fault, "", None);
        match model {
            "MODEL_FROZEN" => return,
            "MODEL_F" => return self.timed(&[], Some(works), Exponential, &["FREQUENCY"], fails),
            "MODEL_WB" => {
                return self.timed(&[], Some(works), Weibull, &["T0", "ALPHA", "BETA"], fails);
            }
            _ => {}
        }
        let in_service = |kind, suffix| Change(kind, suffix, Some("service"));
        self.draw(
            "start",
            None,
            "GAMMA",
            in_service(Fault, "_at_start"),
            in_service(Transition, "_start"),
        );
        let wears_in: &[&str] = match model {
            "MODEL_G" => return,
            "MODEL_PET" => &["service", "test"],
            _ => &["service"],
        };
        self.timed(wears_in, Some(works.clone()), Exponential, &["LAMBDA"], fails);
        let detection = Change(Transition, "_detection", Some("repair"));
        match model {
            "MODEL_GLM" => {
                self.timed(
                    &[],
                    Some(is_failed),
                    Exponential,
                    &["MU"],
                    Change(Repair, "_repair", None),
                );
            }
            "MODEL_GLTM" => {
                let end = Change(Transition, "_mission_end", Some("over"));
                self.timed(&["service"], None, ConstantTime, &["TM"], end);
            }
            "MODEL_RT" => {
                self.timed(&["service"], Some(is_failed), Exponential, &["LAMBDA_TEST"], detection);
                self.timed(&["repair"], None, Exponential, &["MU"], in_service(Repair, "_repair"));
            }
            _ => {
                self.test_calendar();
                let in_test = |kind, suffix| Change(kind, suffix, Some("test"));
                self.draw(
                    "test_start",
                    None,
                    "GAMMA_TEST",
                    in_test(Fault, "_by_test"),
                    in_test(Transition, "_test_start"),
                );
                self.timed(
                    &["test"],
                    None,
                    ConstantTime,
                    &["T_TEST"],
                    Change(Transition, "_test_end", Some("test_end")),
                );
                let missed = in_service(Transition, "_missed");
                self.draw("test_end", Some(is_failed), "GAMMA_NO_DETECTION", missed, detection);
                self.timed(
                    &["test_end"],
                    Some(works),
                    ConstantTime,
                    &["0"],
                    in_service(Transition, "_test_passed"),
                );
                self.timed(
                    &["repair"],
                    None,
                    Exponential,
                    &["MU"],
                    Change(Transition, "_repair_end", Some("restart")),
                );
                self.draw(
                    "restart",
                    None,
                    "GAMMA_RECONFIG",
                    in_service(Fault, "_at_restart"),
                    in_service(Repair, "_repair"),
                );
            }
        }
    }

    /// Tests keep to their calendar: one that falls due during a repair or another test is skipped.
    fn test_calendar(&mut self) {
        self.timed(
            &[],
            None,
            Cycle,
            &["T_INTER_TEST", "T_INIT_TEST"],
            Change(Transition, "_test_due", None),
        );
        let choices = vec![self.symbol("test_start"), Expr::Field(self.phase)];
        let next = Expr::Select(self.is_in("service").into(), choices);
        if let Some(rule) = self.rules.last_mut() {
            rule.events[0].actions.push(Action::assign(self.phase, next));
        }
    }

    fn symbol(&mut self, phase: &str) -> Expr {
        Expr::Symbol(self.context.name(phase))
    }

    fn is_in(&mut self, phase: &str) -> Expr {
        Expr::Compare(Comparison::Equal, [Expr::Field(self.phase), self.symbol(phase)].into())
    }

    fn law(&self, distribution: Distribution, names: &[&str], place: Place) -> Law {
        let by_scale = (distribution == Weibull).then_some(Expr::Literal(Value::Int(3)));
        let given =
            |name| self.parameters.get(name).cloned().unwrap_or(Expr::Literal(Value::Real(0.0)));
        let parameters = by_scale.into_iter().chain(names.iter().map(given)).collect();
        Law { distribution, memory: false, parameters, place }
    }

    fn event(&mut self, Change(kind, suffix, phase): Change, law: Option<Law>) -> Event {
        let name = self.context.name(&format!("{}{suffix}", self.context.text(self.name)));
        let failure = (kind != Transition).then(|| Action::assign(self.failure, kind == Fault));
        let phase = phase.map(|phase| Action::assign(self.phase, self.symbol(phase)));
        Event { kind, name, label: None, law, actions: failure.into_iter().chain(phase).collect() }
    }

    fn add(&mut self, phases: &[&str], also: Option<Expr>, events: Vec<Event>) {
        let phases: Vec<_> = phases.iter().map(|phase| self.is_in(phase)).collect();
        let in_phase = (!phases.is_empty()).then(|| Expr::any(phases));
        let conditions = [Some(self.heading.condition.clone()), in_phase, also];
        let condition = Expr::all(conditions.into_iter().flatten().collect());
        let heading = Heading { condition, ..self.heading.clone() };
        self.rules.push(Occurrence { heading, events, models: Some(self.failure) });
    }

    fn timed(
        &mut self,
        phases: &[&str],
        also: Option<Expr>,
        law: Distribution,
        parameters: &[&str],
        change: Change,
    ) {
        let event = self.event(change, Some(self.law(law, parameters, self.heading.place)));
        self.add(phases, also, vec![event]);
    }

    fn draw(
        &mut self,
        phase: &str,
        also: Option<Expr>,
        probability: &str,
        drawn: Change,
        otherwise: Change,
    ) {
        let law = self.law(Instantaneous, &[probability], self.heading.place);
        let events = vec![self.event(drawn, Some(law)), self.event(otherwise, None)];
        self.add(&[phase], also, events);
    }
}
