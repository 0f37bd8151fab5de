//! The rows of all of an operator's tasks, as places in columns that are shared and never copied.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::weights::{Counts, Pooling};
use crate::expr::Draws;
use crate::logical::Source;
use crate::spark::size;
use crate::table::{Type, Value, Values};

/// In place of a row, where an outer join has nulls.
pub const NO_ROW: u32 = u32::MAX;

pub type Picks = Rc<Vec<u32>>;

#[derive(Clone, Debug)]
pub struct ColumnVector {
    pub values: Rc<Values>,
    /// For each row its place in `values`, unless that is its own.
    pub picks: Option<Picks>,
    /// The table and the column that `values` are, for an error to point at.
    pub home: Option<(Rc<Source>, usize)>,
}

impl ColumnVector {
    pub fn of(values: Rc<Values>) -> ColumnVector {
        ColumnVector { values, picks: None, home: None }
    }

    pub fn nulls(rows: usize, kind: Type) -> ColumnVector {
        ColumnVector::constant(rows, kind, Value::Null)
    }

    pub fn constant(rows: usize, kind: Type, value: Value) -> ColumnVector {
        let picks = Some(vec![if value.is_null() { NO_ROW } else { 0 }; rows].into());
        ColumnVector { picks, ..ColumnVector::of(Values::of(kind, [value])) }
    }

    pub fn place(&self, row: usize) -> u32 {
        self.picks.as_ref().map_or(row as u32, |picks| picks[row])
    }

    pub fn get(&self, row: usize) -> Value {
        match self.place(row) {
            NO_ROW => Value::Null,
            place => self.values.get(place as usize),
        }
    }
}

#[derive(Clone)]
pub struct Rows {
    pub(super) vectors: Vec<ColumnVector>,
    /// Where each task's rows end.
    pub(super) ends: Picks,
    /// If each of these rows stands for many.
    pub(super) counts: Option<Rc<Counts>>,
    /// If these rows are one batch of a task: the generators, which go on from the batch before.
    pub(super) draws: Option<Rc<Draws>>,
}

/// Where each of `tasks` ends, if `rows` are cut into runs of neighbours.
pub fn evenly(rows: usize, tasks: usize) -> Vec<u32> {
    (1..=tasks as u64).map(|task| (task * rows as u64 / tasks as u64) as u32).collect()
}

/// The `numbers` at these `places`. A place beyond the end gives [`NO_ROW`].
#[inline(never)]
pub fn gathered(numbers: &[u32], places: &[u32]) -> Vec<u32> {
    places.iter().map(|&place| *numbers.get(place as usize).unwrap_or(&NO_ROW)).collect()
}

#[inline(never)]
fn is_each_place(places: &[u32]) -> bool {
    let mut n = 0;
    while n < places.len() && places[n] == n as u32 {
        n += 1;
    }
    n == places.len()
}

impl Rows {
    pub(super) fn new(vectors: Vec<ColumnVector>, ends: Vec<u32>) -> Rows {
        Rows { vectors, ends: ends.into(), counts: None, draws: None }
    }

    pub fn len(&self) -> usize {
        self.ends.last().map_or(0, |&end| end as usize)
    }

    pub fn width(&self) -> usize {
        self.vectors.len()
    }

    pub fn tasks(&self) -> usize {
        self.ends.len()
    }

    /// Its tasks, or the input partitions that are pooled in its one task.
    pub(super) fn map_tasks(&self) -> usize {
        let is_pooled = self.counts.as_ref().is_some_and(|counts| counts.pooling != Pooling::None);
        self.source().filter(|_| is_pooled).map_or(self.tasks(), |source| source.slices)
    }

    pub fn task(&self, task: usize) -> Range<u32> {
        task.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[task]
    }

    pub fn each_task(&self) -> impl Iterator<Item = Range<u32>> {
        (0..self.tasks()).map(|task| self.task(task))
    }

    pub fn task_of(&self, row: u32) -> usize {
        self.ends.partition_point(|&end| end <= row)
    }

    pub fn value(&self, row: u32, column: usize) -> Value {
        self.vectors[column].get(row as usize)
    }

