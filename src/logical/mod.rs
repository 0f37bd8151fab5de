//! What is asked, before anything is decided about how.
//!
//! A front end builds a [`Plan`] out of [`analyzer::Frame`]s, which resolve names. The [`optimizer`] then rewrites it, using
//! what is known of each operator's rows: their [`constraints`] and their [`estimates`].

pub mod analyzer;
mod constraints;
mod details;
mod estimates;
pub mod explain;
mod join;
pub mod optimizer;
mod places;
mod salting;
mod side;
mod source;
mod tree;

pub use details::{Generate, GroupLimit, WindowSpec};
pub use estimates::UNKNOWN_SIZE;
pub use join::{Hint, Join, JoinType};
pub use places::Places;
pub use salting::{SaltKey, SaltMethod, Salting};
pub use side::{Side, Sides};
pub use source::{Model, Source, Stored};
pub use tree::{Ids, LogicalQueryStage, Operator, Order, Origin, Plan, Statement, Term, some_changed};
