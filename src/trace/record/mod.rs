//! The observer that writes a [`Trace`]. Each of its files tells one part of the story.

mod adaptive;
mod board;
mod bookends;
mod broadcast;
mod close_up;
mod exchange;
mod join;
mod map;
mod pairs;
mod race;
mod script;
mod single;
mod spill;
mod summary;
mod window;

use serde::Serialize;
use tsify::Tsify;

use board::{Board, Holder};
use script::{Beat, Script};

use super::{Labels, Phase, PhaseKind, Reason, RowId, Scene, Step, Trace, Why};
use crate::diagnose::race::Heat;
use crate::logical::{Side, Sides};
use crate::message::{Outcome, Problem, words};
use crate::playback::{Event, Keys, Observer, OperatorId, Role, Row, Run, Subject, Work};

/// Detail follows size: a step for each row, or a step for each phase.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Tsify)]
#[serde(rename_all = "camelCase", tag = "kind")]
pub enum Detail {
    Chips,
    /// One row in every `stride` is drawn. With many rows the dots run together into bars.
    Dots {
        stride: u32,
    },
}

const MOST_CHIPS: u64 = 1_500;
const MOST_DOTS: u64 = 40_000;
const MOST_PLACES: usize = 10_000;

impl Detail {
    pub fn of(run: &Run) -> Outcome<Detail> {
        let tables = run.subject.tables.map(|table| table.rows.total()).sum();
        let inputs = || {
            run.rounds
                .iter()
                .flat_map(|round| run.sides().iter().map(|&side| &round.inputs[side]))
                .filter(|input| !input.is_reused())
        };
        let read: u64 = inputs()
            .map(|input| {
                input.branches.len() as u64
                    * run
                        .job
                        .rows(input.source())
                        .total()
                        .max(run.job.rows(&input.mapped).total() / input.branches.len() as u64)
            })
            .sum();
        let in_tasks: u64 = run.tasks().map(|task| task.rows.sum()).sum();
        let chips = tables + read + in_tasks + run.output_rows();
        // Each pair that is tried gets a step.
        let tests = run.rounds[0].joining().is_some_and(|joining| !joining.rest.is_empty());
        let pairs: u64 = run.tasks().filter(|_| tests).map(|task| task.rows.left * task.rows.right).sum();
        let maps: usize = inputs().map(|input| run.job.rows(&input.mapped).tasks()).sum();
        let places = maps + run.tasks().filter(|task| task.rows.sum() > 0).count();
        if places > MOST_PLACES {
            let (places, most) = (words::number(places), words::number(MOST_PLACES));
            return Err(Problem::too_large(format!(
                "This run has {places} tasks with rows, and the stage can draw up to {most}. Use fewer salts, input partitions or shuffle partitions."
            )));
        }
        Ok(match chips.max(pairs / 4) <= MOST_CHIPS && maps <= 200 {
            true => Detail::Chips,
            false => Detail::Dots { stride: chips.div_ceil(MOST_DOTS).max(1) as u32 },
        })
    }
}

/// `wanted` rows get chips whatever the stride.
pub fn record(run: &Run, keys: &Keys, heats: &[Heat], detail: Detail, wanted: &[RowId]) -> Outcome<Trace> {
    let mut recorder = Recorder {
        subject: &run.subject,
        run,
        keys,
        labels: Labels::new(run, keys),
        heats,
        script: Script::new(detail),
        board: Board::new(run, keys, detail, wanted),
        round: 0,
        map: map::MapTask::default(),
        task: join::JoinTask::default(),
        reasons: Vec::new(),
        saved: Sides::default(),
        has_told_spill: false,
    };
    recorder.introduce();
    run.replay(usize::MAX, &mut recorder)?;
    recorder.race();
    recorder.conclude();
    let steps = recorder.script.finish(run);
    let phases = phases(&steps, &recorder.board, run);
    let (mut scene, chips) = recorder.board.finish();
    mark_spans(&mut scene, &steps, chips.len());
    Ok(Trace { detail, scene, chips, steps, phases, reasons: recorder.reasons })
}

struct Recorder<'a> {
    subject: &'a Subject,
    run: &'a Run,
    keys: &'a Keys,
    labels: Labels<'a>,
    /// This run's race is the last. Before it may be that of the same join without its fix.
    heats: &'a [Heat],
    script: Script,
    board: Board<'a>,
    round: usize,
    map: map::MapTask,
    task: join::JoinTask,
    reasons: Vec<Reason>,
    /// The step that says why a side needs no shuffle.
    saved: Sides<Option<usize>>,
    has_told_spill: bool,
}

