//! The story of the map tasks: scan, filter and salt.

use super::{Act, Found, Teller, distinct};
use crate::logical::{Origin, SaltKey, SaltMethod, Salting, Side};
use crate::message::words::{code, count, number, whole_code};
use crate::table::has_null;
use crate::trace::{Phase, Why};

impl Teller<'_> {
    pub(super) fn scan(&mut self, phase: &Phase) {
        let round = (phase.first.max(1)..=phase.last).find(|&step| self.step(step).introduces());
        round.into_iter().for_each(|step| self.quote(step));
        if self.trace.steps[phase.first..=phase.last].iter().any(|step| step.notable) {
            self.all(phase.last, "Every task now has its rows.");
        } else if phase.round == 0 {
            self.all(phase.last, "Spark divides the work into tasks. Each reads part of a table.");
        } else {
            self.all(phase.last, "The tasks read their input partitions again.");
        }
    }

    pub(super) fn filter(&mut self, phase: &Phase) {
        let dropped = self.moves(phase, |why| matches!(why, Why::Dropped(_)));
        let deferred = self.moves(phase, |why| why == Why::Deferred);
        let mut told = Vec::new();
        let tells = phase.round == 0 && self.act != Act::Second;
        for &Found { step, change } in dropped.iter().filter(|_| tells) {
            let Why::Dropped(reason) = change.why else { continue };
            let reason = &self.trace.reasons[reason as usize];
            if told.contains(&reason.origin) {
                continue;
            }
            told.push(reason.origin);
            let row = self.trace.chips[change.chip as usize].row.index;
            let name = whole_code(&self.labels.tested_name(self.side(change.chip), row));
            match reason.origin {
                Origin::NullKey if reason.text.starts_with("its key") => {
                    self.one(step, "Spark drops the null key, which never matches.")
                }
                Origin::User => self.one(step, format!("The filter {} drops {name}.", reason.condition)),
                _ => self.quote(step),
            }
        }
        if let Some(first) = deferred.first() {
            if phase.round == 0 && deferred.len() > 1 {
                self.quote(first.step);
            }
            let round = phase.round;
            self.all(phase.last, format!("Round {} keeps only the rows that have salt {round}.", round + 1));
        } else if !told.is_empty() && dropped.len() > told.len() {
            self.all(phase.last, format!("The filters drop {} in total.", count(dropped.len(), "row")));
        }
    }

    pub(super) fn salt(&mut self, phase: &Phase) {
        let copied = Side::BOTH.into_iter().find(|&side| self.run.rounds[0].inputs[side].branches.len() > 1);
        if let Some(side) = copied.filter(|_| self.run.subject.salting.is_none()) {
            let (draws, copies) =
                (self.moves(phase, |why| why == Why::Drew), self.moves(phase, |why| why == Why::Copied));
            draws.iter().take(1).for_each(|first| self.quote(first.step));
            draws.last().into_iter().for_each(|last| {
                self.all(last.step, "Every other row gets its random number in the same way.")
            });
            let (times, table) = (self.run.rounds[0].inputs[side].branches.len(), self.table(side));
            let made = format!(
                "The union makes {} of {table}, and gives each copy its own salt.",
                count(times, "copy")
            );
            return copies.last().into_iter().for_each(|last| self.all(last.step, &*made));
        }
        if self.run.subject.salting.is_none() {
            return self.by_example(phase, &[Why::Drew, Why::Copied]);
        }
        let Some(salting) = self.run.subject.salting.as_ref().filter(|_| phase.round == 0) else { return };
        let mut draws = self.moves(phase, |why| why == Why::Drew);
        let last = draws.last().map(|found| found.step);
        draws.retain(|found| self.step(found.step).marks.formula.is_some());
        if let (Some(first), Some(last)) = (self.example(&draws), last) {
            self.one(first.step, self.draw(salting, first));
            let chip = first.change.chip;
            let alike = draws.iter().filter(|found| self.key(found.change.chip) == self.key(chip));
            let salts = distinct(alike.map(|found| found.change.to.salt)).len();
            let who = if salting.hot.is_some() {
                "Every row with a hot key".into()
            } else {
                format!("Every {} row", self.table(salting.side))
            };
            let effect = match salting.key {
                SaltKey::Column | SaltKey::Concat { .. } if salts > 1 && !self.stays_null(salting, first) => {
                    format!(", so {} becomes {salts} different keys", self.key(chip))
                }
                _ => String::new(),
            };
            self.all(last, format!("{who} gets a salt{effect}."));
        }

        let copies = self.moves(phase, |why| why == Why::Copied);
        let (Some(first), Some(last)) = (self.example(&copies), copies.last()) else { return };
        let (chip, table) = (first.change.chip, self.table(salting.side.other()));
        let rows =
            distinct(copies.iter().map(|found| self.trace.chips[found.change.chip as usize].row.index));
        let grown = format!("{} of {table} become {}", count(rows.len(), "row"), number(copies.len()));
        if salting.method == SaltMethod::Union {
            self.quote(first.step);
            self.all(last.step, format!("The union reads the table once for each salt, so the {grown}."));
        } else if self.step(first.step).marks.focus.len() > 1 {
            let (name, key) = (self.name(chip), self.key(chip));
            self.one(
                first.step,
                format!("Salting copies {name} for each salt, so every {key} row can match."),
            );
            self.all(last.step, format!("So the {grown}."));
        }
    }

    fn stays_null(&self, salting: &Salting, found: Found) -> bool {
        let key = &self.keys.values[self.trace.chips[found.change.chip as usize].key as usize];
        has_null(key) && matches!(salting.key, SaltKey::Concat { .. })
    }

    fn draw(&self, salting: &Salting, found: Found) -> String {
        let (chip, salt) = (found.change.chip, found.change.to.salt.unwrap_or(0));
        let (name, key) = (self.name(chip), self.key(chip));
        let effect = match &salting.key {
            _ if self.stays_null(salting, found) => "But a null key stays null".into(),
            SaltKey::Concat { .. } if self.act == Act::Second => format!("This row gets salt {salt}"),
            SaltKey::Concat { separator } => {
                let bare = self.keys.text(self.trace.chips[chip as usize].key as usize);
                format!("Here, {key} becomes {}", code(format!("{bare}{separator}{salt}")))
            }
            SaltKey::Column => format!("{name} gets salt {salt}"),
            SaltKey::Plain => format!("{name} gets salt {salt}, so it joins in round {}", salt + 1),
        };
        format!("Salting adds a random number, called a salt, to the key. {effect}.")
    }
}
