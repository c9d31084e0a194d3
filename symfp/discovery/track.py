"""The best admissible model of each size from one library."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import merge
from itertools import islice

import numpy as np

from symfp.discovery.beam import Beam, Effort, ranked
from symfp.discovery.coverage import Coverage
from symfp.discovery.families import Evaluator, families_of
from symfp.discovery.options import Options
from symfp.discovery.pool import Pool
from symfp.discovery.problem import Problem
from symfp.discovery.refine import Solution, refine
from symfp.discovery.sides import with_free_sides
from symfp.features.feature import Feature
from symfp.model.stability import instability, softens
from symfp.model.term import Term

_POLISHED = 3  # sets of each size that are refined to convergence
_CLOSE, _NEARLY_EXACT = 1.05, 1e-5  # runners-up that polishing might bring to the front
_CONSIDERED = 30
_STABLE_WITHIN = 1.3  # times the error of a better, unstable model
_RELINEARISATIONS = 3


@dataclass(frozen=True, eq=False)
class Finalist:
    terms: list[Term]
    error: float
    cost: float
    unknowns: int  # coefficients and free parameters
    matrix_added: bool = False


class Track:
    def __init__(
        self, problem: Problem, coverage: Coverage, options: Options, effort: Effort
    ) -> None:
        self.problem, self.coverage, self.options, self.effort = problem, coverage, options, effort
        self.free_sides = options.anisotropic and any(c.mode == "uniaxial" for c in problem.curves)
        self.one_test = coverage.one_kind and not options.anisotropic and not options.unrestricted
        self.size = 0
        self.banned: frozenset[tuple[Feature, str]] = frozenset()
        self.too_steep = False  # whether a better model was passed over for its extrapolation
        # A modulus far below anything measured is no stiffness to a solver.
        softest, overall = coverage.softest_start()
        self.least_modulus, self.matrix_modulus = softest / 200, min(softest / 2, overall / 100)
        self.reach = coverage.reach
        self.linearise([])

    def linearise(self, terms: Sequence[Term]) -> None:
        """Build the database, with the free sides of uniaxial specimens as these terms have them."""
        problem, options = self.problem, self.options
        evaluate = Evaluator(problem.states(terms), problem.weights, problem.diagonal)
        self.library = Pool(families_of(options, problem.diagonal), evaluate, options.polyconvex)
        admitted = self.library if options.unrestricted else self.coverage.admitted(self.library)
        self.left_out = len(self.library) - len(admitted)
        self._start(admitted if options.unrestricted else self.coverage.without_spikes(admitted))

    def grow(self) -> Finalist | None:
        """The best model with one more term than the last."""
        self.size += 1
        best = self._best()
        for _ in range(_RELINEARISATIONS if self.free_sides else 0):
            if not best or not any(term.fiber for term in best.terms) or best.error < 1e-16:
                break
            self.linearise(best.terms)
            previous, best = best, min(filter(None, (best, self._best())), key=lambda f: f.cost)
            if best.cost > 0.99 * previous.cost:
                break
        return best

    def _best(self) -> Finalist | None:
        """The best finalist, or else a stable one that is nearly as good."""
        finalists = self._admissible()
        best = next(finalists, None)
        if not best or self.options.unrestricted or not instability(best.terms, *self.reach):
            return best
        bound = _STABLE_WITHIN * best.cost
        for other in islice(finalists, _POLISHED - 1):
            if other.cost <= bound and not instability(other.terms, *self.reach):
                return other
        # Search again without the features that are to blame, and stay there if that will do.
        before = self.pool, self.beam, self.banned
        self.banned |= {(t._feature, t.measure) for t in best.terms if softens(t, *self.reach)}
        self._start(self.pool)
        other = next(self._admissible(), None) if len(self.pool) < len(before[0]) else None
        if other and other.cost <= bound and not instability(other.terms, *self.reach):
            return other
        self.pool, self.beam, self.banned = before
        return best

    def _start(self, pool: Pool) -> None:
        allowed = np.array(
            [(f.feature, f.measure.name) not in self.banned for f in pool.families], bool
        )
        self.pool = pool.subset(allowed[pool.family]) if self.banned else pool
        self.beam = Beam(self.pool, self.problem.target, self.effort)

    def _admissible(self) -> Iterator[Finalist]:
        if not len(self.pool):
            return iter(())
        while len(self.beam.levels) < self.size:
            self.beam.grow()
        if self.options.unrestricted:
            return self._finalists(ranked(self.beam.levels[-1]))
        finalists = (f for f in self._stiff_finalists() if self.coverage.determines(f.terms))
        return self._tame(finalists) if self.one_test else finalists

    def _tame(self, finalists: Iterator[Finalist]) -> Iterator[Finalist]:
        passed_over = []
        for finalist in finalists:
            if self.coverage.extrapolates_tamely(finalist.terms):
                self.too_steep |= bool(passed_over)
                yield finalist
            else:
                passed_over.append(finalist)
        if self.size == 1:  # some model there must be
            yield from passed_over

    def _stiff_finalists(self) -> Iterator[Finalist]:
        """Sets that are stiff at rest, and smaller ones that a soft matrix term makes so."""
        ranking, stiff = ranked(self.beam.levels[-1]), self.beam.stiff
        if not stiff.any():
            return self._finalists(ranking)
        natural = self._finalists([s for s in ranking if stiff[s.ids].any()])
        natural = (f for f in natural if self._is_stiff(f.terms))
        smaller = ranked(self.beam.levels[-2])[:_POLISHED] if self.size > 1 else []
        soft = [s for s in smaller if not self._is_stiff(self._terms(s))]
        if not soft:
            return natural
        # The plainest stiff candidate: the fewest parameters, then the least stress for its modulus.
        pool = self.pool
        with np.errstate(all="ignore"):
            row = np.lexsort((pool.norms / pool.modulus, pool.free.sum(axis=1), ~stiff))[:1]
        (matrix,) = pool.terms(row, pool.u[row], self.matrix_modulus / pool.modulus[row])
        soft = [s for s in soft if row[0] not in s.ids]
        return merge(natural, self._finalists(soft, matrix), key=lambda f: f.cost)

    def _finalists(self, ranking: list[Solution], matrix: Term | None = None) -> Iterator[Finalist]:
        """The sets as models, a few at a time: most searches need only the first."""
        fixed, target = [matrix] if matrix else [], self.problem.target
        if matrix:
            target = target - matrix._response(self.pool.evaluate.states) * self.problem.weights
        ranking = ranking[:_CONSIDERED]
        while ranking:
            close = np.inf if self.free_sides else _CLOSE * ranking[0].cost
            group = [s for s in ranking[:_POLISHED] if s.cost <= close or s.cost < _NEARLY_EXACT]
            group = group or ranking[:1]
            ranking = ranking[len(group) :]
            ids, u = np.array([s.ids for s in group]), np.array([s.u for s in group])
            group = refine(self.pool, ids, u, target, self.effort.polish, self.effort.tolerance)
            if self.free_sides:
                solved = (with_free_sides(self.problem, self.pool, s, fixed) for s in group)
                group = [s for s in solved if s]
            for s in sorted(group, key=lambda s: np.float32(s.cost)):
                terms = [*fixed, *self._terms(s)]
                yield Finalist(terms, s.error, s.cost, len(s.ids) + s.parameters, bool(matrix))

    def _terms(self, solution: Solution) -> list[Term]:
        return self.pool.terms(solution.ids, solution.u, solution.coefficients)

    def _is_stiff(self, terms: Sequence[Term]) -> bool:
        return sum(term._shear_modulus for term in terms) >= self.least_modulus
