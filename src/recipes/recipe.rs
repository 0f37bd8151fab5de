//! One join of two tables on equal keys, and the fixes for skew that are applied to it.
//!
//! The form and the skew lab each make one. Its names are resolved and its cells are typed, so it is known to be valid.

use std::ops::{Deref, DerefMut};

use crate::exec::check_tasks;
use crate::expr::{Attr, Expr};
use crate::logical::{Hint, JoinType, SaltMethod, Salting, Side, Sides, Source};
use crate::message::Outcome;
use crate::spark::conf::Conf;
use crate::table::Value;

#[derive(Clone, Debug)]
pub struct Recipe {
    pub tables: Sides<Relation>,
    pub join_type: JoinType,
    pub on: Vec<Sides<Attr>>,
    /// Whether every key has one name on both sides, which makes it a USING join.
    pub using: bool,
    /// Whether the tables have more columns than these, so that the code cannot name them all.
    pub has_other_columns: bool,
    pub salting: Option<Salting>,
    /// The side with the hot keys, and those keys. Their rows are joined apart from the rest, by a broadcast.
    pub hot_broadcast: Option<(Side, Vec<Value>)>,
    /// Whether the rows with a null key skip the join.
    pub nulls_aside: Sides<bool>,
    pub conf: Conf,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub source: Source,
    pub columns: Vec<Attr>,
    /// As typed, and as parsed.
    pub filter: Option<(String, Expr)>,
    pub hint: Option<Hint>,
}

impl Deref for Relation {
    type Target = Source;

    fn deref(&self) -> &Source {
        &self.source
    }
}

impl DerefMut for Relation {
    fn deref_mut(&mut self) -> &mut Source {
        &mut self.source
    }
}

impl Relation {
    /// Its place among the table's columns.
    pub fn place(&self, attr: &Attr) -> Option<usize> {
        self.columns.iter().position(|column| column == attr)
    }

    /// The first column of a table of counts, which holds no values.
    pub fn is_row_number(&self, attr: &Attr) -> bool {
        self.table.counts.is_some() && self.place(attr) == Some(0)
    }

    /// `expr` at a stored row, or null where it would fail.
    pub fn value(&self, expr: &Expr, row: u32) -> Value {
        let stored = |attr: &Attr| self.place(attr).filter(|_| !self.is_row_number(attr));
        expr.eval(&|attr: &Attr| {
            stored(attr).map_or(Value::Null, |place| self.table.columns[place].values.get(row as usize))
        })
        .unwrap_or(Value::Null)
    }
}

impl Recipe {
    pub fn name(&self, side: Side) -> &str {
        &self.tables[side].table.name
    }

    /// Whether either table is given as key counts, so that the result can only be counted.
    pub fn is_counted(&self) -> bool {
        Side::BOTH.iter().any(|&side| self.tables[side].table.counts.is_some())
    }

    pub(super) fn check_tasks(&self) -> Outcome<()> {
        let Some(salting) = &self.salting else { return Ok(()) };
        let [drawn, copied] = [salting.side, salting.side.other()].map(|side| self.tables[side].slices);
        let salts = usize::from(salting.factor);
        let tasks = match salting.method {
            SaltMethod::Explode => drawn + copied + self.conf.partitions,
            SaltMethod::Union if !(self.join_type.only_tests() && salting.side == Side::Right) => {
                drawn + salts * copied + self.conf.partitions
            }
            _ => salts * (drawn + copied + self.conf.partitions),
        };
        check_tasks(tasks, "salt.factor", "Use fewer salts, input partitions or shuffle partitions.")
    }

    pub fn unsalted(&self) -> Recipe {
        Recipe { salting: None, ..self.clone() }
    }
}
