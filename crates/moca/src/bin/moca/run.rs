//! `moca run`.

use crate::arguments::{Common, ModelOptions, Run, Simulation};
use crate::delivery::deliver;
use crate::signals::CtrlC;
use crate::{Status, quoting, resume, variants};
use moca_net::{Diagnostic, Message, say};
use moca_runs::{Accuracy, Count, Plan, Tries};
use moca_shell::{Advice, Session, Tone};
use moca_study::{Access, Method};

pub fn run(session: &mut Session, run: &Run, common: &Common, ctrl_c: &CtrlC) -> Status {
    let whole_plan = |session: &Session, net: &str| {
        let accuracy = Accuracy::of_all(run.accuracy, run.absolute_accuracy);
        let plan = Plan { shard: run.shard, accuracy, ..plan(session, net, &run.simulation)? };
        Ok::<_, Diagnostic>(plan.with_stories(run.simulation.stories))
    };
    if let Some(question) = variants::question(&run.variants, &run.state) {
        let method = |it: &Session, net: &str| Ok(Method::Simulate(whole_plan(it, net)?.into()));
        return variants::answer(session, (&run.model, &run.display), &question, ctrl_c, method);
    }
    deliver(session, &run.model, (&run.display, run.bank.as_deref()), ctrl_c, |session, net| {
        let mut plan = whole_plan(session, net)?;
        if let Some(file) = run.bank.as_deref().filter(|_| run.resume) {
            resume::load(session, (net, file), &mut plan, run.simulation.seed)?;
        }
        let advice = Advice {
            before_replay: Some(how_to_debug(&run.model, common)),
            how_to_go_on: Some(resume::hint(run)),
        };
        let timer = session.simulate(&Access::default_of(net), &plan, &advice)?;
        if !timer.is_empty() {
            session.tell(Tone::Progress, &Message::verbatim(timer));
        }
        Ok(())
    })
}

/// The command that opens the debugger on `model`.
pub fn how_to_debug(model: &ModelOptions, common: &Common) -> Message {
    let ModelOptions { files, parser, options, net, duration, set, observers_only: _ } = model;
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
    let words = quoting::line_for_user(words);
    say!(
        "open the debugger with: moca debug {words}",
        "pour ouvrir le débogueur : moca debug {words}"
    )
}

pub fn plan(session: &Session, net: &str, simulation: &Simulation) -> Result<Plan, Diagnostic> {
    let plan = session.plan(net, Plan::USUAL_STORIES)?;
    let tries = |sets| Tries { sets: Count::More(sets), ..Tries::default() };
    Ok(Plan {
        stories: simulation.stories.map_or(plan.stories, Count::More),
        seed: simulation.seed.unwrap_or(plan.seed),
        tries: simulation.tries.map(tries),
        sequences: simulation.sequences.clone(),
        quantiles: simulation.quantiles.clone(),
        rare: simulation.rare.clone(),
        ..plan
    })
}
