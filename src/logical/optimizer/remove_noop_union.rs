//! `a UNION a` becomes `SELECT DISTINCT * FROM a`.

use super::Rule;
use crate::expr::{Attr, Named};
use crate::logical::{Operator, Plan};

pub const RULE: Rule = Rule {
    name: "RemoveNoopUnion",
    says: "The union drops duplicates, so Spark removes each input that has the same rows as an earlier one.",
    apply: |plan, _| plan.up(&remove),
};

fn remove(plan: &Plan) -> Option<Plan> {
    let is_deduplicated_union = |plan: &&Plan| {
        matches!(plan.op, Operator::Aggregate { .. })
            && plan.input().op == Operator::Union
            && plan.output == plan.input().output
    };
    let mut kept: Vec<Plan> = Vec::new();
    for input in &Some(plan).filter(is_deduplicated_union)?.input().inputs {
        let is_new = !kept.iter().any(|known| unrenamed(known).has_same_result(unrenamed(input)));
        kept.extend(is_new.then(|| input.clone()));
    }
    let is_smaller = kept.len() < plan.input().inputs.len();
    is_smaller.then(|| {
        plan.with_inputs([if kept.len() == 1 { kept.remove(0) } else { Operator::Union.over(kept) }])
    })
}

/// Without a projection that only gives the columns other names.
fn unrenamed(plan: &Plan) -> &Plan {
    let Operator::Project(columns) = &plan.op else { return plan };
    let is_own = |(column, attr): (&Named, &Attr)| column.value().attr() == Some(attr);
    if columns.len() == plan.input().output.len() && columns.iter().zip(&plan.input().output).all(is_own) {
        plan.input()
    } else {
        plan
    }
}
