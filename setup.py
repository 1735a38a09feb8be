"""Compile the kernels. Everything else about the package is in pyproject.toml."""

import gc
import os
import sys
import sysconfig
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCE = Path("src")
HEADERS = sorted(SOURCE.rglob("*.h"))
# Cython's own helper code, compiled once instead of into every kernel.
RUNTIME = "grayperm._runtime._cyutility"

BOUNDS_CHECKS = os.environ.get("GRAYPERM_BOUNDS_CHECKS") == "1"
# Free-threaded Python has no stable ABI. GRAYPERM_ABI3=0 is for measuring what the ABI costs.
ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED") and os.environ.get("GRAYPERM_ABI3") != "0"
C_FOLDER = Path("build", "checked" if BOUNDS_CHECKS else "cython", Cython.__version__)


def extension(name: str, source: Path, optimisation: str = "-O3") -> Extension:
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=sorted({header.parent.as_posix() for header in HEADERS}),
        depends=[header.as_posix() for header in HEADERS],
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if ABI3 else [],
        py_limited_api=ABI3,
        # Some Pythons are built with -O2, at which gcc leaves the plain loops unvectorised.
        extra_compile_args=(
            [] if sys.platform == "win32" or BOUNDS_CHECKS else [optimisation, "-g0"]
        ),
    )


def kernel(pyx: Path) -> Extension:
    """Return the extension of a .pyx file, which starts from its C if that is up to date.

    Cython would translate it again after every `pip install`, because pip's fresh copy of Cython
    is newer than the C.
    """
    c_file = C_FOLDER / pyx.with_suffix(".c")
    edited = max(path.stat().st_mtime for path in [pyx, *SOURCE.rglob("*.pxd")])
    is_current = c_file.exists() and c_file.stat().st_mtime > edited
    name = ".".join(pyx.relative_to(SOURCE).with_suffix("").parts)
    return extension(name, c_file if is_current else pyx)


def extensions() -> list[Extension]:
    # Cython writes this file itself, below C_FOLDER.
    runtime = extension(RUNTIME, SOURCE / f"{RUNTIME.replace('.', '/')}.c", "-O1")
    return cythonize(
        [*map(kernel, sorted(SOURCE.rglob("*.pyx"))), runtime],
        nthreads=os.cpu_count(),
        build_dir=C_FOLDER.as_posix(),
        include_path=["src"],
        shared_utility_qualified_name=RUNTIME,
        compiler_directives={
            "language_level": 3,
            "boundscheck": BOUNDS_CHECKS,
            "initializedcheck": BOUNDS_CHECKS,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,  # plain builtin functions need far less start-up code
            "freethreading_compatible": True,
        },
    )


if __name__ == "__main__":  # Cython's worker processes may import this file
    gc.disable()  # Cython would spend a quarter of its time looking for garbage
    setup(
        ext_modules=extensions(),
        options={
            "build_ext": {"parallel": os.cpu_count()},
            "bdist_wheel": {"py_limited_api": "cp311"} if ABI3 else {},
        },
    )
