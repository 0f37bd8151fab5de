//! The languages that a query can be written in. [`sql`], [`python`] and [`scala`] each read their text, and build
//! logical plans out of the tables of a [`Session`]. The last two share one [`interpreter`].

mod cursor;
pub mod interpreter;
pub mod notebook;
pub mod python;
mod record;
pub mod scala;
pub mod sql;

use record::{Made, Record};
pub use record::{PASSED_OVER, Printout};

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::dataframe::Session;
use crate::logical::Statement;
use crate::logical::analyzer::Fault;
use crate::message::{Problem, limits, words};
use crate::spark::conf::Conf;
use crate::table::order;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    Sql,
    Pyspark,
    Scala,
}

/// Which DataFrame to play, if not the last.
#[derive(Clone, Copy, Default)]
pub struct Choice {
    pub line: Option<usize>,
    pub prefers_join: bool,
}

/// The query that some code asks for, which is known to be valid.
pub struct Compiled {
    pub statement: Statement,
    /// What is worth saying about how it was read.
    pub notes: Vec<String>,
    /// Those that the code has set by the time that this plan runs.
    pub settings: Vec<(String, String)>,
    pub conf: Conf,
    pub frames: Vec<Playable>,
}

/// A line that makes or shows a DataFrame.
#[derive(Clone, Debug, PartialEq, Serialize, Tsify)]
pub struct Playable {
    pub name: String,
    /// Its statement's first and last line, from 1.
    pub lines: (usize, usize),
    pub playing: bool,
}

/// Finds the line and the column of a character, both from 0.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn of(text: &str) -> Lines {
        let ends = text.chars().enumerate().filter(|&(_, c)| c == '\n').map(|(n, _)| n + 1);
        Lines([0].into_iter().chain(ends).collect())
    }

    pub fn place(&self, at: usize) -> (usize, usize) {
        let line = self.0.partition_point(|&start| start <= at) - 1;
        (line, at - self.0[line])
    }
}

impl Language {
    pub const ALL: [Language; 3] = [Language::Sql, Language::Pyspark, Language::Scala];

    /// The field of a scenario that holds its text.
    pub fn field(self) -> &'static str {
        ["sql", "pyspark", "scala"][self as usize]
    }

    /// Runs all of the code. With `prints`, that includes the queries whose rows are only shown.
    pub fn run(self, text: &str, session: &Session, prints: bool) -> Record {
        let record = Record::new(text, prints);
        if text.chars().count() > limits::PYTHON_CHARS {
            record.fail(
                Fault::new(
                    "",
                    0,
                    format!(
                        "the code can be at most {} characters long",
                        words::number(limits::PYTHON_CHARS)
                    ),
                ),
                false,
            );
            return record;
        }
        let cells = notebook::Cells::of(text, self);
        cells.foreign.iter().for_each(|(what, at)| record.pass_over(what, *at));
        match self {
            Language::Sql => sql::run(&cells.code, 0, session, &record),
            Language::Pyspark => {
                interpreter::run(python::program(&cells.code), &cells, self, session, &record)
            }
            Language::Scala => interpreter::run(scala::program(&cells.code), &cells, self, session, &record),
        }
        record
    }

    pub fn ask(self, text: &str, session: Session, choice: Choice) -> Result<Compiled, Vec<Problem>> {
        let record = self.run(text, &session, false);
        let (played, faults) =
            (record.played(choice), order::sorted(record.faults.take(), |a, b| a.0.at.cmp(&b.0.at)));
        let mut problems: Vec<Problem> =
            faults.iter().map(|(fault, _)| self.problem(text, fault.clone())).collect();
        let Some(played @ Made { frame: Some(frame), .. }) =
            played.as_ref().filter(|_| faults.iter().all(|(_, is_mild)| *is_mild))
        else {
            let fault = match self {
                Language::Sql => {
                    let name = if sql::is_empty(text) { "PARSE_SYNTAX_ERROR" } else { "" };
                    Fault::new(name, 0, "there is no query to play. End the script with a `SELECT`")
                }
                _ => Fault::new(
                    "",
                    0,
                    "the code does not make a DataFrame. Assign a DataFrame to a name, or call `show()` on it",
                ),
            };
            problems.extend(problems.is_empty().then(|| self.problem(text, fault)));
            return Err(problems);
        };
        let made = record.made.borrow();
        let lines = |made: &Made| (record.line(made.spans[0].0), record.line(made.spans[0].1));
        if let Some(other) =
            made.iter().rfind(|made| made.has_join).filter(|_| !played.has_join && choice.line.is_none())
        {
            session.note(format!(
                "The DataFrame that is played, from line {}, has no join. The one from line {} has a join.",
                lines(played).0,
                lines(other).0
            ));
        }
        let playable = |made: &Made| Playable {
            name: made.name.to_string(),
            lines: lines(made),
            playing: made.spans[0] == played.spans[0],
        };
        let is_only_query = self == Language::Sql && made.len() == 1;
        let frames =
            made.iter().filter(|made| made.frame.is_some() && !is_only_query).map(playable).collect();
        let settings = played.settings.clone().unwrap_or(session.settings.borrow().clone());
        let conf = session.conf(&settings)?;
        let (statement, mut notes) = session.finish(&frame.frame.shown());
        notes.extend(
            problems
                .iter()
                .map(|problem| format!("{problem} The DataFrame that is played does not depend on that.")),
        );
        notes.extend(record.passed_over().into_iter().chain(conf.note()));
        Ok(Compiled {
            statement,
            notes,
            settings: settings.to_vec(),
            conf,
            frames: order::sorted(frames, |a, b| a.lines.cmp(&b.lines)),
        })
    }

    pub fn problem(self, text: &str, Fault { name, cause, at, .. }: Fault) -> Problem {
        let (line, column) = Lines::of(text).place(at);
        let name = if name.is_empty() { String::new() } else { format!(" Spark calls this error {name}.") };
        let message = format!("Line {}, column {}: {}{name}", line + 1, column + 1, sentence(cause));
        Problem { row: Some(line), column: Some(column), ..Problem::at(self.field(), message) }
    }
}

fn sentence(cause: String) -> String {
    if cause.ends_with('?') { cause } else { cause + "." }
}
