"""Fit fibre terms to uniaxial tests, where the lateral stretches depend on the model itself."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from symfp.discovery.families import Evaluator
from symfp.discovery.pool import Pool
from symfp.discovery.problem import Problem
from symfp.discovery.refine import Batch, Solution
from symfp.mechanics.loadcases import Array
from symfp.model.term import Term

_EVALUATIONS = 40
_LOG_RANGE = 150.0  # of a coefficient about its start


def with_free_sides(
    problem: Problem, pool: Pool, start: Solution, fixed: Sequence[Term]
) -> Solution | None:
    """The set refitted, beside some fixed terms, with the sides solved for at every step.

    The unknowns are the coordinates and the logarithm of each term's size. Columns taken along
    the free-sided path are the exact Jacobian (see model.loading.with_sides_solved).
    """
    ids, size = start.ids[None], len(start.ids)
    batch = Batch(pool, ids)
    with np.errstate(all="ignore"):
        _, norms, _ = batch.linearise(start.u[None])

    def unpack(z: Array) -> tuple[Array, Array, Array]:
        """Coordinates, coefficients, and the slope of ln(norm) that links them."""
        u = batch.scatter(start.u[None], z[None, size:])
        columns, new_norms, tangents = batch.linearise(u)
        drift = np.einsum("qn,qn->q", tangents[0], columns[0, batch.owner[0]])
        return u, start.coefficients * np.exp(z[:size]) * (norms / new_norms)[0], drift

    @lru_cache(maxsize=1)
    def evaluate(key: bytes) -> tuple[Array, Array]:
        u, theta, drift = unpack(np.frombuffer(key))
        states = problem.states([*pool.terms(start.ids, u[0], theta), *fixed])
        columns, scale, tangents = Batch(pool, ids, Evaluator(states, problem.weights)).linearise(u)
        sizes, owner = theta * scale[0], batch.owner[0]
        parts = sizes[:, None] * columns[0]
        moves = sizes[owner, None] * tangents[0] - drift[:, None] * parts[owner]
        others = sum(term._response(states) for term in fixed) * problem.weights
        residual = parts.sum(axis=0) + others - problem.target
        jacobian = np.vstack([parts, moves]).T
        return (residual if np.isfinite(jacobian).all() else residual * np.nan), jacobian

    def solve(z: Array, evaluations: int) -> Any:
        return least_squares(
            lambda z: evaluate(z.tobytes())[0],
            z,
            lambda z: evaluate(z.tobytes())[1],
            bounds,
            x_scale=np.array([1.0] * size + [0.1] * batch.slots),
            ftol=1e-6,
            gtol=1e-14,
            max_nfev=evaluations,
        )

    z = np.concatenate([np.zeros(size), np.clip(batch.gather(start.u[None])[0], 1e-3, 1 - 1e-3)])
    bounds = np.array([(-_LOG_RANGE, _LOG_RANGE)] * size + [(0, 1)] * batch.slots).T
    with np.errstate(all="ignore"):
        if not np.isfinite(evaluate(z.tobytes())[0]).all():
            return None
        fit = solve(z, _EVALUATIONS)
        if fit.status == 0 and fit.cost < 1e-6:  # still creeping along a valley to an exact fit
            fit = solve(fit.x, 4 * _EVALUATIONS)
        # The solver only approaches the ends of a range, where a pair becomes one family.
        free = fit.x[size:]
        free[:] = np.where(np.abs(free - np.round(free)) < 1e-7, np.round(free), free)
        u, theta, _ = unpack(fit.x)
    return Solution(start.ids, u[0], theta, 2 * float(fit.cost), start.parameters)
