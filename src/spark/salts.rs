//! Salts by the million, for tables of counts. Four slices' generators step side by side in SIMD, and give bit for
//! bit what [`Rand`] gives one draw at a time.

use std::ops::Range;

use bytemuck::cast;
use wide::{i32x4, u32x4, u64x2};

use super::rand::{Rand, salt};

const LANES: usize = 4;
/// The leading bits of a draw, which nearly always settle its salt. Times the factor, they fit in 32.
const LEAD: u32 = 22;
const MOST_SALTS: usize = 1 << (32 - LEAD);
/// With no more salts than this, two draws in a row share one counter, which halves the counting.
const FEW_SALTS: usize = MOST_SALTS.isqrt();

/// Hears of a slice, a salt, and how many more rows of that slice have drawn it.
pub type Tally<'a> = &'a mut dyn FnMut(usize, usize, u64);

pub struct Salts {
    slices: Vec<Rand>,
    factor: u16,
    /// For each lane, the rows of each salt. All zero between calls.
    counts: Box<[[u32; MOST_SALTS]; LANES]>,
}

impl Salts {
    pub fn new(seed: i64, slices: usize, factor: u16) -> Salts {
        let slices = (0..slices).map(|slice| Rand::new(seed, slice)).collect();
        Salts { slices, factor, counts: Box::new([[0; MOST_SALTS]; LANES]) }
    }

    /// For the rows with these numbers, of which row `r` is in slice `r mod slices`.
    pub fn draw_dealt(&mut self, rows: Range<u64>, tally: Tally) {
        let all = self.slices.len();
        let each = (rows.end - rows.start) / all as u64;
        for first in (0..all).step_by(LANES) {
            self.draw_each(first..all.min(first + LANES), each, tally);
        }
        for row in rows.start + each * all as u64..rows.end {
            let slice = (row % all as u64) as usize;
            self.draw_each(slice..slice + 1, 1, tally);
        }
    }

    /// For the next `rows` rows of each of up to four slices.
    pub fn draw_each(&mut self, slices: Range<usize>, rows: u64, tally: Tally) {
        let factor = usize::from(self.factor);
        // Looking through the counts afterwards would cost a few rows more than it saves.
        if rows < factor as u64 / 4 + 4 || factor >= MOST_SALTS {
            for slice in slices {
                (0..rows).for_each(|_| tally(slice, salt(self.slices[slice].draw(), self.factor).into(), 1));
            }
            return;
        }
        let mut states = std::array::from_fn(|lane| self.slices[(slices.start + lane).min(slices.end - 1)].0);
        let pairs = if factor <= FEW_SALTS && rows > (4 * factor * factor) as u64 { rows / 2 } else { 0 };
        if pairs > 0 {
            count::<true>(&mut states, pairs as u32, self.factor, &mut self.counts);
            self.counts.iter_mut().for_each(|counts| part_pairs(counts, factor));
        }
        count::<false>(&mut states, (rows - 2 * pairs) as u32, self.factor, &mut self.counts);
        for (lane, slice) in slices.enumerate() {
            self.slices[slice] = Rand(states[lane]);
            for (salt, &rows) in self.counts[lane][..factor].iter().enumerate().filter(|(_, rows)| **rows > 0)
            {
                tally(slice, salt, rows.into());
            }
        }
        self.counts.iter_mut().for_each(|counts| counts[..factor].fill(0));
    }
}

#[inline(always)]
fn step(mut state: u64x2) -> u64x2 {
    state ^= state << 21;
    state ^= state >> 35;
    state ^ (state << 4)
}

/// The leading bits of each lane's next draw.
#[inline(always)]
fn lead(even: &mut u64x2, odd: &mut u64x2) -> u32x4 {
    let low_half: u64x2 = cast([u64::from(u32::MAX); 2]);
    let firsts = [step(*even), step(*odd)];
    (*even, *odd) = (step(firsts[0]), step(firsts[1]));
    cast::<_, u32x4>(firsts[0] & low_half | firsts[1] << 32) << 6 >> (32 - LEAD)
}

