//! What one part of a query works on: its input tables, and the key of each row.
//!
//! It is all read from the plan. A key is traced back through the projections to the table that it comes from, and any
//! salt is left out. So a row has one key, and one colour, for its whole life.

use super::Work;
use super::round::{Input, Round, own_filters};
use crate::exec::{Job, Rows};
use crate::expr::{Attr, Expr, Op, comparable};
use crate::logical::{JoinType, Salting, Side, Sides};
use crate::physical::Operator;
use crate::spark::conf::Conf;
use crate::table::{Value, order, same_name};

pub struct Subject {
    /// The right one has no rows unless the work is a join.
    pub tables: Sides<KeyedTable>,
    pub is_join: bool,
    pub join_type: JoinType,
    pub salting: Option<Salting>,
    pub conf: Conf,
    /// Of its shuffle, which may differ from the setting.
    pub partitions: usize,
}

/// The rows that one side starts with: those of a table, or those that an earlier part made.
pub struct KeyedTable {
    pub name: String,
    pub rows: Rows,
    pub columns: Vec<Attr>,
    pub slices: usize,
    /// In the types in which they are compared.
    pub keys: Vec<Expr>,
    /// What a row shows beside its key.
    pub shown: Option<Expr>,
    /// The column that the user's filter tests, unless that is a key.
    pub tested: Option<Expr>,
}

fn without_cast(key: &Expr) -> &Expr {
    key.args_of(Op::Cast(key.kind())).map_or(key, |args| &args[0])
}

/// Of a column, or of a computed value.
pub fn name_of(expr: &Expr) -> String {
    expr.attr().map_or_else(|| expr.sql(), |attr| attr.name.to_string())
}

impl KeyedTable {
    /// `expr` at one row, or null where it would fail.
    pub fn value(&self, expr: &Expr, row: u32) -> Value {
        self.rows.peek(expr, &self.columns, row)
    }

    /// Before any cast.
    pub fn written_keys(&self) -> impl Iterator<Item = &Expr> {
        self.keys.iter().map(without_cast)
    }

    pub fn key_names(&self) -> Vec<String> {
        self.written_keys().map(name_of).collect()
    }

    pub fn plain(name: String, rows: Rows, columns: Vec<Attr>, slices: usize, keys: Vec<Expr>) -> Self {
        KeyedTable { name, rows, columns, slices, keys, shown: None, tested: None }
    }

    fn new(job: &Job, round: &Round, side: Side, name: String, keys: Vec<Expr>) -> KeyedTable {
        let (input, source) = (&round.inputs[side], round.inputs[side].source());
        let all = job.rows(source);
        let rows = if round.work.sides().contains(&side) { all.entries() } else { all.emptied() };
        let slices = source.as_scan().map_or(all.tasks(), |(table, _)| table.slices);
        let mut table = KeyedTable::plain(name, rows, source.output.clone(), slices, keys);
        let mut filtered = own_filters(&input.branches[0]).flat_map(Expr::attrs);
        table.tested = filtered.find(|attr| table.is_value(attr)).map(Expr::from);
        table.shown = table.to_show(round, side);
        table
    }

    fn is_value(&self, attr: &Attr) -> bool {
        self.columns.contains(attr) && self.written_keys().all(|key| key.attr() != Some(attr))
    }

    /// The column that the user chose, or else the last that the work uses. Tables tend to begin with ids, and to end with
    /// what they are about.
    fn to_show(&self, round: &Round, side: Side) -> Option<Expr> {
        let (input, mut chosen) = (&round.inputs[side], None);
        let values = || self.columns.iter().filter(|attr| self.is_value(attr));
        input.source().visit(&mut |node| {
            let shown = node.as_scan().and_then(|(table, _)| table.shown.as_ref());
            chosen = chosen.or(values().find(|attr| shown.is_some_and(|name| same_name(name, &attr.name))));
            true
        });
        let passed: Vec<Expr> = input.top.output.iter().map(|attr| at_source(input, &attr.into())).collect();
        // The right side of a semi join passes on nothing but its key.
        let only_tests =
            side == Side::Right && round.joining().is_some_and(|joining| joining.join.kind.only_tests());
        let used =
            values().filter(|attr| only_tests || passed.iter().chain(&self.keys).any(|expr| expr.uses(attr)));
        // Rows that an earlier part has made often share all but one of their values.
        let tried = if input.source().inputs.is_empty() { 0 } else { self.rows.len().min(100) as u32 };
        let variety =
            |attr: &&Attr| order::distinct((0..tried).map(|row| self.value(&(*attr).into(), row))).len();
        let computed = aggregated(round).filter(|expr| {
            (expr.attr().is_none() || !round.core.is_grouping())
                && !expr.is_random()
                && expr.is_within(&self.columns)
        });
        chosen
            .map(Expr::from)
            .or(computed)
            .or(used.max_by_key(variety).map(Expr::from))
            .or(self.tested.clone())
    }
}

