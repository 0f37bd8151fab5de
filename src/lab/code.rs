//! A fix as code, to paste into the user's own session. So it calls the tables by their own names.

use serde::Serialize;
use tsify::Tsify;

use super::census::Census;
use super::remedy::{ForKeys, ForNulls, Remedy};
use crate::export;
use crate::front::Language;
use crate::logical::{Side, Sides};
use crate::message::Outcome;
use crate::message::words::joined;
use crate::recipes::{calls, free, quoting, sql};

#[derive(Serialize, Tsify)]
pub struct Listing {
    pub language: Language,
    pub code: String,
    /// Compares the rows with those of the plain join.
    pub check: Option<String>,
}

pub fn variables(census: &Census) -> Sides<String> {
    quoting::variables(&census.plain, "spark range float")
}

/// Lists the keys that a table has more than once.
pub fn repeated_keys(census: &Census, side: Side) -> Vec<Listing> {
    let (table, key) = (&variables(census)[side], census.lab.key(side));
    let calls = format!("{table}.groupBy({}).count().filter(\"count > 1\").show()", quoting::column(key));
    let query = format!(
        "SELECT {0}, count(*)\nFROM {1}\nGROUP BY {0}\nHAVING count(*) > 1",
        sql::name(key),
        sql::name(census.name(side))
    );
    in_each_language(&|language| if language == Language::Sql { &query } else { &calls }.clone())
}

fn in_each_language(code: &dyn Fn(Language) -> String) -> Vec<Listing> {
    Language::ALL.map(|language| Listing { language, code: code(language), check: None }).into()
}

/// Writes both tables in as many buckets as the join has partitions.
pub fn bucketed(census: &Census) -> Vec<Listing> {
    let (tables, buckets) = (variables(census), census.plain.conf.partitions);
    let write = |language: Language, side: Side| {
        let (key, saved) = (census.lab.key(side), format!("{}_bucketed", tables[side]));
        match language {
            Language::Sql => format!(
                "CREATE TABLE {} USING parquet\nCLUSTERED BY ({}) INTO {buckets} BUCKETS\nAS SELECT * FROM {};",
                sql::name(&saved),
                sql::name(key),
                sql::name(census.name(side))
            ),
            _ => format!(
                "{}.write.bucketBy({buckets}, {}).saveAsTable(\"{saved}\")",
                tables[side],
                quoting::string(key)
            ),
        }
    };
    in_each_language(&|language| joined(Side::BOTH.map(|side| write(language, side)), "\n"))
}

pub fn listings(census: &Census, remedy: &Remedy) -> Outcome<Vec<Listing>> {
    let changes_rows = remedy.keys != ForKeys::Nothing || remedy.nulls == ForNulls::Aside;
    let listing = |language| {
        let check = changes_rows.then(|| check(census, remedy, language)).transpose()?;
        Ok(Listing { language, code: text(census, remedy, language)?, check })
    };
    Language::ALL.into_iter().map(listing).collect()
}

pub fn text(census: &Census, remedy: &Remedy, language: Language) -> Outcome<String> {
    let (recipe, changes) = (remedy.recipe(census)?, remedy.changes().into_iter());
    if language == Language::Sql {
        let (query, has_except) =
            (sql::print(&recipe, census.lab.is_at_least([4, 0])), census.lab.is_at_least([4, 0]));
        let patterns =
            (!has_except && recipe.salting.is_some()).then(|| (sql::PATTERNS.into(), "true".into()));
        return Ok(joined(changes.chain(patterns).map(|(key, value)| format!("SET {key}={value};\n")), "")
            + query.trim_end());
    }
    let code = calls::print(&recipe, &variables(census), language == Language::Scala);
    let is_plain = remedy.keys == ForKeys::Nothing && remedy.nulls != ForNulls::Aside;
    let imports = code.imports.into_iter().chain(["".into()]).filter(|_| !is_plain);
    let settings = changes.map(|(key, value)| export::set(&key, &value));
    let lines = imports.chain(settings).chain(code.lines.into_iter().filter(|line| !line.text.is_empty()));
    Ok(joined(lines.map(|line| line.text), "\n"))
}

/// The count and the sum of the rows' hashes do not depend on their order, and need no shuffle of their own.
fn check(census: &Census, remedy: &Remedy, language: Language) -> Outcome<String> {
    let (plain, tables) = (Remedy::default().recipe(census)?, variables(census));
    if language == Language::Sql {
        let sums = [remedy.recipe(census)?, plain].map(|recipe| {
            format!(
                "SELECT count(*), sum(hash(*)) FROM (\n{})",
                sql::print(&recipe, census.lab.is_at_least([4, 0]))
            )
        });
        return Ok(format!("-- The two rows must be equal.\n{}", sums.join("\nUNION ALL\n")));
    }
    let lines = calls::print(&plain, &tables, language == Language::Scala).lines;
    let join = lines.last().and_then(|line| line.text.split_once(" = ")).map_or("", |parts| parts.1);
    let [result, plain] = ["result", "plain"].map(|name| free(name, &tables));
    let [fixed, unfixed] =
        [&result, &plain].map(|name| format!("{name}.selectExpr(\"count(*)\", \"sum(hash(*))\").first()"));
    let value = if language == Language::Scala { "val " } else { "" };
    Ok(format!("{value}{plain} = {join}\nassert(\n    {fixed} ==\n    {unfixed}\n)"))
}