/// The inner loop. It calls no closure, since a build for size would not inline one.
#[inline(never)]
fn count<const IN_PAIRS: bool>(
    states: &mut [u64; LANES],
    times: u32,
    factor: u16,
    counts: &mut [[u32; MOST_SALTS]; LANES],
) {
    let (mut even, mut odd) = (u64x2::from([states[0], states[2]]), u64x2::from([states[1], states[3]]));
    // A build for size makes a loop of this, so it must stay outside.
    let factors = u32x4::splat(factor.into());
    for _ in 0..times {
        let before = (even, odd);
        let first = lead(&mut even, &mut odd) * factors;
        let last = if IN_PAIRS { lead(&mut even, &mut odd) * factors } else { first };
        // The bits that were left out add less than one more factor. Seldom, that could carry into a salt.
        let carries: u32x4 = ((first + factors) ^ first | (last + factors) ^ last) << (31 - LEAD);
        let drawn: u32x4 = match cast::<_, i32x4>(carries).move_mask() {
            0 if IN_PAIRS => first >> LEAD << FEW_SALTS.ilog2() | last >> LEAD,
            0 => first >> LEAD,
            _ => exactly(before.0, before.1, factor, IN_PAIRS),
        };
        let drawn = drawn.to_array();
        counts[0][drawn[0] as usize % MOST_SALTS] += 1;
        counts[1][drawn[1] as usize % MOST_SALTS] += 1;
        counts[2][drawn[2] as usize % MOST_SALTS] += 1;
        counts[3][drawn[3] as usize % MOST_SALTS] += 1;
    }
    *states = in_lanes(even, odd);
}

/// Turns counts of pairs into counts of single salts.
fn part_pairs(counts: &mut [u32; MOST_SALTS], factor: usize) {
    let mut singles = [0; FEW_SALTS];
    for first in 0..factor {
        for second in 0..factor {
            let pairs = std::mem::take(&mut counts[first * FEW_SALTS + second]);
            singles[first] += pairs;
            singles[second] += pairs;
        }
    }
    counts[..FEW_SALTS].copy_from_slice(&singles);
}

fn in_lanes(even: u64x2, odd: u64x2) -> [u64; LANES] {
    let (even, odd) = (even.to_array(), odd.to_array());
    [even[0], odd[0], even[1], odd[1]]
}

/// The next salt or pair of salts of each lane, as Spark draws them.
#[cold]
#[inline(never)]
fn exactly(even: u64x2, odd: u64x2, factor: u16, in_pairs: bool) -> u32x4 {
    u32x4::from(in_lanes(even, odd).map(|state| {
        let mut rand = Rand(state);
        let mut next = || u32::from(salt(rand.draw(), factor));
        if in_pairs { next() * FEW_SALTS as u32 + next() } else { next() }
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a thousand salts, one draw in 4,000 is too near an edge for its leading bits.
    #[test]
    fn draws_what_one_generator_after_another_would() {
        for (slices, factor) in [(1, 1), (3, 12), (5, 32), (2, 33), (4, 128), (6, 1000), (13, 7), (2, 3000)] {
            let mut quick = Salts::new(-7, slices, factor);
            let mut plain: Vec<Rand> = (0..slices).map(|slice| Rand::new(-7, slice)).collect();
            for rows in [0..2, 2..45, 45..45, 45..400_001, 400_001..400_900] {
                let (mut found, mut wanted) = [(); 2].map(|()| vec![vec![0; factor.into()]; slices]).into();
                quick.draw_dealt(rows.clone(), &mut |slice, salt, rows| found[slice][salt] += rows);
                for slice in rows.map(|row| row as usize % slices) {
                    wanted[slice][usize::from(salt(plain[slice].draw(), factor))] += 1;
                }
                assert!(found == wanted, "{slices} slices, {factor} salts");
            }
        }
    }
}
