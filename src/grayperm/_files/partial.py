"""The file that an export grows in until it is whole: locked, and resumable.

It has the layout of the final file, with a record where the .npy header will be, so that NumPy
refuses it. docs/high-n.md gives the format.
"""

import contextlib
import errno
import os
import struct
import sys
import time
from collections.abc import Callable
from pathlib import Path

from .._runtime.types import Array

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

SUFFIX = ".grayperm-partial"
_WHOLE_SUFFIX = ".grayperm-whole"
SYNC_BYTES = 64 << 20
_SYNC_SECONDS = 2.0
_WRITEBACK_BYTES = 4 << 20
_MAGIC = b"grayperm partial v1"
_RECORD = struct.Struct("<24s32sQ")  # magic, digest of the listing and range, durable rows
# 524 is the Linux kernel's own ENOTSUPP, which some network file systems let out.
_UNSUPPORTED = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, 524}
_FLAGS = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0) | getattr(os, "O_NOFOLLOW", 0)
_locked: set[int] = set()  # descriptors


def _let_go_after_fork() -> None:
    """A child shares its parent's locks, and would hold them after the parent had let go."""
    while _locked:
        nothing = os.open(os.devnull, os.O_RDONLY)
        os.dup2(nothing, _locked.pop(), inheritable=False)
        os.close(nothing)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_let_go_after_fork)


class PartialFile:
    """A context manager. Whatever it has made durable stays behind when it is left early."""

    def __init__(self, target: Path) -> None:
        self._target = target
        self._path = target.with_name(target.name + SUFFIX)
        # Holds the record from when the header takes its place until the file has its name.
        self._whole = target.with_name(target.name + _WHOLE_SUFFIX)
        self._digest = b""
        self._rows = self._end = self._synced_end = self._sent_end = 0
        self._synced_at = time.monotonic()

    def __enter__(self) -> "PartialFile":
        while True:
            with contextlib.ExitStack() as stack:
                descriptor = os.open(self._path, _FLAGS, 0o666)
                self._file = stack.enter_context(open(descriptor, "r+b", buffering=0))
                _locked.add(descriptor)
                stack.callback(_locked.discard, descriptor)
                if not _try_lock(descriptor):
                    message = "another call is writing this file"
                    raise BlockingIOError(errno.EAGAIN, message, str(self._target))
                # The last holder may have renamed the file between our opening and locking it.
                with contextlib.suppress(FileNotFoundError):
                    if os.path.samestat(os.fstat(descriptor), self._path.stat()):
                        stack.pop_all()
                        return self

    def __exit__(self, *_: object) -> None:
        if not self._file.closed and self.size() == 0:
            self._release_after(self._path.unlink)
        self._close()

    def _close(self) -> None:
        if not self._file.closed:
            _locked.discard(self._file.fileno())
            if sys.platform != "win32":
                with contextlib.suppress(OSError):  # a child may not yet have let go
                    fcntl.flock(self._file.fileno(), fcntl.LOCK_UN)
            self._file.close()

    def size(self) -> int:
        return os.fstat(self._file.fileno()).st_size

    def resume(self, digest: bytes, header: bytes, row_bytes: int) -> int:
        """Keep the durable rows if they are this listing's, and return their number."""
        self._digest = digest
        record = self._file.read(len(header))
        if record == header and self._whole.is_file():
            with self._whole.open("rb") as whole:
                record = whole.read(_RECORD.size)
        magic, found, rows = _RECORD.unpack_from(record.ljust(_RECORD.size))
        ours = magic.rstrip(b"\0") == _MAGIC and found == digest
        self._rows = rows if ours and len(header) + rows * row_bytes <= self.size() else 0
        self._end = self._sent_end = len(header) + self._rows * row_bytes
        # Another listing's record must be off the disk before our rows can stand under it.
        self._file.truncate(self._end)
        self._write_at(0, _RECORD.pack(_MAGIC, digest, self._rows))
        self._sync()
        self._whole.unlink(missing_ok=True)
        return self._rows

    def append(self, chunk: Array) -> None:
        self._write_at(self._end, chunk.reshape(-1).view("B").data)
        self._rows += len(chunk)
        self._end += chunk.nbytes
        if hasattr(os, "posix_fadvise") and self._end - self._sent_end >= _WRITEBACK_BYTES:
            # This starts the disk now, so that it works while the next rows are made.
            unsent = self._end - self._sent_end
            os.posix_fadvise(self._file.fileno(), self._sent_end, unsent, os.POSIX_FADV_DONTNEED)
            self._sent_end = self._end
        overdue = time.monotonic() - self._synced_at > _SYNC_SECONDS
        if overdue or self._end - self._synced_end >= SYNC_BYTES:
            self._checkpoint()

    def complete(self, header: bytes) -> None:
        self._checkpoint()
        with open(os.open(self._whole, _FLAGS, 0o666), "wb", buffering=0) as whole:
            whole.write(_RECORD.pack(_MAGIC, self._digest, self._rows))
            _flush_to_disk(whole.fileno())
        self._write_at(0, header)
        self._sync()

    def publish(self) -> None:
        try:
            self._release_after(lambda: os.replace(self._path, self._target))
        except PermissionError as error:  # as on Windows, where a program has the file open
            message = (
                "the rows are written and kept, but cannot replace a file that is in use or "
                "protected; free it, and repeat the call"
            )
            raise PermissionError(error.errno, message, str(self._target)) from error
        self._whole.unlink(missing_ok=True)
        if sys.platform != "win32":
            with contextlib.suppress(OSError):  # not every file system can sync a folder
                folder = os.open(self._target.parent, os.O_RDONLY)
                try:
                    _flush_to_disk(folder)
                finally:
                    os.close(folder)

    def _checkpoint(self) -> None:
        self._sync()  # first, so that the record never claims rows that a power cut could take
        self._write_at(0, _RECORD.pack(_MAGIC, self._digest, self._rows))

    def _sync(self) -> None:
        _flush_to_disk(self._file.fileno())
        self._synced_end, self._synced_at = self._end, time.monotonic()

    def _write_at(self, offset: int, data: bytes | memoryview) -> None:
        self._file.seek(offset)
        while data:
            data = data[self._file.write(data) :]

    def _release_after(self, change_name: Callable[[], None]) -> None:
        if sys.platform == "win32":  # which renames no open file, another writer's included
            self._close()
        change_name()
        self._close()


def _flush_to_disk(descriptor: int) -> None:
    """On macOS fsync leaves the drive free to reorder writes, and F_FULLFSYNC does not."""
    if sys.platform != "win32":
        if (full := getattr(fcntl, "F_FULLFSYNC", None)) is not None:
            try:
                fcntl.fcntl(descriptor, full)
                return
            except OSError as error:
                if error.errno not in {*_UNSUPPORTED, errno.ENOTTY}:
                    raise
    os.fsync(descriptor)


def _try_lock(descriptor: int) -> bool:
    """Take a lock that the system releases when its holder dies, if it has locks."""
    try:
        if sys.platform == "win32":
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
    return True
