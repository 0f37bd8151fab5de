//! Sorts of small numbers that count them, and compare none.

/// Up to this many, unused ranks cost less than the sort that would remove them.
pub fn most_ranks(rows: usize) -> u64 {
    2 * rows as u64 + 64
}

/// Small numbers in the same order as `numbers`, and one more than the largest of them.
pub fn narrowed(mut numbers: Vec<u64>) -> (Vec<u32>, usize) {
    const DIGIT: u32 = 11;
    let (mut low, mut high) = (u64::MAX, 0);
    for &number in &numbers {
        (low, high) = (low.min(number), high.max(number));
    }
    let span = high.saturating_sub(low);
    if span < most_ranks(numbers.len()) {
        return (numbers.iter().map(|number| (number - low) as u32).collect(), span as usize + 1);
    }
    // A radix sort, from the lowest digit to the highest.
    let mut rows: Vec<u32> = (0..numbers.len() as u32).collect();
    let mut spare = (vec![0; rows.len()], vec![0; rows.len()]);
    for shift in (0..=span.ilog2()).step_by(DIGIT as usize) {
        let (digit, mut next) =
            (|number: u64| ((number - low) >> shift) as usize % (1 << DIGIT), [0; 1 << DIGIT]);
        for &number in &numbers {
            next[digit(number)] += 1;
        }
        counts_to_starts(&mut next);
        for n in 0..rows.len() {
            let next = &mut next[digit(numbers[n])];
            (spare.0[*next as usize], spare.1[*next as usize]) = (numbers[n], rows[n]);
            *next += 1;
        }
        (numbers, rows) = std::mem::replace(&mut spare, (numbers, rows));
    }
    let (mut ranks, mut rank) = (vec![0; rows.len()], 0);
    for n in 1..rows.len() {
        rank += u32::from(numbers[n] != numbers[n - 1]);
        ranks[rows[n] as usize] = rank;
    }
    (ranks, rank as usize + 1)
}

/// A counting sort: the places of `numbers` from the lowest number to the highest, and where each number's places end.
pub fn by_number(numbers: &[u32], size: usize) -> (Vec<u32>, Vec<u32>) {
    let mut ends = counted(numbers, size);
    counts_to_starts(&mut ends);
    (placed(numbers, &mut ends), ends)
}

#[inline(never)]
pub fn counted(numbers: &[u32], size: usize) -> Vec<u32> {
    let mut counts = vec![0; size];
    for &number in numbers {
        counts[number as usize] += 1;
    }
    counts
}

/// Puts the place of each number where `next` says that such numbers go next.
#[inline(never)]
pub fn placed(numbers: &[u32], next: &mut [u32]) -> Vec<u32> {
    let mut places = vec![0; numbers.len()];
    for (place, &number) in numbers.iter().enumerate() {
        let next = &mut next[number as usize];
        places[*next as usize] = place as u32;
        *next += 1;
    }
    places
}

pub fn counts_to_starts(counts: &mut [u32]) {
    let mut start = 0;
    for count in counts {
        start += std::mem::replace(count, start);
    }
}
