//! Reads one slice of a table.

use std::ops::Range;

use super::Row;
use crate::scenario::Relation;

/// Rows are cut into runs of neighbours. The rows behind a table of counts are dealt out in turn
/// instead, like cards, so every slice gets its share of each key.
pub fn scan(relation: &Relation, slice: usize, copy: u16) -> Vec<Row> {
    let row = |index: usize, count: u64| Row { index: index as u32, count: count as u32, copy, salt: 0 };
    let (slice, slices) = (slice as u64, relation.slices as u64);
    match &relation.table.counts {
        None => {
            let edge = |slice: u64| (slice * relation.table.len() as u64 / slices) as usize;
            (edge(slice)..edge(slice + 1)).map(|index| row(index, 1)).collect()
        }
        Some(counts) => {
            let dealt_before = |number: u64| (number + slices - 1 - slice) / slices;
            let shares = row_numbers(counts).map(|run| dealt_before(run.end) - dealt_before(run.start));
            shares
                .enumerate()
                .filter(|&(_, share)| share > 0)
                .map(|(index, share)| row(index, share))
                .collect()
        }
    }
}

/// The row numbers of each key in a table of counts.
pub fn row_numbers(counts: &[u32]) -> impl Iterator<Item = Range<u64>> {
    counts.iter().scan(0, |next, &count| {
        *next += u64::from(count);
        Some(*next - u64::from(count)..*next)
    })
}
