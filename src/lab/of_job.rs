//! Fills the lab in from a join of a real job: its names, keys, type, sizes and settings.
//!
//! A job's figures count rows by task, and not by key. So the rows that the largest task has over the median are taken to
//! have one key, and the others to be spread evenly.

use super::machine::GIGABYTE;
use super::settings::{Cluster, KeySource, Lab, LabTable, Listed};
use crate::findings::{self, RealJoin};
use crate::joblog::{RealJob, Role};
use crate::logical::{JoinType, Side, Sides};
use crate::message::{limits, words};
use crate::spark::conf::{self, Conf, Defaults};
use crate::table::{Scalar, Type};

/// In place of a hot key that is not known.
pub const UNKNOWN_KEY: &str = "<the hot key>";

impl Lab {
    /// The counts and sizes that the user has given stay, and so does all that the job does not say.
    pub fn with_job(self, job: &RealJob) -> Lab {
        let query = findings::chosen(job);
        let join = query.joins().find(|&at| job.join == Some(at)).map(|at| RealJoin::new(query, at));
        let found = findings::findings(job, query, true);
        let hot =
            found.into_iter().filter(|finding| finding.join == job.join).find_map(|finding| finding.hot);

        let (is_own, mut lab) = (Sides::new(|side| self.has_counts(side)), self.without_the_example());
        let has_own_keys = is_own.left || is_own.right;
        let stated =
            join.as_ref().and_then(|join| Some(&join.sides.left.keys).filter(|keys| keys.len() == 1));
        let key_type = match hot.as_ref().map(|hot| &hot.key) {
            _ if has_own_keys => lab.key_type,
            Some(None) => Type::String,
            Some(Some(key)) if !key.is_null() => key.kind(),
            _ => stated.and_then(|keys| findings::key_type(&keys[0])).unwrap_or(Type::String),
        };
        let packed =
            |side: Side| join.as_ref().and_then(|join| join.sides[side].bytes.zip(join.sides[side].stored));
        let ratio = packed(hot.as_ref().map_or(Side::Left, |hot| hot.side))
            .map(|(bytes, stored)| bytes as f64 / stored.max(1) as f64);
        lab.compression =
            ratio.map(|ratio| (ratio.clamp(1.0, 1000.0) * 10.0).round() / 10.0).or(lab.compression);
        let table = |side: Side| {
            let (old, input) = (lab.table(side), join.as_ref().map(|join| &join.sides[side]));
            let hot = hot.as_ref().filter(|hot| hot.side == side);
            let rows = input.and_then(|input| input.rows).or(hot.and_then(|hot| hot.all)).unwrap_or(0);
            let key = |hot: &findings::Hot| {
                hot.key.as_ref().map_or(Some(UNKNOWN_KEY.into()), |key| key.text()).map(Scalar)
            };
            let rest_rows =
                rows.saturating_sub(hot.map_or(0, |hot| hot.rows)).min(limits::COUNTED_ROWS) as i64;
            let listed = Listed {
                counts: hot.filter(|_| !has_own_keys).map(|hot| (key(hot), hot.rows)).into_iter().collect(),
                rest_rows,
                rest_keys: if hot.is_some() { 0 } else { rest_rows },
                partial: true,
                from_tasks: hot.is_some() || query.id.is_some(),
            };
            let bytes = input
                .and_then(|input| input.bytes)
                .map(|bytes| bytes as f64 / lab.compression.unwrap_or(1.0));
            let default_name = if side == Side::Left { "skewed_table" } else { "other_table" };
            LabTable {
                name: join
                    .as_ref()
                    .map_or(if has_own_keys { old.name.clone() } else { default_name.into() }, |join| {
                        join.table(side)
                    }),
                keys: if is_own[side] { old.keys.clone() } else { KeySource::Listed(listed) },
                gigabytes: bytes
                    .map(|bytes| (bytes / GIGABYTE * 1e6).ceil().max(1.0) / 1e6)
                    .or(old.gigabytes),
                ..old.clone()
            }
        };
        let (tables, old_names) =
            (Sides::new(table), Sides::new(|side| if has_own_keys { lab.key(side) } else { "key" }));
        let names = Sides::new(|side| {
            let keys = join.as_ref().map(|join| join.sides[side].keys).filter(|keys| !keys.is_empty());
            keys.map_or(old_names[side].into(), |keys| words::joined(keys.iter().map(|key| &key.column), "_"))
        });
        let shuffle = join.as_ref().and_then(|join| query.plan[join.sides.left.shuffle?].partitions);
        let is_adaptive = query.plan.iter().any(|operator| operator.role() == Role::Adaptive);
        let of_plan = [
            shuffle.map(|partitions| {
                (conf::PARTITIONS.into(), partitions.min(limits::PARTITIONS as u32).to_string())
            }),
            join.as_ref().map(|_| (conf::ADAPTIVE.into(), is_adaptive.to_string())),
        ];
        for (key, value) in query.settings.clone().into_iter().chain(of_plan.into_iter().flatten()) {
            let setting = [(key, Scalar(value))];
            lab.conf.extend(
                Conf::parse(&setting.clone().into(), Defaults::Stock).map(|_| setting).into_iter().flatten(),
            );
        }
        let cluster = |(executors, cores, gigabytes): (u32, u32, f64)| Cluster {
            executors: i64::from(executors).clamp(1, limits::CLUSTER_CORES / i64::from(cores.clamp(1, 1000))),
            cores: cores.clamp(1, 1000).into(),
            gigabytes: gigabytes.max(0.5),
        };
        let version = job.spark.as_ref().map(|version| words::joined(version.split('.').take(2), "."));
        let stage = join.as_ref().and_then(RealJoin::stage).or(job.figures.as_ref());
        Lab {
            join_type: join
                .as_ref()
                .map_or(Some(lab.join_type).filter(|_| has_own_keys), |join| join.kind)
                .unwrap_or(JoinType::Left),

            key_type,
            stock: true,
            cluster: job.cluster.map(cluster).or(lab.cluster),
            version: version.or(lab.version.take()),
            slowest_seconds: stage.and_then(|stage| stage.seconds[2]).or(lab.slowest_seconds),
            ..lab.with_tables(tables, names)
        }
    }
}
