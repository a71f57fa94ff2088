//! Laws and parameters.

use super::syntax::{Pair, Rule, name};
use crate::law::{EventLaw, Kind, PERIODIC_TESTS};
use crate::tree::{FaultTree, defined_twice, sort_definitions};
use moca_net::{ConstantId, Diagnostic, Expr, Message, Source, say};
use moca_parse::{Parts, span_of};
use std::collections::HashMap;

const LAWS: &[(&str, &[Kind])] = &[
    ("constant", &[Kind::Constant]),
    ("GLM-asymptotic", &[Kind::GlmAsymptotic]),
    ("NRD", &[Kind::Nrd]),
    ("CMT", &[Kind::Cmt]),
    ("exponential", &[Kind::Exponential]),
    ("Dirac", &[Kind::Dirac]),
    ("uniform", &[Kind::Uniform]),
    ("GLM", &[Kind::Glm]),
    ("Weibull", &[Kind::Weibull]),
    ("periodic-test", PERIODIC_TESTS),
];

/// Aralia has these laws, which describe no behaviour over time.
const REFUSED_LAWS: [&str; 3] = ["dormant", "bound-time", "factor"];

/// The parameters that laws may name.
pub(super) struct Parameters(HashMap<String, Expr>);

/// `parameter name value;`
pub(super) struct Definition<'a> {
    pub source: &'a Source,
    pub name: Pair<'a>,
    pub value: Pair<'a>,
}

impl Parameters {
    pub fn of(tree: &FaultTree) -> Parameters {
        let each = (0..).zip(&tree.parameters);
        Parameters(each.map(|(rank, it)| (it.name.clone(), ConstantId(rank).into())).collect())
    }

    /// Adds parameters to `tree`. One may name another that comes after it.
    pub fn define(all: &[Definition<'_>], tree: &mut FaultTree) -> Result<Parameters, Diagnostic> {
        let describe =
            |rank: usize| (name(&all[rank].name), span_of(all[rank].source, &all[rank].name));
        let mut ranks = HashMap::new();
        for rank in 0..all.len() {
            let (name, place) = describe(rank);
            if let Some(first) = ranks.insert(name, rank) {
                return Err(defined_twice(name, &describe(first).1, place));
            }
        }
        let uses = |rank: usize| Vec::from_iter(ranks.get(name(&all[rank].value)).copied());
        let mut parameters = Parameters(HashMap::new());
        for rank in sort_definitions(all.len(), 0..all.len(), uses, describe)? {
            let (name, place) = describe(rank);
            let value = parameters.value(&all[rank].value, all[rank].source)?;
            parameters.0.insert(name.into(), tree.add_parameter(name, place, value));
        }
        Ok(parameters)
    }

    /// A number, or the name of a parameter.
    pub fn value(&self, pair: &Pair<'_>, source: &Source) -> Result<Expr, Diagnostic> {
        if pair.as_rule() == Rule::number {
            return Ok(pair.as_str().parse::<f64>().expect("the grammar read a number").into());
        }
        let name = name(pair);
        self.0.get(name).cloned().ok_or_else(|| {
            Diagnostic::error(say!("unknown parameter `{name}`", "paramètre inconnu `{name}`"))
                .at(span_of(source, pair))
                .suggest(name, self.0.keys().map(String::as_str))
        })
    }

    pub fn law(&self, law: Pair<'_>, source: &Source) -> Result<EventLaw, Diagnostic> {
        let (place, parts) = (span_of(source, &law), Vec::from_iter(Parts::of(law)));
        let (law_name, forms) = forms(&parts[0], source)?;
        let takes = |count: usize| forms.iter().any(|kind| kind.takes(count));
        let arguments = match &parts[1..] {
            [others @ .., last]
                if last.as_str() == "t" && (takes(others.len()) || !self.0.contains_key("t")) =>
            {
                others
            }
            arguments => arguments,
        };
        if let Some(comma) = decimal_comma(arguments, source.text(), takes) {
            let place = source.span(comma..comma + 1);
            return Err(Diagnostic::error(Message::decimal_comma()).at(place).note(say!(
                "if these are two parameters, put a space after the comma",
                "s'il s'agit de deux paramètres, mettez une espace après la virgule"
            )));
        }
        let arguments: Result<_, _> = arguments.iter().map(|it| self.value(it, source)).collect();
        EventLaw::among(forms, law_name, arguments?, place)
    }
}

fn forms(word: &Pair<'_>, source: &Source) -> Result<(&'static str, &'static [Kind]), Diagnostic> {
    let law = name(word);
    LAWS.iter().copied().find(|(known, _)| known.eq_ignore_ascii_case(law)).ok_or_else(|| {
        let message = match REFUSED_LAWS.iter().any(|refused| refused.eq_ignore_ascii_case(law)) {
            true => say!(
                "the law `{law}` has no translation into a Petri net",
                "la loi `{law}` n'a pas de traduction en réseau de Petri"
            ),
            false => say!("unknown law `{law}`", "loi inconnue `{law}`"),
        };
        let known: Vec<_> = LAWS.iter().map(|(name, _)| *name).collect();
        let list = known.join(", ");
        let error = Diagnostic::error(message).at(span_of(source, word)).suggest(law, known);
        error.note(say!("the laws are {list}", "les lois sont {list}"))
    })
}

/// The position of a comma that may be a decimal one: commas also separate arguments, so that
/// `periodic-test 0,5 720 0` would otherwise be read as another law.
fn decimal_comma(
    arguments: &[Pair<'_>],
    text: &str,
    takes: impl Fn(usize) -> bool,
) -> Option<usize> {
    let between = |pair: &[Pair<'_>]| &text[pair[0].as_span().end()..pair[1].as_span().start()];
    let digit = |c: char| c.is_ascii_digit();
    let could_be_one = |pair: &&[Pair<'_>]| {
        let (whole, fraction) = (pair[0].as_str().trim_start_matches('-'), pair[1].as_str());
        between(pair) == ","
            && whole.chars().all(digit)
            && fraction.starts_with(digit)
            && !fraction.contains('.')
    };
    let suspects: Vec<_> = arguments.windows(2).filter(could_be_one).collect();
    let leading_zero = |pair: &&[Pair<'_>]| {
        pair[1].as_str().strip_prefix('0').is_some_and(|rest| rest.starts_with(digit))
    };
    let uneven = arguments.windows(2).any(|pair| between(pair) != ",");
    let fits_joined =
        takes(arguments.len() - suspects.len()) && (uneven || !takes(arguments.len()));
    // In `Weibull 1000 1,5` blanks separate the arguments, so the comma does not.
    let has_blanks = arguments.windows(2).any(|pair| between(pair).trim().is_empty());
    let culprit = suspects.iter().find(|pair| fits_joined || has_blanks || leading_zero(pair))?;
    Some(culprit[0].as_span().end())
}
