//! A run on key counts is the run on the rows that they stand for.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use super::{for_all, generate, patched, report};

/// The same table twice. Its rows are put in the order in which each slice of the counts gets them.
fn as_counts_and_rows(name: &str, mut counts: Vec<(Option<&str>, usize)>, slices: usize) -> [Value; 2] {
    // Only a whole number of rows for each slice can be cut into runs in the same way.
    let total: usize = counts.iter().map(|(_, rows)| rows).sum();
    counts.push((Some("padding"), total.next_multiple_of(slices) - total));
    let keys: Vec<Option<&str>> = counts.iter().flat_map(|&(key, rows)| vec![key; rows]).collect();
    let rows: Vec<Value> = (0..slices)
        .flat_map(|slice| (slice..keys.len()).step_by(slices))
        .map(|n| json!([n, keys[n]]))
        .collect();
    let table = json!({"name": name, "slices": slices, "columns": [{"name": "id", "type": "bigint"}, {"name": "k", "type": "string"}]});
    [patched(table.clone(), json!({"counts": counts})), patched(table, json!({"rows": rows}))]
}

#[test]
fn counts_give_the_same_tasks_as_rows() {
    let table = || {
        (
            prop::collection::vec(
                (select(vec![Some("hot"), Some("a"), Some("a much longer key"), None]), 0..25usize),
                0..5,
            ),
            1..6usize,
        )
    };
    let salt = (
        select(vec!["none", "explode", "hot", "union", "loop"]),
        select(vec!["left", "right"]),
        1..6,
        any::<i64>(),
        select(vec!["concat", "column"]),
    );
    let filter = select(vec!["", "k <> 'a'", "id > 7 AND id <> 20"]);
    let cases = (
        table(),
        table(),
        select(generate::JOIN_TYPES.to_vec()),
        generate::strategy(),
        salt,
        filter,
        any::<bool>(),
    );
    for_all(1500, cases, |(left, right, join, strategy, (method, side, factor, seed, key), filter, both)| {
        let (left, right) =
            (as_counts_and_rows("a", left.0, left.1), as_counts_and_rows("b", right.0, right.1));
        let salt = json!({"method": method, "side": side, "factor": factor, "seed": seed, "key": key});
        let salt = match method {
            "none" => Value::Null,
            "hot" => patched(salt, json!({"method": "explode", "hotKeys": ["hot"]})),
            _ => salt,
        };
        let run = |left: &Value, right: &Value| {
            let scenario = json!({"version": 1, "left": left, "right": right, "join": {"type": join, "on": [["k", "k"]]}, "conf": {"spark.sql.shuffle.partitions": 5}});
            report(&patched(
                patched(scenario, strategy.clone()),
                json!({"salt": salt, "left": {"filter": filter}}),
            ))
        };
        let (counted, built) = (run(&left[0], &right[usize::from(!both)]), run(&left[1], &right[1]));
        assert!(counted["rows"].is_null() && counted["joins"].is_array(), "{counted}");
        assert_eq!((&counted["joins"], &counted["plan"]), (&built["joins"], &built["plan"]));
    });
}

#[test]
fn a_vast_many_to_many_result_is_counted() {
    let [table, _] = as_counts_and_rows("a", vec![], 1);
    let table = patched(table, json!({"counts": [["k", 1_000_000_000]], "slices": 2000}));
    let scenario = json!({"version": 1, "left": table, "right": table, "join": {"type": "inner", "on": [["k", "k"]]}, "conf": {"spark.sql.shuffle.partitions": 1}});
    assert_eq!(report(&scenario)["joins"][0]["output"], json!([1_000_000_000_000_000_000u64]));
}
