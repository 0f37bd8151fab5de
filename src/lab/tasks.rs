//! The tasks of a trial: what each reads, and of which keys.

use rustc_hash::FxHashMap;

use super::census::{Census, Kind};
use crate::diagnose::SaltLoad;
use crate::exec::summed::{Amount, Summed};
use crate::logical::{Side, Sides};
use crate::physical::Read;
use crate::playback::COLOURS;

#[derive(Clone)]
pub struct Task {
    pub source: Source,
    pub read: Sides<Amount>,
    pub output: u64,
    pub stack: Sides<[f64; COLOURS]>,
    /// The key that has over half its rows, by its place in the census.
    pub main_key: Option<usize>,
}

impl Task {
    /// Of a partition that AQE has split.
    pub fn is_piece(&self) -> bool {
        matches!(&self.source, Source::Partitions(reads) if reads.left.maps.is_some() || reads.right.maps.is_some())
    }
}

/// Where a task's rows come from.
#[derive(Clone, PartialEq)]
pub enum Source {
    Partitions(Sides<Read>),
    /// A shuffle that AQE found no use for.
    Local,
    /// One slice of a table: all its rows, or those of one kind of key.
    Slice(Side, usize, Option<Kind>),
}

/// Which keys each partition has.
pub struct Mix {
    stacks: Vec<Sides<[f64; COLOURS]>>,
    /// The rows of its commonest key, and that key.
    most: Vec<(u64, usize)>,
    /// Those of the commonest hot key.
    pub salts: Vec<SaltLoad>,
    pub kinds: Vec<Kind>,
}

impl Mix {
    pub fn of(census: &Census, inputs: &[(Side, Summed)]) -> Mix {
        let (partitions, hot) =
            (inputs[0].1.sums.partitions.len(), census.keys.iter().position(|key| key.kind == Kind::Hot));
        let mut mix = Mix {
            stacks: vec![Sides::default(); partitions],
            most: vec![(0, 0); partitions],
            salts: Vec::new(),
            kinds: Vec::new(),
        };
        let (mut even, mut by_key) = (Sides::<[f64; COLOURS]>::default(), FxHashMap::<_, u64>::default());
        for (side, Summed { rows, targets, .. }) in inputs {
            for (row, &target) in (0..).zip(&**targets) {
                let (id, weight) = (census.key_of[*side][rows.stored_at(row) as usize], rows.weight(row));
                let (key, partition) = (&census.keys[id], target.map(|target| target as usize));
                mix.kinds.extend((!mix.kinds.contains(&key.kind)).then_some(key.kind));
                partition.map_or(&mut even, |partition| &mut mix.stacks[partition])[*side]
                    [usize::from(key.colour)] += weight as f64;
                let Some(partition) = partition.filter(|_| key.kind != Kind::StandIn) else { continue };
                let sum = by_key.entry((id, partition)).or_default();
                *sum += weight;
                mix.most[partition] = mix.most[partition].max((*sum, id));
                if let Some(salt) = rows.salt(row).filter(|_| Some(id) == hot) {
                    match mix.salts.get_mut(usize::from(salt)) {
                        Some(known) => known.rows += weight as f64,
                        None => mix.salts.push(SaltLoad { salt, partition, rows: weight as f64 }),
                    }
                }
            }
        }
        for side in Side::BOTH {
            for (colour, rows) in even[side].into_iter().enumerate().filter(|&(_, rows)| rows > 0.0) {
                mix.stacks.iter_mut().for_each(|stack| stack[side][colour] += rows / partitions as f64);
            }
        }
        mix
    }

    /// A piece of a partition is taken to have the same mix of keys as the whole.
    pub fn task(&self, inputs: &[(Side, Summed)], number: usize, source: Source) -> Task {
        let (mut read, mut stack, mut most) =
            (Sides::<Amount>::default(), Sides::<[f64; COLOURS]>::default(), (0, 0));
        for partition in inputs[0].1.tasks[number].partitions.clone() {
            let mut of_both = 1.0;
            for (side, summed) in inputs {
                let (amount, part) = summed.part(number, partition);
                read[*side] = read[*side].plus(amount);
                stack[*side]
                    .iter_mut()
                    .zip(self.stacks[partition][*side])
                    .for_each(|(sum, rows)| *sum += rows * part);
                of_both *= part;
            }
            most = most.max(((self.most[partition].0 as f64 * of_both) as u64, self.most[partition].1));
        }
        let main_key = (2 * most.0 > read.left.rows + read.right.rows).then_some(most.1);
        Task { source, read, output: 0, stack, main_key }
    }
}
