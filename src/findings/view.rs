//! All that the page and the command say of a real job.

use serde::Serialize;
use tsify::Tsify;

use super::plan_lines::{self, ComparedPlan, RealLine};
use super::{Finding, RealJoin, chosen, findings};
use crate::joblog::{RealJob, RealQuery};
use crate::logical::{Side, Sides};
use crate::message::words::{self, capitalised, count};
use crate::table::order;

#[derive(Serialize, Tsify)]
pub struct Diagnosis {
    /// What the user has brought, and what a link would hold.
    pub brought: Vec<String>,
    pub contents: Vec<String>,
    /// The place and the title of each, the longest first.
    pub queries: Vec<(usize, String)>,
    pub findings: Vec<Finding>,
    /// What to bring next, or why there is no finding.
    pub missing: Option<String>,
    pub notes: Vec<String>,
    pub joins: Vec<JoinFigures>,
    pub plan: Vec<RealLine>,
    pub compared: Vec<ComparedPlan>,
}

/// As in the report of a run, with null for what the input does not say.
#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct JoinFigures {
    pub operator: &'static str,
    pub build_side: Option<Side>,
    pub left: Option<Vec<Option<u64>>>,
    pub right: Option<Vec<Option<u64>>>,
    pub output: Option<Vec<Option<u64>>>,
    /// Its place in the plan.
    pub line: usize,
    pub title: String,
    pub names: Sides<String>,
    pub is_shuffled: bool,
}

fn title(job: &RealJob, place: usize) -> String {
    let query = &job.queries[place];
    let joins = count(query.joins().count(), "join");
    match query.id {
        Some(id) => {
            let found = match findings(job, query, false).len() {
                0 => "nothing found".into(),
                found => count(found, "finding"),
            };
            format!("Query {id}: {}, {joins}, {found}", words::duration(query.seconds.unwrap_or(0.0)))
        }
        None => format!("{}: {joins}", if place == 0 { "The latest plan" } else { "An earlier plan" }),
    }
}

fn joins(query: &RealQuery) -> Vec<JoinFigures> {
    let figures = |at: usize| {
        let join = RealJoin::new(query, at);
        JoinFigures {
            operator: join.strategy,
            build_side: join.build_side,
            left: join.sides.left.tasks.map(Vec::from),
            right: join.sides.right.tasks.map(Vec::from),
            output: join.operator.tasks[2].clone(),
            line: at,
            title: format!("{}, as {}", capitalised(&join.spoken()), join.spoken_strategy()),
            names: Sides::new(|side| join.name(side)),
            is_shuffled: join.is_shuffled(),
        }
    };
    query.joins().map(figures).collect()
}

fn missing(job: &RealJob, query: &RealQuery) -> Option<&'static str> {
    match (query.id, query.plan.is_empty(), &job.figures) {
        (Some(_), ..) => None,
        (None, true, _) => {
            Some("These figures do not name the join. Add the output of `explain()`, or the event log.")
        }
        (None, false, None) => Some(
            "A plan has no figures of its tasks, so it cannot show every problem. Add the slow stage's Summary Metrics from the Spark UI, or the event log.",
        ),
        (None, false, Some(_)) => None,
    }
}

fn contents(job: &RealJob) -> Vec<String> {
    let operators = || job.queries.iter().flat_map(|query| query.plan.iter().chain(&query.first_plan));
    let listed = |what: &str, names: Vec<&str>| {
        let names = order::distinct(names);
        (!names.is_empty())
            .then(|| format!("{what}: {}.", words::joined(names.into_iter().map(words::whole_code), ", ")))
    };
    let all = [
        (!job.queries.is_empty()).then(|| format!("The operators of {}, without their filters and paths.", count(job.queries.len(), "plan"))),
        listed("The names of the tables", operators().filter_map(|operator| operator.table.as_deref()).collect()),
        listed("The key columns", operators().flat_map(|operator| operator.keys.iter().chain(&operator.right_keys)).map(|key| &*key.text).collect()),
        listed("The values of these settings", job.queries.iter().flat_map(|query| query.settings.keys()).map(|key| &**key).collect()),
        listed("The key that you tested", job.key.as_deref().into_iter().collect()),
        Some("The rows, sizes and times of the tasks, the version of Spark and the size of the cluster, as far as they are known.".into()),
    ];
    all.into_iter().flatten().collect()
}

