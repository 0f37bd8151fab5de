//! The classic mistakes with joins, each with the rows that show it. All of them are valid queries, and run.

use std::rc::Rc;

use super::notice::Notice;
use crate::exec::{Budget, Dictionary, Job, Mode, Rows};
use crate::expr::{Attr, Expr, Named, Op};
use crate::logical::{self, Join, JoinType, Operator, Places, Plan, Side, Sides, Statement, Term};
use crate::message::words::{self, count};
use crate::physical::Joining;
use crate::playback::{Does, Keys, Run, parts};
use crate::table::write::Printed;
use crate::table::{Value, has_null};

const MOST_ROWS_SHOWN: usize = 5;
/// Looking runs parts of the query again, which a large one is spared.
const MOST_ROWS: usize = 100_000;
const MOST_JOINS: usize = 12;
const MISSED: &str = "Rows that missed their match";

pub fn traps(statement: &Statement, job: &Rc<Job>) -> Vec<Notice> {
    let (mut found, mut filters, mut joins) = (Vec::new(), Vec::new(), Vec::new());
    statement.plan.visit(&mut |plan| match plan.op {
        Operator::Filter(_) => filters.push(plan.clone()),
        Operator::Join(_) => joins.push(plan.clone()),
        _ => {}
    });
    for filter in filters.iter().take(MOST_JOINS) {
        for term in filter.op.exprs() {
            found.extend(
                undone_outer_join(&term, filter.input(), statement, job)
                    .or_else(|| null_under_not_in(&term, statement, job)),
            );
        }
    }
    found.extend(joins.iter().take(MOST_JOINS).find_map(copies_kept));
    let all = parts::of(job);
    for number in (0..all.len()).take(if is_small(job) { MOST_JOINS } else { 0 }) {
        let run = Run::new(job.clone(), all.clone(), number);
        let Some(joining) = run.rounds[0].joining() else { continue };
        found.extend(
            forgotten_condition(&run, joining)
                .or_else(|| unshared_salts(&run, joining))
                .or_else(|| repeated_keys(&run, joining)),
        );
    }
    // In a union, each round of a loop may well take one salt.
    if !found.iter().any(|trap| trap.grave) && !statement.plan.has(&|plan| plan.op == Operator::Union) {
        found.extend(joins.iter().take(MOST_JOINS).find_map(|join| constant_salt(join, statement, job)));
    }
    found.dedup_by(|a, b| a.text == b.text);
    found.truncate(4);
    found
}

fn is_small(job: &Job) -> bool {
    job.whole.is_none() && job.last.operators().iter().all(|tree| job.rows(tree).len() <= MOST_ROWS)
}

/// `None` unless some of the rows show it.
fn trap(
    text: String,
    caption: &str,
    of: &[Attr],
    rows: &Rows,
    shows: &dyn Fn(u32) -> bool,
) -> Option<Notice> {
    let names = of.iter().map(|attr| attr.name.to_string());
    let picked: Vec<u32> = (0..rows.len() as u32).filter(|&row| shows(row)).collect();
    let shown =
        picked.iter().take(MOST_ROWS_SHOWN).map(|&row| rows.values(row).iter().map(Value::text).collect());
    let printed = Printed::new(caption, names.collect(), shown.collect(), picked.len() as u64);
    (!picked.is_empty()).then(|| Notice { rows: Some(printed), ..Notice::new(text) })
}

/// With all the rows of a plan that is made from parts of the query's.
fn trap_of(text: String, caption: &str, plan: Plan, statement: &Statement, job: &Job) -> Option<Notice> {
    let (subqueries, ids) = (statement.subqueries.clone(), statement.ids.clone());
    let own = Statement { plan, subqueries, ids, places: Places::default(), salting: None };
    let job = is_small(job).then(|| Job::run(&own, &job.conf, Mode::Build))?.ok()?;
    trap(text, caption, &own.plan.output, job.rows(&job.last), &|_| true)
}

