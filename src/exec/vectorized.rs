//! Computes numbers, dates and booleans for a run of rows at a time, in tight [loops](super::loops).
//!
//! This is only a faster way to the values that [`Expr::eval`] gives. Each argument is computed for the same rows as it
//! would be there, so a `rand()` in a branch gives the same numbers. If any row fails, the caller computes the run again
//! row by row, which reports the error.

use super::loops::{Run, arithmetic, compare, convert, drawn, keep_true, remainders};
use super::rows::{Rows, gathered};
use crate::expr::functions::{CEIL, FLOOR};
use crate::expr::{Draws, Expr, Op};
use crate::table::Type;

/// The work for one node of an expression and one row.
const PER_NODE: u64 = 2;
/// The same for an expression that is computed row by row.
const PER_NODE_BY_ROW: u64 = 15;

pub fn fits(kind: Type) -> bool {
    matches!(kind, Type::Int | Type::Bigint | Type::Double | Type::Boolean | Type::Date | Type::Timestamp)
}

fn is_plain_number(kind: Type) -> bool {
    kind.is_whole() || kind == Type::Double
}

/// Whether this call has a loop of its own here. Any other is computed row by row.
fn has_loop(op: Op, args: &[Expr]) -> bool {
    let are = |test: fn(Type) -> bool| args.iter().all(|arg| test(arg.kind()));
    match op {
        Op::Rand(_) => true,
        Op::And | Op::Or | Op::Not | Op::IsNull | Op::IsNotNull | Op::If | Op::Case => are(fits),
        _ if op == FLOOR || op == CEIL => are(is_plain_number),
        Op::Cast(to) => is_plain_number(to) && are(is_plain_number),
        Op::Divide => are(|kind| kind == Type::Double),
        _ if op.is_arithmetic() => are(is_plain_number) && args[0].kind() == args[1].kind(),
        _ => op.is_comparison() && are(fits) && args[0].kind() == args[1].kind(),
    }
}

/// Whether all of it is computed in loops.
pub fn is_quick(expr: &Expr) -> bool {
    fits(expr.kind()) && !expr.has(&|part| matches!(part, Expr::Call(op, args) if !has_loop(*op, args)))
}

/// The work to compute it for one row, if no branch is skipped.
pub fn cost(expr: &Expr) -> u64 {
    match expr {
        Expr::Call(op, args) if has_loop(*op, args) => PER_NODE + args.iter().map(cost).sum::<u64>(),
        Expr::Call(..) => row_by_row_cost(expr),
        _ => PER_NODE,
    }
}

pub struct Evaluator<'a> {
    pub input: &'a Rows,
    pub draws: &'a Draws,
}

