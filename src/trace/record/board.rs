//! The scene and the chips, as they are laid out: which chip is which row, and where it is now.

use rustc_hash::FxHashMap;

use super::{Detail, Script};
use crate::logical::{Side, Sides};
use crate::playback::{Keys, Row, Run, Work};
use crate::trace::{Chip, ChipId, Contents, Look, Move, PhaseKind, RowId, Scene, Shot, Spot, Why};

/// A row may be in several places at once. This says which of its chips is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    /// The one that a map task read, and that goes through the exchange.
    Map,
    /// The one that the current task fetched after AQE.
    Task,
    /// The one in an executor's copy of a broadcast.
    Executor(u8),
}

/// The columns of one round. In a broadcast join they are the executors and the driver.
#[derive(Clone, Copy)]
pub struct Columns {
    pub maps: usize,
    pub exchange: usize,
    /// Where the join runs: one of those two, or with AQE a third.
    pub tasks: usize,
}

/// Those that a shuffle is drawn on.
const EXECUTORS: usize = 2;

pub const TABLES: usize = 0;
const RESULT: usize = 1;

pub struct Board<'a> {
    pub scene: Scene,
    pub columns: Vec<Columns>,
    pub round: usize,
    keys: &'a Keys,
    sides: &'static [Side],
    stride: u32,
    wanted: &'a [RowId],
    chips: Vec<Chip>,
    spots: Vec<Spot>,
    /// Only for the rows that are drawn, in the order of [`Board::drawn`].
    in_table: Sides<Vec<Option<ChipId>>>,
    /// Nearly all chips on their way are a first round's first copy, and those are found without hashing.
    first_read: Sides<Vec<Option<ChipId>>>,
    on_the_way: FxHashMap<(u16, Side, Holder, u16, u32), ChipId>,
    places: FxHashMap<(usize, usize), usize>,
    /// For each lane, the rows that it has received, drawn or not, and the step and place that last listed that number.
    totals: Vec<(u64, Option<(usize, usize)>)>,
    results: u32,
    /// That of the latest round to ask.
    result_lane: Option<(usize, u32)>,
}

impl<'a> Board<'a> {
    pub fn new(run: &Run, keys: &'a Keys, detail: Detail, wanted: &'a [RowId]) -> Self {
        let stride = if let Detail::Dots { stride } = detail { stride } else { 1 };
        let none = || {
            run.subject
                .tables
                .map(|relation| vec![None; wanted.len() + relation.rows.len().div_ceil(stride as usize)])
        };
        let mut scene = Scene::default();
        scene.add_column("Tables", Contents::Other, None);
        scene.add_column("Result", Contents::Other, None);
        Board {
            scene,
            columns: Vec::new(),
            round: 0,
            keys,
            sides: run.sides(),
            stride,
            wanted,
            chips: Vec::new(),
            spots: Vec::new(),
            in_table: none(),
            first_read: none(),
            on_the_way: FxHashMap::default(),
            places: FxHashMap::default(),
            totals: Vec::new(),
            results: 0,
            result_lane: None,
        }
    }

    pub fn add_round(&mut self, run: &Run) {
        let round = &run.rounds[self.round];
        let (work, broadcast) = (round.work, round.work.broadcast_side().is_some());
        let is_shuffled = run.sides().iter().any(|&side| round.inputs[side].shuffle.is_some());
        let mut add = |title, holds| self.scene.add_column(title, holds, Some(self.round));
        let maps = if broadcast {
            add("Executors", Contents::Other)
        } else if is_shuffled && !work.tries_every_pair() {
            add("Map tasks", Contents::MapTasks)
        } else {
            add("Tasks", Contents::Other)
        };
        let exchange = match work {
            _ if broadcast => add("Your program", Contents::Other),
            _ if work.tries_every_pair() => add("A task for each pair", Contents::Tasks),
            Work::Coalesce if !is_shuffled => add("Coalesced tasks", Contents::Other),
            Work::Top(_) | Work::Limit(_) if !is_shuffled => add("The last task", Contents::Other),
            _ if is_shuffled => add("Shuffle partitions", Contents::Partitions),
            _ if work.strategy().is_some() => add("Partitions", Contents::Partitions),
            _ => maps,
        };
        let tasks = match round.adaptation {
            Some(_) => add("Tasks after AQE", Contents::Tasks),
            None if broadcast => maps,
            None => exchange,
        };
        self.columns.push(Columns { maps, exchange, tasks });
    }

