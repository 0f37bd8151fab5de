//! `createDataFrame` and `toDF`: a table from the rows that the code has written.

use std::rc::Rc;

use super::types::Field;
use crate::expr::{Expr, Op};
use crate::front::interpreter::arguments::Arguments;
use crate::front::interpreter::object::{Many, NONE, Object, error, text};
use crate::front::interpreter::opaque::Opaque;
use crate::front::interpreter::state::Interpreter;
use crate::logical::analyzer::{Fault, Resolved};
use crate::logical::{Operator, Source};
use crate::message::{limits, words};
use crate::table::{Column, Table, Type, Value, Values};

impl Interpreter<'_> {
    /// `rows.toDF(names)`, which renames the columns if they have names of their own.
    pub fn converted_to_frame(&mut self, data: &Object, arguments: &mut Arguments) -> Resolved<Object> {
        let at = arguments.at;
        if !self.is_scala {
            return arguments
                .bind("schema? sampleRatio?")
                .and_then(|[schema, _]| self.create_data_frame(data, &schema, at));
        }
        let frame = self.create_data_frame(data, &NONE, at)?;
        self.call_by_name(&frame, "toDF", arguments.all()?, at)
    }

    pub(super) fn create_data_frame(
        &mut self,
        data: &Object,
        schema: &Object,
        at: usize,
    ) -> Resolved<Object> {
        let partitions = match data {
            Object::Opaque(opaque) => {
                return Err(Opaque { variable: self.naming.clone(), ..Opaque::clone(opaque) }.as_table(at));
            }
            Object::RowsOf(_) | Object::Many(Many::Rdd, _) => self.partitions(data, at)?,
            _ if self.is_scala => vec![self.items(data, at)?],
            _ => self.sliced(data, self.session.cores, false, at)?,
        };
        let (rows, mut fields) = (partitions.concat(), self.fields(schema, at)?);
        let is_bare = matches!(schema, Object::Type(_) | Object::Known(_))
            || schema.as_text(at).is_ok_and(|name| Type::named(name.trim()).is_some());
        if fields.iter().all(|field| field.1.is_none()) {
            fields = self.inferred_names(&rows, fields, at)?;
        }
        self.spend(rows.len().saturating_mul(fields.len()), at)?;
        if !(1..=limits::TABLE_COLUMNS).contains(&fields.len()) {
            return Err(error(
                at,
                format!("a table must have from 1 to {} columns", words::number(limits::TABLE_COLUMNS)),
            ));
        }
        let mut cells = vec![Vec::new(); fields.len()];
        for (n, row) in rows.iter().enumerate() {
            let values = if is_bare {
                vec![row.clone()]
            } else {
                self.cells(row, &fields, schema.is_none() || fields[0].1.is_some(), at)?
            };
            if values.len() != fields.len() {
                let cause = format!(
                    "row {} has {}, but the table has {}",
                    n + 1,
                    words::count(values.len(), "value"),
                    words::count(fields.len(), "column")
                );
                return Err(Fault::new("FIELD_STRUCT_LENGTH_MISMATCH", at, cause));
            }
            for (column, value) in cells.iter_mut().zip(values) {
                column.push(self.cell(&value, at)?);
            }
        }
        let columns = fields
            .iter()
            .zip(cells)
            .map(|(field, cells)| typed(field, cells, self.is_scala, at))
            .collect::<Resolved<Vec<Column>>>()?;
        // Scala's own numbers cannot be null.
        let is_nullable = |column: &Column, field: &Field| match field.1 {
            None if self.is_scala
                && matches!(
                    column.kind,
                    Type::Int | Type::Bigint | Type::Double | Type::Float | Type::Boolean
                ) =>
            {
                column.values.iter().any(|value| value.is_null())
            }
            _ => field.2,
        };
        let attrs = columns
            .iter()
            .zip(&fields)
            .map(|(column, field)| {
                self.session.resolver.ids.attr(&column.name, column.kind, is_nullable(column, field))
            })
            .collect();
        let leaf = if self.is_scala && data.is_sequence() {
            Operator::Local(
                attrs,
                (0..rows.len())
                    .map(|row| columns.iter().map(|column| column.values.get(row)).collect())
                    .collect(),
            )
        } else {
            let table =
                Table { name: self.naming.as_deref().unwrap_or("rows").into(), columns, counts: None };
            let cuts = partitions
                .iter()
                .scan(0, |end, rows| {
                    *end += rows.len() as u32;
                    Some(*end)
                })
                .collect();
            Operator::Scan(
                Source { cuts: Some(cuts), ..Source::new(table, Source::WRITTEN, partitions.len()) }.into(),
                attrs,
            )
        };
        self.data_frame(leaf.over([]).into(), at)
    }

    fn cell(&mut self, given: &Object, at: usize) -> Resolved<Value> {
        self.deeper(at)?;
        let value = match given {
            Object::Plain(Value::Bigint(n)) if self.is_scala => Value::Int(*n as i32),
            Object::Many(Many::Dict, _) => Value::Unknown("map"),
            Object::Many(Many::Row | Many::Tuple, _) => Value::Unknown("struct"),
            Object::Many(..) => Value::Array(
                self.items(given, at)?.iter().map(|item| self.cell(item, at)).collect::<Resolved<_>>()?,
            ),
            Object::Opaque(opaque) => Value::Unknown(opaque.lacking(at)?),
            _ => given.value().ok_or_else(|| given.instead_of("a single value or a list", at))?,
        };
        self.depth -= 1;
        Ok(value)
    }

    /// A dict's keys are taken in the order of the alphabet. Names that are `given` go over the first ones.
    fn inferred_names(&mut self, rows: &[Object], given: Vec<Field>, at: usize) -> Resolved<Vec<Field>> {
        let first = rows.first().ok_or_else(|| {
            Fault::new(
                "CANNOT_INFER_EMPTY_SCHEMA",
                at,
                "there are no rows, so the schema must give the types, as in `\"id int\"`",
            )
        })?;
        let mut names: Vec<Rc<str>> = Vec::new();
        match first {
            &Object::Many(Many::Row, list) if matches!(self.heap[list].first(), Some(Object::Field(..))) => {
                let class =
                    self.many(Many::List, self.heap[list].iter().step_by(2).cloned().collect(), at)?;
                return self.fields(&class, at);
            }
            _ if self.is_scala && !matches!(first, Object::Many(Many::Tuple | Many::Row, _)) => {
                names.push("value".into())
            }
            Object::Many(kind @ (Many::Dict | Many::Row), _) => {
                for row in &rows[..if *kind == Many::Dict { rows.len() } else { 1 }] {
                    let mut own = self
                        .entries(row, at)?
                        .iter()
                        .map(|(key, _)| key.as_text(at))
                        .collect::<Resolved<Vec<_>>>()?;
                    self.spend(own.len() * names.len() / 16, at)?;
                    if *kind == Many::Dict {
                        own = crate::table::order::sorted(own, Ord::cmp);
                    }
                    own.retain(|name| !names.contains(name));
                    names.extend(own);
                }
            }
            Object::Many(_, list) => {
                names.extend((1..=self.heap[*list].len()).map(|n| format!("_{n}").into()))
            }
            Object::Opaque(opaque) => return Err(opaque.fault(at)),
            _ => {
                return Err(Fault::new(
                    "CANNOT_INFER_SCHEMA_FOR_TYPE",
                    at,
                    format!(
                        "each row must be a tuple, a list, a dict or a Row, but this row is {}. Write a row \
                         with one value as `(value,)`",
                        first.kind()
                    ),
                ));
            }
        }
        if given.len() > names.len() {
            return Err(Fault::new(
                "AXIS_LENGTH_MISMATCH",
                at,
                format!(
                    "you gave {} for {}",
                    words::count(given.len(), "name"),
                    words::count(names.len(), "value")
                ),
            ));
        }
        Ok(names
            .iter()
            .enumerate()
            .map(|(n, name)| given.get(n).cloned().unwrap_or((name.clone(), None, true)))
            .collect())
    }

    /// A dict goes by its keys if the fields have those names, and otherwise in the order of the alphabet.
    fn cells(&mut self, row: &Object, fields: &[Field], by_name: bool, at: usize) -> Resolved<Vec<Object>> {
        match *row {
            Object::Many(Many::Dict, list) if by_name => {
                let mut cell = |field: &Field| {
                    Ok(self.find(list, &text(&field.0), at)?.map_or(NONE, |n| self.heap[list][n].clone()))
                };
                fields.iter().map(&mut cell).collect()
            }
            Object::Many(Many::Dict, _) => {
                let sorted =
                    crate::table::order::sorted(self.entries(row, at)?, |a, b| a.0.value().cmp(&b.0.value()));
                Ok(sorted.into_iter().map(|(_, value)| value).collect())
            }
            Object::Many(Many::List, _) if self.is_scala => Ok(vec![row.clone()]),
            Object::Many(..) => self.items(row, at),
            _ => Ok(vec![row.clone()]),
        }
    }
}

