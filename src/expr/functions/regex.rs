//! The functions that take a regular expression. Spark's are Java's, and the few parts that differ from ours are refused.

use std::cell::RefCell;

use regex_lite::{Regex, RegexBuilder};

use super::definition::Takes::{Int, Regex as Pattern, String as Text};
use super::definition::{Function, column, taking, value};
use super::strings::{check_length, string, text};
use crate::expr::{Evaluated, Failure};
use crate::message::words;
use crate::table::{Type, Value};

pub const FUNCTIONS: &[Function] = &[
    taking(&[column("str", Text), value("pattern", Pattern, None), value("limit?", Int, Some("-1"))])
        .gives(|_| Type::String.array())
        .strict(&["split"], |args| with(args, &|all, regex| split(all, regex, args[2].whole().unwrap_or(0)))),
    taking(&[column("string", Text), value("pattern", Pattern, None), value("replacement", Text, None)])
        .hidden("1")
        .strict(&["regexp_replace"], |args| with(args, &|all, regex| replace(all, regex, text(&args[2])))),
    taking(&[column("str", Text), column("regexp", Pattern)])
        .gives(|_| Type::Boolean)
        .printed("RLIKE")
        .strict(&["rlike", "regexp", "regexp_like"], |args| {
            with(args, &|all, regex| Ok(Value::Boolean(regex.is_match(all))))
        }),
];

/// Gives `search` the string and the pattern, which are the first two arguments.
fn with(args: &[Value], search: &dyn Fn(&str, &Regex) -> Evaluated) -> Evaluated {
    thread_local!(static RECENT: RefCell<Vec<Regex>> = const { RefCell::new(Vec::new()) });
    RECENT.with_borrow_mut(|recent| {
        let known = recent.iter().position(|regex| regex.as_str() == text(&args[1]));
        if known.is_none() {
            recent.truncate(7);
            recent.insert(0, compiled(text(&args[1]))?);
        }
        search(text(&args[0]), &recent[known.unwrap_or(0)])
    })
}

pub fn compiled(pattern: &str) -> Result<Regex, Failure> {
    // Java reads these as possessive quantifiers, or as a class within a class.
    let differs = ["*+", "++", "?+", "[[:"]
        .iter()
        .any(|part| pattern.replace("\\+", "x").replace("\\*", "x").replace("\\?", "x").contains(part));
    RegexBuilder::new(pattern).size_limit(1 << 16).build().ok().filter(|_| !differs).ok_or_else(|| {
        Failure::new("", format!("Joinscope does not support the regular expression {}. It has no look-around and no back references", words::code(pattern)))
    })
}

/// With a positive `limit`, the last piece is all the rest.
fn split(all: &str, regex: &Regex, limit: i64) -> Evaluated {
    // An empty match at the start makes no piece, and nor does the empty pattern at the end.
    let cuts = regex
        .find_iter(all)
        .filter(|cut| cut.end() > 0 && !(regex.as_str().is_empty() && cut.end() == all.len()));
    let (mut pieces, mut start) = (Vec::new(), 0);
    for cut in cuts.take(if limit > 0 { limit as usize - 1 } else { usize::MAX }) {
        pieces.push(Value::String(all[std::mem::replace(&mut start, cut.end())..cut.start()].into()));
    }
    pieces.push(Value::String(all[start..].into()));
    Ok(Value::Array(pieces.into()))
}

/// In the replacement, `$1` stands for the first group, and a backslash makes the next character plain.
fn replace(all: &str, regex: &Regex, replacement: &str) -> Evaluated {
    let (mut made, mut start) = (String::new(), 0);
    for groups in regex.captures_iter(all) {
        let Some(found) = groups.get(0) else { continue };
        made += &all[std::mem::replace(&mut start, found.end())..found.start()];
        let mut chars = replacement.chars();
        while let Some(c) = chars.next() {
            match c {
                '\\' => made.extend(chars.next()),
                '$' => {
                    let number = chars.next().and_then(|digit| digit.to_digit(10));
                    let number = number.filter(|&n| (n as usize) < groups.len()).ok_or_else(|| {
                        let shown = words::code(replacement);
                        Failure::new(
                            "",
                            format!(
                                "A `$` in the replacement {shown} must be followed by the number of a group"
                            ),
                        )
                    })?;
                    made += groups.get(number as usize).map_or("", |group| group.as_str());
                }
                _ => made.push(c),
            }
            check_length(made.len())?;
        }
    }
    string(&(made + &all[start..]))
}
