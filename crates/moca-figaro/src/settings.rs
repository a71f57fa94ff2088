//! The settings file of YAMS (`.mcp`): times, groups, states and indicators.

use moca_net::{Diagnostic, Instant, Message, Source, Times, limits, say};
use roxmltree::{Document, Node, ParsingOptions};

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
/// Far more than a settings file has, and too few to exhaust the memory.
const MOST_NODES: u32 = 1_000_000;

#[derive(Default)]
pub struct Settings {
    pub instants: Vec<f64>,
    pub groups: Vec<String>,
    pub states: Vec<(String, Source)>,
    pub indicators: Vec<(String, Source)>,
    pub stories: Option<u64>,
    pub warnings: Vec<Diagnostic>,
}

impl Settings {
    pub fn read(source: &Source) -> Result<Settings, Diagnostic> {
        if let Some(position) = too_deep(source.text()) {
            return Err(source.too_deep(position));
        }
        let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
        let document = Document::parse_with_options(source.text(), options).map_err(|error| {
            let lines = source.text().split_inclusive('\n').take(error.pos().row as usize - 1);
            let start = lines.map(str::len).sum();
            let message = say!(
                "this is not a settings file of YAMS",
                "ceci n'est pas un fichier de paramètres de YAMS"
            );
            Diagnostic::error(message.detailed(&Message::verbatim(error)))
                .at(source.span(start..start))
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

/// The first tag that is nested past the limit.
fn too_deep(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut tags = text.match_indices(['<', '>']).map(|(at, _)| at);
    tags.find(|&at| {
        match (&text.as_bytes()[..at], &text.as_bytes()[at..]) {
            (_, [b'<', b'/', ..]) | ([.., b'/'], [b'>', ..]) => depth = depth.saturating_sub(1),
            (_, [b'<', b'!' | b'?', ..] | [b'>', ..]) => {}
            _ => depth += 1,
        }
        depth > limits::NESTING
    })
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
                node.attributes().for_each(|it| self.ignore(node, it.name()));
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
            "ETAT" => {
                if let Some(kind) = node.attribute("TYPE").filter(|&kind| kind != "ANALYSE") {
                    self.warn(node, say!(
                        "a state of type {kind} does not end a history here: `ALREADY_REALIZED` tells whether it has been reached",
                        "un état de type {kind} ne termine pas ici une histoire : `DEJA_REALISE` dit s'il a été atteint"
                    ));
                }
                self.settings.states.push(self.definition(node)?);
            }
            "INDICATEUR" => self.indicator(node)?,
            name => self.ignore(node, name),
        }
        Ok(())
    }

    fn indicator(&mut self, node: Node) -> Result<(), Diagnostic> {
        if let Some(kind) = node.attribute("TYPE").filter(|&kind| kind != "LOCAL") {
            self.warn(node, say!(
                "this indicator is left out: its type is {kind}, and only LOCAL is supported",
                "cet indicateur est laissé de côté : son type est {kind}, et seul LOCAL est pris en charge"
            ));
            return Ok(());
        }
        let is_given =
            |it: &str| matches!(it, "" | "MOYENNE" | "ECART_TYPE") || it.starts_with("INT_CONF");
        let functions = node.attribute("FONCTION").unwrap_or_default().split(';').map(str::trim);
        functions.filter(|it| !is_given(it)).for_each(|function| self.ignore(node, function));
        self.settings.indicators.push(self.definition(node)?);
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
