//! Aralia text, and the dialect of it that SCRAM's tools use.

mod formula;
mod laws;
mod syntax;

use crate::law::EventLaw;
use crate::translation::{Format, import};
use crate::tree::{EventKind, FaultTree};
use laws::{Definition, Parameters};
use moca_net::{Diagnostic, Source, Translation, say};
use moca_parse::{Parts, span_of};
use syntax::{Rule, name};

/// Whether `text` looks like an Aralia fault tree.
pub fn recognises(text: &str) -> bool {
    // Only a title line and the first statement matter.
    const ENOUGH: usize = 2_000;
    let code = syntax::code(text).map(|(_, sign)| sign).skip_while(|sign| sign.is_whitespace());
    let head: String = code.take(ENOUGH).collect();
    let opens_statement = |text: &str| {
        let first_word = text.split_whitespace().next().unwrap_or("");
        let one_name = |name: &str| name.split_whitespace().count() <= 1 && !name.contains(';');
        ["law", "basic-event", "house-event", "parameter"].contains(&first_word)
            || first_word.starts_with("p(")
            || first_word.starts_with("s(")
            || text.split_once(":=").is_some_and(|(name, _)| one_name(name))
    };
    let after_title = head.split_once('\n').filter(|_| !head.contains(';'));
    opens_statement(&head) || after_title.is_some_and(|(_, rest)| opens_statement(rest))
}

/// Translates the fault tree that `sources` describe together.
pub fn translate(sources: &[Source], options: &str) -> Result<Translation, Vec<Diagnostic>> {
    import(Aralia, sources, options)
}

struct Aralia;

impl Format for Aralia {
    const NAME: &str = "Aralia";

    fn read(
        &self,
        sources: &[Source],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<FaultTree, Diagnostic> {
        read(sources, warnings)
    }

    fn read_law(source: &Source, tree: &FaultTree) -> Result<EventLaw, Diagnostic> {
        read_law(source, tree)
    }
}

fn read(sources: &[Source], warnings: &mut Vec<Diagnostic>) -> Result<FaultTree, Diagnostic> {
    let (mut definitions, mut events) = (Vec::new(), Vec::new());
    for source in sources {
        for statement in syntax::statements(source)? {
            let rule = statement.as_rule();
            let Ok([name, value]) = <[_; 2]>::try_from(Vec::from_iter(Parts::of(statement))) else {
                continue;
            };
            match rule {
                Rule::parameter => definitions.push(Definition { source, name, value }),
                _ => events.push((source, rule, name, value)),
            }
        }
    }
    if let Some(time) = definitions.iter().find(|it| name(&it.name) == "t") {
        let message = say!(
            "a last argument `t` is the time, and not this parameter, in any law that is whole without it",
            "un dernier argument `t` est le temps, et non ce paramètre, dans toute loi qui est complète sans lui"
        );
        warnings.push(Diagnostic::warning(message).at(span_of(time.source, &time.name)));
    }
    let mut tree = FaultTree::default();
    let parameters = Parameters::define(&definitions, &mut tree)?;
    for (source, rule, event, value) in events {
        // A gate is listed before its inputs.
        tree.mention(name(&event), span_of(source, &event));
        let kind = match rule {
            Rule::gate => EventKind::Gate(formula::read(value, source, &mut tree)?),
            Rule::basic_event => EventKind::Basic(Some(parameters.law(value, source)?)),
            Rule::probability => {
                let probability = parameters.value(&value, source)?;
                EventKind::Basic(Some(EventLaw::constant(probability, span_of(source, &value))))
            }
            _ => EventKind::House(matches!(value.as_str(), "true" | "1")),
        };
        tree.define(name(&event), span_of(source, &event), kind)?;
    }
    Ok(tree)
}

/// Reads a text that is one law, which may name the parameters of `tree`.
pub(crate) fn read_law(source: &Source, tree: &FaultTree) -> Result<EventLaw, Diagnostic> {
    let law = syntax::parse(Rule::lone_law, source)?.next().expect("the grammar read a law");
    Parameters::of(tree).law(law, source)
}
