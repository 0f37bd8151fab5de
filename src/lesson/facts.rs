//! What a lesson may say about the run. `docs/lessons.md` lists these, and a test keeps the two alike.

use super::sandbox::Sandbox;
use crate::diagnose::race::CORES;
use crate::diagnose::{Loads, SummaryMetrics, first_largest, heaviest, measure, notice, verdict};
use crate::document::Code;
use crate::exec::join::count as count_join;
use crate::lab::census::{Census, Precision};
use crate::lab::{Lab, sweep};
use crate::logical::{SaltMethod, Salting, Side, Sides};
use crate::message::words::{self, number};
use crate::message::{Outcome, Problem, limits};
use crate::physical::strategy::Verdict;
use crate::playback::report::to_json;
use crate::playback::result::ResultRows;
use crate::playback::{Input, Keys, Round, Run, Subject};
use crate::recipes::{Recipe, Relation};
use crate::table::{Value, has_null, order};

pub struct Facts {
    run: Run,
    loads: Loads,
    /// Only if the run is salted.
    twin: Option<(Run, Loads)>,
    keys: Keys,
    /// The left table's commonest key, null aside.
    hot: Option<usize>,
    /// The page as the lesson set it up, for a challenge to compare with.
    pub start: Option<Box<Facts>>,
    /// Unless it is the form's or the lab's. The run is then its part with the largest join task.
    pub code: Option<Code>,
    pub recipe: Option<Recipe>,
}

type Fact = fn(&Facts) -> String;

