//! The functions on strings. They count characters and not bytes, as Spark does.

use std::fmt::Write;

use super::SUBSTRING;
use super::definition::Takes::{Int, String as Text, StringOrArray};
use super::definition::{Function, Nulls, column, taking, value};
use crate::expr::{Evaluated, Expr, Failure, Fields, Op};
use crate::message::{limits, words};
use crate::table::{Type, Value};

const ON_ONE: Function = taking(&[column("col", Text)]);
const TRIMS: Function = ON_ONE.nulls(Nulls::Passed).hidden("None");
const PADS: Function =
    taking(&[column("col", Text), value("len", Int, None), value("pad?", Text, Some(" "))]);
const CUTS: Function = taking(&[column("str", Text), column("len", Int)]);
/// The optimizer also turns a simple `LIKE` into these.
const TESTS: Function = taking(&[column("str", Text), column("other", Text)]).gives(|_| Type::Boolean);

pub const FUNCTIONS: &[Function] = &[
    ON_ONE.gives(|_| Type::Int).strict(&["length", "char_length", "len"], |args| {
        Ok(Value::Int(text(&args[0]).chars().count() as i32))
    }),
    ON_ONE.strict(&["lower", "lcase"], |args| string(&text(&args[0]).to_lowercase())),
    ON_ONE.strict(&["upper", "ucase"], |args| string(&text(&args[0]).to_uppercase())),
    TRIMS.strict(&["trim"], |args| string(text(&args[0]).trim_matches(' '))),
    TRIMS.strict(&["ltrim"], |args| string(text(&args[0]).trim_start_matches(' '))),
    TRIMS.strict(&["rtrim"], |args| string(text(&args[0]).trim_end_matches(' '))),
    PADS.strict(&["lpad"], |args| padded(args, |text, pad| pad + &text)),
    PADS.strict(&["rpad"], |args| padded(args, |text, pad| text + &pad)),
    CUTS.replaced(&["left"], |args| SUBSTRING.of([args[0].clone(), Expr::int(1), args[1].clone()])),
    CUTS.replaced(&["right"], right),
    TESTS.printed("StartsWith").strict(&["startswith"], |args| test(args, |all, part| all.starts_with(part))),
    TESTS.printed("EndsWith").strict(&["endswith"], |args| test(args, |all, part| all.ends_with(part))),
    TESTS.printed("Contains").strict(&["contains"], |args| test(args, |all, part| all.contains(part))),
    taking(&[column("src", Text), column("search", Text), column("replace?", Text)])
        .strict(&["replace"], replace),
    taking(&[column("str", Text), value("pos", Int, None), value("len?", Int, Some("2147483647"))])
        .strict(&["substring", "substr"], substring),
    taking(&[column("cols?", Text)])
        .variadic()
        .gives(|_| Type::String)
        .nulls(Nulls::Passed)
        .lazy(&["concat"], concat),
    taking(&[value("sep", Text, None), column("cols?", StringOrArray)])
        .variadic()
        .nulls(Nulls::Own(|args| args[0].nullable()))
        .lazy(&["concat_ws"], |args, row| match args[0].eval(row)? {
            Value::Null => Ok(Value::Null),
            separator => join(&separator, &Expr::eval_all(&args[1..], row)?),
        }),
];

fn test(args: &[Value], holds: fn(&str, &str) -> bool) -> Evaluated {
    Ok(Value::Boolean(holds(text(&args[0]), text(&args[1]))))
}

fn replace(args: &[Value]) -> Evaluated {
    let (all, old, new) = (text(&args[0]), text(&args[1]), args.get(2).map_or("", text));
    check_length(all.matches(old).count().saturating_mul(new.len()))?;
    string(&if old.is_empty() { all.into() } else { all.replace(old, new) })
}

fn padded(args: &[Value], join: fn(String, String) -> String) -> Evaluated {
    let length = whole(&args[1]).max(0) as usize;
    check_length(length)?;
    let kept: String = text(&args[0]).chars().take(length).collect();
    let pad = text(&args[2]).chars().cycle().take(length - kept.chars().count()).collect();
    string(&join(kept, pad))
}

fn right(args: &[Expr]) -> Expr {
    let last = SUBSTRING.of([args[0].clone(), Op::Negate.of([args[1].clone()]), Expr::int(i32::MAX)]);
    let some = Op::If.of([Op::Le.of([args[1].clone(), Expr::int(0)]), Expr::text(""), last]);
    Op::If.of([Op::IsNull.of([args[0].clone()]), Expr::null(Type::String), some])
}

pub(super) fn text(value: &Value) -> &str {
    if let Value::String(text) = value { text } else { "" }
}

fn whole(value: &Value) -> i64 {
    value.whole().unwrap_or(0)
}

pub(super) fn string(text: &str) -> Evaluated {
    Ok(Value::String(text.into()))
}

/// Positions start at 1, and a negative one counts from the end.
fn substring(args: &[Value]) -> Evaluated {
    let start = match whole(&args[1]) {
        position @ 0.. => (position - 1).max(0),
        position => text(&args[0]).chars().count() as i64 + position,
    };
    let length = (start + whole(&args[2]) - start.max(0)).clamp(0, i32::MAX.into());
    string(&text(&args[0]).chars().skip(start.max(0) as usize).take(length as usize).collect::<String>())
}

fn concat(parts: &[Expr], row: &dyn Fields) -> Evaluated {
    let mut text = String::with_capacity(32);
    for part in parts {
        // Printing a value is casting it to a string, without the string in between.
        match part.args_of(Op::Cast(Type::String)).map_or(part, |inner| &inner[0]).eval(row)? {
            Value::Null => return Ok(Value::Null),
            Value::String(part) => text.push_str(&part),
            value => _ = write!(text, "{value}"),
        }
        check_length(text.len())?;
    }
    Ok(Value::String(text.into()))
}

fn join(separator: &Value, values: &[Value]) -> Evaluated {
    let items = values.iter().flat_map(|value| match value {
        Value::Array(items) => &items[..],
        _ => std::slice::from_ref(value),
    });
    let mut text = String::new();
    for (nth, item) in items.filter(|item| !item.is_null()).enumerate() {
        _ = if nth == 0 { write!(text, "{item}") } else { write!(text, "{separator}{item}") };
        check_length(text.len())?;
    }
    Ok(Value::String(text.into()))
}

pub(super) fn check_length(bytes: usize) -> Result<(), Failure> {
    let most = || words::bytes(limits::COMPUTED_TEXT as u64);
    let failure = || Failure::new("", format!("A computed string can be at most {} long", most()));
    if bytes <= limits::COMPUTED_TEXT { Ok(()) } else { Err(failure()) }
}
