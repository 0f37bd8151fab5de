//! From the lab's settings to a query on two tables of counts.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::settings::{Generated, KeySource, Lab, Listed, Shape};
use crate::document::{Hints, JoinSpec, Scenario, Sheet, VERSION, within};
use crate::logical::{Model, Side, Sides};
use crate::message::{Outcome, Problem, limits, words};
use crate::recipes::Recipe;
use crate::table::decimal::Decimal;
use crate::table::{Cells, Scalar, SheetColumn, Type, Value, order};

/// The rest of the keys have no names, so made-up ones stand in for them. Past this many, each
/// stands in for several.
const MOST_STAND_INS: u64 = 20_000;
/// With Spark's default settings, stand-ins for several are spread evenly and not hashed, so fewer will do.
const MOST_STOCK_STAND_INS: u64 = 2_000;

/// Where the number of other keys is not given, each is taken to have this many rows.
const LIKELY_ROWS_EACH: i64 = 100;

/// A table's keys with their rows. From `named` on they are stand-ins.
#[derive(Clone, Default)]
struct Counts {
    entries: Vec<(Option<String>, u64)>,
    named: usize,
    rest_keys: u64,
}

impl Lab {
    /// The plain join. A table whose slices are not given has one, until [`super::census`] has weighed it.
    pub fn recipe(&self) -> Outcome<Recipe> {
        let most = self.rest_keys(Side::Left).max(self.rest_keys(Side::Right)).max(1) as u64;
        let bundle = most.div_ceil(if self.stock { MOST_STOCK_STAND_INS } else { MOST_STAND_INS });
        let counts = Sides::try_new(|side| self.counts(side, bundle))?;

        let sheet = |side: Side| {
            let (table, entries) = (self.table(side), &counts[side].entries);
            let name = format!("{}_{}", self.key(side), side.name());
            let number = SheetColumn { name, kind: Type::Bigint, cells: Cells::default() };
            let key = self.key_column(side, entries.iter().map(|(key, _)| key.as_ref()).collect());
            let counts = Some(entries.iter().map(|&(_, rows)| rows).collect());
            Sheet { counts, ..Sheet::new(table.name.clone(), vec![number, key], table.slices.unwrap_or(1)) }
        };
        let mut query = self.plain_join(Sides::new(sheet), &self.conf)?;
        for side in Side::BOTH.into_iter().filter(|&side| counts[side].rest_keys > 0) {
            let Counts { entries, named, .. } = &counts[side];
            let keys_behind =
                (0..entries.len()).map(|entry| if entry < *named { 0 } else { bundle }).collect();
            query.tables[side].model = Some(
                Model { keys_behind, first_crowd: entries.len(), other_bytes: 0, compression: 1.0 }.into(),
            );
        }
        Ok(query)
    }

    pub(super) fn key_column(&self, side: Side, cells: Cells) -> SheetColumn {
        SheetColumn { name: self.key(side).into(), kind: self.key_type, cells }
    }

    pub(super) fn plain_join(
        &self,
        tables: Sides<Sheet>,
        conf: &BTreeMap<String, Scalar>,
    ) -> Outcome<Recipe> {
        let on = vec![(self.key(Side::Left).into(), self.key(Side::Right).into())];
        let join = JoinSpec { kind: self.join_type, on, hints: Hints::default() };
        let (Sides { left, right }, conf) = (tables, conf.clone());
        Scenario { version: VERSION, left, right, join, salt: None, conf }.recipe()
    }

