//! One row's whole path, and why it is or is not in the result.

use serde::Serialize;
use tsify::Tsify;

use super::links::{Link, links};
use super::{ChipId, Move, RowId, Trace, Why};
use crate::expr::Op;
use crate::logical::{JoinType, Side, Term};
use crate::message::words;
use crate::playback::{Keys, Run, Subject, Work};
use crate::table::{has_null, order};

/// A row that matches thousands has as many hops, and nobody reads them all.
const MOST_HOPS: usize = 60;

#[derive(Debug, Serialize, Tsify)]
pub struct Lineage {
    pub title: String,
    pub verdict: String,
    pub hops: Vec<Hop>,
    pub chips: Vec<ChipId>,
    /// The table rows and result rows on the path.
    pub rows: Vec<RowId>,
    /// Each leg of the path, from one lane and slot to another.
    pub legs: Vec<[(u32, u32); 2]>,
    pub links: Vec<Link>,
}

#[derive(Debug, PartialEq, Serialize, Tsify)]
pub struct Hop {
    pub step: usize,
    pub text: String,
}

pub fn follow(trace: &Trace, run: &Run, keys: &Keys, row: RowId) -> Option<Lineage> {
    let subject = &run.subject;
    let start = trace.chips.iter().position(|chip| chip.row == row)?;
    let on_path = if row.side.is_some() { descendants(trace, start) } else { ancestors(trace, start) };
    let moves =
        trace.steps.iter().enumerate().flat_map(|(n, step)| step.moves.iter().map(move |change| (n, change)));
    let moves: Vec<(usize, &Move)> = moves.filter(|(_, change)| on_path[change.chip as usize]).collect();

    let mut hops: Vec<Hop> = Vec::new();
    for &(step, change) in &moves {
        let hop = hop(trace, subject, change, row).map(|text| Hop { step, text });
        hops.extend(hop.filter(|hop| !hops.contains(hop)));
        if hops.len() == MOST_HOPS {
            break;
        }
    }
    let chips: Vec<ChipId> = (0..).zip(&on_path).filter(|(_, on)| **on).map(|(id, _)| id).collect();
    let mut rows: Vec<RowId> = chips.iter().map(|&id| trace.chips[id as usize].row).collect();
    rows.dedup();
    let key = trace.chips[start].key as usize;
    let whys: Vec<Why> = moves.iter().map(|(_, change)| change.why).collect();
    let verdict = match row.side {
        Some(side) => fate(trace, run, side, &rows, &whys, (&keys.text(key), has_null(&keys.values[key]))),
        None => origin(run, &rows),
    };
    rows.truncate(10_000);
    Some(Lineage {
        title: name(subject, row),
        verdict,
        hops,
        legs: legs(trace, &moves),
        links: links(run, &rows),
        chips,
        rows,
    })
}

pub fn name(subject: &Subject, row: RowId) -> String {
    format!("{} row {}", row.side.map_or("result", |side| subject.name(side)), words::number(row.index + 1))
}

/// A chip is always made after its parents, so one pass in each direction finds them all.
fn descendants(trace: &Trace, start: usize) -> Vec<bool> {
    let mut found = vec![false; trace.chips.len()];
    for (id, chip) in trace.chips.iter().enumerate() {
        found[id] |= id == start || chip.parents.iter().flatten().any(|&parent| found[parent as usize]);
        if let (Some(group), true) = (chip.group, found[id]) {
            found[group as usize] = true;
        }
    }
    found
}

fn ancestors(trace: &Trace, start: usize) -> Vec<bool> {
    let mut found = vec![false; trace.chips.len()];
    found[start] = true;
    for (id, chip) in trace.chips.iter().enumerate().rev() {
        found[id] |= chip.group.is_some_and(|group| found[group as usize]);
        if found[id] {
            chip.parents.iter().flatten().for_each(|&parent| found[parent as usize] = true);
        }
    }
    found
}

fn hop(trace: &Trace, subject: &Subject, change: &Move, followed: RowId) -> Option<String> {
    let (place, row) = (trace.scene.name_of(change.to.lane), trace.chips[change.chip as usize].row);
    let salt = change.to.salt;
    let text = match change.why {
        Why::Staging | Why::Matched | Why::Failed => return None,
        Why::Read => format!("read by {place}"),
        Why::Dropped(reason) if trace.reasons[reason as usize].condition.is_empty() => "dropped".into(),
        Why::Dropped(_) => "dropped by the filter".into(),
        Why::Deferred => "left for another round".into(),
        Why::Drew => salt.map_or("got a random number".into(), |salt| format!("got salt {salt}")),
        Why::Copied => salt.map_or("copied".into(), |salt| format!("copy with salt {salt}")),
        Why::Sent => format!("to {place}"),
        Why::Reused | Why::Stayed => format!("still in {place}"),
        Why::Sorted => format!("sorted in {place}"),
        Why::Hashed | Why::Grouped => format!("into {place}"),
        Why::Unmatched => format!("no match in {place}"),
        Why::Joined => return Some(name(subject, row)),
    };
    Some(if followed.side.is_some() { text } else { format!("{}: {text}", name(subject, row)) })
}

