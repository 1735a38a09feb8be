"""Modules that load when first needed, and the public names that pickles store.

Any import inside a function stands under `with loading`. That holds Ctrl-C back, which could leave
NumPy half loaded for good. And a fork waits for it, since the child would otherwise inherit half a
module, and that module's lock with no thread to release it.
"""

import _thread
import importlib
import os
import sys
from typing import Any

from .scopes import UninterruptedLock

_lock = _thread.RLock()
loading = UninterruptedLock(_lock)


def _await_loading() -> None:
    while not _lock.acquire(timeout=0.01):
        # A fork may hold logging's lock by now, which the module that is loading may need.
        if logs := getattr(sys.modules.get("logging"), "_lock", None):
            with (letting_go := sys.modules["threading"].Condition(logs)):
                letting_go.wait(0.01)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_await_loading, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def load(module: str) -> Any:
    with loading:
        return importlib.import_module(module)


def require_extra(module: str, extra: str, or_else: str = "") -> Any:
    """Import an optional dependency."""
    try:
        return load(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module}, from grayperm's {extra!r} extra: "
            f'run pip install ".[{extra}]" in a clone of grayperm{or_else}'
        ) from error


def hook_folders() -> list[str]:
    """For PyInstaller, which cannot see these imports."""
    return [os.path.dirname(__file__)]


class PublicName:
    """Stands for a public class in `__reduce__`, so that no pickle says where the class lives."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __call__(self, *arguments: object) -> object:
        return getattr(load("grayperm"), self._name)(*arguments)

    def __reduce__(self) -> tuple[object, ...]:
        return load("pkgutil").resolve_name, (f"grayperm:{self._name}",)
