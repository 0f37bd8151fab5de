//! GROUP BY. The partial pass totals each task's rows, and the final one puts those totals together.

use super::accumulator::Accumulator;
use super::evaluate::RUN;
use super::loops::Run;
use super::radix::by_number;
use super::ranks::Ranks;
use super::rows::{ColumnVector, Picks, Rows};
use super::sample::groups_behind;
use super::weights::Counts;
use super::{Budget, Lineage, Output};
use crate::expr::{AggregateFunction, Attr, Buffer, Expr, Op};
use crate::message::Outcome;
use crate::physical::Aggregating;
use crate::table::{Filler, Type, Value, Values};

/// Groups come out in the order in which their first rows came in.
#[inline(never)]
pub fn aggregate(
    input: &Rows,
    columns: &[Attr],
    plan: &Aggregating,
    map_tasks: Option<usize>,
    budget: &Budget,
) -> Outcome<Output> {
    let key = |key: &Attr| if key.kind == Type::Double { Op::Normalize.of([key.into()]) } else { key.into() };
    let keys = input.columns(&plan.keys.iter().map(key).collect::<Vec<_>>(), columns, budget)?;
    let ranks = Ranks::of(&[(&keys, input.len())], None);
    let (mut groups, mut firsts, mut ends) = (ranks.of_row, Vec::new(), Vec::new());
    // For each key, one more than its latest group.
    let latest = &mut vec![0; ranks.size][..];
    for task in input.each_task() {
        let earlier = firsts.len() as u32;
        for (row, group) in task.clone().zip(&mut groups[task.start as usize..]) {
            let latest = &mut latest[*group as usize];
            if *latest <= earlier {
                firsts.push(row);
                *latest = firsts.len() as u32;
            }
            *group = *latest - 1;
        }
        // With no keys there is always one group, even of no rows.
        if plan.keys.is_empty() && task.is_empty() {
            firsts.push(super::NO_ROW);
        }
        ends.push(firsts.len() as u32);
    }

    let size = firsts.len();
    let mut rows = Rows::new(keys, vec![input.len() as u32]).pick(&Picks::from(firsts), ends);
    let mut input = input.clone();
    if budget.estimates && input.counts.is_some() && !plan.keys.is_empty() {
        let behind = groups_behind(&input, &groups, size, map_tasks);
        let weights =
            (0..).zip(&groups).map(|(row, &group)| input.weight(row) / behind[group as usize]).collect();
        (input, rows.counts) = (input.reweighed(weights), Some(Counts::of(behind)));
    }
    let (input, mut buffers) = (&input, plan.buffers.iter());
    let mut finished = Vec::new();
    for total in &plan.functions {
        let Expr::Call(Op::Aggregate(function), args) = total else { continue };
        let parts = function.buffers(args);
        let own: Vec<Attr> = buffers.by_ref().take(parts.len()).cloned().collect();
        let values = |(part, buffer): (&Buffer, &Attr)| {
            if columns.contains(buffer) { buffer.into() } else { part.input.clone() }
        };
        let values =
            input.columns(&parts.iter().zip(&own).map(values).collect::<Vec<_>>(), columns, budget)?;
        for (n, (part, buffer)) in parts.iter().zip(&own).enumerate() {
            rows.vectors.push(fold(part.merge, input, &values[n..], &groups, size, buffer.kind, budget)?);
        }
        finished.push(function.finish(&own, total.kind()));
    }
    if !plan.pass.is_partial() {
        let mut finish = |part: &Expr| {
            plan.functions.iter().position(|total| total.same(part)).map(|n| finished[n].clone())
        };
        let results: Vec<Expr> =
            plan.results.iter().map(|column| column.value().replaced(&mut finish)).collect();
        rows.vectors = rows.columns(&results, &[&plan.keys[..], &plan.buffers].concat(), budget)?;
    }
    Ok(Output::new(rows, Lineage::Grouped(groups)))
}

/// A sum of doubles depends on the order of its rows, which a tally does not keep, unless all are small integers.
fn depends_on_order(input: &Rows, values: &ColumnVector) -> bool {
    let size = |row: u32| match values.get(row as usize) {
        Value::Double(x) if x.fract() == 0.0 => x.abs() * input.weight(row) as f64,
        Value::Double(_) => f64::INFINITY,
        _ => 0.0,
    };
    (0..input.len() as u32).map(size).sum::<f64>() >= (1u64 << 53) as f64
}

/// `None` if a sum overflows.
#[inline(never)]
fn integer_sums(values: &ColumnVector, groups: &[u32], size: usize) -> Option<Vec<Option<i64>>> {
    let mut sums = vec![None; size];
    for (start, groups) in (0..).step_by(RUN).zip(groups.chunks(RUN)) {
        let (run, sums) = (Run::part(values, start..start + groups.len()), &mut sums[..]);
        for (n, (&group, &bits)) in groups.iter().zip(&run.bits).enumerate() {
            if !run.is_null(n) {
                let sum = sums[group as usize].get_or_insert(0i64);
                *sum = sum.checked_add(bits)?;
            }
        }
    }
    Some(sums)
}

/// Whether a row counts for the first of these buffers. `first` and `last` have a second buffer that says so.
pub fn counts(function: AggregateFunction, buffers: &[ColumnVector], row: usize) -> bool {
    !matches!(function, AggregateFunction::First | AggregateFunction::Last)
        || buffers[1].get(row) == Value::Boolean(true)
}

/// The first of `buffers`, for each group.
fn fold(
    function: AggregateFunction,
    input: &Rows,
    buffers: &[ColumnVector],
    groups: &[u32],
    size: usize,
    kind: Type,
    budget: &Budget,
) -> Outcome<ColumnVector> {
    let (values, empty) = (&buffers[0], Accumulator::new(function));
    let adds_up = matches!(function, AggregateFunction::Count | AggregateFunction::Sum);
    let minds_order = matches!(function, AggregateFunction::Last | AggregateFunction::CollectList)
        && (0..input.len()).any(|row| values.get(row) != values.get(0));
    if input.is_tallied() && (minds_order || (adds_up && depends_on_order(input, values))) {
        budget.allow_estimate()?;
    }
    if kind == Type::Bigint
        && adds_up
        && !input.is_tallied()
        && let Some(sums) = integer_sums(values, groups, size)
    {
        return Ok(ColumnVector::of(Values::of(
            kind,
            sums.into_iter().map(|sum| sum.map_or_else(|| empty.result(), Value::Bigint)),
        )));
    }
    // One group after another, so that there is only one accumulator at a time.
    let ((rows, ends), mut made, mut start) = (by_number(groups, size), Filler::new(kind, size), 0);
    for end in ends {
        let mut total = empty.clone();
        for &row in rows[std::mem::replace(&mut start, end as usize)..end as usize]
            .iter()
            .filter(|&&row| counts(function, buffers, row as usize))
        {
            total.add(
                values.get(row as usize),
                if input.is_tallied() && !(function.collects() && budget.estimates) {
                    input.weight(row)
                } else {
                    1
                },
            )?;
        }
        budget.push(&mut made, total.result(), &|| format!("the results of `{}`", function.name()))?;
    }
    Ok(ColumnVector::of(made.finish()))
}
