//! One scenario, or one part of a query, run and recorded, with all that the page shows about it.

use std::cell::OnceCell;

use serde::Serialize;
use tsify::Tsify;

use super::point::{moral, without_remedy};
use super::source::{Written, WrittenTable};
use crate::diagnose::notice::{self, Fix, Notice};
use crate::diagnose::race::{CORES, Heat};
use crate::diagnose::traps::traps;
use crate::diagnose::{Loads, measure, verdict};
use crate::document::{Code, Scenario};
use crate::exec::{Job, Mode};
use crate::expr::digest;
use crate::front::{PASSED_OVER, Playable};
use crate::logical::{Side, Sides};
use crate::message::{Outcome, Problem, words};
use crate::physical::{AggregateMode, Tree};
use crate::playback::result::{Difference, ResultRows};
use crate::playback::{KeyLabel, Keys, OTHER, Pair, Run, Work, parts, report};
use crate::presentation::reskew::{self, Hottest};
use crate::recipes::Recipe;
use crate::table::Value;
use crate::trace::lineage::{self, Lineage};
use crate::trace::story::{self, Act, Beat};
use crate::trace::{self, Detail, Frame, Labels, Phase, RowId, RowLabel, Scene, Trace};

pub struct Walkthrough {
    pub run: Run,
    pub keys: Keys,
    pub trace: Trace,
    pub loads: Loads,
    /// What was asked, if the form asked it.
    pub(super) recipe: Option<Recipe>,
    /// The form with its salting switched the other way, and its loads once they have been asked for.
    other: Option<Recipe>,
    other_loads: OnceCell<Option<Loads>>,
    pairs: OnceCell<Vec<Pair>>,
    pub difference: Difference,
    heats: Vec<Heat>,
    pub(super) act: Act,
    pub story: Vec<Beat>,
    /// Unless it is the form's.
    pub(super) written: Option<Written>,
    notes: Vec<String>,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct WalkthroughView<'a> {
    question: &'static str,
    /// The steps that Play shows.
    story: Vec<usize>,
    /// Whether it then goes on to the same join, salted.
    goes_on: bool,
    /// All the parts of a query, and which of them this is. The form has none.
    parts: Vec<PartView<'a>>,
    part: usize,
    /// Of the code: the lines that can be played, the settings that it makes, and the tables that are written in it.
    frames: &'a [Playable],
    settings: &'a [(String, String)],
    written: Vec<WrittenTable>,
    names: Sides<&'a str>,
    detail: Detail,
    scene: &'a Scene,
    /// Every row of both tables and of the result, and for each chip its place among them.
    rows: Vec<RowLabel>,
    chips: Vec<u32>,
    /// The digits of the highest salt on each side's chips.
    badges: Sides<usize>,
    phases: &'a [Phase],
    legend: Vec<KeyLabel>,
    /// The colour of each table row, while there are few.
    row_colours: Sides<Vec<u8>>,
    salted: bool,
    hottest: Sides<Option<Hottest>>,
    heats: &'a [Heat],
    scale_thresholds: Option<Fix>,
    pub notices: Vec<Notice>,
    columns: Vec<String>,
    results: u64,
    /// If the stage plays only a few rows of a large job.
    excerpt: Option<Excerpt>,
    large: bool,
    /// The first of the unsalted join's rows that salting lost.
    missing: Vec<Vec<Option<String>>>,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Excerpt {
    /// Whether the result that is listed is that of the whole job.
    lists_all: bool,
    /// Whether the whole job ran on a sample.
    is_estimated: bool,
}

#[derive(Serialize, Tsify)]
pub struct PartView<'a> {
    title: &'a str,
    /// For a side that reads a table of the scenario, its field, such as `tables.0`.
    reads: Sides<Option<&'a str>>,
}

#[derive(Serialize, Tsify)]
pub struct ResultRow {
    cells: Vec<Option<String>>,
    colour: u8,
    wrong: bool,
}

fn counted(recipe: Recipe, keys: &Keys) -> Option<Loads> {
    Some(Loads::of(&recipe.run(Mode::Count).ok()?, keys, CORES))
}

