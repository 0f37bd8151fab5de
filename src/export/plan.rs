//! A query as PySpark, written from its plan: one call for each operator. None of the text that asked for it is
//! copied, so whoever wrote that cannot put code of their own into a script.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::functions::{AT_LEAST_N_NON_NULLS, BYTES};
use crate::expr::{AggregateFunction, Attr, Expr, Named, Op, Over, WindowFunction};
use crate::logical::{Operator, Order, Plan, Source, Statement, Term, WindowSpec};
use crate::message::words::joined;
use crate::recipes::quoting::{backticked, list, string};
use crate::recipes::sql;
use crate::table::{Type, Value};

/// The lines from the tables to `result`. `table` gives the Python for a table.
pub fn lines(statement: &Statement, table: &mut dyn FnMut(&std::rc::Rc<Source>) -> String) -> Vec<String> {
    let (lines, names, taken, written) = Default::default();
    let mut writer = Writer { statement, table, lines, names, taken, written };
    statement.plan.output.iter().for_each(|attr| _ = writer.name(attr));
    let last = writer.frame(&statement.plan);
    let renamed = writer.renamed(&last, &statement.plan.output, true);
    writer.lines.push(format!("result = {renamed}"));
    writer.lines
}

struct Writer<'a> {
    statement: &'a Statement,
    table: &'a mut dyn FnMut(&std::rc::Rc<Source>) -> String,
    lines: Vec<String>,
    /// Each column has a name that no other has, so none needs its table's in front.
    names: FxHashMap<usize, String>,
    taken: FxHashSet<String>,
    written: FxHashMap<usize, String>,
}

