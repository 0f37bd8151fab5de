//! The keys of both tables, with their rows and their weight. All remedies are tried on this.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;
use smallvec::SmallVec;
use tsify::Tsify;

use super::Lab;
use super::machine::{self, Machine};
use crate::document::SaltSpec;
use crate::exec::counts::row_numbers;
use crate::exec::join::count::for_key;
use crate::logical::{JoinType, Model, SaltMethod, Side, Sides, Source};
use crate::message::{Outcome, Problem, limits, words};
use crate::playback::{KeyLabel, Keys, OTHER};
use crate::recipes::Recipe;
use crate::spark::conf::{self, Conf, Defaults};
use crate::spark::size::{LENGTH_PREFIX, fixed_bytes, variable_bytes};
use crate::table::{Scalar, Table, Value, Values, has_null, order};

const MOST_HOT_KEYS: usize = 20;
/// Expected figures follow this many keys by name, or fewer where each has many salts.
const MOST_NAMED: usize = 400;
const MOST_SALTED: usize = 20_000;
/// `spark.sql.files.maxPartitionBytes` and `openCostInBytes`.
const SLICE_BYTES: Range<u64> = 4 << 20..128 << 20;
/// A table whose size would make its rows wider than this is taken to have more rows, of the second width.
const WIDEST_ROW: u64 = 10_000;
const FILLER_ROW: u64 = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// Each salt gets an even share, each slice too, and small keys spread evenly.
    Expected,
    Exact,
}

pub struct Key {
    /// For a crowd, that of one member.
    pub value: Value,
    pub rows: Sides<u64>,
    /// Its row numbers, which say what each slice has of it.
    pub runs: Sides<SmallVec<[Range<u64>; 1]>>,
    pub stands_for: u64,
    pub colour: u8,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Null,
    Hot,
    Named,
    /// It has a made-up name.
    StandIn,
    /// So many small keys that they are taken to spread evenly.
    Crowd,
}

/// What a table weighs.
#[derive(Clone, Copy, Default, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Weight {
    pub rows: u64,
    pub slices: usize,
    /// Besides those that are listed.
    pub rest_keys: i64,
    /// On disk, and so in a shuffle too.
    pub stored: f64,
    #[serde(skip)]
    pub other_bytes: u64,
    #[serde(skip)]
    pub compression: f64,
    /// Rows that were added to make up its size. They match nothing.
    #[serde(skip)]
    pub filler: u64,
}

pub struct Census<'a> {
    pub lab: &'a Lab,
    pub precision: Precision,
    /// On the user's own Spark.
    pub plain: Recipe,
    pub machine: Machine,
    /// The side with the hottest key, which is the one that remedies deal with.
    pub side: Side,
    /// The one with most rows on that side first, and crowds last.
    pub keys: Vec<Key>,
    pub tables: Sides<Weight>,
    pub legend: Vec<KeyLabel>,
    /// The tables that the fixes run on, with the crowds in place of their keys, and the key of each entry.
    pub sources: Sides<Source>,
    pub key_of: Sides<Vec<usize>>,
    /// The real time of one modelled second, once it has been worked out.
    pub pace: std::cell::OnceCell<f64>,
}

