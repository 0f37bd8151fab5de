//! What is worth pointing out about a run that is valid: wrong rows, needless copies, and keys that
//! nearly match. None of it changes the run, which stays what Spark would do.

use rustc_hash::FxHashMap;
use serde::Serialize;
use tsify::Tsify;

use crate::expr::Expr;
use crate::logical::{SaltKey, SaltMethod, Salting, Side, Sides};
use crate::message::words::{self, count};
use crate::playback::result::Difference;
use crate::playback::{Keys, Run, Subject, name_of};
use crate::table::write::Printed;
use crate::table::{Key, Type, Value, has_null, unicode};

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct Notice {
    /// The result is wrong, or would be on other rows.
    pub grave: bool,
    pub text: String,
    pub fix: Option<Fix>,
    /// The control that it is about, if it is about one.
    pub field: Option<&'static str>,
    /// Those that show it.
    pub rows: Option<Printed>,
    /// More of it, which is shown only when the user asks.
    pub folded: Option<String>,
}

/// A change that the page offers as a button.
#[derive(Clone, Debug, Serialize, Tsify)]
pub struct Fix {
    pub label: String,
    /// A JSON merge patch for the scenario.
    pub patch: String,
}

impl Notice {
    pub fn new(text: String) -> Notice {
        Notice { grave: false, text, fix: None, field: None, rows: None, folded: None }
    }

    pub fn grave(text: String, fix: Option<Fix>) -> Notice {
        Notice { grave: true, fix, ..Notice::new(text) }
    }
}

fn fix(label: impl Into<String>, salt_patch: &str) -> Option<Fix> {
    Some(Fix { label: label.into(), patch: format!("{{\"salt\":{{{salt_patch}}}}}") })
}

const AS_STRINGS: &str = "When the key and the salt are concatenated, Spark compares the keys as strings";

fn by_column() -> Option<Fix> {
    fix("Join on a salt column", "\"key\":\"column\"")
}

fn salt_other_side(subject: &Subject, salting: &Salting) -> Option<Fix> {
    let other = salting.side.other();
    fix(format!("Salt {} instead", subject.name(other)), &format!("\"side\":\"{}\"", other.name()))
}

/// Why this salting can give wrong rows, whether or not it does on these tables.
pub fn hazard(subject: &Subject) -> Option<(String, Option<Fix>)> {
    let salting = subject.salting.as_ref().filter(|salting| salting.factor > 1)?;
    let (join, copied) = (subject.join_type, subject.name(salting.side.other()));
    if !join.may_spread(salting.side) {
        let each = if salting.method == SaltMethod::Loop { "round" } else { "copy" };
        let cause = match join.preserves(salting.side.other()) {
            true => format!(
                "Salting tries each row of {} once for each salt. For every {each} that finds no match, {} returns \
                 that row, so the result gets extra rows.",
                words::code(copied),
                join.spoken()
            ),
            false => format!(
                "A left semi join returns a row of {} once for every {each} that finds a match.",
                words::code(copied)
            ),
        };
        return Some(match join.may_spread(salting.side.other()) {
            true => (cause, salt_other_side(subject, salting)),
            false => (
                cause + " In a full join, it is not safe to salt either side.",
                fix("Turn salting off", "\"enabled\":false"),
            ),
        });
    }
    let SaltKey::Concat { separator } = &salting.key else { return None };
    let kinds = subject.tables.map(|table| table.written_keys().next().map_or(Type::Null, Expr::kind));
    if salting.factor > 10 && separator.bytes().all(|b| b.is_ascii_digit()) {
        let cause = "Nothing marks where the key ends and the salt begins, so the key `1` with salt 10 can \
            match the key `11` with salt 0.";
        Some((cause.into(), fix("Use _ as the separator", "\"separator\":\"_\"")))
    } else if kinds.left != kinds.right && !(kinds.left.is_whole() && kinds.right.is_whole()) {
        Some((format!("{AS_STRINGS}, so `7` no longer equals `007` or `7.0`."), by_column()))
    } else {
        None
    }
}

