//! What the user has entered in the lab, as it is saved.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::logical::{JoinType, Side, Sides};
use crate::spark::conf;
use crate::table::{Long, Scalar, Type, same_name};

const LIKELY_BYTES: i64 = 100;
const LIKELY_SALTS: i64 = 16;
const LIKELY_COMPRESSION: f64 = 3.0;
pub const LIKELY_CLUSTER: Cluster = Cluster { executors: 10, cores: 4, gigabytes: 16.0 };

/// What the user has set. `docs/formats.md` describes it.
#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Lab {
    pub left: LabTable,
    pub right: LabTable,
    pub join_type: JoinType,
    /// The left table's key column, and the right table's too unless that has a name of its own.
    pub key_name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub right_key_name: Option<String>,
    pub key_type: Type,
    pub salts: i64,
    pub seed: Long,
    /// Whether `conf` is over Spark's own defaults. If not it is over the textbook's, and AQE is off.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stock: bool,
    /// How many times smaller rows are on disk than in memory; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compression: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cluster: Option<Cluster>,
    /// These two stand in for a cluster, where none is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cores: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub task_memory: Option<Long>,
    /// Of the user's Spark, such as `3.5`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    /// How long the slowest task of the real join took.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slowest_seconds: Option<f64>,
    #[serde(default)]
    #[tsify(type = "Record<string, string>")]
    pub conf: BTreeMap<String, Scalar>,
}

#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct LabTable {
    pub name: String,
    pub keys: KeySource,
    /// If absent, as many as Spark would cut files of its size into.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slices: Option<i64>,
    /// The bytes of a row besides its key and one bigint, unless its size is given.
    pub other_bytes: i64,
    /// Its size on disk, compressed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gigabytes: Option<f64>,
}

/// So many executors, each with these cores and this memory.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Cluster {
    pub executors: i64,
    pub cores: i64,
    pub gigabytes: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub enum KeySource {
    Listed(Listed),
    Generated(Generated),
    /// This many rows for each of the other table's keys.
    Matching(i64),
}

/// Keys with their counts, and then the rest: so many rows, spread evenly over so many more keys.
#[derive(Clone, Debug, Default, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Listed {
    #[tsify(type = "[string | undefined, number][]")]
    pub counts: Vec<(Option<Scalar>, u64)>,
    #[serde(default)]
    #[tsify(type = "number")]
    pub rest_rows: i64,
    /// 0 if it is not known.
    #[serde(default)]
    #[tsify(type = "number")]
    pub rest_keys: i64,
    /// Whether the table has more keys, even if their rows are not given.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
    /// Whether they were worked out from the rows of a real job's tasks, and not counted by key.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub from_tasks: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Generated {
    pub shape: Shape,
    pub rows: i64,
    pub keys: i64,
    /// The hot key's share of the rows that have a key.
    pub hot_percent: f64,
    /// Zipf's exponent: the nth key has 1/n^exponent as many rows as the first.
    pub exponent: f64,
    pub null_percent: f64,
    /// The first key. The others count up from the number at its end.
    pub first_key: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Hot,
    Zipf,
    Even,
}

impl Lab {
    /// Five million device logs, nine in ten of them from one faulty device.
    pub fn fleet() -> Lab {
        let keys = Generated {
            shape: Shape::Hot,
            rows: 5_000_000,
            keys: 51,
            hot_percent: 90.0,
            exponent: 1.2,
            null_percent: 0.0,
            first_key: "B-58201".into(),
        };
        let mut conf = BTreeMap::new();
        for (key, value) in
            [(conf::PARTITIONS, "12"), (conf::SKEW_THRESHOLD, "32MB"), (conf::ADVISORY_SIZE, "16MB")]
        {
            conf.insert(key.to_string(), Scalar(value.into()));
        }
        let table = |name: &str, keys, slices| LabTable {
            name: name.into(),
            keys,
            slices: Some(slices),
            other_bytes: 0,
            gigabytes: None,
        };
        Lab {
            left: table("logs", KeySource::Generated(keys), 12),
            right: table("devices", KeySource::Matching(1), 1),
            join_type: JoinType::Inner,
            key_name: "device_id".into(),
            right_key_name: None,
            key_type: Type::String,
            salts: 12,
            seed: 42.into(),
            stock: false,
            compression: None,
            cluster: Some(Cluster { executors: 3, cores: 4, gigabytes: 2.0 }),
            cores: None,
            task_memory: None,
            version: None,
            slowest_seconds: None,
            conf,
        }
    }

