//! Runs the commands that the README shows.

use crate::harness::{Folder, Outcome, repository};

#[test]
fn the_readme_prints_what_it_shows() {
    let page = std::fs::read_to_string(repository().join("README.md")).unwrap().replace('\r', "");
    let blocks: Vec<_> =
        page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let sessions: Vec<_> = blocks.iter().flat_map(|block| block.split("$ moca ").skip(1)).collect();
    assert!(sessions.len() >= 5, "{sessions:?}");
    for session in sessions {
        let (command, shown) = session.split_once('\n').unwrap();
        let words = command.split('"').enumerate().flat_map(|(rank, part)| match rank % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
        let path = |word: &str| {
            if word.starts_with("examples/") { repository().join(word) } else { word.into() }
        };
        let folder = Folder::new();
        let output = Outcome::of(folder.command(&[]).args(words.map(path)), "").succeeds().output;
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
