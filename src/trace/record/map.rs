//! The map side: scan, filter and salt.

use super::{Beat, Holder, Recorder};
use crate::logical::{Origin, SaltKey, Side, Term};
use crate::message::words::{self, count};
use crate::physical::Tree;
use crate::playback::{CodePart, Does, Role, Row, parts};
use crate::table::Value;
use crate::trace::links::beneath;
use crate::trace::{ChipId, Look, PhaseKind, Reason, Spot, Why};

#[derive(Default)]
pub struct MapTask {
    side: Option<Side>,
    branch: usize,
    pub slice: usize,
    place: usize,
    pub lane: u32,
    /// The rows that entered the current operator.
    entered: Vec<Row>,
    dropped: Vec<ChipId>,
    /// For each partition that it has sent a row to, the lane.
    lanes: Vec<Option<u32>>,
    last_term: Option<(*const Term, Why, std::rc::Rc<str>)>,
}

impl MapTask {
    pub fn side(&self) -> Side {
        self.side.unwrap_or(Side::Left)
    }

    pub fn partition_lane(&self, partition: usize) -> Option<u32> {
        self.lanes.get(partition).copied().flatten()
    }

    pub fn remember(&mut self, partition: usize, lane: u32) -> u32 {
        self.lanes.resize(self.lanes.len().max(partition + 1), None);
        *self.lanes[partition].insert(lane)
    }
}

fn sql(term: &Term) -> String {
    words::whole_code(&term.expr.sql())
}

