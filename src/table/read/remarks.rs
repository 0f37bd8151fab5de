//! Whatever the reader dropped, trimmed, nulled or retyped in a column. In a key, any of these changes the join.

use rustc_hash::FxHashMap;
use serde::Serialize;
use tsify::Tsify;

use super::header::Body;
use super::infer::{Attempt, spells_missing};
use super::{Format, Spelling};
use crate::message::words::{self, count, quoted};
use crate::table::{Type, unicode};

/// So many cells are looked at to tell what a column mostly holds, and so many of its texts for look-alikes.
const SAMPLE: usize = 200;
const MOST_COMPARED: usize = 10_000;

#[derive(Debug, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Remark {
    pub column: String,
    pub text: String,
    /// Whether it is only worth saying of a key.
    pub only_for_key: bool,
    /// The way to read the column that would undo it.
    pub undo: Option<Spelling>,
}

/// What happened to some of a column's cells: the first of them, and how many they are.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    first: usize,
    times: usize,
}

impl Seen {
    pub fn is_seen(self) -> bool {
        self.times > 0
    }

    pub fn at(&mut self, row: usize) {
        self.first = if self.times == 0 { row } else { self.first };
        self.times += 1;
    }
}

#[derive(Default)]
pub struct Changes {
    pub trimmed: Seen,
    /// Null, as the form writes it; and a word that was taken for null.
    pub blank: Seen,
    pub nulled: Seen,
    /// Its value is written otherwise than its text was.
    pub respelt: Seen,
}

/// `is_told` says that its type was given, by the user or by the text.
pub fn on_column(body: &Body, name: &str, place: usize, read: &Attempt, is_told: bool) -> Vec<Remark> {
    let (mut remarks, shown, changes) = (Vec::new(), words::code(name), &read.changes);
    let mut say = |text: String, only_for_key, undo| {
        remarks.push(Remark {
            column: name.into(),
            text: format!("In the column {shown}, {text}"),
            only_for_key,
            undo,
        })
    };
    let cell = |row: usize| {
        format!("{} on line {}", words::code(quoted(body.cell(row, place).text)), body.line(row))
    };
    let first = |seen: Seen| {
        let others = if seen.times > 1 {
            format!(" and {}", count(seen.times - 1, "other cell"))
        } else {
            String::new()
        };
        seen.is_seen().then(|| cell(seen.first) + &others)
    };
    if let Some(cells) = first(changes.trimmed) {
        say(
            format!("Joinscope removed the spaces around {cells}. Spark would keep the spaces."),
            read.kind != Type::String,
            Some(Spelling::ExactText),
        );
    }
    if let Some(cells) = first(changes.nulled) {
        say(
            format!("Joinscope read {cells} as null. Spark would keep such a cell as a string."),
            false,
            Some(Spelling::ExactText),
        );
    }
    if changes.blank.is_seen() {
        let line = body.line(changes.blank.first);
        let lines = match changes.blank.times - 1 {
            0 => format!("the value on line {line} is"),
            others => format!("the values on line {line} and {} are", count(others, "other line")),
        };
        say(format!("{lines} null. A null key matches nothing."), true, None);
    }
    if let Some(cells) = first(changes.respelt) {
        let value =
            read.cells.iter().nth(changes.respelt.first).flatten().and_then(|text| read.kind.parse(&text));
        say(
            format!(
                "Joinscope read {cells} as the `{}` value {}.",
                read.kind.name(),
                words::code(value.map(|value| value.to_string()).unwrap_or_default())
            ),
            true,
            Some(Spelling::Text),
        );
    }
    if is_told && read.kind != Type::String {
        return remarks;
    }
    let is_detected_string = read.kind == Type::String && !is_told;
    let offered = is_detected_string.then(|| offer(read)).flatten();
    let is_printed = !matches!(body.format, Format::Delimited | Format::Json);
    if read.kind == Type::Int && is_printed {
        say(
            "Joinscope read the numbers as `int`. Printed output does not show whether they were `int` or \
             `bigint`, and `bigint` values would hash to different partitions."
                .into(),
            true,
            Some(Spelling::Bigint),
        );
    }
    if read.kind == Type::Double && body.format == Format::Pandas && changes.blank.is_seen() {
        say(
            "Joinscope read the numbers as `double`. They may really be integers, because pandas prints \
             integers with a decimal point when a value is missing."
                .into(),
            true,
            Some(Spelling::Bigint),
        );
    }
    if let Some((row, what)) =
        (is_detected_string && offered.is_none()).then(|| odd_one_out(body, place)).flatten()
    {
        say(
            format!("{} is not a {what}, so Joinscope read the whole column as strings.", cell(row)),
            false,
            None,
        );
    }
    if let Some((way, what)) = offered {
        say(
            format!("every value is {what}. Joinscope read them as strings, which hash to other partitions."),
            false,
            Some(way),
        );
    }
    if let Some([a, b]) = (!read.cells.is_ascii()).then(|| look_alikes(read)).flatten() {
        say(
            format!(
                "{} and {} differ only by {}. Spark does not match them.",
                cell(a),
                cell(b),
                unicode::DIFFERENCE
            ),
            false,
            None,
        );
    }
    remarks
}