    pub fn usual_shot(&self, round: usize, phase: PhaseKind) -> Shot {
        let Columns { maps, exchange, tasks } = self.columns[round];
        let (mut columns, subject) = match phase {
            PhaseKind::Scan => (vec![TABLES, maps], maps),
            PhaseKind::Filter | PhaseKind::Salt | PhaseKind::LateFilter | PhaseKind::Broadcast => {
                (vec![maps, exchange], maps)
            }
            PhaseKind::Exchange | PhaseKind::Collect | PhaseKind::Pair | PhaseKind::Limit => {
                (vec![maps, exchange], exchange)
            }
            PhaseKind::Adapt if tasks == maps => (vec![maps, exchange], maps),
            PhaseKind::Adapt => (vec![exchange, tasks], tasks),
            PhaseKind::Build if tasks == maps => (vec![maps, exchange], exchange),
            PhaseKind::Sort | PhaseKind::Build => (vec![tasks], tasks),
            PhaseKind::Merge
            | PhaseKind::Probe
            | PhaseKind::Loop
            | PhaseKind::Group
            | PhaseKind::Window
            | PhaseKind::Pass => (vec![tasks, RESULT], RESULT),
            PhaseKind::Race => return Shot::Race,
            PhaseKind::Result => return Shot::Result,
        };
        columns.dedup();
        Shot::Flow { columns, subject }
    }

    /// The place with this number in a column, which is added if it is new.
    pub fn place(&mut self, column: usize, number: usize, title: impl FnOnce() -> String) -> usize {
        *self.places.entry((column, number)).or_insert_with(|| self.scene.add_place(column, number, title()))
    }

    /// Spark gives a task to any executor that has a free core. Here the tasks go to the executors in turn.
    pub fn put_on_executor(&mut self, place: usize, task: usize) {
        let has_shuffle = self.scene.columns[self.columns[self.round].maps].holds == Contents::MapTasks;
        self.scene.places[place].executor = has_shuffle.then_some(task % EXECUTORS);
    }

    pub fn executor_of(&self, lane: u32) -> Option<usize> {
        self.scene.places[self.scene.lanes[lane as usize].place].executor
    }

    /// The lane for one side's rows in a partition or a task.
    pub fn side_lane(&mut self, place: usize, side: Side) -> u32 {
        if self.scene.places[place].lanes.is_empty() {
            self.scene.places[place].counted = true;
            self.sides.iter().for_each(|&side| _ = self.scene.add_lane(place, Some(side), None));
        }
        self.scene.places[place].lanes[side as usize]
    }

    pub fn labelled_lane(&mut self, place: usize, side: Side, label: &str) -> u32 {
        let is_it = |&lane: &u32| self.scene.lanes[lane as usize].label.as_deref() == Some(label);
        let known = self.scene.places[place].lanes.iter().copied().find(is_it);
        known.unwrap_or_else(|| self.scene.add_lane(place, Some(side), Some(label.into())))
    }

    #[inline]
    pub fn chip(&self, side: Side, row: Row, holder: Holder) -> Option<ChipId> {
        let drawn = self.drawn(Some(side), row.index)?;
        if self.is_first_read(row, holder) {
            return self.first_read[side][drawn];
        }
        self.on_the_way.get(&(self.round as u16, side, holder, row.copy, row.index)).copied()
    }

    fn is_first_read(&self, row: Row, holder: Holder) -> bool {
        (self.round, row.copy, holder) == (0, 0, Holder::Map)
    }

    #[inline(always)]
    pub fn table_chip(&self, side: Side, row: Row) -> Option<ChipId> {
        self.in_table[side][self.drawn(Some(side), row.index)?]
    }

