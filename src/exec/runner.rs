//! Runs a tree of operators from the bottom up, and keeps the output of each.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Budget;
use super::mode::Mode;
use super::needs::Needs;
use super::output::{Lineage, Output};
use super::pipeline::Pipeline;
use super::rows::Rows;
use super::scan::{Chosen, Leaf};
use super::summed::{Router, Summed};
use super::weights::Pooling;
use super::{
    aggregate, coalesce, counts, exchange, filter, generate, join, limit, project, scan, sort, union, window,
};
use crate::expr::Named;
use crate::logical::{self, Side, Sides};
use crate::message::{Outcome, limits, words};
use crate::physical::{AggregateMode, Aggregating, Operator, Partitioning, Tree};
use crate::spark::conf::Conf;

pub struct Runner<'a> {
    pub conf: &'a Conf,
    pub mode: Mode,
    pub outputs: FxHashMap<u64, Rc<Output>>,
    /// The rows per task of operators that ran in batches, and so have no output.
    pub loads: FxHashMap<u64, Vec<u64>>,
    /// Unless every row and column is built.
    pub needs: Option<Rc<Needs>>,
    /// The joins of which only the size matters.
    pub unread: FxHashSet<u64>,
    /// If only some rows are to be read.
    pub chosen: Option<&'a Chosen>,
    pub budget: Budget,
    /// Hears how many more rows of a large table have been read.
    pub progress: &'a dyn Fn(u64),
}

