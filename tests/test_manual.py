"""The examples of the README and the docs. The Dask script runs in test_dask.py."""

import doctest
import re

import numpy as np
import pytest
from manual import PAGES, ROOT, examples, shell
from numpy.testing import assert_array_equal
from processes import posix_only

import grayperm as gp


def pages_with(language):
    pages = [page for page in PAGES if examples(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def need_its_extras(text):
    if re.search(r"gp\.plot|grayperm plot", text):
        pytest.importorskip("matplotlib").use("Agg")
    if re.search(r"gp\.(formula|guess)|grayperm formula", text):
        pytest.importorskip("flint")
    if re.search(r"numba|gp\.rowwise", text):
        pytest.importorskip("numba")
    if re.search(r"\.table\(|\.parquet|grayperm table", text):
        pytest.importorskip("pyarrow")
    for reader in re.findall("import (duckdb|polars)", text):
        pytest.importorskip(reader)


@pages_with("pycon")
def test_python_examples(page):
    text = "\n".join(examples(page, "pycon"))
    need_its_extras(text)
    session = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session)
    assert attempted
    assert not failed


@posix_only
@pages_with("console")
def test_shell_examples(page):
    text = "".join(examples(page, "console"))
    need_its_extras(text)
    for step in re.split(r"^\$ ", text, flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        output = shell(command)
        assert doctest.OutputChecker().check_output(expected, output, doctest.ELLIPSIS), output


@posix_only
def test_the_shards_of_a_job_array_make_the_list():
    (script,) = examples(ROOT / "docs/high-n.md", "bash")
    for shard in "0121":
        shell(script, "7", "1243", "2143", SLURM_ARRAY_TASK_ID=shard, SLURM_ARRAY_TASK_COUNT="3")
    shards = [np.load(f"shard-{shard}.npy") for shard in range(3)]
    assert_array_equal(np.concatenate(shards), gp.generate(7, "1243 2143"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", page.read_text("utf-8"))
    for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_names_everything_public():
    words = set(re.findall(r"\w+", (ROOT / "docs/api.md").read_text("utf-8")))
    names = {*gp.__all__, *gp.schroder.__all__, *gp.families.__all__, *gp.plot.__all__}
    members = [*dir(gp.Listing), *dir(gp.Scan)]
    assert names | {name for name in members if not name.startswith("_")} <= words