    pub fn spot(&self, chip: ChipId) -> Spot {
        self.spots.as_slice()[chip as usize]
    }

    /// Its place among the rows of its table that have chips: the wanted ones, and then one in every stride.
    #[inline(always)]
    pub fn drawn(&self, side: Option<Side>, index: u32) -> Option<usize> {
        // Always the first of a stride would miss whole keys in a table whose rows repeat. The golden ratio never repeats.
        let stretch = index / self.stride;
        let chosen = (u64::from(stretch.wrapping_mul(0x9e37_79b9)) * u64::from(self.stride)) >> 32;
        match index - stretch * self.stride == chosen as u32 {
            true => Some(self.wanted.len() + stretch as usize),
            false if self.wanted.is_empty() => None,
            false => self.wanted.iter().position(|&row| row == RowId { side, index }),
        }
    }

    #[inline(always)]
    pub fn is_drawn(&self, side: Side, row: Row) -> bool {
        self.drawn(Some(side), row.index).is_some()
    }

    fn add_chip(&mut self, row: RowId, key: u32, parents: [Option<ChipId>; 2]) -> ChipId {
        let salt = parents[0].filter(|_| row.side.is_some()).and_then(|parent| self.spot(parent).salt);
        self.chips.push(Chip { row, key, parents, group: None });
        self.spots.push(Spot { lane: 0, slot: 0, salt, look: Look::Hidden });
        self.chips.len() as ChipId - 1
    }

    /// A new chip for `row`, out of `parent`. It must be moved somewhere in the same step.
    pub fn spawn(&mut self, side: Side, row: Row, holder: Holder, parent: Option<ChipId>) -> Option<ChipId> {
        let Chip { row: id, key, .. } = self.chips[parent? as usize];
        let chip = self.add_chip(id, key, [parent, None]);
        if let Some(drawn) = self.drawn(Some(side), row.index).filter(|_| self.is_first_read(row, holder)) {
            self.first_read[side][drawn] = Some(chip);
        } else {
            self.on_the_way.insert((self.round as u16, side, holder, row.copy, row.index), chip);
        }
        Some(chip)
    }

    pub fn lay_table(&mut self, script: &mut Script, side: Side, name: &str, columns: String) {
        let place = self.place(TABLES, side as usize, || name.into());
        self.scene.places[place].note = Some(columns);
        let lane = self.scene.add_lane(place, Some(side), None);
        let rows = self.keys.of_row[side].len() as u32;
        self.count(script, lane, rows.into());
        for index in 0..rows {
            let Some(drawn) = self.drawn(Some(side), index) else { continue };
            let chip = self.add_chip(
                RowId { side: Some(side), index },
                self.keys.id(side, index) as u32,
                [None, None],
            );
            self.in_table[side][drawn] = Some(chip);
            self.append(script, Some(chip), lane, Why::Staging);
        }
    }

    #[inline(always)]
    pub fn result_lane(&mut self, rounds: usize) -> u32 {
        match self.result_lane {
            Some((round, lane)) if round == self.round => lane,
            _ => self.add_result_lane(rounds),
        }
    }

    fn add_result_lane(&mut self, rounds: usize) -> u32 {
        let round = self.round;
        let place = self.place(RESULT, round, || {
            if rounds > 1 { format!("Round {}", round + 1) } else { "All tasks".into() }
        });
        self.scene.places[place].counted = true;
        self.result_lane.insert((round, self.scene.add_lane(place, None, None))).1
    }

    pub fn results(&self) -> u32 {
        self.results
    }

    pub fn add_result(
        &mut self,
        script: &mut Script,
        lane: u32,
        key: usize,
        parents: [Option<ChipId>; 2],
    ) -> Option<ChipId> {
        let index = self.count_results(script, lane, 1);
        let followed = |&parent: &ChipId| self.wanted.contains(&self.chips[parent as usize].row);
        let is_drawn = self.drawn(None, index).is_some()
            || (self.wants_rows() && parents.iter().flatten().any(followed));
        if is_drawn { Some(self.draw_result(script, lane, (index, key), parents)) } else { None }
    }