impl Observer for Recorder<'_> {
    fn follows_cursors(&self) -> bool {
        self.script.by_row
    }

    fn follows_pairs(&self) -> bool {
        self.script.by_row || self.board.wants_rows()
    }

    #[inline(always)]
    fn follows(&self, side: Side, row: Row) -> bool {
        self.board.is_drawn(side, row)
    }

    #[inline(always)]
    fn see(&mut self, event: Event) {
        match event {
            Event::Round { round } => self.begin_round(round),
            Event::Scanned { side, branch, slice, rows } => self.scanned(side, branch, slice, rows),
            Event::Operator { place, rows } => self.operator(place, rows),
            Event::Dropped { row, by } => self.dropped(row, by),
            Event::Drew { row, draw, value } => self.drew(row, draw, value),
            Event::Passed { rows } => self.passed(rows),
            Event::Sent { keyed, rows, partition: Some(partition) } => self.shuffled(keyed, rows, partition),
            Event::Sent { keyed, .. } if self.work().broadcast_side().is_some() => self.collected(keyed),
            Event::Sent { keyed, .. } => self.stayed(keyed),
            Event::Reused { side, partitions } => self.reused(side, partitions),
            Event::Exchanged => self.exchanged(),
            Event::Adapted { adaptation } => self.adapted(adaptation),
            Event::Started { task, reads, inputs } => self.started(task, reads, inputs),
            Event::Sorted { inputs } => self.sorted(inputs),
            Event::Cursors { at } => self.cursors(at),
            Event::Buffered { side, group } => self.buffered(side, group),
            Event::Replayed => self.task.replayed = true,
            Event::Built { side, groups } => self.built(side, groups),
            Event::StreamEnded => self.task.stream_ended = true,
            Event::Matched { pair, kept } => self.matched(pair, kept),
            Event::AllMatched { streamed, groups } => self.all_matched(streamed, groups),
            Event::Unmatched { side, row, kept } => self.unmatched(side, row, kept),
            Event::Spare { row } => self.spare(row),
            Event::Failed { pair } => self.failed(pair),
            Event::Unknown { row, null } => self.unknown(row, null),
            Event::Found { row, kept } => self.found(row, kept),
            Event::LeftOver => self.left_over(),
            Event::Worked { rows } => self.worked(rows),
            Event::Done => self.done(),
        }
    }
}

impl Recorder<'_> {
    fn begin_round(&mut self, round: usize) {
        (self.round, self.board.round) = (round, round);
        self.map = map::MapTask::default();
        if self.board.columns.len() == round {
            self.board.add_round(self.run);
            self.introduce_round();
        }
    }

    fn work(&self) -> Work {
        self.run.rounds[self.round].work
    }

    fn dropped_for(&mut self, reason: Reason) -> Why {
        let known = self.reasons.iter().position(|known| *known == reason).unwrap_or(self.reasons.len());
        if known == self.reasons.len() {
            self.reasons.push(reason);
        }
        Why::Dropped(known as u16)
    }

    fn beat(&self, phase: PhaseKind, side: Option<Side>, role: Role) -> Beat {
        Beat { phase, operator: OperatorId { round: self.round, side, role } }
    }

    fn row_name(&self, side: Side, row: Row) -> String {
        words::whole_code(&self.labels.name(side, row.index))
    }

    /// A table's name, for a sentence.
    fn table(&self, side: Side) -> String {
        words::code(self.subject.name(side))
    }

    fn rows_of(&self, rows: Sides<u64>) -> String {
        if self.run.sides().len() == 1 {
            return words::count(rows.left, "row");
        }
        format!(
            "{} of {} and {} of {}",
            words::count(rows.left, "row"),
            self.table(Side::Left),
            words::number(rows.right),
            self.table(Side::Right)
        )
    }
}

fn mark_spans(scene: &mut Scene, steps: &[Step], chips: usize) {
    scene.lanes.iter_mut().for_each(|lane| lane.span = (steps.len(), 0));
    let (lanes, all) = (&mut vec![None::<u32>; chips][..], &mut scene.lanes[..]);
    let mut touch = |lane: u32, step: usize| {
        let span = &mut all[lane as usize].span;
        *span = (span.0.min(step), step);
    };
    for (n, step) in steps.iter().enumerate() {
        for change in &step.moves {
            touch(lanes[change.chip as usize].replace(change.to.lane).unwrap_or(change.to.lane), n);
            touch(change.to.lane, n);
        }
    }
    lanes.iter().flatten().for_each(|&lane| touch(lane, steps.len()));
}

fn phases(steps: &[Step], board: &Board, run: &Run) -> Vec<Phase> {
    let mut phases: Vec<Phase> = Vec::new();
    for steps in steps.chunk_by(|a, b| (a.round, a.phase) == (b.round, b.phase)) {
        let (kind, round) = (steps[0].phase, steps[0].round);
        let name = match kind {
            PhaseKind::Scan => "Scan",
            PhaseKind::Filter | PhaseKind::LateFilter => "Filter",
            PhaseKind::Salt => "Salt",
            PhaseKind::Exchange => "Exchange",
            PhaseKind::Collect => "Collect",
            PhaseKind::Adapt => "AQE",
            PhaseKind::Sort => "Sort",
            PhaseKind::Build => "Build",
            PhaseKind::Broadcast => "Broadcast",
            PhaseKind::Merge => "Merge",
            PhaseKind::Probe => "Probe",
            PhaseKind::Pair => "Pair",
            PhaseKind::Loop => "Nested loop",
            PhaseKind::Group => "Aggregate",
            PhaseKind::Limit => "Limit",
            PhaseKind::Window => "Window",
            PhaseKind::Pass => "Output",
            PhaseKind::Race => "Race",
            PhaseKind::Result if run.rounds.len() > 1 => "Union",
            PhaseKind::Result => "Result",
        };
        let first = phases.last().map_or(0, |phase| phase.last + 1);
        phases.push(Phase {
            kind,
            name,
            round,
            first,
            last: first + steps.len() - 1,
            shot: board.usual_shot(round, kind),
            staying: match (kind, run.rounds[round].work.broadcast_side()) {
                (PhaseKind::Collect, Some(side)) => {
                    Some(run.rounds[round].tasks.iter().map(|task| task.rows[side.other()]).sum())
                }
                _ => (kind == PhaseKind::Exchange).then_some(0),
            },
        });
    }
    phases
}
