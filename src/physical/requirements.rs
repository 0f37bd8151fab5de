//! Spark's `EnsureRequirements`. Each operator requires a [`Distribution`] of its input, and perhaps an order. It gets an
//! exchange or a sort only where the input does not satisfy that already.

use super::distribution::Distribution;
use super::{AggregateMode, Cause, Exchange, Joining, Operator, Partitioning, Strategy, Tree};
use crate::expr::Expr;
use crate::logical::Operator::{Filter, GlobalLimit, LocalSort, Project, Window, WindowGroupLimit};
use crate::logical::{JoinType, Order, Side, Sides};
use crate::spark::conf::Conf;

/// `spark.sql.maxSinglePartitionBytes`.
const MOST_IN_ONE_TASK: f64 = (128 << 20) as f64;

/// `op` over `inputs`, with the exchanges and sorts that it needs between them.
pub fn ensure_requirements(op: Operator, inputs: Vec<Tree>, conf: &Conf) -> Tree {
    let mut keys = Vec::new();
    let required = match &op {
        Operator::Join(joining) => {
            return join(joining, Sides::new(|side| inputs[side as usize].clone()), conf);
        }
        Operator::Exchange(Exchange { partitioning, cause, .. })
            if *cause != Cause::Required && inputs[0].layout.partitionings.contains(partitioning) =>
        {
            return inputs[0].clone();
        }
        Operator::Aggregate(aggregating) => {
            keys.extend(aggregating.keys.iter().map(Expr::from));
            match aggregating.pass {
                AggregateMode::Partial => Distribution::Unspecified,
                _ if keys.is_empty() => Distribution::AllTuples,
                _ => Distribution::Clustered { keys: &keys, spreads_nulls: false },
            }
        }
        Operator::Plain(WindowGroupLimit(_, limit)) if limit.is_partial => Distribution::Unspecified,
        Operator::Plain(Window(spec, _) | WindowGroupLimit(spec, _)) => match &spec.partition[..] {
            [] => Distribution::AllTuples,
            keys => Distribution::Clustered { keys, spreads_nulls: false },
        },
        Operator::Plain(LocalSort(order)) if inputs[0].layout.is_sorted_by(order) => {
            return inputs[0].clone();
        }
        Operator::Sort { order, is_global: true } => Distribution::Ordered(order),
        Operator::Plain(GlobalLimit(_)) => Distribution::AllTuples,
        Operator::Plain(_)
        | Operator::Exchange(_)
        | Operator::Stage(_)
        | Operator::Read { .. }
        | Operator::Sort { is_global: false, .. }
        | Operator::Top { .. }
        | Operator::Collect(_) => return op.over(inputs),
    };
    let input = distributed(&inputs[0], &required, conf);
    match &op {
        Operator::Aggregate(aggregating) if aggregating.sorted => sorted(input, &keys).then(op),
        Operator::Plain(Window(spec, _) | WindowGroupLimit(spec, _)) => {
            in_order(input, spec.ordering()).then(op.clone())
        }
        Operator::Sort { order, .. } if input.layout.is_sorted_by(order) => input,
        _ => input.then(op),
    }
}

/// Whether every operator still has what it needs, after AQE has changed how tasks read.
pub fn is_valid(tree: &Tree, conf: &Conf) -> bool {
    let is_content = || {
        let again = ensure_requirements(tree.op.clone(), tree.inputs.clone(), conf);
        again.id() == tree.input().id()
            || again.inputs.iter().map(Tree::id).eq(tree.inputs.iter().map(Tree::id))
    };
    tree.is_stage()
        || tree.inputs.is_empty()
        || (is_content() && tree.inputs.iter().all(|input| is_valid(input, conf)))
}

fn exchange(input: &Tree, partitioning: Partitioning) -> Tree {
    input.then(Operator::exchange(partitioning, Cause::Required))
}

fn sorted(input: Tree, keys: &[Expr]) -> Tree {
    in_order(input, keys.iter().map(Order::ascending).collect())
}

fn in_order(input: Tree, order: Vec<Order>) -> Tree {
    if input.layout.is_sorted_by(&order) {
        return input;
    }
    with_finer_sort(&input, &order).unwrap_or_else(|| input.then(Operator::Sort { order, is_global: false }))
}

/// If a window's rows were sorted by only the first of these keys, that one sort can take the others too.
fn with_finer_sort(tree: &Tree, order: &[Order]) -> Option<Tree> {
    match &tree.op {
        Operator::Sort { order: own, is_global: false } => {
            let fits = order.starts_with(own) && order.iter().all(|key| key.by.is_within(&tree.output));
            fits.then(|| tree.input().then(Operator::Sort { order: order.to_vec(), is_global: false }))
        }
        Operator::Plain(op @ (Window(..) | Project(_) | Filter(_)))
            if !op.exprs().iter().any(Expr::is_random) =>
        {
            Some(tree.with_inputs([with_finer_sort(tree.input(), order)?]))
        }
        _ => None,
    }
}

