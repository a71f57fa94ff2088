//! `set`, for options.

use super::Done;
use crate::command::Setting;
use crate::files::{cannot_write, open_to_append, path_to_write};
use crate::{Options, Session};
use moca_net::{Diagnostic, say};

impl Session {
    pub(super) fn set(&mut self, setting: Setting) -> Done {
        let options = &mut self.options;
        match setting {
            Setting::Language(language) => options.language = language,
            Setting::Precision(digits) => options.precision = digits.max(1),
            Setting::Prompt(prompt) => options.prompt = prompt,
            Setting::Seed(seed) => options.seed = seed,
            Setting::Delay(delay) => options.delay = delay,
            Setting::MaxLoop(firings) => options.max_loop = firings,
            Setting::MaxHisto(values) => options.capacity.histogram = values,
            Setting::MaxChrono(points) => options.capacity.chronogram = points,
            Setting::Locker(file) => options.locker = file,
            Setting::Threads(threads) => options.threads = threads,
            // Options that were saved and loaded again must still follow the language.
            Setting::SimulTimer(text) => {
                options.simul_timer = Some(text).filter(|it| *it != options.usual_simul_timer());
            }
            Setting::AdjChrono(value) => {
                options.adj_chrono = value;
                if value != Options::default().adj_chrono {
                    self.report(Diagnostic::warning(say!(
                        "`adj-chrono` has no effect: only `max-chrono` shapes a chronogram",
                        "`adj-chrono` est sans effet : seul `max-chrono` agit sur un chronogramme"
                    )));
                }
            }
            Setting::Trace(file) => self.set_trace(file)?,
        }
        Ok(())
    }

    fn set_trace(&mut self, file: Option<String>) -> Done {
        let open = |name: &String| {
            let path = path_to_write(name);
            self.may_write(&path)?;
            open_to_append(&path).map_err(|error| cannot_write(&path, &error))
        };
        self.trace = file.as_ref().map(open).transpose()?;
        self.options.trace = file;
        Ok(())
    }
}
