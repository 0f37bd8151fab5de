//! What each operator does, for the plan's diagram.

use crate::expr::{Expr, Op};
use crate::logical::{self, Order, Origin, SaltKey, Side, Term};
use crate::message::words::{self, count};
use crate::physical::{AggregateMode, Exchange, Joining, Operator, Partitioning, Strategy, Tree};
use crate::playback::{Does, Run, parts};

pub fn of(run: &Run, tree: &Tree) -> String {
    let listed = |exprs: &[Expr]| keys(run, exprs);
    let ordered = |order: &[Order]| listed(&order.iter().map(|order| order.by.clone()).collect::<Vec<_>>());
    match &tree.op {
        Operator::Plain(op) => plain(run, op, tree),
        Operator::Exchange(Exchange { reused: true, .. }) => {
            format!("Reuse {}{}", parts::name(tree), if run.rounds.len() > 1 { " from round 1" } else { "" })
        }
        Operator::Exchange(exchange) => match &exchange.partitioning {
            Partitioning::Broadcast { .. } => "Send to every executor".into(),
            Partitioning::Single => "Gather in one task".into(),
            Partitioning::Range(order, _) => format!("Shuffle by ranges of {}", ordered(order)),
            partitioning if partitioning.is_round_robin() => {
                format!("Spread evenly over {}", count(partitioning.partitions(), "partition"))
            }
            Partitioning::Hash { keys, partitions, .. } => {
                format!("Shuffle by {} into {}", listed(keys), count(*partitions, "partition"))
            }
        },
        Operator::Read { is_local: true, .. } => "Read the shuffle files locally".into(),
        Operator::Read { .. } | Operator::Stage(_) => "Split or coalesce the partitions".into(),
        Operator::Sort { order, .. } => format!("Sort by {}", ordered(order)),
        Operator::Join(joining) => join(joining),
        Operator::Aggregate(own) => {
            let by = if own.keys.is_empty() {
                "all rows".into()
            } else {
                format!("by {}", listed(&own.keys.iter().map(Expr::from).collect::<Vec<_>>()))
            };
            format!(
                "Aggregate {by}{}",
                if own.pass == AggregateMode::Partial { ", within each task" } else { "" }
            )
        }
        Operator::Top { limit, order, .. } => {
            format!("Keep the first {} by {}", words::number(*limit), ordered(order))
        }
        Operator::Collect(limit) => format!("Take {}", count(*limit, "row")),
    }
}

/// As the user wrote them, without what Spark wraps them in.
fn keys(run: &Run, exprs: &[Expr]) -> String {
    fn bare(expr: &Expr) -> &Expr {
        if let Expr::Call(Op::Cast(_) | Op::Normalize, args) = expr { bare(&args[0]) } else { expr }
    }
    match run.subject.salting.as_ref().map(|salting| &salting.key) {
        Some(SaltKey::Concat { .. }) => format!("{} and salt", run.subject.tables.left.key_names()[0]),
        _ => words::list(exprs.iter().map(|expr| bare(expr).sql())),
    }
}

fn plain(run: &Run, op: &logical::Operator, tree: &Tree) -> String {
    let chains =
        || run.rounds.iter().flat_map(|round| Side::BOTH.map(|side| &round.inputs[side].branches)).flatten();
    let names = || words::list(tree.output.iter().map(|attr| words::clipped(&attr.name)));
    use logical::Operator::*;
    match op {
        Filter(terms) => {
            // A null check that another term implies would say nothing new.
            let stated: Vec<&Term> = terms.iter().filter(|term| term.origin != Origin::Implied).collect();
            let shown = if stated.is_empty() { terms.iter().collect() } else { stated };
            format!("Keep where {}", words::joined(shown.into_iter().map(|term| term.expr.sql()), " AND "))
        }
        Project(columns) => {
            let drawn = columns.iter().find(|column| column.value().has_rand());
            let tag = chains().flatten().find_map(|(own, does)| {
                if let (Does::Tag(salt), true) = (does, own.id() == tree.id()) { Some(salt) } else { None }
            });
            match (drawn, &run.subject.salting, tag) {
                (Some(_), Some(salting), _) => format!("Add a random salt from 0 to {}", salting.factor - 1),
                (Some(column), ..) => format!("Add the random column {}", words::clipped(&column.attr.name)),
                (.., Some(salt)) => format!("Give each row salt {salt}"),
                _ if columns.is_empty() => "Keep no columns".into(),
                _ if tree.id() == run.job.last.id()
                    || (run.part.is_last && run.rounds.iter().any(|round| round.top.id() == tree.id())) =>
                {
                    format!("Return {}", names())
                }
                _ => format!("Keep {}", names()),
            }
        }
        Generate(generate) => {
            format!("Copy each row for each {}", words::clipped(&generate.item.name))
        }
        Window(_, functions) => format!(
            "Compute {} over a window",
            words::list(functions.iter().map(|column| words::clipped(&column.attr.name)))
        ),
        WindowGroupLimit(_, limit) => {
            format!("Keep ranks up to {}", words::number(limit.limit))
        }
        LocalSort(_) => format!("Sort each task by {}", keys(run, &op.exprs())),
        Coalesce(partitions) => {
            format!("Coalesce into {}", count(*partitions, "task"))
        }
        Union if run.rounds.len() > 1 => "Union the rounds".into(),
        Union => "Union these rows".into(),
        LocalLimit(rows) => format!("Stop each task at {}", count(*rows, "row")),
        GlobalLimit(rows) => format!("Take {}", count(*rows, "row")),
        Local(_, rows) if rows.is_empty() => "Read nothing, because the result is empty".into(),
        _ => format!("Read {}", parts::name(tree)),
    }
}

fn join(joining: &Joining) -> String {
    let how = match joining.choice.strategy {
        _ if joining.null_aware => return "Keep the rows that are certainly not in the list".into(),
        Strategy::SortMerge => "Merge equal keys",
        Strategy::BroadcastHash(_) | Strategy::ShuffledHash(_) => "Look keys up in a hash table",
        Strategy::NestedLoop(_) | Strategy::Cartesian => "Test every pair",
    };
    let condition = Term::together(&joining.rest).map(|condition| format!(" where {}", condition.sql()));
    format!("{how}{}, as {}", condition.unwrap_or_default(), joining.join.kind.spoken())
}
