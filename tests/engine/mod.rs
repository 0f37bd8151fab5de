//! Tests of the engine's insides. `src/lib.rs` includes them, so that its modules can stay private.

mod budget;
mod challenges;
mod code_challenges;
mod counts;
mod course;
mod errors;
mod exercises;
mod export;
mod formats;
mod forms;
mod generate;
mod hostile;
mod job_logs;
mod job_plans;
mod joins;
mod lab;
mod lab_code;
mod lab_counts;
mod layers;
mod layout;
mod lessons;
mod likely_keys;
mod notices;
mod optimiser;
mod pasting;
mod python;
mod queries;
mod race;
mod reader;
mod refusals;
mod scripts;
mod shortcuts;
mod sizes;
mod stage;
mod story;
mod traces;
mod traps;

use std::path::{Path, PathBuf};

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};

use crate::document::{AnyScenario, Code, Scenario};
use crate::presentation::Walkthrough;

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

fn file(relative: &str) -> String {
    std::fs::read_to_string(path(relative)).unwrap()
}

/// The text of each file in a folder, in name order.
fn files(folder: &str) -> Vec<String> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(path(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

fn example(name: &str) -> Value {
    serde_json::from_str(&file(&format!("www/examples/{name}.json"))).unwrap()
}

fn patched(mut value: Value, patch: Value) -> Value {
    crate::lesson::merge(&mut value, &patch);
    value
}

/// Two tables of one column `k`, on two partitions.
fn keyed(kind: &str, left: Value, right: Value) -> Value {
    let table = |name: &str, keys: &Value| {
        let rows: Vec<Value> = keys.as_array().unwrap().iter().map(|key| json!([key])).collect();
        json!({"name": name, "columns": [{"name": "k", "type": kind}], "rows": rows})
    };
    json!({"version": 1, "left": table("a", &left), "right": table("b", &right),
           "join": {"type": "inner", "on": [["k", "k"]]}, "conf": {"spark.sql.shuffle.partitions": "2"}})
}

fn report(scenario: &Value) -> Value {
    serde_json::from_str(&crate::run_json(&scenario.to_string())).unwrap()
}

fn scenario(json: &Value) -> Scenario {
    Scenario::from_json(&json.to_string()).unwrap()
}

fn code(json: &Value) -> Code {
    let Ok(AnyScenario::Code(code)) = AnyScenario::from_json(&json.to_string()) else { panic!("{json}") };
    code
}

fn query(name: &str) -> Value {
    serde_json::from_str(&file(&format!("www/queries/{name}.json"))).unwrap()
}

/// On the orders and countries of an example, with the textbook's Spark.
fn written(language: &str, text: &str) -> Value {
    patched(patched(query("where"), json!({"sql": null})), json!({language: text}))
}

fn recorded(name: &str) -> Vec<Value> {
    file(&format!("tests/spark/{name}.jsonl"))
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Scenarios from `invent_sql.py`.
fn invented(seed: u32, count: u32) -> Vec<Value> {
    let mut python = std::process::Command::new("python3");
    let output = python
        .arg(path("tests/spark/invent_sql.py"))
        .args([seed, count].map(|n| n.to_string()))
        .output()
        .unwrap();
    let cases = String::from_utf8(output.stdout).unwrap();
    assert_eq!(cases.lines().count(), count as usize, "{}", String::from_utf8_lossy(&output.stderr));
    cases.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["scenario"].take()).collect()
}

/// Every part of a query.
fn parts(json: &Value) -> Vec<Walkthrough> {
    let part = |number| {
        Walkthrough::of_code(&code(json), number, None, &|_| {})
            .unwrap_or_else(|problems| panic!("{problems:?} in {json}"))
    };
    (0..part(0).run.part.all.len()).map(part).collect()
}

fn walkthrough(json: &Value) -> Walkthrough {
    Walkthrough::new(&scenario(json), false).unwrap()
}

/// Every run tries the same cases.
fn for_all<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

#[track_caller]
fn assert_says(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "expected {wanted:?} in {text:?}");
}

#[track_caller]
fn assert_golden(name: &str, text: &str) {
    let golden = format!("tests/traces/{name}.txt");
    if std::env::var_os("UPDATE_TRACES").is_some() {
        std::fs::write(path(&golden), text).unwrap();
    }
    assert_eq!(text, file(&golden), "{golden}");
}
