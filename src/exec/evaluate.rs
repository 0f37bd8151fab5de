//! Computes an expression for many rows.
//!
//! Numbers and booleans are [`vectorized`]. Any other expression is computed once for each different combination of
//! the columns that it reads, unless it is random, and then it is computed row by row.

use std::rc::Rc;

use super::Budget;
use super::loops::Run;
use super::ranks::Ranks;
use super::rows::{ColumnVector, Rows};
use super::vectorized::{self, Evaluator, row_by_row_cost};
use crate::expr::{Attr, Draws, Expr, Failure, Op};
use crate::message::{Outcome, Problem, words};
use crate::table::{Filler, Type, Value, Values, order};

/// So many rows are vectorized at a time, which keeps their values in the processor's cache.
pub const RUN: usize = 1024;

/// Prepares an expression to run. Each column's id becomes its place among `columns`, each `rand()` gets a generator of its
/// own, and the constants after an `IN` are sorted.
pub fn bound(expr: &Expr, columns: &[Attr]) -> Expr {
    expr.replaced(&mut |part| match part {
        Expr::Attr(attr) => {
            Some(Expr::Attr(Attr { id: columns.iter().position(|column| column == attr)?, ..attr.clone() }))
        }
        Expr::Call(Op::In | Op::InSet, args) => {
            let list = args[1..].iter().map(|item| item.value().cloned()).collect::<Option<_>>()?;
            let sorted = Expr::of(Value::Array(order::sorted(list, Value::cmp).into()));
            Some(Op::InSorted.of([bound(&args[0], columns), sorted]))
        }
        _ => None,
    })
}

/// The values of an expression, as they are computed.
pub enum Computed<'a> {
    Run(&'a [u32], &'a Run),
    One(u32, &'a Value),
}

impl Rows {
    /// `expr` must be [`bound`].
    pub(super) fn eval(&self, expr: &Expr, row: u32, draws: &Draws) -> Outcome<Value> {
        let field =
            |attr: &Attr| self.vectors.get(attr.id).map_or(Value::Null, |view| view.get(row as usize));
        expr.eval(&(field, draws)).map_err(|failure| self.problem(failure, row))
    }

    /// For each row a number, which is the same for two rows if `expr` must be. `None` if that would save no work.
    fn alike(&self, expr: &Expr) -> Option<Ranks> {
        if expr.is_random() || vectorized::is_quick(expr) {
            return None;
        }
        let places = order::sorted(expr.attrs().iter().map(|attr| attr.id).collect(), usize::cmp);
        let vectors: Vec<_> = places
            .chunk_by(usize::eq)
            .map(|place| self.vectors.get(place[0]).cloned())
            .collect::<Option<_>>()?;
        // The two zeros of a double are equal as keys, but they are different strings.
        let has_doubles = vectors.iter().any(|vector| matches!(*vector.values, Values::Doubles(_)));
        (!has_doubles)
            .then(|| Ranks::of(&[(&vectors, self.len())], None))
            .filter(|ranks| ranks.size <= self.len())
    }

    /// Gives `take` the values of `expr` at `rows`, which are in order.
    pub(super) fn each_value(
        &self,
        expr: &Expr,
        rows: &[u32],
        budget: &Budget,
        take: &mut dyn FnMut(Computed) -> Outcome<()>,
    ) -> Outcome<()> {
        let Some(alike) = self.alike(expr) else { return self.compute(expr, rows, budget, take) };
        budget.compute(expr, row_by_row_cost(expr), alike.size as u64)?;
        let (known, ranks, draws) = (&mut vec![None; alike.size][..], &alike.of_row[..], Draws::new(0));
        rows.iter().try_for_each(|&row| match &mut known[ranks[row as usize] as usize] {
            Some(value) => take(Computed::One(row, value)),
            unknown => take(Computed::One(row, unknown.insert(self.eval(expr, row, &draws)?))),
        })
    }

