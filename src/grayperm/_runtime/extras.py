"""Imports that wait until they are needed: the optional extras, and other heavy third parties."""

import importlib
import logging  # noqa: F401  (see below)
import os
import threading
from typing import Any

from .scopes import Lock

_lock = threading.RLock()
# Every late import holds this, and a fork waits for it. Otherwise the child could inherit half a
# module, with no thread left to release that module's lock.
importing = Lock(_lock)

# Handlers run in reverse order, and logging has registered its own by now. So a fork waits for us
# before it takes logging's lock, which the module that is loading may need.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def load(module: str) -> Any:
    with importing:
        return importlib.import_module(module)


def require_extra(module: str, extra: str, or_else: str = "") -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return load(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module}, from grayperm's {extra!r} extra: "
            f'run pip install ".[{extra}]" in a clone of grayperm{or_else}'
        ) from error


def hook_folders() -> list[str]:
    """Tell PyInstaller where our hook is, since it cannot see these imports."""
    return [os.path.dirname(__file__)]
