//! `system`.

use super::Done;
use crate::session::Output;
use crate::{Session, Tone};
use moca_net::{Message, decode, say};
use std::process::Stdio;

impl Session {
    pub(super) fn system(&mut self, line: &str) -> Done {
        let mut shell = self.gate().system(line)?;
        // Off a terminal the input holds the next commands, which the program must not eat.
        let input = if self.setup.interactive { Stdio::inherit() } else { Stdio::null() };
        // Unless a trace needs a copy, the program writes by itself: it may be an editor.
        // A closed output would kill it in the middle of its work.
        let is_copied = self.trace.is_some() || self.output != Output::Open;
        let output = || if is_copied { Stdio::piped() } else { Stdio::inherit() };
        let ended = shell.stdin(input).stdout(output()).stderr(output()).output();
        let ended = ended.map_err(|error| {
            say!("cannot run `{line}`", "impossible de lancer `{line}`")
                .detailed(&Message::of_io_error(&error))
        })?;
        self.print(&text_of(&ended.stdout))?;
        if !ended.stderr.is_empty() {
            self.tell(Tone::Progress, &Message::verbatim(text_of(&ended.stderr)));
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

/// What a program has written. Those of Windows, `cmd` among them, write in the OEM code page, and not
/// in that of its files.
fn text_of(bytes: &[u8]) -> String {
    #[cfg(windows)]
    if std::str::from_utf8(bytes).is_err() && !bytes.contains(&0) {
        use winsafe::co::{CP, MBC};
        if let Ok(units) = winsafe::MultiByteToWideChar(CP::OEMCP, MBC::NoValue, bytes) {
            return String::from_utf16_lossy(&units);
        }
    }
    decode(bytes)
}
