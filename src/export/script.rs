//! A whole PySpark script: the tables, the join, and Spark's rows per task beside ours.

use std::rc::Rc;

use super::{code, plan};
use crate::document::AnyScenario;
use crate::exec::Job;
use crate::logical::{Side, Source, Statement};
use crate::message::Outcome;
use crate::message::words::joined;
use crate::playback::report;
use crate::recipes::quoting::{self, backticked, list, string};
use crate::recipes::{CodeLine, calls};
use crate::spark::conf::{self, Conf};

const TEMPLATE: &str = include_str!("template.py");

pub fn script(scenario: &AnyScenario) -> Outcome<String> {
    Ok(match scenario {
        AnyScenario::Form(scenario) => {
            let query = scenario.recipe()?;
            let names = code::variables(&query);
            let join =
                joined(calls::print(&query, &names, false).lines.into_iter().map(|line| line.text), "\n");
            let tables = Side::BOTH.map(|side| table(&names[side], &query.tables[side]));
            filled(&query.job()?, tables.into(), join.trim())
        }
        AnyScenario::Code(code) => {
            let (compiled, mut sources) = (code.compiled()?, Vec::<Rc<Source>>::new());
            let lines = plan::lines(&compiled.statement, &mut |source| {
                sources.extend((!sources.contains(source)).then(|| source.clone()));
                format!("table{}", 1 + sources.iter().position(|known| known == source).unwrap_or(0))
            });
            let tables =
                sources.iter().enumerate().map(|(n, source)| table(&format!("table{}", n + 1), source));
            filled(&compiled.at_any_size(&|_| {})?, tables.collect(), &lines.join("\n"))
        }
    })
}

/// For the Code panel: the settings that the run depends on, and the query on tables by their names.
pub fn of_query(statement: &Statement, conf: &Conf) -> Vec<CodeLine> {
    let imports = [
        "from datetime import date, datetime",
        "from decimal import Decimal",
        "from functools import reduce",
        "from pyspark.sql import DataFrame, functions as F",
        "",
    ]
    .map(String::from);
    let settings = conf.changed().map(|(key, value)| code::set(key, value).text);
    let query = plan::lines(statement, &mut |source| match source.field == Source::WRITTEN {
        true => format!(
            "spark.createDataFrame({}, {})",
            list((0..source.table.len()).map(|row| cells(source, row))),
            string(&schema(source))
        ),
        false => format!("spark.table({})", quoting::column(&source.table.name)),
    });
    imports.into_iter().chain(settings).chain([String::new()]).chain(query).map(CodeLine::from).collect()
}

fn filled(job: &Job, tables: Vec<String>, query: &str) -> String {
    let cores = job.conf.cores.to_string();
    // Spark would otherwise fill in each `${name}` in an expression, even inside a text.
    let fixed = [
        (conf::COMPRESS, "false"),
        ("spark.sql.variable.substitute", "false"),
        ("spark.sql.session.timeZone", "UTC"),
        ("spark.default.parallelism", &cores),
    ];
    let settings = job.conf.given.iter().map(|(key, value)| (*key, value.as_str())).chain(fixed);
    let settings = settings.map(|(key, value)| format!("    {}: {},", string(key), string(value)));
    let counts = |counts: Option<Vec<u64>>| counts.map_or("None".into(), list);
    let predicted = report::joins(job).into_iter().map(|join| {
        format!(
            "    ({}, {}, {}, {}),",
            string(join.operator),
            counts(join.left),
            counts(join.right),
            list(join.output)
        )
    });
    let caveat = if job.is_estimated() {
        "# These figures are modelled from a sample, so Spark's will differ a little.\n"
    } else {
        ""
    };
    let parts = [
        ("settings", format!("SETTINGS = {{\n{}\n}}", joined(settings, "\n"))),
        ("tables", tables.join("\n")),
        ("predicted", format!("{caveat}PREDICTED = [\n{}\n]", joined(predicted, "\n"))),
        ("join", query.to_string()),
    ];
    // Line by line, so that nothing in the user's text is ever taken for a marker.
    let fill = |line: &str| {
        let marked = parts
            .iter()
            .find(|(name, _)| line.strip_suffix(name).is_some_and(|start| start.ends_with("# fill: ")));
        format!("{}\n", marked.map_or(line, |(_, text)| text))
    };
    TEMPLATE.lines().filter(|line| !line.starts_with("# ruff:")).map(fill).collect()
}

fn schema(source: &Source) -> String {
    let columns = source.table.columns.iter();
    joined(columns.map(|column| format!("{} {}", backticked(&column.name), column.kind.name())), ", ")
}

fn cells(source: &Source, row: usize) -> String {
    list(source.table.columns.iter().map(|column| quoting::literal(&column.values.get(row))))
}

fn table(variable: &str, relation: &Source) -> String {
    let (table, schema) = (&relation.table, schema(relation));
    let slices = if relation.cuts.is_some() { list(relation.ends()) } else { relation.slices.to_string() };
    let row = |row: usize| match &table.counts {
        Some(counts) => {
            format!("        [{}, {}],\n", quoting::literal(&table.columns[1].values.get(row)), counts[row])
        }
        None => format!("        {},\n", cells(relation, row)),
    };
    let maker = if table.counts.is_some() { "from_counts" } else { "from_rows" };
    let rows: String = (0..table.len()).map(row).collect();
    let made =
        format!("{variable} = {maker}(\n    {},\n    {},\n    [\n{rows}    ],\n)", string(&schema), slices);
    match relation.size {
        Some(size) => format!("{made}\n{variable} = with_size({variable}, {size})"),
        None => made,
    }
}
