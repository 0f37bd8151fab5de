//! Tables of key counts, where one row stands for many that are alike.
//!
//! The rows behind the counts are numbered key after key, and dealt out to the slices in turn, like cards. So every
//! slice gets its share of each key.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::rows::{ColumnVector, Picks, Rows};
use super::weights::{Counts, Drawing, Pooling, one_share};
use super::{Budget, Lineage, Output, check_built};
use crate::expr::{Attr, Draws, Expr, Op};
use crate::logical::{Source, Term};
use crate::message::Outcome;
use crate::physical::Tree;
use crate::spark::salts::Salts;
use crate::table::{Filler, Type, Value, Values};

impl Rows {
    pub(super) fn reweighed(self, weights: Vec<u64>) -> Rows {
        let counts = self.counts.map(|counts| Counts { weights, ..Rc::unwrap_or_clone(counts) }.into());
        Rows { counts, ..self }
    }

    /// Whether its rows have weights, but are not those of a table of counts, whose order is known.
    pub(super) fn is_tallied(&self) -> bool {
        self.counts.as_ref().is_some_and(|counts| counts.source.is_none())
    }

    /// In the skew lab, how many keys this row's key stands in for.
    pub(super) fn keys_behind(&self, row: u32) -> u64 {
        self.source().map_or(1, |source| source.keys_behind(self.stored_at(row)))
    }
}

/// The row numbers of each key.
pub fn row_numbers(source: &Source) -> Vec<Range<u64>> {
    let run = |next: &mut u64, &count: &u64| Some(std::mem::replace(next, *next + count)..*next);
    source.table.counts.iter().flatten().scan(0, run).collect()
}

/// How many of a run of row numbers go to one slice out of `all`.
pub fn dealt(run: &Range<u64>, slice: usize, all: usize) -> u64 {
    let before = |number: u64| number / all as u64 + u64::from(number % all as u64 > slice as u64);
    before(run.end) - before(run.start)
}

pub fn scan(source: &Rc<Source>, pooling: Pooling) -> Outcome<Rows> {
    let (runs, tasks) = (row_numbers(source), if pooling == Pooling::None { source.slices } else { 1 });
    check_built(runs.iter().map(|run| (run.end - run.start).min(tasks as u64)).sum())?;
    let (mut counts, mut ends) =
        (Counts { source: Some(source.clone()), pooling, ..Counts::default() }, Vec::new());
    for task in 0..tasks {
        for (entry, share) in
            (0..).zip(runs.iter().map(|run| dealt(run, task, tasks))).filter(|&(_, share)| share > 0)
        {
            counts.entries.push(entry);
            counts.weights.push(share);
        }
        ends.push(counts.entries.len() as u32);
    }
    let mut entries = Rows { counts: None, ..Rows::of(source) };
    entries.vectors[0].values = Values::of_bigints(runs.iter().map(|run| run.start as i64).collect());
    (entries.vectors[0].picks, entries.vectors[0].home) = (None, Some((source.clone(), 0)));
    let rows = entries.pick(&counts.entries.clone().into(), ends);
    Ok(Rows { counts: Some(counts.into()), ..rows })
}

/// The columns of the rows with these numbers, for a query that needs the rows one by one.
pub fn written_out(source: &Rc<Source>, numbers: Vec<u64>) -> Vec<ColumnVector> {
    let runs = row_numbers(source);
    let entries = numbers.iter().map(|&number| runs.partition_point(|run| run.end <= number) as u32);
    let keys = ColumnVector {
        picks: Some(Picks::new(entries.collect())),
        ..Rows::of(source).vectors.swap_remove(1)
    };
    vec![
        ColumnVector::of(Values::of_bigints(numbers.into_iter().map(|number| number as i64).collect())),
        keys,
    ]
}

pub fn reads_row_numbers(terms: &[Term], input: &Tree) -> bool {
    let scan = input.as_scan().filter(|(source, _)| source.table.counts.is_some());
    scan.is_some_and(|(_, columns)| terms.iter().any(|term| term.expr.uses(&columns[0])))
}

