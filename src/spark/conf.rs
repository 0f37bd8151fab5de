//! The Spark settings that change a join, under Spark's own keys.

use std::collections::BTreeMap;

use crate::message::{Outcome, Problem, limits, words};
use crate::table::{Scalar, time};

pub const PARTITIONS: &str = "spark.sql.shuffle.partitions";
pub const BROADCAST_THRESHOLD: &str = "spark.sql.autoBroadcastJoinThreshold";
pub const PREFER_SORT_MERGE: &str = "spark.sql.join.preferSortMergeJoin";
pub const SPREAD_NULLS: &str = "spark.sql.shuffle.spreadNullJoinKeys.enabled";
pub const ADAPTIVE: &str = "spark.sql.adaptive.enabled";
pub const ADAPTIVE_BROADCAST: &str = "spark.sql.adaptive.autoBroadcastJoinThreshold";
pub const LOCAL_READS: &str = "spark.sql.adaptive.localShuffleReader.enabled";
pub const SKEW_JOIN: &str = "spark.sql.adaptive.skewJoin.enabled";
pub const SKEW_FACTOR: &str = "spark.sql.adaptive.skewJoin.skewedPartitionFactor";
pub const SKEW_THRESHOLD: &str = "spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes";
pub const FORCE_SKEW: &str = "spark.sql.adaptive.forceOptimizeSkewedJoin";
pub const ADVISORY_SIZE: &str = "spark.sql.adaptive.advisoryPartitionSizeInBytes";
pub const COALESCE: &str = "spark.sql.adaptive.coalescePartitions.enabled";
pub const MIN_PARTITION_SIZE: &str = "spark.sql.adaptive.coalescePartitions.minPartitionSize";
pub const PARALLELISM_FIRST: &str = "spark.sql.adaptive.coalescePartitions.parallelismFirst";
/// These two have no default.
const MIN_PARTITIONS: &str = "spark.sql.adaptive.coalescePartitions.minPartitionNum";
const INITIAL_PARTITIONS: &str = "spark.sql.adaptive.coalescePartitions.initialPartitionNum";
pub const TIME_ZONE: &str = "spark.sql.session.timeZone";
/// Spark reads this one when it starts, so no code can set it.
pub const COMPRESS: &str = "spark.shuffle.compress";

/// Spark reads this one when it starts too. A sort spills each time that it holds so many rows.
pub const SPILL_ROWS: &str = "spark.shuffle.spill.numElementsForceSpillThreshold";

/// Spark's default parallelism, unless a scenario gives its own.
pub const CORES: usize = 4;

/// As Spark comes. AQE's own broadcast threshold is then that of the planner, whatever that is set to.
pub const STOCK: [(&str, &str); 15] = [
    (PARTITIONS, "200"),
    (BROADCAST_THRESHOLD, "10MB"),
    (PREFER_SORT_MERGE, "true"),
    (SPREAD_NULLS, "false"),
    (ADAPTIVE, "true"),
    (ADAPTIVE_BROADCAST, "10MB"),
    (LOCAL_READS, "true"),
    (SKEW_JOIN, "true"),
    (SKEW_FACTOR, "5"),
    (SKEW_THRESHOLD, "256MB"),
    (FORCE_SKEW, "false"),
    (ADVISORY_SIZE, "64MB"),
    (COALESCE, "true"),
    (MIN_PARTITION_SIZE, "1MB"),
    (PARALLELISM_FIRST, "true"),
];

/// Where the textbook's Spark differs: it runs the plan that it first made, whatever the cluster's size.
pub const TEXTBOOK: [(&str, &str); 3] =
    [(ADAPTIVE, "false"), (ADAPTIVE_BROADCAST, "-1"), (PARALLELISM_FIRST, "false")];

/// Settings that would change the outcome, and have one value here. Sizes are those of uncompressed rows.
const PINNED: [(&str, &str); 5] = [
    (COMPRESS, "false"),
    ("spark.sql.ansi.enabled", "true"),
    ("spark.sql.caseSensitive", "false"),
    ("spark.sql.crossJoin.enabled", "true"),
    ("spark.sql.cbo.enabled", "false"),
];

/// How the keys begin of real settings that decide nothing about these rows and tasks.
const IDLE: &str = "app.name some.config. driver. executor.memory executor.heartbeat executor.extra memory. ui. eventLog. history. log. \
    network. rpc. serializer kryo jars hadoop. local.dir speculation task.maxFailures shuffle.service. shuffle.io. \
    sql.broadcastTimeout  sql.warehouse. sql.catalog sql.extensions sql.execution.arrow. sql.files. \
    sql.parquet. sql.orc. sql.sources. sql.repl. sql.streaming. sql.hive. sql.adaptive.logLevel sql.legacy.timeParserPolicy \
sql.debug. sql.inMemoryColumnarStorage. sql.execution.pyspark. sql.execution.python sql.pyspark. sql.ui. sql.codegen. sql.csv. sql.json. sql.avro. \
sql.defaultCatalog sql.optimizer.dynamicPartitionPruning. sql.optimizer.runtime sql.maxPlanStringLength sql.statistics.";

