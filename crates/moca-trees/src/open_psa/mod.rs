//! The Open-PSA model exchange format.

mod arithmetic;
mod common_cause;
mod deviate;
mod expression;
mod formula;
mod scope;
mod xml;

use crate::translation::import;
use crate::tree::{EventKind, FaultTree};
use common_cause::Group;
use expression::Expressions;
use moca_net::{Diagnostic, Source, Translation, say};
use scope::{Definitions, Scope};
use xml::Element;

/// Whether `text` looks like an Open-PSA model.
pub fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('<') && (text.contains("<opsa-mef") || text.contains("<open-psa"))
}

/// Translates the fault trees that `sources` describe together.
pub fn translate(sources: &[Source], options: &str) -> Result<Translation, Vec<Diagnostic>> {
    import("OpenPSA", options, |warnings| {
        let texts: Vec<_> = sources.iter().map(xml::prepare).collect::<Result<_, _>>()?;
        let documents = sources.iter().zip(&texts).map(|(source, text)| xml::parse(source, text));
        let documents: Vec<_> = documents.collect::<Result<_, _>>()?;
        let mut model = Model::default();
        for (document, source) in documents.iter().zip(sources) {
            let root = Element::root(document, source);
            if !ROOTS.contains(&root.tag()) {
                return Err(root.unknown(&ROOTS));
            }
            model.declare(root, &Scope::default())?;
        }
        warnings.extend(model.unit_warning());
        model.read()
    })
}

const ROOTS: [&str; 2] = ["opsa-mef", "open-psa"];

const DEFINITIONS: [&str; 8] = [
    "model-data",
    "define-fault-tree",
    "define-component",
    "define-gate",
    "define-basic-event",
    "define-house-event",
    "define-parameter",
    "define-CCF-group",
];

/// The definitions of a model. All are listed before any is read, since they come in any order.
#[derive(Default)]
struct Model<'a> {
    events: Definitions<'a>,
    parameters: Definitions<'a>,
    groups: Vec<Group<'a>>,
}

impl<'a> Model<'a> {
    fn declare(&mut self, container: Element<'a>, scope: &Scope) -> Result<(), Diagnostic> {
        for element in container.children()? {
            match element.tag() {
                "model-data" => self.declare(element, scope)?,
                "define-fault-tree" | "define-component" => {
                    self.declare(element, &scope.enter(element)?)?;
                }
                "define-gate" | "define-basic-event" | "define-house-event" => {
                    self.events.add(element, scope)?;
                }
                "define-parameter" => _ = self.parameters.add(element, scope)?,
                "define-CCF-group" => {
                    self.groups.push(Group::declare(element, scope, &mut self.events)?);
                }
                _ => return Err(unsupported(element)),
            }
        }
        Ok(())
    }

    fn unit_warning(&self) -> Option<Diagnostic> {
        self.parameters.all.iter().find_map(|parameter| {
            let unit = parameter.element.optional("unit");
            let unit = unit.filter(|unit| ["years", "years-1", "fit"].contains(unit))?;
            let warning = Diagnostic::warning(say!(
                "the unit `{unit}` is not converted: all rates and times must be in one unit",
                "l'unité `{unit}` n'est pas convertie : tous les taux et les temps doivent être dans la même unité"
            ));
            Some(warning.at(parameter.element.span()))
        })
    }

    fn read(&self) -> Result<FaultTree, Diagnostic> {
        let mut tree = FaultTree::default();
        for event in &self.events.all {
            tree.mention(&event.name, event.element.span());
        }
        let mut reader = Expressions::new(&self.parameters, &mut tree)?;
        for event in &self.events.all {
            let (element, scope) = (event.element, &event.scope);
            reader.enter(&event.name, scope);
            let kind = match (element.tag(), element.between(0, 1)?.pop()) {
                ("define-gate", _) => {
                    let formula = element.only_child()?;
                    EventKind::Gate(formula::read(formula, scope, &self.events, reader.tree)?)
                }
                ("define-basic-event", law) => {
                    EventKind::Basic(law.map(|law| reader.law(law)).transpose()?)
                }
                ("define-house-event", None) => EventKind::House(false),
                ("define-house-event", Some(state)) => match state.tag() {
                    "constant" | "bool" => EventKind::House(state.truth()?),
                    _ => return Err(state.unknown(&["constant"])),
                },
                // A member of a common-cause group, which defines it.
                _ => continue,
            };
            reader.tree.define(&event.name, element.span(), kind)?;
        }
        let mut listed = 0;
        for group in &self.groups {
            group.expand(&self.events, &mut reader, &mut listed)?;
        }
        Ok(tree)
    }
}

fn unsupported(element: Element<'_>) -> Diagnostic {
    let tag = element.tag();
    element.error(match tag {
        "define-event-tree" | "define-initiating-event" | "define-rule" => say!(
            "event trees are not supported (`<{tag}>`)",
            "les arbres d'événements ne sont pas pris en charge (`<{tag}>`)"
        ),
        "define-substitution" => say!(
            "substitutions are not supported (`<{tag}>`)",
            "les substitutions ne sont pas prises en charge (`<{tag}>`)"
        ),
        _ => return element.unknown(&DEFINITIONS),
    })
}
