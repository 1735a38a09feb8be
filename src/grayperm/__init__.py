"""Pattern-avoiding permutations in Gray-code order, straight into NumPy matrices."""

from typing import TYPE_CHECKING, Any

from ._runtime.late import load as _load

if TYPE_CHECKING:
    from . import families, plot, schroder
    from ._api.counts import count, counts
    from ._api.distributions import distribution, heatmap, joint_distribution
    from ._api.estimates import estimate
    from ._api.formulas import formula, guess
    from ._api.listing import Listing, generate
    from ._api.on_rows import avoids, inverse, occurrences, statistic
    from ._api.samples import sample
    from ._api.scan import Scan
    from ._api.surveys import symmetries, wilf_classes
    from ._changes.passes import ChangeChunk
    from ._estimates.estimate import Estimate
    from ._formulas.formula import Formula
    from ._notation.doubts import AmbiguousBasisWarning
    from ._patterns.mesh import Mesh, consecutive
    from ._runtime.checks import OutOfReach
    from ._scans.rowwise import rowwise
    from ._sets.orders import NoGrayCodeWarning
    from ._sets.succession import Succession
    from ._tables.table import Table

__version__ = "0.4.0"

__all__ = [
    "AmbiguousBasisWarning",
    "ChangeChunk",
    "Estimate",
    "Formula",
    "Listing",
    "Mesh",
    "NoGrayCodeWarning",
    "OutOfReach",
    "Scan",
    "Succession",
    "Table",
    "avoids",
    "consecutive",
    "count",
    "counts",
    "distribution",
    "estimate",
    "families",
    "formula",
    "generate",
    "guess",
    "heatmap",
    "inverse",
    "joint_distribution",
    "occurrences",
    "plot",
    "rowwise",
    "sample",
    "schroder",
    "statistic",
    "symmetries",
    "wilf_classes",
]

# Each part is loaded when one of its names is first used. The names left out are modules.
_HOMES = {
    "_api.counts": ["count", "counts"],
    "_api.distributions": ["distribution", "heatmap", "joint_distribution"],
    "_api.estimates": ["estimate"],
    "_api.formulas": ["formula", "guess"],
    "_api.listing": ["Listing", "generate"],
    "_api.on_rows": ["avoids", "inverse", "occurrences", "statistic"],
    "_api.samples": ["sample"],
    "_api.scan": ["Scan"],
    "_api.surveys": ["symmetries", "wilf_classes"],
    "_changes.passes": ["ChangeChunk"],
    "_estimates.estimate": ["Estimate"],
    "_formulas.formula": ["Formula"],
    "_notation.doubts": ["AmbiguousBasisWarning"],
    "_patterns.mesh": ["Mesh", "consecutive"],
    "_runtime.checks": ["OutOfReach"],
    "_scans.rowwise": ["rowwise"],
    "_sets.orders": ["NoGrayCodeWarning"],
    "_sets.succession": ["Succession"],
    "_tables.table": ["Table"],
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # so that a misspelt name stays an error to a type checker

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = next((home for home, names in _HOMES.items() if name in names), None)
        module = _load(f"{__name__}.{home or name}")
        globals()[name] = found = getattr(module, name) if home else module
        return found
