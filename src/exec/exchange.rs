//! The exchange: each map task sends each row to `pmod(hash(key), partitions)`, so equal keys meet.
//!
//! A broadcast hashes nothing. Its rows all go to one place, the driver.

use super::radix::by_number;
use super::ranks::Ranks;
use super::rows::{Rows, gathered};
use super::{Budget, Output, check_built};
use crate::expr::{Attr, Expr};
use crate::logical::Order;
use crate::message::Outcome;
use crate::physical::{Partitioning, Read};
use crate::spark::hash;
use crate::spark::rand::Rand;
use crate::spark::size::{self, Block};
use crate::table::order;

/// A row, its partition, and how many rows it stands for there.
type Parcel = (u32, u32, u64);

/// Within a partition, the rows are in the order of their map tasks.
#[inline(never)]
pub fn exchange(
    input: &Rows,
    columns: &[Attr],
    partitioning: &Partitioning,
    budget: &Budget,
) -> Outcome<Output> {
    let all = 0..input.len() as u32;
    let (targets, partitions) = match partitioning {
        Partitioning::Single | Partitioning::Broadcast { .. } => {
            return Ok(Output::picked(input, all.clone().collect(), vec![all.end]));
        }
        Partitioning::Range(order, partitions) => by_range(input, columns, order, *partitions, budget)?,
        Partitioning::Hash { keys, partitions, spreads_nulls, .. } => {
            (by_hash(input, columns, keys, *partitions, *spreads_nulls, budget)?, *partitions)
        }
    };
    let may_deal = partitioning.is_round_robin()
        || matches!(partitioning, Partitioning::Hash { spreads_nulls: true, .. });
    if !(may_deal && targets.contains(&DEALT)) {
        let (picks, ends) = by_number(&targets, partitions);
        return Ok(Output::picked(input, picks, ends));
    }
    let parcels =
        deal_nulls(input, columns, &targets, partitions, partitioning.is_round_robin().into(), budget)?;
    let (order, ends) = by_number(&parcels.iter().map(|parcel| parcel.1).collect::<Vec<_>>(), partitions);
    let output = Output::picked(input, order.iter().map(|&n| parcels[n as usize].0).collect(), ends);
    Ok(Output {
        rows: output.rows.reweighed(order.iter().map(|&n| parcels[n as usize].2).collect()),
        ..output
    })
}

/// In place of a partition, for a row whose null key is to be spread.
pub const DEALT: u32 = u32::MAX;

pub fn by_hash(
    input: &Rows,
    columns: &[Attr],
    keys: &[Expr],
    partitions: usize,
    spreads_nulls: bool,
    budget: &Budget,
) -> Outcome<Vec<u32>> {
    let vectors = input.columns(keys, columns, budget)?;
    let mut target = |row| {
        let (mut hash, mut is_dealt) = (hash::SEED, keys.is_empty());
        for vector in &vectors {
            let value = vector.get(row);
            (hash, is_dealt) = (hash::extended(hash, &value), is_dealt || spreads_nulls && value.is_null());
        }
        if is_dealt { DEALT } else { hash::partition(hash, partitions) as u32 }
    };
    Ok(Ranks::of(&[(&vectors, input.len())], None).once_for_each(&mut target))
}

/// Each map task deals its null keys out in turn, from a partition that its number decides. So that a second try
/// deals alike, it first sorts all its rows by the hash of their bytes. Round robin starts one partition later.
fn deal_nulls(
    input: &Rows,
    columns: &[Attr],
    targets: &[u32],
    partitions: usize,
    skipped: u64,
    budget: &Budget,
) -> Outcome<Vec<Parcel>> {
    let (mut parcels, kinds) = (Vec::new(), Vec::from_iter(columns.iter().map(|attr| attr.kind)));
    for (map, task) in input.each_task().enumerate() {
        let bytes: Vec<Vec<u8>> =
            task.clone().map(|row| size::unsafe_row(&input.values(row), &kinds)).collect();
        let hashes: Vec<i32> = bytes.iter().map(|bytes| hash::of_row(bytes)).collect();
        let mut next = Rand::new(map as i64, 0).below(partitions) as u64 + skipped;
        for n in order::positions(bytes.len(), &|a, b| {
            (hashes[a], bytes[a].len(), &bytes[a]).cmp(&(hashes[b], bytes[b].len(), &bytes[b]))
        }) {
            let (row, all) = (task.start + n as u32, partitions as u64);
            let weight = input.weight(row);
            match targets[row as usize] {
                // A row of a sample stays whole, so that the sample does not grow.
                DEALT if budget.estimates => {
                    parcels.push((row, (next % all) as u32, weight));
                    next += 1;
                }
                DEALT => {
                    parcels.extend(
                        (0..weight.min(all))
                            .map(|n| (row, ((next + n) % all) as u32, (weight - n).div_ceil(all))),
                    );
                    next += weight;
                }
                target => parcels.push((row, target, weight)),
            }
        }
        check_built(parcels.len() as u64)?;
    }
    Ok(parcels)
}

