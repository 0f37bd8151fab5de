//! What a replay tells whoever is watching.

use std::rc::Rc;

use super::round::{Adaptation, Row};
use crate::logical::{Side, Sides, Term};
use crate::physical::Read;
use crate::table::{Key, Value};

#[derive(Clone, Debug)]
pub struct Keyed {
    pub key: Rc<Key>,
    pub row: Row,
    /// Its place among the rows that the work gets.
    pub at: u32,
}

pub trait Observer {
    fn see(&mut self, event: Event);

    /// `Cursors` and `Replayed` come for every row, and are left out if not.
    fn follows_cursors(&self) -> bool {
        true
    }

    /// If not, a merge may tell it that two groups have `AllMatched`.
    fn follows_pairs(&self) -> bool {
        true
    }

    /// The rows that it does not follow are `Sent` together.
    fn follows(&self, _side: Side, _row: Row) -> bool {
        true
    }
}

/// Each event belongs to the latest `Round`, and to the latest `Scanned` or `Started` in it.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    Round {
        round: usize,
    },
    /// A map task has read its slice.
    Scanned {
        side: Side,
        branch: usize,
        slice: usize,
        rows: &'a [Row],
    },
    /// It begins the operator at this place in its branch, with these rows.
    Operator {
        place: usize,
        rows: &'a [Row],
    },
    Dropped {
        row: Row,
        by: &'a Term,
    },
    /// `draw` is `None` for a row that does not get as far as the `rand()`. `value` is what it makes of it.
    Drew {
        row: Row,
        draw: Option<f64>,
        value: &'a Value,
    },
    /// The operator is done, and these rows go on.
    Passed {
        rows: &'a [Row],
    },
    /// `partition` is `None` if the row is not shuffled: it stays, or goes to the driver.
    /// `rows` go together, and `keyed` is the first of them.
    Sent {
        keyed: &'a Keyed,
        rows: u64,
        partition: Option<usize>,
    },
    /// An exchange that has been written already is read again.
    Reused {
        side: Side,
        partitions: &'a [Vec<Keyed>],
    },
    /// Both sides are ready.
    Exchanged,
    Adapted {
        adaptation: &'a Adaptation,
    },
    /// A task has fetched its rows.
    Started {
        task: usize,
        reads: &'a Sides<Read>,
        inputs: &'a Sides<Vec<&'a Keyed>>,
    },
    Sorted {
        inputs: &'a Sides<Vec<&'a Keyed>>,
    },
    /// A task that is no join's does its work on these rows.
    Worked {
        rows: &'a [&'a Keyed],
    },
    // The join's own acts, which `exec::join::Act` describes.
    Cursors {
        at: Sides<Option<&'a Keyed>>,
    },
    Buffered {
        side: Side,
        group: &'a [&'a Keyed],
    },
    Replayed,
    Built {
        side: Side,
        groups: &'a [Vec<&'a Keyed>],
    },
    StreamEnded,
    Matched {
        pair: Sides<&'a Keyed>,
        kept: bool,
    },
    AllMatched {
        streamed: Side,
        groups: Sides<&'a [Keyed]>,
    },
    Failed {
        pair: Sides<&'a Keyed>,
    },
    Unknown {
        row: &'a Keyed,
        null: Option<&'a Keyed>,
    },
    Unmatched {
        side: Side,
        row: &'a Keyed,
        kept: bool,
    },
    Found {
        row: &'a Keyed,
        kept: bool,
    },
    Spare {
        row: &'a Keyed,
    },
    /// The tasks of a nested loop are done, and the driver sees to the broadcast rows.
    LeftOver,
    /// Every task of the round is done.
    Done,
}
