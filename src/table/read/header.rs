//! Finds the column names below any title, and the rows below them.

use super::records::{Field, Records, commonest, over};
use super::remarks::Seen;
use super::{Format, spells_null, unplaced};
use crate::message::{Outcome, Problem, limits, words};
use crate::table::word::{DIGITS, VISIBLE};
use crate::table::{Packer, same_name};

pub struct Body<'a> {
    records: &'a Records<'a>,
    pub format: Format,
    /// Each column's name and its place in a record.
    pub columns: Vec<(String, usize)>,
    /// The records that are rows.
    pub rows: Vec<u32>,
    pub header_line: usize,
}

impl<'a> Body<'a> {
    pub fn cells(&self, place: usize) -> impl Iterator<Item = Field<'a>> + Clone {
        self.rows.iter().map(move |&record| self.records.field(record as usize, place))
    }

    #[inline(always)]
    pub fn cell(&self, row: usize, place: usize) -> Field<'a> {
        self.records.field(self.rows[row] as usize, place)
    }

    /// Copies a column's cells from `first` on, while they are `blank` or short and can only mean what they
    /// say. Returns the row that it stopped at.
    #[inline(never)]
    pub fn copy_plain<const IS_NUMBER: bool>(
        &self,
        (first, place): (usize, usize),
        cells: &mut Packer,
        blank: &mut Seen,
    ) -> usize {
        let characters = if IS_NUMBER { DIGITS } else { VISIBLE };
        let mut copied = 0;
        cells.fill(|room| {
            let mut len = 0;
            copied = self.records.take_words(&self.rows[first..], place, characters, |n, word| {
                let Some(next) = room.get_mut(len..).and_then(<[u8]>::first_chunk_mut) else { return false };
                (*next, len) = match word.len {
                    0 => {
                        blank.at(first + n);
                        (*b"\\N\n\0\0\0\0\0", len + 3)
                    }
                    _ if IS_NUMBER && word.has_leading_zero() => return false,
                    4 if !IS_NUMBER && spells_null(self.cell(first + n, place).text) => return false,
                    _ => (word.followed_by(b'\n'), len + word.len + 1),
                };
                true
            });
            len
        });
        first + copied
    }

    pub fn line(&self, row: usize) -> usize {
        self.records.line(self.rows[row] as usize)
    }
}

pub fn find<'a>(
    records: &'a Records,
    given_line: Option<usize>,
    format: Format,
    notes: &mut Vec<String>,
) -> Outcome<Body<'a>> {
    let mut rows = Vec::from_iter(0..records.len() as u32);
    rows.retain(|&r| !records.is_blank(r as usize) || (format.marks_nulls() && r > 0));
    if rows.is_empty() {
        return Err(Problem::new("There is no table here. A table needs at least a line of column names."));
    }
    let titles = match given_line {
        Some(0) => 0,
        Some(line) => rows.iter().position(|&r| records.line(r as usize) == line).ok_or_else(|| {
            Problem::new(format!(
                "Line {line} cannot be the line of column names, because it is empty or the text ends \
                 before it."
            ))
        })?,
        None if format == Format::Delimited => count_titles(records, &rows),
        None => 0,
    };
    let first = rows[titles] as usize;
    let header = (given_line != Some(0)).then_some(first);
    if titles > 0 && given_line.is_none() {
        let title = words::code(records.field(rows[0] as usize, 0).text);
        notes.push(format!(
            "The column names are on line {}. Joinscope skipped {title} above them.",
            records.line(first)
        ));
    }
    rows.drain(..titles + usize::from(header.is_some()));
    if rows.len() > limits::TABLE_ROWS {
        return Err(over(limits::TABLE_ROWS, "rows"));
    }
    if records.extent(first) > limits::TABLE_COLUMNS {
        return Err(over(limits::TABLE_COLUMNS, "columns"));
    }
    let is_prose = |field: Field| !field.quoted && unplaced::is_prose(field.text);
    let is_alone = records.width(first) == 1 || rows.is_empty();
    // Sentences with a comma each would pass for two columns.
    let runs_on = |record: usize| {
        let last = records.fields(record).last();
        last.is_some_and(|last| is_prose(last) && last.text.starts_with(char::is_lowercase))
    };
    let is_text = match is_alone {
        true => records.fields(first).any(is_prose),
        false => runs_on(first) && runs_on(rows[0] as usize),
    };
    if given_line.is_none() && format == Format::Delimited && is_text {
        return Err(unplaced::prose());
    }
    check_widths(records, first, &rows, format)?;
    notes.extend(
        on_empty_rows(records, first, &rows)
            .filter(|_| format == Format::Delimited || format == Format::Markdown),
    );
    let is_number = |field: Field| field.text.parse::<i64>().is_ok();
    if given_line.is_none() && format == Format::Shell && records.fields(first).any(is_number) {
        notes.push(format!(
            "Joinscope used line {} as the column names, although it contains a number. If the table has no \
             column names, set the line of column names to 0.",
            records.line(first)
        ));
    }

    if let Some(&last) = rows.last().filter(|&&r| is_total(records.field(r as usize, 0).text)) {
        notes.push(format!(
            "Line {} looks like a line of totals. Joinscope kept it as a row, so remove it if it is not \
             data.",
            records.line(last as usize)
        ));
    }

    let header_line = header.map_or(0, |record| records.line(record));
    let mut body = Body { records, format, columns: Vec::new(), rows, header_line };
    let wider = |used: usize, &r: &u32| {
        if records.width(r as usize) > used { used.max(records.extent(r as usize)) } else { used }
    };
    let used = body.rows.iter().fold(records.extent(first), wider);
    if used > limits::TABLE_COLUMNS {
        return Err(over(limits::TABLE_COLUMNS, "columns"));
    }
    for place in 0..used {
        let name = match header.map_or("", |record| records.field(record, place).text.trim()) {
            "" if body.cells(place).all(|cell| cell.text.is_empty()) => continue,
            "" => format!("_c{place}"),
            name => name.to_string(),
        };
        if let Some((_, earlier)) = body.columns.iter().find(|(other, _)| same_name(other, &name)) {
            return Err(Problem::new(format!(
                "Line {}: columns {} and {} are both named {}. Rename one of them. Names that differ only \
                 in letter case count as the same name.",
                records.line(first),
                earlier + 1,
                place + 1,
                words::code(&name)
            )));
        }
        body.columns.push((name, place));
    }
    Ok(body)
}

