"""A beam search over sets of terms: add the best term, refine, exchange, refine."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from symfp.discovery.search.extension import predicted_errors
from symfp.discovery.search.imitation import imitations
from symfp.discovery.search.pool import Pool
from symfp.discovery.search.refinement import Solution, refine
from symfp.numerics import Array, Indices

_HOPE = 0.2  # of its error, that exchanges and polishing may still gain a losing size
_NEAR = 1.03  # times the cost to beat, within which other forms of fibre are worth trying
_OPTIMISM = 2  # a set that is cut short here gets more steps in the exchanges and the polish


@dataclass(frozen=True)
class Effort:
    """How hard the search looks. These trade time for the chance of missing a better set."""

    beam: int = 24  # sets that are extended; the parts of a good set need not be good alone
    trials: int = 24  # sets that are refined in a round
    exchanged: int = 6  # sets whose terms are exchanged
    rounds: int = 2  # of exchange
    steps: int = 5  # of refinement in a round
    polish: int = 40  # steps at most, for the best sets
    tolerance: float = 1e-7  # of the polish, as a share of the error


THOROUGH = Effort()


class Beam:
    """The best sets found of each size, one per combination of families."""

    def __init__(self, pool: Pool, effort: Effort, negligible: float = 0.0) -> None:
        self.pool, self.effort, self.negligible = pool, effort, negligible
        self.levels: list[dict[tuple[int, ...], Solution]] = []
        self.starts = np.flatnonzero(np.diff(pool.family, prepend=-1))
        self.stiff = pool.modulus > 0
        self.banned = np.zeros(len(self.starts), bool)
        self.bar = np.inf  # the cost that the last size must beat to be of use

    @property
    def target(self) -> Array:
        return self.pool.evaluate.target

    def without(self, families: set[int]) -> "Beam":
        """The search as far as it has come, repeated at its last size without some families."""
        beam = copy(self)
        beam.levels = [
            {k: s for k, s in level.items() if families.isdisjoint(k)} for level in self.levels
        ]
        beam.banned = self.banned | np.isin(self.pool.family[self.starts], list(families))
        beam.effort = replace(self.effort, trials=self.effort.trials // 2)  # the others are known
        beam.search()
        beam.effort = self.effort
        return beam

    def moved_to(self, pool: Pool) -> "Beam":
        """The last size searched again, with the same candidates at other states."""
        beam, leaders = copy(self), self._leaders(self.levels[-1], self.effort.exchanged)
        beam.pool, beam.levels = pool, [*self.levels[:-1], {}]
        beam.search(seeds=leaders)
        return beam

    def grow(self, size: int, bar: float = np.inf) -> None:
        """Search the sizes up to this one. Sets that cost far more than `bar` are not improved."""
        while len(self.levels) < size:
            self.levels.append({})
            self.search(bar)

    def search(self, bar: float = np.inf, seeds: Sequence[Solution] = ()) -> None:
        self.bar = bar
        if seeds:
            self._refine(np.array([s.ids for s in seeds]), np.array([s.u for s in seeds]))
        if len(self.levels) == 1:
            gain = np.maximum(self.pool.columns @ self.target, 0) ** 2
            predicted = np.where(gain > 0, self.target @ self.target - gain, np.inf)
            none = np.zeros((1, 0), int)
            self._try(none, self.pool.u[none], predicted[None], len(self.starts))
            return
        if parents := self._leaders(self.levels[-2], self.effort.beam):
            self._extend(np.array([s.ids for s in parents]), np.array([s.u for s in parents]))
            if self.rivals(bar):
                self._exchange()
                if any(s.cost < _NEAR * self.bar for s in self.levels[-1].values()):
                    self._swap_fibers()

    def rivals(self, bar: float) -> bool:
        """Whether more work might bring a set of the last size below this cost."""
        costs, prices = np.reshape([(s.cost, s.price) for s in self.levels[-1].values()], (-1, 2)).T
        return bool((_hoped_for(costs, prices, len(self.levels)) < bar).any())

    def _exchange(self) -> None:
        size = len(self.levels)
        others = np.array([[kept for kept in range(size) if kept != out] for out in range(size)])
        for _ in range(self.effort.rounds):
            leaders = self._leaders(self.levels[-1], self.effort.exchanged)
            if not leaders or leaders[0].error < 1e-20:
                return
            ids = np.concatenate([s.ids[others] for s in leaders])
            self._extend(ids, np.concatenate([s.u[others] for s in leaders]), leaders)
            if ranked(self.levels[-1])[0].cost > 0.99 * leaders[0].cost:
                return

    def _swap_fibers(self) -> None:
        """Replace each fibre term of the leader by its closest imitation in every other form.

        The grid of directions is too coarse for a new form to rival a refined one.
        """
        leader, trials = ranked(self.levels[-1])[0], []
        for slot in range(len(leader.ids)):
            for twin in imitations(
                self.pool, leader.ids[slot], leader.u[slot], self.starts[~self.banned]
            ):
                ids, u = leader.ids.copy(), leader.u.copy()
                ids[slot], u[slot] = twin
                trials.append((ids, u))
        if trials:
            self._refine(*map(np.array, zip(*trials, strict=True)))

    def stiff_among(self, sets: list[Solution]) -> list[Solution]:
        """Those of some sets of one size that have a term which is stiff at rest."""
        stiff: Any = self.stiff[np.array([s.ids for s in sets])].any(axis=1) if sets else ()
        return list(compress(sets, stiff))

    def _leaders(self, level: dict[tuple[int, ...], Solution], count: int) -> list[Solution]:
        """The best sets; and some that are stiff at rest, which fibres alone would crowd out."""
        every = ranked(level)
        stiff = self.stiff_among(every)
        return list(dict.fromkeys(every[:count] + stiff[: (count + 1) // 2]))

    def _extend(self, ids: Indices, u: Array, continued: Sequence[Solution] = ()) -> None:
        predicted = predicted_errors(self.pool, ids, u) + self.pool.price[ids].sum(axis=1)[:, None]
        self._try(ids, u, predicted, self.effort.trials, continued)

    def _try(
        self,
        ids: Indices,
        u: Array,
        predicted: Array,
        count: int,
        continued: Sequence[Solution] = (),
    ) -> None:
        """Refine the most promising extensions, at most one per combination of families."""
        pool, level = self.pool, self.levels[-1]
        # Rounded, so that equal promises rank in the library's order whatever the unit.
        predicted = (predicted + pool.price).astype(np.float32)
        lowest = np.minimum.reduceat(predicted, self.starts, axis=1)
        lowest[:, self.banned] = np.inf
        edges = [*self.starts.tolist(), len(pool)]
        families, bases = pool.family[self.starts].tolist(), pool.family[ids].tolist()
        stiff_base: Any = self.stiff[ids].any(axis=1).tolist()
        chosen: dict[tuple[int, ...], tuple[int, int]] = {}
        bar = max((s.cost for s in continued), default=np.inf)  # an exchange must beat a leader
        stiff = 0
        order = np.argsort(lowest, axis=None, kind="stable")
        for flat, promise in zip(order.tolist(), lowest.ravel()[order].tolist(), strict=True):
            base, index = divmod(flat, len(families))
            if not promise < bar or (len(chosen) >= count and 2 * stiff >= count):
                break
            signature = tuple(sorted([*bases[base], families[index]]))
            known = level.get(signature)
            if signature in chosen or (known and known.cost < promise * 1.02):
                continue
            new = edges[index] + int(predicted[base, edges[index] : edges[index + 1]].argmin())
            is_stiff = bool(stiff_base[base] or self.stiff[new])
            if len(chosen) < count or is_stiff:
                chosen[signature] = (base, new)
                stiff += is_stiff
        if not chosen:
            return
        rows, added = np.array(list(chosen.values())).T
        ids = np.concatenate([ids[rows], added[:, None]], axis=1)
        u = np.concatenate([u[rows], pool.u[added, None]], axis=1)
        prices = pool.price[ids].sum(axis=1)
        hoped = _hoped_for(predicted[rows, added], prices, ids.shape[1])
        if not continued and hoped.min() > self.bar:
            return
        if continued:
            ids = np.concatenate([ids, [s.ids for s in continued]])
            u = np.concatenate([u, [s.u for s in continued]])
        self._refine(ids, u)

    def _refine(self, ids: Indices, u: Array) -> None:
        steps = self.effort.steps if ids.shape[1] > 1 else 3  # one term starts at its best
        self._record(
            refine(
                self.pool, ids, u, self.target, steps, 1e-3, self.negligible, self.bar, _OPTIMISM
            )
        )

    def _record(self, solutions: Sequence[Solution]) -> None:
        level = self.levels[-1]
        for solution in solutions:
            signature = tuple(sorted(self.pool.family[solution.ids].tolist()))
            if signature not in level or solution.cost <= level[signature].cost:
                level[signature] = solution


def _hoped_for(cost: Any, price: Any, size: int) -> Any:
    """The cost that more work on a set might reach."""
    return cost - np.minimum(price / size, _HOPE * (cost - price))


def ranked(level: dict[tuple[int, ...], Solution]) -> list[Solution]:
    """Costs that differ by rounding alone rank in the library's order, whatever the unit."""
    costs = np.array([solution.cost for solution in level.values()], np.float32).tolist()
    return [level[key] for _, key in sorted(zip(costs, level, strict=True))]
