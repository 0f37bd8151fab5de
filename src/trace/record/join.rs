//! Inside a task of the join: sort and merge, or build and probe.

use std::rc::Rc;

use super::broadcast::HASH_TABLE;
use super::{Holder, Recorder};
use crate::logical::{JoinType, Side, Sides};
use crate::message::words;
use crate::physical::{Read, Strategy};
use crate::playback::{Keyed, Role, Work};
use crate::table::{Key, has_null, order};
use crate::trace::{ChipId, Look, PhaseKind, Shot, Spot, Why, key_in_code};

/// With more busy tasks than this, the dots view joins them all in one step.
const MOST_TASKS_TOLD: usize = 16;

#[derive(Default)]
pub struct JoinTask {
    pub number: usize,
    pub place: usize,
    /// Its close-up. The dots view has none.
    pub shot: Option<Shot>,
    /// In the dots view, the step of its merge, probe or loop.
    pub step: Option<usize>,
    pub chips: Sides<Vec<ChipId>>,
    /// Whether the dots view gives it a step of its own.
    pub alone: bool,
    pub cursors: Sides<Option<(ChipId, Rc<Key>)>>,
    pub buffer: Vec<ChipId>,
    /// The side whose rows are buffered or built, and so may be matched again.
    pub held: Option<Side>,
    /// The chips that have been in a pair which failed.
    pub tried: Vec<ChipId>,
    pub replayed: bool,
    pub stream_ended: bool,
    /// Whether it is no task, but the driver handling the rows that it broadcast.
    pub is_drivers: bool,
}

