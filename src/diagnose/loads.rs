//! Rows per task, key by key, and where each salted key went.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::Serialize;
use tsify::Tsify;

use super::race::{CORES, Lap, Race};
use crate::exec::Job;
use crate::exec::aqe::statistics::median;
use crate::logical::{self, Side, Sides};

use crate::physical::{Operator, Read, Tree};
use crate::playback::{COLOURS, KeyLabel, Keys, OTHER, RealKeys, Round, Run, Task, parts};

#[derive(Clone, Debug, Default, Serialize, Tsify)]
pub struct Loads {
    /// Those that have any rows.
    pub tasks: Vec<TaskLoad>,
    pub empty: usize,
    pub rounds: usize,
    /// The side that every task reads whole, which is left out of their sizes.
    pub broadcast: Option<Side>,
    /// The middle size among the tasks that have rows.
    pub median: f64,
    pub salts: Vec<SaltedKey>,
    #[serde(skip)]
    pub race: Race,
    /// The rows written to a shuffle.
    #[serde(skip)]
    pub shuffled: u64,
    /// The tasks of the stage, if a later `coalesce` makes each of them run several of these.
    #[serde(skip)]
    pub coalesced: Option<usize>,
}

#[derive(Clone, Debug, Default, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct TaskLoad {
    pub round: usize,
    pub number: usize,
    /// `partition 3`, or after AQE `partitions 0–2` and `piece of partition 3`.
    pub label: String,
    pub rows: Sides<f64>,
    /// Its rows, without a broadcast side's.
    pub size: f64,
    /// Rows for each colour.
    pub stack: Sides<Vec<f64>>,
    pub straggler: bool,
    /// The key that has over half its rows.
    pub main_key: Option<String>,
}

impl TaskLoad {
    pub fn label(reads: &Sides<Read>) -> String {
        let (first, last) = (reads.left.partitions.start, reads.left.partitions.end.max(1) - 1);
        match (&reads.left.maps, &reads.right.maps) {
            (None, None) if first == last => format!("partition\u{a0}{first}"),
            (None, None) => format!("partitions\u{a0}{first}–{last}"),
            _ => format!("piece of partition\u{a0}{first}"),
        }
    }

    /// Each colour that it has rows of, with their number. A broadcast side is not read by the task.
    pub fn colours(&self, broadcast: Option<Side>) -> impl Iterator<Item = (u8, f64)> {
        let sides = move || Side::BOTH.into_iter().filter(move |&side| Some(side) != broadcast);
        let rows = move |colour: usize| (colour as u8, sides().map(|side| self.stack[side][colour]).sum());
        (0..COLOURS).map(rows).filter(|&(_, rows)| rows > 0.0)
    }
}

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct SaltedKey {
    pub key: KeyLabel,
    pub salts: Vec<SaltLoad>,
}

#[derive(Clone, Copy, Debug, Serialize, Tsify)]
pub struct SaltLoad {
    pub salt: u16,
    pub partition: usize,
    /// The rows that drew it.
    pub rows: f64,
}

impl Loads {
    pub fn of(run: &Run, keys: &Keys, cores: usize) -> Loads {
        let loads = Loads {
            rounds: run.rounds.len(),
            broadcast: run.rounds[0].work.broadcast_side(),
            coalesced: coalesced(&run.job.last, &run.rounds[0].top, None)
                .filter(|&tasks| tasks < run.rounds[0].tasks.len()),
            ..Loads::default()
        };
        let mut meter =
            Meter { run, keys, loads, salts: FxHashMap::default(), real: RealKeys::new(run, keys, false) };
        let real_round = run.real_round();
        for (number, round) in run.rounds.iter().enumerate() {
            run.sides().iter().for_each(|&side| meter.shuffle(round, side));
            meter.tasks(number, real_round.as_ref().unwrap_or(round));
        }
        let Meter { mut loads, salts, .. } = meter;
        loads.salts = salted_keys(keys, &salts);
        let lap = |round: &Round| Lap { tasks: round.tasks.len(), broadcast: round.work.broadcast_side() };
        let lined_up = run.job.last.is_union() && run.job.last.is_lined_up();
        loads.size_up(&run.rounds.iter().map(lap).collect::<Vec<_>>(), lined_up, cores);
        loads
    }

    /// Works out the tasks' sizes, their median and their race.
    pub fn size_up(&mut self, laps: &[Lap], lined_up: bool, cores: usize) {
        for task in &mut self.tasks {
            task.size = task.rows.left + task.rows.right - self.broadcast.map_or(0.0, |side| task.rows[side]);
        }
        self.median = median(&self.tasks.iter().map(|task| task.size as u64).collect::<Vec<_>>()) as f64;
        self.race = Race::new(self, laps, lined_up, cores);
        for &part in self.race.straggler().iter().flat_map(|leg| &leg.parts) {
            self.tasks[part].straggler = true;
        }
    }

    pub fn largest(&self) -> Option<&TaskLoad> {
        self.largest_place().map(|i| &self.tasks[i])
    }

    pub fn largest_place(&self) -> Option<usize> {
        first_largest(self.tasks.iter().map(|task| task.size as u64))
    }

    pub fn largest_size(&self) -> u64 {
        self.largest().map_or(0, |task| task.size as u64)
    }
}

