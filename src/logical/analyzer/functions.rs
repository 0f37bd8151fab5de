//! Finds a function by its name, and checks and casts its arguments.
//!
//! A scalar function is described by its definition in [`functions`]. The few that are more than that are listed here.

use super::expression::{arithmetic, choice, mismatch, number, text, truth, wrong_type};
use super::{Fault, Generator, Resolved, Resolver, unknown};
use crate::expr::functions::{self, AT_LEAST_N_NON_NULLS, BYTES, Eval, Function, Pattern, Takes, regex};
use crate::expr::{AggregateFunction, Expr, Op, WindowFunction, comparable};
use crate::message::words;
use crate::spark::names;
use crate::table::{Type, Value, order, same_name};

/// Each with its fewest and its most arguments.
const SPECIAL: [(&str, (usize, usize)); 3] = [("if", (3, 3)), ("pmod", (2, 2)), ("rand", (0, 1))];
const AGGREGATES: &str = "avg collect_list collect_set count first last max min sum";

/// Spark accepts these with other numbers of arguments too.
const MORE_FORMS: &str =
    "ceil date_add date_diff dateadd datediff floor ltrim max min regexp_replace rtrim trim unix_timestamp";
/// Each further `rand()` without a seed is this far from the last, so that no two of their tasks share a generator.
const BETWEEN_SEEDS: i64 = 1_000_000;

/// Of all the functions, in alphabetical order.
pub fn function_names() -> Vec<&'static str> {
    let scalar = functions::all().flat_map(|function| function.names).copied();
    let others = AGGREGATES
        .split(' ')
        .chain(Generator::NAMES)
        .chain(WindowFunction::RANKING_AND_OFFSETS.map(WindowFunction::name));
    order::sorted(scalar.chain(SPECIAL.map(|(name, _)| name)).chain(others).collect(), Ord::cmp)
}

fn no_such_function(name: &str, at: usize) -> Fault {
    let advice = words::did_you_mean(name, &function_names());
    let cause = format!("there is no function {}. {advice}", words::code(name));
    Fault::new("UNRESOLVED_ROUTINE", at, cause.trim_end_matches([' ', '.']))
}

pub fn check_arity(name: &str, (fewest, most): (usize, usize), given: usize, at: usize) -> Resolved<()> {
    let more = match most {
        _ if (fewest..=most).contains(&given) => return Ok(()),
        _ if MORE_FORMS.split(' ').any(|known| known == name) && given <= most + 1 => {
            return Err(Fault::refusal(
                at,
                &format!("`{name}` with {}", words::count(given, "argument")),
                "",
            ));
        }
        usize::MAX => " or more".into(),
        _ if most > fewest => format!(" or {most}"),
        _ => String::new(),
    };
    let cause =
        format!("{} needs {}{more}, but it got {given}", words::code(name), words::count(fewest, "argument"));
    Err(Fault::new("WRONG_NUM_ARGS", at, cause))
}

fn scalar(function: &'static Function, mut args: Vec<Expr>, at: usize) -> Resolved<Expr> {
    args.extend(function.defaults(args.len()).map(Expr::of));
    match function.parameters.last().map(|last| last.takes) {
        Some(Takes::Alike | Takes::AlikeIntegers | Takes::AlikeElements) => {
            args = comparable(args).map_err(|cause| mismatch(at, cause))?
        }
        Some(Takes::Element) => {
            let Type::Array(element) = args[0].kind() else {
                return Err(wrong_type(&args[0], "an array", at));
            };
            let shared = element
                .common(args[1].kind())
                .ok_or_else(|| wrong_type(&args[1], "the type of the array's elements", at))?;
            args = vec![args[0].clone().cast(shared.array()), args[1].clone().cast(shared)];
        }
        _ => {}
    }
    let fitted =
        args.into_iter().enumerate().map(|(n, arg)| argument(function, function.parameter(n).takes, arg, at));
    let args = fitted.collect::<Resolved<Vec<_>>>()?;
    Ok(if let Eval::Replaced(replacement) = function.eval {
        replacement(&args)
    } else {
        Op::Function(function).of(args)
    })
}

