//! One join, aggregate or sort of a plan that has run, with the way that its rows came to it.

use std::ops::Range;

use serde::Serialize;
use tsify::Tsify;

use crate::exec::aqe::skew::{self, Measured};
use crate::exec::{Job, join};
use crate::expr::{Attr, Expr, Named};
use crate::logical::Operator::*;
use crate::logical::{GroupLimit, Origin, SaltMethod, Side, Sides, Term};
use crate::physical::{AggregateMode, Joining, Operator, Partitioning, Read, Strategy, Tree};

pub struct Round {
    pub work: Work,
    /// The operator that does the work, and the last of the projections that follow it.
    pub core: Tree,
    pub top: Tree,
    /// Without a right side, that is the left again.
    pub inputs: Sides<Input>,
    pub adaptation: Option<Adaptation>,
    pub tasks: Vec<Task>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    Join(Strategy),
    Group(AggregateMode),
    Window,
    /// Keeps the first ranks of each key, for a window that follows.
    GroupLimit(GroupLimit),
    Coalesce,
    Order,
    Top(usize),
    Limit(usize),
    /// Only a shuffle.
    Repartition,
    /// Only what map tasks do.
    Map,
}

#[derive(Debug)]
pub struct Task {
    pub reads: Sides<Read>,
    /// Its rows' places in the inputs, if the job has kept those, and how many rows it reads.
    pub spans: Sides<Range<u32>>,
    pub rows: Sides<u64>,
    pub output: u64,
}

/// What AQE measured, and the tasks that it made of that.
pub struct Adaptation {
    pub sides: Sides<Measured>,
    /// How many tasks each partition needs after splitting.
    pub tasks_for: Vec<usize>,
    pub tasks: Vec<Sides<Read>>,
    /// Whether it would have split a partition, if what follows did not count on the rows lying by their key.
    pub held_back: bool,
}

/// The way of one side's rows, from the bottom up.
#[derive(Clone)]
pub struct Input {
    /// What map tasks do, from the scan on. A union that makes salted copies has several such chains.
    pub branches: Vec<Vec<(Tree, Does)>>,
    pub mapped: Tree,
    pub shuffle: Option<Tree>,
    pub read: Option<Tree>,
    pub broadcast: Option<Tree>,
    pub sort: Option<Tree>,
    pub top: Tree,
}

#[derive(Clone, PartialEq)]
pub enum Does {
    /// Gives the rows: a table's, a union's, or those of an earlier part.
    Scan,
    Filter(Vec<Term>),
    Limit(usize),
    Project,
    /// A projection with this random column.
    Draw(Named),
    /// A projection that gives every row this salt.
    Tag(u16),
    Explode(Attr),
}

/// What a line of code does, by which a step finds the lines to light.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Tsify)]
#[serde(rename_all = "lowercase", tag = "does", content = "side")]
pub enum CodePart {
    Table(Side),
    Filter(Side),
    Salt(Side),
    Pick,
    Adaptive,
    Join,
    Select,
    Union,
}

/// A row on its way: its place in its table, and which of its copies it is.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub index: u32,
    pub copy: u16,
    pub salt: Option<u16>,
}

/// Names one operator, so that a step, a line of the plan and a line of code can find each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OperatorId {
    pub round: usize,
    pub side: Option<Side>,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// An operator of an [`Input`]: its branch, and its place in the branch.
    Map(usize, usize),
    Exchange,
    AdaptiveRead,
    Sort,
    Core,
    Project,
    Union,
}

impl Work {
    pub fn sides(self) -> &'static [Side] {
        if let Work::Join(_) = self { &Side::BOTH } else { &[Side::Left] }
    }

    pub fn strategy(self) -> Option<Strategy> {
        if let Work::Join(strategy) = self { Some(strategy) } else { None }
    }

    pub fn broadcast_side(self) -> Option<Side> {
        self.strategy()?.broadcast_side()
    }

    pub fn merges(self) -> bool {
        self == Work::Join(Strategy::SortMerge)
    }

    pub fn tries_every_pair(self) -> bool {
        self.strategy().is_some_and(Strategy::tries_every_pair)
    }

    pub fn spoken(self) -> &'static str {
        match self {
            Work::Join(strategy) => strategy.spoken(),
            Work::Group(AggregateMode::Partial) => "partial aggregate",
            Work::Group(_) => "aggregate",
            Work::Order => "sort",
            Work::Window => "window",
            Work::GroupLimit(_) => "limit for each key",
            Work::Coalesce => "coalesce",
            Work::Top(_) | Work::Limit(_) => "limit",
            Work::Repartition => "shuffle",
            Work::Map => "scan",
        }
    }
}

