"""Reads the cells that hold words: names, yes or no, the grain, flips and upright sides."""

import re

from app.importing.header_words import HEADERS
from app.importing.table import Cell, as_text
from app.importing.vocabulary import GRAINS, LENGTHS, NO, NOTHING, OTHER_LENGTH_UNITS, TRUTHS, YES, key, keys

AS_THE_MATERIAL = "as the material"
"""A rotation that the list leaves to the grain of the material, which it does not give."""
FLIPS = ("roll", "reverse", "reverse_roll")

_ERROR_VALUE = re.compile(r"#(N/A|NV|[^\W\d]+(/0)?[!?])")
_LEGEND = re.compile(r"(\w+) ?= ?([^/,;=]+?)\s*(?=[/,;]|$|\s\w+ ?=)")
_LIST = re.compile(r"[\s,;|/+\[\]\"']+")
_ALL = keys("all, any")


def read_worded(field: str, cell: Cell, note: str = "") -> object:
    """`note` is the header's, which may explain codes as in `0=No / 1=Yes`. Raises `ValueError`."""
    text = as_text(cell)
    if field in (*TRUTHS, "grain"):
        return _choice(field, dict(_LEGEND.findall(note)).get(text.casefold(), text))
    if field == "unit" and key(text) in OTHER_LENGTH_UNITS:
        raise ValueError("is not mm, cm, m, in or ft")
    if _ERROR_VALUE.fullmatch(text):
        raise ValueError("is a spreadsheet's error")
    if field == "flips":
        return _flips(text)
    return _upright_sides(text) if field == "up" else " ".join(text.split())


def _choice(field: str, text: str) -> object:
    """Some programs write a value for each copy of the part, as in `L,L`."""
    copies = {key(each) for each in text.split(",")}
    word = "?" if re.match(r"-\s*\d", text) or len(copies) > 1 else copies.pop()
    if field == "grain":
        if phrase := re.fullmatch(r"(along|across)(?:the)?(length|width)", key(text.partition("(")[0])):
            return (phrase[1] == "along") == (phrase[2] == "length")
        if word not in GRAINS:
            raise ValueError("is not length, width, yes or no")
        return GRAINS[word]
    if word in YES + NO:
        return word in YES
    if field == "rotatable" and "material" in word:
        return AS_THE_MATERIAL
    if field == "rotatable" and word in GRAINS:
        return {True: "along", False: "across", None: word == "any"}[GRAINS[word]]
    raise ValueError("is neither yes nor no")


def _flips(text: str) -> list[str]:
    if key(text) in _ALL + YES:
        return list(FLIPS)
    if key(text) in NO + NOTHING:
        return []
    names = [name for name in _LIST.split(re.sub(r"reverse-roll", "reverse_roll", text.casefold())) if name]
    if not set(names) <= set(FLIPS):
        raise ValueError("is not a list of roll, reverse and reverse_roll")
    return list(dict.fromkeys(names))


def _upright_sides(text: str) -> list[str]:
    if key(text) in _ALL:
        return list(LENGTHS)
    words = [key(word) for word in _LIST.split(text) if word]
    words = list(words[0]) if len(words) == 1 and re.fullmatch("[lwh]{2,3}", words[0]) else words
    sides = [next((side for side in LENGTHS if word in HEADERS[side]), "") for word in words]
    if not sides or not all(sides):
        raise ValueError("is not a list of length, width and height")
    return list(dict.fromkeys(sides))
