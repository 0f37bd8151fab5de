//! The operators and the methods of a Column, and of a window.

use super::type_of;
use crate::dataframe::Column;
use crate::expr::{Expr, Op, WindowFrame};
use crate::front::interpreter::arguments::Arguments;
use crate::front::interpreter::format::place;
use crate::front::interpreter::object::{Object, error};
use crate::front::interpreter::refusals;
use crate::front::interpreter::state::Interpreter;
use crate::logical::analyzer::{Ast, Fault, Resolved, Syntax, Window};
use crate::message::limits;
use crate::table::Value;

const METHODS: &str = "alias asc between cast contains desc endswith eqNullSafe getItem isNotNull isNull isin like otherwise over rlike startswith substr when";

/// Scala's names for them.
const NAMED_OPERATORS: [(&str, &str); 13] = [
    ("equalTo", "=="),
    ("notEqual", "!="),
    ("and", "&"),
    ("or", "|"),
    ("gt", ">"),
    ("lt", "<"),
    ("geq", ">="),
    ("leq", "<="),
    ("plus", "+"),
    ("minus", "-"),
    ("multiply", "*"),
    ("divide", "/"),
    ("mod", "%"),
];

/// A string is a column's name.
pub fn column_of(object: &Object, at: usize) -> Resolved<Column> {
    match object {
        Object::Column(column) => Ok(column.clone()),
        Object::Text(name, start) if name.len() < limits::QUERY_CHARS => {
            Ok(Column::named(name, place(start, 0).unwrap_or(at)).into())
        }
        _ => Err(not_expected(object, "a Column or the name of a column", at)),
    }
}

pub fn not_expected(object: &Object, wanted: &str, at: usize) -> Fault {
    let fault = object.instead_of(wanted, at);
    if let Object::Opaque(_) = object { fault } else { Fault { name: "NOT_EXPECTED_TYPE", ..fault } }
}

/// A string is itself.
pub fn value_of(object: &Object, at: usize) -> Resolved<Ast> {
    match (object, object.value()) {
        (Object::Column(column), _) => Ok(column.operand()),
        (Object::Long(_), Some(value)) => Ok(Syntax::Literal(Expr::of(value)).of(at, [])),
        (Object::Opaque(opaque), _) => Ok(Syntax::Operator(Op::Unknown(opaque.lacking(at)?)).of(at, [])),
        (_, Some(value)) => Ok(Column::literal(value, at)),
        (_, None) => Err(object.instead_of("a Column or a single value", at)),
    }
}

/// Where each character of some SQL is in the code. If that is not known, all of it is where it is used.
pub fn placing(text: &Object, at: usize) -> impl Fn(usize) -> usize + use<> {
    let origin = if let Object::Text(_, origin) = text { origin.clone() } else { None };
    move |n| place(&origin, n).unwrap_or(at)
}

