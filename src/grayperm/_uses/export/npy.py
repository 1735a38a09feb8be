"""Writes a range of rows to a .npy file, and carries on where an earlier call stopped."""

import errno
import hashlib
import io
import os
import shutil
import struct
import sys
import time
from pathlib import Path

from numpy.lib.format import write_array_header_1_0

from ..._rows.ranges import CHUNK_BYTES, Rows
from ..._runtime.checks import warn
from ..._runtime.memory import format_bytes, format_need
from ..._runtime.progress import progress_bar
from ..._runtime.types import Array
from .extensions import TABLE_EXTENSIONS, extension_of
from .locked import (
    OPEN_FLAGS,
    WHOLE_SUFFIX,
    LockedFile,
    as_path,
    beside,
    check_target,
    flush_to_disk,
)

SYNC_BYTES = 64 << 20
_SYNC_SECONDS = 2.0
_WRITEBACK_BYTES = 4 << 20
_MAGIC = b"grayperm partial v1"
_RECORD = struct.Struct("<24s32sQ")  # magic, digest of the listing and range, durable rows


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
            for chunk in rows.chunks(rows.rows_in(CHUNK_BYTES), first + done, end):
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


class PartialFile(LockedFile):
    """The file that an export grows in. If it is left early, the rows already on disk stay.

    It has the layout of the final file, with a record where the .npy header will be, so that NumPy
    refuses it. docs/high-n.md gives the format.
    """

    def __init__(self, target: Path) -> None:
        super().__init__(target)
        # This file keeps the record after the header has replaced it, until the export is renamed.
        self._whole = beside(target, WHOLE_SUFFIX)
        self._digest = b""
        self._rows = self._end = self._synced_end = self._sent_end = 0
        self._synced_at = time.monotonic()

    def resume(self, digest: bytes, header: bytes, row_bytes: int) -> int:
        """Keep the durable rows if they are this listing's, and return their number."""
        self._digest = digest
        record = self.file.read(len(header))
        if record == header and self._whole.is_file():
            with self._whole.open("rb") as whole:
                record = whole.read(_RECORD.size)
        magic, found, rows = _RECORD.unpack_from(record.ljust(_RECORD.size))
        ours = magic.rstrip(b"\0") == _MAGIC and found == digest
        self._rows = rows if ours and len(header) + rows * row_bytes <= self.size() else 0
        self._end = self._sent_end = len(header) + self._rows * row_bytes
        if not self._rows:
            self.start_afresh()
        # Remove any other listing's record from the disk before our rows follow it.
        self.file.truncate(self._end)
        self.write_at(0, _RECORD.pack(_MAGIC, digest, self._rows))
        self._sync()
        self._whole.unlink(missing_ok=True)
        return self._rows

    def append(self, chunk: Array) -> None:
        self.write_at(self._end, chunk.reshape(-1).view("B").data)
        self._rows += len(chunk)
        self._end += chunk.nbytes
        if hasattr(os, "posix_fadvise") and self._end - self._sent_end >= _WRITEBACK_BYTES:
            # Start writing to disk now, so that the disk works while the next rows are made.
            unsent = self._end - self._sent_end
            os.posix_fadvise(self.file.fileno(), self._sent_end, unsent, os.POSIX_FADV_DONTNEED)
            self._sent_end = self._end
        overdue = time.monotonic() - self._synced_at > _SYNC_SECONDS
        if overdue or self._end - self._synced_end >= SYNC_BYTES:
            self._checkpoint()

    def complete(self, header: bytes) -> None:
        self._checkpoint()
        with open(os.open(self._whole, OPEN_FLAGS, 0o666), "wb", buffering=0) as whole:
            whole.write(_RECORD.pack(_MAGIC, self._digest, self._rows))
            flush_to_disk(whole.fileno())
        self.write_at(0, header)
        self._sync()

    def publish(self) -> None:
        try:
            super().publish()
        except PermissionError as error:  # as on Windows, where a program has the file open
            message = (
                "the rows are written and kept, but cannot replace a file that is in use or "
                "protected; free it, and repeat the call"
            )
            raise PermissionError(error.errno, message, str(self.target)) from error
        self._whole.unlink(missing_ok=True)

    def _checkpoint(self) -> None:
        # Sync first, so that the record never claims rows that a power cut could lose.
        self._sync()
        self.write_at(0, _RECORD.pack(_MAGIC, self._digest, self._rows))

    def _sync(self) -> None:
        flush_to_disk(self.file.fileno())
        self._synced_end, self._synced_at = self._end, time.monotonic()
