"""Vincular, consecutive, barred and mesh patterns, against the definition and Permuta."""

import pickle
import random
from itertools import permutations, product

import oracle
import pytest
from cases import as_typed, random_meshes, tuples
from permuta import Av, BivincularPatt, CovincularPatt, MeshPatt, Perm, VincularPatt
from permuta.perm_sets.basis import MeshBasis

import grayperm as gp
from grayperm._patterns.basis import is_tame
from grayperm._patterns.symmetry import SYMMETRIES

BAXTER = "2-41-3 3-14-2"


def basis(typed):
    return gp.Listing(0, typed, order="lex").basis


def lines(pattern, columns=(), rows=()):
    grid = product(range(len(pattern) + 1), repeat=2)
    return gp.Mesh(pattern, [(x, y) for x, y in grid if x in columns or y in rows])


SPELLINGS = {
    lines("2413", [2]): [
        *("2-41-3", "2[41]3", r"2\underline{41}3", r"$2\,\underline{41}\,3$", "1–30–2"),
        VincularPatt(Perm((1, 3, 0, 2)), [2]),
    ],
    lines("132", [1, 2]): ["consecutive(132)", r"\underline{132}", gp.consecutive((1, 3, 2))],
    lines("3412", [1, 3]): ["34-12", "[34][12]", r"\underline{34}\,\underline{12}"],
    gp.Mesh("2143", [(2, 2)]): [
        *("21{bar 3}54", r"21\bar{3}54", r"21\overline{3}54", r"21\bar354", r"2-1-\bar{3}-5-4"),
        *("213\u030454", "213\u030554"),
    ],
    gp.Mesh("132", [(0, 2), (1, 2)]): [
        *("mesh(132, (0,2), (1,2))", "Mesh((1, 3, 2), {(1, 2), (0, 2)})"),
        MeshPatt(Perm((0, 2, 1)), [(0, 2), (1, 2)]),
        MeshBasis(MeshPatt(Perm((0, 2, 1)), [(0, 2), (1, 2)])),
        Av([MeshPatt(Perm((0, 2, 1)), [(0, 2), (1, 2)])]),
    ],
    lines("231", [], [1]): [CovincularPatt(Perm((1, 2, 0)), [1])],
    lines("231", [0], [2]): [BivincularPatt(Perm((1, 2, 0)), [0], [2])],
    lines((10, *range(1, 10)), [1]): ["(10)1-2-3-4-5-6-7-8-9", r"\underline{(10)1}23456789"],
}


@pytest.mark.parametrize("mesh", SPELLINGS, ids=str)
def test_spellings(mesh):
    for typed in [mesh, *SPELLINGS[mesh]]:
        for form in [typed] if isinstance(typed, str) else [typed, str(typed), repr(typed)]:
            assert basis(form) == (mesh,), form
    assert pickle.loads(pickle.dumps(mesh)) == mesh
    with pytest.raises(AttributeError):
        mesh.pattern = (1,)


def test_what_stays_classical():
    for typed in ("123", "[123]", "1-2-3", "mesh(123)", gp.Mesh("123", []), r"1\underline{2}3"):
        assert basis(typed) == ((1, 2, 3),)
    assert gp.Listing(9, gp.Mesh("231", [])) == gp.Listing(9, "231")
    assert basis("2-41-3 1-2-3") == basis("2[41]3 123") == ((1, 2, 3), lines("2413", [2]))
    assert basis("2-41-3 2-3-1") == ((2, 3, 1),)
    assert len(basis("consecutive(12) 1-2-3")) == 2


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("2-41-3 123", r"1-2-3 .*consecutive\(123\)"),
        (["2-41-3", "123"], r"1-2-3 .*consecutive\(123\)"),
        ("mesh(132, (4,0))", r"\(4, 0\) is off the grid"),
        ("mesh(132, (1,2,3))", "pair"),
        ("mesh(132, 12, 13)", "cells such as"),
        ("mesh()", "one permutation"),
        ("mesh(132, (0,2)", "closing"),
        ("2[413", "closing"),
        ("[2-41-3)", r"'\[' is open"),
        ("2-41-5", "not a permutation"),
        ("2-[41]3", "both by dashes and by brackets"),
        (r"\bar{1}3\bar{2}4", "several bars"),
        (r"1\overline{32}4", "several bars"),
        (r"2-4\bar{1}-3", "both barred and vincular"),
        (r"\bar{1}", "no entry without a bar"),
        (f"consecutive({list(range(33))})", "32 entries"),
    ],
)
def test_refusals_name_the_cause(typed, message):
    with pytest.raises(ValueError, match=message):
        basis(typed)


