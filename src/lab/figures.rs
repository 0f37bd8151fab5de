//! What the page shows of a trial.

use serde::Serialize;
use tsify::Tsify;

use super::census::{Census, Kind, Precision};
use super::diagnosis;
use super::remedy::{Remedy, Spark};
use super::tasks::{Source, Task};
use super::timeline::{self, Timeline};
use super::trial::{MapStage, Trial};
use crate::diagnose::{Loads, SaltedKey, TaskLoad};
use crate::logical::Side;
use crate::message::Outcome;
use crate::playback::KeyLabel;

/// Expected figures must reach the page quickly, so they bring only as many tasks as its chart can draw.
const MOST_EXPECTED_TASKS: usize = 60;

#[derive(Clone, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Figures {
    /// If not, they are expected, from even shares.
    pub is_exact: bool,
    pub loads: Loads,
    /// The largest task's place in `loads`.
    pub largest: usize,
    /// Its size over the median's.
    pub skew: f64,
    /// A sentence on that task, and a few words on what fills it.
    pub said: String,
    pub cause: String,
    /// What Spark did by itself, if anything.
    pub adapted: Option<String>,
    pub shuffled_rows: f64,
    pub shuffled_bytes: f64,
    /// Rows that the tasks read beyond the plain join's.
    pub copies: f64,
    pub results: f64,
    /// Result rows that the plain join does not have. Unsafe salting only ever adds rows.
    pub extra: f64,
    /// Why this remedy is not safe for the join type.
    pub hazard: Option<String>,
    pub timeline: Timeline,
}

impl Figures {
    pub fn of(census: &Census, remedy: &Remedy, trial: &Trial) -> Outcome<Figures> {
        let (loads, join) = (loads(census, trial), census.plain.join_type);
        let timeline = timeline::model(census, trial)
            .at_pace(*census.pace.get_or_init(|| pace(census).unwrap_or(1.0)))
            .drawn(loads.race.straggler().map(|leg| leg.task));
        let reaching = |side: Side| {
            census.keys.iter().filter(move |key| key.reaches(join, side)).map(move |key| key.rows[side])
        };
        // Tasks on one executor share its copy of a broadcast.
        let sent = trial.sent.map_or(0, |sent| sent.amount.rows * (1 + census.machine.executors as u64));
        let read = sent + trial.tasks().map(|task| trial.size(task)).sum::<u64>();
        let shuffles = || trial.maps.iter().filter(|stage| stage.is_shuffle);
        let stored =
            |stage: &MapStage| stage.written.shuffled() as f64 / census.tables[stage.side].compression;
        let hazard = remedy.hazard(census)?;
        let plain_results: u64 = census.keys.iter().map(|key| key.results(join, key.rows)).sum();
        let mut figures = Figures {
            is_exact: trial.is_exact,
            largest: 0,
            skew: diagnosis::skew(trial),
            said: diagnosis::of_largest(census, remedy, trial),
            cause: diagnosis::cause(census, remedy, trial),
            adapted: diagnosis::adapted(census, remedy, trial),
            shuffled_rows: shuffles().map(|stage| stage.written.rows as f64).sum(),
            shuffled_bytes: shuffles().map(stored).sum(),
            copies: read.saturating_sub(Side::BOTH.into_iter().flat_map(reaching).sum()) as f64,
            results: if hazard.is_some() { trial.results } else { plain_results } as f64,
            extra: if hazard.is_some() { trial.results.saturating_sub(plain_results) as f64 } else { 0.0 },
            hazard,
            timeline,
            loads,
        };
        if census.precision == Precision::Expected {
            thin(&mut figures.loads.tasks);
        }
        figures.largest = figures.loads.largest_place().unwrap_or(0);
        Ok(figures)
    }
}

/// The user's slowest task over the modelled one. If AQE would have split that task, it evidently did not.
fn pace(census: &Census) -> Option<f64> {
    let seconds = census.lab.slowest()?;
    let run = |spark| Trial::run(census, &Remedy::default().on(spark), &mut |_| {}).ok();
    let trial =
        run(Spark::Own).filter(|own| diagnosis::is_skewed(census, own)).or_else(|| run(Spark::Unaided))?;
    let bars = timeline::model(census, &trial).bars;
    let joining = bars.iter().filter(|bar| bar.kind == timeline::Work::Join);
    Some(seconds / joining.map(|bar| bar.end - bar.start).reduce(f64::max)?)
}

pub fn loads(census: &Census, trial: &Trial) -> Loads {
    let broadcast = trial.whole_broadcast();
    let mut loads = Loads { rounds: trial.rounds.len(), broadcast, ..Loads::default() };
    for (round, tasks) in trial.rounds.iter().enumerate() {
        for (number, task) in tasks.iter().enumerate() {
            let rows = task.read.map(|amount| amount.rows as f64);
            if rows.left + rows.right == 0.0 {
                loads.empty += 1;
                continue;
            }
            let (label, stack) = (label(task, number), task.stack.map(|stack| stack.to_vec()));
            let main_key = task.main_key.map(|id| census.keys[id].value.spoken());
            loads.tasks.push(TaskLoad { round, number, label, rows, stack, main_key, ..Default::default() });
        }
    }
    let hot = census.of_kind(Kind::Hot).next().filter(|_| trial.salts.len() > 1);
    loads.salts.extend(hot.map(|key| SaltedKey {
        key: KeyLabel { text: key.value.spoken(), colour: key.colour },
        salts: trial.salts.clone(),
    }));
    loads.size_up(&trial.laps(), trial.lined_up, census.machine.cores);
    loads
}

fn label(task: &Task, number: usize) -> String {
    match &task.source {
        Source::Partitions(reads) => TaskLoad::label(reads),
        Source::Local => format!("task\u{a0}{number}"),
        Source::Slice(_, slice, None) => format!("input partition\u{a0}{slice}"),
        Source::Slice(_, slice, Some(Kind::Null)) => format!("nulls of input partition\u{a0}{slice}"),
        Source::Slice(_, slice, Some(_)) => format!("hot keys of input partition\u{a0}{slice}"),
    }
}

/// Keeps the largest of every few.
fn thin(tasks: &mut Vec<TaskLoad>) {
    let largest = |few: &[TaskLoad]| few.iter().min_by_key(|task| u64::MAX - task.size as u64).cloned();
    *tasks = tasks.chunks(tasks.len().div_ceil(MOST_EXPECTED_TASKS).max(1)).filter_map(largest).collect();
}
