//! Prints a recipe's script as SQL that gives the same plan.
//!
//! A call becomes one more clause of the current `SELECT` if SQL's order of clauses allows that. Otherwise the `SELECT` gets
//! a name in `WITH`, and a new one reads it.

use rustc_hash::FxHashMap;

use super::quoting::backticked;
use super::recipe::Recipe;
use super::script::{Call, Column, Frame, Line, On, Step};
use crate::expr::Op;
use crate::logical::{Hint, JoinType, Side, Sides};
use crate::message::words::joined;
use crate::table::{Value, same_name};

/// Words that would be read as part of the query if a name were written bare.
const KEYWORDS: &str = "all alter and anti as asc between by cache case cast cluster collate create cross cube current_date \
    current_user date delete desc describe distinct distribute div drop else end escape except exists explain false filter \
    from full group grouping having ilike in inner insert intersect interval is join lateral left like limit merge minus \
    natural not null offset on or order outer over pivot qualify recursive regexp right rlike rollup select semi set show \
    sort table tablesample then timestamp transform true union unpivot update use user using values when where window with";

pub fn name(text: &str) -> String {
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_keyword = KEYWORDS.split_whitespace().any(|word| word.eq_ignore_ascii_case(text));
    if is_word && !is_keyword { text.into() } else { backticked(text) }
}

pub fn literal(value: &Value) -> String {
    match value {
        Value::Null | Value::Unknown(_) => "NULL".into(),
        Value::String(text) => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
        Value::Date(_) => format!("DATE'{value}'"),
        Value::Timestamp(_) => format!("TIMESTAMP'{value}'"),
        Value::Decimal(_) => format!("CAST({value} AS {})", value.kind().name()),
        Value::Double(_) | Value::Float(_) => {
            format!("CAST('{value}' AS {})", value.kind().name().to_uppercase())
        }
        Value::Array(items) => format!("array({})", joined(items.iter().map(literal), ", ")),
        Value::Boolean(_) | Value::Int(_) | Value::Bigint(_) | Value::Interval(..) => value.to_string(),
    }
}

/// The setting that lets a pattern stand for columns, which is how a version before 4.0 leaves some out.
pub const PATTERNS: &str = "spark.sql.parser.quotedRegexColumnNames";

/// If the tables have other columns, it matters whether this Spark `has_except` after a `*`.
pub fn print(recipe: &Recipe, has_except: bool) -> String {
    let tables = Sides::new(|side| side.name().to_string());
    let (selects, relations, withs, added) = Default::default();
    let mut printer = Printer { recipe, selects, relations, withs, counter: None, has_except, added };
    for side in Side::BOTH {
        let table = Select::reading(name(recipe.name(side)), recipe.columns_except(side, &[]).collect());
        printer.selects.insert(tables[side].clone(), table);
    }
    printer.lines(&recipe.script(&tables));
    let with = |(own, lines): &(String, Vec<String>)| format!("{} AS {}", name(own), indented(lines));
    let (withs, query) =
        (joined(printer.withs.iter().map(with), ", "), printer.selects["result"].lines.join("\n"));
    if withs.is_empty() { format!("{query}\n") } else { format!("WITH {withs}\n{query}\n") }
}

/// A filter may have a string with a line break in it, so only the lines that this file starts are indented.
fn indented(lines: &[String]) -> String {
    format!("(\n  {}\n)", lines.join("\n  "))
}

/// The clauses, in the order in which SQL applies them.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Clause {
    From,
    Where,
    Columns,
    Last,
}

#[derive(Clone)]
struct Select {
    /// The first is the `SELECT`, and the second the `FROM`.
    lines: Vec<String>,
    last: Clause,
    /// The names of its columns, up to a join.
    columns: Vec<String>,
    /// What to call it.
    stem: String,
    hint: Option<Hint>,
    /// Spark would shuffle a `WITH` that has a `rand()` and is read twice, so a loop repeats such a `SELECT` in each turn.
    is_random: bool,
}

impl Select {
    fn reading(from: String, columns: Vec<String>) -> Select {
        let lines = vec!["SELECT *".into(), format!("FROM {from}")];
        Select { lines, last: Clause::From, columns, stem: from, hint: None, is_random: false }
    }
}

struct Printer<'a> {
    recipe: &'a Recipe,
    selects: FxHashMap<String, Select>,
    /// For each variable that has been joined, what the join calls it.
    relations: FxHashMap<String, String>,
    withs: Vec<(String, Vec<String>)>,
    counter: Option<u16>,
    has_except: bool,
    /// The columns that the fix has added so far.
    added: Vec<String>,
}

