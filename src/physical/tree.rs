//! The physical plan: a tree of the operators that run.

use std::mem::discriminant;
use std::ops::{Deref, Range};
use std::rc::Rc;

use super::layout::Layout;
use super::{Choice, Partitioning};
use crate::expr::{Attr, Expr, Named, Op, digest};
use crate::logical::{Join, Operator as Logical, Order, Side, Sides, Source, Term, WindowSpec};

#[derive(Clone)]
pub enum Operator {
    /// One that can be run in only one way.
    Plain(Logical),
    Exchange(Exchange),
    /// Under AQE, an exchange that has been started, with its number.
    Stage(usize),
    /// `AQEShuffleRead`: what each task reads of the stage below.
    Read {
        tasks: Rc<[Read]>,
        is_local: bool,
    },
    /// Of each task's rows. It is global if they were shuffled by range for it.
    Sort {
        order: Vec<Order>,
        is_global: bool,
    },
    Join(Rc<Joining>),
    Aggregate(Aggregating),
    /// ORDER BY with LIMIT: each task keeps its best rows, and one task the best of those.
    Top {
        limit: usize,
        order: Vec<Order>,
        columns: Vec<Named>,
    },
    /// A LIMIT at the very top.
    Collect(usize),
}

#[derive(Clone)]
pub struct Exchange {
    pub partitioning: Partitioning,
    pub cause: Cause,
    /// Whether another exchange has written just these rows already.
    pub reused: bool,
    /// If the user asked for it, and a join has then given it other keys: what the user asked for.
    pub asked: Option<Partitioning>,
}

impl Exchange {
    /// What the user asked for.
    pub fn repartition(&self) -> Logical {
        let asked = self.asked.as_ref().unwrap_or(&self.partitioning);
        let partitions = (self.cause == Cause::ByNumber).then(|| asked.partitions());
        Logical::Repartition { keys: asked.keys(), partitions }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Required,
    ByColumn,
    /// A repartition that says how many partitions, which AQE may therefore not change.
    ByNumber,
}

/// What a task reads of an exchange: some partitions, from some of the map tasks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Read {
    pub partitions: Range<usize>,
    /// `None` for all of them.
    pub maps: Option<Range<usize>>,
}

impl Read {
    pub fn whole(partition: usize) -> Read {
        Read { partitions: partition..partition + 1, maps: None }
    }
}

#[derive(Clone)]
pub struct Joining {
    pub join: Join,
    pub choice: Choice,
    pub keys: Sides<Vec<Expr>>,
    /// What each pair of rows with equal keys must pass too.
    pub rest: Vec<Term>,
    /// Whether it is NOT IN's, for which a null may be any value.
    pub null_aware: bool,
    /// Whether AQE has split some of its partitions.
    pub skew: bool,
}

#[derive(Clone)]
pub struct Aggregating {
    pub pass: AggregateMode,
    /// Whether it reads rows in key order, instead of filing them in a hash table.
    pub sorted: bool,
    pub keys: Vec<Attr>,
    /// Each different call of `count`, `sum` and the like.
    pub functions: Vec<Expr>,
    /// What the partial pass hands on: one column for each total, and two for an average.
    pub buffers: Vec<Attr>,
    pub results: Vec<Named>,
    /// Whether it is the first step of its `GROUP BY`.
    pub is_first: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum AggregateMode {
    Partial,
    /// Merges partial aggregates into fewer partial aggregates. Only `DISTINCT` needs this step.
    PartialMerge,
    Final,
    /// Both in one, where no shuffle is needed between them.
    Complete,
}

impl AggregateMode {
    /// Whether it returns buffers, and not results.
    pub fn is_partial(self) -> bool {
        matches!(self, AggregateMode::Partial | AggregateMode::PartialMerge)
    }
}

#[derive(Clone)]
pub struct Tree(Rc<Node>);

pub struct Node {
    pub op: Operator,
    pub inputs: Vec<Tree>,
    pub output: Vec<Attr>,
    pub(super) layout: Layout,
    /// Equal for two trees that do the same work on the same tables, whatever their columns are called.
    pub semantic_hash: u64,
}

impl Deref for Tree {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Operator {
    pub fn over(self, inputs: impl IntoIterator<Item = Tree>) -> Tree {
        let inputs: Vec<Tree> = inputs.into_iter().collect();
        let output = self.output(&inputs);
        Tree(Rc::new(Node {
            layout: Layout::of(&self, &inputs, &output),
            semantic_hash: self.semantic_hash(&inputs),
            op: self,
            inputs,
            output,
        }))
    }

    pub fn exchange(partitioning: Partitioning, cause: Cause) -> Operator {
        Operator::Exchange(Exchange { partitioning, cause, reused: false, asked: None })
    }

    /// Of a window, or of the limit that comes before one.
    pub fn window(&self) -> Option<&WindowSpec> {
        let Operator::Plain(op) = self else { return None };
        if let Logical::Window(spec, _) | Logical::WindowGroupLimit(spec, _) = op { Some(spec) } else { None }
    }

