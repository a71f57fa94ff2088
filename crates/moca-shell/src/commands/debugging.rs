//! The sub-shell that `debug` opens: one history, step by step.

use super::{Done, Outlet};
use crate::Session;
use crate::command::{DebugCommand, Replay};
use crate::debugger::{Debugger, Probe, State};
use crate::mode::Mode;
use moca_engine::ParameterSet;
use moca_net::{Diagnostic, Message, TransitionId, Type, say};
use moca_runs::HistoryId;
use moca_study::{Failure, Forced};
use std::time::Instant;

/// `run` shows this many of its last steps.
const STEPS_SHOWN: u64 = 20;

/// Where `run` stops, if the history has not ended before.
enum Goal {
    /// Before the first firing that is later.
    Time(f64),
    /// After the first firing that leaves this true.
    Condition(Probe),
}

impl Session {
    /// Opens the debugger on a history of the net `name`.
    pub fn debug(&mut self, name: &str, replay: &Replay) -> Done {
        let (seed, story) = (replay.seed.unwrap_or(self.options.seed), replay.story.unwrap_or(1));
        let set = (replay.set.is_some() || replay.set_seed.is_some()).then(|| ParameterSet {
            seed: replay.set_seed.unwrap_or(seed),
            number: replay.set.unwrap_or(1),
        });
        let max_loop = replay.max_loop.unwrap_or(self.options.max_loop);
        let playback = self.analysis(name)?.play(HistoryId { seed, story, set, max_loop })?;
        let debugger = Debugger::new(playback, self.options.precision);
        self.report(Vec::from_iter(debugger.playback.fault()));
        self.mode = Mode::Debugging(Box::new(debugger));
        self.print_lines(&[say!(
            "history {story} of seed {seed}, before its first firing; `help debug;` lists the commands",
            "histoire {story} de la graine {seed}, avant son premier tir ; `help debug;` donne la liste des commandes"
        )])
    }

    pub(super) fn open_debugger(&mut self, name: &str, replay: &Replay) -> Done {
        let opened = self.debug(name, replay);
        if opened.is_err() && !self.is_typed() {
            self.mode = Mode::SkippingSteps;
        }
        opened
    }

    pub(super) fn run_in_debugger(&mut self, command: DebugCommand) -> Done {
        // It is taken out of the session for the time of the command, which needs both.
        let Mode::Debugging(mut debugger) = std::mem::replace(&mut self.mode, Mode::Main) else {
            unreachable!("only the sub-shell calls this")
        };
        let done = self.drive(&mut debugger, command);
        self.mode = Mode::Debugging(debugger);
        done
    }

    fn drive(&mut self, debugger: &mut Debugger, command: DebugCommand) -> Done {
        match command {
            DebugCommand::General => Ok(()),
            DebugCommand::Step(steps) => self.step(debugger, steps),
            DebugCommand::Run(until) => self.run_until(debugger, until),
            DebugCommand::Back(steps) => {
                let mut state = State::of(&mut debugger.playback.stepper);
                debugger.playback.go_back(steps);
                let heading = say!("back", "retour").detailed(&debugger.position());
                self.print_lines(&debugger.describe_changes(heading, &mut state))
            }
            DebugCommand::Fire { transition, time, outcome } => {
                let (transition, named) = self.transition(debugger, &transition)?;
                let choose = |name: &str| {
                    debugger.outcome(transition, name).map_err(|it| it.at(self.place(name)))
                };
                let chosen = outcome.as_deref().map(choose).transpose()?;
                let time = time.unwrap_or(debugger.playback.stepper.time());
                self.fire(debugger, Forced { transition, time, branch: chosen.or(named) })
            }
            DebugCommand::Why(transition) => {
                let (transition, _) = self.transition(debugger, &transition)?;
                self.print_lines(&debugger.why(transition))
            }
            DebugCommand::Print(text) => {
                let shown = self.probe(debugger, text)?.show(debugger)?;
                self.send(format!("{text} = {shown}"), &Outlet::Output)
            }
            DebugCommand::View(view, part, to) => {
                let to = self.outlet(&to)?;
                self.send(self.join_lines(&debugger.view(view, &part)), &to)
            }
            DebugCommand::Trace(to) => {
                let to = self.outlet(&to)?;
                self.send(debugger.trace()?, &to)
            }
        }
    }

    fn transition(
        &self,
        debugger: &Debugger,
        name: &str,
    ) -> Result<(TransitionId, Option<usize>), Diagnostic> {
        debugger.transition(name).map_err(|error| error.at(self.place(name)))
    }

    fn probe(&self, debugger: &Debugger, text: &str) -> Result<Probe, Failure> {
        debugger.probe(text, &self.environment).map_err(|failure| self.in_statement(text, failure))
    }

