//! One history as a tree of weighted branches: the weight windows and forced collisions of particle transport,
//! driven by an adjoint solution as in CADIS (Wagner and Haghighat, 1998).
//!
//! A choice that would make the state much likelier is never left to chance. Its probability is taken off the
//! weight of the branch, and given to new branches that make it. A branch that has lost its importance plays
//! Russian roulette, and one that has gained is split. Each of these keeps the mean weight of every future, and
//! all else is drawn as usual, so the estimate has no bias whatever the guide says, and no weight is above 1.
//!
//! The *load* of a branch is its weight, times its importance, times the number of branches that a history aims at.

use super::aim::{Aim, OBSERVER};
use super::branch::{Branch, Course, Forced};
use super::guide::Guide;
use super::score::Score;
use super::shadows::Shadows;
use moca_engine::states::Choice;
use moca_engine::{Cut, Halt, Steered, Steering, Streams, Turn};
use moca_stats::Estimator;

/// A choice is forced if it multiplies the load by more than this, and a branch whose load has grown so is split.
const GAIN: f64 = 2.0;
/// A branch plays roulette when its load has fallen to this share of its usual one.
const LOSS: f64 = 0.25;
const MOST_COPIES: f64 = 16.0;
const DEEPEST: u32 = 1000;
/// The steps between two looks at whether to give up.
const PATIENCE: u64 = 1024;

/// How much a history branches.
#[derive(Clone, Copy, Debug)]
pub struct Breadth {
    /// The branches that it aims at.
    pub branches: f64,
    /// The steps after which its new branches aim at fewer.
    pub most_steps: f64,
}

/// Plays histories on one thread.
pub struct Player<'a> {
    steering: &'a Steering,
    guide: &'a Guide,
    aim: &'a Aim,
    pub breadth: Breadth,
    gathers_sequences: bool,
    pub score: Score,
    /// The steps of the last history, and those of its trunk.
    pub steps: u64,
    pub trunk_steps: u64,
    /// How often the shadows of its trunks were crowded.
    pub crowding: Estimator,
    next_look: u64,
    key: Vec<u8>,
}

impl<'a> Player<'a> {
    pub fn new(
        (steering, guide): (&'a Steering, &'a Guide),
        aim: &'a Aim,
        breadth: Breadth,
        gathers_sequences: bool,
    ) -> Self {
        let (score, key) = (Score::new(aim), Vec::new());
        Player {
            steering,
            guide,
            aim,
            breadth,
            gathers_sequences,
            score,
            steps: 0,
            trunk_steps: 0,
            crowding: Estimator::default(),
            next_look: 0,
            key,
        }
    }

    /// Plays history `story` into its score.
    pub fn play(&mut self, streams: Streams, story: u64, halt: Halt) -> Result<(), Cut> {
        let mut history = self.steering.start(streams, story).map_err(Cut::Fault)?;
        (self.steps, self.trunk_steps, self.next_look) = (0, 0, PATIENCE);
        self.score.first_state = history.digest();
        let course = Course {
            shadows: Shadows::first(),
            weight: 1.0,
            time: 0.0,
            segment: 0,
            instant: 0,
            value: history.initial_value(OBSERVER),
            has_reached: false,
            way: None,
            deadline: None,
            depth: 0,
            branches: self.breadth.branches,
            is_of_trunk: true,
            excess: 1.0,
        };
        let mut trunk =
            Box::new(Branch { begotten: 0.0, credit: history.uniform(), history, course });
        self.sample(&mut trunk, true)?;
        self.grow(&mut trunk, halt)
    }

