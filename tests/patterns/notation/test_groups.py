"""What other tools write: read rightly, or with a warning, or refused by name."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from sympy.combinatorics import Permutation

import grayperm as gp


@pytest.mark.parametrize(
    ("text", "same", "named"),
    [
        ("132 | 231", "132 231", "combos.org.*only='avoids 132 or avoids 231'"),
        ("Av(132) || Av(231)", "132 231", "'132, 231'"),
        ("321, (12, 213)", "321 12", r"mesh\(12, 213\)"),
        ("(231,24135)", "231", r"mesh\(231, 24135\)"),
        ("(0 1 2)", "123", "'231' for the cycle"),
        ("4321 (1 3 2)", "4321 132", "'312' for the cycle"),
    ],
)
def test_what_others_read_otherwise_warns_once_on_every_call(text, same, named):
    for typed in (text, text, [text], text + " " * 300):
        with pytest.warns(gp.AmbiguousBasisWarning, match=named) as caught:
            assert gp.counts(6, typed) == gp.counts(6, same)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "text",
    [
        *["|Av_5(132, 231)|", "2 | 3 | 1", "Av(12, 213)", r"\mathrm{Av}\left(12, 213\right)"],
        *["(123, 321)", "(12, 1234)", "[12, 213]", "(0, 1, 2)", "(2 3 1)", "[0 1 2]", "Av(1 2 3)"],
        *["(231, {(1,1)})", "mesh(12, (1,1), (1,0))", "consecutive(1 2 3)", "(1)"],
    ],
)
def test_what_has_one_reading_does_not_warn(text, recwarn):
    assert gp.symmetries(text)
    assert not recwarn


def test_a_cycle_warns_as_a_permutation_too():
    with pytest.warns(gp.AmbiguousBasisWarning, match="cycle"):
        assert gp.statistic(str(Permutation([1, 2, 0])), "inversions") == 0


@pytest.mark.parametrize("command", ["count 5", "info --at 9", "sample 5 --seed 1", "counts 3"])
def test_the_command_line_warns_in_one_line(command, capfd):
    from grayperm._cli import main

    assert main([*command.split()[:2], *command.split()[2:], "132 | 231"]) == 0
    (line,) = capfd.readouterr().err.splitlines()
    assert line.startswith("grayperm: warning: 132 | 231")


def test_a_shading_as_a_number():
    assert gp.count(7, "321, mesh(12, 213)") == 110  # OEIS A289588
    assert gp.symmetries("mesh(12, 34)") == gp.symmetries("mesh(12, (0,1), (1,2))")
    assert gp.symmetries("mesh(231, 0)") == gp.symmetries("231")


@pytest.mark.parametrize("steps", ["U", "UUD", "d, u, d, d"])
def test_steps(steps):
    wanted = steps.upper().replace(", ", "")
    rows = np.array(list(permutations(range(7))))
    words = ["".join("UD"[int(fell)] for fell in np.diff(row) < 0) for row in rows]
    assert gp.avoids(rows, f"steps({steps})").tolist() == [wanted not in word for word in words]


def test_published_steps_and_braces():
    assert gp.count(20, "steps(UDU)") == 36870671943986643  # OEIS A177477
    assert gp.symmetries(r"pop(5; \{1>4, 1>5\}) 123") == gp.symmetries("pop(5; 1>4, 1>5) 123")


@pytest.mark.parametrize(
    ("typed", "named"),
    [
        ("(12, 187)", r"mesh\(12, 187\)"),
        ((12, 187), r"mesh\(12, 187\)"),
        ("mesh(12, 512)", r"less than 2\^9"),
        ("mesh(12, " + "9" * 5000 + ")", r"less than 2\^9"),
        ("steps(UXD)", "letters U and D"),
        ("steps(" + "UD" * 10 + ")", "50,000"),
        ("010", "words.* not served"),
        ("1 2 1", "words.* not served"),
        ("(-2, 1)", "signed patterns are not served"),
        ("2 -1", "signed patterns are not served"),
        ((-2, 1), "signed patterns are not served"),
    ],
)
def test_refusals_name_the_kind(typed, named):
    with pytest.raises(ValueError, match=named):
        gp.count(5, typed)


def test_sympys_permutations():
    assert gp.counts(2, Permutation([])) == gp.counts(2, [Permutation([])]) == [0, 0, 0]
    rows = [[1, 2, 0, 3], [0, 3, 1, 2], [3, 1, 0, 2]]
    objects = list(map(Permutation, rows))
    listing = gp.Listing(4, [])
    for given in (objects, tuple(objects), [rows[0], *objects[1:]]):
        assert gp.avoids(given, "231").tolist() == [False, True, True]
        assert gp.statistic(given, "inversions").tolist() == [2, 2, 4]
        assert listing.ranks(given).tolist() == listing.ranks(rows).tolist()


def test_a_frame_gives_its_cells_and_never_its_labels():
    bases, of = ["123", "132", "1234"], ["descents", "231"]
    assert gp.wilf_classes(pd.DataFrame(bases), 5) == gp.wilf_classes(bases, 5)
    assert np.array_equal(
        gp.joint_distribution(5, [], pd.DataFrame(of)), gp.joint_distribution(5, [], of)
    )
    assert gp.count(5, [], only=pd.DataFrame({"odd": ["derangement", "even"]})) == 24
    assert gp.Mesh("12", pd.DataFrame([(0, 1), (2, 2)])) == gp.Mesh("12", [(0, 1), (2, 2)])
    assert gp.families.pop(3, pd.DataFrame([(1, 3)])) == gp.families.pop(3, [(1, 3)])
    with pytest.raises(ValueError, match="its rows or its cells"):
        gp.wilf_classes(pd.DataFrame([bases]), 5)
    pytest.importorskip("flint")
    terms = [3**n for n in range(60)]
    assert gp.guess(pd.DataFrame([terms])) == gp.guess(pd.DataFrame(terms)) == gp.guess(terms)
    with pytest.raises(ValueError, match=r"shape \(2, 60\)"):
        gp.guess(pd.DataFrame([terms, terms]))
