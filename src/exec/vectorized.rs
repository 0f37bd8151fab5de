//! Computes numbers, dates and booleans for a run of rows at a time, in tight loops.
//!
//! This is only a faster way to the values that [`Expr::eval`] gives. Each argument is computed for the same rows as it
//! would be there, so a `rand()` in a branch gives the same numbers. If any row fails, the caller computes the run again
//! row by row, which reports the error.

use std::ops::Range;

use super::rows::{ColumnVector, Rows, gathered};
use crate::expr::functions::{CEIL, FLOOR};
use crate::expr::{Draws, Expr, Op};
use crate::spark::rand::Rand;
use crate::table::{Type, Value};

/// The work for one node of an expression and one row.
const PER_NODE: u64 = 2;
/// The same for an expression that is computed row by row.
const PER_NODE_BY_ROW: u64 = 15;

/// One value for each row of the run. A double is held as its bits, and a boolean as 0 or 1.
pub struct Run {
    pub bits: Vec<i64>,
    /// Empty if no value is null.
    pub nulls: Vec<bool>,
}

pub fn fits(kind: Type) -> bool {
    matches!(kind, Type::Int | Type::Bigint | Type::Double | Type::Boolean | Type::Date | Type::Timestamp)
}

fn is_plain_number(kind: Type) -> bool {
    kind.is_whole() || kind == Type::Double
}