    pub fn values(&self, row: u32) -> Vec<Value> {
        self.vectors.iter().map(|view| view.get(row as usize)).collect()
    }

    /// For a scan: the row's place in its table.
    pub fn stored_at(&self, row: u32) -> u32 {
        match &self.counts {
            Some(counts) => counts.entries[row as usize],
            None => row,
        }
    }

    /// The table of counts that these rows are of.
    pub fn source(&self) -> Option<&Rc<Source>> {
        self.counts.as_ref()?.source.as_ref()
    }

    /// If its salt is deferred.
    pub fn salt(&self, row: u32) -> Option<u16> {
        self.counts.as_ref()?.salts.get(row as usize).copied()
    }

    pub fn has_weights(&self) -> bool {
        self.counts.is_some()
    }

    /// How many rows this one stands for.
    #[inline(always)]
    pub fn weight(&self, row: u32) -> u64 {
        if let Some(counts) = &self.counts { counts.weights[row as usize] } else { 1 }
    }

    pub fn count(&self, rows: Range<u32>) -> u64 {
        match self.counts {
            Some(_) => rows.fold(0, |sum, row| sum.saturating_add(self.weight(row))),
            None => rows.len() as u64,
        }
    }

    pub fn total(&self) -> u64 {
        self.count(0..self.len() as u32)
    }

    pub fn per_task(&self) -> Vec<u64> {
        self.each_task().map(|task| self.count(task)).collect()
    }

    pub fn total_bytes(&self) -> u64 {
        self.bytes(0..self.len() as u32, 0)
    }

    /// As `UnsafeRow`s, each with `prefix` more bytes.
    pub fn bytes(&self, rows: Range<u32>, prefix: u64) -> u64 {
        let mut bytes =
            (prefix + size::fixed_bytes(self.vectors.len())).saturating_mul(self.count(rows.clone()));
        for view in &self.vectors {
            if let Some((source, 0)) = &view.home
                && let Some(model) = &source.model
            {
                bytes = bytes.saturating_add(model.other_bytes.saturating_mul(self.count(rows.clone())));
            }
            let Values::Coded { distinct, codes, is_wide } = &*view.values else { continue };
            if *is_wide {
                bytes = bytes.saturating_add(size::WIDE_DECIMAL.saturating_mul(self.count(rows.clone())));
                continue;
            }
            let of = |row: u32| {
                codes
                    .get(view.place(row as usize) as usize)
                    .map_or(0, |&code| size::variable_bytes(&distinct[code as usize]))
            };
            bytes = bytes.saturating_add(rows.clone().map(|row| of(row) * self.weight(row)).sum());
        }
        bytes
    }

    /// Columns that were picked together stay so, and cost one list of places between them.
    pub(super) fn pick(&self, picks: &Picks, ends: Vec<u32>) -> Rows {
        let mut composed: Vec<(*const Vec<u32>, Picks)> = Vec::new();
        // As when each row of a join has one match.
        let keeps_all = picks.len() == self.len() && is_each_place(picks);
        let mut view = |view: &ColumnVector| {
            if keeps_all {
                return view.clone();
            }
            let Some(earlier) = &view.picks else {
                return ColumnVector { picks: Some(picks.clone()), ..view.clone() };
            };
            let known = composed
                .iter()
                .position(|(known, _)| *known == Rc::as_ptr(earlier))
                .unwrap_or(composed.len());
            if known == composed.len() {
                composed.push((Rc::as_ptr(earlier), Rc::new(gathered(earlier, picks))));
            }
            ColumnVector { picks: Some(composed[known].1.clone()), ..view.clone() }
        };
        Rows {
            vectors: self.vectors.iter().map(&mut view).collect(),
            ends: ends.into(),
            counts: self.counts.as_ref().map(|counts| counts.pick(picks).into()),
            draws: None,
        }
    }

    /// The memory that its lists of places take. The values themselves belong to an earlier operator.
    pub(super) fn bytes_of_picks(&self) -> u64 {
        let lists: FxHashSet<_> =
            self.vectors.iter().flat_map(|vector| &vector.picks).map(Rc::as_ptr).collect();
        (lists.len().max(1) * size_of::<u32>()) as u64 * self.len() as u64
    }
}
