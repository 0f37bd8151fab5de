//! Sample rows that suit the code: they have the types that it needs, and most of them pass its filters.
//!
//! The large table has a hot key. Every table has a null key, and a key that the other side lacks.

use super::Wanted;
use super::uses::{Use, Uses};
use crate::document::Sheet;
use crate::expr::{Attr, Expr, Op};
use crate::spark::cast::cast;
use crate::table::time::DAY;
use crate::table::{SheetColumn, Type, Value, order, unused_name};

/// Which of the five keys each row has.
const NULL: usize = usize::MAX;
const LARGE: [usize; 16] = [0, 0, 1, 0, 0, NULL, 2, 0, 0, 0, 0, 3, 0, 0, 1, 0];
const SMALL: [usize; 5] = [0, 1, 2, 4, NULL];
/// This row of the large table fails the filters, so that they have something to do.
const FILTERED: usize = 9;
/// 1 March 2026.
const FIRST_DAY: i64 = 20_513;

/// The words at the end of a name that tell its type, if nothing else does.
const BY_NAME: [(&str, Type); 4] = [
    ("ts time timestamp at", Type::Timestamp),
    ("date dt day", Type::Date),
    ("id no num number amount price qty quantity total salary age score count cost revenue year", Type::Int),
    ("active flag enabled", Type::Boolean),
];

impl Uses {
    pub fn sheets(&self, wanted: &[Wanted]) -> Vec<Sheet> {
        let large = (0..wanted.len()).rev().max_by_key(|&table| self.weights[table]);
        let sheet = |(table, own): (usize, &Wanted)| {
            let keys = if Some(table) == large { &LARGE[..] } else { &SMALL };
            let uses = || self.columns.iter().filter(move |column| column.table == table);
            let mut columns: Vec<SheetColumn> = uses().map(|column| self.column(column, keys)).collect();
            // Rows that show nothing but their key could not be told apart.
            if uses().all(|column| column.is_key) {
                let name = unused_name(&format!("{}_row", own.name), own.columns.iter());
                columns.push(SheetColumn::numbering(name, keys.len()));
            }
            Sheet::new(own.name.clone(), columns, if Some(table) == large { 3 } else { 1 })
        };
        wanted.iter().enumerate().map(sheet).collect()
    }

    fn column(&self, column: &Use, keys: &[usize]) -> SheetColumn {
        let group: Vec<&Use> = self.columns.iter().filter(|other| other.group == column.group).collect();
        let kind = kind_of(&group);
        let conditions: Vec<&Expr> = group
            .iter()
            .filter(|other| column.is_key || other.name == column.name)
            .flat_map(|other| &other.conditions)
            .collect();
        let usual = (0..LARGE.len() as i64).map(|n| usual_value(kind, column, n + 20 * column.lead.signum()));
        let mut values: Vec<Value> = Vec::new();
        for value in conditions.iter().flat_map(|condition| near_constants(condition, kind)).chain(usual) {
            values.extend((!values.contains(&value)).then_some(value));
        }
        let passed = |value: &Value| {
            conditions
                .iter()
                .filter(|condition| condition.holds(&|_: &Attr| value.clone()).unwrap_or(false))
                .count()
        };
        let values = order::sorted(values, |a, b| passed(b).cmp(&passed(a)));
        let best = values.iter().take_while(|value| passed(value) == passed(&values[0])).count();
        // If a table is joined to itself, the key with the shorter name identifies its rows.
        let is_unique = group
            .iter()
            .any(|other| other.table == column.table && other.is_key && other.name.len() > column.name.len());
        let cell = |(row, &key): (usize, &usize)| match column.is_key {
            true => values.get(if is_unique { row } else { key }).and_then(Value::text),
            false if row == FILTERED && best < values.len() => values[best].text(),
            false => values[row % if column.is_grouped { best.min(3) } else { best }].text(),
        };
        SheetColumn { name: column.name.clone(), kind, cells: keys.iter().enumerate().map(cell).collect() }
    }
}