/// Whoever writes IS NOT NULL means to drop those rows.
fn undone_outer_join(term: &Expr, plan: &Plan, statement: &Statement, job: &Job) -> Option<Notice> {
    let is_meant = term.args_of(Op::IsNotNull).is_some()
        || term.args_of(Op::Not).is_some_and(|inner| inner[0].args_of(Op::IsNull).is_some());
    let has = |plan: &Plan| !is_meant && rejects_nulls(term, &plan.output);
    let padded = |side: &Side| {
        plan.as_join().is_some_and(|join| {
            !join.kind.only_tests() && join.kind.preserves(side.other()) && has(plan.side(*side))
        })
    };
    let (Some(join), Some(padded)) = (plan.as_join(), Side::BOTH.into_iter().find(padded)) else {
        let below = plan.inputs.iter().find(|input| has(input) && plan.op != Operator::Union)?;
        return undone_outer_join(term, below, statement, job);
    };
    let (kept, other) = (plan.side(padded.other()), plan.side(padded));
    let text = format!(
        "The filter {} cancels the effect of {}. A row of {} that has no match gets nulls for the other \
         side, and then the filter drops it. To keep such rows, move the condition into the join condition.",
        words::whole_code(&term.sql()),
        join.kind.spoken(),
        words::code(kept.name())
    );
    let unmatched =
        Operator::Join(Join::new(JoinType::LeftAnti, join.terms.clone())).over([kept.clone(), other.clone()]);
    trap_of(text.clone(), "Rows that the join keeps and the filter drops", unmatched, statement, job)
        .or(Some(Notice::new(text)))
}

/// Whether a condition cannot be true if all of these columns are null.
fn rejects_nulls(condition: &Expr, columns: &[Attr]) -> bool {
    match condition {
        Expr::Call(Op::Between, _) => {
            condition.as_two_bounds().is_some_and(|bounds| rejects_nulls(&bounds, columns))
        }
        Expr::Call(Op::And, pair) => pair.iter().any(|part| rejects_nulls(part, columns)),
        Expr::Call(Op::Or, pair) => pair.iter().all(|part| rejects_nulls(part, columns)),
        Expr::Call(Op::Subquery { listed, .. }, conditions) => {
            conditions[..*listed].iter().any(|part| rejects_nulls(part, columns))
        }
        _ if condition.needs_not_null().iter().any(|attr| columns.contains(attr)) => true,
        _ => {
            let is_about_them = !condition.attrs().is_empty()
                && condition.is_within(columns)
                && !condition.is_random()
                && !condition.has_subquery();
            is_about_them && condition.constant().is_ok_and(|value| value != Value::Boolean(true))
        }
    }
}

/// Tests an operator that makes a column, with the expression if it computes one.
type IsSource<'a> = &'a dyn Fn(&Plan, Option<&Expr>) -> bool;

/// Whether a column is computed from what `is_source` finds.
fn comes_from(plan: &Plan, attr: &Attr, budget: &mut usize, is_source: IsSource) -> bool {
    *budget = budget.saturating_sub(1);
    let columns = if let Operator::Project(columns) = &plan.op { &columns[..] } else { &[] };
    let computed = columns.iter().find(|column| column.attr == *attr).and_then(|column| column.expr.as_ref());
    match (computed, plan.inputs.iter().find(|input| input.output.contains(attr))) {
        _ if *budget == 0 => false,
        (Some(expr), _) => {
            is_source(plan, Some(expr))
                || expr.attrs().iter().any(|used| comes_from(plan.input(), used, budget, is_source))
        }
        (_, Some(input)) => comes_from(input, attr, budget, is_source),
        _ => is_source(plan, None),
    }
}

/// A salted join that returns the rows of the side that has a copy for each salt, whether they match or not.
fn copies_kept(plan: &Plan) -> Option<Notice> {
    let join = plan.as_join()?;
    let key_is = |side: Side, is_source: IsSource| {
        plan.references().iter().any(|attr| {
            plan.side(side).output.contains(attr) && comes_from(plan.side(side), attr, &mut 1000, is_source)
        })
    };
    let is_salted = |&side: &Side| {
        key_is(side, &|_, expr| expr.is_some_and(Expr::is_random))
            && key_is(side.other(), &|plan, expr| {
                expr.is_none() && matches!(plan.op, Operator::Generate(_) | Operator::Range { .. })
            })
    };
    let salted = Side::BOTH.into_iter().find(is_salted).filter(|&side| !join.kind.may_spread(side))?;
    let fix = if join.kind.may_spread(salted.other()) {
        "Give the random salt to that side, and copy the other."
    } else {
        "In a full join, it is not safe to salt either side."
    };
    let text = format!(
        "Salting makes a copy of each row of {} for each salt. Then {} can return that row once for each copy, so the result gets extra rows. {fix}",
        words::code(plan.side(salted.other()).name()),
        join.kind.spoken()
    );
    Some(Notice::grave(text, None))
}

