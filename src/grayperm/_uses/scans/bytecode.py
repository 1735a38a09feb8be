"""What a function's code does and names, apart from where it stands in its file.

A guard is a statement such as `if now() > deadline: raise Stop`. No result depends on a guard, so a
call that is resumed may have other guards, or other values in them.
"""

import dis
from bisect import bisect_left
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

_EXITS = "exit", "_exit", "kill", "abort", "raise_signal", "interrupt_main"
_BOOKKEEPING = "RESUME", "COPY_FREE_VARS", "MAKE_CELL", "NOP", "EXTENDED_ARG", "NOT_TAKEN"
_NOT_IN_A_CONDITION = "STORE", "DELETE", "RETURN", "POP_TOP", "YIELD", "FOR_ITER", "JUMP"


class CodeFacts(NamedTuple):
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
