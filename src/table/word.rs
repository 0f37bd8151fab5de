//! Most cells of a large table are short numbers or codes. Taking eight bytes at once spares a loop for each, whose end
//! the processor cannot foresee.

/// A cell of up to seven bytes.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Word {
    /// The first is the lowest byte, and the bytes after the last are zero.
    bytes: u64,
    pub len: usize,
}

/// A range of ASCII characters, without the backslash.
#[derive(Clone, Copy, PartialEq)]
pub struct Characters(u8, u8);

pub const DIGITS: Characters = Characters(b'0', b'9');
/// All that can be seen, so not the space.
pub const VISIBLE: Characters = Characters(b'!', b'~');

const EACH: u64 = 0x0101_0101_0101_0101;

impl Characters {
    /// The top bit of each byte that is not one of them.
    #[inline(always)]
    fn misfits(self, bytes: u64) -> u64 {
        let is_no_backslash = at_least(bytes ^ (EACH * b'\\' as u64), 1);
        (!(at_least(bytes, self.0) & !at_least(bytes, self.1 + 1) & is_no_backslash) | bytes) & (EACH * 0x80)
    }
}

/// Sets the top bit of each byte whose other seven are at least `n`.
#[inline(always)]
fn at_least(bytes: u64, n: u8) -> u64 {
    (bytes & (EACH * 0x7f)) + EACH * (128 - n as u64)
}

#[inline(always)]
fn mask(len: usize) -> u64 {
    (1 << (8 * len)) - 1
}

impl Word {
    /// The `characters` that `bytes` starts with. `None` if there are more than seven, or if there are fewer than eight
    /// bytes to look at.
    #[inline(always)]
    pub fn leading(bytes: &[u8], characters: Characters) -> Option<Word> {
        let bytes = u64::from_le_bytes(*bytes.first_chunk()?);
        let len = characters.misfits(bytes).trailing_zeros() as usize / 8;
        if len == 8 { None } else { Some(Word { bytes: bytes & mask(len), len }) }
    }

    /// The first `len` of `bytes`, if they are all such `characters`.
    #[inline(always)]
    pub fn first(bytes: &[u8], len: usize, characters: Characters) -> Option<Word> {
        let bytes = u64::from_le_bytes(*bytes.first_chunk()?);
        if len < 8 && characters.misfits(bytes) & mask(len) == 0 {
            Some(Word { bytes: bytes & mask(len), len })
        } else {
            None
        }
    }

    /// As `007` has, which is a code and not a number.
    #[inline(always)]
    pub fn has_leading_zero(self) -> bool {
        (self.bytes as u8 == b'0') & (self.len > 1)
    }

    /// Its bytes and then `end`, padded with zeros.
    #[inline(always)]
    pub fn followed_by(self, end: u8) -> [u8; 8] {
        (self.bytes | u64::from(end) << (8 * self.len)).to_le_bytes()
    }

    #[inline(always)]
    pub fn hash(self) -> u8 {
        (self.bytes.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8
    }

    /// Of one digit or more. Neighbours are added up in pairs, then in fours, then all eight.
    #[inline(always)]
    pub fn number(self) -> u32 {
        let ones = (self.bytes & (EACH * 0x0f)) << (8 * (8 - self.len));
        let pairs = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        fours as u32 * 10_000 + (fours >> 32) as u32
    }
}
