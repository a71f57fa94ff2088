//! `moca run`, `moca check`, `moca merge` and `moca debug`: work on one model.

use crate::Status;
use crate::arguments::{Common, Debug, Display, Merge, Model, Run, Simulation};
use crate::prompt::Prompt;
use crate::signals::CtrlC;
use moca_engine::campaign::{Accuracy, Count, Plan, Tries};
use moca_net::{Diagnostic, Message, Source, say};
use moca_report::Format;
use moca_shell::{
    Access, Destination, Failure, Reading, Replay, Session, Tone, check_writable, parse_format,
};
use moca_stats::Bank;
use std::path::Path;

const STORIES: u64 = 10_000;
/// The default ceiling of `--accuracy`, which a mean of 0 never reaches.
const MOST_STORIES: u64 = 10_000_000;

pub fn run(session: &mut Session, run: &Run, common: &Common, ctrl_c: &CtrlC) -> Status {
    deliver(session, &run.display, run.bank.as_deref(), |session| {
        let net = ctrl_c.fatal_during(|| load_one(session, &run.model))?;
        let mut plan = plan(session, &net, &run.simulation)?;
        plan.shard = run.shard;
        plan.before_replay = Some(how_to_debug(&run.model, common));
        plan.accuracy = run.accuracy.map(|ratio| Accuracy { ratio, state: None });
        if plan.accuracy.is_some() && run.simulation.stories.is_none() && plan.tries.is_none() {
            plan.stories = Count::More(MOST_STORIES);
        }
        let timer = session.simulate(&Access::default_of(&net), &plan)?;
        if !timer.is_empty() {
            session.tell(Tone::Progress, &Message::verbatim(timer));
        }
        Ok(net)
    })
}

/// The command that opens the debugger on `model`.
fn how_to_debug(model: &Model, common: &Common) -> Message {
    let Model { files, parser, options, net, duration, set } = model;
    let options = [
        ("--parser", parser.map(|it| it.names[0].to_owned())),
        ("--options", options.clone()),
        ("--net", net.clone()),
        ("--duration", duration.map(|it| it.to_string())),
    ];
    let values = set.iter().map(|(name, value)| ("--set", Some(format!("{name}={value}"))));
    let plug_ins = common.plugin.iter().map(|file| ("--plugin", Some(file.display().to_string())));
    let options = options
        .into_iter()
        .chain(values)
        .chain(plug_ins)
        .filter_map(|(name, value)| Some([name.into(), value?]));
    let words = files.iter().map(|file| file.display().to_string()).chain(options.flatten());
    let words = words.map(|word| crate::quoting::for_user(&word)).collect::<Vec<_>>().join(" ");
    say!(
        "open the debugger with: moca debug {words}",
        "pour ouvrir le débogueur : moca debug {words}"
    )
}

pub fn debug(
    session: &mut Session,
    debug: &Debug,
    prompt: Option<Prompt>,
    ctrl_c: &CtrlC,
) -> Status {
    let replay = Replay { seed: debug.seed, story: debug.story, ..Replay::default() };
    let loaded = ctrl_c.fatal_during(|| load_one(session, &debug.model));
    match loaded.and_then(|net| session.debug(&net, &replay)) {
        Ok(()) => crate::commands::read(session, &[], prompt, ctrl_c),
        Err(failure) => {
            session.report(failure);
            Status::Failure
        }
    }
}

pub fn merge(session: &mut Session, merge: &Merge, ctrl_c: &CtrlC) -> Status {
    deliver(session, &merge.display, merge.save.as_deref(), |session| {
        ctrl_c.fatal_during(|| {
            let net = load_one(session, &merge.model)?;
            for file in &merge.bank {
                session.merge_bank_file(&Access::default_of(&net), file)?;
            }
            let gaps = missing_shards(session.bank(&Access::default_of(&net))?);
            session.report(Vec::from_iter(gaps));
            Ok(net)
        })
    })
}

/// A warning if the samples of `bank` leave a gap. The results are right, but a file was likely forgotten.
fn missing_shards(bank: &Bank) -> Option<Diagnostic> {
    let held = bank.ledger().ranks_in(bank.ledger().numbering()?);
    let missing = held.last()?.end - held.iter().map(|it| it.end - it.start).sum::<u64>();
    (missing > 0).then(|| {
        Diagnostic::warning(say!(
            "a shard is missing: these banks leave out at least {missing} samples of their run",
            "il manque une part : ces banques omettent au moins {missing} échantillons de leur simulation"
        ))
    })
}

