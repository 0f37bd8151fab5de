//! A real join as a query on a few sample rows, with its own names, keys, type and strategy.

use std::collections::BTreeMap;

use super::{RealJoin, key_type};
use crate::document::{Code, Sheet};
use crate::front::Language;
use crate::joblog::RealJob;
use crate::logical::{JoinType, Side, Sides};
use crate::message::{Outcome, Problem, words};
use crate::recipes::sql;
use crate::spark::conf;
use crate::table::{Scalar, SheetColumn, Type, same_name, unused_name};

/// The key of each row. The first is hot, 0 is null, and each side has one that the other lacks.
const LARGE: [u8; 14] = [1, 1, 2, 1, 1, 0, 1, 3, 1, 1, 5, 1, 2, 1];
const SMALL: [u8; 4] = [1, 2, 3, 4];

fn value(kind: Type, key: u8) -> Option<String> {
    let text = match kind {
        Type::String => char::from(b'A' + key.checked_sub(1)?).to_string(),
        Type::Date | Type::Timestamp => format!("2026-01-0{key}"),
        Type::Boolean => (key == 1).to_string(),
        _ => key.to_string(),
    };
    kind.parse(&text).filter(|_| key > 0)?.text()
}

pub fn watch(job: &RealJob, at: usize) -> Outcome<Code> {
    let query = super::chosen(job);
    let at =
        query.joins().find(|&join| join == at).ok_or(Problem::new("The plan has no join at that line."))?;
    let join = RealJoin::new(query, at);
    let kind = join.kind.unwrap_or(JoinType::Inner);
    let small = join.build_side.unwrap_or(if kind == JoinType::Right { Side::Left } else { Side::Right });
    let pairs = join.sides.left.keys.len().min(join.sides.right.keys.len());
    let kind_of = |n: usize| {
        Side::BOTH.iter().find_map(|&side| key_type(join.sides[side].keys.get(n)?)).unwrap_or(Type::String)
    };
    let column = |side: Side, n: usize| join.sides[side].keys.get(n).map_or("key", |key| &key.column);
    let tables = Sides::new(|side| {
        let (keys, mut columns) =
            (if side == small { &SMALL[..] } else { &LARGE }, Vec::<SheetColumn>::new());
        for n in 0..pairs.max(1) {
            let cells = keys.iter().map(|&key| value(kind_of(n), key)).collect();
            let is_new = !columns.iter().any(|known| same_name(&known.name, column(side, n)));
            columns.extend(is_new.then(|| SheetColumn {
                name: column(side, n).into(),
                kind: kind_of(n),
                cells,
            }));
        }
        let name = unused_name(&format!("{}_row", side.name()), columns.iter().map(|column| &column.name));
        columns.push(SheetColumn::numbering(name, keys.len()));
        Sheet::new(join.table(side), columns, if side == small { 1 } else { 2 })
    });
    let names = tables.map(|table| sql::name(&table.name));
    let hint = match join.strategy {
        "SortMergeJoin" => "MERGE",
        "ShuffledHashJoin" => "SHUFFLE_HASH",
        "CartesianProduct" => "SHUFFLE_REPLICATE_NL",
        _ => "BROADCAST",
    };
    let term = |n: usize| {
        let [left, right] = Side::BOTH.map(|side| format!("{}.{}", names[side], sql::name(column(side, n))));
        format!("{left} {} {right}", if join.has_equality() { "=" } else { ">" })
    };
    let remark = if pairs == 0 {
        "\n-- The plan does not give this join's keys, so the condition is made up."
    } else {
        ""
    };
    let text = format!(
        "-- A join from your plan, on sample rows.{remark}\nSELECT /*+ {hint}({}) */ *\nFROM {}\n{} JOIN {}\n  ON {}\n",
        names[small],
        names.left,
        kind.name().replace('_', " ").to_uppercase(),
        names.right,
        words::joined((0..pairs.max(1)).map(term), "\n  AND ")
    );
    let settings = conf::TEXTBOOK.into_iter().chain([(conf::PARTITIONS, "4")]);
    let settings: BTreeMap<_, _> = settings.map(|(key, value)| (key.into(), Scalar(value.into()))).collect();
    Ok(Code::new(Language::Sql, text, vec![tables.left, tables.right], settings))
}
