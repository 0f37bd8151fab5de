//! The fields of a file, in one buffer, before anything is known about its columns.

use std::borrow::Cow;
use std::ops::Range;

use crate::message::{Outcome, Problem, limits, words};
use crate::table::word::{Characters, Word};

#[derive(Clone, Copy, Default)]
pub struct Field<'a> {
    pub text: &'a str,
    pub quoted: bool,
    /// With the spaces around it, and perhaps with empty lines before it.
    padded: &'a str,
}

impl<'a> Field<'a> {
    /// With the spaces around it.
    pub fn raw(&self) -> &'a str {
        if self.quoted { self.text } else { self.padded.rsplit(['\r', '\n']).next().unwrap_or_default() }
    }

    #[inline(always)]
    pub fn was_trimmed(&self) -> bool {
        self.padded.len() != self.text.len() && self.raw().len() != self.text.len()
    }
}

#[derive(Default)]
pub struct Records<'a> {
    /// The fields, with one byte after each.
    text: Cow<'a, str>,
    /// Where each field ends in `text`, doubled, plus one if it was quoted. After the last is room for more.
    ends: Vec<u32>,
    fields: usize,
    /// One past each record's last field, and the line that the record starts on.
    records: Vec<(u32, u32)>,
}

/// The two lists of [`Records`], borrowed so that a loop can keep them in registers.
#[derive(Clone, Copy)]
struct Spans<'a> {
    ends: &'a [u32],
    records: &'a [(u32, u32)],
}

impl Spans<'_> {
    #[inline(always)]
    fn fields(self, record: usize) -> Range<usize> {
        (if record == 0 { 0 } else { self.records[record - 1].0 as usize })..self.records[record].0 as usize
    }

    /// Where a field starts and ends, and whether it was quoted.
    #[inline(always)]
    fn get(self, record: usize, column: usize) -> Option<(usize, usize, bool)> {
        let fields = self.fields(record);
        let at = fields.start + column;
        if at >= fields.end {
            return None;
        }
        let start = if at == 0 { 0 } else { (self.ends[at - 1] >> 1) + 1 };
        Some((start as usize, (self.ends[at] >> 1) as usize, self.ends[at] & 1 == 1))
    }
}

impl<'a> Records<'a> {
    /// For text that is in that form already, whose fields are then marked with [`Records::end_field`].
    pub fn within(text: &'a str, fields: usize, records: usize) -> Self {
        let (ends, records) =
            (vec![0; fields.min(limits::TABLE_CELLS)], Vec::with_capacity(records.min(limits::TABLE_ROWS)));
        Records { text: text.into(), ends, fields: 0, records }
    }

    pub fn push_field(&mut self, text: &str, quoted: bool) -> Outcome<()> {
        self.text.to_mut().extend([text, "\n"]);
        self.end_field(self.text.len() - 1, quoted)
    }

    #[inline(always)]
    pub fn end_field(&mut self, at: usize, quoted: bool) -> Outcome<()> {
        if self.fields == self.ends.len() {
            self.make_room()?;
        }
        self.ends.as_mut_slice()[self.fields] = (at as u32) << 1 | u32::from(quoted);
        self.fields += 1;
        Ok(())
    }

    #[cold]
    fn make_room(&mut self) -> Outcome<()> {
        let most = limits::TABLE_CELLS + limits::TABLE_COLUMNS;
        self.ends.resize(most.min(self.fields + 256), 0);
        if self.fields < most { Ok(()) } else { Err(over(limits::TABLE_CELLS, "cells")) }
    }

    pub fn end_record(&mut self, line: usize) -> Outcome<()> {
        // The exact limit is checked once the header and the empty rows are known.
        if self.records.len() > 2 * limits::TABLE_ROWS {
            return Err(over(limits::TABLE_ROWS, "rows"));
        }
        self.records.push((self.fields as u32, line as u32));
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn line(&self, record: usize) -> usize {
        self.records[record].1 as usize
    }

    #[inline(always)]
    fn spans(&self) -> Spans<'_> {
        Spans { ends: &self.ends, records: &self.records }
    }

    #[inline(always)]
    pub fn width(&self, record: usize) -> usize {
        self.spans().fields(record).len()
    }

    /// A field past the record's end is blank. Spaces around a field count only if it was quoted.
    #[inline(always)]
    pub fn field(&self, record: usize, column: usize) -> Field<'_> {
        let Some((start, end, quoted)) = self.spans().get(record, column) else { return Field::default() };
        let text = &self.text[start..end];
        Field { text: if quoted { text } else { trimmed(text) }, quoted, padded: text }
    }

    /// Offers `take` a column's fields for as long as each is a few of these `characters` or is empty without quotes, and
    /// it returns true. Returns how many it took.
    #[inline(always)]
    pub fn take_words(
        &self,
        records: &[u32],
        column: usize,
        characters: Characters,
        mut take: impl FnMut(usize, Word) -> bool,
    ) -> usize {
        let (text, spans) = (self.text.as_bytes(), self.spans());
        for (n, &record) in records.iter().enumerate() {
            let Some((start, end, quoted)) = spans.get(record as usize, column) else { return n };
            let Some(rest) = text.get(start..) else { return n };
            match Word::first(rest, end - start, characters) {
                Some(word) if (word.len > 0 || !quoted) && take(n, word) => {}
                _ => return n,
            }
        }
        records.len()
    }

    pub fn fields(&self, record: usize) -> impl Iterator<Item = Field<'_>> {
        (0..self.width(record)).map(move |column| self.field(record, column))
    }

    pub fn is_blank(&self, record: usize) -> bool {
        let starts_plainly = |(start, end, _)| start < end && self.text.as_bytes()[start] > b' ';
        !self.spans().get(record, 0).is_some_and(starts_plainly) && self.extent(record) == 0
    }

    /// The record's width without its trailing blanks.
    pub fn extent(&self, record: usize) -> usize {
        (0..self.width(record))
            .rfind(|&column| !self.field(record, column).text.is_empty())
            .map_or(0, |c| c + 1)
    }
}

/// After a quick look at both ends. A no-break space stays, since it is seldom padding and Spark would keep it.
#[inline(always)]
pub fn trimmed(text: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    if is_plain(text.as_bytes().first()) && is_plain(text.as_bytes().last()) {
        text
    } else {
        text.trim_ascii()
    }
}

pub fn over(limit: usize, things: &str) -> Problem {
    Problem::too_large(format!(
        "The table has more than {} {things}, which is the limit. The skew lab needs only the number of \
         rows for each key, which `groupBy(key).count()` gives you.",
        words::number(limit)
    ))
}

/// The number that occurs most often, and how often. The larger wins a tie.
pub fn commonest(numbers: &[usize]) -> (usize, usize) {
    let times = |n: usize| numbers.iter().filter(|&&m| m == n).count();
    numbers.iter().map(|&n| (n, times(n))).max_by_key(|&(n, times)| (times, n)).unwrap_or_default()
}

/// Splits at any kind of line end.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'))
}
