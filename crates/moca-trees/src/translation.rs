//! From a fault tree and the options of its parser to a net.

use crate::behaviour;
use crate::builder::{Builder, effect};
use crate::law::EventLaw;
use crate::tree::{Event, EventKind, FaultTree, sort_definitions};
use moca_net::{
    Diagnostic, Expr, ImportOptions, Observer, OptionWords, Role, Site, Source, Span, Statistic,
    Transition, Translation, Type, limits, say,
};
use std::collections::HashSet;

/// A format that fault trees are written in, with the values of its own options.
pub(crate) trait Format: Send {
    /// The default name of its nets.
    const NAME: &str;
    /// The options that it alone has.
    const OPTIONS: &[&str] = &[];

    /// Reads one of its own options.
    fn set(&mut self, option: &str, _: &mut OptionWords) -> Result<(), Diagnostic> {
        Err(OptionWords::unknown(option, Self::OPTIONS))
    }

    fn read(
        &self,
        sources: &[Source],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<FaultTree, Diagnostic>;

    /// Reads the text of `-default-law`, which may name the parameters of `tree`.
    fn read_law(source: &Source, tree: &FaultTree) -> Result<EventLaw, Diagnostic>;
}

/// Translates the tree that `sources` describe together.
pub(crate) fn import<F: Format>(
    mut format: F,
    sources: &[Source],
    options: &str,
) -> Result<Translation, Vec<Diagnostic>> {
    limits::on_deep_stack(|| {
        let mut diagnostics = Vec::new();
        let built = Options::parse(options, &mut format).and_then(|options| {
            let tree = format.read(sources, &mut diagnostics)?;
            build::<F>(&tree, options, &mut diagnostics)
        });
        match built {
            Ok(builder) => Translation::checked(builder.net, builder.origins, diagnostics),
            Err(error) => Err(diagnostics.into_iter().chain([error]).collect()),
        }
    })
}

struct Options {
    shared: ImportOptions,
    observe_all: bool,
    default_law: Option<Source>,
}

impl Options {
    fn parse<F: Format>(text: &str, format: &mut F) -> Result<Options, Diagnostic> {
        let (mut observe_all, mut default_law) = (false, None);
        let own = [&["-all", "-default-law"], F::OPTIONS].concat();
        let shared = ImportOptions::parse(text, &own, |option, words| {
            match option {
                "-all" => observe_all = true,
                "-default-law" => default_law = Some(Source::new(option, words.value(option)?)),
                _ => format.set(option, words)?,
            }
            Ok(())
        })?;
        Ok(Options { shared, observe_all, default_law })
    }
}

fn build<F: Format>(
    tree: &FaultTree,
    options: Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Builder, Diagnostic> {
    let count = tree.events.len();
    let describe = |rank: usize| (&*tree.events[rank].name, tree.events[rank].span.clone());
    sort_definitions(count, 0..count, |rank| tree.inputs(rank), describe)?;
    let used: HashSet<_> = (0..count).flat_map(|rank| tree.inputs(rank)).collect();
    let unused = || (0..count).filter(|rank| !used.contains(rank));
    let is_gate = |rank: &usize| matches!(tree.events[*rank].kind, EventKind::Gate(_));
    let tops: Vec<_> = unused().filter(is_gate).collect();
    let observed = if options.observe_all { (0..count).collect() } else { tops.clone() };
    let Some(&first) = observed.first() else {
        return Err(
            say!("the fault tree has no gate", "l'arbre de défaillances n'a pas de porte").into()
        );
    };
    if !options.observe_all {
        warnings.extend(idle_warning(tree, unused().map(|rank| &tree.events[rank])));
    }
    let mut needed = sort_definitions(count, observed.clone(), |rank| tree.inputs(rank), describe)?;
    needed.sort_unstable();

    let mut builder = Builder::new(F::NAME);
    for parameter in &tree.parameters {
        builder.memory.step(1)?;
        builder.constant(&parameter.name, Type::Real, parameter.value.clone(), &parameter.span);
    }
    let default_law = options.default_law.map(|text| F::read_law(&text, tree)).transpose()?;
    let values = add_events(&mut builder, tree, &needed, default_law.as_ref())?;
    builder.draw_initial_state(&tree.events[first].span);

    for rank in observed {
        builder.memory.step(1)?;
        let event = &tree.events[rank];
        observe(&mut builder, &event.name, values[rank].clone(), &event.span);
        if tops.binary_search(&rank).is_ok() {
            observe_unreliability(&mut builder, event, values[rank].clone());
        }
    }
    check_observer_names(&builder)?;
    builder.net.statistics = [Statistic::Probability].into_iter().collect();
    warnings.extend(options.shared.apply(&mut builder.net));
    check_laws(&builder, tree, default_law.as_ref())?;
    Ok(builder)
}

/// Adds the `needed` events, and returns what stands for each event of the tree in the net.
fn add_events(
    builder: &mut Builder,
    tree: &FaultTree,
    needed: &[usize],
    default_law: Option<&EventLaw>,
) -> Result<Vec<Expr>, Diagnostic> {
    let mut values = vec![Expr::from(false); tree.events.len()];
    let mut variables = Vec::new();
    for &rank in needed {
        builder.memory.step(1)?;
        let event = &tree.events[rank];
        values[rank] = if let EventKind::House(state) = event.kind {
            builder.constant(&event.name, Type::Bool, state.into(), &event.span).into()
        } else {
            let variable = builder.flag(&event.name, &event.span);
            variables.push((event, variable));
            variable.into()
        };
    }
    for (event, variable) in variables {
        builder.memory.step(1)?;
        if let Some(formula) = event.formula() {
            let mut formula = formula.clone();
            formula.rewrite(&mut |part| {
                if let Expr::Variable(input) = part {
                    *part = values[input.index()].clone();
                }
            });
            builder.net[variable].role = Role::Defined(formula);
        } else {
            let law = own_law(event).or(default_law).ok_or_else(|| no_law(tree, event))?;
            behaviour::add(builder, variable, law);
        }
    }
    Ok(values)
}

fn own_law(event: &Event) -> Option<&EventLaw> {
    match &event.kind {
        EventKind::Basic(law) => law.as_ref(),
        _ => None,
    }
}

fn no_law(tree: &FaultTree, event: &Event) -> Diagnostic {
    let name = &event.name;
    let defined = tree.events.iter().filter(|it| !matches!(it.kind, EventKind::Undefined));
    let error = Diagnostic::error(say!(
        "the basic event `{name}` has no law",
        "l'événement de base `{name}` n'a pas de loi"
    ));
    error.at(event.span.clone()).suggest(name, defined.map(|it| &*it.name)).note(say!(
        "the option -default-law 'constant 0.01' gives a law to all those that have none",
        "l'option -default-law 'constant 0.01' donne une loi à tous ceux qui n'en ont pas"
    ))
}

/// A law that no gate uses often bears a misspelt name, which `-default-law` would hide.
fn idle_warning<'a>(
    tree: &FaultTree,
    unused: impl Iterator<Item = &'a Event>,
) -> Option<Diagnostic> {
    let mut idle = unused.filter(|event| own_law(event).is_some());
    let (Event { name, span, .. }, others) = (idle.next()?, idle.count());
    let lawless = tree.events.iter().filter(|it| matches!(it.kind, EventKind::Undefined));
    let warning = Diagnostic::warning(match others {
        0 => say!(
            "no gate uses the basic event `{name}`",
            "aucune porte n'utilise l'événement de base `{name}`"
        ),
        _ => say!(
            "no gate uses the basic event `{name}`, nor {others} more",
            "aucune porte n'utilise l'événement de base `{name}`, ni {others} autre(s)"
        ),
    });
    Some(warning.at(span.clone()).suggest(name, lawless.map(|it| &*it.name)))
}

fn check_laws(
    builder: &Builder,
    tree: &FaultTree,
    default_law: Option<&EventLaw>,
) -> Result<(), Diagnostic> {
    let Builder { net, origins, .. } = builder;
    let mut constants = net.constant_values().map_err(|problem| origins.locate(net, &problem))?;
    let own = tree.events.iter().filter_map(|event| Some((&*event.name, own_law(event)?)));
    for (name, law) in own.chain(default_law.map(|law| ("-default-law", law))) {
        law.check(&mut constants).map_err(|why| {
            Diagnostic::error(say!("law of `{name}`", "loi de `{name}`").detailed(&why))
                .at(law.span.clone())
        })?;
    }
    Ok(())
}

fn observe(builder: &mut Builder, name: &str, value: Expr, span: &Span) {
    let id = builder.net.add_observer(Observer::new(name, value));
    builder.origins.insert(Site::Observer(id), span.clone());
}

fn observe_unreliability(builder: &mut Builder, top: &Event, value: Expr) {
    let name = format!("{}_unreliability", top.name);
    let occurred = builder.flag(&name, &top.span);
    let latch = Transition {
        guards: vec![Expr::And(vec![!Expr::from(occurred), value])],
        effect: effect(&[(occurred, true)]),
        // Last of its instant, it does not see a state that lasts no time.
        priority: Some((-1).into()),
        ..Transition::new(format!("{}.first_occurs", top.name))
    };
    builder.transition(latch, &top.span);
    observe(builder, &name, occurred.into(), &top.span);
}

fn check_observer_names(builder: &Builder) -> Result<(), Diagnostic> {
    let mut names = HashSet::new();
    match builder.net.each_observer().find(|(_, observer)| !names.insert(&observer.name)) {
        Some((id, Observer { name, .. })) => Err(Diagnostic::error(say!(
            "`{name}` names both an event and the unreliability of a top: rename the event",
            "`{name}` désigne à la fois un événement et la défiabilité d'un sommet : renommez l'événement"
        ))
        .at(builder.origins.of(Site::Observer(id)))),
        None => Ok(()),
    }
}
