"""Each name against a definition from the literature that mentions no basis."""

from itertools import combinations, pairwise, permutations

import pytest

import grayperm as gp
from grayperm._patterns.notation.names import NAMED_CLASSES


def through_a_stack(p):
    out, stack = [], []
    for value in p:
        while stack and stack[-1] < value:
            out.append(stack.pop())
        stack.append(value)
    return out + stack[::-1]


def rises(p):
    return list(p) == sorted(p)


def is_separable(p):
    cuts = ((p[:at], p[at:]) for at in range(1, len(p)))
    sums = ((a, b) for a, b in cuts if max(a) < min(b) or min(a) > max(b))
    return len(p) < 2 or any(is_separable(a) and is_separable(b) for a, b in sums)


def is_baxter(p):
    """Baxter's own: between two consecutive values, those on the first one's side come first."""
    for value in range(1, len(p)):
        i, j = sorted((p.index(value), p.index(value + 1)))
        if not rises([(between > value) != (p[i] > value) for between in p[i + 1 : j]]):
            return False
    return True


def is_vexillary(p):
    diagram = [{later for later in p[i:] if later < value} for i, value in enumerate(p)]
    return all(a <= b or b <= a for a, b in combinations(diagram, 2))


def is_skew_merged(p):
    subsets = (part for k in range(len(p) + 1) for part in combinations(p, k))
    return any(rises(part) and rises([v for v in p[::-1] if v not in part]) for part in subsets)


def is_layered(p):
    first = p[0] - min(p) + 1 if p else 0
    return not p or (list(p[:first]) == sorted(p)[:first][::-1] and is_layered(p[first:]))


def is_boolean(p):
    """Bubble sort gives a reduced word, in which no letter may repeat."""
    p, word = list(p), []
    while falls := [i for i in range(len(p) - 1) if p[i] > p[i + 1]]:
        word.append(i := falls[0])
        p[i], p[i + 1] = p[i + 1], p[i]
    return len(word) == len(set(word))


DEFINITIONS = {
    "stack-sortable": lambda p: rises(through_a_stack(p)),
    "two-stack-sortable": lambda p: rises(through_a_stack(through_a_stack(p))),
    "separable": is_separable,
    "Baxter": is_baxter,
    "vexillary": is_vexillary,
    "skew-merged": is_skew_merged,
    "layered": is_layered,
    "Grassmannian": lambda p: sum(a > b for a, b in pairwise(p)) <= 1,
    "Boolean": is_boolean,
    "Fishburn": lambda p: not any(a < b and a - 1 in p[i:] for i, (a, b) in enumerate(pairwise(p))),
}


@pytest.mark.parametrize("name", NAMED_CLASSES)
def test_a_name_means_its_definition(name):
    expected = list(filter(DEFINITIONS[name], permutations(range(1, 8))))
    assert list(gp.Listing(7, name, order="lex")) == expected
    assert list(gp.Listing(7, [], only=name, order="lex")) == expected


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("SEPARABLE", "2413 3142"),
        ("Skew_Merged", "2143 3412"),
        ("stack  sortable", "231"),
        ("two stack–sortable", "2341 3bar{5}241"),
        ("Av(separable)", "2413 3142"),
        ("Baxter 123", "1-2-3 2-41-3 3-14-2"),
        ("vexillary and layered", "231 312 2143"),
        ("4321,vexillary;1 2 3 4", "1234 2143 4321"),
        (["boolean", (1, 2, 3, 4)], "321 3412 1234"),
    ],
)
def test_spellings(typed, meant):
    assert gp.Listing(5, typed, order="lex").basis == gp.Listing(5, meant, order="lex").basis


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("seperable", "did you mean 'separable'"),
        ("123 grassmanian", "did you mean 'Grassmannian'"),
        ("stacksortable", "did you mean 'stack-sortable'"),
        ("2-stack-sortable", "unexpected"),
        ("three stack sortable", "unexpected 'three'"),
        ("non-separable", "unexpected 'non'"),
        ("frobnicated", "with a name are stack-sortable, "),
        ("Smooth", "3412 4231.*1324 2143"),
    ],
)
def test_what_is_no_name(typed, cause):
    with pytest.raises(ValueError, match=cause):
        gp.count(5, typed)


def test_a_name_is_no_pattern_or_permutation():
    with pytest.raises(ValueError, match="unexpected"):
        gp.occurrences((2, 1, 4, 3), "vexillary")
    with pytest.raises(ValueError, match="unexpected"):
        gp.inverse("vexillary")


def test_on_the_command_line(run, tmp_path, capfd):
    assert run("count 6 two stack sortable") == ["408"]
    (tmp_path / "names").write_text("separable\nBaxter\n")
    assert [line.split("\t")[0][-2:] for line in run("classify 5 -i names")] == ["90", "92"]
    (tmp_path / "titled").write_text("separable\n123\n")
    assert run("classify 3 -i titled") == ["1,1,2,5\t123"]
