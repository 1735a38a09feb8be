"""Files that one writer holds, and that get their names only when they are whole and on disk."""

import contextlib
import errno
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Self

from ..._runtime.checks import show

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

PARTIAL_SUFFIX = ".grayperm-partial"
WHOLE_SUFFIX = ".grayperm-whole"  # this file says that a draft is finished, and of which rows
# 524 is the Linux kernel's own ENOTSUPP, which some network file systems let out.
_UNSUPPORTED = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL, 524}
OPEN_FLAGS = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0) | getattr(os, "O_NOFOLLOW", 0)
_locked: set[int] = set()  # the descriptors of the locked files


def _let_go_after_fork() -> None:
    """Drop the locks in a forked child, which would otherwise hold them after the parent let go."""
    while _locked:
        nothing = os.open(os.devnull, os.O_RDONLY)
        os.dup2(nothing, _locked.pop(), inheritable=False)
        os.close(nothing)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_let_go_after_fork)


def as_path(path: object, name: str = "path") -> Path:
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"{name} must be a file name, not {show(path)}")
    return Path(os.path.realpath(os.fsdecode(path)))


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def check_target(target: Path, overwrite: bool) -> None:
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "no such folder", str(target.parent))
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "a folder has this name", str(target))
    if target.exists() and not target.is_file():
        raise ValueError(f"{target} is not a regular file")
    if target.exists() and not overwrite:
        raise FileExistsError(errno.EEXIST, "the file exists, and overwrite is off", str(target))


def another_writer(target: Path) -> OSError:
    return BlockingIOError(errno.EAGAIN, "another call is writing this file", str(target))


class LockedFile:
    """A locked file beside a target, named with a suffix. Use it as a context manager.

    A second writer of the same target is refused. Where the file system has no locks, the first is
    refused instead, when it comes to publish. If the file is left empty, it is deleted.
    """

    def __init__(self, target: Path, suffix: str = PARTIAL_SUFFIX) -> None:
        self.target, self.path = target, beside(target, suffix)

    def __enter__(self) -> Self:
        while True:
            with contextlib.ExitStack() as stack:
                descriptor = os.open(self.path, OPEN_FLAGS, 0o666)
                self.file = stack.enter_context(open(descriptor, "r+b", buffering=0))
                _locked.add(descriptor)
                stack.callback(_locked.discard, descriptor)
                try:
                    self.is_locked = _lock(descriptor)
                except (BlockingIOError, PermissionError):
                    raise another_writer(self.target) from None
                # The last holder may have renamed the file between our opening and locking it.
                self._stat = os.fstat(descriptor)
                if self._is_at(self.path):
                    stack.pop_all()
                    return self

    def _is_at(self, path: Path) -> bool:
        try:
            return os.path.samestat(self._stat, path.stat())
        except FileNotFoundError:
            return False

    def start_afresh(self) -> None:
        """Empty the file. Without a lock another call may be writing to it, so take a new one."""
        if self.is_locked:
            self.file.truncate(0)
            return
        own = beside(self.path, f".{os.urandom(4).hex()}")
        self._close()
        self.file = open(os.open(own, OPEN_FLAGS | os.O_EXCL, 0o666), "r+b", buffering=0)  # noqa: SIM115
        self._stat = os.fstat(self.file.fileno())
        os.replace(own, self.path)

    def __exit__(self, *_: object) -> None:
        if not self.file.closed and self.size() == 0 and self._is_at(self.path):
            self._release_after(self.path.unlink)
        self._close()

    def _close(self) -> None:
        if not self.file.closed:
            _locked.discard(self.file.fileno())
            if sys.platform != "win32":
                # Unlock explicitly, since a forked child may still share the file.
                with contextlib.suppress(OSError):
                    fcntl.flock(self.file.fileno(), fcntl.LOCK_UN)
            self.file.close()

    def size(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    def write_at(self, offset: int, data: bytes | memoryview) -> None:
        self.file.seek(offset)
        while data:
            data = data[self.file.write(data) :]

    def publish(self) -> None:
        """Rename the file to its target. Its contents must already be on disk."""
        self._release_after(self._rename)
        flush_folder(self.target.parent)

    def _rename(self) -> None:
        if self.is_locked:
            os.replace(self.path, self.target)
            return
        # The name may have passed to another call's file. Under a new name it cannot pass again.
        own = beside(self.path, f".{os.urandom(4).hex()}")
        if not self._is_at(self.path):
            raise another_writer(self.target)
        os.replace(self.path, own)
        try:
            if not self._is_at(own):
                raise another_writer(self.target)
            os.replace(own, self.target)
        except OSError:
            os.replace(own, self.path)
            raise

    def _release_after(self, change_name: Callable[[], None]) -> None:
        if sys.platform == "win32":  # Windows cannot rename an open file
            self._close()
        change_name()
        self._close()


def flush_to_disk(descriptor: int) -> None:
    """Flush a file. On macOS fsync lets the drive reorder writes, so F_FULLFSYNC is used."""
    if sys.platform != "win32":
        if (full := getattr(fcntl, "F_FULLFSYNC", None)) is not None:
            try:
                fcntl.fcntl(descriptor, full)
                return
            except OSError as error:
                if error.errno not in {*_UNSUPPORTED, errno.ENOTTY}:
                    raise
    os.fsync(descriptor)


def flush_folder(path: Path) -> None:
    """Flush the names in a folder to disk."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):  # not every file system can
            folder = os.open(path, os.O_RDONLY)
            try:
                flush_to_disk(folder)
            finally:
                os.close(folder)


def _lock(descriptor: int) -> bool:
    """Take a lock that ends with its process. Return False if the file system has none."""
    try:
        if sys.platform == "win32":
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
        return False
    return True