    /// Plays a branch, and its children, to their end.
    fn grow(&mut self, branch: &mut Branch<'a>, halt: Halt) -> Result<(), Cut> {
        let (mut choices, mut forced) = (Vec::new(), Vec::new());
        loop {
            self.count(branch, 1, halt)?;
            match branch.history.turn(&mut choices).map_err(Cut::Fault)? {
                Turn::Chosen => {
                    let Branch { history, course, .. } = branch;
                    for transition in history.firers().map(|it| it.transition) {
                        course.shadows.follow(self.guide, Choice { transition, branch: None });
                    }
                }
                Turn::Fork => self.fork(branch, &mut choices, halt)?,
                Turn::Fired if self.gathers_sequences && !branch.course.has_reached => {
                    let state = branch.history.digest();
                    let events = branch.history.firers().map(|it| self.aim.event_of(it));
                    branch.course.way = self.score.extend(branch.course.way, events, state);
                }
                Turn::Fired => {}
                Turn::Wait => {
                    let value = branch.history.value(OBSERVER).map_err(Cut::Fault)?;
                    self.see(&mut branch.course, value);
                    if self.aim.settles && value != 0.0 {
                        self.stay_for_good(&branch.course);
                        return Ok(());
                    }
                    self.key.clear();
                    branch.history.write_values(&mut self.key);
                    branch.course.shadows.settle(self.guide, &self.key, value != 0.0);
                    if branch.course.depth == 0 {
                        self.crowding.add(branch.course.shadows.are_crowded().into());
                    }
                    if !self.wait(branch, &mut forced, halt)? {
                        return Ok(());
                    }
                }
            }
        }
    }

    fn count(&mut self, branch: &Branch, steps: u64, halt: Halt) -> Result<(), Cut> {
        self.steps += steps;
        self.trunk_steps += if branch.course.depth == 0 { steps } else { 0 };
        if self.steps >= self.next_look {
            self.next_look = self.steps + PATIENCE;
            if halt(true) {
                return Err(Cut::Stopped);
            }
        }
        Ok(())
    }

