//! The methods of a DataFrame that make another. They read their arguments as the code gives them, and call the [`DataFrame`] API.

use std::rc::Rc;

use super::column::{column_of, not_expected, placing, value_of};
use crate::dataframe::{Column, DataFrame, JoinOn, aggregate, join_type};
use crate::front::interpreter::arguments::Arguments;
use crate::front::interpreter::object::{Many, NONE, Object, text};
use crate::front::interpreter::refusals;
use crate::front::interpreter::state::Interpreter;
use crate::front::interpreter::syntax::Name;
use crate::front::sql;
use crate::logical::analyzer::{Fault, Frame, Resolved, Syntax};
use crate::logical::{Hint, JoinType};
use crate::message::words;
use crate::spark::names;

const METHODS: &str = "agg alias cache coalesce collect count createOrReplaceTempView crossJoin distinct drop dropDuplicates dropna explain fillna filter first groupBy \
groupby head hint intersect join limit na orderBy persist printSchema repartition select selectExpr show sort subtract take toDF transform union unionAll unionByName \
unpersist where withColumn withColumnRenamed withColumns";
/// Python has these without brackets.
const PROPERTIES: &str = "columns dtypes schema write rdd sparkSession stat storageLevel is_cached";

fn texts(objects: &[Object], at: usize) -> Resolved<Vec<Rc<str>>> {
    objects.iter().map(|object| object.as_text(at)).collect()
}

