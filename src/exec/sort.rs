//! Puts each task's rows in order. Spark promises no order among equal keys, but it is always the same for the same input.

use super::radix::{by_number, placed};
use super::ranks::Ranks;
use super::rows::gathered;
use super::{Budget, Output, Rows};
use crate::expr::Attr;
use crate::logical::Order;
use crate::message::Outcome;

pub fn sort(input: &Rows, columns: &[Attr], order: &[Order], budget: &Budget) -> Outcome<Output> {
    let ranks = Ranks::in_order(input, columns, order, budget)?;
    let is_radix = matches!(order, [key] if (key.by.kind().is_number() || key.by.kind().is_time()) && !key.by.kind().is_wide());
    let picks = if is_radix && !ranks.nulls.is_empty() {
        by_task(input, with_nulls_swapped(input, &ranks))
    } else if let Some(mut starts) = starts(input, &ranks) {
        placed(&ranks.of_row, &mut starts)
    } else {
        by_task(input, ranks.sorted())
    };
    Ok(Output::picked(input, picks, input.ends.to_vec()))
}

/// Where the rows of each rank will start, if no two tasks share a key. That is usual after a shuffle.
#[inline(never)]
fn starts(input: &Rows, ranks: &Ranks) -> Option<Vec<u32>> {
    // For each rank, its rows and their task.
    let (counts, mut next) = (&mut vec![(0u32, 0u32); ranks.size][..], Vec::new());
    for (task, rows) in (0..).zip(input.each_task()) {
        for &rank in &ranks.of_row[rows.start as usize..rows.end as usize] {
            let (count, own) = &mut counts[rank as usize];
            if (*count > 0) & (*own != task) {
                return None;
            }
            (*count, *own) = (*count + 1, task);
        }
        next.push(rows.start);
    }
    // An unused rank counts for task 0, even if there are no tasks.
    next.push(0);
    let start = |&(count, task): &(u32, u32)| {
        next[task as usize] += count;
        next[task as usize] - count
    };
    Some(counts.iter().map(start).collect())
}

/// Gives each task its own rows, in the order that they have in `sorted`.
fn by_task(input: &Rows, sorted: Vec<u32>) -> Vec<u32> {
    let (mut tasks, mut next) = (Vec::with_capacity(input.len()), Vec::new());
    for (task, rows) in (0..).zip(input.each_task()) {
        tasks.resize(rows.end as usize, task);
        next.push(rows.start);
    }
    gathered(&sorted, &placed(&gathered(&tasks, &sorted), &mut next))
}

/// Equal keys usually stay in their order. But for one key that is a number, Spark's radix sort keeps the nulls in front,
/// and makes room for each by moving the first other row to the end.
fn with_nulls_swapped(input: &Rows, ranks: &Ranks) -> Vec<u32> {
    let mut rows: Vec<u32> = (0..input.len() as u32).collect();
    for task in input.each_task() {
        for (front, null) in task.clone().zip(task.filter(|&row| ranks.nulls[row as usize])) {
            rows.swap(front as usize, null as usize);
        }
    }
    gathered(&rows, &by_number(&gathered(&ranks.of_row, &rows), ranks.size).0)
}
