//! Table functions. DuckDB *binds* a call once, and starts a *scan* each time that it runs the plan.

use quack_rs::connection::Registrar;
use quack_rs::data_chunk::DataChunk;
use quack_rs::table::{BindInfo, TableFunctionBuilder};
use quack_rs::types::TypeId;
use quack_rs::value::Value;

use super::{Host, Output, Type, refusal};
use crate::Result;

/// The value of a parameter.
pub enum Constant {
    Bool(bool),
    /// Microseconds since 1970.
    Instant(i64),
    Interval {
        months: i32,
        micros: i128,
    },
    List(Vec<Option<Constant>>),
    /// Anything else, as SQL prints it.
    Text(String),
}

impl Constant {
    /// None if it is null, or was not given.
    fn of(value: &Value) -> Result<Option<Self>> {
        if value.is_null() || value.is_sql_null() {
            return Ok(None);
        }
        let known = match value.type_id() {
            Some(TypeId::Boolean) => value.as_bool().map(Self::Bool),
            Some(TypeId::TimestampTz) => value.as_timestamp_tz().map(Self::Instant),
            Some(TypeId::Interval) => value.as_interval().map(|it| Self::Interval {
                months: it.months,
                micros: i128::from(it.days) * 86_400_000_000 + i128::from(it.micros),
            }),
            Some(TypeId::List) => {
                Some(Self::List(value.list_items().iter().map(Self::of).collect::<Result<_>>()?))
            }
            _ => None,
        };
        Ok(Some(known.map_or_else(|| value.as_str().map(Self::Text), Ok)?))
    }
}

/// What a table function was given: a file, and the named parameters that are not null.
pub struct Call {
    pub file: String,
    pub named: Vec<(&'static str, Constant)>,
}

/// Adds the next rows. It has ended when it adds none.
pub type Scan = Box<dyn FnMut(&mut Output) -> Result<()> + Send>;

pub struct Bound {
    pub columns: Vec<(String, Type)>,
    pub start: Box<dyn Fn() -> Result<Scan> + Send + Sync>,
}

pub struct TableFunction {
    pub name: String,
    pub parameters: Vec<(&'static str, Type)>,
    pub bind: Box<dyn Fn(Call) -> Result<Bound> + Send + Sync>,
}

impl TableFunction {
    fn bind(&self, info: &BindInfo) -> Result<Bound> {
        // SAFETY: DuckDB is binding this function, which has one positional parameter.
        let Some(Constant::Text(file)) = Constant::of(&unsafe { info.get_parameter_value(0) })?
        else {
            return Err(format!("{} needs the path of a file, not null", self.name).into());
        };
        let mut named = Vec::new();
        for &(name, _) in &self.parameters {
            // SAFETY: as above, and it has a parameter of this name.
            let value = unsafe { info.get_named_parameter_value(name) };
            named.extend(Constant::of(&value)?.map(|it| (name, it)));
        }
        let bound = (self.bind)(Call { file, named })?;
        for (name, kind) in &bound.columns {
            info.add_result_column_with_type(name, &kind.logical());
        }
        Ok(bound)
    }
}

/// A scan, and the types that its call was bound with.
struct Running(Scan, Vec<Type>);

impl Running {
    fn fill(&mut self, chunk: &DataChunk) -> Result<()> {
        // SAFETY: with no projection pushed down, the chunk has the columns that were bound.
        let vectors =
            self.1.iter().enumerate().map(|(at, &kind)| (unsafe { chunk.vector(at) }, kind));
        // SAFETY: so those are their types, and DuckDB lends them with room for its vector size.
        let mut output = unsafe { Output::new(vectors, quack_rs::vector::vector_size() as usize) };
        (self.0)(&mut output)?;
        // SAFETY: that many rows have been written whole, and they fit.
        unsafe { chunk.set_size(output.rows()) };
        Ok(())
    }
}

impl Host<'_> {
    pub fn add_table_function(&self, function: TableFunction) -> Result<()> {
        let builder = TableFunctionBuilder::new(&function.name).param(TypeId::Varchar);
        let named = function.parameters.iter();
        let builder =
            named.fold(builder, |all, (name, kind)| all.named_param_logical(name, kind.logical()));
        let start = |Bound { columns, start }: &Bound| {
            Ok(Running(start().map_err(refusal)?, columns.iter().map(|it| it.1).collect()))
        };
        let builder =
            builder.with_bind_init(move |info| function.bind(info).map_err(refusal), start);
        let builder =
            builder.scan(|running, chunk| running.fill(chunk).map_err(refusal)).build()?;
        // SAFETY: the connection is open while DuckDB loads the extension.
        Ok(unsafe { self.0.register_table(builder) }?)
    }
}
