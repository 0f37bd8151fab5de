//! What the user asks for: two tables, a join, its salting and Spark's settings.
//!
//! A [`Scenario`] may hold mistakes, since the page keeps whatever is typed. [`Scenario::validate`]
//! turns it into a [`Recipe`](crate::recipes::Recipe), which cannot.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::logical::{Hint, JoinType, SaltMethod, Side, Sides};
use crate::table::{Long, Scalar, SheetColumn};

pub const VERSION: u32 = 1;

/// The page's tables are [`Sheet`]s. A file's are [`super::SavedSheet`]s, and all else is the same.
#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Scenario<T = Sheet> {
    pub version: u32,
    pub left: T,
    pub right: T,
    pub join: JoinSpec,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub salt: Option<SaltSpec>,
    #[serde(default)]
    #[tsify(type = "Record<string, string>")]
    pub conf: BTreeMap<String, Scalar>,
}

impl<T> Scenario<T> {
    pub fn table(&self, side: Side) -> &T {
        Sides { left: &self.left, right: &self.right }[side]
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Sheet {
    pub name: String,
    pub columns: Vec<SheetColumn>,
    /// With counts, the last column holds one key for each, and the first holds no cells.
    #[tsify(optional)]
    pub counts: Option<Vec<u64>>,
    pub slices: i64,
    #[tsify(optional)]
    pub filter: Option<String>,
    #[tsify(optional)]
    pub size_in_bytes: Option<Long>,
    /// The column that its rows show on the stage, beside their key.
    #[tsify(optional)]
    pub shown: Option<String>,
}

impl Sheet {
    pub fn new(name: String, columns: Vec<SheetColumn>, slices: i64) -> Sheet {
        Sheet { name, columns, slices, counts: None, filter: None, size_in_bytes: None, shown: None }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct JoinSpec {
    #[serde(rename = "type")]
    pub kind: JoinType,
    pub on: Vec<(String, String)>,
    #[serde(default)]
    #[tsify(type = "Hints")]
    pub hints: Hints,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Hints {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub left: Option<Hint>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub right: Option<Hint>,
}

#[derive(Clone, Debug, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SaltSpec {
    pub method: SaltMethod,
    pub side: Side,
    pub factor: i64,
    pub seed: Long,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<KeyForm>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[tsify(type = "(string | undefined)[]")]
    pub hot_keys: Option<Vec<Option<Scalar>>>,
    /// `false` keeps these settings for later, and runs the join unsalted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub enabled: Option<bool>,
}

impl SaltSpec {
    pub fn explode(side: Side, factor: i64, seed: i64) -> SaltSpec {
        let (method, seed) = (SaltMethod::Explode, Long::from(seed));
        SaltSpec { method, side, factor, seed, key: None, separator: None, hot_keys: None, enabled: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum KeyForm {
    Concat,
    Column,
}

/// The page always has salt settings to show, so a scenario without them gets some, switched off.
pub fn prepared(mut scenario: Scenario) -> Scenario {
    let side = if scenario.join.kind == JoinType::Right { Side::Right } else { Side::Left };
    scenario.salt.get_or_insert(SaltSpec { enabled: Some(false), ..SaltSpec::explode(side, 3, 42) });
    scenario
}
