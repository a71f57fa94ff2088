//! The sub-shell that `debug` opens: one history, step by step.

mod names;
mod playback;
mod state;
mod trace;
mod views;
mod why;

use crate::command::{DebugCommand, Destination, Replay};
use crate::commands::Done;
use crate::session::Mode;
use crate::{Failure, Session, grammar};
use moca_engine::campaign::ParameterSet;
use moca_engine::{Fault, Settings, Stepper, Streams};
use moca_net::{Diagnostic, Language, Message, Net, Origins, Span, Type, say};
use names::Probe;
use playback::{Forced, Playback};
use state::{State, Symbols, show_real};
use std::sync::Arc;
use std::time::Instant;

/// `run` shows this many of its last steps.
const STEPS_SHOWN: u64 = 20;

/// The state of the sub-shell.
pub(crate) struct Debugger {
    /// The net, with the values of its parameter set if it has one.
    pub net: Arc<Net>,
    origins: Arc<Origins>,
    set: Option<ParameterSet>,
    symbols: Symbols,
    playback: Playback,
    precision: usize,
}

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
        let study = self.study(name)?;
        let locate = |problem| study.origins.locate(&study.net, &problem);
        let net = set
            .map_or(Ok(study.net.clone()), |set| set.draw(&study.net).map(Arc::new))
            .map_err(locate)?;
        let max_loop = replay.max_loop.unwrap_or(self.options.max_loop);
        let settings = Settings { max_loop, ..Settings::default() };
        let stepper = Stepper::new(&net, &self.build(), &settings).map_err(locate)?;
        let debugger = Debugger {
            origins: study.origins.clone(),
            set,
            symbols: Symbols::of(&net),
            playback: Playback::new(stepper, ParameterSet::streams(set, seed), story),
            precision: self.options.precision,
            net,
        };
        self.report(Vec::from_iter(debugger.fault()));
        self.mode = Mode::Debugging(Box::new(debugger));
        self.print_lines(&[say!(
            "history {story} of seed {seed}, before its first firing; `help debug;` lists the commands",
            "histoire {story} de la graine {seed}, avant son premier tir ; `help debug;` donne la liste des commandes"
        )])
    }

    pub(crate) fn open_debugger(&mut self, name: &str, replay: &Replay) -> Done {
        let opened = self.debug(name, replay);
        if opened.is_err() && !self.is_typed() {
            self.mode = Mode::SkippingSteps;
        }
        opened
    }

    /// Whether `statement` belongs to the sub-shell that could not be opened.
    pub(crate) fn skips_step(&mut self, statement: &Span) -> bool {
        match grammar::parse(statement, grammar::debug_command) {
            Ok(DebugCommand::General(_)) => false,
            Err(_) if grammar::parse(statement, grammar::command).is_ok() => {
                self.mode = Mode::Main;
                false
            }
            _ => true,
        }
    }

    pub(crate) fn run_in_debugger(&mut self, command: DebugCommand) -> Done {
        if let DebugCommand::General(command) = command {
            return self.run(command);
        }
        // It is taken out of the session for the time of the command, which needs both.
        let Mode::Debugging(mut debugger) = std::mem::replace(&mut self.mode, Mode::Main) else {
            unreachable!("only the sub-shell calls this")
        };
        let done = self.drive(&mut debugger, command);
        if !self.has_ended() {
            self.mode = Mode::Debugging(debugger);
        }
        done
    }

    fn drive(&mut self, debugger: &mut Debugger, command: DebugCommand) -> Done {
        match command {
            DebugCommand::General(_) => Ok(()),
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
                let chosen =
                    outcome.map(|it| self.outcome(debugger, transition, &it)).transpose()?;
                let time = time.unwrap_or(debugger.playback.stepper.time());
                self.fire(debugger, Forced { transition, time, branch: chosen.or(named) })
            }
            DebugCommand::Why(transition) => {
                let (transition, _) = self.transition(debugger, &transition)?;
                self.print_lines(&debugger.why(transition))
            }
            DebugCommand::Print(text) => {
                let probe = self.probe(debugger, text)?;
                let shown = match (probe.read(debugger)?, probe) {
                    (value, Probe::Item(item)) => {
                        item.show(Some(value), &debugger.net, &debugger.symbols, None)
                    }
                    (moca_net::Value::Real(real), _) => show_real(real, None),
                    (value, _) => value.to_string(),
                };
                self.send(format!("{text} = {shown}"), &Destination::Output)
            }
            DebugCommand::View(view, part, to) => {
                self.may_send(&to)?;
                self.send(self.join_lines(&debugger.view(view, &part)), &to)
            }
            DebugCommand::Trace(to) => {
                self.may_send(&to)?;
                self.send(debugger.trace()?, &to)
            }
        }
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
            debugger.fault().map_or(Ok(()), Err)?;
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
            let reasons = reasons.map(|line| {
                let [english, french] =
                    [Language::English, Language::French].map(|it| line.text(it));
                Message::new(english.trim_start(), french.trim_start())
            });
            reasons.fold(Diagnostic::error(refusal), Diagnostic::note)
        })?;
        self.print_lines(&debugger.describe_step(&firings, &mut state))?;
        Ok(debugger.fault().map_or(Ok(()), Err)?)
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
        debugger.fault().map_or(Ok(()), Err)?;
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
            if debugger.playback.fault().is_some() || self.must_pause(start) {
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
        let why = if self.interrupt.requests() > 0 {
            say!("interrupted", "interrompu")
        } else if start.elapsed() > self.options.delay {
            say!("stopped, because `delay` is over", "arrêté, car le délai (`delay`) est écoulé")
        } else {
            return self.has_ended();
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

impl Debugger {
    /// The fault that has stopped the history, if one has.
    fn fault(&self) -> Option<Diagnostic> {
        let fault = self.playback.fault()?.clone();
        let streams = Streams { set: self.set.map_or(0, |set| set.number), ..fault.streams };
        Some(Fault { streams, ..fault }.diagnostic(&self.net, &self.origins))
    }

    fn check_not_stopped(&self) -> Result<(), Message> {
        self.playback.fault().map_or(Ok(()), |_| {
            Err(say!(
                "a fault has stopped this history: `back;` goes to the state before it",
                "une erreur a arrêté cette histoire : `back;` revient à l'état qui la précède"
            ))
        })
    }

    fn describe_end(&self) -> Message {
        let duration = self.real(self.net.horizon());
        say!(
            "nothing more fires before the end of the history, at {duration}",
            "plus rien n'est tiré avant la fin de l'histoire, à {duration}"
        )
    }
}
