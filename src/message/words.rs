//! Numbers, sizes and lists as they are written in sentences.

use std::fmt::Display;

/// `1234567` as `1,234,567`.
pub fn number(n: impl TryInto<u64>) -> String {
    grouped(n.try_into().unwrap_or(u64::MAX))
}

fn grouped(n: u64) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", grouped(n / 1000), n % 1000) }
}

/// `1 row`, `2 rows`, `3 copies`.
pub fn count(n: impl TryInto<u64>, noun: &str) -> String {
    match (number(n), noun) {
        (one, _) if one == "1" => format!("1 {noun}"),
        (n, "copy") => format!("{n} copies"),
        (n, "query") => format!("{n} queries"),
        (n, "match") => format!("{n} matches"),
        (n, _) => format!("{n} {noun}s"),
    }
}

/// One decimal below 100 and none above, without a trailing `.0`.
pub fn decimal(x: f64) -> String {
    let tenths = (x * 10.0).round() as u64;
    if tenths >= 1000 || tenths.is_multiple_of(10) {
        grouped(x.round() as u64)
    } else {
        format!("{}.{}", tenths / 10, tenths % 10)
    }
}

/// In Spark's units, where a kilobyte is 1,024 bytes.
pub fn bytes(n: u64) -> String {
    let units = ["B", "KB", "MB", "GB", "TB", "PB", "EB"];
    let power = n.max(1).ilog2() / 10;
    format!("{} {}", decimal(n as f64 / (1u64 << (10 * power)) as f64), units[power as usize])
}

/// To three figures, for an estimate: `about 4.54 million`.
pub fn about(n: u64) -> String {
    let unit = 10u64.pow(n.max(1).ilog10().saturating_sub(2));
    let rounded = n.saturating_add(unit / 2) / unit * unit;
    match rounded {
        ..1_000_000 => format!("about {}", grouped(rounded)),
        1_000_000..1_000_000_000 => format!("about {} million", rounded as f64 / 1e6),
        _ => format!("about {} billion", rounded as f64 / 1e9),
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{} ms", (seconds * 1000.0).round() as u64),
        ..120.0 => format!("{} s", decimal(seconds)),
        ..7200.0 => format!("{} min", decimal(seconds / 60.0)),
        _ => format!("{} h", decimal(seconds / 3600.0)),
    }
}

pub fn capitalised(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

pub fn percent(part: f64, whole: f64) -> String {
    format!("{}%", decimal(100.0 * part / whole.max(1.0)))
}

/// `a, b and c`. A long list is cut short.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    const SHOWN: usize = 8;
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(SHOWN).map(|item| item.to_string()).collect();
    if let more @ 1.. = items.count() {
        shown.push(format!("{} more", number(more)));
    }
    match shown.split_last() {
        Some((last, first)) if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => shown.concat(),
    }
}

/// The user's text, short enough for a sentence.
pub fn clipped(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_string(),
    }
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", clipped(text))
}

/// A name, a key or a piece of code in a sentence, as a Markdown code span. The page sets it in code style.
pub fn code(text: impl Display) -> String {
    whole_code(&clipped(&text.to_string()))
}

/// The same without clipping, for a condition that the reader needs all of.
pub fn whole_code(text: &str) -> String {
    if text.is_empty() {
        return "`\"\"`".into();
    }
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    let pad = if text.starts_with(['`', ' ']) || text.ends_with(['`', ' ']) { " " } else { "" };
    [&fence, pad, text, pad, &fence].concat()
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// The place of the name that `typed` is most likely a slip for, if any is near enough.
pub fn nearest<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Option<usize> {
    let typed = clipped(typed).to_lowercase();
    let distances = names.map(|name| strsim::osa_distance(&typed, &clipped(name).to_lowercase())).enumerate();
    distances
        .filter(|&(_, distance)| distance <= (typed.chars().count() / 3).min(2))
        .min_by_key(|&(_, distance)| distance)
        .map(|(n, _)| n)
}

/// "Did you mean …?" with the [`nearest`] of `names`, or nothing.
pub fn did_you_mean(typed: &str, names: &[&str]) -> String {
    nearest(typed, names.iter().copied())
        .map(|n| format!("Did you mean {}?", code(names[n])))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::code;

    #[test]
    fn code_is_a_markdown_code_span() {
        assert_eq!(code("orders"), "`orders`");
        assert_eq!(code(0), "`0`");
        assert_eq!(code(""), "`\"\"`");
        assert_eq!(code("a`b"), "``a`b``");
        assert_eq!(code("a``b`c"), "```a``b`c```");
        assert_eq!(code("`a`"), "`` `a` ``");
        assert_eq!(code("IN "), "` IN  `");
        assert_eq!(code("é".repeat(41)), format!("`{}…`", "é".repeat(40)));
    }
}
