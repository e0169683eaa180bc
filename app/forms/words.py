"""The shop's word for each field of an order. The page shows the fields in the sequence that they have here.

A key is a field's path, such as `options/seed`. It may start with a kind or a list, as in `plates:trim` and
`stock:quantity`, and then wins over the plain path.
"""

import re
from typing import NamedTuple


class Word(NamedTuple):
    name: str
    unit: str = ""
    """`length` is the order's unit, `weight` that of its boxes, and `%` shows a share as a percentage."""
    help: str = ""
    blank: str = ""
    """What an empty field means, where the schema's default does not say it."""
    rare: bool = False
    """A rare column is shown only when it is asked for or filled."""
    when: tuple[str, ...] = ()
    """A setting's path and the values of it for which this field has a meaning."""
    if_free: float | None = None
    """The default with free stacking, where that is another."""


_FREE, _LAYERS = ("stacking", "free"), ("stacking", "layers")
_COST, _SCRAP, _SAWN = ("objective", "cost"), ("objective", "scrap"), ("cutting", "guillotine")
_MATHEURISTIC, _PUBLISHED = ("options/method", "matheuristic"), ("options/method", "greedy", "grasp", "matheuristic")
_NO_LIMIT = "no limit"

LISTS = {
    "pieces": Word("Pieces"),
    "marks": Word("Bar schedule"),
    "boxes": Word("Boxes"),
    "beam_types": Word("Beams", help="Beams of one type may share a casting. A row without a type has the one above."),
    "molds": Word("Molds"),
    "stock": Word("Stock"),
    "products": Word("Products", help="Each unit is reinforced in one of its variants, whichever is best.", rare=True),
}

COLUMNS = {
    "marks:id": Word("Mark"),
    "beam_types:id": Word("Type"),
    "products:id": Word("Product"),
    "modes/id": Word("Variant"),
    "beams/id": Word("Beam"),
    "modes/bars/id": Word("Bar", rare=True),
    "id": Word("Name"),
    "curing_periods": Word("Curing", "periods", "How long a casting holds its mold."),
    "bars": Word("Bars per casting", help="Each is as long as the mold."),
    "profile": Word("Profile", help="A piece is cut only from stock of its profile."),
    "material": Word("Material", help="A piece is cut only from stock of its material."),
    "diameter": Word("Diameter", "mm"),
    "grade": Word("Grade"),
    "length": Word("Length", "length"),
    "width": Word("Width", "length"),
    "boxes:height": Word("Height", "length"),
    "weight": Word("Weight", "weight", "Of one box."),
    "stock:quantity": Word("In stock", blank=_NO_LIMIT),
    "quantity": Word("Quantity"),
    "cost": Word("Price", help="Of one. Without prices, the plan uses the least material.", blank="by size"),
    "remnant": Word("Remnant", help="A remnant has clean edges, so it is not trimmed."),
    "boxes:rotatable": Word("May turn", help="A quarter turn about the vertical axis.", rare=True),
    "rotatable": Word("May turn", help="Untick it to keep the grain along the length."),
    "start_angle": Word("Start angle", "°", "From square. 45 and -45 make the side of a frame.", rare=True),
    "end_angle": Word("End angle", "°", "From square. Equal angles make a parallelogram.", rare=True),
    "height": Word("Section depth", "length", "In the plane of the angles. A mitre needs it.", rare=True),
    "flips": Word("May be flipped", help="How a mitred piece may be turned on the bar.", rare=True),
    "on_hand": Word("Already cut", help="These are taken off the quantity.", rare=True),
    "max_extra": Word("Spares allowed", help="They are cut only from what would be scrap.", rare=True),
    "lap": Word("Lap", "length", "Lets a mark that is longer than every bar be spliced.", "none", rare=True),
    "period": Word("Due in period", rare=True),
    "group": Word("Group", help="The marks of a group all take the same diameter.", rare=True),
    "allowed_diameters": Word("Other diameters", "mm", "Those that it may be cut from, such as 14, 16.", rare=True),
    "value": Word("Value", help="Of one piece, when the goal is the most value.", blank="by size", rare=True),
    "roll": Word("Roll", help="A roll or coil is charged by the length that is used.", rare=True),
    "defects": Word("Defects", "length", "x, y, length, width of each: 300, 200, 40, 40; 900, 0, 80, 25", rare=True),
    "max_load": Word("Carries at most", "weight", blank=_NO_LIMIT, when=_FREE),
    "max_above": Word("Boxes on top", help="0 means nothing on top.", blank=_NO_LIMIT, rare=True, when=_FREE),
    "up": Word("Upright side", rare=True, when=_FREE),
    "stackability": Word("Strength class", help="No box stands on one of a lower class.", rare=True),
    "family": Word("Family", help="Boxes of a family may share a layer that carries.", rare=True, when=_LAYERS),
    "parent": Word("Cut from", help="The stock that a remnant came from.", rare=True),
    "tags": Word("Notes"),
}  # fmt: skip

