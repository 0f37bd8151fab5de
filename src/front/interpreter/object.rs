//! What a name can stand for.

use std::cell::OnceCell;
use std::rc::Rc;

use super::opaque::Opaque;
use super::spark::Writer;
use super::syntax::{Function, Name, Origin};
use crate::dataframe::{Column, DataFrame, Settings};
use crate::logical::analyzer::{Fault, Resolved, Window};
use crate::table::{Type, Value};

/// Lists and their like hold their items in the interpreter's heap, so they may hold each other in any way.
#[derive(Clone)]
pub enum Object {
    /// `None`, a boolean, a number or a time. Python's `int` and Scala's `Int` are held as a bigint.
    Plain(Value),
    Long(i64),
    Text(Rc<str>, Origin),
    Many(Many, usize),
    /// With the scope that it was made in, and the list of its defaults.
    Function(Rc<Function>, usize, usize),
    /// A module, or something in one, by its whole path.
    Known(Rc<str>),
    /// One that has been named, but not yet called.
    Method(Rc<Object>, Name),
    Column(Column),
    Frame(Rc<DataFrame>),
    /// With the place of its `groupBy`.
    Grouped(Rc<DataFrame>, Rc<[Column]>, usize),
    Type(Type),
    /// A `StructField`, and whether it may be null.
    Field(Name, Type, bool),
    Window(Rc<Window>),
    Udf(&'static str),
    Writer(Rc<Writer>),
    /// `df.rdd`, until its rows are needed.
    RowsOf(Rc<DataFrame>),
    /// A partition whose rows are too many to list.
    Counted(u64),
    /// What `count()` gave. Its query runs only if the number is used.
    Count(Rc<(Rc<DataFrame>, Settings, OnceCell<u64>)>),
    Opaque(Rc<Opaque>),
    /// In a scope: the name belongs to an outer one.
    Outer,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Many {
    List,
    Tuple,
    /// A generator, or what `zip` and its like return. It can be read only once.
    Iterator,
    /// These two hold keys and values in turn.
    Dict,
    Row,
    Set,
    Range,
    /// Its items are its partitions.
    Rdd,
    /// What a function has made of each row of a Dataset. It can only be collected.
    Mapped,
}

pub const NONE: Object = Object::Plain(Value::Null);

pub fn int(n: i64) -> Object {
    Object::Plain(Value::Bigint(n))
}

pub fn float(x: f64) -> Object {
    Object::Plain(Value::Double(x))
}

pub fn truth(is: bool) -> Object {
    Object::Plain(Value::Boolean(is))
}

pub fn text(text: &str) -> Object {
    Object::Text(text.into(), None)
}

pub fn error(at: usize, cause: String) -> Fault {
    Fault::new("", at, cause)
}

impl Object {
    pub fn is_none(&self) -> bool {
        matches!(self, Object::Plain(Value::Null))
    }

    pub fn value(&self) -> Option<Value> {
        match self {
            Object::Plain(value) => Some(value.clone()),
            Object::Text(text, _) => Some(Value::String(text.clone())),
            Object::Long(n) => Some(Value::Bigint(*n)),
            _ => None,
        }
    }

    pub fn whole(&self) -> Option<i64> {
        match self {
            Object::Plain(Value::Boolean(is)) => Some((*is).into()),
            _ => self.value()?.whole(),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Object::Plain(Value::Double(x)) => Some(*x),
            Object::Plain(Value::Float(x)) => Some((*x).into()),
            Object::Plain(Value::Decimal(x)) => Some(x.exact().to_double()),
            _ => self.whole().map(|n| n as f64),
        }
    }

    /// Whether it has items in order, and no keys.
    pub fn is_sequence(&self) -> bool {
        matches!(self, Object::Many(Many::List | Many::Tuple | Many::Iterator | Many::Set | Many::Range, _))
    }

    /// For a sentence.
    pub fn kind(&self) -> &'static str {
        match self {
            Object::Plain(Value::Null) => "None",
            Object::Plain(Value::Boolean(_)) => "a bool",
            Object::Plain(Value::Double(_)) => "a float",
            Object::Plain(Value::Date(_)) => "a date",
            Object::Plain(Value::Timestamp(_)) => "a datetime",
            Object::Plain(Value::Decimal(_)) => "a Decimal",
            Object::Plain(Value::Interval(..)) => "a timedelta",
            Object::Plain(_) | Object::Long(_) | Object::Count(_) => "an int",
            Object::Text(..) => "a string",
            Object::Many(many, _) => [
                "a list",
                "a tuple",
                "a generator",
                "a dict",
                "a Row",
                "a set",
                "a range",
                "an RDD",
                "a mapped Dataset",
            ][*many as usize],
            Object::Function(..) | Object::Known(_) | Object::Method(..) | Object::Udf(_) => {
                "a function or a module"
            }
            Object::Column(_) => "a Column",
            Object::Frame(_) => "a DataFrame",
            Object::Grouped(..) => "a `groupBy` without an `agg`",
            Object::Type(_) | Object::Field(..) => "a type",
            Object::Window(_) => "a window",
            Object::Writer(_) => "a writer",
            Object::RowsOf(_) => "an RDD",
            Object::Counted(_) | Object::Opaque(_) | Object::Outer => "an unknown value",
        }
    }

    /// For something that stands where `wanted` should.
    pub fn instead_of(&self, wanted: &str, at: usize) -> Fault {
        match self {
            Object::Opaque(opaque) => opaque.fault(at),
            Object::Counted(_) => {
                Fault::refusal(at, "reading the rows of so large an RDD", "You can count them with `len`.")
            }
            _ => error(at, format!("{wanted} is needed here, but this is {}", self.kind())),
        }
    }

    pub fn as_text(&self, at: usize) -> Resolved<Rc<str>> {
        if let Object::Text(text, _) = self { Ok(text.clone()) } else { Err(self.instead_of("a string", at)) }
    }

    pub fn as_whole(&self, at: usize) -> Resolved<i64> {
        self.whole().ok_or_else(|| self.instead_of("an int", at))
    }

    pub fn as_number(&self, at: usize) -> Resolved<f64> {
        self.number().ok_or_else(|| self.instead_of("a number", at))
    }

    /// `otherwise` if it was left out.
    pub fn whole_or(&self, otherwise: i64, at: usize) -> Resolved<i64> {
        if self.is_none() { Ok(otherwise) } else { self.as_whole(at) }
    }

    pub fn as_frame(&self, at: usize) -> Resolved<Rc<DataFrame>> {
        match self {
            Object::Frame(frame) => Ok(frame.clone()),
            Object::Opaque(opaque) => Err(opaque.as_table(at)),
            _ => Err(self.instead_of("a DataFrame", at)),
        }
    }
}

impl From<DataFrame> for Object {
    fn from(frame: DataFrame) -> Object {
        Object::Frame(frame.into())
    }
}
