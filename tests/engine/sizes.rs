//! A query that is counted in batches has the loads of the same query when it is built.

use serde_json::{Value, json};

use super::{assert_says, code, invented, recorded, report};
use crate::exec::{Job, Mode};
use crate::playback::report::joins;
use crate::playback::result::ResultRows;

fn loads(job: &Job) -> Value {
    let exchanges: Vec<_> = job.shuffles().into_iter().map(|tree| job.per_task(tree)).collect();
    json!([joins(job), exchanges, job.rows(&job.last).per_task()])
}

fn rows(job: &Job) -> Vec<Vec<crate::table::Value>> {
    let mut rows: Vec<_> = ResultRows::of_job(job).iter().collect();
    rows.sort();
    rows
}

#[test]
fn counting_in_batches_gives_the_loads_and_the_rows_of_building() {
    let cases = [recorded("code-cases"), recorded("more-code-cases")].concat();
    let (mut counted, mut listed, mut tried) = (0, 0, 0);
    for scenario in cases.iter().map(|case| case["scenario"].clone()).chain(invented(7, 400)) {
        let Ok(mut compiled) = code(&scenario).compiled() else { continue };
        let text = format!("{} {}", scenario["sql"], scenario["pyspark"]);
        // Which rows a LIMIT keeps depends on their order, which Spark does not promise.
        let (Ok(built), false) = (compiled.job(), text.to_lowercase().contains("limit")) else { continue };
        tried += 1;
        compiled.conf.large_table = 1;
        for (mode, count) in [(Mode::Tally, &mut counted), (Mode::List, &mut listed)] {
            match Job::run(&compiled.statement, &compiled.conf, mode) {
                Ok(job) => {
                    assert_eq!(loads(&job), loads(&built), "{scenario}");
                    assert!(!job.has_result() || rows(&job) == rows(&built), "{scenario}");
                    *count += 1;
                }
                Err(problem) => assert_says(&problem.message, "cannot be counted exactly"),
            }
        }
    }
    assert!(
        tried > 500 && 10 * counted > 9 * tried && 10 * listed > 8 * tried,
        "{counted} and {listed} of {tried}"
    );
}

fn large(pyspark: &str) -> Value {
    json!({"version": 2, "tables": [], "pyspark": pyspark})
}

/// Each key comes again after the keys have spread, first a little and then too far for a grid.
#[test]
fn equal_rows_are_tallied_as_one_while_their_keys_spread() {
    let key =
        "when(col('id') % 2 == 0, col('id') % 700).when(col('id') % 7 != 0, floor(col('id') / 50) * spread)";
    for spread in [1, -3, 1000] {
        let pyspark = format!(
            "spread = {spread}\nspark.range(0, 40_000, 1, 3).select({key}.alias('k')).repartition(5, 'k')"
        );
        let mut compiled = code(&large(&pyspark)).compiled().ok().unwrap();
        let built = compiled.job().unwrap();
        compiled.conf.large_table = 1;
        let listed = Job::run(&compiled.statement, &compiled.conf, Mode::List).unwrap();
        assert!(loads(&listed) == loads(&built) && rows(&listed) == rows(&built), "{spread}");
        let different = |task: std::ops::Range<u32>| {
            let keys = built.rows(built.shuffles()[0].input());
            task.map(|row| keys.value(row, 0)).collect::<std::collections::BTreeSet<_>>().len()
        };
        let wanted: usize = built.rows(built.shuffles()[0].input()).each_task().map(different).sum();
        assert_eq!(listed.rows(listed.shuffles()[0].input()).len(), wanted, "{spread}");
    }
}

#[test]
fn a_large_result_is_counted_and_a_small_one_is_listed() {
    let clicks = "spark.range(3_000_000).withColumn('page', col('id') % 3)";
    let joined =
        report(&large(&format!("{clicks}.join(spark.range(2).withColumnRenamed('id', 'page'), 'page')")));
    assert_eq!((&joined["rowCount"], &joined["rows"]), (&json!(2_000_000), &Value::Null));
    let grouped = report(&large(&format!("{clicks}.groupBy('page').count().orderBy(desc('page')).limit(2)")));
    assert_eq!(
        (&grouped["rowCount"], &grouped["rows"]),
        (&Value::Null, &json!([[[2, 1_000_000], [1, 1_000_000]]]))
    );
}

/// The estimate must be within 5% of `rows`.
#[track_caller]
fn assert_estimates(pyspark: &str, rows: f64) -> Value {
    let report = report(&large(&format!("r = spark.range\n{pyspark}")));
    assert_eq!(
        (&report["error"], &report["estimated"], &report["rows"]),
        (&Value::Null, &json!(true), &Value::Null)
    );
    assert_says(report["notes"].as_array().unwrap().last().unwrap().as_str().unwrap(), "estimate");
    let estimate = report["rowCount"].as_f64().unwrap();
    assert!((estimate / rows - 1.0).abs() < 0.05, "{estimate} for {rows}: {pyspark}");
    report
}