    fn output(&self, inputs: &[Tree]) -> Vec<Attr> {
        let given: Vec<&[Attr]> = inputs.iter().map(|input| &input.output[..]).collect();
        match self {
            // Spark remembers that a filter has removed a column's nulls, until the next projection.
            Operator::Plain(Logical::Filter(terms)) => {
                let checks = terms.iter().filter(|term| term.expr.args_of(Op::IsNotNull).is_some());
                let checked: Vec<&Attr> = checks.flat_map(|term| term.expr.needs_not_null()).collect();
                given[0]
                    .iter()
                    .map(|attr| Attr { nullable: attr.nullable && !checked.contains(&attr), ..attr.clone() })
                    .collect()
            }
            Operator::Plain(op) => op.output(&given),
            Operator::Join(joining) => Logical::Join(Join::new(joining.join.kind, Vec::new())).output(&given),
            Operator::Aggregate(own) if own.pass.is_partial() => [&own.keys[..], &own.buffers].concat(),
            Operator::Aggregate(Aggregating { results: columns, .. }) | Operator::Top { columns, .. } => {
                columns.iter().map(|column| column.attr.clone()).collect()
            }
            _ => given[0].to_vec(),
        }
    }

    fn semantic_hash(&self, inputs: &[Tree]) -> u64 {
        let place =
            |attr: &Attr| inputs.iter().flat_map(|input| &input.output).position(|column| column == attr);
        let one = |expr: &Expr| {
            expr.semantic_hash(&|attr| place(attr).map_or_else(|| digest(&attr.name), |place| place as u64))
        };
        let all = |exprs: &[Expr]| exprs.iter().map(one).collect::<Vec<_>>();
        let places = |attrs: &[Attr]| attrs.iter().map(place).collect::<Vec<_>>();
        // To Spark, a column that is renamed differs from one that is passed on.
        let is_renamed =
            |column: &Named| column.value().attr().is_some_and(|attr| attr.name != column.attr.name);
        let column = |column: &Named| digest(&(one(&column.value()), is_renamed(column)));
        let named = |columns: &[Named]| columns.iter().map(column).collect::<Vec<_>>();
        let terms = |terms: &[Term]| terms.iter().map(|term| one(&term.expr)).fold(0, u64::wrapping_add);
        let key = |order: &Order| digest(&(one(&order.by), order.descending, order.nulls_first));
        let sorted = |order: &[Order]| order.iter().map(key).collect::<Vec<_>>();
        let own = match self {
            Operator::Stage(_) => return inputs[0].semantic_hash,
            Operator::Plain(op) => digest(&(
                discriminant(op),
                match op {
                    Logical::Scan(source, _) => Rc::as_ptr(&source.table) as u64,
                    Logical::Local(columns, rows) => digest(&(
                        columns.iter().map(|attr| attr.kind).collect::<Vec<_>>(),
                        rows.iter().flatten().map(|value| (value, value.bits())).collect::<Vec<_>>(),
                    )),
                    Logical::Range { start, end, step, slices, .. } => digest(&(start, end, step, slices)),
                    Logical::Filter(own) => terms(own),
                    Logical::Project(columns) => digest(&named(columns)),
                    Logical::Generate(own) => {
                        digest(&(one(&own.array), own.name(), own.is_outer, places(&own.unused)))
                    }
                    Logical::Window(spec, functions) => {
                        digest(&(spec.partition.len(), sorted(&spec.ordering()), named(functions)))
                    }
                    Logical::WindowGroupLimit(spec, limit) => {
                        digest(&(spec.partition.len(), sorted(&spec.ordering()), limit))
                    }
                    Logical::LocalSort(order) => digest(&sorted(order)),
                    Logical::Coalesce(rows) | Logical::GlobalLimit(rows) | Logical::LocalLimit(rows) => {
                        *rows as u64
                    }
                    Logical::OneRow | Logical::Union | Logical::Hint(_) => 0,
                    // These are planned as other operators.
                    Logical::QueryStage(_)
                    | Logical::Join(_)
                    | Logical::Aggregate { .. }
                    | Logical::Sort(_)
                    | Logical::Repartition { .. } => 0,
                },
            )),
            Operator::Exchange(Exchange { partitioning, cause, .. }) => {
                digest(&(partitioning.text(&|key| one(key).to_string()), *cause as u8))
            }
            Operator::Read { tasks, .. } => digest(tasks),
            Operator::Sort { order, .. } => digest(&sorted(order)),
            Operator::Join(joining) => {
                let Joining { join, choice, keys, rest, null_aware, .. } = &**joining;
                let kind = format!("{:?} {:?} {null_aware}", join.kind, choice.strategy);
                digest(&(kind, all(&keys.left), all(&keys.right), terms(rest)))
            }
            Operator::Aggregate(Aggregating { pass, keys, functions, results, .. }) => {
                let results = if pass.is_partial() { Vec::new() } else { named(results) };
                digest(&(*pass as u8, places(keys), all(functions), results))
            }
            Operator::Top { limit, order, columns } => digest(&(limit, sorted(order), named(columns))),
            Operator::Collect(limit) => *limit as u64,
        };
        digest(&(discriminant(self), own, inputs.iter().map(|input| input.semantic_hash).collect::<Vec<_>>()))
    }
}

impl Tree {
    /// Tells this operator from every other that exists.
    pub fn id(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    pub fn input(&self) -> &Tree {
        &self.inputs[0]
    }

    pub fn side(&self, side: Side) -> &Tree {
        &self.inputs[side as usize]
    }

    pub fn then(&self, op: Operator) -> Tree {
        op.over([self.clone()])
    }

    /// Itself, if they are the inputs that it has.
    pub fn with_inputs(&self, inputs: impl IntoIterator<Item = Tree>) -> Tree {
        let inputs: Vec<Tree> = inputs.into_iter().collect();
        if inputs.iter().map(Tree::id).eq(self.inputs.iter().map(Tree::id)) {
            self.clone()
        } else {
            self.op.clone().over(inputs)
        }
    }

    /// The table that it reads, and its columns.
    pub fn as_scan(&self) -> Option<(&Rc<Source>, &[Attr])> {
        if let Operator::Plain(Logical::Scan(source, columns)) = &self.op {
            Some((source, columns))
        } else {
            None
        }
    }

    /// The start and the step of a `range`.
    pub fn as_range(&self) -> Option<(i64, i64)> {
        if let Operator::Plain(Logical::Range { start, step, .. }) = self.op {
            Some((start, step))
        } else {
            None
        }
    }

    pub fn as_project(&self) -> Option<&[Named]> {
        if let Operator::Plain(Logical::Project(columns)) = &self.op { Some(columns) } else { None }
    }

    pub fn as_join(&self) -> Option<&Joining> {
        if let Operator::Join(joining) = &self.op { Some(joining) } else { None }
    }

    pub fn as_exchange(&self) -> Option<&Exchange> {
        if let Operator::Exchange(exchange) = &self.op { Some(exchange) } else { None }
    }

    pub fn is_stage(&self) -> bool {
        matches!(self.op, Operator::Stage(_))
    }

    /// The exchange that this stage runs, unless it is a broadcast.
    pub fn as_shuffle_stage(&self) -> Option<&Exchange> {
        self.inputs
            .first()
            .filter(|_| self.is_stage())?
            .as_exchange()
            .filter(|exchange| !exchange.partitioning.is_broadcast())
    }

    pub fn is_grouping(&self) -> bool {
        matches!(self.op, Operator::Aggregate(_))
    }

    /// Whether it is an aggregate of all rows together.
    pub fn is_ungrouped(&self) -> bool {
        matches!(&self.op, Operator::Aggregate(own) if own.keys.is_empty())
    }

    /// Whether it is an exchange that the user did not ask for.
    pub fn is_required(&self) -> bool {
        self.as_exchange().is_some_and(|exchange| exchange.cause == Cause::Required)
    }

    pub fn is_union(&self) -> bool {
        matches!(self.op, Operator::Plain(Logical::Union))
    }

    /// From the top down, left before right. It does not go below an operator for which `see` says no.
    pub fn visit<'a>(&'a self, see: &mut dyn FnMut(&'a Tree) -> bool) {
        if see(self) {
            self.inputs.iter().for_each(|input| input.visit(see));
        }
    }

    /// Every operator that runs, as Spark lists them: nothing at or below a reused exchange.
    pub fn operators(&self) -> Vec<&Tree> {
        let mut found = Vec::new();
        self.visit(&mut |node| {
            let runs = !node.as_exchange().is_some_and(|exchange| exchange.reused);
            found.extend(runs.then_some(node));
            runs
        });
        found
    }

    /// The logical operator that it runs, or for a top-N its sort. `None` for one that only meets a requirement.
    pub fn logical(&self) -> Option<Logical> {
        Some(match &self.op {
            Operator::Plain(op) => op.clone(),
            Operator::Join(joining) => Logical::Join(joining.join.clone()),
            Operator::Aggregate(Aggregating { keys, results, .. }) => {
                Logical::Aggregate { keys: keys.clone(), results: results.clone() }
            }
            Operator::Sort { order, is_global: true } | Operator::Top { order, .. } => {
                Logical::Sort(order.clone())
            }
            Operator::Collect(rows) => Logical::GlobalLimit(*rows),
            Operator::Exchange(exchange) if !self.is_required() => exchange.repartition(),
            Operator::Exchange(_) | Operator::Sort { .. } | Operator::Stage(_) | Operator::Read { .. } => {
                return None;
            }
        })
    }

    pub fn joins(&self) -> impl Iterator<Item = &Joining> {
        self.operators().into_iter().filter_map(Tree::as_join)
    }

    /// Rewrites each operator after its inputs. A stage has been started, so nothing within it changes.
    pub fn up(&self, rewrite: &mut dyn FnMut(Tree) -> Tree) -> Tree {
        let inputs: Vec<Tree> = self
            .inputs
            .iter()
            .map(|input| if self.is_stage() { input.clone() } else { input.up(rewrite) })
            .collect();
        rewrite(self.with_inputs(inputs))
    }
}
