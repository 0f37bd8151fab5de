//! The keys of a run's real rows.
//!
//! Usually those are the rows that the run plays. A large job is played on an excerpt, and its real rows are tallies that
//! no longer know which table row they came from. Such a row is told by the key that the work compares: it has the colour
//! of a row of the excerpt with the same key, and is grey if there is none.

use super::{KeyLabel, Keys, OTHER, Round, Row, Run};
use crate::exec::{Budget, ColumnVector, Job, Ranks};
use crate::logical::{Side, Sides};
use crate::table::Key;

pub struct RealKeys<'a> {
    keys: &'a Keys,
    /// Only for an excerpt: the id of each real row's key. Those that the excerpt lacks come after the ids of `keys`.
    ids: Option<Sides<Vec<u32>>>,
    /// For each of those, a row that has it, counted through both sides.
    firsts: Vec<u32>,
    columns: Sides<Vec<ColumnVector>>,
}

impl<'a> RealKeys<'a> {
    /// Of the rows that the tasks read, or else of those that were `shuffled`.
    pub fn new(run: &Run, keys: &'a Keys, shuffled: bool) -> Self {
        let Some(whole) = &run.job.whole else {
            return RealKeys { keys, ids: None, firsts: Vec::new(), columns: Sides::default() };
        };
        let round = &run.rounds[0];
        let key = |side: Side| {
            let shuffled_by = || round.inputs[side].partitioning().map(|partitioning| partitioning.keys());
            let key = run.sides().contains(&side).then(|| round.work_keys(side));
            key.and_then(|key| if key.is_empty() { shuffled_by() } else { Some(key) }).unwrap_or_default()
        };
        let kinds = |side: Side| key(side).iter().map(|key| key.kind()).collect::<Vec<_>>();
        let columns = |job: &Job, side: Side, shuffled: bool| {
            let input = Some(side).filter(|&side| !key(side).is_empty() && kinds(side) == kinds(Side::Left));
            let input = &round.inputs[input?];
            let tree = input.shuffle.as_ref().filter(|_| shuffled).unwrap_or(&input.top);
            let rows = job.kept(tree)?;
            Some((rows.columns(&key(side), &tree.output, &Budget::default()).ok()?, rows.len()))
        };
        let played = Sides::new(|side| columns(&run.job, side, false).unwrap_or_default());
        let real = Sides::new(|side| columns(whole, side, shuffled).unwrap_or_default());
        let parts = [&played.left, &played.right, &real.left, &real.right].map(|part| (&part.0[..], part.1));
        let mut parts = parts.to_vec();
        parts.retain(|part| part.1 > 0);
        parts.extend(parts.is_empty().then_some((&[][..], 0)));
        let mut known = Vec::new();
        for side in Side::BOTH.into_iter().filter(|&side| played[side].1 > 0) {
            known.extend(round.inputs[side].origins(&run.job).iter().map(|row| keys.id(side, row.index)));
        }
        let mut firsts = Vec::new();
        let mut left = Ranks::of(&parts, None).once_for_each(&mut |row| {
            known.get(row).copied().unwrap_or_else(|| {
                firsts.push((row - known.len()) as u32);
                keys.values.len() + firsts.len() - 1
            }) as u32
        });
        let right = left.split_off(left.len() - real.right.1);
        left.drain(..left.len() - real.left.1);
        let columns = Sides { left: real.left.0, right: real.right.0 };
        RealKeys { keys, ids: Some(Sides { left, right }), firsts, columns }
    }

    /// The key of each real row, or nothing if those are not known. `played` gives the rows that the run has there.
    pub fn of(&self, side: Side, played: &dyn Fn() -> Vec<Row>) -> Vec<u32> {
        match &self.ids {
            Some(ids) => ids[side].clone(),
            None => played().iter().map(|row| self.keys.id(side, row.index) as u32).collect(),
        }
    }

    /// Every key's id is below this.
    pub fn len(&self) -> usize {
        self.keys.values.len() + self.firsts.len()
    }

    pub fn colour(&self, id: usize) -> u8 {
        self.keys.colours.get(id).copied().unwrap_or(OTHER)
    }

    pub fn key(&self, id: usize) -> Key {
        let Some((other, ids)) = id.checked_sub(self.keys.values.len()).zip(self.ids.as_ref()) else {
            return self.keys.values[id].clone();
        };
        let row = self.firsts[other] as usize;
        let (side, row) = row.checked_sub(ids.left.len()).map_or((Side::Left, row), |row| (Side::Right, row));
        self.columns[side].iter().map(|column| column.get(row)).collect()
    }

    pub fn label(&self, id: usize) -> KeyLabel {
        KeyLabel { text: Keys::spoken(&self.key(id)), colour: self.colour(id) }
    }
}

impl Run {
    /// For an excerpt, the same round of the whole job.
    pub fn real_round(&self) -> Option<Round> {
        Some(Round::new(self.job.whole.as_ref()?, &self.rounds[0].top, 0))
    }

    /// The rows that this part ends with in the whole job.
    pub fn real_output_rows(&self) -> u64 {
        self.rounds.iter().map(|round| self.job.real().total(&round.top)).fold(0, u64::saturating_add)
    }
}
