"""Numbers, lengths and bar sizes as people write them. A `ValueError` says why a cell is none."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from app.importing.table import Cell
from solvers.core.lengths import MILLIMETRES, UnitName, as_written

_UNIT_WORDS: dict[UnitName, str] = {
    "mm": "mm мм millimetre millimetres millimeter millimeters millimetern millimètres milímetros millimetri 毫米",
    "cm": "cm см centimetre centimetres centimeter centimeters zentimeter zentimetern centimètres centímetros 厘米",
    "m": "m м metre metres meter meters metern mètres metro metros metri mtr mtrs 米",
    "in": 'in inch inches zoll pouces pulgadas "',
    "ft": "ft foot feet pieds '",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
IMPERIAL = ("in", "ft")

_QUOTES = str.maketrans({"′": "'", "’": "'", "‘": "'", "″": '"', "”": '"', "“": '"', "⁄": "/", "−": "-"})
_DIGITS = r"[\d.,](?:[\d., ']*\d)?"
_WITH_SUFFIX = re.compile(rf"([-+]?{_DIGITS}(?:e[-+]?\d\d?)?)\s*(\D*)")
_INCHES = r"(?:(\d+(?:[.,]\d\d?|\.\d{4,})?)|(?:(\d+)[ -]+)?(\d+)/(\d+))"
_FEET_AND_INCHES = re.compile(rf"(\d+) ?(?:'|ft\.?|feet)[ -]*{_INCHES} ?(\"|in\.?|inch|inches)?")
_FRACTION = re.compile(r"(?:(\d+)[ -]+)?(\d+)/(\d+)\s*(\D*)")
_BAR_SIZE = re.compile(r"(#|n[°o]\.?|ø|⌀|∅|φ|ф|dia\.?|[a-z]{1,2})[ -]?(\d.*)")
_FORMS = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}(?:([{group} '])\d{{3}})(?:\2\d{{3}})*)(?:[{mark}]\d+)?(e[-+]?\d+)?")
    for mark, group in (".,", ",.")
}
_PLAIN = re.compile(r"[0-9]{1,12}(?:[.,][0-9]{1,2})?")
_LONGEST_CELL = 40
_PIECES = ("", "x", "×", "pc", "pcs", "ea", "st", "stk", "szt", "шт", "no", "nos", "off", "stück", "pieces", "un", "ks")
# The nominal diameters of CSA G30.18, in millimetres.
_CANADIAN = {"10": 11.3, "15": 16.0, "20": 19.5, "25": 25.2, "30": 29.9, "35": 35.7, "45": 43.7, "55": 56.4}


class Number(NamedTuple):
    """What a cell is worth with a point, and with a comma, as its decimal mark; None where that makes no sense."""

    point: Fraction | None
    comma: Fraction | None
    suffix: str = ""
    bare_fraction: bool = False
    """Then the suffix `in` is only implied."""


def millimetres(unit: UnitName) -> Fraction:
    return as_written(MILLIMETRES[unit])


def _tidy(text: str) -> str:
    spaced = re.sub("(?=[¼-¾⅐-⅞])", " ", text.translate(_QUOTES))
    plain = unicodedata.normalize("NFKC", spaced).translate(_QUOTES).replace("''", '"')
    return " ".join(plain.casefold().split()).lstrip("'")


def read_number(cell: Cell) -> Number:
    if isinstance(cell, float):
        return Number(as_written(cell), as_written(cell))
    if len(cell) > _LONGEST_CELL:
        raise ValueError("is not a number")
    if cell.isascii() and cell.isdigit():
        return Number(whole_number := Fraction(int(cell)), whole_number)
    text = _tidy(cell)
    if imperial := _FEET_AND_INCHES.fullmatch(text):
        feet, decimal, whole, over, under, marked = imperial.groups()
        if marked or not re.match(r"\d{3}", decimal or ""):  # 1'200 has a thousands mark
            inches = Fraction(decimal.replace(",", ".")) if decimal else _mixed(whole, over, under)
            if inches >= 12:
                raise ValueError("has twelve inches or more after its feet")
            return Number(12 * int(feet) + inches, 12 * int(feet) + inches, "in")
    if fraction := _FRACTION.fullmatch(text):
        value = _mixed(*fraction.groups()[:3])
        return Number(value, value, fraction[4].strip().removesuffix(".") or "in", not fraction[4])
    if plain := _WITH_SUFFIX.fullmatch(text):
        number = Number(_value(plain[1], "."), _value(plain[1], ","), plain[2].strip().removesuffix("."))
        if number.point is not None or number.comma is not None:
            return number
    raise ValueError("is not a number")


def _mixed(whole: str | None, over: str, under: str) -> Fraction:
    if int(under) not in (2, 4, 8, 16, 32, 64) or int(over) >= int(under):
        raise ValueError("is not a number, nor a fraction of an inch such as 23 5/8")
    return int(whole or 0) + Fraction(int(over), int(under))


def _value(text: str, mark: str) -> Fraction | None:
    if not _FORMS[mark].fullmatch(text) or not any(char.isdigit() for char in text.partition("e")[0]):
        return None
    return Fraction(re.sub(rf"[^\de+{mark}-]", "", text).replace(",", "."))


def is_rounded(cell: Cell) -> bool:
    """As SketchUp marks a size that has more decimals than it shows."""
    return isinstance(cell, str) and cell.startswith("~")


def read_length(cell: Cell) -> Number:
    """The suffix is the unit's name, if the cell has one."""
    number = read_number(cell.removeprefix("~") if isinstance(cell, str) else cell)
    if is_rounded(cell) and UNITS.get(number.suffix) != "mm" and "/" not in str(cell):
        raise ValueError("is rounded, as its ~ shows; export the list in mm or with more decimals")
    if number.suffix and number.suffix not in UNITS:
        raise ValueError("is not a length in mm, cm, m, in or ft")
    return number._replace(suffix=UNITS.get(number.suffix, ""))