@pytest.mark.parametrize(
    ("avoid", "counts"),
    [
        ("1-32", [1, 2, 5, 15, 52, 203]),
        (BAXTER, [1, 2, 6, 22, 92, 422]),
        ("2-41-3, 3-41-2", [1, 2, 6, 22, 92, 422]),
        ("3-51-2-4, 3-51-4-2, 2-4-51-3, 4-2-51-3", [1, 2, 6, 24, 116, 642]),
        ("consecutive(123)", [1, 2, 5, 17, 70, 349]),
        ("2341, mesh(3241, (1,4))", [1, 2, 6, 22, 91, 408]),
        (r"2341, 3\bar{5}241", [1, 2, 6, 22, 91, 408]),
    ],
)
def test_known_counts(avoid, counts):
    assert gp.counts(6, avoid) == [1, *counts]
    assert gp.counts(12, avoid)[-1] == gp.Listing(12, avoid, order="lex").count


def test_known_counts_at_high_n():
    assert gp.count(20, BAXTER) == 29_949_238_543_316
    assert gp.count(24, "1-32") == 445_958_869_294_805_289
    assert gp.count(20, "consecutive(123)") == 82_459_612_672_301_846


def test_counts_may_fall_to_zero_and_rise_again():
    whole = [lines(pattern, range(3)) for pattern in ("12", "21")]
    assert gp.counts(4, whole) == [1, 1, 0, 6, 24]
    assert gp.counts(14, whole)[-1] == 87_178_291_200


@pytest.mark.parametrize("seed", range(200, 236))
def test_random_shadings_under_every_symmetry(seed):
    everything = list(permutations(range(1, 7)))
    members = sorted(oracle.brute_force(6, random_meshes(seed)))
    typed = basis(as_typed(random_meshes(seed)))
    assert basis(" ".join(str(p) for p in typed if isinstance(p, gp.Mesh)) or []) == tuple(
        p for p in typed if isinstance(p, gp.Mesh)
    )
    for symmetry in SYMMETRIES:
        image = symmetry.of_basis(typed)
        expected = sorted(oracle.apply(symmetry.name, perm) for perm in members)
        assert tuples(gp.generate(6, image, order="lex")) == expected
        kept = gp.avoids(everything, image).nonzero()[0]
        assert [everything[at] for at in kept] == expected
    theirs = [
        MeshPatt(Perm.to_standard(getattr(p, "pattern", p)), getattr(p, "shaded", []))
        for p in image
    ]
    avoiders = [perm for perm in Perm.of_length(5) if perm.avoids(*theirs)]
    assert list(map(Perm, gp.Listing(5, theirs, order="lex", zero_based=True))) == avoiders


def tame_meshes(total):
    rng = random.Random(0)
    while total:
        k = rng.choice([3, 3, 4])
        cells = [cell for cell in product(range(k + 1), repeat=2) if rng.random() < 0.25]
        mesh = gp.Mesh(rng.sample(range(k), k), cells)
        # Shading in the top row is the delicate case, and the rare one.
        if cells and is_tame((mesh,)) and (total % 4 == 0 or any(y == k for _, y in cells)):
            total -= 1
            yield mesh


@pytest.mark.parametrize("mesh", [*tame_meshes(60), lines("2413", [2]), lines("132", [2])], ids=str)
def test_jump_is_algorithm_j(mesh):
    plain = ((mesh.pattern, mesh.shaded),)
    listing = gp.Listing(6, mesh)
    assert (listing.order, listing.symmetry) == ("jump", "identity")
    assert list(listing) == oracle.algorithm_j(6, plain)
    assert set(listing) == oracle.brute_force(6, plain)


def test_the_default_order_and_those_refused():
    assert gp.Listing(5, "3-12").symmetry != "identity"
    with pytest.warns(gp.NoGrayCodeWarning, match="lex"):
        assert gp.Listing(5, "consecutive(123)").order == "lex"
    with pytest.raises(ValueError, match=r"has the orders lex$"):
        gp.Listing(5, "consecutive(123)", order="jump")
    with pytest.raises(ValueError, match=r"has the orders jump, lex$"):
        gp.Listing(5, BAXTER, order="tree")


MESH, BIVINCULAR = gp.Mesh("231", [(1, 2), (2, 0)]), lines("231", [1], [0, 2])