impl Writer<'_> {
    fn name(&mut self, attr: &Attr) -> String {
        let unused = || {
            let numbered = (1 + usize::from(!attr.name.is_empty())..).map(|n| format!("{}_{n}", attr.name));
            let mut names =
                (!attr.name.is_empty()).then(|| attr.name.to_string()).into_iter().chain(numbered);
            names.find(|name| self.taken.insert(name.to_lowercase())).unwrap_or_default()
        };
        self.names.entry(attr.id).or_insert_with(unused).clone()
    }

    /// From the columns' own names to those used here, or `back`.
    fn renamed(&mut self, frame: &str, columns: &[Attr], back: bool) -> String {
        let names: Vec<String> = columns.iter().map(|attr| self.name(attr)).collect();
        if names.iter().zip(columns).all(|(name, attr)| **name == *attr.name) {
            return frame.into();
        }
        let wanted =
            names.iter().zip(columns).map(|(name, attr)| string(if back { &attr.name } else { name }));
        format!("{frame}.toDF({})", joined(wanted, ", "))
    }

    /// The variable that holds it.
    fn frame(&mut self, plan: &Plan) -> String {
        if let Some(known) = self.written.get(&plan.id()) {
            return known.clone();
        }
        let inputs: Vec<String> = plan.inputs.iter().map(|input| self.frame(input)).collect();
        let passes_all = matches!(&plan.op, Operator::Project(_)) && plan.output == plan.input().output;
        if passes_all || matches!(plan.op, Operator::LocalLimit(_)) {
            return inputs[0].clone();
        }
        let (call, variable) = (self.call(plan, &inputs), format!("df{}", self.written.len() + 1));
        self.lines.push(format!("{variable} = {call}"));
        self.written.insert(plan.id(), variable.clone());
        variable
    }

    fn call(&mut self, plan: &Plan, inputs: &[String]) -> String {
        let on = |method: &str, arguments: Vec<String>| {
            format!("{}.{method}({})", inputs[0], arguments.join(", "))
        };
        match &plan.op {
            Operator::Scan(source, columns) => {
                let table = (self.table)(source);
                self.renamed(&table, columns, false)
            }
            Operator::Local(columns, rows) => {
                let cell = |(value, attr): (&Value, &Attr)| literal(value, attr.kind);
                let row = |row: &Vec<Value>| format!("({})", joined(row.iter().zip(columns).map(cell), ", "));
                let names = joined(columns.iter().map(|attr| backticked(&self.name(attr))), ", ");
                let query =
                    format!("SELECT * FROM VALUES {} AS t({names})", joined(rows.iter().map(row), ", "));
                format!("spark.sql({})", string(&query))
            }
            Operator::Range { start, end, step, slices, .. } => {
                let slices = slices.map(|slices| format!(", {slices}")).unwrap_or_default();
                self.renamed(&format!("spark.range({start}, {end}, {step}{slices})"), &plan.output, false)
            }
            Operator::OneRow | Operator::QueryStage(_) => "spark.sql(\"SELECT 1\").select()".into(),
            Operator::Filter(terms) => {
                on("filter", Term::together(terms).iter().map(|all| string(&self.whole(all))).collect())
            }
            Operator::Project(columns) => {
                on("selectExpr", columns.iter().map(|column| string(&self.column(column))).collect())
            }
            Operator::Generate(generate) => {
                let names: Vec<String> = generate.made().map(|attr| string(&self.name(attr))).collect();
                let (outer, array) =
                    (if generate.is_outer { "_outer" } else { "" }, self.object(&generate.array));
                let made = format!("F.{}{outer}({array}).alias({})", generate.name(), names.join(", "));
                on("select", vec![string("*"), made])
            }
            Operator::Window(spec, functions) => {
                let columns = functions.iter().map(|function| string(&self.over(function, spec)));
                on("selectExpr", [string("*")].into_iter().chain(columns).collect())
            }
            Operator::WindowGroupLimit(..) => inputs[0].clone(),
            Operator::Coalesce(partitions) => on("coalesce", vec![partitions.to_string()]),
            Operator::Join(join) => {
                let condition = Term::together(&join.terms).map_or("None".into(), |all| self.object(&all));
                let kind = if join.cross { "cross" } else { join.kind.name() };
                on("join", vec![inputs[1].clone(), condition, string(kind)])
            }
            Operator::Aggregate { keys, results } => self.aggregate(&inputs[0], keys, results),
            Operator::Union => format!("reduce(DataFrame.union, {})", list(inputs)),
            Operator::Sort(order) | Operator::LocalSort(order) => {
                let key = |key: &Order| {
                    let direction = if key.descending { "desc" } else { "asc" };
                    let nulls = match (key.descending, key.nulls_first) {
                        (true, true) => "_nulls_first",
                        (false, false) => "_nulls_last",
                        _ => "",
                    };
                    format!("{}.{direction}{nulls}()", self.object(&key.by))
                };
                let method = if let Operator::Sort(_) = plan.op { "orderBy" } else { "sortWithinPartitions" };
                on(method, order.iter().map(key).collect())
            }
            Operator::GlobalLimit(rows) | Operator::LocalLimit(rows) => on("limit", vec![rows.to_string()]),
            Operator::Repartition { keys, partitions } => {
                let keys = keys.iter().map(|key| self.object(key));
                on("repartition", partitions.iter().map(usize::to_string).chain(keys).collect())
            }
            Operator::Hint(hint) => on("hint", vec![string(hint.name())]),
        }
    }

    fn aggregate(&mut self, input: &str, keys: &[Attr], results: &[Named]) -> String {
        let by = joined(keys.iter().map(|key| string(&sql::name(&self.name(key)))), ", ");
        let made = results.iter().filter(|column| column.expr.is_some());
        let made: Vec<String> =
            made.map(|column| format!("F.expr({})", string(&self.column(column)))).collect();
        let grouped = match &made[..] {
            [] if keys.is_empty() => format!("{input}.agg(F.count(\"*\"))"),
            [] => format!("{input}.select({by}).distinct()"),
            _ => format!("{input}.groupBy({by}).agg({})", made.join(", ")),
        };
        let names = results.iter().map(|column| string(&sql::name(&self.name(&column.attr))));
        format!("{grouped}.select({})", joined(names, ", "))
    }

    fn over(&mut self, function: &Named, spec: &WindowSpec) -> String {
        let Some(Expr::Call(Op::Over(over), args)) = &function.expr else { return self.column(function) };
        let mut args: Vec<String> = args.iter().map(|arg| self.sql(arg)).collect();
        if over.function == WindowFunction::Lag {
            args[1] = (-over.frame.start).to_string();
        }
        let bits = |bit: fn(&Order) -> bool| {
            spec.order.iter().rev().fold(0, |bits, key| bits << 1 | u16::from(bit(key)))
        };
        let whole = Over {
            partition_keys: spec.partition.len() as u8,
            descending: bits(|key| key.descending),
            nulls_first: bits(|key| key.nulls_first),
            ..*over
        };
        let keys: Vec<String> = spec.exprs().iter().map(|key| self.sql(key)).collect();
        let window = whole.sql(&keys, matches!(over.function, WindowFunction::Aggregate(_)));
        format!(
            "{}({}) OVER ({window}) AS {}",
            over.function.name(),
            args.join(", "),
            sql::name(&self.name(&function.attr))
        )
    }

    fn column(&mut self, column: &Named) -> String {
        let name = sql::name(&self.name(&column.attr));
        column.expr.as_ref().map_or(name.clone(), |expr| format!("{} AS {name}", self.whole(expr)))
    }

    fn object(&mut self, expr: &Expr) -> String {
        format!("F.expr({})", string(&self.whole(expr)))
    }

    /// Without the brackets around all of it.
    fn whole(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Call(op, args) if op.symbol().is_some() => {
                let operands = if matches!(op, Op::And | Op::Or) { expr.split(*op) } else { args.to_vec() };
                let symbol = format!(" {} ", op.symbol().unwrap_or_default());
                joined(operands.iter().map(|operand| self.sql(operand)), &symbol)
            }
            _ => self.sql(expr),
        }
    }

    fn sql(&mut self, expr: &Expr) -> String {
        let (op, args) = match expr {
            Expr::Attr(attr) => return sql::name(&self.name(attr)),
            Expr::Literal(value, kind) => return literal(value, *kind),
            Expr::Call(op, _) if op.symbol().is_some() => return format!("({})", self.whole(expr)),
            Expr::Call(Op::Subquery { number, listed }, conditions) => {
                return self.subquery(*number, *listed, conditions);
            }

            Expr::Call(op, args) => (*op, args),
        };
        let parts: Vec<String> = args.iter().map(|arg| self.sql(arg)).collect();
        match op {
            Op::Not => format!("(NOT {})", parts[0]),
            Op::Negate => format!("(- {})", parts[0]),
            Op::IsNull => format!("({} IS NULL)", parts[0]),
            Op::IsNotNull => format!("({} IS NOT NULL)", parts[0]),
            Op::In => format!("({} IN ({}))", parts[0], parts[1..].join(", ")),
            Op::Between => format!("({} BETWEEN {} AND {})", parts[0], parts[1], parts[2]),
            Op::Like => format!("({} LIKE {})", parts[0], parts[1]),
            Op::If => format!("if({})", parts.join(", ")),
            Op::Scalar(_) => parts.concat(),
            _ if op == BYTES => parts.concat(),
            _ if op == AT_LEAST_N_NON_NULLS => format!(
                "({} >= {})",
                joined(parts[1..].iter().map(|part| format!("int({part} IS NOT NULL)")), " + "),
                parts[0]
            ),
            // Nothing depends on it, and its name is the user's text.
            Op::Unknown(_) => "CAST(NULL AS STRING)".into(),
            Op::Aggregate(AggregateFunction::Unknown(_)) => "max(CAST(NULL AS STRING))".into(),
            Op::Function(function) => match function.infix {
                Some(symbol) => format!("({})", parts.join(symbol)),
                None => format!("{}({})", function.name(), parts.join(", ")),
            },
            Op::Aggregate(function) => format!("{}({})", function.name(), parts.join(", ")),

            _ => op.of(parts.iter().map(|part| Expr::text(part))).to_string(),
        }
    }

    /// Its plan becomes a view, for the condition to select from.
    fn subquery(&mut self, number: usize, listed: usize, conditions: &[Expr]) -> String {
        let frame = self.frame(&self.statement.subqueries[number]);
        let view = format!("{frame}_rows");
        self.lines.push(format!("{frame}.createOrReplaceTempView(\"{view}\")"));
        let (equal, others) = conditions.split_at(listed);
        let [outer, inner] =
            [0, 1].map(|side| joined(equal.iter().map(|pair| self.sql(&pair.parts()[side])), ", "));
        let ties = Op::And.chain(others.iter().cloned()).map(|ties| format!(" WHERE {}", self.whole(&ties)));
        let ties = ties.unwrap_or_default();

        if listed == 0 {
            format!("EXISTS (SELECT 1 FROM {view}{ties})")
        } else {
            format!("(({outer}) IN (SELECT {inner} FROM {view}{ties}))")
        }
    }
}

/// One that Spark reads as just this type.
fn literal(value: &Value, kind: Type) -> String {
    match value {
        Value::Null if !matches!(kind, Type::Null | Type::Array(_)) => {
            format!("CAST(NULL AS {})", kind.name())
        }
        Value::Bigint(n) => format!("{n}L"),
        _ => sql::literal(value),
    }
}
