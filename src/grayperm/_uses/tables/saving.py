"""Writes a table as one file, which gets its name only when it is whole and on disk."""

import contextlib
import errno
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from ..._runtime.checks import show
from ..._runtime.memory import format_bytes
from ..export.locked import WHOLE_SUFFIX, LockedFile, beside, check_target, flush_to_disk
from ..scans.ranked import bar_over
from ..scans.sources import Setup
from .formats import Format
from .signature import Signature
from .source import TableSource, readings_of, source_of
from .table import ColumnSpec

_FULL = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}


def save_file(
    setup: Setup, wanted: ColumnSpec, target: Path, kind: Format, overwrite: bool
) -> None:
    check_target(target, overwrite)
    readings, note = readings_of(setup, wanted), beside(target, WHOLE_SUFFIX)
    with LockedFile(target) as draft:
        check_target(target, overwrite)  # the writer that held the lock may have just finished
        source = source_of(setup, wanted, setup.span())
        signature = Signature(source, readings, None)
        if not signature.is_that_of(note, size=draft.size()):
            note.unlink(missing_ok=True)
            draft.start_afresh()
            _write_draft(draft, source, kind, overwrite)
        size = draft.size()
        try:
            draft.publish()
        except PermissionError as error:
            with contextlib.suppress(OSError):
                signature.note(note, (source.setup.start, source.setup.stop or 0), size=size)
            raise refused_rename(error, target) from error
        note.unlink(missing_ok=True)


def _write_draft(draft: LockedFile, source: TableSource, kind: Format, overwrite: bool) -> None:
    first, end, target = source.setup.start, source.setup.stop, draft.target
    try:
        check_disk(source, kind, (end or first) - first, target)
        with bar_over(first, end, first) as bar, naming_a_full_disk(target, ""):
            write_durably(draft.file, source, kind, bar.update)
        check_target(target, overwrite)
    except BaseException:
        draft.file.truncate(0)  # it cannot be resumed, and an empty draft is deleted
        raise


def refused_rename(error: OSError, target: Path) -> OSError:
    message = (
        f"{error.strerror}; the table is whole, but could not take its name: close any program "
        "that has it open, and repeat the call, which keeps the work"
    )
    return PermissionError(error.errno, message, str(target))


def write_durably(
    file: IO[bytes], source: TableSource, kind: Format, advance: Callable[[int], object]
) -> None:
    # A raw file may write only a part, which pyarrow would not notice.
    with open(file.fileno(), "wb", closefd=False) as buffered:
        kind.write(buffered, source.schema, source.batches(advance))
    flush_to_disk(file.fileno())


def check_disk(source: TableSource, kind: Format, ranks: int, target: Path) -> None:
    """Refuse a table that cannot possibly fit. Its compressed size is known only afterwards."""
    disk, values = shutil.disk_usage(target.parent), ranks * len(source.schema)
    # Many FUSE mounts report no size at all.
    if disk.total and not source.setup.tests and values > disk.free / kind.least_bytes:
        raise OSError(
            errno.ENOSPC,
            f"a table of {show(ranks)} rows cannot fit in the {format_bytes(disk.free)} that is "
            f"free in {target.parent}; give the scan a start and a stop",
        )


@contextlib.contextmanager
def naming_a_full_disk(target: Path, comfort: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # An error with notes is from a user's function.
        if error.errno not in _FULL or hasattr(error, "__notes__"):
            raise
        message = f"{error.strerror}, so the table could not be written{comfort}"
        raise OSError(error.errno, message, str(target)) from error