    fn compute(
        &self,
        expr: &Expr,
        mut rows: &[u32],
        budget: &Budget,
        take: &mut dyn FnMut(Computed) -> Outcome<()>,
    ) -> Outcome<()> {
        if self.is_tallied() && expr.is_random() {
            budget.allow_estimate()?;
        }
        let fits = vectorized::fits(expr.kind());
        budget.compute(
            expr,
            if fits { vectorized::cost(expr) } else { row_by_row_cost(expr) },
            rows.len() as u64,
        )?;
        while let Some(&first) = rows.first() {
            let task = self.task_of(first);
            let draws = self.draws.clone().unwrap_or_else(|| Draws::new(task).into());
            let (own, rest) = rows.split_at(rows.partition_point(|&row| row < self.ends[task]));
            for run in own.chunks(RUN) {
                let before = Draws::clone(&draws);
                match fits.then(|| Evaluator { input: self, draws: &draws }.eval(expr, run)).flatten() {
                    Some(values) => take(Computed::Run(run, &values))?,
                    None => {
                        draws.restore(before);
                        run.iter()
                            .try_for_each(|&row| take(Computed::One(row, &self.eval(expr, row, &draws)?)))?
                    }
                }
            }
            rows = rest;
        }
        Ok(())
    }

    pub(super) fn column(&self, expr: &Expr, columns: &[Attr], budget: &Budget) -> Outcome<ColumnVector> {
        let expr = bound(expr, columns);
        if let Some(vector) = expr.attr().and_then(|attr| self.vectors.get(attr.id)) {
            return Ok(vector.clone());
        }
        if let Some(value) = expr.value().filter(|value| value.is_null() || vectorized::fits(expr.kind())) {
            return Ok(ColumnVector::constant(self.len(), expr.kind(), value.clone()));
        }
        let mut rows = Vec::new();
        let picks = self.alike(&expr).map(|alike| {
            Rc::new(alike.once_for_each(&mut |row| {
                rows.push(row as u32);
                rows.len() as u32 - 1
            }))
        });
        rows.extend(0..if picks.is_none() { self.len() as u32 } else { 0 });
        let mut values = Filler::new(expr.kind(), rows.len());
        let what = || format!("the values of {}", words::code(expr.sql()));
        self.compute(&expr, &rows, budget, &mut |computed| match computed {
            Computed::Run(_, run) => {
                values.extend(&run.bits, &run.nulls);
                Ok(())
            }
            Computed::One(_, value) => budget.push(&mut values, value.clone(), &what),
        })?;
        Ok(ColumnVector { picks, ..ColumnVector::of(values.finish()) })
    }

    pub fn columns(&self, exprs: &[Expr], columns: &[Attr], budget: &Budget) -> Outcome<Vec<ColumnVector>> {
        let computed = || exprs.iter().filter(|expr| expr.attr().is_none());
        let bytes =
            computed().map(|expr| Filler::bytes_per_row(expr.kind())).sum::<u64>() * self.len() as u64;
        let what = || {
            format!(
                "{} of {}",
                words::count(computed().count(), "computed column"),
                words::count(self.len(), "row")
            )
        };
        budget.hold(bytes, &what)?;
        exprs.iter().map(|expr| self.column(expr, columns, budget)).collect()
    }

    /// For each row of a task, the first number that it draws for `expr`.
    pub fn draws(&self, expr: &Expr, columns: &[Attr], task: usize) -> Vec<Option<f64>> {
        let (expr, draws) = (bound(expr, columns), Draws::new(task));
        self.task(task).map(|row| self.eval(&expr, row, &draws).ok().and(draws.first.take())).collect()
    }

    /// For a sentence: `expr` at one row, or null where it would fail or draw.
    pub fn peek(&self, expr: &Expr, columns: &[Attr], row: u32) -> Value {
        let field = |attr: &Attr| {
            columns
                .iter()
                .position(|column| column == attr)
                .map_or(Value::Null, |column| self.value(row, column))
        };
        expr.eval(&field).unwrap_or(Value::Null)
    }

    #[cold]
    pub(super) fn problem(&self, failure: Failure, row: u32) -> Problem {
        let cell = |(attr, to): &(Attr, Type)| {
            let view = self.vectors.get(attr.id)?;
            let ((source, column), row) = (view.home.as_ref()?, view.place(row as usize) as usize);
            let message = format!(
                "Table {}, row {}, column {}: {}. Spark casts this column to `{}`, and would stop here with \
                 the error {}.",
                words::code(&source.table.name),
                words::number(row + 1),
                words::code(&source.table.columns[*column].name),
                failure.cause,
                to.name(),
                failure.name
            );
            Some(Problem {
                row: Some(row),
                column: Some(*column),
                ..Problem::at(format!("{}.rows", source.field), message)
            })
        };
        let (in_cell, plain) = (failure.cast.as_deref().and_then(cell), Problem::from(failure));
        in_cell.map_or(plain.clone(), |problem| Problem { culprit: plain.culprit, ..problem })
    }
}
