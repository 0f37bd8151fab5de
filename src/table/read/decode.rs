//! From bytes to text.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::legacy;
use crate::message::{Outcome, Problem, words};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, Tsify)]
pub enum Encoding {
    #[serde(rename = "utf-8")]
    Utf8,
    #[serde(rename = "utf-16le")]
    Utf16Le,
    #[serde(rename = "utf-16be")]
    Utf16Be,
    #[serde(rename = "windows-1252")]
    Windows1252,
    #[serde(rename = "windows-1250")]
    Windows1250,
    #[serde(rename = "windows-1251")]
    Windows1251,
    #[serde(rename = "shift_jis")]
    Japanese,
    #[serde(rename = "gbk")]
    Chinese,
    #[serde(rename = "big5")]
    TraditionalChinese,
    #[serde(rename = "euc-kr")]
    Korean,
}

/// Each with its label on the web, and then its name for people and the numbers that Windows has for it.
const NAMES: [(Encoding, &str, &str, &str); 10] = [
    (Encoding::Utf8, "utf-8", "UTF-8", "65001"),
    (Encoding::Utf16Le, "utf-16le", "UTF-16", "1200"),
    (Encoding::Utf16Be, "utf-16be", "UTF-16BE", "1201"),
    (Encoding::Windows1252, "windows-1252", "Windows-1252", "1252"),
    (Encoding::Windows1250, "windows-1250", "Windows-1250", "1250"),
    (Encoding::Windows1251, "windows-1251", "Windows-1251", "1251"),
    (Encoding::Japanese, "shift_jis", "Windows-932", "932"),
    (Encoding::Chinese, "gbk", "GBK", "936"),
    (Encoding::TraditionalChinese, "big5", "Big5", "950"),
    (Encoding::Korean, "euc-kr", "Windows-949", "949"),
];
const FIRST_LEGACY: usize = Encoding::Windows1252 as usize;

impl Encoding {
    pub fn label(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// Such as `shift_jis`, `cp932` or `Windows-932`.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn named(name: &str) -> Option<Encoding> {
        let name = name.to_lowercase();
        let number = name.trim_start_matches("windows-").trim_start_matches("cp");
        let label = encoding_rs::Encoding::for_label(name.as_bytes()).map(encoding_rs::Encoding::name);
        let is_it = |own: &str| label.is_some_and(|label| label.eq_ignore_ascii_case(own));
        NAMES.iter().find(|(_, own, _, page)| *page == number || is_it(own)).map(|&(encoding, ..)| encoding)
    }
}

const WORKBOOK: &str = "This is an Excel workbook or another compressed file, which Joinscope cannot \
    open. Copy its cells and paste them here, or save the sheet as CSV.";
const NOT_TEXT: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", WORKBOOK),
    (b"\xd0\xcf\x11\xe0", WORKBOOK),
    (
        b"PAR1\x15",
        "This is a Parquet file, which Joinscope cannot open. Paste the output of `df.show()`, or save the \
         table as CSV.",
    ),
    (b"\x1f\x8b", "This file is compressed with gzip. Decompress the file first."),
    (b"\xff\xfe\0\0", "This file is encoded as UTF-32. Save the file as UTF-8."),
];

pub fn decode<'a>(
    bytes: &'a [u8],
    given: Option<Encoding>,
    notes: &mut Vec<String>,
) -> Outcome<(Cow<'a, str>, Encoding)> {
    if let Some((_, message)) = NOT_TEXT.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Problem::new(*message));
    }
    let encoding = given.unwrap_or_else(|| detect(bytes));
    let text = match encoding {
        Encoding::Utf8 => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            let text =
                str::from_utf8(bytes).map_err(|error| damaged(&bytes[..error.valid_up_to()], "UTF-8"))?;
            Cow::Borrowed(text)
        }
        Encoding::Utf16Le => Cow::Owned(utf16(bytes, u16::from_le_bytes)?),
        Encoding::Utf16Be => Cow::Owned(utf16(bytes, u16::from_be_bytes)?),
        _ => Cow::Owned(legacy::decode(bytes, encoding).ok_or_else(|| {
            let fits = |line: &&[u8]| legacy::decode(line, encoding).is_some();
            let good: usize = bytes.split_inclusive(|&b| b == b'\n').take_while(fits).map(<[u8]>::len).sum();
            damaged(&bytes[..good], NAMES[encoding as usize].2)
        })?),
    };
    if let Some(at) = memchr::memchr(0, text.as_bytes()) {
        return Err(damaged(&text.as_bytes()[..at], "plain"));
    }
    if given.is_none() && encoding as usize >= FIRST_LEGACY {
        let ((line, sample), name) = (sample(&text), NAMES[encoding as usize].2);
        notes.push(format!(
            "The file is not UTF-8, so Joinscope read it as {name}. Check that {} on line {line} looks \
             right. If it does not, choose another encoding.",
            words::code(sample)
        ));
    }
    Ok((text, encoding))
}

