//! The different rows of each task, in the order in which they first came, and how many times each came.

use super::Budget;
use super::grid::Grid;
use super::loops::Run;
use super::needs::{Need, Needs};
use super::ranks::Ranks;
use super::rows::{ColumnVector, Rows};
use super::vectorized::fits;
use super::weights::Counts;
use crate::expr::Attr;
use crate::message::{Outcome, Problem, words};
use crate::spark::size;
use crate::table::{Filler, Type, Value, Values};

/// The memory for one value of a different row, here and in the operators that follow.
const BYTES_PER_VALUE: u64 = 40;

pub struct Tally<'a> {
    columns: &'a [Attr],
    kept: Vec<Kept>,
    most: usize,
    /// For each different row of the current task: the bits of its values, and then one bit for each null.
    words: Vec<i64>,
    /// A hash table of the first `hashed` of those rows, each as one more than its number.
    slots: Vec<u32>,
    hashed: usize,
    grid: Grid,
    weights: Vec<u64>,
    ends: Vec<u32>,
}

/// A column that is needed.
struct Kept {
    place: usize,
    need: Need,
    values: Filler,
    /// Gives each string a number, which stands in for its bits.
    strings: Filler,
}

impl Kept {
    fn value(&self, vector: &ColumnVector, row: usize) -> Value {
        match vector.get(row) {
            text @ Value::String(_) if self.need == Need::Size => {
                Value::String(" ".repeat(size::variable_bytes(&text) as usize).into())
            }
            value => value,
        }
    }
}

impl<'a> Tally<'a> {
    /// It fails if it would hold more than `most` rows.
    pub fn new(columns: &'a [Attr], needs: &Needs, most: usize) -> Tally<'a> {
        let kept = |(place, attr): (usize, &Attr)| {
            let [values, strings] = [(); 2].map(|()| Filler::new(attr.kind, 0));
            Some(Kept { place, need: needs.kept(attr), values, strings })
                .filter(|kept| kept.need != Need::Nothing)
        };
        let kept = columns.iter().enumerate().filter_map(kept).collect();
        Tally {
            columns,
            kept,
            most,
            words: Vec::new(),
            slots: Vec::new(),
            hashed: 0,
            grid: Grid::default(),
            weights: Vec::new(),
            ends: Vec::new(),
        }
    }

    #[inline(never)]
    pub fn add(&mut self, rows: &Rows, budget: &Budget) -> Outcome<()> {
        let names = words::list(self.kept.iter().map(|kept| words::code(&self.columns[kept.place].name)));
        let what = || format!("the different values of {names}");
        let (columns, known) = (self.kept.len(), self.weights.len());
        let width = columns + columns.div_ceil(64);
        let mut runs = Vec::new();
        for kept in &mut self.kept {
            let (vector, before) = (&rows.vectors[kept.place], kept.strings.bytes());
            let run = if fits(self.columns[kept.place].kind) {
                Run::part(vector, 0..rows.len())
            } else {
                let alike = Ranks::of(&[(std::slice::from_ref(vector), rows.len())], None);
                let codes = alike.once_for_each(&mut |row| {
                    let value = kept.value(vector, row);
                    kept.strings.code(value)
                });
                Run { bits: codes.into_iter().map(i64::from).collect(), nulls: Vec::new() }
            };
            budget.hold(kept.strings.bytes() - before, &what)?;
            runs.push(run);
        }
        let (start, key) = (self.ends.last().map_or(0, |&end| end as usize), &mut vec![0; width][..]);
        let cells = &self.grid.cells(&runs, rows.len(), &mut self.weights)[..];
        let (weights, mut row) = (rows.counts.as_ref().map_or(&[][..], |counts| &counts.weights), 0);
        loop {
            if !cells.is_empty() {
                row += self.grid.count(&cells[row..], weights.get(row..).unwrap_or_default());
            }
            if row == rows.len() {
                break;
            }
            key[columns..].fill(0);
            for (n, run) in runs.iter().enumerate() {
                key[n] = run.get(row).unwrap_or(0);
                key[columns + n / 64] |= i64::from(run.is_null(row)) << (n % 64);
            }
            // If every row so far has an open cell, then this one is new.
            let so_far = self.weights.len() - start;
            let number = if self.grid.open_cells() == so_far { so_far } else { self.find(key, so_far) };
            if number == so_far {
                self.words.extend_from_slice(key);
                self.weights.push(0);
                for kept in &mut self.kept {
                    let value = kept.value(&rows.vectors[kept.place], row);
                    budget.push(&mut kept.values, value, &what)?;
                }
            }
            if let Some(&cell) = cells.get(row) {
                self.grid.open(cell, start + number);
            }
            let weight = &mut self.weights.as_mut_slice()[start + number];
            *weight = weight.saturating_add(rows.weight(row as u32));
            row += 1;
        }
        if self.weights.len() > self.most {
            return Err(Problem::too_large(format!(
                "There are more than {} different values of {names}.",
                words::number(self.most)
            )));
        }
        budget.hold(BYTES_PER_VALUE * ((self.weights.len() - known) * width) as u64, &what)
    }

    /// Where the row is, or else where it belongs.
    #[inline(always)]
    fn slot(&self, key: &[i64]) -> usize {
        let mut hash = 0u64;
        for &word in key {
            hash = (hash.rotate_left(29) ^ word as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        let mut slot = (hash >> (64 - self.slots.len().trailing_zeros())) as usize;
        while self.slots[slot] != 0 {
            let (known, mut differs) = (&self.words[(self.slots[slot] as usize - 1) * key.len()..], 0);
            for n in 0..key.len() {
                differs |= known[n] ^ key[n];
            }
            if differs == 0 {
                break;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    /// The row's number among the task's `rows`, or else the next number. It first brings the hash table up to date.
    fn find(&mut self, key: &[i64], rows: usize) -> usize {
        if 3 * rows >= self.slots.len() {
            (self.slots, self.hashed) = (vec![0; (3 * rows + 8).next_power_of_two()], 0);
        }
        for number in std::mem::replace(&mut self.hashed, rows)..rows {
            let slot = self.slot(&self.words[number * key.len()..][..key.len()]);
            self.slots[slot] = number as u32 + 1;
        }
        (self.slots[self.slot(key)] as usize).checked_sub(1).unwrap_or(rows)
    }

    pub fn end_task(&mut self) {
        self.grid.close(&mut self.weights);
        (self.words, self.slots) = (Vec::new(), Vec::new());
        self.ends.push(self.weights.len() as u32);
    }

    pub fn finish(self) -> Rows {
        let nulls = ColumnVector::nulls(self.weights.len(), Type::Null);
        let unneeded =
            |attr: &Attr| ColumnVector { values: Values::of(attr.kind, [Value::Null]), ..nulls.clone() };
        let mut vectors: Vec<ColumnVector> = self.columns.iter().map(unneeded).collect();
        for kept in self.kept {
            vectors[kept.place] = ColumnVector::of(kept.values.finish());
        }
        // If no two rows were equal, these are the real rows in their real order.
        let is_weighted = self.weights.iter().any(|&weight| weight > 1);
        Rows { counts: is_weighted.then(|| Counts::of(self.weights)), ..Rows::new(vectors, self.ends) }
    }
}