pub fn about_salting(run: &Run, keys: &Keys, difference: &Difference) -> Vec<Notice> {
    let subject = &run.subject;
    let (extra, missing) = (difference.extra.len(), difference.missing);
    let wrong = [(extra, "extra row"), (missing, "missing row")]
        .into_iter()
        .filter(|&(n, _)| n > 0)
        .map(|(n, noun)| count(n, noun));
    let wrong = format!("Compared with the join without salting, this result has {}.", words::list(wrong));
    let hazard = match (hazard(subject), extra + missing) {
        (None, 0) => None,
        (Some((cause, fix)), 0) => {
            Some((format!("This salting gives the correct result for these rows only by luck. {cause}"), fix))
        }
        (Some((cause, fix)), _) => Some((format!("{wrong} {cause}"), fix)),
        (None, _) => Some((
            format!("{wrong} {AS_STRINGS}. Equal numbers such as `0.0` and `-0.0` are different strings."),
            by_column(),
        )),
    };
    let costs = subject
        .salting
        .iter()
        .flat_map(|salting| [cost_of_copies(run, keys, salting), absent_hot_keys(subject, keys, salting)]);
    hazard.map(|(text, fix)| Notice::grave(text, fix)).into_iter().chain(costs.flatten()).collect()
}

fn absent_hot_keys(subject: &Subject, keys: &Keys, salting: &Salting) -> Option<Notice> {
    let table = &subject.tables[salting.side];
    let column = table.written_keys().next()?;
    let is_absent = |key: &&Value| (0..table.rows.len() as u32).all(|row| table.value(column, row) != **key);
    let absent: Vec<&Value> = salting.hot.as_ref()?.iter().filter(is_absent).collect();
    let present = (0..keys.values.len()).filter(|&id| keys.rows[id][salting.side] > 0);
    let text = format!(
        "No row of {} has the key {}, so no row with that key is salted. The keys in this table are {}.",
        words::code(&table.name),
        words::list(absent.iter().map(|key| words::code(key.spoken()))),
        words::list(present.map(|id| words::code(keys.text(id))))
    );
    (!absent.is_empty()).then(|| Notice { field: Some("salt.hotKeys"), ..Notice::new(text) })
}

/// Salting pays when the side that is copied has few rows for each key.
fn cost_of_copies(run: &Run, keys: &Keys, salting: &Salting) -> Option<Notice> {
    let (subject, drawn, copied) = (&run.subject, salting.side, salting.side.other());
    let real = || (0..keys.values.len()).filter(|&id| !has_null(&keys.values[id]));
    let hottest = Sides::new(|side| real().map(|id| keys.rows[id][side]).max().unwrap_or(0));
    let read = run.tasks().map(|task| task.rows[copied]).sum::<u64>();
    let rows = subject.tables[copied].rows.total();
    if hottest[copied] < 3 || read <= rows || run.rounds[0].work.broadcast_side().is_some() {
        return None;
    }
    let name = words::code(subject.name(copied));
    let cost = format!("The copies turn its {} into {} rows", count(rows, "row"), words::number(read));
    if hottest[copied] >= 2 * hottest[drawn] {
        let text = format!(
            "The skew is in {name}, but that is the table that is copied. {cost}, and every salt gets all \
             the rows of its hot key."
        );
        let fix = salt_other_side(subject, salting).filter(|_| subject.join_type.may_spread(copied));
        return Some(Notice { fix, ..Notice::new(text) });
    }
    Some(Notice::new(format!("Both tables are skewed, so it is expensive to copy {name}. {cost}.")))
}

/// For a job that is too large to play row by row.
pub fn about_excerpt(run: &Run) -> Option<Notice> {
    let whole = run.job.whole.as_ref()?;
    let figures = if whole.is_estimated() {
        "are modelled from a sample, because there are too many rows to count"
    } else {
        "count every row"
    };
    Some(Notice::new(format!(
        "This query is too large to show row by row, so the steps follow a few of its real rows. Those rows may have more \
matches than you see. The sizes of the tasks, AQE's decisions, the plan and the size of the result {figures}."
    )))
}

