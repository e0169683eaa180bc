"""A plan's figures as plain text."""

from typing import Any

from solvers.core.lengths import decimal
from solvers.core.phrasing import printable
from solvers.core.plan import Plan

_MOST_ROWS = 20


def describe(plan: Plan) -> str:
    """The verdict, the summary, what is unmet and the warnings. Users' text is made safe for a terminal."""
    fields = plan.model_dump(by_alias=True, include={"summary", "unmet"})
    verdict = "optimal" if plan.optimal else f"bound {decimal(plan.bound)}, gap {plan.gap:.3%}"
    lines = [
        f"{plan.kind}: objective {decimal(plan.objective)}, {verdict}",
        f"found by {plan.method} in {plan.seconds:.2f} s; lengths in {plan.unit}",
        "",
    ]
    figures = {name: value for name, value in fields["summary"].items() if not isinstance(value, list)}
    lines += _aligned([[name.replace("_", " "), _cell(value)] for name, value in figures.items()])
    for name, rows in {**fields["summary"], "unmet": fields.get("unmet")}.items():
        if isinstance(rows, list) and rows:
            lines += ["", name.replace("_", " "), *_table(rows)]
    lines += [f"\nwarning: {printable(warning, 500)}" for warning in plan.warnings]
    return "\n".join(lines)


def _table(rows: list[dict[str, Any]]) -> list[str]:
    shown = [[_cell(value) for value in row.values()] for row in rows[:_MOST_ROWS]]
    more = [f"  and {len(rows) - _MOST_ROWS} more"] if len(rows) > _MOST_ROWS else []
    return _aligned([list(rows[0]), *shown]) + more


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _cell(value: object) -> str:
    if isinstance(value, float):
        return decimal(value)
    return "-" if value is None else printable(str(value))