    fn counts(&self, side: Side, bundle: u64) -> Outcome<Counts> {
        let field = |name: &str| format!("{}.{name}", side.name());
        match (&self.table(side).keys, &self.table(side.other()).keys) {
            (KeySource::Listed(listed), _) => self.with_the_rest(side, listed, bundle, &field),
            (KeySource::Generated(generated), _) => self.generated(generated, &field),
            (KeySource::Matching(_), KeySource::Matching(_)) => Err(Problem::at(
                field("keys"),
                "Both tables are set to use the keys of the other table. Give one table its own keys.",
            )),
            (KeySource::Matching(each), _) => {
                let each =
                    within(*each, limits::COUNTED_ROWS as i64, &field("matching"), "The rows for each key")?
                        as u64;
                let Counts { mut entries, named, rest_keys } = self.counts(side.other(), bundle)?;
                let stand_ins = entries.split_off(named);
                let mut seen = FxHashSet::default();
                entries.retain(|(key, rows)| key.is_some() && *rows > 0 && seen.insert(key.clone()));
                entries.iter_mut().for_each(|(_, rows)| *rows = each);
                let (named, shares) = (entries.len(), evenly(rest_keys * each, stand_ins.len()));
                entries.extend(stand_ins.into_iter().map(|(key, _)| key).zip(shares));
                Ok(Counts { entries, named, rest_keys })
            }
        }
    }

    /// How many keys a table has besides those that it lists. If that is not given, they are as many as the other
    /// table's, or else many enough that none is hot.
    pub fn rest_keys(&self, side: Side) -> i64 {
        let given =
            |side| self.listed(side).filter(|listed| listed.rest_rows > 0).map(|listed| listed.rest_keys);
        let (Some(listed), Some(0)) = (self.listed(side), given(side)) else {
            return given(side).unwrap_or(0);
        };
        let rarest =
            listed.counts.iter().map(|&(_, rows)| rows.clamp(1, LIKELY_ROWS_EACH as u64) as i64).min();
        let many = (listed.rest_rows / rarest.unwrap_or(LIKELY_ROWS_EACH)).max(1);
        given(side.other()).filter(|&keys| keys > 0).map_or(many, |keys| keys.min(listed.rest_rows))
    }

    /// The keys that only the other table lists, the commonest first.
    fn unlisted(&self, side: Side, listed: &Listed) -> Vec<String> {
        let value = |key: &Scalar| self.key_type.parse(&key.0);
        let mut known: FxHashSet<_> =
            listed.counts.iter().filter_map(|(key, _)| value(key.as_ref()?)).collect();
        let others = self.listed(side.other()).iter().flat_map(|other| &other.counts).collect();
        order::sorted(others, |a, b| b.1.cmp(&a.1))
            .into_iter()
            .filter_map(|(key, _)| key.as_ref())
            .filter(|key| value(key).is_some_and(|value| known.insert(value)))
            .map(|key| key.0.clone())
            .collect()
    }

    /// A list of the commonest keys says nothing against a key that it lacks. So each key that only the other table
    /// lists is one of this table's other keys, and has an even share of their rows.
    fn with_the_rest(
        &self,
        side: Side,
        listed: &Listed,
        bundle: u64,
        field: &dyn Fn(&str) -> String,
    ) -> Outcome<Counts> {
        if listed.counts.len() > limits::LISTED_KEYS {
            let complaint = format!(
                "The lab takes a list of up to {} keys. Enter the others under Other rows and Other keys.",
                words::number(limits::LISTED_KEYS)
            );
            return Err(Problem::at(field("keys"), complaint));
        }
        let mut entries: Vec<_> =
            listed.counts.iter().map(|(key, rows)| (key.as_ref().map(|key| key.0.clone()), *rows)).collect();
        if listed.rest_rows == 0 {
            if listed.partial {
                entries.extend(self.unlisted(side, listed).into_iter().map(|key| (Some(key), 1)));
            }
            return Ok(Counts { named: entries.len(), entries, rest_keys: 0 });
        }
        let mut rows =
            within(listed.rest_rows, limits::COUNTED_ROWS as i64, &field("restRows"), "The other rows")?
                as u64;
        let mut rest_keys =
            within(self.rest_keys(side), listed.rest_rows, &field("restKeys"), "The other keys")? as u64;
        for key in self.unlisted(side, listed).into_iter().take(rest_keys as usize) {
            let share = rows / rest_keys;
            entries.push((Some(key), share));
            (rows, rest_keys) = (rows - share, rest_keys - 1);
        }
        let (named, advice) =
            (entries.len(), "A boolean key has only two values. List them both, and leave Other rows empty.");
        for (n, share) in evenly(rows, rest_keys.div_ceil(bundle) as usize).enumerate() {
            let key = self.stand_in(n).ok_or_else(|| Problem::at(field("restKeys"), advice))?;
            entries.push((Some(key), share));
        }
        Ok(Counts { entries, named, rest_keys })
    }

