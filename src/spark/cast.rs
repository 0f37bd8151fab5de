//! Casts, as Spark 4 does them with ANSI mode on: text that does not fit is an error, not a null.

use crate::table::{Type, Value};

/// The type that both are cast to before they are compared, if Spark can compare them.
pub fn common_type(a: Type, b: Type) -> Option<Type> {
    use Type::*;
    match (a, b) {
        _ if a == b => Some(a),
        (Int | Bigint | String, Int | Bigint | String) => Some(Bigint),
        (Int | Bigint | Double | String, Int | Bigint | Double | String) => Some(Double),
        (String, other) | (other, String) => Some(other),
        _ => None,
    }
}

/// Widens a value or reads text. `None` where Spark would fail with `CAST_INVALID_INPUT`.
pub fn cast(value: &Value, to: Type) -> Option<Value> {
    match (value, to) {
        (Value::Null, _) => Some(Value::Null),
        (Value::String(_), Type::String) => Some(value.clone()),
        (_, Type::String) => Some(Value::String(value.to_string().into())),
        (Value::String(text), _) => from_text(text.trim_matches(|c| c <= ' ' || c == '\x7f'), to),
        (&Value::Int(n), Type::Bigint) => Some(Value::Bigint(n.into())),
        (&Value::Int(n), Type::Double) => Some(Value::Double(n.into())),
        (&Value::Bigint(n), Type::Double) => Some(Value::Double(n as f64)),
        _ => Some(value.clone()),
    }
}

fn from_text(text: &str, to: Type) -> Option<Value> {
    match to {
        Type::String => Some(Value::String(text.into())),
        Type::Int => text.parse().ok().map(Value::Int),
        Type::Bigint => text.parse().ok().map(Value::Bigint),
        Type::Double => {
            // Java allows a number to end with its type's letter.
            let bare = text.strip_suffix(['d', 'D', 'f', 'F']).filter(|n| !n.ends_with(char::is_alphabetic));
            bare.unwrap_or(text).parse().ok().map(Value::Double)
        }
        Type::Boolean => match text.to_ascii_lowercase().as_str() {
            "t" | "true" | "y" | "yes" | "1" => Some(Value::Boolean(true)),
            "f" | "false" | "n" | "no" | "0" => Some(Value::Boolean(false)),
            _ => None,
        },
        Type::Date => date(text.strip_prefix('+').unwrap_or(text)),
    }
}

/// A year, a year and month, or a whole date with anything after a space or a `T`.
fn date(text: &str) -> Option<Value> {
    let number = |part: &str, digits: std::ops::RangeInclusive<usize>| {
        let fits = digits.contains(&part.len()) && part.bytes().all(|b| b.is_ascii_digit());
        part.parse::<u32>().ok().filter(|_| fits)
    };
    let mut parts = text.splitn(3, '-');
    let year = number(parts.next()?, 4..=7)?;
    let month = number(parts.next().unwrap_or("1"), 1..=2)?;
    let day = number(parts.next().unwrap_or("1").split([' ', 'T']).next()?, 1..=2)?;
    Value::date(year as i32, month, day)
}
