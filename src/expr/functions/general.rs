//! The functions on values of any type.

use super::COALESCE;
use super::definition::{Function, Nulls, Takes, column, taking};
use crate::expr::{Evaluated, Expr, Failure, Fields, Op};
use crate::table::{Type, Value};

const OF_ONE: Function = taking(&[column("col", Takes::Any)]);
const OF_TWO: Function = taking(&[column("col1", Takes::Alike), column("col2", Takes::Alike)]);
const OF_MANY: Function = taking(&[column("cols", Takes::Alike)])
    .variadic()
    .nulls(Nulls::Own(|args| args.iter().all(Expr::nullable)));

pub const FUNCTIONS: &[Function] = &[
    OF_MANY.lazy(&["coalesce"], |args, row| {
        let mut values = args.iter().map(|arg| arg.eval(row));
        values.find(|value| !matches!(value, Ok(Value::Null))).unwrap_or(Ok(Value::Null))
    }),
    OF_TWO.replaced(&["nvl", "ifnull"], |args| COALESCE.of(args.to_vec())),
    OF_TWO.replaced(&["nullif"], |args| {
        Op::If.of([Op::Eq.of(args.to_vec()), Expr::null(args[0].kind()), args[0].clone()])
    }),
    OF_MANY.lazy(&["greatest"], |args, row| Ok(not_null(args, row)?.max().unwrap_or(Value::Null))),
    OF_MANY.lazy(&["least"], |args, row| Ok(not_null(args, row)?.min().unwrap_or(Value::Null))),
    OF_ONE.replaced(&["isnull"], |args| Op::IsNull.of(args.to_vec())),
    OF_ONE.replaced(&["isnotnull"], |args| Op::IsNotNull.of(args.to_vec())),
    taking(&[]).replaced(&["spark_partition_id"], |_| Op::PartitionId.of([])),
    taking(&[]).replaced(&["monotonically_increasing_id"], |_| Op::RowId.of([])),
];

/// What `dropna` tests. The first argument says how many of the others must be neither null nor NaN.
pub const AT_LEAST_N_NON_NULLS: Op = Op::Function(
    &taking(&[])
        .gives(|_| Type::Boolean)
        .nulls(Nulls::Own(|_| false))
        .lazy(&["atleastnnonnulls"], has_enough),
);

fn has_enough(args: &[Expr], row: &dyn Fields) -> Evaluated {
    let is_present =
        |value: &Value| value.rank() != Value::Double(f64::NAN).rank() || value.whole().is_some();
    let present = not_null(&args[1..], row)?.filter(is_present);
    Ok(Value::Boolean(Some(present.count() as i64) >= args[0].eval(row)?.whole()))
}

fn not_null(args: &[Expr], row: &dyn Fields) -> Result<impl Iterator<Item = Value>, Failure> {
    Ok(Expr::eval_all(args, row)?.into_iter().filter(|value| !value.is_null()))
}
