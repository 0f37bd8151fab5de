//! Runs a recipe's script through the DataFrame API, which gives its plan.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::recipe::Recipe;
use super::script::{Call, Column, Frame, Line, On, Step};
use crate::dataframe::{self, DataFrame, JoinOn, Session};
use crate::exec::{Job, Mode, Rows};
use crate::expr::{Expr, Named, Op, bracketed, comparable};
use crate::logical::analyzer::{Ast, Resolved, Syntax};
use crate::logical::explain::Outline;
use crate::logical::{Join, Operator, Origin, Plan, SaltKey, Side, Sides, Statement, Term, some_changed};
use crate::message::{Outcome, Problem};
use crate::playback::{KeyedTable, Run, Subject, parts};
use crate::spark::conf::Conf;
use crate::table::Value;

impl Recipe {
    pub fn statement(&self) -> Outcome<Statement> {
        self.check_tasks()?;
        let mut session = Session::new(&[], 0, self.conf.cores);
        (session.most_steps, session.resolver.allows_any_operators) = (usize::MAX, true);
        let mut runner =
            Runner { recipe: self, call: session.at(0), frames: FxHashMap::default(), counter: 0 };
        let made = runner.result().map(|result| session.finish(&result.frame.shown()));
        let (statement, _) =
            made.map_err(|fault| Problem::new(format!("Joinscope cannot plan this join: {}.", fault.cause)))?;
        let plan = self.with_rounds_marked(&statement.plan);
        Ok(Statement { plan, salting: self.salting.clone(), ..statement })
    }

    /// A condition on the salt column picks the rows of one round. It is not one of the user's filters.
    fn with_rounds_marked(&self, plan: &Plan) -> Plan {
        let salt = self.added_column("salt");
        let marked = |terms: &[Term]| {
            let is_on_salt = |term: &Term| term.expr.attrs().iter().any(|attr| *attr.name == salt);
            some_changed(terms, |term| {
                is_on_salt(term).then(|| Term { origin: Origin::Round, ..term.clone() })
            })
        };
        plan.up(&|plan| {
            Some(plan.with_op(match &plan.op {
                Operator::Filter(terms) => Operator::Filter(marked(terms)?),
                Operator::Join(join) => Operator::Join(Join { terms: marked(&join.terms)?, ..*join }),
                _ => return None,
            }))
        })
    }

    /// Builds the result, unless a table is given as counts.
    pub fn mode(&self) -> Mode {
        if self.is_counted() { Mode::Count } else { Mode::Build }
    }

    /// Just as Spark would run it, which may be without any join.
    pub fn job(&self) -> Outcome<Job> {
        Job::run(&self.statement()?, &self.conf, self.mode())
    }

    /// For playback. The join stays in the plan, even where Spark would remove it.
    pub fn run(&self, mode: Mode) -> Outcome<Run> {
        let job =
            Rc::new(Job::run(&self.statement()?, &Conf { keeps_joins: true, ..self.conf.clone() }, mode)?);
        Ok(Run::new(job.clone(), parts::of(&job), 0))
    }

    /// Its tables and their keys, for what can be said about them without a run.
    pub fn subject(&self) -> Subject {
        let table = |side: Side| {
            let relation = &self.tables[side];
            let key = |pair: &Sides<_>| {
                let (own, other) = (Expr::from(&pair[side]), Expr::from(&pair[side.other()]));
                comparable(vec![own.clone(), other]).map_or(own, |mut both| both.swap_remove(0))
            };
            let (rows, keys) = (Rows::of(&relation.source.clone().into()), self.on.iter().map(key).collect());
            KeyedTable::plain(self.name(side).into(), rows, relation.columns.clone(), relation.slices, keys)
        };
        Subject {
            tables: Sides::new(table),
            is_join: true,
            join_type: self.join_type,
            salting: self.salting.clone(),
            conf: self.conf.clone(),
            partitions: self.conf.partitions,
        }
    }

    /// PySpark resolves each DataFrame as it is made, so only the last call can still be unresolved.
    pub fn parsed_plan(&self, analyzed: &Plan) -> Outline {
        let mut outline = analyzed.outline();
        match &analyzed.op {
            // A last `select` that calls `coalesce` has yet to look that function up.
            Operator::Project(columns)
                if self.salting.as_ref().is_some_and(|salting| salting.key != SaltKey::Plain) =>
            {
                let column = |column: &Named| match column.expr.as_ref().map(Expr::attrs).as_deref() {
                    Some([left, right]) => {
                        format!("'coalesce({left}, {right}) AS {}#{}", column.attr.name, column.attr.id)
                    }
                    _ => column.to_string(),
                };
                if columns.iter().any(|column| column.expr.is_some()) {
                    outline.parts[0].text = format!("'Project {}", bracketed(columns.iter().map(column)));
                }
                outline
            }
            Operator::Project(_) => {
                let kind = Join::new(self.join_type, Vec::new()).type_name();
                let keys = bracketed(self.on.iter().map(|pair| &pair.left.name));
                Outline::new(&format!("'Join UsingJoin({kind}, {keys})"), "")
                    .over(outline.children.swap_remove(0).children)
            }
            _ => outline,
        }
    }
}

struct Runner<'a> {
    recipe: &'a Recipe,
    call: dataframe::Call<'a>,
    frames: FxHashMap<String, Rc<DataFrame>>,
    counter: u16,
}

