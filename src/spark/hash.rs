//! The hash that picks a row's partition: Murmur3 x86-32, with Spark's own way of ending a string.

use xxhash_rust::xxh64::xxh64;

use crate::table::Value;

/// Spark's `hash(keys…)`. Each key's hash seeds the next, and a null leaves it as it was.
pub fn hash(keys: &[Value]) -> i32 {
    keys.iter().fold(SEED, extended)
}

pub const SEED: i32 = 42;

/// The hash of some keys, with one more.
pub fn extended(hash: i32, key: &Value) -> i32 {
    let murmur = |seed, hashed: Hashed| match hashed {
        Hashed::Int(n) => finish(mix(seed, n), 4),
        Hashed::Long(n) => of_long(n, seed),
        Hashed::Bytes(bytes) => of_bytes(bytes, seed),
    };
    of_value(hash as u32, key, &murmur) as i32
}

/// Spark's `xxhash64(keys…)`.
pub fn xxhash64(keys: &[Value]) -> i64 {
    let xxhash = |seed, hashed: Hashed| match hashed {
        Hashed::Int(n) => xxh64(&n.to_le_bytes(), seed),
        Hashed::Long(n) => xxh64(&n.to_le_bytes(), seed),
        Hashed::Bytes(bytes) => xxh64(bytes, seed),
    };
    keys.iter().fold(42, |seed, key| of_value(seed, key, &xxhash)) as i64
}

/// The form in which Spark hands a value to a hash function.
enum Hashed<'a> {
    Int(u32),
    Long(u64),
    Bytes(&'a [u8]),
}

fn of_value<T>(seed: T, value: &Value, hash: &impl Fn(T, Hashed) -> T) -> T {
    let hashed = match *value {
        Value::Null | Value::Unknown(_) => return seed,
        Value::Int(n) | Value::Date(n) => Hashed::Int(n as u32),
        Value::Boolean(b) => Hashed::Int(b.into()),
        Value::Bigint(n) | Value::Timestamp(n) | Value::Interval(n, _) => Hashed::Long(n as u64),
        Value::Decimal(ref decimal) if value.kind().is_wide() => {
            return hash(seed, Hashed::Bytes(&decimal.bytes()));
        }
        Value::Decimal(ref decimal) => Hashed::Long(decimal.unscaled as u64),
        // Adding zero turns -0.0 into 0.0.
        Value::Double(x) => Hashed::Long(if x.is_nan() { 0x7ff8 << 48 } else { (x + 0.0).to_bits() }),
        Value::Float(x) => Hashed::Int(if x.is_nan() { 0x7fc0 << 16 } else { (x + 0.0).to_bits() }),
        Value::String(ref text) => Hashed::Bytes(text.as_bytes()),
        Value::Array(ref items) => return items.iter().fold(seed, |seed, item| of_value(seed, item, hash)),
    };
    hash(seed, hashed)
}

/// Spark's `pmod(hash, partitions)`: the remainder, never negative.
pub fn partition(hash: i32, partitions: usize) -> usize {
    hash.rem_euclid(partitions as i32) as usize
}

/// The `hashCode` of an `UnsafeRow`.
pub fn of_row(bytes: &[u8]) -> i32 {
    of_words(&bytes.as_chunks::<4>().0.iter().map(|&word| u32::from_le_bytes(word)).collect::<Vec<_>>(), 42)
        as i32
}

pub fn of_words(words: &[u32], seed: u32) -> u32 {
    finish(words.iter().copied().fold(seed, mix), words.len() * 4)
}

fn of_long(n: u64, seed: u32) -> u32 {
    finish(mix(mix(seed, n as u32), (n >> 32) as u32), 8)
}

/// Stock Murmur3 packs the last one to three bytes into one word. Spark mixes each as a signed word.
fn of_bytes(bytes: &[u8], seed: u32) -> u32 {
    let (words, tail) = bytes.as_chunks::<4>();
    let state = words.iter().map(|&word| u32::from_le_bytes(word)).fold(seed, mix);
    finish(tail.iter().map(|&byte| byte as i8 as u32).fold(state, mix), bytes.len())
}

#[inline(always)]
fn mix(state: u32, word: u32) -> u32 {
    let scrambled = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
    (state ^ scrambled).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64)
}

fn finish(state: u32, length: usize) -> u32 {
    let mut h = state ^ length as u32;
    h = (h ^ (h >> 16)).wrapping_mul(0x85eb_ca6b);
    h = (h ^ (h >> 13)).wrapping_mul(0xc2b2_ae35);
    h ^ (h >> 16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_sparks_values() {
        assert_eq!(hash(&[Value::String("IN".into())]), 73939697);
        assert_eq!(hash(&[Value::String("é".into())]), 2119106806);
        assert_eq!(hash(&[Value::Int(1)]), -559580957);
        assert_eq!(hash(&[Value::Bigint(1)]), -1712319331);
        assert_eq!(hash(&[Value::Null]), 42);
        assert_eq!(hash(&[Value::Double(-0.0)]), hash(&[Value::Double(0.0)]));
    }
}
