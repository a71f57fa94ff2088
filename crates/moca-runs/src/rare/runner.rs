//! Prepares a rare-event run, and plays its histories.
//!
//! Plain histories are tried in turn with each round of the search, at the same cost. If they see the state often
//! enough, it is not rare, and the run is a plain one. No trial history counts in the results.

use super::aim::{Aim, OBSERVER};
use super::branching::{Breadth, Player};
use super::graph::Graph;
use super::guide::Guide;
use super::remarks::GUIDE;
use super::search::Search;
use crate::Control;
use crate::blocks::{LARGEST_BLOCK, Runner, in_blocks};
use crate::sequences::SequenceFinder;
use moca_engine::states::check_countable;
use moca_engine::{Build, Cut, Fault, Halt, Settings, Steering, Streams, Worker};
use moca_net::{Firing, Message, Net, ObserverId, Problem, Statistic, say};
use moca_stats::{Estimator, Results, Sequences};
use std::ops::Range;

/// No run has these streams: sets are numbered by a hash that is as good as never this.
const TRIALS: Streams = Streams { seed: 0.0, set: u64::MAX };
/// The trial histories that show a state not to be rare.
const COMMON: f64 = 25.0;
/// The trial makes these firings and these histories before any search, but never more than the most firings.
const FIRST_FIRINGS: f64 = 3e4;
const FIRST_STORIES: f64 = 1000.0;
const MOST_FIRINGS: f64 = 3e8;
/// The firings of the trial for each step of one branching history: about a twentieth of what a run to 5 % costs.
const FIRINGS_FOR_A_STEP: f64 = 100.0;
/// A search whose last round has added more than this share has not found every way that matters.
const DOUBTFUL_GROWTH: f64 = 0.05;
/// A guide that drops shadows in more than this share of the ordinary states misses the starts of some ways.
const DOUBTFUL_CROWDING: f64 = 0.05;

pub(crate) struct RareRunner {
    aim: Aim,
    method: Method,
    /// The results of no history, with what the user must know of the guide.
    blank: Results,
    gathers_sequences: bool,
}

enum Method {
    Plain(Box<Runner>, Option<Box<SequenceFinder>>),
    Branching(Box<(Steering, Guide)>, Breadth),
}

/// The plain histories that have been tried.
struct Trial<'a> {
    runner: &'a Runner,
    worker: Option<Worker>,
    common: f64,
    results: Results,
    work: f64,
}

impl RareRunner {
    /// If `control` stops it, it is left unfit to play any history.
    pub fn prepare(
        (net, observer): (&Net, ObserverId),
        (build, settings): (&Build, &Settings),
        gathers_sequences: bool,
        control: &Control,
    ) -> Result<RareRunner, Problem> {
        RareRunner::new((net, observer), (build, settings), gathers_sequences, (control, COMMON))
    }

    /// The run is plain if the trial histories get `common` hits.
    pub(super) fn new(
        (net, observer): (&Net, ObserverId),
        (build, settings): (&Build, &Settings),
        gathers_sequences: bool,
        (control, common): (&Control, f64),
    ) -> Result<RareRunner, Problem> {
        let aim = Aim::new(net, observer);
        let mut blank = Results::to_weigh(net, observer, GUIDE);
        let prepare = |blank: &mut Results| {
            let own = &aim.slice.net;
            let plain = Runner::compile(own, build)?;
            let worker = Some(Worker::new(plain.simulator(), settings));
            let trial =
                Trial { runner: &plain, worker, common, results: Results::empty(own), work: 0.0 };
            if let Some((guided, breadth)) = guide(&aim, trial, (build, settings), blank, control)?
            {
                return Ok(Method::Branching(guided, breadth));
            }
            let finder =
                gathers_sequences.then(|| SequenceFinder::new(own, &[OBSERVER], build, settings));
            Ok(Method::Plain(plain.into(), finder.transpose()?.map(Box::new)))
        };
        let method = prepare(&mut blank)
            .map_err(|it: Problem| Problem { site: aim.slice.original(it.site), ..it })?;
        Ok(RareRunner { aim, method, blank, gathers_sequences })
    }

