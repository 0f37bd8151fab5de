//! Gives each row a small number for its key, so that the operators compare numbers and not values.
//!
//! Rows with equal keys get equal numbers, and if an order is asked for, the numbers follow it. An operator can then
//! keep a plain array where it would otherwise need a hash table.

use rustc_hash::FxHashMap;

use super::Budget;
use super::loops::Run;
use super::radix::{by_number, counts_to_starts, most_ranks, narrowed};
use super::rows::{ColumnVector, NO_ROW, Rows, gathered};
use crate::expr::Attr;
use crate::logical::Order;
use crate::message::Outcome;
use crate::table::{Value, Values, order};

pub struct Ranks {
    pub of_row: Vec<u32>,
    /// Every rank is below this. Some may be unused.
    pub size: usize,
    /// For each row, whether its key has a null. Empty if none has.
    pub nulls: Vec<bool>,
}

/// The key columns of some rows, and how many rows there are.
pub type Part<'a> = (&'a [ColumnVector], usize);

impl Ranks {
    /// For the rows of all `parts`, end to end. A column that `order` does not cover is ascending, with nulls first.
    pub fn of(parts: &[Part], order: Option<&[Order]>) -> Ranks {
        let rows = parts.iter().map(|part| part.1).sum();
        let columns = (0..parts[0].0.len()).map(|n| {
            let vectors: Vec<_> = parts.iter().map(|&(vectors, rows)| (&vectors[n], rows)).collect();
            let is_text = |value: &Value| !value.is_null() && value.bits().is_none();
            let has_text = |vector: &ColumnVector| vector.values.distinct().iter().take(3).any(is_text);
            let ranks = match vectors.iter().any(|(vector, _)| has_text(vector)) {
                true => of_strings(&vectors, order.is_some()),
                false => of_close_integers(&vectors, rows).unwrap_or_else(|| of_numbers(&vectors)),
            };
            ranks.directed(order.and_then(|order| order.get(n)))
        });
        columns.reduce(|ranks, next| ranks.then(next, order.is_some())).unwrap_or_else(|| Ranks {
            of_row: vec![0; rows],
            size: 1,
            nulls: Vec::new(),
        })
    }

    pub fn in_order(rows: &Rows, columns: &[Attr], order: &[Order], budget: &Budget) -> Outcome<Ranks> {
        let keys: Vec<_> = order.iter().map(|order| order.by.clone()).collect();
        Ok(Ranks::of(&[(&rows.columns(&keys, columns, budget)?, rows.len())], Some(order)))
    }

    /// The rows by rank. Those of equal rank stay in their order.
    pub fn sorted(&self) -> Vec<u32> {
        by_number(&self.of_row, self.size).0
    }

    /// For each row what `make` gives, which is asked only about the first row of each key.
    pub fn once_for_each(self, make: &mut dyn FnMut(usize) -> u32) -> Vec<u32> {
        replaced(self.of_row, self.size, &mut |row, _| make(row))
    }

    /// Of one column, in which null has the rank 0.
    fn column(of_row: Vec<u32>, size: usize) -> Ranks {
        let nulls =
            if of_row.contains(&0) { of_row.iter().map(|&rank| rank == 0).collect() } else { Vec::new() };
        Ranks { of_row, size, nulls }
    }

    fn directed(mut self, order: Option<&Order>) -> Ranks {
        if let Some(order) = order.filter(|order| order.descending || !order.nulls_first) {
            let size = self.size as u32;
            for rank in &mut self.of_row {
                *rank = match *rank {
                    0 if order.nulls_first => 0,
                    0 => size,
                    rank if order.descending => size - rank,
                    rank => rank,
                };
            }
            self.size += 1;
        }
        self
    }

    /// Saves a long radix sort if the rows of each rank are in the order of the `next` already, as they are for an id.
    fn with_ties_in_order(&self, next: &Ranks) -> Option<(Vec<u32>, usize)> {
        // For each rank: its latest rank in `next`, and how many different ones it has had.
        let (mut seen, mut ranks) = (vec![(0, 0); self.size], Vec::with_capacity(self.of_row.len()));
        for (&rank, &second) in self.of_row.iter().zip(&next.of_row) {
            let (latest, count) = &mut seen[rank as usize];
            if second < *latest {
                return None;
            }
            *count += u32::from(*count == 0 || second > *latest);
            *latest = second;
            ranks.push(*count - 1);
        }
        let mut starts: Vec<u32> = seen.iter().map(|seen| seen.1).chain([0]).collect();
        counts_to_starts(&mut starts);
        ranks.iter_mut().zip(&self.of_row).for_each(|(made, &rank)| *made += starts[rank as usize]);
        Some((ranks, (starts[self.size] as usize).max(1)))
    }

    /// In no order. The first pair with each of these ranks keeps that rank, so only the other pairs need a sort.
    #[inline(never)]
    fn paired_with(&self, other: &Ranks) -> (Vec<u32>, usize) {
        let (firsts, mut ranks) = (&mut vec![0; self.size][..], self.of_row.clone());
        let (mut rows, mut pairs) = (Vec::new(), Vec::new());
        for (row, (&rank, &second)) in self.of_row.iter().zip(&other.of_row).enumerate() {
            let first = &mut firsts[rank as usize];
            if *first == 0 {
                *first = second + 1;
            } else if *first != second + 1 {
                rows.push(row as u32);
                pairs.push(u64::from(rank) * other.size as u64 + u64::from(second));
            }
        }
        let (others, size) = narrowed(pairs);
        rows.iter().zip(others).for_each(|(&row, rank)| ranks[row as usize] = self.size as u32 + rank);
        (ranks, self.size + size)
    }

