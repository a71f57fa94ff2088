//! An allocation: its answer in words, and the values that were tried.

use super::charts::{self, Abscissa, Curve, Target};
use super::outline::{Data, FindingsReport, Heading, Outline, Section, joined, subject};
use crate::number::shortest;
use crate::tables;
use crate::workbook::Sheet;
use moca_net::{Message, say};
use moca_stats::{Allocation, Goal, Limit, Trial, Verdict};
use serde_json::{Value, json};

pub(super) fn outline(report: &FindingsReport, allocation: &Allocation) -> Outline {
    let Allocation { name, goal, figure, trials, limits } = allocation;
    let mut headings = vec![Heading::Figures(Message::verbatim(name))];
    headings.extend(report.figure_headings());
    headings.push(Heading::Words(say!("Goal", "Objectif")));
    let row = |(rank, trial): (usize, &Trial)| {
        let [mean, margin] = report.figure_cells(&trial.bank, *figure);
        vec![shortest(trial.value), mean, margin, report.text(&verdict(allocation, rank))]
    };
    let points =
        trials.iter().filter_map(|it| Some((it.value, report.estimate(&it.bank, *figure)?)));
    let curve = Curve { name: String::new(), points: points.collect() };
    let target = Target {
        name: goal_in_words(goal),
        threshold: goal.threshold,
        limits: limits.iter().map(|it| trials[it.meets].value).collect(),
    };
    let chart = charts::curves(&[curve], (&Abscissa::Numbers, name), Some(&target));
    let caption = joined(&say!("Against {name}", "En fonction de {name}"), &report.whiskers());
    Outline {
        kind: say!("Allocation", "Allocation"),
        facts: report.facts(vec![(say!("Goal", "Objectif"), goal_in_words(goal).into())]),
        conclusion: conclusion(report, allocation).into_iter().map(|it| it.0).collect(),
        sections: vec![Section {
            title: report.title(&trials[0].bank, *figure),
            chart: chart.map(|svg| (caption, svg)),
            headings,
            rows: trials.iter().enumerate().map(row).collect(),
        }],
        notes: report.findings.notes.clone(),
        reading: vec![
            match report.has_bounds() {
                true => say!(
                    "A value meets the goal, or misses it, if both bounds of its figure do.",
                    "Une valeur tient l'objectif, ou le manque, si les deux bornes de son chiffre le font."
                ),
                false => say!(
                    "A value meets the goal, or misses it, with 95 % confidence: its whole 90 % interval does. A figure with too few hits for an interval must pass a stricter test.",
                    "Une valeur tient l'objectif, ou le manque, à 95 % de confiance : tout son intervalle à 90 % le fait. Un chiffre qui a trop peu de cas pour un intervalle doit passer un test plus strict."
                ),
            },
            say!(
                "Nothing is known between the values that were tried: the figure is taken to make no detour there.",
                "On ne sait rien entre les valeurs essayées : le chiffre est supposé n'y faire aucun détour."
            ),
        ],
    }
}

/// What the trial of that `rank` says of the goal.
fn verdict(allocation: &Allocation, rank: usize) -> Message {
    match (allocation.trials[rank].verdict, allocation.limits.iter().find(|it| it.meets == rank)) {
        (_, Some(Limit { is_upper: true, .. })) => {
            say!("met: the largest", "tenu : la plus grande")
        }
        (_, Some(_)) => say!("met: the smallest", "tenu : la plus petite"),
        (Verdict::Meets, _) => say!("met", "tenu"),
        (Verdict::Open, _) => say!("open", "indécis"),
        (Verdict::Misses, _) => say!("missed", "manqué"),
    }
}

fn goal_in_words(goal: &Goal) -> String {
    format!("{} {} {}", goal.state, goal.sign(), shortest(goal.threshold))
}

/// The sentences of the conclusion which say that there is no plain answer.
pub(super) fn warnings(report: &FindingsReport, allocation: &Allocation) -> Vec<Message> {
    conclusion(report, allocation).into_iter().filter(|it| it.1).map(|it| it.0).collect()
}

