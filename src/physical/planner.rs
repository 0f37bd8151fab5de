//! From a logical operator to a physical one.

use rustc_hash::FxHashSet;

use super::{
    Cause, Exchange, Joining, Operator, Partitioning, Strategy, Tree, ensure_requirements, strategy,
};
use crate::expr::{Expr, Named, Op};
use crate::logical::{self, GroupLimit, Ids, Join, Plan, Side, Sides};
use crate::spark::conf::Conf;
use crate::table::Type;

pub struct Planner<'a> {
    pub conf: &'a Conf,
    pub ids: &'a Ids,
    /// Under AQE, the parts of the plan that have been started.
    pub started: &'a [Tree],
}

impl Planner<'_> {
    pub fn plan(&self, plan: &Plan) -> Tree {
        match limited(plan) {
            Some((limit, input)) if self.top(limit, input).is_none() => {
                self.operator(input).then(Operator::Collect(limit))
            }
            _ => self.operator(plan),
        }
    }

    /// Without AQE, reuse is found before anything runs.
    pub fn with_reuse(tree: &Tree) -> Tree {
        let mut written = FxHashSet::default();
        tree.up(&mut |node| match node.as_exchange() {
            Some(exchange) if !written.insert(node.semantic_hash) => {
                node.input().then(Operator::Exchange(Exchange { reused: true, ..exchange.clone() }))
            }
            _ => node,
        })
    }

    fn operator(&self, plan: &Plan) -> Tree {
        use logical::Operator as Logical;
        if let Some((top, input)) = limited(plan).and_then(|(limit, input)| self.top(limit, input)) {
            return self.operator(input).then(top);
        }
        let inputs: Vec<Tree> = plan.inputs.iter().map(|input| self.operator(input)).collect();
        let op = match &plan.op {
            Logical::QueryStage(stage) => return self.started[stage.number].clone(),
            Logical::Aggregate { keys, results } => return self.aggregate(keys, results, &inputs[0]),
            Logical::Project(columns)
                if plan.output == inputs[0].output && columns.iter().all(|column| column.expr.is_none()) =>
            {
                return inputs[0].clone();
            }
            Logical::Join(join) => Operator::Join(self.join(plan, join).into()),
            Logical::Sort(order) => Operator::Sort { order: order.clone(), is_global: true },
            Logical::Repartition { keys, partitions } => {
                let cause = if partitions.is_some() { Cause::ByNumber } else { Cause::ByColumn };
                let hash = Partitioning::hash(
                    keys.clone(),
                    partitions.unwrap_or(self.conf.partitions),
                    keys.is_empty(),
                );
                Operator::exchange(if *partitions == Some(1) { Partitioning::Single } else { hash }, cause)
            }
            &Logical::Range { start, end, step, slices, ref id } => Operator::Plain(Logical::Range {
                start,
                end,
                step,
                slices: slices.or(Some(self.conf.cores)),
                id: id.clone(),
            }),
            Logical::WindowGroupLimit(spec, limit) => {
                let pass = |is_partial, input: &Tree| {
                    let op = Logical::WindowGroupLimit(spec.clone(), GroupLimit { is_partial, ..*limit });
                    ensure_requirements(Operator::Plain(op), vec![input.clone()], self.conf)
                };
                // Without a shuffle between them, the partial pass would save nothing.
                let partial = pass(true, &inputs[0]);
                let both = pass(false, &partial);
                return if both.input().id() == partial.id() { pass(false, &inputs[0]) } else { both };
            }
            Logical::Window(..)
            | Logical::LocalSort(_)
            | Logical::Coalesce(_)
            | Logical::Scan(..)
            | Logical::Local(..)
            | Logical::OneRow
            | Logical::Filter(_)
            | Logical::Project(_)
            | Logical::Generate { .. }
            | Logical::Union
            | Logical::GlobalLimit(_)
            | Logical::LocalLimit(_)
            | Logical::Hint(_) => Operator::Plain(plan.op.clone()),
        };
        ensure_requirements(op, inputs, self.conf)
    }

    fn top<'a>(&self, limit: usize, plan: &'a Plan) -> Option<(Operator, &'a Plan)> {
        let (columns, sort) = match &plan.op {
            logical::Operator::Project(columns) => (columns.clone(), plan.input()),
            _ => (plan.output.iter().map(Named::from).collect(), plan),
        };
        let logical::Operator::Sort(order) = &sort.op else { return None };
        Some((Operator::Top { limit, order: order.clone(), columns }, sort.input()))
    }

    fn join(&self, plan: &Plan, join: &Join) -> Joining {
        let (left, right) = (&plan.side(Side::Left).output, &plan.side(Side::Right).output);
        let (keys, rest, null_aware) = match join.not_in(left, right) {
            Some(keys) => (keys.map(|key| vec![key.clone()]), Vec::new(), true),
            None => {
                let (keys, rest) = join.keys(left, right);
                (keys, rest, false)
            }
        };
        let choice = strategy::choose(plan, join, self.conf, !keys.left.is_empty(), null_aware);
        let normalized = |key: &Expr| {
            if key.kind() == Type::Double { Op::Normalize.of([key.clone()]) } else { key.clone() }
        };
        let (keys, rest) = match choice.strategy {
            Strategy::Cartesian => (Sides::default(), join.terms.clone()),
            _ => (keys.map(|keys| keys.iter().map(normalized).collect()), rest),
        };
        Joining { join: join.clone(), choice, keys, rest, null_aware, skew: false }
    }
}

fn limited(plan: &Plan) -> Option<(usize, &Plan)> {
    let logical::Operator::GlobalLimit(limit) = plan.op else { return None };
    (plan.input().op == logical::Operator::LocalLimit(limit)).then(|| (limit, plan.input().input()))
}
