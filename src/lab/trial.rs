//! One fix, tried. Its recipe is planned and run on the counts, and this reads the tasks from that job.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::census::{Census, Kind, Precision};
use super::remedy::{ForKeys, Remedy};
use super::tasks::{Mix, Source, Task};
use crate::diagnose::SaltLoad;
use crate::diagnose::race::Lap;
use crate::exec::summed::Amount;
use crate::exec::{Job, Mode, Rows};
use crate::expr::functions::CONCAT;
use crate::logical::{self, Side, Sides};
use crate::message::words::count;
use crate::message::{Outcome, Problem};
use crate::physical::{Operator, Tree};
use crate::playback::{Adaptation, Round};
use crate::spark::conf::Conf;

/// Beyond this, a loop's tasks are too many to chart.
const MOST_LOOP_TASKS: usize = 20_000;

pub struct Trial {
    pub conf: Conf,
    pub maps: Vec<MapStage>,
    /// Only a loop has more than one.
    pub rounds: Vec<Vec<Task>>,
    /// Whether one task runs the same partition of every round.
    pub lined_up: bool,
    pub sent: Option<Sent>,
    /// Of the first round.
    pub adaptation: Option<Adaptation>,
    /// Those of the commonest key.
    pub salts: Vec<SaltLoad>,
    pub results: u64,
    /// Whether it rests on no even shares.
    pub is_exact: bool,
}

/// The map tasks of one table.
#[derive(Clone, Copy)]
pub struct MapStage {
    pub side: Side,
    pub draws: bool,
    pub concatenates: bool,
    pub written: Amount,
    pub is_shuffle: bool,
}

/// A broadcast.
#[derive(Clone, Copy)]
pub struct Sent {
    pub side: Side,
    pub amount: Amount,
    /// Whether it serves every task, and not only those of the hot keys.
    pub is_whole: bool,
    /// Whether AQE decided on it.
    pub is_late: bool,
}

impl Trial {
    /// `progress` hears what share of the salts has been drawn.
    pub fn run(census: &Census, remedy: &Remedy, progress: &mut dyn FnMut(f64)) -> Outcome<Trial> {
        let (recipe, exact) = (remedy.recipe(census)?, census.precision == Precision::Exact);
        let rounds = if let ForKeys::Loop(rounds) = remedy.keys { rounds.into() } else { 1 };
        check_loop(rounds, rounds * recipe.conf.partitions)?;
        let (all, state) = (remedy.draws(census), RefCell::new((0.0, progress)));
        let advance = |rows: u64| {
            let (done, progress) = &mut *state.borrow_mut();
            let before = std::mem::replace(done, *done + rows as f64 / all);
            if (50.0 * before) as u32 != (50.0 * *done) as u32 {
                progress(done.min(1.0));
            }
        };
        let job = Job::watched(&recipe.statement()?, &recipe.conf, Mode::Sum { exact }, &advance)?;
        let mut trial = Trial {
            maps: job.last.operators().into_iter().filter_map(|tree| map_stage(&job, tree)).collect(),
            conf: recipe.conf,
            rounds: vec![Vec::new()],
            lined_up: rounds > 1 && job.last.is_lined_up(),
            sent: None,
            adaptation: None,
            salts: Vec::new(),
            results: job.rows(&job.last).total(),
            is_exact: exact || census.of_kind(Kind::Crowd).next().is_none(),
        };
        let tops = if job.last.is_union() { &job.last.inputs } else { std::slice::from_ref(&job.last) };
        let branches: Vec<Round> = tops.iter().map(|top| Round::without_tasks(&job, top, 0)).collect();
        trial.sent = sent(&job, &branches, remedy);
        for (n, branch) in branches.into_iter().enumerate() {
            let tasks = trial.tasks_of(census, remedy, &job, &branch);
            if (1..rounds).contains(&n) {
                trial.rounds.push(tasks)
            } else {
                trial.rounds[0].extend(tasks)
            }
            trial.adaptation =
                trial.adaptation.or(branch.adaptation.filter(|_| branch.core.as_join().is_some()));
        }
        check_loop(rounds, trial.tasks().count()).map(|()| trial)
    }

    pub fn laps(&self) -> Vec<Lap> {
        let broadcast = self.whole_broadcast();
        self.rounds.iter().map(|tasks| Lap { tasks: tasks.len(), broadcast }).collect()
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.rounds.iter().flatten()
    }

    /// The side that every task has all of.
    pub fn whole_broadcast(&self) -> Option<Side> {
        self.sent.filter(|sent| sent.is_whole).map(|sent| sent.side)
    }

