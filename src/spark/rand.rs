//! Spark's `rand(seed)`: one xorshift generator for each slice.

use super::hash;

#[derive(Clone, Copy)]
pub struct Rand(pub(super) u64);

impl Rand {
    pub fn new(seed: i64, slice: usize) -> Self {
        // The seed's big-endian bytes, read as Murmur3's little-endian words.
        let bytes = (seed.wrapping_add(slice as i64) as u64).swap_bytes();
        let words = [bytes as u32, (bytes >> 32) as u32];
        let low = hash::of_words(&words, 0x3c07_4a61);
        Rand(u64::from(hash::of_words(&words, low)) << 32 | u64::from(low))
    }

    #[inline(always)]
    fn step(&mut self) -> u64 {
        self.0 ^= self.0 << 21;
        self.0 ^= self.0 >> 35;
        self.0 ^= self.0 << 4;
        self.0
    }

    /// A double in `[0, 1)`.
    #[inline(always)]
    pub fn draw(&mut self) -> f64 {
        // 26 bits of one step, above 27 of the next.
        let bits = (self.step() & ((1 << 26) - 1)) << 27 | self.step() & ((1 << 27) - 1);
        bits as i64 as f64 / (1u64 << 53) as f64
    }

    /// Java's `nextInt(bound)`.
    pub fn below(&mut self, bound: usize) -> usize {
        let bound = bound as u64;
        loop {
            let bits = self.step() & ((1 << 31) - 1);
            if bound.is_power_of_two() {
                return ((bound * bits) >> 31) as usize;
            }
            if bits - bits % bound + bound <= 1 << 31 {
                return (bits % bound) as usize;
            }
        }
    }
}

/// `(draw * factor).cast("int")`.
pub fn salt(draw: f64, factor: u16) -> u16 {
    (draw * f64::from(factor)) as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_sparks_values() {
        let mut rand = Rand::new(42, 0);
        assert_eq!([rand.draw(), rand.draw()], [0.619189370225301, 0.5096018842446481]);
    }
}
