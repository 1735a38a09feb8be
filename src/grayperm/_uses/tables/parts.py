"""Writes a table as a folder of parts, in parallel, and resumes from the finished ones."""

import contextlib
import errno
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..._runtime.agenda import Agenda, Outcome
from ..._runtime.checks import show
from ..export.extensions import PartName
from ..export.locked import LockedFile, another_writer
from ..scans.ranked import bar_over
from ..scans.sources import RowSource, Setup
from .folder import Folder, unfinished_name
from .formats import format_of
from .saving import check_disk, naming_a_full_disk, refused_rename, write_durably
from .signature import Signature
from .source import TableSource, readings_of, source_of
from .table import ColumnSpec

MOST_PARTS = 1_000_000
_NOTED_PARTS = 16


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
    setup, query = source.setup, source.query(0)
    first, end = setup.start, setup.stop or 0
    starts = {part: first + part.number * part_rows for part in folder.missing(parts)}
    ranges = {part: (at, min(end, at + part_rows)) for part, at in starts.items()}
    left = sum(after - at for at, after in ranges.values())
    check_disk(source, format_of(str(parts[0]))[1], left, target)
    if ranges and not setup.executor:
        setup.source.prepare(max(starts.values()), end - min(starts.values()), setup.workers)
        source = source._replace(turns=query.turns)

    def note(outcome: Outcome) -> None:
        """Note the first parts, and then ever fewer."""
        number, (at, after) = outcome.result.number, ranges[outcome.result]
        bar.update(after - at if setup.executor else 0)
        if signature.has_functions and not number % (1 << (number // _NOTED_PARTS).bit_length()):
            signature.note(folder.note, (at, after))

    agenda = Agenda((part, setup.source.part(*each), *each) for part, each in ranges.items())
    alone = setup._replace(source=setup.source.part(0, 0), workers=1, executor=None)
    comfort = "; the finished parts are kept, so make room and repeat the call"
    with bar_over(first, end, end - left) as bar, naming_a_full_disk(target, comfort):
        advance = int if setup.executor else bar.update  # a bar cannot be sent to a worker
        work = partial(_write_part, source._replace(setup=alone), folder.draft, advance)
        setup.run(agenda, work, note, min(setup.threads(query), len(ranges)))


def _write_part(
    source: TableSource,
    draft: Path,
    advance: Callable[[int], object],
    task: tuple[PartName, RowSource, int, int],
) -> Outcome:
    part, rows, first, end = task
    if not draft.is_dir():
        message = "a worker cannot see the folder; it must stay, on a disk that all share"
        raise FileNotFoundError(errno.ENOENT, message, str(draft))
    source = source._replace(setup=source.setup._replace(source=rows, start=first, stop=end))
    unfinished = draft / unfinished_name(part)
    try:
        with unfinished.open("xb", buffering=0) as file:
            write_durably(file, source, format_of(str(part))[1], advance)
        os.replace(unfinished, draft / str(part))
    finally:
        unfinished.unlink(missing_ok=True)
    return Outcome(part)
