//! What a name stands for: what the code has defined, one of the scenario's tables, or one of the usual imports.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::object::{NONE, Object, error, text};
use super::spark;
use super::state::Interpreter;
use super::syntax::Name;
use crate::logical::analyzer::{Missing, Resolved};
use crate::message::words;
use crate::spark::names;

/// These are assumed in both languages, then those of Python, and then those of Scala.
const SPARKS: &str = "spark display math SparkSession SparkConf SparkContext SQLContext HiveContext DataFrame Row StructField Window StorageLevel SaveMode";
const PYTHONS: &str = "abs all any bool dict enumerate filter float format int isinstance len list map max min next print range reduce reversed round set \
    sorted str sum tuple zip pyspark functools datetime date timedelta Decimal random";
const SCALAS: &str = "Seq List Array Vector Set Map Range Some Option BigDecimal ListBuffer ArrayBuffer Random Math Date Timestamp Symbol Column println print printf org scala java mutable";
/// These are passed over even without an import.
const FOREIGN: &str = "os sys time logging logger log warnings json re dbutils findspark input open eval exec __import__ exit quit type repr getattr hasattr help pd np plt \
    args displayHTML System Thread Logger LogManager Level Try require assert __file__ getClass classOf Exception ValueError RuntimeError";
/// A name without a call is more likely a variable that is missing than one of these functions.
const USUAL_VARIABLES: &str =
    "left right first last size hour day month year second minute array sequence count length";

/// Each module's path, with the short one that it goes by here. What is in one that has none goes by its own name.
const MODULES: [(&str, &str); 26] = [
    ("pyspark.shell", ""),
    ("pyspark.sql.connect.session", ""),
    ("pyspark.sql.functions", "F"),
    ("pyspark.sql.types", ""),
    ("pyspark.sql.session", ""),
    ("pyspark.sql.dataframe", ""),
    ("pyspark.sql.window", ""),
    ("pyspark.sql.expressions", ""),
    ("pyspark.sql.context", ""),
    ("pyspark.sql", ""),
    ("pyspark.conf", ""),
    ("pyspark.context", ""),
    ("pyspark", ""),
    ("functools", ""),
    ("itertools", ""),
    ("collections", ""),
    ("datetime", ""),
    ("decimal", ""),
    ("builtins", ""),
    ("DataTypes", ""),
    ("scala.collection.mutable", ""),
    ("scala.util", ""),
    ("scala", ""),
    ("mutable", ""),
    ("java.sql", ""),
    ("Math", "math"),
];
/// What the paths begin with that lead to something that the interpreter has.
const ROOTS: &str = "pyspark functools itertools collections datetime decimal builtins math random string org scala java spark";

fn is_among(names: &str, name: &str) -> bool {
    names.split_ascii_whitespace().any(|known| known == name)
}

/// The one path for something, however it was imported.
pub fn path(whole: &str) -> Rc<str> {
    let whole = whole.replacen("org.apache.spark", "pyspark", 1);
    let short = |(long, short): &(&str, &str)| match (whole.strip_prefix(long)?, *short) {
        ("", "") => Some(whole.clone()),
        (rest, "") => Some(rest.strip_prefix('.')?.to_string()),
        (rest, _) => (rest.is_empty() || rest.starts_with('.')).then(|| format!("{short}{rest}")),
    };
    let is_on_the_way =
        MODULES.iter().any(|(long, _)| long.strip_prefix(&whole).is_some_and(|rest| rest.starts_with('.')));
    MODULES.iter().find_map(short).filter(|_| !is_on_the_way).unwrap_or(whole.clone()).into()
}