fn argument(function: &Function, takes: Takes, arg: Expr, at: usize) -> Resolved<Expr> {
    let refused = |what: &str, instead: &str| {
        Err(Fault::refusal(at, &format!("{what} in `{}`", function.name()), instead))
    };
    let is_array = matches!(arg.kind(), Type::Array(_));
    match takes {
        Takes::WideNumber if arg.kind().is_whole() => Ok(arg.cast(Type::Bigint)),
        Takes::Number | Takes::WideNumber => number(arg, at),
        Takes::Int => number(arg.clone(), at).map(|_| arg.cast(Type::Int)),
        Takes::Scale => {
            Ok(Expr::int(fixed(&arg, "the number of decimal places", at)?.clamp(-400, 400) as i32))
        }
        Takes::Date | Takes::Timestamp
            if arg.kind().is_time() || matches!(arg.kind(), Type::String | Type::Null) =>
        {
            Ok(arg.cast(if takes == Takes::Date { Type::Date } else { Type::Timestamp }))
        }
        Takes::Date | Takes::Timestamp => Err(wrong_type(&arg, "a date or a timestamp", at)),
        Takes::Time
            if arg.kind().is_time() || (arg.kind().is_number() && function.name() == "to_timestamp") =>
        {
            Ok(arg)
        }
        Takes::Time => text(arg, at),
        Takes::TimePattern => match arg.value().and_then(Value::text).map(|pattern| Pattern::new(&pattern)) {
            Some(Ok(_)) => Ok(arg),
            Some(Err(part)) => refused(
                &format!("the pattern letters {}", words::code(part)),
                "You can use `y M d H h m s S a E`.",
            ),
            None => refused("a computed pattern", "Write the pattern as a string in quotes."),
        },
        Takes::StringOrArray if is_array => Ok(arg),
        Takes::String | Takes::StringOrArray => text(arg, at),
        Takes::Regex => match arg.value().and_then(Value::text).map(|pattern| regex::compiled(&pattern)) {
            Some(Err(failure)) => Err(Fault::new(failure.name, at, failure.cause)),
            _ => text(arg, at),
        },
        Takes::Double => number(arg, at).map(|arg| arg.cast(Type::Double)),
        Takes::Boolean => truth(arg, at),
        Takes::Array if !is_array => Err(wrong_type(&arg, "an array", at)),
        Takes::Bytes if matches!(arg.kind(), Type::String | Type::Null) => {
            Ok(BYTES.of([arg.cast(Type::String)]))
        }
        Takes::Bytes => Err(wrong_type(&arg, "a string", at)),
        Takes::AlikeIntegers if !arg.kind().is_whole() => refused("values other than integers", ""),

        Takes::Any
        | Takes::Array
        | Takes::Element
        | Takes::Alike
        | Takes::AlikeIntegers
        | Takes::AlikeElements => Ok(arg),
    }
}

pub fn fixed(expr: &Expr, what: &str, at: usize) -> Resolved<i64> {
    let value = Some(expr).filter(|expr| expr.is_constant()).and_then(|expr| expr.constant().ok()?.whole());
    value.ok_or_else(|| mismatch(at, format!("{what} must be a constant integer")))
}

impl Resolver {
    /// For a `rand()` that is given none.
    pub fn next_seed(&self) -> i64 {
        self.seed.wrapping_add(BETWEEN_SEEDS * self.unseeded.replace(self.unseeded.get() + 1))
    }

    #[inline(never)]
    pub(super) fn function(&self, name: &str, args: Vec<Expr>, at: usize) -> Resolved<Expr> {
        if names::is_aggregate(name) {
            return self.aggregate(name, args, at);
        } else if names::is_window_function(name) {
            return Err(Fault::new(
                "WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE",
                at,
                format!("`{name}` is a window function, so it needs `OVER (…)` after it"),
            ));
        } else if Generator::NAMES.contains(&name) {
            return Err(Fault::new(
                "UNSUPPORTED_GENERATOR",
                at,
                format!(
                    "`{name}` needs one array. It must be a column of its own in `SELECT`, or it must follow `LATERAL VIEW`"
                ),
            ));
        } else if names::is_generator(name) {
            return Err(Fault::refusal(at, &format!("the function {}", words::code(name)), ""));
        }
        let is_udf = self.udfs.borrow().iter().any(|udf| same_name(udf, name));
        if !is_udf && !names::is_function(name) && !matches!(name, "+" | "atleastnnonnulls") {
            return Err(no_such_function(name, at));
        }
        if let Some(result) = unknown::among(&args) {
            return Ok(result);
        }
        let known = if is_udf { None } else { self.known_function(name, args.clone(), at) };
        self.or_unknown(name, known).transpose().unwrap_or_else(|| Ok(unknown::call(name, args)))
    }

