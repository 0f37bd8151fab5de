//! What is one click away from the stage: the plan, the optimiser, the loads, the code and the planner's reasons. None
//! of it is worked out until it is opened.

use serde::Serialize;
use tsify::Tsify;

use super::Walkthrough;
use super::plan::{PlanLine, PlanView};
use crate::diagnose::{Loads, SummaryMetrics, buckets, verdict};
use crate::export;
use crate::expr::truncated;
use crate::logical::Plan;
use crate::logical::explain::Line;
use crate::physical::strategy::Trial;
use crate::recipes::CodeLine;
use crate::trace::Step;

/// Of each plan that the optimiser goes through.
const MOST_LINES: usize = 300;

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Details<'a> {
    plain_loads: Option<&'a Loads>,
    salted_loads: Option<&'a Loads>,
    plan: Vec<PlanLine>,
    /// Empty unless AQE changed it.
    first_plan: Vec<PlanLine>,
    /// For each step, the lines of the plan that are at work.
    pub lit: Vec<Vec<usize>>,
    logical_plans: Vec<(&'static str, String)>,
    pub rules: Vec<RuleStep>,
    /// Unless this part has no join.
    strategy: Option<&'static str>,
    trials: &'a [Trial],
    /// How AQE changed the plan, or why it did not.
    pub adaptive: Vec<String>,
    /// For each bucketed table of the join, whether its buckets helped.
    pub buckets: Vec<String>,
    code: Vec<CodeLine>,
    pub metrics: SummaryMetrics,
}

/// A rule of the optimiser that fired. Each line of a plan comes with whether the other plan lacks it.
#[derive(Serialize, Tsify)]
pub struct RuleStep {
    pub name: &'static str,
    says: &'static str,
    pub before: Vec<(String, bool)>,
    pub after: Vec<(String, bool)>,
}

impl Walkthrough {
    pub fn details(&self) -> Details<'_> {
        let run = &self.run;
        let (loads, salted) = ([Some(&self.loads), self.other_loads()], run.subject.salting.is_some());
        let (plan, choice) =
            (PlanView::last(run, &self.trace), run.rounds[0].joining().map(|joining| &joining.choice));
        let lit = |step: &Step| if step.introduces() { Vec::new() } else { plan.lit(run, step.operator) };
        let befores =
            [&run.job.analyzed].into_iter().chain(run.job.firings.iter().map(|firing| &firing.after));
        let rules = run.job.firings.iter().zip(befores).map(|(firing, before)| RuleStep {
            name: firing.rule.name,
            says: firing.rule.says,
            before: marked(before, &firing.after),
            after: marked(&firing.after, before),
        });
        Details {
            plain_loads: loads[usize::from(salted)],
            salted_loads: loads[usize::from(!salted)],
            lit: self.trace.steps.iter().map(lit).collect(),
            plan: plan.lines,
            first_plan: PlanView::first(run),
            logical_plans: self.logical_plans(),
            rules: rules.collect(),
            strategy: choice.map(|choice| choice.strategy.spoken()),
            trials: choice.map_or(&[], |choice| &choice.trials),
            adaptive: verdict::on_run(run),
            buckets: buckets::on_run(run),
            metrics: SummaryMetrics::of(run, &self.loads),
            code: match (&self.written, &self.recipe) {
                (Some(written), _) => export::of_query(&written.statement, &run.job.conf),
                (None, recipe) => recipe.iter().flat_map(export::short).collect(),
            },
        }
    }

    /// The plans that `explain(True)` prints before the physical one, with their headings.
    pub fn logical_plans(&self) -> Vec<(&'static str, String)> {
        let (job, analyzed) = (&self.run.job, &self.run.job.analyzed);
        let schema = truncated(
            analyzed.output.iter().map(|attr| format!("{}: {}", attr.name, attr.kind.name())),
            ", ",
        );
        let parsed =
            self.recipe.as_ref().map(|recipe| ("Parsed Logical Plan", recipe.parsed_plan(analyzed).text()));
        let resolved = [
            ("Analyzed Logical Plan", format!("{schema}\n{}", analyzed.outline().text())),
            ("Optimized Logical Plan", job.optimized().outline().text()),
        ];
        parsed.into_iter().chain(resolved).collect()
    }
}

/// A line is marked if `other` has none like it. Where the rule only moved lines, it is those that now stand at
/// another depth.
fn marked(plan: &Plan, other: &Plan) -> Vec<(String, bool)> {
    let line = |line: &Line| (line.indent.clone(), line.node.label());
    let lines = |plan: &Plan| plan.outline().lines().iter().take(MOST_LINES).map(line).collect::<Vec<_>>();
    let (own, others) = (lines(plan), lines(other));
    let lacks = |lines: &[(String, String)], label: &String| lines.iter().all(|(_, own)| own != label);
    let only_moved = !own.iter().any(|(_, label)| lacks(&others, label))
        && !others.iter().any(|(_, label)| lacks(&own, label));
    let is_marked =
        |line: &(String, String)| if only_moved { !others.contains(line) } else { lacks(&others, &line.1) };
    own.iter().map(|line| (format!("{}{}", line.0, line.1), is_marked(line))).collect()
}
