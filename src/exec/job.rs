//! A query from its statement to its result.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::aqe::{self, Replanning};
use super::join::Joiner;
use super::needs::Needs;
use super::sample::Sample;
use super::scan::{Chosen, Leaf};
use super::summed::{Router, Summed};
use super::{Block, Budget, Mode, Output, Rows, Runner, exchange, limit};
use crate::expr::Expr;
use crate::logical::explain::Outline;
use crate::logical::optimizer::{self, Firing};
use crate::logical::{self, Ids, Plan, Salting, Sides, Statement};
use crate::message::{Outcome, Problem, limits};
use crate::physical::{Operator, Planner, Tree, explain};
use crate::spark::conf::Conf;
use crate::spark::size;
use crate::table::Type;

#[derive(Clone)]
pub struct Job {
    pub conf: Conf,
    pub analyzed: Plan,
    pub salting: Option<Salting>,
    pub firings: Vec<Firing>,
    /// The physical plan as it was made, and as it ran.
    pub first: Tree,
    pub last: Tree,
    /// Unless AQE is off, or had nothing to look at.
    pub replanning: Option<Replanning>,
    pub mode: Mode,
    /// If this job ran on only a few rows: the job on all of them.
    pub whole: Option<Rc<Job>>,
    /// In the units of its [`Budget`].
    pub work: u64,
    ids: Ids,
    outputs: FxHashMap<u64, Rc<Output>>,
    loads: FxHashMap<u64, Vec<u64>>,
}

impl Job {
    pub fn run(statement: &Statement, conf: &Conf, mode: Mode) -> Outcome<Job> {
        Job::watched(statement, conf, mode, &|_| {})
    }

    /// `progress` hears how many more rows have been read, or have been given a salt.
    pub fn watched(statement: &Statement, conf: &Conf, mode: Mode, progress: &dyn Fn(u64)) -> Outcome<Job> {
        Job::planned(statement, conf)?.executed(mode, progress)
    }

    /// Builds the query if it can. Otherwise it counts the rows of each task, and lists the result if that is small.
    /// If it cannot count them either, it estimates them. `progress` hears what share of the rows has been read.
    pub fn at_any_size(statement: &Statement, conf: &Conf, progress: &dyn Fn(f64)) -> Outcome<Job> {
        let planned = Job::planned(statement, conf)?;
        let sizes: Vec<u64> = Leaf::all(&planned.first, conf.cores).iter().map(Leaf::len).collect();
        let run = |mode| {
            let (done, all) = (Cell::new(0.0), sizes.iter().map(|&rows| rows as f64).sum::<f64>());
            let advance = |rows: u64| {
                let before = done.replace(done.get() + rows as f64 / all);
                if (100.0 * before) as u32 != (100.0 * done.get()) as u32 {
                    progress(done.get().min(1.0));
                }
            };
            planned.clone().executed(mode, &advance)
        };
        let is_summary = |plan: &Plan| {
            matches!(plan.op, logical::Operator::Aggregate { .. } | logical::Operator::GlobalLimit(_))
        };
        let (lists_first, largest) =
            (planned.optimized().has(&is_summary), sizes.iter().copied().max().unwrap_or(0));
        let modes = [(Mode::Build, true), (Mode::List, lists_first), (Mode::Tally, true)];
        let exact = modes.into_iter().filter(|&(_, is_tried)| is_tried && largest <= limits::ROWS_COUNTED);
        let mut refusal = Problem::default();
        for mode in exact.map(|(mode, _)| mode).chain(Sample::SIZES.map(Mode::Sample)) {
            match run(mode) {
                Ok(job)
                    if mode == Mode::Tally
                        && !lists_first
                        && job.rows(&job.last).total() <= limits::ROWS_LISTED =>
                {
                    return Ok(run(Mode::List).unwrap_or(job));
                }
                Ok(job) if job.outputs.values().any(|output| output.rows.total() > i64::MAX as u64) => {
                    return Err(Problem::too_large("The query makes more rows than a bigint can count."));
                }
                Err(problem) if problem.too_large => refusal = problem,
                outcome => return outcome,
            }
        }
        Err(refusal)
    }

