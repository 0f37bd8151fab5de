//! What the user asks for: two tables, a join, its salting and Spark's settings.
//!
//! A [`Scenario`] may hold mistakes, since the page keeps whatever is typed. [`Scenario::validate`]
//! turns it into a [`Query`], which cannot.

mod file;
mod query;
mod scalar;
mod validate;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

pub use file::{SavedSheet, check_version, parse_json, refuse_other_version};
pub use query::{Query, Relation, SaltKey, Salting};
pub use scalar::{Long, Scalar};
pub use validate::within;

use crate::side::{Side, Sides};
use crate::table::SheetColumn;

pub const VERSION: u32 = 1;

/// The page's tables are [`Sheet`]s. A file's are [`SavedSheet`]s, and all else is the same.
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum Hint {
    Broadcast,
    Merge,
    ShuffleHash,
}

impl Hint {
    pub fn name(self) -> &'static str {
        match self {
            Hint::Broadcast => "broadcast",
            Hint::Merge => "merge",
            Hint::ShuffleHash => "shuffle_hash",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "snake_case")]
pub enum JoinType {
    Inner,
    Left,
    Right,
    Full,
    LeftSemi,
    LeftAnti,
}

impl JoinType {
    pub fn name(self) -> &'static str {
        ["inner", "left", "right", "full", "left_semi", "left_anti"][self as usize]
    }

    /// `an inner join`, `a left semi join`.
    pub fn spoken(self) -> String {
        format!("{} {} join", if self == JoinType::Inner { "an" } else { "a" }, self.name().replace('_', " "))
    }

    /// Whether a row of this side with no match is in the result.
    pub fn preserves(self, side: Side) -> bool {
        use JoinType::*;
        matches!((self, side), (Full, _) | (Left | LeftAnti, Side::Left) | (Right, Side::Right))
    }

    /// Whether the right side only decides which left rows are kept, and adds no columns.
    pub fn only_tests(self) -> bool {
        matches!(self, JoinType::LeftSemi | JoinType::LeftAnti)
    }

    /// Whether this side's rows may be dealt among tasks that each see all of the other side's rows
    /// for the key. Salting it, AQE splitting it and broadcasting the other side all do that. It
    /// fails if the other side's rows must come out once: no task knows what the rest have matched.
    pub fn may_spread(self, side: Side) -> bool {
        !(self.preserves(side.other()) || (self.only_tests() && side == Side::Right))
    }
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
pub enum SaltMethod {
    Explode,
    Union,
    Loop,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum KeyForm {
    Concat,
    Column,
}