impl Recorder<'_> {
    #[inline(always)]
    pub(super) fn task_chip(&self, side: Side, keyed: &Keyed) -> Option<ChipId> {
        if self.board.is_drawn(side, keyed.row) { self.drawn_chip(side, keyed) } else { None }
    }

    fn drawn_chip(&self, side: Side, keyed: &Keyed) -> Option<ChipId> {
        let holder = match self.work() {
            _ if self.task.is_drivers => Holder::Map,
            work if work.broadcast_side() == Some(side) => self.holder_for(self.task.number),
            Work::Join(Strategy::Cartesian) => Holder::Task,
            _ if self.run.rounds[self.round].adaptation.is_some() => Holder::Task,
            _ => Holder::Map,
        };
        self.board.chip(side, keyed.row, holder)
    }

    pub(super) fn task_chips(&self, side: Side, rows: &[&Keyed]) -> Vec<ChipId> {
        let mut chips = Vec::new();
        for keyed in rows {
            if let Some(chip) = self.task_chip(side, keyed) {
                chips.push(chip);
            }
        }
        chips
    }

    pub(super) fn joining_phase(&self) -> PhaseKind {
        match self.work() {
            work if work.merges() => PhaseKind::Merge,
            work if work.tries_every_pair() => PhaseKind::Loop,
            _ => PhaseKind::Probe,
        }
    }

    /// Begins a step of the merge, the probe or the loop.
    pub(super) fn tell_join(
        &mut self,
        sentence: impl FnOnce(&Self) -> String,
        focus: impl IntoIterator<Item = Option<ChipId>>,
    ) {
        if self.task.step == Some(self.script.current()) {
            return;
        }
        let phase = self.joining_phase();
        let sentence = self.script.by_row.then(|| sentence(self));
        self.script.tell(
            self.beat(phase, None, Role::Core),
            self.task.alone.then_some(self.task.number),
            sentence,
        );
        self.task.step = (!self.script.by_row).then_some(self.script.current());
        let task = &self.task;
        self.script.step().shot = task.shot.clone();
        self.script.step().marks.place = Some(task.place).filter(|_| task.alone || self.script.by_row);
        self.script.mark(|marks| {
            marks.focus = focus.into_iter().flatten().collect();
            marks.cursors = task.cursors.map(|cursor| cursor.as_ref().map(|(chip, _)| *chip));
            marks.buffer = task.buffer.clone();
        });
    }

    pub(super) fn started(&mut self, number: usize, reads: &Sides<Read>, inputs: &Sides<Vec<&Keyed>>) {
        let round = &self.run.rounds[self.round];
        let is_empty = inputs.left.is_empty() && inputs.right.is_empty();
        let place = match (round.work, round.work.broadcast_side()) {
            (_, Some(side)) => {
                if round.inputs[side.other()].shuffle.is_some() && !inputs[side.other()].is_empty() {
                    self.read_back(number, side.other(), &inputs[side.other()]);
                }
                self.executor(number)
            }
            _ if is_empty
                && round.tasks[number].output == 0
                && !matches!(round.work, Work::Top(_) | Work::Limit(_)) =>
            {
                0
            }
            _ if round.adaptation.is_some() => self.fetch(number, reads, inputs),
            (Work::Join(Strategy::Cartesian), _) => self.pair_up(number, inputs),
            (Work::Coalesce, _) if round.inputs.left.shuffle.is_none() => {
                self.board.place(self.board.columns[self.round].tasks, number, || format!("Task {number}"))
            }
            (Work::Top(_) | Work::Limit(_), _) if round.inputs.left.shuffle.is_none() => {
                self.board.place(self.board.columns[self.round].tasks, 0, || "One task".into())
            }
            // Without a shuffle, this is the place of the map task.
            _ => self.partition(number),
        };
        let alone = match number {
            0 => round.tasks.iter().filter(|task| task.rows.sum() > 0).count() <= MOST_TASKS_TOLD,
            _ => self.task.alone,
        };
        self.task = JoinTask { number, place, alone, ..JoinTask::default() };
        if self.script.by_row {
            self.task.chips = Sides::new(|side| self.task_chips(side, &inputs[side]));
        }
    }

    pub(super) fn sorted(&mut self, inputs: &Sides<Vec<&Keyed>>) {
        if inputs.left.is_empty() && inputs.right.is_empty() {
            return;
        }
        let sorts = self.run.rounds[self.round].inputs.map(|input| input.sort.is_some());
        let spilled = Side::BOTH.map(|side| self.spill(side, &inputs[side]));
        let sentence = self.script.by_row.then(|| {
            match (self.run.sides().len(), sorts.left, sorts.right) {
                _ if spilled.contains(&true) => {
                    return format!("Task {} now has all its rows in order, as it would without a spill.", self.task.number);
                }
                (1, ..) => {
                    return format!(
                        "Task {} sorts its {}.",
                        self.task.number,
                        words::count(inputs.left.len(), "row")
                    );
                }
                (_, false, false) => {
                    return format!(
                        "The rows of task {} are already sorted by key, so the task does not sort them.",
                        self.task.number
                    );
                }
                (_, true, true) => {}
                (_, left, _) => {
                    let side = if left { Side::Left } else { Side::Right };
                    return format!(
                        "Task {} sorts its rows of {}. Its rows of {} are already sorted by key.",
                        self.task.number,
                        self.table(side),
                        self.table(side.other())
                    );
                }
            }
            let mut keys = order::sorted(
                inputs.left.iter().chain(&inputs.right).map(|keyed| &*keyed.key).collect(),
                Ord::cmp,
            );
            keys.dedup();
            match &keys[..] {
                [only] => format!(
                    "Task {} sorts the rows of each table by key. All its rows have the key {}, so the order does not change.",
                    self.task.number,
                    key_in_code(only)
                ),
                _ => format!(
                    "Task {} sorts the rows of each table by key. The order is {}.",
                    self.task.number,
                    words::list(keys.into_iter().map(key_in_code))
                ),
            }
        });
        self.script.tell(self.beat(PhaseKind::Sort, Some(Side::Left), Role::Sort), None, sentence);
        if self.script.by_row && self.work().merges() {
            self.task.shot = self.merge_close_up(inputs);
            self.script.step().shot = self.task.shot.clone();
        }
        for side in Side::BOTH {
            self.script.tally().rows += inputs[side].len() as u64;
            // Without a shuffle, the rows that a filter has dropped are still between these.
            let chips = self.task_chips(side, &inputs[side]);
            let slots =
                order::sorted(chips.iter().map(|&chip| self.board.spot(chip).slot).collect(), Ord::cmp);
            for (slot, chip) in slots.into_iter().zip(chips) {
                self.board.change(&mut self.script, Some(chip), Why::Sorted, |spot| Spot { slot, ..spot });
            }
        }
    }

    pub(super) fn cursors(&mut self, at: Sides<Option<&Keyed>>) {
        self.task.cursors = Sides::new(|side| {
            at[side].and_then(|keyed| Some((self.task_chip(side, keyed)?, keyed.key.clone())))
        });
    }

    pub(super) fn buffered(&mut self, side: Side, group: &[&Keyed]) {
        (self.task.buffer, self.task.held, self.task.replayed) =
            (self.task_chips(side, group), Some(side), false);
        // A semi or anti join buffers only the first match.
        let needs_one = self.subject.join_type.only_tests() && self.condition().is_none();
        if needs_one {
            self.task.buffer.truncate(1);
        }
        let sentence = |this: &Self| {
            let (key, name) = (key_in_code(&group[0].key), this.table(side));
            let also = if this.subject.join_type == JoinType::Full {
                " A full join also buffers the left rows."
            } else {
                ""
            };
            match needs_one {
                true => format!(
                    "Both cursors are on {key}. The task buffers only one row of {name}, because one match is enough."
                ),
                false => format!(
                    "Both cursors are on {key}. The task puts {} of {name} with that key in a buffer. It will compare each {key} row of the other table with the buffer.{also}",
                    words::count(group.len(), "row")
                ),
            }
        };
        self.tell_join(sentence, None);
    }

    pub(super) fn built(&mut self, side: Side, groups: &[Vec<&Keyed>]) {
        self.task.held = Some(side);
        let broadcast = self.work().broadcast_side().is_some();
        let is_new = self.task.number == 0 && !self.run.rounds[self.round].inputs[side].is_reused();
        match self.work().tries_every_pair() {
            true if broadcast && is_new => self.broadcast(side, groups),
            false if is_new || !broadcast => self.file(side, groups),
            _ => {}
        }
        let has_work = !self.task.chips[side.other()].is_empty()
            || !broadcast && groups.iter().any(|group| !group.is_empty());
        if has_work && self.script.by_row {
            self.task.shot = self.probe_close_up(side, groups);
        }
    }

    fn file(&mut self, side: Side, groups: &[Vec<&Keyed>]) {
        let broadcast = self.work().broadcast_side().is_some();
        let place = if broadcast { self.driver() } else { self.task.place };
        let beat = if broadcast {
            self.beat(PhaseKind::Build, Some(side), Role::Exchange)
        } else {
            self.beat(PhaseKind::Build, None, Role::Core)
        };
        let chip_of = |this: &Self, keyed: &Keyed| match broadcast {
            true => this.board.chip(side, keyed.row, Holder::Map),
            false => this.task_chip(side, keyed),
        };
        let mut shot = None;
        for group in groups {
            let lane = self.board.labelled_lane(place, side, HASH_TABLE);
            let who = if broadcast { "The driver".into() } else { self.task_title() };
            let sentence = self.script.by_row.then(|| {
                let rows = words::list(group.iter().map(|keyed| self.row_name(side, keyed.row)));
                format!("{who} puts {rows} in its hash table, under the key {}.", key_in_code(&group[0].key))
            });
            if shot.is_none() && self.script.by_row {
                let chips = groups.iter().flatten().filter_map(|keyed| chip_of(self, keyed)).collect();
                shot = self.build_close_up(who, (side, lane), groups, chips);
            }
            self.script.tell(beat, None, sentence);
            self.script.step().shot = shot.clone();
            self.script.tally().rows += group.len() as u64;
            self.script.tally().results += 1;
            for keyed in group {
                let chip = chip_of(self, keyed);
                self.script.mark(|marks| (marks.place, _) = (Some(place), marks.focus.extend(chip)));
                self.board.arrive(&mut self.script, chip, lane, Why::Hashed);
            }
        }
        if broadcast {
            self.broadcast(side, groups);
        }
    }

    pub(super) fn matched(&mut self, pair: Sides<&Keyed>, kept: bool) {
        let chips = Sides {
            left: self.task_chip(Side::Left, pair.left),
            right: self.task_chip(Side::Right, pair.right),
        };
        // Most rows of a large run are not drawn, and only count.
        if matches!(chips, Sides { left: None, right: None }) && self.task.step == Some(self.script.current())
        {
            return self.result(kept, (Side::Left, pair.left), [None, None]);
        }
        let held = self.task.held.unwrap_or(Side::Right);
        let only_notes = self.subject.join_type.only_tests() && held == Side::Left;
        let number = self.board.results() + 1;
        let sentence = |this: &Self| {
            let (row, other) =
                (this.row_name(held.other(), pair[held.other()].row), this.row_name(held, pair[held].row));
            let meeting = match this.work() {
                work if work.tries_every_pair() && this.condition().is_none() => {
                    format!("{row} is paired with {other}")
                }
                work if work.tries_every_pair() => {
                    format!("The condition is true for {row} and {other}")
                }
                Work::Join(Strategy::SortMerge) if this.task.replayed => {
                    format!(
                        "The next row has the same key, so the task reads the buffer again: {row} matches {other}"
                    )
                }
                Work::Join(Strategy::SortMerge) => format!("{row} matches {other} in the buffer"),
                _ => format!(
                    "The task looks up {} in the hash table, and finds that {row} matches {other}",
                    key_in_code(&pair.left.key)
                ),
            };
            match this.subject.join_type {
                _ if only_notes => format!("{meeting}. The task records that {other} has a match."),
                JoinType::LeftAnti => {
                    format!("{meeting}. A left anti join keeps only rows with no match, so it drops {row}.")
                }
                JoinType::LeftSemi => {
                    format!(
                        "{meeting}. A left semi join needs only one match, so {row} becomes result row {number}."
                    )
                }
                _ => format!("{meeting}. The two rows become result row {number}."),
            }
        };
        self.tell_join(sentence, [chips.left, chips.right]);
        self.task.replayed = false;
        // The cursor of the buffered side has gone on, but the row being read is the one in the buffer.
        if self.script.by_row {
            self.point_at(pair, chips[held], "yes");
        }
        let look = if kept || only_notes { Look::Done } else { Look::Dropped };
        self.board.set_look(&mut self.script, chips[held.other()], Why::Matched, look);
        // A broadcast row serves many tasks, so it is never done.
        let look = if self.work().broadcast_side().is_some() { Look::Live } else { Look::Done };
        self.board.set_look(&mut self.script, chips[held], Why::Matched, look);

        self.result(kept, (Side::Left, pair.left), [chips[held.other()], chips[held]]);
    }

    /// Only in the dots view.
    pub(super) fn all_matched(&mut self, streamed: Side, groups: Sides<&[Keyed]>) {
        self.tell_join(|_| String::new(), None);
        for side in Side::BOTH {
            for keyed in groups[side] {
                let chip = self.task_chip(side, keyed);
                self.board.set_look(&mut self.script, chip, Why::Matched, Look::Done);
            }
        }
        let (held, lane) = (streamed.other(), self.board.result_lane(self.run.rounds.len()));
        let (each, pairs) = (groups[held].len(), groups.left.len() * groups.right.len());
        let first = self.board.count_results(&mut self.script, lane, pairs as u32);
        for (n, index) in (0..pairs).zip(first..) {
            if self.board.drawn(None, index).is_some() {
                let pair = Sides::with(streamed, &groups[streamed][n / each], &groups[held][n % each]);
                let parents = [streamed, held].map(|side| self.task_chip(side, pair[side]));
                let key = self.keys.id(Side::Left, pair.left.row.index);
                self.board.draw_result(&mut self.script, lane, (index, key), parents);
            }
        }
        self.script.tally().results += pairs as u64;
    }

    pub(super) fn unmatched(&mut self, side: Side, keyed: &Keyed, kept: bool) {
        let chip = self.task_chip(side, keyed);
        let was_tried = chip.is_some_and(|chip| self.script.by_row && self.task.tried.contains(&chip));
        if !was_tried {
            self.task.buffer.clear();
        }
        if self.task.stream_ended {
            self.task.cursors = Sides::default();
        }
        let number = self.board.results() + 1;
        let sentence = |this: &Self| {
            let (row, key, other) =
                (this.row_name(side, keyed.row), key_in_code(&keyed.key), this.table(side.other()));
            let finding = match (this.work(), &this.task.cursors[side.other()]) {
                _ if this.task.is_drivers => format!("No task found a match for {row}"),
                _ if was_tried => format!("The condition is not true for {row} with any row of {other}"),
                (work, _) if work.tries_every_pair() => {
                    format!("The task has no row of {other} to test with {row}")
                }
                _ if has_null(&keyed.key) => {
                    format!("{row} has a null key, and null is not equal to any value, not even to null")
                }
                (Work::Join(Strategy::SortMerge), Some((_, next))) => format!(
                    "The other cursor is already on {}, which sorts after {key}. So {row} has no match in {other}",
                    key_in_code(next)
                ),
                (Work::Join(Strategy::SortMerge), None) => {
                    format!("The task has no more rows of {other}, so {row} has no match")
                }
                _ if this.task.stream_ended => {
                    format!("The task has looked up all its rows, and none of them matched {row}")
                }
                _ => format!("The task looks up {key} in the hash table, and finds no match for {row}"),
            };
            let join = this.subject.join_type;
            match kept {
                true if join.only_tests() => {
                    format!(
                        "{finding}. A left anti join keeps such a row, so it becomes result row {number}."
                    )
                }
                true => format!(
                    "{finding}. This is {}, so the row is kept, with nulls for the missing columns. It becomes result row {number}.",
                    join.spoken()
                ),
                false => format!("{finding}. The join drops the row."),
            }
        };
        self.tell_join(sentence, [chip]);
        self.board.set_look(
            &mut self.script,
            chip,
            Why::Unmatched,
            if kept { Look::Done } else { Look::Dropped },
        );
        self.result(kept, (side, keyed), [chip, None]);
    }

    pub(super) fn spare(&mut self, keyed: &Keyed) {
        if self.work().broadcast_side().is_none() {
            let chip = self.task_chip(Side::Right, keyed);
            self.board.set_look(&mut self.script, chip, Why::Matched, Look::Done);
        }
    }

    /// After the close-ups of a phase, one step shows what all its tasks did.
    pub(super) fn done(&mut self) {
        let round = &self.run.rounds[self.round];
        if !self.script.by_row || round.tasks.iter().all(|task| task.rows.sum() == 0) {
            return;
        }
        if round.work.merges() {
            let sorted = "Every task has now sorted its rows by key.".into();
            self.script.say(self.beat(PhaseKind::Sort, Some(Side::Left), Role::Sort), sorted);
        }
        let rows = words::count(self.run.job.rows(&round.core).total(), "joined row");
        let pairs = words::count(
            round.tasks.iter().map(|task| task.rows.left * task.rows.right).sum::<u64>(),
            "pair",
        );
        let sentence = match round.work {
            Work::Group(pass) => return self.all_grouped(pass),
            Work::Window | Work::GroupLimit(_) => return self.all_ranked(),
            work if work.tries_every_pair() => {
                format!("All tasks are done. They tested {pairs} and made {rows}.")
            }
            Work::Join(_) => format!("All tasks are done. Together they made {rows}."),
            _ => return,
        };
        self.script.say(self.beat(self.joining_phase(), None, Role::Core), sentence);
    }

    pub(super) fn result(&mut self, kept: bool, (side, keyed): (Side, &Keyed), parents: [Option<ChipId>; 2]) {
        if !kept {
            self.script.tally().dropped += 1;
            return;
        }
        let lane = self.board.result_lane(self.run.rounds.len());
        let chip =
            self.board.add_result(&mut self.script, lane, self.keys.id(side, keyed.row.index), parents);
        if self.script.by_row {
            self.script.step().marks.focus.extend(chip);
            self.list_result(chip);
        }
        self.script.tally().results += 1;
    }
}
