//! Gives each column its type, and asks where it reads two ways.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;
use tsify::Tsify;

use super::header::Body;
use super::records::trimmed;
use super::remarks::{self, Changes, Remark};
use super::{Delimiter, Format, Found, Spelling, numbers};
use crate::message::{Outcome, Problem, words};
use crate::table::{Cells, Packer, SheetColumn, Type, same_name};

#[derive(Debug, Serialize, Tsify)]
pub struct Question {
    pub column: String,
    /// The first cell that reads two ways, and its line.
    pub example: String,
    pub line: usize,
    /// Each way, with the value that it gives for the example.
    pub choices: Vec<(Spelling, String)>,
}

/// Null in a column of any type.
pub fn spells_null(text: &str) -> bool {
    text.is_empty() || text.eq_ignore_ascii_case("null") || text == "\\N" || text == "<NA>"
}

/// Null among numbers, dates or booleans. Among text, `NA` may be Namibia.
pub fn spells_missing(text: &str, format: Format) -> bool {
    let is_placeholder =
        || ["na", "n/a", "#n/a", "nan", "none", "nat", "-"].iter().any(|m| text.eq_ignore_ascii_case(m));
    text.is_empty()
        || !format.marks_nulls()
            && !text.starts_with(|c: char| c.is_ascii_digit())
            && (spells_null(text) || is_placeholder())
}

/// A column read in one way.
pub struct Attempt {
    spelling: Spelling,
    pub kind: Type,
    pub cells: Cells,
    pub changes: Changes,
}

#[derive(Default)]
pub struct Inferred {
    pub columns: Vec<SheetColumn>,
    pub questions: Vec<Question>,
    pub remarks: Vec<Remark>,
}

pub fn columns(
    body: &Body,
    found: &Found,
    given: &BTreeMap<String, Spelling>,
    notes: &mut Vec<String>,
) -> Outcome<Inferred> {
    let (mut readings, mut told) = (Vec::new(), Vec::new());
    for (name, place) in &body.columns {
        let known = match given.iter().find(|(named, _)| same_name(named, name)) {
            Some((_, &spelling)) => Some(
                attempt(body, *place, spelling).map_err(|row| misfit(body, name, *place, spelling, row))?,
            ),
            None => found.types.get(*place).and_then(|&kind| {
                let (stated, read) = (kind?, attempt(body, *place, Spelling::of(kind?)).ok()?);
                Some(Attempt { kind: if stated.is_decimal() { stated } else { read.kind }, ..read })
            }),
        };
        told.push(known.is_some());
        readings.push(known.map_or_else(|| possible(body, *place), |known| vec![known]));
    }
    let points_expected =
        body.format != Format::Markdown && found.delimiter.is_none_or(|d| d == Delimiter::Comma);
    // One column with a plain decimal mark settles it for the others.
    let shows = |spelling| {
        readings.iter().any(|r| matches!(&r[..], [a] if a.spelling == spelling && a.kind == Type::Double))
    };
    let shown = match (shows(Spelling::DecimalPoint), shows(Spelling::DecimalComma)) {
        (true, false) => Some(Spelling::DecimalPoint),
        (false, true) => Some(Spelling::DecimalComma),
        _ => None,
    };

    let mut inferred = Inferred::default();
    for (((name, place), mut ways), is_told) in body.columns.iter().zip(readings).zip(told) {
        if ways.len() > 1 {
            let question = question(body, name, *place, &ways);
            let customary =
                (points_expected && ways[0].kind == Type::Double).then_some(Spelling::DecimalPoint);
            if let Some(settled) = ways.iter().position(|way| Some(way.spelling) == shown.or(customary)) {
                let (example, value) = (words::code(&question.example), &question.choices[settled].1);
                notes.push(format!(
                    "In the column {}, Joinscope read {example} on line {} as {}.",
                    words::code(name),
                    question.line,
                    words::code(value)
                ));
                ways.swap(0, settled);
            } else {
                inferred.questions.push(question);
                ways = vec![text(body, *place, Spelling::Text)];
            }
        }
        inferred.remarks.extend(remarks::on_column(body, name, *place, &ways[0], is_told));
        let Attempt { kind, cells, .. } = ways.swap_remove(0);
        inferred.columns.push(SheetColumn { name: name.clone(), kind, cells });
    }
    Ok(inferred)
}

/// The different ways in which the whole column can be read: one or two.
fn possible(body: &Body, place: usize) -> Vec<Attempt> {
    if body.cells(place).all(|cell| spells_missing(trimmed(cell.text), body.format)) {
        return vec![text(body, place, Spelling::Text)];
    }
    let numbers = &[Spelling::DecimalPoint, Spelling::DecimalComma][..];
    // JSON says itself which values are numbers.
    let json_text = body.format == Format::Json
        && body.cells(place).any(|cell| cell.quoted && !spells_missing(cell.text, body.format));
    let dates = &[Spelling::DayFirst, Spelling::MonthFirst][..];
    let families = if json_text { vec![dates] } else { vec![numbers, dates, &[Spelling::Boolean]] };
    for family in families {
        let mut ways: Vec<Attempt> = Vec::new();
        for &way in family {
            // Whole numbers that are nothing but digits read only one way.
            if ways.first().is_none_or(|first| !first.kind.is_whole() || first.changes.respelt.is_seen()) {
                ways.extend(attempt(body, place, way).ok());
            }
        }
        ways.dedup_by(|a, b| a.cells == b.cells);
        if !ways.is_empty() {
            return ways;
        }
    }
    vec![text(body, place, Spelling::Text)]
}

