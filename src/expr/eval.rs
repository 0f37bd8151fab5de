//! Evaluation, in three-valued logic: a comparison with null is null, which is not true.

use std::cell::{Cell, RefCell};

use super::functions::Eval;
use super::like::like;
use super::{Attr, Expr, Op, numbers};
use crate::message::{Problem, words};
use crate::spark::cast::{cast, trimmed};
use crate::spark::rand::Rand;
use crate::table::decimal::Exact;
use crate::table::{Type, Value, time};

/// The row at which an expression is evaluated.
pub trait Fields {
    fn value(&self, attr: &Attr) -> Value;

    /// The next value of a nondeterministic function. Each `rand(seed)` in the query has a generator of its own.
    fn draw(&self, _call: &Expr) -> Value {
        Value::Null
    }
}

impl<F: Fn(&Attr) -> Value> Fields for F {
    fn value(&self, attr: &Attr) -> Value {
        self(attr)
    }
}

/// Tells one `rand()` from another: by its number if it has been given one, or else by its address.
type Call = Result<Value, *const Expr>;

/// The generators of one task.
#[derive(Clone)]
pub struct Draws {
    task: usize,
    generators: RefCell<Vec<(Call, (Rand, i64))>>,
    /// The first number drawn since this was last taken.
    pub first: Cell<Option<f64>>,
}

impl Draws {
    pub fn new(task: usize) -> Draws {
        Draws { task, generators: RefCell::default(), first: Cell::new(None) }
    }

    /// The state of one call: the generator of a `rand(seed)`, and the rows that it has counted.
    pub fn with<T>(&self, seed: i64, call: &Expr, draw: impl FnOnce(&mut (Rand, i64)) -> T) -> T {
        let mut generators = self.generators.borrow_mut();
        let call: Call = call.parts().first().and_then(Expr::value).cloned().ok_or(call);
        let known = generators.iter().position(|(known, _)| *known == call).unwrap_or(generators.len());
        if known == generators.len() {
            generators.push((call, (Rand::new(seed, self.task), 0)));
        }
        draw(&mut generators[known].1)
    }

    /// Goes back to an earlier copy of itself.
    pub fn restore(&self, earlier: Draws) {
        self.generators.replace(earlier.generators.into_inner());
    }

    fn next(&self, call: &Expr) -> Value {
        match call {
            Expr::Call(Op::Rand(seed), _) => {
                let draw = self.with(*seed, call, |(rand, _)| rand.draw());
                self.first.set(self.first.get().or(Some(draw)));
                Value::Double(draw)
            }
            Expr::Call(Op::RowId, _) => Value::Bigint(
                ((self.task as i64) << 33)
                    + self.with(0, call, |(_, rows)| std::mem::replace(rows, *rows + 1)),
            ),
            _ => Value::Int(self.task as i32),
        }
    }
}

impl<F: Fn(&Attr) -> Value> Fields for (F, &Draws) {
    fn value(&self, attr: &Attr) -> Value {
        self.0(attr)
    }

    fn draw(&self, call: &Expr) -> Value {
        self.1.next(call)
    }
}

/// Where Spark would stop the job.
#[derive(Debug)]
pub struct Failure {
    /// Spark's name for the error. Empty if the limit is our own.
    pub name: &'static str,
    pub cause: String,
    /// For a failed cast of a column: the column, and the type wanted.
    pub cast: Option<Box<(Attr, Type)>>,
    /// The [signature](Expr::signature) of the call that failed.
    culprit: Option<Box<str>>,
}

impl Failure {
    pub fn new(name: &'static str, cause: String) -> Failure {
        Failure { name, cause, cast: None, culprit: None }
    }

    #[cold]
    fn within(self, call: &Expr) -> Failure {
        Failure { culprit: self.culprit.or_else(|| Some(call.signature().into())), ..self }
    }
}

impl From<Failure> for Problem {
    fn from(Failure { name, cause, culprit, .. }: Failure) -> Problem {
        let message = if name.is_empty() {
            format!("{cause}.")
        } else {
            format!("{cause}. Spark would stop with the error {name}.")
        };
        Problem { culprit, ..Problem::new(message) }
    }
}

pub type Evaluated = Result<Value, Failure>;

