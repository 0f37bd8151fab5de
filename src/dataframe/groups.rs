//! `groupBy`, and the two ways to drop duplicates.

use std::rc::Rc;

use super::{Call, Column, DataFrame};
use crate::expr::Expr;
use crate::logical::analyzer::{Ast, Fault, Grouping, Missing, Resolved, Syntax};
use crate::message::words;
use crate::table::same_name;

/// The aggregate function with this name, of a column or of `*`.
pub fn aggregate(function: &str, of: Ast) -> Column {
    let of = if of.syntax == Syntax::Star(None) { Syntax::Literal(Expr::int(1)).of(of.at, []) } else { of };
    Syntax::Function(if function == "mean" { "avg".into() } else { function.to_lowercase() })
        .of(of.at, [of])
        .into()
}

impl DataFrame {
    /// `groupBy(keys).agg(aggregates)`.
    pub fn agg(&self, call: Call, keys: &[Column], aggregates: &[Column]) -> Resolved<DataFrame> {
        let keys = self.used(call, keys)?;
        let items = keys.iter().chain(&self.used(call, aggregates)?).map(Column::item).collect();
        let grouping = Grouping::Exactly(keys.into_iter().map(|key| key.ast).collect());
        self.child(call, call.select(&self.frame, items, Some(grouping))?)
    }

    /// What `groupBy(…).sum()` aggregates if it is given no columns.
    pub fn numeric_columns(&self, at: usize) -> Vec<Ast> {
        let numbers = self.items(at).into_iter().filter(|(attr, _)| attr.kind.is_number());
        numbers.map(|(_, item)| item.ast).collect()
    }

    pub(super) fn lacks(&self, name: &str, at: usize, cause: String) -> Fault {
        let missing = Missing::column(name, self.frame.columns());
        Fault::new("UNRESOLVED_COLUMN_AMONG_FIELD_NAMES", at, cause).lacking(missing)
    }

    pub fn distinct(&self, call: Call) -> Resolved<DataFrame> {
        self.child(call, self.frame.shown().distinct())
    }

    /// Each column outside the subset takes the value of its group's first row. A name stands for every column that has it.
    pub fn drop_duplicates(&self, call: Call, subset: &[Rc<str>]) -> Resolved<DataFrame> {
        let mut keys = Vec::new();
        for name in subset {
            call.spend(self.frame.plan.output.len())?;
            let known = keys.len();
            keys.extend(self.frame.columns().filter(|attr| same_name(&attr.name, name)).cloned());
            if keys.len() == known {
                return Err(self.lacks(name, call.at, format!("there is no column {}", words::code(name))));
            }
        }
        self.child(call, self.frame.shown().deduplicated(&keys))
    }
}
