//! A remedy as code for the sandbox, on a few rows in the shape of the counts.

use std::collections::BTreeMap;

use super::census::{Census, Key, Kind, Precision};
use super::remedy::{ForKeys, Remedy};
use super::trial::Trial;
use super::{Lab, code};
use crate::diagnose::verdict;
use crate::document::{Code, Sheet};
use crate::exec::Mode;
use crate::front::Language;
use crate::logical::{Side, Sides};
use crate::message::Outcome;
use crate::message::words::count;
use crate::spark::conf;
use crate::table::{Scalar, SheetColumn, Type, same_name};

const ROWS: u64 = 24;
const MOST_HOT_KEYS: usize = 3;
const MOST_COLD_KEYS: usize = 7;
const MOST_OTHER_ROWS: u64 = 2;
const SALTS: u16 = 3;
const SLICES: i64 = 3;
const PARTITIONS: usize = 4;

/// A key, with its rows on each side.
type Entry = (Option<String>, Sides<u64>);

pub fn sample(lab: &Lab, remedy: &Remedy) -> Outcome<Code> {
    let census = Census::new(lab, Precision::Expected)?;
    let (trial, entries) = (Trial::run(&census, remedy, &mut |_| {})?, entries(&census));
    let mut tables = Sides::new(|side| sheet(&census, &entries, side));
    let mut settings = BTreeMap::from([(conf::PARTITIONS.to_string(), Scalar(PARTITIONS.to_string()))]);
    // AQE is on only where it is the remedy. Its thresholds must then shrink with the tables.
    let is_split =
        remedy.keys == ForKeys::Nothing && trial.adaptation.as_ref().is_some_and(|made| made.has_split());
    let is_own_doing = !remedy.settings.is_empty() || remedy.name().is_none();
    settings.extend(conf::TEXTBOOK.map(|(key, value)| (key.into(), Scalar(value.into()))));
    if is_split && is_own_doing {
        settings.insert(conf::ADAPTIVE.into(), Scalar("true".into()));
        settings.extend(scaled(lab, tables.clone(), &settings)?);
    }
    if let Some(side) = trial.whole_broadcast().filter(|_| remedy.keys == ForKeys::Nothing) {
        tables[side].size_in_bytes = Some(1000.into());
    }
    let keys = match remedy.keys {
        ForKeys::SaltHot(salts) => ForKeys::SaltHot(salts.min(SALTS)),
        ForKeys::SaltAll(salts) => ForKeys::SaltAll(salts.min(SALTS)),
        ForKeys::Loop(salts) => ForKeys::Loop(salts.min(SALTS)),
        keys => keys,
    };
    let fix =
        code::text(&census, &Remedy { keys, nulls: remedy.nulls, ..Remedy::default() }, Language::Pyspark)?;
    let rows = count(entries.iter().map(|(_, rows)| rows[census.side]).sum::<u64>(), "row");
    let scale = match keys.salts() {
        Some(salts) => format!(" and {}", count(salts, "salt")),
        None if is_split && is_own_doing => ", and AQE's thresholds lowered to match".into(),
        None => String::new(),
    };
    let text = format!(
        "# A sample of {rows} with the same skew as your counts,\n# with {PARTITIONS} partitions{scale}.\n{fix}\nresult.show()\n"
    );
    Ok(Code::new(Language::Pyspark, text, vec![tables.left, tables.right], settings))
}

/// The hot keys and the nulls keep their shares. A few small keys share the rest.
fn entries(census: &Census) -> Vec<Entry> {
    let (side, all) = (census.side, census.tables[census.side].rows.max(1));
    let entry = |key: &Key, rows: u64| {
        (key.value.text(), Sides::with(side, rows, key.rows[side.other()].min(MOST_OTHER_ROWS)))
    };
    let large = census.of_kind(Kind::Hot).take(MOST_HOT_KEYS).chain(census.of_kind(Kind::Null));
    let mut entries: Vec<Entry> =
        large.map(|key| entry(key, (key.rows[side] * ROWS).div_ceil(all))).collect();
    let is_named = |key: &&Key| matches!(key.kind, Kind::Named | Kind::StandIn) && key.rows[side] > 0;
    let mut cold: Vec<Entry> =
        census.keys.iter().filter(is_named).take(MOST_COLD_KEYS).map(|key| entry(key, 0)).collect();
    if let Some(crowd) = census.of_kind(Kind::Crowd).filter(|crowd| crowd.rows[side] > 0).last() {
        let others = (crowd.rows[side.other()] / crowd.stands_for)
            .clamp(crowd.rows[side.other()].min(1), MOST_OTHER_ROWS);
        let taken: Vec<Option<String>> = census.keys.iter().map(|key| key.value.text()).collect();
        let names = (1..)
            .map_while(|n| small_key(census.lab.key_type, n))
            .map(Some)
            .filter(|name| !taken.contains(name));
        cold.extend(names.take(MOST_COLD_KEYS - cold.len()).map(|name| (name, Sides::with(side, 0, others))));
    }
    let left_over = ROWS.saturating_sub(entries.iter().map(|(_, rows)| rows[side]).sum()).max(3) as usize;
    cold.truncate(left_over);
    let keys = cold.len();
    (0..left_over).filter(|_| keys > 0).for_each(|n| cold[n % keys].1[side] += 1);
    entries.extend(cold);
    entries
}

fn small_key(kind: Type, n: usize) -> Option<String> {
    let text = match kind {
        Type::String => format!("k{n}"),
        Type::Date | Type::Timestamp => format!("2026-01-{n:02}"),
        _ => n.to_string(),
    };
    kind.parse(&text)?.text()
}

/// Each key's rows are dealt to the slices in turn, as in the lab.
fn sheet(census: &Census, entries: &[Entry], side: Side) -> Sheet {
    let (lab, slices) = (census.lab, if side == census.side { SLICES } else { 1 });
    let keys: Vec<&Option<String>> =
        entries.iter().flat_map(|(key, rows)| (0..rows[side]).map(move |_| key)).collect();
    let dealt = (0..slices as usize).flat_map(|slice| keys.iter().skip(slice).step_by(slices as usize));
    let id =
        SheetColumn::numbering(if same_name(lab.key(side), "id") { "n" } else { "id" }.into(), keys.len());
    let key = lab.key_column(side, dealt.map(|key| key.as_ref()).collect());
    Sheet::new(code::variables(census)[side].clone(), vec![id, key], slices)
}

fn scaled(
    lab: &Lab,
    tables: Sides<Sheet>,
    conf: &BTreeMap<String, Scalar>,
) -> Outcome<Vec<(String, Scalar)>> {
    let run = lab.plain_join(tables, conf)?.run(Mode::Build)?;
    let scaled =
        run.rounds[0].adaptation.iter().flat_map(|adaptation| verdict::scaled(&run.subject, adaptation));
    Ok(scaled.map(|(key, value)| (key.into(), Scalar(value))).collect())
}