    /// Ready for the user's first counts of their own: Spark has its default settings, and each setting that is still the
    /// example's gives way to a likely one.
    pub fn without_the_example(mut self) -> Lab {
        if Side::BOTH.iter().any(|&side| self.listed(side).is_some()) {
            return self;
        }
        let fleet = Lab::fleet();
        self.conf.retain(|key, value| fleet.conf.get(key) != Some(value));
        for (table, example) in [(&mut self.left, &fleet.left), (&mut self.right, &fleet.right)] {
            table.slices = table.slices.filter(|_| table.slices != example.slices);
            if table.other_bytes == example.other_bytes {
                table.other_bytes = LIKELY_BYTES;
            }
        }
        Lab {
            stock: true,
            salts: if self.salts == fleet.salts { LIKELY_SALTS } else { self.salts },
            compression: self.compression.or(Some(LIKELY_COMPRESSION)),
            cluster: self.cluster.filter(|_| self.cluster != fleet.cluster).or(Some(LIKELY_CLUSTER)),
            cores: None,
            task_memory: None,
            ..self
        }
    }

    /// Whether the user's Spark is at least this new. The example's is the newest. Until the user says, their own is taken to
    /// have only what every version with AQE by default has.
    pub fn is_at_least(&self, wanted: [u32; 2]) -> bool {
        let Some(version) = &self.version else { return !self.stock || wanted <= [3, 2] };
        let mut parts = version.split('.').map(|part| part.parse().unwrap_or(0));
        [(); 2].map(|()| parts.next().unwrap_or(0)) >= wanted
    }

    /// Whether the join is known to have run with a shuffle, whatever Spark would do with the sizes that the lab has.
    pub fn has_run(&self) -> bool {
        self.slowest().is_some()
            || Side::BOTH.iter().any(|&side| self.listed(side).is_some_and(|listed| listed.from_tasks))
    }

    pub fn slowest(&self) -> Option<f64> {
        self.slowest_seconds.filter(|seconds| (1e-3..1e9).contains(seconds))
    }

    pub(super) fn with_tables(self, Sides { left, right }: Sides<LabTable>, keys: Sides<String>) -> Lab {
        let right_key_name = Some(keys.right).filter(|right| *right != keys.left);
        Lab { left, right, key_name: keys.left, right_key_name, ..self }
    }

    /// Whether a table has keys that were counted, and not worked out from a job's tasks.
    pub(super) fn has_counts(&self, side: Side) -> bool {
        self.listed(side).is_some_and(|listed| !listed.counts.is_empty() && !listed.from_tasks)
    }

    pub fn key(&self, side: Side) -> &str {
        self.right_key_name.as_deref().filter(|_| side == Side::Right).unwrap_or(&self.key_name)
    }

    /// If so it is a join with USING, whose result has the key once. Otherwise the result has both keys.
    pub fn has_one_key_name(&self) -> bool {
        same_name(self.key(Side::Left), self.key(Side::Right))
    }

    pub(super) fn listed(&self, side: Side) -> Option<&Listed> {
        if let KeySource::Listed(listed) = &self.table(side).keys { Some(listed) } else { None }
    }

    pub fn table(&self, side: Side) -> &LabTable {
        Sides { left: &self.left, right: &self.right }[side]
    }
}