impl Expr {
    /// Its operator and the names of its columns, with a line feed after each. The optimizer leaves those as they were written,
    /// so they tell where in the code a call stands.
    pub fn signature(&self) -> String {
        let op = if let Expr::Call(op, _) = self { format!("{op:?}\n") } else { String::new() };
        self.attrs().iter().take(8).fold(op, |text, attr| text + &attr.name.to_lowercase() + "\n")
    }

    pub fn holds(&self, row: &dyn Fields) -> Result<bool, Failure> {
        Ok(matches!(self.eval(row)?, Value::Boolean(true)))
    }

    /// With null for every column.
    pub fn constant(&self) -> Evaluated {
        self.eval(&|_: &Attr| Value::Null)
    }

    pub(super) fn eval_all(all: &[Expr], row: &dyn Fields) -> Result<Vec<Value>, Failure> {
        all.iter().map(|expr| expr.eval(row)).collect()
    }

    pub fn eval(&self, row: &dyn Fields) -> Evaluated {
        match self {
            Expr::Attr(attr) => Ok(row.value(attr)),
            Expr::Literal(value, _) => Ok(value.clone()),
            Expr::Call(op, _) if op.is_random() => Ok(row.draw(self)),
            Expr::Call(Op::Unknown(name), _) => Ok(Value::Unknown(name)),
            Expr::Call(op, args) => call(*op, args, row).map_err(|failure| failure.within(self)),
        }
    }
}

/// Those that do not need all their arguments, or that make something of a null.
fn call(op: Op, args: &[Expr], row: &dyn Fields) -> Evaluated {
    use Value::{Boolean, Null};
    let arg = |n: usize| args.get(n).map_or(Ok(Null), |arg| arg.eval(row));

    Ok(match op {
        Op::IsNull | Op::IsNotNull => Boolean(arg(0)?.is_null() == (op == Op::IsNull)),
        Op::NullSafeEq => Boolean(arg(0)? == arg(1)?),
        Op::And | Op::Or => match arg(0)? {
            Boolean(first) if first == (op == Op::Or) => Boolean(first),
            first => match arg(1)? {
                Boolean(second) if second != (op == Op::Or) => first,
                second => second,
            },
        },
        Op::Between => return expand_between(args).map_or(Ok(Null), |both| both.eval(row)),
        Op::Function(function) => {
            return match function.eval {
                Eval::Lazy(eval) => eval(args, row),
                Eval::Replaced(replacement) => replacement(args).eval(row),
                Eval::Strict(eval) => unless_null(args, row, &eval),
            };
        }
        Op::If | Op::Case => return choose(args, row),

        Op::In | Op::InSet => return is_in(&arg(0)?, &args[1..], row),
        Op::InSorted => match (arg(0)?, arg(1)?) {
            (value, Value::Array(list)) if !value.is_null() => match list.binary_search(&value) {
                Err(_) if list.first().is_some_and(Value::is_null) => Null,
                found => Boolean(found.is_ok()),
            },
            _ => Null,
        },
        // The divisor comes first, so that null divided by zero is null.
        Op::Divide | Op::Remainder | Op::Pmod => match arg(1)? {
            Null => Null,
            divisor => match arg(0)? {
                Null => Null,
                value => numbers::arithmetic(op, &value, &divisor)?,
            },
        },
        _ => return unless_null(args, row, &|values| strict(op, args, values)),
    })
}

fn expand_between(args: &[Expr]) -> Option<Expr> {
    let bound =
        |op: Op, limit: &Expr| Some(op.of(super::comparable(vec![args[0].clone(), limit.clone()]).ok()?));
    Some(Op::And.of([bound(Op::Ge, &args[1])?, bound(Op::Le, &args[2])?]))
}

impl Expr {
    /// The two comparisons that a BETWEEN stands for.
    pub fn as_two_bounds(&self) -> Option<Expr> {
        expand_between(self.args_of(Op::Between)?)
    }
}

/// The arguments after a null one are not evaluated.
fn unless_null(args: &[Expr], row: &dyn Fields, eval: &dyn Fn(&[Value]) -> Evaluated) -> Evaluated {
    let mut values = [const { Value::Null }; 4];
    for (value, arg) in values.iter_mut().zip(args) {
        *value = arg.eval(row)?;
        if value.is_null() {
            return Ok(Value::Null);
        }
    }
    eval(&values[..args.len().min(values.len())])
}