impl Interpreter<'_> {
    pub fn column(&self, syntax: Syntax, args: Vec<Ast>, at: usize) -> Resolved<Object> {
        Column::new(self.session.at(at), syntax, args).map(Object::Column)
    }

    fn operator(&self, op: Op, operands: &[&Object], at: usize) -> Resolved<Object> {
        let args = operands.iter().map(|operand| value_of(operand, at)).collect::<Resolved<_>>()?;
        self.column(Syntax::Operator(op), args, at)
    }

    pub fn on_columns(&self, symbol: &str, a: &Object, b: &Object, at: usize) -> Resolved<Object> {
        use Op::*;
        let op = match symbol {
            "**" => {
                return self.column(
                    Syntax::Function("power".into()),
                    vec![value_of(a, at)?, value_of(b, at)?],
                    at,
                );
            }
            "<=>" => Some(NullSafeEq),
            "!=" | "=!=" => {
                return self.on_columns("==", a, b, at).and_then(|equal| self.on_column("~", &equal, at));
            }
            "==" | "===" => Some(Eq),
            "&" => Some(And),
            "|" => Some(Or),
            "[]" => Some(Item),
            _ => [Lt, Le, Gt, Ge, Plus, Minus, Times, Divide, Remainder]
                .into_iter()
                .find(|op| op.symbol() == Some(symbol)),
        };
        let op = op.ok_or_else(|| {
            Fault::refusal(
                at,
                &format!("`{symbol}` on a Column"),
                "You can use `+`, `-`, `*`, `/`, `%` and `F.floor`.",
            )
        })?;
        // With a plain value on the left, Python asks the Column the other way round.
        let turned =
            if op.is_arithmetic() { Some(op).filter(|op| matches!(op, Plus | Times)) } else { op.turned() };
        match turned.filter(|_| !matches!(a, Object::Column(_))) {
            Some(turned) => self.operator(turned, &[b, a], at),
            None => self.operator(op, &[a, b], at),
        }
    }

    pub fn on_column(&self, symbol: &str, a: &Object, at: usize) -> Resolved<Object> {
        let syntax =
            if symbol == "~" { Syntax::Operator(Op::Not) } else { Syntax::Function("negative".into()) };
        self.column(syntax, vec![value_of(a, at)?], at)
    }

    /// For a method that takes its values one by one, or as one list.
    pub fn spread(&self, arguments: &mut Arguments) -> Resolved<Vec<Object>> {
        let all = arguments.all()?;
        if let [only] = &all[..]
            && only.is_sequence()
        {
            self.items(only, arguments.at)
        } else {
            Ok(all)
        }
    }

    pub fn method_of_column(&self, column: &Column, arguments: &mut Arguments) -> Resolved<Object> {
        let (name, at) = (arguments.name.clone(), arguments.at);
        if let Some((_, symbol)) = NAMED_OPERATORS.iter().find(|(own, _)| **own == *name) {
            return arguments
                .bind("other")
                .and_then(|[other]| self.on_columns(symbol, &Object::Column(column.clone()), &other, at));
        }
        let (op, parameters) = match &*name {
            "alias" | "name" | "as" => {
                // `posexplode` makes two columns.
                let mut names = self
                    .spread(arguments)?
                    .iter()
                    .map(|name| name.as_text(at))
                    .collect::<Resolved<Vec<_>>>()?;
                let alias = names.pop().or(column.alias.clone());
                let ast = names
                    .iter()
                    .take(1)
                    .fold(column.ast.clone(), |ast, name| Syntax::Alias(name.to_string()).of(at, [ast]));
                return Ok(Object::Column(Column { alias, ast, ..column.clone() }));
            }
            "asc" | "desc" | "asc_nulls_first" | "asc_nulls_last" | "desc_nulls_first"
            | "desc_nulls_last" => {
                let (descending, nulls_first) =
                    (Some(name.starts_with('d')), name.contains('_').then(|| name.ends_with("first")));
                return arguments
                    .bind("")
                    .map(|[]| Object::Column(Column { descending, nulls_first, ..column.clone() }));
            }
            "over" => {
                let ast = match arguments.bind("window?")? {
                    [Object::Window(window)] => window.over(column.ast.clone()),
                    [Object::Known(_) | Object::Plain(Value::Null)] => {
                        Window::default().over(column.ast.clone())
                    }
                    [other] => Err(other.instead_of("a window", at)),
                }?;
                return self.column(ast.syntax, ast.args.to_vec(), at);
            }
            "contains" | "startswith" | "startsWith" | "endswith" | "endsWith" | "rlike" | "substr"
            | "isNaN" => {
                let given =
                    arguments.all()?.iter().map(|given| value_of(given, at)).collect::<Resolved<Vec<_>>>()?;
                let function = if &*name == "substr" { "substring".into() } else { name.to_lowercase() };
                return self.column(Syntax::Function(function), [vec![column.operand()], given].concat(), at);
            }
            "try_cast" => {
                (Op::TryCast(arguments.bind("dataType").and_then(|[kind]| type_of(&kind, at))?), "")
            }
            "when" | "otherwise" => return self.branch(Some(&column.ast), arguments),
            "cast" | "astype" => {
                (Op::Cast(arguments.bind("dataType").and_then(|[kind]| type_of(&kind, at))?), "")
            }
            "isNull" => (Op::IsNull, ""),
            "isNotNull" => (Op::IsNotNull, ""),
            "isin" | "isInCollection" => (Op::In, ""),
            "between" => (Op::Between, "lowerBound upperBound"),
            "like" => (Op::Like, "other"),
            "eqNullSafe" => (Op::NullSafeEq, "other"),
            "getItem" | "getField" | "apply" => (Op::Item, "key"),
            _ => return Err(refusals::of_unknown("the Column method", &name, METHODS, at)),
        };
        let (own, given) = (
            Object::Column(column.clone()),
            if op == Op::In { self.spread(arguments)? } else { arguments.bound(parameters)? },
        );
        match (op, &given[..]) {
            (Op::In, []) => self.column(Syntax::Literal(Expr::truth(false)), Vec::new(), at),
            (Op::Between, [low, high]) => {
                let (above, below) =
                    (self.operator(Op::Ge, &[&own, low], at)?, self.operator(Op::Le, &[&own, high], at)?);
                self.operator(Op::And, &[&above, &below], at)
            }
            _ => self.operator(op, &[&own].into_iter().chain(&given).collect::<Vec<_>>(), at),
        }
    }

    pub fn method_of_window(&self, own: &Window, arguments: &mut Arguments) -> Resolved<Object> {
        let (name, at, mut window) = (arguments.name.clone(), arguments.at, own.clone());
        match &*name {
            "partitionBy" => {
                window.partition = self.columns(arguments)?.into_iter().map(|column| column.ast).collect()
            }
            "orderBy" => window.order = self.columns(arguments)?.iter().map(Column::sort_key).collect(),
            "rowsBetween" | "rangeBetween" => {
                let [start, end] = arguments.bind("start end")?;
                window.frame = Some(
                    WindowFrame::new(&*name == "rangeBetween", start.as_whole(at)?, end.as_whole(at)?)
                        .ok_or_else(|| Window::no_range(at))?,
                );
            }
            _ => {
                return Err(refusals::of_unknown(
                    "the window method",
                    &name,
                    "orderBy partitionBy rangeBetween rowsBetween",
                    at,
                ));
            }
        }
        self.spend(4 * (window.partition.len() + window.order.len()), at)
            .map(|()| Object::Window(window.into()))
    }

    pub(super) fn columns(&self, arguments: &mut Arguments) -> Resolved<Vec<Column>> {
        self.spread(arguments)?.iter().map(|object| column_of(object, arguments.at)).collect()
    }

    /// `when` or `otherwise`, after the branches so far.
    pub(super) fn branch(&self, before: Option<&Ast>, arguments: &mut Arguments) -> Resolved<Object> {
        let at = arguments.at;
        if before.is_some_and(|ast| !ast.is(Op::Case) || ast.args.len() % 2 == 1) {
            return Err(error(at, format!("`{}` must follow `when`", arguments.name)));
        }
        let given = arguments.bound(if &*arguments.name == "when" { "condition value" } else { "value" })?;
        if let [test, _] = &given[..]
            && !matches!(test, Object::Column(_))
        {
            return Err(not_expected(test, "a Column", at));
        }
        let mut args = before.map_or(Vec::new(), |ast| ast.args.to_vec());
        for object in &given {
            args.push(value_of(object, at)?);
        }
        self.column(Syntax::Operator(Op::Case), args, at)
    }
}
