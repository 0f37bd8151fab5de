//! One cell's value, compared and printed as Spark does it.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use serde::{Serialize, Serializer};

use super::Type;
use super::decimal::{Decimal, Exact};
use super::time::{self, Span};
use crate::message::words;

#[derive(Clone, Debug)]
pub enum Value {
    Null,
    String(Rc<str>),
    Int(i32),
    Bigint(i64),
    Double(f64),
    Boolean(bool),
    /// Days since 1970-01-01.
    Date(i32),
    /// Microseconds since 1970-01-01 00:00:00 UTC.
    Timestamp(i64),
    Decimal(Rc<Decimal>),
    /// In microseconds.
    Interval(i64, Span),
    Float(f32),
    /// With the name of what Joinscope lacks to compute it.
    Unknown(&'static str),
    Array(Rc<[Value]>),
}

impl Type {
    /// Reads a cell as it is typed in the editor or written in a scenario.
    pub fn parse(self, text: &str) -> Option<Value> {
        match self {
            Type::String => Some(Value::String(text.into())),
            Type::Null | Type::Float | Type::Interval(_) | Type::Unknown(_) | Type::Array(_) => None,
            Type::Timestamp => time::parse_timestamp(text.trim())
                .filter(|_| text.matches('-').count() >= 2)
                .map(Value::Timestamp),
            // A long JSON number arrives with an exponent, and has lost digits on the way.
            Type::Decimal(..) if text.contains(['e', 'E']) => None,
            Type::Decimal(precision, scale) => {
                Exact::parse(text.trim())?.fitted(precision, scale).map(Value::from)
            }
            Type::Int => text.parse().or_else(|_| text.trim().parse()).ok().map(Value::Int),
            Type::Bigint => text.trim().parse().ok().map(Value::Bigint),
            Type::Double => text.trim().parse().ok().map(Value::Double),
            Type::Boolean => text.trim().to_ascii_lowercase().parse().ok().map(Value::Boolean),
            Type::Date => {
                let mut parts = text.trim().split('-');
                let year = parts.next().filter(|year| year.len() == 4)?.parse().ok()?;
                let date = Value::date(year, parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
                date.filter(|_| parts.next().is_none())
            }
        }
    }

    /// Why [`Type::parse`] refused `text`.
    pub fn refusal(self, text: &str) -> String {
        let wanted = match self {
            Type::Int if Type::Bigint.parse(text).is_some() => {
                "small enough for an `int`. Make the column a `bigint`"
            }
            Type::Int | Type::Bigint if text.trim().parse::<i128>().is_ok() => {
                "small enough for a `bigint`. Make the column a `decimal(38,0)` or a `string`"
            }
            Type::Int | Type::Bigint => "an integer",
            Type::Double => "a number, such as `2.5`",
            Type::Boolean => "`true` or `false`",
            Type::Date => "a date in the form `2026-03-31`",
            Type::String => "a string",
            Type::Timestamp => "a timestamp in the form `2026-03-31 14:30:00`",
            Type::Decimal(precision, scale) => &format!(
                "a number with at most {} before the point, written without an exponent",
                words::count(precision - scale, "digit")
            ),
            Type::Null | Type::Float | Type::Interval(_) | Type::Unknown(_) | Type::Array(_) => {
                "a value that you can type in a cell"
            }
        };
        format!("{} is not {wanted}", words::code(text))
    }
}

/// The values that a row is joined, grouped or sorted by.
pub type Key = smallvec::SmallVec<[Value; 1]>;

/// Null equals nothing, so a key with a null in it has no match.
pub fn has_null(key: &Key) -> bool {
    key.iter().any(Value::is_null)
}

impl From<Decimal> for Value {
    fn from(decimal: Decimal) -> Value {
        Value::Decimal(decimal.into())
    }
}

impl Value {
    pub fn date(year: i32, month: u32, day: u32) -> Option<Value> {
        time::midnight(year, month, day).map(Value::day_of)
    }

    /// The date of a timestamp.
    pub fn day_of(micros: i64) -> Value {
        Value::Date(micros.div_euclid(time::DAY) as i32)
    }

    /// Of a timestamp, of an interval, or of the start of a date.
    pub fn micros(&self) -> Option<i64> {
        match *self {
            Value::Date(days) => Some(i64::from(days) * time::DAY),
            Value::Timestamp(micros) | Value::Interval(micros, _) => Some(micros),
            _ => None,
        }
    }

    /// Of any finite number.
    pub fn exact(&self) -> Option<Exact> {
        match self {
            Value::Decimal(decimal) => Some(decimal.exact()),
            Value::Double(x) => Exact::of_double(*x),
            Value::Float(x) => Exact::of_double((*x).into()),
            _ => Some(Exact::new(self.whole()?, 0)),
        }
    }

    pub fn kind(&self) -> Type {
        match self {
            Value::Null => Type::Null,
            Value::String(_) => Type::String,
            Value::Int(_) => Type::Int,
            Value::Bigint(_) => Type::Bigint,
            Value::Double(_) => Type::Double,
            Value::Boolean(_) => Type::Boolean,
            Value::Date(_) => Type::Date,
            Value::Timestamp(_) => Type::Timestamp,
            Value::Float(_) => Type::Float,
            Value::Unknown(name) => Type::Unknown(name),
            Value::Decimal(decimal) => Type::Decimal(decimal.precision, decimal.scale),
            Value::Interval(_, span) => Type::Interval(*span),
            Value::Array(items) => {
                items.iter().find(|item| !item.is_null()).map_or(Type::Null, Value::kind).array()
            }
        }
    }

