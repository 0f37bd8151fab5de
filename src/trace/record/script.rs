//! The steps, as they are written.
//!
//! Execution runs each task to its end, but the walkthrough shows each phase for all tasks, as a
//! cluster would run them side by side. So the steps are put in phase order at the end.

use rustc_hash::FxHashMap;

use super::{Detail, summary};
use crate::logical::Side;
use crate::playback::{CodePart, OperatorId, Role, Run};
use crate::table::order;
use crate::trace::{Marks, PhaseKind, Step};

#[derive(Clone, Copy, PartialEq)]
pub struct Beat {
    pub phase: PhaseKind,
    pub operator: OperatorId,
}

/// What one step of the dots view covers: a phase, for one side or one task.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Batch {
    pub round: usize,
    pub phase: PhaseKind,
    pub side: Option<Side>,
    pub task: Option<usize>,
}

/// What happened in a batch. Each phase's summary says what it counts.
#[derive(Clone, Default)]
pub struct Tally {
    pub rows: u64,
    pub results: u64,
    pub dropped: u64,
    /// Rows dropped by a filter, by its reason.
    pub reasons: Vec<(String, u64)>,
}

pub struct Script {
    pub by_row: bool,
    steps: Vec<(Step, Tally)>,
    current: usize,
    batches: FxHashMap<Batch, usize>,
    latest: Option<(Batch, usize)>,
}

impl Script {
    pub fn new(detail: Detail) -> Script {
        Script {
            by_row: detail == Detail::Chips,
            steps: Vec::new(),
            current: 0,
            batches: FxHashMap::default(),
            latest: None,
        }
    }

    /// Begins a step that every view shows.
    pub fn say(&mut self, Beat { phase, operator }: Beat, sentence: String) {
        let code = match (phase, operator.side, operator.role) {
            (PhaseKind::Scan, Some(side), _) => CodePart::Table(side),
            (PhaseKind::Salt, Some(side), _) => CodePart::Salt(side),
            (.., Role::Union) => CodePart::Union,
            (PhaseKind::Result, ..) => CodePart::Select,
            (PhaseKind::Adapt, ..) => CodePart::Adaptive,
            _ => CodePart::Join,
        };
        let round = operator.round;
        let step = Step {
            round,
            phase,
            operator,
            code,
            sentence,
            marks: Marks::default(),
            shot: None,
            sent: 0,
            crossed: 0,
            notable: false,
            is_held: false,
            moves: Vec::new(),
            totals: Vec::new(),
        };
        self.current = self.steps.len();
        self.steps.push((step, Tally::default()));
    }

    /// Begins a step about one row or task. With no sentence, as in the dots view, it goes on with the
    /// batch's step instead, whose sentence is written from its tally at the end.
    #[inline(always)]
    pub fn tell(&mut self, beat: Beat, task: Option<usize>, sentence: Option<String>) {
        if let Some(sentence) = sentence {
            return self.say(beat, sentence);
        }
        let batch = Batch { round: beat.operator.round, phase: beat.phase, side: beat.operator.side, task };
        match self.latest {
            Some((latest, step)) if latest == batch => self.current = step,
            _ => self.turn_to(beat, batch),
        }
    }

    #[inline(never)]
    fn turn_to(&mut self, beat: Beat, batch: Batch) {
        match self.batches.get(&batch) {
            Some(&step) => self.current = step,
            None => {
                self.say(beat, String::new());
                self.batches.insert(batch, self.current);
            }
        }
        self.latest = Some((batch, self.current));
    }

    /// Goes back to the first step of a round, to add what is there from its start.
    pub fn reopen(&mut self, round: usize) {
        self.current =
            self.steps.iter().rposition(|(step, _)| step.round != round).map_or(0, |last| last + 1);
    }

    pub fn current(&self) -> usize {
        self.current
    }

    pub fn go_back(&mut self, step: usize) {
        self.current = step;
    }

    pub fn step(&mut self) -> &mut Step {
        &mut self.steps.as_mut_slice()[self.current].0
    }

    pub fn tally(&mut self) -> &mut Tally {
        &mut self.steps[self.current].1
    }

    /// Marks that point at single rows, which the dots view does without.
    pub fn mark(&mut self, draw: impl FnOnce(&mut Marks)) {
        if self.by_row {
            draw(&mut self.step().marks);
        }
    }

    pub fn finish(&mut self, run: &Run) -> Vec<Step> {
        for (batch, &step) in &self.batches {
            self.steps[step].0.sentence = summary::of(run, batch, &self.steps[step].1);
        }
        let steps: Vec<Step> = self.steps.drain(..).map(|(step, _)| step).collect();
        order::sorted(steps, |a, b| (a.round, a.phase).cmp(&(b.round, b.phase)))
    }
}
