//! What can be done about skew: one thing for the hot keys, one for the nulls, and any settings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::Lab;
use super::census::{Census, Kind, Precision};
use crate::diagnose::notice;
use crate::logical::{Hint, SaltMethod, Side, Sides, Source};
use crate::message::words::{self, count};
use crate::message::{Outcome, limits};
use crate::recipes::Recipe;
use crate::spark::conf::{self, Conf, Defaults};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
pub struct Remedy {
    pub spark: Spark,
    pub keys: ForKeys,
    pub nulls: ForNulls,
    pub settings: Vec<(String, String)>,
}

/// The Spark that it runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub enum Spark {
    /// The lab's own.
    #[default]
    Own,
    /// As it comes, whatever the lab has set.
    Stock,
    /// The lab's, where something keeps it from broadcasting by itself and from splitting a partition.
    Unaided,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub enum ForKeys {
    #[default]
    Nothing,
    /// All of this table.
    Broadcast(Side),
    /// The other table's rows of the hot keys, in a join of their own.
    BroadcastHot,
    SaltHot(u16),
    SaltAll(u16),
    Loop(u16),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub enum ForNulls {
    #[default]
    Nothing,
    /// They go around the join.
    Aside,
    /// Spark deals them out to all partitions.
    Spread,
}

impl ForKeys {
    pub fn salts(self) -> Option<u16> {
        if let ForKeys::SaltHot(salts) | ForKeys::SaltAll(salts) | ForKeys::Loop(salts) = self {
            Some(salts)
        } else {
            None
        }
    }

    /// Whether rows of this kind of key draw a salt.
    pub fn draws(self, kind: Kind) -> bool {
        self.salts().is_some() && (kind == Kind::Hot || !matches!(self, ForKeys::SaltHot(_)))
    }

    /// Whether the join is on `concat(key, "_", salt)`.
    pub fn concatenates(self) -> bool {
        matches!(self, ForKeys::SaltHot(_) | ForKeys::SaltAll(_))
    }
}

impl Remedy {
    pub fn of(keys: ForKeys) -> Remedy {
        Remedy { keys, ..Remedy::default() }
    }

    pub fn on(&self, spark: Spark) -> Remedy {
        Remedy { spark, ..self.clone() }
    }

    /// All the settings that it changes.
    pub fn changes(&self) -> Vec<(String, String)> {
        let unaided =
            [(conf::BROADCAST_THRESHOLD, "-1"), (conf::ADAPTIVE_BROADCAST, "-1"), (conf::SKEW_JOIN, "false")];
        let implied = unaided.into_iter().filter(|_| self.spark == Spark::Unaided);
        let implied = implied.chain((self.nulls == ForNulls::Spread).then_some((conf::SPREAD_NULLS, "true")));
        implied.map(|(key, value)| (key.into(), value.into())).chain(self.settings.iter().cloned()).collect()
    }

    fn conf(&self, census: &Census) -> Outcome<Conf> {
        let cores = census.machine.cores;
        match self.spark {
            Spark::Stock => Ok(Conf { cores, ..Conf::parse(&BTreeMap::new(), Defaults::Stock)? }),
            _ => census.lab.conf_with(&self.changes(), cores),
        }
    }

    /// The join with this fix, on the census's tables.
    pub fn recipe(&self, census: &Census) -> Outcome<Recipe> {
        let hot_keys = || census.of_kind(Kind::Hot).map(|key| key.value.clone()).collect();
        let method = if self.keys.concatenates() { SaltMethod::Explode } else { SaltMethod::Loop };
        let mut recipe = self
            .keys
            .salts()
            .map_or_else(|| Ok(census.plain.clone()), |salts| census.salted(method, salts.into()))?;
        // With the simplified settings the planner knows no sizes, as for an RDD. Otherwise it does, as for files.
        let knows_sizes = census.lab.stock || self.spark == Spark::Stock;
        for side in Side::BOTH {
            let size = knows_sizes.then_some(census.tables[side].stored as u64);
            recipe.tables[side].source = Source { size, ..census.sources[side].clone() };
        }
        match self.keys {
            ForKeys::Broadcast(side) => recipe.tables[side].hint = Some(Hint::Broadcast),
            ForKeys::BroadcastHot => recipe.hot_broadcast = Some((census.side, hot_keys())),
            ForKeys::SaltHot(_) => {
                recipe.salting.iter_mut().for_each(|salting| salting.hot = Some(hot_keys()))
            }
            ForKeys::Nothing | ForKeys::SaltAll(_) | ForKeys::Loop(_) => {}
        }
        Ok(Recipe {
            using: census.lab.has_one_key_name(),
            has_other_columns: true,
            nulls_aside: Sides::new(|side| self.nulls == ForNulls::Aside && census.nulls(side) > 0),
            conf: self.conf(census)?,
            ..recipe
        })
    }

    /// The rows that get a random salt, when the figures are exact.
    pub fn draws(&self, census: &Census) -> f64 {
        let drawing = census
            .keys
            .iter()
            .filter(|key| self.keys.draws(key.kind) && (key.kind != Kind::Crowd || !census.lab.stock));
        drawing.map(|key| key.rows[census.side] as f64).sum()
    }

    /// The census for exact figures. With too many keys and salts to hold, it is the one for expected figures.
    pub fn exact_census<'a>(&self, lab: &'a Lab) -> Outcome<Census<'a>> {
        let census = Census::new(lab, Precision::Exact)?;
        let salted = census.keys.iter().filter(|key| self.keys.draws(key.kind)).count() as u64
            * u64::from(self.keys.salts().unwrap_or(0));
        if salted <= limits::ROWS_TALLIED { Ok(census) } else { Census::new(lab, Precision::Expected) }
    }

    /// Why it is not safe for this type of join.
    pub fn hazard(&self, census: &Census) -> Outcome<Option<String>> {
        if self.keys.salts().is_none() {
            return Ok(None);
        }
        Ok(notice::hazard(&self.recipe(census)?.subject()).map(|(cause, _)| cause))
    }

    /// Unless it does nothing.
    pub fn name(&self) -> Option<String> {
        let keys = match self.keys {
            ForKeys::Nothing => (!self.settings.is_empty()).then(|| {
                if self.settings == [turn_on_aqe()] { "AQE" } else { "AQE with tuned settings" }.into()
            }),
            ForKeys::Broadcast(_) => Some("Broadcast".into()),
            ForKeys::BroadcastHot => Some("Broadcast the hot keys".into()),
            ForKeys::SaltHot(salts) => Some(format!("Salt the hot keys ({})", count(salts, "salt"))),
            ForKeys::SaltAll(_) => Some("Salt every key".into()),
            ForKeys::Loop(_) => Some("Loop over the salts".into()),
        };
        match (keys, self.nulls) {
            (keys, ForNulls::Nothing) => keys,
            (keys, nulls) => {
                let start = keys.map_or("Null keys".into(), |keys| format!("{keys}; null keys"));
                Some(start + if nulls == ForNulls::Aside { " skip the join" } else { " are spread out" })
            }
        }
    }

    /// What to do, as an order: `salt the hot key IN in orders with 4 salts`.
    /// The keys come first, and then the nulls.
    pub fn steps(&self, census: &Census) -> Vec<String> {
        let (name, hot) = (words::code(census.name(census.side)), census.hot_list());
        let keys = if census.of_kind(Kind::Hot).count() == 1 { "key" } else { "keys" };
        let turns_on = self.settings.contains(&turn_on_aqe());
        let keys = match self.keys {
            ForKeys::Nothing if self.settings.is_empty() => None,
            ForKeys::Nothing if turns_on && self.settings.len() == 1 => Some("turn on AQE".into()),
            ForKeys::Nothing => {
                let tuned = self.settings.iter().filter(|(key, _)| key != conf::ADAPTIVE);
                let tuned = tuned.map(|(key, value)| {
                    format!("`{}` to `{value}`", key.trim_start_matches("spark.sql.adaptive."))
                });
                Some(format!("{}set {}", if turns_on { "turn on AQE, and " } else { "" }, words::list(tuned)))
            }
            ForKeys::Broadcast(side) => Some(format!("broadcast {}", words::code(census.name(side)))),
            ForKeys::BroadcastHot => Some(format!("broadcast only the rows with the hot {keys} {hot}")),
            ForKeys::SaltHot(salts) => {
                Some(format!("salt the hot {keys} {hot} in {name} with {}", count(salts, "salt")))
            }
            ForKeys::SaltAll(salts) => {
                Some(format!("salt every key of {name} with {}", count(salts, "salt")))
            }
            ForKeys::Loop(salts) => {
                Some(format!("divide {name} by salt, and join one part in each of {}", count(salts, "round")))
            }
        };
        let nulls = match self.nulls {
            ForNulls::Nothing => None,
            ForNulls::Aside => Some("let the rows with null keys skip the join".into()),
            ForNulls::Spread => Some("make Spark spread the null keys over all partitions".into()),
        };
        keys.into_iter().chain(nulls).collect()
    }
}

pub fn turn_on_aqe() -> (String, String) {
    (conf::ADAPTIVE.into(), "true".into())
}
