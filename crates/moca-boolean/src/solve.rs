//! The statistics of observers that are Boolean functions of independent parts.

use crate::diagram::Diagram;
use crate::formula::{Edge, Node};
use crate::measure::{Figures, is_of_the_value, measure};
use crate::structure::{Behaviours, Influence, Structure};
use crate::system::{Curves, System};
use crate::work::{Refusal, Work};
use moca_engine::Build;
use moca_net::{Instant, Message, Net, ObserverId, Problem, Site, Statistic, say};
use moca_stats::{Computation, Computed, ObserverResults, Results};

/// What to compute.
#[derive(Clone, Copy, Debug)]
pub struct Wanted<'a> {
    /// The observers, or none for all the rows of the net.
    pub observers: Option<&'a [ObserverId]>,
    /// The half-width of the bounds to aim at, in proportion to a figure.
    pub precision: f64,
    /// Whether limits are wanted too.
    pub long_run: bool,
}

/// The figures of a net. Those that the method does not give are empty.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The figures.
    pub results: Results,
    /// How they were computed.
    pub computation: Computation,
    /// Which figures are empty, and why.
    pub gaps: Vec<Message>,
    /// The most independent parts that an observer depends on.
    pub parts: usize,
    /// Whether no observer is left wholly empty.
    pub is_of_every_observer: bool,
}

/// Solves nets. It keeps its last diagrams, which serve again when only parameters have changed.
#[derive(Default)]
pub struct Solver {
    diagrams: Vec<(Vec<Node>, Edge, Diagram)>,
}

/// What holds for a whole net.
struct Context<'a> {
    influence: Influence<'a>,
    behaviours: Behaviours,
    curves: Curves,
    tools: (&'a Build, Work<'a>),
    wanted: Wanted<'a>,
    caveats: Vec<Message>,
    gaps: Vec<Message>,
    /// The most parts, and nodes, of an observer.
    size: (usize, usize),
    has_integrals: bool,
}

impl Solver {
    /// Solves a valid net. It is refused only if no observer can be solved.
    pub fn solve(
        &mut self,
        net: &Net,
        wanted: Wanted,
        build: &Build,
        work: Work,
    ) -> Result<Solution, Refusal> {
        let tools = (build, work);
        let influence = Influence::of(net, net.constant_values().map_err(Refusal::Fault)?);
        let (behaviours, curves, caveats, gaps, size, has_integrals) = Default::default();
        let mut context = Context {
            influence,
            behaviours,
            curves,
            tools,
            wanted,
            caveats,
            gaps,
            size,
            has_integrals,
        };
        let mut results = Results::to_compute(net, wanted.observers);
        let all: Vec<_> = net.each_observer().map(|(id, _)| id).collect();
        let (mut refusals, mut solved) = (Vec::new(), 0);
        for (&id, figures) in wanted.observers.unwrap_or(&all).iter().zip(&mut results.observers) {
            match self.solve_observer(&mut context, id, figures) {
                Ok(()) => solved += 1,
                Err(Refusal::Stopped) if solved == 0 => return Err(Refusal::Stopped),
                Err(refusal) => {
                    let Problem { site, message, .. } = refusal.clone().problem();
                    context.leave_empty(&net[id].name, &site.describe(net).detailed(&message));
                    refusals.push(refusal);
                }
            }
        }
        if solved == 0 {
            let none = || {
                Refusal::unsuited(Site::Net, say!("it has no observer", "il n'a pas d'observateur"))
            };
            return Err(refusals.into_iter().next().unwrap_or_else(none));
        }
        let Context { caveats, mut gaps, size: (parts, nodes), .. } = context;
        if !results.transitions.is_empty() {
            gaps.push(say!(
                "a decision diagram gives no figure of a transition or of a place; `state` asks for observers alone",
                "un diagramme de décision ne donne aucun chiffre de transition ni de place ; `state` ne demande que des observateurs"
            ));
        }
        let mut method = say!(
            "decision diagram of {nodes} node(s) over {parts} independent part(s)",
            "diagramme de décision de {nodes} nœud(s) sur {parts} partie(s) indépendante(s)"
        );
        if context.has_integrals {
            method = method.detailed(&say!(
                "integrals over time by adaptive quadrature, whose error is estimated",
                "intégrales sur le temps par quadrature adaptative, dont l'erreur est estimée"
            ));
        }
        Ok(Solution {
            results,
            gaps,
            parts,
            is_of_every_observer: refusals.is_empty(),
            computation: Computation { method, sets: None, caveats },
        })
    }

