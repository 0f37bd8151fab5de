//! Makes a column from values, or from the text of its cells.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Numbers, Values};
use crate::table::word::{DIGITS, VISIBLE, Word};
use crate::table::{Cells, Type, Value};

impl Values {
    /// A cell that does not fit is null, and `misfit` is told its row and its text.
    pub fn parse(kind: Type, cells: &Cells, misfit: &mut dyn FnMut(usize, &str)) -> Rc<Values> {
        let (mut filler, mut cells) = (Filler::new(kind, cells.len()), cells.iter());
        // The codes of some short strings, by their hashes. `new` is the next cell, if it was not among them.
        let (mut known, mut new) = ([(Word::default(), 0); 256], None);
        // A build for size would call `push` for each cell, so the cells are gathered here first.
        let room = &mut [0; 512];
        loop {
            match &mut filler.values {
                Values::Ints(column) => {
                    let numbers = cells.take_words(DIGITS, room, |word| Some(word.number()));
                    column.numbers.extend_from_slice(bytemuck::cast_slice(numbers));
                }
                Values::Coded { codes, .. } if kind == Type::String => {
                    if let Some((word, &code)) = new.take().zip(codes.last()) {
                        known[usize::from(Word::hash(word))] = (word, code);
                    }
                    codes.extend_from_slice(cells.take_words(VISIBLE, room, |word| {
                        let (other, code) = known[usize::from(word.hash())];
                        if other == word {
                            return Some(code);
                        }
                        new = Some(word);
                        None
                    }));
                }
                _ => {}
            }
            match cells.next() {
                None => return filler.finish(),
                Some(None) => filler.push(Value::Null),
                Some(Some(text)) if kind == Type::String => filler.push_text(&text),
                Some(Some(text)) => filler.push(kind.parse(&text).unwrap_or_else(|| {
                    misfit(filler.values.len(), &text);
                    Value::Null
                })),
            }
        }
    }
}

/// What a different value costs in a column, besides its own bytes.
const ENTRY_BYTES: u64 = 64;

fn weight(value: &Value) -> u64 {
    match value {
        Value::String(text) => text.len() as u64,
        Value::Array(items) => items.iter().map(|item| size_of::<Value>() as u64 + weight(item)).sum(),
        _ => 0,
    }
}

/// Makes a column, value by value.
pub struct Filler {
    values: Values,
    texts: FxHashMap<Rc<str>, u32>,
    others: FxHashMap<Value, u32>,
    bytes: u64,
}

impl Filler {
    pub fn new(kind: Type, rows: usize) -> Filler {
        let values = match kind {
            Type::Int => Values::Ints(Numbers::with_room(rows)),
            Type::Date => Values::Dates(Numbers::with_room(rows)),
            Type::Bigint => Values::Bigints(Numbers::with_room(rows)),
            Type::Timestamp => Values::Timestamps(Numbers::with_room(rows)),
            Type::Double => Values::Doubles(Numbers::with_room(rows)),
            _ => Values::Coded {
                distinct: Vec::new(),
                codes: Vec::with_capacity(rows),
                is_wide: kind.is_wide(),
            },
        };
        Filler { values, texts: FxHashMap::default(), others: FxHashMap::default(), bytes: 0 }
    }

    /// Without the strings and arrays themselves.
    pub fn bytes_per_row(kind: Type) -> u64 {
        if matches!(kind, Type::Bigint | Type::Double | Type::Timestamp) { 9 } else { 5 }
    }

    /// A value of another type than the column's is taken for null.
    #[inline]
    pub fn push(&mut self, value: Value) {
        match (&mut self.values, value) {
            (Values::Ints(column) | Values::Dates(column), Value::Int(n) | Value::Date(n)) => {
                column.push(Some(n))
            }
            (Values::Ints(column) | Values::Dates(column), _) => column.push(None),
            (
                Values::Bigints(column) | Values::Timestamps(column),
                Value::Bigint(n) | Value::Timestamp(n),
            ) => column.push(Some(n)),
            (Values::Bigints(column) | Values::Timestamps(column), _) => column.push(None),
            (Values::Doubles(column), Value::Double(x)) => column.push(Some(x)),
            (Values::Doubles(column), _) => column.push(None),
            (Values::Coded { .. }, Value::String(text)) => self.push_text(&text),
            (Values::Coded { distinct, codes, .. }, value) => {
                codes.push(*self.others.entry(value).or_insert_with_key(|value| {
                    self.bytes += ENTRY_BYTES + weight(value);
                    distinct.push(value.clone());
                    distinct.len() as u32 - 1
                }))
            }
        }
    }

    /// Adds many values of a type that has [bits](Value::bits). `nulls` may be empty.
    pub fn extend(&mut self, bits: &[i64], nulls: &[bool]) {
        match &mut self.values {
            Values::Ints(column) | Values::Dates(column) => column.extend(bits, nulls, |n| n as i32),
            Values::Bigints(column) | Values::Timestamps(column) => column.extend(bits, nulls, |n| n),
            Values::Doubles(column) => column.extend(bits, nulls, |n| f64::from_bits(n as u64)),
            Values::Coded { .. } => {
                for (n, &bits) in bits.iter().enumerate() {
                    self.push(if nulls.get(n) == Some(&true) {
                        Value::Null
                    } else {
                        Value::Boolean(bits != 0)
                    });
                }
            }
        }
    }

    /// Text that the column has already costs no allocation.
    fn push_text(&mut self, text: &str) {
        let Values::Coded { distinct, codes, .. } = &mut self.values else { return self.push(Value::Null) };
        codes.push(self.texts.get(text).copied().unwrap_or_else(|| {
            let (text, code) = (Rc::<str>::from(text), distinct.len() as u32);
            distinct.push(Value::String(text.clone()));
            self.bytes += ENTRY_BYTES + text.len() as u64;
            self.texts.insert(text, code);
            code
        }));
    }

    /// The place that a string or an array has among the different values. It adds no row.
    pub fn code(&mut self, value: Value) -> u32 {
        self.push(value);
        if let Values::Coded { codes, .. } = &mut self.values { codes.pop().unwrap_or(0) } else { 0 }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn finish(self) -> Rc<Values> {
        Rc::new(self.values)
    }
}