pub const FACTS: [(&str, Fact); 60] = [
    ("left", |f| f.subject().name(Side::Left).into()),
    ("right", |f| f.subject().name(Side::Right).into()),
    ("leftRows", |f| number(f.rows().left)),
    ("rightRows", |f| number(f.rows().right)),
    ("inputRows", |f| number(f.rows().sum())),
    ("resultRows", |f| number(f.result_rows())),
    ("nullKeys", |f| {
        let keys = f.keys.values.iter().zip(&f.keys.rows);
        number(keys.filter(|(key, _)| has_null(key)).map(|(_, rows)| rows.left).sum::<u64>())
    }),
    ("joinType", |f| f.subject().join_type.name().into()),
    ("partitions", |f| number(f.subject().partitions)),
    ("salts", |f| number(f.salts())),
    ("method", |f| {
        f.salting().map_or("none", |own| ["explode", "union", "loop"][own.method as usize]).into()
    }),
    ("adaptive", |f| yes(f.subject().conf.adaptive)),
    ("strategy", |f| f.run.rounds[0].work.spoken().into()),
    ("whyStrategy", |f| f.why_strategy()),
    ("hinted", |f| {
        yes(f.run.rounds[0].joining().is_some_and(|joining| joining.join.hints != Sides::default()))
    }),
    ("exchanges", |f| number(f.exchanges())),
    ("stages", |f| number(f.exchanges() + 1)),
    ("filters", |f| number(f.operators("Filter"))),
    ("leftScans", |f| number(f.scans(Side::Left))),
    ("rightScans", |f| number(f.scans(Side::Right))),
    ("leftShuffled", |f| number(f.shuffled().left)),
    ("rightShuffled", |f| number(f.shuffled().right)),
    ("shuffledRows", |f| number(f.run.job.shuffled())),
    ("shuffles", |f| number(f.run.job.shuffles().len())),
    ("tablesBroadcast", |f| number(f.tables_broadcast())),
    ("pairsTried", |f| number(f.pairs_tried())),
    ("firstStrategy", |f| {
        f.run.job.first.joins().next().map_or("no join", |joining| joining.choice.strategy.spoken()).into()
    }),
    ("tasks", |f| number(f.run.tasks().count())),
    ("stageTasks", |f| number(f.metrics().counts.0)),
    ("outputPartitions", |f| number(f.run.job.rows(&f.run.job.last).tasks())),
    ("diagnosis", |f| f.metrics().diagnosis().into()),
    ("spills", |f| number(f.spills())),
    ("heaviestTask", |f| number(f.heaviest_task())),
    ("busyTasks", |f| number(f.loads.tasks.len())),
    ("largestTask", |f| number(f.loads.largest_size())),
    ("largestTaskLeft", |f| number(f.loads.largest().map_or(0.0, |task| task.rows.left) as u64)),
    ("largestTaskNumber", |f| number(f.loads.largest().map_or(0, |task| task.number))),
    ("unsaltedLargestTask", |f| number(f.unsalted().1.largest_size())),
    ("straggler", |f| yes(f.loads.race.straggler().is_some())),
    ("evenShare", |f| number(f.rows().left.div_ceil(f.subject().partitions as u64))),
    ("hotKey", |f| f.hot.map_or("(none)".into(), |id| f.keys.text(id))),
    ("hotKeyLeft", |f| number(f.hot_rows().left)),
    ("hotKeyRight", |f| number(f.hot_rows().right)),
    ("hotKeyRows", |f| number(f.hot_rows().sum())),
    ("hotKeyResults", |f| number(f.hot_results())),
    ("hotKeyPartitions", |f| number(f.hot_partitions().len())),
    ("fullestSalts", |f| number(f.salts_by_partition().iter().map(Vec::len).max().unwrap_or(0))),
    ("saltlessPartitions", |f| {
        number(f.salts_by_partition().iter().filter(|salts| salts.is_empty()).count())
    }),
    ("oneSaltEach", |f| yes(f.salts_by_partition().iter().all(|salts| salts.len() == 1))),
    ("extraRows", |f| number(f.extra_rows())),
    ("unsaltedResultRows", |f| number(f.unsalted().0.output_rows())),
    ("versusUnsalted", |f| {
        let order = f.run.output_rows().cmp(&f.unsalted().0.output_rows());
        ["fewer", "as many", "more"][(order as i8 + 1) as usize].into()
    }),
    ("saltingHelps", |f| {
        yes(f.loads.largest().map(|task| task.size) < f.unsalted().1.largest().map(|task| task.size))
    }),
    ("saltingIsSafe", |f| yes(notice::hazard(f.subject()).is_none())),
    ("resultIsRight", |f| yes(f.extra_rows() == 0 && f.run.output_rows() == f.unsalted().0.output_rows())),
    ("skewSplit", |f| {
        yes(f.run.rounds.iter().flat_map(|round| &round.adaptation).any(|adaptation| adaptation.has_split()))
    }),
    ("targetSize", |f| {
        words::bytes(f.run.rounds[0].adaptation.as_ref().map_or(0, |made| made.sides.left.target))
    }),
    ("whyAdaptive", |f| verdict::on_run(&f.run).swap_remove(0)),
    ("sameTables", |f| yes(f.start.as_ref().is_none_or(|start| f.contents() == start.contents()))),
    ("sameResult", |f| yes(f.start.as_ref().is_none_or(|start| f.result() == start.result()))),
];

/// Two facts take partition counts: `{meanFullest 13}`, and `{bestOf 12 13 14}` for the least of those.
fn with_partitions(name: &str) -> Option<(bool, Vec<usize>)> {
    let (fact, counts) = name.split_once(' ')?;
    let count = |text: &str| text.parse().ok().filter(|n| (1..=limits::PARTITIONS as usize).contains(n));
    let counts: Vec<usize> = counts.split(' ').map(count).collect::<Option<_>>()?;
    matches!((fact, counts.len()), ("meanFullest", 1) | ("bestOf", 2..=5))
        .then_some((fact == "bestOf", counts))
}

fn find(name: &str) -> Outcome<Fact> {
    let found = FACTS.iter().find(|(known, _)| *known == name);
    found.map(|&(_, fact)| fact).ok_or_else(|| {
        Problem::new(format!("{{{}}} is not a fact that Joinscope knows.", words::clipped(name)))
    })
}

pub fn check(name: &str) -> Outcome<()> {
    if with_partitions(name).is_some() { Ok(()) } else { find(name).map(drop) }
}

fn yes(is: bool) -> String {
    if is { "yes" } else { "no" }.into()
}

