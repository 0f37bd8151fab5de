//! The plan panel.

use rustc_hash::FxHashMap;
use serde::Serialize;
use tsify::Tsify;

use super::plain_words;
use crate::logical::explain::{Outline, Part};
use crate::physical::{Operator, Tree, explain};
use crate::playback::{OperatorId, Run};
use crate::trace::Trace;

/// A loop of a thousand rounds has a plan that nobody scrolls through. The export has all of it.
const MOST_LINES: usize = 2_000;
const CODEGEN: &str =
    "Operators with the same number are compiled into one loop, which each row goes through in one go.";

/// A line of the physical plan, which is also a box of the diagram.
#[derive(Clone, Debug, Default, Serialize, Tsify)]
pub struct PlanLine {
    pub indent: String,
    pub parts: Vec<Part>,
    pub name: String,
    /// What it does, in plain words. Only for an operator that has a box.
    pub plain: Option<String>,
    /// For such an operator: the line of the one that it feeds, and the stage that it is in.
    pub feeds: Option<usize>,
    pub stage: Option<usize>,
    pub rows: Option<f64>,
    /// The first step that shows it at work, or else the part of the query that does.
    pub step: Option<usize>,
    pub part: Option<usize>,
}

pub struct PlanView {
    pub lines: Vec<PlanLine>,
    line_of: FxHashMap<usize, usize>,
}

impl PlanView {
    /// The plan that Spark began with, if AQE changed it.
    pub fn first(run: &Run) -> Vec<PlanLine> {
        let joins = |tree: &Tree| -> Vec<_> { tree.joins().map(|joining| joining.choice.strategy).collect() };
        let is_read = |node: &&Tree| matches!(node.op, Operator::Read { .. });
        let (first, last) = (&run.job.first, &run.job.last);
        let is_changed = run.job.replanning.is_some()
            && (joins(first) != joins(last)
                || run.job.removed_work()
                || last.operators().iter().any(is_read));
        if is_changed { PlanView::new(run, first, &explain::plain(first)).lines } else { Vec::new() }
    }

    pub fn last(run: &Run, trace: &Trace) -> PlanView {
        let mut view = PlanView::new(run, &run.job.last, &run.physical_plan());
        let mut first_steps = FxHashMap::default();
        for (n, step) in trace.steps.iter().enumerate().filter(|(_, step)| !step.introduces()) {
            run.operators(step.operator)
                .iter()
                .for_each(|tree| _ = first_steps.entry(tree.id()).or_insert(n));
        }
        let parts =
            run.part.all.iter().enumerate().map(|(n, summary)| (summary.top.semantic_hash, n)).collect();
        view.annotate(run, &run.job.last, Some(run.part.all.len() - 1), (&first_steps, &parts), trace);
        view
    }

    fn new(run: &Run, tree: &Tree, outline: &Outline) -> PlanView {
        let mut trees = FxHashMap::default();
        tree.visit(&mut |node| {
            trees.extend((!node.is_stage()).then_some((node.id(), node)));
            true
        });
        let mut view = PlanView { lines: Vec::new(), line_of: FxHashMap::default() };
        for line in outline.lines().into_iter().take(MOST_LINES) {
            let node = line.node;
            let star = node.codegen.map(|n| Part { text: format!("*({n}) "), meaning: CODEGEN });
            let tree = node.id.and_then(|id| trees.get(&id));
            view.line_of.extend(tree.map(|tree| (tree.id(), view.lines.len())));
            view.lines.push(PlanLine {
                indent: line.indent,
                parts: star.into_iter().chain(node.parts.iter().cloned()).collect(),
                name: node.name().into(),
                plain: tree.map(|tree| plain_words::of(run, tree)),
                ..PlanLine::default()
            });
        }
        view.connect(tree, None, 0, &mut 0);
        view
    }

    /// An exchange ends one stage and feeds another. Stages are numbered as they are met from the top, and the page
    /// numbers them again in the order in which they run.
    fn connect(&mut self, tree: &Tree, feeds: Option<usize>, stage: usize, stages: &mut usize) {
        let line = self.line_of.get(&tree.id()).copied();
        *stages += usize::from(tree.as_exchange().is_some());
        let stage = if tree.as_exchange().is_some() { *stages } else { stage };
        if let Some(line) = line {
            (self.lines[line].feeds, self.lines[line].stage) = (feeds, Some(stage));
        }
        tree.inputs.iter().for_each(|input| self.connect(input, line.or(feeds), stage, stages));
    }

    /// An operator without steps of its own, such as a projection, borrows those of its input.
    fn annotate(
        &mut self,
        run: &Run,
        tree: &Tree,
        part: Option<usize>,
        known: (&FxHashMap<usize, usize>, &FxHashMap<u64, usize>),
        trace: &Trace,
    ) -> Option<usize> {
        let part = known.1.get(&tree.semantic_hash).copied().or(part);
        let below: Vec<Option<usize>> =
            tree.inputs.iter().map(|input| self.annotate(run, input, part, known, trace)).collect();
        let step = known.0.get(&tree.id()).copied().or(below.first().copied().flatten());
        if let Some(&line) = self.line_of.get(&tree.id()) {
            let is_here = part == Some(run.part.number);
            let line = &mut self.lines[line];
            (line.rows, line.step, line.part) = (
                Some(run.job.real().total(tree) as f64),
                is_here.then(|| step.unwrap_or(trace.steps.len() - 1)),
                part.filter(|_| !is_here),
            );
        }
        step
    }

    /// The lines to light.
    pub fn lit(&self, run: &Run, operator: OperatorId) -> Vec<usize> {
        let line =
            |tree: &Tree| self.line_of.get(&if tree.is_stage() { tree.input() } else { tree }.id()).copied();
        run.operators(operator).into_iter().filter_map(line).collect()
    }
}
