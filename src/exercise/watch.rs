//! Notes what the first round of a run did, for the exercises to be dealt from and checked against.

use super::board::Card;
use crate::logical::{SaltMethod, Side, Sides, Term};
use crate::message::Outcome;
use crate::physical::Partitioning;
use crate::playback::{Event, Keyed, Keys, Observer, Row, Run, Subject};
use crate::spark::hash::hash;
use crate::table::{has_null, order};
use crate::trace::Labels;

pub struct Watched {
    pub run: Run,
    pub keys: Keys,
    pub notes: Notes,
}

#[derive(Default)]
pub struct Notes {
    side: Option<Side>,
    partitionings: Sides<Option<Partitioning>>,
    pub dropped: Vec<(Side, Row, Term)>,
    pub sent: Vec<Sent>,
    pub tasks: Vec<TaskNotes>,
}

pub struct Sent {
    pub side: Side,
    pub keyed: Keyed,
    pub hash: Option<i32>,
    pub partition: usize,
}

#[derive(Default)]
pub struct TaskNotes {
    pub number: usize,
    pub fetched: Sides<Vec<Keyed>>,
    pub sorted: Sides<Vec<Keyed>>,
    pub acts: Vec<Act>,
}

/// What the join did with a row.
#[derive(Clone)]
pub enum Act {
    Buffered { side: Side, rows: Vec<Keyed> },
    Matched { pair: Sides<Keyed>, kept: bool },
    Unmatched { side: Side, row: Keyed, kept: bool },
}

pub fn watch(run: Run) -> Outcome<Watched> {
    let (keys, partitionings) =
        (Keys::new(&run.subject), run.rounds[0].inputs.map(|input| input.partitioning().cloned()));
    let mut notes = Notes { partitionings, ..Notes::default() };
    run.replay(1, &mut notes)?;
    Ok(Watched { run, keys, notes })
}

impl Observer for Notes {
    fn see(&mut self, event: Event) {
        let owned = |rows: &[&Keyed]| rows.iter().map(|&row| row.clone()).collect::<Vec<_>>();
        let side = self.side.unwrap_or(Side::Left);
        let act = match event {
            Event::Scanned { side, .. } => return self.side = Some(side),
            Event::Dropped { row, by } => return self.dropped.push((side, row, by.clone())),
            Event::Sent { keyed, partition, .. } => {
                // A row that is dealt out in turn goes by no hash.
                let is_hashed = matches!(&self.partitionings[side], Some(Partitioning::Hash { keys, spreads_nulls, .. }) if !(keys.is_empty() || *spreads_nulls && has_null(&keyed.key)));
                let hash = partition.filter(|_| is_hashed).map(|_| hash(&keyed.key));
                return self.sent.push(Sent {
                    side,
                    keyed: keyed.clone(),
                    hash,
                    partition: partition.unwrap_or(0),
                });
            }
            Event::Started { task, inputs, .. } => {
                let fetched = inputs.map(|rows| owned(rows));
                return self.tasks.push(TaskNotes { number: task, fetched, ..TaskNotes::default() });
            }
            Event::Sorted { inputs } => {
                return self
                    .tasks
                    .iter_mut()
                    .rev()
                    .take(1)
                    .for_each(|task| task.sorted = inputs.map(|rows| owned(rows)));
            }
            Event::Buffered { side, group } => Act::Buffered { side, rows: owned(group) },
            Event::Matched { pair, kept } => Act::Matched { pair: pair.map(|&row| row.clone()), kept },
            Event::Unmatched { side, row, kept } => Act::Unmatched { side, row: row.clone(), kept },
            _ => return,
        };
        if let Some(task) = self.tasks.last_mut() {
            task.acts.push(act);
        }
    }
}

/// Tells a row from its copies, and from any other.
pub fn identity(keyed: &Keyed) -> (u32, u16) {
    (keyed.row.index, keyed.row.copy)
}

impl Watched {
    pub fn subject(&self) -> &Subject {
        &self.run.subject
    }

    pub fn card(&self, side: Side, row: u32) -> Card {
        let label = Labels::new(&self.run, &self.keys).of_row(side, row);
        let (key, colour) = (label.key.text, Some(label.key.colour));
        Card { key, value: label.value, colour, side: Some(side), ..Card::default() }
    }

    /// With its salt, if it has one.
    pub fn keyed_card(&self, side: Side, keyed: &Keyed) -> Card {
        let is_in_key =
            self.subject().salting.as_ref().is_none_or(|salting| salting.method != SaltMethod::Loop);
        Card { salt: keyed.row.salt.filter(|_| is_in_key), ..self.card(side, keyed.row.index) }
    }

    /// The row that two make, or one with nulls.
    pub fn result_card(&self, rows: Sides<Option<&Keyed>>) -> Card {
        let pair = rows.map(|keyed| keyed.map(|keyed| keyed.row.index));
        let label = Labels::new(&self.run, &self.keys).of_result(0, &pair, false);
        let colour = Some(label.key.colour);
        Card { key: label.key.text, value: label.value, gained: label.gained, colour, ..Card::default() }
    }

    /// The task with the most to learn from: a match and a miss, then the most different keys, and then the most rows.
    pub fn richest_task(&self) -> Option<&TaskNotes> {
        let richness = |task: &&TaskNotes| {
            let (left, right) = (distinct_keys(&task.fetched.left), distinct_keys(&task.fetched.right));
            let matches = task.acts.iter().any(|act| matches!(act, Act::Matched { .. }));
            let misses = task.acts.iter().any(|act| matches!(act, Act::Unmatched { .. }));
            (matches, misses, left + right, task.fetched.left.len() + task.fetched.right.len())
        };
        self.notes.tasks.iter().filter(|task| !task.acts.is_empty()).rev().max_by_key(richness)
    }
}

pub fn distinct_keys(rows: &[Keyed]) -> usize {
    order::distinct(rows.iter().map(|row| &*row.key)).len()
}