/// Of an array, as far as its elements show it.
fn kind_of(value: &Value) -> Type {
    match value {
        Value::Decimal(_) => Type::Decimal(38, 18),
        Value::Array(items) => {
            items.iter().map(kind_of).find(|kind| *kind != Type::Null).unwrap_or(Type::Null).array()
        }
        _ => value.kind(),
    }
}

/// PySpark turns anything into text, and nothing else into another type. Scala also widens its numbers.
fn typed((name, given, nullable): &Field, cells: Vec<Value>, widens: bool, at: usize) -> Resolved<Column> {
    let kinds = || cells.iter().map(kind_of).filter(|&kind| kind != Type::Null);
    let shared = kinds()
        .try_fold(Type::Null, Type::common)
        .filter(|kind| *kind != Type::Null && (widens || matches!(kind, Type::Array(_))));
    let kind = kinds()
        .find(|kind| kind.lacks().is_some())
        .or(*given)
        .or(kinds().find(|&kind| kind == Type::String))
        .or(shared)
        .or(kinds().next());
    let (kind, shown) = (kind.or(widens.then_some(Type::String)), words::code(name));
    let is_cast = |value: &Value, to: Type| match (value, to) {
        (Value::Decimal(_), Type::Decimal(..))
        | (Value::Timestamp(_), Type::Date)
        | (Value::Double(_), Type::Float)
        | (Value::Array(_), Type::Array(_))
        | (_, Type::Unknown(_)) => true,
        _ => widens && to.is_number() && value.kind().is_number(),
    };
    let kind = kind.ok_or_else(|| {
        Fault::new(
            "CANNOT_DETERMINE_TYPE",
            at,
            format!("the column {shown} is `None` in every row, so the schema must give its type"),
        )
    })?;
    let fitted = |value: &Value| match (kind, value) {
        (_, Value::Null) if !nullable => Err(Fault::new(
            "FIELD_NOT_NULLABLE_WITH_NAME",
            at,
            format!("the column {shown} contains `None`, but its schema does not allow nulls"),
        )),
        _ if value.is_null() || (value.kind() == kind && !matches!(value, Value::Array(_))) => {
            Ok(value.clone())
        }
        (Type::String, _) => Ok(Value::String(value.to_string().into())),
        _ if is_cast(value, kind) => Op::Cast(kind)
            .of([Expr::of(value.clone())])
            .constant()
            .map_err(|failure| Fault::new(failure.name, at, failure.cause)),
        (Type::Int, &Value::Bigint(n)) => i32::try_from(n).map(Value::Int).map_err(|_| {
            Fault::new(
                "VALUE_OUT_OF_BOUNDS",
                at,
                format!("`{n}` is too large for the column {shown}. Make the column a `bigint`"),
            )
        }),
        _ => {
            let name =
                if given.is_some() { "FIELD_DATA_TYPE_UNACCEPTABLE_WITH_NAME" } else { "CANNOT_MERGE_TYPE" };
            Err(Fault::new(
                name,
                at,
                format!(
                    "the column {shown} has the type `{}`, but the value {} has another type. PySpark does \
                     not convert values. For example, a `double` needs a decimal point, as in `5.0`",
                    kind.name(),
                    words::code(value.spoken())
                ),
            ))
        }
    };
    Ok(Column {
        name: name.to_string(),
        kind,
        values: Values::of(kind, cells.iter().map(fitted).collect::<Resolved<Vec<_>>>()?),
    })
}
