"""Refine the inner parameters of many sets of terms at once.

Levenberg-Marquardt on the parameters alone, with the coefficients projected out (variable
projection, with Kaufman's Jacobian).
"""

from dataclasses import dataclass

import numpy as np

from symfp.discovery.search.columns import Evaluator
from symfp.discovery.search.pool import Pool
from symfp.fitting.least_squares import Linearisation, levenberg_marquardt
from symfp.numerics import Array, Indices

_DIFFERENCE = 1e-7


@dataclass(frozen=True, eq=False)
class Solution:
    """One set of terms: rows of a pool, their coordinates and their coefficients."""

    ids: Indices
    u: Array
    coefficients: Array
    error: float
    parameters: int  # the free inner ones
    price: float  # of all its terms
    promise: float = np.inf  # what one more step of refinement should gain

    @property
    def cost(self) -> float:
        return self.error + self.price


class Batch:
    """Sets of equal size, ids of shape (sets, terms), and how to evaluate them family by family."""

    def __init__(self, pool: Pool, ids: Indices, evaluate: Evaluator | None = None) -> None:
        self.ids = ids
        sets, self.size = ids.shape
        free = pool.free[ids]
        # Each set's free coordinates fill its slots from the left.
        self.set, term, self.axis = np.nonzero(free)
        self.slot = np.arange(len(self.set)) - np.searchsorted(self.set, self.set)
        self.counts = free.sum(axis=(1, 2))
        self.slots = max(int(self.counts.max()), 1)
        self.flat = self.set * self.size + term
        self.owner = np.zeros((sets, self.slots), int)
        self.owner[self.set, self.slot] = term
        # One row for each term, then one for each free coordinate, evaluated in family order.
        source = np.concatenate([np.arange(ids.size), self.flat])
        order = np.argsort(pool.family[ids.ravel()[source]], kind="stable")
        self.source, self.place = source[order], np.argsort(order)
        rows = ids.ravel()[self.source]
        self.columns_of = (evaluate or pool.evaluate).plan(pool.families, pool.family[rows])
        self.origin, self.span = pool.origin[rows], pool.span[rows]
        self.logarithmic = pool.logarithmic[rows]

    def linearise(self, u: Array) -> tuple[Array, Array, Array]:
        """Unit columns (sets, terms, n), their norms, and their derivatives (sets, slots, n)."""
        sets, count = len(self.ids), self.ids.size
        u = u.reshape(count, -1)
        step = np.where(u[self.flat, self.axis] > 0.5, -_DIFFERENCE, _DIFFERENCE)
        moved = u[self.source]
        moved[self.place[count:], self.axis] += step
        values = self.origin + self.span * moved
        np.exp(values, out=values, where=self.logarithmic)
        rows = self.columns_of(values).take(self.place, axis=0)
        norms = np.sqrt(np.vecdot(rows[:count], rows[:count]))
        norms[~((norms > 1e-140) & (norms < 1e140))] = np.nan
        tangents = np.zeros((sets, self.slots, rows.shape[1]))
        differences = (rows[count:] - rows[self.flat]) / (step * norms[self.flat])[:, None]
        tangents[self.set, self.slot] = differences
        columns = rows[:count] / norms[:, None]
        return columns.reshape(sets, self.size, -1), norms.reshape(sets, -1), tangents

    def gather(self, u: Array) -> Array:
        """The free coordinates, shape (sets, slots)."""
        free = np.zeros(self.owner.shape)
        free[self.set, self.slot] = u.reshape(self.ids.size, -1)[self.flat, self.axis]
        return free

    def scatter(self, u: Array, free: Array) -> Array:
        moved = u.reshape(self.ids.size, -1).copy()
        moved[self.flat, self.axis] = free[self.set, self.slot]
        return moved.reshape(u.shape)


def project(columns: Array, tangents: Array, owner: Indices, target: Array) -> tuple[Array, ...]:
    """The inverse Gram matrices, least-squares coefficients, residuals, and their Jacobians."""
    gram = columns @ columns.mT
    broken = ~np.isfinite(gram.sum(axis=(1, 2)))
    gram[broken] = 0
    inverse = np.asarray(np.linalg.inv(gram + 1e-13 * np.eye(gram.shape[1])), float)
    dual = inverse @ columns
    theta = dual @ target
    residual = target - (theta[:, None] @ columns)[:, 0]
    scaled = tangents * theta[np.arange(len(theta))[:, None], owner][..., None]
    return inverse, theta, residual, scaled - (scaled @ dual.mT) @ columns


def refine(
    pool: Pool,
    ids: Indices,
    u: Array,
    target: Array,
    steps: int,
    tolerance: float,
    negligible: float = 0.0,
    bar: float = np.inf,
    optimism: float = 10,
) -> list[Solution]:
    """Each set after at most `steps` steps; sets without positive coefficients are left out."""
    batch, prices = Batch(pool, ids), pool.price[ids].sum(axis=1)

    def linearise(free: Array) -> Linearisation:
        columns, norms, tangents = batch.linearise(batch.scatter(u, free))
        _, theta, residual, jacobian = project(columns, tangents, batch.owner, target)
        residual[~(theta.min(axis=1) > 0)] = np.nan
        return Linearisation(residual, jacobian, theta / norms)

    best = levenberg_marquardt(
        linearise, batch.gather(u), steps, tolerance, prices, negligible, False, bar, optimism
    )
    u = batch.scatter(u, best.z)
    numbers = (values.tolist() for values in (best.error, batch.counts, prices, best.promise))
    return [s for s in map(Solution, ids, u, best.details, *numbers) if s.error < np.inf]
