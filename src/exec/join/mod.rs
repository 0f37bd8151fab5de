//! The joins. [`merge`], [`hash`] and [`nested_loop`] find the pairs, and [`mod@matches`] makes of them what the join
//! type says. [`count`] gives only the size of the result.
//!
//! Each tells a watcher what it does, [`Act`] by act, and the walkthrough is a recording of that.

pub mod count;
mod hash;
mod hash_table;
mod joiner;
pub(super) mod lookup;
mod matches;
mod merge;
mod nested_loop;
mod summed;

use std::ops::Range;

use joiner::check_result;
pub use joiner::{Act, Joiner, Watcher, tasks, tasks_read};
use matches::Matches;

use super::rows::{ColumnVector, Picks, Rows, evenly};
use super::vectorized::row_by_row_cost;
use super::weights::Counts;
use super::{Budget, Lineage, NO_ROW, Output};
use crate::logical::{JoinType, Side, Sides};
use crate::message::{Outcome, limits};
use crate::physical::{Joining, Strategy, Tree};
use crate::table::Type;

/// With `only_counts`, nothing reads the result's columns.
pub(super) fn join(
    tree: &Tree,
    inputs: Sides<&Rows>,
    cores: usize,
    only_counts: bool,
    budget: &Budget,
) -> Outcome<Output> {
    let is_by_keys =
        |plan: &Joining| plan.rest.is_empty() && !plan.null_aware && plan.side_left_over().is_none();
    if only_counts && tree.as_join().is_some_and(is_by_keys) {
        return counted(tree, inputs, budget);
    }
    let plain = inputs.map(|rows| Rows { counts: None, ..Rows::clone(rows) });
    let mut output = built(tree, Sides { left: &plain.left, right: &plain.right }, cores, budget)?;
    if let (Lineage::Paired(pairs), true) =
        (&output.lineage, inputs.left.counts.is_some() || inputs.right.counts.is_some())
    {
        let weight = |side: Side, n: usize| {
            Some(pairs[side][n]).filter(|&row| row != NO_ROW).map_or(1, |row| inputs[side].weight(row))
        };
        let weights =
            (0..output.rows.len()).map(|n| weight(Side::Left, n).saturating_mul(weight(Side::Right, n)));
        // The rows of a semi or an anti join are still those of their table.
        let same = inputs
            .left
            .counts
            .as_ref()
            .filter(|_| tree.as_join().is_some_and(|plan| plan.join.kind.only_tests()));
        output.rows.counts = Some(
            same.map_or_else(|| Counts::of(weights.collect()), |counts| counts.pick(&pairs.left).into()),
        );
    }
    Ok(output)
}

impl Joiner<'_> {
    /// Adds the task's result rows to `pairs`.
    pub fn run(&mut self, task: usize, pairs: &mut Sides<Vec<u32>>, watcher: Watcher) -> Outcome<()> {
        let (rows, mut found) = (self.rows(task), std::mem::take(&mut self.found));
        let mut matches = Matches { joiner: self, pairs, watcher };
        match self.plan.choice.strategy {
            Strategy::SortMerge => merge::join(&rows, &mut matches)?,
            Strategy::BroadcastHash(build) | Strategy::ShuffledHash(build) => {
                hash::join(&rows, build, &mut matches)?
            }
            Strategy::NestedLoop(build) => nested_loop::join(&rows, build, &mut found, &mut matches)?,
            Strategy::Cartesian => {
                nested_loop::join(&rows, Side::Right, &mut vec![false; rows.right.len()], &mut matches)?
            }
        }
        self.found = found;
        Ok(())
    }

    /// After all its tasks, a nested loop may have rows of its broadcast side left to return. Says whether it is one.
    pub fn finish(&self, pairs: &mut Sides<Vec<u32>>, watcher: Watcher) -> bool {
        let Some(build) = self.plan.side_left_over() else { return false };
        nested_loop::finish(build, &self.found, &mut Matches { joiner: self, pairs, watcher });
        true
    }
}

