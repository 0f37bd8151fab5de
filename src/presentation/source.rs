//! What the editor is told about the code: which line a step comes from, and the tables that are written in it.

use std::mem::discriminant;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde::Serialize;
use tsify::Tsify;

use crate::expr::{Attr, Expr, Op};
use crate::front::{Compiled, Lines, Playable};
use crate::logical::{Operator as Logical, Origin, Plan, Source, Statement};
use crate::physical::{Operator, Tree};
use crate::playback::{OperatorId, Run};
use crate::table::write::Printed;
use crate::table::{Table, Value};

/// Later turns of a loop are on the lines of the first ones.
const MOST_TRIED: usize = 200;
const MOST_TABLES: usize = 8;

pub struct Written {
    /// Of the scenario, if its job is a large one.
    pub digest: Option<u64>,
    pub statement: Statement,
    /// Those of the operators of its plan, and of no other that the code has made.
    pub places: Vec<(Plan, usize)>,
    pub lines: Lines,
    pub frames: Vec<Playable>,
    pub settings: Vec<(String, String)>,
}

#[derive(PartialEq, Serialize, Tsify)]
pub struct WrittenTable {
    name: String,
    pub printed: Printed,
}

/// The user's own, if it is a filter.
fn conditions(op: &Logical) -> Vec<String> {
    let Logical::Filter(terms) = op else { return Vec::new() };
    terms.iter().filter(|term| term.origin == Origin::User).map(|term| term.expr.sql()).collect()
}

impl Written {
    pub fn new(compiled: Compiled, text: &str, digest: Option<u64>) -> Written {
        let (Compiled { statement, frames, settings, .. }, mut played) = (compiled, FxHashSet::default());
        statement
            .subqueries
            .iter()
            .chain([&statement.plan])
            .for_each(|plan| plan.visit(&mut |plan| _ = played.insert(plan.id())));
        let places =
            statement.places.all.iter().filter(|(plan, _)| played.contains(&plan.id())).cloned().collect();
        Written { digest, statement, places, lines: Lines::of(text), frames, settings }
    }

    /// From 1. What Spark added by itself, such as a shuffle, is put down to the operator that needed it.
    pub fn line(&self, run: &Run, id: OperatorId) -> Option<usize> {
        let round = &run.rounds[id.round];
        let at = self.asked_at(run.operators(id)[0]).or_else(|| self.asked_at(&round.core));
        at.or(self.statement.places.of(&self.statement.plan)).map(|at| self.lines.place(at).0 + 1)
    }

