//! The prompt: line editing, history and completion.

use crate::Status;
use crate::commands::cannot_read;
use moca_net::say;
use moca_shell::{Completion, Script, Session, Tone, Vocabulary};
use rustyline::completion::{Completer, Pair};
use rustyline::config::{Behavior, CompletionType};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Config, Context, Editor, Helper, Highlighter, Hinter, Validator};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

const HISTORY_LENGTH: usize = 1_000;
const CONTINUATION: &str = "  ... ";

/// The line editor.
pub struct Prompt(Editor<Words, FileHistory>);

impl Prompt {
    pub fn open() -> rustyline::Result<Prompt> {
        // The prompt must not end up among redirected results.
        let behavior =
            if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().behavior(behavior).completion_type(CompletionType::List);
        Editor::with_config(config.max_history_size(HISTORY_LENGTH)?.build()).map(Prompt)
    }

    /// Takes commands from the terminal until the session ends.
    pub fn converse(mut self, session: &mut Session) -> Status {
        let version = env!("CARGO_PKG_VERSION");
        let banner = say!(
            "moca {version}: Monte Carlo simulation of Petri nets\nFor help, type \"help;\"",
            "moca {version} : simulation de Monte-Carlo de réseaux de Petri\nPour obtenir de l'aide, saisissez \"help;\""
        );
        session.tell(Tone::Notice, &banner);
        match read_commands(&mut self.0, session) {
            Ok(()) => Status::Success,
            Err(error) => {
                session.report(cannot_read(&io::Error::other(error)));
                Status::Failure
            }
        }
    }
}

fn read_commands(
    editor: &mut Editor<Words, FileHistory>,
    session: &mut Session,
) -> rustyline::Result<()> {
    // A history that cannot be kept is no reason to trouble the user.
    let history = history_file();
    _ = history.as_ref().map(|file| editor.load_history(file));
    let mut script = Script::new("<stdin>");
    let mut entry = Vec::new();
    while !session.has_ended() {
        let earlier = script.unfinished_command().into();
        editor.set_helper(Some(Words { vocabulary: session.vocabulary(), earlier }));
        let prompt = if script.is_unfinished() { CONTINUATION.into() } else { session.prompt() };
        match editor.readline(&prompt) {
            Ok(mut line) => {
                // Someone who knows no command yet must be able to get help, and to leave.
                if !script.is_unfinished() && ["help", "exit"].contains(&line.trim()) {
                    line.push(';');
                }
                session.interrupt().withdraw();
                session.run_lines(&mut script, &line);
                entry.push(line);
            }
            Err(ReadlineError::Interrupted) => {
                script.discard();
                entry.clear();
            }
            Err(ReadlineError::Eof) if script.is_unfinished() => {
                session.end_script(std::mem::replace(&mut script, Script::new("<stdin>")));
            }
            Err(ReadlineError::Eof) => session.exit(),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                session.report(cannot_read(&error));
            }
            Err(error) => return Err(error),
        }
        if !script.is_unfinished()
            && editor.add_history_entry(std::mem::take(&mut entry).join("\n"))?
        {
            _ = history.as_ref().map(|file| editor.append_history(file));
        }
    }
    Ok(())
}

fn history_file() -> Option<PathBuf> {
    let folder = dirs::state_dir().or_else(dirs::data_local_dir)?.join("moca");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

/// Completes the word under the cursor.
#[derive(Helper, Highlighter, Hinter, Validator)]
struct Words {
    vocabulary: Vocabulary,
    /// The lines of this command that have already been typed.
    earlier: String,
}

impl Completer for Words {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let text = format!("{}{}", self.earlier, &line[..cursor]);
        let (typed, words) = match self.vocabulary.complete(&text) {
            Completion::Word { typed, words } => (typed, words),
            Completion::File(path) => files_starting(path),
        };
        let pairs = words.into_iter().map(|word| Pair { display: word.clone(), replacement: word });
        Ok((cursor.saturating_sub(typed.len()), pairs.collect()))
    }
}

/// The last part of `path`, and the files and folders that start so. A shell's completer would escape
/// spaces and backslashes, which our file names must not be.
fn files_starting(path: &str) -> (&str, Vec<String>) {
    let (folder, typed) = path.split_at(path.rfind(['/', '\\']).map_or(0, |slash| slash + 1));
    let entries = Path::new(".").join(moca_net::resolve_path(folder, None)).read_dir();
    let name = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|it| it.starts_with(typed))?;
        Some(if entry.path().is_dir() { name + "/" } else { name })
    };
    let mut names: Vec<_> = entries.into_iter().flatten().flatten().filter_map(name).collect();
    names.sort();
    (typed, names)
}