impl<'a> Recorder<'a> {
    fn chain(&self) -> &'a [(Tree, Does)] {
        &self.run.rounds[self.round].inputs[self.map.side()].branches[self.map.branch]
    }

    fn map_beat(&self) -> Beat {
        let (chain, place) = (self.chain(), self.map.place);
        let phase = match &chain[place].1 {
            Does::Scan => PhaseKind::Scan,
            does if does.salts() => PhaseKind::Salt,
            _ if chain[..place].iter().any(|(_, does)| does.salts()) => PhaseKind::LateFilter,
            _ => PhaseKind::Filter,
        };
        self.beat(phase, self.map.side, Role::Map(self.map.branch, place))
    }

    fn tell_map(&mut self, sentence: impl FnOnce(&Self) -> String, focus: impl IntoIterator<Item = ChipId>) {
        let sentence = self.script.by_row.then(|| sentence(self));
        self.script.tell(self.map_beat(), None, sentence);
        let place = self.board.scene.lanes[self.map.lane as usize].place;
        self.script.mark(|marks| (marks.place, marks.focus) = (Some(place), focus.into_iter().collect()));
    }

    fn key_text(&self, row: Row) -> String {
        words::whole_code(&self.labels.key(self.map.side(), row.index))
    }

    pub(super) fn scanned(&mut self, side: Side, branch: usize, slice: usize, rows: &[Row]) {
        let (name, number) = (self.subject.name(side), branch * self.subject.tables[side].slices + slice);
        let source = self.run.rounds[self.round].inputs[side].source();
        let is_handed_on = !source.is_union() && !parts::earlier(source).is_empty();
        let of_union =
            rows.first().filter(|_| source.is_union()).map(|row| beneath(&self.run.job, source, row.index).0);
        let title = match of_union {
            _ if is_handed_on || (source.is_union() && source.is_lined_up()) => {
                format!("{name}, task {slice}")
            }
            Some(input) => format!("{}, task {slice}", parts::name(input)),
            None => format!("{name}, task {number}"),
        };
        let lane = if self.work().broadcast_side().is_some() {
            let executor = self.executor(self.reader_of(side, number));
            self.board.scene.add_lane(executor, Some(side), Some(title))
        } else {
            let place =
                self.board
                    .place(self.board.columns[self.round].maps, (side as usize) << 24 | number, || title);
            // A side that is not shuffled stays where its partitions are. Otherwise the right side's tasks follow the left's.
            let inputs = &self.run.rounds[self.round].inputs;
            let follows = side == Side::Right && inputs.right.shuffle.is_some();
            let earlier = if follows { self.run.job.rows(&inputs.left.mapped).tasks() } else { 0 };
            self.board.put_on_executor(place, earlier + number);
            self.board.scene.add_lane(place, Some(side), None)
        };
        self.map = MapTask { side: Some(side), branch, slice, lane, ..MapTask::default() };

        let sentence = |this: &Self| {
            let name = this.table(side);
            let what = match rows {
                [] if is_handed_on || source.is_union() => "no rows".into(),
                [] => "no rows, because there are more input partitions than rows".into(),
                [row] => format!("row {}", row.index + 1),
                [first, .., last] => format!("rows {} to {}", first.index + 1, last.index + 1),
            };
            match (branch, slice) {
                (_, 0) if source.is_union() && source.is_lined_up() => format!(
                    "The inputs of the union are partitioned in the same way, so each task reads one partition of each. Task 0 has {what}."
                ),
                (_, 0) if source.is_union() => format!(
                    "A union needs no shuffle. It just keeps the tasks of all its inputs. Task 0 has {what}."
                ),
                _ if source.is_union() => format!("Task {number} of the union has {what}."),
                (_, 0) if is_handed_on => {
                    format!("The rows of {name} are still in the tasks that made them. Task 0 has {what}.")
                }
                _ if is_handed_on => format!("Task {number} has {what} of {name}."),
                (0, 0) if this.round == 0 && side == Side::Left => format!(
                    "Spark reads a table in parts, called input partitions, with one task for each. Task 0 of {name} reads {what}."
                ),
                (0, _) if this.round == 0 => format!("Task {number} of {name} reads {what}."),
                (0, _) => format!("Task {number} reads {what} of {name} again, for this round."),
                _ => {
                    format!("The union reads {name} again, to make another copy. Task {number} reads {what}.")
                }
            }
        };
        self.tell_map(sentence, None);
        self.script.step().notable |= slice == 0 && (is_handed_on || source.is_union());
        self.script.tally().rows += rows.len() as u64;
        self.board.count(&mut self.script, lane, rows.len() as u64);
        for &row in rows {
            let original @ Some(_) = self.board.table_chip(side, row) else { continue };
            self.board.set_look(&mut self.script, original, Why::Staging, Look::Done);
            let chip = self.board.spawn(side, row, Holder::Map, original);
            self.board.append(&mut self.script, chip, lane, Why::Read);
        }
    }

    pub(super) fn operator(&mut self, place: usize, rows: &[Row]) {
        self.map.place = place;
        self.map.entered.clear();
        self.map.entered.extend(rows);
    }

    pub(super) fn dropped(&mut self, row: Row, by: &Term) {
        let side = self.map.side();
        let chip = self.board.chip(side, row, Holder::Map);
        // The same term drops row after row, and its words are worked out once.
        let term = std::ptr::from_ref(by);
        if self.map.last_term.as_ref().is_none_or(|(known, ..)| *known != term) {
            let why =
                self.dropped_for(Reason { origin: by.origin, condition: sql(by), text: self.reason(by) });
            let label = match by.origin {
                Origin::Round => "that belong to other rounds".into(),
                Origin::User => format!("that fail your filter {}", sql(by)),
                _ => format!("that fail Spark's own filter {}", sql(by)),
            };
            self.map.last_term = Some((term, why, label.into()));
        }
        let Some((_, why, label)) = self.map.last_term.clone() else { return };
        let sentence = |this: &Self| match (
            by.origin,
            words::whole_code(&this.labels.tested_name(side, row.index)),
            row.salt,
        ) {
            (Origin::Round, name, Some(salt)) => {
                let when = if usize::from(salt) > this.round { "waits for" } else { "was joined in" };
                format!("{name} has salt {salt}, so it {when} round {}.", salt + 1)
            }
            (_, name, _) => format!("{name} is dropped: {}", this.reason(by)),
        };
        self.tell_map(sentence, chip);
        match by.origin {
            Origin::User => self.script.step().code = CodePart::Filter(side),
            Origin::Round => self.script.step().code = CodePart::Pick,
            _ => {}
        }
        self.board.set_look(
            &mut self.script,
            chip,
            if by.origin == Origin::Round { Why::Deferred } else { why },
            Look::Dropped,
        );
        self.map.dropped.extend(chip);
        let reasons = &mut self.script.tally().reasons;
        match reasons.iter_mut().find(|(known, _)| **known == *label) {
            Some((_, rows)) => *rows += 1,
            None => reasons.push((label.to_string(), 1)),
        }
    }

    fn reason(&self, by: &Term) -> String {
        let (condition, other) = (sql(by), self.table(self.map.side().other()));
        match by.origin {
            Origin::User => format!("your filter {condition} is not true for it."),
            Origin::NullKey if self.subject.salting.is_none() && !self.is_about_the_key(by) => format!(
                "it fails {condition}, and a null in that column can never match. Spark added this filter itself."
            ),
            Origin::Implied | Origin::Mirrored | Origin::Paired if !self.joins_two_tables() => format!(
                "it fails {condition}. Spark added this filter itself, because a later step would drop such a row anyway."
            ),
            Origin::Implied => format!("your filter {condition} is not true for it."),
            Origin::Round => "its salt belongs to another round.".into(),
            Origin::NullKey => {
                "its key is null, and a null key never matches. Spark added this filter itself.".into()
            }
            Origin::Paired => format!(
                "it fails {condition}. Spark added this filter itself, because both columns must equal the same column of {other}."
            ),
            Origin::Mirrored => format!(
                "it fails {condition}. Spark copied this condition from your filter on {other}, because such a row could not find a match there."
            ),
        }
    }

    /// If so, a filter that Spark has added can only come from this join, or from the user's filter on one of its tables.
    fn joins_two_tables(&self) -> bool {
        self.run.part.all.len() == 1
            && self.run.rounds[0].joining().is_some_and(|joining| joining.rest.is_empty())
    }

    fn is_about_the_key(&self, term: &Term) -> bool {
        self.work().strategy().is_some_and(|strategy| !strategy.tries_every_pair())
            && self.subject.tables[self.map.side()]
                .keys
                .iter()
                .flat_map(|key| key.attrs())
                .any(|attr| term.expr.uses(attr))
    }

    /// In a query, where the draw may be part of any expression.
    fn drew_for(&mut self, row: Row, draw: Option<f64>, value: &Value) {
        let (side, Does::Draw(column)) = (self.map.side(), &self.chain()[self.map.place].1) else { return };
        let chip = self.board.chip(side, row, Holder::Map);
        let sentence = |this: &Self| {
            let (name, column, value) =
                (this.row_name(side, row), words::code(&column.attr.name), words::code(value.spoken()));
            match draw {
                Some(_) => format!("{name} gets a random number, so its {column} is {value}."),
                None => format!("Spark does not call `rand()` for {name}, and its {column} is {value}."),
            }
        };
        self.tell_map(sentence, chip);
        self.script.mark(|marks| {
            marks.formula = draw.map(|x| {
                format!(
                    "rand = {}…   {} → {}",
                    (x * 1000.0).floor() / 1000.0,
                    column.value().sql(),
                    value.spoken()
                )
            })
        });
        self.script.tally().rows += 1;
        self.board.change(&mut self.script, chip, Why::Drew, |spot| Spot { salt: row.salt, ..spot });
    }

    pub(super) fn drew(&mut self, row: Row, draw: Option<f64>, value: &Value) {
        let (side, Some(salting), Some(salt)) = (self.map.side(), &self.subject.salting, row.salt) else {
            return self.drew_for(row, draw, value);
        };
        let chip = self.board.chip(side, row, Holder::Map);
        let sentence = |this: &Self| {
            let (name, key) = (this.row_name(side, row), this.key_text(row));
            let is_null = this.keys.values[this.keys.id(side, row.index)][0].is_null();
            match &salting.key {
                _ if draw.is_none() => {
                    format!("{key} is not a hot key, so {name} always gets salt 0.")
                }
                _ if is_null => format!(
                    "{name} gets the random salt {salt}, although its key is null. Spark does not move a filter before `rand()`."
                ),
                SaltKey::Concat { separator } => {
                    let salted =
                        words::code(format!("{}{separator}{salt}", this.labels.key(side, row.index)));
                    format!("{name} gets the random salt {salt}, so its key becomes {salted}.")
                }
                SaltKey::Column => {
                    format!(
                        "{name} gets the random salt {salt}. The join will compare both the key and the salt."
                    )
                }
                SaltKey::Plain if this.round > 0 => {
                    format!(
                        "{name} gets salt {salt} again, because the same seed gives the same random numbers."
                    )
                }
                SaltKey::Plain => {
                    format!("{name} gets the random salt {salt}, so it will be joined in round {}.", salt + 1)
                }
            }
        };
        self.tell_map(sentence, chip);
        self.script.mark(|marks| {
            // Rounded down, so that the digits shown never cross into the next salt.
            let shown = |x: f64| (x * 1000.0).floor() / 1000.0;
            let (seed, factor) = (salting.seed, salting.factor);
            let formula = |x| {
                format!(
                    "rand({seed}) = {}…   × {factor} = {}…   → salt {}",
                    shown(x),
                    shown(x * f64::from(factor)),
                    salt
                )
            };
            marks.formula = draw.map(formula);
        });
        self.script.tally().rows += u64::from(draw.is_some());
        self.board.change(&mut self.script, chip, Why::Drew, |spot| Spot { salt: row.salt, ..spot });
    }

    pub(super) fn passed(&mut self, rows: &[Row]) {
        match &self.chain()[self.map.place].1 {
            Does::Filter(terms) => self.filtered(terms, rows),
            Does::Explode(item) => {
                self.lose(rows, "its array is null or empty, so `explode` makes no copy of it.".into());
                self.exploded(rows, &words::code(&item.name));
            }
            Does::Tag(salt) => self.tagged(*salt, rows),
            Does::Limit(limit) => self.lose(
                rows,
                format!("its task already has {}, and the limit needs no more.", count(*limit, "row")),
            ),
            _ => {}
        }
    }

    /// Drops the rows that entered the operator and are not among these.
    fn lose(&mut self, rows: &[Row], text: String) {
        let (side, kept) = (
            self.map.side(),
            rows.iter().map(|row| (row.index, row.copy)).collect::<rustc_hash::FxHashSet<_>>(),
        );
        let lost: Vec<Row> =
            self.map.entered.iter().filter(|row| !kept.contains(&(row.index, row.copy))).copied().collect();
        let why = self.dropped_for(Reason {
            origin: Origin::Implied,
            condition: String::new(),
            text: text.clone(),
        });
        for row in lost {
            let chip = self.board.chip(side, row, Holder::Map);
            self.tell_map(|this| format!("{} is dropped: {text}", this.row_name(side, row)), chip);
            self.board.set_look(&mut self.script, chip, why, Look::Dropped);
            self.map.dropped.extend(chip);
        }
    }

    /// A filter that drops nothing still gets a step, since it is in the plan.
    fn filtered(&mut self, terms: &[Term], rows: &[Row]) {
        let (side, beat) = (self.map.side(), self.map_beat());
        let tree = &self.chain()[self.map.place].0;
        let drops_nothing = self.run.job.rows(tree).len() == self.run.job.rows(tree.input()).len();
        if !self.script.by_row {
            self.tell_map(|_| String::new(), None);
            self.script.tally().rows += rows.len() as u64;
        } else if drops_nothing && (self.map.branch, self.map.slice) == (0, 0) {
            let of = |origins: &[Origin]| {
                let stated = terms.iter().filter(|term| origins.contains(&term.origin));
                let condition = words::joined(stated.map(|term| term.expr.sql()), " AND ");
                if condition.is_empty() { condition } else { words::whole_code(&condition) }
            };
            let (yours, sparks) = (
                of(&[Origin::User, Origin::Round]),
                of(if terms.iter().all(|term| term.origin == Origin::Implied) {
                    &[Origin::Implied]
                } else {
                    &[Origin::Mirrored, Origin::Paired, Origin::NullKey]
                }),
            );
            let name = self.table(side);
            self.script.say(beat, match (yours.is_empty(), sparks.is_empty()) {
                (true, _) => format!("Spark adds the filter {sparks} to {name}, to drop rows that can never match. Here every row passes it."),
                (_, true) => format!("Every row of {name} passes your filter {yours}."),
                _ => format!("Every row of {name} passes your filter {yours}, and Spark's own filter {sparks}."),
            });
            if terms.iter().any(|term| term.origin == Origin::User) {
                self.script.step().code = CodePart::Filter(side);
            }
        }
    }

    fn exploded(&mut self, rows: &[Row], item: &str) {
        let side = self.map.side();
        let groups = || rows.chunk_by(|a, b| a.index == b.index);
        for (nth, copies) in groups().enumerate() {
            let original = self.board.chip(side, copies[0], Holder::Map);
            let sentence = |this: &Self| match (
                copies.len(),
                this.row_name(side, copies[0]),
                this.key_text(copies[0]),
            ) {
                (n, name, _) if this.subject.salting.is_none() => {
                    format!("{name} becomes {}, one for each {item}.", count(n, "copy"))
                }
                (1, name, _) => format!("{name} needs only salt 0, so it is not copied."),
                (n, name, key) => format!(
                    "{name} becomes {n} copies, one for each salt, so every {key} row of {} will find a copy with its own salt.",
                    this.table(side.other())
                ),
            };
            self.tell_map(sentence, None);
            if nth == 0 {
                self.make_room(groups());
            }
            let Some(first) = original.map(|chip| self.board.spot(chip)) else { continue };
            for &copy in copies {
                let chip = if copy.copy == 0 {
                    original
                } else {
                    self.board.spawn(side, copy, Holder::Map, original)
                };
                let spot = Spot { slot: first.slot + u32::from(copy.copy), salt: copy.salt, ..first };
                self.board.change(&mut self.script, chip, Why::Copied, |_| spot);
                self.script.mark(|marks| marks.focus.extend(chip));
            }
        }
        if !rows.is_empty() {
            self.script.tally().rows += self.map.entered.len() as u64;
            self.script.tally().results += rows.len() as u64;
        }
    }

    /// Spreads the rows out so that each one's copies fit beside it. Dropped rows go to the end.
    fn make_room<'r>(&mut self, groups: impl Iterator<Item = &'r [Row]>) {
        let mut sized: Vec<(ChipId, usize)> = groups
            .filter_map(|copies| {
                Some((self.board.chip(self.map.side(), copies[0], Holder::Map)?, copies.len()))
            })
            .collect();
        sized.extend(self.map.dropped.iter().map(|&chip| (chip, 1)));
        let mut slot = 0;
        for (chip, size) in sized {
            self.board.change(&mut self.script, Some(chip), Why::Staging, |spot| Spot { slot, ..spot });
            slot += size as u32;
        }
    }

    fn tagged(&mut self, salt: u16, rows: &[Row]) {
        if rows.is_empty() {
            return;
        }
        let side = self.map.side();
        let chips: Vec<ChipId> =
            rows.iter().filter_map(|&row| self.board.chip(side, row, Holder::Map)).collect();
        let sentence =
            |this: &Self| format!("Every row in this copy of {} gets salt {salt}.", this.table(side));
        self.tell_map(sentence, chips.clone());
        self.script.tally().results += rows.len() as u64;
        for chip in chips {
            self.board
                .change(&mut self.script, Some(chip), Why::Copied, |spot| Spot { salt: Some(salt), ..spot });
        }
    }
}
