//! A job as people look at it: one join at a time, with its two inputs and its tasks.
//!
//! A query plays in [`parts`], and each part is a [`Run`]. A run has one [`Round`], or one for each salt if it loops. It can
//! be [`replay`]ed row by row from what the executor kept. Everything here reads only the plan and its job, so it is the
//! same for the form, SQL and PySpark.

mod event;
mod keys;
pub mod parts;
mod real;
mod replay;
pub mod report;
pub mod result;
mod round;
mod subject;

use std::rc::Rc;

pub use event::{Event, Keyed, Observer};
pub use keys::{COLOURS, KeyLabel, Keys, OTHER};
pub use real::RealKeys;
pub use round::{Adaptation, CodePart, Does, Input, OperatorId, Role, Round, Row, Task, Work};
pub use subject::{KeyedTable, Subject, name_of};

use crate::exec::{Job, Lineage, NO_ROW};
use crate::logical::explain::Outline;
use crate::logical::{Side, Sides};

/// A result row: an index into each table, or `None` where it is padded with nulls.
#[tsify::declare]
pub type Pair = Sides<Option<u32>>;

pub struct Run {
    pub subject: Subject,
    pub job: Rc<Job>,
    pub rounds: Vec<Round>,
    pub part: parts::Part,
}

impl Run {
    /// One of `all` the parts of a job.
    pub fn new(job: Rc<Job>, all: Rc<[parts::Summary]>, number: usize) -> Run {
        let number = number.min(all.len() - 1);
        let tops = round::rounds(&job, &all[number].top).iter().enumerate();
        let rounds: Vec<Round> = tops.map(|(number, top)| Round::new(&job, top, number)).collect();
        let subject =
            Subject::new(&job, &rounds[0], rounds[0].inputs.map(|input| parts::name(input.source())));
        Run { subject, job, rounds, part: parts::Part { number, is_last: number + 1 == all.len(), all } }
    }

    /// Those that have an input.
    pub fn sides(&self) -> &'static [Side] {
        self.rounds[0].work.sides()
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.rounds.iter().flat_map(|round| &round.tasks)
    }

    pub fn output_rows(&self) -> u64 {
        self.rounds.iter().fold(0, |sum, round| sum.saturating_add(self.job.rows(&round.top).total()))
    }

    pub fn result(&self) -> result::ResultRows<'_> {
        let columns = if self.part.is_last {
            self.job.columns()
        } else {
            self.rounds[0].top.output.iter().map(|attr| attr.name.to_string()).collect()
        };
        result::ResultRows::new(columns, self.rounds.iter().map(|round| self.job.rows(&round.top)).collect())
    }

    pub fn columns(&self) -> Vec<String> {
        self.result().columns
    }

    /// Where each result row came from. For a group, that is its first row.
    pub fn pairs(&self) -> Vec<Pair> {
        self.rounds.iter().flat_map(|round| self.pairs_of(round)).collect()
    }

    fn pairs_of(&self, round: &Round) -> Vec<Pair> {
        let (output, origins) =
            (self.job.output(&round.core), Sides::new(|side| round.inputs[side].origins(&self.job)));
        let index = |side: Side, row: u32| origins[side].get(row as usize).map(|row| row.index);
        let (all, alone) =
            (0..output.rows.len() as u32, |row: u32| Sides { left: index(Side::Left, row), right: None });
        match (round.work, &output.lineage) {
            (Work::Join(_), Lineage::Paired(pairs)) => {
                all.map(|row| Sides::new(|side| index(side, pairs[side][row as usize]))).collect()
            }
            (Work::Join(_), _) => Vec::new(),
            (Work::Group(_), Lineage::Grouped(groups)) => {
                let mut firsts = vec![NO_ROW; output.rows.len()];
                groups.iter().enumerate().rev().for_each(|(row, &group)| firsts[group as usize] = row as u32);
                firsts.into_iter().map(alone).collect()
            }
            (Work::Top(_) | Work::Limit(_) | Work::GroupLimit(_), _) => {
                all.map(|row| alone(output.source_of(row))).collect()
            }
            _ => all.map(alone).collect(),
        }
    }

    /// The size of what a task reads of one side, as `UnsafeRow`s.
    pub fn bytes(&self, round: &Round, task: &Task, side: Side) -> u64 {
        self.job.rows(&round.inputs[side].top).bytes(task.spans[side].clone(), 0)
    }

    pub fn physical_plan(&self) -> Outline {
        self.job.physical_plan()
    }
}