@pytest.mark.parametrize(
    ("typed", "mesh"),
    [
        ("(231, {(1,2), (2,0)})", MESH),
        (r"$(231,\{(1,2),(2,0)\})$", MESH),
        ("((2, 3, 1), frozenset({(1, 2), (2, 0)}))", MESH),
        ("231, {(1,2), (2,0)}", MESH),
        (((2, 3, 1), {(1, 2), (2, 0)}), MESH),
        (("231", [[1, 2], [2, 0]]), MESH),
        ("(231,{(1,2)})", gp.Mesh("231", [(1, 2)])),
        (((2, 3, 1), [(1, 2)]), gp.Mesh("231", [(1, 2)])),
        ("(231, {1}, {0,2})", BIVINCULAR),
        (r"(231,\{1\},\{0,2\})", BIVINCULAR),
        (((2, 3, 1), {1}, {0, 2}), BIVINCULAR),
        (((2, 3, 1), {1, 2}, set()), lines("231", [1, 2])),
        (r"(231,\emptyset,\{1\})", lines("231", [], [1])),
        (str(MeshPatt(Perm(range(11)), [(1, 2)])), gp.Mesh(range(11), [(1, 2)])),
    ],
    ids=repr,
)
def test_patterns_as_tuples_alone_and_in_a_mix(typed, mesh):
    assert basis(typed) == (mesh,)
    assert basis([typed, "54321"]) == ((5, 4, 3, 2, 1), mesh)
    if isinstance(typed, str) and not typed[0].isdigit():
        assert basis(f"Av(54321, {typed}, 1[23]4)") == basis(["54321", mesh, "1[23]4"])


def test_counts_that_were_once_misread():
    assert gp.count(6, "(231,{(1,2)})") == gp.count(6, ((2, 3, 1), {(1, 2)})) == 132
    assert gp.count(6, "(231,{1},{1})") == 217
    assert gp.count(8, "bar{1}43bar{5}2") == 2194
    assert gp.count(6, "pop(4; 3>1, 3>4, 1>2, 4>2)") == 395


def test_tuples_that_stay_several_patterns():
    for typed in (((2, 3, 1), (1, 2)), "(231, 12)", ([2, 3, 1], [1, 2], [1, 2]), "{{2,3,1},{1,2}}"):
        assert basis(typed) == ((1, 2),)
    assert basis("(231, {})") == ((2, 3, 1),)
    assert basis("[1-23]") == basis("1-23")
    assert basis("2-41-3[4,3,2,1]") == basis("2-41-3 4-3-2-1")


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("231, {(1,2)}", r"mesh\(231, \(1,2\)\).*flat list"),
        ([[2, 3, 1], [[1, 2]]], r"mesh\(231, \(1,2\)\).*flat list"),
        ("4321 231,{1},{1}", "shading, or further patterns"),
        ("(231, [1], [1])", "shading, or further patterns"),
        ("(231, {1,2})", "shading, or further patterns"),
        ("(231, {(1,7)})", "off the grid"),
        ("|321", r"mesh\(321, \(0,0\), \(0,1\), \(0,2\), \(0,3\)\).*or 321 without"),
        ("|1-23", r"mesh\(123, \(0,0\).*\(2,3\)\)"),
        ("321|", "stroke"),
        ("1|32", "stroke"),
        ("pop(3; 1>2>3>1)", "circle"),
        ("pop(3; 1>4)", "from 1 to 3"),
        ("pop(3; 1=2)", "such as 3>1"),
        ("pop(1>2)", "begins with its length"),
        ("pop(12; 1>2)", "50,000 patterns"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(typed, message):
    with pytest.raises(ValueError, match=message):
        basis(typed)


@pytest.mark.parametrize("seed", range(40))
def test_several_bars_against_their_definition(seed):
    rng = random.Random(seed)
    whole, barred = tuple(rng.sample(range(1, 6), 5)), rng.sample(range(5), 2)
    kept = [at for at in range(5) if at not in barred]
    typed = "".join(f"bar{{{v}}}" if at in barred else str(v) for at, v in enumerate(whole))
    first, second = barred
    if abs(first - second) == 1 or abs(whole[first] - whole[second]) == 1:
        with pytest.raises(ValueError, match="share a row or a column"):
            basis(typed)
        return

    def avoids(perm):
        extended = {tuple(places[at] for at in kept) for places in oracle.occurrences(perm, whole)}
        return extended >= {
            *oracle.occurrences(perm, oracle.standardise([whole[at] for at in kept]))
        }

    expected = list(filter(avoids, permutations(range(1, 8))))
    assert tuples(gp.generate(7, typed, order="lex")) == expected


def test_partially_ordered_patterns():
    expected = tuple(p for p in permutations((1, 2, 3, 4)) if p[2] > p[0] > p[1] and p[2] > p[3])
    for typed in ("pop(4; 3>1, 3>4, 1>2)", "POP(4; 2<1<3>4)", r"\mathrm{pop}(4; 3\gt 1\gt 2, 4<3)"):
        assert basis(typed) == expected
    assert gp.families.pop(4, [(3, 1), (3, 4), (1, 2)]) == expected
    assert gp.families.pop(4, [(3, 1, 2), (3, 4)]) == expected
    assert basis("pop(3; 1>3), 1234") == basis("231 312 321 1234")
    with pytest.raises(TypeError, match="pair of positions"):
        gp.families.pop(4, (3, 1))