impl Printer<'_> {
    fn lines(&mut self, lines: &[Line]) {
        for line in lines {
            let (name, select) = match &line.step {
                Step::Blank | Step::Comment(_) | Step::Column(..) | Step::Values(..) => continue,
                Step::Frame(name, frame) => (name, self.frame(frame)),
                Step::Union { name, times, body, each } => {
                    let mut turn = |counter| {
                        self.counter = Some(counter);
                        self.lines(body);
                        self.frame(&each.1)
                    };
                    let all = (1..*times).fold(turn(0), |all, counter| united(all, turn(counter)));
                    self.counter = None;
                    (name, all)
                }
            };
            let of_table = |side: Side| {
                let suffix = name.strip_prefix(side.name())?;
                Some(
                    self.recipe.name(side).to_string() + if suffix.is_empty() { "_filtered" } else { suffix },
                )
            };
            let stem = Side::BOTH.into_iter().find_map(of_table).unwrap_or(name.clone());
            self.selects.insert(name.clone(), Select { stem, ..select });
        }
    }

    /// The lines that read `select` after `FROM` or `JOIN`, and its name there.
    fn relation(&mut self, select: &Select) -> (Vec<String>, String) {
        if select.last == Clause::From {
            return (vec![select.stem.clone()], select.stem.clone());
        }
        let is_taken = |name: &String| {
            Side::BOTH.iter().any(|&side| same_name(self.recipe.name(side), name))
                || self.withs.iter().any(|(known, lines)| same_name(known, name) && *lines != select.lines)
        };
        let mut stems =
            (1..).map(|n| if n == 1 { select.stem.clone() } else { format!("{}_{n}", select.stem) });
        let stem = stems.find(|stem| !is_taken(stem)).unwrap_or_default();
        if select.is_random && self.counter.is_some() {
            let inner = select.lines.iter().map(|line| format!("  {line}"));
            let lines = ["(".into()].into_iter().chain(inner).chain([format!(") {}", name(&stem))]);
            return (lines.collect(), name(&stem));
        }
        if self.withs.iter().all(|(known, _)| *known != stem) {
            self.withs.push((stem.clone(), select.lines.clone()));
        }
        (vec![name(&stem)], name(&stem))
    }

    /// `select` itself if it can still take this clause, or else a new one that reads it.
    fn before(&mut self, clause: Clause, select: Select) -> Select {
        if select.last < clause {
            return Select { last: clause, ..select };
        }
        let lines = ["SELECT *".into()].into_iter().chain(after("FROM", self.relation(&select).0)).collect();
        Select { lines, last: clause, ..select }
    }

    fn frame(&mut self, frame: &Frame) -> Select {
        let (own, call) = match frame {
            Frame::Variable(name) => return self.selects[name].clone(),
            Frame::Call(own, call) => (self.frame(own), call),
        };
        let clause = match call {
            Call::Hint(hint) => return Select { hint: Some(*hint), ..own },
            Call::Union(other) => return united(own, self.frame(other)),
            Call::Join(other, on, kind) => {
                let sides = Sides { left: (own, frame.root()), right: (self.frame(other), other.root()) };
                return self.join(&sides, on, *kind);
            }
            Call::Where(_) | Call::Filter(_) => Clause::Where,
            Call::WithColumn(..) | Call::Drop(_) | Call::Select(_) => Clause::Columns,
            Call::Distinct | Call::Limit(_) => Clause::Last,
        };
        let mut select = self.before(clause, own);
        let mut columns = None;
        match call {
            // The filter ends its line, since it may end in a comment.
            Call::Where(side) => select.lines.extend(
                self.recipe.tables[*side].filter.iter().map(|(text, _)| format!("WHERE {}", text.trim())),
            ),
            Call::Filter(condition) => select.lines.push(format!("WHERE {}", self.column(condition))),
            Call::WithColumn(new, value) => {
                let value = self.column(value);
                select.is_random |= value.contains("rand(");
                select.columns.push(new.clone());
                self.added.extend((!self.added.contains(new)).then(|| new.clone()));
                columns = Some(format!("*, {value} AS {}", name(new)));
            }
            Call::Drop(dropped) if self.recipe.has_other_columns => {
                columns = Some(self.all_except(std::slice::from_ref(dropped)))
            }
            Call::Drop(dropped) => {
                select.columns.retain(|column| column != dropped);
                columns = Some(joined(select.columns.iter().map(|column| name(column)), ", "));
            }
            Call::Select(all) => {
                let all = all.iter().map(|column| self.column(column));
                columns = Some(joined(all.filter(|text| !text.is_empty()), ", "))
            }
            Call::Distinct => select.lines[0] = select.lines[0].replacen("SELECT", "SELECT DISTINCT", 1),
            Call::Limit(rows) => select.lines.push(format!("LIMIT {rows}")),
            Call::Hint(_) | Call::Union(_) | Call::Join(..) => {}
        }
        if let Some(columns) = columns {
            select.lines[0] = format!("{}{columns}", select.lines[0].trim_end_matches('*'));
        }
        select
    }

    fn join(&mut self, sides: &Sides<(Select, &str)>, on: &On, kind: JoinType) -> Select {
        let relations = sides.map(|(select, _)| self.relation(select));
        self.relations.extend(Side::BOTH.map(|side| (sides[side].1.into(), relations[side].1.clone())));
        let hint = |side: Side| {
            Some(format!("{}({})", sides[side].0.hint?.name().to_uppercase(), relations[side].1))
        };
        let hints = joined(Side::BOTH.into_iter().filter_map(hint), ", ");
        let mut lines =
            vec![if hints.is_empty() { "SELECT *".into() } else { format!("SELECT /*+ {hints} */ *") }];
        let join = format!("{} JOIN", kind.name().replace('_', " ").to_uppercase()).replace("INNER ", "");
        lines.extend(after("FROM", relations.left.0).into_iter().chain(after(&join, relations.right.0)));
        let last = lines.len() - 1;
        lines[last] += &match on {
            On::Using(names) => format!(" USING ({})", joined(names.iter().map(|key| name(key)), ", ")),
            On::All(terms) => format!(" ON {}", joined(terms.iter().map(|term| self.column(term)), " AND ")),
        };
        Select { lines, last: Clause::Where, ..Select::reading(String::new(), Vec::new()) }
    }

    fn all_except(&self, columns: &[String]) -> String {
        if self.has_except {
            return format!("* EXCEPT ({})", joined(columns.iter().map(|column| name(column)), ", "));
        }
        backticked(&format!("(?!({})$).*", joined(columns.iter().map(|name| regex_lite::escape(name)), "|")))
    }

    fn column(&self, column: &Column) -> String {
        let all = |columns: &[Column]| columns.iter().map(|column| self.column(column)).collect::<Vec<_>>();
        match column {
            Column::Named(column) => name(column),
            Column::Of(frame, column) => format!("{}.{}", self.relations[frame], name(column)),
            Column::Others { frame, except, .. } if self.recipe.has_other_columns => {
                format!("{}.{}", self.relations[frame], self.all_except(&[&except[..], &self.added].concat()))
            }
            Column::Others { frame, table, except } => joined(
                self.recipe
                    .columns_except(*table, except)
                    .map(|column| self.column(&Column::Of(frame.clone(), column))),
                ", ",
            ),
            Column::Variable(_, column) => self.column(column),
            Column::Literal(value) => literal(value),
            Column::Counter => self.counter.unwrap_or(0).to_string(),
            Column::RandomSalt { seed, factor } => format!("CAST(rand({seed}) * {factor} AS INT)"),
            Column::Salts(factor) => format!("array({})", joined(0..*factor, ", ")),
            Column::IsIn(tested, _, values) => {
                format!("{} IN ({})", self.column(tested), joined(values.iter().map(literal), ", "))
            }
            Column::Operator(op, args) => match (op, &all(args)[..]) {
                (Op::Not, [arg]) => format!("NOT {arg}"),
                (Op::IsNull, [arg]) => format!("{arg} IS NULL"),
                (Op::IsNotNull, [arg]) => format!("{arg} IS NOT NULL"),
                (Op::Case, [test, then, otherwise]) => {
                    format!("CASE WHEN {test} THEN {then} ELSE {otherwise} END")
                }
                (_, args) => args.join(&format!(" {} ", op.symbol().unwrap_or_default())),
            },
            Column::Function(function, args) => format!("{function}({})", all(args).join(", ")),
            Column::Alias(column, alias) => format!("{} AS {}", self.column(column), name(alias)),
        }
    }
}

fn after(keyword: &str, mut lines: Vec<String>) -> Vec<String> {
    lines[0] = format!("{keyword} {}", lines[0]);
    lines
}

fn united(mut first: Select, second: Select) -> Select {
    first.lines.extend(["UNION ALL".into()].into_iter().chain(second.lines));
    Select { last: Clause::Last, ..first }
}
