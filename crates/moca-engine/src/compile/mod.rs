//! Compiles a valid net into a [`Program`].

mod confluence;
mod emit;
mod enabling;
mod fields;
mod independence;
mod link;
mod lower;
mod racing;
mod resources;
mod split;
mod steps;
mod term;
mod transitions;

pub(crate) use racing::{is_immediate, races, redraws};
#[cfg(test)]
pub(crate) use {independence::suits_a_relay, racing::rate_bins};

use crate::base::Slot;
use crate::program::{Extension, Observed, Observer, Program, Tally, Watcher, no_plug_in, word_of};
use emit::Emitter;
use moca_net::{
    Constants, Expr, HistoryOperator, Net, PlaceId, Problem, Role, Site, Type, Value, VariableId,
    limits, say,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use term::{Action, Term};
use transitions::Tables;

/// What a net is compiled with.
#[derive(Clone, Default)]
pub struct Build {
    /// The plug-ins that give its external functions and special laws.
    pub extension: Option<Arc<dyn Extension>>,
}

/// What a program must offer, besides histories.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Purpose {
    /// Every variable is kept up to date, even one that nothing reads.
    pub inspect: bool,
    /// The fields of its state are watched, so that keys can follow them.
    pub keys: bool,
    /// Its histories are steered, so they need the race and no relay.
    pub steered: bool,
}

/// Compiles a valid net.
pub(crate) fn compile(net: &Net, build: &Build, purpose: Purpose) -> Result<Program, Problem> {
    limits::on_deep_stack(|| compile_here(net, build, purpose))
}

fn compile_here(net: &Net, build: &Build, purpose: Purpose) -> Result<Program, Problem> {
    let plug_in_site = net.plug_in_site();
    let plugged = plug_in_site.is_some();
    if let Some(site) = plug_in_site.filter(|_| build.extension.is_none()) {
        return Err(Problem::error(site, no_plug_in()));
    }
    let order = net.definition_order().map_err(|cycle| {
        Problem::error(
            Site::Variable(cycle[0]),
            say!("its definition is a cycle", "sa définition forme un cycle"),
        )
    })?;
    let needed = net.steps_to_settle(&order);
    let mut compiler = Compiler::new(net, net.constant_values()?);
    compiler.independent &= !purpose.steered;
    compiler.declare(&needed, plugged);

    let mut ready = vec![Vec::new(); net.steps.len() + 1];
    order.into_iter().for_each(|variable| ready[needed[variable.index()]].push(variable));
    for (steps_done, variables) in ready.into_iter().enumerate() {
        variables.into_iter().for_each(|variable| compiler.definition(variable));
        if steps_done < net.steps.len() {
            compiler.step(steps_done, &needed);
        }
    }
    compiler.transitions();
    compiler.observers()?;
    while let Some((site, operator, memory)) = compiler.unrecorded.pop() {
        compiler.recorder(site, operator, memory);
    }
    Ok(compiler.link(build, Purpose { inspect: purpose.inspect || plugged, ..purpose }, plugged))
}

/// How the expression being compiled is read.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// A guard, a definition or an observer: its value is held between firings.
    Held,
    /// An assignment or a parameter, evaluated when it is used.
    AtUse,
    /// A rule, which sees the variables as the steps so far have left them.
    InRules,
}

/// A node before it is known to be needed.
struct Draft {
    site: Site,
    work: Work,
    pure: bool,
    /// Whether it must run even if nothing reads its results.
    essential: bool,
}

enum Work {
    Run(Vec<Action>),
    Try { term: Term, value: Slot, trap: Slot },
    Tally(Tally),
}

impl Draft {
    fn pure(site: Site, work: Work) -> Draft {
        Draft { site, work, pure: true, essential: false }
    }

    fn essential(site: Site, actions: Vec<Action>) -> Draft {
        Draft { site, work: Work::Run(actions), pure: false, essential: true }
    }
}

struct Compiler<'a> {
    net: &'a Net,
    constants: Constants<'a>,
    independent: bool,
    emitter: Emitter,
    site: Site,
    reading: Reading,
    /// How each variable is read once the rules have run.
    settled: Vec<Term>,
    /// How the rules read it at this point, where that differs.
    in_rules: Vec<Option<Term>>,
    traps: Vec<Slot>,
    assigned_by_firings: FxHashSet<Slot>,
    /// The slots that pure nodes write.
    derived: FxHashSet<Slot>,
    /// The nodes: first the held draws, then definitions and rules, then those that record the past.
    samples: Vec<Draft>,
    drafts: Vec<Draft>,
    recorders: Vec<Draft>,
    /// The slot of each history operator, by its address, and those that have no recorder yet.
    memories: FxHashMap<*const Expr, Slot>,
    unrecorded: Vec<(Site, &'a Expr, Slot)>,
    integrals: Vec<(Slot, Slot)>,
    reads_time: bool,
    /// The slots that transitions and observers read, and those whose change they must notice.
    needed: Vec<Slot>,
    watches: Vec<(Slot, Watcher)>,
    read_by_firings: Vec<Slot>,
    tables: Tables,
    observers: Vec<Observer>,
}

