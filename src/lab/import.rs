//! Key counts from elsewhere: a pasted `groupBy(key).count()`, a table's rows, or a whole scenario.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use tsify::Tsify;

use super::settings::{KeySource, LIKELY_CLUSTER, Lab, LabTable, Listed};
use crate::document::Scenario;
use crate::logical::{Side, Sides};
use crate::message::{Outcome, Problem, limits, words};
use crate::playback::{Keys, RealKeys, Run, Subject};
use crate::recipes::Recipe;
use crate::spark::size;
use crate::table::{Scalar, SheetColumn, Type, Value, Values, order};

/// One table's keys, as the user has pasted or opened them.
#[derive(Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct PastedCounts {
    pub key: SheetColumn,
    /// Without this, each row counts once.
    pub counts: Option<SheetColumn>,
    pub file_name: Option<String>,
    /// Whether a program printed them, and may have cut long keys short.
    pub is_printed: bool,
    /// Whether they look like only the commonest keys.
    pub is_top: bool,
    /// Whether they are the table's own list, edited.
    pub is_edit: bool,
}

impl Lab {
    /// Puts the counts in. What the user has typed stays, and what is still the example's gives way.
    pub fn with_counts(self, side: Side, pasted: &PastedCounts) -> Outcome<Lab> {
        let (fleet, mut listed) = (Lab::fleet(), from_columns(&pasted.key, pasted.counts.as_ref())?);
        if pasted.is_printed {
            refuse_cut_keys(&pasted.key)?;
        }
        listed.partial = pasted.is_top;
        // A table whose rows were counted here is whole. New counts of its commonest keys leave its rest as it was.
        if let Some(old) = self.listed(side).filter(|_| pasted.counts.is_some() && listed.rest_rows == 0) {
            let partial = old.partial || (listed.partial && !pasted.is_edit);
            // Counts that came from tasks knew only the rows in all.
            let rows = |listed: &Listed| listed.counts.iter().map(|count| count.1 as i64).sum::<i64>();
            let moved = if old.from_tasks { rows(old) - rows(&listed) } else { 0 };
            let rest_rows = (old.rest_rows + moved).max(old.rest_rows.min(0));
            listed = Listed { partial, rest_rows, rest_keys: old.rest_keys.min(rest_rows), ..listed };
        }

        let (kind, other_is_listed) = (pasted.key.kind, self.has_counts(side.other()));
        let has_no_keys = listed.counts.iter().all(|(key, _)| key.is_none());
        let key_type = match (self.key_type, kind) {
            _ if has_no_keys => self.key_type,
            (Type::Bigint, Type::Int) if self.listed(side).is_some() => Type::Bigint,
            _ if !other_is_listed && !self.has_counts(side) => kind,
            (old, new) if old == new => old,
            (old, new) if old.is_whole() && new.is_whole() => Type::Bigint,
            // A string can hold any key, so it is what two tables of different types share.
            _ if other_is_listed || pasted.is_edit => Type::String,
            _ => kind,
        };

        let mut names = Sides::new(|side| self.key(side).to_string());
        if !is_made_up(&pasted.key.name) {
            if !other_is_listed && self.has_one_key_name() {
                names[side.other()] = pasted.key.name.clone();
            }
            names[side] = pasted.key.name.clone();
        }
        let lab = self.without_the_example();
        let mut tables = Sides { left: lab.left.clone(), right: lab.right.clone() };
        tables[side].keys = KeySource::Listed(listed);
        if let Some(name) = pasted.file_name.as_ref().filter(|_| tables[side].name == fleet.table(side).name)
        {
            tables[side].name = name.clone();
        }
        if let KeySource::Generated(generated) = &mut tables[side.other()].keys {
            if matches!(&fleet.left.keys, KeySource::Generated(example) if example == generated) {
                tables[side.other()].keys = KeySource::Matching(1);
            } else if key_type.parse(&generated.first_key).is_none() {
                generated.first_key = "1".into();
            }
        }
        Ok(Lab { key_type, ..lab.with_tables(tables, names) })
    }
}

/// The reader calls columns without a name `_c0`, `_c1` and so on.
fn is_made_up(name: &str) -> bool {
    name.strip_prefix("_c").is_some_and(|number| number.parse::<usize>().is_ok())
}

