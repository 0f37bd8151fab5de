//! Advice in words: what to do, why it works, and what it costs.

use super::tried::{Advice, AdviceKind, Tried};
use crate::diagnose::model;
use crate::lab::census::{Census, Kind};
use crate::lab::remedy::{ForKeys, ForNulls, Spark};
use crate::lab::{code, diagnosis};
use crate::logical::Side;
use crate::message::words::{self, bytes, capitalised, count, number};

/// `spark.driver.maxResultSize`.
const MOST_COLLECTED: u64 = 1 << 30;

/// `about 5 million rows of logs. That task holds mostly the key IN.`
/// The other table's rows are told if they matter.
pub(super) fn largest(census: &Census, tried: &Tried) -> String {
    let (trial, task) = (&tried.trial, diagnosis::largest(&tried.trial));
    let side = diagnosis::counted_side(census, trial);
    let (own, all) = task.map_or((0, 0), |task| (task.read[side].rows, trial.size(task)));
    let of = |side: Side, rows: u64| {
        format!("{} of {}", diagnosis::rows(census, trial, rows), words::code(census.name(side)))
    };
    let other =
        if all - own > own / 4 { format!(" and {}", of(side.other(), all - own)) } else { String::new() };
    format!("{}{other}. That task holds {}.", of(side, own), diagnosis::cause(census, &tried.remedy, trial))
}

pub(super) fn advice(census: &Census, between: Option<&Tried>, tried: &Tried) -> Advice {
    let mut steps = tried.remedy.steps(census);
    if between.is_some_and(|between| between.remedy.nulls != ForNulls::Nothing) {
        steps.reverse();
    }
    let mut reasons = means(census, tried);
    // The table's rows for the same remedies have AQE's help.
    let alone = if tried.remedy.spark == Spark::Unaided { " and without AQE" } else { "" };
    match between {
        Some(between) => {
            reasons
                .push(format!("After the first step, the largest task reads {}", largest(census, between)));
            reasons
                .push(format!("After both steps{alone}, the largest task reads {}", largest(census, tried)));
        }
        None => {
            reasons.push(format!("With this fix{alone}, the largest task reads {}", largest(census, tried)))
        }
    }

    let remedy = tried.remedy.on(Spark::Own);
    Advice {
        kind: AdviceKind::Remedy,
        headline: format!("{}.", capitalised(&steps.join(", and "))),
        reasons,
        listings: code::listings(census, &remedy).unwrap_or_default(),
        remedy: Some(remedy),
    }
}

/// Why it works, and what it costs.
fn means(census: &Census, tried: &Tried) -> Vec<String> {
    let (name, other) =
        (words::code(census.name(census.side)), words::code(census.name(census.side.other())));
    let mut said = Vec::new();
    match (tried.remedy.keys, tried.trial.sent) {
        (ForKeys::Broadcast(side), Some(sent)) => {
            let size = format!(
                "{} has {} and a broadcast size of {}",
                words::code(census.name(side)),
                count(sent.amount.rows, "row"),
                bytes(sent.amount.bytes)
            );
            said.push(format!("A broadcast sends a copy of {} to all executors, which are the processes that run the tasks.", words::code(census.name(side))));
            said.push(format!(
                "The table {size}, so it fits in the memory of every executor (modelled). Spark then \
                     does not shuffle {}, so the rows of a hot key do not gather in one task.",
                words::code(census.name(side.other()))
            ));
            if census.tables[side].stored > MOST_COLLECTED as f64 {
                let driver = bytes(model::broadcast_memory(sent.amount.rows, sent.amount.bytes).driver);
                said.push(format!(
                    "The driver needs about {driver} of memory. When you start Spark, set \
                     `spark.driver.maxResultSize` higher than the size of the table."
                ));
            }
        }
        (ForKeys::BroadcastHot, _) => {
            let rows = |side: Side| census.of_kind(Kind::Hot).map(|key| key.rows[side]).sum::<u64>();
            let (hot, few) = (count(rows(census.side), "row"), count(rows(census.side.other()), "row"));
            said.push(format!(
                "Spark broadcasts only {few} of {other}, and then does not need to shuffle {hot} of {name}. \
                 The cost is one more scan of each table."
            ));
        }
        (ForKeys::SaltHot(salts), _) => {
            let copies = census.of_kind(Kind::Hot).map(|key| key.rows[census.side.other()]).sum::<u64>()
                * u64::from(salts - 1);
            said.push(format!(
                "Spark copies only the rows of {other} that have a hot key. The cost is {}.",
                count(copies, "extra row")
            ));
        }
        _ if !tried.remedy.settings.is_empty() => {
            said.extend(
                diagnosis::adapted(census, &tried.remedy, &tried.trial)
                    .map(|done| format!("With these settings, {done}.")),
            );
            said.extend((!census.has_modelled_sizes()).then(|| {
                "The lab assumes uncompressed data, but Spark compresses shuffle data. If yours becomes 3 times \
                 smaller, enter 3 as the compression ratio."
                    .into()
            }));
        }
        _ => {}
    }
    if tried.remedy.nulls != ForNulls::Nothing {
        let nulls = count(Side::BOTH.iter().map(|&side| census.nulls(side)).sum::<u64>(), "row");
        let needs = if tried.remedy.nulls == ForNulls::Spread {
            " This fix uses a setting of Spark 4.3."
        } else {
            ""
        };
        said.push(format!(
            "The key is null in {nulls}. These rows match nothing, but {} keeps them, and they all go to \
             the same partition.{needs}",
            census.plain.join_type.spoken()
        ));
    }
    said
}

/// One key whose result is most of the whole, and far larger than both tables.
pub(super) fn many_to_many(census: &Census) -> Option<Advice> {
    let join = census.plain.join_type;
    let named = census.keys.iter().filter(|key| matches!(key.kind, Kind::Hot | Kind::Named));
    let (made, key) =
        named.map(|key| (key.results(join, key.rows), key)).min_by_key(|&(made, _)| u64::MAX - made)?;
    let all: u64 = census.keys.iter().map(|key| key.results(join, key.rows)).sum();
    if made < 10 * census.tables.map(|table| table.rows).sum() || made < all / 4 {
        return None;
    }
    let (rows, key) = (key.rows, words::code(key.value.spoken()));
    let small = if rows.left < rows.right { Side::Left } else { Side::Right };
    let share = words::percent(made as f64, all as f64);
    let reasons = vec![
        format!(
            "For this key, {} × {} rows give {}, which is {share} of the whole result.",
            number(rows.left),
            number(rows.right),
            count(made, "result row")
        ),
        format!(
            "A fix can spread that work over more tasks, but it cannot make the result smaller. Check \
             whether {} should really have the key {key} more than once.",
            words::code(census.name(small))
        ),
    ];
    let headline = format!(
        "The real problem is the size of the result. The key {key} has many rows in both tables (a \
         many-to-many join)."
    );
    Some(Advice {
        kind: AdviceKind::ManyToMany,
        remedy: None,
        headline,
        reasons,
        listings: code::repeated_keys(census, small),
    })
}
