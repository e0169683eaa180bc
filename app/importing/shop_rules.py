"""The columns for a shop's rules: mitres, groups, laps, rolls and free stacking.

Lists use such headers as `Group` and `End angle` in other senses too. A column that no hint names and that does not
fit the rule is kept as a tag, with a warning where the plan would otherwise seem to honour it.
"""

from collections import defaultdict
from typing import Any

from app.importing.inference import Inference
from app.importing.numbers import readings
from app.importing.table import Line, Listing
from app.importing.unread import add_tag
from app.importing.vocabulary import ANGLES, NO, NOTHING, YES, key
from solvers.core.lengths import decimal

STEEPEST = 75
"""Degrees from square."""
_OF_FREE_LOADS = ("up", "max_load", "max_above")


def release_misfits(seen: Inference, defaults: Line) -> None:
    """Takes from the fields the columns whose cells show that they mean something else."""
    columns, layout = seen.columns, seen.finder.layout

    def texts(field: str) -> list[str]:
        guessed = field in columns.fields and field not in seen.finder.named
        return [text for row in seen.rows if (text := columns.text(row, field))] if guessed else []

    if any(key(text) not in YES + NO for text in texts("roll")):
        del columns.fields["roll"]
    if any(key(text) in (*YES, *NO) and not text.isdigit() for text in texts("lap")):
        del columns.fields["lap"]
    if any(each and not any(map(float.is_integer, each)) for each, _ in map(readings, texts("multiplier"))):
        del columns.fields["multiplier"]  # such as 1.05, for waste or for a price
    if "flips" in layout.fields:
        _release_angles(seen, defaults, [text for field in ANGLES for text in texts(field)])


def _release_angles(seen: Inference, defaults: Line, guessed: list[str]) -> None:
    columns, named = seen.columns, seen.finder.named
    degrees = [readings(text)[0] for text in guessed if key(text) not in NOTHING]
    present = [field for field in ANGLES if field in columns.fields]
    why = ""
    if any(each and abs(each[0]) > STEEPEST for each in degrees):
        why = f"an angle is more than {STEEPEST}° from square, so the list counts them in another way"
    elif any(any(each) for each in degrees) and "height" not in {*columns.fields, *defaults}:
        why = "mitres need the section's `height`, from a column or from `defaults`"
    if present and (why or any(any(each) for each in degrees)):
        place = seen.table.source.place(column=columns.name(present[0]))
        sense = (
            "read as degrees from square, anticlockwise at both ends: 45 and 45 is a parallelogram, 45 and -45 a frame"
        )
        columns.warnings.append(
            f"{place}: NOT read, and the ends are planned square; {why}" if why else f"{place}: {sense}"
        )
    unused = [*ANGLES] if why else []
    if why or not {*present, *defaults}.intersection(ANGLES):
        unused += ["height", "flips"]
    for field in unused:
        if field not in named:
            columns.fields.pop(field, None)


def settle_rules(listing: Listing, order: dict[str, Any]) -> None:
    """Fits the parts' rules to the order as a whole."""
    _settle_groups(listing)
    _settle_stacking(listing, order)


def _settle_groups(listing: Listing) -> None:
    steels = defaultdict(set)
    for line in listing.lines:
        if "group" in line:
            steels[line["group"]].add((line["diameter"], line.get("grade")))
    if "group" in listing.guessed and any(len(each) > 1 for each in steels.values()):
        name = demote(listing, "group")
        listing.warnings.append(f"{name} is kept as a tag, since the marks of a `group` have one diameter and grade")


def _settle_stacking(listing: Listing, order: dict[str, Any]) -> None:
    """Only free stacking honours these fields, and only the method `auto` has it."""
    given = [field for field in _OF_FREE_LOADS if any(field in line for line in listing.lines)]
    options = order.get("options")
    method = options.get("method") if isinstance(options, dict) else None
    if given and "stacking" not in order and str(method or "auto").strip().lower() == "auto":
        order["stacking"] = "free"
        listing.warnings.append(f"`stacking` was set to free, since only that honours {' and '.join(given)}")
    elif str(order.get("stacking")).strip().lower() != "free":
        for field in [field for field in given if field in listing.guessed]:
            listing.warnings.append(f"{demote(listing, field)} does NOT bind a load in layers; set `stacking` to free")


def demote(listing: Listing, field: str) -> str:
    """Turns a field into a tag, and returns the tag's name."""
    name = listing.guessed[field]
    for line in listing.lines:
        value = line.pop(field, "")
        text = ", ".join(value) if isinstance(value, list) else value if isinstance(value, str) else decimal(value)
        add_tag(line, name, text)
    listing.columns = [
        column.model_copy(update={"field": None, "unit": None}) if column.field == field else column
        for column in listing.columns
    ]
    return name