impl Subject {
    pub(super) fn new(job: &Job, round: &Round, mut names: Sides<String>) -> Subject {
        let (keys, is_join) = (keys(job, round), round.joining().is_some());
        if is_join && names.left == names.right {
            names = Sides::new(|side| format!("{} {}", side.name(), names[side]));
        }
        let shuffle = round.work.sides().iter().find_map(|&side| round.inputs[side].shuffle.as_ref());
        Subject {
            tables: Sides::new(|side| {
                KeyedTable::new(job, round, side, names[side].clone(), keys[side].clone())
            }),
            is_join,
            join_type: round.joining().map_or(JoinType::Inner, |joining| joining.join.kind),
            salting: job.salting.clone(),
            conf: job.conf.clone(),
            partitions: shuffle.map_or(job.conf.partitions, |shuffle| job.rows(shuffle).tasks()),
        }
    }

    pub fn name(&self, side: Side) -> &str {
        &self.tables[side].name
    }
}

/// `expr` in terms of the source's columns, as far as it can be.
fn at_source(input: &Input, expr: &Expr) -> Expr {
    input.branches[0][1..].iter().rev().fold(expr.clone(), |expr, (tree, _)| {
        tree.as_project().map(|columns| expr.inlined(columns)).filter(Expr::is_manageable).unwrap_or(expr)
    })
}

/// What each row is coloured by, in terms of its source. A salt is no part of that.
fn keys(job: &Job, round: &Round) -> Sides<Vec<Expr>> {
    let both =
        |exprs: Vec<Expr>| exprs.into_iter().map(|expr| Sides::new(|_| expr.clone())).collect::<Vec<_>>();
    let stated: Vec<Sides<Expr>> = match &round.core.op {
        Operator::Join(joining) if !joining.keys.left.is_empty() => {
            let mut keys = Vec::new();
            for n in 0..joining.keys.left.len() {
                let pair = joining.keys.map(|keys| keys[n].clone());
                // `<=>` is two keys, of which the second holds what the user wrote.
                let tested =
                    Sides::try_new(|side| Ok::<_, ()>(pair[side].args_of(Op::IsNull).ok_or(())?[0].clone()));
                let null_safe = tested.ok().filter(|_| keys.pop().is_some());
                keys.push(null_safe.unwrap_or(pair));
            }
            keys
        }
        Operator::Join(joining) => {
            let named: Vec<&Attr> = joining.rest.iter().flat_map(|term| term.expr.attrs()).collect();
            let first = |side: Side| {
                let own = &round.inputs[side].top.output;
                named.iter().copied().chain(own).find(|attr| own.contains(attr)).map(Expr::from).ok_or(())
            };
            Vec::from_iter(Sides::try_new(first))
        }
        _ if matches!(round.work, Work::Group(_) | Work::Window | Work::GroupLimit(_)) => both(
            Some(round.work_keys(Side::Left))
                .filter(|keys| !keys.is_empty())
                .unwrap_or(vec![Expr::text("all")]),
        ),
        Operator::Sort { order, .. } | Operator::Top { order, .. } => {
            both(order.iter().take(1).map(|order| order.by.clone()).collect())
        }
        _ => both(round.inputs.left.partitioning().map_or(Vec::new(), |partitioning| partitioning.keys())),
    };
    let mut keys = Sides::<Vec<Expr>>::default();
    for pair in stated {
        let (pair, columns) = (
            Sides::new(|side| at_source(&round.inputs[side], &pair[side])),
            round.inputs.map(|input| &input.source().output),
        );
        let is_salted = Side::BOTH.iter().any(|&side| {
            let is_tag =
                round.inputs[side].branches.len() > 1 && pair[side].has(&|part| part.value().is_some());
            is_tag || pair[side].is_random() || !pair[side].is_within(columns[side])
        });
        let unsalted = |side: Side| match &pair[side] {
            key if is_salted => {
                key.attrs().into_iter().find(|attr| columns[side].contains(attr)).map(Expr::from).ok_or(())
            }
            Expr::Call(Op::Normalize, args) => Ok(args[0].clone()),
            key => Ok(key.clone()),
        };
        let Ok(Sides { left, right }) = Sides::try_new(unsalted) else { continue };
        let pair = vec![left, right];
        let pair = if job.salting.is_some() { comparable(pair.clone()).unwrap_or(pair) } else { pair };
        Side::BOTH.into_iter().zip(pair).for_each(|(side, key)| keys[side].push(key));
    }
    let first_column =
        |side: Side| vec![round.inputs[side].source().output.first().map_or(Expr::text("row"), Expr::from)];
    if keys.left.is_empty() { Sides::new(first_column) } else { keys }
}

/// What a group's first aggregate function reads, or what a window is ordered by, in terms of the source.
fn aggregated(round: &Round) -> Option<Expr> {
    if let Some(spec) = round.core.op.window() {
        return Some(at_source(&round.inputs.left, &spec.order.first()?.by));
    }
    let Operator::Aggregate(own) = &round.core.op else { return None };
    let value = own.functions.first().filter(|_| own.is_first)?.parts().first()?;
    Some(at_source(&round.inputs.left, value)).filter(|value| !value.is_constant())
}
