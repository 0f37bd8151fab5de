//! Plans again what has not been started, with the sizes of what has ended.

use super::skew;
use super::statistics::{is_mostly_empty, sizes};
use crate::exec::{Dictionary, Runner};
use crate::logical::optimizer::{self, Rule};
use crate::logical::{self, Ids, LogicalQueryStage, Plan};
use crate::message::Outcome;
use crate::physical::{AggregateMode, Joining, Operator, Partitioning, Planner, Tree};
use crate::table::has_null;

/// The new plan is taken unless it has more shuffles.
pub fn replan(current: &Tree, ids: &Ids, runner: &Runner, fired: &mut Vec<&'static Rule>) -> Outcome<Tree> {
    let (conf, mut started) = (runner.conf, Vec::new());
    let rest = unplanned(current, runner, &mut started);
    let firings = optimizer::reoptimize(&rest, conf)?;
    let planned =
        Planner { conf, ids, started: &started }.plan(firings.last().map_or(&rest, |firing| &firing.after));
    let new = skew::optimized(&with_reasons(&planned, current), runner)?;
    if cost(&new, conf.force_skew) > cost(current, conf.force_skew) {
        return Ok(current.clone());
    }
    fired.extend(firings.iter().map(|firing| firing.rule));
    Ok(new)
}

fn cost(tree: &Tree, force_skew: bool) -> (isize, usize) {
    let mut cost = (0, 0);
    tree.visit(&mut |node| {
        cost.0 -= isize::from(force_skew && node.as_join().is_some_and(|joining| joining.skew));
        cost.1 +=
            usize::from(node.as_exchange().is_some_and(|exchange| !exchange.partitioning.is_broadcast()));
        !node.is_stage()
    });
    cost
}

/// A join whose broadcast has been started is not chosen again, so it keeps the reasons that it had.
fn with_reasons(new: &Tree, old: &Tree) -> Tree {
    let sent = |tree: &Tree| Some(tree.side(tree.as_join()?.choice.strategy.broadcast_side()?).id());
    let mut choices = rustc_hash::FxHashMap::default();
    old.visit(&mut |node| {
        choices.extend(sent(node).zip(node.as_join().map(|joining| &joining.choice)));
        !node.is_stage()
    });
    new.up(&mut |node| match (node.as_join(), sent(&node).and_then(|stage| choices.get(&stage))) {
        (Some(joining), Some(&choice)) => {
            Operator::Join(Joining { choice: choice.clone(), ..joining.clone() }.into())
                .over(node.inputs.clone())
        }
        _ => node,
    })
}

/// The logical plan that `tree` stands for, without what was put in only to meet requirements.
fn unplanned(tree: &Tree, runner: &Runner, started: &mut Vec<Tree>) -> Plan {
    use logical::Operator as Logical;
    if let Some(stage) = stage_of(tree) {
        started.push(tree.clone());
        let plan = Logical::QueryStage(logical_stage(tree, stage, runner, started.len() - 1)).over([]);
        // Spark no longer knows that this stage is the user's repartition, so the new plan has that again.
        let exchange = tree.as_shuffle_stage().filter(|exchange| exchange.asked.is_some());
        return exchange.map_or(plan.clone(), |exchange| plan.then(exchange.repartition()));
    }
    let mut inputs: Vec<Plan> = tree.inputs.iter().map(|input| unplanned(input, runner, started)).collect();
    match (&tree.op, tree.logical()) {
        (Operator::Plain(Logical::WindowGroupLimit(_, limit)), _) if limit.is_partial => {
            inputs.swap_remove(0)
        }
        (Operator::Aggregate(own), _) if own.pass.is_partial() => inputs.swap_remove(0),
        (Operator::Top { limit, columns, .. }, Some(sort)) => {
            sort.over(inputs).then(Logical::Project(columns.clone())).limit(*limit)
        }
        (Operator::Collect(limit), _) => inputs[0].limit(*limit),
        (_, Some(op)) => op.over(inputs),
        (_, None) => inputs.swap_remove(0),
    }
}

/// A stage, or the later steps of an aggregate whose earlier steps are in one.
fn stage_of(tree: &Tree) -> Option<&Tree> {
    fn among_steps(tree: &Tree) -> Option<&Tree> {
        match &tree.op {
            Operator::Stage(_) => Some(tree),
            Operator::Aggregate(own) if own.is_first => None,
            _ => among_steps(tree.inputs.first()?),
        }
    }
    let is_final = matches!(&tree.op, Operator::Aggregate(own) if own.pass == AggregateMode::Final);
    if tree.is_stage() || is_final { among_steps(tree) } else { None }
}

fn logical_stage(tree: &Tree, stage: &Tree, runner: &Runner, number: usize) -> LogicalQueryStage {
    let estimate = unplanned(stage.input().input(), runner, &mut Vec::new());
    let rows = runner.outputs.get(&stage.semantic_hash).map(|output| &output.rows);
    let is_one_row = tree.is_ungrouped();
    // A broadcast's size is that of its hash table, which takes a whole page of memory however few rows it has.
    let is_hashed =
        matches!(stage.partitioning(), Some(Partitioning::Broadcast { keys, .. }) if !keys.is_empty());
    let page = if is_hashed { 1 << 20 } else { 0 };
    let has_null_key = match (stage.partitioning(), rows) {
        (Some(Partitioning::Broadcast { keys, null_aware: true }), Some(rows)) => {
            let mut dictionary = Dictionary::default();
            dictionary.code(rows, &stage.output, keys, &runner.budget).is_ok()
                && dictionary.keys.iter().any(has_null)
        }
        _ => false,
    };
    LogicalQueryStage {
        number,
        name: estimate.name(),
        output: tree.output.clone(),
        size: rows.map_or_else(|| estimate.size(), |rows| rows.total_bytes().saturating_add(page) as f64),
        rows: rows.map(|rows| if is_one_row { 1 } else { rows.total() }),
        is_broadcast: stage.as_shuffle_stage().is_none(),
        is_repartition: tree.is_stage() && stage.as_shuffle_stage().is_some() && !stage.input().is_required(),
        mostly_empty: runner.blocks(tree).map(|blocks| is_mostly_empty(&sizes(blocks))),
        has_null_key,
    }
}
