//! The operators that have no input: tables, `range`, and rows that are written in the query.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::counts;
use super::rows::{ColumnVector, Rows, evenly};
use super::weights::Counts;
use crate::logical::{Operator, Source};
use crate::message::{Outcome, Problem, limits};
use crate::physical::{self, Tree};
use crate::table::{Type, Values};

/// A table or a `range`. Its rows are numbered from 0, task after task, so any of them can be read without the others.
pub struct Leaf<'a> {
    pub tree: &'a Tree,
    pub tasks: Vec<Range<u64>>,
}

impl<'a> Leaf<'a> {
    pub fn of(tree: &'a Tree, cores: usize) -> Option<Leaf<'a>> {
        let ends: Vec<u64> = match (&tree.op, tree.as_scan()) {
            (physical::Operator::Plain(range @ Operator::Range { slices, .. }), _) => {
                let rows = u128::from(range.clone().over([]).most_rows()?);
                let tasks = if rows == 0 { 0 } else { slices.unwrap_or(cores) as u128 };
                (1..=tasks).map(|task| (task * rows / tasks) as u64).collect()
            }
            (_, Some((source, _))) if source.table.counts.is_some() => {
                let (all, slices) = (source.table.row_count(), source.slices as u64);
                (1..=slices).map(|slice| all / slices * slice + slice.min(all % slices)).collect()
            }
            (_, scan) => scan?.0.ends().into_iter().map(u64::from).collect(),
        };
        let tasks = ends.iter().scan(0, |start, &end| Some(std::mem::replace(start, end)..end)).collect();
        Some(Leaf { tree, tasks })
    }

    /// Those of a plan. One that is read twice is listed once.
    pub fn all(plan: &'a Tree, cores: usize) -> Vec<Leaf<'a>> {
        let mut leaves: Vec<Leaf> = Vec::new();
        plan.visit(&mut |node| {
            if node.inputs.is_empty()
                && leaves.iter().all(|leaf| leaf.tree.semantic_hash != node.semantic_hash)
            {
                leaves.extend(Leaf::of(node, cores));
            }
            true
        });
        leaves
    }

    pub fn len(&self) -> u64 {
        self.tasks.last().map_or(0, |last| last.end)
    }

    pub fn task_of(&self, number: u64) -> usize {
        self.tasks.partition_point(|task| task.end <= number)
    }

    pub fn whole(&self) -> Outcome<Rows> {
        match self.tree.as_scan() {
            Some((source, _)) if source.table.counts.is_none() => Ok(Rows::of(source)),
            _ if self.len() > limits::TABLE_ROWS as u64 => Err(Problem::too_large(format!(
                "Joinscope can build at most {} rows of one table.",
                crate::message::words::number(limits::TABLE_ROWS)
            ))),
            _ => Ok(self.rows((0..self.len()).collect())),
        }
    }

    /// The rows with these numbers, which are in order, each in its own task.
    pub fn rows(&self, numbers: Vec<u64>) -> Rows {
        let ends = self.tasks.iter().map(|task| numbers.partition_point(|&n| n < task.end) as u32).collect();
        let Some((source, _)) = self.tree.as_scan() else {
            let (start, step) = self.tree.as_range().unwrap_or_default();
            let ids = numbers.into_iter().map(|n| start.wrapping_add((n as i64).wrapping_mul(step)));
            return Rows::new(vec![ColumnVector::of(Values::of_bigints(ids.collect()))], ends);
        };
        if source.table.counts.is_none() {
            return Rows::of(source).pick(&Rc::new(numbers.into_iter().map(|n| n as u32).collect()), ends);
        }
        let dealt = |n: u64| {
            let task = self.task_of(n);
            task as u64 + (n - self.tasks[task].start) * self.tasks.len() as u64
        };
        Rows::new(counts::written_out(source, numbers.into_iter().map(dealt).collect()), ends)
    }
}

/// The rows of `VALUES`, or the one row that a `SELECT` without `FROM` reads.
pub fn written(tree: &Tree, cores: usize) -> Rows {
    let physical::Operator::Plain(Operator::Local(columns, rows)) = &tree.op else {
        return Rows::new(Vec::new(), vec![1]);
    };
    let column =
        |n: usize| ColumnVector::of(Values::of(columns[n].kind, rows.iter().map(|row| row[n].clone())));
    Rows::new((0..columns.len()).map(column).collect(), evenly(rows.len(), cores.min(rows.len())))
}

impl Rows {
    /// If these rows are those of a table of counts, the table's own entries. Otherwise the same rows.
    pub fn entries(&self) -> Rows {
        self.source().map_or_else(|| self.clone(), Rows::of)
    }

    pub fn emptied(&self) -> Rows {
        self.pick(&Rc::default(), Vec::new())
    }
    /// What a table stores, cut into runs of neighbours. A table of counts has a row for each entry, and no row numbers.
    pub fn of(source: &Rc<Source>) -> Rows {
        let view = |(n, column): (usize, &crate::table::Column)| ColumnVector {
            home: Some((source.clone(), n)),
            ..ColumnVector::of(column.values.clone())
        };
        let mut rows = Rows::new(source.table.columns.iter().enumerate().map(view).collect(), source.ends());
        if let Some(counts) = &source.table.counts {
            (rows.vectors[0], rows.counts) =
                (ColumnVector::nulls(counts.len(), Type::Null), Some(Counts::of(counts.clone())));
        }
        rows
    }
}

/// The numbers of the rows to read, for each table's semantic hash.
pub type Chosen = FxHashMap<u64, Vec<u64>>;
