//! A join's two inputs, with a small number for each key, and the rows that each task reads of them.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use super::hash_table::HashTable;
use crate::exec::budget::{Budget, check_tasks};
use crate::exec::evaluate::bound;
use crate::exec::radix::counted;
use crate::exec::ranks::Ranks;
use crate::exec::rows::Rows;
use crate::expr::Expr;
use crate::logical::{Side, Sides, Term};
use crate::message::{Outcome, Problem, limits, words};
use crate::physical::{Joining, Strategy, Tree};

/// Rows are named by their places in the join's inputs.
#[derive(Clone, Copy)]
pub enum Act<'a> {
    /// The merge's cursors stand on these rows, or past the end. The other joins have only one.
    Cursors(Sides<Option<u32>>),
    /// The merge has put a group of rows with one key in its buffer.
    Buffered { side: Side, group: &'a [u32] },
    /// The streamed row has the buffer's key, so the buffer is read again.
    Replayed,
    /// The hash table is complete. It has these rows, in groups with one key that end at `ends`. A nested loop has one
    /// group.
    Built { side: Side, rows: &'a [u32], ends: &'a [u32] },
    /// All streamed rows have been dealt with.
    StreamEnded,
    /// `kept` says whether it gave a result row. In an anti join it does not.
    Matched { pair: Sides<u32>, kept: bool },
    /// In a merge whose watcher [does not need each pair](Joiner::tells_each_pair): two groups have the same key, so each row
    /// of one has matched each row of the other.
    AllMatched { streamed: Side, groups: &'a Sides<Range<u32>> },
    /// The pair was tried, and fails the condition.
    Failed { pair: Sides<u32> },
    /// For NOT IN: a null, the row's own or this one of the list, leaves the answer unknown.
    Unknown { row: u32, null: Option<u32> },
    /// A row has no match. `kept` says whether it gave a result row all the same.
    Unmatched { side: Side, row: u32, kept: bool },
    /// A broadcast row that a semi or anti join returns, or not, now that some task has found it a match.
    Found { row: u32, kept: bool },
    /// A semi or anti join passes over a right row whose key it has seen already.
    Spare { row: u32 },
}

pub type Watcher<'a> = Option<&'a mut dyn FnMut(Act)>;

/// A join, ready to run any of its tasks.
pub struct Joiner<'a> {
    pub plan: &'a Joining,
    pub inputs: Sides<&'a Rows>,
    pub tells_each_pair: bool,
    /// Of the left rows, and then of the right rows.
    pub(super) ranks: Ranks,
    starts: Sides<usize>,
    /// Room to count the rows of each rank. It is all zero between tasks.
    pub(super) weights: RefCell<Vec<Sides<u64>>>,
    /// The rows that the most common key has on the smaller side.
    largest_group: OnceCell<u32>,
    /// Bound to the columns of both sides, end to end.
    pub(super) condition: Option<Expr>,
    /// A broadcast's hash table, which all tasks share.
    pub(super) shared: OnceCell<HashTable>,
    /// For each broadcast row of a nested loop, whether any task has matched it.
    pub(super) found: Vec<bool>,
}