/// A key that is cut short hashes to another partition, and code that names it would match no row.
fn refuse_cut_keys(keys: &SheetColumn) -> Outcome<()> {
    let is_cut = |key: &str| {
        ["...", "…"].iter().any(|end| key.strip_suffix(end).is_some_and(|start| !start.is_empty()))
    };
    match keys.cells.iter().enumerate().find_map(|(row, key)| Some((row, key.filter(|key| is_cut(key))?))) {
        Some((row, key)) => Err(Problem::new(format!(
            "The key {} in row {} was cut short when it was printed. The lab needs whole keys. Print the counts \
             again with `show(truncate=False)`, or paste them as CSV.",
            words::code(key),
            row + 1
        ))),
        None => Ok(()),
    }
}

/// Without `counts`, each row counts once.
pub fn from_columns(keys: &SheetColumn, counts: Option<&SheetColumn>) -> Outcome<Listed> {
    let mut amounts = counts.map(|column| column.cells.iter());
    let mut tally = Tally::default();
    for (row, key) in keys.cells.iter().enumerate() {
        let rows = match amounts.as_mut().map(|cells| cells.next().flatten().unwrap_or("null".into())) {
            Some(text) => text.parse().map_err(|_| {
                Problem::new(format!(
                    "Row {}: the count {} must be an integer, and 0 or more.",
                    row + 1,
                    words::code(&text)
                ))
            })?,
            None => 1,
        };
        tally.add(key.map(|key| key.into_owned()), rows);
    }
    tally.listed()
}

/// Counts the keys of the rows that pass each table's filter.
pub fn from_scenario(scenario: &Scenario) -> Outcome<Lab> {
    let query = Scenario { salt: None, ..scenario.clone() }.recipe()?;
    let subject = query.subject();
    let keys = Keys::new(&subject);
    let tables = Sides::try_new(|side| table(&query, &keys, side))?;
    let fleet = Lab::fleet();
    let (salts, seed) = scenario
        .salt
        .as_ref()
        .map_or((fleet.salts, fleet.seed.clone()), |salt| (salt.factor, salt.seed.clone()));
    let names = subject.tables.map(|table| table.key_names().join("_"));
    Ok(Lab { salts, seed, conf: scenario.conf.clone(), ..of_subject(&subject, tables, names) })
}

fn of_subject(subject: &Subject, tables: Sides<LabTable>, names: Sides<String>) -> Lab {
    let kinds: Vec<Type> = subject.tables.left.keys.iter().map(|key| key.kind()).collect();
    let key_type =
        Some(kinds[0]).filter(|kind| kinds.len() == 1 && kind.is_for_cells()).unwrap_or(Type::String);
    let lab = Lab::fleet().with_tables(tables, names);
    Lab { join_type: subject.join_type, key_type, cluster: Some(LIKELY_CLUSTER), ..lab }
}

/// Counts the keys of the rows that reach the join of one part of a query.
pub fn from_run(run: &Run, keys: &Keys) -> Outcome<Lab> {
    let (subject, round, real) = (&run.subject, &run.rounds[0], RealKeys::new(run, keys, true));
    let Some(joining) = round.joining().filter(|joining| !joining.keys.left.is_empty()) else {
        return Err(Problem::new(
            "The lab needs a join on equal keys. Choose a part of the query that has one.",
        ));
    };
    // The subject has a computed key as its formula, and the lab's code needs its name.
    let names = joining.keys.map(|keys| {
        let mut names: Vec<&str> = keys.iter().flat_map(|key| key.attrs()).map(|attr| &*attr.name).collect();
        names.dedup();
        names.join("_")
    });
    let table = |side: Side| -> Outcome<LabTable> {
        let (input, mut tally) = (&round.inputs[side], Tally::default());
        let rows = if run.job.whole.is_some() {
            let (rows, ids) =
                (run.job.real().kept(input.shuffle.as_ref().unwrap_or(&input.top)), real.of(side, &Vec::new));
            let rows = rows.filter(|rows| rows.len() == ids.len()).ok_or(Problem::new(
                "This join streams too many rows to count by key. Give it a `MERGE` hint, and then take it to the lab.",
            ))?;
            (0..)
                .zip(ids)
                .for_each(|(row, id)| tally.add(one_text(&real.key(id as usize)), rows.weight(row)));
            rows
        } else {
            // Salting and AQE bring a row to the join more than once.
            let reaching = order::distinct(input.origins(&run.job).iter().map(|row| row.index));
            reaching.into_iter().for_each(|row| tally.add(one_text(&keys.values[keys.id(side, row)]), 1));
            run.job.rows(&input.top)
        };
        let width = rows.total_bytes() / rows.total().max(1);
        let slices = subject.tables[side].slices.clamp(1, limits::SLICES as usize);
        tally.table(subject.name(side), slices, width.saturating_sub(size::fixed_bytes(2)))
    };
    let conf = subject.conf.changed().map(|(key, value)| (key.into(), Scalar(value.into()))).collect();
    Ok(Lab { stock: true, conf, ..of_subject(subject, Sides::try_new(table)?, names) })
}

