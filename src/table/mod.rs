//! Values and tables, and the reading and writing of table files.

mod column;
pub mod ddl;
pub mod decimal;
pub mod order;
pub mod read;
mod scalar;
mod sheet;
pub mod time;
mod types;
pub mod unicode;
mod value;
mod word;
pub mod write;

use crate::message::words::{code, list};
pub use column::{Column, Filler, Values};
pub use scalar::{Long, Scalar};
pub use sheet::{Cells, Packer, SheetColumn};
pub use types::Type;
pub use value::{Key, Value, has_null};

/// A table whose every cell fits its column.
#[derive(Debug)]
pub struct Table {
    pub name: String,
    pub columns: Vec<Column>,
    /// For a table of key counts, the rows that each entry stands for. Its columns are then the
    /// row number, which has no stored values, and the key.
    pub counts: Option<Vec<u64>>,
}

impl Table {
    /// Stored rows: one for each key in a table of counts.
    pub fn len(&self) -> usize {
        self.columns.last().map_or(0, |column| column.values.len())
    }

    pub fn row_count(&self) -> u64 {
        self.counts.as_ref().map_or(self.len() as u64, |counts| counts.iter().sum())
    }

    /// How many rows the stored row stands for.
    pub fn weight(&self, row: usize) -> u64 {
        self.counts.as_ref().map_or(1, |counts| counts[row])
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| same_name(&column.name, name))
    }

    pub fn no_such_column(&self, name: &str) -> String {
        let names = list(self.columns.iter().map(|column| code(&column.name)));
        format!("{} has no column {}. Its columns are {names}", code(&self.name), code(name))
    }
}

/// Spark finds columns without regard to letter case.
pub fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// `stem`, with as many underscores after it as it takes to be none of `taken`.
pub fn unused_name(stem: &str, taken: impl Iterator<Item = impl AsRef<str>> + Clone) -> String {
    let mut name = stem.to_string();
    while taken.clone().any(|other| same_name(other.as_ref(), &name)) {
        name.push('_');
    }
    name
}