    /// Returns the index of the first.
    pub fn count_results(&mut self, script: &mut Script, lane: u32, rows: u32) -> u32 {
        self.count(script, lane, rows.into());
        self.results += rows;
        self.results - rows
    }

    pub fn draw_result(
        &mut self,
        script: &mut Script,
        lane: u32,
        (index, key): (u32, usize),
        parents: [Option<ChipId>; 2],
    ) -> ChipId {
        let chip = self.add_chip(RowId { side: None, index }, key as u32, parents);
        self.append(script, Some(chip), lane, Why::Joined);
        chip
    }

    /// Whether some rows get chips whatever the stride.
    pub fn wants_rows(&self) -> bool {
        !self.wanted.is_empty()
    }

    /// The result row that `members` go into.
    pub fn add_group(
        &mut self,
        script: &mut Script,
        lane: u32,
        key: usize,
        members: &[ChipId],
    ) -> Option<ChipId> {
        let followed = members.iter().find(|&&member| self.wanted.contains(&self.chips[member as usize].row));
        let chip = self.add_result(script, lane, key, [followed.or(members.first()).copied(), None]);
        members.iter().for_each(|&member| self.chips[member as usize].group = chip);
        chip
    }

    /// A row joins the end of a lane. It is counted even if it has no chip.
    #[inline(always)]
    pub fn arrive(&mut self, script: &mut Script, chip: Option<ChipId>, lane: u32, why: Why) {
        self.count(script, lane, 1);
        self.append(script, chip, lane, why);
    }

    pub fn arrive_at(
        &mut self,
        script: &mut Script,
        chip: Option<ChipId>,
        (lane, slot): (u32, u32),
        why: Why,
    ) {
        self.count(script, lane, 1);
        self.change(script, chip, why, |spot| Spot { lane, slot, look: Look::Live, ..spot });
    }

    /// The same for a row that is [counted](Self::count) separately.
    pub fn append(&mut self, script: &mut Script, chip: Option<ChipId>, lane: u32, why: Why) {
        let Some(chip) = chip else { return };
        let slot = self.scene.lanes.as_slice()[lane as usize].slots;
        self.put(script, chip, why, Spot { lane, slot, look: Look::Live, ..self.spot(chip) });
    }

    /// So many more rows are in a lane.
    pub fn count(&mut self, script: &mut Script, lane: u32, rows: u64) {
        if rows == 0 {
            return;
        }
        if lane as usize >= self.totals.len() {
            self.totals.resize(self.scene.lanes.len(), (0, None));
        }
        let ((total, listed), current) = (&mut self.totals[lane as usize], script.current());
        let totals = &mut script.step().totals;
        *total += rows;
        match *listed {
            Some((step, at)) if step == current => totals[at].1 = *total,
            _ => {
                *listed = Some((current, totals.len()));
                totals.push((lane, *total));
            }
        }
    }

    #[inline]
    pub fn change(
        &mut self,
        script: &mut Script,
        chip: Option<ChipId>,
        why: Why,
        change: impl FnOnce(Spot) -> Spot,
    ) {
        if let Some(chip) = chip {
            self.put(script, chip, why, change(self.spot(chip)));
        }
    }

    fn put(&mut self, script: &mut Script, chip: ChipId, why: Why, to: Spot) {
        self.spots.as_mut_slice()[chip as usize] = to;
        let slots = &mut self.scene.lanes.as_mut_slice()[to.lane as usize].slots;
        *slots = (*slots).max(to.slot + 1);
        script.step().moves.push(Move { chip, to, why });
    }

    #[inline(always)]
    pub fn set_look(&mut self, script: &mut Script, chip: Option<ChipId>, why: Why, look: Look) {
        if let Some(chip) = chip {
            self.put(script, chip, why, Spot { look, ..self.spot(chip) });
        }
    }

    pub fn finish(self) -> (Scene, Vec<Chip>) {
        (self.scene, self.chips)
    }
}