impl<'a> Joiner<'a> {
    /// Only a merge that is really run needs its keys `in_order`.
    pub fn new(
        tree: &'a Tree,
        inputs: Sides<&'a Rows>,
        in_order: bool,
        budget: &Budget,
    ) -> Outcome<Joiner<'a>> {
        let plan = tree.as_join().ok_or_else(|| Problem::new("This operator is not a join."))?;
        Joiner::on(tree, plan, &plan.keys, inputs, in_order, budget)
    }

    pub(super) fn on(
        tree: &Tree,
        plan: &'a Joining,
        keys: &Sides<Vec<Expr>>,
        inputs: Sides<&'a Rows>,
        in_order: bool,
        budget: &Budget,
    ) -> Outcome<Joiner<'a>> {
        let keys = Sides::try_new(|side| inputs[side].columns(&keys[side], &tree.side(side).output, budget))?;
        let order = (in_order && plan.choice.strategy == Strategy::SortMerge).then_some(&[][..]);
        let ranks = Ranks::of(&Side::BOTH.map(|side| (&keys[side][..], inputs[side].len())), order);
        let columns = [&tree.inputs[0].output[..], &tree.inputs[1].output].concat();
        let found =
            plan.choice.strategy.broadcast_side().map_or(Vec::new(), |side| vec![false; inputs[side].len()]);
        let condition = Term::together(&plan.rest).map(|condition| bound(&condition, &columns));
        let starts = Sides { left: 0, right: inputs.left.len() };
        Ok(Joiner {
            plan,
            inputs,
            tells_each_pair: false,
            ranks,
            starts,
            weights: RefCell::default(),
            largest_group: OnceCell::new(),
            condition,
            shared: OnceCell::new(),
            found,
        })
    }

    #[inline(always)]
    pub(super) fn code(&self, side: Side, row: u32) -> usize {
        self.ranks.of_row[self.starts[side] + row as usize] as usize
    }

    /// The [`code`](Self::code) of each row of a side.
    pub(super) fn codes(&self, side: Side) -> &[u32] {
        &self.ranks.of_row[self.starts[side]..][..self.inputs[side].len()]
    }

    /// At most so many pairs of these rows have equal keys. It is quicker to find than the true number.
    pub(super) fn most_pairs(&self, rows: &Sides<Range<u32>>) -> u64 {
        let smaller = if self.inputs.left.len() < self.inputs.right.len() { Side::Left } else { Side::Right };
        let largest = || counted(self.codes(smaller), self.keys()).into_iter().max().unwrap_or(0);
        u64::from(*self.largest_group.get_or_init(largest)) * rows[smaller.other()].len() as u64
    }

    #[inline(always)]
    pub(super) fn has_null(&self, side: Side, row: u32) -> bool {
        !self.ranks.nulls.is_empty() && self.ranks.nulls[self.starts[side] + row as usize]
    }

    /// The first few rows of each key that both sides have.
    pub fn matching(&self, side: Side) -> Vec<u32> {
        let mut room = vec![0u8; self.ranks.size];
        (0..self.inputs[side.other()].len() as u32).for_each(|row| room[self.code(side.other(), row)] = 2);
        let mut fits = |row: u32| {
            room[self.code(side, row)].checked_sub(1).map(|left| room[self.code(side, row)] = left).is_some()
        };
        (0..self.inputs[side].len() as u32).filter(|&row| fits(row)).collect()
    }

    /// Every key has a code below this.
    pub(super) fn keys(&self) -> usize {
        self.ranks.size
    }

    /// A broadcast side, a split partition's other side and a reused exchange are read many times.
    pub(super) fn fetch(&self, task: usize, budget: &Budget) -> Outcome<Sides<Range<u32>>> {
        check_tasks(self.tasks(), "", "Use fewer input partitions, or join on an equality.")?;
        let rows = self.rows(task);
        budget.read((rows.left.len() + rows.right.len()) as u64).map(|()| rows)
    }

    pub fn tasks(&self) -> usize {
        tasks(self.plan.choice.strategy, self.inputs.map(|rows| rows.tasks()))
    }

    pub fn rows(&self, task: usize) -> Sides<Range<u32>> {
        let reads = tasks_read(self.plan.choice.strategy, self.inputs.map(|rows| rows.tasks()), task);
        Sides::new(|side| self.inputs[side].task(reads[side]))
    }
}

impl Joining {
    /// The broadcast side, if what becomes of its rows is known only when every task has ended.
    pub fn side_left_over(&self) -> Option<Side> {
        self.choice.strategy.broadcast_side().filter(|side| !self.join.kind.may_spread(side.other()))
    }
}

/// Of a join whose inputs have so many tasks.
pub fn tasks(strategy: Strategy, inputs: Sides<usize>) -> usize {
    match strategy.broadcast_side() {
        Some(side) => inputs[side.other()],
        None if strategy == Strategy::Cartesian => inputs.left.saturating_mul(inputs.right),
        None => inputs.left.min(inputs.right),
    }
}

/// Which task of each input a task of the join reads.
pub fn tasks_read(strategy: Strategy, inputs: Sides<usize>, task: usize) -> Sides<usize> {
    match strategy.broadcast_side() {
        Some(side) => Sides::with(side, 0, task),
        None if strategy == Strategy::Cartesian => {
            Sides { left: task / inputs.right, right: task % inputs.right }
        }
        None => Sides { left: task, right: task },
    }
}

#[inline(always)]
pub fn check_result(rows: u64) -> Outcome<()> {
    if rows <= limits::ROWS_BUILT { Ok(()) } else { too_many(rows) }
}

fn too_many(rows: u64) -> Outcome<()> {
    Err(Problem::too_large(format!(
        "The result would have at least {} rows, because rows with equal keys on the two sides multiply. \
         Joinscope can build at most {} rows. The skew lab can count the rows instead.",
        words::number(rows),
        words::number(limits::ROWS_BUILT)
    )))
}
