//! The report of a job, as JSON. `docs/formats.md` describes it.

use std::ops::Range;

use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::result::ResultRows;
use crate::exec::{self, Job};
use crate::logical::Side;
use crate::message::Outcome;
use crate::physical::Tree;
use crate::table::Value;

pub const ESTIMATED: &str = "This query has too many rows, or too many different keys, to count exactly. Joinscope planned \
    it with the true sizes and ran it on a sample, so every number of rows is an estimate.";

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Report<'a> {
    columns: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rows: Option<Vec<TaskRows<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row_count: Option<u64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    estimated: bool,
    joins: Vec<Join>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exchanges: Option<Vec<Vec<u64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    versus_unsalted: Option<Versus>,
    plan: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Join {
    pub operator: &'static str,
    pub build_side: Option<Side>,
    pub left: Option<Vec<u64>>,
    pub right: Option<Vec<u64>>,
    pub output: Vec<u64>,
}

#[derive(Serialize)]
struct Versus {
    extra: usize,
    missing: usize,
}

/// Writes each row as it is made, so that the result is never held as values.
struct TaskRows<'a>(&'a exec::Rows, Range<u32>);

impl Serialize for TaskRows<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.1.clone().map(|row| Cells(self.0, row)))
    }
}

struct Cells<'a>(&'a exec::Rows, u32);

impl Serialize for Cells<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq((0..self.0.width()).map(|column| Cell(self.0.value(self.1, column))))
    }
}

struct Cell(Value);

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Value::Decimal(decimal) => {
                RawValue::from_string(decimal.to_string()).map_err(S::Error::custom)?.serialize(out)
            }
            Value::Array(items) => out.collect_seq(items.iter().cloned().map(Cell)),
            value => value.serialize(out),
        }
    }
}

/// Every join of the final plan, from the top down, left before right.
pub fn joins(job: &Job) -> Vec<Join> {
    let join = |tree: &Tree| {
        let strategy = tree.as_join()?.choice.strategy;
        let per_task =
            |side| (strategy.broadcast_side() != Some(side)).then(|| job.per_task(tree.side(side)));
        Some(Join {
            operator: strategy.operator(),
            build_side: strategy.build_side(),
            left: per_task(Side::Left),
            right: per_task(Side::Right),
            output: job.per_task(tree),
        })
    };
    job.last.operators().into_iter().filter_map(join).collect()
}

impl<'a> Report<'a> {
    fn new(job: &Job, result: Option<&ResultRows<'a>>, notes: Vec<String>) -> Outcome<Self> {
        result.map(ResultRows::check_printable).transpose()?;
        let tasks = |&piece: &&'a exec::Rows| piece.each_task().map(move |task| TaskRows(piece, task));
        let rows = result.map(|result| result.pieces.iter().flat_map(tasks).collect());
        Ok(Report {
            columns: job.columns(),
            rows,
            row_count: None,
            estimated: job.is_estimated(),
            joins: joins(job),
            exchanges: None,
            versus_unsalted: None,
            plan: job.physical_plan().text(),
            notes,
        })
    }
}

/// The report of version 1. `unsalted` is the same join without its salting.
pub fn of_join(job: &Job, unsalted: Option<&Job>, notes: Vec<String>) -> Outcome<String> {
    let result = job.has_result().then(|| ResultRows::of_job(job));
    let versus = |(result, unsalted): (&ResultRows, &Job)| {
        let difference = result.difference(&ResultRows::of_job(unsalted));
        Versus { extra: difference.extra.len(), missing: difference.missing }
    };
    let report = Report::new(job, result.as_ref(), notes)?;
    Ok(to_json(&Report { versus_unsalted: result.as_ref().zip(unsalted).map(versus), ..report }))
}

/// The report of version 2.
pub fn of_query(job: &Job, mut notes: Vec<String>) -> Outcome<String> {
    notes.extend(job.is_estimated().then(|| ESTIMATED.into()));
    let result =
        Some(ResultRows::of_job(job)).filter(|rows| job.has_result() && rows.check_printable().is_ok());
    Ok(to_json(&Report {
        row_count: result.is_none().then(|| job.rows(&job.last).total()),
        exchanges: Some(job.shuffles().into_iter().map(|tree| job.per_task(tree)).collect()),
        ..Report::new(job, result.as_ref(), notes)?
    }))
}

pub fn error(message: &str) -> String {
    format!("{{\"error\":{}}}", to_json(&message))
}

/// Every type here has text for its map keys, which is all that JSON could object to.
pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}
