//! A safe face for DuckDB's C API. `quack-rs` turns each panic into an SQL error.
// Calling C takes `unsafe`. None of it leaves this module.
#![allow(unsafe_code)]

mod scalar;
mod table;
mod vectors;

use quack_rs::connection::Connection;
use quack_rs::error::ExtensionError;
use quack_rs::types::{LogicalType, TypeId};

pub use self::scalar::{Rows, ScalarFunction};
pub use self::table::{Bound, Call, Constant, Scan, TableFunction};
pub use self::vectors::{Datum, Output};

quack_rs::entry_point_v2!(sest_init_c_api, |connection| {
    crate::register(&Host(connection)).map_err(refusal)
});

/// The DuckDB that is loading the extension.
pub struct Host<'a>(&'a Connection);

/// The type of a parameter or of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Float,
    Text,
    Instant,
    Floats,
    Texts,
    /// A struct of `x` and `y`.
    Point,
    Any,
}

impl Type {
    fn logical(self) -> LogicalType {
        match self {
            Self::Bool => LogicalType::new(TypeId::Boolean),
            Self::Int => LogicalType::new(TypeId::BigInt),
            Self::Float => LogicalType::new(TypeId::Double),
            Self::Text => LogicalType::new(TypeId::Varchar),
            Self::Instant => LogicalType::new(TypeId::TimestampTz),
            Self::Floats => LogicalType::list(TypeId::Double),
            Self::Texts => LogicalType::list(TypeId::Varchar),
            Self::Point => {
                LogicalType::struct_type(&[("x", TypeId::Double), ("y", TypeId::Double)])
            }
            Self::Any => LogicalType::new(TypeId::Any),
        }
    }
}

fn refusal(error: impl ToString) -> ExtensionError {
    ExtensionError::new(error.to_string())
}
