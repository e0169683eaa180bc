"""What the solver process reports when a job comes back with a plan from an earlier attempt."""

import json

import pytest

from workers.kernels import compile_kind
from workers.messages import Ending, Solve
from workers.solver_main import Search

# 5+3+2 and 4+3+3 fill two bars. First-fit decreasing starts with 5+4 and needs three.
ORDER = {"stock": [{"length": 10, "cost": 1}], "pieces": [{"length": length} for length in (5, 4, 3, 3, 3, 2)]}


def attempt(method, earlier_plan=None):
    compile_kind("beams")
    sent = []
    order = json.dumps(ORDER | {"options": {"method": method}}).encode()
    assert Search(Solve("beams", order, earlier_plan, 10, 0), sent.append).solve() == Ending()
    return sent


def objectives(sent, part):
    return [json.loads(text)["objective"] for findings in sent if (text := getattr(findings, part))]


def test_a_worse_plan_does_not_replace_the_earlier_one():
    sent = attempt("greedy", attempt("auto")[-1].plan)
    assert objectives(sent, "plan") == []
    assert set(objectives(sent, "progress")) == {2}


def test_a_better_plan_does():
    earlier = attempt("greedy")
    assert objectives(earlier, "plan")[-1] == 3
    assert objectives(attempt("auto", earlier[-1].plan), "plan")[-1] == 2


@pytest.mark.parametrize("unreadable", [b"{}", b'{"objective": 0}'])
def test_an_earlier_plan_that_cannot_be_ranked_does_not_stop_the_search(unreadable):
    assert objectives(attempt("greedy", unreadable), "plan")[-1] == 3