    /// Before it has run.
    pub fn planned(statement: &Statement, conf: &Conf) -> Outcome<Job> {
        let has_timestamp = |plan: &Plan| {
            let is_timestamp = |expr: &Expr| {
                expr.kind() == Type::Timestamp
                    || expr
                        .calls(|op| op.function().is_some_and(|function| function.name() == "unix_timestamp"))
            };
            conf.time_zone.is_some() && plan.op.exprs().iter().any(|expr| expr.has(&is_timestamp))
        };
        if statement.subqueries.iter().chain([&statement.plan]).any(|plan| plan.has(&has_timestamp)) {
            conf.check_time_zone()?;
        }
        let firings = optimizer::optimize(statement, conf)?;
        let optimized = firings.last().map_or(&statement.plan, |firing| &firing.after);
        let (ids, mut constants) = (statement.ids.clone(), 0);
        optimized.visit(&mut |plan| {
            plan.op.exprs().iter().for_each(|expr| {
                expr.visit(&mut |part| constants += part.value().map_or(0, size::variable_bytes))
            })
        });
        // The plan is printed in several ways, and each copies them.
        Budget::default().hold(8 * constants, &|| "the constant strings and arrays of its plan".into())?;
        let first = Planner { conf, ids: &ids, started: &[] }.plan(optimized);
        Ok(Job {
            conf: conf.clone(),
            ids,
            analyzed: statement.plan.clone(),
            salting: statement.salting.clone(),
            firings,
            last: first.clone(),
            first,
            replanning: None,
            mode: Mode::Build,
            whole: None,
            work: 0,
            outputs: FxHashMap::default(),
            loads: FxHashMap::default(),
        })
    }

    fn is_adaptive(&self) -> bool {
        self.conf.adaptive
            && self.first.operators().iter().any(|node| node.as_exchange().is_some() || node.is_grouping())
    }

    /// What `explain()` prints before the query has run.
    pub fn initial_plan(&self) -> Outline {
        let mut outline = if self.is_adaptive() {
            explain::before_running(&self.first)
        } else {
            explain::plain(&Planner::with_reuse(&self.first))
        };
        number_exchanges(&mut outline, &FxHashMap::default(), &mut Vec::new());
        outline
    }

    fn executed(self, mode: Mode, progress: &dyn Fn(u64)) -> Outcome<Job> {
        let (conf, first) = (&self.conf, &self.first);
        let mut runner = Runner { progress, ..Runner::new(conf, mode) };
        if let Mode::Tally | Mode::List | Mode::Sample(_) = mode {
            runner.needs = Some(Needs::of(first, conf, mode == Mode::List).into());
        }
        let (last, replanning) = match self.is_adaptive() {
            true => {
                aqe::run(first, &self.ids, &mut runner).map(|(last, replanning)| (last, Some(replanning)))?
            }
            false => (Planner::with_reuse(first), None),
        };
        if let Mode::Tally | Mode::Sum { .. } | Mode::Sample(_) = mode {
            runner.unread = unread(&last);
        }
        let result = runner.run(&last, false)?;
        if mode == Mode::List {
            runner.outputs.insert(last.semantic_hash, written_out(&result.rows)?.into());
        }
        let Runner { outputs, loads, budget, .. } = runner;
        Ok(Job { last, replanning, mode, work: budget.work(), outputs, loads, ..self })
    }

    /// The plan that it ended with, on only these rows.
    pub(super) fn on_rows(self: &Rc<Job>, chosen: &Chosen) -> Outcome<Job> {
        let mut runner = Runner { chosen: Some(chosen), ..Runner::new(&self.conf, Mode::Build) };
        runner.run(&self.last, false)?;
        let Runner { outputs, loads, .. } = runner;
        Ok(Job { mode: Mode::Build, whole: Some(self.clone()), outputs, loads, ..Job::clone(self) })
    }

    /// The job whose figures are those of all the rows.
    pub fn real(&self) -> &Job {
        self.whole.as_deref().unwrap_or(self)
    }

    /// Whether the last operator has the rows of the result, and not only their number.
    pub fn has_result(&self) -> bool {
        matches!(self.mode, Mode::Build | Mode::List)
    }

    pub fn is_estimated(&self) -> bool {
        matches!(self.real().mode, Mode::Sample(_))
    }

    /// The rows of an operator, unless they were dropped batch by batch.
    pub fn kept(&self, tree: &Tree) -> Option<&Rows> {
        Some(&self.outputs.get(&tree.semantic_hash)?.rows)
    }

    /// The rows that each task of an operator returned.
    pub fn per_task(&self, tree: &Tree) -> Vec<u64> {
        self.loads.get(&tree.semantic_hash).cloned().unwrap_or_else(|| self.rows(tree).per_task())
    }

    pub fn total(&self, tree: &Tree) -> u64 {
        self.per_task(tree).into_iter().fold(0, u64::saturating_add)
    }

    pub fn optimized(&self) -> &Plan {
        self.firings.last().map_or(&self.analyzed, |firing| &firing.after)
    }

    /// Of any operator of the plan that ran.
    pub fn output(&self, tree: &Tree) -> &Output {
        &self.outputs[&tree.semantic_hash]
    }

    pub fn rows(&self, tree: &Tree) -> &Rows {
        &self.output(tree).rows
    }

    /// The rows of an operator, with the tasks that have them, in [`Mode::Sum`]. `None` if they are not of a table.
    pub fn summed(&self, tree: &Tree) -> Option<Summed> {
        self.output(tree)
            .summed
            .clone()
            .or_else(|| Router { rows: self.rows(tree), exact: false, progress: &|_| {} }.unshuffled())
    }

