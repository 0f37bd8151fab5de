//! Whether the buckets of a table saved a join its shuffle, and if not, why.

use crate::expr::{Attr, Expr};
use crate::logical::Side;
use crate::message::words::{self, code, count};
use crate::playback::Run;

/// The columns that a side's table is bucketed by, and the number of its buckets.
pub fn of(run: &Run, side: Side) -> Option<(Vec<&Attr>, usize)> {
    let (source, columns) = run.rounds[0].inputs[side].source().as_scan()?;
    let by: Vec<&Attr> = source.stored.as_ref()?.bucketed_by.iter().map(|&n| &columns[n]).collect();
    (!by.is_empty()).then_some((by, source.slices))
}

pub fn on_run(run: &Run) -> Vec<String> {
    Side::BOTH
        .into_iter()
        .filter(|_| run.rounds[0].joining().is_some())
        .filter_map(|side| on_side(run, side))
        .collect()
}

fn on_side(run: &Run, side: Side) -> Option<String> {
    let ((by, buckets), round, keys) = (of(run, side)?, &run.rounds[0], &run.subject.tables[side].keys);
    let (name, other) = (code(run.subject.name(side)), code(run.subject.name(side.other())));
    let is_plain = |column: &Attr| keys.iter().any(|key| key.attr() == Some(column));
    let computed = |key: &&Expr| {
        key.attr().is_none() && key.attrs().iter().any(|attr| by.contains(attr) && !is_plain(attr))
    };
    let outcome = if round.work.broadcast_side().is_some() || round.work.tries_every_pair() {
        "They do not matter, because this join does not partition its rows by key.".into()
    } else if round.inputs[side].shuffle.is_none() {
        match round.inputs[side.other()].shuffle {
            Some(_) => format!(
                "Each task reads one bucket, so Spark shuffles only {other}, into {}.",
                count(buckets, "partition")
            ),
            None => "Each task reads one bucket, so Spark does not shuffle this table.".into(),
        }
    } else if let Some(key) = keys.iter().find(computed) {
        format!(
            "They do not help, because the join compares {}. That value has another hash than the column, even if only its type differs.",
            words::whole_code(&key.sql())
        )
    } else if by.len() != keys.len() || !by.iter().all(|column| is_plain(column)) {
        format!(
            "They do not help, because the join is on {}. The buckets must be by exactly those keys.",
            words::list(keys.iter().map(|key| code(key.sql())))
        )
    } else {
        let unlike = match of(run, side.other()) {
            Some((_, theirs)) if theirs != buckets => format!("{other} has {}", count(theirs, "bucket")),
            _ => format!("{other} is partitioned in another way"),
        };
        format!(
            "They do not help, because {unlike}. Both sides need the same partitions, so Spark shuffles this table."
        )
    };
    let columns = words::list(by.iter().map(|column| code(&column.name)));
    Some(format!("{name} has {} by {columns}. {outcome}", count(buckets, "bucket")))
}
