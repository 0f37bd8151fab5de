//! Whole scripts, as people bring them: what they print, what is passed over, which DataFrame plays, and where a fault is.

use serde_json::{Value, json};

use super::{assert_says, code, file, parts, patched, report, written};
use crate::front::{Language, notebook};
use crate::trace::PhaseKind;

fn printed(language: &str, text: &str) -> String {
    code(&written(language, text)).printed().unwrap().into_iter().map(|printout| printout.text).collect()
}

fn faults(language: &str, text: &str) -> Vec<String> {
    let error = report(&written(language, text))["error"].as_str().map(String::from);
    error.unwrap_or_else(|| panic!("{text} runs")).lines().map(String::from).collect()
}

fn rows(scenario: &Value) -> Vec<Value> {
    let report = report(scenario);
    let tasks = report["rows"].as_array().unwrap_or_else(|| panic!("{report}"));
    tasks.iter().flat_map(|task| task.as_array().unwrap().clone()).collect()
}

#[test]
fn python_prints_what_cpython_prints() {
    let text = file("tests/scripts/language.py.txt");
    let python = std::process::Command::new("python3").args(["-c", &text]).output().unwrap();
    assert!(python.status.success(), "{}", String::from_utf8_lossy(&python.stderr));
    assert_eq!(printed("pyspark", &text), String::from_utf8(python.stdout).unwrap());
}

#[test]
fn scala_computes_with_its_own_rules() {
    let text = r#"
object Job extends App {
  case class Pet(kind: String, legs: Int)
  def twice(n: Int): Int = n * 2
  val pets = Seq(Pet("cat", 4), Pet("hen", 2))
  var total = 0
  for (pet <- pets if pet.legs > 2) total += twice(pet.legs)
  println(s"$total ${7 / 2} ${-7 % 2} ${pets.map(_.kind).mkString("+")}")
  println((1 to 4).foldLeft(0)(_ + _))
  println("""a
            |b""".stripMargin)
  val (first, second) = (Some(1), None)
  println(first.getOrElse(0) + second.getOrElse(5))
}"#;
    assert_eq!(printed("scala", text), "8 3 -1 cat+hen\n10\na\nb\n6\n");
}

#[test]
fn show_and_print_schema_print_as_spark_does() {
    let text = "d = spark.createDataFrame([(1, 'x' * 25), (None, 'é')], 'n int, s string')\nd.show()\nd.printSchema()";
    assert_eq!(
        printed("pyspark", text),
        "+----+--------------------+\n|   n|                   s|\n+----+--------------------+\n\
         |   1|xxxxxxxxxxxxxxxxx...|\n|NULL|                   é|\n+----+--------------------+\n\n\
         root\n |-- n: integer (nullable = true)\n |-- s: string (nullable = true)\n\n"
    );
}

#[test]
fn settings_take_effect_in_order() {
    let text = "orders.join(countries, 'country').explain()\n\
        spark.conf.set('spark.sql.autoBroadcastJoinThreshold', '1MB')\n\
        orders.join(spark.createDataFrame([('IN',)], 'country string').limit(1), 'country').explain()";
    let operator = |line: usize| {
        report(&patched(written("pyspark", text), json!({"line": line})))["joins"][0]["operator"].clone()
    };
    assert_eq!([operator(1), operator(3)], ["SortMergeJoin", "BroadcastHashJoin"]);
}

#[test]
fn what_decides_nothing_is_passed_over_in_one_note() {
    let text = "import os, time, logging\nfrom ours import audit\nstart = time.time()\n\
        logging.info('%s', os.environ['USER'])\naudit.record(start)\norders.show()";
    let notes = report(&written("pyspark", text))["notes"].clone();
    assert_eq!(notes.as_array().unwrap().len(), 1, "{notes}");
    ["time", "logging", "ours"].iter().for_each(|name| assert_says(notes[0].as_str().unwrap(), name));
}

#[test]
fn a_function_that_is_lacking_gives_unknown_cells() {
    let text = "SELECT soundex(region) FROM orders JOIN countries USING (country)";
    assert_eq!(rows(&written("sql", text)), vec![json!([{"unknown": "soundex"}]); 7]);
    assert_says(&report(&written("sql", text))["notes"].to_string(), "soundex");
}

