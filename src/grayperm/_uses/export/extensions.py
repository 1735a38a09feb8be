"""The names of tables' files and of their parts: a stored format, given in docs/tables.md."""

import os
import re
from pathlib import PurePath
from typing import Any, NamedTuple

TABLE_EXTENSIONS = {".parquet": "Parquet", ".csv": "CSV", ".arrow": "Arrow", ".feather": "Arrow"}
_PART = re.compile(r"part-([0-9]{5,7})-of-([0-9]{5,7})\.v1-([0-9a-f]{16})(\.[a-z]+)")


def extension_of(path: Any) -> str:
    """Return the extension of the path as given, without following a link."""
    return PurePath(os.fsdecode(path)).suffix.lower()


class PartName(NamedTuple):
    number: int  # from 0
    parts: int
    digest: str  # a hash of all that decides the folder's contents
    extension: str

    @property
    def as_empty(self) -> str:
        """The hidden name of a part of CSV that has no rows."""
        return f".{self}.empty"

    def __str__(self) -> str:
        number, parts, digest, extension = self
        width = max(5, len(str(parts)))
        return f"part-{number:0{width}}-of-{parts:0{width}}.v1-{digest}{extension}"


def part_named(name: str) -> PartName | None:
    if not (found := _PART.fullmatch(name)):
        return None
    part = PartName(int(found[1]), int(found[2]), found[3], found[4])
    is_ours = part.number < part.parts and part.extension in TABLE_EXTENSIONS
    return part if is_ours and str(part) == name else None