impl Does {
    pub fn salts(&self) -> bool {
        matches!(self, Does::Draw(_) | Does::Tag(_) | Does::Explode(_))
    }

    fn of(tree: &Tree) -> Does {
        match &tree.op {
            Operator::Plain(Filter(terms)) => Does::Filter(terms.clone()),
            Operator::Plain(LocalLimit(rows)) => Does::Limit(*rows),
            Operator::Plain(Project(columns)) => columns
                .iter()
                .find(|column| column.value().has_rand())
                .cloned()
                .map_or(Does::Project, Does::Draw),
            Operator::Plain(Generate(generate)) => {
                Does::Explode(generate.position.as_ref().unwrap_or(&generate.item).clone())
            }
            _ => Does::Scan,
        }
    }
}

/// A plan that salts in a loop is a union with one join for each round. Any other work has one round.
pub fn rounds<'a>(job: &Job, top: &'a Tree) -> &'a [Tree] {
    if job.salting.is_some() && top.is_union() { &top.inputs } else { std::slice::from_ref(top) }
}

/// What is under the projections that only choose and compute.
pub fn under_projections(tree: &Tree) -> &Tree {
    if Does::of(tree) == Does::Project { under_projections(tree.input()) } else { tree }
}

/// A chain salts once at most, so that each row has one badge. What is below a second salting is a part of its own.
fn chain(top: &Tree) -> Vec<(Tree, Does)> {
    let (mut chain, mut node) = (Vec::<(Tree, Does)>::new(), top);
    loop {
        let below = under_projections(node);
        let is_earlier_part = match Does::of(below) {
            Does::Scan => !below.inputs.is_empty() && !below.is_union(),
            does => does.salts() && chain.iter().any(|(_, later)| later.salts()),
        };
        let does = if is_earlier_part { Does::Scan } else { Does::of(node) };
        chain.push((node.clone(), does.clone()));
        if does == Does::Scan {
            chain.reverse();
            return chain;
        }
        node = node.input();
    }
}

/// The last projection of a chain that computes a column.
fn computing(chain: &[(Tree, Does)]) -> Option<(usize, &[Named])> {
    chain.iter().enumerate().rev().find_map(|(place, (tree, _))| Some((place, computed(tree)?)))
}

fn computed(tree: &Tree) -> Option<&[Named]> {
    tree.as_project().filter(|columns| columns.iter().any(|column| column.expr.is_some()))
}

/// A union makes salted copies if its inputs read the same rows, and differ in one integer that they add to them. This
/// gives that integer for each input.
fn salts_of_copies(union: &Tree) -> Option<Vec<u16>> {
    let chains: Vec<_> = union.inputs.iter().map(chain).collect();
    let is_alike = |chain: &Vec<(Tree, Does)>| {
        chain[0].0.semantic_hash == chains[0][0].0.semantic_hash
            && !chain[0].0.is_union()
            && chain.iter().all(|(_, does)| !does.salts())
    };
    if union.is_lined_up() || !chains.iter().all(is_alike) {
        return None;
    }
    let constants = |chain: &Vec<(Tree, Does)>| {
        let mut found = Vec::new();
        for expr in computing(chain)?.1.iter().flat_map(|column| &column.expr) {
            expr.visit(&mut |part| found.extend(part.value().map(ToString::to_string)));
        }
        Some(found)
    };
    let constants: Vec<Vec<String>> = chains.iter().map(constants).collect::<Option<_>>()?;
    let place =
        (0..constants[0].len()).find(|&n| constants.iter().any(|own| own.get(n) != constants[0].get(n)))?;
    // The optimizer may have folded the separator into it, as in `_3`.
    let salt = |own: &Vec<String>| {
        own.get(place)?.trim_start_matches(|c: char| c.is_ascii_punctuation()).parse().ok()
    };
    let has_same_filters = |chain: &Vec<(Tree, Does)>| {
        own_filters(chain).map(Expr::sql).eq(own_filters(&chains[0]).map(Expr::sql))
    };
    constants.iter().map(salt).collect::<Option<_>>().filter(|_| chains.iter().all(has_same_filters))
}

