//! Finds the columns of an expression, and checks its types.

use super::ast::SHORT_CASTS;
use super::frame::Field;
use super::{Ast, Fault, Missing, Resolved, Resolver, Syntax, unknown};
use crate::expr::functions::{CEIL, COALESCE, DATE_ADD, DATE_SUB, FLOOR, SUBTRACT_TIMES, TIME_ADD};
use crate::expr::{Attr, Expr, Named, Op, as_decimal, comparable, is_in};
use crate::message::{limits, words};
use crate::spark::cast::can_cast;
use crate::spark::names;
use crate::spark::size::variable_bytes;
use crate::table::time::Span;
use crate::table::{Type, Value, same_name};

/// The functions that SQL can call by their names alone.
const WITHOUT_BRACKETS: &str =
    "current_date current_time current_timestamp current_user grouping__id localtime session_user user";

/// Where names are looked for.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    /// The first that has a name decides. Within `sum` and the like, only the last is looked at.
    pub(super) layers: Vec<&'a [Field]>,
    /// Those that a SELECT has given so far, for a name that no layer has.
    pub(super) aliases: &'a [Named],
}

impl<'a> Scope<'a> {
    pub fn of(frames: &[&'a super::Frame]) -> Scope<'a> {
        Scope { layers: frames.iter().map(|frame| &frame.fields[..]).collect(), aliases: &[] }
    }

    fn column(&self, table: Option<&str>, name: &str, at: usize) -> Resolved<Expr> {
        for layer in &self.layers {
            let found: Vec<&Field> = layer
                .iter()
                .filter(|field| field.answers_to(table) && same_name(&field.attr.name, name))
                .collect();
            if found.iter().any(|field| !field.attr.is_one_with(&found[0].attr)) {
                let choices = words::list(found.iter().map(|field| words::code(field.written())));
                let cause = format!(
                    "the name {} is ambiguous, because it matches {choices}. Put the table's name in front \
                     of it, or rename one of the columns",
                    words::code(name)
                );
                return Err(Fault::new("AMBIGUOUS_REFERENCE", at, cause));
            }
            if let Some(field) = found.first() {
                return Ok(Expr::Attr(Attr { name: name.into(), ..field.attr.clone() }));
            }
        }
        match self.aliases.iter().find(|alias| table.is_none() && same_name(&alias.attr.name, name)) {
            Some(alias) if alias.is_random() => Err(Fault::refusal(
                at,
                "using a random column again in the `SELECT` that defines it",
                "Compute the random column in a subquery.",
            )),
            Some(alias) => manageable(alias.value(), at),
            None if table.is_none()
                && WITHOUT_BRACKETS.split(' ').any(|function| same_name(function, name)) =>
            {
                Ok(unknown::call(&name.to_lowercase(), Vec::new()))
            }
            // It may be a field of a struct.
            None => table
                .and_then(|column| unknown::among(&[self.column(None, column, at).ok()?]))
                .ok_or_else(|| self.no_such_column(table, name, at)),
        }
    }

    fn bound(&self, attr: &Attr, at: usize) -> Resolved<Expr> {
        let found = self.layers.iter().flat_map(|layer| *layer).find(|field| field.attr == *attr);
        found.map(|field| (&field.attr).into()).ok_or_else(|| {
            let by_name = words::whole_code(&format!("F.col({})", words::quoted(&attr.name)));
            let cause = format!(
                "the column {} belongs to another DataFrame, or a later step has replaced it. To use the \
                 current column with this name, write {by_name}",
                words::code(&attr.name)
            );
            Fault::new("MISSING_ATTRIBUTES", at, cause)
        })
    }

    fn no_such_column(&self, table: Option<&str>, name: &str, at: usize) -> Fault {
        let fields: Vec<&Field> =
            self.layers.iter().flat_map(|layer| *layer).filter(|field| field.answers_to(None)).collect();
        let written = words::clipped(&table.map_or(name.into(), |table| format!("{table}.{name}")));
        let as_string = words::whole_code(&format!("'{written}'"));
        let advice =
            match words::nearest(name, fields.iter().map(|field| &*field.attr.name)).map(|n| fields[n]) {
                Some(field) => format!("Did you mean {}?", words::code(field.written())),
                None if fields.is_empty() => format!("If you meant a string, write {as_string}"),
                None => format!(
                    "The columns are {}. If you meant a string, write {as_string}",
                    words::list(fields.iter().map(|field| words::code(field.written())))
                ),
            };
        let among = self
            .layers
            .iter()
            .flat_map(|layer| *layer)
            .filter(|field| field.answers_to(table))
            .map(|field| &field.attr);
        Fault::new("UNRESOLVED_COLUMN", at, format!("there is no column {}. {advice}", words::code(&written)))
            .lacking(Missing::Column {
                table: table.map(String::from),
                name: name.into(),
                among: among.map(|attr| attr.name.clone()).collect(),
            })
    }
}

pub fn mismatch(at: usize, cause: impl Into<String>) -> Fault {
    Fault::new("DATATYPE_MISMATCH", at, cause)
}

fn manageable(expr: Expr, at: usize) -> Resolved<Expr> {
    Some(expr)
        .filter(Expr::is_manageable)
        .ok_or_else(|| Fault::refusal(at, "an expression of this size", "Compute its parts in a subquery."))
}

pub fn truth(expr: Expr, at: usize) -> Resolved<Expr> {
    match expr.kind() {
        Type::Null | Type::Boolean => Ok(expr.cast(Type::Boolean)),
        Type::Unknown(name) => Err(unknown::refusal(name, "a condition", at)),
        _ => Err(mismatch(
            at,
            format!(
                "{} is not a condition, because its value is not true or false. Compare it with a value, \
                 for example with `=`",
                words::code(expr.sql())
            ),
        )),
    }
}

pub fn compare(op: Op, mut args: Vec<Expr>, at: usize) -> Resolved<Expr> {
    if let Some(name) = args.iter().find_map(|arg| arg.kind().lacks()) {
        return Err(unknown::refusal(name, "a key", at));
    }
    if op != Op::In && are_decimals(&args) {
        if let Some(simpler) = against_decimal(op, &args) {
            return Ok(simpler);
        }
        args = args.into_iter().map(as_decimal).collect();
    }
    let cast = comparable(args.clone()).map_err(|cause| mismatch(at, cause))?;

    if op == Op::In { is_in(args).map_err(|cause| mismatch(at, cause)) } else { Ok(op.of(cast)) }
}

/// `parts` are tests and values in turn, and perhaps a last value.
pub fn choice(op: Op, mut parts: Vec<Expr>, at: usize) -> Resolved<Expr> {
    let values = op.of(parts.clone()).outcomes().cloned().collect();
    let mut values = comparable(values).map_err(|cause| mismatch(at, cause))?.into_iter();
    for branch in parts.chunks_mut(2) {
        if let [test, _] = branch {
            *test = truth(test.clone(), at)?;
        }
        branch.last_mut().into_iter().zip(values.by_ref()).for_each(|(part, value)| *part = value);
    }
    Ok(op.of(parts))
}

/// Text that stands for a number is read as a double.
pub fn number(expr: Expr, at: usize) -> Resolved<Expr> {
    match expr.kind() {
        kind if kind.is_number() => Ok(expr),
        Type::String | Type::Null => Ok(expr.cast(Type::Double)),
        Type::Interval(_) => Err(Fault::refusal(
            at,
            "this arithmetic on intervals",
            "Add each interval to a date or a timestamp.",
        )),
        _ => Err(wrong_type(&expr, "a number", at)),
    }
}

pub fn wrong_type(expr: &Expr, wanted: &str, at: usize) -> Fault {
    mismatch(
        at,
        format!(
            "{} has the type `{}`, but {wanted} is needed here",
            words::code(expr.sql()),
            expr.kind().name()
        ),
    )
}

pub fn arithmetic(op: Op, args: Vec<Expr>, at: usize) -> Resolved<Expr> {
    if let Some(expr) = on_times(op, &args[0], &args[1]) {
        return Ok(expr);
    }
    args.iter().try_for_each(|arg| number(arg.clone(), at).map(drop))?;
    if args.iter().all(|arg| arg.kind() == Type::String) {
        return Err(mismatch(
            at,
            "Spark does no arithmetic on two strings. Cast them to numbers, or join them with `concat`",
        ));
    }
    if are_decimals(&args) {
        return Ok(op.of(args.into_iter().map(as_decimal)));
    }
    let is_plain_division = op == Op::Divide && args.iter().all(|arg| arg.kind().is_number());
    let args =
        if is_plain_division { args } else { comparable(args).map_err(|cause| mismatch(at, cause))? };
    let is_double = |arg: &Expr| {
        arg.kind() == Type::Null || (op == Op::Divide && (is_plain_division || !arg.kind().is_decimal()))
    };
    Ok(op.of(args.into_iter().map(|arg| if is_double(&arg) { arg.cast(Type::Double) } else { arg })))
}

/// Whether one is a decimal, and the others are decimals or integers.
fn are_decimals(args: &[Expr]) -> bool {
    args.iter().any(|arg| arg.kind().is_decimal()) && args.iter().all(|arg| arg.kind().digits().is_some())
}

/// Spark's `ResolveBinaryArithmetic`: what `+` and `-` mean for dates and timestamps.
fn on_times(op: Op, a: &Expr, b: &Expr) -> Option<Expr> {
    let signed = || if op == Op::Minus { Op::Negate.of([b.clone()]) } else { b.clone() };
    let both = |kind: Type| SUBTRACT_TIMES.of([a.clone().cast(kind), b.clone().cast(kind)]);
    Some(match (op, a.kind(), b.kind()) {
        (Op::Plus, Type::Int | Type::Interval(_), later) if later.is_time() => return on_times(op, b, a),
        (Op::Plus | Op::Minus, Type::Date, Type::Interval(Span::DAYS)) => {
            DATE_ADD.of([a.clone(), signed().cast(Type::Int)])
        }
        (Op::Plus | Op::Minus, Type::Date | Type::Timestamp | Type::String, Type::Interval(_)) => {
            let sum = TIME_ADD.of([a.clone().cast(Type::Timestamp), signed()]);
            if a.kind() == Type::String { sum.cast(Type::String) } else { sum }
        }
        (Op::Plus | Op::Minus, Type::Date, Type::Int) => {
            (if op == Op::Plus { DATE_ADD } else { DATE_SUB }).of([a.clone(), b.clone()])
        }
        (Op::Plus, time, Type::Null) | (Op::Plus, Type::Null, time) if time.is_time() => {
            Expr::null(Type::Timestamp)
        }
        (Op::Minus, first, second) if first.is_time() || second.is_time() => both(first.common(second)?),
        _ => return None,
    })
}

/// Spark turns `n > 2.5` into `n > 2`, so that it need not make a decimal of each integer.
fn against_decimal(op: Op, args: &[Expr]) -> Option<Expr> {
    let place = args.iter().position(|arg| matches!(arg.value(), Some(Value::Decimal(_))))?;
    let rounds_down = match if place == 1 { op } else { op.turned()? } {
        Op::Gt | Op::Le => true,
        Op::Ge | Op::Lt => false,
        _ => return None,
    };
    let bound = if rounds_down { FLOOR } else { CEIL }
        .of([args[place].clone()])
        .cast(Type::Bigint)
        .constant()
        .ok()?;
    let mut pair =
        vec![Some(args[1 - place].clone()).filter(|other| other.kind().is_whole())?.cast(Type::Bigint)];
    pair.insert(place, Expr::of(bound));
    Some(op.of(pair))
}

pub fn text(expr: Expr, at: usize) -> Resolved<Expr> {
    match expr.kind() {
        Type::Array(_) => Err(wrong_type(&expr, "a string", at)),
        _ => Ok(expr.cast(Type::String)),
    }
}

fn cast(expr: Expr, to: Type, at: usize) -> Resolved<Expr> {
    match expr.kind() {
        from if can_cast(from, to) => Ok(expr.cast(to)),
        from => Err(mismatch(
            at,
            format!(
                "Spark cannot cast {} from `{}` to `{}`",
                words::code(expr.sql()),
                from.name(),
                to.name()
            ),
        )),
    }
}

/// Spark computes a constant while it plans, so a bad one fails even if there are no rows. Within a branch, it fails only
/// for a row that gets there.
pub fn check_constants(expr: &Expr, at: usize) -> Resolved<()> {
    match expr {
        Expr::Call(..) if expr.is_constant() => {
            expr.constant().map(drop).map_err(|failure| Fault::new(failure.name, at, failure.cause))
        }
        Expr::Call(op, args) if [Op::If, Op::Case, COALESCE].contains(op) => check_constants(&args[0], at),
        _ => expr.parts().iter().try_for_each(|part| check_constants(part, at)),
    }
}

impl Resolver {
    pub fn expr(&self, ast: &Ast, scope: &Scope) -> Resolved<Expr> {
        let expr = self.resolve(ast, scope)?;
        let calls = &mut self.places.borrow_mut().calls;
        if matches!(ast.syntax, Syntax::Operator(_) | Syntax::Function(_))
            && calls.len() < limits::QUERY_CHARS
        {
            let casts = expr.parts().iter().zip(&*ast.args).filter(|(part, arg)| {
                matches!(part, Expr::Call(Op::Cast(_), _))
                    && !matches!(arg.syntax, Syntax::Operator(Op::Cast(_)))
            });
            calls.extend(casts.chain([(&expr, ast)]).map(|(call, written)| (call.clone(), written.at)));
        }
        Ok(expr)
    }

    fn resolve(&self, ast: &Ast, scope: &Scope) -> Resolved<Expr> {
        let args =
            |scope: &Scope| ast.args.iter().map(|arg| self.expr(arg, scope)).collect::<Resolved<Vec<Expr>>>();
        match &ast.syntax {
            Syntax::Column(table, name) => scope.column(table.as_deref(), name, ast.at),
            Syntax::Bound(attr, _) => scope.bound(attr, ast.at),
            Syntax::Literal(literal) => self.constant(literal, ast.at),
            Syntax::Operator(Op::Over(over)) => self.over(*over, ast, scope),
            Syntax::Operator(op @ (Op::Distinct | Op::Unknown(_))) => Ok(op.of(args(scope)?)),
            Syntax::Operator(op) => args(scope)
                .and_then(|args| unknown::among(&args).map_or_else(|| operator(*op, args, ast), Ok)),
            Syntax::Switch => {
                args(scope).and_then(|args| unknown::among(&args).map_or_else(|| switch(args, ast.at), Ok))
            }
            Syntax::Scalar(number) => {
                let value = self
                    .scalars
                    .borrow()
                    .iter()
                    .rfind(|(own, _)| own == number)
                    .map(|(_, value)| value.clone());
                value.ok_or_else(|| {
                    Fault::refusal(ast.at, "a subquery as a value in this position", "Use `spark.sql`.")
                })
            }
            Syntax::Alias(_) => self.expr(&ast.args[0], scope),
            Syntax::Function(name)
                if name == "count" && matches!(&ast.args[..], [Ast { syntax: Syntax::Star(None), .. }]) =>
            {
                self.function(name, vec![Expr::int(1)], ast.at)
            }
            Syntax::Function(name) if SHORT_CASTS.contains(&name.as_str()) && ast.args.len() == 1 => self
                .resolve(
                    &Syntax::Operator(Op::Cast(type_named(name, ast.at)?)).of(ast.at, ast.args.to_vec()),
                    scope,
                ),
            Syntax::Function(name) if names::is_aggregate(name) => {
                let layers = Vec::from_iter(scope.layers.last().copied());
                self.function(name, args(&Scope { layers, aliases: scope.aliases })?, ast.at)
            }
            Syntax::Function(name) => self.function(name, args(scope)?, ast.at),
            Syntax::Star(_) => {
                Err(Fault::refusal(ast.at, "`*` in this position", "Write the names of the columns."))
            }
            Syntax::Row => Err(Fault::refusal(
                ast.at,
                "a row of values in this position",
                "Compare the columns one by one.",
            )),
            Syntax::Subquery(_) => Err(Fault::refusal(
                ast.at,
                "a subquery in this position",
                "Use `IN` or `EXISTS` in `WHERE`, either alone or combined with other conditions by `AND`.",
            )),
        }
    }

    /// For its title: with any decimal that Spark has made an integer of.
    pub(super) fn as_coerced(&self, ast: &Ast, scope: &Scope) -> Ast {
        let mut args: Vec<Ast> = ast.args.iter().map(|arg| self.as_coerced(arg, scope)).collect();
        let place = args
            .iter()
            .position(|arg| matches!(arg.syntax, Syntax::Literal(Expr::Literal(Value::Decimal(_), _))));
        if let (Syntax::Operator(Op::Lt | Op::Le | Op::Gt | Op::Ge), Some(place)) = (&ast.syntax, place)
            && let Ok(compared) = self.expr(ast, scope)
            && let bound @ Expr::Literal(..) = &compared.parts()[place]
        {
            args[place].syntax = Syntax::Literal(bound.clone());
        }
        ast.syntax.clone().of(ast.at, args)
    }

    /// A column without an alias is named after its constants, so each use of one may copy it.
    fn constant(&self, literal: &Expr, at: usize) -> Resolved<Expr> {
        self.constants.set(self.constants.get() + literal.value().map_or(0, variable_bytes));
        if self.constants.get() > limits::CONSTANT_BYTES {
            let what = format!(
                "more than {} of constant strings in one query",
                words::bytes(limits::CONSTANT_BYTES)
            );
            return Err(Fault::refusal(at, &what, "Use shorter strings, or fewer of them."));
        }
        Ok(literal.clone())
    }

    /// Of a WHERE or an ON.
    pub fn condition(&self, ast: &Ast, scope: &Scope) -> Resolved<Expr> {
        let condition = truth(self.expr(ast, scope)?, ast.at).map_err(|fault| self.with_reason(fault))?;
        for (term, written) in condition.split(Op::And).iter().zip(ast.terms()) {
            check_constants(term, written.at)?;
        }
        match condition.has_aggregate() {
            true => Err(Fault::new(
                "INVALID_WHERE_CONDITION",
                ast.at,
                "Spark evaluates this expression for each row, so it cannot use an aggregate such as \
                 `count` or `sum`. Put a condition on an aggregate in `HAVING`",
            )),
            false => Ok(condition),
        }
    }
}

fn switch(mut parts: Vec<Expr>, at: usize) -> Resolved<Expr> {
    let subject = parts.remove(0);
    for branch in parts.chunks_exact_mut(2) {
        branch[0] = compare(Op::Eq, vec![subject.clone(), branch[0].clone()], at)?;
    }
    manageable(choice(Op::Case, parts, at)?, at)
}

#[inline(never)]
fn operator(op: Op, args: Vec<Expr>, ast: &Ast) -> Resolved<Expr> {
    let (at, first) = (ast.at, args[0].clone());
    Ok(match op {
        Op::And | Op::Or | Op::Not => op.of(args
            .into_iter()
            .zip(&*ast.args)
            .map(|(arg, ast)| truth(arg, ast.at))
            .collect::<Resolved<Vec<_>>>()?),
        Op::IsNull | Op::IsNotNull | Op::Aggregate(_) => op.of(args),
        Op::Case => choice(op, args, at)?,
        Op::Cast(Type::Unknown(name)) | Op::TryCast(Type::Unknown(name)) => Op::Unknown(name).of(args),
        Op::Cast(to) if first.kind() == to => op.of(args),
        Op::Cast(to) => cast(first, to, at)?,
        Op::TryCast(to) => cast(first, to, at).map(|_| op.of(args))?,
        Op::Negate if matches!(first.kind(), Type::Interval(_)) => op.of(args),
        Op::Negate => op.of([number(first, at)?]),
        // The subject is used twice, so a nest of these would double in size at each level.
        Op::Between if first.calls(|op| matches!(op, Op::Between | Op::Rand(_))) => {
            return Err(Fault::refusal(
                at,
                "`BETWEEN` on a random value or on another `BETWEEN`",
                "Compute that value in a subquery.",
            ));
        }
        Op::Between => {
            args[1..]
                .iter()
                .try_for_each(|bound| compare(Op::Ge, vec![first.clone(), bound.clone()], at).map(drop))?;
            op.of(args)
        }
        Op::Like => {
            let pattern = args[1].value().and_then(Value::text).unwrap_or_default();
            let mut chars = pattern.chars();
            while let Some(c) = chars.next() {
                if c == '\\' && !matches!(chars.next(), Some('%' | '_' | '\\')) {
                    return Err(Fault::new(
                        "INVALID_FORMAT",
                        ast.args[1].at,
                        "in a `LIKE` pattern, a backslash must be followed by `%`, `_` or another backslash",
                    ));
                }
            }
            op.of([text(first, at)?, text(args[1].clone(), at)?])
        }
        Op::Item if matches!(first.kind(), Type::Array(_)) && args[1].kind().is_whole() => op.of(args),
        Op::Item => {
            return Err(Fault::new(
                "INVALID_EXTRACT_BASE_FIELD_TYPE",
                at,
                "`[…]` needs an array in front of it and an integer inside the brackets",
            ));
        }
        _ if op.is_arithmetic() => arithmetic(op, args, at)?,
        _ => compare(op, args, at)?,
    })
}

pub fn type_named(name: &str, at: usize) -> Resolved<Type> {
    let lower = name.to_lowercase();
    let lacking = ["map", "struct", "binary", "timestamp_ntz", "variant", "interval"]
        .into_iter()
        .find(|kind| lower.trim_start_matches("array<").starts_with(kind));
    Type::named(name).or(lacking.map(Type::Unknown)).ok_or_else(|| {
        let instead = format!("You can use {}.", words::list(Type::NAMES.map(words::code)));
        Fault::refusal(at, &format!("the type {}", words::code(name.to_lowercase())), &instead)
    })
}
