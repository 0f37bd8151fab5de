//! `functions`. Most are SQL's under the same name, and the analyzer knows those.

use super::column::{column_of, placing, value_of};
use crate::dataframe::Column;
use crate::expr::{Expr, Op, functions};
use crate::front::interpreter::arguments::Arguments;
use crate::front::interpreter::object::{Many, NONE, Object, text};
use crate::front::interpreter::state::Interpreter;
use crate::front::sql;
use crate::logical::Hint;
use crate::logical::analyzer::{self, Ast, Fault, Resolved, Syntax};
use crate::message::words;
use crate::spark::names;
use crate::table::{Type, order};

/// Those that SQL does not have under the same name.
const OWN: &str = "asc asc_nulls_first asc_nulls_last broadcast col column countDistinct count_distinct create_map desc desc_nulls_first desc_nulls_last expr lit mean \
    pandas_udf sumDistinct sum_distinct typedLit udf when";
const WITHOUT_ARGUMENTS: &str = "F.rand F.randn F.monotonically_increasing_id F.spark_partition_id F.row_number F.rank F.dense_rank F.current_date F.current_timestamp \
    SparkSession.builder.getOrCreate SparkSession.builder.enableHiveSupport spark.sparkContext.defaultParallelism spark.sparkContext.getConf math.random";

/// All that Joinscope computes, in alphabetical order.
pub fn function_names() -> Vec<&'static str> {
    let mut names = analyzer::function_names();
    names.retain(|name| !matches!(*name, "if" | "substr"));
    names.extend(OWN.split_whitespace());
    order::sorted(names, Ord::cmp)
}

/// Whether Scala calls it wherever it is named.
pub fn needs_no_brackets(path: &str) -> bool {
    WITHOUT_ARGUMENTS.split_whitespace().any(|own| own == path)
        || path.starts_with("Random.next")
        || path.ends_with(".empty")
}

pub fn udf(name: &str) -> Object {
    Object::Udf(Type::unknown(name).lacks().unwrap_or_default())
}

