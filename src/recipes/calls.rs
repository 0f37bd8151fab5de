//! Prints a recipe's script as the PySpark or the Scala that a person would write.

use serde::Serialize;
use tsify::Tsify;

use super::quoting::{class_of, column, list, literal, scala_literal, string};
use super::recipe::Recipe;
use super::script::{Call, Column, Frame, Line, On, Step};
use super::steps::free;
use crate::expr::Op;
use crate::logical::{Hint, Sides};
use crate::message::words::joined;
use crate::playback::CodePart;
use crate::table::{Value, order};

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct CodeLine {
    pub text: String,
    pub part: Option<CodePart>,
}

impl<T: Into<String>> From<T> for CodeLine {
    fn from(text: T) -> CodeLine {
        CodeLine { text: text.into(), part: None }
    }
}

pub struct Printed {
    pub imports: Vec<CodeLine>,
    /// From the two tables to `result`.
    pub lines: Vec<CodeLine>,
}

/// `tables` are the variables that hold them.
pub fn print(recipe: &Recipe, tables: &Sides<String>, is_scala: bool) -> Printed {
    let (script, f, (values, lines, imports)) =
        (&recipe.script(tables), free("F", tables), Default::default());
    let mut printer = Printer { recipe, tables, is_scala, script, values, f, lines, imports };
    printer.lines(script, "");
    if is_scala {
        let import = format!("import org.apache.spark.sql.{{functions => {}}}", printer.f);
        return Printed { imports: vec![import.into()], lines: printer.lines };
    }
    printer.imports.push(("pyspark.sql", "functions"));
    let import =
        |(module, name): (&str, &str)| match free(if name == "functions" { "F" } else { name }, tables) {
            alias if alias == name => format!("from {module} import {name}").into(),
            alias => format!("from {module} import {name} as {alias}").into(),
        };
    Printed {
        imports: order::distinct(printer.imports).into_iter().map(import).collect(),
        lines: printer.lines,
    }
}

struct Printer<'a> {
    recipe: &'a Recipe,
    tables: &'a Sides<String>,
    is_scala: bool,
    script: &'a [Line],
    /// Each name that Scala has defined, with the name of its `val`.
    values: Vec<(String, String)>,
    /// The name of `pyspark.sql.functions`.
    f: String,
    lines: Vec<CodeLine>,
    /// What Python needs so far, each as its module and its name.
    imports: Vec<(&'static str, &'static str)>,
}

