"""Writes a range of rows to a .npy file, and carries on where an earlier call stopped."""

import errno
import hashlib
import io
import shutil
import sys

from numpy.lib.format import write_array_header_1_0

from ..._rows.driver import Cuts, Pass
from ..._rows.ranges import CHUNK_BYTES, Rows
from ..._runtime.checks import warn
from ..._runtime.memory import format_bytes, format_need
from ..._runtime.progress import progress_bar
from .extensions import TABLE_EXTENSIONS, extension_of
from .locked import as_path, check_target
from .partial import PartialFile


def save(
    rows: Rows,
    identity: tuple[object, ...],
    path: object,
    start: object,
    stop: object,
    overwrite: bool,
) -> None:
    target = as_path(path)
    check_target(target, overwrite)
    if kind := TABLE_EXTENSIONS.get(extension_of(path)):
        warn(
            f"{target.name} is written as .npy, whatever its name; for {kind}, call "
            "Listing.scan().save(path), or `grayperm table`",
            UserWarning,
        )
    with PartialFile(target) as file:
        check_target(target, overwrite)  # the writer that held the lock may have just finished
        disk = shutil.disk_usage(target.parent)
        # Many FUSE mounts report no size at all.
        room = disk.free + file.size() if disk.total else sys.maxsize
        first, end, or_more = rows.span(start, stop, lambda: rows.rows_in(room))
        header = _npy_header(rows, end - first)
        if or_more or len(header) + (end - first) * rows.row_bytes > room:
            raise OSError(
                errno.ENOSPC,
                f"{format_need(end - first, rows.row_bytes, or_more)}, and {format_bytes(room)} "
                f"is free in {target.parent}; save a part with start and stop",
            )
        digest = hashlib.sha256(repr((*identity, first, end)).encode()).digest()
        done = file.resume(digest, header, rows.row_bytes)
        rows.construction.prepare(first + done, end - first - done)
        with progress_bar(
            total=end - first, initial=done, unit=" rows", unit_scale=True, delay=0, leave=True
        ) as bar:
            cuts = Cuts(first + done, end, rows.rows_in(CHUNK_BYTES))
            steps = rows.buffered(cuts.size, lambda chunk, rank: chunk)
            for _, chunk in Pass(rows.cursor, cuts, steps).results():
                file.append(chunk)
                bar.update(len(chunk))
        file.complete(header)
        check_target(target, overwrite)
        file.publish()


def _npy_header(rows: Rows, count: int) -> bytes:
    header = io.BytesIO()
    fields = {"descr": rows.dtype.str, "fortran_order": False, "shape": (count, rows.length)}
    write_array_header_1_0(header, fields)  # type: ignore[no-untyped-call, unused-ignore]
    return header.getvalue()
