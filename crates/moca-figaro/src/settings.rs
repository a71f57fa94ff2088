//! The settings file of YAMS (`.mcp`): times, groups, states and indicators.

use moca_net::{Diagnostic, Instant, Message, Source, Times, limits, say};
use moca_parse::xml::Xml;
use roxmltree::Node;

/// Settings that tune YAMS or its reports, and change no result.
const HARMLESS: [&str; 8] = [
    "OPTIM_INTERACTIONS",
    "GRAINE",
    "RNG",
    "FREQ_TRANS",
    "SEQ_ERREUR",
    "PROBA_SEQ",
    "MAX_NB_TOURS_REGLES",
    "MAX_NB_TOURS_TPS_FIXE",
];

#[derive(Default)]
pub struct Settings {
    pub instants: Vec<f64>,
    pub groups: Vec<String>,
    pub states: Vec<State>,
    pub indicators: Vec<Indicator>,
    pub stories: Option<u64>,
    pub warnings: Vec<Diagnostic>,
}

/// A name for an expression.
pub struct State {
    pub name: String,
    pub expression: Source,
    /// Whether a history freezes once it holds, and in which states that counts.
    pub absorbs: Option<Absorption>,
}

/// The states in which an absorbing target counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Absorption {
    AnyState,
    /// Those in which no instantaneous rule is enabled.
    TangibleStates,
}

pub struct Indicator {
    pub name: String,
    pub expression: Source,
    /// Whether it is read at the end of the history alone.
    pub is_global: bool,
}

impl Settings {
    pub fn read(source: &Source) -> Result<Settings, Diagnostic> {
        let xml = Xml::new(source.clone())?;
        let document = xml.parse().map_err(|error| {
            error.note(say!(
                "this is not a settings file of YAMS",
                "ceci n'est pas un fichier de paramètres de YAMS"
            ))
        })?;
        let mut reader = Reader { source, settings: Settings::default() };
        for node in document.root_element().children().filter(Node::is_element) {
            reader.element(node)?;
        }
        Ok(reader.settings)
    }

    /// Its times, up to `duration`.
    pub fn times(&self, duration: Option<f64>) -> Option<Times> {
        let kept = self.instants.iter().filter(|&&time| duration.is_none_or(|last| time <= last));
        let instants: Vec<_> = kept.copied().chain(duration).map(Instant::at).collect();
        (!self.instants.is_empty()).then_some(Times::At(instants))
    }
}

struct Reader<'a> {
    source: &'a Source,
    settings: Settings,
}