    /// A task's rows, without a broadcast's.
    pub fn size(&self, task: &Task) -> u64 {
        task.read.map(|amount| amount.rows).sum()
            - self.whole_broadcast().map_or(0, |side| task.read[side].rows)
    }

    fn tasks_of(&mut self, census: &Census, remedy: &Remedy, job: &Job, branch: &Round) -> Vec<Task> {
        let (broadcast, mut inputs) = (branch.work.broadcast_side(), Vec::new());
        for &side in branch.work.sides().iter().filter(|&&side| Some(side) != broadcast) {
            inputs.extend(
                job.summed(&branch.inputs[side].top)
                    .and_then(|summed| Some((side_of(summed.rows.source()?)?, summed))),
            );
        }
        let Some((first_side, first)) = inputs.first() else { return Vec::new() };
        // The salts of a broadcast table are not drawn.
        self.is_exact &= inputs.iter().all(|(_, summed)| summed.is_exact)
            && (broadcast != Some(census.side) || remedy.keys.salts().is_none());
        let mix = Mix::of(census, &inputs);
        if self.salts.is_empty() {
            self.salts = mix.salts.clone();
        }
        let is_shuffled = branch.inputs[broadcast.map_or(Side::Left, Side::other)].shuffle.is_some();
        let only = match branch.joining() {
            None => Some(Kind::Null).filter(|_| mix.kinds == [Kind::Null]),
            Some(_) => {
                Some(Kind::Hot).filter(|_| remedy.keys == ForKeys::BroadcastHot && mix.kinds == [Kind::Hot])
            }
        };
        let outputs = branch.joining().map(|_| job.per_task(&branch.core));
        let task = |number: usize| {
            let reads = Sides::new(|side| {
                inputs.iter().find(|input| input.0 == side).map_or(first, |input| &input.1).tasks[number]
                    .clone()
            });
            let source = match broadcast {
                _ if !is_shuffled => Source::Slice(*first_side, number, only),
                Some(_) => Source::Local,
                None => Source::Partitions(reads),
            };
            let mut task = mix.task(&inputs, number, source);
            task.output = outputs.as_ref().map_or(task.read[*first_side].rows, |outputs| outputs[number]);
            if let Some(sent) = self.sent.filter(|sent| sent.is_whole && broadcast.is_some()) {
                task.read[sent.side] = sent.amount;
            }
            task
        };
        (0..first.tasks.len()).map(task).collect()
    }
}

fn side_of(source: &logical::Source) -> Option<Side> {
    Side::BOTH.into_iter().find(|side| side.name() == source.field)
}

fn amount(rows: &Rows) -> Amount {
    Amount { rows: rows.total(), bytes: rows.total_bytes() }
}

/// If `tree` is an exchange that map tasks write straight from a table.
fn map_stage(job: &Job, tree: &Tree) -> Option<MapStage> {
    let (is_shuffle, mut node) = (!tree.as_exchange()?.partitioning.is_broadcast(), tree.input());
    let (mut draws, mut concatenates) = (false, false);
    while node.as_scan().is_none() {
        if let Operator::Plain(op) = &node.op {
            draws |= op.exprs().iter().any(|expr| expr.is_random());
            concatenates |= op.exprs().iter().any(|expr| expr.calls(|op| op == CONCAT));
        }
        node = node.inputs.first().filter(|_| node.as_exchange().is_none())?;
    }
    let (side, written) = (side_of(node.as_scan()?.0)?, amount(job.rows(tree)));
    Some(MapStage { side, draws, concatenates, written, is_shuffle })
}

/// All the broadcasts together.
fn sent(job: &Job, branches: &[Round], remedy: &Remedy) -> Option<Sent> {
    let (mut all, mut seen) = (None::<Sent>, FxHashSet::default());
    for branch in branches {
        let is_new = |&side: &Side| seen.insert(branch.inputs[side].top.semantic_hash);
        let Some(side) = branch.work.broadcast_side().filter(is_new) else { continue };
        let is_served =
            |other: &Round| other.joining().is_none() || other.work.broadcast_side() == Some(side);
        let is_whole = remedy.keys != ForKeys::BroadcastHot && branches.iter().all(is_served);
        let amount = amount(job.rows(&branch.inputs[side].top))
            .plus(all.map_or(Amount::default(), |earlier| earlier.amount));
        all = Some(Sent { side, amount, is_whole, is_late: branch.was_switched() });
    }
    all
}

fn check_loop(rounds: usize, tasks: usize) -> Outcome<()> {
    let cause =
        format!("This loop would run {}, which is too many to draw in a chart.", count(tasks, "task"));
    if rounds > 1 && tasks > MOST_LOOP_TASKS { Err(Problem::new(cause)) } else { Ok(()) }
}
