"""Settings that can differ by client, written as `value,name:value`. An entry without a name is for all the others."""

import math
import re
from dataclasses import dataclass, field


def entries(text: str) -> list[tuple[str, str]]:
    """The (client, value) pairs of such a setting. The client is empty where an entry names none."""
    parts = (entry.rpartition(":") for entry in text.replace(",", " ").split())
    return [(name, value) for name, _, value in parts]


@dataclass(frozen=True)
class PerClient:
    """A cap for each client."""

    values: dict[str, float] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str, *, whole: bool) -> "PerClient":
        pairs, number = entries(text), r"[0-9]{1,9}" if whole else r"[0-9]{1,9}(\.[0-9]+)?"
        if not pairs or not all(re.fullmatch(number, value) and float(value) > 0 for _, value in pairs):
            raise ValueError(f"write a {'whole ' * whole}number above 0, and name:number for a client with its own")
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a client has two values")
        return cls({name: float(value) for name, value in pairs})

    def of(self, client: str) -> float:
        """Infinite for a client that has no cap."""
        return self.values.get(client, self.values.get("", math.inf))