    pub fn whole(&self) -> Option<i64> {
        match *self {
            Value::Int(n) => Some(n.into()),
            Value::Bigint(n) => Some(n),
            _ => None,
        }
    }

    /// As 64 bits, for the types that a column holds in that form.
    #[inline]
    pub fn bits(&self) -> Option<i64> {
        match *self {
            Value::Int(n) | Value::Date(n) => Some(n.into()),
            Value::Bigint(n) | Value::Timestamp(n) => Some(n),
            Value::Double(x) => Some(x.to_bits() as i64),
            Value::Boolean(b) => Some(b.into()),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    /// As Spark casts it to a string or shows it. Those differ in how they write a `null`.
    pub fn shown(&self, null: &str) -> String {
        match self {
            Value::Null => null.into(),
            Value::Array(items) => {
                format!("[{}]", words::joined(items.iter().map(|item| item.shown(null)), ", "))
            }
            _ => self.to_string(),
        }
    }

    /// The cell's text, or `None` for null.
    pub fn text(&self) -> Option<String> {
        (!self.is_null()).then(|| self.shown("null"))
    }

    /// For a sentence: text is quoted where its edges would not show, or where it looks like null.
    pub fn spoken(&self) -> String {
        match self {
            Value::String(text) if text.is_empty() || text.trim() != &**text || &**text == "null" => {
                words::quoted(text)
            }
            _ => words::clipped(&self.to_string()),
        }
    }

    /// A number that sorts as the value does. Both zeros are one value, and NaN is one, and last.
    pub fn rank(&self) -> (u8, i64) {
        match *self {
            Value::Null => (0, 0),
            Value::Int(n) | Value::Date(n) => (1, n.into()),
            Value::Bigint(n) | Value::Timestamp(n) | Value::Interval(n, _) => (1, n),
            Value::Boolean(b) => (1, b.into()),
            Value::Double(x) if x.is_nan() => (1, i64::MAX),
            Value::Double(x) => (1, x.abs().to_bits() as i64 * if x < 0.0 { -1 } else { 1 }),
            Value::String(_) => (2, 0),
            Value::Array(_) => (3, 0),
            Value::Decimal(_) => (4, 0),
            Value::Float(x) => Value::Double(x.into()).rank(),
            Value::Unknown(_) => (5, 0),
        }
    }
}

/// Spark's sort order, for values of one type: nulls first, and strings by their UTF-8 bytes. Null
/// equals null here, as it does in a sort. The joins check for it themselves.
impl Ord for Value {
    fn cmp(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::String(a), Value::String(b)) => a.cmp(b),
            (Value::Array(a), Value::Array(b)) => a.cmp(b),
            (Value::Decimal(a), Value::Decimal(b)) => a.compare(b),
            _ => self.rank().cmp(&other.rank()),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Value::String(text) => text.hash(state),
            Value::Array(items) => items.hash(state),
            Value::Decimal(decimal) => decimal.significant_digits().hash(state),
            _ => self.rank().1.hash(state),
        }
    }
}

/// As Spark prints it in a plan.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Value::Null => f.write_str("null"),
            Value::String(ref text) => f.write_str(text),
            Value::Int(n) => write!(f, "{n}"),
            Value::Bigint(n) => write!(f, "{n}"),
            Value::Boolean(b) => write!(f, "{b}"),
            Value::Array(ref items) => write!(f, "[{}]", words::joined(items.iter(), ",")),
            Value::Date(days) => f.write_str(&time::date_text(days)),
            Value::Timestamp(micros) => f.write_str(&time::timestamp_text(micros)),
            Value::Decimal(ref decimal) => decimal.fmt(f),
            Value::Float(x) => Value::Double(x.to_string().parse().unwrap_or(f64::NAN)).fmt(f),
            Value::Unknown(_) => f.write_str("(unknown)"),
            Value::Interval(micros, span) => f.write_str(&span.text(micros)),
            Value::Double(x) if x.is_nan() => f.write_str("NaN"),
            Value::Double(x) if x.is_infinite() => {
                f.write_str(if x > 0.0 { "Infinity" } else { "-Infinity" })
            }
            Value::Double(x) if x == 0.0 || (1e-3..1e7).contains(&x.abs()) => write!(f, "{x:?}"),
            Value::Double(x) => match format!("{x:E}") {
                text if text.contains('.') => f.write_str(&text),
                text => f.write_str(&text.replace('E', ".0E")),
            },
        }
    }
}

/// JSON has no dates, NaN or infinity, and most of its readers round a decimal. So those are written as text.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match *self {
            Value::Null => out.serialize_none(),
            Value::Int(n) => out.serialize_i32(n),
            Value::Bigint(n) => out.serialize_i64(n),
            Value::Double(x) if x.is_finite() => out.serialize_f64(x),
            Value::Boolean(b) => out.serialize_bool(b),
            Value::Float(x) if x.is_finite() => out.serialize_f64(x.into()),
            Value::Unknown(name) => out.collect_map([("unknown", name)]),
            _ => out.collect_str(self),
        }
    }
}
