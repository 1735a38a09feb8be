"""import-linter reads only Python, so this holds the kernels to the same layers."""

import inspect
import re
import tomllib
import typing

import pytest
from manual import ROOT

import grayperm as gp

SOURCE = ROOT / "src" / "grayperm"


@pytest.mark.skipif(not SOURCE.exists(), reason="needs the source")
def test_kernels_import_only_from_lower_layers():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    depth = {part: at for at, layer in enumerate(layers) for part in layer.split(" | ")}
    imports = []
    for kernel in [*SOURCE.rglob("*.pyx"), *SOURCE.rglob("*.pxd")]:
        own, *below = kernel.relative_to(SOURCE).parts
        found = re.findall(r"^from (\.+)(_\w+)", kernel.read_text("utf-8"), re.M)
        imports += [(own, package) for dots, package in found if len(dots) > len(below)]
    assert imports
    assert [pair for pair in imports if depth[pair[0]] >= depth[pair[1]]] == []


def test_public_names_show_their_source_and_types():
    modules = [gp, gp.families, gp.plot, gp.schroder]
    for found in (getattr(module, name) for module in modules for name in module.__all__):
        assert inspect.getsource(found)
        members = vars(found).values() if inspect.isclass(found) else []
        for function in filter(inspect.isfunction, [found, *members]):
            assert isinstance(typing.get_type_hints(function), dict)


@pytest.mark.skipif(not SOURCE.exists(), reason="needs the source")
def test_each_test_file_is_named_after_a_source():
    def public_path(path, top):
        return tuple(name.strip("_") for name in path.relative_to(top).with_suffix("").parts)

    sources = {public_path(path, SOURCE) for path in SOURCE.rglob("*")}
    tests = [public_path(path, ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")]
    named = {(*folders, name.removeprefix("test_")) for *folders, name in tests}
    assert named - sources == {("layout",), ("manual",), ("stability",)}


@pytest.mark.skipif(not SOURCE.exists(), reason="needs the source")
def test_a_folder_can_be_taken_in_at_a_glance():
    for folder in (path.parent for path in SOURCE.rglob("__init__.py")):
        modules = {path.stem for path in folder.glob("[a-z]*.p[yx]*")}
        assert len(modules) <= 20, folder


@pytest.mark.skipif(not SOURCE.exists(), reason="needs the source")
def test_the_name_of_a_type_has_one_meaning():
    homes = {}
    for path in SOURCE.rglob("*.p[yx]*"):
        if path.suffix in (".py", ".pyx", ".pxd"):
            text = path.read_text("utf-8")
            for name in re.findall(r"^(?:cdef )?(?:class|struct) (\w+)", text, re.M):
                homes.setdefault(name, set()).add(path.with_suffix(""))
    # Each of these is one thing, in Python and as a struct.
    assert {name for name in homes if len(homes[name]) > 1} == {"Kind", "Level", "Searches"}
