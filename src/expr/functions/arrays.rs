//! The functions on arrays.

use super::definition::Takes::{AlikeElements, AlikeIntegers, Any, Array, Boolean, Element, Int};
use super::definition::{Function, Nulls, column, taking, value};
use crate::expr::{Evaluated, Expr, Failure, numbers};
use crate::message::{limits, words};
use crate::table::{Type, Value, order};

pub const FUNCTIONS: &[Function] = &[
    taking(&[column("cols?", AlikeElements)])
        .variadic()
        .gives(|args| args.first().map_or(Type::Null, Expr::kind).array())
        .nulls(Nulls::Own(|_| false))
        .lazy(&["array"], |args, row| Ok(Value::Array(Expr::eval_all(args, row)?.into()))),
    taking(&[column("start", AlikeIntegers), column("stop", AlikeIntegers), column("step?", AlikeIntegers)])
        .gives(|args| args[0].kind().array())
        .nulls(Nulls::Passed)
        .strict(&["sequence"], sequence),
    taking(&[column("col", Array)])
        .gives(|_| Type::Int)
        .nulls(Nulls::Passed)
        .hidden("false")
        .strict(&["size", "cardinality"], |args| Ok(Value::Int(items(&args[0]).len() as i32))),
    taking(&[column("col", Array), value("value", Element, None)])
        .gives(|_| Type::Boolean)
        .nulls(Nulls::IntolerantAndNullable)
        .strict(&["array_contains"], |args| {
            let has = |value: &Value| items(&args[0]).contains(value);
            Ok(if has(&args[1]) || !has(&Value::Null) { Value::Boolean(has(&args[1])) } else { Value::Null })
        }),
    taking(&[column("col", Any), value("count", Int, None)])
        .gives(|args| args[0].kind().array())
        .nulls(Nulls::Own(|args| args[1].nullable()))
        .lazy(&["array_repeat"], |args, row| {
            let Some(times) = args[1].eval(row)?.whole() else { return Ok(Value::Null) };
            check_items(times.into())?;
            Ok(Value::Array(vec![args[0].eval(row)?; times.max(0) as usize].into()))
        }),
    taking(&[column("col", Array), value("asc?", Boolean, Some("true"))]).strict(&["sort_array"], |args| {
        let compare =
            |a: &Value, b: &Value| if args[1] == Value::Boolean(true) { a.cmp(b) } else { b.cmp(a) };
        Ok(Value::Array(order::sorted(items(&args[0]).to_vec(), compare).into()))
    }),
];

fn items(array: &Value) -> &[Value] {
    if let Value::Array(items) = array { items } else { &[] }
}

fn check_items(items: i128) -> Result<(), Failure> {
    let cause = || format!("An array can have at most {} elements", words::number(limits::ARRAY_ITEMS));
    if items <= limits::ARRAY_ITEMS as i128 { Ok(()) } else { Err(Failure::new("", cause())) }
}

fn sequence(args: &[Value]) -> Evaluated {
    let [start, last] = [0, 1].map(|n| i128::from(args[n].whole().unwrap_or(0)));
    let step = args.get(2).and_then(Value::whole).map_or(if last < start { -1 } else { 1 }, i128::from);
    if last != start && (last - start).signum() != step.signum() {
        let cause = format!("A sequence with a step of {step} cannot go from {start} to {last}");
        return Err(Failure::new("", cause));
    }
    let steps = (last - start).checked_div(step).unwrap_or(0);
    check_items(steps + 1)?;
    (0..=steps).map(|n| numbers::like(&args[0], start + n * step)).collect::<Result<_, _>>().map(Value::Array)
}