/// What holds where a scenario says nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Defaults {
    /// Of version 1.
    Textbook,
    Stock,
}

#[derive(Clone, Debug)]
pub struct Conf {
    /// Every setting as text, with defaults for those left out.
    pub given: Vec<(&'static str, String)>,
    /// The keys that were given and change nothing.
    pub idle: Vec<String>,
    /// If it is not UTC.
    pub time_zone: Option<String>,
    pub cores: usize,
    pub partitions: usize,
    /// Negative turns automatic broadcasts off.
    pub broadcast_threshold: i64,
    pub prefer_sort_merge: bool,
    pub spread_nulls: bool,
    pub adaptive: bool,
    pub adaptive_broadcast_threshold: i64,
    pub local_reads: bool,
    pub skew_join: bool,
    pub skew_factor: f64,
    pub skew_threshold: u64,
    pub force_skew: bool,
    pub advisory_size: u64,
    pub coalesce: bool,
    pub min_partition_size: u64,
    pub parallelism_first: bool,
    pub min_partitions: Option<usize>,
    pub spill_rows: Option<usize>,
    /// No setting of Spark's. The form is about its join, so it is played even where Spark would remove it.
    pub keeps_joins: bool,
    /// Nor is this. Tests turn the optimiser off, to see that it changes no result.
    pub optimizes: bool,
    /// Nor is this. When a query is counted, a table with so many rows runs in batches. Tests lower it.
    pub large_table: u64,
}

impl Conf {
    /// Whether code may set it without any effect here. These are the settings of the cluster, and of other programs.
    pub fn is_foreign(key: &str) -> bool {
        !key.starts_with("spark.sql.") && !is_idle(key) && key != COMPRESS
    }

    pub fn check_keys(given: &BTreeMap<String, Scalar>) -> Outcome<()> {
        given.iter().try_for_each(|(key, Scalar(value))| check_known(key, value))
    }

    pub fn parse(given: &BTreeMap<String, Scalar>, defaults: Defaults) -> Outcome<Conf> {
        Conf::check_keys(given)?;
        let settings = Settings(given, defaults);
        let flag =
            |key| settings.read(key, "`true` or `false`", |text| text.to_ascii_lowercase().parse().ok());
        let size = |key, least: i64| {
            let wanted = format!("a size of at least {least}, such as `500`, `64KB` or `256MB`");
            settings.read(key, &wanted, |text| parse_bytes(text).filter(|&n| n >= least).map(|n| n as u64))
        };
        let threshold = |key| settings.read(key, "a size such as `10MB`, or `-1`", parse_bytes);
        let range = format!("an integer from 1 to {}", words::number(limits::PARTITIONS));
        let partitions =
            |text: &str| text.parse().ok().filter(|n| (1..=limits::PARTITIONS as usize).contains(n));
        let positive = |text: &str| text.parse().ok().filter(|&rows| rows > 0);
        let factor = |text: &str| text.parse().ok().filter(|x: &f64| x.is_finite() && *x >= 0.0);
        let optional = |key, wanted: &str, read: fn(&str) -> Option<usize>| {
            given.contains_key(key).then(|| settings.read(key, wanted, read)).transpose()
        };
        let keys = STOCK
            .iter()
            .map(|(key, _)| *key)
            .chain([MIN_PARTITIONS, INITIAL_PARTITIONS].into_iter().filter(|key| given.contains_key(*key)));
        let coalesces = flag(ADAPTIVE)? && flag(COALESCE)?;
        Ok(Conf {
            given: keys.map(|key| (key, settings.text(key).replace(' ', ""))).collect(),
            min_partitions: optional(MIN_PARTITIONS, &range, partitions)?,
            spill_rows: optional(SPILL_ROWS, "an integer of at least 1", positive)?,
            idle: given.keys().filter(|key| is_idle(key)).cloned().collect(),
            time_zone: given
                .get(TIME_ZONE)
                .map(|zone| zone.0.clone())
                .filter(|zone| time::offset(zone.trim()) != Some(0)),
            cores: CORES,
            partitions: optional(INITIAL_PARTITIONS, &range, partitions)?
                .filter(|_| coalesces)
                .unwrap_or(settings.read(PARTITIONS, &range, partitions)?),
            broadcast_threshold: threshold(BROADCAST_THRESHOLD)?,
            prefer_sort_merge: flag(PREFER_SORT_MERGE)?,
            spread_nulls: flag(SPREAD_NULLS)?,
            adaptive: flag(ADAPTIVE)?,
            adaptive_broadcast_threshold: threshold(ADAPTIVE_BROADCAST)?,
            local_reads: flag(LOCAL_READS)?,
            skew_join: flag(SKEW_JOIN)?,
            skew_factor: settings.read(SKEW_FACTOR, "a number of at least 0", factor)?,
            skew_threshold: size(SKEW_THRESHOLD, 0)?,
            force_skew: flag(FORCE_SKEW)?,
            advisory_size: size(ADVISORY_SIZE, 1)?,
            coalesce: flag(COALESCE)?,
            min_partition_size: size(MIN_PARTITION_SIZE, 1)?,
            parallelism_first: flag(PARALLELISM_FIRST)?,
            keeps_joins: false,
            optimizes: true,
            large_table: 100_000,
        })
    }

