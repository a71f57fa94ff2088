//! Expands `*` and `?` in the files that a call reads, which the shells of Windows leave to each program.
//! Other words stay whole: `--failures pump*` must not become `pump.net`.

use crate::arguments::Task;
use glob::{MatchOptions, Pattern};
use moca_net::{Message, say};
use std::path::{Component, Path, PathBuf};

/// Replaces each pattern among `files` and those of `task` by the files that it matches, in the order of their names.
pub fn expand(files: &mut Vec<PathBuf>, task: Option<&mut Task>) -> Result<(), Message> {
    let of_task = match task {
        Some(Task::Run(it)) => vec![&mut it.model.files],
        Some(Task::Solve(it)) => vec![&mut it.model.files],
        Some(Task::Explore(it)) => vec![&mut it.model.files],
        Some(Task::Cuts(it)) => vec![&mut it.model.files],
        Some(Task::Debug(it)) => vec![&mut it.model.files],
        Some(Task::Cluster(it)) => vec![&mut it.model.files],
        Some(Task::Merge(it)) => vec![&mut it.model.files, &mut it.bank],
        Some(Task::Check(it)) => vec![&mut it.files],
        Some(Task::Instantiate(it)) => vec![&mut it.files],
        Some(Task::Headers { .. }) | None => vec![],
    };
    for list in of_task.into_iter().chain([files]) {
        *list = list.iter().map(|it| matches(it)).collect::<Result<Vec<_>, _>>()?.concat();
    }
    Ok(())
}

fn matches(path: &Path) -> Result<Vec<PathBuf>, Message> {
    // The prefix `\\?\` is no wildcard.
    let is_wild =
        |part| matches!(part, Component::Normal(it) if it.to_string_lossy().contains(['*', '?']));
    if !path.components().any(is_wild) {
        return Ok(vec![path.into()]);
    }
    let name = path.to_string_lossy();
    // Brackets are ordinary signs on Windows.
    let pattern = Pattern::escape(&name).replace("[*]", "*").replace("[?]", "?");
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let mut found = Vec::new();
    for entry in glob::glob_with(&pattern, options).into_iter().flatten() {
        found.push(entry.map_err(|error| {
            let folder = error.path().display();
            say!("cannot read \"{folder}\"", "impossible de lire \"{folder}\"")
                .detailed(&Message::of_io_error(error.error()))
        })?);
    }
    match found.is_empty() {
        true => Err(say!("no file matches \"{name}\"", "aucun fichier ne correspond à \"{name}\"")),
        false => Ok(found),
    }
}
