//! The first step, the first of each round, and the last.

use super::Recorder;
use super::board::TABLES;
use crate::logical::{SaltMethod, Side};
use crate::message::words::{self, count};
use crate::physical::AggregateMode;
use crate::playback::{Role, Work, parts};
use crate::trace::{PhaseKind, Shot};

impl Recorder<'_> {
    pub(super) fn introduce(&mut self) {
        let part = Some(&self.run.part)
            .filter(|part| part.all.len() > 1)
            .map(|part| format!("Part {} of {}: ", part.number + 1, part.all.len()));
        self.script.say(
            self.beat(PhaseKind::Scan, None, Role::Core),
            format!("{}{}", part.unwrap_or_default(), self.task_ahead()),
        );
        self.script.step().shot = Some(Shot::Flow { columns: vec![TABLES], subject: TABLES });
        for &side in self.run.sides() {
            self.board.lay_table(&mut self.script, side, self.subject.name(side), self.labels.columns(side));
        }
    }

    fn task_ahead(&self) -> String {
        let subject = self.subject;
        let (keys, left, right) = (
            words::list(subject.tables.left.key_names().iter().map(words::code)),
            self.table(Side::Left),
            self.table(Side::Right),
        );
        let salts = subject
            .salting
            .as_ref()
            .map(|salting| format!(", with {}", count(salting.factor, "salt")))
            .unwrap_or_default();
        let by = if self.run.rounds[0].core.is_ungrouped() { String::new() } else { format!(" by {keys}") };
        match (self.work(), self.condition()) {
            (Work::Join(_), _) if self.run.rounds[0].joining().is_some_and(|joining| joining.null_aware) => {
                format!("Spark will keep the rows of {left} whose {keys} is `NOT IN` {right}.")
            }
            (work, Some(condition)) if work.tries_every_pair() => format!(
                "Spark will join {left} to {right} where {condition}. The condition has no equality, so Spark must test every pair of rows."
            ),
            (work, None) if work.tries_every_pair() => {
                format!("Spark will pair every row of {left} with every row of {right}.")
            }
            (Work::Join(_), Some(condition)) => {
                format!(
                    "Spark will join {left} to {right} on {keys}, and test {condition} on each pair of rows."
                )
            }
            (Work::Join(_), None) => format!("Spark will join {left} to {right} on {keys}{salts}."),
            (Work::Group(AggregateMode::Partial), _) => {
                format!("Before any shuffle, each task aggregates its own rows of {left}{by}.")
            }
            (Work::Group(AggregateMode::Final), _) => {
                format!("Spark will combine the partial aggregates of all tasks{by}.")
            }
            (Work::Group(AggregateMode::Complete), _) => format!("Spark will aggregate {left}{by}."),
            (Work::Group(AggregateMode::PartialMerge), _) => format!(
                "To find the distinct values, Spark will bring together the rows with the same {keys}."
            ),
            (Work::Window, _) if self.run.rounds[0].work_keys(Side::Left).is_empty() => {
                format!("This window has no `PARTITION BY`, so one task must read all of {left}.")
            }
            (Work::Window, _) => format!(
                "Spark will compute a window on {left}. One task must read all rows with the same {keys}."
            ),
            (Work::GroupLimit(limit), _) if limit.is_partial => format!(
                "A later filter keeps only the ranks up to {}. So before the shuffle, each task drops its rows of {left} that cannot have such a rank.",
                limit.limit
            ),
            (Work::GroupLimit(limit), _) => format!(
                "Spark will find the rows of {left} that have a rank up to {} for their {keys}.",
                limit.limit
            ),
            (Work::Coalesce, _) => format!(
                "Spark will put {left} into {} without a shuffle. The earlier steps of this stage then also run in only that many tasks.",
                count(self.run.rounds[0].tasks.len(), "task")
            ),
            (Work::Repartition, _) if self.run.rounds[0].inputs.left.shuffle.is_none() => {
                format!("Each task will sort its own rows of {left}. No row has to leave its task.")
            }
            (Work::Order, _) => format!("Spark will sort all of {left} by {keys}."),
            (Work::Top(rows), _) => format!(
                "Spark will find the first {} of {left} by {keys}, without sorting them all.",
                count(rows, "row")
            ),
            (Work::Limit(rows), _) => format!("Spark will take {} of {left}.", count(rows, "row")),
            (Work::Repartition, _) if self.run.job.removed_work() => format!(
                "AQE found that one input of a join was empty, and removed that join. Spark had already shuffled {left}."
            ),
            (Work::Repartition, _)
                if self.run.rounds[0]
                    .inputs
                    .left
                    .partitioning()
                    .is_some_and(|partitioning| partitioning.keys().is_empty()) =>
            {
                format!(
                    "Spark will spread the rows of {left} evenly over new partitions, without looking at their keys."
                )
            }
            (Work::Repartition, _) => format!("Spark will shuffle {left} by {keys}."),
            (Work::Map, _) if self.run.job.rows(self.run.rounds[0].inputs.left.source()).tasks() == 0 => {
                "Spark knows that the result is empty, so it runs nothing more.".into()
            }
            (Work::Map, _) if parts::earlier(self.run.rounds[0].inputs.left.source()).is_empty() => {
                format!("Spark will read {left}. No row has to leave its task.")
            }
            (Work::Map, _) => format!("The same tasks continue with their rows of {left}."),
        }
    }

    pub(super) fn introduce_round(&mut self) {
        let (round, rounds) = (self.round, self.run.rounds.len());
        self.board.result_lane(rounds);
        let Some(salting) = self.subject.salting.as_ref().filter(|_| rounds > 1) else { return };
        let what = match salting.method {
            SaltMethod::Loop => {
                format!("Spark joins only the rows of {} that get salt {round}", self.table(salting.side))
            }
            _ => {
                format!("Spark has moved the join below the union, and joins only the copy for salt {round}")
            }
        };
        self.script.say(
            self.beat(PhaseKind::Scan, None, Role::Core),
            format!("Round {} of {rounds}: {what}.", round + 1),
        );
    }

    pub(super) fn conclude(&mut self) {
        let (rounds, rows) = (self.run.rounds.len(), self.run.real_output_rows());
        let rows = if self.run.job.is_estimated() {
            format!("{} rows (modelled)", words::about(rows))
        } else {
            count(rows, "row")
        };
        let (role, made) = match (rounds, Some(&self.run.part).filter(|part| !part.is_last)) {
            (_, Some(part)) => (
                Role::Project,
                format!("Part {} ends with {rows}. A later part reads them.", part.number + 1),
            ),
            (1, _) => (Role::Project, format!("The result has {rows}.")),
            _ => (Role::Union, format!("The union of the {rounds} rounds has {rows}.")),
        };
        self.script.say(self.beat(PhaseKind::Result, None, role), made);
        // The page may show the finished race beside the result.
        self.script.step().marks.clock = self.heats.iter().map(|heat| heat.race.ticks).reduce(f64::max);
    }
}
