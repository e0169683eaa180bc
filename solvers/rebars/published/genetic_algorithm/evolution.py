"""The genetic algorithm's population, selection, crossover and mutation (Altinpulluk, sections 4.2 and 5.4).

A chromosome gives each demand one option, and then each mark or product one period in which all of it is cut.
"""

from itertools import count

import numpy as np

from solvers.core.arrays import Floats, Integers, integers
from solvers.core.steps import Steps, Working, until
from solvers.rebars.construction import Cutter, cut_by_diving, cut_greedily, cut_in_periods, keeping_ties, repaired
from solvers.rebars.instance import Instance
from solvers.rebars.published.genetic_algorithm.first_fit_decreasing import FlatInstance, evaluate
from solvers.rebars.solution import Search

_POPULATION, _BATCH = 200, 20
_ELITE, _BEST, _CROSSOVER, _MUTATION, _GENES_MUTATED = 0.15, 0.15, 0.95, 0.12, 0.1
# Evolution has converged when, over the window, the last ten generations improve on the first ten by less than this.
_WINDOW, _CONVERGED = 100, 1e-5
# Otherwise it ends once this share of the time is spent, to leave the rest for the exact finish.
_EVOLVING = 0.6
_FINISHED = 3
_EFFORT = 300_000
_MOST_AGGREGATIONS = 60


def genetic_algorithm(search: Search, baseline: Steps) -> Steps:
    """Offers the best of the elite, evolves the population, and has the bar engine cut the fittest chromosomes."""
    breeder = _Breeder(search.problem, search.rng)
    population = yield from breeder.first_generation()
    yield from _offer(search, population[0], cut_greedily)
    yield from baseline
    search.mark_start()
    yield from until(search.done, _evolve_and_finish(search, breeder, population))


def _evolve_and_finish(search: Search, breeder: "_Breeder", population: Integers) -> Steps:
    run, history = search.tracker.run, []
    leave, fittest = run.remaining * (1 - _EVOLVING), (np.inf, population[0])
    for generation in count():
        costs = yield from breeder.costs(population)
        history.append(costs.min())
        if history[-1] < fittest[0]:
            fittest = history[-1], population[costs.argmin()]
        early, late = np.mean(history[-_WINDOW:][:10]), np.mean(history[-10:])
        if run.remaining < leave or (generation >= _WINDOW and early - late <= _CONVERGED * early):
            break
        population = breeder.offspring(population, costs)
    distinct = {genes.tobytes(): genes for genes in [fittest[1], *population[np.argsort(costs)]]}
    yield from _offer(search, fittest[1], cut_greedily)
    for genes in list(distinct.values())[:_FINISHED]:
        yield from _offer(search, genes, lambda part: cut_by_diving(search, part, effort=_EFFORT))


def _offer(search: Search, genes: Integers, cut: Cutter) -> Steps:
    instance, (options, periods) = search.problem, np.split(genes, [len(search.problem.demands)])
    lots = keeping_ties(instance, instance.whole_lots(options))
    cuttings = yield from cut_in_periods(instance, lots, periods, cut)
    search.offer((yield from repaired(instance, lots, cuttings)))


class _Breeder:
    """Makes and evaluates populations, which are arrays with one chromosome in each row."""

    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        self._instance, self._rng, self._flat = instance, rng, FlatInstance.of(instance)
        entries = self._flat.entries
        self._due = np.zeros(entries["line"].max() + 1, np.int64)
        self._due[entries["line"]] = np.searchsorted(self._flat.periods, entries["due"])
        # Each gene's values run from the first of these to before the second.
        self._low = np.append(instance.usual_options, np.zeros_like(self._due))
        self._high = np.append(instance.unmet_options, self._due + 1)

    def _random(self, individuals: int) -> Integers:
        return self._rng.integers(self._low, self._high, (individuals, *self._low.shape))

    def costs(self, population: Integers) -> Working[Floats]:
        """The fitness of each individual."""
        costs, demands = np.empty(len(population)), len(self._instance.demands)
        for first in range(0, len(population), _BATCH):
            evaluate(self._flat, population[first : first + _BATCH], demands, costs[first : first + _BATCH])
            yield 100.0 + 5 * population.shape[1]
        return costs

    def first_generation(self) -> Working[Integers]:
        """Makes the elite, best first, and random individuals (section 4.2.2). The elite cuts nothing early."""
        elite = np.array([np.append(options, self._due) for options in _aggregations(self._instance)])
        elite = elite[np.argsort((yield from self.costs(elite)), kind="stable")]
        elite = elite[np.arange(int(_ELITE * _POPULATION)) % len(elite)]
        return np.concatenate([elite, self._random(_POPULATION - len(elite))])

    def offspring(self, population: Integers, costs: Floats) -> Integers:
        """Breeds the next generation by selection (equations 4.9 and 4.10), uniform crossover and mutation."""
        rng, best = self._rng, int(_BEST * _POPULATION)
        chances = costs.max() - costs if costs.max() > costs.min() else np.ones(len(costs))
        drawn = rng.choice(len(costs), len(costs) - best, p=chances / chances.sum())
        parents = population[rng.permutation(np.append(np.argsort(costs, kind="stable")[:best], drawn))]
        mothers, fathers = parents[::2], parents[1::2]
        swapped = rng.integers(2, size=mothers.shape, dtype=bool) & (rng.random((len(mothers), 1)) < _CROSSOVER)
        children = np.concatenate([np.where(swapped, fathers, mothers), np.where(swapped, mothers, fathers)])
        mutants = np.flatnonzero(rng.random(len(children)) < _MUTATION)
        changed = rng.random((len(mutants), *self._low.shape)) < max(_GENES_MUTATED, 1 / self._low.size)
        children[mutants] = np.where(changed, self._random(len(mutants)), children[mutants])
        return children


def _aggregations(instance: Instance) -> list[Integers]:
    """Lists the design itself, and the ways to gather all demands in the fewest steels (figures 4.3 and 4.4)."""
    steel = [int(instance.steel_of_row[option.bill[0][0]]) if option.bill else -1 for option in instance.options]
    spans = list(zip(instance.usual_options.tolist(), instance.unmet_options.tolist(), strict=True))
    reaches = sorted({tuple(sorted(set(steel[begin:end]))) for begin, end in spans}, key=lambda own: (own[-1], own))
    covers: list[frozenset[int]] = [frozenset()]
    while not (complete := [cover for cover in covers if all(cover.intersection(own) for own in reaches)]):
        lacking = ((cover, next(own for own in reaches if cover.isdisjoint(own))) for cover in covers)
        larger = dict.fromkeys(cover | {one} for cover, own in lacking for one in own[::-1])
        covers = list(larger)[: 10 * _MOST_AGGREGATIONS]
    gathered = [
        integers(next(option for option in range(*span) if steel[option] in cover) for span in spans)
        for cover in complete[:_MOST_AGGREGATIONS]
    ]
    return [instance.usual_options, *gathered]
