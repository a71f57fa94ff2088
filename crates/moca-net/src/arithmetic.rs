//! What the operators and functions compute, and where they have no value.

use crate::{Message, Type, Value, say};
use statrs::function::gamma;
use std::ops::RangeInclusive;

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq)]
pub enum Undefined {
    /// `/` or `%` by 0.
    DivisionByZero,
    /// An integer does not fit in 64 bits.
    IntegerOverflow,
    /// A real is infinite or not a number.
    RealOverflow,
    /// A function was given an argument outside its domain, or its result is too large.
    OutOfDomain(Function),
    /// A constant was needed, and the expression depends on the history.
    NotConstant,
    /// Any other reason, such as a wrong parameter of a law.
    Other(Message),
}

impl Undefined {
    /// The reason, for the user.
    pub fn message(&self) -> Message {
        match self {
            Undefined::DivisionByZero => say!("division by zero", "division par zéro"),
            Undefined::IntegerOverflow => {
                say!("an integer does not fit in 64 bits", "un entier dépasse 64 bits")
            }
            Undefined::RealOverflow => say!("a real is too large", "un réel est trop grand"),
            Undefined::OutOfDomain(function) => {
                let name = function.name();
                say!(
                    "`{name}` has no finite value for its argument",
                    "`{name}` n'a pas de valeur finie pour son argument"
                )
            }
            Undefined::NotConstant => {
                say!("a constant expression is needed", "il faut une expression constante")
            }
            Undefined::Other(message) => message.clone(),
        }
    }
}

impl From<Message> for Undefined {
    fn from(message: Message) -> Self {
        Undefined::Other(message)
    }
}

/// A binary operator on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which truncates on integers.
    Divide,
    /// `%`, with the sign of the dividend.
    Remainder,
}

impl Arithmetic {
    /// Applies the operator on reals if either operand is one, else on integers.
    pub fn apply(self, left: Value, right: Value) -> Result<Value, Undefined> {
        match left.ty().max(right.ty()) {
            Type::Real => self.on_reals(left.real(), right.real()).map(Value::Real),
            _ => self.on_integers(left.int(), right.int()).map(Value::Int),
        }
    }

    /// Applies the operator to integers.
    #[inline]
    pub fn on_integers(self, left: i64, right: i64) -> Result<i64, Undefined> {
        let result = match self {
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Subtract => left.checked_sub(right),
            Arithmetic::Multiply => left.checked_mul(right),
            _ if right == 0 => return Err(Undefined::DivisionByZero),
            Arithmetic::Divide => left.checked_div(right),
            Arithmetic::Remainder => Some(left.wrapping_rem(right)),
        };
        result.ok_or(Undefined::IntegerOverflow)
    }

    /// Applies the operator to reals. An overflow is caught where the result is stored or used.
    #[inline]
    pub fn on_reals(self, left: f64, right: f64) -> Result<f64, Undefined> {
        Ok(match self {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            _ if right == 0.0 => return Err(Undefined::DivisionByZero),
            Arithmetic::Divide => left / right,
            Arithmetic::Remainder => left % right,
        })
    }
}

/// A comparison of two numbers or two Booleans.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

impl Comparison {
    /// Compares as reals if either operand is one, else as integers.
    pub fn apply(self, left: Value, right: Value) -> bool {
        match left.ty().max(right.ty()) {
            Type::Real => self.holds(left.real(), right.real()),
            _ => self.holds(left.int(), right.int()),
        }
    }

    /// Whether the comparison holds.
    #[inline]
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::NotEqual => left != right,
            Comparison::Less => left < right,
            Comparison::LessOrEqual => left <= right,
            Comparison::Greater => left > right,
            Comparison::GreaterOrEqual => left >= right,
        }
    }
}

macro_rules! functions {
    ($($variant:ident $name:literal $doc:literal)*) => {
        /// A built-in function. Those after [`Function::Crc`] are not in Moca-RP, but for `log`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function { $(#[doc = $doc] $variant,)* }

        impl Function {
            /// Every function.
            pub const ALL: &[Function] = &[$(Function::$variant,)*];

            /// Its name in Moca text.
            pub fn name(self) -> &'static str {
                match self { $(Function::$variant => $name,)* }
            }
        }
    };
}

functions! {
    Floor "int" "Rounds down to an integer."
    Float "float" "Converts to a real."
    Min "min" "The smallest argument."
    Max "max" "The largest argument."
    Ln "ln" "Natural logarithm."
    Exp "exp" "Exponential."
    LogBase "logx" "Logarithm of the first argument in the base of the second."
    Pow "pow" "Power, always a real."
    Crc "crc" "CRC-32 of the arguments as little-endian doubles."
    Ceil "ceil" "Rounds up to an integer."
    Round "round" "Rounds to the nearest integer, halves away from 0."
    Abs "abs" "Absolute value."
    Sqrt "sqrt" "Square root."
    Log10 "log10" "Decimal logarithm."
    Sin "sin" "Sine."
    Cos "cos" "Cosine."
    Tan "tan" "Tangent."
    Asin "asin" "Arc sine."
    Acos "acos" "Arc cosine."
    Atan "atan" "Arc tangent."
    Sinh "sinh" "Hyperbolic sine."
    Cosh "cosh" "Hyperbolic cosine."
    Tanh "tanh" "Hyperbolic tangent."
    Gamma "gamma" "Euler's gamma function."
    LnGamma "lngamma" "Natural logarithm of the gamma function."
    Factorial "fact" "Factorial, an integer."
    Log "log" "Natural logarithm, under a name that Moca-RP has and whose base its manual does not give."
}

