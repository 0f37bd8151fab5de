//! Sets the sandbox up for a page of the open lesson, and reads back what the student has changed in it.

use super::format::Lesson;
use super::sandbox::Sandbox;
use crate::document::Code;
use crate::message::{Outcome, Problem};
use crate::workspace::{Attempt, Progress, View, Workspace, set_on_page};

/// The open lesson, and the student's place in it.
pub fn opened(workspace: &Workspace) -> Outcome<(Lesson, &Progress)> {
    let progress = workspace.lesson.as_ref().ok_or(Problem::new("No lesson is open."))?;
    let lesson = Lesson::from_json(&progress.text)?;
    lesson.page(progress.page)?;
    Ok((lesson, progress))
}

/// What the student has made of the page's scenario or lab.
pub fn current(workspace: &Workspace, lesson: &Lesson, page: usize) -> Outcome<Sandbox> {
    let lacks = |what: &str| {
        Problem::new(format!("The {what} of this lesson is missing. Reset this page to get it back."))
    };
    Ok(match lesson.sandbox(page, false)? {
        Sandbox::Lab(_) => Sandbox::Lab(workspace.lab.clone().ok_or(lacks("lab"))?.into()),
        Sandbox::Scenario(_) => Sandbox::Scenario(workspace.scenario.clone().into()),
        Sandbox::Code(own) => {
            let code = workspace.code.clone().ok_or(lacks("code"))?;
            Sandbox::Code(
                Code {
                    sql: own.sql.and(code.sql),
                    pyspark: own.pyspark.and(code.pyspark),
                    scala: own.scala.and(code.scala),
                    line: None,
                    ..code
                }
                .into(),
            )
        }
    })
}

/// Sets the sandbox up as a page wants it. The student's edits to the tables stay, unless the lesson
/// changes the tables there, or the page is a challenge, which must start from the same place for all.
/// A challenge goes on from the student's last attempt. `reset` gives that up, and the edits too.
pub fn turn_to(mut workspace: Workspace, page: usize, reset: bool) -> Outcome<Workspace> {
    let (lesson, progress) = opened(&workspace)?;
    let is_challenge = lesson.page(page)?.challenge.is_some();
    let keeps_edits = !reset && !is_challenge && lesson.has_same_tables(progress.page, page);
    let mut sandbox = lesson.sandbox(page, false)?;
    match (&mut sandbox, &workspace.lab) {
        (Sandbox::Scenario(scenario), _) if keeps_edits => {
            let edited = &workspace.scenario;
            for (sheet, edited) in [(&mut scenario.left, &edited.left), (&mut scenario.right, &edited.right)]
            {
                (sheet.name, sheet.columns) = (edited.name.clone(), edited.columns.clone());
                sheet.shown = edited.shown.clone();
            }
            scenario.join.on = edited.join.on.clone();
        }
        (Sandbox::Code(code), _) if keeps_edits => {
            workspace.code.iter().for_each(|edited| code.tables = edited.tables.clone())
        }
        (Sandbox::Lab(lab), Some(edited)) if keeps_edits => {
            (lab.left, lab.right, lab.key_type) =
                (edited.left.clone(), edited.right.clone(), edited.key_type);
        }
        _ => {}
    }
    for progress in workspace.lesson.iter_mut() {
        progress.page = page;
        let attempt = progress.attempt();
        if reset && attempt.borrowed {
            set_on_page(&mut progress.attempts, page, None);
            set_on_page(&mut progress.answers, page, None);
        } else if reset {
            progress.set_attempt(Attempt { changes: None, showing: false, turns: Vec::new(), ..attempt });
        } else if let Some(changes) = &attempt.changes {
            sandbox = sandbox.changed(changes).unwrap_or(sandbox);
        }
    }
    Ok(with(workspace, sandbox))
}

/// The student's changes to the open page's scenario, as a merge patch. A prediction is kept with them.
pub fn changes(workspace: &Workspace) -> Outcome<Option<String>> {
    let (lesson, progress) = opened(workspace)?;
    Ok(current(workspace, &lesson, progress.page)?.changes_from(&lesson.sandbox(progress.page, false)?))
}

/// Puts the solution of the current page's challenge in the sandbox. It does not count as the student's.
pub fn solve(mut workspace: Workspace) -> Outcome<Workspace> {
    let (lesson, progress) = opened(&workspace)?;
    let solved = lesson.sandbox(progress.page, true)?;
    for progress in workspace.lesson.iter_mut() {
        let attempt = progress.attempt();
        let helped = attempt.helped || attempt.solution.is_none();
        progress.set_attempt(Attempt { showing: true, helped, ..attempt });
    }
    Ok(with(workspace, solved))
}

fn with(workspace: Workspace, sandbox: Sandbox) -> Workspace {
    match sandbox {
        Sandbox::Scenario(scenario) => Workspace {
            scenario: *scenario,
            code: None,
            language: None,
            view: View::Walkthrough,
            ..workspace
        },
        Sandbox::Code(code) => {
            let language = code.text().ok().map(|(language, _)| language);
            Workspace { code: Some(*code), language, view: View::Walkthrough, ..workspace }
        }
        Sandbox::Lab(lab) => Workspace { lab: Some(*lab), view: View::Lab, ..workspace },
    }
}
