//! A column's values, each kind in its own compact form.

mod filler;

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

pub use filler::Filler;

use super::{Type, Value};

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub kind: Type,
    pub values: Rc<Values>,
}

#[derive(Debug, PartialEq)]
pub enum Values {
    Ints(Numbers<i32>),
    Dates(Numbers<i32>),
    Bigints(Numbers<i64>),
    Timestamps(Numbers<i64>),
    Doubles(Numbers<f64>),
    /// Each different value is held once, and a row holds its place in that list.
    Coded {
        distinct: Vec<Value>,
        codes: Vec<u32>,
        /// Whether its type [is wide](Type::is_wide), so that even a null takes room in a shuffled row.
        is_wide: bool,
    },
}

#[derive(Debug)]
pub struct Numbers<T> {
    numbers: Vec<T>,
    /// It ends with the last null.
    nulls: Vec<bool>,
    /// The lowest and the highest number, once they have been asked for.
    bounds: OnceCell<(i64, i64)>,
}

impl<T: PartialEq> PartialEq for Numbers<T> {
    fn eq(&self, other: &Self) -> bool {
        self.numbers == other.numbers && self.nulls == other.nulls
    }
}

impl<T: Copy + Into<i64>> Numbers<T> {
    fn bounds(&self) -> (i64, i64) {
        *self.bounds.get_or_init(|| {
            let (mut low, mut high) = (i64::MAX, i64::MIN);
            for &number in &self.numbers {
                (low, high) = (low.min(number.into()), high.max(number.into()));
            }
            (low, high)
        })
    }

    #[inline(never)]
    fn distances(&self, rows: Option<&[u32]>, from: i64, all: &mut [u32]) -> bool {
        let mut has_nulls = !self.nulls.is_empty();
        let distance = |number: T| (number.into() as u32).wrapping_sub(from as u32);
        match rows {
            Some(rows) => {
                for (made, &row) in all.iter_mut().zip(rows) {
                    match self.numbers.get(row as usize) {
                        Some(&number) => *made = distance(number),
                        None => has_nulls = true,
                    }
                }
            }
            None => all.iter_mut().zip(&self.numbers).for_each(|(made, &number)| *made = distance(number)),
        }
        for n in 0..if self.nulls.is_empty() { 0 } else { all.len() } {
            if self.nulls.get(rows.map_or(n, |rows| rows[n] as usize)) == Some(&true) {
                all[n] = 0;
            }
        }
        has_nulls
    }
}

impl<T: Copy + Default> Numbers<T> {
    fn of(numbers: Vec<T>) -> Self {
        Numbers { numbers, nulls: Vec::new(), bounds: OnceCell::new() }
    }

    fn with_room(rows: usize) -> Self {
        Numbers::of(Vec::with_capacity(rows))
    }

    #[inline(always)]
    fn push(&mut self, number: Option<T>) {
        if number.is_none() {
            self.nulls.resize(self.numbers.len(), false);
            self.nulls.push(true);
        }
        self.numbers.push(number.unwrap_or_default());
    }

    #[inline(always)]
    fn is_null(&self, row: usize) -> bool {
        row < self.nulls.len() && self.nulls[row]
    }

    #[inline(always)]
    fn get(&self, row: usize, value: impl Fn(T) -> Value) -> Value {
        if self.is_null(row) { Value::Null } else { value(self.numbers[row]) }
    }

    fn bits(&self, rows: &[u32], bits: impl Fn(T) -> i64) -> (Vec<i64>, Vec<bool>) {
        let (mut all, mut has_nulls) = (vec![0; rows.len()], !self.nulls.is_empty());
        let numbers = &self.numbers[..];
        for (made, &row) in all.iter_mut().zip(rows) {
            match numbers.get(row as usize) {
                Some(&number) => *made = bits(number),
                None => has_nulls = true,
            }
        }
        let is_null = |&row: &u32| row as usize >= self.numbers.len() || self.is_null(row as usize);
        (all, if has_nulls { rows.iter().map(is_null).collect() } else { Vec::new() })
    }

    fn extend(&mut self, bits: &[i64], nulls: &[bool], number: impl Fn(i64) -> T) {
        if let Some(last) = nulls.iter().rposition(|&is_null| is_null) {
            self.nulls.resize(self.numbers.len(), false);
            self.nulls.extend(&nulls[..=last]);
        }
        self.numbers.extend(bits.iter().map(|&bits| number(bits)));
    }
}