    /// By these ranks first, and then by the `next`.
    fn then(self, next: Ranks, in_order: bool) -> Ranks {
        let both = self.of_row.iter().zip(&next.of_row);
        let sooner = match in_order {
            _ if (self.size as u64 * next.size as u64) < most_ranks(self.of_row.len()) => None,
            true => self.with_ties_in_order(&next),
            false if self.size < next.size => Some(next.paired_with(&self)),
            false => Some(self.paired_with(&next)),
        };
        let (of_row, size) = sooner.unwrap_or_else(|| {
            narrowed(both.map(|(&a, &b)| u64::from(a) * next.size as u64 + u64::from(b)).collect())
        });
        let (mut nulls, more) =
            if self.nulls.is_empty() { (next.nulls, self.nulls) } else { (self.nulls, next.nulls) };
        nulls.iter_mut().zip(more).for_each(|(is_null, too)| *is_null |= too);
        Ranks { of_row, size, nulls }
    }
}

/// Replaces each of `numbers`, which are below `size`. `make` is asked once about each, with its first place.
#[inline(never)]
fn replaced(mut numbers: Vec<u32>, size: usize, make: &mut dyn FnMut(usize, u32) -> u32) -> Vec<u32> {
    // An answer is stored plus 2, so that 0 means unknown and `u32::MAX` is still an answer.
    let known = &mut vec![0u32; size][..];
    for (place, number) in numbers.iter_mut().enumerate() {
        let known = &mut known[*number as usize];
        if *known == 0 {
            *known = make(place, *number).wrapping_add(2);
        }
        *number = known.wrapping_sub(2);
    }
    numbers
}

/// If the integers lie close together, as ids do, a rank is just the distance from the lowest.
fn of_close_integers(vectors: &[(&ColumnVector, usize)], rows: usize) -> Option<Ranks> {
    let (mut low, mut high) = (i64::MAX, i64::MIN);
    for (vector, _) in vectors {
        let bounds = vector.values.bounds()?;
        (low, high) = (low.min(bounds.0), high.max(bounds.1));
    }
    let span = Some(high.abs_diff(low)).filter(|&span| span < most_ranks(rows))?;
    let (mut ranks, mut start, mut has_nulls) = (vec![0; rows], 0, false);
    for &(vector, rows) in vectors {
        let picks = vector.picks.as_ref().map(|picks| &picks[..]);
        has_nulls |= vector.values.distances(picks, low.wrapping_sub(1), &mut ranks[start..start + rows]);
        start += rows;
    }
    let size = span as usize + 2;
    Some(if has_nulls {
        Ranks::column(ranks, size)
    } else {
        Ranks { of_row: ranks, size, nulls: Vec::new() }
    })
}

fn of_numbers(vectors: &[(&ColumnVector, usize)]) -> Ranks {
    let (mut numbers, mut nulls) = (Vec::<u64>::new(), Vec::new());
    for &(vector, rows) in vectors {
        let mut run = Run::part(vector, 0..rows);
        if matches!(*vector.values, Values::Doubles(_)) {
            run.bits.iter_mut().for_each(|bits| *bits = Value::Double(f64::from_bits(*bits as u64)).rank().1);
        }
        nulls.extend((0..run.nulls.len()).filter(|&row| run.nulls[row]).map(|row| numbers.len() + row));
        let mut own: Vec<u64> = run.bits.into_iter().map(|bits| bits as u64 ^ 1 << 63).collect();
        if numbers.is_empty() { numbers = own } else { numbers.append(&mut own) }
    }
    // A null takes the number of another row for now, so that it does not widen the range.
    let first = (0..numbers.len()).find(|row| nulls.get(*row) != Some(row)).map_or(0, |row| numbers[row]);
    nulls.iter().for_each(|&row| numbers[row] = first);
    let (mut ranks, size) = narrowed(numbers);
    ranks.iter_mut().for_each(|rank| *rank += 1);
    nulls.iter().for_each(|&row| ranks[row] = 0);
    Ranks::column(ranks, size + 1)
}

fn of_strings(vectors: &[(&ColumnVector, usize)], in_order: bool) -> Ranks {
    let (mut values, mut ranks) = (vec![&Value::Null], Vec::new());
    let mut numbers = FxHashMap::from_iter([(&Value::Null, 0)]);
    for &(vector, rows) in vectors {
        let (distinct, codes) = (vector.values.distinct(), vector.values.codes());
        let mut codes = vector.picks.as_ref().map_or_else(|| codes.to_vec(), |picks| gathered(codes, picks));
        codes.resize(rows, NO_ROW);
        // Rows that an outer join has padded get the code after the last.
        codes.iter_mut().for_each(|code| *code = (*code).min(distinct.len() as u32));
        let own = replaced(codes, distinct.len() + 1, &mut |_, code| {
            let value = distinct.get(code as usize).unwrap_or(&Value::Null);
            *numbers.entry(value).or_insert_with(|| {
                values.push(value);
                values.len() as u32 - 1
            })
        });
        if ranks.is_empty() { ranks = own } else { ranks.extend_from_slice(&own) }
    }
    if in_order {
        let mut places = vec![0; values.len()];
        (0..)
            .zip(order::positions(values.len(), &|a, b| values[a].cmp(values[b])))
            .for_each(|(place, n)| places[n] = place);
        ranks = gathered(&places, &ranks);
    }
    Ranks::column(ranks, values.len())
}
