//! The lesson file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tsify::Tsify;

use super::prose;
use crate::problem::{Outcome, Problem};
use crate::scenario::{SavedSheet, Scalar, Scenario, check_version, parse_json};
use crate::skew::lab::Lab;
use crate::trace::Position;
use crate::view::prepared;
use crate::{limits, words};

const VERSION: u32 = 1;
const MOST_PAGES: usize = 50;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lesson {
    #[serde(rename = "version")]
    _version: u32,
    pub title: String,
    #[serde(default)]
    pub summary: String,
    /// Both stay JSON, so that pages can patch them.
    scenario: Option<Value>,
    lab: Option<Value>,
    #[serde(default)]
    pub terms: BTreeMap<String, String>,
    pub pages: Vec<Page>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Page {
    #[serde(default)]
    pub text: String,
    set: Option<Value>,
    #[serde(default)]
    pub show: Show,
    pub question: Option<Question>,
    pub challenge: Option<Challenge>,
}

/// What to bring into view.
#[derive(Clone, Default, Deserialize, Serialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct Show {
    pub at: Option<Position>,
    pub panel: Option<Panel>,
    pub part: Option<Region>,
}

#[derive(Clone, Copy, Deserialize, Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Panel {
    Plan,
    Code,
    Why,
}

/// A part of the page. Each is the id of an element.
#[derive(Clone, Copy, Deserialize, Serialize, Tsify)]
#[serde(rename_all = "kebab-case")]
pub enum Region {
    LeftTable,
    RightTable,
    JoinControls,
    KeysControls,
    SaltControls,
    PlannerControls,
    AdaptiveControls,
    Remedies,
    Timeline,
    Sweep,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub ask: String,
    #[serde(default)]
    pub choices: Vec<String>,
    pub answer: String,
    #[serde(default)]
    pub wrong: Vec<Wrong>,
    pub explain: String,
    #[serde(default)]
    pub reveal: Show,
}

/// A likely wrong answer, and what makes it tempting.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wrong {
    pub answer: String,
    pub why: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Challenge {
    pub goal: String,
    pub checks: Vec<Check>,
    pub hint: String,
    solution: Value,
    /// How the solution works.
    pub explain: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Check {
    pub say: String,
    pub fact: String,
    pub is: Option<Scalar>,
    pub at_most: Option<f64>,
    pub at_least: Option<f64>,
}

pub enum Sandbox {
    Scenario(Box<Scenario>),
    Lab(Box<Lab>),
}

impl Lesson {
    /// Checks every page, so that a teacher hears of a mistake before the class does.
    pub fn from_json(text: &str) -> Outcome<Lesson> {
        if text.len() > limits::LESSON_BYTES {
            return Err(Problem::new(format!(
                "A lesson may be {} at most.",
                words::bytes(limits::LESSON_BYTES as u64)
            )));
        }
        check_version(text, "lesson", VERSION)?;
        let lesson: Lesson = parse_json(text, "lesson")?;
        if lesson.scenario.is_some() == lesson.lab.is_some()
            || !(1..=MOST_PAGES).contains(&lesson.pages.len())
        {
            return Err(Problem::new(format!(
                "A lesson needs either a scenario or a lab, and from 1 to {MOST_PAGES} pages."
            )));
        }
        for n in 0..lesson.pages.len() {
            lesson
                .check_page(n)
                .map_err(|problem| Problem::new(format!("The lesson's page {}: {problem}", n + 1)))?;
        }
        Ok(lesson)
    }

    fn check_page(&self, n: usize) -> Outcome<()> {
        let page = &self.pages[n];
        let mut texts = vec![page.text.clone()];
        if let Some(Question { ask, choices, answer, wrong, explain, .. }) = &page.question {
            texts.extend(
                [ask, answer, explain]
                    .into_iter()
                    .chain(choices)
                    .chain(wrong.iter().flat_map(|wrong| [&wrong.answer, &wrong.why]))
                    .cloned(),
            );
        }
        if let Some(Challenge { goal, checks, hint, explain, .. }) = &page.challenge {
            if checks.is_empty()
                || checks.iter().any(|check| check.is.is_none() && check.at_most.or(check.at_least).is_none())
            {
                return Err(Problem::new("A challenge needs checks, each with is, atMost or atLeast."));
            }
            texts.extend(
                [goal, hint, explain]
                    .into_iter()
                    .cloned()
                    .chain(checks.iter().map(|check| format!("{} {{{}}}", check.say, check.fact))),
            );
            self.sandbox(n, true)?;
        }
        texts.iter().try_for_each(|text| prose::check(text, &self.terms))?;
        if n == 0 || page.set.is_some() { self.sandbox(n, false).map(drop) } else { Ok(()) }
    }

    pub fn page(&self, n: usize) -> Outcome<&Page> {
        self.pages
            .get(n)
            .ok_or_else(|| Problem::new(format!("The lesson has no page {}.", n.saturating_add(1))))
    }

    pub fn is_in_lab(&self) -> bool {
        self.lab.is_some()
    }

    fn patched(&self, page: usize) -> Value {
        let mut value = self.scenario.clone().or(self.lab.clone()).unwrap_or_default();
        self.pages[..=page].iter().flat_map(|page| &page.set).for_each(|patch| merge(&mut value, patch));
        value
    }

    /// The sandbox after the changes of every page up to this one, and of its solution if `solved`.
    pub fn sandbox(&self, page: usize, solved: bool) -> Outcome<Sandbox> {
        let mut value = self.patched(page);
        self.pages[page]
            .challenge
            .iter()
            .filter(|_| solved)
            .for_each(|challenge| merge(&mut value, &challenge.solution));
        let text = value.to_string();
        // A line and column in the patched text would be no help in the file.
        let placeless = |problem: Problem| {
            Problem::new(
                problem
                    .message
                    .rsplit_once(" at line ")
                    .map_or(problem.message.clone(), |(cause, _)| format!("{cause}.")),
            )
        };
        if self.is_in_lab() {
            return Ok(Sandbox::Lab(parse_json(&text, "lab").map_err(placeless)?));
        }
        Ok(Sandbox::Scenario(
            prepared(parse_json::<Scenario<SavedSheet>>(&text, "scenario").map_err(placeless)?.open()?)
                .into(),
        ))
    }

    pub fn has_same_tables(&self, a: usize, b: usize) -> bool {
        let (a, b) = (self.patched(a), self.patched(b));
        ["left", "right"]
            .iter()
            .all(|side| ["columns", "rows", "keys"].iter().all(|part| a[side][part] == b[side][part]))
    }
}

/// A JSON merge patch: objects are merged, null removes a field, and anything else replaces it.
pub fn merge(target: &mut Value, patch: &Value) {
    let Some(changes) = patch.as_object() else { return *target = patch.clone() };
    let mut fields = if let Value::Object(fields) = target.take() { fields } else { Default::default() };
    for (key, change) in changes {
        if change.is_null() {
            fields.remove(key);
        } else {
            merge(fields.entry(key).or_insert(Value::Null), change);
        }
    }
    *target = Value::Object(fields);
}
