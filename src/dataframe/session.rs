//! What all the calls of one script share: the tables that it can name, and its budget.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use super::DataFrame;
use super::catalog::Catalog;
use crate::expr::{Attr, Expr};
use crate::logical::analyzer::{Fault, Frame, Grouping, Item, Resolved, Resolver, Selection};
use crate::logical::{Origin, Source, Statement, Term};
use crate::message::{Outcome, limits, words};
use crate::spark::conf::{self, Conf, Defaults};
use crate::table::{Scalar, order};

/// A temporary view: a table, after the filter that the scenario gives it.
#[derive(Clone)]
pub struct TempView {
    pub source: Rc<Source>,
    /// On these columns.
    pub filter: Option<(Expr, Vec<Attr>)>,
}

/// Each key with its value.
pub type Settings = Rc<Vec<(String, String)>>;

#[derive(Default)]
pub struct Session<'a> {
    pub resolver: Resolver,
    pub cores: usize,
    pub views: &'a [TempView],
    pub(super) catalog: RefCell<Catalog>,
    /// The scenario's settings, and those that the code has set over them so far.
    pub given: BTreeMap<String, Scalar>,
    pub settings: RefCell<Settings>,
    /// The queries that have run so far, and their work.
    pub(super) actions: Cell<(usize, u64)>,
    /// The scenario's tables that have been used. Each stays one DataFrame, so its columns stay the same columns.
    used: RefCell<Vec<(usize, Rc<DataFrame>)>>,
    pub most_steps: usize,
    steps: Cell<usize>,
    /// How many DataFrames have been made.
    pub(super) frames: Cell<usize>,
    notes: RefCell<Vec<String>>,
}

/// One call of the API, and the character of the code that an error should point at.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub session: &'a Session<'a>,
    pub at: usize,
}

impl<'a> Call<'a> {
    pub(super) fn resolver(self) -> &'a Resolver {
        &self.session.resolver
    }

    /// A `SELECT` of these items.
    pub(super) fn select(
        self,
        from: &Frame,
        items: Vec<Item>,
        grouping: Option<Grouping>,
    ) -> Resolved<Frame> {
        let selection = Selection { at: self.at, items, grouping, ..Selection::default() };
        self.resolver().select(from, &selection, &[], &Ok)
    }

    /// A step of work on a plan or a column takes longer than one on a plain value.
    pub fn spend(self, steps: usize) -> Resolved<()> {
        self.session.spend(steps.saturating_mul(16), self.at)
    }
}

impl<'a> Session<'a> {
    pub fn new(views: &'a [TempView], seed: i64, cores: usize) -> Self {
        let resolver = Resolver { seed, ..Resolver::default() };
        Session { resolver, cores, views, most_steps: limits::PYTHON_STEPS, ..Session::default() }
    }

    pub fn at(&self, at: usize) -> Call<'_> {
        Call { session: self, at }
    }

    /// Counts work against the limit.
    pub fn spend(&self, steps: usize, at: usize) -> Resolved<()> {
        self.steps.set(self.steps.get().saturating_add(steps));
        if !self.is_spent() {
            return Ok(());
        }
        let what = format!("code that needs more than {} steps", words::number(self.most_steps));
        let advice = "Use shorter loops and smaller lists. To make many rows, use `spark.range`.";
        Err(Fault::refusal(at, &what, advice))
    }

    pub fn is_spent(&self) -> bool {
        self.steps.get() > self.most_steps
    }

    /// `spark.conf.set`. It returns whether the setting is one of Spark SQL's.
    pub fn set(&self, key: &str, value: &str, at: usize) -> Resolved<bool> {
        self.at(at).spend(100 + key.len() + self.settings.borrow().len())?;
        if Conf::is_foreign(key) {
            return Ok(false);
        }
        let alone = BTreeMap::from([(key.to_string(), Scalar(value.into()))]);
        Conf::parse(&alone, Defaults::Stock).map_err(|problem| Fault::of(problem, at))?;
        let mut settings = self.settings.borrow_mut();
        Rc::make_mut(&mut settings).retain(|(known, _)| known != key);
        Rc::make_mut(&mut settings).push((key.into(), value.into()));
        Ok(true)
    }

    /// `spark.conf.unset`, which goes back to Spark's default.
    pub fn unset(&self, key: &str, at: usize) -> Resolved<()> {
        conf::look_up(&conf::STOCK, key).map_or(Ok(()), |value| self.set(key, value, at).map(drop))
    }

    pub fn setting(&self, key: &str) -> Option<String> {
        let own =
            self.settings.borrow().iter().find(|(known, _)| known == key).map(|(_, value)| value.clone());
        own.or(self.given.get(key).map(|value| value.0.clone()))
            .or(conf::look_up(&conf::STOCK, key).map(String::from))
    }

    pub fn conf(&self, settings: &Settings) -> Outcome<Conf> {
        let mut all = self.given.clone();
        all.extend(settings.iter().map(|(key, value)| (key.clone(), Scalar(value.clone()))));
        Ok(Conf { cores: self.cores, ..Conf::parse(&all, Defaults::Stock)? })
    }

    pub fn note(&self, note: String) {
        let mut notes = self.notes.borrow_mut();
        if notes.len() < 10 && !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// One of the scenario's tables.
    pub fn given(&self, view: usize, at: usize) -> Resolved<Rc<DataFrame>> {
        if let Some((_, known)) = self.used.borrow().iter().find(|(own, _)| *own == view) {
            return known.mentioned(self.at(at)).map(Rc::new);
        }
        let frame = Rc::new(DataFrame::new(self.at(at), self.read(&self.views[view], at)?)?);
        self.used.borrow_mut().push((view, frame.clone()));
        Ok(frame)
    }

    pub fn read(&self, view: &TempView, at: usize) -> Resolved<Frame> {
        let scan = self.resolver.table(&view.source).plan;
        let terms = view.filter.iter().flat_map(|(condition, columns)| {
            Term::all(&condition.renamed(columns, &scan.output), Origin::User)
        });
        self.resolver.placed(scan.filter(terms.collect()).into(), at)
    }

    /// Also returns what is worth saying about how the code was read.
    pub fn finish(self, frame: &Frame) -> (Statement, Vec<String>) {
        if self.resolver.unseeded.get() > 0 {
            let seed = self.resolver.seed;
            self.note(format!(
                "`rand()` has no seed, so Joinscope uses the scenario's seed, which is {seed}. Spark would \
                 give different random numbers on each run."
            ));
        }
        let mut lacking = Vec::new();
        frame.plan.visit(&mut |plan| {
            lacking.extend(plan.output.iter().filter_map(|attr| attr.kind.lacks()).map(words::code))
        });
        lacking = order::distinct(lacking);
        if !lacking.is_empty() {
            self.note(format!("Joinscope cannot compute {}, so those cells show as unknown. They decide nothing about where a row goes, but the sizes of the rows are modelled.", words::list(lacking)));
        }
        let statement = self.resolver.statement(frame);
        (Statement { places: self.resolver.places.into_inner(), ..statement }, self.notes.into_inner())
    }
}
