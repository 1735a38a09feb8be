"""A list that is held as its rows."""

import numpy as np
from cases import shuffled

from grayperm._rows.constructions.matrix_list import ByRanks, MatrixList


def test_ranks_stop_at_the_first_stranger():
    rows = np.unique(shuffled(50, 9) - 1, axis=0)[::-1].astype(np.uint16)
    table = MatrixList(rows[1:])
    assert table.rank(rows[[7, 3, 0, 5]]).tolist() == [6, 2]
    assert np.array_equal(table.rows_at(np.array([6, 2], np.uint64)), rows[[7, 3]])


def test_rows_by_their_ranks_end_where_they_are_told():
    rows = (shuffled(100, 9) - 1).astype(np.uint16)
    part, first = ByRanks(MatrixList(rows), 70).segment_at(60)
    assert first == 60
    assert np.array_equal(part.rows, rows[60:70])
    assert ByRanks(MatrixList(rows), 70).segment_at(70) is None
