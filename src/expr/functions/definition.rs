//! What a definition of a function says.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::expr::{Evaluated, Expr, Fields};
use crate::table::{Type, Value};

pub struct Function {
    /// Its own name, and then any aliases.
    pub names: &'static [&'static str],
    pub parameters: &'static [Parameter],
    /// Whether the last parameter can be given any number of times.
    pub is_variadic: bool,
    pub kind: fn(&[Expr]) -> Type,
    pub nulls: Nulls,
    pub eval: Eval,
    /// Its name in a plan and in a column's name, if that is not its own.
    pub printed: Option<&'static str>,
    /// A last argument that a plan shows, although code cannot give it.
    pub hidden: Option<&'static str>,
    /// What stands between its two arguments, if it is written as an operator.
    pub infix: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub struct Parameter {
    /// As in PySpark. It ends in `?` if it can be left out.
    pub name: &'static str,
    pub takes: Takes,
    /// As it is written.
    pub default: Option<&'static str>,
    /// Whether PySpark reads a plain value here as itself. Otherwise a string is the name of a column.
    pub is_value: bool,
}

/// What an argument must be. The analyzer adds the casts that Spark adds.
#[derive(Clone, Copy, PartialEq)]
pub enum Takes {
    Any,
    /// A string is cast to `double`.
    Number,
    /// The same, and an `int` is cast to `bigint`.
    WideNumber,
    Int,
    /// A constant integer.
    Scale,
    Double,
    Boolean,
    Array,
    /// The element of the array in the first argument. Both are cast to the type that they share.
    Element,
    String,
    Bytes,
    StringOrArray,
    Date,
    Timestamp,
    /// A string, a date or a timestamp, as it is.
    Time,
    /// A constant pattern such as `yyyy-MM-dd`.
    TimePattern,
    Regex,
    /// These three are cast to the type that all the arguments share.
    Alike,
    AlikeIntegers,
    AlikeElements,
}

#[derive(Clone, Copy)]
pub enum Nulls {
    /// Spark's `nullIntolerant`: the optimizer knows that a null argument makes the result null.
    Intolerant,
    /// The same, and Spark also marks the result as nullable when no argument is.
    IntolerantAndNullable,
    /// The result is nullable if an argument is, but the optimizer makes no use of that.
    Passed,
    /// This says whether the result is nullable.
    Own(fn(&[Expr]) -> bool),
}

pub enum Eval {
    /// From the values of the arguments. If one is null, the result is null without a call.
    Strict(fn(&[Value]) -> Evaluated),
    /// It evaluates the arguments that it needs.
    Lazy(fn(&[Expr], &dyn Fields) -> Evaluated),
    /// Spark's `RuntimeReplaceable`: the call is only another way to write this expression.
    Replaced(fn(&[Expr]) -> Expr),
}

/// Starts a definition as most functions are: the result has the type of the first argument, and is null if any argument is.
pub(super) const fn taking(parameters: &'static [Parameter]) -> Function {
    Function {
        names: &[],
        parameters,
        is_variadic: false,
        kind: |args| args[0].kind(),
        nulls: Nulls::Intolerant,
        eval: Eval::Strict(|args| Ok(args[0].clone())),
        printed: None,
        hidden: None,
        infix: None,
    }
}

pub(super) const fn column(name: &'static str, takes: Takes) -> Parameter {
    Parameter { name, takes, default: None, is_value: false }
}

pub(super) const fn value(name: &'static str, takes: Takes, default: Option<&'static str>) -> Parameter {
    Parameter { name, takes, default, is_value: true }
}

type Names = &'static [&'static str];

/// These go on from [`taking`]. One of the first three ends a definition.
impl Function {
    pub(super) const fn strict(self, names: Names, eval: fn(&[Value]) -> Evaluated) -> Function {
        Function { names, eval: Eval::Strict(eval), ..self }
    }

    pub(super) const fn lazy(self, names: Names, eval: fn(&[Expr], &dyn Fields) -> Evaluated) -> Function {
        Function { names, eval: Eval::Lazy(eval), ..self }
    }

    pub(super) const fn replaced(self, names: Names, with: fn(&[Expr]) -> Expr) -> Function {
        Function { names, eval: Eval::Replaced(with), ..self }
    }

    pub(super) const fn gives(self, kind: fn(&[Expr]) -> Type) -> Function {
        Function { kind, ..self }
    }

    pub(super) const fn nulls(self, nulls: Nulls) -> Function {
        Function { nulls, ..self }
    }

    pub(super) const fn variadic(self) -> Function {
        Function { is_variadic: true, ..self }
    }

    pub(super) const fn printed(self, name: &'static str) -> Function {
        Function { printed: Some(name), ..self }
    }

    pub(super) const fn hidden(self, argument: &'static str) -> Function {
        Function { hidden: Some(argument), ..self }
    }
}

impl Function {
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn parameter(&self, argument: usize) -> Parameter {
        self.parameters[argument.min(self.parameters.len() - 1)]
    }

    /// The fewest and the most arguments.
    pub fn arity(&self) -> (usize, usize) {
        let needed = self.parameters.iter().filter(|parameter| !parameter.name.ends_with('?')).count();
        (needed, if self.is_variadic { usize::MAX } else { self.parameters.len() })
    }

    /// The values of the parameters after the first `given`.
    pub fn defaults(&self, given: usize) -> impl Iterator<Item = Value> {
        let written = self.parameters.iter().skip(given).filter_map(|parameter| parameter.default);
        written.filter_map(|text| {
            [Type::Int, Type::Boolean, Type::String].iter().find_map(|kind| kind.parse(text))
        })
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        self.name() == other.name()
    }
}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state)
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}
