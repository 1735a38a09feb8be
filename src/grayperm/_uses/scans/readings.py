"""What a user's function reads: its code, and the values that it can reach by name.

The walk follows globals, closures, defaults, containers and the user's own objects. It stops at a
library's functions and objects, which it knows by their names alone.
"""

import dis
import hashlib
import site
import sys
import sysconfig
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cache, lru_cache
from numbers import Number
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

_EXITS = "exit", "_exit", "kill", "abort", "raise_signal", "interrupt_main"
_BOOKKEEPING = "RESUME", "COPY_FREE_VARS", "MAKE_CELL", "NOP", "EXTENDED_ARG", "NOT_TAKEN"
_NOT_IN_A_CONDITION = "STORE", "DELETE", "RETURN", "POP_TOP", "YIELD", "FOR_ITER", "JUMP"
_PLAIN = {type(None), bool, int, float, complex, str, bytes, range, slice}
# Where a library's wrapper keeps the function or the arguments that it was given.
_WRAPPED = "py_func", "__wrapped__", "__func__", "__self__", "func", "pyfunc", "args", "keywords"
_RECORDS = "SimpleNamespace", "Namespace"
_MOST_KEYS = 256  # a dict of up to this size has a name for each value
_MOST_VALUES = 200_000


class CodeFacts(NamedTuple):
    """What a function's code does and names, apart from where it stands in its file.

    A guard is a statement such as `if now() > deadline: raise Stop`. No result depends on a guard,
    so a call that is resumed may have other guards, or other values in them.
    """

    text: bytes
    unguarded_text: bytes
    global_names: tuple[str, ...]
    names: tuple[str, ...]  # those of attributes too
    guards: frozenset[str]  # the names and keys that only guards use


NO_CODE = CodeFacts(b"", b"", (), (), frozenset())


@lru_cache(maxsize=256)
def facts_of(code: CodeType) -> CodeFacts:
    inner = [facts_of(each) for each in code.co_consts if isinstance(each, CodeType)]
    steps = [step for step in dis.get_instructions(code) if step.opname not in _BOOKKEEPING]
    # A function that catches errors could make a result of a guard's.
    unguarded = steps if code.co_exceptiontable else _without_guards(steps)
    loaded = [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]
    inner_names = [name for each in inner for name in each.names]
    return CodeFacts(
        _text(code, steps),
        _text(code, unguarded),
        tuple(dict.fromkeys([*loaded, *(name for each in inner for name in each.global_names)])),
        tuple(dict.fromkeys([*code.co_names, *inner_names])),
        frozenset(_words(steps) - _words(unguarded) - {*inner_names, *code.co_cellvars}),
    )


def _words(steps: list[dis.Instruction]) -> set[str]:
    return {step.argval for step in steps if isinstance(step.argval, str)}


def _text(code: CodeType, steps: list[dis.Instruction]) -> bytes:
    offsets = [step.offset for step in steps]

    def argument(step: dis.Instruction) -> object:
        value = code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.argval
        if step.opcode in dis.hasjrel:
            return bisect_left(offsets, value)
        if isinstance(value, frozenset):  # its order differs between processes
            return sorted(map(repr, value))
        return facts_of(value).text if isinstance(value, CodeType) else value

    return ascii([(step.opname, argument(step)) for step in steps]).encode()


def _line_of(step: dis.Instruction) -> int | None:
    return step.positions.lineno if step.positions else None


def _without_guards(steps: list[dis.Instruction]) -> list[dis.Instruction]:
    """Go back from each raise or exit, and drop what only decides whether it is reached."""
    exits = {
        _line_of(step) for step in steps if isinstance(step.argval, str) and step.argval in _EXITS
    }
    kept, following, end = [], 1 << 30, None  # `end` is the offset after the guard that we are in
    for step in reversed(steps):
        name = step.opname
        if name == "RAISE_VARARGS" or (name == "POP_TOP" and _line_of(step) in exits):
            end = following
        elif name.startswith(_NOT_IN_A_CONDITION) or (
            end is not None and step.opcode in dis.hasjrel and not step.offset < step.argval <= end
        ):
            end = None
        if end is None:
            kept.append(step)
        following = step.offset
    return kept[::-1]


@cache
def _library_folders() -> tuple[str, ...]:
    return sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()


def _is_a_librarys(thing: Any) -> bool:
    name = str(getattr(thing, "__module__", None))
    if name == "__main__":
        return False
    if name.partition(".")[0] in ("grayperm", *sys.builtin_module_names):
        return True
    return str(getattr(sys.modules.get(name), "__file__", "")).startswith(_library_folders())


def values_read(functions: Iterable[Any], with_guards: bool = True) -> Iterator[tuple[str, Any]]:
    """Yield the functions and each value that they can reach, with a name for it."""
    waiting = [(f"function {at}", each, NO_CODE) for at, each in enumerate(functions, 1)][::-1]
    seen: dict[object, object] = {}  # it holds the values, so that no id is used twice
    while waiting and len(seen) < _MOST_VALUES:
        name, value, reader = waiting.pop()
        yield name, value
        key = id(value), reader.names if isinstance(value, ModuleType) else ()
        if type(value) not in _PLAIN and key not in seen:
            seen[key] = value
            reader = _reader_of(value) or reader
            parts = _parts(value, reader.names)
            if not with_guards:
                parts = [each for each in parts if each[0].strip(".[']") not in reader.guards]
            waiting += [(name + more, part, reader) for more, part in parts]