impl Facts {
    pub fn of(recipe: Recipe) -> Outcome<Facts> {
        let (run, keys, loads) = measure(recipe.run(recipe.mode())?);
        let unsalted = recipe.salting.is_some().then(|| recipe.unsalted().run(recipe.mode())).transpose()?;
        let twin = unsalted.map(|run| (Loads::of(&run, &keys, CORES), run)).map(|(loads, run)| (run, loads));
        Ok(Facts { twin, recipe: Some(recipe), ..Facts::of_run(run, keys, loads) })
    }

    fn of_run(run: Run, keys: Keys, loads: Loads) -> Facts {
        let rows = |id: usize| if has_null(&keys.values[id]) { 0 } else { keys.rows[id].left };
        let hot = first_largest((0..keys.values.len()).map(rows)).filter(|&id| rows(id) > 0);
        Facts { run, loads, twin: None, keys, hot, start: None, code: None, recipe: None }
    }

    /// In the lab, facts are about its salted join.
    pub fn of_lab(lab: &Lab) -> Outcome<Facts> {
        Facts::of(Census::new(lab, Precision::Expected)?.salted(SaltMethod::Explode, lab.salts)?)
    }

    pub fn of_sandbox(sandbox: &Sandbox) -> Outcome<Facts> {
        match sandbox {
            Sandbox::Scenario(scenario) => Facts::of(scenario.recipe()?),
            Sandbox::Code(code) => {
                let (run, keys, loads) = heaviest(&code.compiled()?.job()?.into());
                Ok(Facts { code: Some(*code.clone()), ..Facts::of_run(run, keys, loads) })
            }
            Sandbox::Lab(lab) => Facts::of_lab(lab),
        }
    }

    pub fn run(&self) -> &Run {
        &self.run
    }

    pub fn get(&self, name: &str) -> Outcome<String> {
        let Some((wants_best, counts)) = with_partitions(name) else { return Ok(find(name)?(self)) };
        let key = self.hot.map(|id| self.keys.values[id][0].to_string()).unwrap_or_default();
        let means = counts
            .into_iter()
            .map(|partitions| (sweep::mean_fullest(&key, self.salts(), partitions), partitions));
        let (mean, partitions) = means.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        Ok(if wants_best { partitions.to_string() } else { format!("{mean:.2}") })
    }

    pub fn subject(&self) -> &Subject {
        &self.run.subject
    }

    fn salting(&self) -> Option<&Salting> {
        self.subject().salting.as_ref()
    }

    fn salts(&self) -> usize {
        self.salting().map_or(1, |salting| salting.factor.into())
    }

    fn unsalted(&self) -> (&Run, &Loads) {
        self.twin.as_ref().map_or((&self.run, &self.loads), |(run, loads)| (run, loads))
    }

    pub fn result_rows(&self) -> u64 {
        self.run.job.rows(&self.run.job.last).total()
    }

    /// A broadcast of a `range` is none.
    fn tables_broadcast(&self) -> usize {
        let mut sent = self.run.job.last.operators();
        sent.retain(|tree| tree.as_exchange().is_some_and(|exchange| exchange.partitioning.is_broadcast()));
        sent.iter().filter(|tree| tree.operators().iter().any(|below| below.as_scan().is_some())).count()
    }

    /// By the joins that have no keys.
    fn pairs_tried(&self) -> u64 {
        let (job, mut loops) = (&self.run.job, self.run.job.last.operators());
        loops.retain(|tree| tree.as_join().is_some_and(|joining| joining.choice.strategy.tries_every_pair()));
        loops.iter().map(|tree| tree.inputs.iter().map(|input| job.total(input)).product::<u64>()).sum()
    }

    fn heaviest_task(&self) -> u64 {
        let tasks =
            self.run.part.all.iter().flat_map(|part| Round::new(self.run.job.real(), &part.top, 0).tasks);
        tasks.map(|task| task.rows.sum()).max().unwrap_or(0)
    }

    fn metrics(&self) -> SummaryMetrics {
        SummaryMetrics::of(&self.run, &self.loads)
    }

