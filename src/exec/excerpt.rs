//! A few real rows of a job that is too large to build, run through the job's own plan.
//!
//! The largest table gives rows from all over it. A table that gets random values gives the first rows of some tasks,
//! because only those get the same values as in the whole job. Every other large table gives rows that match.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::sample::any_of;
use super::scan::{Chosen, Leaf};
use super::{Job, Lineage, NO_ROW};
use crate::logical::Side;
use crate::message::Outcome;
use crate::physical::{Operator, Tree};
use crate::table::order::distinct;

const ROWS: u64 = 24;
const MOST_MATCHING: usize = 12;
const MOST_TASKS: usize = 4;
/// Matches are looked for among so many of a table's first rows, or the next number if that is too much to build.
const SEARCHED: [u64; 3] = [200_000, 5_000, ROWS];

impl Job {
    /// Nobody looks for a row of their own among generated rows, so a few of them tell the story as well as all.
    pub fn reads_long_range(&self) -> bool {
        let is_long = |leaf: &Leaf| leaf.tree.as_range().is_some() && leaf.len() > SEARCHED[0];
        Leaf::all(&self.last, self.conf.cores).iter().any(is_long)
    }

    pub fn excerpt(self: &Rc<Job>) -> Outcome<Job> {
        let mut leaves = Leaf::all(&self.last, self.conf.cores);
        leaves.retain(|leaf| leaf.len() > ROWS);
        let largest = leaves.iter().min_by_key(|leaf| u64::MAX - leaf.len()).map(|leaf| leaf.tree.id());
        let (mut chosen, mut others) = (Chosen::default(), Vec::new());
        for leaf in &leaves {
            let numbers = match gets_random_values(&self.last, leaf.tree, false) {
                true => first_rows(leaf),
                false if Some(leaf.tree.id()) == largest => spread_rows(leaf),
                false => {
                    others.push(leaf);
                    continue;
                }
            };
            chosen.insert(leaf.tree.semantic_hash, numbers);
        }
        let searched = |rows: u64| {
            let mut wider = chosen.clone();
            for leaf in &others {
                // Two ranges are often joined on their ids.
                let same = chosen.values().flatten().copied().filter(|n| (rows..leaf.len()).contains(n));
                wider.insert(leaf.tree.semantic_hash, distinct((0..rows.min(leaf.len())).chain(same)));
            }
            self.on_rows(&wider).map(|job| (job, wider))
        };
        let (job, mut chosen) =
            searched(SEARCHED[0]).or_else(|_| searched(SEARCHED[1])).or_else(|_| searched(SEARCHED[2]))?;
        let mut matching = FxHashMap::default();
        for join in job.last.operators().into_iter().filter(|tree| tree.as_join().is_some()) {
            let joiner = job.joiner(join)?;
            Side::BOTH
                .into_iter()
                .for_each(|side| job.trace_back(join.side(side), joiner.matching(side), &mut matching));
        }
        for hash in others.iter().map(|leaf| leaf.tree.semantic_hash) {
            let (all, rows) = (&chosen[&hash], matching.remove(&hash).unwrap_or_default());
            let mut numbers = distinct(rows.iter().map(|&row| all[row as usize]));
            numbers.truncate(MOST_MATCHING);
            chosen.insert(hash, if numbers.is_empty() { vec![0, 1, 2] } else { numbers });
        }
        self.on_rows(&chosen)
    }

    /// Adds the rows of each table that these rows of `tree` came from.
    fn trace_back(&self, tree: &Tree, rows: Vec<u32>, found: &mut FxHashMap<u64, Vec<u32>>) {
        if tree.inputs.is_empty() {
            return found.entry(tree.semantic_hash).or_default().extend(rows);
        }
        let mut start = 0;
        for (input, side) in tree.inputs.iter().zip(Side::BOTH.into_iter().cycle()) {
            let own = start..start + self.rows(input).len() as u32;
            let sources = match &self.output(tree).lineage {
                _ if tree.is_stage() => rows.clone(),
                Lineage::Same => rows.clone(),
                Lineage::Picked(picks) => {
                    let sources = rows.iter().map(|&row| picks[row as usize]);
                    sources.filter(|row| own.contains(row)).map(|row| row - start).collect()
                }
                Lineage::Paired(pairs) => {
                    rows.iter().map(|&row| pairs[side][row as usize]).filter(|&row| row != NO_ROW).collect()
                }
                Lineage::Grouped(groups) => rows
                    .iter()
                    .take(MOST_MATCHING)
                    .filter_map(|row| Some(groups.iter().position(|group| group == row)? as u32))
                    .collect(),
            };
            self.trace_back(input, sources, found);
            start = own.end;
        }
    }
}

fn gets_random_values(tree: &Tree, leaf: &Tree, is_random: bool) -> bool {
    let is_random = is_random
        || matches!(&tree.op, Operator::Plain(op) if op.exprs().iter().any(|expr| expr.is_random()));
    (is_random && tree.semantic_hash == leaf.semantic_hash)
        || tree.inputs.iter().any(|input| gets_random_values(input, leaf, is_random))
}

fn first_rows(leaf: &Leaf) -> Vec<u64> {
    let tasks = leaf.tasks.iter().step_by(leaf.tasks.len().div_ceil(MOST_TASKS));
    let each = ROWS as usize / tasks.len();
    tasks.flat_map(|task| task.clone().take(each)).collect()
}

/// With the very first rows, which are the most likely to match a small `range`.
fn spread_rows(leaf: &Leaf) -> Vec<u64> {
    let (first, length) = (ROWS / 6, leaf.len() / (ROWS - ROWS / 6));
    distinct((0..first).chain((0..ROWS - first).map(|n| any_of(&(n * length..(n + 1) * length), 0))))
}
