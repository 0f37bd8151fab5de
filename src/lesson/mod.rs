//! Lessons. A lesson is a data file that drives the sandbox; `docs/lessons.md` describes it.
//!
//! Its text names [`facts`] in braces, and so do its answers and its challenges. They are worked out
//! from the student's own run each time, so they stay right when the tables are edited.

mod facts;
mod format;
mod page;
mod prose;
mod worksheet;

pub use format::Lesson;
pub use page::page;
pub use worksheet::worksheet;
#[cfg(all(test, not(target_arch = "wasm32")))]
pub use {facts::FACTS, format::merge};

use crate::problem::{Outcome, Problem};
use crate::workspace::{Progress, View, Workspace};
use format::Sandbox;

/// The open lesson, and the student's place in it.
fn opened(workspace: &Workspace) -> Outcome<(Lesson, &Progress)> {
    let progress = workspace.lesson.as_ref().ok_or(Problem::new("No lesson is open."))?;
    let lesson = Lesson::from_json(&progress.text)?;
    lesson.page(progress.page)?;
    Ok((lesson, progress))
}

/// Sets the sandbox up as a page wants it. The student's edits to the tables stay, unless the lesson
/// changes the tables there, or the page is a challenge, which must start from the same place for all.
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
            }
            scenario.join.on = edited.join.on.clone();
        }
        (Sandbox::Lab(lab), Some(edited)) if keeps_edits => {
            (lab.left, lab.right, lab.key_type) =
                (edited.left.clone(), edited.right.clone(), edited.key_type);
        }
        _ => {}
    }
    workspace.lesson.iter_mut().for_each(|progress| progress.page = page);
    Ok(with(workspace, sandbox))
}

/// Puts the solution of the current page's challenge in the sandbox.
pub fn solve(workspace: Workspace) -> Outcome<Workspace> {
    let (lesson, progress) = opened(&workspace)?;
    let solved = lesson.sandbox(progress.page, true)?;
    Ok(with(workspace, solved))
}

fn with(workspace: Workspace, sandbox: Sandbox) -> Workspace {
    match sandbox {
        Sandbox::Scenario(scenario) => {
            Workspace { scenario: *scenario, view: View::Walkthrough, ..workspace }
        }
        Sandbox::Lab(lab) => Workspace { lab: Some(*lab), view: View::Lab, ..workspace },
    }
}