def read_amount(cell: Cell) -> Number:
    """A weight or a price. A currency in front becomes the suffix."""
    if isinstance(cell, str) and (priced := re.fullmatch(r"([$€£₺]|R\$|[A-Z]{3} )\s*(.+)", cell)):
        return read_number(priced[2])._replace(suffix=priced[1].strip().casefold())
    number = read_number(cell)
    if not re.fullmatch(r"[^\W\d]{0,3}|[$€£₺]", number.suffix) or number.suffix in UNITS:
        raise ValueError("is not a number")
    return number


def read_angle(cell: Cell) -> Number:
    number = read_number(cell.replace("º", "°") if isinstance(cell, str) else cell)
    if number.suffix not in ("", "°", "deg", "degrees"):
        raise ValueError("is not an angle in degrees")
    return number._replace(suffix="")


@lru_cache(maxsize=4096)
def readings(cell: Cell) -> tuple[tuple[float, ...], str]:
    """The values that a cell may have, one for each decimal mark that makes sense of it, and its suffix."""
    if isinstance(cell, float) or _PLAIN.fullmatch(cell):  # most cells are such, and exact fractions are slow
        return (cell if isinstance(cell, float) else float(cell.replace(",", ".")),), ""
    if cell[:1].isalpha():
        return (), ""
    try:
        point, comma, suffix, _ = read_number(cell.lstrip("~ ") if isinstance(cell, str) else cell)
    except ValueError:
        return (), ""
    return tuple(float(value) for value in dict.fromkeys([point, comma]) if value is not None), suffix


def figure(cell: Cell) -> float | None:
    """About what a cell is worth, for comparing it with its neighbours. None if it is no number or length."""
    values, suffix = readings(cell)
    return values[0] if values and (not suffix or suffix in UNITS) else None


def read_count(cell: Cell) -> Number:
    number = read_number(cell.lstrip("xX×") if isinstance(cell, str) else cell)
    whole = [value if value is not None and value.denominator == 1 else None for value in (number.point, number.comma)]
    if whole == [None, None] or number.suffix not in _PIECES:
        raise ValueError("is not a whole number")
    return Number(whole[0], whole[1])


def plain(value: Fraction) -> int | float:
    """As an order holds it."""
    rounded = value if value.denominator == 1 else round(value, 6)
    if abs(rounded) > 10**15:
        raise ValueError("is too large")
    return int(rounded) if rounded.denominator == 1 else float(rounded)


def in_unit(length: Fraction | float, own: UnitName, wanted: UnitName) -> int | float:
    exact = length if isinstance(length, Fraction) else as_written(length)
    return plain(exact if own == wanted else exact * millimetres(own) / millimetres(wanted))


def split_bar_size(cell: Cell) -> tuple[str, Cell]:
    """`H16` is the grade H and 16; `#4` is `#` and 4; a diameter sign is dropped; Canada's `10M` is 11.3 mm."""
    if isinstance(cell, str) and cell[-1:] in "mM" and (canadian := _CANADIAN.get(cell[:-1].rstrip(" -"))):
        return "", f"{canadian} mm"
    sized = _BAR_SIZE.fullmatch(_tidy(cell)) if isinstance(cell, str) else None
    if not sized:
        return "", cell
    if sized[1] == "#" or re.match("n[°o]", sized[1]):
        return "#", sized[2]
    return sized[1].upper() if re.fullmatch("(?!(d|fi|o)$)[a-z]{1,2}", sized[1]) else "", sized[2]