def _reader_of(value: Any) -> CodeFacts | None:
    """Return the facts of a function, or of an object whose one method is `__call__`."""
    if not isinstance(value, FunctionType):
        own = {k: v for k, v in vars(type(value)).items() if callable(v) or isinstance(v, property)}
        value = own["__call__"] if own.keys() - {"__init__"} == {"__call__"} else None
    return facts_of(value.__code__) if isinstance(value, FunctionType) else None


def _parts(value: Any, attributes: tuple[str, ...]) -> Iterable[tuple[str, Any]]:
    if isinstance(value, np.ndarray):
        return [("", value.ravel().tolist())] if value.dtype == object else []
    if isinstance(value, dict):
        items = list(value.items())
        return [
            (f"[{k!a}]" if len(items) <= _MOST_KEYS and type(k) in _PLAIN else "", v)
            for k, v in items
        ]
    if isinstance(value, list | tuple):
        return [("", each) for each in value if type(each) not in _PLAIN]
    if isinstance(value, ModuleType):
        return [(f".{name}", vars(value)[name]) for name in attributes if name in vars(value)]
    if isinstance(value, FunctionType) and not _is_a_librarys(value):
        return [(f".{name}", part) for name, part in _names_read(value).items()]
    if isinstance(value, type):
        own = (each for each in value.__mro__[::-1] if not _is_a_librarys(each))
        items = [item for each in own for item in vars(each).items()]
        return [(f".{k}", v) for k, v in items if not k.startswith("__") or k == "__call__"]
    if not _is_a_librarys(type(value)) or type(value).__name__ in _RECORDS:
        names = [*getattr(value, "__dict__", ()), *getattr(value, "__slots__", ())]
        return [("", type(value)), *((f".{name}", getattr(value, name, None)) for name in names)]
    if isinstance(value, property):
        return [("", value.fget)]
    is_a_wrapper = callable(value) or isinstance(value, classmethod)
    return [("", getattr(value, name, None)) for name in _WRAPPED] if is_a_wrapper else []


def _names_read(function: FunctionType) -> dict[str, Any]:
    code, space = function.__code__, function.__globals__
    found = {name: space[name] for name in facts_of(code).global_names if name in space}
    found |= dict(cells_of(function))
    return found | {"defaults": (function.__defaults__, function.__kwdefaults__)}


def cells_of(function: FunctionType) -> Iterator[tuple[str, Any]]:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            yield name, cell.cell_contents
        except ValueError:  # the variable has no value yet
            continue


def _own_bytes(value: Any, with_guards: bool = True) -> Any:
    """Return what a value holds itself, apart from its parts."""
    if type(value) in _PLAIN or isinstance(value, Number | np.generic | Enum):
        return (hex(value) if type(value) is int else ascii(value)).encode()
    if isinstance(value, np.ndarray):
        entries = b"" if value.dtype.hasobject else value.tobytes()
        return f"{value.dtype}{value.shape}".encode() + entries
    if isinstance(value, FunctionType) and not _is_a_librarys(value):
        facts = facts_of(value.__code__)
        return facts.text if with_guards else facts.unguarded_text
    if isinstance(value, list | tuple | dict | set | frozenset):
        items = [_own_bytes(each) if _is_simple(each) else b"?" for each in list(value)]
        return b",".join(sorted(items) if isinstance(value, set | frozenset) else items) + b";"
    name = (
        getattr(value, "__name__", "") if callable(value) or isinstance(value, ModuleType) else ""
    )
    return ascii([type(value).__name__, name]).encode()


def _is_simple(value: Any) -> bool:
    return type(value) in _PLAIN or isinstance(value, Number | tuple | frozenset)


def readings(functions: Iterable[Any], with_guards: bool = True) -> dict[str, str]:
    """Return a short digest for each name that the functions read."""
    digests = defaultdict[str, Any](lambda: hashlib.blake2b(digest_size=8))
    for name, value in values_read(functions, with_guards):
        digests[name].update(_own_bytes(value, with_guards))
    return {name: digest.hexdigest() for name, digest in digests.items()}


class Readings:
    """What some functions read when a call began, so that a later call can tell if they changed."""

    def __init__(self, functions: tuple[Any, ...]) -> None:
        self._functions = functions
        self._first = readings(functions, with_guards=False)
        self.steady = self._first

    def drop_unsteady(self) -> None:
        """Leave out what changes while the functions run, such as a counter or a cache."""
        now = readings(self._functions, with_guards=False)
        self.steady = {name: old for name, old in self.steady.items() if now.get(name) == old}

    def changed_since(self, stored: dict[str, str]) -> str | None:
        """Describe the first thing that differs from an earlier call's steady readings."""
        for name, digest in stored.items():
            if self._first.get(name) != digest:
                return f"the value of {name.partition('.')[2]}" if "." in name else "its code"
        return None
