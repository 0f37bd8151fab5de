//! CSV and its relatives.

use csv_core::{ReadFieldResult, ReaderBuilder};
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use wide::{i8x16, u8x16};

use super::backslash;
use super::records::{Records, commonest, lines};
use crate::message::{Outcome, Problem};
use bytecount::count;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
#[repr(u8)]
pub enum Delimiter {
    Comma = b',',
    Bar = b'|',
    Semicolon = b';',
    Tab = b'\t',
}

/// The last wins a tie: commas turn up inside cells far more often than tabs do.
const DELIMITERS: [Delimiter; 4] = [Delimiter::Comma, Delimiter::Bar, Delimiter::Semicolon, Delimiter::Tab];

pub fn has_delimiter(line: &str) -> bool {
    DELIMITERS.iter().any(|&delimiter| line.as_bytes().contains(&(delimiter as u8)))
}

pub fn split<'a>(
    text: &'a str,
    given: Option<Delimiter>,
    notes: &mut Vec<String>,
) -> Outcome<(Records<'a>, Delimiter)> {
    let doubled = backslash::doubled(text);
    notes.extend(doubled.iter().map(|_| {
        "Joinscope read each backslash before a quote as an escape character, which is how Spark writes CSV."
            .into()
    }));
    let (plain, text) = (text, doubled.as_deref().unwrap_or(text));
    let declared = declared(text);
    let delimiter = given.or(declared).or_else(|| detect(text)).unwrap_or(Delimiter::Comma);
    // The `sep=` line's own line end stays, so that lines keep their numbers.
    let start = declared.map_or(0, |_| text.find(['\r', '\n']).unwrap_or(text.len()));
    if memchr::memchr(b'"', text.as_bytes()).is_none() {
        return Ok((without_quotes(&plain[start..], delimiter)?, delimiter));
    }
    let mut records = Records::default();
    parse(&text[start..], delimiter, usize::MAX, &mut records)?;
    Ok((records, delimiter))
}

/// For output in which a quote is a character like any other.
pub fn split_at_tabs(text: &str) -> Outcome<Records<'_>> {
    without_quotes(text, Delimiter::Tab)
}

/// With no quote in the text, each field can stay where it is. An empty line becomes space in front of the next.
fn without_quotes(text: &str, delimiter: Delimiter) -> Outcome<Records<'_>> {
    let (bytes, delimiter) = (text.as_bytes(), delimiter as u8);
    let lines = count(bytes, b'\n') + 1;
    let mut records = Records::within(text, count(bytes, delimiter) + lines, lines);
    let (mut line, mut start) = (1, 0);
    for block in (0..=bytes.len()).step_by(64) {
        let mut stops = stops(&bytes[block..], delimiter);
        while stops != 0 {
            let at = block + stops.trailing_zeros() as usize;
            stops &= stops - 1;
            if bytes.get(at) == Some(&delimiter) {
                records.end_field(at, false)?;
                continue;
            }
            if bytes[start..at].iter().any(|&byte| byte != b' ') {
                records.end_field(at, false)?;
                records.end_record(line)?;
            }
            line += usize::from(at < bytes.len() && ends_line(bytes, at));
            start = at + 1;
        }
    }
    Ok(records)
}

/// A bit for each of the first 64 bytes that ends a field. The end of the text counts as a line's end.
#[inline(always)]
fn stops(bytes: &[u8], delimiter: u8) -> u64 {
    let block: [u8; 64] = bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut last = [0; 64];
        last[..bytes.len()].copy_from_slice(bytes);
        last[bytes.len()] = b'\n';
        last
    });
    let mut stops = 0;
    for &part in block.as_chunks().0.iter().rev() {
        let is = |byte: u8| u8x16::new(part).cmp_eq(u8x16::splat(byte));
        stops = stops << 16
            | bytemuck::cast::<_, i8x16>(is(delimiter) | is(b'\n') | is(b'\r')).move_mask() as u64;
    }
    stops
}

/// Cells from a spreadsheet's clipboard, where an empty line is a row with one empty cell.
pub fn split_block(text: &str) -> Outcome<Records<'_>> {
    let mut records = Records::default();
    if text.contains(['\t', '"']) && parse(text, Delimiter::Tab, usize::MAX, &mut records).is_ok() {
        return Ok(records);
    }
    records = Records::default();
    for (i, line) in lines(text.trim_end_matches(['\r', '\n'])).enumerate() {
        line.split('\t').try_for_each(|cell| records.push_field(cell, false))?;
        records.end_record(i + 1)?;
    }
    Ok(records)
}

