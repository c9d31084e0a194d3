"""What a term must gain to be worth having, in units of the fit's error."""

import numpy as np

from symfp.discovery.families import Family
from symfp.discovery.search.ceiling import Ceiling
from symfp.discovery.search.columns import Evaluator
from symfp.discovery.search.pool import Pool
from symfp.discovery.selection import principles
from symfp.discovery.selection.coverage import KINDS, Coverage, neo_hooke
from symfp.discovery.selection.prior import Prior
from symfp.fitting.problem import Problem
from symfp.mechanics.states import States
from symfp.numerics import Array, Indices, Mask


def resolution(problem: Problem, best: Ceiling | None = None) -> float:
    """The change of error that counts as one standard deviation, squared.

    It comes from the error of form and, with a ceiling, from the scatter that even that leaves.
    """
    count, curves = max(problem.readings, 1), len(problem.curves)
    form = principles.FORM_ERROR**2 / min(count, principles.PIECES_PER_CURVE * curves)
    if best is None:
        return form
    scatter = best.error * count / max(count - best.active, count / 2)
    return form + scatter / min(count, principles.POINTS_PER_CURVE * curves)


class Tariff:
    """The prices of candidates: for their unknowns, for not being polyconvex, and for growth."""

    def __init__(
        self, coverage: Coverage, unit: float, anisotropic: bool, prior: Prior | None
    ) -> None:
        """A prior already holds the terms in the other loadings."""
        self.unit, self.prior = unit, prior
        longest = np.array([coverage.reach.high])
        paths = (
            [q for p in KINDS for q in p.in_each_direction()]
            if anisotropic
            else [p for p, share in coverage.stretch_shares.items() if share < principles.COVERED]
        )
        parts = _rim(coverage.problem)
        if coverage.problem.compressible:  # these probes would not have its free sides
            paths = []
        parts += [States.of(p.loading(longest), "P11") for p in paths]
        probes = States.join(parts)
        self.evaluate, self.rim = Evaluator(probes, np.ones(len(probes))), len(parts[0])
        self.usual = np.nan_to_num(self._growth(neo_hooke(probes)[None]))

    def _growth(self, stresses: Array) -> Array:
        """ln of the stress just beyond the data, and in the other loadings, over that inside."""
        sizes, rim = np.abs(stresses.T, order="C"), self.rim
        inside, beyond = sizes[:rim].max(axis=0), sizes[rim : 2 * rim].max(axis=0)
        others = np.maximum(inside, sizes[2 * rim :].max(axis=0, initial=0))
        with np.errstate(all="ignore"):
            return np.log([beyond, others]) - np.log(inside)

    def prices(self, pool: Pool, ids: Indices, values: Array, convex: Mask) -> Array:
        """For candidates in the order of their families; infinite for those that would spike."""
        with np.errstate(all="ignore"):
            growth = self._growth(pool.at(pool.family[ids], values, self.evaluate))
            beyond, others = np.maximum(growth - self.usual, 0)
        # A function of I1 is the same in every loading, so only its trend beyond the data counts.
        on_I1 = pool.where(lambda family: family.measure.name == "I1")[ids]
        others[~(others < np.inf)] = _LOCKED
        others[on_I1 | bool(self.prior)] = 0
        units = principles.PER_UNKNOWN * (2 + pool.free[ids].sum(axis=1))
        units = units + principles.NOT_POLYCONVEX * ~convex
        units = units + principles.PER_GROWTH * (beyond + others)
        if self.prior:
            # Stretches mix I1 with I2, which these data cannot confirm, and fit fewer solvers.
            principal = pool.where(lambda family: family.measure.kind == "principal")
            units += principles.PER_UNKNOWN * principal[ids]
        if self.prior and self.prior.share:
            # The prior asks for this term and sizes it, so the data owe nothing for it.
            units[pool.where(is_network)[ids]] = 0
        return np.where(growth[0] <= np.log(principles.SPIKE), self.unit * units, np.inf)


_LOCKED = 10.0  # the growth of a term that has no value in another loading


def is_network(family: Family) -> bool:
    return family.measure.name == "I2" and family.feature.name == "entanglement"


def rests_on_one_row(pool: Pool, rows: int) -> Mask:
    squares = pool.columns[:, :rows] ** 2
    return squares.max(axis=1) > principles.ONE_ROW * squares.sum(axis=1)


def _rim(problem: Problem) -> list[States]:
    """The outermost rows of each curve, and the same rows with a little more strain."""
    first, rows, beyond = problem.states(), [], []
    for curve, start in zip(problem.curves, problem.edges, strict=False):
        ends = sorted({int(pick(v)) for v in curve.controls for pick in (np.argmin, np.argmax)})
        loading = curve.loading.rows(ends).scaled(principles.PROBE_STRAIN)
        rows += [start + end for end in ends]
        beyond.append(problem.first_states(loading, curve.component))
    return [first.rows(rows), States.join(beyond)]