impl<'a> Census<'a> {
    pub fn new(lab: &'a Lab, precision: Precision) -> Outcome<Self> {
        let (mut plain, machine) = (lab.recipe()?, Machine::new(lab)?);
        plain.conf = lab.conf_with(&[], machine.cores)?;
        let all = Keys::new(&plain.subject());
        let mut keys = listed(&plain, &all);
        let hottest = |side: Side| {
            let shuffled = keys.iter().filter(|key| key.rows[side] > 0 && key.reaches(plain.join_type, side));
            (shuffled.map(|key| key.rows[side] / key.stands_for).max(), plain.join_type.may_spread(side))
        };
        let side = if hottest(Side::Right) > hottest(Side::Left) { Side::Right } else { Side::Left };
        keys = order::sorted(keys, |a, b| b.rows[side].cmp(&a.rows[side]));

        // The commonest key is hot, and so is any other with more rows than an even share of a partition.
        let share = plain.tables[side].table.row_count() / plain.conf.partitions as u64;
        for (place, key) in
            keys.iter_mut().filter(|key| key.kind == Kind::Named).take(MOST_HOT_KEYS).enumerate()
        {
            if key.rows[side] > if place == 0 { 0 } else { share } {
                key.kind = Kind::Hot;
            }
        }
        let sources = plain.tables.map(|table| table.source.clone());
        let mut census = Census {
            sources,
            key_of: Sides::default(),
            pace: Default::default(),
            lab,
            precision,
            plain,
            machine,
            side,
            keys,
            tables: Sides::default(),
            legend: Vec::new(),
        };
        for side in Side::BOTH {
            census.tables[side] = census.weigh(side)?;
            census.plain.tables[side].slices = census.tables[side].slices;
        }
        census.gather_crowds();
        Side::BOTH.into_iter().for_each(|side| census.list_entries(side));
        census.legend = all.legend();
        census.legend.retain(|label| census.keys.iter().any(|key| key.colour == label.colour));
        if census.has_stand_ins() {
            census.legend.retain(|label| label.colour != OTHER);
            census.legend.push(KeyLabel { text: "other keys".into(), colour: OTHER });
        }
        Ok(census)
    }

    fn weigh(&mut self, side: Side) -> Outcome<Weight> {
        let (table, field) = (self.lab.table(side), |name: &str| format!("{}.{name}", side.name()));
        if !(0..=limits::ROW_BYTES).contains(&table.other_bytes) {
            let complaint = format!(
                "A row's other columns must take from 0 to {} bytes.",
                words::number(limits::ROW_BYTES)
            );
            return Err(Problem::at(field("otherBytes"), complaint));
        }
        let compression =
            Some(self.lab.compression.unwrap_or(1.0)).filter(|ratio| (1.0..=1000.0).contains(ratio));
        let compression = compression
            .ok_or(Problem::at("compression", "The compression must be from 1 to 1,000 times."))?;
        let what = format!("The size of {}", words::code(&table.name));
        let given =
            table.gigabytes.map(|size| machine::bytes(size, 1e-6, &field("gigabytes"), &what)).transpose()?;

        let bare = |key: &Key| LENGTH_PREFIX + fixed_bytes(2) + variable_bytes(&key.value);
        let mut rows: u64 = self.keys.iter().map(|key| key.rows[side]).sum();
        let mut bytes: u64 = self.keys.iter().map(|key| key.rows[side] * bare(key)).sum();
        let spare = given.map(|size| ((size as f64 * compression) as u64).saturating_sub(bytes));
        let (mut other_bytes, mut filler) =
            (spare.map_or(table.other_bytes as u64, |spare| spare / rows.max(1)), 0);
        if let Some((spare, value)) =
            spare.filter(|_| other_bytes > WIDEST_ROW).zip(self.lab.filler_key(side))
        {
            let mut key = Key::crowd(value);
            (other_bytes, filler) = (FILLER_ROW, (spare - rows * FILLER_ROW) / (FILLER_ROW + bare(&key)));
            (key.rows[side], key.stands_for) = (filler, filler);
            (rows, bytes) = (rows + filler, bytes + filler * bare(&key));
            self.keys.push(key);
        }
        let bytes = (bytes + rows * other_bytes) as f64;
        let stored = given.map_or(bytes / compression, |size| size as f64);
        let slice = (stored as u64 / self.machine.cores as u64).clamp(SLICE_BYTES.start, SLICE_BYTES.end);
        let cut = (stored as u64).div_ceil(slice).clamp(1, limits::SLICES as u64) as usize;
        let slices = table.slices.map_or(cut, |slices| slices as usize);
        let compression = given.map_or(compression, |_| bytes.max(1.0) / stored);
        let rest_keys = self.lab.rest_keys(side);
        Ok(Weight { rows, slices, rest_keys, stored, other_bytes, compression, filler })
    }

