//! The size of a join's result, without building it: for each key, left rows times right rows.

use rustc_hash::FxHashMap;

use super::{Key, Keyed, has_null};
use crate::scenario::JoinType;
use crate::side::{Side, Sides};

pub fn count(join_type: JoinType, inputs: &Sides<Vec<&Keyed>>) -> u64 {
    let mut by_key: FxHashMap<&Key, Sides<u64>> = FxHashMap::default();
    for side in Side::BOTH {
        for keyed in &inputs[side] {
            by_key.entry(&keyed.key).or_default()[side] += u64::from(keyed.row.count);
        }
    }
    by_key.iter().fold(0, |sum, (key, &rows)| sum.saturating_add(for_key(join_type, rows, has_null(key))))
}

/// The result rows of one key that has this many rows on each side.
pub fn for_key(join_type: JoinType, rows: Sides<u64>, is_null: bool) -> u64 {
    match join_type {
        _ if is_null || rows.left == 0 || rows.right == 0 => {
            Side::BOTH.iter().filter(|&&side| join_type.preserves(side)).map(|&side| rows[side]).sum()
        }
        JoinType::LeftSemi => rows.left,
        JoinType::LeftAnti => 0,
        _ => rows.left.saturating_mul(rows.right),
    }
}
