"""Each kind's example with extreme numbers in it gets a checked plan or a clear refusal, by every method."""

import copy
import json
import random
from pathlib import Path
from typing import get_args

import pytest

from solvers import OrderError, SolveError
from solvers.core.run import Run
from solvers.registry import KINDS

EXAMPLES = Path(__file__).parents[2] / "examples"
EXTREMES = [0, 0.000001, 0.333333, 1, 1, 2, 999, 10**5, 99_999_999.999999, 10**8, 10**9, 10**12]
FACTORS = [10**-6, 0.001, 1 / 3, 0.5, 2, 1000]


def numbers_in(value):
    """Each number's container and key."""
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(inner, dict | list):
            yield from numbers_in(inner)
        elif isinstance(inner, int | float) and not isinstance(inner, bool):
            yield value, key


def extreme_order(kind, seed):
    draw = random.Random(f"{kind.name} {seed}")
    order = copy.deepcopy(draw.choice([kind.example, json.loads((EXAMPLES / f"{kind.name}.json").read_text())]))
    places = list(numbers_in(order))
    for _ in range(draw.randint(1, 3)):
        owner, key = draw.choice(places)
        if draw.random() < 0.5:
            owner[key] = draw.choice(EXTREMES)
        else:
            factor = draw.choice(FACTORS)
            for other, name in places:
                if name == key:
                    other[name] = round(other[name] * factor, 0 if key == "quantity" else 6)
    methods = get_args(kind.order.model_fields["options"].annotation.model_fields["method"].annotation)
    method = draw.choice(["auto", draw.choice(methods)])
    return order | {"allow_unmet": draw.random() < 0.4, "options": {"method": method, "time_limit": 0.15}}


def outcome(kind, order):
    try:
        understood = kind.read_order(order)
        plan = kind.solve(understood, Run(understood.options.time_limit))
    except OrderError:
        return "refused"
    except SolveError as error:
        return str(error) if error.code == "internal" else "no plan"
    verdict = kind.check(understood, kind.read_draft(json.loads(plan.model_dump_json())))
    return "plan" if verdict.valid else verdict.violations[0].message


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_extreme_numbers_get_a_plan_or_a_refusal(kind):
    kind.warm_up()
    outcomes = {seed: outcome(kind, extreme_order(kind, seed)) for seed in range(30)}
    assert {seed: text for seed, text in outcomes.items() if text not in ("plan", "no plan", "refused")} == {}
    assert {"plan", "refused"} <= set(outcomes.values())


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_small_order_gets_a_plan_though_a_stall_has_used_up_its_time(kind):
    kind.warm_up()
    order = kind.read_order(kind.example)
    assert kind.check(order, kind.solve(order, Run(0.5, elapsed=1))).valid