    /// Like [`Runner::run`].
    pub fn run(
        &self,
        threads: usize,
        streams: Streams,
        stories: Range<u64>,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Results, Vec<Sequences>), Fault> {
        let locate =
            |it: Fault| Fault { site: it.site.map(|it| self.aim.slice.original(it)), ..it };
        let name = &self.blank.observers[0].name;
        let nothing = || {
            (
                self.blank.clone(),
                Vec::from_iter(self.gathers_sequences.then(|| Sequences::weighted(name))),
            )
        };
        let mut all = nothing();
        match &self.method {
            Method::Plain(runner, finder) => {
                let (plain, sequences) = runner
                    .run(threads, streams, stories, finder.as_deref(), settings, control)
                    .map_err(locate)?;
                all.0.take_plain(&plain);
                let events = if sequences.is_empty() { Vec::new() } else { self.aim.events() };
                all.1 = sequences.iter().map(|it| it.as_weighted(&events)).collect();
            }
            Method::Branching(guided, breadth) => {
                let start = || {
                    Player::new((&guided.0, &guided.1), &self.aim, *breadth, self.gathers_sequences)
                };
                let play = |player: &mut Player, block: Range<u64>, halt: Halt| {
                    let (mut results, mut sequences) = nothing();
                    let played = block.into_iter().try_for_each(|story| {
                        if halt(false) {
                            return Err(Cut::Stopped);
                        }
                        player.play(streams, story, halt)?;
                        player.score.record(&self.aim, &mut results, sequences.first_mut());
                        Ok(())
                    });
                    (results.samples, (results, sequences), played.err())
                };
                let merge = |(results, sequences): (Results, Vec<Sequences>)| {
                    all.0.merge(&results, settings.capacity);
                    all.1.iter_mut().zip(&sequences).for_each(|(own, more)| own.merge(more));
                };
                in_blocks((threads, stories, LARGEST_BLOCK), control, (start, drop), play, merge)
                    .map_err(locate)?;
            }
        }
        Ok(all)
    }
}

type Guided = (Box<(Steering, Guide)>, Breadth);

/// The guide of a state, unless it is not rare or no way to it is found.
fn guide(
    aim: &Aim,
    mut trial: Trial,
    (build, settings): (&Build, &Settings),
    blank: &mut Results,
    control: &Control,
) -> Result<Option<Guided>, Problem> {
    let (net, is_stopped) = (&aim.slice.net, &|| control.is_stopped());
    if trial.is_common_within(FIRST_FIRINGS, is_stopped)
        || trial.results.samples == 0
        || trial.is_common_within(trial.work_of(FIRST_STORIES).min(MOST_FIRINGS), is_stopped)
    {
        return Ok(None);
    }
    let steering = Steering::new(net, build, settings)?;
    let Ok(scout) = steering.scout() else { return Ok(None) };
    let mut search = Search::new(Graph::new(scout, net, aim.settles));
    while search.round(is_stopped) {
        // A firing of the search costs several plain ones.
        if trial.is_common_within(2.0 * search.graph.work as f64, is_stopped) || is_stopped() {
            return Ok(None);
        }
    }
    let (name, Some(weighing)) = (&net[OBSERVER].name, &mut blank.weighing) else {
        return Ok(None);
    };
    if !search.has_found() {
        weighing.caveats.push(say!(
            "no way to the state of `{name}` was found, so these are plain histories; `explore` tells whether it can be reached",
            "aucun chemin vers l'état de `{name}` n'a été trouvé, et ce sont donc des histoires ordinaires ; `explore` dit s'il peut être atteint"
        ));
        return Ok(None);
    }
    let (growth, guide) = (search.growth, Guide::new(&search, aim, is_stopped));
    drop(search);
    let guided = Box::new((steering, guide));
    let Pilot { breadth, steps, crowding } = pilot(&guided, aim, &|_| is_stopped());
    if trial.is_common_within((FIRINGS_FOR_A_STEP * steps).min(MOST_FIRINGS), is_stopped) {
        return Ok(None);
    }
    weighing.is_branched = true;
    let (is_growing, is_crowded) = (growth > DOUBTFUL_GROWTH, crowding > DOUBTFUL_CROWDING);
    weighing.is_doubted = is_growing || is_crowded;
    weighing.caveats.extend(is_crowded.then(|| say!(
        "too many parts that bear on `{name}` are out of their usual state at once for the guide to follow them all: the estimate may be too low, and its interval cannot be trusted",
        "trop d'éléments dont dépend `{name}` sont à la fois hors de leur état habituel pour que le guide les suive tous : l'estimation peut être trop basse, et son intervalle n'est pas fiable"
    )));
    weighing.caveats.extend(is_growing.then(|| say!(
        "the ways to the state of `{name}` are too many for the guide, which was still finding some: the estimate may be too low, and its interval cannot be trusted",
        "les chemins vers l'état de `{name}` sont trop nombreux pour le guide, qui en trouvait encore : l'estimation peut être trop basse, et son intervalle n'est pas fiable"
    )));
    weighing.caveats.extend(blind_spot(net));
    Ok(Some((guided, breadth)))
}

