"""The rules of a real saw through HTTP: mitres, the clamp and the limit on pieces."""

import json
from pathlib import Path

from tests.service.client import faults

FRAMES = json.loads((Path(__file__).parents[2] / "examples/beams-mitres.json").read_text())


def rules(client, order, plan):
    verdict = client.post("/v1/beams/check", json={"order": order, "plan": plan}).json()
    return {violation["rule"] for violation in verdict["violations"]}


def test_a_mitred_order_is_planned_checked_and_drawn(erp):
    job = erp.post("/v1/beams?wait=60", json=FRAMES).json()
    plan, fixed = job["plan"], [piece | {"flips": []} for piece in FRAMES["pieces"]]
    assert (plan["summary"]["bars"], plan["optimal"], rules(erp, FRAMES, plan)) == (4, True, set())
    assert rules(erp, FRAMES | {"pieces": fixed}, plan) == {"flip"}
    assert rules(erp, FRAMES | {"grip": 1500, "max_pieces_per_bar": 2}, plan) == {"grip", "max_pieces_per_bar"}
    assert "start_position" in erp.get(f"/v1/jobs/{job['id']}/plan.csv").text
    assert "Saw list" in erp.get(f"/v1/jobs/{job['id']}/plan.svg").text


def test_the_clamp_and_the_limit_on_pieces_bind_the_plan(erp):
    order = {"stock": [{"length": 6000}], "pieces": [{"length": 1450, "quantity": 12}]}
    plans = [
        erp.post("/v1/beams?wait=60", json=order | rule).json()["plan"]
        for rule in ({}, {"grip": 201}, {"max_pieces_per_bar": 2})
    ]
    assert [plan["summary"]["bars"] for plan in plans] == [3, 4, 6]


def test_an_angle_without_a_height_and_mitres_that_cross_are_named(idle):
    pieces = [{"id": "A", "length": 900, "end_angle": 30}, FRAMES["pieces"][0] | {"length": 150}]
    found = faults(idle.post("/v1/beams", json=FRAMES | {"pieces": pieces}))
    assert found["/pieces/0/height"].startswith("piece A has an angle")
    assert found["/pieces/1/length"].startswith("the mitres of piece stile cross")
