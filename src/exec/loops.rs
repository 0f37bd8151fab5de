//! The values of a run of rows, and the tight loops that compute them.

use std::ops::Range;

use super::rows::{ColumnVector, gathered};
use crate::expr::Op;
use crate::expr::functions::{CEIL, FLOOR};
use crate::spark::rand::Rand;
use crate::table::{Type, Value};

/// One value for each row of the run. A double is held as its bits, and a boolean as 0 or 1.
pub struct Run {
    pub bits: Vec<i64>,
    /// Empty if no value is null.
    pub nulls: Vec<bool>,
}

fn double(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

fn bits(x: f64) -> i64 {
    x.to_bits() as i64
}

impl Run {
    pub fn same(rows: usize, bits: Option<i64>) -> Run {
        Run { bits: vec![bits.unwrap_or(0); rows], nulls: vec![true; if bits.is_none() { rows } else { 0 }] }
    }

    pub fn of(values: impl Iterator<Item = Option<i64>>) -> Run {
        let (bits, nulls) = values.map(|bits| (bits.unwrap_or(0), bits.is_none())).unzip();
        Run { bits, nulls }
    }

    pub fn read(vector: &ColumnVector, rows: &[u32]) -> Run {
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
    pub fn map(self, compute: impl Fn(i64) -> Option<i64>) -> Option<Run> {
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

/// Keeps the `places` for which `test` is true, and returns the others.
#[inline(never)]
pub fn keep_true(test: &Run, places: &mut Vec<u32>) -> Vec<u32> {
    let (mut others, mut kept) = (vec![0; places.len()], 0);
    let (all, rest, nulls) = (&mut places[..], &mut others[..], &test.nulls[..]);
    for (n, &truth) in test.bits.iter().enumerate() {
        // Both lists take the row, and one keeps it, so that the processor has no branch to guess.
        (all[kept], rest[n - kept]) = (all[n], all[n]);
        kept += usize::from((truth == 1) & !(n < nulls.len() && nulls[n]));
    }
    others.truncate(places.len() - kept);
    places.truncate(kept);
    others
}

#[inline(never)]
pub fn drawn(generator: &mut Rand, rows: usize) -> Run {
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
    pub fn of(kind: Type) -> Width {
        if kind == Type::Int { INT } else { Width(0) }
    }
}

#[inline(always)]
fn fitted(Width(spare): Width, n: i64) -> Option<i64> {
    if n << spare >> spare == n { Some(n) } else { None }
}

/// The remainders of a division by a positive constant. Multiplying by its inverse is several times quicker than
/// dividing, and below 2^50 the rounded quotient is at most 1 too large.
pub fn remainders(op: Op, run: Run, divisor: i64) -> Option<Run> {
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

pub fn convert(op: Op, from: Type, run: Run) -> Option<Run> {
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

pub fn compare(op: Op, kind: Type, a: Run, b: &Run) -> Option<Run> {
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

pub fn arithmetic(op: Op, kind: Type, a: Run, b: &Run) -> Option<Run> {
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
