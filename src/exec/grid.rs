//! A plain array with a cell for every row that some columns of small numbers could have. A key and its salt usually
//! are such columns, and finding a row's cell is several times quicker than finding it in a hash table.

use super::loops::Run;

const MOST_CELLS: u64 = 1 << 18;

#[derive(Default)]
pub struct Grid {
    /// For each column, its lowest and highest value so far.
    bounds: Vec<(i64, i64)>,
    /// What the caller has noted in each cell. It all goes back to 0 when the bounds grow.
    pub numbers: Vec<u32>,
}

impl Grid {
    /// Takes each number for one more than a place in `counts`, and adds 1 there. It stops at the first of `cells` that
    /// has no number, and returns how many came before it.
    #[inline(never)]
    pub fn count_known(&self, cells: &[u32], counts: &mut [u64]) -> usize {
        let numbers = &self.numbers[..];
        for (n, &cell) in cells.iter().enumerate() {
            match counts.get_mut(numbers[cell as usize].wrapping_sub(1) as usize) {
                Some(count) => *count += 1,
                None => return n,
            }
        }
        cells.len()
    }

    /// The cell of each row, or nothing if the columns have too many values.
    #[inline(never)]
    pub fn cells(&mut self, columns: &[Run], rows: usize) -> Vec<u32> {
        self.bounds.resize(columns.len(), (i64::MAX, i64::MIN));
        let (mut size, mut has_grown) = (1u64, false);
        for (run, bounds) in columns.iter().zip(&mut self.bounds) {
            let (mut low, mut high) = *bounds;
            for &bits in &run.bits {
                (low, high) = (low.min(bits), high.max(bits));
            }
            has_grown |= std::mem::replace(bounds, (low, high)) != (low, high);
            size = size.saturating_mul(high.abs_diff(low).saturating_add(2));
        }
        if size > MOST_CELLS {
            self.numbers = Vec::new();
            return Vec::new();
        }
        if has_grown || self.numbers.is_empty() {
            self.numbers = vec![0; size as usize];
        }
        let mut cells = vec![0; rows];
        for (run, &(low, high)) in columns.iter().zip(&self.bounds) {
            // Null comes before the lowest value.
            let values = (high - low) as u32 + 2;
            for (cell, &bits) in cells.iter_mut().zip(&run.bits) {
                *cell = *cell * values + (bits - low) as u32 + 1;
            }
            for (row, _) in run.nulls.iter().enumerate().filter(|(_, is_null)| **is_null) {
                cells[row] -= cells[row] % values;
            }
        }
        cells
    }
}