    /// Makes one crowd of the small keys that both tables have, and one of those that each has alone.
    fn gather_crowds(&mut self) {
        let named = match self.precision {
            Precision::Expected => {
                (MOST_SALTED / self.lab.salts.clamp(1, limits::SALTS) as usize).min(MOST_NAMED)
            }
            Precision::Exact => usize::MAX,
        };
        let mut crowds: [Option<(Key, u64)>; 4] = Default::default();
        for (place, key) in std::mem::take(&mut self.keys).into_iter().enumerate() {
            let is_small = place >= named || (self.lab.stock && key.stands_for > 1);
            if key.kind != Kind::Crowd && (matches!(key.kind, Kind::Null | Kind::Hot) || !is_small) {
                self.keys.push(key);
                continue;
            }
            let which = usize::from(key.rows.left > 0) + 2 * usize::from(key.rows.right > 0);
            let (crowd, pairs) = crowds[which].get_or_insert_with(|| (Key::crowd(key.value.clone()), 0));
            crowd.rows = Sides::new(|side| crowd.rows[side] + key.rows[side]);
            *pairs += key.results(JoinType::Inner, key.rows);
        }
        for (mut crowd, pairs) in crowds.into_iter().flatten() {
            crowd.stands_for = (crowd.rows.left.saturating_mul(crowd.rows.right) / pairs.max(1)).max(1);

            self.keys.push(crowd);
        }
    }

    /// The entries keep their order, because it decides which random salts each key gets. Crowds come last.
    fn list_entries(&mut self, side: Side) {
        let runs =
            self.keys.iter().enumerate().flat_map(|(id, key)| {
                key.runs[side].iter().map(move |run| (run.start, id, run.end - run.start))
            });
        let mut entries = order::sorted(runs.collect(), Ord::cmp);
        let (first_crowd, crowds) =
            (entries.len(), self.keys.iter().enumerate().filter(|(_, key)| key.kind == Kind::Crowd));
        entries.extend(crowds.map(|(id, key)| (0, id, key.rows[side])));
        self.key_of[side] = entries.iter().map(|entry| entry.1).collect();
        let (keys, source) =
            (|| self.key_of[side].iter().map(|&id| &self.keys[id]), &self.plain.tables[side].source);
        let mut columns = source.table.columns.clone();
        columns[1].values = Values::of(self.lab.key_type, keys().map(|key| key.value.clone()));
        let counts = Some(entries.iter().map(|entry| entry.2).collect());
        let table = Table { name: source.table.name.clone(), columns, counts };
        let Weight { other_bytes, compression, .. } = self.tables[side];
        let keys_behind = keys().map(|key| key.stands_for).collect();
        let model = Model { keys_behind, first_crowd, other_bytes, compression };
        self.sources[side] = Source { table: table.into(), model: Some(model.into()), ..source.clone() };
    }

    /// The smaller of the tables that this type of join can broadcast.
    pub fn smaller_side(&self) -> Option<Side> {
        let may_be_sent = |side: &Side| self.plain.join_type.may_spread(side.other());
        [Side::Right, Side::Left]
            .into_iter()
            .filter(may_be_sent)
            .min_by_key(|&side| self.tables[side].stored as u64)
    }