impl Interpreter<'_> {
    pub fn data_frame(&self, frame: Frame, at: usize) -> Resolved<Object> {
        DataFrame::new(self.session.at(at), frame).map(Object::from)
    }

    pub fn attribute_of_frame(&mut self, frame: &Rc<DataFrame>, name: &Name, at: usize) -> Resolved<Object> {
        if &**name != "na" && (self.is_scala || PROPERTIES.split(' ').any(|property| property == &**name)) {
            return self.method_of_frame(frame, &mut Arguments::of(name, Vec::new(), at));
        } else if METHODS.split_whitespace().any(|method| method == &**name)
            || names::is_dataframe_member(name)
        {
            return Ok(Object::Method(Object::Frame(frame.clone()).into(), name.clone()));
        }
        // Unlike SQL, Python minds the letter case.
        let is_column = frame.frame.columns().any(|attr| attr.name == *name);
        match frame.column(self.session.at(at), &Syntax::Column(None, name.to_string()).of(at, [])) {
            Err(fault) if !is_column => Err(Fault { name: "ATTRIBUTE_NOT_SUPPORTED", ..fault }),
            column => column.map(Object::Column),
        }
    }

    pub fn index_frame(&mut self, frame: &Rc<DataFrame>, index: &Object, at: usize) -> Resolved<Object> {
        let method = match index {
            Object::Text(name, _) if &**name == "*" => {
                return self.column(Syntax::Row, frame.columns(at), at);
            }
            Object::Text(..) => {
                return frame.column(self.session.at(at), &column_of(index, at)?.ast).map(Object::Column);
            }
            Object::Opaque(opaque) => return Err(opaque.fault(at)),
            Object::Column(_) => "filter",
            _ => "select",
        };
        self.call(
            &Object::Method(Object::Frame(frame.clone()).into(), method.into()),
            vec![index.clone()],
            at,
        )
    }

    pub fn method_of_frame(&mut self, own: &Rc<DataFrame>, arguments: &mut Arguments) -> Resolved<Object> {
        let (name, at) = (arguments.name.clone(), arguments.at);
        if let Some(done) = self.action(own, arguments)? {
            return Ok(done);
        }
        let (call, itself) = (self.session.at(at), Object::Frame(own.clone()));
        let made = match &*name {
            "columns" | "dtypes" | "schema" => {
                let mut items = Vec::new();
                for attr in own.frame.columns() {
                    items.push(match &*name {
                        "columns" => text(&attr.name),
                        "dtypes" => {
                            self.many(Many::Tuple, vec![text(&attr.name), text(&attr.kind.name())], at)?
                        }
                        _ => Object::Field(attr.name.clone(), attr.kind, attr.nullable),
                    });
                }
                let all = self.many(Many::List, items, at)?;
                return arguments.listed.first().map_or(Ok(all.clone()), |index| self.index(&all, index, at));
            }
            "sparkSession" => return Ok(Object::Known("spark".into())),
            "col" | "apply" => {
                return arguments.bind("colName").and_then(|[name]| self.index_frame(own, &name, at));
            }
            "createOrReplaceTempView"
            | "createTempView"
            | "registerTempTable"
            | "createGlobalTempView"
            | "createOrReplaceGlobalTempView" => {
                return self.session.create_view(&arguments.text("name")?, own.clone(), at).map(|()| NONE);
            }
            "cache" | "persist" | "checkpoint" | "localCheckpoint" => {
                self.session.note("Joinscope does not cache. It shows the plan without the cache, which gives the same result.".into());
                return Ok(itself);
            }
            "unpersist" | "toDS" => return Ok(itself),
            "toDF" | "as" if arguments.listed.is_empty() => return Ok(itself),
            "transform" => {
                let function = arguments
                    .listed
                    .first_mut()
                    .map(|first| std::mem::replace(first, itself))
                    .ok_or_else(|| arguments.lacks("func"))?;
                return self.call_with(
                    &function,
                    Arguments {
                        named: std::mem::take(&mut arguments.named),
                        ..Arguments::of("", arguments.listed.clone(), at)
                    },
                );
            }
            "intersect" | "subtract" | "except" => {
                let kind = if &*name == "intersect" { JoinType::LeftSemi } else { JoinType::LeftAnti };
                arguments.bind("other").and_then(|[other]| own.set_join(call, &*other.as_frame(at)?, kind))
            }
            "withColumns" => {
                let entries = arguments.bind("colsMap").and_then(|[columns]| self.entries(&columns, at))?;
                let columns =
                    entries.iter().map(|(name, value)| Ok((name.as_text(at)?, column_of(value, at)?.ast)));
                own.with_columns(call, &columns.collect::<Resolved<Vec<_>>>()?)
            }
            "withColumnsRenamed" => {
                let entries = arguments.bind("colsMap").and_then(|[names]| self.entries(&names, at))?;
                return entries.into_iter().try_fold(itself, |frame, (old, new)| {
                    self.call_by_name(&frame, "withColumnRenamed", vec![old, new], at)
                });
            }
            "fillna" | "dropna" => self.without_nulls(own, arguments),
            "coalesce" => arguments
                .bind("numPartitions")
                .and_then(|[partitions]| own.coalesce(call, partitions.as_whole(at)?)),
            "groupBy" | "groupby" => {
                return Ok(Object::Grouped(own.clone(), self.columns(arguments)?.into(), at));
            }
            "agg" => return self.method_of_groups(own, &[], at, arguments),
            "join" | "crossJoin" => self.join(own, arguments),
            "union" | "unionAll" => {
                arguments.bind("other").and_then(|[other]| own.union(call, &[other.as_frame(at)?]))
            }
            "unionByName" => {
                let [other, fills] = arguments.bind("other allowMissingColumns?")?;
                own.union_by_name(call, &*other.as_frame(at)?, self.is_true(&fills, at)?)
            }
            "select" => own.select(call, &self.columns(arguments)?),
            "selectExpr" => {
                let texts = self.spread(arguments)?;
                own.select(
                    call,
                    &texts.iter().map(|text| self.expression(text, at)).collect::<Resolved<Vec<_>>>()?,
                )
            }
            "withColumn" => match arguments.bind("colName col")? {
                [name, Object::Column(value)] => own.with_column(call, &name.as_text(at)?, value.ast),
                // One of the user's own functions may be a UDF.
                [name, value @ Object::Opaque(_)] => {
                    own.with_column(call, &name.as_text(at)?, value_of(&value, at)?)
                }
                [_, value] => Err(not_expected(&value, "a Column, such as `F.lit(1)`,", at)),
            },
            "withColumnRenamed" => {
                let [old, new] = arguments.bind("existing new")?;
                own.with_column_renamed(call, &old.as_text(at)?, &new.as_text(at)?)
            }
            "toDF" => own.to_df(call, &texts(&arguments.all()?, at)?),
            "drop" => {
                let (names, columns): (Vec<_>, Vec<_>) =
                    arguments.all()?.into_iter().partition(|given| matches!(given, Object::Text(..)));
                let columns =
                    columns.iter().map(|column| column_of(column, at)).collect::<Resolved<Vec<_>>>()?;
                own.drop_columns(call, &texts(&names, at)?, &columns)
            }
            "filter" | "where" => match &arguments.bind("condition")? {
                [given @ Object::Text(sql, _)] => {
                    call.spend(sql.len())?;
                    own.reaching_below(call, &|frame| {
                        sql::filtered(frame, sql, self.session, &placing(given, at))
                    })
                }
                [Object::Function(..)] => {
                    Err(Fault::refusal(at, "a function as a condition", "Write the condition with columns."))
                }
                [condition] => own.filter(call, &column_of(condition, at)?.ast),
            },
            "orderBy" | "sort" | "sortWithinPartitions" => self.order_by(own, arguments),
            "alias" | "as" => own.alias(call, &arguments.text("alias")?),
            "dropDuplicates" if matches!(arguments.listed.first(), Some(Object::Text(..))) => {
                own.drop_duplicates(call, &texts(&arguments.all()?, at)?)
            }
            "distinct" | "dropDuplicates" | "drop_duplicates" => match arguments.bind("subset?")? {
                [subset] if subset.is_none() => own.distinct(call),
                [subset @ Object::Many(..)] => {
                    own.drop_duplicates(call, &texts(&self.items(&subset, at)?, at)?)
                }
                [other] => Err(other.instead_of("a list of names", at)),
            },
            "limit" => arguments.bind("num").and_then(|[rows]| own.limit(call, rows.as_whole(at)?)),
            "hint" => return self.hint(own, arguments),
            "repartition" => self.repartition(own, arguments),
            _ if !names::is_dataframe_member(&name)
                && !self.is_scala
                && refusals::of_member(&name, at).is_none() =>
            {
                let advice = words::did_you_mean(&name, &Vec::from_iter(METHODS.split_whitespace()));
                let cause = format!("a DataFrame has no method {}. {advice}", words::code(&name));
                Err(Fault::new("ATTRIBUTE_NOT_SUPPORTED", at, cause.trim_end_matches([' ', '.'])))
            }
            _ => Err(refusals::of_unknown("the DataFrame method", &name, METHODS, at)),
        };
        made.map(Object::from)
    }

    fn without_nulls(&self, own: &DataFrame, arguments: &mut Arguments) -> Resolved<DataFrame> {
        let (at, call) = (arguments.at, self.session.at(arguments.at));
        // Scala tells the arguments apart by their types.
        let given: Vec<Object> = arguments
            .listed
            .drain(..)
            .chain(arguments.named.drain(..).map(|(_, value)| value))
            .filter(|given| !given.is_none())
            .collect();
        let columns = |names: Option<&Object>| {
            let names = names.map(|names| {
                if let Object::Text(name, _) = names {
                    Ok(vec![name.clone()])
                } else {
                    texts(&self.items(names, at)?, at)
                }
            });
            own.subset(call, names.transpose()?)
        };
        let value = |given: &Object| given.value().ok_or_else(|| given.instead_of("a single value", at));
        if &*arguments.name == "dropna" {
            let is_how = |given: &&Object| given.as_text(at).is_ok_and(|how| matches!(&*how, "any" | "all"));
            let columns = columns(given.iter().find(|given| !is_how(given) && given.whole().is_none()))?;
            let needs_one =
                given.iter().find(is_how).is_some_and(|how| how.as_text(at).is_ok_and(|how| &*how == "all"));
            return own.drop_nulls(
                call,
                &columns,
                given.iter().find_map(Object::whole).unwrap_or(if needs_one {
                    1
                } else {
                    columns.len() as i64
                }),
            );
        }
        let (mut values, subset) =
            (Vec::new(), given.iter().find(|given| given.is_sequence()).or(given.get(1)));
        match given.iter().find(|given| !given.is_sequence()).ok_or_else(|| arguments.lacks("value"))? {
            dict @ Object::Many(Many::Dict, _) => {
                for (name, own) in self.entries(dict, at)? {
                    values.extend(columns(Some(&name))?.into_iter().zip([value(&own)?]));
                }
                own.fill_nulls(call, &values, true)
            }
            all => own.fill_nulls(
                call,
                &columns(subset)?.into_iter().zip(std::iter::repeat(value(all)?)).collect::<Vec<_>>(),
                false,
            ),
        }
    }

    pub fn method_of_groups(
        &self,
        own: &DataFrame,
        keys: &[Column],
        keys_at: usize,
        arguments: &mut Arguments,
    ) -> Resolved<Object> {
        let (name, at) = (arguments.name.clone(), arguments.at);
        let aggregates = match (&*name, arguments.listed.clone().as_slice()) {
            ("count", []) => vec![Column {
                alias: Some(name.clone()),
                ..aggregate("count", Syntax::Star(None).of(at, []))
            }],
            ("agg", [dict @ Object::Many(Many::Dict, _)]) => {
                let entry = |(column, function): &(Object, Object)| {
                    Ok(aggregate(&function.as_text(at)?, column_of(column, at)?.ast))
                };
                self.entries(dict, at)?.iter().map(entry).collect::<Resolved<_>>()?
            }
            ("agg", pairs @ [Object::Many(Many::Tuple, _), ..]) if self.is_scala => {
                let entry = |pair: &Object| match &self.items(pair, at)?[..] {
                    [column, function] => Ok(aggregate(&function.as_text(at)?, column_of(column, at)?.ast)),
                    _ => Err(pair.instead_of("a pair of a column and a function", at)),
                };
                pairs.iter().map(entry).collect::<Resolved<_>>()?
            }
            ("agg", []) => return Err(arguments.lacks("exprs")),
            ("agg", _) => self.columns(arguments)?,
            ("sum" | "min" | "max" | "avg" | "mean", []) => {
                own.numeric_columns(at).into_iter().map(|of| aggregate(&name, of)).collect()
            }
            ("sum" | "min" | "max" | "avg" | "mean", _) => {
                self.columns(arguments)?.into_iter().map(|of| aggregate(&name, of.ast)).collect()
            }
            _ => {
                return Err(refusals::of_unknown(
                    "the `groupBy` method",
                    &name,
                    "agg avg count max min sum",
                    at,
                ));
            }
        };
        own.agg(self.session.at(keys_at), keys, &aggregates).map(Object::from)
    }

    fn join(&self, own: &DataFrame, arguments: &mut Arguments) -> Resolved<DataFrame> {
        let (at, is_cross) = (arguments.at, &*arguments.name == "crossJoin");
        for (name, _) in &mut arguments.named {
            *name = [
                ("joinType", "how"),
                ("joinExprs", "on"),
                ("usingColumns", "on"),
                ("usingColumn", "on"),
                ("right", "other"),
            ]
            .iter()
            .find(|(scala, _)| **scala == **name)
            .map_or(name.clone(), |pair| pair.1.into());
        }
        let [other, on, how] = arguments.bind(if is_cross { "other" } else { "other on? how?" })?;
        let other = other.as_frame(at)?;
        let how =
            if how.is_none() { if is_cross { "cross" } else { "inner" }.into() } else { how.as_text(at)? };
        let listed = match &on {
            _ if on.is_sequence() => self.items(&on, at)?,
            _ => Vec::from_iter(Some(on).filter(|on| !on.is_none())),
        };
        let on = match &listed[..] {
            [] => JoinOn::Nothing,
            [Object::Text(..), ..] => {
                JoinOn::Using(texts(&listed, at)?.iter().map(|name| name.to_string()).collect())
            }
            [first, rest @ ..] => {
                let all =
                    rest.iter().try_fold(first.clone(), |all, next| self.on_columns("&", &all, next, at))?;
                JoinOn::Condition(column_of(&all, at)?.ast)
            }
        };
        own.join(self.session.at(at), &other, on, join_type(&how, at)?)
    }

    fn order_by(&self, own: &DataFrame, arguments: &mut Arguments) -> Resolved<DataFrame> {
        let (at, ascending) = (arguments.at, arguments.keyword("ascending"));
        let mut columns = self.columns(arguments)?;
        for (n, column) in columns.iter_mut().enumerate() {
            let is_ascending = match &ascending {
                Some(Object::Many(_, list)) => self.heap[*list].get(n),
                other => other.as_ref(),
            };
            if !is_ascending.map_or(Ok(true), |is| self.is_true(is, at))? {
                column.descending = Some(true);
            }
        }
        if columns.is_empty() {
            Err(arguments.lacks("cols"))
        } else if &*arguments.name == "sortWithinPartitions" {
            own.sort_within_partitions(self.session.at(at), &columns)
        } else {
            own.order_by(self.session.at(at), &columns)
        }
    }

    fn hint(&self, own: &Rc<DataFrame>, arguments: &mut Arguments) -> Resolved<Object> {
        let at = arguments.at;
        let name = if arguments.listed.is_empty() {
            Err(arguments.lacks("name"))
        } else {
            arguments.listed.remove(0).as_text(at)
        }?;
        match (Hint::named(&name), name.to_lowercase().as_str()) {
            (Some(hint), _) => {
                own.hint(self.session.at(at), hint, &texts(&self.spread(arguments)?, at)?).map(Object::from)
            }
            (_, "repartition") => self.repartition(own, arguments).map(Object::from),
            (_, "coalesce") => arguments
                .bind("numPartitions")
                .and_then(|[partitions]| own.coalesce(self.session.at(at), partitions.as_whole(at)?))
                .map(Object::from),
            (_, "rebalance" | "repartition_by_range") => Err(Fault::refusal(
                at,
                &format!("the hint {}", words::code(&name)),
                "Use `repartition` instead.",
            )),
            _ => {
                self.session
                    .note(format!("Spark has no hint called {}, so Spark ignores it.", words::code(&name)));
                Ok(Object::Frame(own.clone()))
            }
        }
    }

    fn repartition(&self, own: &DataFrame, arguments: &mut Arguments) -> Resolved<DataFrame> {
        let at = arguments.at;
        let first = arguments.listed.first().and_then(Object::whole).map(|_| arguments.listed.remove(0));
        let partitions =
            first.or_else(|| arguments.keyword("numPartitions")).map(|n| n.as_whole(at)).transpose()?;
        match self.columns(arguments)? {
            columns if columns.is_empty() && partitions.is_none() => Err(arguments.lacks("numPartitions")),
            columns => own.repartition(self.session.at(at), partitions, &columns),
        }
    }
}