impl Interpreter<'_> {
    pub(super) fn function(&mut self, name: &str, arguments: &mut Arguments) -> Resolved<Object> {
        let at = arguments.at;
        match name {
            "col" | "column" => arguments
                .bind("col")
                .and_then(|[name]| name.as_text(at).and_then(|_| column_of(&name, at)).map(Object::Column)),
            _ if name.split('_').next().is_some_and(|first| first == "asc" || first == "desc") => {
                let [of] = arguments.bind("col")?;
                self.method_of_column(&column_of(&of, at)?, arguments)
            }
            "lit" | "typedLit" => match arguments.bind("col")? {
                [list @ Object::Many(Many::List | Many::Range, _)] => {
                    let items = self
                        .items(&list, at)?
                        .iter()
                        .map(|item| value_of(item, at))
                        .collect::<Resolved<_>>()?;
                    self.column(Syntax::Function("array".into()), items, at)
                }
                [value] => value_of(&value, at).map(|ast| Object::Column(ast.into())),
            },
            "expr" => arguments.bind("str").and_then(|[text]| self.expression(&text, at)).map(Object::Column),
            "when" => self.branch(None, arguments),
            "broadcast" => {
                let frame = arguments.bind("df").and_then(|[frame]| frame.as_frame(at))?;
                frame.hint(self.session.at(at), Hint::Broadcast, &[]).map(Object::from)
            }
            // As a decorator with arguments, it is called once more, with the function.
            "udf" | "pandas_udf" => Ok(match arguments.keyword("f").as_ref().or(arguments.listed.first()) {
                Some(Object::Function(function, ..)) if !matches!(&*function.name, "lambda" | "case") => {
                    udf(&function.name)
                }
                None | Some(Object::Text(..) | Object::Type(_) | Object::Many(..)) => {
                    Object::Known("F.udf".into())
                }
                _ => udf("udf"),
            }),
            "countDistinct" | "count_distinct" | "sumDistinct" | "sum_distinct" => {
                let mut args = self.operands(arguments)?;
                let first = args.first_mut().ok_or_else(|| arguments.lacks("col"))?;
                *first = Syntax::Operator(Op::Distinct).of(at, [first.clone()]);
                self.column(
                    Syntax::Function(if name.starts_with('c') { "count" } else { "sum" }.into()),
                    args,
                    at,
                )
            }
            "mean" => self.of_sql("avg", arguments),
            "create_map" => self.of_sql("map", arguments),
            _ if names::is_function(name) => self.of_sql(&name.to_lowercase(), arguments),
            _ => {
                let advice = words::did_you_mean(name, &function_names());
                Err(Fault::refusal(at, &format!("the function {}", words::code(name)), &advice))
            }
        }
    }

    fn operands(&self, arguments: &mut Arguments) -> Resolved<Vec<Ast>> {
        self.spread(arguments)?
            .iter()
            .map(|given| column_of(given, arguments.at).map(|column| column.operand()))
            .collect()
    }

    pub fn call_udf(&self, name: &'static str, arguments: &mut Arguments) -> Resolved<Object> {
        self.column(Syntax::Operator(Op::Unknown(name)), self.operands(arguments)?, arguments.at)
    }

    pub(super) fn expression(&self, text: &Object, at: usize) -> Resolved<Column> {
        let sql = text.as_text(at)?;
        self.session.at(at).spend(sql.len())?;
        let item = sql::item(&sql, &placing(text, at))?;
        Ok(Column { alias: item.alias.map(Into::into), ..item.ast.into() })
    }

    fn of_sql(&mut self, name: &str, arguments: &mut Arguments) -> Resolved<Object> {
        let (at, scalar) = (arguments.at, functions::named(name));
        let parameters = match (scalar.filter(|function| !function.is_variadic), name) {
            (Some(function), _) if !arguments.named.is_empty() => {
                words::joined(function.parameters.iter().map(|parameter| parameter.name), " ")
            }
            (_, "rand") => "seed?".into(),
            (_, "lag" | "lead") => "col offset? default?".into(),
            (_, "first" | "last") => "col ignorenulls?".into(),
            _ => String::new(),
        };
        arguments
            .named
            .iter_mut()
            .filter(|(name, _)| &**name == "ignoreNulls")
            .for_each(|(name, _)| *name = "ignorenulls".into());
        let mut given = if parameters.is_empty() {
            arguments.listed.extend(arguments.named.drain(..).map(|(_, value)| value));
            if scalar.is_none_or(|function| function.is_variadic) {
                self.spread(arguments)?
            } else {
                arguments.all()?
            }
        } else {
            arguments.bound(&parameters)?
        };
        while given.last().is_some_and(Object::is_none)
            && (!parameters.is_empty() || scalar.is_some_and(|function| given.len() > function.arity().0))
        {
            given.pop();
        }
        // Of a function that Joinscope lacks, only the first argument is surely a column.
        let is_value = |n: usize, object: &Object| match scalar {
            Some(function) => {
                !function.parameters.is_empty()
                    && (function.parameter(n).is_value
                        || (object.number().is_some() && n > 0)
                        || function.name() == "power")
            }
            None => n > 0 || !matches!(object, Object::Text(..)) || name.starts_with("format_s"),
        };
        let mut args = Vec::new();
        for (n, object) in given.iter().enumerate() {
            let is_name = matches!(object, Object::Text(..))
                && matches!(name, "pmod" | "pow" | "power" | "struct" | "map");
            args.push(match object {
                _ if n == 1 && object.is_none() && matches!(name, "lag" | "lead") => {
                    Syntax::Literal(Expr::int(1)).of(at, [])
                }
                Object::Function(..) | Object::Many(..) | Object::Type(_) if scalar.is_none() => {
                    value_of(&NONE, at)?
                }
                _ if is_value(n, object) && !is_name => value_of(object, at)?,
                _ => column_of(object, at)?.operand(),
            });
        }
        match (name, &args[..]) {
            ("count", [only]) if matches!(only.syntax, Syntax::Star(None) | Syntax::Row) => {
                args[0] = Syntax::Literal(Expr::int(1)).of(at, [])
            }
            ("struct", [only]) if only.syntax == Syntax::Star(None) => args[0] = value_of(&text(""), at)?,
            // A Column keeps its draws wherever it is used, so it takes its seed now.
            ("rand", []) => args.push(
                Syntax::Literal(Expr::of(crate::table::Value::Bigint(self.session.resolver.next_seed())))
                    .of(at, []),
            ),
            _ => {}
        }
        self.column(Syntax::Function(name.into()), args, at)
    }
}
