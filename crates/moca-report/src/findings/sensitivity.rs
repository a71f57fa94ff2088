//! A sensitivity: the constants with a tornado chart, then the failures.

use super::charts::{self, Bars};
use super::outline::{
    Data, Estimate, FindingsReport, Heading, Outline, Section, joined, remark, subject,
};
use crate::number;
use crate::workbook::Sheet;
use moca_net::{Message, say};
use moca_stats::{ConstantEffect, Contrast, FailureEffect, Margin, Sensitivity};
use serde_json::Value;

pub(super) fn outline(report: &FindingsReport, sensitivity: &Sensitivity) -> Outline {
    let Sensitivity { bank, figure, step, constants, failures } = sensitivity;
    let step = number::general(100.0 * step, 6, false);
    let figure = report
        .title(bank, *figure)
        .detailed(&Message::verbatim(report.figure_cells(bank, *figure).join(" ").trim_end()));
    let mut outline = Outline {
        kind: say!("Sensitivity analysis", "Analyse de sensibilité"),
        facts: report.facts(Vec::new()),
        conclusion: vec![figure],
        sections: Vec::new(),
        notes: report.findings.notes.clone(),
        reading: vec![report.reading_of_margins()],
    };
    if !constants.is_empty() {
        outline.sections.push(of_constants(report, constants, &step));
        outline.reading.push(say!(
            "Each constant is lowered and raised by {step} %, with the others as they are. Its elasticity is the relative change of the figure over its own, between those two values: with 2, the figure gains 2 % when the constant gains 1 %.",
            "Chaque constante est baissée puis relevée de {step} %, les autres restant telles quelles. Son élasticité est la variation relative du chiffre divisée par la sienne, entre ces deux valeurs : à 2, le chiffre gagne 2 % quand la constante gagne 1 %."
        ));
    }
    if !failures.is_empty() {
        outline.sections.push(of_failures(report, failures));
        outline.reading.push(say!(
            "Each failure is taken out of the net, alone. The changes need not add up: where a loss takes two failures, each is credited with it.",
            "Chaque défaillance est retirée du réseau, seule. Les écarts ne s'additionnent pas toujours : quand une perte demande deux défaillances, elle est comptée à chacune."
        ));
    }
    if outline.sections.is_empty() {
        outline.conclusion.push(say!(
            "There is no real constant and no failure to rank.",
            "Il n'y a ni constante réelle ni défaillance à classer."
        ));
    }
    outline
}

fn bars(name: &str, changes: &[Option<Contrast>]) -> Bars {
    Bars { name: name.into(), changes: changes.iter().map(|it| it.map(Estimate::from)).collect() }
}

/// A chart of the first of `rows`, whose caption starts with `what`.
fn chart(
    report: &FindingsReport,
    (what, legend): (Message, &[String]),
    rows: &[Bars],
) -> Option<(Message, String)> {
    let (count, most) = (rows.len(), charts::MOST_BARS);
    let mut caption = joined(&what, &report.whiskers());
    if count > most {
        caption = joined(
            &caption,
            &say!("the first {most} of {count}", "les {most} premières sur {count}"),
        );
    }
    if rows.iter().take(most).flat_map(|it| it.changes.iter().flatten()).any(|it| it.holds_zero()) {
        let pale = say!("pale if it may be 0", "pâle s'il est peut-être nul");
        caption = joined(&caption, &pale);
    }
    Some((caption, charts::tornado(rows, legend)?))
}

fn of_constants(report: &FindingsReport, constants: &[ConstantEffect], step: &str) -> Section {
    let legend = [format!("-{step} %"), format!("+{step} %")];
    let row = |it: &ConstantEffect| {
        vec![
            it.name.clone(),
            number::general(it.value, report.precision, false),
            report.signed(it.lowered),
            report.signed(it.raised),
            report.signed(it.elasticity),
            report.margin(it.elasticity),
        ]
    };
    let rows = constants.iter().map(|it| bars(&it.name, &[it.lowered, it.raised]));
    let what = say!(
        "Change of the figure when a constant moves by {step} %",
        "Écart du chiffre quand une constante bouge de {step} %"
    );
    Section {
        title: say!("Constants", "Constantes"),
        chart: chart(report, (what, &legend), &rows.collect::<Vec<_>>()),
        headings: vec![
            Heading::Words(say!("Constant", "Constante")),
            Heading::Figures(say!("Value", "Valeur")),
            Heading::Figures(say!("Change at -{step} %", "Écart à -{step} %")),
            Heading::Figures(say!("Change at +{step} %", "Écart à +{step} %")),
            Heading::Figures(say!("Elasticity", "Élasticité")),
            report.margin_heading(),
        ],
        rows: constants.iter().map(row).collect(),
    }
}

