"""A table's folder, which is written under a draft name and then renamed.

Only files with the names that grayperm gives are ever deleted.
"""

import contextlib
import csv
import errno
import glob
import os
import re
from itertools import islice
from pathlib import Path

from ..export.extensions import PartName, part_named
from ..export.locked import beside, check_target, flush_folder

_DRAFT_SUFFIX, _OLD_SUFFIX = ".grayperm-parts", ".grayperm-old"
_NOTE = ".grayperm-functions"
_HIDDEN = re.compile(r"\.(.*)\.(?:[0-9a-f]{8}|empty)")


def unfinished_name(part: PartName) -> str:
    """Return a unique name for a part in progress, since a worker may outlive a killed call."""
    return f".{part}.{os.urandom(4).hex()}"


def _has_rows(path: Path) -> bool:
    with path.open(encoding="utf-8", newline="") as file:
        return len(list(islice(csv.reader(file), 2))) == 2


def _is_ours(entry: os.DirEntry[str]) -> bool:
    hidden = _HIDDEN.fullmatch(entry.name)
    name = hidden[1] if hidden else entry.name
    is_named = name == _NOTE or part_named(name) is not None
    return is_named and entry.is_file(follow_symlinks=False)


def _delete_ours(folder: Path, but_for: set[str]) -> None:
    for entry in list(os.scandir(folder)):
        if _is_ours(entry) and entry.name not in but_for:
            Path(entry).unlink(missing_ok=True)


def _delete(folder: Path) -> None:
    if folder.is_dir() and not folder.is_symlink():
        _delete_ours(folder, set())
        with contextlib.suppress(OSError):  # somebody has put a file of theirs there
            folder.rmdir()


class Folder:
    """The folder of one table. The caller must hold the target's lock."""

    def __init__(self, target: Path, overwrite: bool) -> None:
        self._target, self._overwrite = target, overwrite
        self.draft = beside(target, _DRAFT_SUFFIX)
        self.is_whole = False

    @property
    def note(self) -> Path:
        """The file that tells the functions of the draft's parts."""
        return self.draft / _NOTE

    def take_draft(self, is_locked: bool) -> None:
        """Make the draft, or take over an earlier one.

        Without a lock, its writer may still be at work. So the draft gets a name that only this
        call knows, and the other writer ends in an error.
        """
        usual = self.draft
        if not is_locked:
            self.draft = beside(usual, f".{os.urandom(4).hex()}")
        if usual.is_symlink():
            raise FileExistsError(errno.EEXIST, "a link has the draft's name", str(usual))
        for earlier in [usual, *usual.parent.glob(f"{glob.escape(usual.name)}.{'[0-9a-f]' * 8}")]:
            with contextlib.suppress(FileNotFoundError):
                if not (self.draft.exists() or earlier.is_symlink()):
                    earlier.rename(self.draft)
        self.draft.mkdir(exist_ok=True)

    def check(self) -> None:
        target = self._target
        if not target.is_dir():
            check_target(target, self._overwrite)
        elif not self._overwrite:
            message = "the folder exists, and overwrite is off"
            raise FileExistsError(errno.EEXIST, message, str(target))
        elif others := [entry.path for entry in os.scandir(target) if not _is_ours(entry)]:
            message = "the folder is not overwritten, for it holds what grayperm did not write"
            raise FileExistsError(errno.EEXIST, message, min(others))

    def missing(self, parts: list[PartName]) -> list[PartName]:
        """Return the parts that the draft lacks, and delete those of any other table."""
        _delete_ours(self.draft, {_NOTE, *map(str, parts), *(part.as_empty for part in parts)})
        found = set(os.listdir(self.draft))
        return [part for part in parts if not found & {str(part), part.as_empty}]

    def leave(self) -> None:
        """Delete the draft if it has no part."""
        with contextlib.suppress(OSError):
            if os.listdir(self.draft) == [_NOTE]:
                self.note.unlink()
            self.draft.rmdir()

    def _hide_empty(self, parts: list[PartName]) -> None:
        """Hide the parts of CSV without rows, since Polars would take their columns for text."""
        shown = [part for part in parts if (self.draft / str(part)).exists()]
        empty = [part for part in shown if not _has_rows(self.draft / str(part))]
        for part in empty[len(empty) == len(shown) :]:
            (self.draft / str(part)).rename(self.draft / part.as_empty)

    def publish(self, parts: list[PartName]) -> None:
        if lost := self.missing(parts):
            message = "a part has gone since it was written; repeat the call"
            raise FileNotFoundError(errno.ENOENT, message, str(self.draft / str(lost[-1])))
        if str(parts[0]).endswith(".csv"):
            self._hide_empty(parts)
        flush_folder(self.draft)
        self.is_whole = True
        self.check()
        target, old = self._target, beside(self._target, _OLD_SUFFIX)
        _delete(old)  # a kill may have left one
        if target.is_dir():
            target.rename(old)  # rename before deleting, so that no reader finds half a table
        else:
            target.unlink(missing_ok=True)
        try:
            self.draft.rename(target)
        except OSError:
            if old.is_dir():
                old.rename(target)
            raise
        (target / _NOTE).unlink(missing_ok=True)
        flush_folder(target.parent)
        _delete(old)