/// The first cell that is more than ASCII, and its line.
fn sample(text: &str) -> (usize, &str) {
    let (number, line) =
        (1..).zip(super::records::lines(text)).find(|(_, line)| !line.is_ascii()).unwrap_or_default();
    (number, line.split([',', ';', '\t', '|']).find(|cell| !cell.is_ascii()).unwrap_or(line))
}

/// For a file in a legacy encoding: each of those that it could be in, with a cell as that would read it.
pub fn candidates(bytes: &[u8], used: Encoding) -> Vec<(Encoding, String)> {
    let lines = bytes.split_inclusive(|&b| b == b'\n').filter(|line| !line.is_ascii());
    let head: Vec<u8> =
        lines.take(if used as usize >= FIRST_LEGACY { 20 } else { 0 }).flatten().copied().collect();
    let read = |&(encoding, ..): &(Encoding, _, _, _)| {
        Some((encoding, words::clipped(sample(&legacy::decode(&head, encoding)?).1)))
    };
    NAMES[FIRST_LEGACY..].iter().filter(|_| !head.is_empty()).filter_map(read).collect()
}

fn detect(bytes: &[u8]) -> Encoding {
    // Without its mark, UTF-16 shows in the zero half of each delimiter, digit and Latin letter.
    let zeros = |first| bytes.iter().take(200).skip(first).step_by(2).filter(|&&b| b == 0).count();
    match bytes {
        [0xff, 0xfe, ..] => Encoding::Utf16Le,
        [0xfe, 0xff, ..] => Encoding::Utf16Be,
        [0xef, 0xbb, 0xbf, ..] => Encoding::Utf8,
        _ if zeros(1) > 1 + 4 * zeros(0) => Encoding::Utf16Le,
        _ if zeros(0) > 1 + 4 * zeros(1) => Encoding::Utf16Be,
        _ if str::from_utf8(bytes).is_ok() => Encoding::Utf8,
        _ => {
            // UTF-8 with a stray byte is damaged UTF-8: reading it as anything else would garble the rest. But pairs of
            // bytes in an East Asian encoding are often UTF-8 by chance.
            let (good, bad) = bytes.utf8_chunks().fold((0, 0), |(good, bad), chunk| {
                (
                    good + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
                    bad + chunk.invalid().len().min(1),
                )
            });
            match legacy::guess(bytes) {
                Some(guess)
                    if good < bad * if guess as usize >= Encoding::Japanese as usize { 4 } else { 1 } =>
                {
                    guess
                }
                _ if good < bad => Encoding::Windows1252,
                _ => Encoding::Utf8,
            }
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Outcome<String> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for found in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        match found {
            Ok('\u{feff}') if text.is_empty() => {}
            Ok(c) => text.push(c),
            Err(_) => return Err(damaged(text.as_bytes(), "UTF-16")),
        }
    }
    if odd_byte.is_empty() { Ok(text) } else { Err(damaged(text.as_bytes(), "UTF-16")) }
}

fn damaged(before: &[u8], kind: &str) -> Problem {
    let line = 1 + before.iter().filter(|&&b| b == b'\n').count();
    Problem::new(format!(
        "Line {line} has bytes that are not valid {kind} text. Choose another encoding, or save the table \
         as CSV in UTF-8."
    ))
}
