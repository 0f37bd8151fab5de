//! One page of a lesson, with its facts filled in and the student's work marked.

use serde::Serialize;
use tsify::Tsify;

use super::facts::Facts;
use super::format::{Challenge, Check, Lesson, Question, Sandbox, Show};
use super::prose::{self, Prose};
use crate::problem::{Outcome, Problem};
use crate::workspace::Workspace;

#[derive(Serialize, Tsify)]
pub struct PageView {
    pub title: String,
    pub page: usize,
    pub pages: usize,
    #[tsify(type = "Span[][]")]
    pub text: Prose,
    pub show: Show,
    pub question: Option<QuestionView>,
    pub challenge: Option<ChallengeView>,
}

#[derive(Serialize, Tsify)]
pub struct QuestionView {
    #[tsify(type = "Span[][]")]
    pub ask: Prose,
    pub choices: Vec<String>,
    /// Only once the student has predicted.
    pub marked: Option<Marked>,
    pub reveal: Show,
}

#[derive(Serialize, Tsify)]
pub struct Marked {
    pub given: String,
    pub answer: String,
    pub right: bool,
    /// On the student's own wrong answer if it is a likely one, or else on the likeliest.
    #[tsify(type = "Span[][]")]
    pub pitfall: Prose,
    #[tsify(type = "Span[][]")]
    pub explain: Prose,
}

#[derive(Serialize, Tsify)]
pub struct ChallengeView {
    #[tsify(type = "Span[][]")]
    pub goal: Prose,
    pub checks: Vec<(String, bool)>,
    pub solved: bool,
    #[tsify(type = "Span[][]")]
    pub hint: Prose,
    #[tsify(type = "Span[][]")]
    pub explain: Prose,
}

pub fn page(workspace: &Workspace) -> Outcome<PageView> {
    let (lesson, progress) = super::opened(workspace)?;
    let page = lesson.page(progress.page)?;
    let mut facts = match (&workspace.lab, lesson.is_in_lab()) {
        (Some(lab), true) => Facts::of_lab(lab)?,
        (None, true) => return Err(Problem::new("This lesson needs its lab. Start the page again.")),
        _ => Facts::of(workspace.scenario.query()?)?,
    };
    if page.challenge.is_some() {
        facts.start = Some(Box::new(match lesson.sandbox(progress.page, false)? {
            Sandbox::Scenario(scenario) => Facts::of(scenario.query()?)?,
            Sandbox::Lab(lab) => Facts::of_lab(&lab)?,
        }));
    }
    let writer = Writer { lesson: &lesson, facts: &facts };
    let given = progress.answers.get(progress.page).and_then(Option::as_deref);
    Ok(PageView {
        title: lesson.title.clone(),
        page: progress.page,
        pages: lesson.pages.len(),
        text: writer.prose(&page.text)?,
        show: page.show.clone(),
        question: page.question.as_ref().map(|question| writer.question(question, given)).transpose()?,
        challenge: page.challenge.as_ref().map(|challenge| writer.challenge(challenge)).transpose()?,
    })
}

pub struct Writer<'a> {
    pub lesson: &'a Lesson,
    pub facts: &'a Facts,
}

impl Writer<'_> {
    pub fn prose(&self, text: &str) -> Outcome<Prose> {
        prose::render(text, &self.lesson.terms, self.facts)
    }

    pub fn plain(&self, text: &str) -> Outcome<String> {
        Ok(self.prose(text)?.into_iter().flatten().map(|span| span.text).collect())
    }

    pub fn question(&self, question: &Question, given: Option<&str>) -> Outcome<QuestionView> {
        let answer = self.plain(&question.answer)?;
        let mut choices: Vec<String> = Vec::new();
        // After an edit two choices may come to be the same, or none to be the answer.
        for choice in question.choices.iter().chain(question.choices.first().map(|_| &question.answer)) {
            let choice = self.plain(choice)?;
            if !choices.iter().any(|known| same(known, &choice)) {
                choices.push(choice);
            }
        }
        let marked = given.map(|given| self.mark(question, given, answer)).transpose()?;
        Ok(QuestionView { ask: self.prose(&question.ask)?, choices, marked, reveal: question.reveal.clone() })
    }

    fn mark(&self, question: &Question, given: &str, answer: String) -> Outcome<Marked> {
        let mut pitfalls = Vec::new();
        for wrong in &question.wrong {
            pitfalls.extend(
                Some((self.plain(&wrong.answer)?, wrong)).filter(|(tempting, _)| !same(tempting, &answer)),
            );
        }
        let pitfall = match (pitfalls.iter().find(|(tempting, _)| same(tempting, given)), pitfalls.first()) {
            (Some((_, wrong)), _) => self.prose(&wrong.why)?,
            (None, Some((_, wrong))) => {
                self.prose(&format!("Many say \"{}\". {}", wrong.answer, wrong.why))?
            }
            (None, None) => Vec::new(),
        };
        Ok(Marked {
            given: given.into(),
            right: same(given, &answer),
            answer,
            pitfall,
            explain: self.prose(&question.explain)?,
        })
    }

    pub fn challenge(&self, challenge: &Challenge) -> Outcome<ChallengeView> {
        let checks: Vec<(String, bool)> = challenge
            .checks
            .iter()
            .map(|check| Ok((self.plain(&check.say)?, self.passes(check)?)))
            .collect::<Outcome<_>>()?;
        Ok(ChallengeView {
            goal: self.prose(&challenge.goal)?,
            solved: checks.iter().all(|&(_, passes)| passes),
            checks,
            hint: self.prose(&challenge.hint)?,
            explain: self.prose(&challenge.explain)?,
        })
    }

    fn passes(&self, check: &Check) -> Outcome<bool> {
        let value = self.facts.get(&check.fact)?;
        let within = |limit: Option<f64>, test: fn(f64, f64) -> bool| {
            limit.is_none_or(|limit| as_number(&value).is_some_and(|n| test(n, limit)))
        };
        Ok(check.is.as_ref().is_none_or(|wanted| same(&wanted.0, &value))
            && within(check.at_most, |n, most| n <= most)
            && within(check.at_least, |n, least| n >= least))
    }
}

/// `1,158,262` or `7 rows`.
fn as_number(text: &str) -> Option<f64> {
    text.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ').replace([',', ' '], "").parse().ok()
}

fn same(a: &str, b: &str) -> bool {
    match (as_number(a), as_number(b)) {
        (Some(a), Some(b)) => a == b,
        _ => a.trim().to_lowercase() == b.trim().to_lowercase(),
    }
}
