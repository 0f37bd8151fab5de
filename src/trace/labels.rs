//! What a row shows of itself, on its chip and in a sentence: its key, and one value.

use serde::Serialize;
use tsify::Tsify;

use super::RowId;
use crate::expr::{Attr, Expr};
use crate::logical::Side;
use crate::message::words;
use crate::physical::Operator;
use crate::playback::{KeyLabel, Keys, Pair, Run, Subject, Work, name_of};
use crate::table::Key;

#[derive(Debug, Serialize, Tsify)]
pub struct RowLabel {
    pub row: RowId,
    pub key: KeyLabel,
    pub value: String,
    /// The value that its filter tests, if that is another one.
    pub tested: Option<String>,
    /// For a result row, the value that the right table added.
    pub gained: Option<String>,
    /// Whether it is a result row that the unsalted join does not have.
    pub wrong: bool,
}

pub struct Labels<'a> {
    run: &'a Run,
    subject: &'a Subject,
    keys: &'a Keys,
}

/// A key, for a sentence.
pub fn key_in_code(key: &Key) -> String {
    words::whole_code(&Keys::spoken(key))
}

impl<'a> Labels<'a> {
    pub fn new(run: &'a Run, keys: &'a Keys) -> Self {
        Labels { run, subject: &run.subject, keys }
    }

    fn cell(&self, side: Side, expr: Option<&Expr>, row: Option<u32>) -> Option<String> {
        let expr = expr?;
        Some(row.map_or("null".into(), |row| self.subject.tables[side].value(expr, row).spoken()))
    }

    /// What has been worked out for a group, each with its name.
    pub fn functions(&self, group: u32) -> Vec<(String, String)> {
        let core = &self.run.rounds[0].core;
        let Operator::Aggregate(plan) = &core.op else { return Vec::new() };
        let is_total = |&(n, attr): &(usize, &Attr)| {
            if plan.pass.is_partial() {
                plan.buffers.contains(attr)
            } else {
                plan.results[n].value().has_aggregate()
            }
        };
        let total = |(n, attr): (usize, &Attr)| {
            (words::clipped(&attr.name), self.run.job.rows(core).value(group, n).spoken())
        };
        core.output.iter().enumerate().filter(is_total).map(total).collect()
    }

    /// The names of the columns that a table's chips show.
    pub fn columns(&self, side: Side) -> String {
        let table = &self.subject.tables[side];
        words::joined(table.written_keys().chain(&table.shown).map(name_of), ", ")
    }

    pub fn value(&self, side: Side, row: Option<u32>) -> Option<String> {
        self.cell(side, self.subject.tables[side].shown.as_ref(), row)
    }

    pub fn key(&self, side: Side, row: u32) -> String {
        self.keys.text(self.keys.id(side, row))
    }

    /// `IN 120`, as its chip reads.
    pub fn name(&self, side: Side, row: u32) -> String {
        self.with_key(side, row, self.value(side, Some(row)))
    }

    /// As its chip reads in the filter.
    pub fn tested_name(&self, side: Side, row: u32) -> String {
        self.with_key(
            side,
            row,
            self.cell(
                side,
                self.subject.tables[side].tested.as_ref().or(self.subject.tables[side].shown.as_ref()),
                Some(row),
            ),
        )
    }

    fn with_key(&self, side: Side, row: u32, value: Option<String>) -> String {
        let key = self.key(side, row);
        value.map_or(key.clone(), |value| format!("{key} {value}"))
    }

    pub fn of_row(&self, side: Side, index: u32) -> RowLabel {
        RowLabel {
            row: RowId { side: Some(side), index },
            key: self.keys.label(self.keys.id(side, index)),
            value: self.value(side, Some(index)).unwrap_or_default(),
            tested: self.cell(
                side,
                self.subject.tables[side]
                    .tested
                    .as_ref()
                    .filter(|&tested| Some(tested) != self.subject.tables[side].shown.as_ref()),
                Some(index),
            ),
            gained: None,
            wrong: false,
        }
    }

    pub fn of_result(&self, index: u32, pair: &Pair, wrong: bool) -> RowLabel {
        RowLabel {
            row: RowId { side: None, index },
            key: self.keys.label(self.keys.of_pair(pair)),
            value: match self.run.rounds[0].work {
                Work::Group(_) => {
                    words::joined(self.functions(index).into_iter().map(|(_, value)| value).take(3), " · ")
                }
                _ => self.value(Side::Left, pair.left).unwrap_or_default(),
            },
            tested: None,
            gained: self
                .value(Side::Right, pair.right)
                .filter(|_| self.run.sides().len() == 2 && !self.subject.join_type.only_tests()),
            wrong,
        }
    }
}