impl<'a> Compiler<'a> {
    fn new(net: &'a Net, mut constants: Constants<'a>) -> Self {
        Compiler {
            net,
            independent: independence::suits_a_relay(net, &mut constants),
            constants,
            emitter: Emitter::default(),
            site: Site::Net,
            reading: Reading::Held,
            settled: Vec::new(),
            in_rules: vec![None; net.variables.len()],
            traps: vec![Slot::ZERO; net.variables.len()],
            assigned_by_firings: FxHashSet::default(),
            derived: FxHashSet::default(),
            samples: Vec::new(),
            drafts: Vec::new(),
            recorders: Vec::new(),
            memories: FxHashMap::default(),
            unrecorded: Vec::new(),
            integrals: Vec::new(),
            reads_time: false,
            needed: Vec::new(),
            watches: Vec::new(),
            read_by_firings: Vec::new(),
            tables: Tables::new(racing::rate_bins(net)),
            observers: Vec::new(),
        }
    }

    fn slot_of(&self, variable: VariableId) -> Slot {
        Program::slot_of(self.net, variable)
    }

    /// Native code trusts its slots, so an identifier from another net must not pass.
    fn slot_of_place(&self, place: PlaceId) -> Slot {
        assert!(place.index() < self.net.places.len(), "the place is one of this net");
        Slot::of_place(place.0)
    }

    fn constant(&mut self, expr: &Expr) -> Value {
        expr.evaluate(&mut self.constants).expect("validation has evaluated this constant")
    }

    fn need(&mut self, term: &Term) {
        term.each_read(&mut |slot| self.needed.push(slot));
    }

    fn watch(&mut self, term: &Term, watcher: Watcher) {
        self.need(term);
        term.each_read(&mut |slot| self.watches.push((slot, watcher)));
    }

    /// Gives places and variables their slots. A plug-in may assign any variable.
    fn declare(&mut self, steps_needed: &[usize], plugged: bool) {
        let net = self.net;
        (0..Slot::FIRST_PLACE).for_each(|_| _ = self.emitter.slot(0));
        for place in &net.places {
            let tokens = self.constant(&place.initial).int();
            self.emitter.slot(tokens as u64);
        }
        let mut assigned = vec![false; net.variables.len()];
        net.each_assignment(&mut |variable, _| assigned[variable.index()] = true);
        for (id, variable) in net.each_variable() {
            let (Role::State(initial) | Role::Flow(initial)) = &variable.role else {
                self.settled.push(Term::Slot(self.emitter.slot(0)));
                continue;
            };
            let initial = initial.evaluate_as(variable.ty, &mut self.constants).map_or(0, word_of);
            let slot = self.emitter.slot(initial);
            let (by_firings, by_rules) =
                (plugged || assigned[id.index()], steps_needed[id.index()] > 0);
            self.assigned_by_firings.extend(by_firings.then_some(slot));
            self.settled.push(if by_firings || by_rules {
                Term::Slot(slot)
            } else {
                Term::Word(initial)
            });
            if let Role::Flow(_) = variable.role {
                self.in_rules[id.index()] = Some(Term::Word(initial));
                if by_firings && !by_rules {
                    self.add_rules(Action::Store(slot, Term::Word(initial)), false);
                }
            }
        }
    }

    fn definition(&mut self, id: VariableId) {
        (self.site, self.reading) = (Site::Variable(id), Reading::Held);
        let mut term = self.lower_as(self.net[id].role.expr(), self.net[id].ty);
        self.split_with_gates(&mut term);
        // Readers take a copy of a trivial definition; its node then survives only for inspection.
        let copy = (term.word().is_some() || term.as_test().is_some()).then(|| term.clone());
        let read = self.define(self.slot_of(id), term);
        if let Term::Checked { trap, .. } = read {
            self.traps[id.index()] = trap;
        }
        self.settled[id.index()] = copy.unwrap_or(read);
    }

    fn observers(&mut self) -> Result<(), Problem> {
        let mut shared: Option<Arc<[moca_net::Instant]>> = None;
        for (id, observer) in self.net.each_observer() {
            (self.site, self.reading) = (Site::Observer(id), Reading::Held);
            let mut term = self.lower_as(&observer.value, Type::Real);
            self.split_with_gates(&mut term);
            self.watch(&term, Watcher::Observer(id.0));
            let instants = match shared.as_ref().filter(|_| observer.times.is_none()) {
                Some(instants) => instants.clone(),
                None => self
                    .net
                    .instants_of(observer)
                    .map_err(|why| Problem::error(self.site, why))?
                    .into(),
            };
            if observer.times.is_none() {
                shared = Some(instants.clone());
            }
            let test = match &term {
                Term::ToReal(operand) if self.net.type_of(&observer.value) == Type::Bool => {
                    operand.as_test()
                }
                _ => None,
            };
            let value = match (test, &term) {
                (Some(test), _) => Observed::Test(test),
                (_, Term::Slot(slot)) => Observed::Real(*slot),
                _ => Observed::Computed(self.emitter.function(&term)),
            };
            self.observers.push(Observer {
                value,
                instants,
                statistics: self.net.statistics_of(observer),
            });
        }
        Ok(())
    }

    /// Adds the node that shows each completed state to a history operator.
    fn recorder(&mut self, site: Site, operator: &'a Expr, memory: Slot) {
        let Expr::History(kind, operand) = operator else { return };
        (self.site, self.reading) = (site, Reading::Held);
        let mut seen = match kind {
            HistoryOperator::Once => self.lower_as(operator, Type::Bool),
            HistoryOperator::TimeTrue => Term::ToReal(Box::new(self.lower_as(operand, Type::Bool))),
            HistoryOperator::Integral => self.lower_as(operand, Type::Real),
        };
        self.split(&mut seen);
        let slot = if *kind == HistoryOperator::Once { memory } else { self.emitter.slot(0) };
        self.integrals.extend((slot != memory).then_some((memory, slot)));
        self.recorders.push(Draft::essential(site, vec![Action::Store(slot, seen)]));
    }
}
