//! What each input partition writes to each partition of a shuffle.

use std::ops::Range;
use std::rc::Rc;

use crate::exec::aqe::statistics;
use crate::exec::rows::Rows;
use crate::exec::weights::share;
use crate::physical::Read;
use crate::spark::conf::Conf;
use crate::spark::size::{Block, LENGTH_PREFIX, as_reported};

/// Rows, and their bytes as `UnsafeRow`s.
#[derive(Clone, Copy, Default)]
pub struct Amount {
    pub rows: u64,
    pub bytes: u64,
}

impl Amount {
    pub fn of(rows: u64, row_bytes: u64) -> Amount {
        Amount { rows, bytes: rows.saturating_mul(row_bytes) }
    }

    /// Sums wrap, so that a difference can be negative.
    pub fn plus(self, other: Amount) -> Amount {
        Amount { rows: self.rows.wrapping_add(other.rows), bytes: self.bytes.wrapping_add(other.bytes) }
    }

    fn minus(self, other: Amount) -> Amount {
        Amount { rows: self.rows.wrapping_sub(other.rows), bytes: self.bytes.wrapping_sub(other.bytes) }
    }

    pub fn shuffled(self) -> u64 {
        self.bytes.saturating_add(self.rows.saturating_mul(LENGTH_PREFIX))
    }
}

pub struct Sums {
    pub slices: usize,
    pub partitions: Vec<Amount>,
    /// For each partition, one more than there are input partitions. While rows are added, each is how much more its input
    /// partition has than the one before. Once closed, it is how much all the earlier ones have. Without these cells, the
    /// input partitions have even shares.
    cells: Option<Vec<Amount>>,
}

impl Sums {
    pub fn new(partitions: usize, slices: usize, by_slice: bool) -> Sums {
        let cells = by_slice.then(|| vec![Amount::default(); partitions * (slices + 1)]);
        Sums { slices, partitions: vec![Amount::default(); partitions], cells }
    }

    /// Each of these input partitions writes this much.
    pub fn add(&mut self, partition: usize, slices: Range<usize>, each: Amount) {
        let all = Amount {
            rows: each.rows * slices.len() as u64,
            bytes: each.bytes.saturating_mul(slices.len() as u64),
        };
        self.partitions[partition] = self.partitions[partition].plus(all);
        if let Some(cells) = &mut self.cells {
            let cells = &mut cells[partition * (self.slices + 1)..];
            cells[slices.start] = cells[slices.start].plus(each);
            cells[slices.end] = cells[slices.end].minus(each);
        }
    }

    /// The rows with these numbers, which go to the input partitions in turn.
    pub fn deal(&mut self, partition: usize, run: &Range<u64>, row_bytes: u64) {
        let (all, rows) = (self.slices, run.end - run.start);
        let first = (run.start % all as u64) as usize;
        let end = first + (rows % all as u64) as usize;
        self.add(partition, 0..all, Amount::of(rows / all as u64, row_bytes));
        self.add(partition, first..end.min(all), Amount::of(1, row_bytes));
        self.add(partition, 0..end.saturating_sub(all), Amount::of(1, row_bytes));
    }

    /// When all rows have been added.
    pub fn close(&mut self) {
        for cells in self.cells.iter_mut().flat_map(|cells| cells.chunks_mut(self.slices + 1)) {
            let (mut own, mut before) = (Amount::default(), Amount::default());
            for cell in cells {
                own = own.plus(std::mem::replace(cell, before));
                before = before.plus(own);
            }
        }
    }

    /// What these map tasks wrote to a partition, or all of them.
    pub fn part(&self, partition: usize, maps: &Option<Range<usize>>) -> Amount {
        let all = self.partitions[partition];
        match (maps, &self.cells) {
            (None, _) => all,
            (Some(maps), Some(cells)) => {
                let cells = &cells[partition * (self.slices + 1)..];
                cells[maps.end].minus(cells[maps.start])
            }
            (Some(maps), None) => {
                let rows = share(all.rows, maps, self.slices);
                Amount { rows, bytes: (all.bytes as f64 * rows as f64 / all.rows.max(1) as f64) as u64 }
            }
        }
    }

    /// The sizes that AQE is told. It looks at single blocks only in a skewed partition, so each other one is one block.
    pub fn blocks(&self, conf: &Conf, compression: f64) -> Vec<Vec<Block>> {
        let reported = |amount: Amount, blocks: u64| {
            as_reported((amount.shuffled() as f64 / compression / blocks as f64).ceil() as u64) * blocks
        };
        let blocks = |partition: usize| {
            let block = move |map: usize| (map, reported(self.part(partition, &Some(map..map + 1)), 1));
            (0..self.slices).map(block).filter(|&(_, size)| size > 0)
        };
        let size = |(partition, &all): (usize, &Amount)| match self.cells {
            Some(_) => blocks(partition).map(|(_, size)| size).sum(),
            None => reported(all, all.rows.clamp(1, self.slices as u64)),
        };
        let sizes: Vec<u64> = self.partitions.iter().enumerate().map(size).collect();
        let limit = statistics::relative_threshold(conf, &sizes).max(conf.skew_threshold);
        let listed = |(partition, size): (usize, u64)| {
            if size > limit { blocks(partition).collect() } else { vec![(0, size)] }
        };
        sizes.into_iter().enumerate().map(listed).collect()
    }
}

/// Some rows, and the tasks that read them.
#[derive(Clone)]
pub struct Summed {
    pub rows: Rows,
    /// Each row's partition, or `None` if its rows spread over all of them.
    pub targets: Rc<[Option<u32>]>,
    pub sums: Rc<Sums>,
    pub tasks: Rc<[Read]>,
    /// Whether it rests on no even shares, except those of the table's crowds.
    pub is_exact: bool,
}

impl Summed {
    /// What a task reads of one partition, and what share of the partition that is.
    pub fn part(&self, task: usize, partition: usize) -> (Amount, f64) {
        let (read, all) =
            (self.sums.part(partition, &self.tasks[task].maps), self.sums.partitions[partition]);
        (read, if all.rows == 0 { 1.0 } else { read.rows as f64 / all.rows as f64 })
    }
}
