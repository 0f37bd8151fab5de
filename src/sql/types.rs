//! Making expressions of different types comparable.

use super::{Expr, Op};
use crate::spark::cast::common_type;
use crate::table::Type;

/// `subject IN (list)`. If any of them needs a cast, Spark casts them all.
pub fn is_in(args: Vec<Expr>) -> Result<Expr, String> {
    let cast = comparable(args.clone())?;
    Ok(match cast[0].kind().filter(|_| cast != args) {
        Some(kind) => Op::In.of(args.into_iter().map(|arg| Op::Cast(kind).of([arg])).collect::<Vec<_>>()),
        None => Op::In.of(args),
    })
}

/// Casts all of `exprs` to their common type, or says why they have none.
pub fn comparable(exprs: Vec<Expr>) -> Result<Vec<Expr>, String> {
    let mut common: Option<(Type, &Expr)> = None;
    for expr in &exprs {
        let Some(kind) = expr.kind() else { continue };
        let (so_far, first) = common.unwrap_or((kind, expr));
        let widened = common_type(so_far, kind).ok_or_else(|| {
            format!(
                "Spark cannot compare {} ({}) with {} ({})",
                first.sql(),
                so_far.name(),
                expr.sql(),
                kind.name()
            )
        })?;
        common = Some((widened, first));
    }
    Ok(match common.map(|(kind, _)| kind) {
        Some(kind) => exprs.into_iter().map(|expr| expr.cast(kind)).collect(),
        None => exprs,
    })
}
