//! The functions on dates, timestamps and intervals. The time zone is always UTC.

use chrono::{Datelike, NaiveDateTime, Timelike};

use super::definition::Takes::{Date, Time, TimePattern, Timestamp};
use super::definition::{Function, Nulls, Takes, column, taking, value};
use super::patterns::Pattern;
use crate::expr::{Evaluated, Expr, Failure, Op};
use crate::message::words;
use crate::table::time::{self, DAY, FIELDS, SECOND, Span};
use crate::table::{Type, Value};

const IN_UTC: &str = "Some(UTC)";

const PART_OF_DATE: Function = taking(&[column("col", Date)]).gives(|_| Type::Int);
const PART_OF_TIME: Function = taking(&[column("col", Timestamp)]).gives(|_| Type::Int).hidden(IN_UTC);
const ADDS_DAYS: Function = taking(&[column("start", Date), column("days", Takes::Int)]);
const PARSER: Function = taking(&[column("col", Time), value("format?", TimePattern, None)]);

pub const FUNCTIONS: &[Function] = &[
    PART_OF_DATE.strict(&["year"], |args| part(args, |at| at.year() as u32)),
    PART_OF_DATE.strict(&["month"], |args| part(args, |at| at.month())),
    PART_OF_DATE.strict(&["day"], |args| part(args, |at| at.day())),
    PART_OF_DATE.strict(&["dayofmonth"], |args| part(args, |at| at.day())),
    PART_OF_TIME.strict(&["hour"], |args| part(args, |at| at.hour())),
    PART_OF_TIME.strict(&["minute"], |args| part(args, |at| at.minute())),
    PART_OF_TIME.strict(&["second"], |args| part(args, |at| at.second())),
    ADDS_DAYS.strict(&["date_add", "dateadd"], |args| days_later(args, 1)),
    ADDS_DAYS.strict(&["date_sub"], |args| days_later(args, -1)),
    taking(&[column("end", Date), column("start", Date)])
        .gives(|_| Type::Int)
        .strict(&["datediff", "date_diff"], |args| Ok(Value::Int((between(args) / DAY) as i32))),
    taking(&[value("format", Takes::String, None), column("timestamp", Timestamp)])
        .gives(|_| Type::Timestamp)
        .nulls(Nulls::IntolerantAndNullable)
        .hidden(IN_UTC)
        .strict(&["date_trunc"], |args| {
            Ok(truncated(&args[0].to_string(), micros(&args[1])).map_or(Value::Null, Value::Timestamp))
        }),
    taking(&[column("date", Timestamp), value("format", TimePattern, None)])
        .gives(|_| Type::String)
        .hidden(IN_UTC)
        .strict(&["date_format"], |args| {
            Ok(Value::String(pattern(&args[1])?.format(micros(&args[0])).into()))
        }),
    PARSER.replaced(&["to_date"], |args| Op::Cast(Type::Date).of([parsed(args)])),
    PARSER.replaced(&["to_timestamp"], |args| parsed(args).cast(Type::Timestamp)),
    taking(&[column("timestamp", Time), value("format?", TimePattern, Some("yyyy-MM-dd HH:mm:ss"))])
        .gives(|_| Type::Bigint)
        .nulls(Nulls::Passed)
        .hidden("Some(UTC), true")
        .strict(&["unix_timestamp"], |args| Ok(Value::Bigint(timestamp(args)? / SECOND))),
];

const GET_TIMESTAMP: Op = Op::Function(
    &taking(&[])
        .gives(|_| Type::Timestamp)
        .nulls(Nulls::Passed)
        .printed("gettimestamp")
        .hidden("TimestampType, try_to_timestamp, Some(UTC), true")
        .strict(&["to_timestamp"], |args| timestamp(args).map(Value::Timestamp)),
);

/// A timestamp plus an interval.
pub const TIME_ADD: Op = Op::Function(&Function {
    infix: Some(" + "),
    ..taking(&[]).strict(&["timeadd"], |args| later(&args[0], micros(&args[1])).map(Value::Timestamp))
});

/// The interval between two dates, or between two timestamps.
pub const SUBTRACT_TIMES: Op = Op::Function(&Function {
    infix: Some(" - "),
    ..taking(&[])
        .gives(|args| Type::Interval(span_between(args[0].kind())))
        .strict(&["subtracttimes"], |args| Ok(Value::Interval(between(args), span_between(args[0].kind()))))
});

fn between(args: &[Value]) -> i64 {
    micros(&args[0]) - micros(&args[1])
}

fn span_between(kind: Type) -> Span {
    if kind == Type::Date { Span::DAYS } else { Span::ALL }
}

fn micros(value: &Value) -> i64 {
    value.micros().unwrap_or(0)
}

fn part(args: &[Value], of: fn(NaiveDateTime) -> u32) -> Evaluated {
    Ok(Value::Int(of(time::calendar(micros(&args[0]))) as i32))
}

pub fn beyond_the_calendar() -> Failure {
    Failure::new(
        "",
        "Joinscope supports only the years 1 to 9999, but this query computes a time outside them".into(),
    )
}

fn later(start: &Value, by: i64) -> Result<i64, Failure> {
    time::checked(micros(start).saturating_add(by)).ok_or_else(beyond_the_calendar)
}

fn days_later(args: &[Value], sign: i64) -> Evaluated {
    later(&args[0], args[1].whole().unwrap_or(0).saturating_mul(sign * DAY)).map(Value::day_of)
}

/// `None` for a unit that Spark does not know.
fn truncated(unit: &str, micros: i64) -> Option<i64> {
    let (at, down) = (time::calendar(micros), |unit: i64| Some(micros - micros.rem_euclid(unit)));
    match unit.to_uppercase().as_str() {
        "YEAR" | "YYYY" | "YY" => time::midnight(at.year(), 1, 1),
        "QUARTER" => time::midnight(at.year(), at.month0() / 3 * 3 + 1, 1),
        "MONTH" | "MM" | "MON" => time::midnight(at.year(), at.month(), 1),
        "WEEK" => Some(down(DAY)? - at.weekday() as i64 * DAY),
        "DD" => down(DAY),
        "MILLISECOND" => down(1_000),
        "MICROSECOND" => down(1),
        unit => down(FIELDS.iter().find(|(name, _)| *name == unit)?.1),
    }
}

fn pattern(text: &Value) -> Result<Pattern, Failure> {
    Pattern::new(&text.to_string()).map_err(|part| {
        Failure::new("", format!("Joinscope does not support {} in a datetime pattern", words::code(part)))
    })
}

fn parsed(args: &[Expr]) -> Expr {
    if args.len() == 1 { args[0].clone() } else { GET_TIMESTAMP.of(args.to_vec()) }
}

/// A pattern applies only to a string.
fn timestamp(args: &[Value]) -> Result<i64, Failure> {
    let Value::String(text) = &args[0] else { return Ok(micros(&args[0])) };
    pattern(&args[1])?.parse(text).ok_or_else(|| {
        // Spark has another name for the error if its older, more lenient parser would have read the text.
        let cause =
            format!("The string {} does not fit the pattern {}", words::code(text), words::code(&args[1]));
        let is_lenient = text.starts_with(|c: char| c.is_ascii_digit())
            && skeleton(text).starts_with(&skeleton(&args[1].to_string()));
        Failure::new(if is_lenient { "" } else { "CANNOT_PARSE_TIMESTAMP" }, cause)
    })
}

/// The marks between the fields.
fn skeleton(text: &str) -> String {
    text.chars().filter(|c| !c.is_alphanumeric() && *c != '\'').collect()
}
