//! What Spark has and Joinscope does not, each with what would work instead.

use super::object::Object;
use crate::logical::analyzer::Fault;
use crate::message::words;

/// Names, what they are, and what to do.
const METHODS: [(&str, &str, &str); 8] = [
    ("repartitionByRange", "this way of moving rows", "Use `repartition` or `orderBy` instead."),
    ("replace replacena", "this way of replacing values", "Use `when` instead."),
    (
        "intersectAll exceptAll",
        "set operations that keep duplicates",
        "Use `intersect`, `subtract` or a join instead.",
    ),
    ("sample sampleBy randomSplit", "sampling", "Filter on `rand(seed) < fraction` instead."),
    ("pivot rollup cube unpivot melt", "this way of grouping", "Use `groupBy` and `agg` instead."),
    (
        "mapInPandas applyInPandas map flatMap mapPartitions groupByKey",
        "a function that makes whole rows",
        "Use `select` with built-in functions instead.",
    ),
    ("joinWith", "joins of typed Datasets", "Use `join` instead. It moves the rows in the same way."),
    ("writeStream withWatermark", "streaming", ""),
];

pub fn of_member(name: &str, at: usize) -> Option<Fault> {
    let (_, what, instead) =
        METHODS.iter().find(|(names, ..)| names.split(' ').any(|known| known == name))?;
    Some(Fault::refusal(at, &format!("{what} (`{name}`)"), instead))
}

/// For what is none of the `known` names.
pub fn of_unknown(what: &str, name: &str, known: &str, at: usize) -> Fault {
    let advice = words::did_you_mean(name, &Vec::from_iter(known.split_whitespace()));
    of_member(name, at)
        .unwrap_or_else(|| Fault::refusal(at, &format!("{what} {}", words::code(name)), &advice))
}

pub fn of_method(object: &Object, name: &str, at: usize) -> Fault {
    Fault::refusal(at, &format!("the method {} of {}", words::code(name), object.kind()), "")
}
