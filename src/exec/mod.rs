//! Runs a physical plan, one operator a file.
//!
//! An operator works through all its tasks before the next begins. The [`runner`] keeps its [`Output`], with where each row
//! came from, so that the walkthrough can show what really happened, and so that equal work is done once. A row is never
//! copied: [`Rows`] are places in columns. With AQE on, [`aqe`] runs the plan stage by stage and changes the rest.
//!
//! Every operator reports its memory and its work to one [`Budget`]. A query that is too large to build is counted
//! instead: [`needs`] finds the columns that matter, and [`batches`] runs its map stages without keeping their rows. One
//! that is too large to count runs on a [`sample`]. The page then tells its story on an [`excerpt`]. The skew lab's tables
//! are [`counts`] from the start, and its shuffles are [`summed`]. [`Mode`] lists these ways to run a plan.

mod accumulator;
mod aggregate;
pub mod aqe;
mod batches;
mod budget;
mod coalesce;
pub mod counts;
mod dictionary;
mod evaluate;
mod excerpt;
mod exchange;
mod filter;
mod generate;
mod grid;
mod job;
pub mod join;
mod limit;
mod loops;
mod mode;
mod needs;
mod output;
mod pipeline;
mod project;
mod radix;
mod ranks;
mod rows;
mod runner;
mod sample;
mod scan;
mod sort;
pub mod summed;
mod tally;
mod union;
mod vectorized;
mod weights;
mod window;

use budget::check_built;
pub use budget::{Budget, check_tasks};
pub use dictionary::Dictionary;
pub use job::Job;
pub use mode::Mode;
pub use output::{Lineage, Output};
pub use ranks::Ranks;
pub use rows::{ColumnVector, NO_ROW, Rows};
use runner::Runner;

pub use crate::spark::size::Block;
