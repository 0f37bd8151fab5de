//! Which task is the largest and why, and what Spark does about it by itself.

use super::census::{Census, Key, Kind};
use super::remedy::{ForKeys, Remedy, Spark};
use super::tasks::{Source, Task};
use super::trial::Trial;
use crate::diagnose::verdict;
use crate::exec::aqe::statistics::median;
use crate::logical::Side;
use crate::message::words::{self, about, bytes, count, decimal, number};
use crate::playback::Subject;
use crate::table::order;

pub use crate::findings::TOLERABLE;

pub fn largest(trial: &Trial) -> Option<&Task> {
    trial.tasks().min_by_key(|task| u64::MAX - trial.size(task)).filter(|task| trial.size(task) > 0)
}

/// The table whose rows a task is told by: the skewed one, unless that is the one broadcast.
pub fn counted_side(census: &Census, trial: &Trial) -> Side {
    trial.whole_broadcast().map_or(census.side, Side::other)
}

/// The sizes of the tasks that do the same work as the largest. Those that go around the shuffle are of other kinds.
fn alike(trial: &Trial) -> impl Iterator<Item = u64> {
    let kind = |task: &Task| if let Source::Slice(_, _, kind) = task.source { kind } else { None };
    let wanted = largest(trial).and_then(kind);
    trial.tasks().filter(move |task| kind(task) == wanted).map(|task| trial.size(task))
}

/// Of those that have rows.
fn sizes(trial: &Trial) -> Vec<u64> {
    alike(trial).filter(|&size| size > 0).collect()
}

/// The largest task over the median.
pub fn skew(trial: &Trial) -> f64 {
    largest(trial).map_or(1.0, |task| trial.size(task) as f64 / median(&sizes(trial)).max(1) as f64)
}

/// The median of the busy tasks says little when nearly all the rest are empty.
fn is_sparse(census: &Census, trial: &Trial) -> bool {
    let is_one_key = largest(trial).is_some_and(|task| task.main_key.is_some());
    let room = census.machine.cores.min(trial.conf.partitions);
    is_one_key && trial.sent.is_none() && TOLERABLE * sizes(trial).len() as f64 <= room as f64
}

pub fn is_skewed(census: &Census, trial: &Trial) -> bool {
    is_sparse(census, trial) || skew(trial) >= TOLERABLE
}

/// `4,540,000 rows`, or as an estimate `about 4.54 million rows`.
pub fn rows(census: &Census, trial: &Trial, rows: u64) -> String {
    let is_exact =
        trial.is_exact && !census.has_stand_ins() && !(trial.conf.adaptive && census.has_modelled_sizes());
    if is_exact { count(rows, "row") } else { format!("{} rows", about(rows)) }
}

pub fn of_largest(census: &Census, remedy: &Remedy, trial: &Trial) -> String {
    let Some(task) = largest(trial) else { return "No row reaches the join.".into() };
    let (side, busy) = (counted_side(census, trial), sizes(trial).len());
    let measure = match is_sparse(census, trial) {
        true => format!(
            "Only {} of the {} {} any rows",
            number(busy),
            count(census.machine.cores, "core"),
            if busy == 1 { "gets" } else { "get" }
        ),
        false if busy < alike(trial).count() => {
            format!(
                "That task is {}× as large as the median of the tasks that have rows",
                decimal(skew(trial))
            )
        }
        false => format!("That task is {}× as large as the median task", decimal(skew(trial))),
    };
    let cause = match task.main_key.map(|id| &census.keys[id]).filter(|_| is_skewed(census, trial)) {
        Some(key) if key.kind == Kind::Null => " Most of its rows have a null key.".into(),
        Some(key) => format!(" Most of its rows have the key {}.", words::code(key.value.spoken())),
        None => String::new(),
    };
    let is_unaided = remedy.spark == Spark::Unaided
        || (!census.lab.stock && *remedy == Remedy::default() && !trial.conf.adaptive);
    let start = if is_unaided { "Without AQE or a broadcast, the" } else { "The" };
    let read = |side: Side| {
        format!("{} of {}", rows(census, trial, task.read[side].rows), words::code(census.name(side)))
    };
    // The other table is named only where it has a real share in the task's size.
    let is_shared = trial.size(task) > task.read[side].rows + task.read[side].rows / 10;
    let also = if is_shared { format!(" and {}", read(side.other())) } else { String::new() };
    format!("{start} largest task reads {}{also}. {measure}.{cause}", read(side))
}

/// What fills the largest task, to follow "That task holds".
pub fn cause(census: &Census, remedy: &Remedy, trial: &Trial) -> String {
    let Some(task) = largest(trial) else { return "no rows".into() };
    let key = task.main_key.map(|id| &census.keys[id]);
    match (&task.source, key, key.map(Key::spoken)) {
        (Source::Slice(_, _, Some(Kind::Null)), ..) => {
            "the null keys of one input partition, which skip the join".into()
        }
        (Source::Slice(_, _, Some(_)), ..) => "the rows of one input partition that have a hot key".into(),
        (Source::Slice(side, ..), ..) => {
            format!("one input partition of {}", words::code(census.name(*side)))
        }
        (Source::Local, ..) => "the output of one map task".into(),
        (_, _, Some(named)) if task.is_piece() => {
            format!("one piece of the partition with {named}, which AQE split")
        }
        (_, Some(key), _) if key.kind == Kind::Null => {
            "mostly null keys, which all have the same hash".into()
        }
        (_, Some(key), Some(named)) if remedy.keys.concatenates() && remedy.keys.draws(key.kind) => {
            format!("mostly {named}, with all the salts that go to one partition")
        }
        (_, _, Some(named)) if matches!(remedy.keys, ForKeys::Loop(_)) => {
            format!("mostly {named}, which goes to this partition in every round")
        }
        (_, _, Some(named)) => format!("mostly {named}"),
        _ => "a mix of many keys".into(),
    }
}

