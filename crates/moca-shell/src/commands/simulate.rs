//! `simul`.

use super::{Done, Outlet};
use crate::command::{Following, ProgressLines, Simulation};
use crate::timer::{Timer, fill};
use crate::{Advice, Options, Session, Tone};
use moca_engine::Settings;
use moca_net::{Diagnostic, Message, say};
use moca_report::Format;
use moca_runs::{Count, Event, Plan};
use moca_stats::Bank;
use moca_study::{Access, Failure, Progress};

impl Session {
    /// A plan for the net `net` with the options of the session and no time limit. It runs as many
    /// histories as the model asks for, or else `stories`.
    pub fn plan(&self, net: &str, stories: u64) -> Result<Plan, Diagnostic> {
        let stories = Count::More(self.study(net)?.stories().unwrap_or(stories));
        Ok(self.with_options(Plan { stories, ..Plan::default() }))
    }

    /// Runs `plan` into a bank, and gives the line of the simulation timer.
    pub fn simulate(
        &mut self,
        access: &Access,
        plan: &Plan,
        advice: &Advice,
    ) -> Result<String, Failure> {
        self.run_campaign(access, plan, false, Following::default(), advice)
    }

    pub(super) fn simul(&mut self, access: &Access, simulation: Simulation) -> Done {
        if self.interrupt().requests() > 0 {
            let skipped = say!(
                "this simulation is not run, because of the interruption",
                "cette simulation n'est pas lancée, à cause de l'interruption"
            );
            self.report(Diagnostic::warning(skipped).at(self.statement.clone()));
            return Ok(());
        }
        let mut plan = self.plan_of(&simulation);
        plan.delay = plan.delay.or(Some(self.options.delay));
        let has_own_seed = simulation.seed.is_some();
        let timer = self.run_campaign(
            access,
            &plan,
            has_own_seed,
            simulation.following,
            &Advice::default(),
        )?;
        if timer.is_empty() { Ok(()) } else { self.send(timer, &Outlet::Output) }
    }

    /// The plan of `simulation`, with the options of the session but for its time limit.
    pub(super) fn plan_of(&self, simulation: &Simulation) -> Plan {
        let mut plan = self.with_options(simulation.plan.clone());
        plan.seed = simulation.seed.unwrap_or(plan.seed);
        plan.settings.max_loop = simulation.max_loop.unwrap_or(plan.settings.max_loop);
        plan
    }

    fn with_options(&self, plan: Plan) -> Plan {
        let options = &self.options;
        Plan {
            seed: options.seed,
            settings: Settings {
                max_loop: options.max_loop,
                capacity: options.capacity,
                ..plan.settings
            },
            threads: options.threads,
            lock_file: options.locker.as_deref().map(|name| self.gate().lock_file(name)),
            ..plan
        }
    }

    fn run_campaign(
        &mut self,
        access: &Access,
        plan: &Plan,
        has_own_seed: bool,
        following: Following,
        advice: &Advice,
    ) -> Result<String, Failure> {
        let timer = Timer::started();
        let study = self.study(&access.net)?;
        let mut bank = study.bank_to_fill(&access.bank);
        let net = study.net().name.clone();
        // The option asks something of this run only if it has been set since the bank last ran.
        let seen = study.seen_seeds.get(&*access.bank).copied().unwrap_or(Options::default().seed);
        let ignored = ignored_seeds(&bank, plan, has_own_seed || plan.seed != seen);
        let mut follower = Follower {
            access,
            batches: following.batches.map(|it| self.format(&it)).transpose()?,
            sets: following.sets.map(|it| self.format(&it)).transpose()?,
            progress: following.progress,
            steps_shown: 0,
        };
        let (outcome, hint) = self.analyse(&access.net, |analysis, session| {
            let outcome = analysis.simulate(plan, &mut bank, &mut |event| {
                follower.show(event, session);
                session.warn_if_unread();
            });
            (outcome, plan.shard.is_none().then(|| analysis.better_method(&bank)).flatten())
        })?;
        let outcome = outcome.map_err(|error| advice.explain(error, &net, &bank))?;
        let go_on = outcome.unreached_goal.map(|goal| advice.go_on(plan, &net, &bank, goal));
        let warning = outcome.warning.map(|it| go_on.into_iter().fold(it, Diagnostic::note));
        self.report(Vec::from_iter(warning));
        hint.iter().for_each(|hint| self.tell(Tone::Progress, hint));
        for ignored in ignored {
            self.report(Diagnostic::warning(ignored).at(self.statement.clone()));
        }
        let seed = self.options.seed;
        self.study_mut(&access.net)?.seen_seeds.insert(bank.name.clone(), seed);
        self.store(&access.net, bank)?;
        Ok(timer.show(&self.options.simul_timer()))
    }
}

/// What to say of the seeds of `plan` that `bank` will not use. That of the histories counts if it `is_asked`.
fn ignored_seeds(bank: &Bank, plan: &Plan, is_asked: bool) -> Vec<Message> {
    let seed = bank.first_seed();
    let of_histories = (is_asked && !bank.is_empty() && plan.seed != seed).then(|| {
        say!(
            "`seed` is ignored: a bank that holds histories goes on with its own, {seed}",
            "`seed` est ignoré : une banque qui contient des histoires poursuit avec sa graine, {seed}"
        )
    });
    let asked = plan.tries.and_then(|tries| tries.seed);
    let of_sets = bank.seed_of_sets().filter(|&own| asked.is_some_and(|it| it != own)).map(|seed| {
        say!(
            "the `seed` of `tries` is ignored: a bank that holds parameter sets draws the next ones from its own, {seed}",
            "le `seed` de `tries` est ignoré : une banque qui contient des jeux de paramètres tire les suivants avec sa graine, {seed}"
        )
    });
    of_histories.into_iter().chain(of_sets).collect()
}

/// Shows the traces and the progress of a run.
struct Follower<'a> {
    access: &'a Access<'a>,
    batches: Option<Format>,
    sets: Option<Format>,
    progress: Option<ProgressLines>,
    steps_shown: u64,
}

impl Follower<'_> {
    fn show(&mut self, event: Event, session: &mut Session) {
        let (format, bank) = match event {
            Event::Progress { done, total } => return self.show_progress(done, total, session),
            Event::Warning(text) => return session.report(Diagnostic::warning(text.clone())),
            Event::Batch(bank) => (&mut self.batches, bank),
            Event::Set(bank) => (&mut self.sets, bank),
        };
        let Some(used) = format else { return };
        // A trace that cannot be shown is given up, but the run is worth finishing.
        let (Access { net, bank: name }, to) = (self.access, &Outlet::Output);
        let rendered =
            session.study(net).and_then(|it| it.render_as(name, bank, used, session.style(to)));
        if let Err(failure) =
            rendered.map_err(Failure::from).and_then(|it| session.send_rendered(it, to))
        {
            session.report(failure);
            *format = None;
        }
    }

    fn show_progress(&mut self, done: u64, total: u64, session: &mut Session) {
        let Some(ProgressLines { steps, text }) = &self.progress else {
            return session.show_progress(&Progress::of_histories(done, total));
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
