import typing

import pytest
import typed_uses

import grayperm as gp
from grayperm._sets.orders import ORDERS
from grayperm._sets.statistics.named import STATISTICS


def test_the_literals_are_the_names_that_work():
    assert set(typing.get_args(gp.typing.Order)) == set(ORDERS)
    assert set(typing.get_args(gp.typing.StatisticName)) == set(STATISTICS)


def test_the_right_uses_run(tmp_path):
    typed_uses.right(tmp_path)
    assert (tmp_path / "rows.npy").exists()


@pytest.mark.slow
def test_mypy_passes_the_right_uses_and_no_wrong_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report, _, status = pytest.importorskip("mypy.api").run(["--strict", typed_uses.__file__])
    assert status == 0, report