/// Excel's `sep=;` first line.
fn declared(text: &str) -> Option<Delimiter> {
    let line = lines(text).next()?.trim_start_matches('"').as_bytes();
    let named = *line.get(4).filter(|_| line[..4].eq_ignore_ascii_case(b"sep="))?;
    DELIMITERS.into_iter().find(|&delimiter| delimiter as u8 == named)
}

/// The delimiter that cuts most of the first records into the same number of fields.
pub fn detect(text: &str) -> Option<Delimiter> {
    let score = |delimiter| {
        let mut sample = Records::default();
        // A wrong delimiter may trip over a quote. What it read until then is its score.
        let _ = parse(text, delimiter, 50, &mut sample);
        let widths: Vec<usize> =
            (0..sample.len()).map(|r| sample.width(r)).filter(|&width| width > 1).collect();
        let (_, times) = commonest(&widths);
        // In a file of one column, a few cells may hold a semicolon or a bar.
        (times > 0 && (sample.width(0) > 1 || 2 * widths.len() > sample.len())).then_some((times, delimiter))
    };
    DELIMITERS
        .into_iter()
        .filter(|&delimiter| memchr::memchr(delimiter as u8, text.as_bytes()).is_some())
        .filter_map(score)
        .max_by_key(|&(times, _)| times)
        .map(|(_, delimiter)| delimiter)
}

/// csv-core finds the fields. This adds what it does not tell: whether a field was quoted, the line
/// that it is on whatever the line ends, and a quote that never closes.
fn parse(text: &str, delimiter: Delimiter, most: usize, records: &mut Records) -> Outcome<()> {
    let mut reader = ReaderBuilder::new().delimiter(delimiter as u8).build();
    let bytes = text.as_bytes();
    let mut unquoted = vec![0; 256];
    let (mut at, mut line, mut record_line, mut first_field) = (0, 1, 1, true);
    while records.len() < most {
        let padded = at;
        while at < bytes.len() && (bytes[at] == b' ' || (first_field && matches!(bytes[at], b'\r' | b'\n'))) {
            line += usize::from(ends_line(bytes, at));
            at += 1;
        }
        if first_field && at == bytes.len() {
            break;
        }
        if first_field {
            record_line = line;
        }
        let (start, mut written) = (at, 0);
        let record_end = loop {
            let (result, read, wrote) = reader.read_field(&bytes[at..], &mut unquoted[written..]);
            (at, written) = (at + read, written + wrote);
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => unquoted.resize(unquoted.len() * 2, 0),
                ReadFieldResult::Field { record_end } => break record_end,
                ReadFieldResult::End => break true,
            }
        };
        let raw = text.get(start..at).unwrap_or_default();
        let ends_field = |c| c == '\r' || c == '\n' || c == char::from(delimiter as u8);
        if raw.starts_with('"') {
            let closed = raw.strip_suffix(ends_field).unwrap_or(raw);
            let quotes = closed.bytes().filter(|&b| b == b'"').count();
            let padding = closed.len() - closed.trim_end_matches(' ').len();
            let whole = closed.trim_end_matches(' ').ends_with('"');
            if quotes % 2 == 1 || (!whole && closed.contains(['\r', '\n'])) {
                return Err(Problem::new(format!(
                    "Line {line}: a cell starts with a quote, but it does not end with one. Add the closing \
                     quote. To put a quote inside a cell, write two quotes."
                )));
            }
            if whole {
                let inside = String::from_utf8_lossy(&unquoted[..written.saturating_sub(padding)]);
                records.push_field(&inside.replace("\r\n", "\n").replace('\r', "\n"), true)?;
            } else {
                // Such as `"Big" Joe`, whose quotes are part of the text.
                records.push_field(closed, false)?;
            }
            line += (start..at).filter(|&i| ends_line(bytes, i)).count();
        } else {
            records.push_field(text.get(padded..start + written).unwrap_or_default(), false)?;
            line += usize::from(at > start && ends_line(bytes, at - 1));
        }
        if record_end {
            records.end_record(record_line)?;
        }
        first_field = record_end;
    }
    Ok(())
}

fn ends_line(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
}
