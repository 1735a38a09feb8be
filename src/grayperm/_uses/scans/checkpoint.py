"""The file from which a scan goes on after a kill. docs/scans.md gives the format."""

import base64
import contextlib
import json
import os
import zlib
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..._runtime.checks import show
from ..export.locked import (
    OPEN_FLAGS,
    PARTIAL_SUFFIX,
    LockedFile,
    another_writer,
    beside,
    check_target,
    flush_folder,
    flush_to_disk,
)

_MAGIC = b"grayperm checkpoint v"
_VERSION = b"1"
_LOCK_SUFFIX = ".grayperm-lock"
_WAY_OUT = "it is left alone: delete it to start again, or give another path"
Record = dict[str, Any]
_NUMERIC = "biufc"


class Checkpoint:
    """A checkpoint: a line of JSON that names the scan, and then a line for each state.

    It is a context manager, and refuses a second scan with the same path.
    """

    def __init__(self, path: Path, identity: Record) -> None:
        self.path, self._identity = path, identity
        self._draft = beside(path, PARTIAL_SUFFIX)
        self._end = self._size = 0  # where the last whole line ends, and where the file does
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        check_target(self.path, overwrite=True)
        self._stack.enter_context(LockedFile(self.path, _LOCK_SUFFIX))
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def refusal(self, cause: str) -> ValueError:
        return ValueError(f"the checkpoint {self.path} {cause}; {_WAY_OUT}")

    def read(self) -> list[Record]:
        """Return the saved states. A missing or empty file has none."""
        if not self.path.exists() or not self.path.stat().st_size:
            return []
        with self.path.open("rb") as file:
            heading = file.readline(100)
            if not heading.startswith(_MAGIC):
                raise self.refusal("is some other file")
            if heading != _MAGIC + _VERSION + b"\n":
                raise self.refusal("is from a later version of grayperm")
            records, self._end = [], file.tell()
            while line := file.readline():
                if (record := _record_of(line)) is None:
                    if file.read(1):
                        raise self.refusal("is damaged")
                    break  # only the last line can have been cut short by a kill
                records.append(record)
                self._end += len(line)
            self._size = file.tell()
        if len(records) < 2:
            raise self.refusal("is damaged")
        for field, ours in self._identity.items():
            if (theirs := records[0].get(field)) != ours:
                shown = "" if field == "listing" else f": {theirs}, not {ours}"
                raise self.refusal(f"is from a scan with another {field}{shown}")
        return records[1:]

    def replace(self, state: Record) -> None:
        """Replace the file atomically, so that a kill leaves either the old state or the new."""
        text = _MAGIC + _VERSION + b"\n" + _line_of(self._identity) + _line_of(state)
        with open(os.open(self._draft, OPEN_FLAGS | os.O_TRUNC, 0o666), "wb") as file:
            file.write(text)
            file.flush()
            flush_to_disk(file.fileno())
        os.replace(self._draft, self.path)
        self._end = self._size = len(text)
        flush_folder(self.path.parent)

    def append(self, state: Record) -> None:
        line = _line_of(state)
        with self.path.open("r+b") as file:
            if file.seek(0, os.SEEK_END) != self._size:  # possible only where there are no locks
                raise another_writer(self.path)
            file.truncate(self._end)
            file.seek(self._end)
            file.write(line)
            file.flush()
            flush_to_disk(file.fileno())
        self._end = self._size = self._end + len(line)

    def delete(self) -> None:
        self._draft.unlink(missing_ok=True)
        self.path.unlink(missing_ok=True)


def _line_of(record: Record) -> bytes:
    text = json.dumps(record, separators=(",", ":")).encode()
    return b"%08x %b\n" % (zlib.crc32(text), text)


def _record_of(line: bytes) -> Record | None:
    text = line[9:-1]
    if not (line.endswith(b"\n") and line[:9] == b"%08x " % zlib.crc32(text)):
        return None
    record: Record = json.loads(text)
    return record


def encoded(value: Any) -> Any:
    """Turn numbers and arrays into JSON, with their exact types. Nothing is ever unpickled."""
    kind = type(value)
    if value is None or kind in (bool, float) or (kind is int and abs(value) < 1 << 64):
        return value
    if kind is int:
        return {"int": hex(value)}
    if kind is complex:
        return {"complex": [value.real, value.imag]}
    if kind in (list, tuple):
        items = list(map(encoded, value))
        return items if kind is list else {"tuple": items}
    if kind is np.ndarray and value.dtype == object:
        return {"objects": [value.shape, encoded(value.ravel().tolist())]}
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in _NUMERIC:
        entries = base64.b64encode(value.tobytes()).decode()
        return {
            "array" if kind is np.ndarray else "scalar": [value.dtype.str, value.shape, entries]
        }
    raise TypeError(
        "a checkpoint holds only numbers, arrays, and lists and tuples of those, not the "
        f"{kind.__name__} {show(value)}; give such a value, or scan without a checkpoint"
    )


def decoded(stored: Any) -> Any:
    if isinstance(stored, list):
        return list(map(decoded, stored))
    if not isinstance(stored, dict):
        return stored
    ((kind, body),) = stored.items()
    if kind == "int":
        return int(body, 16)
    if kind == "complex":
        return complex(*body)
    if kind == "tuple":
        return tuple(decoded(body))
    if kind == "objects":
        return np.fromiter(decoded(body[1]), object).reshape(body[0])
    dtype, shape, entries = body
    if np.dtype(dtype).kind not in _NUMERIC:
        raise ValueError(f"an array of {dtype}")
    array = np.frombuffer(base64.b64decode(entries), dtype).reshape(shape).copy()
    return array if kind == "array" else array[()]
