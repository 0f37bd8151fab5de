//! What AQE did, or which of its conditions failed, in words.

use super::loads::first_largest;
use crate::logical::Side;
use crate::message::words::{self, bytes, count};
use crate::physical::{Operator, Tree};
use crate::playback::{Adaptation, Round, Run, Subject};
use crate::spark::conf::{self, Conf};

pub struct Verdict {
    /// The side's largest partition, which the verdict is about.
    pub partition: usize,
    pub sentence: String,
    pub formula: String,
}

/// For the first round.
pub fn on_run(run: &Run) -> Vec<String> {
    let (subject, round) = (&run.subject, &run.rounds[0]);
    let mut said = match &round.adaptation {
        Some(adaptation) => {
            let sides = Side::BOTH
                .into_iter()
                .filter(|_| can_be_split(round))
                .map(|side| on_side(subject, adaptation, side).sentence);
            sides.chain([on_coalescing(&subject.conf, adaptation)]).collect()
        }
        None if round.was_switched() => on_switch(run, round),
        None if !subject.conf.adaptive => {
            vec![
                "AQE is off, so each shuffle partition is one task. With Spark's default settings, AQE is \
                 on."
                .into(),
            ]
        }
        None if round.work.broadcast_side().is_some() => {
            vec!["A broadcast join has no shuffle, so AQE has no partitions to split or coalesce.".into()]
        }
        None => vec!["There are no shuffle partitions here for AQE to split or coalesce.".into()],
    };
    if run.job.removed_work() {
        said.insert(
            0,
            "After a stage finished, AQE saw that a join would have no rows to return or to match. So AQE \
             removed that join from the plan."
                .into(),
        );
    }
    said
}

/// Only a join that reads two shuffles of its own.
pub fn can_be_split(round: &Round) -> bool {
    round.joining().is_some()
        && Side::BOTH.iter().all(|&side| round.inputs[side].shuffle.as_ref().is_some_and(Tree::is_required))
}

/// Why a shuffled join became a broadcast, and what becomes of its shuffles.
pub fn on_switch(run: &Run, round: &Round) -> Vec<String> {
    let Some(side) = round.work.broadcast_side() else { return Vec::new() };
    let (conf, name, other) =
        (&run.subject.conf, words::code(run.subject.name(side)), words::code(run.subject.name(side.other())));
    let size = |side: Side| {
        round.inputs[side]
            .shuffle
            .as_ref()
            .map(|shuffle| run.job.real().rows(shuffle))
            .map(|rows| rows.total_bytes())
    };
    let limit = conf.adaptive_broadcast_threshold.max(0) as u64;
    let mut said = vec![format!(
        "Spark planned a join with a shuffle. But the shuffle output of {name} is only {}, which is within \
         the broadcast threshold of {}. So AQE switches to a broadcast join.",
        bytes(size(side).unwrap_or(0)),
        bytes(limit)
    )];
    if run.subject.join_type.may_spread(side) && size(side.other()).is_some_and(|size| size <= limit) {
        said.push(format!(
            "The table {other} is also small enough. On a real cluster, Spark broadcasts the side whose \
             shuffle finishes first."
        ));
    }
    said.extend(round.inputs[side.other()].read.as_ref().map(|read| match read.op {
        Operator::Read { is_local: true, .. } => format!(
            "The shuffle output of {other} is already written, so each task reads it locally, where it was \
             written."
        ),
        _ => format!("Local shuffle reads are off, so the tasks still fetch the partitions of {other}."),
    }));
    said
}

pub fn on_side(subject: &Subject, adaptation: &Adaptation, side: Side) -> Verdict {
    on_partition(
        subject,
        adaptation,
        side,
        first_largest(adaptation.sides[side].sizes.iter().copied()).unwrap_or(0),
    )
}

