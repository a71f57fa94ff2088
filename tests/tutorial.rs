//! Follows each tutorial: writes its net, makes its changes, runs its commands and reads what they print.

use crate::harness::{Folder, Outcome, repository};

const NET: &str = "cooling.net";
const EXAMPLE: &str = "examples/safety-function-1oo2.mok";

/// Runs a `console` block, and checks that the lines that it shows come out in that order.
fn run(folder: &Folder, block: &str) {
    let mut lines = block.lines();
    let command = lines.next().unwrap().strip_prefix("$ moca ").unwrap();
    let (typed, shown): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("Debug["));
    let input: String = typed.iter().map(|line| line.split_once("> ").unwrap().1).collect();
    let words = command.split('"').zip([false, true].into_iter().cycle());
    let arguments: Vec<_> = words
        .flat_map(|(text, is_quoted)| text.split(move |sign| sign == ' ' && !is_quoted))
        .filter(|word| !word.is_empty())
        .collect();
    let Outcome { output, errors, .. } =
        Outcome::of(&mut folder.command(&arguments), input).succeeds();
    let mut printed = errors.lines().chain(output.lines());
    for line in shown.into_iter().filter(|line| *line != "...") {
        let is_printed = printed.any(|it| it.split_whitespace().eq(line.split_whitespace()));
        assert!(is_printed, "`moca {command}` does not print `{line}`:\n{errors}{output}");
    }
}

/// The mean share of a year with no cooling, from the Markov chain of the mended net.
fn exact_unavailability() -> f64 {
    let (main, spare, repair, sticks, step) = (1e-3, 2e-3, 0.05, 0.02, 0.1);
    // All is well; the spare runs; both are down; only the spare is down.
    let rates = [
        (0, 1, main * (1.0 - sticks)),
        (0, 2, main * sticks),
        (1, 0, repair),
        (1, 2, spare),
        (2, 1, repair * (1.0 - sticks)),
        (2, 3, repair),
        (3, 0, repair),
        (3, 2, main),
    ];
    let (mut now, mut lost) = ([1.0, 0.0, 0.0, 0.0], 0.0);
    for _ in 0..87_600 {
        let before = now;
        for (from, to, rate) in rates {
            now[from] -= before[from] * rate * step;
            now[to] += before[from] * rate * step;
        }
        lost += now[2] * step;
    }
    lost / 8760.0
}

/// Does in `folder` all that a `page` shows, with its net in `file`.
fn follow(page: &str, file: &str, mut folder: Folder) -> Folder {
    let page = std::fs::read_to_string(repository().join(page)).unwrap().replace('\r', "");
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("moca", net) => folder = folder.with(file, net),
            ("console", session) => run(&folder, session),
            ("diff", change) => {
                let (old, new) = change[1..].trim_end().split_once("\n+").unwrap();
                let net = folder.read(file).replace(old, new);
                folder = folder.with(file, net);
            }
            (kind, _) => panic!("a block of an unknown kind: {kind}"),
        }
    }
    folder
}

#[test]
fn the_tutorial_prints_what_it_shows_and_ends_with_the_right_model() {
    let example = std::fs::read(repository().join(EXAMPLE)).unwrap();
    let folder = follow("docs/tutorial.md", NET, Folder::new().with(EXAMPLE, example));
    assert!(folder.read("cooling.html").contains("SpareFails"));
    let table = folder.moca(&["run", NET, "--format", "csv"]).succeeds().table();
    table.row("Lost", "mean_value").estimates(exact_unavailability());
}

/// The mean output of the gas plant over a year, from its Markov chain.
fn exact_output(spares: usize, crews: usize, overhaul: f64) -> f64 {
    const STEP: f64 = 0.5;
    // A state has the compressors that are out, and the dryer: at work, waiting, or in repair.
    let (up, waiting, in_repair) = (0, 1, 2);
    let running = |out: usize| (2 + spares - out).min(2) as f64;
    let (mut now, mut total) = (vec![[0.0; 3]; 3 + spares], 0.0);
    now[0][up] = 1.0;
    for _ in 0..(8760.0 / STEP) as usize {
        let before = now.clone();
        for (out, dryer) in (0..before.len()).flat_map(|out| (0..3).map(move |it| (out, it))) {
            let busy = out.min(crews - usize::from(dryer == in_repair));
            let served = if dryer == waiting { in_repair } else { dryer };
            let failed = if busy < crews { in_repair } else { waiting };
            let own = [(5e-4, failed), (0.0, waiting), (1.0 / 24.0, up)][dryer];
            let moves = [
                (running(out) * 8e-4, out + 1, dryer),
                (busy as f64 / overhaul, out.saturating_sub(1), served),
                (own.0, out, own.1),
            ];
            for (rate, to_out, to_dryer) in moves.into_iter().filter(|it| it.0 > 0.0) {
                now[out][dryer] -= before[out][dryer] * rate * STEP;
                now[to_out][to_dryer] += before[out][dryer] * rate * STEP;
            }
        }
        total += (0..now.len()).map(|out| 50.0 * running(out) * now[out][up] * STEP).sum::<f64>();
    }
    total / 8760.0
}

#[test]
fn the_production_study_prints_what_it_shows_and_recommends_rightly() {
    let folder = follow("docs/production-study.md", "plant.net", Folder::new());
    assert!(folder.read("designs.html").contains("CREWS = 3"));
    assert!(folder.read("tornado.html").contains(">DryerFails</text>"));
    let grid = ["run", "plant.net", "--vary", "SPARES=1 2", "--vary", "CREWS=1 2", "--format=csv"];
    let outcome = folder.moca(&grid).succeeds();
    for (spares, crews, price) in [(2, 1, 250.0), (1, 2, 450.0), (2, 2, 700.0)] {
        let gain = exact_output(spares, crews, 300.0) - exact_output(1, 1, 300.0);
        let [spares, crews] = [spares, crews].map(|it| it.to_string());
        let statistic = ("statistic", "mean_value_difference");
        let row = outcome.record(&[
            ("SPARES", &spares),
            ("CREWS", &crews),
            ("name", "Cost_kEUR"),
            statistic,
        ]);
        row.estimates(price - 100.0 * gain);
    }
    assert!(exact_output(1, 2, 270.0) > 95.0 && exact_output(1, 2, 300.0) < 95.0);
}
