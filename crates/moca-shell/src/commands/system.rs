//! `system`.

use super::Done;
use crate::{Session, Tone};
use moca_net::{Message, decode, say};
use std::process::{Command, Stdio};

impl Session {
    pub(super) fn system(&mut self, line: &str) -> Done {
        self.forbid_if_safe(say!("the command `system`", "la commande `system`"))?;
        // Off a terminal the input holds the next commands, which the program must not eat.
        let input = if self.setup.interactive { Stdio::inherit() } else { Stdio::null() };
        // Unless a trace needs a copy, the program writes by itself: it may be an editor.
        let output = || if self.trace.is_some() { Stdio::piped() } else { Stdio::inherit() };
        let ended = shell(line).stdin(input).stdout(output()).stderr(output()).output();
        let ended = ended.map_err(|error| {
            say!("cannot run `{line}`", "impossible de lancer `{line}`")
                .detailed(&Message::verbatim(error))
        })?;
        self.print(&decode(&ended.stdout))?;
        if !ended.stderr.is_empty() {
            self.tell(Tone::Progress, &Message::verbatim(decode(&ended.stderr)));
        }
        match ended.status.code() {
            Some(0) => Ok(()),
            Some(status) => Err(say!(
                "the system command ended with status {status}",
                "la commande système s'est terminée avec le code {status}"
            )
            .into()),
            None => {
                Err(say!("the system command was killed", "la commande système a été tuée").into())
            }
        }
    }
}

#[cfg(windows)]
fn shell(line: &str) -> Command {
    use std::os::windows::process::CommandExt;
    let mut command = Command::new("cmd");
    // `cmd` has its own rules for quotes: `/S` makes it strip the outer pair and keep the rest.
    command.args(["/S", "/C"]).raw_arg(format!("\"{line}\""));
    command
}

#[cfg(not(windows))]
fn shell(line: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", line]);
    command
}
