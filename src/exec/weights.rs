//! The weights of rows that each stand for many.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use crate::logical::Source;

#[derive(Clone, Default)]
pub struct Counts {
    pub weights: Vec<u64>,
    /// For each row its entry in the table, while the rows are those of one table.
    pub entries: Vec<u32>,
    pub source: Option<Rc<Source>>,
    pub pooling: Pooling,
    /// If the salts are deferred: each row's salt, and how to draw the real weights.
    pub salts: Vec<u16>,
    pub drawing: Option<Rc<Drawing>>,
}

/// Whether all the input partitions go through the operators together, as one task.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Pooling {
    #[default]
    None,
    /// Each input partition still gets its own random salts.
    Pooled,
    /// Each salt gets an even share of the rows, until [`summed`](super::summed) draws them.
    Deferred,
}

impl Counts {
    pub fn of(weights: Vec<u64>) -> Rc<Counts> {
        Counts { weights, ..Counts::default() }.into()
    }

    pub fn pick(&self, picks: &[u32]) -> Counts {
        // Most rows have only weights.
        let unless_empty = |len: usize| if len == 0 { &[] } else { picks };
        let weights = &self.weights[..];
        Counts {
            weights: picks.iter().map(|&row| weights[row as usize]).collect(),
            entries: unless_empty(self.entries.len())
                .iter()
                .filter_map(|&row| self.entries.get(row as usize).copied())
                .collect(),
            source: self.source.clone(),
            pooling: self.pooling,
            salts: unless_empty(self.salts.len())
                .iter()
                .filter_map(|&row| self.salts.get(row as usize).copied())
                .collect(),
            drawing: self.drawing.clone(),
        }
    }
}

/// Salts that have not been drawn yet.
pub struct Drawing {
    pub seed: i64,
    pub factor: u16,
    /// The entries whose rows get random salts, in order.
    pub entries: Vec<u32>,
    /// Once they are drawn: for each of those entries, the rows of each salt.
    pub totals: OnceCell<Vec<u32>>,
}

/// How much of `all` goes to these of `parts` even parts.
pub fn share(all: u64, these: &Range<usize>, parts: usize) -> u64 {
    let before = |part: usize| (u128::from(all) * part as u128 / parts as u128) as u64;
    before(these.end) - before(these.start)
}

pub fn one_share(all: u64, part: usize, parts: usize) -> u64 {
    share(all, &(part..part + 1), parts)
}
