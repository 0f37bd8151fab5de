//! The methods that make one DataFrame out of several: joins and unions.

use std::rc::Rc;

use super::ancestry::told_apart;
use super::{Call, DataFrame};
use crate::expr::{Attr, Expr};
pub use crate::logical::analyzer::On as JoinOn;
use crate::logical::analyzer::{Fault, Frame, Item, Resolved, Syntax};
use crate::logical::{Join, JoinType, Sides};
use crate::message::words;
use crate::table::{Type, same_name};

/// A join without its condition, from any of Spark's names for its type.
pub fn join_type(how: &str, at: usize) -> Resolved<Join> {
    let cross = how.eq_ignore_ascii_case("cross");
    let kind = JoinType::named(how).or(cross.then_some(JoinType::Inner)).ok_or_else(|| {
let cause = format!("{} is not a join type. The join types are `inner`, `left`, `right`, `full`, `semi`, `anti` and `cross`", words::code(how));
Fault::new("UNSUPPORTED_JOIN_TYPE", at, cause)
})?;
    Ok(Join { cross, ..Join::new(kind, Vec::new()) })
}

impl DataFrame {
    pub fn join(&self, call: Call, other: &DataFrame, mut on: JoinOn, join: Join) -> Resolved<DataFrame> {
        call.spend(self.size() + other.size())?;
        let taken = self.frame.plan.ids();
        let left = self.frame.with_hidden();
        let (right, numbers) =
            call.resolver().renumbered(&other.frame.with_hidden(), &|id| taken.contains(&id));
        let mut ancestry = DataFrame::descent(call, &[&self.ancestry, &other.ancestry]);
        ancestry.add_copy(&other.ancestry, &numbers);
        if let JoinOn::Condition(condition) = &mut on {
            call.spend(condition.size * (1 + ancestry.size()))?;
            *condition = told_apart(call, condition, Sides { left: &left, right: &right }, &numbers)?;
        }
        let only_tests = join.kind.only_tests();
        let frame = call.resolver().join(Sides { left: &left, right: &right }, join, &on, call.at)?;
        if let JoinOn::Condition(condition) = &on {
            ancestry.check(condition, &left).and_then(|()| ancestry.check(condition, &right))?;
        }
        // Only the left side's columns come out of a semi or an anti join, so nothing after it is ambiguous.
        if only_tests { self.child(call, frame) } else { DataFrame::with_ancestry(call, frame, ancestry) }
    }

    /// By position.
    pub fn union(&self, call: Call, others: &[Rc<DataFrame>]) -> Resolved<DataFrame> {
        let unite = |left, right: &Rc<DataFrame>| united(call, &left, &right.frame.shown());
        self.child(call, others.iter().try_fold(self.frame.shown(), unite)?)
    }

    /// `intersect` with a semi join, or `subtract` with an anti join.
    pub fn set_join(&self, call: Call, other: &DataFrame, kind: JoinType) -> Resolved<DataFrame> {
        call.spend(self.size() + other.size())?;
        let sides = Sides { left: &self.frame.shown(), right: &other.frame.shown() };
        self.child(call, call.resolver().set_join(sides, kind, call.at)?)
    }

    /// The work to join it.
    fn size(&self) -> usize {
        self.frame.plan.operators * (4 + self.frame.plan.output.len())
    }

    /// With `fills`, a column that one side lacks is null there.
    pub fn union_by_name(&self, call: Call, other: &DataFrame, fills: bool) -> Resolved<DataFrame> {
        let (at, mut left) = (call.at, self.frame.shown());
        let is_new = |attr: &&Attr| !self.frame.columns().any(|own| same_name(&own.name, &attr.name));
        let columns = self.frame.columns().chain(other.frame.columns().filter(is_new));
        let names: Vec<&str> = columns.map(|attr| &*attr.name).collect();
        let null = Syntax::Literal(Expr::null(Type::Null)).of(at, []);
        let arranged = |frame: &DataFrame| {
            let own = frame.items(at);
            let item = |name: &&str| match own.iter().find(|(attr, _)| same_name(&attr.name, name)) {
                Some((_, item)) => Ok(item.clone()),
                None if fills => Ok(Item { ast: null.clone(), alias: Some(name.to_string()) }),
                None => {
                    let cause = format!("only one side of the union has the column {}", words::code(name));
                    Err(frame.lacks(
                        name,
                        at,
                        cause + ". Drop that column, or pass `allowMissingColumns=True`",
                    ))
                }
            };
            call.select(&frame.frame, names.iter().map(item).collect::<Resolved<_>>()?, None)
        };
        call.spend(names.len().pow(2))?;
        let right = arranged(other)?;
        if names.len() > left.plan.output.len() {
            left = arranged(self)?;
        }
        self.child(call, united(call, &left, &right)?)
    }
}

fn united(call: Call, left: &Frame, right: &Frame) -> Resolved<Frame> {
    call.spend(left.plan.inputs.len() * left.plan.output.len() + right.plan.output.len().pow(2))?;
    call.resolver().union(Sides { left, right }, call.at)
}
