"""The method `matheuristic`: GREPFULL of Silveira's thesis, 7.3.3, and by its switches MMEPMH, MMGREP and EPFULL."""

from solvers.core.steps import Steps, until
from solvers.pallets.densifying import MOST_BOXES, Densifier
from solvers.pallets.grasp import Grasp
from solvers.pallets.layering import Builder, Recipe
from solvers.pallets.search import Search
from solvers.pallets.stacking_model import refuse_if_large, restack_layers

# The layer model's work in one pass over the layers, for each second of the time limit.
_LAYER_WORK = 800_000.0


def steps(search: Search) -> Steps:
    """Refuses an order that is too large before any plan is reported."""
    builder = Builder(search)
    yield from builder.build(builder.first_recipe())
    options, layers = search.problem.order.options, builder.yard.layers[builder.layers]
    if options.stacking_model:
        refuse_if_large(builder)
    if options.layer_model and (layers["end"] - layers["start"]).max() >= MOST_BOXES:
        search.warnings.append(f"The layer model holds {MOST_BOXES} boxes; it leaves fuller layers as they are.")
    builder.offer()
    yield from until(lambda: search.tracker.content, _improve(builder))


def _improve(builder: Builder) -> Steps:
    """The quick variants come first, so that a short time limit still gets their plans."""
    options = builder.search.problem.order.options

    def construct(recipe: Recipe) -> Steps:
        yield from builder.build(recipe)
        builder.offer()
        if options.stacking_model:
            yield from restack_layers(builder)

    if options.stacking_model:
        yield from restack_layers(builder)
    if options.layer_model:
        builder.densify = Densifier(builder, _LAYER_WORK * options.time_limit / len(builder.layers))
        yield from construct(builder.first_recipe())
    if options.grasp:
        # Section 7.4.1 shortens the local search and the reactive period when the layer model slows the iterations.
        grasp = Grasp(builder, construct, 1, 10) if options.layer_model else Grasp(builder, construct)
        yield from grasp.steps()
