//! Scalar functions, which DuckDB calls for a chunk of rows at a time.

use libduckdb_sys::duckdb_vector;
use quack_rs::connection::Registrar;
use quack_rs::data_chunk::DataChunk;
use quack_rs::scalar::{ScalarFunctionBuilder, ScalarFunctionInfo};

use super::vectors::Input;
use super::{Datum, Host, Output, Type};
use crate::Result;

/// The arguments of each row.
pub type Rows<'a> = dyn Iterator<Item = Result<Vec<Datum<'a>>>> + 'a;

pub struct ScalarFunction {
    pub name: &'static str,
    pub parameters: &'static [Type],
    pub result: Type,
    /// Adds a result for each row.
    pub call: fn(&mut Rows<'_>, &mut Output) -> Result<()>,
}

impl ScalarFunction {
    /// # Safety
    /// DuckDB is calling this function with that chunk and vector.
    unsafe fn run(&self, chunk: &DataChunk, result: duckdb_vector) -> Result<()> {
        // SAFETY: the chunk has that column, which DuckDB has made flat.
        let columns = (0..chunk.column_count()).map(|at| unsafe { Input::new(chunk, at) });
        let (columns, rows) = (&columns.collect::<Vec<_>>(), chunk.size());
        // SAFETY: the vector has the type that was registered, and room for each row.
        let mut output = unsafe { Output::new([(result, self.result)].into_iter(), rows) };
        (self.call)(
            &mut (0..rows).map(move |row| columns.iter().map(|it| it.at(row)).collect()),
            &mut output,
        )?;
        if output.is_full() { Ok(()) } else { Err(format!("{} left a row out", self.name).into()) }
    }
}

quack_rs::scalar_callback!(call, |info, input, output| {
    // SAFETY: DuckDB has passed both for this call.
    let (info, chunk) = unsafe { (ScalarFunctionInfo::new(info), DataChunk::from_raw(input)) };
    // SAFETY: the function was registered with a pointer to its static description.
    let function = unsafe { &*info.get_extra_info().cast::<ScalarFunction>() };
    // SAFETY: it is the one that DuckDB is calling.
    if let Err(error) = unsafe { function.run(&chunk, output) } {
        info.set_error(&format!("{}: {error}", function.name));
    }
});

impl Host<'_> {
    pub fn add_scalar_function(&self, function: &'static ScalarFunction) -> Result<()> {
        // Volatile, so that a prepared statement keeps no answer from an earlier commit.
        let builder = ScalarFunctionBuilder::new(function.name).function(call).volatile();
        let builder =
            function.parameters.iter().fold(builder, |all, it| all.param_logical(it.logical()));
        let builder = builder.returns_logical(function.result.logical());
        let description = std::ptr::from_ref(function).cast_mut().cast();
        // SAFETY: the description is static and only read, and the connection is open while DuckDB
        // loads the extension.
        Ok(unsafe { self.0.register_scalar(builder.extra_info(description, None)) }?)
    }
}
