//! Keeps the rows for which every term is true.

use super::evaluate::{Computed, bound};
use super::rows::Rows;
use super::{Budget, Lineage, Output, counts};
use crate::expr::{Expr, Op};
use crate::logical::Term;
use crate::message::Outcome;
use crate::physical::Tree;
use crate::table::Value;

pub fn filter(input: &Rows, below: &Tree, terms: &[Term], budget: &Budget) -> Outcome<Output> {
    let tests: Vec<Expr> =
        in_sparks_order(terms).into_iter().map(|expr| bound(expr, &below.output)).collect();
    if input.counts.is_some() && !input.is_tallied() && counts::reads_row_numbers(terms, below) {
        budget.read(input.total())?;
        return counts::filter_by_row_number(input, &tests);
    }
    let mut kept: Vec<u32> = (0..input.len() as u32).collect();
    // Spark checks most join keys for nulls, and most have none.
    let is_known = |test: &Expr| {
        let column = test.args_of(Op::IsNotNull).and_then(|args| input.vectors.get(args[0].attr()?.id));
        column.is_some_and(|column| column.picks.is_none() && column.values.lacks_nulls())
    };
    for test in tests.iter().filter(|test| !is_known(test)) {
        let mut passed = Vec::with_capacity(kept.len());
        input.each_value(test, &kept, budget, &mut |computed| {
            match computed {
                Computed::Run(rows, run) if run.nulls.is_empty() && !run.bits.contains(&0) => {
                    passed.extend(rows)
                }
                Computed::Run(rows, run) => {
                    passed.extend((0..rows.len()).filter(|&n| run.get(n) == Some(1)).map(|n| rows[n]))
                }
                Computed::One(row, Value::Boolean(true)) => passed.push(row),
                Computed::One(..) => {}
            }
            Ok(())
        })?;
        kept = passed;
    }
    if kept.len() == input.len() {
        return Ok(Output::new(input.clone(), Lineage::Same));
    }
    kept.shrink_to_fit();
    let ends = input.each_task().map(|task| kept.partition_point(|&row| row < task.end) as u32).collect();
    Ok(Output::picked(input, kept, ends))
}

/// A column's null check runs just before the first term that uses the column, or else last. That decides which rows
/// get as far as a `rand()`, or as a cast that would fail.
fn in_sparks_order(terms: &[Term]) -> Vec<&Expr> {
    let (mut checks, others): (Vec<&Expr>, Vec<&Expr>) = terms
        .iter()
        .map(|term| &term.expr)
        .partition(|expr| expr.args_of(Op::IsNotNull).is_some() && !expr.is_random());
    let mut ordered = Vec::new();
    for other in others {
        ordered.extend(
            checks.extract_if(.., |check| check.parts()[0].attr().is_some_and(|attr| other.uses(attr))),
        );
        ordered.push(other);
    }
    ordered.extend(checks);
    ordered
}
