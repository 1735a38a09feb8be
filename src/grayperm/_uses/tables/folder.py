"""A table's folder, which is written under a draft name and then renamed.

Only files with the names that grayperm gives are ever deleted.
"""

import contextlib
import errno
import os
import re
from pathlib import Path

from ..export.extensions import PartName, part_named
from ..export.locked import beside, check_target, flush_folder

_DRAFT_SUFFIX, _OLD_SUFFIX = ".grayperm-parts", ".grayperm-old"
_UNFINISHED = re.compile(r"\.(.*)\.[0-9a-f]{8}")


def unfinished_name(part: PartName) -> str:
    """Return a unique name for a part in progress, since a worker may outlive a killed call."""
    return f".{part}.{os.urandom(4).hex()}"


def _is_ours(entry: os.DirEntry[str]) -> bool:
    unfinished = _UNFINISHED.fullmatch(entry.name)
    is_named = part_named(unfinished[1] if unfinished else entry.name) is not None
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
        if self.draft.is_symlink():
            raise FileExistsError(errno.EEXIST, "a link has the draft's name", str(self.draft))
        self.draft.mkdir(exist_ok=True)
        _delete_ours(self.draft, set(map(str, parts)))
        found = set(os.listdir(self.draft))
        return [part for part in parts if str(part) not in found]

    def drop_if_empty(self) -> None:
        with contextlib.suppress(OSError):
            self.draft.rmdir()

    def publish(self, parts: list[PartName]) -> None:
        if lost := self.missing(parts):
            message = "a part has gone since it was written; repeat the call"
            raise FileNotFoundError(errno.ENOENT, message, str(self.draft / str(lost[0])))
        flush_folder(self.draft)
        self.check()
        target, old = self._target, beside(self._target, _OLD_SUFFIX)
        _delete(old)  # a kill may have left one
        if target.is_dir():
            target.rename(old)  # rename before deleting, so that no reader finds half a table
        else:
            target.unlink(missing_ok=True)
        self.draft.rename(target)
        flush_folder(target.parent)
        _delete(old)