    /// A copy of a branch, at a `time` before its next firing.
    fn child(&mut self, parent: &mut Branch<'a>, time: f64, weight: f64) -> Box<Branch<'a>> {
        let Breadth { branches, most_steps } = self.breadth;
        // A history that has grown far beyond its aim ends on fewer and heavier branches.
        let branches = branches * (1.0 - self.steps as f64 / most_steps).min(0.0).exp();
        let (mut history, depth) = (parent.history.copy(time), parent.course.depth + 1);
        let course = Course {
            weight,
            time,
            depth,
            branches,
            is_of_trunk: false,
            excess: 1.0,
            ..parent.course.clone()
        };
        self.steps += 4;
        Box::new(Branch { begotten: 0.0, credit: history.uniform(), history, course })
    }

    /// Makes a choice that takes no time.
    fn fork(
        &mut self,
        branch: &mut Branch<'a>,
        choices: &mut Vec<(Choice, f64)>,
        halt: Halt,
    ) -> Result<(), Cut> {
        let Course { weight, time, segment, branches, depth, .. } = branch.course;
        let after = |&(choice, _): &(Choice, f64)| {
            let mut shadows = branch.course.shadows.clone();
            shadows.follow(self.guide, choice);
            weight * branches * shadows.importance(self.guide, segment)
        };
        let loads: Vec<_> = choices.iter().map(after).collect();
        let load: f64 = choices.iter().zip(&loads).map(|(it, load)| it.1 * load).sum();
        for (rank, &own) in loads.iter().enumerate().rev() {
            if own > GAIN * load.max(1.0) && depth < DEEPEST {
                let (choice, probability) = choices.remove(rank);
                let wanted = probability * weight.max(own * branch.thinning(probability * own));
                for _ in branch.births(wanted) {
                    let mut child = self.child(branch, time, weight * probability / wanted);
                    self.decide(&mut child, choice)?;
                    self.grow(&mut child, halt)?;
                }
            }
        }
        let left: f64 = choices.iter().map(|it| it.1).sum();
        branch.course.weight *= if choices.len() < loads.len() { left } else { 1.0 };
        let mut point = branch.history.uniform() * left;
        let drawn = choices.iter().find(|it| {
            point -= it.1;
            point < 0.0
        });
        drawn.or(choices.last()).map_or(Ok(()), |it| self.decide(branch, it.0))
    }

    fn decide(&self, branch: &mut Branch, choice: Choice) -> Result<(), Cut> {
        if choice.branch.is_some() {
            branch.course.shadows.follow(self.guide, choice);
        }
        branch.history.decide(choice).map_err(Cut::Fault)
    }

    /// Lets time pass until something fires. Says whether the branch goes on.
    fn wait(
        &mut self,
        branch: &mut Branch<'a>,
        forced: &mut Vec<Forced>,
        halt: Halt,
    ) -> Result<bool, Cut> {
        loop {
            let Some(cut) =
                self.guide.timeline.segments.get(branch.course.segment).map(|it| it.end)
            else {
                return Ok(false);
            };
            let (now, next) = (branch.course.time, branch.history.next_date(cut));
            if next > now && now >= cut {
                self.sample(branch, false)?;
                branch.course.segment += 1;
                continue;
            }
            forced.clear();
            let mut end = now;
            if next > now {
                let Some(load) = self.keep_in_window(branch, forced, halt)? else {
                    return Ok(false);
                };
                self.force_gains(branch, load, forced, halt)?;
                end = branch.end_of_step(forced, cut);
                self.pass(branch, forced, next.min(end), halt)?;
            }
            if branch.course.time >= cut {
                self.sample(branch, true)?;
            }
            let is_forced = |id| forced.iter().any(|it| it.transition == id);
            if next <= end && branch.history.arrive(is_forced).map_err(Cut::Fault)? {
                return Ok(true);
            }
        }
    }

    /// Plays roulette with a branch, or splits it, and gives its load if it lives. If it is worth keeping for a
    /// deadline, it forces the rivals of that one.
    fn keep_in_window(
        &mut self,
        branch: &mut Branch<'a>,
        forced: &mut Vec<Forced>,
        halt: Halt,
    ) -> Result<Option<f64>, Cut> {
        let (guide, Branch { history, course, .. }) = (self.guide, &mut *branch);
        let of = |state| guide.importance(state, course.segment);
        let mut importance = course.shadows.importance(guide, course.segment);
        let deadlines = course.shadows.iter().flat_map(|it| guide.deadlines(it));
        let deadline = deadlines
            .filter(|it| {
                of(it.edge.to) > GAIN * importance && history.is_enabled(it.edge.choice.transition)
            })
            .max_by(|a, b| (a.chance * of(a.edge.to)).total_cmp(&(b.chance * of(b.edge.to))))
            .filter(|_| course.value == 0.0 && course.depth < DEEPEST);
        let mut awaited = None;
        if let Some(deadline) = deadline {
            let transition = deadline.edge.choice.transition;
            let left = course.deadline.filter(|it| it.0 == transition).map_or(1.0, |it| it.1);
            importance = importance.max((deadline.chance / left).min(1.0) * of(deadline.edge.to));
            awaited = Some((transition, left));
            let rivals =
                deadline.rivals.iter().filter(|it| history.clock(it.choice.transition).is_some());
            forced.extend(rivals.map(|it| Forced {
                transition: it.choice.transition,
                importance: of(it.to),
                hazard: 0.0,
            }));
        }
        course.deadline = awaited;
        let (weight, load) = (course.weight, course.weight * importance * course.branches);
        let usual = course.usual_load(importance);
        if load < LOSS * usual && weight < 0.5 {
            let survival = (load / usual).max(weight);
            course.weight = weight / survival;
            return Ok((history.uniform() < survival).then_some(load / survival));
        }
        if load > GAIN * usual && course.depth < DEEPEST {
            let (copies, time) = ((load / usual).min(MOST_COPIES).floor(), course.time);
            course.weight /= copies;
            course.excess *= (load / copies / (GAIN * usual)).max(1.0);
            for _ in 1..copies as u32 {
                let mut copy = self.child(branch, time, weight / copies);
                let Course { is_of_trunk, excess, .. } = branch.course;
                (copy.course.is_of_trunk, copy.course.excess) = (is_of_trunk, excess);
                if self.wait(&mut copy, &mut Vec::new(), halt)? {
                    self.grow(&mut copy, halt)?;
                }
            }
            return Ok(Some(load / copies));
        }
        Ok(Some(load))
    }

    /// Adds to `forced` the clocks whose end would raise the `load` of a branch by much.
    fn force_gains(
        &mut self,
        branch: &Branch,
        load: f64,
        forced: &mut Vec<Forced>,
        halt: Halt,
    ) -> Result<(), Cut> {
        let Course { ref shadows, weight, branches, segment, value, depth, .. } = branch.course;
        // In the state the weight stays as it is between firings, so the time there is weighed exactly.
        if value != 0.0 || depth >= DEEPEST {
            return Ok(());
        }
        let (least, mut edges) = (GAIN * load.max(1.0) / (weight * branches), 0);
        let promising = shadows.iter().filter(|&it| self.guide.ceiling(it, segment) > least);
        for edge in promising.flat_map(|it| self.guide.chain.edges(it)) {
            let (transition, importance) =
                (edge.choice.transition, self.guide.importance(edge.to, segment));
            if importance > least && branch.history.clock(transition).is_some() {
                forced.push(Forced { transition, importance, hazard: 0.0 });
            }
            edges += 1;
        }
        forced.sort_by(|a, b| {
            a.transition.cmp(&b.transition).then(b.importance.total_cmp(&a.importance))
        });
        forced.dedup_by_key(|it| it.transition);
        self.count(branch, 1 + edges / 32, halt)
    }

    /// Takes a branch to the date `end`, and plays the children that its `forced` clocks beget on the way.
    fn pass(
        &mut self,
        branch: &mut Branch<'a>,
        forced: &mut [Forced],
        end: f64,
        halt: Halt,
    ) -> Result<(), Cut> {
        let Course { weight, time: start, branches, value, instant, .. } = branch.course;
        let hazard = |history: &Steered, it: &Forced, end| {
            history.clock(it.transition).map_or(0.0, |it| it.hazard(start, end))
        };
        forced.iter_mut().for_each(|it| it.hazard = hazard(&branch.history, it, end));
        let chance = |it: &Forced| -(-it.hazard).exp_m1();
        let wanted = forced.iter().map(|it| weight * chance(it) * branches * it.importance);
        let thinning = branch.thinning(wanted.sum());
        for own in forced.iter().filter(|it| it.hazard > 0.0) {
            // No child weighs more than a plain history.
            let chance = chance(own);
            let wanted = weight * chance * (branches * own.importance * thinning).max(1.0);
            for share in branch.births(wanted) {
                let Some(clock) = branch.history.clock(own.transition) else { continue };
                let date = clock.date_at(-(-share * chance).ln_1p(), start, end);
                let others = forced.iter().filter(|it| it.transition != own.transition);
                let others: f64 = others.map(|it| hazard(&branch.history, it, date)).sum();
                let mut child =
                    self.child(branch, date, weight * chance / wanted * (-others).exp());
                child.history.fire_at(own.transition, date).map_err(Cut::Fault)?;
                self.grow(&mut child, halt)?;
            }
        }
        let (course, left) =
            (&mut branch.course, (-forced.iter().map(|it| it.hazard).sum::<f64>()).exp());
        (course.weight, course.time) = (weight * left, end);
        course.deadline.iter_mut().for_each(|it| it.1 *= left);
        if let Some(seen) = self.score.seen.get_mut(instant).filter(|_| value != 0.0) {
            seen.time += weight * (end - start);
            seen.area += weight * (end - start) * value;
        }
        Ok(())
    }

    /// Gives a branch the value of the observer from now on.
    fn see(&mut self, course: &mut Course, value: f64) {
        if let Some(seen) = self.score.seen.get_mut(course.instant).filter(|_| value != 0.0) {
            seen.entries += if course.value == 0.0 { course.weight } else { 0.0 };
            if self.gathers_sequences && !std::mem::replace(&mut course.has_reached, true) {
                self.score.reach(course.way, course.weight);
            }
        }
        course.value = value;
    }

    /// Samples the instants that a branch has come to: those `before` the firings of its date, or all.
    fn sample(&mut self, branch: &mut Branch, before: bool) -> Result<(), Cut> {
        let course = &mut branch.course;
        while let Some(&instant) = self.aim.instants.get(course.instant)
            && instant.time <= course.time
            && (instant.before || !before)
        {
            if let Some(value) = branch.history.reading(OBSERVER, instant).map_err(Cut::Fault)? {
                self.see(course, value);
            }
            let seen = &mut self.score.seen[course.instant];
            seen.probability += if course.value != 0.0 { course.weight } else { 0.0 };
            seen.value += course.weight * course.value;
            course.instant += 1;
        }
        Ok(())
    }

    /// Scores all the future of a branch whose observer will never change again.
    fn stay_for_good(&mut self, &Course { weight, mut time, instant, value, .. }: &Course) {
        for (seen, instant) in self.score.seen.iter_mut().zip(&self.aim.instants).skip(instant) {
            let elapsed = instant.time - std::mem::replace(&mut time, instant.time);
            (seen.time, seen.area) =
                (seen.time + weight * elapsed, seen.area + weight * elapsed * value);
            (seen.probability, seen.value) =
                (seen.probability + weight, seen.value + weight * value);
        }
    }
}
