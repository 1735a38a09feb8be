"""Writes a range of rows to a .npy file, and carries on where an earlier call stopped."""

import errno
import hashlib
import io
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.lib.format import write_array_header_1_0

from .._rows.ranges import CHUNK_BYTES, Rows
from .._runtime.checks import show
from .._runtime.memory import spell_bytes, spell_need
from .._runtime.progress import progress_bar
from .._runtime.threads import cut
from .._runtime.types import Array
from .partial import PartialFile


def save(
    rows: Rows,
    identity: tuple[object, ...],
    path: object,
    start: object,
    stop: object,
    overwrite: bool,
) -> None:
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"path must be a file name, not {show(path)}")
    target = Path(os.path.realpath(os.fsdecode(path)))
    _check_target(target, overwrite)
    with PartialFile(target) as file:
        _check_target(target, overwrite)  # the writer that held the lock may have just finished
        disk = shutil.disk_usage(target.parent)
        # Many FUSE mounts report no size at all.
        room = disk.free + file.size() if disk.total else sys.maxsize
        first, end, or_more = rows.span(start, stop, lambda: rows.rows_in(room))
        header = _npy_header(rows, end - first)
        if or_more or len(header) + (end - first) * rows.row_bytes > room:
            raise OSError(
                errno.ENOSPC,
                f"{spell_need(end - first, rows.row_bytes, or_more)}, and {spell_bytes(room)} "
                f"is free in {target.parent}; save a part with start and stop",
            )
        digest = hashlib.sha256(repr((*identity, first, end)).encode()).digest()
        done = file.resume(digest, header, rows.row_bytes)
        rows.construction.prepare(first + done, end - first - done)
        with progress_bar(
            total=end - first, initial=done, unit=" rows", unit_scale=True, delay=0, leave=True
        ) as bar:
            for chunk in _chunks_in_one_buffer(rows, first + done, end):
                file.append(chunk)
                bar.update(len(chunk))
        file.complete(header)
        _check_target(target, overwrite)
        file.publish()


def _check_target(target: Path, overwrite: bool) -> None:
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "no such folder", str(target.parent))
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "a folder has this name", str(target))
    if target.exists() and not target.is_file():
        raise ValueError(f"{target} is not a regular file")
    if target.exists() and not overwrite:
        raise FileExistsError(errno.EEXIST, "the file exists, and overwrite is off", str(target))


def _npy_header(rows: Rows, count: int) -> bytes:
    header = io.BytesIO()
    fields = {"descr": rows.dtype.str, "fortran_order": False, "shape": (count, rows.length)}
    write_array_header_1_0(header, fields)  # type: ignore[no-untyped-call, unused-ignore]
    return header.getvalue()


def _chunks_in_one_buffer(rows: Rows, start: int, stop: int) -> Iterator[Array]:
    buffer = np.empty((rows.rows_in(CHUNK_BYTES), rows.length), rows.dtype)
    with rows.cursor() as cursor:
        for first, end in cut(start, stop, len(buffer)):
            yield buffer[: cursor.write(buffer[: end - first], first)]
