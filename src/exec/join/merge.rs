//! The merge of a sort merge join.
//!
//! Both sides are in key order, and a cursor walks down each. The smaller key can have no match, since all that is
//! left on the other side is larger, so its cursor moves on. On equal keys, the *buffered* side's whole group of that
//! key is set aside, and replayed for each *streamed* row that has the key. That is why two rows meeting three give six.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Act, Matches};
use crate::logical::{JoinType, Side, Sides};
use crate::message::Outcome;

pub fn join(rows: &Sides<Range<u32>>, matches: &mut Matches) -> Outcome<()> {
    let joiner = matches.joiner;
    let streamed = if matches.kind() == JoinType::Right { Side::Right } else { Side::Left };
    let (buffered, mut rest) = (streamed.other(), rows.clone());
    let rank = |side: Side, row: u32| joiner.code(side, row);
    let (mut group, mut found) = (Vec::new(), Vec::new());
    let gives_every_pair =
        !joiner.tells_each_pair && joiner.condition.is_none() && !matches.kind().only_tests();
    let codes = Sides::new(|side| joiner.codes(side));
    let take_group = |side: Side, rest: &mut Range<u32>| take_group(codes[side], rest);

    loop {
        let at = rest.map(|rows| rows.clone().next());
        // Which cursor must move. A null key equals nothing, not even another null.
        let order = match (at[streamed], at[buffered]) {
            (None, None) => return Ok(()),
            (None, _) => Ordering::Greater,
            (_, None) => Ordering::Less,
            (Some(row), _) if joiner.has_null(streamed, row) => Ordering::Less,
            (_, Some(row)) if joiner.has_null(buffered, row) => Ordering::Greater,
            (Some(a), Some(b)) => rank(streamed, a).cmp(&rank(buffered, b)),
        };
        matches.tell(Act::Cursors(at));
        if order.is_ne() {
            let side = if order.is_lt() { streamed } else { buffered };
            matches.unmatched(side, rest[side].start);
            rest[side].start += 1;
            continue;
        }
        if gives_every_pair {
            let (others, own) =
                (take_group(buffered, &mut rest[buffered]), take_group(streamed, &mut rest[streamed]));
            if matches.watcher.is_some() {
                matches.tell(Act::AllMatched {
                    streamed,
                    groups: &Sides::with(streamed, own.clone(), others.clone()),
                });
            }
            matches.give_all(streamed, own, others)?;
            continue;
        }
        group.clear();
        group.extend(take_group(buffered, &mut rest[buffered]));
        found.clear();
        found.resize(group.len(), false);
        matches.tell(Act::Buffered { side: buffered, group: &group });
        for (nth, row) in take_group(streamed, &mut rest[streamed]).enumerate() {
            matches.tell(Act::Cursors(Sides::with(streamed, Some(row), rest[buffered].clone().next())));
            if nth > 0 {
                matches.tell(Act::Replayed);
            }
            matches.meet(streamed, row, &group, &mut found)?;
        }
        matches.leave(buffered, &group, &found);
    }
}

/// Takes the first row, and those after it with the same key.
#[inline(always)]
fn take_group(codes: &[u32], rest: &mut Range<u32>) -> Range<u32> {
    let (codes, start) = (&codes[..rest.end as usize], rest.start);
    let (key, mut end) = (codes[start as usize], start as usize + 1);
    while end < codes.len() && codes[end] == key {
        end += 1;
    }
    rest.start = end as u32;
    start..rest.start
}
