"""Tells PyInstaller about the imports that it cannot see: late ones, and those in kernels."""

from PyInstaller.utils.hooks import can_import_module, collect_submodules, copy_metadata

datas = copy_metadata("grayperm")  # Numba finds compiled.py by an entry point
hiddenimports = [
    *collect_submodules("grayperm", lambda name: "hook-" not in name),
    "numpy.random",
    *filter(can_import_module, ["dask.array", "matplotlib.pyplot", "numba"]),
    *filter(can_import_module, ["pyarrow.compute", "pyarrow.csv", "pyarrow.parquet"]),
]
if can_import_module("flint"):  # its compiled modules import each other
    hiddenimports += collect_submodules("flint", lambda name: ".test" not in name)