/// Spark finds the edges from a sample, which for a small table is all of it. Here it always is.
fn by_range(
    input: &Rows,
    columns: &[Attr],
    order: &[Order],
    partitions: usize,
    budget: &Budget,
) -> Outcome<(Vec<u32>, usize)> {
    let ranks = Ranks::in_order(input, columns, order, budget)?;
    let weights = &mut vec![0u64; ranks.size][..];
    (0..).zip(&ranks.of_row).for_each(|(row, &rank)| weights[rank as usize] += input.weight(row));
    let partitions = (partitions as u64).min(input.total()).max(1) as u32;
    let step = input.total() as f64 / f64::from(partitions);
    // A partition ends with the key that takes the rows so far up to its share.
    let (mut target, mut seen, mut partition, mut of_rank) = (step, 0.0, 0, vec![0; ranks.size]);
    for (own, &weight) in of_rank.iter_mut().zip(&*weights) {
        (*own, seen) = (partition, seen + weight as f64);
        if weight > 0 && partition + 1 < partitions && seen >= target {
            (partition, target) = (partition + 1, target + step);
        }
    }
    Ok((gathered(&of_rank, &ranks.of_row), partition as usize + 1))
}

/// The first of a partition's rows that a map task from `map` on wrote.
fn start_of(written: &Output, mapped: &Rows, partition: usize, map: usize) -> u32 {
    let (mut rows, first) =
        (written.rows.task(partition), if map < mapped.tasks() { mapped.task(map).start } else { u32::MAX });
    while !rows.is_empty() {
        let middle = rows.start.midpoint(rows.end);
        rows = if written.source_of(middle) < first { middle + 1..rows.end } else { rows.start..middle };
    }
    rows.start
}

/// `mapped` are the rows of the map tasks, before the exchange.
pub fn read(written: &Output, mapped: &Rows, tasks: &[Read]) -> Outcome<Output> {
    let (mut picks, mut ends) = (Vec::new(), Vec::new());
    for Read { partitions, maps } in tasks {
        let maps = maps.clone().unwrap_or(0..mapped.tasks());
        // A few rows of a large job may fill fewer ranges than all of them did.
        for partition in partitions.start..partitions.end.min(written.rows.tasks()) {
            picks.extend(
                start_of(written, mapped, partition, maps.start)
                    ..start_of(written, mapped, partition, maps.end),
            );
        }
        // The runner counts the rows once they are all read. This stops a read that alone is too large.
        Budget::default().read(picks.len() as u64)?;
        ends.push(picks.len() as u32);
    }
    Ok(Output::picked(&written.rows, picks, ends))
}

/// For each partition, the map tasks that wrote to it, with the size that each reported.
pub fn blocks<'a>(written: &'a Output, mapped: &Rows) -> &'a [Vec<Block>] {
    let of_partition = |partition: usize| {
        let (mut rows, mut blocks) = (written.rows.task(partition), Vec::new());
        while !rows.is_empty() {
            let map = mapped.task_of(written.source_of(rows.start));
            let end = start_of(written, mapped, partition, map + 1);
            blocks.push((map, size::as_reported(written.rows.bytes(rows.start..end, size::LENGTH_PREFIX))));
            rows.start = end;
        }
        blocks
    };
    written.blocks.get_or_init(|| (0..written.rows.tasks()).map(of_partition).collect())
}
