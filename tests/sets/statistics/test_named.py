"""Each fact of each record, against all short permutations."""

import inspect
from itertools import permutations

import numpy as np
import pytest

from grayperm._patterns.permutations import Permutations
from grayperm._patterns.symmetry import SYMMETRIES
from grayperm._sets.restrictions import NAMED_RESTRICTIONS
from grayperm._sets.statistics.named import STATISTICS
from grayperm._sets.statistics.quantities import Statistic

RECORDS = {
    each.name: each for each in [*STATISTICS.values(), *(p[0] for p in NAMED_RESTRICTIONS.values())]
}


@pytest.mark.parametrize("name", RECORDS)
@pytest.mark.parametrize("n", range(2, 7))
def test_the_facts_hold(name, n):
    record, rows = RECORDS[name], np.array(list(permutations(range(n))), np.uint16)
    values = record.measured(Permutations(rows))
    assert set(values.tolist()) <= set(record.values(n))
    for symmetry in SYMMETRIES:
        assert (
            record.image(symmetry).measured(Permutations(symmetry.of_rows(rows))) == values
        ).all()
    for value in set(values.tolist()):
        for other, implied in record.implies(value, n).items():
            assert isinstance(other, str) or set(
                other.measured(Permutations(rows[values == value]))
            ) == {implied}


def test_no_fact_can_be_left_out():
    facts = inspect.signature(Statistic).parameters.values()
    optional = {fact.name for fact in facts if fact.default is not fact.empty}
    assert optional == {"tracker", "at_most"}  # each adds a method, and no answer depends on it
    with pytest.raises(TypeError, match="values"):
        Statistic("inv", kernel=len)