fn null_under_not_in(term: &Expr, statement: &Statement, job: &Job) -> Option<Notice> {
    const WHY: &str = "A null could be any value, so `NOT IN` is never true";
    let is_null = |arg: &Expr| arg.is_constant() && arg.constant().is_ok_and(|value| value.is_null());
    match &term.args_of(Op::Not)?[0] {
        Expr::Call(Op::In, args) if args[1..].iter().any(is_null) => Some(Notice::new(format!(
            "The list after {} `NOT IN` contains a null. {WHY}. Remove the null from the list.",
            words::code(args[0].sql())
        ))),
        Expr::Call(Op::Subquery { number, listed: 1 }, conditions) if conditions.len() == 1 => {
            // The rows are shown as they were before the subquery chose its one column.
            let mut list = &statement.subqueries[*number];
            let mut value = Expr::from(&list.output[0]);
            while let Operator::Project(columns) = &list.op {
                (value, list) = (value.inlined(columns), list.input());
            }
            let nulls = list.filter(Term::all(&Op::IsNull.of([value]), logical::Origin::User));
            let text = format!(
                "The list after `NOT IN` contains a null. {WHY}, and the query keeps no rows. Use `NOT \
                 EXISTS`, or filter the nulls out of the list."
            );
            trap_of(text, &format!("Rows of {}", list.name()), nulls, statement, job)
        }
        _ => None,
    }
}

fn names(run: &Run) -> Sides<&str> {
    Sides::new(|side| run.subject.name(side))
}

/// A cross join by that name is meant, and so is one with a single row.
fn forgotten_condition(run: &Run, joining: &Joining) -> Option<Notice> {
    let round = &run.rounds[0];
    let rows = round.inputs.map(|input| run.job.rows(&input.top).len());
    let Join { terms, cross, kind, .. } = &joining.join;
    if !terms.is_empty() || *cross || kind.only_tests() || rows.left.min(rows.right) < 2 {
        return None;
    }
    let Sides { left, right } = names(run);
    let text = format!(
        "The join of {} and {} has no condition, so every row is paired with every row. That makes {} × {} \
         pairs. Did you forget the condition? If not, write a cross join.",
        words::code(left),
        words::code(right),
        words::number(rows.left),
        words::number(rows.right)
    );
    trap(text, "Pairs of rows", &round.core.output, run.job.rows(&round.core), &|_| true)
}

/// Rows that have a match by their key alone, and none once the salt is part of it.
fn unshared_salts(run: &Run, joining: &Joining) -> Option<Notice> {
    let round = &run.rounds[0];
    let draws =
        |side: &Side| round.inputs[*side].branches[0].iter().any(|(_, does)| matches!(does, Does::Draw(_)));
    let side = Side::BOTH
        .into_iter()
        .find(draws)
        .filter(|_| joining.rest.is_empty() && !joining.keys.left.is_empty())?;
    let (keys, origins) = (Keys::new(&run.subject), round.inputs.map(|input| input.origins(&run.job)));
    let (dictionary, codes) = coded(run, joining)?;
    let (mut has_salted, mut has_plain) =
        (vec![false; dictionary.keys.len()], vec![false; keys.values.len()]);
    for (&code, row) in codes[side.other()].iter().zip(&origins[side.other()]) {
        (has_salted[code as usize], has_plain[keys.id(side.other(), row.index)]) = (true, true);
    }
    let is_lost = |at: u32| {
        let key = keys.id(side, origins[side][at as usize].index);
        has_plain[key] && !has_null(&keys.values[key]) && !has_salted[codes[side][at as usize] as usize]
    };
    let (top, names) = (&round.inputs[side].top, names(run));
    let text = on_unshared_salts(names[side], names[side.other()]);
    Some(Notice { grave: true, ..trap(text, MISSED, &top.output, run.job.rows(top), &is_lost)? })
}

