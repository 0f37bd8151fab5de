//! A DataFrame, and its methods that work on one input.

use std::rc::Rc;

use super::ancestry::Ancestry;
use super::{Call, Column};
use crate::expr::Attr;
use crate::logical::analyzer::{
    Ast, Fault, Frame, Item, Numbers, Resolved, Scope, Selection, SortKey, Syntax,
};
use crate::logical::{Hint, Operator, Origin, Plan, Term};
use crate::message::words;
use crate::table::same_name;

pub struct DataFrame {
    pub frame: Frame,
    pub(super) ancestry: Ancestry,
    pub has_join: bool,
}

impl DataFrame {
    /// Of a table or a `range`.
    pub fn new(call: Call, frame: Frame) -> Resolved<DataFrame> {
        DataFrame::with_ancestry(call, frame, DataFrame::descent(call, &[]))
    }

    /// Of a SQL query, with each view that it reads, and any new numbers that it gave the view's columns.
    pub fn of_query(call: Call, frame: Frame, views: &[(Rc<DataFrame>, Numbers)]) -> Resolved<DataFrame> {
        let mut ancestry =
            DataFrame::descent(call, &views.iter().map(|(view, _)| &view.ancestry).collect::<Vec<_>>());
        views.iter().for_each(|(view, numbers)| ancestry.add_copy(&view.ancestry, numbers));
        DataFrame::with_ancestry(call, frame, ancestry)
    }

    pub(super) fn descent(call: Call, parents: &[&Ancestry]) -> Ancestry {
        call.session.frames.set(call.session.frames.get() + 1);
        Ancestry::of(call.session.frames.get(), parents)
    }

    pub(super) fn with_ancestry(call: Call, frame: Frame, ancestry: Ancestry) -> Resolved<DataFrame> {
        call.spend(50 + frame.plan.output.len().pow(2) / 16 + ancestry.size())?;
        let frame = call.resolver().placed(frame, call.at)?;
        let joins = |plan: &Plan| {
            plan.as_join().is_some()
                || matches!(&plan.op, Operator::Filter(terms) if terms.iter().any(|term| term.expr.has_subquery()))
        };
        Ok(DataFrame { has_join: frame.plan.has(&joins), frame, ancestry })
    }

    pub(super) fn child(&self, call: Call, frame: Frame) -> Resolved<DataFrame> {
        DataFrame::with_ancestry(call, frame, DataFrame::descent(call, &[&self.ancestry]))
    }

    /// The same DataFrame of a table, with operators of its own, so that the line which names it here can be lit.
    pub(super) fn mentioned(&self, call: Call) -> Resolved<DataFrame> {
        let plan = self.frame.plan.up(&|plan| Some(plan.with_op(plan.op.clone())));
        DataFrame::with_ancestry(call, plan.into(), self.ancestry.clone())
    }

    /// `df["*"]`.
    pub fn columns(&self, at: usize) -> Vec<Ast> {
        self.frame
            .columns()
            .map(|attr| Syntax::Bound(attr.clone(), self.ancestry.number).of(at, []))
            .collect()
    }

    /// `df["name"]`: this DataFrame's own column, whatever else has that name.
    pub fn column(&self, call: Call, name: &Ast) -> Resolved<Column> {
        call.spend(self.frame.plan.output.len())?;
        let found = call.resolver().expr(name, &self.scope())?;
        let own = |attr: &Attr| Syntax::Bound(attr.clone(), self.ancestry.number).of(name.at, []);
        Ok(found.attr().map_or(name.clone(), own).into())
    }