/// The user's conditions.
pub fn own_filters(chain: &[(Tree, Does)]) -> impl Iterator<Item = &Expr> {
    let terms =
        chain.iter().flat_map(|(_, does)| if let Does::Filter(terms) = does { &terms[..] } else { &[] });
    terms.filter(|term| term.origin == Origin::User).map(|term| &term.expr)
}

impl Input {
    fn new(top: &Tree, is_salted: bool) -> Input {
        let mut node = top;
        let mut take = |is_it: &dyn Fn(&Tree) -> bool| {
            let found =
                Some(if node.is_stage() { node.input() } else { node }).filter(|found| is_it(found))?;
            node = found.input();
            Some(found.clone())
        };
        let sort = take(&|tree| {
            matches!(tree.op, Operator::Sort { is_global: false, .. } | Operator::Plain(LocalSort(_)))
        });
        let broadcast =
            take(&|tree| tree.as_exchange().is_some_and(|exchange| exchange.partitioning.is_broadcast()));
        let read = take(&|tree| matches!(tree.op, Operator::Read { .. }));
        let shuffle = take(&|tree| tree.as_exchange().is_some());
        let branches = if node.is_union() && (is_salted || salts_of_copies(node).is_some()) {
            node.inputs.iter().map(chain).collect()
        } else {
            vec![chain(node)]
        };
        Input { branches, mapped: node.clone(), shuffle, read, broadcast, sort, top: top.clone() }
    }

    pub fn source(&self) -> &Tree {
        &self.branches[0][0].0
    }

    /// The one that the rows come to the work by. Under a broadcast there may be a shuffle that AQE had no use for.
    pub fn exchange(&self) -> Option<&Tree> {
        self.broadcast.as_ref().or(self.shuffle.as_ref())
    }

    pub fn is_reused(&self) -> bool {
        self.exchange().and_then(Tree::as_exchange).is_some_and(|exchange| exchange.reused)
    }

    pub fn partitioning(&self) -> Option<&Partitioning> {
        Some(&self.shuffle.as_ref()?.as_exchange()?.partitioning)
    }

    /// The rows that come out of each operator of a branch.
    pub fn rows_along(&self, job: &Job, branch: usize) -> Vec<Vec<Row>> {
        let mut along: Vec<Vec<Row>> = Vec::new();
        for (tree, does) in &self.branches[branch] {
            let (output, before) = (job.output(tree), along.last().map_or(&[][..], |rows| rows));
            let mut rows: Vec<Row> = match does {
                Does::Scan => (0..output.rows.len() as u32)
                    .map(|row| Row { index: output.rows.stored_at(row), copy: branch as u16, salt: None })
                    .collect(),
                _ => output.carry(before),
            };
            if let Does::Draw(Named { attr, .. }) | Does::Explode(attr) = does {
                let column = tree.output.iter().position(|column| column == attr).unwrap_or(0);
                (0..).zip(&mut rows).for_each(|(at, row)| {
                    row.salt = output.rows.value(at, column).whole().and_then(|salt| salt.try_into().ok())
                });
            }
            match does {
                Does::Tag(salt) => rows.iter_mut().for_each(|row| row.salt = Some(*salt)),
                Does::Explode(_) if output.rows.total() == rows.len() as u64 => {
                    rows.chunk_by_mut(|a, b| a.index == b.index).for_each(|copies| {
                        copies.iter_mut().enumerate().for_each(|(copy, row)| row.copy = copy as u16)
                    });
                }
                _ => {}
            }
            along.push(rows);
        }
        along
    }

    /// Those that the map tasks end with.
    pub fn mapped_rows(&self, job: &Job) -> Vec<Row> {
        (0..self.branches.len())
            .filter_map(|branch| self.rows_along(job, branch).pop())
            .collect::<Vec<_>>()
            .concat()
    }

    /// The rows as the work gets them.
    pub fn origins(&self, job: &Job) -> Vec<Row> {
        [&self.shuffle, &self.read, &self.broadcast, &self.sort]
            .into_iter()
            .flatten()
            .fold(self.mapped_rows(job), |rows, tree| job.output(tree).carry(&rows))
    }
}

