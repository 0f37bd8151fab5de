//! A model of when each task would run. It is for ranking remedies, not for promising seconds.
//!
//! The rates are round figures, set against Spark in local mode; `docs/performance.md` says how well
//! they do. There is no network in that, so on a cluster a shuffle costs more than it does here.

use serde::Serialize;
use tsify::Tsify;

use super::census::{Census, Kind};
use super::machine::{MEMORY_FRACTION, Machine, RESERVED};
use super::tasks::{Source, Task};
use super::trial::{MapStage, Trial};
use crate::diagnose::model;
use crate::diagnose::race::{Cores, first_tasks};
use crate::message::words;

// In nanoseconds.
const LAUNCH: f64 = 4e6;
const SCAN_ROW: f64 = 60.0;
const SALT_ROW: f64 = 40.0;
const CONCAT_ROW: f64 = 300.0;
const WRITE_ROW: f64 = 150.0;
const FETCH_ROW: f64 = 200.0;
const BYTE: f64 = 1.0;
const SORT_ROW: f64 = 5.0;
const HASH_ROW: f64 = 200.0;
const RESULT_ROW: f64 = 30.0;
const SPILL_BYTE: f64 = 4.0;

/// A sort keeps a pointer and a key prefix for each row, and as much again to sort them in.
const SORT_ENTRY: u64 = 32;
/// Spark refuses to broadcast more.
pub const MOST_BROADCAST: u64 = 8 << 30;
/// Of a larger cluster the picture shows some cores.
const MOST_LANES: usize = 16;

pub fn formulas() -> Vec<String> {
    vec![
        format!(
            "Every task takes {} ms to start. Tasks start in order, each on the first free core. The join \
             starts after all map tasks have finished.",
            LAUNCH / 1e6
        ),
        format!(
            "A map task takes {SCAN_ROW} ns to read a row, {SALT_ROW} ns to give it a random salt, and \
             {CONCAT_ROW} ns to concatenate its key and salt. Writing takes {WRITE_ROW} ns for each row \
             plus {BYTE} ns for each byte."
        ),
        format!(
            "A join task takes {FETCH_ROW} ns for each row plus {BYTE} ns for each byte that it fetches. It \
             takes {SORT_ROW} ns × n log₂ n to sort n rows, and {RESULT_ROW} ns for each result row."
        ),
        format!(
            "In a broadcast join, the driver fetches the small side and builds a hash table. Each row of \
             the other side then takes {HASH_ROW} ns to look up."
        ),
        format!(
            "A sort needs memory for the bytes of its rows, plus {SORT_ENTRY} bytes for each row. Data that \
             does not fit in the task's memory spills to disk, which takes {SPILL_BYTE} ns for each byte."
        ),
        format!(
            "An executor reserves {} of its memory, and its tasks share {MEMORY_FRACTION} of the rest. A \
             broadcast needs twice the size of its hash table. It can use half of the shared memory, and it \
             cannot spill to disk.",
            words::bytes(RESERVED)
        ),
        "When hot keys or null keys skip the shuffle, Spark scans their table one more time.".into(),
        "After a loop, the union puts the same partition of every round into one task. That task runs the \
         rounds one after another."
            .into(),
    ]
}

#[derive(Clone, Default, Serialize, Tsify)]
pub struct Timeline {
    pub cores: usize,
    /// How many of them have bars.
    pub lanes: usize,
    pub bars: Vec<Bar>,
    pub seconds: f64,
    /// The share of all cores' time in which they have no task.
    pub idle: f64,
    /// The most that any task needs, or for a broadcast any executor, in bytes.
    pub memory: f64,
    pub spilled: f64,
    /// False for a broadcast that outgrows an executor's memory, since it cannot spill.
    pub fits: bool,
}

