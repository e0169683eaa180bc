"""The rows that a hint such as `7, 12-15` names."""

import re
from bisect import bisect_right
from itertools import accumulate

_RANGE = re.compile(r"(\d{1,7})(?:-(\d{1,7}))?")


class RowRanges:
    def __init__(self, text: str | None) -> None:
        """Raises `ValueError` with the rest of a sentence about the text. A JSON list of rows will do too."""
        parts = re.findall(r"[^\s,;\[\]\"]+", re.sub(r" ?[-–] ?", "-", " ".join((text or "").split())))
        found = [_RANGE.fullmatch(part) for part in parts]
        ranges = sorted((int(each[1]), int(each[2] or each[1])) for each in found if each)
        if len(ranges) < len(parts) or any(not 0 < first <= last for first, last in ranges):
            raise ValueError("must be rows from 1 and rising ranges of them, such as 7, 12-15")
        self.firsts = [first for first, _ in ranges]
        self._reach = list(accumulate((last for _, last in ranges), max))

    def __contains__(self, row: int) -> bool:
        before = bisect_right(self.firsts, row)
        return before > 0 and row <= self._reach[before - 1]


def checked_ranges(text: str) -> str:
    RowRanges(text)
    return text