    /// To run the tasks of a join again.
    pub fn joiner<'a>(&'a self, join: &'a Tree) -> Outcome<Joiner<'a>> {
        Joiner::new(join, Sides::new(|side| self.rows(join.side(side))), true, &Budget::default())
    }

    /// For each partition of a shuffle, what each map task reported.
    pub fn blocks(&self, exchange: &Tree) -> &[Vec<Block>] {
        exchange::blocks(self.output(exchange), self.rows(exchange.input()))
    }

    /// The places of a limit's input rows, in the order in which it would take them.
    pub fn in_order(&self, limit: &Tree) -> Vec<u32> {
        let (input, order) = (
            self.rows(limit.input()),
            if let Operator::Top { order, .. } = &limit.op { &order[..] } else { &[] },
        );
        let all = limit::best(input, &limit.input().output, order, usize::MAX, &Budget::default());
        all.map_or(Vec::new(), |all| (0..input.len() as u32).map(|row| all.source_of(row)).collect())
    }

    /// Whether AQE found an input to be empty, and removed what would have read it.
    pub fn removed_work(&self) -> bool {
        self.replanning
            .iter()
            .flat_map(|replanning| &replanning.rules)
            .any(|rule| rule.name == "PropagateEmptyRelation")
    }

    /// Those that ran, from the top down. One that is read again is not listed again.
    pub fn shuffles(&self) -> Vec<&Tree> {
        let is_shuffle =
            |tree: &&Tree| tree.as_exchange().is_some_and(|exchange| !exchange.partitioning.is_broadcast());
        self.last.operators().into_iter().filter(is_shuffle).collect()
    }

    /// The rows that they wrote.
    pub fn shuffled(&self) -> u64 {
        self.shuffles().iter().map(|shuffle| self.real().total(shuffle)).sum()
    }

    pub fn columns(&self) -> Vec<String> {
        self.analyzed.output.iter().map(|attr| attr.name.to_string()).collect()
    }

    pub fn physical_plan(&self) -> Outline {
        let mut outline = match &self.replanning {
            Some(replanning) => {
                explain::adaptive(&self.first, &replanning.stages, &self.last, replanning.next_number)
            }
            None => explain::plain(&self.last),
        };
        if let (true, Some(last)) = (self.removed_work(), outline.children.first_mut()) {
            explain::mark_removed(last);
        }
        let mut hashes = FxHashMap::default();
        self.last.visit(&mut |node| {
            hashes.insert(node.id(), node.semantic_hash);
            true
        });
        number_exchanges(&mut outline, &hashes, &mut Vec::new());
        outline
    }
}

/// The joins whose rows nothing reads, because only projections and unions stand between them and the result.
fn unread(last: &Tree) -> FxHashSet<u64> {
    let (mut unread, mut read) = (FxHashSet::default(), Vec::new());
    last.visit(&mut |node| {
        let passes = node.is_union() || node.as_project().is_some();
        unread.insert(node.semantic_hash);
        read.extend(node.inputs.iter().filter(|_| !passes));
        passes
    });
    for tree in read {
        tree.visit(&mut |node| {
            unread.remove(&node.semantic_hash);
            true
        });
    }
    unread
}

/// Each row as many times as its weight says.
fn written_out(rows: &Rows) -> Outcome<Output> {
    if rows.total() > limits::ROWS_LISTED {
        return Err(Problem::too_large("The result has too many rows to list."));
    }
    let (mut picks, mut ends) = (Vec::new(), Vec::new());
    for task in rows.each_task() {
        picks.extend(task.flat_map(|row| std::iter::repeat_n(row, rows.weight(row) as usize)));
        ends.push(picks.len() as u32);
    }
    Ok(Output::picked(&Rows { counts: None, ..rows.clone() }, picks, ends))
}

/// Spark's own numbers count every operator that its session has made, so no two runs of it agree either. A reused
/// exchange has the number of the one that it reads.
fn number_exchanges(outline: &mut Outline, hashes: &FxHashMap<usize, u64>, met: &mut Vec<Option<u64>>) {
    let (semantic_hash, is_reused) =
        (outline.id.and_then(|id| hashes.get(&id).copied()), outline.name() == "ReusedExchange");
    if let Some(part) = outline.parts.last_mut().filter(|part| part.text.ends_with(explain::PLAN_ID)) {
        let place = met.iter().position(|known| is_reused && *known == semantic_hash).unwrap_or(met.len());
        met.extend((place == met.len()).then_some(semantic_hash));
        part.text.insert_str(part.text.len() - 1, &(10 + place).to_string());
    }
    outline.children.iter_mut().for_each(|child| number_exchanges(child, hashes, met));
}
