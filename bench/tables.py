"""Tables, against pyarrow writing columns that are ready."""

import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

import grayperm as gp

from .timing import heading, line, medians, peak_megabytes

ROWS = 8_000_000


def run() -> None:
    listing = gp.Listing(16, "231")
    scan, columns = listing.scan(0, ROWS), listing.rows(0, ROWS, layout="F").T
    ready = pa.table({f"p{at}": column for at, column in enumerate(columns, 1)})
    heading("Tables of 8 million rows of 231 at n = 16", "Ratio", "Mark")
    with tempfile.TemporaryDirectory() as folder:
        theirs, ours, parts = (Path(folder, f"{name}.parquet") for name in "abc")
        by_pyarrow, as_file, as_folder = medians(
            lambda: pyarrow.parquet.write_table(ready, theirs, compression="zstd"),
            lambda: scan.save(ours, overwrite=True),
            lambda: scan.save(parts, part_rows=ROWS // 8, overwrite=True),
            rounds=3,
        )
        line("one Parquet file / `write_table` with zstd", as_file / by_pyarrow, 1.2)
        line("a folder of parts, on all cores / the same", as_folder / by_pyarrow, 0.75)
        line("bytes for a row", ours.stat().st_size / ROWS, 0.7)
        stream, chunks = medians(
            lambda: sum(map(len, pa.RecordBatchReader.from_stream(scan.table()))),
            lambda: sum(map(len, listing.chunks(stop=ROWS))),
        )
        line("reading the Arrow stream / `chunks()`", stream / chunks, 4)
        code = "import grayperm as gp; gp.Listing(17, '231').scan(0, {}).save({!r}, overwrite=True)"
        many, few = (peak_megabytes(code.format(rows, str(ours))) for rows in (10 * ROWS, ROWS))
        line("peak memory at ten times the rows, at n = 17", many / few, 1.2)
