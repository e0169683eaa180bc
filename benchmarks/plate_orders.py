"""Plate orders for the benchmarks: readers of the public instances, and seeded generators."""

import csv
import random
from pathlib import Path
from typing import Any

from benchmarks.measuring import Order

VARIANTS: dict[str, dict[str, Any]] = {
    "guillotine": {},
    "two-stage": {"stages": 2, "first_cut": "along_length"},
    "three-stage": {"stages": 3},
    "free": {"cutting": "free"},
    "free-rotated": {"cutting": "free", "rotatable": True},
}


def knapsack(path: Path, rotatable: bool = False, **rules: object) -> Order:
    """The most value on a plate: its sides, the number of sizes, then length, width, value and quantity a line."""
    plate, rows = _numbers(path, ("length", "width", "value", "quantity"))
    pieces = [row | {"rotatable": rotatable} for row in rows]
    return {"objective": "value", "stock": [plate | {"quantity": 1}], "pieces": pieces, **rules}


def cutting_stock(path: Path, rotatable: bool = False, **rules: object) -> Order:
    """The fewest plates: their sides, the number of sizes, then length, width and quantity a line."""
    plate, rows = _numbers(path, ("length", "width", "quantity"))
    return {"stock": [plate | {"cost": 1}], "pieces": [row | {"rotatable": rotatable} for row in rows], **rules}


def _numbers(path: Path, columns: tuple[str, ...]) -> tuple[Order, list[Order]]:
    length, width, sizes, *rest = map(int, path.read_text().split())
    if len(rest) != sizes * len(columns):
        raise ValueError(f"{path} should list {sizes} sizes, each with {', '.join(columns)}")
    rows = [dict(zip(columns, rest[at : at + len(columns)], strict=True)) for at in range(0, len(rest), len(columns))]
    return {"length": length, "width": width}, rows


def formats(path: Path) -> Order:
    """Several formats that each cost their area, cut freely and without rotation."""
    return {"cutting": "free", "stock": _plates(path), "pieces": _pieces(path, rotatable=False)}


def priced_formats(path: Path) -> Order:
    """Several formats at the instance's own prices, which are not by area."""
    stock = [_sides(row) | {"cost": row["COST"]} for row in _table(path, "bins")]
    return formats(path) | {"stock": stock}


def large(path: Path) -> Order:
    """The most value on one plate, by the rules of the instance's authors, which its name tells."""
    if path.name.startswith("ep2"):
        rules = {"cutting": "free"}
    else:
        rules = VARIANTS["two-stage"] if path.name[1] == "L" else {"stages": 3, "first_cut": "along_width"}
    stock = [plate | {"quantity": 1} for plate in _plates(path)]
    return {"objective": "value", "stock": stock, "pieces": _pieces(path, rotatable="cutting" in rules), **rules}


def roll(path: Path) -> Order:
    """Strip packing, on a roll that costs 1 a unit of length and is four times as long as the best layout."""
    [sheet] = _plates(path)
    length = 4 * sheet["width"]
    stock = {"roll": True, "length": length, "width": sheet["length"], "cost": length, "quantity": 1}
    return {"cutting": "free", "stock": [stock], "pieces": _pieces(path, rotatable=True)}


def glass(path: Path) -> Order:
    """The most glass from the first two plates of a batch that have defects, in three stages."""
    defects: dict[int, list[Order]] = {}
    for row in _table(path, "defects"):
        defects.setdefault(row["BIN"], []).append({"x": row["X"], "y": row["Y"], **_sides(row)})
    stock = [{"length": 6000, "width": 3210, "quantity": 1, "defects": defects[key]} for key in sorted(defects)[:2]]
    rules = {"objective": "value", "stages": 3, "first_cut": "along_width"}
    return {"stock": stock, "pieces": _pieces(path, rotatable=True), **rules}


def _table(path: Path, name: str) -> list[dict[str, int]]:
    """Reads one of PackingSolver's CSV files. `path` is that of the instance's NAME_items.csv."""
    with path.with_name(path.name.replace("_items", f"_{name}")).open() as file:
        return [{key: int(value) for key, value in row.items()} for row in csv.DictReader(file)]


def _sides(row: dict[str, int]) -> Order:
    return {"length": row["WIDTH"], "width": row["HEIGHT"]}


def _plates(path: Path) -> list[Order]:
    return [_sides(row) for row in _table(path, "bins")]


def _pieces(path: Path, rotatable: bool) -> list[Order]:
    return [
        _sides(row) | {"quantity": row.get("COPIES", 1), "rotatable": rotatable, "value": row.get("PROFIT")}
        for row in _table(path, "items")
    ]


CSV_SETS = {"formats": formats, "priced-formats": priced_formats, "large": large, "rolls": roll, "glass": glass}


def joinery(
    sizes: int, each: int, seed: int = 0, span: tuple[int, int] = (80, 1400), decimals: int = 0, materials: int = 1,
    formats: int = 1, remnants: int = 0,
) -> Order:  # fmt: skip
    """Panels in millimetres, about `each` of a size and half of them with grain, for a saw with three stages."""
    rng = random.Random(seed)

    def side(least: float, most: float) -> float:
        return round(rng.uniform(least, most), decimals)

    boards = [(2800, 2070), (2440, 1220), (3050, 1530), (2500, 1850)][:formats]
    stock: list[Order] = [
        {"material": f"m{material}", "length": a, "width": b, "cost": round(a * b * rng.uniform(0.95, 1.05) / 1e5, 2)}
        for material in range(materials)
        for a, b in boards
    ]
    for index in range(remnants):
        a, b = side(400, 2000), side(300, 1200)
        rack = {"material": f"m{index % materials}", "quantity": 1, "remnant": True}
        stock.append(rack | {"length": a, "width": b, "cost": round(a * b * 0.6 / 1e5, 2)})
    pieces = [
        {"length": side(*span), "width": side(span[0], 0.6 * span[1]), "rotatable": rng.random() < 0.5}
        | {"material": f"m{index % materials}", "quantity": rng.randint(1, 2 * each - 1)}
        for index in range(sizes)
    ]
    return {"kerf": 4, "trim": 10, "stages": 3, "stock": stock, "pieces": pieces}