fn double(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

fn bits(x: f64) -> i64 {
    x.to_bits() as i64
}

impl Run {
    fn same(rows: usize, bits: Option<i64>) -> Run {
        Run { bits: vec![bits.unwrap_or(0); rows], nulls: vec![true; if bits.is_none() { rows } else { 0 }] }
    }

    fn of(values: impl Iterator<Item = Option<i64>>) -> Run {
        let (bits, nulls) = values.map(|bits| (bits.unwrap_or(0), bits.is_none())).unzip();
        Run { bits, nulls }
    }

    fn read(vector: &ColumnVector, rows: &[u32]) -> Run {
        let (bits, nulls) = match (rows, &vector.picks) {
            // The rows are in order, so these have no gaps.
            (&[first, .., last], _) if (last - first) as usize == rows.len() - 1 => {
                return Run::part(vector, first as usize..last as usize + 1);
            }
            (_, Some(picks)) => vector.values.bits(&gathered(picks, rows)),
            (_, None) => vector.values.bits(rows),
        };
        Run { bits, nulls }
    }

    pub fn part(vector: &ColumnVector, rows: Range<usize>) -> Run {
        let (bits, nulls) = match &vector.picks {
            Some(picks) => vector.values.bits(&picks[rows]),
            None => vector.values.bits_of_range(rows.start as u32..rows.end as u32),
        };
        Run { bits, nulls }
    }

    #[inline(always)]
    pub fn is_null(&self, n: usize) -> bool {
        n < self.nulls.len() && self.nulls[n]
    }

    #[inline(always)]
    pub fn get(&self, n: usize) -> Option<i64> {
        if self.is_null(n) { None } else { Some(self.bits[n]) }
    }

    /// `None` if `compute` fails for any row that is not null.
    #[inline(always)]
    fn map(self, compute: impl Fn(i64) -> Option<i64>) -> Option<Run> {
        self.map_with(std::iter::repeat(&0), |a, _| compute(a))
    }

    /// The same for two arguments. A row is null if either is.
    #[inline(always)]
    fn zip(mut self, other: &Run, compute: impl Fn(i64, i64) -> Option<i64>) -> Option<Run> {
        self.add_nulls(&other.nulls);
        self.map_with(other.bits.iter(), compute)
    }

    #[inline(never)]
    fn map_with<'a>(
        mut self,
        others: impl Iterator<Item = &'a i64>,
        compute: impl Fn(i64, i64) -> Option<i64>,
    ) -> Option<Run> {
        for (n, (bits, &other)) in self.bits.iter_mut().zip(others).enumerate() {
            match compute(*bits, other) {
                Some(made) => *bits = made,
                None if self.nulls.get(n) == Some(&true) => {}
                None => return None,
            }
        }
        Some(self)
    }

    fn add_nulls(&mut self, nulls: &[bool]) {
        self.nulls.resize(self.nulls.len().max(nulls.len()), false);
        self.nulls.iter_mut().zip(nulls).for_each(|(is_null, too)| *is_null |= too);
    }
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
        places.iter().zip(&some.bits).for_each(|(&n, &bits)| all.bits[n as usize] = bits);
        places.iter().zip(&some.nulls).for_each(|(&n, &is_null)| all.nulls[n as usize] = is_null);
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

/// Keeps the `places` for which `test` is true, and returns the others.
#[inline(never)]
fn keep_true(test: &Run, places: &mut Vec<u32>) -> Vec<u32> {
    let (mut others, mut kept, all) = (vec![0; places.len()], 0, &mut places[..]);
    for (n, &truth) in test.bits.iter().enumerate() {
        // Both lists take the row, and one keeps it, so that the processor has no branch to guess.
        (all[kept], others[n - kept]) = (all[n], all[n]);
        kept += usize::from((truth == 1) & !test.is_null(n));
    }
    others.truncate(places.len() - kept);
    places.truncate(kept);
    others
}

#[inline(never)]
fn drawn(generator: &mut Rand, rows: usize) -> Run {
    // A copy can stay in a register.
    let (mut run, mut rand) = (Run::same(rows, Some(0)), *generator);
    for drawn in &mut run.bits {
        *drawn = bits(rand.draw());
    }
    *generator = rand;
    run
}

/// The high bits that an integer type does not use.
#[derive(Clone, Copy)]
struct Width(u32);

const INT: Width = Width(32);

impl Width {
    fn of(kind: Type) -> Width {
        if kind == Type::Int { INT } else { Width(0) }
    }
}

#[inline(always)]
fn fitted(Width(spare): Width, n: i64) -> Option<i64> {
    if n << spare >> spare == n { Some(n) } else { None }
}

/// The remainders of a division by a positive constant. Multiplying by its inverse is several times quicker than
/// dividing, and below 2^50 the rounded quotient is at most 1 too large.
fn remainders(op: Op, run: Run, divisor: i64) -> Option<Run> {
    // From here up to twice as much, the low bits of a double are an integer.
    const WHOLE: f64 = (1u64 << 52) as f64;
    let inverse = 1.0 / divisor as f64;
    run.map(move |a| {
        if a >> 50 != 0 {
            return Some(if op == Op::Pmod { a.rem_euclid(divisor) } else { a % divisor });
        }
        let quotient = bits((double(a | bits(WHOLE)) - WHOLE) * inverse + WHOLE) - bits(WHOLE);
        let rest = a - quotient * divisor;
        Some(rest + (rest >> 63 & divisor))
    })
}

fn convert(op: Op, from: Type, run: Run) -> Option<Run> {
    let to = if let Op::Cast(to) = op { Width::of(to) } else { Width(0) };
    match (op, from) {
        (_, Type::Double) if op == FLOOR => run.map(|a| Some(double(a).floor() as i64)),
        (_, Type::Double) if op == CEIL => run.map(|a| Some(double(a).ceil() as i64)),
        (Op::Cast(Type::Double), Type::Double) => Some(run),
        (Op::Cast(Type::Double), _) => run.map(|a| Some(bits(a as f64))),
        (Op::Cast(_), Type::Double) => {
            run.map(|a| if double(a).abs() < 9e18 { fitted(to, double(a) as i64) } else { None })
        }
        (Op::Cast(_), _) => run.map(|a| fitted(to, a)),
        _ => Some(run),
    }
}

fn compare(op: Op, kind: Type, a: Run, b: &Run) -> Option<Run> {
    let [less, equal, greater] =
        [[Op::Lt, Op::Le, Op::Le], [Op::Eq, Op::Le, Op::Ge], [Op::Gt, Op::Ge, Op::Ge]]
            .map(|ops| ops.contains(&op));
    let truth = move |a: i64, b: i64| Some(((a < b) & less | (a == b) & equal | (a > b) & greater).into());
    let rank = |bits: i64| Value::Double(double(bits)).rank().1;
    match kind {
        Type::Double => a.zip(b, |a, b| truth(rank(a), rank(b))),
        _ => a.zip(b, truth),
    }
}

fn arithmetic(op: Op, kind: Type, a: Run, b: &Run) -> Option<Run> {
    let (is_double, kind) = (kind == Type::Double, Width::of(kind));
    match op {
        Op::Times if is_double => a.zip(b, |a, b| Some(bits(double(a) * double(b)))),
        _ if is_double => a.zip(b, |a, b| crate::expr::on_doubles(op, double(a), double(b)).map(bits)),
        Op::Plus => a.zip(b, |a, b| fitted(kind, a.checked_add(b)?)),
        Op::Minus => a.zip(b, |a, b| fitted(kind, a.checked_sub(b)?)),
        // WebAssembly has no quick test for an overflow of 64 bits, but 32 bits times 32 bits cannot overflow.
        Op::Times => a.zip(b, |a, b| {
            fitted(kind, if fitted(INT, a).and(fitted(INT, b)).is_some() { a * b } else { a.checked_mul(b)? })
        }),
        Op::Pmod => a.zip(b, |a, b| {
            a.checked_rem(b).and_then(|rest| {
                if rest < 0 { fitted(kind, rest.checked_add(b)?)?.checked_rem(b) } else { Some(rest) }
            })
        }),
        // A division of 32 bits is the quicker one.
        _ => a.zip(b, |a, b| match (a | b) >> 32 {
            0 => (a as u32).checked_rem(b as u32).map(i64::from),
            _ => a.checked_rem(b),
        }),
    }
}

/// The work to compute it for one row, if no branch is skipped.
pub fn row_by_row_cost(expr: &Expr) -> u64 {
    PER_NODE_BY_ROW + expr.parts().iter().map(row_by_row_cost).sum::<u64>()
}