/// Spark would keep a row of empty cells, and in a table of one column an empty line may be meant for a null.
fn on_empty_rows(records: &Records, first: usize, rows: &[u32]) -> Option<String> {
    let last = *rows.last()? as usize;
    let line = match last - first > rows.len() {
        true => records.line((first..last).find(|&record| records.is_blank(record))?),
        false if records.width(first) > 1 => return None,
        false => {
            let end =
                |record: usize| records.line(record) + records.field(record, 0).text.matches('\n').count();
            end((first..last).find(|&record| records.line(record + 1) > end(record) + 1)?) + 1
        }
    };
    Some(format!(
        "Joinscope dropped the empty rows, such as line {line}. To keep one as a row of nulls, write `NULL` \
         in it."
    ))
}

fn is_total(first_cell: &str) -> bool {
    ["total", "totals", "grand total", "sum"]
        .iter()
        .any(|word| first_cell.trim_end_matches(':').eq_ignore_ascii_case(word))
}

/// A title is a line with far fewer cells than the table, above a line that could be names.
fn count_titles(records: &Records, rows: &[u32]) -> usize {
    let sample: Vec<usize> = rows.iter().take(60).map(|&r| r as usize).collect();
    let (width, _) = commonest(&sample.iter().map(|&r| records.width(r)).collect::<Vec<_>>());
    let filled = |r: usize| records.fields(r).filter(|field| !field.text.is_empty()).count();
    let fullest =
        sample.iter().filter(|&&r| records.width(r) == width).map(|&r| filled(r)).max().unwrap_or(0);
    let is_title = |r: usize| {
        let sparse = 2 * filled(r) <= fullest
            && (filled(r) == 1 || records.width(r) < width || 2 * filled(r) < fullest);
        let remark = records.field(r, 0).text.starts_with('#') && records.width(r) != width;
        // A table written with its index has a first column with no name.
        let index = records.field(r, 0).text.is_empty() && filled(r) + 1 == fullest;
        (sparse && !index) || remark
    };
    let could_be_names = |r: usize| records.fields(r).all(|field| field.text.parse::<f64>().is_err());
    let titles = sample.iter().take_while(|&&r| is_title(r)).count();
    let has_some_name = |r: usize| records.fields(r).any(|field| field.text.starts_with(char::is_alphabetic));
    match sample.get(titles) {
        Some(&next) if could_be_names(next) => titles,
        // Names such as 2026 are believed below a line that is plainly not the table's.
        Some(&next)
            if has_some_name(next)
                && titles > 0
                && records.line(next) > records.line(sample[titles - 1]) + 1 =>
        {
            titles
        }
        _ => 0,
    }
}

fn check_widths(records: &Records, first: usize, rows: &[u32], format: Format) -> Outcome<()> {
    let (least, most) = (records.extent(first), records.width(first));
    let ragged =
        |&r: &usize| records.width(r) < least || (records.width(r) > most && records.extent(r) > most);
    let mut faults = rows.iter().map(|&r| r as usize).filter(ragged);
    let Some(record) = faults.next() else { return Ok(()) };
    if format.marks_nulls() {
        return Err(Problem::new(format!(
            "This looks like a printed table, but line {} is not aligned with the column names. The line \
             may have been wrapped or cut off. Copy the table again, or save it as CSV.",
            records.line(record)
        )));
    }
    // It takes a line of names, or rows that mostly fit, to be a table with a fault.
    let is_name = |field: Field| {
        field.text.split_whitespace().count() <= 2
            && !field.text.contains(['(', '{', '=', '.', ':', '!', '?'])
    };
    if !records.fields(first).all(is_name) && (least < 2 || 2 * (1 + faults.clone().count()) >= rows.len()) {
        return Err(unplaced::prose());
    }
    let advice = if records.width(record) < least {
        "Add the missing cells, even if they are empty"
    } else {
        "If a cell contains the separator, put quotes around that cell"
    };
    let others = match words::list(faults.map(|r| records.line(r))) {
        lines if lines.is_empty() => lines,
        lines => format!(" Also check line {lines}."),
    };
    Err(Problem::new(format!(
        "Line {} has {}, but line {} has {}. {advice}.{others}",
        records.line(record),
        words::count(records.width(record), "cell"),
        records.line(first),
        least
    )))
}
