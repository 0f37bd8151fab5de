//! The hash join, whether its rows came by broadcast or by shuffle.
//!
//! The *build* side goes into a hash table, key by key. Each *streamed* row then probes it for its own key. Nothing is
//! sorted, but the whole table must fit in memory. Build rows that no probe found are known only at the end, which is
//! when an outer join returns them.

use std::ops::Range;

use super::hash_table::HashTable;
use super::{Act, Matches};
use crate::logical::{Side, Sides};
use crate::message::Outcome;

pub fn join(rows: &Sides<Range<u32>>, build: Side, matches: &mut Matches) -> Outcome<()> {
    let (joiner, streamed) = (matches.joiner, build.other());
    let first_null = || rows[build].clone().find(|&row| joiner.has_null(build, row));
    let new = || HashTable::new(rows[build].clone(), |row| joiner.code(build, row), first_null());
    let is_shared = joiner.plan.choice.strategy.broadcast_side().is_some();
    let table = if is_shared { joiner.shared.get_or_init(new) } else { &new() };
    matches.tell(Act::Built { side: build, rows: &table.rows, ends: &table.ends });

    let mut found = vec![false; table.rows.len()];
    for row in rows[streamed].clone() {
        matches.tell(Act::Cursors(Sides::with(streamed, Some(row), None)));
        let is_null = joiner.has_null(streamed, row);
        match table.entries.get(&joiner.code(streamed, row)).filter(|_| !is_null) {
            Some(&entry) => {
                let group = table.group(entry as usize);
                matches.meet(streamed, row, &table.rows[group.clone()], &mut found[group])?;
            }
            // NOT IN keeps a row only if it is certain to differ from all of the list, and of a null nothing is certain.
            None if joiner.plan.null_aware
                && !table.rows.is_empty()
                && (is_null || table.first_null.is_some()) =>
            {
                matches.tell(Act::Unknown { row, null: table.first_null.filter(|_| !is_null) });
            }
            None => matches.unmatched(streamed, row),
        }
    }

    matches.tell(Act::StreamEnded);
    for group in (0..if is_shared { 0 } else { table.ends.len() }).map(|number| table.group(number)) {
        matches.leave(build, &table.rows[group.clone()], &found[group]);
    }
    Ok(())
}