/// The count of the narrowest `coalesce` between `wanted` and the end of its stage.
fn coalesced(tree: &Tree, wanted: &Tree, above: Option<usize>) -> Option<usize> {
    let own = match tree.op {
        _ if tree.id() == wanted.id() => return above,
        Operator::Plain(logical::Operator::Coalesce(tasks)) => Some(above.unwrap_or(tasks).min(tasks)),
        _ => above.filter(|_| tree.as_exchange().is_none() && !tree.is_stage() && !tree.is_union()),
    };
    tree.inputs.iter().find_map(|input| coalesced(input, wanted, own))
}

/// The part of a query whose join has the largest task, or its last part if it has no join.
pub fn heaviest(job: &Rc<Job>) -> (Run, Keys, Loads) {
    let all = parts::of(job);
    let weight = |number: &usize| {
        let round = Round::new(job.real(), &all[*number].top, 0);
        let size =
            |task: &Task| task.rows.sum() - round.work.broadcast_side().map_or(0, |side| task.rows[side]);
        round.joining().map(|_| round.tasks.iter().map(size).max())
    };
    measure(Run::new(job.clone(), all.clone(), (0..all.len()).max_by_key(weight).unwrap_or(0)))
}

pub fn measure(run: Run) -> (Run, Keys, Loads) {
    let keys = Keys::of_part(&run);
    let loads = Loads::of(&run, &keys, CORES);
    (run, keys, loads)
}

pub fn first_largest(sizes: impl Iterator<Item = u64>) -> Option<usize> {
    sizes.enumerate().min_by_key(|&(_, size)| u64::MAX - size).map(|(i, _)| i)
}

fn salted_keys(keys: &Keys, salts: &FxHashMap<(usize, u16), SaltLoad>) -> Vec<SaltedKey> {
    let mut ids = keys.by_rows(&|rows| rows.sum());
    ids.retain(|&id| keys.has_own_colour(id));
    let factor = salts.keys().map(|&(_, salt)| salt + 1).max().unwrap_or(0);
    let of = |id: usize| SaltedKey {
        key: keys.label(id),
        salts: (0..factor).filter_map(|salt| salts.get(&(id, salt))).copied().collect(),
    };
    ids.into_iter().map(of).filter(|key| !key.salts.is_empty()).collect()
}

struct Meter<'a> {
    run: &'a Run,
    keys: &'a Keys,
    loads: Loads,
    salts: FxHashMap<(usize, u16), SaltLoad>,
    real: RealKeys<'a>,
}

impl Meter<'_> {
    fn shuffle(&mut self, round: &Round, side: Side) {
        let (job, input) = (&self.run.job, &round.inputs[side]);
        let Some(shuffle) = input.shuffle.as_ref().filter(|_| !input.is_reused()) else { return };
        let written = job.rows(shuffle);
        self.loads.shuffled += written.total();
        let Some(salting) = &self.run.subject.salting else { return };
        let rows = job.output(shuffle).carry(&input.mapped_rows(job));
        for (at, row) in (0..).zip(rows) {
            let (partition, id) = (written.task_of(at), self.keys.id(side, row.index));
            if let Some(salt) = row.salt.filter(|_| self.keys.has_own_colour(id)) {
                let load = self.salts.entry((id, salt)).or_insert(SaltLoad { salt, partition, rows: 0.0 });
                load.rows += if side == salting.side { written.weight(at) as f64 } else { 0.0 };
            }
        }
    }

    fn tasks(&mut self, round_number: usize, round: &Round) {
        let job = &*self.run.job;
        let ids = Sides::new(|side| match self.run.sides().contains(&side) {
            true => self.real.of(side, &|| round.inputs[side].origins(job)),
            false => Vec::new(),
        });
        let given =
            Sides::new(|side| job.real().kept(&round.inputs[side].top).filter(|_| !ids[side].is_empty()));
        // All zero between tasks.
        let by_key = &mut vec![0; self.real.len()][..];
        self.loads.empty += round.tasks.iter().filter(|task| task.rows.sum() == 0).count();
        for (number, task) in round.tasks.iter().enumerate().filter(|(_, task)| task.rows.sum() > 0) {
            let (mut stack, mut main) = (Sides::new(|_| vec![0.0; COLOURS]), (0, 0));
            for side in Side::BOTH {
                let Some(rows) = given[side] else {
                    stack[side][usize::from(OTHER)] = task.rows[side] as f64;
                    continue;
                };
                let (ids, stack) = (&ids[side][..], &mut stack[side][..]);
                for at in task.spans[side].clone() {
                    let (id, weight) = (ids[at as usize] as usize, rows.weight(at));
                    stack[usize::from(self.real.colour(id))] += weight as f64;
                    by_key[id] += weight;
                    main = main.max((by_key[id], id));
                }
            }
            for side in Side::BOTH.into_iter().filter(|&side| given[side].is_some()) {
                let ids = &ids[side][..];
                task.spans[side].clone().for_each(|at| by_key[ids[at as usize] as usize] = 0);
            }
            let is_unshuffled = round.inputs.left.shuffle.is_none() && round.inputs.right.shuffle.is_none();
            let label = match round.was_switched() {
                false if self.loads.broadcast.is_some() => format!("input partition\u{a0}{number}"),
                false if !is_unshuffled => TaskLoad::label(&task.reads),
                _ => format!("task\u{a0}{number}"),
            };
            let main_key = (2 * main.0 > task.rows.sum()).then(|| self.real.label(main.1).text);
            let (round, rows) = (round_number, task.rows.map(|&rows| rows as f64));
            self.loads.tasks.push(TaskLoad {
                round,
                number,
                label,
                rows,
                stack,
                main_key,
                ..Default::default()
            });
        }
    }
}
