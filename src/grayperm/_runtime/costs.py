"""The limits of work, and the prices that plans are compared by.

Work is in rough nanoseconds of one core. It is counted and never timed, so every machine makes the
same choices. docs/limits.md states the limits for users.
"""

import math
from collections.abc import Iterable

# Limits
LONGEST_WORK = 2e13  # some hours
LONGEST_WALK = 2e15  # some weeks: a walk needs no memory, and gains from every core
STREAM_RULE_WORK = 5e8  # the largest rule for a stream, which promises bounded memory
EARLY_RULE_WORK = 2e8  # the largest that is derived before its matrix is known to fit
LONGEST_OPENING = 3e11  # some minutes, for the first rows of a list
LONGEST_WAIT_FOR_A_ROW = 5e9  # that a list in sections goes on without finding a row
WAIT_FOR_A_FIRST_ROW = 4e8  # likewise for its first row, unless that is forecast to come
MEMORY_MARGIN = 1.5  # by which a forecast must fit
LARGEST_MEMORY = 2.5e11  # what needs more is not for want of this machine's memory
FAR_LONGER = 30  # times a plan that lacks memory: such a wait is refused instead
LONGEST_DERIVED = 250  # n of a listing beyond the paper: a byte holds every choice
FORMULA_SEARCH = 1.2e10  # the counting for one formula, unless a length is given
FINITE_RULE = 1e8  # past which a view is not tried for a proof

# What a refusal names lies so far inside the limits that no other forecast will refuse it.
NAMED_WORK = 3e10
NAMED_MEMORY_MARGIN = 4

# Planning
TRIVIAL_WORK = 2e6  # is sooner done than thought about
SHORT_LENGTH = 9  # up to which the first plan is tried before any forecast
SHORT_LENGTH_WORK = 2e7  # that it is given
SEARCH_SHARE = 1 / 20  # of the best plan's work, that may go into looking for a better
SMALL_SEARCH_SHARE = 1 / 6  # where the other would be too little to learn anything
SMALL_SEARCH = 3e7
LONGEST_SEARCH = 1e9
LEADER_SHARE = 1 / 3  # of the search, that the plan to be chosen gets on top if it has had less
TELLING_TRIAL = 1e6  # no refusal rests on shorter ones
MOST_OVERRUN = 8  # times its estimate, at which a plan hands back control
ANNOUNCED_WORK = 1e10
ROW_ALLOWANCE = 100  # a gradual list that takes more for a row is worth planning again
THREAD_WORK = 1e6  # that is worth a thread of its own

# Prices
HELD_BYTE = 0.25
LISTED_PLANS = 5e5  # for one job
WALK_LEVEL = 8_000  # Python's part, for each level of a trial
WALK_FRONTIER = 1e7  # listing the subtrees that threads and ranks start from
RULE_LEVEL = 45_000
MARKED_LEVEL = 150_000
POLYNOMIAL_LEVEL = 150_000
PATTERN_ENTRY = 25_000  # in compiling the threats
MARKED_EDGE = 25
SITE_BIT = 30  # for each edge, label and place, where several labels share an insertion tree
CHECKED_EDGE = 3
SUMMED_WORD = 0.7
SECTION = 4e7  # the work on one, which bounds its memory
SECTION_LEVEL = 150_000
SECTION_ROW = 4
SIEVED_ENTRY = 8
NEW_SIZES = 0.03  # those for one rank, as a share of those for the count; later ranks need fewer
SORTED_ENTRY = 30
SAMPLED_ENTRY = 50
FREE_EDGE = 25  # of the rules of all involutions and all derangements
KEPT_ARC = 10
POLYNOMIAL_VISIT = 4
COLUMN_ENTRY = 0.25  # in a statistic of rows side by side
MEASURED_ENTRY = 5  # and of one long row
SEARCHED_ENTRY = 5  # in making one row ready for a search, or passing over it
SEARCH_STEP = 3.5
USERS_ENTRY = 2
CHAINED_ENTRY = 30
MATCHED_SUBSET = 0.05
TALLIED_ENTRY = 3


def compiled_threats(lengths: Iterable[int]) -> float:
    entries = sum(k * (1 + k / 8) for k in lengths)
    return entries * (1 + entries / 2000) * PATTERN_ENTRY


def added_term(count: int) -> float:
    """Of a polynomial whose terms add up to this. It is smooth, for the sake of forecasts."""
    return 1 + count.bit_length() / 40


def long_product(bits: float) -> float:
    """Of two Python integers, as a term of a sum."""
    return 80 + math.pow(bits / 30, 1.8)


def ruled_row(n: int) -> float:
    """Writing one from a rule, or from the paper's construction."""
    return 0.3 + n / 30


def walked_row(n: int) -> float:
    """Writing one from a walk, beside the walk itself."""
    return 0.8 + n / 20


def slot_rank(n: int) -> float:
    """A rank from the slot tree, once its sizes are known."""
    return 120.0 * n * n


def streamed_row(n: int) -> float:
    return 2 + n / 5


def words_in_a_size(n: int) -> float:
    """A guess that grows smoothly, for the sake of forecasts."""
    return 1 + n * n.bit_length() / 200
