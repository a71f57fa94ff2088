//! The Open-PSA model exchange format.

mod arithmetic;
mod common_cause;
mod deviate;
mod element;
mod expression;
mod files;
mod formula;
mod scope;

use crate::law::EventLaw;
use crate::translation::{Format, import};
use crate::tree::{EventKind, FaultTree};
use common_cause::Group;
use deviate::Bins;
use element::{Element, TRUTHS};
use expression::Expressions;
use files::Files;
use moca_net::{Diagnostic, Message, OptionWords, Source, Translation, say};
use scope::{Definitions, Scope};
use typed_arena::Arena;

/// Whether `text` looks like an Open-PSA model.
pub fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('<') && (text.contains("<opsa-mef") || text.contains("<open-psa"))
}

/// Translates the fault trees that `sources` describe together.
pub fn translate(sources: &[Source], options: &str) -> Result<Translation, Vec<Diagnostic>> {
    import(OpenPsa::default(), sources, options)
}

#[derive(Default)]
struct OpenPsa {
    bins: Option<Bins>,
}

impl Format for OpenPsa {
    const NAME: &str = "OpenPSA";
    const OPTIONS: &[&str] = &["-bins"];

    fn set(&mut self, option: &str, words: &mut OptionWords) -> Result<(), Diagnostic> {
        self.bins = Some(Bins::named(&words.value(option)?)?);
        Ok(())
    }

    fn read(
        &self,
        sources: &[Source],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<FaultTree, Diagnostic> {
        let texts = Arena::new();
        let documents = Arena::new();
        let (mut files, mut model) = (Files::new(&texts, &documents), Declarations::default());
        for source in sources {
            let Some(root) = files.open(source)? else { continue };
            if !ROOTS.contains(&root.tag()) {
                return Err(root.unknown(&ROOTS));
            }
            model.declare_content(root, &Scope::default(), &mut files)?;
            files.close();
        }
        warnings.append(&mut model.left_out);
        model.read(self.bins, warnings)
    }

    fn read_law(source: &Source, tree: &FaultTree) -> Result<EventLaw, Diagnostic> {
        crate::aralia::read_law(source, tree)
    }
}

const ROOTS: [&str; 2] = ["opsa-mef", "open-psa"];

const DEFINITIONS: [&str; 9] = [
    "include",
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
struct Declarations<'a> {
    events: Definitions<'a>,
    parameters: Definitions<'a>,
    groups: Vec<Group<'a>>,
    /// One warning for each kind of construct that is left out.
    left_out: Vec<Diagnostic>,
}

impl<'a> Declarations<'a> {
    fn declare_content(
        &mut self,
        container: Element<'a>,
        scope: &Scope,
        files: &mut Files<'a, '_>,
    ) -> Result<(), Diagnostic> {
        container.children()?.into_iter().try_for_each(|it| self.declare(it, scope, files))
    }

    fn declare(
        &mut self,
        element: Element<'a>,
        scope: &Scope,
        files: &mut Files<'a, '_>,
    ) -> Result<(), Diagnostic> {
        match element.tag() {
            "model-data" => self.declare_content(element, scope, files)?,
            "define-fault-tree" | "define-component" => {
                self.declare_content(element, &scope.enter(element)?, files)?;
            }
            "define-gate" | "define-basic-event" | "define-house-event" => {
                self.events.add(element, scope)?;
            }
            "define-parameter" => _ = self.parameters.add(element, scope)?,
            "define-CCF-group" => {
                self.groups.push(Group::declare(element, scope, &mut self.events)?);
            }
            "include" => {
                let Some(root) = files.include(element, scope)? else { return Ok(()) };
                match ROOTS.contains(&root.tag()) {
                    true => self.declare_content(root, scope, files)?,
                    false => self.declare(root, scope, files)?,
                }
                files.close();
            }
            _ => {
                let message = why_left_out(element)?;
                if self.left_out.iter().all(|warning| warning.message != message) {
                    self.left_out.push(element.warning(message));
                }
            }
        }
        Ok(())
    }

    fn read(
        &self,
        bins: Option<Bins>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<FaultTree, Diagnostic> {
        let mut tree = FaultTree::default();
        for event in &self.events.all {
            tree.mention(&event.name, event.element.span());
        }
        let mut reader = Expressions::new(&self.parameters, &mut tree, bins)?;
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
                    tag if TRUTHS.contains(&tag) => EventKind::House(state.truth()?),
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
        warnings.append(&mut reader.warnings);
        Ok(tree)
    }
}

/// What to say of an element that is no part of a fault tree. It is an error if a top may depend on it.
fn why_left_out(element: Element<'_>) -> Result<Message, Diagnostic> {
    match element.tag() {
        "define-event-tree"
        | "define-initiating-event"
        | "define-initiating-event-group"
        | "define-consequence"
        | "define-consequence-group"
        | "define-rule" => Ok(say!(
            "event trees are left out: only the fault trees are simulated, with their house events as defined",
            "les arbres d'événements sont laissés de côté : seuls les arbres de défaillance sont simulés, avec leurs événements de configuration tels qu'ils sont définis"
        )),
        "define-alignment" => Ok(say!(
            "alignments and their phases are left out: house events keep their defined values for the whole mission",
            "les alignements et leurs phases sont laissés de côté : les événements de configuration gardent leur valeur définie pendant toute la mission"
        )),
        tag @ "define-substitution" => Err(element.error(say!(
            "substitutions are not supported (`<{tag}>`)",
            "les substitutions ne sont pas prises en charge (`<{tag}>`)"
        ))),
        _ => Err(element.unknown(&DEFINITIONS)),
    }
}