/// In a few words, for the table.
pub fn adapted(census: &Census, remedy: &Remedy, trial: &Trial) -> Option<String> {
    if let Some(sent) =
        trial.sent.filter(|sent| sent.is_whole && remedy.keys != ForKeys::Broadcast(sent.side))
    {
        return Some(format!(
            "{} broadcasts {}",
            if sent.is_late { "AQE" } else { "Spark" },
            words::code(census.name(sent.side))
        ));
    }
    let split: Vec<usize> =
        trial.adaptation.as_ref()?.tasks_for.iter().copied().filter(|&tasks| tasks > 1).collect();
    (!split.is_empty()).then(|| {
        format!(
            "AQE splits {} into {}",
            count(split.len(), "partition"),
            count(split.iter().sum::<usize>(), "task")
        )
    })
}

/// The largest of the partitions that the largest task reads. AQE may have split larger ones.
pub fn slow_partition(census: &Census, trial: &Trial) -> Option<usize> {
    let Source::Partitions(reads) = &largest(trial)?.source else { return None };
    let sizes = &trial.adaptation.as_ref()?.sides[census.side].sizes;
    reads[census.side].partitions.clone().max_by_key(|&partition| sizes.get(partition))
}

/// Why AQE leaves the largest task as large as it is.
pub fn on_aqe(census: &Census, trial: &Trial) -> Option<String> {
    let subject = Subject { conf: trial.conf.clone(), ..census.plain.subject() };
    let partition = slow_partition(census, trial)?;
    Some(verdict::on_partition(&subject, trial.adaptation.as_ref()?, census.side, partition).sentence)
}

/// What Spark does about the skew by itself, and each thing that would stop it.
pub fn cure(census: &Census, trial: &Trial) -> Option<(String, Vec<String>)> {
    let (conf, name) = (&trial.conf, words::code(census.name(census.side)));
    if let Some(sent) = trial.sent {
        let (small, limit) = (
            words::code(census.name(sent.side)),
            if sent.is_late { conf.adaptive_broadcast_threshold } else { conf.broadcast_threshold },
        );
        let size = if sent.is_late { sent.amount.bytes } else { census.tables[sent.side].stored as u64 };
        let doubt = if census.lab.table(sent.side).gigabytes.is_none() { " (modelled)" } else { "" };
        let stops = vec![
            format!(
                "Spark would not broadcast {small} if it were larger than the broadcast threshold of {}. \
                 Its size is {}{doubt}.",
                bytes(limit as u64),
                bytes(size)
            ),
            "In a full join, Spark could not broadcast either side.".into(),
        ];
        return Some((format!("Spark fixes this skew by itself, because it broadcasts {small}."), stops));
    }
    let measured = &trial.adaptation.as_ref().filter(|adaptation| adaptation.has_split())?.sides[census.side];
    let split =
        order::distinct(trial.tasks().filter(|task| task.is_piece()).filter_map(|task| task.main_key));
    let is_one = measured.pieces.iter().filter(|pieces| !pieces.is_empty()).count() == 1;
    let holder = if is_one { "partition that holds" } else { "partitions that hold" };
    let what = match words::list(split.iter().map(|&id| census.keys[id].spoken())) {
        keys if keys.is_empty() => "the largest partitions".into(),
        keys => format!("the {holder} {keys}"),
    };
    let split_sizes = measured.sizes.iter().zip(&measured.pieces).filter(|(_, pieces)| !pieces.is_empty());
    let least = split_sizes.map(|(&size, _)| size).min().unwrap_or(0);
    let stops = vec![
        "In a full join, AQE could not split either side.".into(),
        format!(
            "If an aggregate by {} followed the join, AQE would split nothing unless \
             `forceOptimizeSkewedJoin` were on.",
            words::code(census.lab.key(census.side))
        ),
        format!(
            "If one map task wrote most of the hot rows, AQE could not divide that task's block. This \
             happens when {name} is stored by key, so that a key is not spread over the table's {}.",
            count(census.tables[census.side].slices, "input partition")
        ),
        format!(
            "If compression made a partition smaller than the skew threshold of {}, AQE would not split it. \
             The smallest partition that AQE splits here is {} (modelled).",
            bytes(conf.skew_threshold),
            bytes(least)
        ),
    ];
    let headline = match census.lab.slowest() {
        Some(seconds) => format!(
            "Your slowest task takes {}, so AQE did not split {what}. These counts are large enough for that, so something stopped it.",
            words::duration(seconds)
        ),
        None => format!("Spark fixes this skew by itself, because AQE splits {what}."),
    };
    Some((headline, stops))
}
