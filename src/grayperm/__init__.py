"""Pattern-avoiding permutations in Gray-code order, straight into NumPy matrices."""

from . import families, plot, schroder, typing
from ._api.counts import count, counts
from ._api.distributions import distribution, heatmap, joint_distribution
from ._api.estimates import estimate
from ._api.formulas import formula, guess
from ._api.listing import Listing, generate
from ._api.on_rows import avoids, inverse, occurrences, statistic
from ._api.samples import sample
from ._api.scan import Scan
from ._api.searches import find_basis, minimize, search
from ._api.surveys import symmetries, wilf_classes
from ._patterns.mesh import Mesh, consecutive
from ._patterns.notation.groups import AmbiguousBasisWarning
from ._rows.changes.passes import ChangeChunk
from ._runtime.checks import OutOfReach
from ._runtime.forecasts import LongWorkWarning, ignore_forecasts
from ._sets.orders import NoGrayCodeWarning
from ._sets.succession import Succession
from ._uses.estimates.estimate import Estimate
from ._uses.formulas.formula import Formula
from ._uses.scans.answers import Found
from ._uses.scans.ordering import Best
from ._uses.scans.rowwise import rowwise
from ._uses.tables.table import Table

__version__ = "0.5.0"

__all__ = [
    "AmbiguousBasisWarning",
    "Best",
    "ChangeChunk",
    "Estimate",
    "Formula",
    "Found",
    "Listing",
    "LongWorkWarning",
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
    "find_basis",
    "formula",
    "generate",
    "guess",
    "heatmap",
    "ignore_forecasts",
    "inverse",
    "joint_distribution",
    "minimize",
    "occurrences",
    "plot",
    "rowwise",
    "sample",
    "schroder",
    "search",
    "statistic",
    "symmetries",
    "typing",
    "wilf_classes",
]
