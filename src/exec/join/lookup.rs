//! A join of samples, where one side's key is the id of a `range`.
//!
//! Two samples of unique ids have almost no id in common, so an ordinary join of them would be nearly empty. Instead,
//! each key of the other side is traced back to the id that it would match. The row that stands for the
//! [block](Sample::block) of that id then matches in its place.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Joiner, Matches, paired};
use crate::exec::sample::Sample;
use crate::exec::scan::Leaf;
use crate::exec::weights::Counts;
use crate::exec::{Budget, NO_ROW, Output, Rows};
use crate::expr::functions::CONCAT;
use crate::expr::{Expr, Op};
use crate::logical::{self, Side, Sides};
use crate::message::Outcome;
use crate::physical::{Operator, Read, Tree};
use crate::table::{Type, Value};

/// One key of a join, as an expression of the id of a `range`.
struct Unique<'a> {
    side: Side,
    place: usize,
    key: Expr,
    range: Leaf<'a>,
}

/// `expr` in terms of one leaf, if it is computed from that alone.
fn at_leaf<'a>(expr: &Expr, tree: &'a Tree) -> Option<(Expr, &'a Tree)> {
    let expr = match &tree.op {
        _ if tree.inputs.is_empty() => return Some((expr.clone(), tree)),
        Operator::Plain(logical::Operator::Project(columns)) => expr.inlined(columns),
        _ if tree.is_union() || tree.is_grouping() => return None,
        _ => expr.clone(),
    };
    at_leaf(&expr, tree.inputs.iter().find(|input| expr.is_manageable() && expr.is_within(&input.output))?)
}

/// The id for which `key` has this value. `None` if there is none, or if `key` cannot be undone.
fn id_of(key: &Expr, value: &Value) -> Option<i64> {
    let whole = || match value {
        Value::String(text) => text.parse().ok(),
        Value::Double(x) => Some(*x as i64).filter(|_| x.fract() == 0.0),
        _ => value.whole(),
    };
    let Expr::Call(op, args) = key else { return key.attr().and(whole()) };
    let place = args.iter().position(|arg| !arg.is_constant())?;
    let texts = |args: &[Expr]| args.iter().map(|arg| arg.value()?.text()).collect::<Option<String>>();
    let other = || args.get(1 - place)?.value()?.whole();
    let inner = match op {
        Op::Cast(to) if *to != Type::Boolean => value.clone(),
        Op::Normalize => value.clone(),
        Op::Plus => Value::Bigint(whole()?.checked_sub(other()?)?),
        Op::Minus if place == 0 => Value::Bigint(whole()?.checked_add(other()?)?),
        Op::Minus => Value::Bigint(other()?.checked_sub(whole()?)?),
        Op::Times if whole()?.checked_rem(other()?)? == 0 => Value::Bigint(whole()? / other()?),
        _ if *op == CONCAT => {
            let (before, after) = (texts(&args[..place])?, texts(&args[place + 1..])?);
            Value::String(value.text()?.strip_prefix(&before)?.strip_suffix(&after)?.into())
        }
        _ => return None,
    };
    id_of(&args[place], &inner)
}

