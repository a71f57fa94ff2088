//! The three types of the net and their values.

use std::fmt;

/// The type of an expression. Each one is promoted to those after it where needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    /// True or false; 1 or 0 in arithmetic.
    Bool,
    /// A 64-bit integer.
    Int,
    /// A double-precision real.
    Real,
}

impl Type {
    /// Whether a value of type `given` may be stored in a variable of this type: a real is never narrowed.
    pub fn accepts(self, given: Type) -> bool {
        self == Type::Real || given != Type::Real
    }

    /// False, 0 or 0.0.
    pub fn zero(self) -> Value {
        Value::Bool(false).to(self)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Type::Bool => "bool",
            Type::Int => "int",
            Type::Real => "float",
        })
    }
}

/// The value of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// True or false.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A real.
    Real(f64),
}

impl Value {
    /// The type of this value.
    pub fn ty(self) -> Type {
        match self {
            Value::Bool(_) => Type::Bool,
            Value::Int(_) => Type::Int,
            Value::Real(_) => Type::Real,
        }
    }

    /// Whether the value is not 0.
    pub fn is_true(self) -> bool {
        self.real() != 0.0
    }

    /// The value as an integer. Validation keeps reals from coming here; one would be truncated.
    pub fn int(self) -> i64 {
        match self {
            Value::Bool(value) => value.into(),
            Value::Int(value) => value,
            Value::Real(value) => value as i64,
        }
    }

    /// The value as a real.
    pub fn real(self) -> f64 {
        match self {
            Value::Real(value) => value,
            _ => self.int() as f64,
        }
    }

    /// The value converted to `ty`.
    pub fn to(self, ty: Type) -> Value {
        match ty {
            Type::Bool => Value::Bool(self.is_true()),
            Type::Int => Value::Int(self.int()),
            Type::Real => Value::Real(self.real()),
        }
    }
}

/// Prints the shortest text that reads back to the same value and type.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(value) => write!(out, "{value}"),
            Value::Int(value) => write!(out, "{value}"),
            Value::Real(value) => write!(out, "{value:?}"),
        }
    }
}
