//! A result as values: to print, and to compare with another.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashMap;

use super::round::rounds;
use crate::exec::{self, Job};
use crate::message::{Outcome, Problem, limits, words};
use crate::table::write::{Reader, push_csv_line};
use crate::table::{Value, same_name};

pub struct ResultRows<'a> {
    pub columns: Vec<String>,
    pub pieces: Vec<&'a exec::Rows>,
    /// The places of its columns in those, unless it has them all.
    picked: Option<Vec<usize>>,
}

/// How one result differs from another, as bags of values.
#[derive(Default)]
pub struct Difference {
    /// Positions in the one.
    pub extra: Vec<usize>,
    pub missing: usize,
    pub first_missing: Vec<Vec<Value>>,
}

const MOST_MISSING_SHOWN: usize = 20;

impl<'a> ResultRows<'a> {
    pub fn new(columns: Vec<String>, pieces: Vec<&'a exec::Rows>) -> Self {
        ResultRows { columns, pieces, picked: None }
    }

    /// Both, with only the columns that the other has too, in this one's order. Where the names do not tell, two that are
    /// equally wide go by position.
    pub fn shared_with(self, other: ResultRows<'a>) -> Option<(ResultRows<'a>, ResultRows<'a>)> {
        let only = |rows: &ResultRows, name: &str| {
            let mut places = (0..rows.columns.len()).filter(|&n| same_name(&rows.columns[n], name));
            places.next().filter(|_| places.next().is_none())
        };
        let (own, theirs): (Vec<usize>, Vec<usize>) =
            self.columns.iter().filter_map(|name| only(&self, name).zip(only(&other, name))).unzip();
        if own.len() < self.columns.len() && self.columns.len() == other.columns.len() {
            return Some((self, other));
        }
        let columns: Vec<String> = own.iter().map(|&n| self.columns[n].clone()).collect();
        let mine = ResultRows { columns: columns.clone(), picked: Some(own), ..self };
        (!columns.is_empty()).then_some((mine, ResultRows { columns, picked: Some(theirs), ..other }))
    }

    fn values(&self, piece: &exec::Rows, row: u32) -> Vec<Value> {
        self.picked
            .as_ref()
            .map_or_else(|| piece.values(row), |picked| picked.iter().map(|&n| piece.value(row, n)).collect())
    }

    /// The result of a loop comes round by round, however the union above its joins lines their tasks up.
    pub fn of_job(job: &'a Job) -> Self {
        ResultRows::new(job.columns(), rounds(job, &job.last).iter().map(|top| job.rows(top)).collect())
    }

    fn places(&self) -> impl Iterator<Item = (&'a exec::Rows, u32)> {
        self.pieces.iter().flat_map(|&piece| (0..piece.len() as u32).map(move |row| (piece, row)))
    }

    /// An error if the job has only counted them.
    pub fn listed(job: &'a Job) -> Outcome<Self> {
        job.has_result().then(|| ResultRows::of_job(job)).ok_or_else(|| {
            let about = if job.is_estimated() { "an estimated " } else { "" };
            let rows = words::count(job.total(&job.last), "row");
            Problem::new(format!("The result has {about}{rows}, and the query is too large to list them."))
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = Vec<Value>> {
        self.from(0)
    }

    pub fn from(&self, first: usize) -> impl Iterator<Item = Vec<Value>> {
        self.places().skip(first).map(|(piece, row)| self.values(piece, row))
    }

    /// A result row costs a few indexes to hold, however wide it is. Its text may cost far more.
    pub fn check_printable(&self) -> Outcome<()> {
        let bytes: u64 = self.pieces.iter().map(|piece| piece.total_bytes()).sum();
        if bytes <= limits::RESULT_BYTES {
            return Ok(());
        }
        let (bytes, limit) = (words::bytes(bytes), words::bytes(limits::RESULT_BYTES));
        Err(Problem::too_large(format!(
            "The result would be about {bytes} of text, but the limit is {limit}."
        )))
    }

    /// Hands the text on in pieces, so that all of it need not be held.
    pub fn write_csv(&self, reader: Reader, write: &mut dyn FnMut(&str) -> Outcome<()>) -> Outcome<()> {
        self.check_printable()?;
        let mut text = String::new();
        let names = self.columns.iter().map(|name| Value::String(name.as_str().into())).collect();
        for row in [names].into_iter().chain(self.iter()) {
            push_csv_line(&mut text, &row, reader);
            if text.len() > 1 << 16 {
                write(&text)?;
                text.clear();
            }
        }
        write(&text)
    }

    pub fn csv(&self, reader: Reader) -> Outcome<String> {
        let mut csv = String::new();
        self.write_csv(reader, &mut |text| {
            csv.push_str(text);
            Ok(())
        })?;
        Ok(csv)
    }

    /// Of several equal rows, the last are the extra ones.
    pub fn difference(&self, other: &ResultRows) -> Difference {
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let digests = |rows: &ResultRows| rows.iter().map(|row| hasher.hash_one(row)).collect::<Vec<u64>>();
        let (ours, theirs) = (digests(self), digests(other));
        let mut unclaimed: FxHashMap<u64, u32> = FxHashMap::default();
        theirs.iter().for_each(|&digest| *unclaimed.entry(digest).or_default() += 1);
        let mut claim =
            |digest: u64| unclaimed.get_mut(&digest).filter(|n| **n > 0).map(|n| *n -= 1).is_some();
        let extra = (0..ours.len()).filter(|&row| !claim(ours[row])).collect();
        let missing: Vec<_> =
            other.places().zip(theirs).filter(|&(_, digest)| claim(digest)).map(|(place, _)| place).collect();
        let shown = missing.iter().take(MOST_MISSING_SHOWN).map(|(piece, row)| other.values(piece, *row));
        Difference { extra, missing: missing.len(), first_missing: shown.collect() }
    }
}
