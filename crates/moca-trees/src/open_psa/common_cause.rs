//! Common-cause groups. Each set of members that can fail together becomes a basic event, with a share
//! of the law of the group, and a member is true when one of its sets is.

use super::element::Element;
use super::expression::Expressions;
use super::scope::{Definitions, Scope};
use crate::law::literal;
use crate::tree::EventKind;
use moca_net::Arithmetic::{Add, Divide, Multiply, Subtract};
use moca_net::{Diagnostic, Expr, limits, say};

#[derive(Clone, Copy, PartialEq)]
enum Parametrization {
    Beta,
    MultipleGreekLetter,
    Alpha,
    Phi,
}

const MODELS: [(&str, Parametrization); 4] = [
    ("beta-factor", Parametrization::Beta),
    ("MGL", Parametrization::MultipleGreekLetter),
    ("alpha-factor", Parametrization::Alpha),
    ("phi-factor", Parametrization::Phi),
];

pub(super) struct Group<'a> {
    element: Element<'a>,
    scope: Scope,
    /// Their ranks among the definitions of events.
    members: Vec<usize>,
    distribution: Element<'a>,
    factors: Vec<Element<'a>>,
}

impl<'a> Group<'a> {
    /// Reads the outline of a group, and adds its members to `events`.
    pub fn declare(
        element: Element<'a>,
        scope: &Scope,
        events: &mut Definitions<'a>,
    ) -> Result<Group<'a>, Diagnostic> {
        let expect = |part: Element<'a>, tag| match part.tag() == tag {
            true => Ok(part),
            false => Err(part.unknown(&[tag])),
        };
        let parts = element.between(3, 3)?;
        let members = expect(parts[0], "members")?.between(2, usize::MAX)?.into_iter();
        let members = members.map(|member| events.add(expect(member, "basic-event")?, scope));
        let factors = match parts[2].tag() {
            "factors" => parts[2].between(1, usize::MAX)?,
            _ => vec![parts[2]],
        };
        Ok(Group {
            element,
            scope: scope.clone(),
            members: members.collect::<Result<_, _>>()?,
            distribution: expect(parts[1], "distribution")?.only_child()?,
            factors: factors
                .into_iter()
                .map(|it| expect(it, "factor"))
                .collect::<Result<_, _>>()?,
        })
    }

    /// Defines the members and their causes. `listed` counts the members of the sets of all groups.
    pub fn expand(
        &self,
        events: &Definitions<'_>,
        reader: &mut Expressions<'a>,
        listed: &mut usize,
    ) -> Result<(), Diagnostic> {
        let name = self.element.required("name")?;
        reader.enter(name, &self.scope);
        let law = reader.law(self.distribution)?;
        let count = self.members.len();
        let mut causes = vec![Vec::new(); count];
        for (size, share) in self.shares(reader)? {
            *listed = listed.saturating_add((size as f64 * binomial(count, size)) as usize);
            if *listed > limits::COMMON_CAUSES {
                let limit = limits::COMMON_CAUSES;
                return Err(self.element.error(say!(
                    "the members of common-cause groups have more causes than the limit of {limit}",
                    "les membres des groupes de cause commune ont plus de causes que la limite de {limit}"
                )));
            }
            let share = reader.shared(share, &format!("share{size}"), self.element);
            for set in
                std::iter::successors(Some(Vec::from_iter(0..size)), |it| next_set(it, count))
            {
                let names: Vec<_> =
                    set.iter().map(|&it| &*events.all[self.members[it]].name).collect();
                let kind = EventKind::Basic(Some(law.clone().scaled(share.clone())));
                let name = format!("{name}[{}]", names.join("+"));
                let cause = reader.tree.define(&name, self.element.span(), kind)?;
                set.iter().for_each(|&member| causes[member].push(cause.into()));
            }
        }
        for (&member, causes) in self.members.iter().zip(causes) {
            let (member, kind) = (&events.all[member], EventKind::Member(Expr::Or(causes)));
            reader.tree.define(&member.name, member.element.span(), kind)?;
        }
        Ok(())
    }

    /// For each size of set, the probability of one such set over that of the distribution.
    fn shares(&self, reader: &mut Expressions<'_>) -> Result<Vec<(usize, Expr)>, Diagnostic> {
        let model = self.element.one_of("model", &MODELS)?;
        let factors = self.factors(model, reader)?;
        let count = self.members.len();
        let rest = |factor: &Expr| Expr::from(1.0).then(Subtract, factor.clone());
        let per_set = |share: Expr, size| share.then(Divide, binomial(count - 1, size - 1).into());
        let weighted = |(size, it): (usize, &Expr)| it.clone().then(Multiply, (size as f64).into());
        Ok(match model {
            Parametrization::Beta => vec![(1, rest(&factors[0])), (count, factors[0].clone())],
            Parametrization::Phi => (1..).zip(factors).collect(),
            Parametrization::Alpha => {
                let terms = (1..).zip(&factors).map(weighted);
                let total = terms.clone().fold(Expr::from(0.0), |sum, term| sum.then(Add, term));
                let total = reader.shared(total, "total", self.element);
                let share = |(size, it): (usize, Expr)| {
                    (size, per_set(it.then(Divide, total.clone()), size))
                };
                (1..).zip(terms).map(share).collect()
            }
            Parametrization::MultipleGreekLetter => {
                // The probability that a failure takes down at least `size` members.
                let mut reach = Expr::from(1.0);
                let mut shares = Vec::new();
                for (size, factor) in (1..).zip(&factors) {
                    shares.push((size, per_set(reach.clone().then(Multiply, rest(factor)), size)));
                    let further = reach.then(Multiply, factor.clone());
                    reach = reader.shared(further, &format!("reach{}", size + 1), self.element);
                }
                shares.push((factors.len() + 1, per_set(reach, factors.len() + 1)));
                shares
            }
        })
    }

    /// The factors, in order of level.
    fn factors(
        &self,
        model: Parametrization,
        reader: &mut Expressions<'_>,
    ) -> Result<Vec<Expr>, Diagnostic> {
        let count = self.members.len();
        let lowest = match model {
            Parametrization::Beta => count,
            Parametrization::MultipleGreekLetter => 2,
            Parametrization::Alpha | Parametrization::Phi => 1,
        };
        let mut values = vec![None; self.factors.len()];
        let mut level = lowest - 1;
        for &factor in &self.factors {
            level = match factor.optional("level") {
                // The one factor of the beta model is often given level 2, whatever the size of the group.
                Some(_) if model != Parametrization::Beta => factor.count("level")? as usize,
                _ => level + 1,
            };
            let slot = level.checked_sub(lowest).and_then(|rank| values.get_mut(rank));
            let Some(slot @ None) = slot.filter(|_| level <= count) else {
                return Err(factor.error(say!(
                    "this group takes one factor for each level, from {lowest} up to {count} at most, with no gap",
                    "ce groupe prend un facteur par niveau, de {lowest} à {count} au plus, sans en sauter"
                )));
            };
            let value = reader.number(factor.only_child()?)?;
            if let Some(value) = literal(&value).filter(|value| !(0.0..=1.0).contains(value)) {
                return Err(factor.error(say!(
                    "the factor {value} is outside [0, 1]",
                    "le facteur {value} est hors de [0, 1]"
                )));
            }
            *slot = Some(reader.shared(value, &format!("factor{level}"), factor));
        }
        let values: Vec<_> = values.into_iter().flatten().collect();
        let sum: Option<f64> = values.iter().map(literal).sum();
        match sum.filter(|sum| model == Parametrization::Phi && (sum - 1.0).abs() > 1e-4) {
            Some(sum) => Err(self.element.error(say!(
                "the factors of the phi model add up to {sum}, not to 1",
                "la somme des facteurs du modèle phi vaut {sum}, et non 1"
            ))),
            None => Ok(values),
        }
    }
}

fn binomial(count: usize, size: usize) -> f64 {
    statrs::function::factorial::binomial(count as u64, size as u64)
}

/// The next set of as many numbers below `count`, in dictionary order.
fn next_set(set: &[usize], count: usize) -> Option<Vec<usize>> {
    let moved = (0..set.len()).rfind(|&rank| set[rank] + set.len() - rank < count)?;
    Some(set[..moved].iter().copied().chain(set[moved] + 1..).take(set.len()).collect())
}