impl Interpreter<'_> {
    fn scopes_outwards(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(self.scope), |&scope| (scope > 0).then(|| self.scopes[scope].1))
    }

    fn scope_of(&self, name: &str) -> Option<usize> {
        self.scopes_outwards().find(|&scope| {
            self.scopes[scope].0.get(name).is_some_and(|found| !matches!(found, Object::Outer))
        })
    }

    pub fn defined(&self, name: &str) -> Option<&Object> {
        self.scopes_outwards()
            .find_map(|scope| self.scopes[scope].0.get(name).filter(|found| !matches!(found, Object::Outer)))
    }

    pub fn define(&mut self, name: &Name, value: Object) {
        self.scopes[self.scope].0.insert(name.clone(), value);
    }

    /// Python makes a new name unless `global` says otherwise. Scala changes the `var` where it is.
    pub fn set_name(&mut self, name: &Name, value: Object) {
        let is_outer = self.is_scala || matches!(self.scopes[self.scope].0.get(name), Some(Object::Outer));
        let scope = if is_outer { self.scope_of(name).unwrap_or(0) } else { self.scope };
        self.scopes[scope].0.insert(name.clone(), value);
    }

    /// Begins a scope within `parent`, and returns the one to go back to. If that passes the budget, the next step fails.
    pub fn enter(&mut self, parent: usize) -> usize {
        self.scopes.push((FxHashMap::default(), parent));
        _ = self.spend(4, 0);
        std::mem::replace(&mut self.scope, self.scopes.len() - 1)
    }

    pub fn import(&mut self, name: &Name, whole: &str, at: usize) {
        let root = whole.split('.').next().unwrap_or_default();
        let is_known =
            is_among(ROOTS, root) && (!whole.starts_with("org.") || whole.starts_with("org.apache.spark"));
        match &**name {
            "*" if is_known || self.defined(root).is_some() || whole.ends_with("implicits.*") => {}
            "*" => {
                self.star = Some(whole.trim_end_matches(".*").into())
                    .inspect(|module: &Name| _ = self.pass_over(module, at))
            }
            _ if is_known => self.define(name, Object::Known(path(whole))),
            _ => self.define(name, self.pass_over(root, at)),
        }
    }

    /// The session and the scenario's tables exist before the code starts.
    pub fn given(&self, name: &str, at: usize) -> Option<Resolved<Object>> {
        let view =
            self.session.views.iter().position(|view| view.source.table.name == name && name != "spark");
        view.map(|view| self.session.given(view, at).map(Object::Frame)).or(match name {
            "spark" | "sparkSession" | "spark_session" | "sqlContext" => {
                Some(Ok(Object::Known("spark".into())))
            }
            "sc" => Some(Ok(Object::Known("spark.sparkContext".into()))),
            _ => None,
        })
    }

    pub fn look_up(&mut self, name: &Name, is_called: bool, at: usize) -> Resolved<Object> {
        let found = self
            .defined(name)
            .cloned()
            .map(Ok)
            .or_else(|| self.given(name, at))
            .unwrap_or_else(|| self.assumed(name, is_called, at))?;
        self.has_met_join |= match &found {
            Object::Frame(frame) => frame.has_join,
            Object::Opaque(opaque) => opaque.has_join,
            _ => false,
        };
        Ok(found)
    }

    fn assumed(&self, name: &str, is_called: bool, at: usize) -> Resolved<Object> {
        Ok(Object::Known(match name {
            "__name__" => return Ok(text("__main__")),
            "None" if self.is_scala => return Ok(NONE),
            "F" | "f" | "sf" | "fn" | "func" | "funcs" | "functions" => "F".into(),
            "T" | "types" => "pyspark.sql.types".into(),
            "sql" | "table" if is_called => format!("spark.{name}").into(),
            _ if is_among(SPARKS, name)
                || is_among(if self.is_scala { SCALAS } else { PYTHONS }, name)
                || name.trim_end_matches('s').ends_with("Type") =>
            {
                path(name)
            }
            _ if spark::function_names().contains(&name)
                && (is_called || !is_among(USUAL_VARIABLES, name)) =>
            {
                format!("F.{name}").into()
            }
            _ if (is_called || (self.is_scala && name.starts_with("current_")))
                && names::is_function(name) =>
            {
                format!("F.{name}").into()
            }
            _ if is_among(FOREIGN, name) => return Ok(self.pass_over(name, at)),
            _ if self.star.is_some() && (is_called || name.starts_with(char::is_uppercase)) => {
                return Ok(self.pass_over(self.star.as_deref().unwrap_or(name), at));
            }
            _ => return Err(self.not_defined(name, at)),
        }))
    }

    /// A name that is nearly one of the code's own is a slip, and no missing table. Two that differ in a digit are both meant.
    fn not_defined(&self, name: &str, at: usize) -> crate::logical::analyzer::Fault {
        let own: Vec<&str> = self
            .scopes_outwards()
            .flat_map(|scope| self.scopes[scope].0.keys())
            .map(|name| &**name)
            .collect();
        let names: Vec<&str> = own
            .iter()
            .copied()
            .chain(self.session.views.iter().map(|view| &*view.source.table.name))
            .collect();
        let nearest = words::nearest(name, names.iter().copied());
        let stem =
            |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit() || c.is_ascii_uppercase()).len();
        let is_slip = nearest.is_some_and(|n| {
            n < own.len()
                && name.len() > 3
                && (stem(name) == name.len() || name[..stem(name)] != own[n][..stem(own[n])])
        });
        let advice = nearest.map_or("Define it, or add a table with that name".into(), |n| {
            format!("Did you mean {}?", words::code(names[n]))
        });
        let fault = error(at, format!("{} is not defined. {advice}", words::code(name)));
        if is_slip { fault } else { fault.lacking(Missing::Table(name.into())) }
    }
}
