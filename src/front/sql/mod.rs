//! SQL: the text is cut into tokens ([`lex`]), read as a tree ([`parse`]), and [`lower`]ed to a logical plan.
//! `docs/code.md` gives the language.

mod ast;
mod lex;
mod lower;
mod parse;
mod script;

pub(super) use script::{run, statement};

use std::rc::Rc;

use crate::dataframe::Session;
use crate::expr::{Attr, Expr};
use crate::logical::Operator;
use crate::logical::analyzer::{Fault, Frame, Item, Resolved, Resolver, Scope};
use crate::message::limits;
use lower::Lowering;
use parse::{Parser, Placing};

/// `frame`, with `text` for its WHERE.
pub(super) fn filtered(frame: Frame, text: &str, session: &Session, placing: Placing) -> Resolved<Frame> {
    let (condition, subqueries) = Parser::new(text, "condition", limits::QUERY_CHARS, placing)?.filter()?;
    let lowering = Lowering::new(session, &subqueries);
    lowering.taken.replace(frame.plan.ids());
    Ok(lowering.filter(frame, &condition, None, None)?.0)
}

/// One column of a SELECT.
pub(super) fn item(text: &str, placing: Placing) -> Resolved<Item> {
    Parser::new(text, "expression", limits::QUERY_CHARS, placing)?.lone_item()
}

/// A table's filter as Spark's analyser leaves it, or what is wrong and at which character.
pub fn filter(text: &str, columns: &[Attr]) -> Result<Expr, String> {
    let resolve = |(ast, _)| {
        let frame = Frame::from(Operator::Local(columns.to_vec(), Rc::new([])).over([]));
        let condition = Resolver::default().condition(&ast, &Scope::of(&[&frame]))?;
        if condition.is_random() {
            return Err(Fault::refusal(
                ast.at,
                "`rand()` in a table's filter",
                "Turn salting on to give each row a random salt.",
            ));
        }
        // A plan shows a column as its table spells it.
        Ok(condition.renamed(columns, columns))
    };
    let parsed = Parser::new(text, "filter", limits::FILTER_CHARS, &|at| at).and_then(Parser::filter);
    parsed
        .and_then(resolve)
        .map_err(|fault| format!("character {}: {}", fault.at + 1, super::sentence(fault.cause)))
}

/// Whether it has nothing but spaces and comments.
pub fn is_empty(sql: &str) -> bool {
    lex::tokens(sql).is_ok_and(|tokens| tokens.iter().all(|(token, _)| *token == lex::Token::End))
}
