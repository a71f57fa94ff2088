//! The standard output and error of the process, with colours and a progress bar on a terminal.

use console::Style;
use indicatif::{ProgressBar, ProgressStyle};
use moca_net::{Language, Message, say};
use moca_shell::{Console, Tone};
use moca_study::Progress;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// A shorter run would only make the bar flash.
const BAR_DELAY: Duration = Duration::from_millis(300);

pub struct Terminal {
    /// Whether someone watches the standard error.
    watched: bool,
    interactive: bool,
    run_started: Option<Instant>,
    bar: Option<ProgressBar>,
    /// What the bar counts.
    unit: Option<Message>,
}

impl Terminal {
    pub fn new(interactive: bool) -> Terminal {
        Terminal {
            watched: io::stderr().is_terminal(),
            interactive,
            run_started: None,
            bar: None,
            unit: None,
        }
    }

    fn above_the_bar<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

impl Console for Terminal {
    fn output(&mut self, text: &str) -> io::Result<()> {
        self.above_the_bar(|| {
            let mut output = io::stdout().lock();
            output.write_all(text.as_bytes())?;
            output.flush()
        })
    }

    fn tell(&mut self, tone: Tone, text: &str) {
        let style = match tone {
            Tone::Error => Style::new().red().bold(),
            Tone::Warning => Style::new().yellow().bold(),
            Tone::Notice if !(self.watched && self.interactive) => return,
            Tone::Notice | Tone::Progress => Style::new(),
        };
        let (heading, rest) = text.split_at(text.find(':').filter(|_| self.watched).unwrap_or(0));
        let text = match heading {
            "" => rest.to_owned(),
            _ => format!("{}{rest}", style.for_stderr().apply_to(heading)),
        };
        // There is nowhere to say that the standard error is closed.
        _ = self.above_the_bar(|| io::stderr().write_all(text.as_bytes()));
    }

    fn columns(&self) -> Option<usize> {
        console::Term::stdout().size_checked().map(|(_, columns)| columns.into())
    }

    fn show_progress(
        &mut self,
        &Progress { done, total, ref unit }: &Progress,
        language: Language,
    ) {
        if !self.watched || self.run_started.get_or_insert_with(Instant::now).elapsed() < BAR_DELAY
        {
            return;
        }
        if self.unit.replace(unit.clone()).as_ref() != Some(unit) {
            self.bar.take().inspect(|bar| bar.finish_and_clear());
        }
        let bar = self.bar.get_or_insert_with(|| {
            let unit = unit.text(language);
            let template = match total {
                0 => say!("{{pos}} {unit}, {{elapsed}}", "{{pos}} {unit}, {{elapsed}}"),
                _ => say!(
                    "{{wide_bar}} {{percent:>3}}%  {{pos}} of {{len}} {unit}, {{eta}} left",
                    "{{wide_bar}} {{percent:>3}} %  {{pos}} {unit} sur {{len}}, reste {{eta}}"
                ),
            };
            let style = ProgressStyle::with_template(template.text(language));
            let bar = ProgressBar::new(total).with_style(style.expect("the template is valid"));
            // The histories done before the bar appeared would make the first guess far too short.
            bar.set_position(done);
            bar.reset_eta();
            bar
        });
        bar.set_length(total);
        bar.set_position(done);
    }

    fn hide_progress(&mut self) {
        self.run_started = None;
        self.bar.take().inspect(|bar| bar.finish_and_clear());
    }
}
