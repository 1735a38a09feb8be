"""Reads what Linux tells of the process's limits. Elsewhere the files are missing."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache


def lines(*path: str) -> list[str]:
    try:
        with open(os.path.join(*path), encoding="utf-8", errors="replace") as file:
            return file.read().splitlines()
    except OSError:
        return []


def figures(*path: str) -> dict[str, int]:
    """Read a file of lines such as 'name: 12 kB' or 'name 12288', with the values in bytes."""
    return {
        words[0].rstrip(":"): int(words[1]) * (1024 if words[-1] == "kB" else 1)
        for words in map(str.split, lines(*path))
        if len(words) > 1 and words[1].isdigit()
    }


def cgroups(root: str, controller: str) -> Iterator[tuple[int, str]]:
    """Yield the version and the folder of each cgroup that limits our "cpu" or "memory"."""
    for line in lines(root, "proc/self/cgroup"):
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, mount = _mount_of(root, controllers and controller)
            # Every ancestor's limit holds, as far up as the mount shows them.
            names, hidden = _names(group), _names(top)
            names = names[len(hidden) :] if names[: len(hidden)] == hidden else names
            for depth in range(len(names) + 1):
                yield 1 if controllers else 2, os.path.join(mount, *names[:depth])


def _names(path: str) -> list[str]:
    return [name for name in path.split("/") if name]


@lru_cache(maxsize=8)  # mounts seldom change, and there may be thousands
def _mount_of(root: str, controller: str) -> tuple[str, str]:
    """Return the top cgroup of a controller's mount, and its folder. Version 2 has ""."""
    for line in lines(root, "proc/self/mountinfo"):
        ours, _, system = line.partition(" - ")
        kind, *_, options = system.split(" ") if " " in system else ("", "")
        if (
            kind == "cgroup" and controller in options.split(",")
            if controller
            else kind == "cgroup2"
        ):
            escaped = ours.split(" ")[3:5]
            top, folder = (re.sub(r"\\([0-7]{3})", lambda m: chr(int(m[1], 8)), x) for x in escaped)
            return top, os.path.join(root, *_names(folder))
    return "/", os.path.join(root, "sys/fs/cgroup", controller)
