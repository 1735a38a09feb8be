"""Says why an order does not fit a set."""

from collections.abc import Callable

from .._patterns.basis import format_basis, is_appendable
from .._patterns.mesh import Mesh
from .._patterns.symmetry import COMPLEMENT, IDENTITY, REVERSE, TURN, Symmetry
from .._runtime.checks import show
from .members import Members

# How to describe a pattern whose image under each symmetry ends with its maximum.
_ENDS = {
    IDENTITY: "ends with its maximum",
    REVERSE: "begins with its maximum",
    COMPLEMENT: "ends with its minimum",
    TURN: "begins with its minimum",
}


def needing(what: str) -> Callable[[Members], str]:
    return lambda members: f"it needs {what}"


def why_not_appendable(members: Members) -> str:
    if members.basis is None or any(isinstance(p, Mesh) or not p for p in members.basis):
        return "it needs a basis of classical patterns that are not empty"
    obstacles = dict.fromkeys(_obstacle(members, symmetry) for symmetry in _ENDS)
    return (
        "it needs an end at which a new maximum, or a new minimum, can always be added, but "
        + ", and ".join(obstacles)
    )


def _obstacle(members: Members, symmetry: Symmetry) -> str:
    for pattern in members.basis or ():
        if not is_appendable(*symmetry.of_basis((pattern,))):
            return f"{show(format_basis((pattern,)))} {_ENDS[symmetry]}"
    broken = (
        bound
        for restriction in members.only
        for bound, image in zip(restriction.bounds, restriction.image(symmetry).bounds, strict=True)
        if not image.is_appendable
    )
    return f"{show(str(next(broken)))} is not an upper bound that allows it"
