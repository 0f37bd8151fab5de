//! The shuffle, and where it is saved.

use super::board::Columns;
use super::{Holder, Recorder};
use crate::diagnose::first_largest;
use crate::logical::Side;
use crate::message::words;
use crate::physical::{AggregateMode, Partitioning};
use crate::playback::{Keyed, Role, Work};
use crate::spark::hash::hash;
use crate::table::{Key, Value, has_null};
use crate::trace::{PhaseKind, Spot, Why, key_in_code};

/// With more partitions than this, the empty ones fold into one marker.
const MOST_EMPTY_SHOWN: usize = 8;

impl Recorder<'_> {
    pub(super) fn partition(&mut self, partition: usize) -> usize {
        let Columns { maps, exchange, .. } = self.board.columns[self.round];
        let place = self.board.place(exchange, partition, || format!("Partition {partition}"));
        if exchange != maps {
            self.board.put_on_executor(place, partition);
        }
        place
    }

    pub(super) fn shuffled(&mut self, keyed: &Keyed, rows: u64, partition: usize) {
        let side = self.map.side();
        let lane = self.map.partition_lane(partition).unwrap_or_else(|| {
            let place = self.partition(partition);
            self.map.remember(partition, self.board.side_lane(place, side))
        });
        let crosses = self.board.executor_of(lane) != self.board.executor_of(self.map.lane);
        let (sentence, formula) = self.script.by_row.then(|| self.route(keyed, partition, lane)).unzip();
        let way = if crosses { " The row crosses the network." } else { " The row stays on its executor." };
        let sentence = sentence
            .map(|sentence| if self.board.executor_of(lane).is_some() { sentence + way } else { sentence });
        self.script.tell(self.beat(PhaseKind::Exchange, Some(side), Role::Exchange), None, sentence);
        let (chip, place) =
            (self.board.chip(side, keyed.row, Holder::Map), self.board.scene.lanes[lane as usize].place);
        self.script.mark(|marks| {
            (marks.formula, marks.place, marks.focus) = (formula.flatten(), Some(place), Vec::from_iter(chip))
        });
        self.script.tally().rows += rows;
        self.script.step().sent += rows;
        self.script.step().crossed += if crosses { rows } else { 0 };
        self.board.count(&mut self.script, lane, rows);
        self.board.append(&mut self.script, chip, lane, Why::Sent);
    }

    /// Why a row goes where it does, and the arithmetic.
    fn route(&self, keyed: &Keyed, partition: usize, lane: u32) -> (String, Option<String>) {
        let (side, scene) = (self.map.side(), &self.board.scene);
        let (name, key) = (self.row_name(side, keyed.row), key_in_code(&keyed.key));
        let is_first = scene.columns[self.board.columns[self.round].exchange].places.len() == 1
            && scene.places[scene.lanes[lane as usize].place]
                .lanes
                .iter()
                .all(|&lane| scene.lanes[lane as usize].slots == 0);
        let sentence = match self.run.rounds[self.round].inputs[side].partitioning() {
            Some(Partitioning::Single) => {
                return (format!("All rows must be in one task, so {name} goes to partition 0."), None);
            }
            Some(partitioning) if partitioning.is_round_robin() => {
                return (
                    format!(
                        "There is no key, so each task sends its rows to the partitions in turn. {name} goes to partition {partition}."
                    ),
                    None,
                );
            }
            Some(Partitioning::Range(..)) => {
                return (
                    format!(
                        "Each partition holds one range of values. {name} is in the range of partition {partition}."
                    ),
                    None,
                );
            }
            Some(Partitioning::Hash { spreads_nulls: true, .. }) if has_null(&keyed.key) => {
                return (
                    format!(
                        "{name} has a null key, so it cannot match. Spark sends such rows to the partitions in turn, and this one goes to partition {partition}."
                    ),
                    None,
                );
            }
            _ if keyed.key.iter().all(Value::is_null) => format!(
                "{name} has a null key. The hash of null is always 42, so all null keys go to partition {partition}."
            ),
            _ if is_first => format!(
                "The hash of a row's key decides its partition. {name} goes to partition {partition}."
            ),
            _ if side == Side::Right && !has_null(&keyed.key) => {
                format!("{name} goes to partition {partition}, like every row with the key {key}.")
            }
            _ => format!("The hash of {key} sends {name} to partition {partition}."),
        };
        let partitions = self.subject.partitions;
        (
            sentence,
            Some(format!(
                "hash({}) = {}   mod {partitions} → partition {partition}",
                arguments(&keyed.key),
                hash(&keyed.key)
            )),
        )
    }

    /// A row of a side that needs no shuffle. For a join it is drawn in the partition that its task is.
    pub(super) fn stayed(&mut self, keyed: &Keyed) {
        let (side, round) = (self.map.side(), &self.run.rounds[self.round]);
        if round.work.strategy().is_none_or(|strategy| strategy.tries_every_pair())
            || round.adaptation.is_some()
        {
            return;
        }
        self.say_saved(side);
        let place = self.partition(self.map.slice);
        let lane = self.board.side_lane(place, side);
        self.board.arrive(&mut self.script, self.board.chip(side, keyed.row, Holder::Map), lane, Why::Stayed);
    }

    /// Once for each side. After that it goes back to that step.
    fn say_saved(&mut self, side: Side) {
        if let Some(step) = self.saved[side] {
            return self.script.go_back(step);
        }
        let (name, keys) =
            (self.table(side), words::list(self.subject.tables[side].key_names().iter().map(words::code)));
        let how =
            if self.run.rounds[self.round].inputs[side].top.partitioning() == Some(&Partitioning::Single) {
                "are all in one task".into()
            } else if crate::diagnose::buckets::of(self.run, side).is_some() {
                format!("with the same {keys} are in the same bucket")
            } else {
                format!("with the same {keys} are in the same partition")
            };
        let phase = if self.work().strategy().is_some() { PhaseKind::Exchange } else { PhaseKind::Scan };
        self.script.say(
            self.beat(phase, Some(side), Role::Core),
            format!("No shuffle is needed here: the rows of {name} {how} already. Each task continues with its own rows."),
        );
        self.script.step().notable = true;
        self.saved[side] = Some(self.script.current());
    }

    pub(super) fn reused(&mut self, side: Side, partitions: &[Vec<Keyed>]) {
        if self.work().broadcast_side().is_some() {
            return self.broadcast_reused(side, &partitions[0]);
        }
        let sentence = match self.run.rounds.len() {
            1 => format!(
                "No new shuffle is needed. Spark has already shuffled these rows of {} in the same way, so it reads those files again.",
                self.table(side)
            ),
            _ => format!(
                "Spark shuffled {} in round 1, and now reads those shuffle files again.",
                self.table(side)
            ),
        };
        self.script.say(self.beat(PhaseKind::Exchange, Some(side), Role::Exchange), sentence);
        self.script.step().notable = self.run.rounds.len() == 1;
        for (partition, rows) in partitions.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
            let place = self.partition(partition);
            let lane = self.board.side_lane(place, side);
            rows.iter().for_each(|keyed| self.reappear(side, keyed, Holder::Map, lane));
        }
    }

    /// Puts a row of a reused exchange straight into its lane.
    pub(super) fn reappear(&mut self, side: Side, keyed: &Keyed, holder: Holder, lane: u32) {
        let chip = self.board.spawn(side, keyed.row, holder, self.board.table_chip(side, keyed.row));
        self.board.arrive(&mut self.script, chip, lane, Why::Reused);
        if keyed.row.salt.is_some() {
            self.board
                .change(&mut self.script, chip, Why::Staging, |spot| Spot { salt: keyed.row.salt, ..spot });
        }
    }

    pub(super) fn exchanged(&mut self) {
        let round = &self.run.rounds[self.round];
        if round.work.broadcast_side().is_some() {
            return self.switched();
        }
        let needs_keys_together =
            matches!(round.work, Work::Group(AggregateMode::Complete) | Work::Order | Work::Window)
                || (round.work.strategy().is_some() && !round.work.tries_every_pair());
        for &side in self
            .run
            .sides()
            .iter()
            .filter(|&&side| needs_keys_together && round.inputs[side].shuffle.is_none())
        {
            self.say_saved(side);
        }
        if self.run.sides().iter().all(|&side| round.inputs[side].shuffle.is_none()) {
            return;
        }
        let (column, partitions) = (self.board.columns[self.round].exchange, self.subject.partitions);
        if partitions <= MOST_EMPTY_SHOWN {
            for partition in 0..partitions {
                let place = self.partition(partition);
                self.board.side_lane(place, Side::Left);
            }
        }
        self.board.scene.columns[column].empty =
            partitions.saturating_sub(self.board.scene.columns[column].places.len());
        let verb = if round.work.strategy().is_some() { "join" } else { "read" };
        let sentence = match round.adaptation {
            Some(_) => "The shuffle files are written. AQE is on, so Spark measures the partitions before it plans the next tasks.".into(),
            None => format!("The shuffle is done. One task will {verb} each partition. {}", self.busiest()),
        };
        self.script.say(self.beat(PhaseKind::Exchange, Some(Side::Left), Role::Exchange), sentence);
    }

    fn busiest(&self) -> String {
        let tasks = &self.run.rounds[self.round].tasks;
        let largest = first_largest(tasks.iter().map(|task| task.rows.sum()));
        match largest.filter(|&number| tasks[number].rows.sum() > 0) {
            Some(number) => {
                format!("Partition {number} is the largest, with {}.", self.rows_of(tasks[number].rows))
            }
            None => "All the partitions are empty.".into(),
        }
    }
}

fn arguments(key: &Key) -> String {
    let argument =
        |value: &Value| if let Value::String(text) = value { words::quoted(text) } else { value.to_string() };
    words::joined(key.iter().map(argument), ", ")
}