/// The rows of one key differ in their numbers, so a filter on those must try each. `terms` are bound.
pub fn filter_by_row_number(input: &Rows, terms: &[Expr]) -> Outcome<Output> {
    let runs = input.source().map_or(Vec::new(), |source| row_numbers(source));
    let (mut picks, mut weights, mut ends, draws) = (Vec::new(), Vec::new(), Vec::new(), Draws::new(0));
    for (slice, task) in input.each_task().enumerate() {
        for row in task {
            let (run, key, mut kept) = (&runs[input.stored_at(row) as usize], input.value(row, 1), 0);
            let first = run.start + (slice as i64 - run.start as i64).rem_euclid(input.tasks() as i64) as u64;
            for number in (first..run.end).step_by(input.tasks()) {
                let fields = (
                    |attr: &Attr| if attr.id == 0 { Value::Bigint(number as i64) } else { key.clone() },
                    &draws,
                );
                let passes = terms.iter().try_fold(true, |all, term| Ok(all && term.holds(&fields)?));
                kept += u64::from(passes.map_err(|failure| input.problem(failure, row))?);
            }
            if kept > 0 {
                picks.push(row);
                weights.push(kept);
            }
        }
        ends.push(picks.len() as u32);
    }
    let output = Output::picked(input, picks, ends);
    Ok(Output { rows: output.rows.reweighed(weights), ..output })
}

/// A salt as the form writes it: `cast(rand(seed) * factor as int)`, perhaps only when a test holds, and else 0.
pub struct Salt<'a> {
    hot: Option<&'a Expr>,
    seed: i64,
    factor: usize,
}

impl<'a> Salt<'a> {
    pub fn of(expr: &'a Expr) -> Option<Salt<'a>> {
        let (hot, draw) = expr.args_of(Op::Case).map_or((None, expr), |args| (Some(&args[0]), &args[1]));
        let [Expr::Call(Op::Rand(seed), _), factor] =
            draw.args_of(Op::Cast(Type::Int))?[0].args_of(Op::Times)?
        else {
            return None;
        };
        let Ok(Value::Double(factor)) = factor.constant() else { return None };
        Some(Salt { hot, seed: *seed, factor: factor as usize })
    }

    /// Every row behind the counts draws, but only the total for each salt is kept. The salts are the last column.
    pub fn tally(&self, input: &Rows, columns: &[Attr], counts: &Counts, budget: &Budget) -> Outcome<Output> {
        let hot = self.hot.map(|test| input.column(test, columns, budget)).transpose()?;
        let (runs, slices) =
            counts.source.as_ref().map_or((Vec::new(), 1), |source| (row_numbers(source), source.slices));
        let mut generators = Salts::new(self.seed, slices, self.factor as u16);
        let (mut picks, mut weights, mut ends, mut salts) =
            (Vec::new(), Vec::new(), Vec::new(), Filler::new(Type::Int, 0));
        let (mut tally, mut drawing) = (vec![0; self.factor], Vec::new());
        for (task, rows) in input.each_task().enumerate() {
            for row in rows {
                let (run, weight) = (&runs[input.stored_at(row) as usize], input.weight(row));
                let mut add = |_, salt: usize, rows| tally[salt] += rows;
                let draws = hot.as_ref().is_none_or(|hot| hot.get(row as usize) == Value::Boolean(true));
                let entry = input.stored_at(row);
                match counts.pooling {
                    _ if !draws => add(task, 0, weight),
                    Pooling::None => generators.draw_each(task..task + 1, weight, &mut add),
                    Pooling::Pooled => generators.draw_dealt(run.clone(), &mut add),
                    Pooling::Deferred => {
                        (0..self.factor).for_each(|salt| {
                            add(
                                task,
                                salt,
                                one_share(weight, (salt + entry as usize) % self.factor, self.factor),
                            )
                        });
                        drawing.push(entry);
                    }
                }
                let keeps_all = draws && counts.pooling == Pooling::Deferred;
                for (salt, count) in (0..).zip(&mut tally).filter(|(_, count)| **count > 0 || keeps_all) {
                    picks.push(row);
                    weights.push(std::mem::take(count));
                    salts.push(Value::Int(salt));
                }
                check_built(picks.len() as u64)?;
            }
            ends.push(picks.len() as u32);
        }
        let picks = Picks::from(picks);
        let mut rows = input.pick(&picks, ends).reweighed(weights);
        let salts = salts.finish();
        if let Some(counts) = rows.counts.as_mut().filter(|_| !drawing.is_empty()).map(Rc::make_mut) {
            counts.salts = salts.iter().map(|salt| salt.whole().unwrap_or(0) as u16).collect();
            counts.drawing = Some(
                Drawing {
                    seed: self.seed,
                    factor: self.factor as u16,
                    entries: drawing,
                    totals: OnceCell::new(),
                }
                .into(),
            );
        }
        rows.vectors.push(ColumnVector::of(salts));
        Ok(Output::new(rows, Lineage::Picked(picks)))
    }
}
