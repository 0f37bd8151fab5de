//! A column as the user typed it: text, which may not yet fit its type.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::Type;
use super::word::{Characters, Word};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(deny_unknown_fields)]
pub struct SheetColumn {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: Type,
    pub cells: Cells,
}

impl SheetColumn {
    /// The integers from 1, which tell a made-up table's rows apart.
    pub fn numbering(name: String, rows: usize) -> SheetColumn {
        SheetColumn { name, kind: Type::Int, cells: (1..=rows).map(|n| Some(n.to_string())).collect() }
    }
}

/// A column's cells in one string, so that a million rows pass between the page and the engine as
/// one copy. Each cell ends with a line feed. Null is `\N`; a backslash is `\\` and a line feed
/// within a cell is `\n`. `www/src/tables/cells.ts` is the other reader of this form.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Tsify)]
#[serde(transparent)]
pub struct Cells(String);

/// Makes [`Cells`].
#[derive(Default)]
pub struct Packer {
    /// Longer than what has been written, so that writing is a plain store.
    room: Vec<u8>,
    len: usize,
}

impl Packer {
    #[inline(always)]
    fn put<const N: usize>(&mut self, bytes: &[u8; N]) {
        match self.room.as_mut_slice()[self.len..].first_chunk_mut() {
            Some(place) => *place = *bytes,
            None => self.grow_with(bytes),
        }
        self.len += N;
    }

    #[cold]
    fn grow_with(&mut self, bytes: &[u8]) {
        self.room.truncate(self.len);
        self.room.extend(bytes);
        self.room.resize(self.room.len() + self.len.min(4096), 0);
    }

    #[inline(always)]
    pub fn push(&mut self, cell: Option<&str>) {
        let Some(cell) = cell else { return self.put(b"\\N\n") };
        // Cells are short, so this is quicker than looking them over and then copying them.
        for &byte in cell.as_bytes() {
            match byte {
                b'\\' => self.put(b"\\\\"),
                b'\n' => self.put(b"\\n"),
                _ => self.put(&[byte]),
            }
        }
        self.put(b"\n");
    }

    /// Lets `write` fill some of the room that there is, with whole cells. It returns how many bytes they have.
    #[inline(always)]
    pub(super) fn fill(&mut self, write: impl FnOnce(&mut [u8]) -> usize) {
        self.len += write(&mut self.room[self.len..]);
    }

    pub fn finish(mut self) -> Cells {
        self.room.truncate(self.len);
        self.room.shrink_to_fit();
        // Only whole texts and ASCII have gone in.
        Cells(String::from_utf8(self.room).unwrap_or_default())
    }
}

impl Cells {
    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    pub fn is_ascii(&self) -> bool {
        self.0.is_ascii()
    }

    pub fn len(&self) -> usize {
        bytecount::count(self.0.as_bytes(), b'\n')
    }

    pub fn iter(&self) -> Unpacker<'_> {
        Unpacker(&self.0)
    }
}

/// The cells that are still to come.
pub struct Unpacker<'a>(&'a str);

impl Unpacker<'_> {
    /// Fills `room` with what `make` makes of the next cells, for as long as each is a few of these `characters` and gives a
    /// number. Returns the part that it filled.
    #[inline(always)]
    pub(super) fn take_words<'a>(
        &mut self,
        characters: Characters,
        room: &'a mut [u32],
        mut make: impl FnMut(Word) -> Option<u32>,
    ) -> &'a [u32] {
        let (mut rest, mut taken) = (self.0.as_bytes(), 0);
        while taken < room.len()
            && let Some(word) = Word::leading(rest, characters)
            && word.len > 0
            && rest[word.len] == b'\n'
            && let Some(made) = make(word)
        {
            room[taken] = made;
            (rest, taken) = (&rest[word.len + 1..], taken + 1);
        }
        self.0 = &self.0[self.0.len() - rest.len()..];
        &room[..taken]
    }
}

impl<'a> Iterator for Unpacker<'a> {
    type Item = Option<Cow<'a, str>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (mut end, mut escaped) = (0, false);
        loop {
            match *self.0.as_bytes().get(end)? {
                b'\n' => break,
                byte => (end, escaped) = (end + 1, escaped | (byte == b'\\')),
            }
        }
        let cell = &self.0[..end];
        self.0 = &self.0[end + 1..];
        Some(if escaped { unescape(cell).map(Cow::Owned) } else { Some(Cow::Borrowed(cell)) })
    }
}

fn unescape(cell: &str) -> Option<String> {
    let pieces = || cell.split("\\\\").map(|piece| piece.replace("\\n", "\n"));
    (cell != "\\N").then(|| pieces().collect::<Vec<_>>().join("\\"))
}

impl<T: AsRef<str>> FromIterator<Option<T>> for Cells {
    fn from_iter<I: IntoIterator<Item = Option<T>>>(cells: I) -> Self {
        let mut packed = Packer::default();
        cells.into_iter().for_each(|cell| packed.push(cell.as_ref().map(T::as_ref)));
        packed.finish()
    }
}