# What the importer also reads from a list, and turns into the columns above.
LIST_COLUMNS = {
    "thickness": "Thickness", "grain": "Grain", "member": "Member", "members": "Number of members",
    "each": "Number in each member", "multiplier": "Multiplier of the quantity", "total": "Total, as a check",
    "enabled": "Include the row", "unit": "Unit",
}  # fmt: skip

# The first section heads the order, the second is open, and the others are folded away.
SETTINGS = {
    "Order": {
        "reference": Word("Reference", blank="order or customer"),
        "unit": Word("Lengths in"),
    },
    "Rules": {
        "stacking": Word("Stacking"),
        "pallet/length": Word("Pallet length", "length"),
        "pallet/width": Word("Pallet width", "length"),
        "pallet/max_height": Word("Highest load", "length", "Without the pallet itself."),
        "pallet/max_weight": Word("Heaviest load", "weight", blank=_NO_LIMIT),
        "cutting": Word("Machine"),
        "kerf": Word("Kerf", "length", "What the blade takes between two pieces."),
        "plates:trim": Word("Trim at each edge", "length", "With that cut's kerf."),
        "trim": Word("Trim at each end", "length", "With that cut's kerf."),
        "min_remnant": Word("Shortest remnant", "length", blank="keep none"),
        "min_remnant/length": Word("Shortest remnant", "length", blank="keep none"),
        "min_remnant/width": Word("Narrowest remnant", "length", blank="keep none"),
        "max_diameter_change": Word("Diameter may change by", "mm", "The engineer must approve each change."),
        "periods": Word("Finish within", "periods", blank=_NO_LIMIT),
        "overlap": Word("Overlap of a splice", "length", "Two remnants may then make one bar.", "no splices"),
        "remnant_lengths": Word("Remnant lengths to keep", "length", "Such as 2000, 5000.", "keep none"),
        "options/time_limit": Word("Search for up to", "s"),
        "allow_unmet": Word("If not all can be made, make the most"),
    },
    "Limits of the saw": {
        "grip": Word("Clamp needs", "length", "After the last piece, with that cut's kerf."),
        "max_pieces_per_bar": Word("Most pieces on a bar", blank=_NO_LIMIT),
        "stages": Word("Stages of cuts", help="The plate is turned between stages.", blank=_NO_LIMIT, when=_SAWN),
        "first_cut": Word("First cuts run", when=_SAWN),
        "max_strip": Word("Widest strip", "length", "That the first stage may leave.", _NO_LIMIT, when=_SAWN),
        "trimming": Word("Pieces may be trimmed after the last stage", when=_SAWN),
    },
    "Limits of the load": {
        "pallet/quantity": Word("Pallets at hand", blank=_NO_LIMIT),
        "pallet/overhang": Word("Overhang on each side", "length", when=_FREE),
        "min_support": Word("Least support of a box", "%", "The share of its base that rests on others.", if_free=0.7),
        "height_tolerance": Word("Tops count as level within", "length", if_free=5),
        "min_fill": Word("A layer that carries covers", "%", blank="75, or a full grid", when=_LAYERS),
        "max_gap": Word("Widest gap between neighbours", "length", blank="a box's short side", when=_LAYERS),
        "contiguity": Word("Equal boxes lie together", when=_LAYERS),
        "strong_contiguity": Word("Neighbours share half a side", when=_LAYERS),
        "visibility": Word("Each kind of box shows at an edge", when=_LAYERS),
        "strict_stackability": Word("A family's layer needs stronger boxes below", when=_LAYERS),
    },
    "Goal and costs": {
        "objective": Word("Goal"),
        "setup_cost": Word("Cost of a set-up", help="Charged for each different pattern.", when=_COST),
        "remnant_value": Word("Credit for remnants", "%", "Of their share of the price.", when=_COST),
        "scrap_penalty": Word("Scrap counts", "times", when=_SCRAP),
        "remnant_discount": Word("Scrap of a remnant counts", "times", when=_SCRAP),
        "negligible_scrap": Word("Scrap is negligible under", "length", blank="10 mm", when=_SCRAP),
        "holding_rate": Word("Cost of cutting a period early", "%", "Of the piece's cost, for each period."),
        "weights/makespan": Word("Cost of a period"),
        "weights/new_bar_waste": Word("Waste of a new bar", "per m"),
        "weights/remnant_making_waste": Word("Waste of a bar that leaves remnants", "per m"),
        "weights/remnant_waste": Word("Waste of a remnant", "per m"),
    },
    "Search": {
        "options/gap": Word("Stop when this near the best", "%"),
        "options/patience": Word("Stop if no better for", "s", blank="never"),
        "options/method": Word("Method", help="The automatic one is best. The others are for comparison."),
        "options/strategy": Word("Fix at a time", when=("options/method", "relax_and_fix")),
        "options/depth": Word("Levels of cuts", blank="while there is time", when=("options/method", "exact")),
        "options/fitness": Word("Place a box by", when=_PUBLISHED),
        "options/epsilon": Word("Draw from the best", "%", blank="the very best", when=_PUBLISHED),
        "options/grasp": Word("Make many passes", when=_MATHEURISTIC),
        "options/layer_model": Word("Fill up the layers", when=_MATHEURISTIC),
        "options/stacking_model": Word("Restack the layers", when=_MATHEURISTIC),
        "options/seed": Word("Seed", help="Another number gives another search."),
        "priority": Word("Priority", help="From 0 to 10. Among your waiting jobs, the highest starts first."),
        "webhook_url": Word("Address to notify", help="It is called when the job ends."),
    },
}