impl Round {
    /// `number` is its place among the [`rounds`].
    pub fn new(job: &Job, top: &Tree, number: usize) -> Round {
        let mut round = Round::without_tasks(job, top, number);
        round.tasks = round.tasks(job);
        round.adaptation.iter_mut().for_each(|adaptation| {
            adaptation.tasks = round.tasks.iter().map(|task| task.reads.clone()).collect()
        });
        round
    }

    /// For a job that has not kept the rows of each task.
    pub fn without_tasks(job: &Job, top: &Tree, number: usize) -> Round {
        let core = under_projections(top);
        let work = match &core.op {
            Operator::Join(joining) => Work::Join(joining.choice.strategy),
            Operator::Aggregate(aggregating) => Work::Group(aggregating.pass),
            Operator::Sort { is_global: true, .. } => Work::Order,
            Operator::Top { limit, .. } => Work::Top(*limit),
            Operator::Collect(limit) | Operator::Plain(GlobalLimit(limit)) => Work::Limit(*limit),
            Operator::Plain(Window(..)) => Work::Window,
            Operator::Plain(WindowGroupLimit(_, limit)) => Work::GroupLimit(*limit),
            Operator::Plain(Coalesce(_)) => Work::Coalesce,
            Operator::Plain(LocalSort(_)) => Work::Repartition,
            Operator::Plain(_) => Work::Map,
            _ => Work::Repartition,
        };
        let mut inputs = Sides::new(|side| match work {
            Work::Map | Work::Repartition => Input::new(core, false),
            Work::Order => {
                Input { sort: Some(core.clone()), top: core.clone(), ..Input::new(core.input(), false) }
            }
            _ => Input::new(core.inputs.get(side as usize).unwrap_or(core.input()), job.salting.is_some()),
        });
        if let Some(salting) = job.salting.as_ref().filter(|salting| salting.method == SaltMethod::Union) {
            for (branch, chain) in inputs[salting.side.other()].branches.iter_mut().enumerate() {
                let tagging = chain.iter_mut().filter(|(tree, _)| computed(tree).is_some());
                tagging.for_each(|(_, does)| *does = Does::Tag((number + branch) as u16));
            }
        }
        for side in Side::BOTH.into_iter().filter(|_| job.salting.is_none()) {
            let Input { branches, mapped, .. } = &mut inputs[side];
            let salts =
                Some(&*mapped).filter(|_| branches.len() > 1).and_then(salts_of_copies).unwrap_or_default();
            for (chain, salt) in branches.iter_mut().zip(salts) {
                let place = computing(chain).map_or(0, |(place, _)| place);
                chain[place].1 = Does::Tag(salt);
            }
        }
        let mut round =
            Round { work, core: core.clone(), top: top.clone(), inputs, adaptation: None, tasks: Vec::new() };
        round.adaptation = round.adaptation(job.real());
        round
    }

    /// What the work compares its rows by, with any salt.
    pub fn work_keys(&self, side: Side) -> Vec<Expr> {
        match &self.core.op {
            Operator::Join(joining) => joining.keys[side].clone(),
            Operator::Aggregate(own) => own.keys.iter().map(Expr::from).collect(),

            Operator::Sort { order, .. } | Operator::Top { order, .. } => {
                order.iter().map(|order| order.by.clone()).collect()
            }
            op => op.window().map_or(Vec::new(), |spec| spec.partition.clone()),
        }
    }

    pub fn joining(&self) -> Option<&Joining> {
        self.core.as_join()
    }

    /// Whether it began as a shuffled join, and AQE made it a broadcast.
    pub fn was_switched(&self) -> bool {
        self.work.broadcast_side().is_some_and(|side| {
            self.inputs[side].partitioning().is_some()
                && self.inputs[side].shuffle.iter().all(Tree::is_required)
        })
    }

