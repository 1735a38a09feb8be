"""The examples of the README and the docs. The Dask script runs in test_dask.py."""

import doctest
import inspect
import re
import subprocess
import sys

import numpy as np
import pytest
from manual import PAGES, ROOT, examples, shell
from numpy.testing import assert_array_equal
from processes import posix_only

import grayperm as gp
from grayperm._sets.statistics.named import STATISTICS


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
    if "to_dask()[" in text:
        pytest.importorskip("dask.array")
    if re.search(r"numba|gp\.rowwise", text):
        pytest.importorskip("numba")
    if re.search(r"\.table\(|\.parquet|scan\.save|grayperm table", text):
        pytest.importorskip("pyarrow")
    for reader in re.findall("import (duckdb|polars)", text):
        pytest.importorskip(reader)


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        if np.dtype(int) != np.int64:  # as with NumPy 1 on Windows, which then prints that type
            want, got = (re.sub(r",\s+dtype=int64", "", each) for each in (want, got))
        return super().check_output(want, got, optionflags)


def run_examples(text, name):
    need_its_extras(text)
    session = doctest.DocTestParser().get_doctest(text, {"gp": gp, "np": np}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(Checker(), optionflags=doctest.ELLIPSIS).run(session)
    assert attempted
    assert not failed


def compile_the_sources_of(page, monkeypatch):
    if sys.platform == "win32":
        pytest.skip("the commands are for Unix")
    pytest.importorskip("Cython")
    for source in examples(page, "c") + examples(page, "cython"):
        with open(source.split()[1], "w") as file:  # the first line names the file
            file.write(source)
    shell("set -e\n" + "".join(examples(page, "sh")))
    monkeypatch.syspath_prepend(".")


@pages_with("pycon")
def test_python_examples(page, monkeypatch):
    if examples(page, "c"):
        compile_the_sources_of(page, monkeypatch)
    run_examples("\n".join(examples(page, "pycon")), page.name)


WITH_ONLY = """
import doctest, sys
class OnlyTheNamed:
    def find_spec(name, path, target=None):
        if path is None and name not in {*sys.stdlib_module_names, *sys.argv[1:]}:
            if not name.startswith("_sysconfig"):
                raise ModuleNotFoundError(name, name=name)
sys.meta_path.insert(0, OnlyTheNamed)
session = doctest.DocTestParser().get_doctest(sys.stdin.read(), {}, "page", None, 0)
sys.exit(doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session).failed)
"""


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md"])
def test_the_first_pages_need_only_what_they_install(name):
    text = "\n".join(examples(ROOT / name, "pycon"))
    need_its_extras(text)
    (extras,) = re.findall(r'`pip install ".\[(.*?)\]"`', (ROOT / name).read_text("utf-8"))
    modules = [{"arrow": "pyarrow", "formula": "flint"}[extra] for extra in extras.split(",")]
    command = [sys.executable, "-X", "utf8", "-c", WITH_ONLY, "grayperm", "numpy", "tqdm", *modules]
    subprocess.run(command, input=text, encoding="utf-8", check=True)


def public_callables():
    for module in gp, gp.families, gp.plot, gp.schroder:
        for name in module.__all__:
            found, path = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.ismodule(found):
                yield path, found
            for member, value in vars(found).items() if inspect.isclass(found) else ():
                if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property)):
                    yield f"{path}.{member}", value


PUBLIC = dict(public_callables())


@pytest.mark.parametrize("name", [*PUBLIC, "grayperm.typing"])
def test_docstring_examples(name):
    run_examples(inspect.getdoc(PUBLIC.get(name, gp.typing)), name)


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings_are_in_the_numpydoc_format(name):
    errors = pytest.importorskip("numpydoc.validate").validate(name)["errors"]
    # A summary stands on the line of the quotes, and needs no paragraph after it.
    assert [error for error in errors if error[0] not in ("GL01", "ES01")] == []


def test_help_lists_the_statistics():
    assert set(re.findall(r"``(\w+)``", gp.statistic.__doc__)) >= set(STATISTICS)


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
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs/names.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(gp.__all__)


def test_every_page_has_one_place_in_the_manual():
    trees = [tree for page in PAGES for tree in examples(page, r"\{toctree\}")]
    placed = re.findall(r"^([\w-]+)$", "".join(trees), re.M)
    assert sorted([*placed, "index", "README"]) == sorted(page.stem for page in PAGES)
