//! What an operator returns.

use std::cell::OnceCell;

use super::rows::{Picks, Rows};
use super::summed::Summed;
use crate::logical::Sides;
use crate::spark::size::Block;

pub struct Output {
    pub rows: Rows,
    pub lineage: Lineage,
    /// Of an exchange, once AQE has asked.
    pub(super) blocks: OnceCell<Vec<Vec<Block>>>,
    /// In place of a task for each partition, if the rows are summed.
    pub summed: Option<Summed>,
}

/// Where an operator's rows came from.
pub enum Lineage {
    /// Each is the input's row in the same place, or there is no input.
    Same,
    /// For each, its place in the input. A union's inputs count as one, end to end.
    Picked(Picks),
    /// For each, its place on both sides of a join, or [`NO_ROW`](super::NO_ROW).
    Paired(Sides<Picks>),
    /// For each row of the input, the group that it went into.
    Grouped(Vec<u32>),
}

impl Output {
    pub(super) fn new(rows: Rows, lineage: Lineage) -> Output {
        Output { rows, lineage, blocks: OnceCell::new(), summed: None }
    }

    /// `ends` says where each task's rows end among `picks`.
    pub(super) fn picked(input: &Rows, picks: Vec<u32>, ends: Vec<u32>) -> Output {
        let picks = Picks::from(picks);
        Output::new(input.pick(&picks, ends), Lineage::Picked(picks))
    }

    pub(super) fn of_sums(summed: Summed) -> Output {
        Output { summed: Some(summed.clone()), ..Output::new(summed.rows, Lineage::Same) }
    }

    #[inline(always)]
    pub fn source_of(&self, row: u32) -> u32 {
        if let Lineage::Picked(picks) = &self.lineage { picks.as_slice()[row as usize] } else { row }
    }

    /// For each of its rows, the item of the row that it came from.
    pub fn carry<T: Copy>(&self, items: &[T]) -> Vec<T> {
        match &self.lineage {
            Lineage::Picked(picks) => picks.iter().map(|&row| items[row as usize]).collect(),
            _ => items[..self.rows.len()].to_vec(),
        }
    }
}