impl Evaluator<'_> {
    /// `expr` is bound, its type [`fits`], and `rows` are of one task, in order.
    pub fn eval(&self, expr: &Expr, rows: &[u32]) -> Option<Run> {
        let (op, args) = match expr {
            Expr::Attr(attr) => return Some(Run::read(self.input.vectors.get(attr.id)?, rows)),
            Expr::Literal(value, _) => return Some(Run::same(rows.len(), value.bits())),
            Expr::Call(op, args) if has_loop(*op, args) => (*op, args),
            Expr::Call(..) => {
                let value = |&row: &u32| Some(self.input.eval(expr, row, self.draws).ok()?.bits());
                return Some(Run::of(rows.iter().map(value).collect::<Option<Vec<_>>>()?.into_iter()));
            }
        };
        let (first, constant) =
            (|| self.eval(&args[0], rows), args.get(1).and_then(|arg| arg.value()?.whole()));
        match op {
            Op::Rand(seed) => Some(self.draws.with(seed, expr, |(rand, _)| drawn(rand, rows.len()))),
            Op::IsNull | Op::IsNotNull => {
                let mut run = Run::same(rows.len(), Some((op == Op::IsNotNull).into()));
                run.bits
                    .iter_mut()
                    .zip(first()?.nulls)
                    .for_each(|(truth, is_null)| *truth ^= i64::from(is_null));
                Some(run)
            }
            Op::Not => first()?.map(|a| Some(1 - a)),
            Op::And | Op::Or => self.junction(i64::from(op == Op::Or), args, rows),
            Op::If | Op::Case => self.choice(args, rows),
            Op::Function(_) | Op::Cast(_) => convert(op, args[0].kind(), first()?),
            Op::Remainder | Op::Pmod if constant > Some(0) => remainders(op, first()?, constant?),
            // The divisor comes first, so that null divided by zero is null.
            Op::Divide | Op::Remainder | Op::Pmod => {
                let divisor = self.eval(&args[1], rows)?;
                let value = self.eval_where(&args[0], rows, &divisor.nulls)?;
                arithmetic(op, args[0].kind(), value, &divisor)
            }
            _ => {
                let a = first()?;
                let b = self.eval_where(&args[1], rows, &a.nulls)?;
                if op.is_comparison() {
                    compare(op, args[0].kind(), a, &b)
                } else {
                    arithmetic(op, args[0].kind(), a, &b)
                }
            }
        }
    }

    /// Null for each row that is `skipped`. That list may be empty.
    fn eval_where(&self, expr: &Expr, rows: &[u32], skipped: &[bool]) -> Option<Run> {
        if !skipped.contains(&true) {
            return self.eval(expr, rows);
        }
        let mut all = Run { bits: vec![0; rows.len()], nulls: skipped.to_vec() };
        self.fill(
            expr,
            rows,
            &(0..rows.len() as u32).filter(|&n| !skipped[n as usize]).collect::<Vec<_>>(),
            &mut all,
        )?;
        Some(all)
    }

    fn eval_at(&self, expr: &Expr, rows: &[u32], places: &[u32]) -> Option<Run> {
        match expr.value().is_some() || places.len() == rows.len() {
            true => self.eval(expr, &rows[..places.len()]),
            false => self.eval(expr, &gathered(rows, places)),
        }
    }

    fn fill(&self, expr: &Expr, rows: &[u32], places: &[u32], all: &mut Run) -> Option<()> {
        let some = self.eval_at(expr, rows, places)?;
        let (bits, nulls) = (&mut all.bits[..], &mut all.nulls[..]);
        places.iter().zip(&some.bits).for_each(|(&n, &value)| bits[n as usize] = value);
        places.iter().zip(&some.nulls).for_each(|(&n, &is_null)| nulls[n as usize] = is_null);
        Some(())
    }

    /// `decisive` is the value that settles it: true for OR, and false for AND.
    fn junction(&self, decisive: i64, args: &[Expr], rows: &[u32]) -> Option<Run> {
        let first = self.eval(&args[0], rows)?;
        let settled: Vec<bool> = (0..rows.len()).map(|n| first.get(n) == Some(decisive)).collect();
        let second = self.eval_where(&args[1], rows, &settled)?;
        Some(Run::of((0..rows.len()).map(|n| {
            if settled[n] || second.get(n) == Some(decisive) {
                Some(decisive)
            } else {
                first.get(n).and(second.get(n))
            }
        })))
    }

    fn choice(&self, args: &[Expr], rows: &[u32]) -> Option<Run> {
        let mut all = Run { bits: vec![0; rows.len()], nulls: vec![false; rows.len()] };
        let mut open: Vec<u32> = (0..rows.len() as u32).collect();
        for branch in args.chunks(2) {
            let mut chosen = std::mem::take(&mut open);
            if let [test, _] = branch {
                open = keep_true(&self.eval_at(test, rows, &chosen)?, &mut chosen);
            }
            if !chosen.is_empty() {
                self.fill(&branch[branch.len() - 1], rows, &chosen, &mut all)?;
            }
            if open.is_empty() {
                break;
            }
        }
        open.iter().for_each(|&n| all.nulls[n as usize] = true);
        all.nulls.truncate(if all.nulls.contains(&true) { rows.len() } else { 0 });
        Some(all)
    }
}

/// The work to compute it for one row, if no branch is skipped.
pub fn row_by_row_cost(expr: &Expr) -> u64 {
    PER_NODE_BY_ROW + expr.parts().iter().map(row_by_row_cost).sum::<u64>()
}
