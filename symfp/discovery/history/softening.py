"""Fit Mullins softening together with the numbers of a set of terms."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from symfp.discovery.families import elastic
from symfp.discovery.history.ordered import OrderedProblem
from symfp.discovery.search.columns import Extra, evaluator_of
from symfp.discovery.search.refinement import Batch, Solution
from symfp.discovery.selection import principles
from symfp.discovery.selection.finishing import Finalist
from symfp.fitting.least_squares import Linearisation, levenberg_marquardt, standard_deviations
from symfp.mechanics.tangent import Deformations
from symfp.model.history import Softening
from symfp.model.term import Term
from symfp.numerics import Array

_SIZE_SPAN = 20  # of ln θ, over the range of its coordinate
_WIDEST = 4.0  # m over the largest energy, and β
_DIFFERENCE = 1e-7
_STEPS = 40
_STARTS = list(product((0.3, 0.7, 0.97), (0.03, 0.2, 0.5), (0.03, 0.2, 0.5)))


class Softened(NamedTuple):
    """A model with softening, and what the fit knows about it."""

    finalist: Finalist
    softening: Softening
    factor: Array  # η at the rows of the problem
    jacobian: Array  # by its three coordinates first, and then by those of the terms


def fit_softening(
    problem: OrderedProblem, start: Finalist, extra: Extra | None, negligible: float
) -> Softened:
    """The terms' forms stay. The free sides do not move, since η scales all stresses alike."""
    pool, solution, size = start.pool, start.solution, len(start.solution.ids)
    batch, states = Batch(pool, solution.ids[None]), problem.states(elastic(start.terms))
    deformations = Deformations(states.F, states.frame)
    evaluate = evaluator_of(
        problem.softened(np.ones(len(states))), elastic(start.terms), extra, states
    )
    largest = float(deformations.energy(elastic(start.terms)).max())

    def unpacked(z: Array) -> tuple[Solution, Softening]:
        u = batch.scatter(solution.u[None], z[None, 3 + size :])[0]
        theta = solution.coefficients * np.exp(_SIZE_SPAN * (z[3 : 3 + size] - 0.5))
        depth, m, beta = z[:3].tolist()
        r = principles.LEAST_R / max(depth, 1e-6)
        softening = Softening(r, _WIDEST * largest * m**2, max(_WIDEST * beta**2, 1e-9))
        return replace(solution, u=u, coefficients=theta), softening

    def terms_of(trial: Solution) -> list[Term]:
        return [*start.matrix, *pool.terms(trial.ids, trial.u, trial.coefficients)]

    def parts(z: Array) -> tuple[Array, Array, Array]:
        """The weighted stress of the energy, that of the branches, and the energy."""
        terms = terms_of(unpacked(z)[0])
        columns, lasting = evaluate.of_terms(terms), np.array([t in elastic(terms) for t in terms])
        return (
            columns[lasting].sum(axis=0),
            columns[~lasting].sum(axis=0),
            deformations.energy(elastic(terms)),
        )

    def factor(z: Array, W: Array) -> Array:
        most = np.concatenate(
            [np.maximum.accumulate(part) for part in np.split(W, problem.edges[1:-1])]
        )
        return unpacked(z)[1].factor(W, most)

    def residual(z: Array, known: tuple[Array, Array, Array] | None = None) -> Array:
        lasting, relaxing, W = known or parts(z)
        eta = np.append(factor(z, W), np.ones(len(lasting) - len(W)))
        return evaluate.target - eta * lasting - relaxing

    def linearise(points: Array) -> Linearisation:
        (z,), steps = points, np.where(points[0] > 0.5, -_DIFFERENCE, _DIFFERENCE)
        here = residual(z, known := parts(z))
        moved = [
            residual(z + step, known if k < 3 else None) for k, step in enumerate(np.diag(steps))
        ]
        return Linearisation(here[None], ((here - moved) / steps[:, None])[None], points.copy())

    with np.errstate(all="ignore"):
        rest = np.append(np.full(size, 0.5), batch.gather(solution.u[None])[0])
        known = parts(np.append(_STARTS[0], rest))
        first = min(
            (np.append(z, rest) for z in _STARTS), key=lambda z: np.sum(residual(z, known) ** 2)
        )
        best = levenberg_marquardt(linearise, first[None], _STEPS, 1e-4, 0.0, negligible)
        z, (found, softening) = best.z[0], unpacked(best.z[0])
        found = replace(found, error=float(best.error[0]))
        eta, jacobian = factor(z, parts(z)[2]), linearise(best.z).jacobian[0]
    return Softened(Finalist(terms_of(found), found, pool), softening, eta, jacobian)


def is_determined(fit: Softened, unit: float) -> bool:
    """Whether the data fix r, m and β each, and not just one combination of them."""
    return bool((2 * standard_deviations(fit.jacobian, max(unit, 1e-300))[:3] < 0.25).all())
