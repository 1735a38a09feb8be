"""Lets a pickle name a class by its public name, so that the class can move between modules."""

import pkgutil


class PublicName:
    """Stands for the class `grayperm.<name>` in the result of `__reduce__`."""

    def __init__(self, name: str) -> None:
        self._path = f"grayperm:{name}"

    def __call__(self, *arguments: object) -> object:
        return pkgutil.resolve_name(self._path)(*arguments)

    def __reduce__(self) -> tuple[object, ...]:
        return pkgutil.resolve_name, (self._path,)