    /// Makes and shows up to `steps` steps.
    fn step(&mut self, debugger: &mut Debugger, steps: u64) -> Done {
        debugger.check_not_stopped()?;
        let (mut state, start) = (State::of(&mut debugger.playback.stepper), Instant::now());
        for _ in 0..steps {
            let Some(firings) = debugger.playback.step() else {
                return self.print_lines(&[debugger.describe_end()]);
            };
            self.print_lines(&debugger.describe_step(&firings, &mut state))?;
            debugger.playback.fault().map_or(Ok(()), Err)?;
            if self.must_pause(start) {
                break;
            }
        }
        Ok(())
    }

    fn fire(&mut self, debugger: &mut Debugger, forced: Forced) -> Done {
        debugger.check_not_stopped()?;
        let mut state = State::of(&mut debugger.playback.stepper);
        let firings = debugger.playback.force(forced).map_err(|refusal| {
            let reasons = debugger.why(forced.transition).into_iter().skip(1);
            let reasons = reasons.map(|line| line.map(|it| it.trim_start().into()));
            reasons.fold(Diagnostic::error(refusal), Diagnostic::note)
        })?;
        self.print_lines(&debugger.describe_step(&firings, &mut state))?;
        Ok(debugger.playback.fault().map_or(Ok(()), Err)?)
    }

    /// Finds in silence where to stop, then plays the last steps again to show them.
    fn run_until(&mut self, debugger: &mut Debugger, until: Option<&str>) -> Done {
        debugger.check_not_stopped()?;
        let goal = until.map_or(Ok(Goal::Time(f64::INFINITY)), |text| self.goal(debugger, text))?;
        let start = debugger.playback.clone();
        let ending = self.seek(debugger, &goal);
        let steps = debugger.playback.steps() - start.steps();
        debugger.playback = start;
        let ending = ending?;
        let hidden = steps.saturating_sub(STEPS_SHOWN);
        if hidden > 0 {
            (0..hidden).for_each(|_| _ = debugger.playback.step());
            self.print_lines(&[say!(
                "({hidden} steps are not shown: `trace;` lists them all)",
                "({hidden} pas ne sont pas affichés : `trace;` les donne tous)"
            )])?;
        }
        let mut state = State::of(&mut debugger.playback.stepper);
        for _ in hidden..steps {
            let firings = debugger.playback.step().unwrap_or_default();
            self.print_lines(&debugger.describe_step(&firings, &mut state))?;
        }
        debugger.playback.fault().map_or(Ok(()), Err)?;
        self.print_lines(ending.as_slice())
    }

    fn goal(&self, debugger: &mut Debugger, text: &str) -> Result<Goal, Failure> {
        let probe = self.probe(debugger, text)?;
        Ok(match &probe {
            Probe::Expr(expr) if expr.is_constant() && debugger.net.type_of(expr) != Type::Bool => {
                Goal::Time(probe.read(debugger)?.real())
            }
            _ => Goal::Condition(probe),
        })
    }

    /// Steps until `goal`, and gives what to say of where that is.
    fn seek(&mut self, debugger: &mut Debugger, goal: &Goal) -> Result<Option<Message>, Failure> {
        let start = Instant::now();
        loop {
            if let (&Goal::Time(time), Some(next)) = (goal, debugger.playback.stepper.next_time())
                && next > time
            {
                let next = debugger.real(next);
                return Ok(Some(say!(
                    "the next firing is at {next}",
                    "le prochain tir est à {next}"
                )));
            }
            if debugger.playback.step().is_none() {
                return Ok(Some(debugger.describe_end()));
            }
            if debugger.playback.is_stopped() || self.must_pause(start) {
                return Ok(None);
            }
            if let Goal::Condition(probe) = goal
                && probe.read(debugger)?.is_true()
            {
                return Ok(Some(say!("the condition holds", "la condition est vraie")));
            }
        }
    }

    /// Whether a command that began at `start` must stop where it is, which it then says.
    fn must_pause(&mut self, start: Instant) -> bool {
        let why = if self.interrupt().requests() > 0 {
            say!("interrupted", "interrompu")
        } else if start.elapsed() > self.options.delay {
            say!("stopped, because `delay` is over", "arrêté, car le délai (`delay`) est écoulé")
        } else {
            return false;
        };
        self.report(Diagnostic::warning(why));
        true
    }

    fn join_lines(&self, lines: &[Message]) -> String {
        lines.iter().flat_map(|line| [line.text(self.options.language), "\n"]).collect()
    }

    fn print_lines(&mut self, lines: &[Message]) -> Done {
        Ok(self.print(&self.join_lines(lines))?)
    }
}