#[test]
fn a_join_on_unique_ids_is_estimated_whatever_the_samples_share() {
    assert_estimates("r(10**11)", 1e11);
    assert_estimates("r(10**10).join(r(10**10), 'id')", 1e10);
    assert_estimates("r(10**9).join(r(5 * 10**8, 3 * 10**9), 'id', 'full')", 3e9);
    assert_estimates("r(10**9).join(r(0, 10**9, 4), 'id', 'anti')", 7.5e8);
    assert_estimates("r(10**10).join(r(5 * 10**9, 5 * 10**9 + 700), 'id')", 700.0);
    assert_estimates(
        "f = lambda n: r(n).select(concat(lit('u'), 'id').alias('k'))\nf(10**9).join(f(10**8), 'k')",
        1e8,
    );
    assert_estimates(
        "r(10**9).select((rand(1) * 10**8).cast('long').alias('id')).join(r(10**8), 'id', 'left')",
        1e9,
    );
}

#[test]
fn a_sample_is_planned_with_the_true_sizes_and_keeps_the_skew() {
    let skewed = "r(10**10).select(when(col('id') % 8 == 0, 7).otherwise(col('id') % 10**7).alias('id'))";
    let report = assert_estimates(&format!("{skewed}.join(r(10**7), 'id')"), 1e10);
    assert_eq!(report["joins"][0]["operator"], "SortMergeJoin");
    let partitions = report["exchanges"][0].as_array().unwrap().iter().map(|rows| rows.as_f64().unwrap());
    let (largest, all) = partitions.fold((0f64, 0.0), |(largest, all), rows| (largest.max(rows), all + rows));
    assert!(all == 1e10 && (0.125..0.135).contains(&(largest / all)), "{largest} of {all}");
}

#[test]
fn what_cannot_be_counted_exactly_is_estimated() {
    assert_estimates(
        "r(3_000_000).select((col('id') % 3).alias('k')).repartition('k').filter(rand(1) < 0.5)",
        1.5e6,
    );
    assert_estimates("r(10**9).groupBy('id').count()", 1e9);
    assert_estimates("r(10**9).groupBy((col('id') % 10**6).alias('k')).count()", 1e6);
}

const CLICKS: &str = "clicks = spark.range(6_000_000).withColumn('page', when(col('id') % 10 < 8, 7).otherwise(col('id') % 500))
pages = spark.range(500).withColumnRenamed('id', 'page')
spark.conf.set('spark.sql.autoBroadcastJoinThreshold', -1)
spark.conf.set('spark.sql.adaptive.enabled', False)\n";

#[test]
fn the_stage_has_the_real_loads_of_a_large_job_and_plays_a_few_rows() {
    let scenario = large(&format!("{CLICKS}clicks.join(pages, 'page')"));
    let (played, reported) = (super::parts(&scenario).remove(0), report(&scenario));
    let largest = played.loads.largest().unwrap();
    assert_eq!(json!(largest.rows.left as u64), reported["joins"][0]["left"][largest.number]);
    assert_eq!((largest.main_key.as_deref(), largest.straggler), (Some("7"), true));
    let column = played
        .trace
        .scene
        .columns
        .iter()
        .position(|column| column.holds == crate::trace::Contents::Partitions)
        .unwrap();
    assert_eq!(played.bars(column).largest.keys[0].1.left, 4_800_000);
    assert!((20..50).contains(&played.run.output_rows()));
    assert_eq!(played.trace.steps.last().unwrap().sentence, "The result has 6,000,000 rows.");
    assert_says(&played.view().notices[0].text, "a few of its real rows");
}

#[test]
fn the_page_lists_the_real_result_of_a_large_aggregate() {
    let last = super::parts(&large(&format!(
        "{CLICKS}clicks.groupBy('page').count().orderBy(desc('count')).limit(1)"
    )))
    .pop()
    .unwrap();
    assert_eq!(json!(last.result_rows(0, 9))[0]["cells"], json!(["7", "4800000"]));
}

#[test]
fn every_part_of_a_large_job_can_be_played() {
    for query in [
        "clicks.join(broadcast(pages), 'page', 'left').groupBy('page').count()",
        "clicks.withColumn('s', (rand(1) * 4).cast('int')).join(pages.crossJoin(spark.range(4).toDF('s')), ['page', 's'])",
        "spark.conf.set('spark.sql.adaptive.enabled', True)\nclicks.union(clicks).repartition('page').orderBy('page')",
        "spark.range(10**10).join(spark.range(10**9), 'id', 'anti').limit(5)",
    ] {
        let (code, mut last) =
            (code(&large(&format!("{CLICKS}{query}"))), None::<crate::presentation::Walkthrough>);
        for part in 0.. {
            let played =
                crate::presentation::Walkthrough::of_code(&code, part, last.as_ref(), &|_| {}).unwrap();
            assert!(last.is_none_or(|last| std::rc::Rc::ptr_eq(&last.run.job, &played.run.job)));
            assert!(played.trace.chips.len() < 1_500 && !played.details().lit.is_empty(), "{query}");
            (0..played.trace.scene.columns.len()).for_each(|column| _ = played.bars(column));
            if played.run.part.is_last {
                break;
            }
            last = Some(played);
        }
    }
}