/// The lab has one key column, so several become one string.
fn one_text(key: &[Value]) -> Option<String> {
    Some(key.iter().map(Value::text).collect::<Option<Vec<_>>>()?.join("|"))
}

fn table(query: &Recipe, keys: &Keys, side: Side) -> Outcome<LabTable> {
    let relation = &query.tables[side];
    let filter = relation.filter.as_ref().map(|(_, condition)| condition);
    if filter.is_some_and(|condition| condition.attrs().into_iter().any(|attr| relation.is_row_number(attr)))
    {
        return Err(Problem::new(
            "The skew lab cannot filter on the row number. Run this scenario with `joinscope run`.",
        ));
    }
    let mut tally = Tally::default();
    for row in 0..relation.table.len() {
        if filter.is_none_or(|condition| relation.value(condition, row as u32) == Value::Boolean(true)) {
            tally.add(one_text(&keys.values[keys.id(side, row as u32)]), relation.table.weight(row));
        }
    }
    let is_key = |column: usize| query.on.iter().any(|pair| relation.place(&pair[side]) == Some(column));
    let others = relation.table.columns.iter().enumerate().filter(|&(column, _)| !is_key(column));
    let average = |values: &Values| {
        values.iter().map(|value| size::variable_bytes(&value)).sum::<u64>() / values.len().max(1) as u64
    };
    let bytes: u64 = others.map(|(_, column)| 8 + average(&column.values)).sum();
    tally.table(query.name(side), relation.slices, bytes.saturating_sub(8))
}

/// Keys in the order of first appearance, which decides the order of their draws.
#[derive(Default)]
struct Tally {
    places: FxHashMap<Option<String>, usize>,
    counts: Vec<(Option<Scalar>, u64)>,
}

impl Tally {
    fn add(&mut self, key: Option<String>, rows: u64) {
        let place = *self.places.entry(key).or_insert_with_key(|key| {
            self.counts.push((key.clone().map(Scalar), 0));
            self.counts.len() - 1
        });
        self.counts[place].1 = self.counts[place].1.saturating_add(rows);
    }

    fn table(self, name: &str, slices: usize, other_bytes: u64) -> Outcome<LabTable> {
        let (keys, other_bytes) =
            (KeySource::Listed(self.listed()?), (other_bytes as i64).min(limits::ROW_BYTES));
        Ok(LabTable { name: name.into(), keys, slices: Some(slices as i64), other_bytes, gigabytes: None })
    }

    /// Of too many keys, the commonest are listed and the others become the rest.
    fn listed(self) -> Outcome<Listed> {
        if self.counts.iter().fold(0, |sum: u64, (_, rows)| sum.saturating_add(*rows)) > limits::COUNTED_ROWS
        {
            return Err(Problem::new(format!(
                "The counts add up to more than the limit of {} rows.",
                words::number(limits::COUNTED_ROWS)
            )));
        }
        if self.counts.len() <= limits::LISTED_KEYS {
            return Ok(Listed { counts: self.counts, ..Listed::default() });
        }
        let mut counts = order::sorted(self.counts, |a, b| b.1.cmp(&a.1));
        let rest = counts.split_off(1_000);
        let rest_rows = rest.iter().map(|(_, rows)| *rows as i64).sum();
        let rest_keys = (rest.len() as i64).min(rest_rows);
        Ok(Listed { counts, rest_rows, rest_keys, partial: true, from_tasks: false })
    }
}