impl Walkthrough {
    /// `second_act` asks for the scenario with its salting switched on. If that cannot run, or could change the
    /// result, it is left off.
    pub fn new(scenario: &Scenario, second_act: bool) -> Result<Walkthrough, Vec<Problem>> {
        let query = scenario.validate()?;
        let salting = scenario.salt.as_ref().filter(|_| query.salting.is_none());
        let salted = salting
            .and_then(|spec| spec.validate(&query).ok())
            .map(|salting| Recipe { salting: Some(salting), ..query.clone() });
        let preview =
            salted.clone().filter(|salted| second_act && notice::hazard(&salted.subject()).is_none());
        match preview.map(|salted| Walkthrough::of_form(salted, None, true)) {
            Some(Ok(walkthrough)) => Ok(walkthrough),
            _ => Ok(Walkthrough::of_form(query, salted, false)?),
        }
    }

    fn of_form(query: Recipe, salted: Option<Recipe>, second_act: bool) -> Outcome<Walkthrough> {
        if query.is_counted() {
            return Err(Problem::too_large("The sandbox needs rows, and this scenario has only key counts."));
        }
        let (run, keys, loads) = measure(query.run(Mode::Build)?);
        let (mut act, other_loads, mut difference) =
            (if second_act { Act::Second } else { Act::Only }, OnceCell::new(), Difference::default());
        let rival = if query.salting.is_some() {
            let unsalted = query.unsalted().run(Mode::Build)?;
            let plain = Loads::of(&unsalted, &keys, CORES);
            difference = run.result().difference(&unsalted.result());
            Some((
                ["Unsalted", "Salted"],
                other_loads.get_or_init(|| Some(plain)).clone().unwrap_or_default(),
            ))
        } else {
            let fix = salted.clone().filter(|salted| {
                loads.race.straggler().is_some() && notice::hazard(&salted.subject()).is_none()
            });
            let fixes =
                |other: &Loads| other.race.straggler().is_none() && other.race.ticks < loads.race.ticks;
            if fix.is_some_and(|fix| {
                other_loads.get_or_init(|| counted(fix, &keys)).as_ref().is_some_and(fixes)
            }) {
                act = Act::First;
            }
            without_remedy(&run, &query).and_then(|(titles, query)| Some((titles, counted(query, &keys)?)))
        };
        let heats = match &rival {
            Some(([before, after], plain)) => vec![Heat::new(before, plain), Heat::new(after, &loads)],
            None => vec![Heat::new("The join", &loads)],
        };
        let copies = rival.map(|(_, plain)| loads.shuffled.saturating_sub(plain.shuffled));
        let ending = |run: &Run, last: &str| copies.map(|copies| moral(last, run, &difference, copies));
        let made = Walkthrough::recorded((run, keys, loads), heats, act, &ending)?;
        let notes = Vec::from_iter(query.conf.note());
        Ok(Walkthrough { recipe: Some(query), other: salted, other_loads, difference, notes, ..made })
    }

    /// `ending` may put another sentence in place of the last.
    fn recorded(
        (run, keys, loads): (Run, Keys, Loads),
        heats: Vec<Heat>,
        act: Act,
        ending: &dyn Fn(&Run, &str) -> Option<String>,
    ) -> Outcome<Walkthrough> {
        let mut trace = trace::record(&run, &keys, &heats, Detail::of(&run)?, &[])?;
        if let Some(last) = trace.steps.last_mut() {
            last.sentence = ending(&run, &last.sentence).unwrap_or(last.sentence.clone());
        }
        Ok(Walkthrough {
            story: story::tell(&trace, &run, &keys, act),
            run,
            keys,
            trace,
            loads,
            heats,
            act,
            recipe: None,
            other: None,
            other_loads: OnceCell::new(),
            pairs: OnceCell::new(),
            difference: Difference::default(),
            written: None,
            notes: Vec::new(),
        })
    }

    /// A large job takes seconds, so if the `last` walkthrough was of the same code, its job is used again.
    pub fn of_code(
        code: &Code,
        part: usize,
        last: Option<&Walkthrough>,
        progress: &dyn Fn(f64),
    ) -> Result<Walkthrough, Vec<Problem>> {
        let (compiled, digest) = (code.compile()?, || digest(&report::to_json(code)));
        let is_same = |last: &&Walkthrough| {
            last.written.as_ref().and_then(|written| written.digest).is_some_and(|known| known == digest())
        };
        let job = last.filter(is_same).map_or_else(
            || compiled.playable(progress).map_err(|problem| code.placed(&compiled, problem)),
            |last| Ok(last.run.job.clone()),
        )?;
        let (run, keys, loads) = measure(Run::new(job.clone(), parts::of(&job), part));
        let (work, has_tasks) = (run.rounds[0].work, run.rounds[0].tasks.len() > 1);
        // A tick is a row read, which says little of a task that tries pairs, or that no key has loaded.
        let race = match work {
            Work::Join(_) if !work.tries_every_pair() => Some("The join"),
            Work::Window if has_tasks => Some("The window"),
            Work::Group(AggregateMode::Final | AggregateMode::PartialMerge) if has_tasks => {
                Some("The aggregate")
            }
            _ => None,
        };
        let heats = Vec::from_iter(race.map(|title| Heat::new(title, &loads)));
        let made = Walkthrough::recorded((run, keys, loads), heats, Act::Only, &|_, _| None)?;
        let notes = compiled.notes.clone();
        let written = Some(Written::new(compiled, code.text()?.1, job.whole.as_ref().map(|_| digest())));
        Ok(Walkthrough { notes, written, ..made })
    }