/// Of columns that must have the same one. Anything can be cast to a string, so such a cast tells the least.
fn kind_of(group: &[&Use]) -> Type {
    let kinds = || group.iter().flat_map(|column| &column.kinds).copied();
    let mut is_compared_with_text = false;
    for condition in group.iter().flat_map(|column| &column.conditions) {
        condition.visit(&mut |part| {
            is_compared_with_text |= part.value().is_some_and(|value| value.kind() == Type::String)
        });
    }
    let by_name = group.iter().find_map(|column| {
        let last = column.name.rsplit('_').next().unwrap_or_default();
        let last = last
            .rfind(char::is_uppercase)
            .filter(|_| last.ends_with(char::is_lowercase))
            .map_or(last, |start| &last[start..])
            .to_lowercase();
        BY_NAME
            .iter()
            .find(|(words, _)| {
                words.split(' ').any(|word| word == last) || (last.ends_with("id") && words.starts_with("id"))
            })
            .map(|(_, kind)| *kind)
    });
    let is_ordered = group.iter().any(|column| column.lead != 0);
    match kinds()
        .filter(|kind| kind.is_for_cells() && *kind != Type::String)
        .max_by_key(|kind| (kind.is_time(), *kind == Type::Timestamp, kind.is_whole()))
    {
        Some(Type::Timestamp) if by_name == Some(Type::Date) => Type::Date,
        Some(kind) if kind.is_number() && (by_name == Some(Type::Int) || !kind.is_decimal()) => Type::Int,
        Some(kind) => kind,
        None if is_compared_with_text => Type::String,
        None => by_name.unwrap_or(if is_ordered { Type::Int } else { Type::String }),
    }
}

fn usual_value(kind: Type, column: &Use, n: i64) -> Value {
    let step =
        if column.is_key || column.lead != 0 || column.name.to_lowercase().ends_with("id") { 1 } else { 25 };
    let value = match kind {
        Type::String if column.is_key => {
            Value::String(char::from(b'A' + n.rem_euclid(26) as u8).to_string().into())
        }
        Type::String => Value::String(
            format!("{}{}", column.name.chars().take(4).collect::<String>(), n.abs() + 1).into(),
        ),
        Type::Boolean => Value::Boolean(n % 2 == 0),
        Type::Date | Type::Timestamp => {
            Value::Timestamp((FIRST_DAY + n) * DAY + (9 + n.rem_euclid(8)) * (DAY / 24))
        }
        _ => Value::Bigint((n + 1) * step),
    };
    cast(&value, kind)
        .or_else(|| cast(&Value::Double(0.1 * (n.rem_euclid(9) + 1) as f64), kind))
        .unwrap_or(Value::Null)
}

/// The constants in a condition, and values on either side of each.
fn near_constants(condition: &Expr, kind: Type) -> Vec<Value> {
    let mut found = Vec::new();
    condition.visit(&mut |part| {
        let Some(value) = Some(part)
            .filter(|part| part.is_constant())
            .and_then(|part| part.constant().ok())
            .filter(|value| !value.is_null())
        else {
            return;
        };
        let is_range = condition.calls(|op| matches!(op, Op::Lt | Op::Le | Op::Gt | Op::Ge));
        let distances = if is_range { &[0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5][..] } else { &[0] };
        for &distance in distances {
            let day = cast(&value, Type::Timestamp)
                .and_then(|time| time.micros())
                .filter(|_| distance != 0 && !value.kind().is_number());
            let near = match (&value, day, cast(&value, Type::Double)) {
                (Value::String(_), Some(micros), _) if kind == Type::String => {
                    Value::day_of(micros + distance * DAY)
                }
                (_, Some(micros), _) => {
                    crate::table::time::checked(micros + distance * DAY).map_or(Value::Null, Value::Timestamp)
                }
                (Value::String(text), ..) => Value::String(text.replace('%', "").into()),
                (_, _, Some(Value::Double(x))) if kind.is_number() => Value::Double(x + distance as f64),
                _ => value.clone(),
            };
            found.extend(
                cast(&near, kind).filter(|near| near.text().is_some_and(|text| kind.parse(&text).is_some())),
            );
        }
    });
    found
}
