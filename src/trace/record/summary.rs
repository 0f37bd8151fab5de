//! The sentences of the dots view, where one step covers many rows.

use super::script::{Batch, Tally};
use crate::logical::{SaltMethod, Side};
use crate::message::words::{self, count};
use crate::physical::Partitioning;
use crate::playback::{Run, Subject};
use crate::trace::PhaseKind;

pub fn of(run: &Run, batch: &Batch, tally: &Tally) -> String {
    let (subject, side) = (&run.subject, batch.side.unwrap_or(Side::Left));
    let (name, rows) = (words::code(subject.name(side)), count(tally.rows, "row"));
    match batch.phase {
        PhaseKind::Scan => {
            format!(
                "Map tasks read {rows} of {name} from {}.",
                count(subject.tables[side].slices, "input partition")
            )
        }
        PhaseKind::Filter | PhaseKind::LateFilter if tally.reasons.is_empty() => {
            format!("All {rows} of {name} pass the filter.")
        }
        PhaseKind::Filter | PhaseKind::LateFilter => {
            let dropped = words::list(
                tally.reasons.iter().map(|(reason, rows)| format!("{} {reason}", words::number(*rows))),
            );
            format!("The filter keeps {rows} of {name}. It drops {dropped}.")
        }
        PhaseKind::Salt => salted(subject, side, tally),
        PhaseKind::Exchange => match run.rounds[batch.round].inputs[side].partitioning() {
            Some(Partitioning::Single) => format!("The shuffle sends {rows} of {name} to one task."),
            Some(partitioning) if partitioning.is_round_robin() => {
                format!("The shuffle sends {rows} of {name} to the partitions in turn.")
            }
            Some(Partitioning::Range(..)) => format!(
                "The shuffle sends {rows} of {name} to partitions that each hold one range of values. Spark chooses the ranges from a sample, so they are modelled."
            ),
            Some(Partitioning::Hash { spreads_nulls: true, .. }) => format!(
                "The shuffle sends each of the {rows} of {name} to partition `pmod(hash(key), {})`. Null keys go to the partitions in turn.",
                subject.partitions
            ),
            _ => format!(
                "The shuffle sends each of the {rows} of {name} to partition `pmod(hash(key), {})`.",
                subject.partitions
            ),
        },
        PhaseKind::Pair => format!(
            "Spark runs {}, one for each pair of input partitions. Together they read {rows}.",
            count(tally.results, "task")
        ),
        PhaseKind::Group => {
            format!("Each task aggregates its own rows, so {rows} become {}.", words::number(tally.results))
        }
        PhaseKind::Window => format!(
            "The tasks read {rows}, one key after another, and output {}.",
            words::number(tally.results)
        ),
        PhaseKind::Limit => format!(
            "Of the {rows}, each task keeps only as many as the limit. One last task chooses among those."
        ),
        PhaseKind::Pass => format!("The tasks output {}.", count(tally.results, "row")),
        PhaseKind::Sort if run.sides().len() == 1 => "Each task sorts its rows.".into(),
        PhaseKind::Adapt if run.sides().len() == 1 || run.rounds[batch.round].was_switched() => {
            format!("Spark runs {} to read the {rows}.", count(tally.results, "task"))
        }
        PhaseKind::Collect => format!("The driver collects all {rows} of {name}."),
        PhaseKind::Adapt => format!(
            "Spark runs {} to read {rows}. If a partition is split, each of its tasks reads the other table's rows again.",
            count(tally.results, "task")
        ),
        PhaseKind::Sort => {
            "Each task sorts the rows of each table by key, so that equal keys are next to each other.".into()
        }
        PhaseKind::Build | PhaseKind::Broadcast => {
            format!("Spark puts {rows} in hash tables, under {}.", count(tally.results, "key"))
        }
        PhaseKind::Merge | PhaseKind::Probe | PhaseKind::Loop | PhaseKind::Race | PhaseKind::Result => {
            let who = batch.task.map_or("Each task".into(), |task| format!("Task {task}"));
            let how = if batch.phase == PhaseKind::Merge {
                "merges the sorted rows of the two tables"
            } else if batch.phase == PhaseKind::Loop {
                "tests every pair of its rows"
            } else {
                "looks each row up in its hash table"
            };
            format!(
                "{who} {how}. It makes {} and drops {}.",
                count(tally.results, "result row"),
                count(tally.dropped, "row")
            )
        }
    }
}

fn salted(subject: &Subject, side: Side, tally: &Tally) -> String {
    let (name, rows, copies) =
        (words::code(subject.name(side)), count(tally.rows, "row"), count(tally.results, "copy"));
    let Some(salting) = &subject.salting else {
        return if tally.rows == 0 && tally.results > 0 {
            format!("The union reads {name} once for each salt, and so makes {copies} of its rows.")
        } else if tally.results > 0 {
            format!("The {rows} of {name} become {copies}.")
        } else {
            format!("Each of the {rows} of {name} gets a random number.")
        };
    };
    match salting.method {
        _ if side == salting.side => {
            format!("Each of the {rows} of {name} gets a random salt from 0 to {}.", salting.factor - 1)
        }
        SaltMethod::Explode => {
            format!("The {rows} of {name} become {copies}, so that there is a match for every salt.")
        }
        _ => format!("The union reads {name} once for each salt, and so makes {copies} of its rows."),
    }
}