    /// The key of the rows that are added to a table to make up its size. It matches no other.
    pub(super) fn filler_key(&self, side: Side) -> Option<Value> {
        self.key_type.parse(&self.stand_in(MOST_STAND_INS as usize + side as usize)?)
    }

    /// A key that no real table is likely to have.
    fn stand_in(&self, n: usize) -> Option<String> {
        match self.key_type {
            Type::String => Some(format!("other-{n}")),
            Type::Int | Type::Bigint | Type::Double => Some((n as i64 - 2_000_000_000).to_string()),
            Type::Decimal(precision, scale) => {
                let unscaled = n as i128 + 1 - 10i128.pow(precision.into());
                (unscaled < 0).then(|| Decimal { unscaled, precision, scale }.to_string())
            }
            Type::Date | Type::Timestamp => {
                Some(format!("{:04}-{}-{}", 1 + n / 336, 1 + n / 28 % 12, 1 + n % 28))
            }
            _ => None,
        }
    }

    fn generated(&self, spec: &Generated, field: &dyn Fn(&str) -> String) -> Outcome<Counts> {
        let rows =
            within(spec.rows, limits::COUNTED_ROWS as i64, &field("rowCount"), "The number of rows")? as u64;
        let keys = within(spec.keys, limits::GENERATED_KEYS, &field("keyCount"), "The number of keys")?;
        if ![spec.hot_percent, spec.null_percent].iter().all(|percent| (0.0..=100.0).contains(percent))
            || !(0.0..=10.0).contains(&spec.exponent)
        {
            return Err(Problem::at(
                field("keys"),
                "A share must be from 0 to 100%, and Zipf's exponent from 0 to 10.",
            ));
        }
        let share = |rows: u64, percent: f64| (rows as f64 * percent / 100.0).round() as u64;
        let nulls = share(rows, spec.null_percent);
        let keyed = rows - nulls;
        let shares: Vec<u64> = match spec.shape {
            Shape::Hot if keys > 1 => {
                let hot = share(keyed, spec.hot_percent);
                [hot].into_iter().chain(evenly(keyed - hot, keys - 1)).collect()
            }
            Shape::Zipf => zipf(keyed, keys, spec.exponent),
            _ => evenly(keyed, keys).collect(),
        };
        let named =
            shares.into_iter().enumerate().map(|(n, rows)| (Some(counted_up(&spec.first_key, n)), rows));
        let entries: Vec<_> = named.chain([(None, nulls)]).filter(|&(_, rows)| rows > 0).collect();
        if let Some(key) =
            entries.iter().flat_map(|(key, _)| key).find(|key| self.key_type.parse(key).is_none())
        {
            return Err(Problem::at(field("firstKey"), format!("The key {}.", self.key_type.refusal(key))));
        }
        Ok(Counts { named: entries.len(), entries, rest_keys: 0 })
    }
}

fn evenly(rows: u64, keys: usize) -> impl Iterator<Item = u64> {
    (0..keys as u64).map(move |n| (rows + keys as u64 - 1 - n) / keys as u64)
}

fn zipf(rows: u64, keys: usize, exponent: f64) -> Vec<u64> {
    let weights = || (1..=keys).map(|rank| (rank as f64).powf(-exponent));
    let total: f64 = weights().sum();
    let mut shares: Vec<u64> = weights().map(|weight| (rows as f64 * weight / total) as u64).collect();
    let left_over = rows.saturating_sub(shares.iter().sum());
    shares.iter_mut().take(left_over as usize).for_each(|share| *share += 1);
    shares
}

/// `B-58201`, then `B-58202`; `bot`, then `bot1`.
pub fn counted_up(first: &str, n: usize) -> String {
    let stem = first.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &first[stem.len()..];
    match digits.parse::<u64>() {
        Ok(number) => {
            format!("{stem}{:0width$}", u128::from(number) + n as u128, width = digits.len().min(100))
        }
        Err(_) if n == 0 => first.into(),
        Err(_) => format!("{first}{n}"),
    }
}