/// The answer in sentences, each with whether it is a warning.
fn conclusion(report: &FindingsReport, allocation: &Allocation) -> Vec<(Message, bool)> {
    let Allocation { name, trials, limits, .. } = allocation;
    let value = |rank: usize| shortest(trials[rank].value);
    let (least, most) = (value(0), value(trials.len() - 1));
    let open = |from: String, to: String| match report.has_bounds() {
        true => say!(
            "Between {from} and {to}, the bounds leave it open.",
            "Entre {from} et {to}, les bornes ne permettent pas de conclure."
        ),
        false => say!(
            "Between {from} and {to}, sampling error leaves it open: more histories would narrow that.",
            "Entre {from} et {to}, l'erreur d'échantillonnage ne permet pas de conclure : plus d'histoires réduiraient cette plage."
        ),
    };
    let mut sentences = Vec::new();
    for limit in limits {
        let meets = value(limit.meets);
        let found = match limit.is_upper {
            true => say!(
                "The goal is met up to {name} = {meets}.",
                "L'objectif est tenu jusqu'à {name} = {meets}."
            ),
            false => say!(
                "The goal is met from {name} = {meets}.",
                "L'objectif est tenu à partir de {name} = {meets}."
            ),
        };
        sentences.push((found, false));
        let end = if limit.is_upper { trials.len() - 1 } else { 0 };
        let beyond = limit.misses.unwrap_or(end);
        let (from, to) = (value(limit.meets.min(beyond)), value(limit.meets.max(beyond)));
        sentences.extend(limit.is_open().then(|| (open(from, to), true)));
        sentences.extend(
            limit.misses.map(value).map(|misses| {
                (say!("It is missed at {misses}.", "Il est manqué à {misses}."), false)
            }),
        );
    }
    match outcome(allocation) {
        Outcome::Found => {}
        Outcome::MetThroughout => sentences.push((say!(
            "The goal is met all over the range of {name}, from {least} to {most}: any limit lies outside it.",
            "L'objectif est tenu sur toute la plage de {name}, de {least} à {most} : s'il y a une limite, elle est en dehors."
        ), true)),
        Outcome::MissedThroughout => sentences.push((say!(
            "The range does not hold the goal: every value of {name} that was tried, from {least} to {most}, misses it.",
            "La plage ne contient pas l'objectif : toutes les valeurs de {name} essayées, de {least} à {most}, le manquent."
        ), true)),
        Outcome::Open => {
            let is_open = |it: &Trial| it.verdict == Verdict::Open;
            let first = trials.iter().position(is_open).unwrap_or(0).saturating_sub(1);
            let last = (trials.iter().rposition(is_open).unwrap_or(0) + 1).min(trials.len() - 1);
            let none = say!(
                "No value of {name} from {least} to {most} is shown to meet the goal.",
                "Aucune valeur de {name} de {least} à {most} ne tient l'objectif de façon établie."
            );
            sentences.extend([(none, true), (open(value(first), value(last)), true)]);
        }
    }
    sentences
}

enum Outcome {
    Found,
    MetThroughout,
    MissedThroughout,
    Open,
}

fn outcome(Allocation { trials, limits, .. }: &Allocation) -> Outcome {
    let all = |verdict| trials.iter().all(|it| it.verdict == verdict);
    match () {
        _ if !limits.is_empty() => Outcome::Found,
        _ if all(Verdict::Meets) => Outcome::MetThroughout,
        _ if all(Verdict::Misses) => Outcome::MissedThroughout,
        _ => Outcome::Open,
    }
}

pub(super) fn data(allocation: &Allocation) -> Data {
    let Allocation { name, goal, figure, trials, limits } = allocation;
    let side = |limit: &Limit| if limit.is_upper { "largest" } else { "smallest" };
    let row = |(rank, Trial { value, bank, verdict }): (usize, &Trial)| {
        let estimator = bank.results().estimator(*figure).copied().unwrap_or_default();
        let mut row = vec![Value::from(*value), "state".into()];
        row.extend(subject(bank, *figure).into_iter().map(|it| it.1));
        row.extend([estimator.mean(), estimator.std_dev(), estimator.ci90()].map(Value::from));
        let limit = limits.iter().find(|it| it.meets == rank).map(side);
        row.extend([estimator.samples().into(), verdict.to_string().into(), limit.into()]);
        row
    };
    let limits = limits.iter().map(|it| {
        let misses = it.misses.map(|it| trials[it].value);
        json!({"side": side(it), "meets": trials[it.meets].value, "misses": misses, "open": it.is_open()})
    });
    let outcome = match outcome(allocation) {
        Outcome::Found => "found",
        Outcome::MetThroughout => "met_throughout",
        Outcome::MissedThroughout => "missed_throughout",
        Outcome::Open => "open",
    };
    let mut facts = subject(&trials[0].bank, *figure);
    facts.extend([("goal", goal_in_words(goal).into()), ("outcome", outcome.into())]);
    facts.push(("limits", limits.collect()));
    Data {
        facts,
        varied: vec![name.clone()],
        columns: [&tables::COLUMNS[..], &["verdict", "limit"]].concat(),
        rows: trials.iter().enumerate().map(row).collect(),
    }
}

pub(super) fn sheet(report: &FindingsReport, allocation: &Allocation) -> Sheet {
    let Allocation { name, figure, trials, .. } = allocation;
    let row = |(rank, Trial { value, bank, .. }): (usize, &Trial)| {
        let estimator = bank.results().estimator(*figure).copied().unwrap_or_default();
        let [_, in_words] = report.figure_cells(bank, *figure);
        let figures = [Some(*value), estimator.mean(), estimator.ci90()].map(Into::into);
        let words = [in_words, report.text(&verdict(allocation, rank))].map(Into::into);
        [&figures[..], &words].concat()
    };
    let [mean, margin, _] = report.entry_headings(report.title(&trials[0].bank, *figure));
    let (name, in_words) = (Message::verbatim(name), say!("In words", "En clair"));
    Sheet {
        name: say!("Values tried", "Valeurs essayées"),
        headings: vec![name, mean, margin, in_words, say!("Goal", "Objectif")],
        rows: trials.iter().enumerate().map(row).collect(),
    }
}
