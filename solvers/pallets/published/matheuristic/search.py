"""The method `matheuristic`: GREPFULL of Silveira's thesis, 7.3.3, and by its switches MMEPMH, MMGREP and EPFULL."""

from solvers.core.steps import Steps, until
from solvers.pallets.published.epmh.construction import Choices, Epmh
from solvers.pallets.published.grep import Grep
from solvers.pallets.published.matheuristic.layer_filling import MOST_BOXES, LayerFiller
from solvers.pallets.published.matheuristic.stacking_model import refuse_if_large, restack_layers
from solvers.pallets.solution import Search

# The layer model's work in one pass over the layers, for each second of the time limit.
_LAYER_WORK = 800_000.0


def matheuristic(search: Search) -> Steps:
    """Builds the plan of `greedy` and improves it. An order that is too large is refused before any plan is sent."""
    epmh = Epmh(search)
    yield from epmh.build(epmh.first_choices())
    options, layers = search.problem.order.options, epmh.workspace.layers[epmh.layers]
    if options.stacking_model:
        refuse_if_large(epmh)
    if options.layer_model and (layers["end"] - layers["start"]).max() >= MOST_BOXES:
        warning = f"The layer model holds {MOST_BOXES} boxes; it leaves fuller layers as they are."
        search.tracker.amend = lambda plan: plan.model_copy(update={"warnings": [*plan.warnings, warning]})
    epmh.offer()
    search.mark_start()
    yield from until(lambda: search.tracker.content, _improve(epmh))


def _improve(epmh: Epmh) -> Steps:
    """Runs the quick variants first, so that a short time limit still gets their plans."""
    options = epmh.search.problem.order.options

    def construct(choices: Choices) -> Steps:
        yield from epmh.construct(choices)
        if options.stacking_model:
            yield from restack_layers(epmh)

    if options.stacking_model:
        yield from restack_layers(epmh)
    if options.layer_model:
        epmh.fill_layer = LayerFiller(epmh, _LAYER_WORK * options.time_limit / len(epmh.layers))
        yield from construct(epmh.first_choices())
    if options.grasp:
        # Section 7.4.1 shortens the local search and the reactive period when the layer model slows the iterations.
        grep = Grep(epmh, construct, 1, 10) if options.layer_model else Grep(epmh, construct)
        yield from grep.steps()
