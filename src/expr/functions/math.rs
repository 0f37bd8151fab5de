//! The functions on numbers.

use super::definition::{Function, Nulls, Takes, column, taking, value};
use crate::expr::{Evaluated, Expr, Fields, Op, decimals, numbers};
use crate::table::decimal::{Decimal, Exact};
use crate::table::{Type, Value};

const TO_INTEGER: Function = taking(&[column("col", Takes::WideNumber)])
    .gives(|args| integer_type(args[0].kind()))
    .nulls(Nulls::IntolerantAndNullable);

pub const FUNCTIONS: &[Function] = &[
    taking(&[column("col", Takes::Number)]).strict(&["abs"], |args| match &args[0] {
        Value::Double(x) => Ok(Value::Double(x.abs())),
        exact if exact.exact().is_some_and(|number| number.digits < 0) => numbers::negated(exact),
        other => Ok(other.clone()),
    }),
    TO_INTEGER.printed("FLOOR").strict(&["floor"], |args| to_integer(&args[0], f64::floor)),
    TO_INTEGER.printed("CEIL").strict(&["ceil", "ceiling"], |args| to_integer(&args[0], f64::ceil)),
    taking(&[column("col", Takes::Number), value("scale?", Takes::Scale, Some("0"))])
        .gives(|args| {
            numbers::rounded_type(args[0].kind(), args[1].value().and_then(Value::whole).unwrap_or(0))
        })
        .nulls(Nulls::Own(|_| true))
        .strict(&["round"], |args| numbers::round(&args[0], args[1].whole().unwrap_or(0))),
    taking(&[column("col", Takes::Double)])
        .nulls(Nulls::IntolerantAndNullable)
        .printed("SQRT")
        .strict(&["sqrt"], |args| Ok(Value::Double(double(&args[0]).sqrt()))),
    taking(&[column("col1", Takes::Double), column("col2", Takes::Double)])
        .printed("POWER")
        .strict(&["power", "pow"], |args| Ok(Value::Double(double(&args[0]).powf(double(&args[1]))))),
];

fn double(value: &Value) -> f64 {
    if let Value::Double(x) = value { *x } else { f64::NAN }
}

/// The optimizer adds these two, to add decimals up as bigints.
pub const UNSCALED_VALUE: Op =
    Op::Function(&taking(&[]).gives(|_| Type::Bigint).strict(&["UnscaledValue"], |args| {
        Ok(args[0].exact().map_or(Value::Null, |number| Value::Bigint(number.digits.as_i64())))
    }));

pub const MAKE_DECIMAL: Op = Op::Function(
    &taking(&[])
        .gives(|args| Type::Decimal(small(args[1].value()), small(args[2].value())))
        .strict(&["MakeDecimal"], make_decimal),
);

fn make_decimal(args: &[Value]) -> Evaluated {
    let (precision, scale) = (small(args.get(1)), small(args.get(2)));
    numbers::fitted(args[0].whole().map(|digits| Exact::new(digits, scale)), Type::Decimal(precision, scale))
}

/// A sum of decimals divided by their number, and rounded once, to the type of the third argument.
pub const AVERAGE: Op = Op::Function(
    &taking(&[])
        .gives(|args| args[2].kind())
        .nulls(Nulls::Own(|_| true))
        .lazy(&["DecimalDivideWithOverflowCheck"], average),
);

fn average(args: &[Expr], row: &dyn Fields) -> Evaluated {
    match (args[0].eval(row)?, args[1].eval(row)?, args[2].kind()) {
        (Value::Decimal(sum), Value::Bigint(rows), kind @ Type::Decimal(_, scale)) => {
            let rows = Decimal { unscaled: rows.max(1).into(), precision: 20, scale: 0 };
            numbers::fitted(decimals::compute(Op::Divide, &sum, &rows, scale), kind)
        }
        _ => Ok(Value::Null),
    }
}

fn small(value: Option<&Value>) -> u8 {
    value.and_then(Value::whole).unwrap_or(0) as u8
}

fn integer_type(kind: Type) -> Type {
    match kind {
        Type::Decimal(_, 0) => kind,
        Type::Decimal(..) => numbers::rounded_type(kind, 0),
        _ => Type::Bigint,
    }
}

fn to_integer(number: &Value, round: fn(f64) -> f64) -> Evaluated {
    match number {
        Value::Double(x) => Ok(Value::Bigint(round(*x) as i64)),
        Value::Decimal(decimal) => {
            let unit = 10i128.pow(decimal.scale.into());
            let step = round((decimal.unscaled % unit).signum() as f64 / 2.0) as i128;
            numbers::fitted(Some(Exact::new(decimal.unscaled / unit + step, 0)), integer_type(number.kind()))
        }
        _ => Ok(number.clone()),
    }
}