fn literal(value: Value) -> Ast {
    dataframe::Column::literal(value, 0)
}

impl Runner<'_> {
    fn result(&mut self) -> Resolved<Rc<DataFrame>> {
        let tables = Sides::new(|side| side.name().to_string());
        for side in Side::BOTH {
            let table = self.call.session.resolver.table(&self.recipe.tables[side].source.clone().into());
            self.frames.insert(tables[side].clone(), DataFrame::new(self.call, table)?.into());
        }
        self.lines(&self.recipe.script(&tables))?;
        Ok(self.frames["result"].clone())
    }

    fn lines(&mut self, lines: &[Line]) -> Resolved<()> {
        for line in lines {
            let (name, frame) = match &line.step {
                Step::Blank | Step::Comment(_) | Step::Column(..) | Step::Values(..) => continue,
                Step::Frame(name, frame) => (name, self.frame(frame)?),
                Step::Union { name, times, body, each } => {
                    let mut parts = Vec::new();
                    for counter in 0..*times {
                        self.counter = counter;
                        self.lines(body)?;
                        parts.push(self.frame(&each.1)?);
                    }
                    (name, parts[0].union(self.call, &parts[1..])?.into())
                }
            };
            self.frames.insert(name.clone(), frame);
        }
        Ok(())
    }

    fn frame(&self, frame: &Frame) -> Resolved<Rc<DataFrame>> {
        let (own, method) = match frame {
            Frame::Variable(name) => return Ok(self.frames[name].clone()),
            Frame::Call(own, method) => (self.frame(own)?, method),
        };
        let call = self.call;
        let made = match method {
            Call::Where(side) => {
                let table = &self.recipe.tables[*side];
                let condition = table.filter.as_ref().map_or(Expr::truth(true), |(_, parsed)| {
                    parsed.renamed(&table.columns, &own.frame.plan.output)
                });
                own.filter(call, &Syntax::Literal(condition).of(0, []))
            }
            Call::Filter(condition) => own.filter(call, &self.ast(condition)?),
            Call::WithColumn(name, value) => own.with_column(call, name, self.ast(value)?),
            Call::Drop(name) => own.drop_columns(call, &[name.as_str().into()], &[]),
            Call::Select(columns) => {
                let column = |column: &Column| {
                    let alias =
                        if let Column::Alias(_, name) = column { Some(name.as_str().into()) } else { None };
                    Ok(dataframe::Column { alias, ..self.ast(column)?.into() })
                };
                own.select(call, &columns.iter().map(column).collect::<Resolved<Vec<_>>>()?)
            }
            Call::Distinct => own.distinct(call),
            Call::Limit(rows) => own.limit(call, (*rows).into()),
            Call::Hint(hint) => own.hint(call, *hint, &[]),
            Call::Join(other, on, kind) => {
                let both = |a, b| Syntax::Operator(Op::And).of(0, [a, b]);
                let on = match on {
                    On::Using(names) => JoinOn::Using(names.clone()),
                    On::All(terms) => {
                        self.asts(terms)?.into_iter().reduce(both).map_or(JoinOn::Nothing, JoinOn::Condition)
                    }
                };
                own.join(call, &*self.frame(other)?, on, Join::new(*kind, Vec::new()))
            }
            Call::Union(other) => own.union(call, &[self.frame(other)?]),
        };
        made.map(Rc::new)
    }

    fn asts(&self, columns: &[Column]) -> Resolved<Vec<Ast>> {
        columns.iter().map(|column| self.ast(column)).collect()
    }

    fn ast(&self, column: &Column) -> Resolved<Ast> {
        let (int, function) =
            (|n: u16| literal(Value::Int(n.into())), |name: &str| Syntax::Function(name.into()));
        Ok(match column {
            Column::Named(name) => Syntax::Column(None, name.clone()).of(0, []),
            Column::Of(frame, name) => {
                self.frames[frame].column(self.call, &Syntax::Column(None, name.clone()).of(0, []))?.ast
            }
            Column::Others { frame, table, except } => {
                let columns =
                    self.recipe.columns_except(*table, except).map(|name| Column::Of(frame.clone(), name));
                Syntax::Row.of(0, self.asts(&columns.collect::<Vec<_>>())?)
            }
            Column::Variable(_, column) => self.ast(column)?,
            Column::Alias(column, _) => self.ast(column)?,
            Column::Literal(value) => literal(value.clone()),
            Column::Counter => int(self.counter),
            Column::RandomSalt { seed, factor } => {
                let scaled = Syntax::Operator(Op::Times)
                    .of(0, [Syntax::Literal(Op::Rand(*seed).of([])).of(0, []), int(*factor)]);
                Syntax::Operator(Op::Cast(crate::table::Type::Int)).of(0, [scaled])
            }
            Column::Salts(factor) => function("array").of(0, (0..*factor).map(int)),
            Column::IsIn(column, _, values) => Syntax::Operator(Op::In)
                .of(0, [self.ast(column)?].into_iter().chain(values.iter().cloned().map(literal))),
            Column::Operator(op, args) => Syntax::Operator(*op).of(0, self.asts(args)?),
            Column::Function(name, args) => function(name).of(0, self.asts(args)?),
        })
    }
}