/// Where Spark's plan would have no join at all.
pub fn about_empty_sides(run: &Run) -> Option<Notice> {
    let is_empty = |side| run.rounds.iter().any(|round| round.tasks.iter().all(|task| task.rows[side] == 0));
    let name = run.subject.name(Side::BOTH.into_iter().find(|&side| is_empty(side))?);
    Some(Notice::new(format!(
        "No row of {} reaches {}. Spark skips a join when it knows that one side is empty, and AQE usually \
         does know. The result is the same.",
        words::code(name),
        if run.rounds.len() > 1 { "the join in one of the rounds" } else { "the join" }
    )))
}

/// Keys that a person would call equal and Spark does not, and casts that make different keys equal.
pub fn about_keys(subject: &Subject, keys: &Keys) -> Vec<Notice> {
    let mut notices = Vec::new();
    let Sides { left, right } = &subject.tables;
    for ((left, right), key) in left.written_keys().zip(right.written_keys()).zip(&left.keys) {
        let pair = Sides { left, right };
        if left.kind() == right.kind() || left.kind().common(right.kind()) != Some(key.kind()) {
            continue;
        }
        let column = |side: Side| {
            format!(
                "{} has the type `{}`",
                words::code(format_args!("{}.{}", subject.name(side), name_of(pair[side]))),
                pair[side].kind().name()
            )
        };
        let common = key.kind().name();
        notices.push(Notice::new(format!(
            "{} and {}, so Spark casts both to `{common}` before it compares and hashes them.",
            column(Side::Left),
            column(Side::Right)
        )));
    }
    let on = |side: Side| {
        (0..keys.values.len()).filter(move |&id| keys.rows[id][side] > 0 && !has_null(&keys.values[id]))
    };
    let lonely = |id: usize| keys.rows[id].left == 0 || keys.rows[id].right == 0;
    if !left.written_keys().any(|key| key.kind() == Type::String) || !(0..keys.values.len()).any(lonely) {
        return notices;
    }
    let loose = Sides::new(|side| FxHashMap::from_iter(on(side).map(|id| (loosened(&keys.values[id]), id))));
    let near = |side: Side| {
        let twin =
            |id: usize| Some(Sides::with(side, id, *loose[side.other()].get(&loosened(&keys.values[id]))?));
        on(side).filter(|&id| lonely(id)).filter_map(twin).collect::<Vec<_>>()
    };
    let mut pairs = near(Side::Left);
    pairs.extend(near(Side::Right).into_iter().filter(|pair| !lonely(pair.left)));
    if let Some(first) = pairs.first() {
        let text = first.map(|&id| words::joined(&keys.values[id], ", "));
        let how = match () {
            () if text.left.to_lowercase() == text.right.to_lowercase() => "letter case",
            () if text.left.trim_ascii() == text.right.trim_ascii() => "spaces",
            () if text.left.trim_ascii().to_lowercase() == text.right.trim_ascii().to_lowercase() => {
                "letter case and spaces"
            }
            () if !text.left.is_ascii() || !text.right.is_ascii() => unicode::DIFFERENCE,
            () => "their type (they are equal as numbers, but these columns are strings)",
        };
        let quoted = |side: Side| {
            format!("{} in {}", words::code(words::quoted(&text[side])), words::code(subject.name(side)))
        };
        let more = if pairs.len() > 1 {
            format!(" The same kind of problem affects {}.", count(pairs.len() - 1, "other key"))
        } else {
            String::new()
        };
        notices.push(Notice::new(format!(
            "The keys {} and {} differ only by {how}. Spark does not match them.{more}",
            quoted(Side::Left),
            quoted(Side::Right)
        )));
    }
    notices
}

fn loosened(key: &Key) -> Key {
    let loosen = |value: &Value| match value {
        Value::String(text) => {
            let number = Type::Bigint.parse(text.trim().strip_suffix(".0").unwrap_or(text));
            number.unwrap_or_else(|| Value::String(unicode::look(text).to_lowercase().into()))
        }
        other => other.clone(),
    };
    key.iter().map(loosen).collect()
}
