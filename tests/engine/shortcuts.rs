//! The quick ways through a large table give what the plain ways give.

use std::collections::BTreeMap;
use std::rc::Rc;

use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::json;

use super::generate::any_join;
use super::reader::reading;
use super::{for_all, report, scenario};
use crate::diagnose::measure;
use crate::diagnose::race::Heat;
use crate::exec::{ColumnVector, Mode, NO_ROW, Ranks};
use crate::logical::Side;
use crate::table::{Cells, Type, Value, Values};
use crate::trace::{Chip, Detail, RowId, record};

#[test]
fn a_remainder_by_a_constant_is_exact_at_every_size() {
    let starts = [0, 1 << 31, 1 << 50, 1 << 53, -(1 << 50), i64::MAX - 100, i64::MIN + 100];
    for divisor in [1, 2, 3, 49, 100_003, (1 << 31) + 1, (1 << 49) + 1, (1 << 50) - 1, i64::MAX, -7] {
        for ids in starts.map(|start| start - 60..start + 60) {
            let sql =
                format!("SELECT id % {divisor}, pmod(id, {divisor}) FROM range({}, {})", ids.start, ids.end);
            let pmod = |rest: i64| if rest < 0 { (rest + divisor) % divisor } else { rest };
            let wanted: Vec<_> = ids.map(|id| [id % divisor, pmod(id % divisor)]).collect();
            let found = report(&json!({"version": 2, "tables": [], "sql": sql, "cores": 1}));
            assert_eq!(found["rows"], json!([wanted]), "{sql}");
        }
    }
}

/// Integers that lie close together or far apart, or strings, with nulls and with rows that an outer join has padded.
fn column(rows: usize) -> impl Strategy<Value = ColumnVector> {
    let range = prop_oneof![
        Just((0, 3)),
        Just((-40, 40)),
        Just((i64::MIN, i64::MIN + 60)),
        Just((i64::MIN, i64::MAX))
    ];
    let values =
        range.prop_flat_map(move |(low, high)| vec(proptest::option::weighted(0.9, low..=high), rows));
    let picks = proptest::option::of(vec(prop_oneof![9 => 0..rows as u32, 1 => Just(NO_ROW)], rows));
    (values, picks, 0..4).prop_map(|(numbers, picks, form)| {
        let kind = if form == 0 { Type::String } else { Type::Bigint };
        let value = |n: Option<i64>| n.or((form == 1).then_some(1)).and_then(|n| kind.parse(&n.to_string()));
        let values = Values::of(kind, numbers.into_iter().map(|n| value(n).unwrap_or(Value::Null)));
        ColumnVector { picks: picks.map(Rc::new), ..ColumnVector::of(values) }
    })
}

#[test]
fn ranks_are_equal_and_in_order_just_as_the_keys_are() {
    let columns = (1..60usize).prop_flat_map(|rows| (vec(column(rows), 1..4), Just(rows)));
    for_all(400, columns, |(columns, rows)| {
        let keys: Vec<Vec<Value>> =
            (0..rows).map(|row| columns.iter().map(|own| own.get(row)).collect()).collect();
        let [any, sorted] = [None, Some(&[][..])].map(|order| Ranks::of(&[(&columns, rows)], order));
        for a in 0..rows {
            assert!((any.of_row[a] as usize) < any.size && (sorted.of_row[a] as usize) < sorted.size);
            assert_eq!(any.nulls.get(a) == Some(&true), keys[a].iter().any(Value::is_null));
            for b in 0..rows {
                assert_eq!(any.of_row[a] == any.of_row[b], keys[a] == keys[b]);
                assert_eq!(sorted.of_row[a].cmp(&sorted.of_row[b]), keys[a].cmp(&keys[b]));
            }
        }
    });
}

fn cell() -> impl Strategy<Value = &'static str> {
    let cells =
        "|0|7|007|1234567|12345678|-5|a|ab|null|NULL|<NA>|nulls|\\N|a\\b| a|a b|abcdefg|abcdefgh|é|~!|\u{7f}";
    proptest::sample::select(cells.split('|').collect::<Vec<_>>())
}

#[test]
fn a_column_is_parsed_as_each_of_its_cells_alone_would_be() {
    let runs = vec((proptest::option::of(cell()), prop_oneof![99 => Just(1), 1 => 500..1100usize]), 0..80);
    for_all(300, runs, |runs| {
        let texts: Vec<_> = runs.into_iter().flat_map(|(text, times)| vec![text; times]).collect();
        for kind in [Type::Int, Type::String] {
            let parsed = Values::parse(kind, &texts.iter().copied().collect::<Cells>(), &mut |_, _| {});
            let alone = |text: &Option<&str>| text.and_then(|text| kind.parse(text)).unwrap_or(Value::Null);
            assert_eq!(parsed.iter().collect::<Vec<_>>(), texts.iter().map(alone).collect::<Vec<_>>());
        }
    });
}

#[test]
fn a_cell_is_read_the_same_wherever_it_is_in_a_file() {
    for_all(300, vec((cell(), proptest::option::of(0..20_000_000)), 1..80), |rows| {
        let line = |(text, n): &(&str, Option<i32>)| {
            format!("{text},{},1\n", n.map_or(String::new(), |n| n.to_string()))
        };
        let read =
            reading(format!("text,number,one\nfirst,1,1\n{}", rows.iter().map(line).collect::<String>()));
        let cells = |n: usize| {
            Vec::from_iter(read.columns[n].cells.iter().skip(1).map(|cell| cell.map(String::from)))
        };
        let is_null = |text: &str| ["", "null", "NULL", "<NA>", "\\N"].contains(&text);
        assert_eq!(
            cells(0),
            Vec::from_iter(rows.iter().map(|(text, _)| (!is_null(text)).then(|| text.trim().to_string())))
        );
        assert_eq!(cells(1), Vec::from_iter(rows.iter().map(|(_, n)| n.map(|n| n.to_string()))));
    });
}

#[test]
fn rows_without_a_dot_are_counted_like_the_others() {
    for_all(150, any_join(), |json| {
        let Ok((run, keys, loads)) =
            scenario(&json).recipe().and_then(|recipe| recipe.run(Mode::Build)).map(measure)
        else {
            return;
        };
        let counted = |stride, wanted: &[RowId]| {
            let trace =
                record(&run, &keys, &[Heat::new("", &loads)], Detail::Dots { stride }, wanted).unwrap();
            let step = |step: usize| {
                let (frame, mut totals) = (trace.frame(step, None), BTreeMap::new());
                for (lane, total) in (0..).zip(frame.totals) {
                    *totals
                        .entry((trace.scene.name_of(lane), trace.scene.lanes[lane as usize].side))
                        .or_insert(0.0) += total;
                }
                (frame.sentence, frame.cost, totals)
            };
            let parents =
                |chip: &Chip| chip.parents.map(|parent| parent.map(|id| trace.chips[id as usize].row));
            let chips = trace.chips.iter().zip(trace.spots(trace.steps.len() - 1));
            let chips = chips.map(|(chip, spot)| (chip.row, chip.key, parents(chip), spot));
            (Vec::from_iter((0..trace.steps.len()).map(step)), Vec::from_iter(chips))
        };
        // With a row to follow, every pair of a merge is told by itself.
        let each = counted(1, &[RowId { side: Some(Side::Left), index: u32::MAX }]);
        assert_eq!(counted(1, &[]), each, "{json}");
        assert_eq!(counted(3, &[]).0, each.0, "{json}");
    });
}