/// Fails with the first row that does not fit.
fn attempt(body: &Body, place: usize, spelling: Spelling) -> Result<Attempt, usize> {
    if spelling.kind() == Some(Type::String) {
        return Ok(text(body, place, spelling));
    }
    let (mut cells, mut changes, mut widest) = (Packer::default(), Changes::default(), spelling.kind());
    let (mut long_whole, mut first_whole, mut nan, mut most_places) = (None, None, None, 0);
    let is_number = spelling != Spelling::Decimal && spelling.kind().is_none_or(Type::is_number);
    let mut next = 0;
    loop {
        // Once one has been noted, more short whole numbers tell nothing new.
        let row = if first_whole.is_some() {
            body.copy_plain::<true>((next, place), &mut cells, &mut changes.blank)
        } else {
            next
        };
        if row == body.rows.len() {
            break;
        }
        next = row + 1;

        let field = body.cell(row, place);
        if field.was_trimmed() {
            changes.trimmed.at(row);
        }
        if is_number && numbers::is_small_and_plain(field.text) {
            (widest, first_whole) = (widest.or(Some(Type::Int)), first_whole.or(Some(row)));
            cells.push(Some(field.text));
            continue;
        }
        let cell = field.text.trim();
        // Where a form marks its nulls, empty text is a value, and so is NaN.
        if spells_missing(cell, body.format) && !(field.quoted && body.format.marks_nulls()) {
            if is_blank(body, cell) { &mut changes.blank } else { &mut changes.nulled }.at(row);
            cells.push(None);
            continue;
        }
        if is_number && cell == "NaN" {
            nan.get_or_insert(row);
            cells.push(Some(cell));
            continue;
        }
        let (plain, kind) = spelling.read(cell).ok_or(row)?;
        if kind == Type::Bigint && plain.trim_start_matches('-').len() > 15 {
            long_whole.get_or_insert(row);
        }
        let has_spare_zero = kind == Type::Double && plain.ends_with('0') && !plain.ends_with(".0");
        if has_spare_zero || matches!(&plain, Cow::Owned(plain) if plain != cell) {
            changes.respelt.at(row);
        }
        widest = widest.map_or(Some(kind), |widest| Type::common(widest, kind));
        if let Some((_, scale)) = kind.digits().filter(|_| spelling == Spelling::Decimal) {
            most_places = most_places.max(scale);
            // Too many digits in all would cost some after the point.
            widest.and_then(Type::digits).filter(|widest| widest.1 == most_places).ok_or(row)?;
        }
        cells.push(Some(&plain));
    }
    let kind = widest.unwrap_or(Type::String);
    // A double would round such a number, and only a double can be NaN.
    if kind == Type::Double { long_whole } else { nan }.map_or(Ok(()), Err)?;
    first_whole
        .filter(|_| kind == Type::Double && !changes.respelt.is_seen())
        .into_iter()
        .for_each(|row| changes.respelt.at(row));
    Ok(Attempt { spelling, kind, cells: cells.finish(), changes })
}

/// Whether it is what this form has for a null.
fn is_blank(body: &Body, text: &str) -> bool {
    text.is_empty() || body.format == Format::Json && text == "null"
}

/// Quotes keep `""` and `"NULL"` as text, unless the file puts quotes on everything.
fn text(body: &Body, place: usize, spelling: Spelling) -> Attempt {
    let deliberate = body.format != Format::Delimited || body.cells(place).any(|cell| !cell.quoted);
    let (mut cells, mut changes, is_exact) =
        (Packer::default(), Changes::default(), spelling == Spelling::ExactText);
    let mut next = 0;
    loop {
        let row = body.copy_plain::<false>((next, place), &mut cells, &mut changes.blank);
        if row == body.rows.len() {
            break;
        }
        next = row + 1;
        let field = body.cell(row, place);
        let text = if is_exact { field.raw() } else { field.text };
        let is_null =
            if is_exact || body.format.marks_nulls() { is_blank(body, text) } else { spells_null(text) };
        let is_null = is_null && !(field.quoted && deliberate);
        if is_null {
            if is_blank(body, text) { &mut changes.blank } else { &mut changes.nulled }.at(row);
        }
        if !is_exact && field.was_trimmed() {
            changes.trimmed.at(row);
        }
        cells.push((!is_null).then_some(text));
    }
    Attempt { spelling, kind: Type::String, cells: cells.finish(), changes }
}

fn question(body: &Body, name: &str, place: usize, ways: &[Attempt]) -> Question {
    let row = ways[0].cells.iter().zip(ways[1].cells.iter()).position(|(a, b)| a != b).unwrap_or(0);
    let value = |way: &Attempt| way.cells.iter().nth(row).flatten().unwrap_or_default().into_owned();
    Question {
        column: name.to_string(),
        example: words::clipped(body.cell(row, place).text),
        line: body.line(row),
        choices: ways.iter().map(|way| (way.spelling, value(way))).collect(),
    }
}

fn misfit(body: &Body, name: &str, place: usize, spelling: Spelling, row: usize) -> Problem {
    let cell = words::code(body.cell(row, place).text);
    Problem::new(format!(
        "Line {}, column {}: Joinscope cannot read {cell} as `{}`.",
        body.line(row),
        words::code(name),
        spelling.name()
    ))
}
