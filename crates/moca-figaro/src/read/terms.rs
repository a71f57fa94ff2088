//! Builds terms from the grammar's flat lists, by precedence.

use super::lexer::Kind;
use super::outline::Rule;
use super::{Builder, Pair, Pairs, next};
use crate::context::Place;
use crate::functions::Builtin;
use crate::syntax::{Binder, Fold, Form, Path, Term, Word};
use moca_net::{Arithmetic, Comparison, Message, Value, limits, say};

/// Deeper than any term that a person writes.
const DEEPEST_CHECKED: usize = 12;

/// How tightly an operator holds its operands.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Loosest,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Selection,
}

#[derive(Clone, Copy)]
enum Infix {
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Arithmetic),
    Power,
    Select,
}

/// The operator that comes next in `pairs`.
fn infix(pairs: &Pairs) -> Option<(Infix, Precedence)> {
    let pair = pairs.peek().filter(|pair| matches!(pair.as_rule(), Rule::infix | Rule::select))?;
    let compare = |comparison| (Infix::Compare(comparison), Precedence::Comparison);
    Some(match pair.as_str() {
        "OR " => (Infix::Or, Precedence::Or),
        "AND " => (Infix::And, Precedence::And),
        "= " => compare(Comparison::Equal),
        "<> " => compare(Comparison::NotEqual),
        "< " => compare(Comparison::Less),
        "<= " => compare(Comparison::LessOrEqual),
        "> " => compare(Comparison::Greater),
        ">= " => compare(Comparison::GreaterOrEqual),
        "+ " => (Infix::Arithmetic(Arithmetic::Add), Precedence::Sum),
        "- " => (Infix::Arithmetic(Arithmetic::Subtract), Precedence::Sum),
        "* " => (Infix::Arithmetic(Arithmetic::Multiply), Precedence::Product),
        "/ " => (Infix::Arithmetic(Arithmetic::Divide), Precedence::Product),
        "% " => (Infix::Arithmetic(Arithmetic::Remainder), Precedence::Product),
        "** " => (Infix::Power, Precedence::Power),
        _ => (Infix::Select, Precedence::Selection),
    })
}