    /// `None` in place of a refusal, whose reason is kept.
    fn or_unknown<T>(&self, name: &str, known: Option<Resolved<T>>) -> Resolved<Option<T>> {
        match known.transpose() {
            Err(Fault { name: "", cause, .. }) => {
                self.reasons.borrow_mut().extend(Type::unknown(name).lacks().map(|name| (name, cause)));
                Ok(None)
            }
            known => known,
        }
    }

    fn known_function(&self, name: &str, args: Vec<Expr>, at: usize) -> Option<Resolved<Expr>> {
        if let Some(function) = functions::named(name) {
            return Some(
                check_arity(name, function.arity(), args.len(), at).and_then(|()| scalar(function, args, at)),
            );
        } else if name == "atleastnnonnulls" {
            return Some(Ok(AT_LEAST_N_NON_NULLS.of(args)));
        }
        let arity = SPECIAL
            .iter()
            .find(|(known, _)| *known == name)
            .map(|special| special.1)
            .or(matches!(name, "+" | "negative").then_some((1, 1)))?;
        Some(check_arity(name, arity, args.len(), at).and_then(|()| match (name, args.first().cloned()) {
            (_, None) => Ok(Op::Rand(self.next_seed()).of([])),
            ("+", Some(first)) => number(first, at),
            ("negative", Some(first)) => Ok(Op::Negate.of([number(first, at)?])),
            ("pmod", _) => arithmetic(Op::Pmod, args, at),
            ("if", _) => choice(Op::If, args, at),
            (_, Some(seed)) if seed.is_null() => Ok(Op::Rand(0).of([])),
            (_, Some(seed)) => Ok(Op::Rand(fixed(&seed, "the seed", at)?).of([])),
        }))
    }

    fn aggregate(&self, name: &str, args: Vec<Expr>, at: usize) -> Resolved<Expr> {
        if args.iter().any(|arg| arg.has_aggregate() || arg.has_window()) {
            return Err(Fault::new(
                "NESTED_AGGREGATE_FUNCTION",
                at,
                "an aggregate function cannot have an aggregate or a window function inside it. Compute the inner one in a subquery",
            ));
        }
        if args.iter().any(Expr::is_random) {
            return Err(Fault::new(
                "AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION",
                at,
                "`rand()` cannot be inside an aggregate function. Compute the random value in a subquery",
            ));
        }
        self.aggregate_call(name, args, at).map(|(function, args)| Op::Aggregate(function).of(args))
    }

    /// The function, and its arguments with their casts.
    pub(super) fn aggregate_call(
        &self,
        name: &str,
        mut args: Vec<Expr>,
        at: usize,
    ) -> Resolved<(AggregateFunction, Vec<Expr>)> {
        use AggregateFunction::*;
        let distinct =
            args.first().and_then(|first| first.args_of(Op::Distinct)).map(|inner| inner[0].clone());
        args.iter_mut().zip(distinct.clone()).for_each(|(first, inner)| *first = inner);
        let checked = AggregateFunction::named(name).map(|function| {
            let most = match function {
                Count => usize::MAX,
                First | Last => 2,
                _ => 1,
            };
            check_arity(name, (1, most), args.len(), at).map(|()| function)
        });
        let function = match (self.or_unknown(name, checked)?, args.iter().find_map(|arg| arg.kind().lacks()))
        {
            (Some(function), None) => function,
            (_, lacking) => Unknown(lacking.or(Type::unknown(name).lacks()).unwrap_or_default()),
        };
        match function {
            Sum | Avg if args[0].kind() == Type::Timestamp => args[0] = args[0].clone().cast(Type::Double),
            Sum | Avg => args[0] = number(args[0].clone(), at)?,
            Unknown(_) if args.is_empty() => args.push(Expr::int(1)),
            _ => {}
        }
        if distinct.is_some() && function.minds_repeats() {
            args[0] = Op::Distinct.of([args[0].clone()]);
        }
        Ok((function, args))
    }
}