fn of_failures(report: &FindingsReport, failures: &[FailureEffect]) -> Section {
    let row = |it: &FailureEffect| {
        let (change, margin) = (report.signed(Some(it.change)), report.margin(Some(it.change)));
        vec![it.name.clone(), report.percent(it.share), change, margin]
    };
    let rows = failures.iter().map(|it| bars(&it.name, &[Some(it.change)]));
    let what = say!(
        "Change of the figure if a failure never happened",
        "Écart du chiffre si une défaillance n'arrivait jamais"
    );
    Section {
        title: say!("Failures", "Défaillances"),
        chart: chart(report, (what, &[]), &rows.collect::<Vec<_>>()),
        headings: vec![
            Heading::Words(say!("Without", "Sans")),
            Heading::Figures(say!("Relative change", "Écart relatif")),
            Heading::Figures(say!("Change", "Écart")),
            report.margin_heading(),
        ],
        rows: failures.iter().map(row).collect(),
    }
}

pub(super) fn data(Sensitivity { bank, figure, step, constants, failures }: &Sensitivity) -> Data {
    let (state, statistic, _) = bank.results().label(*figure);
    let own = bank.results().estimator(*figure).copied().unwrap_or_default();
    let row = |labels: [&str; 3], (mean, half): (Option<f64>, Option<f64>), remark: Value| {
        labels.map(Value::from).into_iter().chain([mean.into(), half.into(), remark]).collect()
    };
    let mut rows =
        vec![row(["state", state, statistic.name()], (own.mean(), own.ci90()), Value::Null)];
    let mut add = |labels, contrast: Option<Contrast>| {
        rows.extend(contrast.map(|it| row(labels, (Some(it.value), it.half_width()), remark(it))));
    };
    for ConstantEffect { name, value, lowered, raised, elasticity } in constants {
        add(["constant", name, "value"], Some(Contrast { value: *value, margin: Margin::Unknown }));
        add(["constant", name, "change_lowered"], *lowered);
        add(["constant", name, "change_raised"], *raised);
        add(["constant", name, "elasticity"], *elasticity);
    }
    for FailureEffect { name, change, share } in failures {
        add(["failure", name, "change"], Some(*change));
        add(["failure", name, "relative_change"], *share);
    }
    let mut facts = subject(bank, *figure);
    facts.push(("step", (*step).into()));
    let columns = vec!["kind", "name", "measure", "mean", "ci90", "remark"];
    Data { facts, varied: Vec::new(), columns, rows }
}

pub(super) fn sheets(report: &FindingsReport, sensitivity: &Sensitivity) -> Vec<Sheet> {
    let step = number::general(100.0 * sensitivity.step, 6, false);
    let headings = |labels: Vec<Message>, contrasts: Vec<Message>| {
        let figures = contrasts.into_iter().flat_map(|it| report.entry_headings(it));
        labels.into_iter().chain(figures).collect()
    };
    let constants = sensitivity.constants.iter().map(|it| {
        let figures = [it.elasticity, it.lowered, it.raised].map(|it| report.entries(it));
        [it.name.as_str().into(), it.value.into()].into_iter().chain(figures.concat()).collect()
    });
    let failures = sensitivity.failures.iter().map(|it| {
        let figures = [Some(it.change), it.share].map(|it| report.entries(it));
        [it.name.as_str().into()].into_iter().chain(figures.concat()).collect()
    });
    vec![
        Sheet {
            name: say!("Constants", "Constantes"),
            headings: headings(
                vec![say!("Constant", "Constante"), say!("Value", "Valeur")],
                vec![
                    say!("Elasticity", "Élasticité"),
                    say!("Change at -{step} %", "Écart à -{step} %"),
                    say!("Change at +{step} %", "Écart à +{step} %"),
                ],
            ),
            rows: constants.collect(),
        },
        Sheet {
            name: say!("Failures", "Défaillances"),
            headings: headings(
                vec![say!("Without", "Sans")],
                vec![say!("Change", "Écart"), say!("Relative change", "Écart relatif")],
            ),
            rows: failures.collect(),
        },
    ]
}
