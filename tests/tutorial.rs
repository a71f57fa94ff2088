//! Follows docs/tutorial.md: writes its net, makes its changes, runs its commands and reads what they print.

use crate::harness::{Folder, Outcome, repository};

const NET: &str = "cooling.net";

/// Runs a `console` block, and checks that the lines that it shows come out in that order.
fn run(folder: &Folder, block: &str) {
    let mut lines = block.lines();
    let command = lines.next().unwrap().strip_prefix("$ moca ").unwrap();
    let (typed, shown): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with("Debug["));
    let input: String = typed.iter().map(|line| line.split_once("> ").unwrap().1).collect();
    let arguments: Vec<_> = command.split(' ').collect();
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

#[test]
fn the_tutorial_prints_what_it_shows_and_ends_with_the_right_model() {
    let page = std::fs::read_to_string(repository().join("docs/tutorial.md")).unwrap();
    let (page, mut folder) = (page.replace('\r', ""), Folder::new());
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("moca", net) => folder = folder.with(NET, net),
            ("console", session) => run(&folder, session),
            ("diff", change) => {
                let (old, new) = change[1..].trim_end().split_once("\n+").unwrap();
                let net = folder.read(NET).replace(old, new);
                folder = folder.with(NET, net);
            }
            (kind, _) => panic!("a block of an unknown kind: {kind}"),
        }
    }
    assert!(folder.read("cooling.html").contains("SpareFails"));
    let table = folder.moca(&["run", NET, "--format", "csv"]).succeeds().table();
    table.row("Lost", "mean_value").estimates(exact_unavailability());
}