    fn diagram(&mut self, structure: &Structure, work: Work) -> Result<&Diagram, Refusal> {
        let is_same =
            |it: &(Vec<_>, _, _)| it.1 == structure.root && it.0 == structure.formula.nodes;
        if let Some(rank) = self.diagrams.iter().position(is_same) {
            return Ok(&self.diagrams[rank].2);
        }
        let bytes = self.diagrams.iter().map(|it| 16 * it.2.size() + 64 * it.0.len());
        if self.diagrams.len() >= 64 || bytes.sum::<usize>() > work.memory / 16 {
            self.diagrams.clear();
        }
        let diagram = Diagram::of(&structure.formula, structure.root, work)?;
        self.diagrams.push((structure.formula.nodes.clone(), structure.root, diagram));
        Ok(&self.diagrams[self.diagrams.len() - 1].2)
    }

    fn solve_observer(
        &mut self,
        context: &mut Context,
        id: ObserverId,
        results: &mut ObserverResults,
    ) -> Result<(), Refusal> {
        let (tools, Wanted { precision, long_run, .. }) = (context.tools, context.wanted);
        let structure = Structure::of(&context.influence, id, &mut context.behaviours, tools)?;
        let diagram = self.diagram(&structure, tools.1)?;
        let (name, horizon) = (results.name.clone(), context.influence.net.horizon());
        let mut instants = results.instants.clone();
        instants.extend(
            results.series.iter().any(|it| it.end.is_some()).then_some(Instant::at(horizon)),
        );
        let statistics: Vec<_> = results.series.iter().map(|it| it.statistic).collect();
        let is_precise = |figures: &Figures| {
            figures
                .iter()
                .flatten()
                .flatten()
                .all(|[low, high]| high - low <= precision * (low + high))
        };
        let (mut grids, mut figures, mut gaps, mut limit) =
            (Vec::new(), Vec::new(), Vec::new(), None);
        for level in 0.. {
            let system = System::new((&structure, diagram), (&mut context.curves, level), tools)?;
            let Some(mut system) = system else { break };
            system.check_tense()?;
            let measures = measure(&mut system, (&instants, &statistics), (precision, tools.1))?;
            context.has_integrals |= measures.has_integrals;
            (figures, gaps) = (measures.figures, measures.gaps);
            if !system.is_on_a_grid() {
                limit = long_run.then(|| system.limit()).flatten();
                break;
            }
            grids.push(figures.clone());
            if let [.., coarse, middle, _] = &grids[..] {
                widen(&mut figures, middle, coarse);
                if is_precise(&figures) {
                    break;
                }
            }
        }
        for (series, figures) in results.series.iter_mut().zip(&figures) {
            for (estimator, bounds) in series.each_estimator_mut().zip(figures) {
                bounds
                    .iter()
                    .for_each(|&[low, high]| *estimator = Computed::Between(low, high).into());
            }
            let is_mean = structure.is_boolean && is_of_the_value(series.statistic);
            series.limit = limit
                .filter(|_| is_mean || series.statistic == Statistic::Probability)
                .map(|it| Computed::About(it).into());
            if long_run && series.limit.is_none() {
                gaps.push((
                    series.statistic,
                    say!(
                        "this method does not give its limit",
                        "cette méthode n'en donne pas la limite"
                    ),
                ));
            }
        }
        for (statistic, why) in gaps {
            context.leave_empty(&format!("{name}` `{}", statistic.name()), &why);
        }
        context.caveats.extend((!grids.is_empty()).then(|| say!(
            "the bounds of `{name}` rest on convergence: a part that is not Markov was solved on ever finer grids of times",
            "les bornes de `{name}` reposent sur la convergence : une partie non markovienne a été résolue sur des grilles de temps de plus en plus fines"
        )));
        context.caveats.extend((!is_precise(&figures)).then(|| {
            say!(
                "some bounds of `{name}` are wider than the precision of {precision:e}",
                "certaines bornes de `{name}` sont plus larges que la précision de {precision:e}"
            )
        }));
        context.size =
            (context.size.0.max(structure.parts.len()), context.size.1.max(diagram.size()));
        Ok(())
    }
}

impl Context<'_> {
    fn leave_empty(&mut self, name: &str, why: &Message) {
        self.gaps.push(say!("`{name}` is left empty", "`{name}` reste vide").detailed(why));
    }
}

/// Widens the figures of the finest grid by what the two before it differ by.
fn widen(fine: &mut Figures, middle: &Figures, coarse: &Figures) {
    let earlier = middle.iter().flatten().zip(coarse.iter().flatten());
    for (fine, earlier) in fine.iter_mut().flatten().zip(earlier) {
        if let (Some([low, high]), (Some(middle), Some(coarse))) = (fine, earlier) {
            let [own, middle, coarse] =
                [&[*low, *high], middle, coarse].map(|it| it[0].midpoint(it[1]));
            let error = 2.0 * (own - middle).abs() + (middle - coarse).abs() / 2.0;
            (*low, *high) = ((*low - error).max(0.0), *high + error);
        }
    }
}
