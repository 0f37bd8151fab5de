//! Reading the files that a command is given.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::de::DeserializeOwned;

use crate::document::{AnyScenario, Sheet};
use crate::joblog::{self, LogFile, RealJob};
use crate::message::{Outcome, Problem, explain_serde_error, limits, words};
use crate::table::read::{self, Delimiter, Encoding, ReadOptions, Remark, Spelling};
use crate::table::same_name;

/// On the columns of one table that are not keys.
const MOST_REMARKS: usize = 10;

#[derive(Args)]
pub struct Reading {
    /// How to read a column. WAY is a type (string, int, bigint, double, decimal, date, timestamp or boolean), exact-text (a
    /// string that keeps its spaces), day-first, month-first, decimal-point or decimal-comma
    #[arg(long, value_name = "COLUMN=WAY", value_parser = column_spelling)]
    read: Vec<(String, Spelling)>,
    /// The files' encoding: utf-8, utf-16le, utf-16be, windows-1250, -1251, -1252, -932 or -949, gbk or big5
    /// [default: detected]
    #[arg(long, value_parser = encoding)]
    encoding: Option<Encoding>,
    /// The character between cells: comma, semicolon, tab or bar [default: detected]
    #[arg(long, value_parser = named::<Delimiter>)]
    delimiter: Option<Delimiter>,
    /// The number of the line that has the column names, or 0 if there is no such line [default: detected]
    #[arg(long, value_name = "N")]
    header_line: Option<usize>,
}

/// Reads a choice by the name that it has in a scenario.
pub fn named<T: DeserializeOwned>(name: &str) -> Result<T, String> {
    serde_json::from_value(name.into()).map_err(|error| explain_serde_error(&error.to_string()))
}

fn encoding(name: &str) -> Result<Encoding, String> {
    Encoding::named(name).map_or_else(|| named(name), Ok)
}

fn column_spelling(text: &str) -> Result<(String, Spelling), String> {
    let (column, way) = text.rsplit_once('=').ok_or("write it as COLUMN=WAY")?;
    Ok((column.into(), named(way)?))
}

fn load(path: &Path) -> Outcome<Vec<u8>> {
    let failed =
        |error: io::Error| Problem::new(format!("Joinscope cannot read {}: {error}.", path.display()));
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = std::fs::File::open(path).map_err(failed)?;
        read::check_size(file.metadata().map_err(failed)?.len()).map_err(within(path))?;
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
    read::check_size(bytes.len() as u64).map(|()| bytes)
}

fn within(path: &Path) -> impl Fn(Problem) -> Problem {
    move |problem| Problem::new(format!("{}: {problem}", path.display()))
}

pub fn text(path: &Path) -> Outcome<String> {
    Ok(read::text(&load(path)?).map_err(within(path))?.into())
}

pub fn scenario(path: &Path) -> Outcome<AnyScenario> {
    AnyScenario::from_json(&text(path)?)
}

pub fn has_column(sheet: &Sheet, name: &str) -> bool {
    sheet.columns.iter().any(|column| same_name(&column.name, name))
}

impl Reading {
    /// Each is named after its file. More is said about a column that may be a key.
    pub fn sheets(&self, paths: &[&Path], may_be_key: &dyn Fn(&str) -> bool) -> Outcome<Vec<Sheet>> {
        let sheets =
            paths.iter().map(|path| self.sheet(path, may_be_key)).collect::<Outcome<Vec<Sheet>>>()?;
        match self.read.iter().find(|(name, _)| !sheets.iter().any(|sheet| has_column(sheet, name))) {
            Some((name, _)) => Err(Problem::new(format!(
                "`--read` names the column {}, but {} has that column.",
                words::code(name),
                if sheets.len() == 2 { "neither table" } else { "no table" }
            ))),
            None => Ok(sheets),
        }
    }

    fn sheet(&self, path: &Path, may_be_key: &dyn Fn(&str) -> bool) -> Outcome<Sheet> {
        let (encoding, delimiter, header_line) = (self.encoding, self.delimiter, self.header_line);
        let options = ReadOptions {
            encoding,
            delimiter,
            header_line,
            table: None,
            columns: self.read.iter().cloned().collect(),
        };
        let reading = read::read(&load(path)?, &options).map_err(within(path))?;
        if let Some(question) = reading.questions.first() {
            let choices = question.choices.iter().map(|(way, value)| {
                format!("`--read '{}={}'` to read it as {value}", question.column, way.name())
            });
            return Err(within(path)(Problem::new(format!(
                "Line {}, column {}: {} can be read in two ways. Pass {}.",
                question.line,
                words::code(&question.column),
                words::code(&question.example),
                words::joined(choices, ", or ")
            ))));
        }
        let (of_keys, mut others): (Vec<_>, Vec<_>) =
            reading.remarks.iter().partition(|remark| may_be_key(&remark.column));
        others.retain(|remark| !remark.only_for_key);
        let left_out = (others.len() > MOST_REMARKS).then(|| {
            let more = words::count(others.len() - MOST_REMARKS, "note");
            format!(
                "There are more notes like these, about columns that are not keys. Joinscope left out \
                 {more}."
            )
        });
        let remarks = of_keys.into_iter().chain(others.into_iter().take(MOST_REMARKS));
        let said = |remark: &Remark| match remark.undo {
            Some(way) => {
                format!("{} To change that, pass `--read '{}={}'`.", remark.text, remark.column, way.name())
            }
            None => remark.text.clone(),
        };
        reading
            .notes
            .into_iter()
            .chain(remarks.map(said))
            .chain(left_out)
            .for_each(|note| eprintln!("note: {}: {note}", path.display()));
        Ok(Sheet::new(path.file_stem().unwrap_or_default().to_string_lossy().into(), reading.columns, 1))
    }
}

/// The files of a log are read as streams, so they may have any size.
pub fn job(paths: &[PathBuf]) -> Outcome<RealJob> {
    paths.iter().try_fold(RealJob::default(), |job, path| {
        let name = |path: &Path| path.to_string_lossy().into_owned();
        let failed = |error| {
            Problem::new(format!("Joinscope cannot read {}: {error}.", words::whole_code(&name(path))))
        };
        if !path.is_dir() && !path.is_file() {
            let file = LogFile { name: "standard input".into(), bytes: io::Cursor::new(load(path)?) };
            return Ok(job.with(joblog::read(vec![file], usize::MAX)?));
        }
        let inside = || path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
        let all = if path.is_dir() { inside().map_err(failed)? } else { vec![path.clone()] };
        let open = |path: &PathBuf| {
            Ok(LogFile { name: name(path), bytes: std::fs::File::open(path).map_err(failed)? })
        };
        Ok(job.with(joblog::read(
            all.iter().filter(|path| path.is_file()).map(open).collect::<Outcome<_>>()?,
            usize::MAX,
        )?))
    })
}
