"""From the sets that a search ranks first to a model: polish, free sides, prices and a matrix."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from symfp.discovery.families import elastic
from symfp.discovery.search.beam import Effort
from symfp.discovery.search.columns import Extra
from symfp.discovery.search.free_sides import with_free_sides
from symfp.discovery.search.pool import Pool
from symfp.discovery.search.refinement import Batch, Solution, refine
from symfp.discovery.selection import principles
from symfp.discovery.selection.coverage import Coverage
from symfp.discovery.selection.prices import Tariff
from symfp.features.proof.polyconvexity import looks_polyconvex
from symfp.mechanics.equilibrium import depends_on_model
from symfp.model.term import Term, is_compressible
from symfp.numerics import Array, Indices

Admits = Callable[[list[Term]], bool]
POLISHED = 3  # sets of each size that are refined to convergence
_CLOSE, _NEARLY_EXACT = 1.05, 1e-5  # runners-up that polishing might bring to the front
_CONSIDERED = 30
_DIRECTIONS = (0.2, 0.4, 0.7)  # as coordinates
_NEGLIGIBLE = 0.02  # of the resolution


@dataclass(frozen=True, eq=False)
class Finalist:
    """A model that was refined to convergence and admitted."""

    terms: list[Term]  # any matrix that was set, and then those of the solution
    solution: Solution
    pool: Pool

    @property
    def error(self) -> float:
        return self.solution.error

    @property
    def cost(self) -> float:
        return self.solution.cost

    @property
    def cost_in_search(self) -> float:
        """With the prices of the grid, as the beam compares sets."""
        return self.error + float(self.pool.price[self.solution.ids].sum())

    @property
    def unknowns(self) -> int:
        return len(self.solution.ids) + self.solution.parameters

    @property
    def matrix(self) -> list[Term]:
        return self.terms[: len(self.terms) - len(self.solution.ids)]


class Finisher:
    """Refines sets of a pool's candidates to convergence."""

    def __init__(
        self,
        coverage: Coverage,
        pool: Pool,
        effort: Effort,
        tariff: Tariff | None,
        extra: Extra | None,
    ) -> None:
        self.problem, self.coverage, self.effort = coverage.problem, coverage, effort
        self.pool, self.tariff, self.extra = pool, tariff, extra
        self._made: dict[Solution, list[Term]] = {}
        fibrous = any(family.fiber for family in pool.families)
        self.free_sides = depends_on_model(self.problem.states(), fibrous)
        # A modulus far below anything measured is no stiffness to a solver.
        softest = coverage.softest_start()
        self.least_modulus = principles.LIMP * softest
        self.matrix_modulus = min(softest / 2, principles.SOFT_MATRIX * coverage.modulus())
        # Nothing is gained by refining further than the data can tell.
        self.negligible = _NEGLIGIBLE * tariff.unit if tariff else 0.0

    def _turned(self, solution: Solution) -> Iterator[Finalist]:
        """A plain matrix with the leading fibre term, refitted from several directions.

        Oblique fibres pull the free sides in, so they look wrong at any other model's sides.
        """
        pool, slot = self.pool, np.argmax(solution.coefficients * self.pool.norms[solution.ids])
        family, ids = (
            pool.families[pool.family[solution.ids[slot]]],
            np.append(self._plainest(), solution.ids[slot]),
        )
        for direction in _DIRECTIONS if family.free_angle else ():
            u = np.array([pool.u[ids[0]], solution.u[slot]])
            u[1, len(family.feature.ranges) :][:2] = (
                direction,
                u[1, len(family.feature.ranges) + 1] / 2,
            )
            with np.errstate(all="ignore"):
                sizes = 0.5 / Batch(pool, ids[None]).linearise(u[None])[1][0]
            start = Solution(
                ids, u, sizes, np.inf, int(pool.free[ids].sum()), pool.price[ids].sum()
            )
            if found := with_free_sides(self.problem, pool, start, (), 0.0, self.extra):
                yield Finalist(self._terms(found), found, pool)

    def _plainest(self) -> Indices:
        """Neo-Hooke, or else the stiff candidate that is most like it."""
        pool = self.pool
        on_I1 = pool.where(lambda family: family.measure.name == "I1")
        with np.errstate(all="ignore"):
            keys = (
                pool.norms / pool.modulus,
                ~on_I1,
                pool.free.sum(axis=1),
                pool.modulus <= 0,
            )
        return np.lexsort(keys)[:1]

    def _completed(self, limp: list[Solution], bar: float) -> Finalist | None:
        if not limp:
            return None
        pool, row = self.pool, self._plainest()
        matrix = pool.terms(row, pool.u[row], self.matrix_modulus / pool.modulus[row])
        return self._first([s for s in limp if row[0] not in s.ids], lambda _: True, matrix, bar)

    def _first(
        self,
        ranking: list[Solution],
        admits: Admits,
        matrix: Sequence[Term] = (),
        bar: float = np.inf,
    ) -> Finalist | None:
        """The best set that is admitted once it and its close rivals are refined to convergence."""
        for rank, head in enumerate(ranking[:_CONSIDERED]):
            if rank and not admits([*matrix, *self._terms(head)]):
                continue
            close = (
                np.inf
                if self.free_sides and not self.tariff
                else max(_CLOSE * head.cost, _NEARLY_EXACT)
            )
            group = [s for s in ranking[rank : rank + POLISHED] if s.cost <= close]
            if matrix or any(s.promise >= self.negligible for s in group):
                group = self._polished([(s.ids, s.u) for s in group], matrix, bar)
            if best := self._admitted(group, admits, matrix, bar):
                if best.error < _NEARLY_EXACT and not self.tariff:
                    best = self._simplified(best, admits)
                return Finalist([*matrix, *self._terms(best)], best, self.pool)
        return None

    def _polished(
        self, sets: list[tuple[Indices, Array]], matrix: Sequence[Term] = (), bar: float = np.inf
    ) -> list[Solution]:
        if not sets:
            return []
        pool, effort = self.pool, self.effort
        ids, u = map(np.array, zip(*sets, strict=True))
        # With no matrix to fit, fibres trade direction against stiffness in a very flat valley.
        tolerance = effort.tolerance * (1e-4 if matrix else 1)
        target = pool.evaluate.target - pool.evaluate.of_terms(matrix).sum(axis=0)
        bar = np.inf if self.free_sides else bar
        return refine(pool, ids, u, target, effort.polish, tolerance, self.negligible, bar)

    def _admitted(
        self,
        polished: list[Solution],
        admits: Admits,
        matrix: Sequence[Term] = (),
        bar: float = np.inf,
    ) -> Solution | None:
        """The cheapest that is admitted, with its free sides solved and its final price."""
        pool = self.pool
        if self.problem.compressible:  # without a bulk modulus no side can be solved for
            polished = [s for s in polished if is_compressible(self._terms(s))]
        if self.free_sides:
            solved = (
                with_free_sides(self.problem, pool, s, matrix, self.negligible, self.extra, bar)
                for s in polished
            )
            polished = [s for s in solved if s]
        polished = sorted(self._repriced(polished), key=lambda s: np.float32(s.cost))
        finite = (s for s in polished if np.isfinite(s.cost))
        return next((s for s in finite if admits([*matrix, *self._terms(s)])), None)

    def _repriced(self, sets: list[Solution]) -> list[Solution]:
        """The search prices a term where it starts on the grid. Refinement has since moved it."""
        if not self.tariff or not any(s.parameters for s in sets) or not self.pool.price.any():
            return sets
        pool, ids = self.pool, np.concatenate([s.ids for s in sets])
        values = pool.values(ids, np.concatenate([s.u for s in sets]))
        convex, order, prices = pool.convex[ids], np.argsort(ids), np.empty(len(ids))
        for index in set(pool.family[ids[pool.borderline[ids]]].tolist()):
            family, rows = pool.families[index], pool.family[ids] == index
            own = values[rows, : len(family.feature.ranges)]
            convex[rows] = looks_polyconvex(family.feature.formula, family.measure, own)
        prices[order] = self.tariff.prices(pool, ids[order], values[order], convex[order])
        totals = prices.reshape(len(sets), -1).sum(axis=1)
        return [replace(s, price=total) for s, total in zip(sets, totals, strict=True)]

    def _simplified(self, best: Solution, admits: Admits) -> Solution:
        """Near an exact fit many sets mimic the true one: try a plain matrix, and a term less."""
        pool, (row,), slots = self.pool, self._plainest(), np.arange(len(best.ids))
        swaps = [
            (
                np.where(slots == i, row, best.ids),
                np.where(slots[:, None] == i, pool.u[row], best.u),
            )
            for i in slots[(pool.modulus[best.ids] > 0) & pool.free[best.ids].any(axis=1)]
        ]
        if (plain := self._admitted(self._polished(swaps), admits)) and plain.cost < best.cost:
            best = plain
        drops = [(best.ids[slots != i], best.u[slots != i]) for i in slots if len(slots) > 1]
        fewer = self._admitted(self._polished(drops), admits)
        if fewer and fewer.error < best.error + principles.EXACT:
            return self._simplified(fewer, admits)
        return best

    def is_stiff(self, terms: Sequence[Term]) -> bool:
        if self.problem.compressible and not sum(t.bulk_modulus for t in terms) > 0:
            return False
        return sum(term.shear_modulus for term in elastic(terms)) >= self.least_modulus

    def _terms(self, solution: Solution) -> list[Term]:
        """Each is made once, since a term keeps its modulus and its function."""
        if solution not in self._made:
            self._made[solution] = self.pool.terms(solution.ids, solution.u, solution.coefficients)
        return self._made[solution]


def cheapest(finalists: Sequence[Finalist | None]) -> Finalist | None:
    return min(filter(None, finalists), key=lambda finalist: finalist.cost, default=None)
