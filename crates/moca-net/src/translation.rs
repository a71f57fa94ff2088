//! What a parser returns: a valid net, and where each of its parts was written.

use crate::{
    ConstantId, Diagnostic, Message, Net, ObserverId, PlaceId, Severity, Span, SystemId,
    TransitionId, VariableId, say,
};

/// A part of a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// The net as a whole.
    Net,
    /// Its duration.
    Duration,
    /// Its times.
    Times,
    /// A constant.
    Constant(ConstantId),
    /// A variable.
    Variable(VariableId),
    /// A table, by its rank.
    Table(usize),
    /// A place.
    Place(PlaceId),
    /// A transition.
    Transition(TransitionId),
    /// The delay law of a transition.
    Delay(TransitionId),
    /// The firing law of a transition.
    Firing(TransitionId),
    /// A step, by its rank.
    Step(usize),
    /// A rule, by the rank of its step and its rank in it.
    Rule(usize, usize),
    /// A linear system.
    System(SystemId),
    /// An observer.
    Observer(ObserverId),
}

impl Site {
    /// How a message names this part of `net`.
    pub fn describe(self, net: &Net) -> Message {
        let (english, french, name) = match self {
            Site::Net | Site::Duration | Site::Times => ("net", "réseau", net.name.clone()),
            Site::Constant(id) => ("constant", "constante", net[id].name.clone()),
            Site::Variable(id) => ("variable", "variable", net[id].name.clone()),
            Site::Table(rank) => ("table", "tableau", net.tables[rank].number.to_string()),
            Site::Place(id) => ("place", "place", net[id].label().into_owned()),
            Site::Transition(id) | Site::Delay(id) | Site::Firing(id) => {
                ("transition", "transition", net[id].name.clone())
            }
            Site::Step(rank) => ("step", "étape", net.steps[rank].name.clone()),
            Site::Rule(step, rule) => ("rule", "règle", net.steps[step].rules[rule].name.clone()),
            Site::System(id) => ("system", "système", net[id].name.clone()),
            Site::Observer(id) => ("observer", "observateur", net[id].name.clone()),
        };
        say!("{english} `{name}`", "{french} `{name}`")
    }

    fn enclosing(self) -> Option<Site> {
        match self {
            Site::Net => None,
            Site::Delay(id) | Site::Firing(id) => Some(Site::Transition(id)),
            Site::Rule(step, _) => Some(Site::Step(step)),
            _ => Some(Site::Net),
        }
    }
}

/// Something wrong with a part of a net.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// Error or warning.
    pub severity: Severity,
    /// The part at fault.
    pub site: Site,
    /// What is wrong with it. The part is named apart.
    pub message: Message,
}

impl Problem {
    /// An error.
    pub fn error(site: Site, message: Message) -> Problem {
        Problem { severity: Severity::Error, site, message }
    }

    /// A warning.
    pub fn warning(site: Site, message: Message) -> Problem {
        Problem { severity: Severity::Warning, site, message }
    }
}

/// Where the parts of a net were written. It is kept apart so that equal nets compare equal.
///
/// A plain list: every part of a large net is noted, and only the few that are at fault are looked up.
#[derive(Clone, Debug, Default)]
pub struct Origins(Vec<(Site, Span)>);

impl Origins {
    /// Notes where `site` was written.
    pub fn insert(&mut self, site: Site, span: Span) {
        self.0.push((site, span));
    }

    /// Forgets the sites that `outdated` picks, after the net has been changed.
    pub fn forget(&mut self, outdated: impl Fn(Site) -> bool) {
        self.0.retain(|&(site, _)| !outdated(site));
    }

    /// Where `site` was written, or else the part that encloses it.
    pub fn of(&self, site: Site) -> Option<Span> {
        std::iter::successors(Some(site), |site| site.enclosing())
            .find_map(|site| self.0.iter().rfind(|(noted, _)| *noted == site))
            .map(|(_, span)| span.clone())
    }

    /// The diagnostic for a problem of `net`: it names the part, and points at its source.
    pub fn locate(&self, net: &Net, problem: &Problem) -> Diagnostic {
        let message = problem.site.describe(net).detailed(&problem.message);
        Diagnostic {
            severity: problem.severity,
            ..Diagnostic::error(message).at(self.of(problem.site))
        }
    }
}

/// A valid net, as a parser returns it.
#[derive(Clone, Debug)]
pub struct Translation {
    /// The net.
    pub net: Net,
    /// Where its parts were written.
    pub origins: Origins,
    /// What the user should know of it.
    pub warnings: Vec<Diagnostic>,
    /// The number of histories that the model's own settings ask for.
    pub stories: Option<u64>,
    /// Other names that the net answers to.
    pub aliases: Vec<String>,
    /// The names of the files that it was read from.
    pub files: Vec<String>,
}

impl Translation {
    /// Sorts the places and validates the net, unless the parser's own `diagnostics` hold an error.
    /// A net that there is no memory to run is refused too. A failure lists the errors and the warnings.
    pub fn checked(
        mut net: Net,
        mut origins: Origins,
        mut diagnostics: Vec<Diagnostic>,
    ) -> Result<Translation, Vec<Diagnostic>> {
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(diagnostics);
        }
        let renamed = net.sort_places();
        for (site, _) in &mut origins.0 {
            if let Site::Place(place) = site {
                *place = renamed[place.index()];
            }
        }
        diagnostics.extend(net.validate().iter().map(|problem| origins.locate(&net, problem)));
        if !diagnostics.iter().any(Diagnostic::is_error)
            && let Some(Err(why)) = net.capped_footprint().map(|footprint| footprint.check())
        {
            diagnostics.push(Diagnostic::error(why).at(origins.of(Site::Net)));
        }
        match diagnostics.iter().any(Diagnostic::is_error) {
            true => Err(diagnostics),
            false => Ok(Translation {
                net,
                origins,
                warnings: diagnostics,
                stories: None,
                aliases: Vec::new(),
                files: Vec::new(),
            }),
        }
    }
}
