"""Writes batches as Parquet, CSV or an Arrow file. pyarrow does all the encoding."""

import contextlib
import io
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow.types import is_fixed_size_list, is_floating

from ..._runtime.checks import show
from ..._runtime.extras import load
from ..export.extensions import TABLE_EXTENSIONS, extension_of

_GROUP_ROWS, _GROUP_BYTES = 1 << 20, 32 << 20  # the limits of a row group
_GROUP_BATCHES = 4096


class Format(NamedTuple):
    write: Callable[[Any, Any, Iterable[Any]], None]  # takes a file, a schema and batches
    least_bytes: float  # the fewest bytes that a value can take


def format_of(path: object) -> tuple[str, Format]:
    """Return the path's extension and its format."""
    if (extension := extension_of(path)) not in TABLE_EXTENSIONS:
        other = "; Listing.save writes a .npy file" if extension == ".npy" else ""
        raise ValueError(
            f"a table's name must end in one of {', '.join(TABLE_EXTENSIONS)}, "
            f"and {show(str(path))} does not{other}"
        )
    return extension, _FORMATS[TABLE_EXTENSIONS[extension]]


def _write_all(writer: Any, tables: Iterable[Any]) -> None:
    try:
        for table in tables:
            writer.write(table)
    except BaseException:
        with contextlib.suppress(Exception):  # the first error is more informative
            writer.close()
        raise
    writer.close()


def _groups(batches: Iterable[Any], most_rows: int) -> Iterator[Any]:
    """Group batches into tables of a good size. The cuts depend only on the batches."""
    held, rows, size = list[Any](), 0, 0
    for batch in batches:
        if held and (rows + len(batch) > most_rows or size > _GROUP_BYTES):
            yield pa.Table.from_batches(held)
            held, rows, size = [], 0, 0
        held.append(batch)
        rows, size = rows + len(batch), size + batch.get_total_buffer_size()
        if len(held) == _GROUP_BATCHES:  # merge tiny batches, as a rare test gives
            held = pa.Table.from_batches(held).combine_chunks().to_batches()
    if held:
        yield pa.Table.from_batches(held)


def _write_parquet(file: Any, schema: Any, batches: Iterable[Any]) -> None:
    options: dict[str, Any] = {}
    if schema.names[0] == "rank" and schema.types[0] == pa.int64():
        # The differences of ranks take no room, whereas a dictionary would be most of the file.
        lists = (f"{field.name}.list.element" for field in schema if is_fixed_size_list(field.type))
        options["column_encoding"] = {"rank": "DELTA_BINARY_PACKED"}
        options["use_dictionary"] = [*schema.names[1:], *lists]
    writer = load("pyarrow.parquet").ParquetWriter(file, schema, compression="zstd", **options)
    _write_all(writer, _groups(batches, _GROUP_ROWS))


def _write_arrow(file: Any, schema: Any, batches: Iterable[Any]) -> None:
    groups = (group.combine_chunks() for group in _groups(batches, _GROUP_ROWS // 8))
    _write_all(pa.ipc.new_file(file, schema), groups)


def _write_csv(file: Any, schema: Any, batches: Iterable[Any]) -> None:
    file.writelines(csv_blocks(schema, batches))


def csv_blocks(schema: Any, batches: Iterable[Any]) -> Iterator[Any]:
    header, as_text = io.BytesIO(), pa.schema((name, pa.string()) for name in schema.names)
    load("pyarrow.csv").CSVWriter(header, as_text).close()
    yield header.getvalue()
    # pyarrow quotes all text, but a float in quotes is no number to some readers. So we join the
    # fields ourselves.
    join = load("pyarrow.compute").binary_join_element_wise
    for batch in batches:
        *fields, last = map(_as_text, batch.columns)
        lines = join(*fields, join(last, "", "\n"), ",")
        yield lines.buffers()[2][: np.frombuffer(lines.buffers()[1], np.int32)[len(lines)]]


def _as_text(column: Any) -> Any:
    """Format a column. A list becomes `"[3, 1, 2]"`, and a whole float keeps its point."""
    compute = load("pyarrow.compute")
    if is_fixed_size_list(column.type):
        lists = pa.FixedSizeListArray.from_arrays(_as_text(column.flatten()), column.type.list_size)
        entries = compute.binary_join(lists.cast(pa.list_(pa.string())), ", ")
        return compute.binary_join_element_wise('"[', entries, ']"', "")
    text = column.cast(pa.string())
    if not is_floating(column.type):
        return text
    is_whole = compute.ascii_is_decimal(compute.ascii_ltrim(text, "-"))
    text = compute.if_else(is_whole, compute.binary_join_element_wise(text, ".0", ""), text)
    return compute.if_else(compute.is_nan(column), "NaN", text)


_FORMATS = {
    "Parquet": Format(_write_parquet, 16 / _GROUP_ROWS),
    "CSV": Format(_write_csv, 2),
    "Arrow": Format(_write_arrow, 1 / 8),
}
