//! The hash table of a hash join's build side.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::exec::radix::by_number;

pub struct HashTable {
    /// For the code of each key, the number of its group.
    pub entries: FxHashMap<usize, u32>,
    /// The rows, group after group, and where each group ends.
    pub rows: Vec<u32>,
    pub ends: Vec<u32>,
    pub first_null: Option<u32>,
}

impl HashTable {
    pub fn new(all: Range<u32>, code: impl Fn(u32) -> usize, first_null: Option<u32>) -> HashTable {
        let mut entries = FxHashMap::default();
        let group = |row| {
            let next = entries.len() as u32;
            *entries.entry(code(row)).or_insert(next)
        };
        let groups: Vec<u32> = all.clone().map(group).collect();
        let (mut rows, ends) = by_number(&groups, entries.len());
        rows.iter_mut().for_each(|row| *row += all.start);
        // Spark puts each row in front of the earlier rows with its key, so a probe finds the latest first.
        ends.iter().fold(0, |start, &end| {
            rows[start..end as usize].reverse();
            end as usize
        });
        HashTable { entries, rows, ends, first_null }
    }

    pub fn group(&self, number: usize) -> Range<usize> {
        number.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[number] as usize
    }
}