impl Function {
    /// How many arguments it takes.
    pub fn arity(self) -> RangeInclusive<usize> {
        match self {
            Function::Min | Function::Max | Function::Crc => 1..=usize::MAX,
            Function::LogBase | Function::Pow => 2..=2,
            _ => 1..=1,
        }
    }

    /// The type of its result, given the widest type among its arguments.
    pub fn result_type(self, widest: Type) -> Type {
        use Function::*;
        match self {
            Floor | Ceil | Round | Crc | Factorial => Type::Int,
            Min | Max | Abs => widest.max(Type::Int),
            _ => Type::Real,
        }
    }

    /// Applies the function to as many arguments as its [`arity`](Self::arity) allows.
    pub fn apply(self, arguments: &[Value]) -> Result<Value, Undefined> {
        use Function::*;
        let widest = arguments.iter().map(|value| value.ty()).fold(Type::Int, Type::max);
        let (first, rest) = (arguments[0].to(widest), &arguments[1..]);
        let x = first.real();
        let extreme = |better: Comparison| {
            let keep = |best, &value: &Value| if better.apply(value, best) { value } else { best };
            rest.iter().fold(first, keep).to(widest)
        };
        let real = match self {
            Min => return Ok(extreme(Comparison::Less)),
            Max => return Ok(extreme(Comparison::Greater)),
            Floor | Ceil | Round if widest == Type::Int => return Ok(first),
            Floor => return whole(x.floor()),
            Ceil => return whole(x.ceil()),
            Round => return whole(x.round()),
            Abs if widest == Type::Int => {
                return first.int().checked_abs().map(Value::Int).ok_or(Undefined::IntegerOverflow);
            }
            Factorial if x < 0.0 || x.fract() != 0.0 => f64::NAN,
            Factorial => {
                let product = (1..=first.int()).try_fold(1, i64::checked_mul);
                return product.map(Value::Int).ok_or(Undefined::IntegerOverflow);
            }
            Crc => {
                let mut crc = crc32fast::Hasher::new();
                arguments.iter().for_each(|value| crc.update(&(value.real() + 0.0).to_le_bytes()));
                return Ok(Value::Int(crc.finalize().into()));
            }
            Float => x,
            Abs => x.abs(),
            Ln | Log => x.ln(),
            Exp => x.exp(),
            LogBase => logarithm(x, rest[0].real()),
            Pow => x.powf(rest[0].real()),
            Sqrt => x.sqrt(),
            Log10 => x.log10(),
            Sin => x.sin(),
            Cos => x.cos(),
            Tan => x.tan(),
            Asin => x.asin(),
            Acos => x.acos(),
            Atan => x.atan(),
            Sinh => x.sinh(),
            Cosh => x.cosh(),
            Tanh => x.tanh(),
            Gamma | LnGamma if x <= 0.0 => f64::NAN,
            Gamma => gamma::gamma(x),
            LnGamma => gamma::ln_gamma(x),
        };
        if real.is_finite() { Ok(Value::Real(real)) } else { Err(Undefined::OutOfDomain(self)) }
    }
}

/// Exact on the powers of the base, so that `int(logx(1000., 10.))` is 3.
fn logarithm(x: f64, base: f64) -> f64 {
    if base <= 0.0 {
        return f64::NAN;
    }
    let ratio = x.ln() / base.ln();
    if base.powf(ratio.round()) == x { ratio.round() } else { ratio }
}

fn whole(rounded: f64) -> Result<Value, Undefined> {
    let fits = (i64::MIN as f64..-(i64::MIN as f64)).contains(&rounded);
    if fits { Ok(Value::Int(rounded as i64)) } else { Err(Undefined::IntegerOverflow) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Value::{Bool, Int, Real};

    #[test]
    fn integers_behave_as_in_c_but_never_wrap() {
        assert_eq!(Arithmetic::Divide.apply(Int(-7), Int(2)), Ok(Int(-3)));
        assert_eq!(Arithmetic::Remainder.apply(Int(-7), Int(2)), Ok(Int(-1)));
        assert_eq!(Arithmetic::Add.apply(Bool(true), Bool(true)), Ok(Int(2)));
        assert_eq!(Arithmetic::Add.apply(Int(i64::MAX), Int(1)), Err(Undefined::IntegerOverflow));
        assert_eq!(Arithmetic::Divide.apply(Real(1.0), Int(0)), Err(Undefined::DivisionByZero));
    }

    #[test]
    fn functions_give_their_value_or_refuse_their_argument() {
        assert_eq!(Function::Floor.apply(&[Real(-2.5)]), Ok(Int(-3)));
        assert_eq!(Function::Floor.apply(&[Real(1e19)]), Err(Undefined::IntegerOverflow));
        assert_eq!(Function::Max.apply(&[Int(4), Real(2.5), Bool(true)]), Ok(Real(4.0)));
        assert_eq!(Function::LogBase.apply(&[Real(1000.0), Real(10.0)]), Ok(Real(3.0)));
        assert_eq!(Function::Factorial.apply(&[Int(5)]), Ok(Int(120)));
        assert_eq!(Function::Ln.apply(&[Real(0.0)]), Err(Undefined::OutOfDomain(Function::Ln)));
        // zlib's CRC-32 of eight zero bytes.
        assert_eq!(Function::Crc.apply(&[Int(0)]), Ok(Int(0x6522_df69)));
    }
}
