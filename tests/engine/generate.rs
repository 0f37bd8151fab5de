//! Random scenarios. Keys come from a few values, so that they collide, repeat and are often null.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use super::patched;

pub const JOIN_TYPES: [&str; 6] = ["inner", "left", "right", "full", "left_semi", "left_anti"];

fn key_kinds() -> Vec<(&'static str, Value)> {
    vec![
        ("string", json!(["IN", "", "é", "in", null])),
        ("int", json!([1, 11, -4, 0, null])),
        ("bigint", json!([9007199254740993i64, 9007199254740992i64, -1, 7, null])),
        ("double", json!([2.5, 1e7, -1.0, "NaN", null])),
        ("boolean", json!([true, false, true, false, null])),
        ("date", json!(["2026-01-01", "1969-12-31", "2024-02-29", "0001-01-01", null])),
    ]
}

/// Each row is its number, then one or two keys. The join is on the keys, under different names.
pub fn plain() -> impl Strategy<Value = Value> {
    let picks = || {
        prop::collection::vec((select(vec![0usize, 0, 0, 1, 2, 3, 4]), select(vec![0usize, 0, 1, 4])), 0..12)
    };
    let kinds = prop::collection::vec(select(key_kinds()), 1..3);
    (kinds, picks(), picks(), select(JOIN_TYPES.to_vec()), 1..5, 1..5, 1..7, 0..4).prop_map(
        |(kinds, left, right, join, left_slices, right_slices, partitions, skipped)| {
            let table = |name: &str, picks: &[(usize, usize)], slices: i32| {
                let keys = kinds.iter().enumerate().map(|(i, (kind, _))| json!({"name": format!("{name}{i}"), "type": kind}));
                let columns: Vec<Value> = [json!({"name": format!("{name}_row"), "type": "int"})].into_iter().chain(keys).collect();
                let row = |(n, &(first, second)): (usize, &(usize, usize))| {
                    let keys = kinds.iter().zip([first, second]).map(|((_, values), pick)| values[pick].clone());
                    [json!(n)].into_iter().chain(keys).collect::<Value>()
                };
                json!({"name": name, "slices": slices, "columns": columns, "rows": picks.iter().enumerate().map(row).collect::<Value>()})
            };
            let on: Value = (0..kinds.len()).map(|i| json!([format!("a{i}"), format!("b{i}")])).collect();
            let scenario = json!({"version": 1, "left": table("a", &left, left_slices), "right": table("b", &right, right_slices),
                "join": {"type": join, "on": on}, "conf": {"spark.sql.shuffle.partitions": partitions}});
            patched(scenario, json!({"left": {"filter": format!("a_row >= {skipped}")}}))
        },
    )
}

/// Any hints, with AQE or without.
pub fn strategy() -> impl Strategy<Value = Value> {
    let hint = || select(vec![None, None, Some("broadcast"), Some("merge"), Some("shuffle_hash")]);
    (hint(), hint(), any::<bool>(), select(vec![1, 60, 200]), select(vec![1, 100])).prop_map(
        |(left, right, adaptive, advisory, least)| {
            json!({"join": {"hints": {"left": left, "right": right}}, "conf": {
            "spark.sql.adaptive.enabled": adaptive,
            "spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes": 40,
            "spark.sql.adaptive.skewJoin.skewedPartitionFactor": 1.2,
            "spark.sql.adaptive.advisoryPartitionSizeInBytes": advisory,
            "spark.sql.adaptive.coalescePartitions.minPartitionSize": least}})
        },
    )
}

/// Any strategy and any salting, safe or not.
pub fn any_join() -> impl Strategy<Value = Value> {
    let method = select(vec!["none", "explode", "hot", "union", "loop"]);
    (plain(), strategy(), method, select(vec!["left", "right"]), 1..5, any::<i64>(), any::<bool>()).prop_map(
        |(scenario, strategy, method, side, factor, seed, concat)| {
            let scenario = patched(scenario, strategy);
            let key = if concat && scenario["join"]["on"].as_array().unwrap().len() == 1 {
                "concat"
            } else {
                "column"
            };
            let salt = json!({"method": method, "side": side, "factor": factor, "seed": seed, "key": key});
            let salt = match method {
                "none" => Value::Null,
                "hot" => {
                    patched(salt, json!({"method": "explode", "hotKeys": [scenario[side]["rows"][0][1]]}))
                }
                _ => salt,
            };
            patched(scenario, json!({"salt": salt}))
        },
    )
}