impl Printer<'_> {
    fn push(&mut self, part: Option<CodePart>, text: String) {
        self.lines.extend(text.split('\n').map(|text| CodeLine { text: text.into(), part }));
    }

    /// A `val` cannot change, so in Scala each value of a name but its last gets a number.
    fn define(&mut self, name: &str, value: String) -> String {
        if !self.is_scala {
            return format!("{name} = {value}");
        }
        let is_it =
            |line: &&Line| matches!(&line.step, Step::Frame(own, _) | Step::Column(own, _) if own == name);
        let nth = 1 + self.values.iter().filter(|(own, _)| own == name).count();
        let is_last = nth >= self.script.iter().filter(is_it).count()
            && name != self.tables.left
            && name != self.tables.right;
        let own = if is_last { name.into() } else { free(&format!("{name}_{nth}"), self.tables) };
        self.values.push((name.into(), own.clone()));
        format!("val {own} = {value}")
    }

    fn variable(&self, name: &str) -> String {
        self.values.iter().rfind(|(own, _)| own == name).map_or(name, |(_, value)| value).into()
    }

    fn list(&self, items: impl IntoIterator<Item = String>) -> String {
        if self.is_scala { format!("Seq({})", joined(items, ", ")) } else { list(items) }
    }

    /// `of[name]`.
    fn column_of(&self, frame: &str, name: &str) -> String {
        let frame = self.variable(frame);
        if self.is_scala { format!("{frame}({name})") } else { format!("{frame}[{name}]") }
    }

    fn lines(&mut self, lines: &[Line], indent: &str) {
        for Line { part, step } in lines {
            let text = match step {
                Step::Blank => String::new(),
                Step::Comment(text) => format!("{} {text}", if self.is_scala { "//" } else { "#" }),
                Step::Column(name, value) => self.define(name, self.column(value)),
                Step::Values(name, values) => {
                    self.imports.extend(values.iter().find_map(|value| class_of(value.kind())));
                    self.define(name, self.list(values.iter().map(|value| self.value(value))))
                }
                Step::Frame(name, frame) => self.define(name, self.frame(frame)),
                Step::Union { name, times, body, each } if self.is_scala => {
                    let [parts, i] = ["parts", "i"].map(|name| free(name, self.tables));
                    self.push(None, format!("val {parts} = for ({i} <- 0 until {times}) yield {{"));
                    self.lines(body, "  ");
                    self.push(Some(each.0), format!("  {}", self.frame(&each.1)));
                    self.push(None, "}".into());
                    self.define(name, format!("{parts}.reduce(_ union _)"))
                }
                Step::Union { name, times, body, each } => {
                    let [parts, i, reduce, class] =
                        ["parts", "i", "reduce", "DataFrame"].map(|name| free(name, self.tables));
                    if body.is_empty() {
                        let made = self.frame(&each.1);
                        self.push(Some(each.0), format!("{parts} = [{made} for {i} in range({times})]"));
                    } else {
                        self.push(None, format!("{parts} = []\nfor {i} in range({times}):"));
                        self.lines(body, "    ");
                        self.push(Some(each.0), format!("    {parts}.append({})", self.frame(&each.1)));
                    }
                    self.imports.extend([("functools", "reduce"), ("pyspark.sql", "DataFrame")]);
                    format!("{name} = {reduce}({class}.union, {parts})")
                }
            };
            self.push(*part, format!("{indent}{text}"));
        }
    }

    fn frame(&self, frame: &Frame) -> String {
        let (own, call) = match frame {
            Frame::Variable(name) => return self.variable(name),
            Frame::Call(own, call) => (self.frame(own), call),
        };
        match call {
            Call::Where(side) => format!(
                "{own}.filter({})",
                string(self.recipe.tables[*side].filter.as_ref().map_or("true", |filter| &filter.0))
            ),
            Call::Filter(condition) => format!("{own}.filter({})", self.column(condition)),
            Call::WithColumn(name, value) => {
                format!("{own}.withColumn({}, {})", string(name), self.column(value))
            }
            Call::Drop(name) => format!("{own}.drop({})", string(name)),
            Call::Select(columns) => {
                let mut columns: Vec<String> = columns.iter().map(|column| self.column(column)).collect();
                columns.retain(|text| !text.is_empty());
                match columns.iter().any(|text| text.starts_with('*')) {
                    true if self.is_scala => {
                        let lists = columns
                            .iter()
                            .map(|text| text.strip_prefix('*').map_or(format!("Seq({text})"), String::from));
                        format!("{own}.select((\n  {}\n): _*)", joined(lists, " ++\n  "))
                    }
                    true => format!("{own}.select(\n    {},\n)", columns.join(",\n    ")),
                    false => format!("{own}.select({})", columns.join(", ")),
                }
            }
            Call::Distinct => format!("{own}.distinct()"),
            Call::Limit(rows) => format!("{own}.limit({rows})"),
            Call::Hint(Hint::Broadcast) => format!("{}.broadcast({own})", self.f),
            Call::Hint(hint) => format!("{own}.hint({})", string(hint.name())),
            Call::Join(other, on, kind) => {
                let on = match on {
                    On::Using(names) if names.len() == 1 && !self.is_scala => string(&names[0]),
                    On::Using(names) => self.list(names.iter().map(|name| string(name))),
                    On::All(terms) if terms.len() == 1 || self.is_scala => {
                        joined(terms.iter().map(|term| self.column(term)), " && ")
                    }
                    On::All(terms) => list(terms.iter().map(|term| self.column(term))),
                };
                format!("{own}.join({}, {on}, {})", self.frame(other), string(kind.name()))
            }
            Call::Union(other) => format!("{own}.union({})", self.frame(other)),
        }
    }

    fn value(&self, value: &Value) -> String {
        match class_of(value.kind()) {
            _ if self.is_scala => scala_literal(value),
            Some((_, class)) => literal(value).replacen(class, &free(class, self.tables), 1),
            None => literal(value),
        }
    }

    /// Where PySpark takes a plain value as well as a Column.
    fn operand(&self, operand: &Column) -> String {
        match operand {
            Column::Literal(value) => self.value(value),
            Column::Counter => free("i", self.tables),
            _ => self.column(operand),
        }
    }

    fn column(&self, value: &Column) -> String {
        let f = &self.f;
        match value {
            Column::Named(name) => format!("{f}.col({})", column(name)),
            Column::Of(frame, name) => self.column_of(frame, &column(name)),
            Column::Others { frame, table, except } if self.recipe.has_other_columns => {
                let dropped = joined(except.iter().map(|name| format!(".drop({})", string(name))), "");
                let columns = format!("{}{dropped}.columns", self.tables[*table]);
                match self.is_scala {
                    true => format!("*{columns}.map(c => {})", self.column_of(frame, "s\"`$c`\"")),
                    false => format!("*[{frame}[f\"`{{c}}`\"] for c in {columns}]"),
                }
            }
            Column::Others { frame, table, except } => joined(
                self.recipe.columns_except(*table, except).map(|name| self.column_of(frame, &column(&name))),
                ", ",
            ),
            Column::Variable(name, _) => self.variable(name),
            Column::Literal(_) | Column::Counter => format!("{f}.lit({})", self.operand(value)),
            Column::RandomSalt { seed, factor } if self.is_scala && i32::try_from(*seed).is_err() => {
                format!("({f}.rand({seed}L) * {factor}).cast(\"int\")")
            }
            Column::RandomSalt { seed, factor } => format!("({f}.rand({seed}) * {factor}).cast(\"int\")"),
            Column::Salts(factor) if self.is_scala => {
                format!("{f}.array((0 until {factor}).map({f}.lit(_)): _*)")
            }
            Column::Salts(factor) => format!("{f}.array([{f}.lit(i) for i in range({factor})])"),
            Column::IsIn(tested, list, _) => {
                format!("{}.isin({list}{})", self.column(tested), if self.is_scala { ": _*" } else { "" })
            }
            Column::Operator(op, args) => {
                let arg = |n: usize| self.operand(&args[n]);
                let [not, call, or, equal] =
                    if self.is_scala { ["!", "", "||", "==="] } else { ["~", "()", "|", "=="] };
                match op {
                    Op::Not => format!("{not}{}", arg(0)),
                    Op::IsNull => format!("{}.isNull{call}", arg(0)),
                    Op::IsNotNull => format!("{}.isNotNull{call}", arg(0)),
                    Op::Case => format!("{f}.when({}, {}).otherwise({})", arg(0), arg(1), arg(2)),
                    _ => format!("{} {} {}", arg(0), if *op == Op::Or { or } else { equal }, arg(1)),
                }
            }
            Column::Function(name, args) => {
                let arg = |arg: &Column| match arg {
                    Column::Named(name) if !self.is_scala => column(name),
                    _ => self.column(arg),
                };
                format!("{f}.{name}({})", joined(args.iter().map(arg), ", "))
            }
            Column::Alias(value, name) => format!("{}.alias({})", self.column(value), string(name)),
        }
    }
}
