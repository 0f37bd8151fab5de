//! Spark's scalar functions.
//!
//! Each has one definition, a [`Function`], which gives its names, its parameters, its type and its value. SQL, PySpark,
//! Scala, the analyzer, the executor and the printing of plans all read that. To add a function, define it in the
//! `FUNCTIONS` of the file for its kind.

mod arrays;
mod datetime;
mod definition;
mod general;
mod hashes;
mod math;
mod patterns;
pub mod regex;
mod strings;

pub use datetime::{SUBTRACT_TIMES, TIME_ADD, beyond_the_calendar};
pub use definition::{Eval, Function, Nulls, Takes};
pub use general::AT_LEAST_N_NON_NULLS;
pub use hashes::BYTES;
pub use math::{AVERAGE, MAKE_DECIMAL, UNSCALED_VALUE};
pub use patterns::Pattern;

use super::Op;

// Those that the analyzer, the optimizer or the executor knows by name.
pub const ARRAY: Op = among(arrays::FUNCTIONS, "array");
pub const CEIL: Op = among(math::FUNCTIONS, "ceil");
pub const COALESCE: Op = among(general::FUNCTIONS, "coalesce");
pub const CONCAT: Op = among(strings::FUNCTIONS, "concat");
pub const CONTAINS: Op = among(strings::FUNCTIONS, "contains");
pub const DATE_ADD: Op = among(datetime::FUNCTIONS, "date_add");
pub const DATE_SUB: Op = among(datetime::FUNCTIONS, "date_sub");
pub const ENDS_WITH: Op = among(strings::FUNCTIONS, "endswith");
pub const FLOOR: Op = among(math::FUNCTIONS, "floor");
pub const LENGTH: Op = among(strings::FUNCTIONS, "length");
pub const SEQUENCE: Op = among(arrays::FUNCTIONS, "sequence");
pub const SIZE: Op = among(arrays::FUNCTIONS, "size");
pub const SPLIT: Op = among(regex::FUNCTIONS, "split");
pub const STARTS_WITH: Op = among(strings::FUNCTIONS, "startswith");
pub const SUBSTRING: Op = among(strings::FUNCTIONS, "substring");

/// A name that is not there stops the build.
const fn among(functions: &'static [Function], name: &str) -> Op {
    let (own, mut n) = (functions[0].names[0].as_bytes(), 0);
    while n < own.len() && own.len() == name.len() && own[n] == name.as_bytes()[n] {
        n += 1;
    }
    if n == name.len() { Op::Function(&functions[0]) } else { among(functions.split_at(1).1, name) }
}

/// Those that code can call.
pub fn all() -> impl Iterator<Item = &'static Function> {
    let of_values = [datetime::FUNCTIONS, math::FUNCTIONS, regex::FUNCTIONS, strings::FUNCTIONS];
    [arrays::FUNCTIONS, general::FUNCTIONS, hashes::FUNCTIONS].into_iter().chain(of_values).flatten()
}

/// `name` is in lower case.
pub fn named(name: &str) -> Option<&'static Function> {
    all().find(|function| function.names.contains(&name))
}