impl Builder<'_> {
    pub(super) fn term(&mut self, pair: Pair) -> Term {
        self.tighter_than(Precedence::Loosest, &mut pair.into_inner())
    }

    pub(super) fn list(&mut self, pair: Pair) -> Vec<Term> {
        let terms = pair.into_inner().filter(|part| part.as_rule() == Rule::term);
        terms.map(|term| self.term(term)).collect()
    }

    /// Goes one level down, unless the tree would be too deep. A bracket may hold a few levels.
    fn descend(&mut self, place: Place) -> bool {
        self.depth += 1;
        if self.depth > 3 * limits::NESTING {
            self.context.too_deep(place);
        }
        !self.context.is_abandoned()
    }

    fn tighter_than(&mut self, floor: Precedence, pairs: &mut Pairs) -> Term {
        let first = next(pairs);
        let place = self.outline.place(&first);
        let mut left = match self.descend(place) {
            true => Term { form: self.operand(first, floor, pairs), place },
            false => Term { form: Form::Rand, place },
        };
        if let Form::Not(last) | Form::Negate(last) | Form::Over(_, _, last) = &left.form {
            left.place = place.to(last.place);
        }
        let mut previous = None;
        while let Some((operator, precedence)) = infix(pairs)
            && precedence > floor
            && !self.context.is_abandoned()
        {
            let continues = previous.replace(precedence) == Some(precedence);
            left = self.apply(left, operator, precedence, continues, pairs);
        }
        self.depth -= 1;
        left
    }

    /// Applies the next operator of `pairs`. If it `continues` a run of its own precedence, the run stays flat.
    fn apply(
        &mut self,
        mut left: Term,
        operator: Infix,
        precedence: Precedence,
        continues: bool,
        pairs: &mut Pairs,
    ) -> Term {
        let sign = next(pairs);
        if continues && matches!(operator, Infix::Compare(_) | Infix::Power | Infix::Select) {
            // These nest to the left, where no call is open to count them: the level is never given back.
            self.descend(left.place);
        }
        if let Infix::Select = operator {
            let place = left.place.to(self.outline.place(&sign));
            let choices = self.list(next(&mut sign.into_inner()));
            return Term { place, form: Form::Select(left.into(), choices) };
        }
        let right = self.tighter_than(precedence, pairs);
        let place = left.place.to(right.place);
        let form = match (&mut left.form, operator) {
            (Form::And(terms) | Form::Or(terms), _) if continues => {
                terms.push(right);
                left.form
            }
            (Form::Chain(_, rest), Infix::Arithmetic(operator)) if continues => {
                rest.push((operator, right));
                left.form
            }
            (_, Infix::Arithmetic(operator)) => Form::Chain(left.into(), vec![(operator, right)]),
            (_, Infix::And) => Form::And(vec![left, right]),
            (_, Infix::Or) => Form::Or(vec![left, right]),
            (_, Infix::Compare(comparison)) => Form::Compare(comparison, [left, right].into()),
            (_, Infix::Power | Infix::Select) => Form::Power([left, right].into()),
        };
        Term { place, form }
    }

    fn operand(&mut self, pair: Pair, floor: Precedence, pairs: &mut Pairs) -> Form {
        let token = self.outline.token(&pair);
        match pair.as_rule() {
            Rule::access => match pairs.peek().filter(|it| it.as_rule() == Rule::included) {
                Some(_) => {
                    let set = self.path(next(&mut next(pairs).into_inner()));
                    Form::Included(self.path(pair), set)
                }
                None => self.access(pair),
            },
            Rule::truth => Form::Literal(Value::Bool(token.english() == "TRUE")),
            Rule::number => Form::Literal(self.number(token.word())),
            Rule::symbol => Form::Symbol(token.name),
            Rule::term => {
                next(pairs);
                self.term(pair).form
            }
            Rule::unary if token.sign == 0 => {
                Form::Not(self.tighter_than(Precedence::Not, pairs).into())
            }
            Rule::unary => {
                // In `2 ** -1 ** 3`, the leftmost power comes first.
                let floor = if floor > Precedence::Sign { floor } else { Precedence::Sign };
                let operand = self.tighter_than(floor, pairs);
                if token.sign == b'-' { Form::Negate(operand.into()) } else { operand.form }
            }
            Rule::quantifier | Rule::aggregate => self.over(pair, floor, pairs),
            Rule::state => {
                let place = self.outline.place(&pair);
                let owner = self.owners(pair.into_inner());
                let failure = Form::Failure((!owner.is_empty()).then_some(Path(owner)));
                match token.english() {
                    "FAILURE" => failure,
                    _ => Form::Not(Term { place, form: failure }.into()),
                }
            }
            Rule::cardinal => match self.owners(pair.into_inner()) {
                set if set.is_empty() => Form::Path(Path(vec![token.word()])),
                set => Form::Cardinal(Path(set)),
            },
            Rule::at_least => {
                let mut parts = pair.into_inner();
                let count = self.term(next(&mut parts));
                Form::AtLeast(count.into(), self.list(next(&mut parts.skip(1))))
            }
            Rule::unknown => Form::Unknown(self.path(next(&mut pair.into_inner()))),
            Rule::CURRENT_DATE => Form::CurrentDate,
            _ => Form::Rand,
        }
    }

    fn number(&mut self, word: Word) -> Value {
        let text = self.context.text(word.name);
        let is_whole = text.bytes().all(|digit| digit.is_ascii_digit());
        let has_leading_zero = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        // `MAX (0,001)` would read as two numbers.
        if has_leading_zero && self.context.follows_digit_and_comma(word.place) {
            self.context.error(word.place, Message::decimal_comma());
        }
        let value = match is_whole {
            true => text.parse().ok().map(Value::Int),
            false => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::Real),
        };
        value.unwrap_or_else(|| {
            let message = say!("this number is too large", "ce nombre est trop grand");
            self.context.error(word.place, message);
            Value::Int(0)
        })
    }

    /// A quantifier reaches as far as it can; a sum stops at a comparison.
    fn over(&mut self, pair: Pair, outer: Precedence, pairs: &mut Pairs) -> Form {
        let keyword = self.outline.token(&pair);
        let mut parts = pair.into_inner();
        let has_count = parts.peek().is_some_and(|part| part.as_rule() == Rule::term);
        let (fold, floor) = match keyword.english() {
            _ if has_count => {
                (Fold::AtLeast(self.term(next(&mut parts)).into()), Precedence::Loosest)
            }
            "FOR_ALL" => (Fold::All, Precedence::Loosest),
            "THERE_EXISTS" => (Fold::Any, Precedence::Loosest),
            "SUM" => (Fold::Sum, Precedence::Comparison),
            "PRODUCT" => (Fold::Product, Precedence::Comparison),
            "MINIMUM" => (Fold::Minimum, Precedence::Comparison),
            _ => (Fold::Maximum, Precedence::Comparison),
        };
        let binder = self.binder(next(&mut parts));
        // Each check reads the rest of the term, which must not be done at a thousand levels.
        if self.depth <= DEEPEST_CHECKED {
            self.check_reach(&fold, [floor, outer], binder.variable, pairs.clone());
        }
        Form::Over(fold, binder.into(), self.tighter_than(floor, pairs).into())
    }

    /// Warns where a quantifier takes in a last operand that has no use for its variable, and that
    /// matters: on an empty set, in a sum, or under an `outer` operator that binds more tightly.
    fn check_reach(
        &mut self,
        fold: &Fold,
        [floor, outer]: [Precedence; 2],
        variable: Word,
        mut body: Pairs,
    ) {
        let mut idle = None;
        loop {
            let operator = infix(&body);
            let Some(pair) = body.next() else { break };
            let tokens = self.outline.tokens(&pair);
            match (operator, fold) {
                (Some((_, precedence)), _) if precedence <= floor => break,
                (Some((_, precedence)), _) if precedence < outer => idle = idle.or(Some(tokens[0])),
                (Some((Infix::And, _)), Fold::All | Fold::AtLeast(_))
                | (Some((Infix::Or, _)), Fold::Any | Fold::AtLeast(_))
                | (Some((_, Precedence::Sum)), Fold::Sum | Fold::Product) => {
                    idle = idle.or(Some(tokens[0]));
                }
                _ if tokens.iter().any(|token| token.name == variable.name) => idle = None,
                _ => {}
            }
        }
        if let Some(operator) = idle {
            let (sign, name) = (self.context.text(operator.name), self.context.text(variable.name));
            self.context.warn(operator.place, say!(
                "what follows `{sign}` does not use `{name}`, yet is read once for each `{name}`: add brackets to say what you mean",
                "ce qui suit `{sign}` n'utilise pas `{name}`, mais est lu une fois pour chaque `{name}` : ajoutez des parenthèses pour préciser votre intention"
            ));
        }
    }

    pub(super) fn binder(&mut self, pair: Pair) -> Binder {
        let mut parts = pair.into_inner();
        let variable = self.word(&next(&mut parts));
        next(&mut parts);
        let set = match next(&mut parts) {
            all if all.as_rule() == Rule::all_objects => Path(vec![self.word(&all)]),
            access => self.path(access),
        };
        let mut binder = Binder { variable, set, class: None, filter: None };
        self.slots(parts, |this, slot, value| match slot.as_rule() {
            Rule::OF_CLASS => binder.class = Some(this.word(&value)),
            _ => binder.filter = Some(this.term(value)),
        });
        binder
    }

    /// A call if the name is that of a function or the brackets hold more than an object; else a field.
    fn access(&mut self, pair: Pair) -> Form {
        let tokens = self.outline.tokens(&pair);
        let is_in_path = |token: &super::Token| {
            matches!(token.kind, Kind::Word | Kind::Barred) || matches!(token.sign, b'(' | b')')
        };
        let is_call = tokens.get(1).is_some_and(|open| open.sign == b'(')
            && (Builtin::named(&self.context.text(tokens[0].name).to_uppercase()).is_some()
                || !tokens.iter().all(is_in_path));
        match pair.clone().into_inner().nth(1) {
            Some(list) if is_call && list.as_rule() == Rule::list => {
                Form::Call(tokens[0].word(), self.list(list))
            }
            _ => Form::Path(self.path(pair)),
        }
    }

    pub(super) fn path(&mut self, access: Pair) -> Path {
        Path(self.owners(access.into_inner()))
    }

    fn owners(&mut self, parts: Pairs) -> Vec<Word> {
        let mut words = Vec::with_capacity(2);
        for part in parts {
            if part.as_rule() != Rule::list {
                words.push(self.word(&part));
                continue;
            }
            let place = self.outline.place(&part);
            let inside: Vec<_> =
                part.clone().into_inner().nth(1).into_iter().flat_map(Pair::into_inner).collect();
            match (self.outline.tokens(&part), &inside[..]) {
                ([_, alone, _], _) if matches!(alone.kind, Kind::Word | Kind::Barred) => {
                    words.push(alone.word());
                }
                (all, [access])
                    if access.as_rule() == Rule::access
                        && self.outline.tokens(access).len() + 2 == all.len() =>
                {
                    words.extend(self.owners(access.clone().into_inner()));
                }
                _ => self.context.error(
                    place,
                    say!(
                        "these brackets must hold an object, as in `state (pump)`",
                        "ces parenthèses doivent contenir un objet, comme dans `etat (pompe)`"
                    ),
                ),
            }
        }
        words
    }
}