impl<'a> Runner<'a> {
    pub fn new(conf: &'a Conf, mode: Mode) -> Runner<'a> {
        let mut budget = Budget::new(if let Mode::Tally | Mode::List = mode {
            limits::WORK_IN_BATCHES
        } else {
            limits::WORK
        });
        budget.estimates = matches!(mode, Mode::Sample(_));
        let (outputs, loads, unread) = Default::default();
        Runner { conf, mode, outputs, loads, needs: None, unread, chosen: None, budget, progress: &|_| {} }
    }

    fn scan(&self, tree: &Tree, pooled: bool) -> Outcome<Rows> {
        let Some(leaf) = Leaf::of(tree, self.conf.cores) else {
            return Ok(scan::written(tree, self.conf.cores));
        };
        match (self.mode, tree.as_scan(), self.chosen.and_then(|chosen| chosen.get(&tree.semantic_hash))) {
            (.., Some(numbers)) => Ok(leaf.rows(numbers.clone())),
            (Mode::Sample(sample), ..) => Ok(sample.of(&leaf)),
            (Mode::Count | Mode::Sum { .. }, Some((source, _)), _) if source.table.counts.is_some() => {
                let pooling = if pooled { Pooling::Pooled } else { Pooling::None };
                counts::scan(source, if self.mode == Mode::Count { pooling } else { Pooling::Deferred })
            }
            _ => leaf.whole(),
        }
    }

    /// Of the nearest exchange below `tree`.
    fn map_tasks(&self, tree: &Tree) -> Option<usize> {
        let input = tree.inputs.first()?;
        match tree.as_exchange() {
            Some(_) => Some(self.outputs.get(&input.semantic_hash)?.rows.tasks()),
            None => self.map_tasks(input),
        }
    }

    fn join(&self, tree: &Tree, inputs: Sides<&Rows>) -> Outcome<Output> {
        let (cores, budget) = (self.conf.cores, &self.budget);
        if let Mode::Sample(sample) = self.mode
            && let Some(output) = join::lookup::join(tree, inputs, sample, cores, budget)?
        {
            return Ok(output);
        }
        join::join(
            tree,
            inputs,
            cores,
            self.mode == Mode::Count || self.unread.contains(&tree.semantic_hash),
            budget,
        )
    }

    /// `pooled` says that nothing above depends on which slice a row is in.
    pub fn run(&mut self, tree: &Tree, pooled: bool) -> Outcome<Rc<Output>> {
        if let Some(known) = self.outputs.get(&tree.semantic_hash) {
            return Ok(known.clone());
        }
        if let Some(needs) = self.needs.clone().filter(|_| !self.budget.estimates)
            && let Some(pipeline) = Pipeline::ending_in(tree, self.conf)
        {
            let output = Rc::new(self.run_in_batches(&pipeline, &needs)?);
            self.outputs.insert(tree.semantic_hash, output.clone());
            return Ok(output);
        }
        let pooled = match &tree.op {
            Operator::Exchange(exchange) => {
                !self.conf.adaptive
                    && !matches!(exchange.partitioning, Partitioning::Hash { spreads_nulls: true, .. })
            }
            Operator::Plain(logical::Operator::Filter(terms)) => {
                pooled && !counts::reads_row_numbers(terms, tree.input())
            }
            _ => pooled,
        };
        let inputs = tree.inputs.iter().map(|input| self.run(input, pooled)).collect::<Outcome<Vec<_>>>()?;
        if tree.is_stage() {
            return Ok(inputs[0].clone());
        }
        let summed = if let Mode::Sum { exact } = self.mode { self.sum(tree, &inputs, exact)? } else { None };
        let output = Rc::new(summed.map_or_else(|| self.operate(tree, &inputs, pooled), Ok)?);
        if !matches!(output.lineage, Lineage::Same) {
            let rows = output.rows.len() as u64;
            self.budget.read(rows)?;
            self.budget.hold(output.rows.bytes_of_picks(), &|| words::count(rows, "row"))?;
        }
        self.outputs.insert(tree.semantic_hash, output.clone());
        Ok(output)
    }

    /// `None` for an operator that works on summed rows as it does on any others.
    fn sum(&mut self, tree: &Tree, inputs: &[Rc<Output>], exact: bool) -> Outcome<Option<Output>> {
        let (Some(input), progress) = (inputs.first(), self.progress) else { return Ok(None) };
        Ok(match (&tree.op, &input.summed) {
            (Operator::Exchange(exchange), _) => {
                let Partitioning::Hash { keys, partitions, spreads_nulls, .. } = &exchange.partitioning
                else {
                    return Ok(None);
                };
                let (rows, is_adaptive) = (&input.rows, self.conf.adaptive);
                let targets =
                    exchange::by_hash(rows, &tree.output, keys, *partitions, *spreads_nulls, &self.budget)?;
                Router { rows, exact, progress }.shuffled(targets, *partitions, exact && is_adaptive).map(
                    |summed| {
                        let compression = rows
                            .source()
                            .and_then(|source| source.model.as_ref())
                            .map_or(1.0, |model| model.compression);
                        let blocks =
                            if is_adaptive { summed.sums.blocks(self.conf, compression) } else { Vec::new() };
                        let is_exact = summed.is_exact && (exact || !is_adaptive);
                        Output { blocks: blocks.into(), ..Output::of_sums(Summed { is_exact, ..summed }) }
                    },
                )
            }
            (Operator::Read { tasks, .. }, Some(summed)) => {
                Some(Output::of_sums(Summed { tasks: tasks.clone(), ..summed.clone() }))
            }
            (Operator::Sort { .. }, Some(summed)) => Some(Output::of_sums(summed.clone())),
            (Operator::Join(joining), _) if self.unread.contains(&tree.semantic_hash) => {
                let mut inputs = Sides::new(|side| inputs[side as usize].clone());
                let streamed = joining.choice.strategy.broadcast_side().map(Side::other);
                if let Some(side) = streamed.filter(|&side| inputs[side].summed.is_none()) {
                    let Some(summed) = (Router { rows: &inputs[side].rows, exact, progress }).unshuffled()
                    else {
                        return Ok(None);
                    };
                    inputs[side] = Output::of_sums(summed).into();
                    self.outputs.insert(tree.side(side).semantic_hash, inputs[side].clone());
                }
                Some(join::of_sums(tree, inputs.map(|input| &**input), &self.budget)?)
            }
            _ => None,
        })
    }

    #[inline(never)]
    pub fn operate(&self, tree: &Tree, inputs: &[Rc<Output>], pooled: bool) -> Outcome<Output> {
        use logical::Operator::*;
        let Some(input) = inputs.first().map(|input| &input.rows) else {
            return Ok(Output::new(self.scan(tree, pooled)?, Lineage::Same));
        };
        let (columns, budget) = (&tree.input().output, &self.budget);
        let needed =
            |made: &[Named]| self.needs.as_ref().map_or_else(|| made.to_vec(), |needs| needs.pruned(made));
        match &tree.op {
            Operator::Plain(Filter(terms)) => filter::filter(input, tree.input(), terms, budget),
            Operator::Plain(Project(made)) => project::project(input, columns, &needed(made), budget),
            Operator::Plain(Generate(own)) => generate::explode(input, columns, own, budget),
            Operator::Plain(Window(spec, functions)) => {
                window::window(input, columns, spec, &needed(functions), budget)
            }
            Operator::Plain(WindowGroupLimit(spec, limit)) => {
                window::group_limit(input, columns, spec, *limit, budget)
            }
            Operator::Plain(Coalesce(partitions)) => Ok(coalesce::coalesce(input, *partitions)),
            Operator::Plain(Union) => union::union(inputs, tree, budget),
            Operator::Plain(LocalLimit(rows) | GlobalLimit(rows)) => Ok(limit::in_each_task(input, *rows)),
            Operator::Collect(rows) => Ok(limit::in_all(input, *rows)),
            Operator::Top { limit, order, columns: made } => {
                let best = limit::best(input, columns, order, *limit, budget)?;
                Ok(Output {
                    rows: project::project(&best.rows, columns, &needed(made), budget)?.rows,
                    ..best
                })
            }
            Operator::Exchange(exchange) => {
                budget.exchange(input.len() as u64)?;
                exchange::exchange(input, columns, &exchange.partitioning, budget)
            }
            Operator::Read { tasks, .. } => exchange::read(
                &inputs[0],
                &self.outputs[&tree.input().input().input().semantic_hash].rows,
                tasks,
            ),
            Operator::Sort { order, .. } | Operator::Plain(LocalSort(order)) => {
                sort::sort(input, columns, order, budget)
            }
            Operator::Join(_) => self.join(tree, Sides::new(|side| &inputs[side as usize].rows)),
            Operator::Aggregate(aggregating) => aggregate::aggregate(
                input,
                columns,
                &Aggregating { results: needed(&aggregating.results), ..aggregating.clone() },
                self.map_tasks(tree).filter(|_| {
                    matches!(aggregating.pass, AggregateMode::Final | AggregateMode::PartialMerge)
                }),
                budget,
            ),
            // These have no input, or are planned as other operators.
            Operator::Stage(_)
            | Operator::Plain(
                Scan(..)
                | Local(..)
                | Range { .. }
                | OneRow
                | QueryStage(_)
                | Join(_)
                | Aggregate { .. }
                | Sort(_)
                | Repartition { .. }
                | Hint(_),
            ) => Ok(Output::new(input.clone(), Lineage::Same)),
        }
    }
}
