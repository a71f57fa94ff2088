//! `simul`.

use super::Done;
use crate::command::{Access, Destination, Following, Progress, Simulation};
use crate::files::path_to_write;
use crate::timer::{Timer, fill};
use crate::{Failure, Session, Tone};
use moca_engine::campaign::{Campaign, Count, Event, Plan};
use moca_engine::{Build, Control, Model, Settings};
use moca_net::{Diagnostic, Message, say};
use moca_report::Format;
use moca_stats::Bank;

impl Session {
    /// A plan for the net `net` with the options of the session and no time limit. It runs as many
    /// histories as the model asks for, or else `stories`.
    pub fn plan(&self, net: &str, stories: u64) -> Result<Plan, Diagnostic> {
        let stories = Count::More(self.study(net)?.stories.unwrap_or(stories));
        Ok(self.with_options(Plan { stories, ..Plan::default() }))
    }

    /// Runs `plan` into a bank, and gives the line of the simulation timer.
    pub fn simulate(&mut self, access: &Access, plan: &Plan) -> Result<String, Failure> {
        self.run_campaign(access, plan, Following::default())
    }

    /// Reports what would keep the net `net` from running, and warns of its likely slips.
    pub fn check(&mut self, net: &str) -> Done {
        let study = self.study(net)?;
        let locate = |problem| study.origins.locate(&study.net, &problem);
        Model::compile(&study.net, &self.build()).map_err(locate)?;
        self.report(Vec::from_iter(study.net.lint().into_iter().map(locate)));
        self.report_plug_in_warnings();
        Ok(())
    }

    /// Reports what would keep `plan` from starting on the net `net`.
    pub fn check_plan(&self, net: &str, plan: &Plan) -> Result<(), Diagnostic> {
        let (study, build, control) = (self.study(net)?, &self.build(), &Control::default());
        Campaign { net: &study.net, origins: &study.origins, build, plan, control }.check()
    }

    pub(crate) fn build(&self) -> Build {
        Build { extension: self.plug_ins.extension() }
    }

    pub(super) fn simul(&mut self, access: &Access, simulation: Simulation) -> Done {
        if self.interrupt.requests() > 0 {
            let skipped = say!(
                "this simulation is not run, because of the interruption",
                "cette simulation n'est pas lancée, à cause de l'interruption"
            );
            self.report(Diagnostic::warning(skipped).at(self.statement.clone()));
            return Ok(());
        }
        let mut plan = self.with_options(simulation.plan);
        plan.seed = simulation.seed.unwrap_or(plan.seed);
        plan.settings.max_loop = simulation.max_loop.unwrap_or(plan.settings.max_loop);
        plan.delay = plan.delay.or(Some(self.options.delay));
        let bank = self.study(&access.net)?.own_bank(&access.bank).filter(|it| !it.is_empty());
        let kept =
            bank.map(Bank::first_seed).filter(|&own| simulation.seed.is_some_and(|it| it != own));
        let timer = self.run_campaign(access, &plan, simulation.following)?;
        if let Some(seed) = kept {
            let ignored = say!(
                "`seed` is ignored: a bank that holds histories goes on with its own, {seed}",
                "`seed` est ignoré : une banque qui contient des histoires poursuit avec sa graine, {seed}"
            );
            self.report(Diagnostic::warning(ignored).at(self.statement.clone()));
        }
        if timer.is_empty() { Ok(()) } else { self.send(timer, &Destination::Output) }
    }

    fn with_options(&self, plan: Plan) -> Plan {
        let options = &self.options;
        Plan {
            seed: options.seed,
            settings: Settings { max_loop: options.max_loop, capacity: options.capacity },
            threads: options.threads,
            lock_file: options.locker.as_deref().map(path_to_write),
            ..plan
        }
    }

    fn run_campaign(
        &mut self,
        access: &Access,
        plan: &Plan,
        following: Following,
    ) -> Result<String, Failure> {
        let timer = Timer::started();
        let study = self.study(&access.net)?;
        let (net, origins) = (study.net.clone(), study.origins.clone());
        let old = study.own_bank(&access.bank).cloned();
        let mut bank = old.unwrap_or_else(|| Bank::new(&*access.bank, &net));
        let mut follower = Follower {
            access,
            batches: following.batches.map(|it| self.format(&it)).transpose()?,
            sets: following.sets.map(|it| self.format(&it)).transpose()?,
            progress: following.progress,
            steps_shown: 0,
        };
        let build = self.build();
        let outcome = self.interrupt.clone().watch(|control| {
            let campaign = Campaign { net: &net, origins: &origins, build: &build, plan, control };
            campaign.run(&mut bank, &mut |event| {
                follower.show(event, self);
                if self.has_ended() {
                    control.abort();
                }
            })
        });
        self.console.hide_progress();
        self.report_plug_in_warnings();
        let warning = outcome?.warning.filter(|_| !self.has_ended());
        self.report(Vec::from_iter(warning));
        self.store(&access.net, bank)?;
        Ok(timer.show(&self.options.simul_timer()))
    }
}

/// Shows the traces and the progress of a run.
struct Follower<'a> {
    access: &'a Access<'a>,
    batches: Option<Format>,
    sets: Option<Format>,
    progress: Option<Progress>,
    steps_shown: u64,
}

impl Follower<'_> {
    fn show(&mut self, event: Event, session: &mut Session) {
        let (format, bank) = match event {
            Event::Progress { done, total } => return self.show_progress(done, total, session),
            Event::Batch(bank) => (&mut self.batches, bank),
            Event::Set(bank) => (&mut self.sets, bank),
        };
        let Some(used) = format else { return };
        // A trace that cannot be shown is given up, but the run is worth finishing.
        let rendered =
            session.render(self.access, bank, used, &Destination::Output).map_err(Failure::from);
        if let Err(failure) =
            rendered.and_then(|it| session.send_rendered(it, &Destination::Output))
        {
            session.report(failure);
            *format = None;
        }
    }

    fn show_progress(&mut self, done: u64, total: u64, session: &mut Session) {
        let Some(Progress { steps, text }) = &self.progress else {
            return session.console.show_progress(done, total, session.options.language);
        };
        let reached = u128::from(done.min(total)) * u128::from(*steps) / u128::from(total.max(1));
        while u128::from(self.steps_shown) < reached {
            self.steps_shown += 1;
            let percent = (self.steps_shown as f64 * 1e4 / *steps as f64).round() / 100.0;
            let line = fill(text, |field| (field == 'P').then(|| percent.to_string()));
            session.tell(Tone::Progress, &Message::verbatim(line));
        }
    }
}