fn distributed(input: &Tree, required: &Distribution, conf: &Conf) -> Tree {
    match required.is_satisfied_by(&input.layout.partitionings) {
        true => input.clone(),
        false => exchange(input, required.create_partitioning(conf.partitions)),
    }
}

fn join(joining: &Joining, inputs: Sides<Tree>, conf: &Conf) -> Tree {
    let strategy = joining.choice.strategy;
    let mut joining = joining.clone();
    let inputs = match strategy {
        Strategy::Cartesian => inputs,
        _ if joining.skew => inputs,
        Strategy::BroadcastHash(build) | Strategy::NestedLoop(build) => {
            let required =
                Distribution::Broadcast { keys: &joining.keys[build], null_aware: joining.null_aware };
            Sides::with(build, distributed(&inputs[build], &required, conf), inputs[build.other()].clone())
        }
        Strategy::SortMerge | Strategy::ShuffledHash(_) => {
            joining.keys = reorder_join_keys(&joining.keys, &inputs);
            let placed = co_partitioned(&joining, &inputs, conf);
            if strategy == Strategy::SortMerge {
                Sides::new(|side| sorted(placed[side].clone(), &joining.keys[side]))
            } else {
                placed
            }
        }
    };
    Operator::Join(joining.into()).over([inputs.left, inputs.right])
}

/// The order of the keys decides the hash. If a side lies by the same keys in another order, the join takes that.
fn reorder_join_keys(keys: &Sides<Vec<Expr>>, inputs: &Sides<Tree>) -> Sides<Vec<Expr>> {
    let order = |side: Side, partitioning: &Partitioning| {
        let mut free: Vec<usize> = (0..keys[side].len()).collect();
        let mut take = |own: &Expr| Some(free.remove(free.iter().position(|&n| keys[side][n].same(own))?));
        let order: Vec<usize> = partitioning.keys().iter().map(&mut take).collect::<Option<_>>()?;
        free.is_empty().then_some(order)
    };
    let found = Side::BOTH.into_iter().find_map(|side| {
        inputs[side].layout.partitionings.iter().find_map(|partitioning| order(side, partitioning))
    });
    found.map_or_else(
        || keys.clone(),
        |order| keys.map(|keys| order.iter().map(|&n| keys[n].clone()).collect()),
    )
}

/// Both sides, so that equal keys are in tasks of the same number.
fn co_partitioned(joining: &Joining, inputs: &Sides<Tree>, conf: &Conf) -> Sides<Tree> {
    let (keys, kind) = (&joining.keys, joining.join.kind);
    let has_lonely_nulls = |&side: &Side| kind.preserves(side) && keys[side].iter().any(Expr::nullable);
    let spreads_nulls =
        conf.spread_nulls && kind != JoinType::Inner && Side::BOTH.iter().any(has_lonely_nulls);
    let fresh =
        |side: Side, partitions: usize| Partitioning::hash(keys[side].clone(), partitions, spreads_nulls);
    let placed = Sides::new(|side| {
        distributed(&inputs[side], &Distribution::Clustered { keys: &keys[side], spreads_nulls }, conf)
    });
    if Side::BOTH.iter().all(|&side| {
        placed[side].layout.partitionings.contains(&Partitioning::Single)
            && joining.choice.sizes[side] <= MOST_IN_ONE_TASK
    }) {
        return placed;
    }

    // Only a side that lies by all of the keys can say how the other must.
    let by_all_keys = |side: Side| {
        placed[side].layout.partitionings.iter().find_map(|partitioning| match partitioning {
            Partitioning::Hash { keys: own, partitions, packed, spreads_nulls: spreads }
                if spreads_nulls || !spreads =>
            {
                (own.len() == keys[side].len() && own.iter().zip(&keys[side]).all(|(a, b)| a.same(b)))
                    .then(|| (*partitions, packed.clone()))
            }
            _ => None,
        })
    };
    let offers = Sides::new(by_all_keys);
    let is_free = |side: &Side| offers[*side].is_some() && placed[*side].as_exchange().is_none();
    // A side that needs no shuffle sets the number of partitions. Otherwise it is never below the setting.
    let offered = |side: Side| offers[side].clone();
    let free = [Side::Right, Side::Left].into_iter().filter(is_free).filter_map(offered);
    let large = Side::BOTH.into_iter().filter_map(offered).filter(|offer| offer.0 >= conf.partitions);
    let best = free.max_by_key(|offer| offer.0).or_else(|| large.max_by_key(|offer| offer.0));
    Sides::new(|side| {
        let partitioning = fresh(side, best.as_ref().map_or(conf.partitions, |best| best.0));
        match placed[side].as_exchange() {
            _ if best.is_some() && offers[side] == best => placed[side].clone(),
            Some(own) => {
                let asked = (own.cause != Cause::Required).then(|| own.partitioning.clone());
                placed[side].input().then(Operator::Exchange(Exchange { partitioning, asked, ..own.clone() }))
            }
            None => exchange(&placed[side], partitioning),
        }
    })
}
