"""The kinds of order, by name."""

from collections.abc import Iterator, Mapping
from importlib import import_module

from solvers.core.kind import Kind

_NAMES = ("beams", "rebars", "precast", "pallets", "plates")


class _Kinds(Mapping[str, Kind]):
    """Imports a kind when it is first asked for, so that a command that needs one kind starts quickly.

    The kind `beams` is `BEAMS` in `solvers/beams/kind.py`, and so on.
    """

    def __getitem__(self, name: str) -> Kind:
        if name not in _NAMES:
            raise KeyError(name)
        kind: Kind = getattr(import_module(f"solvers.{name}.kind"), name.upper())
        return kind

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


KINDS: Mapping[str, Kind] = _Kinds()
