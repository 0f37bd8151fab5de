//! Writes a recipe as DataFrame calls. This is the only place that knows how each fix is done.
//!
//! The tables may have more columns than the recipe knows, and may share their names. So no column is picked by its name
//! alone after the join, and parts are put together by position. The result has the columns of the plain join, in the
//! same order.

use std::rc::Rc;

use super::recipe::Recipe;
use super::script::{Call, Column, Frame, Line, On, Step};
use crate::expr::Op;
use crate::logical::{Hint, JoinType, SaltKey, SaltMethod, Salting, Side, Sides};
use crate::playback::CodePart;
use crate::table::{Value, unused_name};

/// The nearest name that is not a table's, so that the code never overwrites a table of the user's session.
pub fn free(name: &str, tables: &Sides<String>) -> String {
    if name == tables.left || name == tables.right { free(&format!("{name}_"), tables) } else { name.into() }
}

impl Recipe {
    /// From the variables that hold the two `tables`, to the result, which the last line makes.
    pub(super) fn script(&self, tables: &Sides<String>) -> Vec<Line> {
        let mut writer = Writer { recipe: self, tables, lines: Vec::new() };
        writer.write();
        writer.lines
    }

    /// For a column that a fix adds. `withColumn` would overwrite a column of the user's that had the same name.
    pub(super) fn added_column(&self, stem: &str) -> String {
        let stem = format!("{}{stem}", if self.has_other_columns { "_" } else { "" });
        let columns = self.tables.left.columns.iter().chain(&self.tables.right.columns);
        unused_name(&stem, columns.map(|attr| &attr.name))
    }

    pub(super) fn columns_except<'a>(
        &'a self,
        side: Side,
        except: &'a [String],
    ) -> impl Iterator<Item = String> {
        let names = self.tables[side].columns.iter().map(|attr| attr.name.to_string());
        names.filter(|name| !except.contains(name))
    }
}

struct Writer<'a> {
    recipe: &'a Recipe,
    tables: &'a Sides<String>,
    lines: Vec<Line>,
}

type Keys = (String, Rc<[Value]>);

fn equal(frames: &Sides<String>, names: Sides<String>) -> Column {
    Column::Operator(Op::Eq, Side::BOTH.map(|side| of(frames, &names, side)).into())
}

fn of(frames: &Sides<String>, names: &Sides<String>, side: Side) -> Column {
    Column::Of(frames[side].clone(), names[side].clone())
}

