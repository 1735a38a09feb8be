"""The limits of work, and the prices that plans are compared by.

Work is in rough nanoseconds of one core. It is counted and never timed, so every machine makes the
same choices. docs/limits.md states the limits for users.
"""

import math
from collections.abc import Iterable

# Limits
LONGEST_WORK = 2e13  # some hours
LONGEST_WALK = 2e15  # some weeks, since a walk needs no memory and uses every core
STREAM_RULE_WORK = 5e8  # the largest rule that a stream derives, to bound its memory
EARLY_RULE_WORK = 2e8  # the largest rule derived before its matrix is known to fit
LONGEST_OPENING = 3e11  # some minutes, to find the first rows of a list
LONGEST_WAIT_FOR_A_ROW = 5e9  # the most that a sectioned list does between two rows
WAIT_FOR_A_FIRST_ROW = 4e8  # the same for its first row, unless one is forecast
LONGEST_WAIT_FOR_A_DRAW = 2e9  # the most that rejection does between two rows
LONGEST_REJECTION = 1e12
MEMORY_MARGIN = 1.5  # a forecast must fit in memory this many times
LARGEST_MEMORY = 2.5e11  # a job that needs more bytes is too large for any machine
FAR_LONGER = 30  # refuse a plan this many times slower than one that lacks memory
LONGEST_DERIVED = 250  # the largest n of a derived listing, so that a choice fits a byte
FORMULA_SEARCH = 1.2e10  # the counting that one formula may take by default
FINITE_RULE = 1e8  # the largest rule that is tried as a proof of a formula

# A length that a refusal suggests lies well inside the limits, so that it is not refused too.
SUGGESTED_WORK = 3e10
SUGGESTED_MEMORY_MARGIN = 4

# Planning
TRIVIAL_WORK = 2e6  # less work than this is done without comparing plans
SHORT_LENGTH = 9  # up to this n, the first plan runs before any forecast
SHORT_LENGTH_WORK = 2e7  # the budget of that first run
SEARCH_SHARE = 1 / 20  # of the best plan's work, to spend on looking for a better one
SMALL_SEARCH_SHARE = 1 / 6  # used where SEARCH_SHARE would be too little to learn from
SMALL_SEARCH = 3e7
LONGEST_SEARCH = 1e9
LEADER_SHARE = 1 / 3  # of the search, which the leading plan gets in any case
INFORMATIVE_TRIAL = 1e6  # no refusal rests on trials with less work
MOST_OVERRUN = 8  # a plan is stopped at this multiple of its forecast
ANNOUNCED_WORK = 1e10
WARNED_WORK = 4e10
EARLY_LOOK = 3e8  # after this work, a run's own levels may show that it is hopeless
CLOSE_LOOK = 2e9  # after this work, they decide whether it goes on
ROW_BUDGET = 100  # an incremental list that takes more for a row is planned again
THREAD_WORK = 1e6  # the least work that justifies a thread

# Prices
GENERAL_CALL = 5e4  # the Python overhead of a call on one row that has no short path
HELD_BYTE = 0.25
LISTED_PLANS = 5e5  # listing the plans of one job
WALK_LEVEL = 8_000  # the Python overhead of one level in a trial
WALK_FRONTIER = 1e7  # listing the subtrees that threads and ranks start from
RULE_LEVEL = 45_000
MARKED_LEVEL = 150_000
POLYNOMIAL_LEVEL = 150_000
PATTERN_ENTRY = 25_000  # compiling one entry of a pattern into threats
MARKED_EDGE = 25
SITE_BIT = 30  # for each edge, label and site of a joint insertion tree
CHECKED_EDGE = 3
SUMMED_WORD = 0.7
SECTION = 4e7  # the work on one section, which bounds its memory
SECTION_LEVEL = 150_000
SECTION_ROW = 4
FILTERED_ENTRY = 8
NEW_SIZES = 0.03  # the sizes for one rank, as a share of those for the count
SORTED_ENTRY = 30
SAMPLED_ENTRY = 50
SHUFFLED_ENTRY = 3
FREE_EDGE = 25  # an edge in the rule of all involutions
KEPT_EDGE = 10
POLYNOMIAL_VISIT = 4
COLUMN_ENTRY = 0.25  # one entry, in a statistic of a batch of rows
MEASURED_ENTRY = 5  # one entry, in a statistic of a single long row
SEARCHED_ENTRY = 5  # preparing one entry for a search, or scanning it once
SEARCH_STEP = 3.5
USERS_ENTRY = 2
CHAINED_ENTRY = 30
MATCHED_SUBSET = 0.02
TALLIED_ENTRY = 3


def compiled_threats(lengths: Iterable[int]) -> float:
    entries = sum(k * (1 + k / 8) for k in lengths)
    return entries * (1 + entries / 2000) * PATTERN_ENTRY


def added_term(count: int) -> float:
    """Price adding one term of a polynomial that sums to `count`. Steps would upset forecasts."""
    return 1 + count.bit_length() / 40


def long_product(bits: float) -> float:
    """Return the cost of multiplying two Python integers and adding the product to a sum."""
    return 80 + math.pow(bits / 30, 1.8)


def ruled_row(n: int) -> float:
    """Return the cost of writing a row from a rule or from the paper's construction."""
    return 0.3 + n / 30


def walked_row(n: int) -> float:
    """Return the cost of writing a row from a walk, not counting the walk itself."""
    return 0.8 + n / 20


def slot_rank(n: int) -> float:
    """Return the cost of one rank from the slot tree, once its sizes are known."""
    return 120.0 * n * n


def streamed_row(n: int) -> float:
    return 2 + n / 5


def words_in_a_size(n: int) -> float:
    """Estimate the 64-bit words in a subtree's size. It is smooth, to keep forecasts steady."""
    return 1 + n * n.bit_length() / 200