    /// For a query that has timestamps.
    pub fn check_time_zone(&self) -> Outcome<()> {
        let refusal = |zone| {
            problem(
                TIME_ZONE,
                format!(
                    "is {}, but Joinscope supports timestamps only in the time zone UTC",
                    words::code(zone)
                ),
            )
        };
        self.time_zone.as_ref().map(refusal).map_or(Ok(()), Err)
    }

    pub fn set_adaptive(&mut self, on: bool) {
        self.adaptive = on;
        self.given
            .iter_mut()
            .filter(|(key, _)| *key == ADAPTIVE)
            .for_each(|(_, value)| *value = on.to_string());
    }

    /// The settings that a user of Spark would have to set, and whether AQE is on.
    pub fn changed(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let matters = |key: &str, value: &str| match key {
            ADAPTIVE => true,
            _ if !self.adaptive && key.starts_with("spark.sql.adaptive") => false,
            ADAPTIVE_BROADCAST if self.adaptive_broadcast_threshold != self.broadcast_threshold => true,
            _ => look_up(&STOCK, key) != Some(value),
        };
        self.given
            .iter()
            .map(|(key, value)| (*key, value.as_str()))
            .filter(move |(key, value)| matters(key, value))
    }

    pub fn note(&self) -> Option<String> {
        let verb = if self.idle.len() == 1 { "does" } else { "do" };
        (!self.idle.is_empty()).then(|| {
            format!(
                "{} {verb} not change which partition a row goes to.",
                words::list(self.idle.iter().map(|key| words::whole_code(key)))
            )
        })
    }
}

struct Settings<'a>(&'a BTreeMap<String, Scalar>, Defaults);

impl Settings<'_> {
    fn text(&self, key: &str) -> &str {
        let textbook = look_up(&TEXTBOOK, key).filter(|_| self.1 == Defaults::Textbook);
        match self.0.get(key).map(|value| value.0.as_str()).or(textbook) {
            Some(text) => text.trim(),
            None if key == ADAPTIVE_BROADCAST => self.text(BROADCAST_THRESHOLD),
            None => look_up(&STOCK, key).unwrap_or_default(),
        }
    }

    fn read<T>(&self, key: &str, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Outcome<T> {
        let text = self.text(key);
        parse(text).ok_or_else(|| problem(key, format!("must be {wanted}, but it is {}", words::code(text))))
    }
}

pub fn look_up(table: &[(&str, &'static str)], key: &str) -> Option<&'static str> {
    table.iter().find(|(known, _)| *known == key).map(|&(_, value)| value)
}

fn is_idle(key: &str) -> bool {
    key.strip_prefix("spark.")
        .is_some_and(|rest| IDLE.split_ascii_whitespace().any(|start| rest.starts_with(start)))
}

fn check_known(key: &str, value: &str) -> Outcome<()> {
    match look_up(&PINNED, key) {
        Some(pinned) if value.trim().eq_ignore_ascii_case(pinned) => Ok(()),
        Some(pinned) => Err(problem(key, format!("can only be `{pinned}` in Joinscope"))),
        None if look_up(&STOCK, key).is_some()
            || [TIME_ZONE, MIN_PARTITIONS, INITIAL_PARTITIONS, SPILL_ROWS].contains(&key)
            || is_idle(key) =>
        {
            Ok(())
        }
        None => {
            let nearest = STOCK
                .iter()
                .map(|(known, _)| *known)
                .find(|known| key.len() < 100 && strsim::osa_distance(known, key) <= 3);
            let advice = nearest.map(|known| format!(". The nearest one is `{known}`")).unwrap_or_default();
            Err(problem(key, format!("is not a setting that Joinscope supports{advice}")))
        }
    }
}

fn problem(key: &str, complaint: String) -> Problem {
    Problem::at(format!("conf.{key}"), format!("{} {complaint}.", words::whole_code(key)))
}

/// A size as Spark writes it: a whole number, with a unit such as `k`, `kb` or `MiB` or without.
pub fn parse_bytes(text: &str) -> Option<i64> {
    let text = text.trim().to_ascii_lowercase();
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &text[digits.len()..];
    let power = match unit.strip_suffix('b').unwrap_or(unit) {
        "" => 0,
        unit => {
            1 + ["k", "m", "g", "t", "p"].iter().position(|&u| u == unit.strip_suffix('i').unwrap_or(unit))?
        }
    };
    digits.trim_end().parse::<i64>().ok()?.checked_mul(1 << (10 * power))
}