impl Writer<'_> {
    fn line(&mut self, part: Option<CodePart>, step: Step) {
        self.lines.push(Line { part, step });
    }

    /// Returns the variable.
    fn assign(&mut self, part: Option<CodePart>, name: &str, frame: Frame) -> String {
        let name = free(name, self.tables);
        self.line(part, Step::Frame(name.clone(), frame));
        name
    }

    /// `name = from.call(…)`.
    fn derive(&mut self, part: Option<CodePart>, name: &str, from: &str, call: Call) -> String {
        self.assign(part, name, Frame::of(from).then(call))
    }

    /// A variable for some of a table's rows.
    fn some_rows(&mut self, side: Side, suffix: &str, call: Call) -> String {
        self.derive(None, &format!("{}_{suffix}", self.tables[side]), &self.tables[side], call)
    }

    fn define(&mut self, part: Option<CodePart>, name: &str, column: Column) -> Column {
        let (name, column) = (free(name, self.tables), Rc::new(column));
        self.line(part, Step::Column(name.clone(), column.clone()));
        Column::Variable(name, column)
    }

    fn hot_keys(&mut self, keys: &[Value]) -> Keys {
        let name = free("hot_keys", self.tables);
        self.line(None, Step::Values(name.clone(), keys.into()));
        (name, keys.into())
    }

    fn key_names(&self) -> impl Iterator<Item = Sides<String>> {
        self.recipe.on.iter().map(|pair| pair.map(|attr| attr.name.to_string()))
    }

    fn key(&self, side: Side) -> Column {
        Column::Named(self.recipe.on[0][side].name.to_string())
    }

    fn test_key(&self, side: Side, op: Op) -> Column {
        Column::Operator(op, vec![self.key(side)])
    }

    fn is_hot(&self, side: Side, (name, keys): &Keys) -> Column {
        Column::IsIn(self.key(side).into(), name.clone(), keys.clone())
    }

    fn write(&mut self) {
        let (recipe, mut frames, mut parts) = (self.recipe, self.tables.clone(), Vec::new());
        for side in Side::BOTH.into_iter().filter(|&side| recipe.tables[side].filter.is_some()) {
            let filtered = Frame::of(&frames[side]).then(Call::Where(side));
            self.line(Some(CodePart::Filter(side)), Step::Frame(frames[side].clone(), filtered));
        }
        self.line(None, Step::Blank);
        let aside = || Side::BOTH.into_iter().filter(|&side| recipe.nulls_aside[side]);
        match &recipe.hot_broadcast {
            Some((side, keys)) => parts.push(self.broadcast_hot_keys(*side, keys, &mut frames)),
            None => aside().for_each(|side| frames[side] = self.without_nulls(side)),
        }
        let name = if parts.is_empty() && aside().count() == 0 { "result" } else { "rest" };
        match &recipe.salting {
            Some(salting) => self.salt(salting, &frames, name),
            None => _ = self.assign(Some(CodePart::Join), name, self.plain_join(&frames)),
        }
        parts.extend(aside().map(|side| self.null_rows(side)));
        if !parts.is_empty() {
            let rest = Frame::of(&free(name, self.tables));
            let all = parts.iter().fold(rest, |all, part| all.then(Call::Union(Frame::of(part).into())));
            self.assign(None, "result", all);
        }
    }

    fn on_keys(&self, frames: &Sides<String>) -> On {
        match self.recipe.using {
            true => On::Using(self.key_names().map(|names| names.left).collect()),
            false => On::All(self.key_names().map(|names| equal(frames, names)).collect()),
        }
    }

    fn join(frames: &Sides<String>, hints: Sides<Option<Hint>>, on: On, kind: JoinType) -> Frame {
        let hinted = |side: Side| {
            hints[side].into_iter().fold(Frame::of(&frames[side]), |frame, hint| frame.then(Call::Hint(hint)))
        };
        hinted(Side::Left).then(Call::Join(hinted(Side::Right).into(), on, kind))
    }

    fn hinted_join(&self, frames: &Sides<String>, on: On) -> Frame {
        Writer::join(frames, self.recipe.tables.map(|table| table.hint), on, self.recipe.join_type)
    }

    fn plain_join(&self, frames: &Sides<String>) -> Frame {
        self.hinted_join(frames, self.on_keys(frames))
    }

    /// A join that returns the unmatched rows of `side` if the plain one does, and never those of the other side.
    fn join_keeping(&self, side: Side, frames: &Sides<String>, other_hint: Option<Hint>) -> Frame {
        let kind = match self.recipe.join_type {
            JoinType::Full if side == Side::Left => JoinType::Left,
            JoinType::Full => JoinType::Right,
            kind if kind.preserves(side.other()) => JoinType::Inner,
            kind => kind,
        };
        Writer::join(frames, Sides::with(side, None, other_hint), self.on_keys(frames), kind)
    }

    fn without_nulls(&mut self, side: Side) -> String {
        self.some_rows(side, "keyed", Call::Filter(self.test_key(side, Op::IsNotNull)))
    }

    /// The result rows of a table's null keys.
    fn null_rows(&mut self, side: Side) -> String {
        let nulls = self.some_rows(side, "nulls", Call::Filter(self.test_key(side, Op::IsNull)));
        let comment = "A join with an empty table only adds its columns. It shuffles no rows.";
        self.line(None, Step::Comment(comment.into()));
        let frames = Sides::with(side, nulls.clone(), self.some_rows(side.other(), "empty", Call::Limit(0)));
        self.assign(None, &nulls, self.join_keeping(side, &frames, None))
    }

    /// Returns the result rows of the hot keys, and leaves the other rows of each table in `frames`.
    fn broadcast_hot_keys(&mut self, side: Side, keys: &[Value], frames: &mut Sides<String>) -> String {
        let (keys, kind, other) = (self.hot_keys(keys), self.recipe.join_type, side.other());
        let hot = Sides::new(|side| self.some_rows(side, "hot", Call::Filter(self.is_hot(side, &keys))));
        let joined = self.assign(None, "hot", self.join_keeping(side, &hot, Some(Hint::Broadcast)));
        for side in Side::BOTH.into_iter().filter(|&side| side != other || !kind.preserves(other)) {
            let mut is_cold = Column::Operator(Op::Not, vec![self.is_hot(side, &keys)]);
            if kind.preserves(side) && !self.recipe.nulls_aside[side] {
                is_cold = Column::Operator(Op::Or, vec![is_cold, self.test_key(side, Op::IsNull)]);
            }
            frames[side] = self.some_rows(side, "rest", Call::Filter(is_cold));
        }
        if kind.preserves(other) {
            let (table, found_key) = (&self.tables[other], self.recipe.added_column("key"));
            let all = if self.recipe.nulls_aside[other] { self.without_nulls(other) } else { table.clone() };
            self.line(None, Step::Comment(format!("The result must keep the rows of {table} that have a hot key, even if they find no match.")));
            let select = Call::Select(vec![Column::Alias(self.key(side).into(), found_key.clone())]);
            let found = self.assign(None, "found", Frame::of(&hot[side]).then(select).then(Call::Distinct));
            let (pair, key) = (Sides { left: all, right: found }, self.recipe.on[0][other].name.to_string());
            let on = On::All(vec![equal(&pair, Sides { left: key, right: found_key })]);
            let rest = Writer::join(
                &pair,
                Sides { left: None, right: Some(Hint::Broadcast) },
                on,
                JoinType::LeftAnti,
            );
            frames[other] = self.assign(None, &format!("{table}_rest"), rest);
        }
        joined
    }

    fn salt(&mut self, salting: &Salting, frames: &Sides<String>, result: &str) {
        let (side, part, salt) =
            (salting.side, Some(CodePart::Salt(salting.side)), self.recipe.added_column("salt"));
        let hot = salting.hot.as_ref().map(|keys| self.hot_keys(keys));
        let if_hot = |this: &Self, side: Side, keys: &Keys, [then, otherwise]: [Column; 2]| {
            Column::Operator(Op::Case, vec![this.is_hot(side, keys), then, otherwise])
        };
        let mut random = Column::RandomSalt { seed: salting.seed, factor: salting.factor };
        if let Some(keys) = &hot {
            random = if_hot(self, side, keys, [random, Column::Literal(Value::Int(0))]);
        }
        let random = self.define(part, "salt", random);
        let salted = self.derive(part, "salted", &frames[side], Call::WithColumn(salt.clone(), random));
        let (other, part) = (&frames[side.other()], CodePart::Salt(side.other()));
        let copies = free("copies", self.tables);
        match salting.method {
            SaltMethod::Loop => {
                return self.rounds(salting, &Sides::with(side, salted, other.clone()), result);
            }
            SaltMethod::Union => {
                let each = (part, Frame::of(other).then(Call::WithColumn(salt, Column::Counter)));
                let (name, times) = (copies.clone(), salting.factor);
                self.line(Some(part), Step::Union { name, times, body: Vec::new(), each });
            }
            SaltMethod::Explode => {
                let mut salts = self.define(Some(part), "salts", Column::Salts(salting.factor));
                if let Some(keys) = &hot {
                    let only_zero = Column::Function("array", vec![Column::Literal(Value::Int(0))]);
                    salts = self.define(
                        Some(part),
                        "salts",
                        if_hot(self, side.other(), keys, [salts, only_zero]),
                    );
                }
                let exploded = Call::WithColumn(salt, Column::Function("explode", vec![salts]));
                self.derive(Some(part), &copies, other, exploded);
            }
        }
        self.salted_join(salting, &Sides::with(side, salted, copies), result);
    }

    fn salted_join(&mut self, salting: &Salting, frames: &Sides<String>, result: &str) {
        let (salt, salted_key) = (self.recipe.added_column("salt"), self.recipe.added_column("salted_key"));
        let mut keys: Vec<Sides<String>> = self.key_names().chain([Sides::new(|_| salt.clone())]).collect();
        if let SaltKey::Concat { separator } = &salting.key {
            for side in [salting.side, salting.side.other()] {
                let separator = Column::Literal(Value::String(separator.as_str().into()));
                let parts = vec![self.key(side), separator, Column::Named(salt.clone())];
                let keyed = Call::WithColumn(salted_key.clone(), Column::Function("concat", parts));
                self.derive(Some(CodePart::Salt(side)), &frames[side], &frames[side], keyed);
            }
            keys = vec![Sides::new(|_| salted_key.clone())];
        }
        self.line(None, Step::Blank);
        let on = On::All(keys.into_iter().map(|names| equal(frames, names)).collect());
        let joined = self.assign(Some(CodePart::Join), result, self.hinted_join(frames, on));
        self.derive(Some(CodePart::Select), result, &joined, Call::Select(self.plain_columns(frames)));
    }

    /// The columns that the plain join has. A USING join has each key once, before the others.
    fn plain_columns(&self, frames: &Sides<String>) -> Vec<Column> {
        let shared: Vec<Sides<String>> = self.key_names().filter(|_| self.recipe.using).collect();
        let key = |names: &Sides<String>| match self.recipe.join_type {
            JoinType::Right => of(frames, names, Side::Right),
            JoinType::Full => {
                let both = Side::BOTH.map(|side| of(frames, names, side));
                Column::Alias(Column::Function("coalesce", both.into()).into(), names.left.clone())
            }
            _ => of(frames, names, Side::Left),
        };
        let others = |&side: &Side| Column::Others {
            frame: frames[side].clone(),
            table: side,
            except: shared.iter().map(|names| names[side].clone()).collect(),
        };
        let sides = &Side::BOTH[..if self.recipe.join_type.only_tests() { 1 } else { 2 }];
        shared.iter().map(key).chain(sides.iter().map(others)).collect()
    }

    /// One plain join for each salt.
    fn rounds(&mut self, salting: &Salting, frames: &Sides<String>, result: &str) {
        let (salt, part) = (self.recipe.added_column("salt"), free("part", self.tables));
        let in_this_round = Column::Operator(Op::Eq, vec![Column::Named(salt.clone()), Column::Counter]);
        let picked =
            Frame::of(&frames[salting.side]).then(Call::Filter(in_this_round)).then(Call::Drop(salt));
        let body = vec![Line { part: Some(CodePart::Pick), step: Step::Frame(part.clone(), picked) }];
        let join = self.plain_join(&Sides::with(salting.side, part, frames[salting.side.other()].clone()));
        let (name, each) = (free(result, self.tables), (CodePart::Join, join));
        self.line(None, Step::Blank);
        self.line(Some(CodePart::Union), Step::Union { name, times: salting.factor, body, each });
    }
}
