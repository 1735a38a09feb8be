"""Modules that load when first needed, and the public names that pickles store.

Any import inside a function stands under `with loading`, which a fork waits for.
"""

import importlib
import os
from typing import Any

from .. import _loading
from .scopes import Lock

loading = Lock(_loading)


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
