//! The conditions that Spark adds to the user's, so that fewer rows are shuffled.

use super::equalities;
use crate::scenario::JoinType;
use crate::side::{Side, Sides};
use crate::sql::{Attr, Expr, Op, simplify};
use crate::table::Value;

/// One of the conditions that a filter joins with AND.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub expr: Expr,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// `isnotnull(x)` beside a condition that a null `x` would fail anyway.
    Implied,
    User,
    /// The loop's `salt = i`.
    Round,
    /// The other side's condition on the key: a row that fails it could find no match there.
    Mirrored,
    /// `isnotnull(key)`: null matches nothing.
    NullKey,
}

/// The terms of a condition, and the null checks that they imply.
pub fn terms(condition: Expr, origin: Origin) -> Vec<Term> {
    let mut found: Vec<Term> = Vec::new();
    let stated = simplify(condition).split(Op::And);
    for expr in stated.iter().filter(|&expr| *expr != Expr::Literal(Value::Boolean(true))) {
        add(&mut found, &[], expr.clone(), origin);
    }
    for attr in stated.iter().flat_map(Expr::needs_not_null) {
        add(&mut found, &[], not_null(attr), Origin::Implied);
    }
    found
}

/// What Spark adds on `side`, given what is `known` to hold on each. It adds nothing to a side
/// whose unmatched rows the join must return.
pub fn inferred(
    join_type: JoinType,
    keys: &Sides<Vec<Expr>>,
    known: &Sides<Vec<Term>>,
    side: Side,
) -> Vec<Term> {
    let mut found = Vec::new();
    if join_type.preserves(side) {
        return found;
    }
    for (here, there) in keys[side].iter().zip(&keys[side.other()]) {
        // A condition on a column says nothing certain about a cast of it, so it does not cross.
        let Expr::Attr(there) = there else { continue };
        let on_key_alone = |term: &&Term| {
            let attrs = term.expr.attrs();
            !attrs.is_empty() && attrs.iter().all(|&attr| attr == there) && term.expr != not_null(there)
        };
        for term in known[side.other()].iter().filter(on_key_alone) {
            add(&mut found, &known[side], simplify(term.expr.replace(there, here)), Origin::Mirrored);
        }
    }
    for equality in equalities(keys) {
        for attr in equality.needs_not_null().into_iter().filter(|attr| attr.side == side) {
            add(&mut found, &known[side], not_null(attr), Origin::NullKey);
        }
    }
    found
}

pub fn not_null(attr: &Attr) -> Expr {
    Op::IsNotNull.of([attr.into()])
}

fn add(found: &mut Vec<Term>, known: &[Term], expr: Expr, origin: Origin) {
    if known.iter().chain(found.iter()).all(|term| term.expr != expr) {
        found.push(Term { expr, origin });
    }
}