pub fn on_partition(subject: &Subject, adaptation: &Adaptation, side: Side, partition: usize) -> Verdict {
    let (conf, measured, name) = (&subject.conf, &adaptation.sides[side], subject.name(side));
    let table = words::code(name);
    let start = match measured.sizes.iter().any(|&size| size > measured.sizes[partition]) {
        true => format!("AQE splits the larger partitions of {table}. The slowest task reads"),
        false => format!("The largest partition of {table} is"),
    };
    let (size, factor) = (measured.sizes[partition], words::decimal(conf.skew_factor));
    let mostly_empty = 2 * measured.sizes.iter().filter(|&&size| size == 0).count() > measured.sizes.len();
    let relative = format!(
        "{factor} × the median ({factor} × {} = {}{})",
        bytes(measured.median),
        bytes(measured.relative_threshold),
        if mostly_empty { ", because AQE also counts the empty partitions" } else { "" }
    );
    let absolute = format!("the skew threshold ({})", bytes(conf.skew_threshold));
    let finding = match (size > measured.relative_threshold, size > conf.skew_threshold) {
        _ if !conf.skew_join => "AQE splits nothing, because `skewJoin.enabled` is false".into(),
        _ if !subject.join_type.may_spread(side) => {
            format!(
                "AQE never splits this side of {}, because one piece cannot know which rows the other \
                 pieces matched",
                subject.join_type.spoken()
            )
        }
        (false, false) => format!(
            "The partition is not larger than {relative} and not larger than {absolute}, so AQE does not \
             split it"
        ),
        (false, true) => format!("The partition is not larger than {relative}, so AQE does not split it"),
        (true, false) => format!(
            "The partition is larger than {relative} but not larger than {absolute}, so AQE does not split \
             it"
        ),
        (true, true) if adaptation.held_back => {
            "The partition is skewed, but the next operator needs the rows to stay partitioned by key. A \
             split would need another shuffle, so AQE does not split it unless `forceOptimizeSkewedJoin` is \
             on"
            .into()
        }
        (true, true) if !measured.pieces[partition].is_empty() => {
            format!("The partition is skewed, because it is larger than both {relative} and {absolute}")
        }
        (true, true) if measured.blocks[partition].len() == 1 => {
            "The partition is skewed, but AQE cannot split it. All its rows are in one block from one map \
             task, and AQE never divides a block"
                .into()
        }
        (true, true) => format!(
            "The partition is skewed, but AQE cannot split it, because its blocks make only one piece at \
             the target size of {}",
            bytes(measured.target)
        ),
    };
    let test = |limit: u64| {
        format!("{} {} {}", words::number(size), if size > limit { ">" } else { "≤" }, words::number(limit))
    };
    Verdict {
        partition,
        sentence: format!("{start} partition {partition}, with {}. {finding}.", bytes(size)),
        formula: format!(
            "{} (= {factor} × median {})   {} (threshold)",
            test(measured.relative_threshold),
            words::number(measured.median),
            test(conf.skew_threshold)
        ),
    }
}

pub fn on_coalescing(conf: &Conf, adaptation: &Adaptation) -> String {
    let (before, after) = (adaptation.tasks_for.iter().sum::<usize>(), adaptation.tasks.len());
    let target = bytes(conf.advisory_size.max(conf.min_partition_size));
    match () {
        () if !conf.coalesce => format!(
            "Each small partition keeps its own task, because `coalescePartitions.enabled` is false. That \
             makes {}.",
            count(after, "task")
        ),
        () if after < before && conf.parallelism_first => format!(
            "AQE coalesces neighbouring partitions. It aims for one task on each core, with at least {} in \
             each task, so {before} tasks become {after}.",
            bytes(conf.min_partition_size)
        ),
        () if after < before => format!(
            "AQE coalesces neighbouring partitions up to {target} and skips empty ones, so {before} tasks \
             become {after}."
        ),
        () => format!(
            "AQE found no neighbouring partitions to coalesce{}, so there {} {}.",
            if conf.parallelism_first { String::new() } else { format!(" within {target}") },
            if after == 1 { "is" } else { "are" },
            count(after, "task")
        ),
    }
}

/// Settings under which AQE treats a small table as it would a large one: its largest partition is
/// over the byte threshold, and a third of it is the size to aim for.
pub fn scaled(subject: &Subject, adaptation: &Adaptation) -> [(&'static str, String); 4] {
    let largest = |side: Side| adaptation.sides[side].sizes.iter().copied().max().unwrap_or(0);
    let side = Side::BOTH
        .into_iter()
        .max_by_key(|&side| (subject.join_type.may_spread(side), largest(side)))
        .unwrap_or(Side::Left);
    let (largest, median) = (largest(side), adaptation.sides[side].median);
    // A few rows are seldom five times the median, so the factor comes down too if it must.
    let factor =
        [5.0, 3.0, 2.0].into_iter().find(|factor| largest as f64 > factor * median as f64).unwrap_or(1.5);
    [
        (conf::SKEW_THRESHOLD, (largest / 2).to_string()),
        (conf::ADVISORY_SIZE, (largest / 3).max(1).to_string()),
        (conf::MIN_PARTITION_SIZE, "1".into()),
        (conf::SKEW_FACTOR, words::decimal(factor)),
    ]
}