impl Values {
    pub fn len(&self) -> usize {
        match self {
            Values::Ints(column) | Values::Dates(column) => column.numbers.len(),
            Values::Bigints(column) | Values::Timestamps(column) => column.numbers.len(),
            Values::Doubles(column) => column.numbers.len(),
            Values::Coded { codes, .. } => codes.len(),
        }
    }

    pub fn get(&self, row: usize) -> Value {
        match self {
            Values::Ints(column) => column.get(row, Value::Int),
            Values::Dates(column) => column.get(row, Value::Date),
            Values::Bigints(column) => column.get(row, Value::Bigint),
            Values::Timestamps(column) => column.get(row, Value::Timestamp),
            Values::Doubles(column) => column.get(row, Value::Double),
            Values::Coded { distinct, codes, .. } => distinct[codes[row] as usize].clone(),
        }
    }

    /// The different values, if the column holds each only once.
    pub fn distinct(&self) -> &[Value] {
        if let Values::Coded { distinct, .. } = self { distinct } else { &[] }
    }

    /// Each row's place among the [`distinct`](Self::distinct) values.
    pub fn codes(&self) -> &[u32] {
        if let Values::Coded { codes, .. } = self { codes } else { &[] }
    }

    /// The [bits](Value::bits) of some rows, and which of them are null. That list is empty if none is. A row beyond
    /// the end is null.
    pub fn bits(&self, rows: &[u32]) -> (Vec<i64>, Vec<bool>) {
        match self {
            Values::Ints(column) | Values::Dates(column) => column.bits(rows, i64::from),
            Values::Bigints(column) | Values::Timestamps(column) => column.bits(rows, |n| n),
            Values::Doubles(column) => column.bits(rows, |x| x.to_bits() as i64),
            Values::Coded { distinct, codes, .. } => {
                let bits = |&row: &u32| distinct[*codes.get(row as usize)? as usize].bits();
                rows.iter().map(bits).map(|bits| (bits.unwrap_or(0), bits.is_none())).unzip()
            }
        }
    }

    /// The same for rows that are next to each other.
    pub fn bits_of_range(&self, rows: Range<u32>) -> (Vec<i64>, Vec<bool>) {
        let places = rows.start as usize..rows.end as usize;
        match self {
            Values::Bigints(Numbers { numbers, nulls, .. })
                if nulls.is_empty() && places.end <= numbers.len() =>
            {
                (numbers[places].to_vec(), Vec::new())
            }
            Values::Ints(Numbers { numbers, nulls, .. })
                if nulls.is_empty() && places.end <= numbers.len() =>
            {
                (numbers[places].iter().map(|&n| n.into()).collect(), Vec::new())
            }
            _ => self.bits(&rows.collect::<Vec<_>>()),
        }
    }

    pub fn lacks_nulls(&self) -> bool {
        match self {
            Values::Ints(column) | Values::Dates(column) => column.nulls.is_empty(),
            Values::Bigints(column) | Values::Timestamps(column) => column.nulls.is_empty(),
            Values::Doubles(column) => column.nulls.is_empty(),
            Values::Coded { .. } => false,
        }
    }

    /// If it holds integers, dates or times: none of their bits is below the first of these, or above the second.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        match self {
            Values::Ints(column) | Values::Dates(column) => Some(column.bounds()),
            Values::Bigints(column) | Values::Timestamps(column) => Some(column.bounds()),
            Values::Doubles(_) | Values::Coded { .. } => None,
        }
    }

    /// For a column with [`bounds`](Self::bounds): writes to `all` how far each of `rows` is above `from`. Without
    /// `rows`, it takes the rows in order. `all` must be zero, which a null leaves it. Says whether there may be a null.
    pub fn distances(&self, rows: Option<&[u32]>, from: i64, all: &mut [u32]) -> bool {
        match self {
            Values::Ints(column) | Values::Dates(column) => column.distances(rows, from, all),
            Values::Bigints(column) | Values::Timestamps(column) => column.distances(rows, from, all),
            Values::Doubles(_) | Values::Coded { .. } => true,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value> {
        (0..self.len()).map(|row| self.get(row))
    }

    pub fn of(kind: Type, values: impl IntoIterator<Item = Value>) -> Rc<Values> {
        let values = values.into_iter();
        let mut filler = Filler::new(kind, values.size_hint().0);
        values.for_each(|value| filler.push(value));
        filler.finish()
    }

    pub fn of_bigints(numbers: Vec<i64>) -> Rc<Values> {
        Values::Bigints(Numbers::of(numbers)).into()
    }
}
