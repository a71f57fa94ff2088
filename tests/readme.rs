//! Runs the commands that the README shows.

use crate::harness::{Folder, Outcome, repository};

/// Each call of the README, with the lines that it shows.
fn sessions() -> Vec<(String, String)> {
    let page = std::fs::read_to_string(repository().join("README.md")).unwrap().replace('\r', "");
    let blocks = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    let sessions = blocks.flat_map(|block| block.split("$ moca ").skip(1));
    sessions.map(|it| it.split_once('\n').unwrap()).map(|(a, b)| (a.into(), b.into())).collect()
}

fn run(command: &str) -> Outcome {
    let words = command.split('"').enumerate().flat_map(|(rank, part)| match rank % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    let path = |word: &str| {
        if word.starts_with("examples/") { repository().join(word) } else { word.into() }
    };
    let folder = Folder::new();
    Outcome::of(folder.command(&[]).args(words.map(path)), "").succeeds()
}

#[test]
fn each_call_of_the_readme_gives_the_answer_that_its_example_states() {
    let answers = [
        ("repairable-pump.mok", "Down", "probability", "0.02439"),
        ("safety-function-1oo2.mok", "PFDavg", "mean_value", "0.001653"),
        ("station-blackout/blackout.fi", "Unavailability", "probability", "0.0031544"),
        ("ring-main/ring.alt", "Unavailability", "probability", "0.046488"),
        ("shared-repair-crew.mok", "Short", "probability", "0.02315"),
        ("hipps/hipps.xml", "FailsOnDemand", "mean_value", "1.627e-3"),
    ];
    assert_eq!(sessions().len(), answers.len());
    for ((command, _), (example, observer, statistic, answer)) in sessions().iter().zip(answers) {
        let stated = std::fs::read_to_string(repository().join("examples").join(example)).unwrap();
        assert!(command.contains(example) && stated.contains(answer), "{command}");
        let call = command.split(" --format").next().unwrap();
        let table = run(&format!("{call} --format csv")).table();
        table.row(observer, statistic).estimates(answer.parse().unwrap());
    }
}

#[test]
fn the_readme_prints_what_it_shows() {
    assert!(sessions().len() >= 5);
    for (command, shown) in sessions() {
        let output = run(&command).output;
        let mut printed = output.lines();
        for line in shown.lines().filter(|line| !["", "..."].contains(line)) {
            assert!(
                printed.any(|it| it.trim_end() == line),
                "`moca {command}` does not print `{line}`:\n{output}"
            );
        }
    }
}

#[test]
fn the_manual_links_only_to_files_that_exist_and_the_readme_to_every_page() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    let pages: Vec<_> = std::fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    for page in &pages {
        assert!(
            readme.contains(&format!("docs/{}", page.file_name().unwrap().display())),
            "{page:?}"
        );
    }
    for page in pages.into_iter().chain([repository().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap_or_default();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| target.ends_with(".md") || target.starts_with("../"))
        {
            assert!(page.with_file_name(target).exists(), "{page:?} links to {target}");
        }
    }
}
