//! Which DataFrames another was made from.
//!
//! If both sides of a join come from one DataFrame, `df["k"]` could mean the column of either side. Spark refuses such a
//! query, and this finds the same cases.

use std::rc::Rc;

use super::Call;
use crate::expr::{Attr, Op};
use crate::logical::analyzer::{Ast, Fault, Frame, Numbers, Resolved, Scope, Syntax};
use crate::logical::{Side, Sides};
use crate::message::words;
use crate::table::order;

#[derive(Clone, Default)]
pub struct Ancestry {
    /// From 1.
    pub number: usize,
    /// Of all the DataFrames that it is made from, and its own.
    all: Vec<usize>,
    /// For each join of a DataFrame to its own kin: those on the right, and the new numbers of their columns.
    copies: Vec<Rc<(Vec<usize>, Numbers)>>,
}

impl Ancestry {
    pub fn of(number: usize, parents: &[&Ancestry]) -> Ancestry {
        let all = order::distinct(parents.iter().flat_map(|parent| &parent.all).copied().chain([number]));
        Ancestry { number, all, copies: parents.iter().flat_map(|parent| &parent.copies).cloned().collect() }
    }

    /// Notes that a join has given the columns of `right` new numbers.
    pub fn add_copy(&mut self, right: &Ancestry, numbers: &Numbers) {
        self.copies.extend((!numbers.is_empty()).then(|| Rc::new((right.all.clone(), numbers.clone()))));
    }

    pub fn size(&self) -> usize {
        self.all.len() / 4 + self.copies.len()
    }

    /// Whether the column has been copied, and the copy is among those of `frame`.
    fn is_in_doubt(&self, ast: &Ast, frame: &Frame) -> bool {
        let Syntax::Bound(attr, owner) = &ast.syntax else { return false };
        let copies = self.copies.iter().filter(|copy| copy.0.binary_search(owner).is_ok());
        copies
            .filter_map(|copy| copy.1.get(&attr.id))
            .any(|&id| frame.columns().any(|column| column.id == id))
    }

    pub fn check(&self, ast: &Ast, frame: &Frame) -> Resolved<()> {
        if self.is_in_doubt(ast, frame) {
            let cause = format!(
                "both sides of the join come from the same DataFrame, so Spark cannot tell which side the \
                 column {} belongs to. Give each side a name with `alias()`, and write {}",
                words::code(ast.title()),
                words::whole_code(&format!("F.col(\"alias.{}\")", words::clipped(&ast.title())))
            );
            return Err(Fault::new("_LEGACY_ERROR_TEMP_1182", ast.at, cause));
        }
        ast.args.iter().try_for_each(|arg| self.check(arg, frame))
    }
}

/// A join's condition, after the columns of its right side have got new `numbers`.
///
/// A column that the left side lacks can only be the right side's. And if both operands of `a.k == b.k` are one column,
/// Spark looks its name up on each side.
pub fn told_apart(call: Call, ast: &Ast, sides: Sides<&Frame>, numbers: &Numbers) -> Resolved<Ast> {
    let look_up = |ast: &Ast, side: Side| call.resolver().expr(ast, &Scope::of(&[sides[side]]));
    let on_the_left = |operand: &Ast| {
        let found = |side: Side| look_up(operand, side).ok();
        found(Side::Left).filter(|_| operand.is_column() && found(Side::Right).is_none())?.attr().cloned()
    };
    if let (Syntax::Operator(Op::Eq | Op::NullSafeEq), [a, b]) = (&ast.syntax, &ast.args[..])
        && let Some(attr) = &on_the_left(a)
        && on_the_left(b).as_ref() == Some(attr)
        && numbers.contains_key(&attr.id)
    {
        let own = |side: Side| {
            let found = look_up(&Syntax::Column(None, attr.name.to_string()).of(a.at, []), side)?;
            Ok(Syntax::Bound(found.attr().unwrap_or(attr).clone(), 0).of(a.at, []))
        };
        return Ok(ast.syntax.clone().of(ast.at, [own(Side::Left)?, own(Side::Right)?]));
    }
    if let Syntax::Bound(attr, _) = &ast.syntax
        && let Some(&id) = numbers.get(&attr.id).filter(|_| !sides.left.plan.output.contains(attr))
    {
        return Ok(Syntax::Bound(Attr { id, ..attr.clone() }, 0).of(ast.at, []));
    }
    let args = ast.args.iter().map(|arg| told_apart(call, arg, sides, numbers));
    Ok(ast.syntax.clone().of(ast.at, args.collect::<Resolved<Vec<_>>>()?))
}