    /// The last rows of a sort stay in memory.
    fn spills(&self) -> u64 {
        let Some(fits) = self.subject().conf.spill_rows else { return 0 };
        let files =
            |side: Side| self.run.tasks().map(move |task| task.rows[side].saturating_sub(1) / fits as u64);
        self.run
            .sides()
            .iter()
            .copied()
            .filter(|&side| self.run.rounds[0].inputs[side].sort.is_some())
            .flat_map(files)
            .sum()
    }

    fn exchanges(&self) -> usize {
        self.operators("Exchange") + self.operators("BroadcastExchange")
    }

    fn rows(&self) -> Sides<u64> {
        self.subject().tables.map(|table| table.rows.total())
    }

    fn hot_rows(&self) -> Sides<u64> {
        self.hot.map(|id| self.keys.rows[id]).unwrap_or_default()
    }

    fn hot_results(&self) -> u64 {
        if !self.run.job.has_result() {
            return count_join::for_key(self.subject().join_type, self.hot_rows(), false, 1);
        }
        let keys = self.run.pairs().into_iter().filter_map(|pair| Some(self.keys.id(Side::Left, pair.left?)));
        keys.filter(|&id| Some(id) == self.hot).count() as u64
    }

    fn shuffled(&self) -> Sides<u64> {
        Sides::new(|side| {
            self.read(side).flat_map(|input| &input.shuffle).map(|shuffle| self.run.job.total(shuffle)).sum()
        })
    }

    /// A side's input in each round that does not reuse an earlier one's.
    fn read(&self, side: Side) -> impl Iterator<Item = &Input> {
        self.run.rounds.iter().map(move |round| &round.inputs[side]).filter(|input| !input.is_reused())
    }

    fn operators(&self, name: &str) -> usize {
        let plan = self.run.physical_plan();
        plan.lines().iter().filter(|line| line.node.id.is_some() && line.node.name() == name).count()
    }

    fn scans(&self, side: Side) -> usize {
        self.read(side).map(|input| input.branches.len()).sum()
    }

    /// The reason of the rule that applied, after that of any hint that was ignored.
    fn why_strategy(&self) -> String {
        let trials = self.run.rounds[0].joining().into_iter().flat_map(|joining| &*joining.choice.trials);
        let told =
            trials.filter(|trial| trial.verdict == Verdict::Applied || trial.reason.contains("ignored"));
        words::joined(told.map(|trial| &trial.reason), " ")
    }

    fn hot_partitions(&self) -> Vec<usize> {
        let Some(colour) = self.hot.map(|id| self.keys.colours[id] as usize) else { return Vec::new() };
        let tasks = self.loads.tasks.iter().filter(|task| task.stack.left[colour] > 0.0);
        order::distinct(tasks.map(|task| task.number))
    }

    /// Those of the hot key.
    pub fn salts_by_partition(&self) -> Vec<Vec<u16>> {
        let mut salts = vec![Vec::new(); self.subject().partitions];
        let colour = self.hot.map(|id| self.keys.colours[id]);
        let hot = self.loads.salts.iter().find(|salted| Some(salted.key.colour) == colour);
        hot.iter().flat_map(|hot| &hot.salts).for_each(|salt| salts[salt.partition].push(salt.salt));
        salts
    }

    fn extra_rows(&self) -> u64 {
        match !self.run.job.has_result() {
            true => self.run.output_rows().saturating_sub(self.unsalted().0.output_rows()),
            false => self.run.result().difference(&self.unsalted().0.result()).extra.len() as u64,
        }
    }

    fn contents(&self) -> impl PartialEq {
        let cells = |Relation { source, .. }: &Relation| {
            let columns = Vec::from_iter(source.table.columns.iter().map(|column| column.values.clone()));
            (columns, source.table.counts.clone())
        };
        let tables = self.recipe.as_ref().map(|recipe| recipe.tables.map(cells));
        (self.code.as_ref().map(|code| to_json(&code.tables)), tables)
    }

    /// The rows in order, and their number, which is all that a run on counts has.
    fn result(&self) -> (Vec<Vec<Value>>, u64) {
        let rows = self.run.job.has_result().then(|| ResultRows::of_job(&self.run.job).iter().collect());
        (order::sorted(rows.unwrap_or_default(), Ord::cmp), self.result_rows())
    }
}
