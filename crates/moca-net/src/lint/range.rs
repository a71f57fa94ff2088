//! Bounds on the values that an expression may take.

use crate::{Arithmetic, Comparison, Expr, HistoryOperator, Net, Type, Value};

/// Past this, a double no longer tells one integer from the next.
const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// An interval that holds every value of something.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    pub ty: Type,
}

impl Range {
    pub fn new(low: f64, high: f64, ty: Type) -> Range {
        let is_sure =
            |bound: f64| !bound.is_nan() && (ty == Type::Real || bound.abs() < EXACT_INTEGERS);
        let low = if is_sure(low) { low } else { f64::NEG_INFINITY };
        Range { low, high: if is_sure(high) { high } else { f64::INFINITY }, ty }
    }

    pub fn any(ty: Type) -> Range {
        Range::new(f64::NEG_INFINITY, f64::INFINITY, Type::Real).to(ty)
    }

    fn condition(may_fail: bool, may_hold: bool) -> Range {
        Range::new(f64::from(!may_fail), f64::from(may_hold), Type::Bool)
    }

    /// Its one value, if it has only one.
    pub fn value(self) -> Option<Value> {
        (self.low == self.high).then(|| Value::Real(self.low).to(self.ty))
    }

    pub fn may_hold(self) -> bool {
        self.low != 0.0 || self.high != 0.0
    }

    pub fn may_fail(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    /// The range once stored in a variable of type `ty`.
    pub fn to(self, ty: Type) -> Range {
        match ty {
            Type::Bool => Range::condition(self.may_fail(), self.may_hold()),
            _ => Range::new(self.low, self.high, ty),
        }
    }

    /// The smallest range that holds both.
    pub fn hull(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high), self.ty.max(other.ty))
    }

    fn apply(self, operator: Arithmetic, right: Range) -> Range {
        let ty = self.ty.max(right.ty).max(Type::Int);
        if let Some((left, right)) = self.value().zip(right.value()) {
            return operator.apply(left, right).map_or(Range::any(ty), Range::from);
        }
        match operator {
            Arithmetic::Add => Range::new(self.low + right.low, self.high + right.high, ty),
            Arithmetic::Subtract => Range::new(self.low - right.high, self.high - right.low, ty),
            Arithmetic::Multiply => {
                // An infinite bound stands for large values, whose product with 0 is 0.
                let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
                let corners =
                    [self.low, self.high].map(|a| [right.low, right.high].map(|b| product(a, b)));
                let corners = corners.as_flattened().iter().copied();
                let low = corners.clone().fold(f64::INFINITY, f64::min);
                Range::new(low, corners.fold(f64::NEG_INFINITY, f64::max), ty)
            }
            _ => Range::any(ty),
        }
    }

    fn compare(self, comparison: Comparison, right: Range) -> Range {
        let overlap = self.low <= right.high && right.low <= self.high;
        let orders = [(self.low < right.high, -1), (overlap, 0), (self.high > right.low, 1)];
        let may_be = |wanted| {
            orders.iter().any(|&(possible, sign)| possible && comparison.holds(sign, 0) == wanted)
        };
        Range::condition(may_be(false), may_be(true))
    }
}

impl From<Value> for Range {
    fn from(value: Value) -> Range {
        match value.real() {
            real if real.is_finite() => Range::new(real, real, value.ty()),
            _ => Range::any(Type::Real),
        }
    }
}

/// The ranges of the constants, the variables and the markings of a net.
pub struct Ranges<'a> {
    pub net: &'a Net,
    pub constants: Vec<Range>,
    pub variables: Vec<Range>,
    pub markings: Vec<Range>,
}

impl Ranges<'_> {
    /// A range that holds every value of `expr`.
    pub fn of(&self, expr: &Expr) -> Range {
        use Expr::*;
        match expr {
            Literal(value) => (*value).into(),
            Constant(id) => self.constants[id.index()],
            Variable(id) => self.variables[id.index()],
            Marking(id) => self.markings[id.index()],
            Duration => Value::Real(self.net.horizon()).into(),
            Time => Range::new(0.0, self.net.horizon(), Type::Real),
            Story => Range::new(1.0, f64::INFINITY, Type::Int),
            Random => Range::new(0.0, 1.0, Type::Real),
            Uncertain(_) | Draw(_) => Range::any(Type::Real),
            External(function, _) => Range::any(function.result),
            Not(operand) => {
                let operand = self.of(operand);
                Range::condition(operand.may_hold(), operand.may_fail())
            }
            Negate(operand) => {
                Range::from(Value::Int(0)).apply(Arithmetic::Subtract, self.of(operand))
            }
            And(terms) => {
                let (count, all) = (self.count(terms), terms.len() as f64);
                Range::condition(count.low < all, count.high == all)
            }
            Or(terms) => self.count(terms).to(Type::Bool),
            Count(terms) => self.count(terms),
            Chain(first, rest) => {
                let first = self.of(first);
                let first = first.to(first.ty.max(Type::Int));
                rest.iter()
                    .fold(first, |left, (operator, right)| left.apply(*operator, self.of(right)))
            }
            Compare(comparison, operands) => {
                self.of(&operands[0]).compare(*comparison, self.of(&operands[1]))
            }
            Ite(operands) => {
                let [condition, if_true, if_false] = operands.each_ref().map(|it| self.of(it));
                let either = if_true.hull(if_false);
                match (condition.may_hold(), condition.may_fail()) {
                    (true, false) => if_true.to(either.ty),
                    (false, true) => if_false.to(either.ty),
                    _ => either,
                }
            }
            Vote { at_least, at_most, terms } => {
                let (count, least) = (self.count(terms), self.of(at_least));
                let most = at_most.as_ref().map_or(Value::Real(f64::MAX).into(), |it| self.of(it));
                Range::condition(
                    count.low < least.high || count.high > most.low,
                    count.high >= least.low && count.low <= most.high,
                )
            }
            Call(function, arguments) => {
                let ranges: Vec<_> = arguments.iter().map(|it| self.of(it)).collect();
                let widest = ranges.iter().fold(Type::Int, |ty, it| ty.max(it.ty));
                let values: Option<Vec<_>> = ranges.iter().map(|it| it.value()).collect();
                let result = values.and_then(|values| function.apply(&values).ok());
                result.map_or(Range::any(function.result_type(widest)), Range::from)
            }
            History(operator, operand) => match (operator, self.of(operand)) {
                (HistoryOperator::Once, operand) if !operand.may_hold() => {
                    Value::Bool(false).into()
                }
                (HistoryOperator::Once, _) => Range::any(Type::Bool),
                (_, operand) if !operand.may_hold() => Value::Real(0.0).into(),
                _ => Range::any(Type::Real),
            },
        }
    }

    /// How many of `terms` may be true.
    fn count(&self, terms: &[Expr]) -> Range {
        let conditions = terms.iter().map(|term| self.of(term).to(Type::Bool));
        let (low, high) = conditions.fold((0.0, 0.0), |sum, it| (sum.0 + it.low, sum.1 + it.high));
        Range::new(low, high, Type::Int)
    }
}
