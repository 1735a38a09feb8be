"""Lets code that Numba compiles call `avoids`, `occurrences` and `statistic` on one row.

Numba loads this through an entry point, so `import grayperm` does not load Numba. The compiled code
calls the same kernels as Python does.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types as numba_types
from numba.core.errors import TypingError
from numba.extending import intrinsic, overload, register_jitable

from .._patterns.matching.row_kernel import Failure, RowKernel
from .._sets.members import members_to_test
from .._sets.statistics.parser import occurrences_of, statistic_or_pattern
from . import on_rows

_types: Any = numba_types
_intrinsic: Any = intrinsic
_jitable: Any = register_jitable
_overload: Any = overload
_NO_PERMUTATION = int(Failure.NO_PERMUTATION)


def _of_basis(text: str) -> RowKernel | None:
    membership = members_to_test(text).membership()
    return membership.for_any_row if membership else None


def _of_pattern(text: str) -> RowKernel | None:
    return occurrences_of(text).row_kernel


def _of_statistic(text: str) -> RowKernel | None:
    return statistic_or_pattern(text).row_kernel


@cache  # compiled code holds the kernel's address, so the kernel must never be freed
def _kernel(parse: Callable[[str], RowKernel | None], text: str) -> RowKernel:
    kernel = parse(text)
    assert kernel
    return kernel


def _call_of(kernel: RowKernel) -> Any:
    """Return a function for Numba that hands an array to `apply` in row_kernel.pyx."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (kind,), int64 = signature.args, context.get_value_type(_types.int64)
        array = context.make_array(kind)(context, builder, arguments[0])
        apply, own = (
            context.add_dynamic_addr(builder, at, "grayperm") for at in kernel.addresses()
        )
        given = [
            own,
            builder.bitcast(array.data, own.type),
            *(
                builder.sext(builder.extract_value(x, 0), int64)
                for x in (array.shape, array.strides)
            ),
            int64(kind.dtype.bitwidth // 8),
            int64(int(kind.dtype.signed)),
        ]
        function = ir.FunctionType(int64, [each.type for each in given])
        return builder.call(builder.bitcast(apply, function.as_pointer()), given)

    def call(_: Any, row: Any) -> Any:
        return _types.int64(row), generate

    return _intrinsic(call)


def _value_for(row: Any, text: Any, parse: Callable[[str], RowKernel | None]) -> Any:
    if not isinstance(text, _types.StringLiteral):
        raise TypingError(
            "in compiled code, grayperm takes its second argument as a literal string"
        )
    row = _types.unliteral(row)
    is_a_row = isinstance(row, _types.UniTuple | _types.List) or getattr(row, "ndim", 0) == 1
    if not (is_a_row and isinstance(row.dtype, _types.Integer)):
        raise TypingError(f"in compiled code, grayperm takes one row of integers, not {row}")
    try:
        call = _call_of(_kernel(parse, text.literal_value))
    except ValueError as error:
        raise TypingError(str(error)) from None

    def value(row: Any) -> Any:
        found = call(np.asarray(row))
        if found == _NO_PERMUTATION:
            raise ValueError("the row is not a permutation of up to 65,000 entries, from 0 or 1")
        if found < 0:
            raise RuntimeError("the call was interrupted, or would take too much time or memory")
        return found

    return _jitable(value)


def _avoids(perms: Any, avoid: Any) -> Any:
    value = _value_for(perms, avoid, _of_basis)
    return lambda perms, avoid: value(perms) == 0


def _occurrences(perms: Any, pattern: Any) -> Any:
    value = _value_for(perms, pattern, _of_pattern)
    return lambda perms, pattern: value(perms)


def _statistic(perms: Any, name: Any) -> Any:
    value = _value_for(perms, name, _of_statistic)
    return lambda perms, name: value(perms)


def register() -> None:
    for typer in _avoids, _occurrences, _statistic:
        public = getattr(on_rows, typer.__name__[1:])
        _overload(public, prefer_literal=True, strict=False)(typer)