#[test]
fn every_fault_is_listed_at_once() {
    let text = "a = orders.select('amonut')\nb = countries.select('regoin')\nc = a.join(b)\nreslt = orders\nresult.show()";
    let found = faults("pyspark", text);
    assert_eq!(found.len(), 3, "{found:?}");
    for (fault, wanted) in found.iter().zip(["Line 1,", "Line 2,", "Did you mean `reslt`?"]) {
        assert_says(fault, wanted);
    }
}

#[test]
fn a_fault_is_reported_where_it_is_written() {
    for (language, text, place) in [
        ("sql", "SELECT country,\n  amount\nFROM orders GROUP BY country", "Line 2, column 3"),
        ("sql", "SELECT * FROM orders o\nWHER amount > 1", "Line 2, column 1"),
        ("sql", "SELECT id,\n  CAST(country AS INT) FROM orders", "Line 2, column 3"),
        ("sql", "SELECT id,\n  1 / (id - 1) FROM orders", "Line 2,"),
        (
            "pyspark",
            "n = 12345\nspark.sql(f\"\"\"\nSELECT {n},\n  nope FROM orders\"\"\").show()",
            "Line 4, column 3",
        ),
        ("scala", "val a = orders\n  .select($\"nope\")\na.show", "Line 2,"),
    ] {
        assert_says(&faults(language, text)[0], place);
    }
}

#[test]
fn the_page_prefers_a_join_and_a_released_scenario_gets_a_note() {
    let scenario = written("pyspark", "joined = orders.join(countries, 'country')\nprint(orders.count())");
    assert_eq!(report(&scenario)["joins"], json!([]));
    assert_says(&report(&scenario)["notes"].to_string(), "The one from line 1 has a join");
    assert_eq!(rows(&patched(scenario, json!({"prefersJoin": true}))).len(), 7);
}

#[test]
fn a_step_lights_the_line_that_is_in_the_plan() {
    let lit = |language: &str, text: &str, kind: PhaseKind| {
        let part = &parts(&written(language, text))[0];
        let steps = (0..part.trace.steps.len()).filter(|&n| part.trace.steps[n].phase == kind);

        steps.filter_map(|n| part.frame(n, false).line).min()
    };
    let text = "orders.printSchema()\nsalted = (orders\n  .withColumn('s', (rand(1) * 2).cast('int')))\n\
        salted.join(countries.withColumn('s', explode(lit([0, 1]))), ['country', 's']).show()";
    assert_eq!(lit("pyspark", text, PhaseKind::Scan), Some(2));
    assert_eq!(lit("pyspark", text, PhaseKind::Salt), Some(3));
    assert_eq!(lit("sql", "SELECT count(*)\nFROM orders\nGROUP BY country", PhaseKind::Group), Some(3));
}

#[test]
fn a_notebook_is_one_script() {
    let cell = |kind: &str, source: &str| json!({"cell_type": kind, "source": [source]});
    let cells = [
        cell("markdown", "# Not code ("),
        cell("code", "!pip install pyspark\norders.filter('id < 3').createOrReplaceTempView('few')"),
        cell("code", "%%sql\nSELECT id FROM few JOIN countries USING (country) ORDER BY id"),
    ];
    let (language, text) = notebook::script(&json!({"cells": cells}).to_string()).unwrap();
    assert_eq!(language, Language::Pyspark);
    let databricks = "# Databricks notebook source\norders.filter('id < 3').createOrReplaceTempView('few')\n\n\
        # COMMAND ----------\n\n# MAGIC %sql\n# MAGIC SELECT id FROM few JOIN countries USING (country) ORDER BY id";
    for text in [&text, databricks] {
        assert_eq!(rows(&written("pyspark", text)), [json!([1]), json!([2])]);
    }
}

#[test]
fn loops_and_actions_count_against_the_budget() {
    for (language, text, limit) in [
        ("pyspark", "n = 0\nwhile True:\n    n += 1", "steps"),
        (
            "pyspark",
            "while True:\n    try:\n        orders.collect()\n    except Exception:\n        pass",
            "200",
        ),
        ("scala", "var n = 0\nwhile (true) { n = 1 }", "steps"),
        ("scala", "def f(n: Int): Int = f(n + 1)\nf(0)", "levels deep"),
    ] {
        assert_says(&faults(language, text).join(" "), limit);
    }
}

#[test]
fn sql_that_has_only_comments_is_a_syntax_error_as_in_spark() {
    for text in ["-- soon", "/* soon,\nbut not yet */", "/* one */ -- two\n"] {
        assert_says(&faults("sql", text)[0], "PARSE_SYNTAX_ERROR");
    }
}