    /// The optimiser moves and merges operators, but their columns keep their numbers. So it is the first operator of
    /// this kind in the code that has most of the same columns beneath it, and then in its own expressions. Branches
    /// of a union may differ only in their filters, which decide last.
    fn asked_at(&self, tree: &Tree) -> Option<usize> {
        let places = &self.places;
        let first_with =
            |attr: &Attr| places.iter().find(|(plan, _)| plan.output.contains(attr)).map(|place| place.1);
        let like = match &tree.op {
            Operator::Plain(Logical::Project(columns)) => {
                let made = columns
                    .iter()
                    .filter(|column| column.expr.is_some())
                    .max_by_key(|column| column.is_random())?;
                let mut draws = Vec::new();
                made.value().visit(&mut |part| {
                    if let Expr::Call(op @ Op::Rand(_), _) = part {
                        draws.push(*op)
                    }
                });
                // Of several with the same seed, the nearest.
                let (column, calls) = (first_with(&made.attr)?, self.statement.places.calls.iter());
                let own = calls
                    .filter(|(call, _)| matches!(call, Expr::Call(op, _) if draws.first() == Some(op)))
                    .map(|call| call.1);
                return own.min_by_key(|at| at.abs_diff(column)).or(Some(column));
            }
            Operator::Plain(Logical::Generate(generate)) => return first_with(&generate.item),
            Operator::Plain(_) if tree.inputs.is_empty() => return first_with(tree.output.first()?),
            Operator::Plain(Logical::Filter(terms)) => {
                let stated: Vec<_> =
                    terms.iter().filter(|term| term.origin == Origin::User).cloned().collect();
                (!stated.is_empty()).then_some(Logical::Filter(stated))?
            }
            Operator::Plain(Logical::WindowGroupLimit(spec, _)) => Logical::Window(spec.clone(), Vec::new()),
            Operator::Plain(Logical::Window(_, functions)) => return first_with(&functions.first()?.attr),
            _ => tree.logical()?,
        };
        let (mut beneath, mut filters) = (FxHashSet::default(), Vec::new());
        tree.visit(&mut |node| {
            beneath.extend(node.output.iter().map(|attr| attr.id));
            if let Operator::Plain(op) = &node.op {
                filters.extend(conditions(op));
            }
            true
        });
        let (exprs, is_join) = (like.exprs(), tree.as_join().is_some());
        let likeness = |plan: &Plan| {
            let (ids, own) = (plan.ids(), plan.op.exprs());
            let same = exprs.iter().filter(|expr| own.iter().any(|other| other.same(expr))).count();
            let named =
                plan.references().iter().filter(|attr| exprs.iter().any(|expr| expr.uses(attr))).count();
            let mut shared = 0;
            plan.visit(&mut |node| {
                conditions(&node.op)
                    .iter()
                    .for_each(|own| shared += if filters.contains(own) { 1 } else { -1 })
            });
            (beneath.intersection(&ids).count(), same, named.min(1), shared)
        };
        // IN and EXISTS are asked for in a filter, and run as joins.
        let is_alike = |plan: &Plan| {
            discriminant(&plan.op) == discriminant(&like)
                || (is_join && plan.op.exprs().iter().any(|expr| expr.has_subquery()))
        };
        let alike = places.iter().filter(|(plan, _)| is_alike(plan)).take(MOST_TRIED);
        alike.min_by_key(|(plan, _)| std::cmp::Reverse(likeness(plan))).map(|place| place.1)
    }

    /// Those of `createDataFrame` and of `VALUES`.
    pub fn tables(&self) -> Vec<WrittenTable> {
        let (mut tables, mut seen) = (Vec::new(), Vec::<Rc<Table>>::new());
        for (plan, at) in &self.statement.places.all {
            match &plan.op {
                _ if tables.len() == MOST_TABLES => break,
                Logical::Scan(source, _)
                    if source.field == Source::WRITTEN
                        && !seen.iter().any(|table| Rc::ptr_eq(table, &source.table)) =>
                {
                    seen.push(source.table.clone());
                    tables.push(WrittenTable {
                        name: source.table.name.clone(),
                        printed: Printed::of(&source.table),
                    });
                }
                Logical::Local(columns, rows) => {
                    let caption = format!("The values on line {}", self.lines.place(*at).0 + 1);
                    let shown =
                        rows.iter().take(Printed::MOST_ROWS).map(|row| row.iter().map(Value::text).collect());
                    let printed = Printed::new(
                        &caption,
                        columns.iter().map(|attr| attr.name.to_string()).collect(),
                        shown.collect(),
                        rows.len() as u64,
                    );
                    tables.extend(
                        Some(WrittenTable { name: "VALUES".into(), printed })
                            .filter(|table| !tables.contains(table)),
                    );
                }
                _ => {}
            }
        }
        tables
    }
}

impl super::Walkthrough {
    /// The lab's code calls a table by its name. A `range` has none, so it gets that of the variable that it is put in.
    pub fn lab(&self) -> crate::message::Outcome<crate::lab::Lab> {
        let mut lab = crate::lab::import::from_run(&self.run, &self.keys)?;
        let names = crate::logical::Sides::new(|side| {
            let (written, source) = (self.written.as_ref()?, self.run.rounds[0].inputs[side].source());
            let at = source.as_range().and(written.asked_at(source))?;
            let line = written.lines.place(at).0 + 1;
            let is_it = |frame: &&Playable| (frame.lines.0..=frame.lines.1).contains(&line) && !frame.playing;
            Some(written.frames.iter().find(is_it)?.name.clone())
        });
        if names.left != names.right {
            lab.left.name = names.left.unwrap_or(lab.left.name);
            lab.right.name = names.right.unwrap_or(lab.right.name);
        }
        Ok(lab)
    }
}