impl<'a> Unique<'a> {
    /// It prefers a side whose unmatched rows are dropped, because those rows are the hardest to estimate.
    fn of(tree: &'a Tree, sample: Sample, cores: usize) -> Option<Unique<'a>> {
        let join = tree.as_join().filter(|joining| !joining.null_aware)?;
        let unique = |side: Side, place: usize| {
            let (key, leaf) = at_leaf(&join.keys[side][place], tree.side(side))?;
            let (start, _) = leaf.as_range()?;
            let first = key.eval(&|_: &_| Value::Bigint(start)).ok()?;
            let range = Leaf::of(leaf, cores).filter(|range| sample.thins(range))?;
            (id_of(&key, &first) == Some(start)).then_some(Unique { side, place, key, range })
        };
        let sides = &[Side::Right, Side::Left][..if join.join.kind.only_tests() { 1 } else { 2 }];
        let all = sides
            .iter()
            .flat_map(|&side| (0..join.keys[side].len()).filter_map(move |place| unique(side, place)));
        all.min_by_key(|unique| (join.join.kind.preserves(unique.side), u64::MAX - unique.range.len()))
    }

    fn block(&self, value: &Value, sample: Sample) -> Option<Range<u64>> {
        let (start, step) = self.range.tree.as_range()?;
        let (offset, step) = (i128::from(id_of(&self.key, value)?) - i128::from(start), i128::from(step));
        let number =
            u64::try_from(offset / step).ok().filter(|&n| offset % step == 0 && n < self.range.len())?;
        Some(sample.block(&self.range, number))
    }
}

/// The rows of each task, or none for a task that reads the same as an earlier one, as AQE's pieces do.
fn first_reads(input: &Tree, rows: &Rows) -> Vec<Range<u32>> {
    let below = if let Operator::Sort { .. } = input.op { input.input() } else { input };
    let reads = if let Operator::Read { tasks, .. } = &below.op { &tasks[..] } else { &[] };
    let mut seen = FxHashSet::default();
    let own =
        |(task, rows)| if reads.get(task).is_none_or(|read: &Read| seen.insert(read)) { rows } else { 0..0 };
    rows.each_task().enumerate().map(own).collect()
}

/// `None` if neither side has such a key.
pub fn join(
    tree: &Tree,
    inputs: Sides<&Rows>,
    sample: Sample,
    cores: usize,
    budget: &Budget,
) -> Outcome<Option<Output>> {
    let (Some(unique), Some(plan)) = (Unique::of(tree, sample, cores), tree.as_join()) else {
        return Ok(None);
    };
    let (side, other, mut keys) = (unique.side, unique.side.other(), plan.keys.clone());
    let blocks = Sides::try_new(|side| {
        let key = inputs[side].column(&keys[side].remove(unique.place), &tree.side(side).output, budget)?;
        Outcome::Ok(
            (0..inputs[side].len()).map(|row| unique.block(&key.get(row), sample)).collect::<Vec<_>>(),
        )
    })?;
    let joiner = Joiner::on(tree, plan, &keys, inputs, false, budget)?;
    let key = |side: Side, row: u32| {
        let block = blocks[side][row as usize].as_ref().filter(|_| !joiner.has_null(side, row))?;
        Some((block.start, joiner.code(side, row)))
    };
    let mut table: FxHashMap<_, Vec<u32>> = FxHashMap::default();
    for row in first_reads(tree.side(side), inputs[side]).into_iter().flatten() {
        key(side, row).into_iter().for_each(|key| table.entry(key).or_default().push(row));
    }

    // The rows behind each row of the unique side that nothing has matched.
    let mut unmatched: Vec<u64> =
        (0..inputs[side].len() as u32).map(|row| inputs[side].weight(row)).collect();
    let (mut tasks, is_streamed) = (Vec::new(), plan.choice.strategy.broadcast_side() == Some(other));
    let probing = first_reads(tree.side(other), inputs[other]);
    for task in 0..joiner.tasks() {
        let (rows, mut pairs) = (joiner.fetch(task, budget)?, Sides::<Vec<u32>>::default());
        let mut matches = Matches { joiner: &joiner, pairs: &mut pairs, watcher: None };
        for row in probing.get(task).filter(|_| plan.skew).unwrap_or(&rows[other]).clone() {
            let group = key(other, row).and_then(|key| table.get(&key)).into_iter().flatten().copied();
            let group: Vec<u32> = group.filter(|own| !is_streamed || rows[side].contains(own)).collect();
            matches.meet(other, row, &group, &mut vec![false; group.len()])?;
        }
        for (&own, &row) in pairs[side].iter().zip(&pairs[other]).filter(|(own, _)| **own != NO_ROW) {
            unmatched[own as usize] = unmatched[own as usize].saturating_sub(inputs[other].weight(row));
        }
        super::check_result(budget.join(pairs.left.len() as u64))?;
        tasks.push(pairs);
    }

    let (mut pairs, mut weights, mut ends) = (Sides::<Vec<u32>>::default(), Vec::new(), Vec::new());
    for (task, mut own) in tasks.into_iter().enumerate() {
        for (&row, &matched) in own[other].iter().zip(&own[side]) {
            // A row may stand for several rows of each id, if it comes from an earlier join.
            let block = blocks[side].get(matched as usize).and_then(Option::as_ref);
            let each =
                block.map_or(1, |block| (inputs[side].weight(matched) / (block.end - block.start)).max(1));
            weights.push(inputs[other].weight(row).saturating_mul(each));
        }
        for row in joiner.rows(task)[side].clone().filter(|_| plan.join.kind.preserves(side)) {
            if unmatched[row as usize] > 0 {
                weights.push(std::mem::take(&mut unmatched[row as usize]));
                own[side].push(row);
                own[other].push(NO_ROW);
            }
        }
        Side::BOTH.into_iter().for_each(|side| pairs[side].append(&mut own[side]));
        ends.push(weights.len() as u32);
    }
    let mut output = paired(inputs, pairs, ends, plan.join.kind);
    output.rows.counts = Some(Counts::of(weights));
    Ok(Some(output))
}
