//! Runs the map stage of a large table in batches, so that its rows are never all in memory.
//!
//! Each batch goes through the same operators as a small table does: filters, projections, `explode` and broadcast
//! joins. What comes out is tallied. Rows that are equal in all the columns that the plan [`Needs`] become one row with
//! a weight, and the rest of the plan runs on those.

use std::cell::RefCell;
use std::rc::Rc;

use super::needs::Needs;
use super::pipeline::Pipeline;
use super::tally::Tally;
use super::{Lineage, Mode, Output, Rows, Runner};
use crate::expr::{Draws, Expr};
use crate::message::{Outcome, Problem, limits};
use crate::physical::{Operator, Tree};

/// The rows of the first batch, and the rows that later ones aim for where they are widest.
const FIRST_BATCH: u64 = 256;
const BATCH: u64 = 1 << 14;

/// Gives each `rand()` a number, by which it finds its generator again in the next batch.
fn with_numbered_draws(tree: &Tree, next: &RefCell<i32>) -> Tree {
    let number = |expr: &Expr| Some(expr.with_numbered_draws(&mut next.borrow_mut()));
    let Operator::Plain(op) = &tree.op else { return tree.clone() };
    op.changed(&number).map_or_else(|| tree.clone(), |op| Operator::Plain(op).over(tree.inputs.clone()))
}

impl Runner<'_> {
    pub(super) fn run_in_batches(&mut self, pipeline: &Pipeline, needs: &Needs) -> Outcome<Output> {
        let (mut steps, next) = (Vec::new(), 0.into());
        for &(tree, input) in &pipeline.steps {
            let broadcast = tree.inputs.get(1 - input).map(|other| self.run(other, false)).transpose()?;
            steps.push((with_numbered_draws(tree, &next), input, broadcast));
        }
        // A join reads its whole hash table for each batch, so batches are larger than that table.
        let widest = steps
            .iter()
            .flat_map(|step| &step.2)
            .fold(BATCH, |most, sent| most.max((8 * sent.rows.len() as u64).min(limits::ROWS_LISTED)));
        let top = pipeline.steps.last().map_or(pipeline.leaf.tree, |step| step.0);
        let most = if self.mode == Mode::List { limits::ROWS_LISTED } else { limits::ROWS_TALLIED };
        let mut tally = Tally::new(&top.output, needs, most as usize);
        let mut loads = vec![vec![0; pipeline.leaf.tasks.len()]; steps.len() + 1];
        let (all, mut size) = (pipeline.leaf.len(), FIRST_BATCH.min(self.conf.large_table));
        for (task, mut rest) in pipeline.leaf.tasks.iter().cloned().enumerate() {
            let draws = Rc::new(Draws::new(task));
            while !rest.is_empty() {
                let batch = rest.start..rest.end.min(rest.start + size);
                let (read, mut most) = (batch.end - batch.start, 1);
                let (rows, work) = self.budget.batch(|| {
                    let mut rows = Rows {
                        ends: vec![read as u32].into(),
                        ..pipeline.leaf.rows(batch.clone().collect())
                    };
                    self.budget.read(read)?;
                    loads[0][task] += read;
                    for ((tree, input, broadcast), load) in steps.iter().zip(&mut loads[1..]) {
                        rows.draws = Some(draws.clone());
                        let mut inputs = Vec::from_iter(broadcast.clone());
                        inputs.insert(*input, Rc::new(Output::new(rows, Lineage::Same)));
                        rows = self.operate(tree, &inputs, false)?.rows;
                        load[task] = rows.total().saturating_add(load[task]);
                        most = most.max(rows.len() as u64);
                    }
                    Ok(rows)
                })?;
                tally.add(&rows, &self.budget)?;
                if read >= widest && !self.budget.has_room_for((work / read).saturating_mul(all - batch.end))
                {
                    return Err(Problem::too_large("The table has too many rows to count them all."));
                }
                (self.progress)(read);
                rest.start = batch.end;
                size = (widest * read / most.max(read)).clamp(1, 4 * size);
            }
            tally.end_task();
        }
        let nodes = [pipeline.leaf.tree].into_iter().chain(pipeline.steps.iter().map(|step| step.0));
        self.loads.extend(nodes.map(|tree| tree.semantic_hash).zip(loads));
        Ok(Output::new(tally.finish(), Lineage::Same))
    }
}
