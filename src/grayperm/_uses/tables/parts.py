"""Writes a table as a folder of parts, in parallel, and resumes from the finished ones."""

import contextlib
import errno
import hashlib
import json
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ..._runtime.checks import show
from ..._runtime.threads import Pieces, share, worth_using
from ..._runtime.types import Array
from ..export.extensions import PartName
from ..export.locked import LockedFile
from ..scans.encoding import encoded
from ..scans.running import Setup, bar_over
from ..scans.sending import TaskWindow, results_on
from .columns import ColumnSpec
from .folder import Folder, unfinished_name
from .formats import format_of
from .saving import check_disk, naming_a_full_disk, write_durably
from .source import TableSource, description, source_of

MOST_PARTS = 1_000_000
_PROBED_ROWS, _PROBED_IN_PLAIN_PYTHON = 4096, 256
# The draft folder, the part, and its range of ranks.
_Task: TypeAlias = tuple[Path, PartName, int, int]


def save_parts(
    setup: Setup, wanted: ColumnSpec, target: Path, extension: str, part_rows: int, overwrite: bool
) -> None:
    folder = Folder(target, overwrite)
    folder.check()
    with LockedFile(target) as lock:
        folder.check()  # the writer that held the lock may have just finished
        lock.file.truncate(0)
        first, end = setup.span()
        if (count := max(1, -(-(end - first) // part_rows))) > MOST_PARTS:
            raise ValueError(
                f"{show(end - first)} rows would make {show(count)} parts, and a folder may have "
                f"{MOST_PARTS:,}; raise part_rows, or give the scan a start and a stop"
            )
        source = source_of(setup, wanted, (first, end))
        digest = _digest(source, part_rows)
        parts = [PartName(number, count, digest, extension) for number in range(count)]
        try:
            missing = [(part, first + part.number * part_rows) for part in folder.missing(parts)]
            tasks = [(folder.draft, part, at, min(end, at + part_rows)) for part, at in missing]
            left = sum(after - at for *_, at, after in tasks)
            check_disk(source, format_of(str(parts[0]))[1], left, target)
            comfort = "; the finished parts are kept, so make room and repeat the call"
            with bar_over(first, end, end - left) as bar, naming_a_full_disk(target, comfort):
                (_on_executor if setup.executor else _in_threads)(source, tasks, bar.update)
        except BaseException:
            folder.drop_if_empty()
            raise
        folder.publish(parts)


def _digest(source: TableSource, part_rows: int) -> str:
    """Return the stored hash in the parts' names. A function counts by its first values."""
    setup, values = source.setup, list[Array](source.first_values or ())
    has_functions = source.wanted.has_functions or any(map(callable, setup.tests))
    if has_functions:
        query = source.query(setup.start)
        probed = _PROBED_IN_PLAIN_PYTHON if query.is_plain_python else _PROBED_ROWS
        cuts = query.cuts(
            setup.rows.length, setup.start, min(setup.stop or 0, setup.start + probed)
        )
        for _ in query.over(setup.rows, cuts, values).results():
            pass
    identity = [
        repr(setup.listing._identity()),
        description(setup, source.wanted),
        source.schema.names,
        [str(each) for each in source.types],
        part_rows,
        [setup.dtype.name, encoded(values)] if has_functions else None,
    ]
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:16]


def _write_part(source: TableSource, task: _Task, advance: Callable[[int], object]) -> None:
    draft, part, first, end = task
    alone = source.setup._replace(start=first, stop=end, workers=1, executor=None)
    unfinished = draft / unfinished_name(part)
    try:
        with unfinished.open("xb", buffering=0) as file:
            write_durably(file, source._replace(setup=alone), format_of(str(part))[1], advance)
        os.replace(unfinished, draft / str(part))
    finally:
        unfinished.unlink(missing_ok=True)


def _in_threads(source: TableSource, tasks: list[_Task], advance: Callable[[int], object]) -> None:
    if not tasks:
        return
    setup, (*_, last, end) = source.setup, tasks[-1]
    setup.rows.construction.prepare(last, end - tasks[0][2], setup.workers)

    def write(pieces: Pieces) -> None:
        for at, _ in pieces:
            _write_part(source, tasks[at], advance)

    shares = 1 if source.query(0).is_plain_python else len(tasks)
    share(write, len(tasks), 1, worth_using(setup.workers, shares))


class _Written(NamedTuple):
    rows: int
    seconds: float
    error: Exception | None = None


def _on_executor(source: TableSource, tasks: list[_Task], advance: Callable[[int], object]) -> None:
    setup = source.setup
    assert setup.executor
    sent = source._replace(setup=setup._replace(listing=None, executor=None), first_values=None)
    results = results_on(TaskWindow(setup.executor), _on_a_worker, setup.listing, sent, iter(tasks))
    with contextlib.closing(results):
        for written in results:
            if written.error:
                raise written.error
            advance(written.rows)


def _on_a_worker(listing: Any, sent: TableSource, *task: Any) -> tuple[_Written, Exception | None]:
    began, (draft, _, first, end) = time.perf_counter(), task
    try:
        if not draft.is_dir():
            message = "a worker cannot see the folder, which must be on a disk that all share"
            raise FileNotFoundError(errno.ENOENT, message, str(draft))
        _write_part(sent._replace(setup=sent.setup._replace(listing=listing)), task, int)
    except Exception as error:
        return _Written(0, 0), error
    return _Written(end - first, time.perf_counter() - began), None