/// The optimiser turns a constant salt into a filter on the other side, so only the plan as written shows this.
fn constant_salt(plan: &Plan, statement: &Statement, job: &Job) -> Option<Notice> {
    let terms = &plan.as_join()?.terms;
    let reads = |term: &Term, side: Side, is_such: fn(&Expr) -> bool| {
        let is_read =
            |column: &Named| term.expr.uses(&column.attr) && column.expr.as_ref().is_some_and(is_such);
        plan.side(side)
            .has(&|plan| matches!(&plan.op, Operator::Project(columns) if columns.iter().any(is_read)))
    };
    Side::BOTH.into_iter().find_map(|side| {
        let is_on_salts =
            |term: &Term| reads(term, side, Expr::is_random) && reads(term, side.other(), Expr::is_constant);
        let on_keys: Vec<Term> = terms.iter().filter(|term| !is_on_salts(term)).cloned().collect();
        if on_keys.is_empty() || on_keys.len() == terms.len() {
            return None;
        }
        let (drawn, other) = (plan.side(side), plan.side(side.other()));
        let tested =
            |rows: Plan, kind, terms| Operator::Join(Join::new(kind, terms)).over([rows, other.clone()]);
        let lost =
            tested(tested(drawn.clone(), JoinType::LeftSemi, on_keys), JoinType::LeftAnti, terms.clone());
        let text = on_unshared_salts(&drawn.name(), &other.name());
        Some(Notice { grave: true, ..trap_of(text, MISSED, lost, statement, job)? })
    })
}

fn on_unshared_salts(drawn: &str, other: &str) -> String {
    format!(
        "The two sides do not have the same salts. Some rows of {} got a salt that no row of {} with the \
         same key has, so they miss their match. Copy {} once for every possible salt.",
        words::code(drawn),
        words::code(other),
        words::code(other)
    )
}

fn coded(run: &Run, joining: &Joining) -> Option<(Dictionary, Sides<Vec<u32>>)> {
    let (mut dictionary, tops) = (Dictionary::default(), run.rounds[0].inputs.map(|input| &input.top));
    let code = |side: Side| {
        dictionary.code(run.job.rows(tops[side]), &tops[side].output, &joining.keys[side], &Budget::default())
    };
    Sides::try_new(code).ok().map(|codes| (dictionary, codes))
}

/// Many rows may well meet one. It is many meeting many that surprises.
fn repeated_keys(run: &Run, joining: &Joining) -> Option<Notice> {
    let round = &run.rounds[0];
    // AQE reads the other side of a split partition several times, which repeats no key.
    let is_split = round.adaptation.as_ref().is_some_and(|adaptation| adaptation.has_split());
    if joining.join.kind.only_tests() || joining.keys.left.is_empty() || !joining.rest.is_empty() || is_split
    {
        return None;
    }
    let (dictionary, codes) = coded(run, joining)?;
    let mut rows = vec![Sides::<u64>::default(); dictionary.keys.len()];
    Side::BOTH
        .into_iter()
        .for_each(|side| codes[side].iter().for_each(|&code| rows[code as usize][side] += 1));
    let repeats =
        |&code: &usize| rows[code].left > 1 && rows[code].right > 1 && !has_null(&dictionary.keys[code]);
    let worst =
        (0..rows.len()).filter(repeats).min_by_key(|&code| u64::MAX - rows[code].left * rows[code].right)?;
    let (Sides { left, right }, names) = (rows[worst], names(run));
    let text = format!(
        "Both sides have the key {} more than once, so its rows multiply: {} of {} × {} of {} give {} \
         result rows. If one side should have each key only once, drop its duplicates before the join.",
        words::code(Keys::spoken(&dictionary.keys[worst])),
        count(left, "row"),
        words::code(names.left),
        count(right, "row"),
        words::code(names.right),
        words::number(left * right)
    );
    let side = if left < right { Side::Left } else { Side::Right };
    let (top, is_worst) = (&round.inputs[side].top, |at: u32| codes[side][at as usize] as usize == worst);
    trap(text, &format!("Rows of {}", names[side]), &top.output, run.job.rows(top), &is_worst)
}