# A choice that is not listed is shown by its own name.
CHOICES = {
    "unit": {"in": "inches", "ft": "feet", "mm": "mm", "cm": "cm", "m": "m"},
    "stacking": {"layers": "In layers", "free": "Free"},
    "cutting": {"guillotine": "Saw", "free": "Laser or router"},
    "first_cut": {"any": "Either way", "along_length": "Along the length", "along_width": "Along the width"},
    "objective": {"cost": "Least cost", "scrap": "Least scrap", "value": "Most value"},
    "flips": {"roll": "Rolled over", "reverse": "End for end", "reverse_roll": "Both at once"},
    "options/method": {"auto": "Automatic", "grasp": "GRASP"},
    "options/strategy": {"rf1": "A whole period", "rf2": "The chosen castings", "rf3": "Three periods"},
}

# A key with a kind or a list is left out, since a message does not say which it means.
_BY_API_NAME = {
    key.removesuffix("/length").rpartition("/")[2]: word.name
    for words in (COLUMNS, *SETTINGS.values())
    for key, word in words.items()
    if ":" not in key
}


def in_shop_words(message: str) -> str:
    """Replaces the API's names, such as `max_height`, in a message. Those of one word are the shop's already."""
    return re.sub(r"\b[a-z]+(_[a-z]+)+\b", lambda name: _quoted(name[0]), message)


def _quoted(name: str) -> str:
    return f"“{_BY_API_NAME[name]}”" if name in _BY_API_NAME else name