/// A leg runs between the spots that a row last had in two lanes.
fn legs(trace: &Trace, moves: &[(usize, &Move)]) -> Vec<[(u32, u32); 2]> {
    let mut stops: Vec<(ChipId, (u32, u32))> = Vec::new();
    let mut legs = Vec::new();
    let latest = |stops: &[(ChipId, (u32, u32))], chip| stops.iter().rposition(|stop| stop.0 == chip);
    for (_, change) in moves.iter().take(20 * MOST_HOPS) {
        let spot = (change.to.lane, change.to.slot);
        let before = latest(&stops, change.chip);
        if let Some(stop) = before.filter(|&stop| stops[stop].1.0 == spot.0) {
            stops[stop].1 = spot;
            continue;
        }
        let parents = trace.chips[change.chip as usize].parents.map(|parent| latest(&stops, parent?));
        let sources = if before.is_some() { [before, None] } else { parents };
        legs.extend(sources.into_iter().flatten().map(|from| [from, stops.len()]));
        stops.push((change.chip, spot));
    }
    legs.into_iter().map(|leg| leg.map(|stop| stops[stop].1)).collect()
}

fn fate(
    trace: &Trace,
    run: &Run,
    side: Side,
    rows: &[RowId],
    whys: &[Why],
    (key, is_null): (&str, bool),
) -> String {
    let (subject, round) = (&run.subject, &run.rounds[0]);
    let (join, other, key) =
        (subject.join_type, words::code(subject.name(side.other())), words::whole_code(key));
    let results: Vec<u32> = rows.iter().filter(|row| row.side.is_none()).map(|row| row.index + 1).collect();
    let dropped = whys
        .iter()
        .find_map(|why| if let Why::Dropped(reason) = why { Some(*reason as usize) } else { None });
    let matched = whys.contains(&Why::Matched);
    let condition = round
        .joining()
        .and_then(|joining| Term::together(&joining.rest))
        .filter(|_| whys.contains(&Why::Failed));
    let is_null_safe = round
        .joining()
        .is_some_and(|joining| joining.keys.left.iter().any(|key| key.args_of(Op::IsNull).is_some()));
    let lonely = match is_null && !is_null_safe {
        _ if condition.is_some() => format!(
            "The condition {} is not true for it with any row of {other}",
            condition.map(|condition| words::whole_code(&condition.sql())).unwrap_or_default()
        ),
        _ if round.work.tries_every_pair() => {
            format!("The condition is not true for it with any row of {other}")
        }
        true => "Its key is null, and a null key never matches".to_string(),
        false => format!("No row of {other} with the key {key} reached its task"),
    };
    let listed = format!(
        "row{} {}",
        if results.len() == 1 { "" } else { "s" },
        words::list(results.iter().map(|&row| words::number(row)))
    );
    match dropped {
        Some(reason) if results.is_empty() => {
            format!("This row is not in the result: {}", trace.reasons[reason].text)
        }
        _ if results.is_empty() && whys.iter().all(|why| *why == Why::Staging) => {
            "This row is not in the result: a filter dropped it before an earlier shuffle, which Spark reuses here.".into()
        }
        _ if matches!(round.work, Work::Group(_)) => {
            format!("This row goes into the group {key}, which is result {listed}.")
        }
        _ if round.joining().is_none() => format!("This row is in the result as {listed}."),
        _ if join.only_tests() && side == Side::Right => format!(
            "This row is not in the result: {} returns only rows of {other}. This row only helped to decide which of them to keep.",
            join.spoken()
        ),
        _ if !results.is_empty() && matched => format!("This row found a match, and is in the result as {listed}."),
        _ if !results.is_empty() => format!("{lonely}, but {} keeps it as result {listed}.", join.spoken()),
        _ if join == JoinType::LeftAnti => {
            format!(
                "This row is not in the result: it has a match in {other}, and a left anti join keeps only rows without one."
            )
        }
        _ => format!("This row is not in the result. {lonely}, and {} drops such a row.", join.spoken()),
    }
}

fn origin(run: &Run, rows: &[RowId]) -> String {
    let subject = &run.subject;
    if run.rounds[0].joining().is_none() {
        let sources = order::distinct(rows.iter().filter(|row| row.side.is_some()).map(|row| row.index + 1));
        let (verb, plural) = (
            if matches!(run.rounds[0].work, Work::Group(_)) { "aggregates" } else { "is" },
            if sources.len() == 1 { "" } else { "s" },
        );
        return match sources.is_empty() {
            true => "This row is an aggregate of zero rows.".into(),
            false => format!(
                "This row {verb} {} row{plural} {}.",
                words::code(subject.name(Side::Left)),
                words::list(sources.into_iter().map(words::number))
            ),
        };
    }
    let from = |side| {
        rows.iter()
            .find(|row| row.side == Some(side))
            .map(|&row| format!("{} row {}", words::code(subject.name(side)), words::number(row.index + 1)))
    };
    match (from(Side::Left), from(Side::Right)) {
        (Some(left), Some(right)) if subject.join_type.only_tests() => {
            format!("This row is {left}. The join keeps it because {right} matches it.")
        }
        (Some(left), Some(right)) => format!("This row joins {left} with {right}."),
        (left, right) => format!("This row is {}, which found no match.", left.or(right).unwrap_or_default()),
    }
}