impl Diagnosis {
    pub fn of(job: &RealJob) -> Diagnosis {
        let query = chosen(job);
        let logged = job.queries.iter().filter(|query| query.id.is_some()).count();
        let brought = [
            (logged > 0).then(|| format!("An event log with {}", count(logged, "query"))),
            (logged < job.queries.len()).then(|| count(job.queries.len() - logged, "plan")),
            job.figures.as_ref().map(|_| "Figures of one stage".into()),
            job.spark.as_ref().map(|version| format!("Spark {version}")),
            job.cluster.map(|(executors, cores, _)| {
                format!("{} of {}", count(executors, "executor"), count(cores, "core"))
            }),
        ];
        let seconds = |n: usize| job.queries[n].seconds.unwrap_or(f64::INFINITY);
        let by_time = order::positions(job.queries.len(), &|a, b| seconds(b).total_cmp(&seconds(a)));
        let first = RealQuery { plan: query.first_plan.clone(), ..RealQuery::default() };
        let pasted =
            job.queries.iter().enumerate().filter(|&(n, other)| n != job.query && other.id.is_none());
        let others = pasted
            .map(|(_, other)| ("The other plan that you pasted", other))
            .chain([("The plan before AQE changed it", &first)]);
        Diagnosis {
            brought: brought.into_iter().flatten().collect(),
            contents: contents(job),
            queries: by_time.into_iter().map(|n| (n, title(job, n))).collect(),
            findings: findings(job, query, true),
            missing: missing(job, query).map(String::from),
            notes: query.doubt.iter().chain(&job.notes).cloned().collect(),
            joins: joins(query),
            plan: plan_lines::lines(query),
            compared: others
                .filter(|(_, other)| !other.plan.is_empty())
                .map(|(title, other)| plan_lines::compared(title, query, other))
                .collect(),
        }
    }

    #[cfg(not(target_arch = "wasm32"))]
    /// For `joinscope diagnose --report`. Figures without a plan are a query without joins.
    pub fn report(job: &RealJob) -> String {
        let none = [RealQuery::default()];
        let queries = if job.queries.is_empty() { &none } else { &job.queries[..] };
        let query = |(n, query): (usize, &RealQuery)| {
            serde_json::json!({
                "id": query.id,
                "seconds": query.seconds,
                "joins": joins(query),
                "findings": findings(job, query, n == job.query),
                "notes": Vec::from_iter(query.doubt.as_deref().into_iter().chain(missing(job, query))),
            })
        };
        let queries: Vec<_> = queries.iter().enumerate().map(query).collect();
        serde_json::json!({"spark": job.spark, "queries": queries, "notes": job.notes}).to_string()
    }

    #[cfg(not(target_arch = "wasm32"))]
    /// For `joinscope diagnose`. Of a log, it has every query's findings and the longest query's plan.
    pub fn text(job: &RealJob) -> String {
        let all = Diagnosis::of(job);
        let mut lines = vec![all.brought.join(". ") + "."];
        lines.extend(all.notes.iter().chain(&all.missing).map(|note| format!("Note: {note}")));
        let figures = [(job.query, "The stage".to_string())];
        for (place, title) in if all.queries.is_empty() { &figures } else { &all.queries[..] } {
            let query = job.queries.get(*place).unwrap_or(chosen(job));
            let found = findings(job, query, *place == job.query);
            lines.push(format!("\n{title}{}", if found.is_empty() { ". Nothing found." } else { "" }));
            for finding in found {
                lines.push(format!("  * {}", finding.text));
                let query = finding
                    .query
                    .iter()
                    .map(|query| format!("This query shows the key: {}", query.replace('\n', " ")));
                lines.extend(
                    finding
                        .evidence
                        .into_iter()
                        .chain(finding.on_key)
                        .chain(query)
                        .map(|line| format!("    {line}")),
                );
            }
            for join in joins(query) {
                lines.push(format!("  {}.", join.title));
                for (name, tasks) in [("left", join.left), ("right", join.right), ("output", join.output)] {
                    let rows = order::sorted(tasks.into_iter().flatten().flatten().collect(), Ord::cmp);
                    let Some(&most) = rows.last() else { continue };
                    let [least, median, most] = [rows[0], rows[rows.len() / 2], most].map(words::number);
                    lines.push(format!(
                        "    Rows per task, {name}: minimum {least}, median {median}, maximum {most}, in {}",
                        count(rows.len(), "task")
                    ));
                }
            }
        }
        lines.extend((!all.plan.is_empty()).then(|| "\nThe plan".into()));
        for line in all.plan {
            let indent = "  ".repeat(1 + line.depth.min(40));
            lines.extend(line.stage.map(|stage| format!("{indent}[{stage}]")));
            lines.push(format!("{indent}{}: {} {}", line.name, line.says, line.figures).trim_end().into());
        }
        for other in all.compared {
            lines.push(format!("\nCompared with: {}\n  {}", other.title, other.differences.join("\n  ")));
        }
        // A name from a log must not move the terminal's cursor.
        (lines.join("\n") + "\n").replace(|c: char| c.is_control() && c != '\n', " ")
    }
}
