//! A plain array with a cell for every row that some columns of small numbers could have. A key and its salt usually
//! are such columns, and finding a row's cell is several times quicker than finding it in a hash table.

use super::loops::Run;

const MOST_CELLS: u64 = 1 << 18;

#[derive(Default)]
pub struct Grid {
    /// For each column, its lowest and highest value so far.
    bounds: Vec<(i64, i64)>,
    /// For an open cell, one more than the rows that it has counted. For any other, 0.
    counts: Vec<u64>,
    /// Each open cell, with the place of the weight that it counts for.
    open: Vec<(u32, usize)>,
}

impl Grid {
    pub fn open(&mut self, cell: u32, place: usize) {
        self.counts[cell as usize] = 1;
        self.open.push((cell, place));
    }

    pub fn open_cells(&self) -> usize {
        self.open.len()
    }

    /// Counts rows in their `cells`, up to the first whose cell is not open. Returns how many came before that one.
    /// Without `weights`, each row counts once.
    #[inline(never)]
    pub fn count(&mut self, cells: &[u32], weights: &[u64]) -> usize {
        let counts = &mut self.counts[..];
        for (n, &cell) in cells.iter().enumerate() {
            match &mut counts[cell as usize] {
                0 => return n,
                count => *count = count.saturating_add(if n < weights.len() { weights[n] } else { 1 }),
            }
        }
        cells.len()
    }

    /// Adds each open cell's count to its weight, and closes it.
    pub fn close(&mut self, weights: &mut [u64]) {
        for &(cell, place) in &self.open {
            let counted = std::mem::take(&mut self.counts[cell as usize]) - 1;
            weights[place] = weights[place].saturating_add(counted);
        }
        self.open.clear();
    }

    /// The cell of each row, or nothing if the columns have too many values. New bounds give the cells new meanings,
    /// so it then [closes](Self::close) them all.
    #[inline(never)]
    pub fn cells(&mut self, columns: &[Run], rows: usize, weights: &mut [u64]) -> Vec<u32> {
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
        if has_grown || self.counts.is_empty() {
            self.close(weights);
            self.counts = vec![0; if size > MOST_CELLS { 0 } else { size as usize }];
        }
        if self.counts.is_empty() {
            return Vec::new();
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
