//! `solve` and `explore`.

use super::{Done, Outlet};
use crate::Session;
use moca_study::{Access, Explored, Exploring, Failure, Solving};

impl Session {
    /// Computes a bank.
    pub fn solve(&mut self, access: &Access, solving: &Solving) -> Done {
        let threads = self.options.threads;
        let solving =
            &Solving { seed: solving.seed.or(Some(self.options.seed)), ..solving.clone() };
        let (bank, warnings) = self.analyse(&access.net, |analysis, session| {
            analysis.solve(&access.bank, solving, threads, &mut |it| session.show_progress(&it))
        })??;
        self.report(warnings);
        self.store(&access.net, bank)
    }

    /// Explores the states of the net `name`, and tells its warnings.
    pub fn explore(&mut self, name: &str, exploring: &Exploring) -> Result<Explored, Failure> {
        let options = (self.options.threads, self.options.language);
        let mut explored = self.analyse(name, |analysis, session| {
            analysis.explore(exploring, options, &mut |it| session.show_progress(&it))
        })??;
        self.report(std::mem::take(&mut explored.warnings));
        Ok(explored)
    }

    pub(super) fn explore_to(&mut self, name: &str, exploring: &Exploring, to: &Outlet) -> Done {
        let Explored { text, verdict, .. } = self.explore(name, exploring)?;
        self.send(text, to)?;
        verdict.map_or(Ok(()), |error| Err(error.into()))
    }
}
