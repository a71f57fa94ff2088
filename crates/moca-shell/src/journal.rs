//! The commands that have led to the results in memory, which a report gives so that they can be had again.

use std::collections::VecDeque;

const MOST_COMMANDS: usize = 60;

#[derive(Default)]
pub(crate) struct Journal {
    commands: VecDeque<String>,
    forgotten: usize,
    /// The command being run.
    current: Option<String>,
    /// The call of the program, if it stands for all the commands.
    pub call: Option<String>,
}

impl Journal {
    pub fn begin(&mut self, command: String) {
        self.current = Some(command);
    }

    /// Ends the command being run, and keeps it if it `bears` on later results.
    pub fn end(&mut self, bears: bool) {
        self.commands.extend(self.current.take().filter(|_| bears));
        if self.commands.len() > MOST_COMMANDS {
            self.commands.pop_front();
            self.forgotten += 1;
        }
    }

    pub fn lines(&self) -> Vec<String> {
        if let Some(call) = &self.call {
            return vec![call.clone()];
        }
        let gap = (self.forgotten > 0).then(|| format!("/* ... ({}) */", self.forgotten));
        gap.into_iter().chain(self.commands.iter().chain(&self.current).cloned()).collect()
    }
}

/// Whether `command`, at the main prompt, may change the results of later ones.
pub(crate) fn bears_on_results(command: &str) -> bool {
    let mut words = command.split(|c: char| !c.is_alphanumeric());
    match (words.next(), words.find(|it| !it.is_empty())) {
        (Some("result"), Some("display" | "save")) => false,
        (Some("set"), Some("format" | "prompt" | "timer" | "trace")) => false,
        (verb, _) => matches!(verb, Some("clear" | "load" | "result" | "set" | "simul" | "solve")),
    }
}