    pub(super) fn scope(&self) -> Scope<'_> {
        Scope::of(&[&self.frame])
    }

    /// Each column, with the item that selects it unchanged.
    pub(super) fn items(&self, at: usize) -> Vec<(Attr, Item)> {
        let item = |attr: &Attr| Item { ast: Syntax::Bound(attr.clone(), 0).of(at, []), alias: None };
        self.frame.columns().map(|attr| (attr.clone(), item(attr))).collect()
    }

    /// Checks that each column can be used here, and puts the columns of a `df["*"]` in its place.
    pub(super) fn used(&self, call: Call, columns: &[Column]) -> Resolved<Vec<Column>> {
        let mut all = Vec::new();
        for column in columns {
            self.check(call, &column.ast)?;
            match column.ast.syntax {
                Syntax::Row => all.extend(column.ast.args.iter().cloned().map(Column::from)),
                _ => all.push(column.clone()),
            }
        }
        Ok(all)
    }

    pub(super) fn check(&self, call: Call, ast: &Ast) -> Resolved<()> {
        call.spend(ast.size * (1 + (self.frame.plan.output.len() + self.ancestry.size()) / 16))?;
        // Spark looks the names up first.
        let is_ambiguous = |fault: &Fault| fault.name == "AMBIGUOUS_REFERENCE";
        self.ancestry.check(ast, &self.frame).map_err(|fault| {
            call.resolver().expr(ast, &self.scope()).err().filter(is_ambiguous).unwrap_or(fault)
        })
    }

    pub(super) fn project(&self, call: Call, items: impl IntoIterator<Item = Item>) -> Resolved<DataFrame> {
        self.child(call, call.select(&self.frame, items.into_iter().collect(), None)?)
    }

    pub fn select(&self, call: Call, columns: &[Column]) -> Resolved<DataFrame> {
        self.project(call, self.used(call, columns)?.iter().map(Column::item))
    }

    pub fn with_column(&self, call: Call, name: &str, value: Ast) -> Resolved<DataFrame> {
        self.with_columns(call, &[(name.into(), value)])
    }

    pub fn with_columns(&self, call: Call, columns: &[(Rc<str>, Ast)]) -> Resolved<DataFrame> {
        let mut items = self.items(call.at);
        let mut added = Vec::new();
        for (name, value) in columns {
            self.check(call, value)?;
            let new = Item { ast: value.clone(), alias: Some(name.to_string()) };
            let same = items.iter_mut().filter(|(attr, _)| same_name(&attr.name, name));
            let replaced = same.map(|(_, item)| *item = new.clone()).count();
            added.extend((replaced == 0).then_some(new));
        }
        self.project(call, items.into_iter().map(|(_, item)| item).chain(added))
    }

    pub fn with_column_renamed(&self, call: Call, old: &str, new: &str) -> Resolved<DataFrame> {
        self.renamed(call, self.frame.columns().map(|attr| same_name(&attr.name, old).then_some(new)))
    }

    /// `names` has a name, or nothing, for each column.
    fn renamed<'a>(&self, call: Call, names: impl Iterator<Item = Option<&'a str>>) -> Resolved<DataFrame> {
        let items = self.items(call.at).into_iter().zip(names);
        self.project(call, items.map(|((_, item), name)| Item { alias: name.map(String::from), ..item }))
    }

    pub fn to_df(&self, call: Call, names: &[Rc<str>]) -> Resolved<DataFrame> {
        let columns = self.frame.columns().count();
        if names.len() != columns {
            let (names, columns) = (words::count(names.len(), "name"), words::count(columns, "column"));
            let cause = format!("you gave {names} for {columns}");
            return Err(Fault::new("ASSIGNMENT_ARITY_MISMATCH", call.at, cause));
        }
        self.renamed(call, names.iter().map(|name| Some(&**name)))
    }

    /// A name drops every column that has it. A column that is not there is ignored, but an ambiguous one is an error.
    pub fn drop_columns(&self, call: Call, names: &[Rc<str>], columns: &[Column]) -> Resolved<DataFrame> {
        let mut items = self.items(call.at);
        call.spend(items.len() * (names.len() + columns.len()))?;
        items.retain(|(attr, _)| !names.iter().any(|name| same_name(&attr.name, name)));
        for column in columns {
            match call.resolver().expr(&column.ast, &self.scope()) {
                Ok(found) => {
                    items.retain(|(attr, _)| !found.attr().is_some_and(|found| found.is_one_with(attr)))
                }
                Err(fault) if fault.name == "AMBIGUOUS_REFERENCE" => return Err(fault),
                Err(_) => {}
            }
        }
        self.project(call, items.into_iter().map(|(_, item)| item))
    }

    /// For a step that may use the columns that earlier steps have left out.
    pub fn reaching_below(&self, call: Call, make: &dyn Fn(Frame) -> Resolved<Frame>) -> Resolved<DataFrame> {
        self.child(call, self.frame.reaching(make)?)
    }

    pub fn filter(&self, call: Call, condition: &Ast) -> Resolved<DataFrame> {
        self.check(call, condition)?;
        let mut wider = self.frame.clone();
        let condition = call.resolver().with_aggregates(&mut wider, condition)?;
        let filtered = wider.reaching(&|frame| {
            let condition = call.resolver().condition(&condition, &Scope::of(&[&frame]))?;
            Ok(frame.then(Operator::Filter(Term::all(&condition, Origin::User))))
        })?;
        self.child(call, self.frame.narrowing(&filtered))
    }

    pub fn order_by(&self, call: Call, columns: &[Column]) -> Resolved<DataFrame> {
        let mut wider = self.frame.clone();
        let key = |column: Column| {
            let ast = call.resolver().with_aggregates(&mut wider, &column.ast)?;
            Ok(SortKey { ast, ..column.sort_key() })
        };
        let order = self.used(call, columns)?.into_iter().map(key).collect::<Resolved<Vec<_>>>()?;
        let items = vec![Item { ast: Syntax::Star(None).of(call.at, []), alias: None }];
        let everything = Selection { at: call.at, items, ..Selection::default() };
        let sorted = wider.reaching(&|frame| call.resolver().select(&frame, &everything, &order, &Ok))?;
        self.child(call, self.frame.shown().narrowing(&sorted))
    }

    pub fn sort_within_partitions(&self, call: Call, columns: &[Column]) -> Resolved<DataFrame> {
        let order: Vec<SortKey> = self.used(call, columns)?.iter().map(Column::sort_key).collect();
        self.child(call, call.resolver().sort_within(&self.frame, &order, call.at)?)
    }

    pub fn coalesce(&self, call: Call, partitions: i64) -> Resolved<DataFrame> {
        self.child(call, call.resolver().coalesce(self.frame.clone(), partitions, call.at)?)
    }

    pub fn alias(&self, call: Call, name: &str) -> Resolved<DataFrame> {
        self.child(call, self.frame.shown().aliased(name))
    }

    pub fn limit(&self, call: Call, rows: i64) -> Resolved<DataFrame> {
        self.child(call, self.frame.clone().limited(Some(rows), call.at)?)
    }

    /// On itself, or else on the parts of it that have these aliases.
    pub fn hint(&self, call: Call, hint: Hint, tables: &[Rc<str>]) -> Resolved<DataFrame> {
        let own = self.frame.clone();
        self.child(
            call,
            if tables.is_empty() { own.then(Operator::Hint(hint)) } else { own.hinted(hint, tables) },
        )
    }

    pub fn repartition(&self, call: Call, partitions: Option<i64>, by: &[Column]) -> Resolved<DataFrame> {
        let keys: Vec<Ast> = self.used(call, by)?.into_iter().map(|column| column.ast).collect();
        self.child(call, call.resolver().repartition(&self.frame, partitions, &keys, call.at)?)
    }
}