    fn tasks(&self, job: &Job) -> Vec<Task> {
        let (rows, made) = (self.inputs.map(|input| job.per_task(&input.top)), job.per_task(&self.core));
        let (kept, counts) = (self.inputs.map(|input| job.kept(&input.top)), rows.map(Vec::len));
        let read = |side: Side, task: usize| match (&self.inputs[side].read, &self.inputs[side].broadcast) {
            (Some(tree), None) => {
                if let Operator::Read { tasks, .. } = &tree.op {
                    tasks.get(task).cloned()
                } else {
                    None
                }
            }
            _ => None,
        };
        let has_own_output = !self
            .joining()
            .is_some_and(|joining| joining.side_left_over().is_some() && joining.join.kind.only_tests());
        let task = |task: usize| {
            let own = self.work.strategy().map_or(Sides { left: task, right: task }, |strategy| {
                join::tasks_read(strategy, counts, task)
            });
            let tasks = Sides::new(|side| match self.work {
                _ if !self.work.sides().contains(&side) => 0..0,
                Work::Top(_) | Work::Limit(_) => 0..counts.left,
                Work::Coalesce => task * counts.left / made.len()..(task + 1) * counts.left / made.len(),
                _ => own[side]..own[side] + 1,
            });
            let spans = Sides::new(|side| match kept[side].filter(|_| !tasks[side].is_empty()) {
                Some(rows) => rows.task(tasks[side].start).start..rows.task(tasks[side].end - 1).end,
                None => 0..0,
            });
            let reads = Sides::new(|side| {
                read(side, own[side])
                    .or_else(|| read(side.other(), task).filter(|_| self.work.broadcast_side().is_none()))
                    .unwrap_or(Read::whole(own[side]))
            });
            Task {
                reads,
                rows: Sides::new(|side| rows[side][tasks[side].clone()].iter().sum()),
                spans,
                output: if has_own_output { made[task] } else { 0 },
            }
        };
        (0..self.work.strategy().map_or(made.len(), |strategy| join::tasks(strategy, counts)))
            .map(task)
            .collect()
    }

    fn adaptation(&self, job: &Job) -> Option<Adaptation> {
        let is_partitioned = |side: &&Side| {
            self.inputs[**side]
                .partitioning()
                .is_some_and(|partitioning| *partitioning != Partitioning::Single)
        };
        let first = self.work.sides().iter().find(is_partitioned).filter(|_| {
            job.replanning.is_some() && self.work.broadcast_side().is_none() && !self.work.tries_every_pair()
        })?;
        let nothing = vec![Vec::new(); job.blocks(self.inputs[*first].shuffle.as_ref()?).len()];
        let could_split = |side| {
            self.joining().is_some_and(|joining| {
                job.conf.skew_join
                    && joining.join.kind.may_spread(side)
                    && Side::BOTH
                        .iter()
                        .all(|&side| self.inputs[side].shuffle.as_ref().is_some_and(Tree::is_required))
            })
        };
        let mut sides = Sides::new(|side| {
            let blocks = self.inputs[side]
                .shuffle
                .as_ref()
                .filter(|_| self.work.sides().contains(&side))
                .map(|shuffle| job.blocks(shuffle));
            skew::measure(
                &job.conf,
                blocks.filter(|blocks| blocks.len() == nothing.len()).unwrap_or(&nothing),
                could_split(side),
            )
        });
        let held_back = !self.joining().is_some_and(|joining| joining.skew)
            && skew::tasks_for(&sides).iter().any(|&tasks| tasks > 1);
        for side in Side::BOTH.into_iter().filter(|_| held_back) {
            sides[side].pieces.iter_mut().for_each(Vec::clear);
        }
        Some(Adaptation { tasks_for: skew::tasks_for(&sides), sides, tasks: Vec::new(), held_back })
    }
}

impl super::Run {
    /// The operators of the plan that a step is about.
    pub fn operators(&self, id: OperatorId) -> Vec<&Tree> {
        let round = &self.rounds[id.round];
        let input = &round.inputs[id.side.unwrap_or(Side::Left)];
        let found: Vec<&Tree> = match id.role {
            Role::Map(branch, place) => vec![&input.branches[branch][place].0],
            Role::Exchange => Vec::from_iter(input.exchange()),
            Role::AdaptiveRead => Vec::from_iter(&input.read),
            Role::Sort => self.sides().iter().flat_map(|&side| &round.inputs[side].sort).collect(),
            Role::Core => Vec::new(),
            Role::Project => vec![&round.top],
            Role::Union => vec![&self.job.last],
        };
        if found.is_empty() { vec![&round.core] } else { found }
    }
}

impl Adaptation {
    pub fn has_split(&self) -> bool {
        self.tasks_for.iter().any(|&tasks| tasks > 1)
    }
}
