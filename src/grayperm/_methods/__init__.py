"""The ways to do a job, a file for each. docs/contributing.md says how to add one."""

from .._planner.planner import Planner

# Small jobs take the first that applies, so those that start soonest come first.
METHODS = [
    "formula",
    "separable",
    "free_parts",
    "walk",
    "sections",
    "stream",
    "rule",
    "polynomials",
    "sieve",
    "sorting",
]
PLANNER = Planner({name: f"{__name__}.{name}" for name in METHODS})