/// A type that a column of strings could have too, and what its values are then.
fn offer(read: &Attempt) -> Option<(Spelling, &'static str)> {
    let cells = || read.cells.iter().flatten();
    let fit = |way: Spelling| cells().all(|text| way.read(&text).is_some());
    let is_id = |text: &str| !text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
    if cells().all(|text| is_id(&text))
        && cells().any(|text| text.parse::<i64>().is_err())
        && fit(Spelling::Decimal)
    {
        return Some((Spelling::Decimal, "an integer, but some are too large for a `bigint`"));
    }
    (fit(Spelling::Timestamp) && cells().any(|text| text.contains(':')))
        .then_some((Spelling::Timestamp, "a date with a time"))
}

/// In a column of text that is mostly numbers or dates, the first cell that is none.
fn odd_one_out(body: &Body, place: usize) -> Option<(usize, &'static str)> {
    let given = || {
        body.cells(place)
            .map(|cell| cell.text)
            .enumerate()
            .filter(|(_, text)| !spells_missing(text, body.format))
    };
    if given().take(SAMPLE).all(|(_, text)| !text.bytes().any(|byte| byte.is_ascii_digit())) {
        return None;
    }
    let ways = [
        (Spelling::DecimalPoint, "number"),
        (Spelling::DecimalComma, "number"),
        (Spelling::DayFirst, "date"),
        (Spelling::MonthFirst, "date"),
    ];
    let fitting =
        |way: Spelling| given().take(SAMPLE).filter(|(_, text)| way.read(text.trim()).is_some()).count();
    let (way, what) = ways.into_iter().rev().max_by_key(|&(way, _)| fitting(way))?;
    let is_mostly = 2 * fitting(way) >= given().take(SAMPLE).count() && fitting(way) > 0;
    given()
        .take_while(|_| is_mostly)
        .find(|(_, text)| way.read(text.trim()).is_none())
        .map(|(row, _)| (row, what))
}

/// Two rows.
fn look_alikes(read: &Attempt) -> Option<[usize; 2]> {
    let (mut rows, mut looks) = (FxHashMap::default(), FxHashMap::default());
    for (row, text) in read.cells.iter().enumerate().filter_map(|(row, cell)| Some((row, cell?))) {
        if rows.len() < MOST_COMPARED && *rows.entry(text.clone()).or_insert(row) == row {
            let (earlier, other) = looks.entry(unicode::look(&text)).or_insert((row, text.clone()));
            if *earlier != row && other.trim_ascii() != text.trim_ascii() {
                return Some([*earlier, row]);
            }
        }
    }
    None
}
