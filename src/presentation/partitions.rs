//! What is in each partition, for when there are too many to draw as boxes. It counts every row, drawn or not, and is
//! worked out only when the page asks.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::Serialize;
use tsify::Tsify;

use super::Walkthrough;
use crate::logical::{Side, Sides};
use crate::playback::{COLOURS, KeyLabel, OTHER, RealKeys, Round, Row};
use crate::table::order;
use crate::table::write::Printed;
use crate::trace::Contents;

const MOST_KEYS: usize = 8;
const MOST_ROWS: usize = 8;

#[derive(Serialize, Tsify)]
pub struct PartitionBars {
    /// For each partition, the rows of each colour that it has.
    pub stacks: Vec<Vec<(u8, u64)>>,
    pub largest: PartitionView,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct PartitionView {
    pub number: usize,
    pub rows: Sides<u64>,
    pub distinct_keys: usize,
    /// The commonest first.
    pub keys: Vec<(KeyLabel, Sides<u64>)>,
    pub first_rows: Vec<Printed>,
}

/// One side's rows, and the stretch of them that each partition has.
#[derive(Default)]
struct Shared {
    /// Of the real rows: the key and the weight of each, and the rows in each partition.
    keys: Vec<(usize, u64)>,
    spans: Vec<Range<u32>>,
    sizes: Vec<u64>,
    /// Of those that are played.
    played: Vec<Row>,
    played_spans: Vec<Range<u32>>,
}

fn within<'a, T>(all: &'a [T], span: Option<&Range<u32>>) -> &'a [T] {
    span.and_then(|span| all.get(span.start as usize..span.end as usize)).unwrap_or_default()
}

impl Shared {
    fn keys(&self, number: usize) -> &[(usize, u64)] {
        within(&self.keys, self.spans.get(number))
    }

    fn size(&self, number: usize) -> u64 {
        self.sizes.get(number).copied().unwrap_or(0)
    }
}

impl Walkthrough {
    /// Nothing, unless `column` is one of partitions or of the tasks that read them.
    fn shared(&self, column: usize) -> (Sides<Shared>, RealKeys<'_>) {
        let (run, job, column) = (&self.run, &*self.run.job, self.trace.scene.columns.get(column));
        let keys = RealKeys::new(
            run,
            &self.keys,
            column.is_some_and(|column| matches!(column.holds, Contents::Partitions)),
        );
        let Some((holds, round)) = column.and_then(|column| Some((column.holds, &run.rounds[column.round?])))
        else {
            return (Sides::default(), keys);
        };
        let real_round = run.real_round();
        let shared = Sides::new(|side| {
            let input = &round.inputs[side];
            let tasks = |round: &Round| {
                round.tasks.iter().map(|task| (task.spans[side].clone(), task.rows[side])).unzip()
            };
            let (tree, played, played_spans, (spans, sizes)) = match (holds, &input.shuffle) {
                _ if !run.sides().contains(&side) => return Shared::default(),
                (Contents::Partitions, Some(shuffle)) => {
                    let real = job.real().rows(shuffle);
                    (
                        shuffle,
                        job.output(shuffle).carry(&input.mapped_rows(job)),
                        job.rows(shuffle).each_task().collect(),
                        (real.each_task().collect(), real.per_task()),
                    )
                }
                (Contents::Partitions, _) if round.adaptation.is_some() => return Shared::default(),
                (Contents::Partitions | Contents::Tasks, _) => (
                    &input.top,
                    input.origins(job),
                    tasks(round).0,
                    tasks(real_round.as_ref().unwrap_or(round)),
                ),
                (Contents::MapTasks | Contents::Other, _) => return Shared::default(),
            };
            let weight = |at: u32| job.real().kept(tree).map_or(1, |rows| rows.weight(at));
            let keys = keys
                .of(side, &|| played.clone())
                .into_iter()
                .map(|id| id as usize)
                .zip((0..).map(weight))
                .collect();
            Shared { keys, spans, sizes, played, played_spans }
        });
        (shared, keys)
    }

    pub fn bars(&self, column: usize) -> PartitionBars {
        let (shared, keys) = self.shared(column);
        let count = shared.left.spans.len().max(shared.right.spans.len());
        let stack = |number: usize| {
            let mut rows = [0; COLOURS];
            for side in Side::BOTH {
                shared[side]
                    .keys(number)
                    .iter()
                    .for_each(|&(id, weight)| rows[usize::from(keys.colour(id))] += weight);
                rows[usize::from(OTHER)] +=
                    if shared[side].keys.is_empty() { shared[side].size(number) } else { 0 };
            }
            (0..).zip(rows).filter(|&(_, rows)| rows > 0).collect()
        };
        let size = |number: &usize| shared.left.size(*number) + shared.right.size(*number);
        let largest = (0..count).rev().max_by_key(size).unwrap_or(0);
        PartitionBars {
            stacks: (0..count).map(stack).collect(),
            largest: self.contents(&shared, &keys, largest),
        }
    }

    pub fn partition(&self, column: usize, number: usize) -> PartitionView {
        let (shared, keys) = self.shared(column);
        self.contents(&shared, &keys, number)
    }

    fn contents(&self, shared: &Sides<Shared>, real: &RealKeys, number: usize) -> PartitionView {
        let mut by_key = FxHashMap::<usize, Sides<u64>>::default();
        for side in Side::BOTH {
            shared[side]
                .keys(number)
                .iter()
                .for_each(|&(id, weight)| by_key.entry(id).or_default()[side] += weight);
        }
        let keys =
            order::sorted(by_key.into_iter().collect(), |a, b| (b.1.sum(), a.0).cmp(&(a.1.sum(), b.0)));
        let first_rows = |&side: &Side| {
            let (table, rows) = (
                &self.run.subject.tables[side],
                within(&shared[side].played, shared[side].played_spans.get(number)),
            );
            let cells = |row: &Row| table.rows.values(row.index).iter().map(|value| value.text()).collect();
            let names = table.columns.iter().map(|column| column.name.to_string()).collect();
            Printed::new(
                &table.name,
                names,
                rows.iter().take(MOST_ROWS).map(cells).collect(),
                shared[side].size(number),
            )
        };
        PartitionView {
            number,
            rows: shared.map(|side| side.size(number)),
            distinct_keys: keys.len(),
            keys: keys.iter().take(MOST_KEYS).map(|&(id, rows)| (real.label(id), rows)).collect(),
            first_rows: self.run.sides().iter().map(first_rows).collect(),
        }
    }
}