/// What to say of the first part of a net that a guide does not see whole, or that a copy of a history may upset.
fn blind_spot(net: &Net) -> Option<Message> {
    let Problem { site, message, .. } = check_countable(net).err()?;
    let is_plugged = net.transitions.iter().any(|it| matches!(it.firing, Firing::Special(_)));
    let risk = match is_plugged {
        true => say!(
            "histories are copied and interleaved, so the results hold only if the plug-in keeps no memory of its own; and the guide may miss a rare way through",
            "les histoires sont copiées et entrelacées : les résultats ne valent que si l'extension ne garde rien en mémoire, et le guide peut manquer un chemin rare passant par"
        ),
        false => say!(
            "the guide may miss a rare way through",
            "le guide peut manquer un chemin rare passant par"
        ),
    };
    let part = site.describe(net).detailed(&message);
    Some(say!("{risk} {part}", "{risk} {part}", risk = risk, part = part))
}

/// What a few branching histories have shown.
struct Pilot {
    /// The breadth at which the branches of a history cost a few times its trunk, and the steps of such a history.
    breadth: Breadth,
    steps: f64,
    /// The share of the states of a trunk in which its shadows were crowded.
    crowding: f64,
}

fn pilot(guided: &(Steering, Guide), aim: &Aim, halt: Halt) -> Pilot {
    const STORIES: u64 = 64;
    const ENOUGH_STEPS: u64 = 500_000;
    let first = Breadth { branches: 2.0, most_steps: 1e5 };
    let (mut player, mut each) = (Player::new((&guided.0, &guided.1), aim, first, false), 0.0);
    for round in 0..8 {
        let (mut stories, mut steps, mut trunk) = (0, 0, 0);
        while stories < STORIES && steps < ENOUGH_STEPS {
            stories += 1;
            // A fault is left for the run to meet.
            _ = player.play(TRIALS, round * STORIES + stories, halt);
            player.score.clear();
            (steps, trunk) = (steps + player.steps, trunk + player.trunk_steps);
        }
        let wanted = (3 * trunk + 100 * stories) as f64;
        let ratio = (wanted / (steps - trunk) as f64).clamp(1.0 / 16.0, 16.0);
        let branches = player.breadth.branches * ratio;
        each = (wanted + trunk as f64) / stories as f64;
        player.breadth = Breadth { branches, most_steps: (100.0 * each).max(1e5) };
        if (0.5..=2.0).contains(&ratio) || halt(true) {
            break;
        }
    }
    Pilot { breadth: player.breadth, steps: each, crowding: player.crowding.mean().unwrap_or(0.0) }
}

impl Trial<'_> {
    /// What so many histories cost, once some have been played.
    fn work_of(&self, stories: f64) -> f64 {
        stories * self.work / self.results.samples as f64
    }

    /// Plays histories until they have cost `work` firings in all, and says whether they see the state often.
    fn is_common_within(&mut self, work: f64, is_stopped: &dyn Fn() -> bool) -> bool {
        let simulator = self.runner.simulator();
        while let Some(worker) = self.worker.as_mut().filter(|_| self.work < work) {
            let (first, settings) = (self.results.samples + 1, *worker.settings());
            let stories = first..first + first.div_ceil(2);
            let (block, cut) = worker.run(simulator, TRIALS, stories, None, &|_| is_stopped());
            // A fault is left for the run to meet.
            self.worker.take_if(|_| cut.is_some());
            let mut totals = simulator.totals(&settings);
            totals.merge(block);
            self.results.merge(&totals.into_results(), settings.capacity);
            let firings: f64 =
                self.results.transitions.iter().filter_map(|it| it.firings.mean()).sum();
            self.work = (firings + 1.0) * self.results.samples as f64;
            let series = self.results.observers[0].series.iter();
            let mut figures = series.filter(|it| it.statistic != Statistic::FirstEntry);
            if figures.all(|it| {
                it.estimators.last().is_some_and(|it: &Estimator| it.hits(0.0) >= self.common)
            }) {
                return true;
            }
        }
        false
    }
}
