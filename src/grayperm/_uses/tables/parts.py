"""Writes a table as a folder of parts, in parallel, and resumes from the finished ones."""

import contextlib
import errno
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ..._runtime.checks import show
from ..._runtime.threads import Pieces, share, worth_using
from ..export.extensions import PartName
from ..export.locked import LockedFile, another_writer
from ..scans.ranked import bar_over
from ..scans.sending import TaskWindow, results_on
from ..scans.sources import RowSource, Setup
from ..scans.values import is_plain_python
from .columns import ColumnSpec
from .folder import Folder, unfinished_name
from .formats import format_of
from .saving import check_disk, naming_a_full_disk, refused_rename, write_durably
from .signature import Signature
from .source import TableSource, readings_of, source_of

MOST_PARTS = 1_000_000
_NOTED_PARTS = 16
# The draft folder, the part, and its range of ranks.
_Task: TypeAlias = tuple[Path, PartName, int, int]


def save_parts(
    setup: Setup, wanted: ColumnSpec, target: Path, extension: str, part_rows: int, overwrite: bool
) -> None:
    folder, readings = Folder(target, overwrite), readings_of(setup, wanted)
    folder.check()
    with LockedFile(target) as lock:
        folder.check()  # the writer that held the lock may have just finished
        lock.start_afresh()
        setup = setup._replace(source=setup.source.counted(setup))
        first, end = setup.span()
        assert end is not None
        if (count := max(1, -(-(end - first) // part_rows))) > MOST_PARTS:
            raise ValueError(
                f"{show(end - first)} rows would make {show(count)} parts, and a folder may have "
                f"{MOST_PARTS:,}; raise part_rows, or give the scan a start and a stop"
            )
        source = source_of(setup, wanted, (first, end))
        signature = Signature(source, readings, part_rows)
        parts = [PartName(number, count, signature.digest, extension) for number in range(count)]
        is_ours = False
        try:
            folder.take_draft(lock.is_locked)
            _drop_parts_of_other_functions(folder, signature)
            is_ours = True
            _write_missing(source, folder, signature, parts, part_rows, target)
            folder.publish(parts)
        except BaseException as error:
            if (
                isinstance(error, FileNotFoundError)
                and is_ours
                and not folder.draft.exists()
                and not lock.is_locked
            ):
                raise another_writer(target) from error
            with contextlib.suppress(OSError):
                if folder.note.exists() and is_ours:
                    signature.note(folder.note)
            folder.leave()
            if isinstance(error, PermissionError) and folder.is_whole:
                raise refused_rename(error, target) from error
            raise


def _drop_parts_of_other_functions(folder: Folder, signature: Signature) -> None:
    if signature.has_functions:
        # A draft of an earlier release has no note.
        if folder.note.exists() and not signature.is_that_of(folder.note):
            folder.missing([])
            folder.note.unlink()
        signature.note(folder.note)


def _write_missing(
    source: TableSource,
    folder: Folder,
    signature: Signature,
    parts: list[PartName],
    part_rows: int,
    target: Path,
) -> None:
    first, end = source.setup.start, source.setup.stop or 0
    missing = [(part, first + part.number * part_rows) for part in folder.missing(parts)]
    tasks = [(folder.draft, part, at, min(end, at + part_rows)) for part, at in missing]
    left = sum(after - at for *_, at, after in tasks)
    check_disk(source, format_of(str(parts[0]))[1], left, target)

    def note(task: _Task) -> None:
        """Note the first parts, and then ever fewer."""
        number = task[1].number
        if signature.has_functions and not number % (1 << (number // _NOTED_PARTS).bit_length()):
            signature.note(folder.note, task[2:])

    comfort = "; the finished parts are kept, so make room and repeat the call"
    with bar_over(first, end, end - left) as bar, naming_a_full_disk(target, comfort):
        (_on_executor if source.setup.executor else _in_threads)(source, tasks, bar.update, note)


def _write_part(source: TableSource, task: _Task, advance: Callable[[int], object]) -> None:
    draft, part, first, end = task
    rows = source.setup.source.part(first, end)
    alone = source.setup._replace(source=rows, start=first, stop=end, workers=1, executor=None)
    unfinished = draft / unfinished_name(part)
    try:
        with unfinished.open("xb", buffering=0) as file:
            write_durably(file, source._replace(setup=alone), format_of(str(part))[1], advance)
        os.replace(unfinished, draft / str(part))
    finally:
        unfinished.unlink(missing_ok=True)


def _in_threads(
    source: TableSource,
    tasks: list[_Task],
    advance: Callable[[int], object],
    note: Callable[[_Task], None],
) -> None:
    if not tasks:
        return
    setup, (*_, last, end) = source.setup, tasks[-1]
    setup.source.prepare(last, end - tasks[0][2], setup.workers)

    def write(pieces: Pieces) -> None:
        for at, _ in pieces:
            _write_part(source, tasks[at], advance)
            note(tasks[at])

    query = source.query(0)
    source = source._replace(turns=query.turns)
    is_plain = query.is_plain_python or any(map(is_plain_python, setup.source.functions))
    share(write, len(tasks), 1, worth_using(setup.workers, 1 if is_plain else len(tasks)))


class _Written(NamedTuple):
    rows: int
    seconds: float
    error: Exception | None = None


def _on_executor(
    source: TableSource,
    tasks: list[_Task],
    advance: Callable[[int], object],
    note: Callable[[_Task], None],
) -> None:
    setup = source.setup
    assert setup.executor
    sent = source._replace(setup=setup._replace(source=setup.source.part(0, 0), executor=None))
    whole = None if setup.source.is_sent_in_parts else setup.source
    each = ((None if whole else setup.source.part(*task[2:]), *task) for task in tasks)
    results = results_on(TaskWindow(setup.executor), _on_a_worker, whole, sent, each)
    with contextlib.closing(results):
        for written, task in zip(results, tasks, strict=True):
            if written.error:
                raise written.error
            advance(written.rows)
            note(task)


def _on_a_worker(
    whole: RowSource, sent: TableSource, part: RowSource | None, *task: Any
) -> tuple[_Written, Exception | None]:
    began, (draft, _, first, end) = time.perf_counter(), task
    try:
        if not draft.is_dir():
            message = "a worker cannot see the folder, which must be on a disk that all share"
            raise FileNotFoundError(errno.ENOENT, message, str(draft))
        _write_part(sent._replace(setup=sent.setup._replace(source=part or whole)), task, int)
    except Exception as error:
        return _Written(0, 0), error
    return _Written(end - first, time.perf_counter() - began), None
