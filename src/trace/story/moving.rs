//! The story of how rows reach their tasks: by a shuffle, by a broadcast, or as AQE divides them.

use super::{Teller, distinct};
use crate::diagnose::verdict;
use crate::logical::{SaltKey, Side};
use crate::message::words::{count, decimal, number, whole_code};
use crate::trace::{Phase, Why};

impl Teller<'_> {
    pub(super) fn exchange(&mut self, phase: &Phase) {
        let sent = self.moves(phase, |why| why == Why::Sent);
        let Some(first) = self.example(&sent) else { return self.quote(phase.last) };
        let salted = self.run.subject.salting.as_ref().is_some_and(|salting| salting.key != SaltKey::Plain);
        let is_hashed = self.step(first.step).marks.formula.is_some();
        if !is_hashed || self.run.sides().len() == 1 {
            self.quote(first.step);
        } else if phase.round == 0 && self.act != super::Act::Second {
            let hashed = if salted { "the hash of the key and salt" } else { "the key's hash" };
            self.one(first.step, format!("A shuffle groups rows into partitions by {hashed}."));
        }
        let heroes =
            sent.iter().filter(|found| self.has_hero(found) && self.side(found.change.chip) == self.hero.1);
        let places =
            distinct(heroes.map(|found| self.trace.scene.lanes[found.change.to.lane as usize].place));
        let key = whole_code(&self.keys.text(self.hero.0));
        let moved = format!("The shuffle moves {}", count(sent.len(), "row"));
        let crosses = self.trace.crossed(phase.last).is_some_and(|rows| rows > 0);
        let cost = if crosses { " Crossing the network is slow." } else { "" };
        let sentence = match places[..] {
            [] => format!("{moved}.{cost}"),
            _ if !is_hashed && self.run.sides().len() == 1 => format!("{moved}.{cost}"),
            [_, _, ..] if !salted => format!("{moved}. The {key} rows go to {} partitions.", places.len()),
            [place] => {
                let partition = self.trace.scene.places[place].title.to_lowercase();
                let others = if sent.iter().all(|found| self.has_hero(found)) {
                    ""
                } else {
                    " The other keys follow."
                };
                format!("All {key} rows go to {partition}.{others}{cost}")
            }
            _ => format!(
                "Each salted key has its own hash, so the {key} rows now go to {} partitions.",
                places.len()
            ),
        };
        self.all(phase.last, sentence);
    }

    pub(super) fn collect(&mut self, phase: &Phase) {
        let sent = self.moves(phase, |why| why == Why::Sent);
        let Some(first) = sent.first() else { return };
        let side = self.side(first.change.chip);
        let (small, large) = (self.table(side), self.table(side.other()));
        if phase.round == 0 {
            let lead =
                if self.run.rounds[0].was_switched() { "So" } else { "This join needs no shuffle. Instead," };
            self.one(first.step, format!("{lead} the driver collects {small}."));
        }
        self.all(
            phase.last,
            format!("The driver now has {}. The rows of {large} do not move.", count(sent.len(), "row")),
        );
    }

    pub(super) fn broadcast(&mut self, phase: &Phase) {
        let Some(side) = self.step(phase.first).operator.side else { return };
        match (phase.first..=phase.last).find(|&step| self.step(step).marks.transfer.is_some()) {
            Some(step) => {
                self.one(
                    step,
                    if self.run.rounds[0].work.tries_every_pair() {
                        "Each executor fetches a copy of those rows over the network."
                    } else {
                        "Each executor fetches a copy of the hash table over the network."
                    },
                );
                self.all(
                    phase.last,
                    format!("Every executor now has all of {}. Each copy uses memory.", self.table(side)),
                );
            }
            None => self.quote(phase.last),
        }
    }

    pub(super) fn adapt(&mut self, phase: &Phase) {
        let round = &self.run.rounds[phase.round];
        let Some(adaptation) = round.adaptation.as_ref().filter(|_| verdict::can_be_split(round)) else {
            return self.all(phase.last, format!("Spark will run {}.", count(round.tasks.len(), "task")));
        };
        self.one(
            phase.first,
            "Adaptive query execution (AQE) measures each partition in bytes. A partition has one block from each map task.",
        );
        let split = Side::BOTH.into_iter().find_map(|side| {
            let pieces = &adaptation.sides[side].pieces;
            pieces.iter().position(|pieces| !pieces.is_empty()).map(|at| (side, at, pieces[at].len()))
        });
        let cut = (phase.first..=phase.last).find(|&step| self.step(step).marks.cuts);
        match (split, cut) {
            (Some((side, partition, pieces)), Some(step)) => {
                self.all(step, format!("Partition {partition} is larger than the threshold, and larger than {} times the median. So AQE splits it into {pieces} pieces.", decimal(self.run.subject.conf.skew_factor)));
                let is_packed = adaptation.tasks.iter().any(|task| task.left.partitions.len() > 1);
                let packed = if is_packed { " AQE also coalesces small partitions." } else { "" };
                let (other, tasks) = (self.table(side.other()), number(round.tasks.len()));
                self.all(
                    phase.last,
                    format!(
                        "Each piece gets its own task, which also reads that partition's rows of {other}.{packed} Spark runs {tasks} tasks."
                    ),
                );
            }
            _ => {
                self.quote(phase.first + 1);
                self.all(phase.last, verdict::on_coalescing(&self.run.subject.conf, adaptation));
            }
        }
    }
}