/// The operators whose result is null if an argument is.
fn strict(op: Op, args: &[Expr], values: &[Value]) -> Evaluated {
    use Value::{Boolean, Double};
    Ok(match (op, values) {
        (Op::Not, [Boolean(b)]) => Boolean(!b),
        (Op::Negate, [value]) => numbers::negated(value)?,
        (Op::TryCast(to), [value]) => cast(value, to).unwrap_or(Value::Null),
        (Op::Normalize, [Double(x)]) => Double(x + 0.0),
        (Op::Cast(to), [value]) => cast(value, to).ok_or_else(|| cast_failed(&args[0], value, to))?,
        (_, [value]) => value.clone(),
        (Op::Eq, [a, b]) => Boolean(a == b),
        (Op::Lt, [a, b]) => Boolean(a < b),
        (Op::Le, [a, b]) => Boolean(a <= b),
        (Op::Gt, [a, b]) => Boolean(a > b),
        (Op::Ge, [a, b]) => Boolean(a >= b),
        (Op::Plus | Op::Minus | Op::Times, [a, b]) => numbers::arithmetic(op, a, b)?,
        (Op::Like, [Value::String(a), Value::String(b)]) => Boolean(like(a, b)),
        (Op::Item, [array @ Value::Array(items), index]) => {
            let item = index.whole().and_then(|index| items.get(usize::try_from(index).ok()?));
            item.cloned().ok_or_else(|| {
                let cause = format!(
                    "The array {} has no element at index {index}. The first element has index 0",
                    words::code(array.spoken())
                );
                Failure::new("INVALID_ARRAY_INDEX", cause)
            })?
        }
        _ => Value::Null,
    })
}

fn choose(args: &[Expr], row: &dyn Fields) -> Evaluated {
    for branch in args.chunks(2) {
        if branch.len() == 1 || branch[0].holds(row)? {
            return branch[branch.len() - 1].eval(row);
        }
    }
    Ok(Value::Null)
}

fn is_in(value: &Value, list: &[Expr], row: &dyn Fields) -> Evaluated {
    if value.is_null() {
        return Ok(Value::Null);
    }
    let mut otherwise = Value::Boolean(false);
    for item in list {
        match item.eval(row)? {
            Value::Null => otherwise = Value::Null,
            item if item == *value => return Ok(Value::Boolean(true)),
            _ => {}
        }
    }
    Ok(otherwise)
}

#[cold]
fn cast_failed(expr: &Expr, value: &Value, to: Type) -> Failure {
    let cast = expr.attr().map(|attr| Box::new((attr.clone(), to)));
    match value {
        Value::String(text) if to.is_time() && is_beyond_us(trimmed(text)) => Failure::new(
            "",
            format!(
                "Joinscope supports only the years 1 to 9999 and the time zone UTC, so it cannot read {}",
                words::code(text)
            ),
        ),
        _ if to.is_decimal() && value.text().is_some_and(|text| Exact::parse(trimmed(&text)).is_some()) => {
            Failure {
                cast,
                ..Failure::new(
                    "NUMERIC_VALUE_OUT_OF_RANGE",
                    format!(
                        "The value {} has too many digits for the type `{}`",
                        words::code(value),
                        to.name()
                    ),
                )
            }
        }
        Value::String(text) => {
            Failure { name: "CAST_INVALID_INPUT", cause: to.refusal(text), cast, culprit: None }
        }
        _ if to == Type::Timestamp => super::functions::beyond_the_calendar(),
        _ => Failure::new(
            "CAST_OVERFLOW",
            format!("The value {} does not fit in the type `{}`", words::code(value), to.name()),
        ),
    }
}

/// Whether Spark may read it as a time: one with the name of a region, with no date, or in a year that is far away.
fn is_beyond_us(text: &str) -> bool {
    let year = text.trim_start_matches(['+', '-']).split('-').next().unwrap_or_default();
    let has_zone = time::parse_day(text)
        .is_some_and(|(_, rest)| rest.contains(':') && rest.ends_with(char::is_alphabetic));
    let is_far = (4..=7).contains(&year.len())
        && year.parse::<u32>().is_ok_and(|n| !(1..=9999).contains(&n) || text.starts_with('-'));
    has_zone
        || is_far
        || time::parse_timestamp(&format!("2000-01-01 {}", text.trim_start_matches('T')))
            .is_some_and(|_| text.contains(':'))
}