/// A task on a core, or several very short ones.
#[derive(Clone, Serialize, Tsify)]
pub struct Bar {
    pub core: usize,
    pub start: f64,
    pub end: f64,
    pub kind: Work,
    /// The seconds of it that go on spilling.
    pub spill: f64,
    pub straggler: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Work {
    Map,
    Driver,
    Join,
}

/// Nanoseconds in all, and of them on spilling.
type Cost = (f64, f64);

pub fn model(census: &Census, trial: &Trial) -> Timeline {
    let machine = &census.machine;
    let mut timeline = Timeline { cores: machine.cores, fits: true, ..Timeline::default() };
    timeline.schedule(Work::Map, trial.maps.iter().flat_map(|stage| map_tasks(census, stage)).collect());
    if let Some(sent) = trial.sent {
        let memory = model::broadcast_memory(sent.amount.rows, sent.amount.bytes);
        timeline.memory = memory.executor as f64;
        timeline.fits = memory.executor <= machine.spare_memory && sent.amount.bytes <= MOST_BROADCAST;
        timeline.schedule(
            Work::Driver,
            vec![(sent.amount.rows as f64 * (FETCH_ROW + HASH_ROW) + memory.driver as f64 * BYTE, 0.0)],
        );
    }
    let mut costs: Vec<Cost> = Vec::new();
    for (tasks, first) in trial.rounds.iter().zip(first_tasks(&trial.laps(), trial.lined_up)) {
        costs.resize(costs.len().max(first + tasks.len()), (0.0, 0.0));
        for (cost, task) in costs[first..].iter_mut().zip(tasks) {
            let (probed, made) = (trial.size(task) as f64 * HASH_ROW, task.output as f64 * RESULT_ROW);
            let (time, spill) = match task.source {
                Source::Partitions(_) => timeline.sort_and_merge(machine, task),
                Source::Local => (trial.size(task) as f64 * FETCH_ROW + probed, 0.0),
                Source::Slice(side, _, only) => {
                    let scanned = census.tables[side].rows as f64 / census.tables[side].slices as f64;
                    (scanned * SCAN_ROW + if only == Some(Kind::Null) { 0.0 } else { probed }, 0.0)
                }
            };
            *cost = (cost.0 + time + made, cost.1 + spill);
        }
    }
    timeline.schedule(Work::Join, costs);
    timeline
}

fn map_tasks(census: &Census, stage: &MapStage) -> impl Iterator<Item = Cost> {
    let table = &census.tables[stage.side];
    let read = table.rows as f64 * (SCAN_ROW + if stage.draws { SALT_ROW } else { 0.0 });
    let write = stage.written.rows as f64 * (WRITE_ROW + if stage.concatenates { CONCAT_ROW } else { 0.0 });
    std::iter::repeat_n(
        ((read + write + stage.written.shuffled() as f64 * BYTE) / table.slices as f64, 0.0),
        table.slices,
    )
}

impl Timeline {
    fn sort_and_merge(&mut self, machine: &Machine, task: &Task) -> Cost {
        let read = task.read.left.plus(task.read.right);
        let (rows, bytes) = (read.rows as f64, read.bytes as f64);
        let memory = bytes + rows * SORT_ENTRY as f64;
        let spilled = (memory - machine.task_memory as f64).max(0.0);
        (self.memory, self.spilled) = (self.memory.max(memory), self.spilled + spilled);
        let sort = rows * rows.max(1.0).log2() * SORT_ROW;
        (rows * FETCH_ROW + bytes * BYTE + sort + spilled * SPILL_BYTE, spilled * SPILL_BYTE)
    }

    /// Runs a stage, once all that came before it is done.
    fn schedule(&mut self, kind: Work, costs: Vec<Cost>) {
        let mut free = Cores::new(self.cores.min(costs.len()), self.seconds);
        for (time, spill) in costs {
            let (core, start, end) = free.take((LAUNCH + time) / 1e9);
            self.bars.push(Bar { core, start, end, kind, spill: spill / 1e9, straggler: false });
            self.seconds = self.seconds.max(end);
        }
    }

    pub fn at_pace(mut self, pace: f64) -> Timeline {
        for time in self.bars.iter_mut().flat_map(|bar| [&mut bar.start, &mut bar.end, &mut bar.spill]) {
            *time *= pace;
        }
        Timeline { seconds: self.seconds * pace, ..self }
    }

    /// With no more bars than can be seen. `straggler` is its number among the join's tasks, as the race finds it.
    pub fn drawn(mut self, straggler: Option<usize>) -> Timeline {
        let length = |bar: &Bar| bar.end - bar.start;
        let busy: f64 = self.bars.iter().map(length).sum();
        self.idle = 1.0 - busy / (self.seconds * self.cores as f64);

        let mut joins = self.bars.iter_mut().filter(|bar| bar.kind == Work::Join);
        if let Some(bar) = straggler.and_then(|task| joins.nth(task)) {
            bar.straggler = true;
        }

        // The core that ends last is always among those that are drawn.
        let last = self.bars.iter().max_by(|a, b| a.end.total_cmp(&b.end)).map_or(0, |bar| bar.core);
        self.lanes = self.cores.min(MOST_LANES);
        let kept = if last < self.lanes { self.lanes - 1 } else { last };
        let mut latest: Vec<Option<usize>> = vec![None; self.lanes];
        let (mut bars, tiny) = (Vec::<Bar>::new(), self.seconds / 50.0);
        for bar in self.bars.iter().filter(|bar| bar.core < self.lanes - 1 || bar.core == kept) {
            let bar = Bar { core: bar.core.min(self.lanes - 1), ..*bar };
            match latest[bar.core].map(|i| &mut bars[i]) {
                Some(before) if before.kind == bar.kind && length(before) < tiny && length(&bar) < tiny => {
                    before.end = bar.end
                }
                _ => {
                    latest[bar.core] = Some(bars.len());
                    bars.push(bar);
                }
            }
        }
        Timeline { bars, ..self }
    }
}
