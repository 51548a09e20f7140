"""Types that the engine does not keep: on their way in, and back as they were loaded. `src/origin.rs` names them."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from ._errors import InputError
from ._frames import need

if TYPE_CHECKING:
    import pyarrow


def loadable(table: Any) -> Any:
    """With periods as their text, and without Polars' columns of the type Null, which Arrow's reader refuses."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(table).__mro__}
    if "polars" in libraries and hasattr(table, "columns"):
        return table.cast({name: _without_null(kind) for name, kind in table.schema.items()})
    if libraries.isdisjoint({"pandas", "geopandas", "pyarrow"}):
        return table
    pa = need("pyarrow")
    batches = pa.RecordBatchReader.from_stream(table)
    if not any(map(_frequency, batches.schema)):
        return batches
    schema = pa.schema(map(_period_as_text, batches.schema))
    return pa.RecordBatchReader.from_batches(schema, (_periods_as_text(batch, schema) for batch in batches))


def _without_null(kind: Any) -> Any:
    pl = need("polars")
    if isinstance(kind, pl.Struct):
        return pl.Struct({field.name: _without_null(field.dtype) for field in kind.fields})
    if isinstance(kind, pl.List | pl.Array):
        inner = _without_null(kind.inner)
        return pl.List(inner) if isinstance(kind, pl.List) else pl.Array(inner, kind.size)
    return pl.String if kind == pl.Null else kind


def _frequency(field: pyarrow.Field) -> str | None:
    """Of a column of pandas' periods."""
    if getattr(field.type, "extension_name", None) != "pandas.period":
        return None
    return str(json.loads(field.type.__arrow_ext_serialize__())["freq"])


def _period_as_text(field: pyarrow.Field) -> pyarrow.Field:
    pa, frequency = need("pyarrow"), _frequency(field)
    return pa.field(field.name, pa.string(), metadata={"sest.origin": f"period {frequency}"}) if frequency else field


def _periods_as_text(batch: pyarrow.RecordBatch, schema: pyarrow.Schema) -> pyarrow.RecordBatch:
    pa, fields = need("pyarrow"), zip(batch.schema, batch.columns, strict=True)
    columns = [pa.array(it.to_pandas().astype("string"), pa.string()) if _frequency(of) else it for of, it in fields]
    return pa.record_batch(columns, schema=schema)


def restored(table: pyarrow.Table, origins: list[tuple[str, str]]) -> pyarrow.Table:
    """With each of those columns in the type that it was loaded with."""
    for name, origin in origins:
        at = table.schema.get_field_index(name)
        try:
            column = _restored(table[name], *origin.split(" ", 1))
        except (ValueError, NotImplementedError) as error:
            raise InputError(
                f"the column {name!r} was loaded as {origin}, but has other values too; leave out as_loaded: {error}"
            ) from None
        table = table.set_column(at, table.field(at).with_type(column.type), column)
    return table


def _restored(column: pyarrow.ChunkedArray, kind: str, detail: str | None = None) -> Any:
    pa, pc = need("pyarrow"), need("pyarrow.compute")
    match kind:
        case "int64" | "uint64":
            if not (numbers := column.cast(kind)).cast(column.type).equals(column):
                raise ValueError("an id has leading zeros or a sign")
            return numbers
        case "datetime":
            return column.cast(pa.timestamp("us", detail))
        case "date":
            return column.cast(pa.date32())
        case "time":
            dated = pc.utf8_replace_slice(column, 0, 0, "1970-01-01T")
            return dated.cast(pa.timestamp("ns")).cast(pa.time64("ns")).cast(pa.time64("us"), safe=False)
        case "duration":
            return pc.round(pc.multiply(column.cast(pa.float64()), 1e6)).cast(pa.int64()).cast(pa.duration("us"))
        case "period":
            return pa.array(need("pandas").array(column.to_pylist(), dtype=f"period[{detail}]"))
    return column
