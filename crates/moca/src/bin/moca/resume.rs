//! `moca run --resume`: going on with a saved bank.

use crate::arguments::Run;
use crate::quoting;
use moca_net::{Diagnostic, Message, say};
use moca_runs::Plan;
use moca_shell::{Session, Tone};
use moca_stats::Bank;
use moca_study::{Access, Failure};
use std::path::Path;

/// Loads the bank of `file`, if there is one, and has `plan` run only what it lacks.
/// `seed` is the one that the call names.
pub fn load(
    session: &mut Session,
    (net, file): (&str, &Path),
    plan: &mut Plan,
    seed: Option<f64>,
) -> Result<(), Failure> {
    let (name, access) = (file.display(), Access::default_of(net));
    if !file.exists() {
        let afresh = say!(
            "there is no \"{name}\" yet: the run starts from its first history",
            "\"{name}\" n'existe pas encore : la simulation part de sa première histoire"
        );
        session.tell(Tone::Progress, &afresh);
        return Ok(());
    }
    session.merge_bank_file(&access, file)?;
    let bank = session.bank(&access)?;
    if let Some(option) = plan.difference_from(bank, seed) {
        let refusal = say!(
            "cannot resume \"{name}\": it was run with another `--{option}`",
            "impossible de reprendre \"{name}\" : il a été simulé avec un autre `--{option}`"
        );
        return Err(Diagnostic::error(refusal).note(describe(bank)).into());
    }
    plan.resume();
    let held = bank.stories();
    let resumed = say!(
        "going on from the {held} histories of \"{name}\"",
        "reprise après les {held} histoires de \"{name}\""
    );
    session.tell(Tone::Progress, &resumed);
    Ok(())
}

fn describe(bank: &Bank) -> Message {
    let (stories, seed) = (bank.stories(), bank.first_seed());
    match bank.parameter_sets() {
        None if let Some(state) = bank.rare_state() => say!(
            "it holds a rare-event run of `{state}`, with {stories} histories of seed {seed}",
            "il contient une simulation d'événement rare pour `{state}`, de {stories} histoires et de graine {seed}"
        ),
        None => say!(
            "it holds a plain run of {stories} histories, of seed {seed}",
            "il contient une simulation simple de {stories} histoires, de graine {seed}"
        ),
        Some(sets) => say!(
            "it holds {sets} parameter sets with {stories} histories in all, of seed {seed}",
            "il contient {sets} jeux de paramètres et {stories} histoires en tout, de graine {seed}"
        ),
    }
}

/// What to type in a shell if `run`, the call of this process, stops early.
pub fn hint(run: &Run) -> Message {
    let again = |more: &[&str]| {
        let mut words: Vec<_> = std::env::args_os().map(|it| it.display().to_string()).collect();
        // What follows `--` would be taken for a file.
        let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
        words.splice(end..end, more.iter().map(|&word| word.into()));
        quoting::line_for_user(words)
    };
    if run.bank.is_some() {
        let line = again(if run.resume { &[] } else { &["--resume"] });
        return say!("go on with: {line}", "pour continuer : {line}");
    }
    let stem = run.model.files[0].file_stem().unwrap_or_default().display();
    let line = again(&[&format!("--bank={stem}.bank")]);
    say!(
        "only a run that saves its bank can go on; start one with: {line}",
        "seule une simulation qui enregistre sa banque peut être reprise ; pour en lancer une : {line}"
    )
}
