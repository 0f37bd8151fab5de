//! The distinct keys of both tables, and the colour of each.

use serde::Serialize;
use tsify::Tsify;

use super::{Pair, Run, Subject};
use crate::exec::{Budget, Dictionary};
use crate::logical::{Side, Sides};
use crate::message::words;
use crate::table::{Key, Value, has_null, order};

/// People cannot tell more colours than this apart, so the other keys share a grey.
const OWN_COLOURS: usize = 8;
pub const OTHER: u8 = OWN_COLOURS as u8;
const NULL: u8 = OTHER + 1;
pub const COLOURS: usize = OWN_COLOURS + 2;

/// The user's keys, before any salt and after any cast.
pub struct Keys {
    pub values: Vec<Key>,
    pub rows: Vec<Sides<u64>>,
    pub colours: Vec<u8>,
    /// For each stored row, its key.
    pub of_row: Sides<Vec<u32>>,
}

#[derive(Clone, Debug, Serialize, Tsify)]
pub struct KeyLabel {
    pub text: String,
    pub colour: u8,
}

impl Keys {
    pub fn new(subject: &Subject) -> Keys {
        let mut dictionary = Dictionary::default();
        let of_row = subject.tables.map(|table| {
            dictionary.code(&table.rows, &table.columns, &table.keys, &Budget::default()).unwrap_or_else(
                |_| {
                    // A key that cannot be cast belongs to a row that is filtered out, or else the run has failed.
                    let key = |row: u32| table.keys.iter().map(|expr| table.value(expr, row)).collect();
                    (0..table.rows.len() as u32).map(|row| dictionary.number(key(row))).collect()
                },
            )
        });
        let mut values = dictionary.keys;
        // Even without any rows an aggregate makes one, which needs a key to be drawn by.
        if values.is_empty() && !subject.is_join {
            values.push([Value::String("all".into())].into_iter().collect());
        }
        let mut rows = vec![Sides::<u64>::default(); values.len()];
        for side in Side::BOTH {
            of_row[side].iter().enumerate().for_each(|(row, &id)| {
                rows[id as usize][side] += subject.tables[side].rows.weight(row as u32)
            });
        }
        let mut keys = Keys {
            colours: values.iter().map(|key| if has_null(key) { NULL } else { OTHER }).collect(),
            values,
            rows,
            of_row,
        };
        // Colours go in order of appearance, the right table first. It is usually the lookup table, so
        // the colours hold still while the left one is edited or skewed.
        let places = &mut vec![usize::MAX; keys.values.len()][..];
        for (place, &id) in keys.of_row.right.iter().chain(&keys.of_row.left).enumerate() {
            places[id as usize] = places[id as usize].min(place);
        }
        let mut commonest = keys.by_rows(&|rows| rows.sum());
        commonest.retain(|&id| keys.colours[id] == OTHER);
        commonest.truncate(OWN_COLOURS);
        for (colour, id) in (0..).zip(order::sorted(commonest, |&a, &b| places[a].cmp(&places[b]))) {
            keys.colours[id] = colour;
        }
        keys
    }

    /// For one part of a query. A key that has a colour in the first part keeps it.
    pub fn of_part(run: &Run) -> Keys {
        let mut keys = Keys::new(&run.subject);
        if run.part.number == 0 {
            return keys;
        }
        let first = Keys::new(&Run::new(run.job.clone(), run.part.all.clone(), 0).subject);
        for colour in 0..OTHER {
            let own = keys.colour_of(&first, colour);
            if own < OTHER {
                let swapped = |old: u8| {
                    if old == own {
                        colour
                    } else if old == colour {
                        own
                    } else {
                        old
                    }
                };
                keys.colours.iter_mut().for_each(|old| *old = swapped(*old));
            }
        }
        keys
    }

    /// All keys, the one with the most rows first.
    pub fn by_rows(&self, count: &dyn Fn(&Sides<u64>) -> u64) -> Vec<usize> {
        order::positions(self.rows.len(), &|a, b| count(&self.rows[b]).cmp(&count(&self.rows[a])))
    }

    pub fn id(&self, side: Side, row: u32) -> usize {
        self.of_row[side].as_slice()[row as usize] as usize
    }

    pub fn of_pair(&self, pair: &Pair) -> usize {
        Side::BOTH.into_iter().find_map(|side| Some(self.id(side, pair[side]?))).unwrap_or(0)
    }

    pub fn has_own_colour(&self, id: usize) -> bool {
        self.colours[id] < OTHER
    }

    /// The colour here of the key that has `colour` among the `other` keys.
    pub fn colour_of(&self, other: &Keys, colour: u8) -> u8 {
        let Some(id) = other.colours.iter().position(|&own| own == colour && colour < OTHER) else {
            return colour;
        };
        self.values.iter().position(|key| *key == other.values[id]).map_or(OTHER, |id| self.colours[id])
    }

    pub fn text(&self, id: usize) -> String {
        Keys::spoken(&self.values[id])
    }

    pub fn spoken(key: &Key) -> String {
        match &key[..] {
            [value] => value.spoken(),
            values => format!("({})", words::joined(values.iter().map(Value::spoken), ", ")),
        }
    }

    pub fn label(&self, id: usize) -> KeyLabel {
        KeyLabel { text: self.text(id), colour: self.colours[id] }
    }

    /// One entry for each colour in use.
    pub fn legend(&self) -> Vec<KeyLabel> {
        let entry = |colour: u8| {
            let mut ids = (0..self.values.len()).filter(|&id| self.colours[id] == colour);
            let first = ids.next()?;
            let text = match ids.count() {
                0 => self.text(first),
                _ if colour == NULL => "null".into(),
                more => words::count(more + 1, "other key"),
            };
            Some(KeyLabel { text, colour })
        };
        (0..COLOURS as u8).filter_map(entry).collect()
    }
}