impl Reader<'_> {
    fn element(&mut self, node: Node) -> Result<(), Diagnostic> {
        match node.tag_name().name() {
            "FIGARO0" => {}
            "HISTOIRE" | "GROUPES" | "ETATS" | "INDICATEURS" | "INSTANTS" => {
                self.ignore_attributes_but(node, &[]);
                node.children()
                    .filter(Node::is_element)
                    .try_for_each(|child| self.element(child))?;
            }
            "PARAMETRES" => {
                for name in
                    node.attributes().map(|it| it.name()).filter(|it| !HARMLESS.contains(it))
                {
                    match name {
                        "MAX_NB_HISTOIRES" => {
                            self.settings.stories = Some(self.count(node, name, limits::STORIES)?)
                        }
                        _ => self.ignore(node, name),
                    }
                }
            }
            "INTERVALLE" => {
                let (first, last) = (self.number(node, "T0")?, self.number(node, "T1")?);
                let room =
                    limits::OBSERVATION_TIMES.saturating_sub(self.settings.instants.len() + 1);
                let steps = self.count(node, "N", room as u64)?;
                let time = |step| first + (last - first) * step as f64 / steps as f64;
                self.settings.instants.extend((0..steps).map(time).chain([last]));
            }
            "INSTANT" => {
                let mut attributes = node.attributes().map(|it| it.name());
                let name = attributes.next().filter(|_| attributes.next().is_none()).unwrap_or("T");
                self.settings.instants.push(self.number(node, name)?);
            }
            "GROUPE" => self.settings.groups.push(self.text(node, "NOM")?.into()),
            "ETAT" => self.state(node)?,
            "INDICATEUR" => self.indicator(node)?,
            name => self.ignore(node, name),
        }
        Ok(())
    }

    fn state(&mut self, node: Node) -> Result<(), Diagnostic> {
        self.ignore_attributes_but(node, &["NOM", "EXPRESSION", "TYPE", "CONTRAINTE"]);
        let (name, expression) = self.definition(node)?;
        let kind = node.attribute("TYPE").unwrap_or("ANALYSE");
        let constraints = node.attribute("CONTRAINTE").unwrap_or_default().split([',', ';', ' ']);
        let mut constraints: Vec<_> = constraints.filter(|it| !it.is_empty()).collect();
        let mut absorbs = None;
        if kind == "CIBLE" && constraints.contains(&"ABSORBANT") {
            absorbs = Some(match constraints.contains(&"TANGIBLE") {
                true => Absorption::TangibleStates,
                false => Absorption::AnyState,
            });
            constraints.retain(|it| !matches!(*it, "ABSORBANT" | "TANGIBLE"));
            self.warn(node, say!(
                "a history freezes once the absorbing target `{name}` holds; this reading has not been compared with results of YAMS",
                "une histoire se fige dès que la cible absorbante `{name}` est atteinte ; cette lecture n'a pas été comparée à des résultats de YAMS"
            ));
        } else if kind != "ANALYSE" {
            self.warn(node, say!(
                "this state of type {kind} does not end a history, as only a CIBLE that is ABSORBANT does: `ALREADY_REALIZED` tells whether it has been reached",
                "cet état de type {kind} ne termine pas une histoire, ce que seule fait une CIBLE avec ABSORBANT : `DEJA_REALISE` dit s'il a été atteint"
            ));
        }
        constraints.into_iter().for_each(|constraint| self.ignore(node, constraint));
        self.settings.states.push(State { name, expression, absorbs });
        Ok(())
    }

    fn indicator(&mut self, node: Node) -> Result<(), Diagnostic> {
        let kind = node.attribute("TYPE").unwrap_or("LOCAL");
        if !matches!(kind, "LOCAL" | "GLOBAL") {
            self.warn(node, say!(
                "this indicator is left out: its type is {kind}, and only LOCAL and GLOBAL are supported",
                "cet indicateur est laissé de côté : son type est {kind}, et seuls LOCAL et GLOBAL sont pris en charge"
            ));
            return Ok(());
        }
        self.ignore_attributes_but(node, &["NOM", "EXPRESSION", "TYPE", "FONCTION"]);
        let is_given =
            |it: &str| matches!(it, "" | "MOYENNE" | "ECART_TYPE") || it.starts_with("INT_CONF");
        let functions = node.attribute("FONCTION").unwrap_or_default().split(';').map(str::trim);
        functions.filter(|it| !is_given(it)).for_each(|function| self.ignore(node, function));
        let (name, expression) = self.definition(node)?;
        self.settings.indicators.push(Indicator { name, expression, is_global: kind == "GLOBAL" });
        Ok(())
    }

    fn definition(&self, node: Node) -> Result<(String, Source), Diagnostic> {
        let name = self.text(node, "NOM")?;
        let source =
            Source::new(format!("{} ({name})", self.source.name()), self.text(node, "EXPRESSION")?);
        Ok((name.into(), source))
    }

    fn text<'n>(&self, node: Node<'n, '_>, name: &str) -> Result<&'n str, Diagnostic> {
        let content = node.text().filter(|_| node.attributes().len() == 0);
        let missing = || self.error(node, say!("`{name}` is missing", "il manque `{name}`"));
        node.attribute(name).or(content).map(str::trim).ok_or_else(missing)
    }

    fn number(&self, node: Node, name: &str) -> Result<f64, Diagnostic> {
        let text = self.text(node, name)?;
        text.parse().ok().filter(|it: &f64| it.is_finite() && *it >= 0.0).ok_or_else(|| {
            self.error(
                node,
                say!(
                    "`{name}` needs a number such as 8760 or 0.5, not `{text}`",
                    "`{name}` demande un nombre comme 8760 ou 0.5, et non `{text}`"
                ),
            )
        })
    }

    fn count(&self, node: Node, name: &str, most: u64) -> Result<u64, Diagnostic> {
        let count = self.number(node, name)?;
        let fits = count.fract() == 0.0 && (1.0..=most as f64).contains(&count);
        fits.then_some(count as u64).ok_or_else(|| {
            self.error(
                node,
                say!(
                    "`{name}` must be a whole number from 1 to the limit of {most}",
                    "`{name}` doit être un entier de 1 à la limite de {most}"
                ),
            )
        })
    }

    fn error(&self, node: Node, message: Message) -> Diagnostic {
        Diagnostic::error(message).at(self.source.span(node.range()))
    }

    fn warn(&mut self, node: Node, message: Message) {
        const MOST_WARNINGS: usize = 100;
        if self.settings.warnings.len() < MOST_WARNINGS {
            self.settings
                .warnings
                .push(Diagnostic::warning(message).at(self.source.span(node.range())));
        }
    }

    fn ignore_attributes_but(&mut self, node: Node, known: &[&str]) {
        let names = node.attributes().map(|it| it.name());
        names.filter(|name| !known.contains(name)).for_each(|name| self.ignore(node, name));
    }

    fn ignore(&mut self, node: Node, name: &str) {
        self.warn(
            node,
            say!(
                "`{name}` is not supported, and is ignored",
                "`{name}` n'est pas pris en charge, et est ignoré"
            ),
        );
    }
}
