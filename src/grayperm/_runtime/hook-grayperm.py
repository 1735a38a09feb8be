"""Tells PyInstaller of what loads by name, or from a kernel."""

from PyInstaller.utils.hooks import can_import_module, collect_submodules

_EXTRAS = ["dask.array", "flint", "matplotlib.pyplot"]

hiddenimports = [
    *collect_submodules("grayperm", lambda name: "hook-" not in name),
    *["difflib", "numpy.random", "pkgutil"],
    *filter(can_import_module, _EXTRAS),
]
