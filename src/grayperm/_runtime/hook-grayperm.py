"""Tells PyInstaller of what loads by name, or from a kernel."""

from PyInstaller.utils.hooks import can_import_module, collect_submodules

hiddenimports = [
    *collect_submodules("grayperm", lambda name: "hook-" not in name),
    *["difflib", "numpy.random", "pkgutil"],
    *filter(can_import_module, ["dask.array", "matplotlib.pyplot", "numba"]),
    *filter(can_import_module, ["pyarrow.compute", "pyarrow.csv", "pyarrow.parquet"]),
]
if can_import_module("flint"):  # whose compiled parts import each other unseen
    hiddenimports += collect_submodules("flint", lambda name: ".test" not in name)
