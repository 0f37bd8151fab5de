//! Spark's CSV writer escapes a quote with a backslash, where everyone else doubles it.

fn ends_field(byte: u8) -> bool {
    b",;|\t\r\n".contains(&byte)
}

/// The length of the quoted field that `bytes` start with, if its closing quote is where a field ends.
fn quoted(bytes: &[u8], escapes: bool) -> Option<usize> {
    let mut at = 1;
    loop {
        match (*bytes.get(at)?, bytes.get(at + 1)) {
            (b'\\', Some(b'"' | b'\\')) if escapes => at += 2,
            (b'"', Some(b'"')) if !escapes => at += 2,
            (b'"', _) => {
                return bytes[at + 1..]
                    .iter()
                    .find(|&&byte| byte != b' ')
                    .is_none_or(|&byte| ends_field(byte))
                    .then_some(at + 1);
            }
            _ => at += 1,
        }
    }
}

/// Reads each quoted field in the preferred way, or else in the other. Returns the text with doubled quotes, and how
/// many quotes the preferred way could not account for.
fn rewritten(text: &str, escapes: bool) -> (String, usize) {
    let (bytes, mut out, mut at, mut faults) = (text.as_bytes(), String::new(), 0, 0);
    while let Some(start) = text[at..].find('"').map(|found| at + found) {
        out += &text[at..start];
        let opens = bytes[..start].iter().rfind(|&&byte| byte != b' ').is_none_or(|&byte| ends_field(byte));
        let way = |escapes| {
            opens.then(|| quoted(&bytes[start..], escapes)).flatten().map(|length| (length, escapes))
        };
        let found = way(escapes).or_else(|| way(!escapes));
        faults += usize::from(found.is_none_or(|(_, used)| used != escapes));
        let (length, has_escapes) = found.unwrap_or((1, false));
        at = start + length;
        match has_escapes {
            true => out.extend(text[start..at].split("\\\\").enumerate().flat_map(|(n, piece)| {
                [&"\\"[..n.min(1)], &piece.replace("\\\"", "\"\"")].map(String::from)
            })),
            false => out += &text[start..at],
        }
    }
    (out + &text[at..], faults)
}

/// The text with its quotes doubled, if any were escaped. A path that ends in a backslash, as in `"C:\data\"`, is no
/// escape: it reads well as it is.
pub fn doubled(text: &str) -> Option<String> {
    memchr::memchr(b'\\', text.as_bytes())?;
    let (usual, faults) = rewritten(text, false);
    let sparks = (faults > 0).then(|| rewritten(text, true))?;
    Some(if sparks.1 < faults { sparks.0 } else { usual }).filter(|changed| changed != text)
}