    pub fn name(&self, side: Side) -> &str {
        self.plain.name(side)
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Key> {
        self.keys.iter().filter(move |key| key.kind == kind)
    }

    pub fn hot_list(&self) -> String {
        words::list(self.of_kind(Kind::Hot).map(|key| words::code(key.value.spoken())))
    }

    /// The rows without a key that a side brings to the join.
    pub fn nulls(&self, side: Side) -> u64 {
        self.of_kind(Kind::Null)
            .filter(|_| self.plain.join_type.preserves(side))
            .map(|key| key.rows[side])
            .sum()
    }

    /// Whether some keys have no names of their own, so that their partitions are modelled.
    pub fn has_stand_ins(&self) -> bool {
        self.has_bundles() || Side::BOTH.iter().any(|&side| self.tables[side].filler > 0)
    }

    /// Whether a table's other keys are given only by their number.
    pub fn has_bundles(&self) -> bool {
        Side::BOTH.iter().any(|&side| self.plain.tables[side].model.is_some())
    }

    /// Whether the sizes that Spark would go by are modelled.
    pub fn has_modelled_sizes(&self) -> bool {
        Side::BOTH
            .iter()
            .any(|&side| self.tables[side].compression != 1.0 || self.lab.table(side).gigabytes.is_some())
    }

    /// The form's join, with every key salted.
    pub fn salted(&self, method: SaltMethod, salts: i64) -> Outcome<Recipe> {
        let spec = SaltSpec { method, seed: self.lab.seed.clone(), ..SaltSpec::explode(self.side, salts, 0) };
        Ok(Recipe { salting: Some(spec.validate(&self.plain)?), ..self.plain.clone() })
    }
}

fn listed(plain: &Recipe, all: &Keys) -> Vec<Key> {
    let key = |id: usize| Key {
        rows: all.rows[id],
        colour: all.colours[id],
        kind: if has_null(&all.values[id]) { Kind::Null } else { Kind::Named },
        ..Key::crowd(all.values[id][0].clone())
    };
    let mut keys: Vec<Key> = (0..all.values.len()).map(key).collect();
    for side in Side::BOTH {
        let table = &plain.tables[side];
        for (row, run) in (0..).zip(row_numbers(table)) {
            let key = &mut keys[all.id(side, row)];
            key.runs[side].push(run);
            if let Some(bundle @ 1..) = table.model.as_ref().map(|model| model.keys_behind[row as usize]) {
                (key.kind, key.stands_for, key.colour) = (Kind::StandIn, bundle, OTHER);
            }
        }
    }
    keys
}

impl Key {
    fn crowd(value: Value) -> Key {
        let (rows, runs) = Default::default();
        Key { value, rows, runs, stands_for: 1, colour: OTHER, kind: Kind::Crowd }
    }

    /// For a sentence.
    pub fn spoken(&self) -> String {
        match self.kind {
            Kind::Null => "the null keys".into(),
            _ => format!("the key {}", words::code(self.value.spoken())),
        }
    }

    /// Spark drops null keys before the join, unless it must return their rows.
    pub fn reaches(&self, join: JoinType, side: Side) -> bool {
        self.kind != Kind::Null || join.preserves(side)
    }

    /// Of so many of its rows on each side.
    pub fn results(&self, join: JoinType, rows: Sides<u64>) -> u64 {
        for_key(join, rows, self.kind == Kind::Null, self.stands_for)
    }
}

impl Lab {
    /// The user's own Spark, with these settings changed.
    pub fn conf_with(&self, changes: &[(String, String)], cores: usize) -> Outcome<Conf> {
        let mut given: BTreeMap<String, Scalar> = self.conf.clone();
        let is_off =
            !self.is_at_least([3, 0]) || (!self.is_at_least([3, 2]) && !given.contains_key(conf::ADAPTIVE));
        given.extend((!self.stock || is_off).then(|| (conf::ADAPTIVE.into(), Scalar("false".into()))));
        let thresholds =
            [conf::BROADCAST_THRESHOLD, conf::ADAPTIVE_BROADCAST].into_iter().filter(|_| self.has_run());
        given.extend(thresholds.map(|key| (key.into(), Scalar("-1".into()))));
        given.extend(changes.iter().map(|(key, value)| (key.clone(), Scalar(value.clone()))));
        Ok(Conf {
            cores,
            ..Conf::parse(&given, if self.stock { Defaults::Stock } else { Defaults::Textbook })?
        })
    }
}