/// One row of nulls for each task that has any result, with their number as its weight.
fn counted(tree: &Tree, inputs: Sides<&Rows>, budget: &Budget) -> Outcome<Output> {
    let (joiner, mut sizes, mut ends) = (Joiner::new(tree, inputs, false, budget)?, Vec::new(), Vec::new());
    for task in 0..joiner.tasks() {
        sizes.extend(
            Some(count::rows(&joiner, &joiner.fetch(task, budget)?, joiner.plan.join.kind))
                .filter(|&rows| rows > 0),
        );
        ends.push(sizes.len() as u32);
    }
    Ok(only_sizes(tree, sizes, ends))
}

pub(super) fn of_sums(tree: &Tree, inputs: Sides<&Output>, budget: &Budget) -> Outcome<Output> {
    let joiner = Joiner::new(tree, inputs.map(|input| &input.rows), false, budget)?;
    let sizes = summed::results(&joiner, inputs.map(|input| input.summed.as_ref()));
    let ends = (1..=sizes.len() as u32).collect();
    Ok(only_sizes(tree, sizes, ends))
}

fn only_sizes(tree: &Tree, sizes: Vec<u64>, ends: Vec<u32>) -> Output {
    let rows = Rows::new(vec![ColumnVector::nulls(sizes.len(), Type::Null); tree.output.len()], ends);
    Output::new(Rows { counts: Some(Counts::of(sizes)), ..rows }, Lineage::Same)
}

fn built(tree: &Tree, inputs: Sides<&Rows>, cores: usize, budget: &Budget) -> Outcome<Output> {
    let mut joiner = Joiner::new(tree, inputs, true, budget)?;
    // Most joins have about as many rows as their larger side.
    let (mut pairs, mut ends) =
        (Sides::new(|_| Vec::with_capacity(inputs.left.len().max(inputs.right.len()))), Vec::new());
    for task in 0..joiner.tasks() {
        check_room(&joiner, &joiner.fetch(task, budget)?, pairs.left.len() as u64, budget)?;
        joiner.run(task, &mut pairs, None)?;
        ends.push(pairs.left.len() as u32);
    }
    let kind = joiner.plan.join.kind;
    if joiner.finish(&mut pairs, None) {
        // The driver hands these rows out again: all of a semi join's to a task for each core, or else to one more task.
        match kind.only_tests() {
            true => ends = evenly(pairs.left.len(), cores),
            false => ends.push(pairs.left.len() as u32),
        }
    }
    budget.join(pairs.left.len() as u64);
    Side::BOTH.into_iter().for_each(|side| pairs[side].shrink_to_fit());
    Ok(paired(inputs, pairs, ends, kind))
}

/// The rows have no weights yet.
fn paired(inputs: Sides<&Rows>, pairs: Sides<Vec<u32>>, ends: Vec<u32>, kind: JoinType) -> Output {
    let pairs = Sides { left: Picks::from(pairs.left), right: Picks::from(pairs.right) };
    let picked = |side: Side, ends| Rows { counts: None, ..inputs[side].clone() }.pick(&pairs[side], ends);
    let mut rows = picked(Side::Left, ends);
    if !kind.only_tests() {
        rows.vectors.extend(picked(Side::Right, Vec::new()).vectors);
    }
    Output::new(rows, Lineage::Paired(pairs))
}

/// Equal keys on both sides multiply, so a small join can have a vast result, or try a vast number of pairs.
fn check_room(joiner: &Joiner, rows: &Sides<Range<u32>>, so_far: u64, budget: &Budget) -> Outcome<()> {
    let (left, right, made) = (rows.left.len() as u64, rows.right.len() as u64, budget.join(0) + so_far);
    if let Some(condition) = &joiner.condition {
        return budget.test_pairs(row_by_row_cost(condition), count::rows(joiner, rows, JoinType::Inner));
    }
    let fits = |pairs: u64| made + pairs + left + right <= limits::ROWS_BUILT;
    if fits(left * right) || fits(joiner.most_pairs(rows)) {
        Ok(())
    } else {
        check_result(made + count::rows(joiner, rows, joiner.plan.join.kind))
    }
}