pub fn check(session: &mut Session, model: &Model, ctrl_c: &CtrlC) -> Status {
    let checked = ctrl_c.fatal_during(|| {
        load(session, model)?;
        let all = || session.nets().map(|net| net.name.clone()).collect();
        for name in model.net.clone().map_or_else(all, |name| vec![name]) {
            set_values(session, &name, model)?;
            session.check(&name)?;
            let net = session.net(&name)?;
            let (places, transitions) = (net.places.len(), net.transitions.len());
            let (variables, observers) = (net.variables.len(), net.observers.len());
            let summary = say!(
                "{name} is valid. Places: {places}, transitions: {transitions}, variables: {variables}, observers: {observers}.\n",
                "{name} est valide. Places : {places}, transitions : {transitions}, variables : {variables}, observateurs : {observers}.\n"
            );
            session.print(summary.text(session.options.language))?;
        }
        Ok(())
    });
    checked.unwrap_or_else(|failure: Failure| session.report(failure));
    Status::of(session)
}

/// Has `gather` fill the default bank of the net that it names, then saves and displays that bank.
/// Whatever can be refused before a long run is.
pub fn deliver(
    session: &mut Session,
    display: &Display,
    bank_file: Option<&Path>,
    gather: impl FnOnce(&mut Session) -> Result<String, Failure>,
) -> Status {
    let format = match format(session, &display.format) {
        Ok(format) => format,
        Err(error) => {
            session.report(error);
            return Status::WrongCall;
        }
    };
    let writable =
        display.output.as_deref().into_iter().chain(bank_file).try_for_each(check_writable);
    let delivered =
        writable.map_err(Failure::from).and_then(|()| gather(session)).and_then(|net| {
            let bank = Access::default_of(net);
            if let Some(Err(failure)) = bank_file.map(|file| session.save_bank(&bank, file)) {
                session.report(failure);
            }
            let Some(file) = display.output.clone() else {
                return session.display_bank(&bank, &format, &Destination::Output);
            };
            // The results of a long run are better on the screen than nowhere.
            session.display_bank(&bank, &format, &Destination::File(file)).or_else(|failure| {
                session.report(failure);
                session.display_bank(&bank, &format, &Destination::Output)
            })
        });
    delivered.unwrap_or_else(|failure| session.report(failure));
    Status::of(session)
}

fn format(session: &Session, text: &str) -> Result<Format, Diagnostic> {
    session.format(&parse_format(&Source::new("--format", text))?)
}

/// Loads the model, and gives the name of the net to work on.
pub fn load_one(session: &mut Session, model: &Model) -> Result<String, Failure> {
    load(session, model)?;
    let advice = say!("choose one with `--net`", "choisissez-en un avec `--net`");
    let net = match &model.net {
        Some(name) => session.net(name)?,
        None => session.only_net().map_err(|error| error.note(advice))?,
    };
    let name = net.name.clone();
    set_values(session, &name, model)?;
    Ok(name)
}

fn load(session: &mut Session, model: &Model) -> Result<(), Failure> {
    let sources: Vec<_> =
        model.files.iter().map(|it| Source::read(it)).collect::<Result<_, _>>()?;
    let options = model.options.clone().unwrap_or_default();
    session
        .load_model(&sources, &Reading { parser: model.parser, options, duration: model.duration })
}

fn set_values(session: &mut Session, net: &str, model: &Model) -> Result<(), Failure> {
    let given = say!("in the values given with `--set`", "dans les valeurs données par `--set`");
    let explained =
        |Failure(errors)| Failure(errors.into_iter().map(|it| it.note(given.clone())).collect());
    session.set_values(net, &model.set).map_err(explained)
}

pub fn plan(session: &Session, net: &str, simulation: &Simulation) -> Result<Plan, Diagnostic> {
    let plan = session.plan(net, STORIES)?;
    let tries = |sets| Tries { sets: Count::More(sets), ..Tries::default() };
    Ok(Plan {
        stories: simulation.stories.map_or(plan.stories, Count::More),
        seed: simulation.seed.unwrap_or(plan.seed),
        tries: simulation.tries.map(tries),
        sequences: simulation.sequences.clone(),
        ..plan
    })
}
