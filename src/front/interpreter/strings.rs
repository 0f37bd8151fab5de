//! The methods of strings, under Python's names and Scala's.

use super::arguments::Arguments;
use super::format::part;
use super::object::{Many, NONE, Object, int, text, truth};
use super::state::Interpreter;
use crate::expr::{Expr, functions};
use crate::logical::analyzer::{Fault, Resolved};
use crate::table::Value;

impl Interpreter<'_> {
    pub fn method_of_text(&mut self, own: &Object, arguments: &mut Arguments) -> Resolved<Object> {
        let (name, at) = (arguments.name.clone(), arguments.at);
        let (all, given) = (own.as_text(at)?, arguments.listed.clone());
        self.spend(all.len() / 8, at)?;
        let nth = |n: usize| given.get(n).unwrap_or(&NONE);
        let position =
            |found: Option<usize>| int(found.map_or(-1, |byte| all[..byte].chars().count() as i64));
        let is_all = |test: fn(char) -> bool| truth(!all.is_empty() && all.chars().all(test));
        Ok(match &*name {
            "format" if self.is_scala => self.percent(own, &given, at)?,
            "format" => self.braces(own, arguments)?,
            "join" => self.between(nth(0), own, at)?,
            "upper" | "toUpperCase" => text(&all.to_uppercase()),
            "lower" | "toLowerCase" => text(&all.to_lowercase()),
            "capitalize" | "title" => {
                let word = |word: &str| {
                    word.chars()
                        .take(1)
                        .flat_map(char::to_uppercase)
                        .chain(word.to_lowercase().chars().skip(1))
                        .collect::<String>()
                };
                text(
                    &all.split_inclusive(|c: char| &*name == "title" && !c.is_alphabetic())
                        .map(word)
                        .collect::<String>(),
                )
            }
            "strip" | "trim" | "lstrip" | "rstrip" => {
                let chosen = given.first().map(|chars| chars.as_text(at)).transpose()?;
                self.spend(all.len() / 8 * chosen.as_ref().map_or(0, |chars| chars.len()), at)?;
                let goes = |c: char| chosen.as_ref().map_or(c.is_whitespace(), |chars| chars.contains(c));
                let end = if &*name == "lstrip" { all.len() } else { all.trim_end_matches(goes).len() };
                part(
                    own,
                    if &*name == "rstrip" { 0 } else { end - all[..end].trim_start_matches(goes).len() },
                    end,
                )
            }
            "stripMargin" => {
                let (mut lines, mut start) = (Vec::new(), 0);
                for line in all.split_inclusive('\n') {
                    self.spend(all.len() / 16, at)?;
                    let margin =
                        line.trim_start().strip_prefix('|').map_or(0, |rest| line.len() - rest.len());
                    lines.push(part(own, start + margin, start + line.len()));
                    start += line.len();
                }
                self.joined(&lines, at)?
            }
            "split" | "replaceAll" if self.is_scala => {
                let function = if &*name == "split" { "split" } else { "regexp_replace" };
                let values = [own]
                    .into_iter()
                    .chain(&given)
                    .map(|given| given.as_text(at).map(|text| Expr::text(&text)));
                let mut args = values.collect::<Resolved<Vec<_>>>()?;
                args.resize(3, Expr::int(-1));
                let value = functions::named(function).map_or(Ok(Value::Null), |function| {
                    crate::expr::Op::Function(function).of(args).constant()
                });
                self.of_value(&value.map_err(|failure| Fault::new(failure.name, at, failure.cause))?, at)?
            }
            "split" | "splitlines" => {
                let most = usize::try_from(nth(1).whole_or(-1, at)?)
                    .map_or(usize::MAX, |splits| splits.saturating_add(1));
                let parts = match given.first() {
                    Some(separator) if !separator.is_none() => {
                        all.splitn(most, &*separator.as_text(at)?).map(text).collect()
                    }
                    _ if &*name == "split" => all.split_whitespace().map(text).collect(),
                    _ => all.lines().map(text).collect(),
                };
                self.many(Many::List, parts, at)?
            }
            "replace" => {
                let (old, new) = (nth(0).as_text(at)?, nth(1).as_text(at)?);
                self.spend(all.matches(&*old).count().saturating_mul(new.len()) / 8, at)?;
                text(&all.replace(&*old, &new))
            }
            "startswith" | "startsWith" | "endswith" | "endsWith" => {
                let ends = if nth(0).is_sequence() { self.items(nth(0), at)? } else { given.clone() };
                let has =
                    |end: &str| if name.starts_with('s') { all.starts_with(end) } else { all.ends_with(end) };
                truth(ends.iter().try_fold(false, |any, end| Ok(any || has(&end.as_text(at)?)))?)
            }
            "removeprefix" | "stripPrefix" => text(all.strip_prefix(&*nth(0).as_text(at)?).unwrap_or(&all)),
            "removesuffix" | "stripSuffix" => text(all.strip_suffix(&*nth(0).as_text(at)?).unwrap_or(&all)),
            "find" | "index" | "indexOf" => position(all.find(&*nth(0).as_text(at)?)),
            "count" if !self.is_scala => int(all.matches(&*nth(0).as_text(at)?).count() as i64),
            "zfill" | "rjust" | "ljust" | "center" => {
                let fill =
                    if &*name == "zfill" { "0".into() } else { nth(1).as_text(at).unwrap_or(" ".into()) };
                let side =
                    ["<", "^", ">"][["ljust", "center"].iter().position(|own| **own == *name).unwrap_or(2)];
                self.formatted(own, &format!("{fill}{side}{}", nth(0).as_whole(at)?.max(0)), at)?
            }
            "isdigit" | "isnumeric" => is_all(|c| c.is_ascii_digit()),
            "isalpha" => is_all(char::is_alphabetic),
            "equalsIgnoreCase" => truth(all.to_lowercase() == nth(0).as_text(at)?.to_lowercase()),
            "substring" => self.slice(own, nth(0), nth(1), &NONE, at)?,
            "take" => self.slice(own, &NONE, nth(0), &NONE, at)?,
            "drop" => self.slice(own, nth(0), &NONE, &NONE, at)?,
            _ if self.is_scala => self.method_of_many(own, arguments)?,
            _ => return Err(super::refusals::of_method(own, &name, at)),
        })
    }

    /// The items as text, with a separator between them.
    pub fn between(&mut self, all: &Object, separator: &Object, at: usize) -> Resolved<Object> {
        let mut parts = Vec::new();
        for item in self.elements(all, at)? {
            parts.extend([
                separator.clone(),
                if self.is_scala { self.formatted(&item, "", at)? } else { item },
            ]);
        }
        self.joined(parts.get(1..).unwrap_or_default(), at)
    }
}