    pub(super) fn other_loads(&self) -> Option<&Loads> {
        self.other_loads.get_or_init(|| counted(self.other.clone()?, &self.keys)).as_ref()
    }

    fn pairs(&self) -> &[Pair] {
        self.pairs.get_or_init(|| self.run.pairs())
    }

    pub fn view<'a>(&'a self) -> WalkthroughView<'a> {
        let (run, query, keys) = (&self.run, &self.run.subject, &self.keys);
        let few_rows =
            |side: Side| keys.of_row[side].iter().take(1_000).map(|&id| keys.colours[id as usize]).collect();
        let is_whole = |source: &&Tree| run.job.total(source) == run.job.real().total(source);
        let field = |source: &'a Option<Tree>| Some(&*source.as_ref().filter(is_whole)?.as_scan()?.0.field);
        let parts = run.part.all.iter().filter(|_| self.written.is_some());
        let excerpt =
            |whole: &Job| Excerpt { lists_all: self.lists_all(), is_estimated: whole.is_estimated() };
        WalkthroughView {
            question: self.question(),
            story: self.story.iter().map(|beat| beat.step).collect(),
            goes_on: self.act == Act::First,
            parts: parts
                .map(|part| PartView { title: &part.title, reads: part.sources.map(field) })
                .collect(),
            part: self.part(),
            frames: self.written.as_ref().map_or(&[], |written| &written.frames),
            settings: self.written.as_ref().map_or(&[], |written| &written.settings),
            written: self.written.as_ref().map_or(Vec::new(), Written::tables),
            names: Sides::new(|side| if run.sides().contains(&side) { query.name(side) } else { "" }),
            detail: self.trace.detail,
            scene: &self.trace.scene,
            rows: self.labels(),
            chips: self.chips(),
            badges: self.badges(),
            phases: &self.trace.phases,
            legend: keys.legend(),
            row_colours: Sides::new(few_rows),
            salted: query.salting.is_some(),
            hottest: Sides::new(|side| reskew::hottest(keys, side)),
            heats: &self.heats,
            scale_thresholds: self.scale_thresholds(),
            notices: self.notices(),
            columns: run.columns(),
            results: if self.lists_all() { run.real_output_rows() } else { run.output_rows() },
            excerpt: run.job.whole.as_deref().map(excerpt),
            large: self.is_large(),
            missing: self.difference.first_missing.iter().map(|row| cells(row)).collect(),
        }
    }

    fn scale_thresholds(&self) -> Option<Fix> {
        let round = Some(&self.run.rounds[0]).filter(|round| round.joining().is_some())?;
        let scaled = verdict::scaled(&self.run.subject, round.adaptation.as_ref()?);
        // The code's own settings would win.
        let mut own = self.written.iter().flat_map(|written| &written.settings);
        let is_free = own.all(|(own, _)| scaled.iter().all(|(key, _)| own != key));
        let settings = words::joined(scaled.map(|(key, value)| format!("\"{key}\":\"{value}\"")), ",");
        let label = "Lower AQE's thresholds to fit these tables".into();
        is_free.then(|| Fix { label, patch: format!("{{\"conf\":{{{settings}}}}}") })
    }

    pub fn is_large(&self) -> bool {
        matches!(self.trace.detail, Detail::Dots { stride: 10.. })
    }

    fn lists_all(&self) -> bool {
        self.run.part.is_last && self.run.job.whole.as_ref().is_some_and(|whole| whole.has_result())
    }

    fn part(&self) -> usize {
        self.run.part.number
    }

    fn notices(&self) -> Vec<Notice> {
        let noted = |note: &String| match note.strip_prefix(PASSED_OVER) {
            Some(list) => Notice {
                folded: Some(list.trim_start_matches(": ").into()),
                ..Notice::new(PASSED_OVER.into())
            },
            None => Notice::new(note.clone()),
        };
        let (run, mut notices) = (&self.run, Vec::from_iter(notice::about_excerpt(&self.run)));
        notices.extend(match &self.written {
            Some(written) => traps(&written.statement, &run.job),
            None => notice::about_salting(run, &self.keys, &self.difference),
        });
        notices.extend(self.notes.iter().map(noted));
        if run.rounds[0].work.strategy().is_some_and(|strategy| !strategy.tries_every_pair()) {
            notices.extend(notice::about_keys(&run.subject, &self.keys));
        }
        notices.extend(notice::about_empty_sides(run).filter(|_| run.job.conf.keeps_joins));
        notices
    }

    fn labels(&self) -> Vec<RowLabel> {
        if self.trace.detail != Detail::Chips {
            return Vec::new();
        }
        let labels = &Labels::new(&self.run, &self.keys);
        let table =
            |side: Side| (0..self.keys.of_row[side].len() as u32).map(move |row| labels.of_row(side, row));
        let result = |(index, pair)| labels.of_result(index as u32, pair, self.is_extra(index));
        Side::BOTH.into_iter().flat_map(table).chain(self.pairs().iter().enumerate().map(result)).collect()
    }

    fn chips(&self) -> Vec<u32> {
        let rows = self.keys.of_row.map(|rows| rows.len() as u32);
        let place = |chip: &trace::Chip| match chip.row.side {
            Some(Side::Left) => chip.row.index,
            Some(Side::Right) => rows.left + chip.row.index,
            None => rows.left + rows.right + chip.row.index,
        };
        self.trace.chips.iter().take_while(|_| self.trace.detail == Detail::Chips).map(place).collect()
    }

    fn badges(&self) -> Sides<usize> {
        let mut highest = Sides::<Option<u16>>::default();
        let steps = self.trace.steps.iter().filter(|_| self.trace.detail == Detail::Chips);
        for change in steps.flat_map(|step| &step.moves) {
            if let Some(side) = self.trace.chips[change.chip as usize].row.side {
                highest[side] = highest[side].max(change.to.salt);
            }
        }
        highest.map(|salt| salt.map_or(0, |salt| salt.to_string().len()))
    }

    fn is_extra(&self, result: usize) -> bool {
        self.difference.extra.binary_search(&result).is_ok()
    }

    /// `told` asks for the story's words, if the step is in it.
    pub fn frame(&self, step: usize, told: bool) -> Frame {
        let mut frame = self.trace.frame(step, self.story.iter().find(|beat| told && beat.step == step));
        (frame.position.salted, frame.position.part) = (self.act == Act::Second, self.part());
        let operator = self.trace.steps[frame.step].operator;
        frame.line = self.written.as_ref().and_then(|written| written.line(&self.run, operator));
        frame
    }

    pub fn result_rows(&self, from: usize, count: usize) -> Vec<ResultRow> {
        if self.lists_all() {
            let row = |values: Vec<Value>| ResultRow { cells: cells(&values), colour: OTHER, wrong: false };
            return ResultRows::of_job(self.run.job.real()).from(from).take(count).map(row).collect();
        }
        let row = |(index, values): (usize, Vec<Value>)| ResultRow {
            cells: cells(&values),
            colour: self.keys.colours[self.keys.of_pair(&self.pairs()[index])],
            wrong: self.is_extra(index),
        };
        (from..).zip(self.run.result().from(from).take(count)).map(row).collect()
    }

    /// Where only some rows are drawn, the run is recorded again for this one. Its steps are the same.
    pub fn follow(&self, row: RowId) -> Outcome<Option<Lineage>> {
        if !matches!(self.trace.detail, Detail::Dots { stride: 2.. }) {
            return Ok(lineage::follow(&self.trace, &self.run, &self.keys, row));
        }
        let pair = self.pairs().get(row.index as usize).filter(|_| row.side.is_none());
        let sources =
            Side::BOTH.into_iter().filter_map(|side| Some(RowId { side: Some(side), index: pair?[side]? }));
        let wanted: Vec<RowId> = sources.chain([row]).collect();
        let trace =
            trace::record(&self.run, &self.keys, &self.heats, Detail::Dots { stride: u32::MAX }, &wanted)?;
        let found = lineage::follow(&trace, &self.run, &self.keys, row);
        Ok(found.map(|lineage| Lineage { chips: Vec::new(), legs: Vec::new(), ..lineage }))
    }
}

fn cells(row: &[Value]) -> Vec<Option<String>> {
    row.iter().map(Value::text).collect()
}
