"""The ceiling: the best fit that any number of a library's candidates can reach."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from symfp.discovery.search.pool import Pool
from symfp.fitting.nonnegative import nnls
from symfp.model.term import Term
from symfp.numerics import Array, Indices

_GROUPS = 32
# Of a coordinate, either way, in successive rounds. The grids of fibres are coarser.
_SHIFTS = [(0.012, 0.007, 0.003)]
_FIBER_SHIFTS = [(0.08, 0.03), (0.04, 0.02)]


class Ceiling(NamedTuple):
    """The solution of non-negative least squares."""

    coefficients: Array
    residual: Array

    @property
    def error(self) -> float:
        return float(self.residual @ self.residual)

    @property
    def active(self) -> int:
        return int(np.count_nonzero(self.coefficients))


def lowest_error(
    pool: Pool,
    target: Array,
    found: Sequence[Term] = (),
    scale: Array | float = 1.0,
    start: Indices | None = None,
) -> float:
    """The ceiling's error over the pool and the terms that were found, with each row scaled.

    The problem is convex. The grid is coarse, so the active candidates' neighbours are then added.
    """
    with np.errstate(all="ignore"):
        extra = _unit_rows(pool.evaluate.of_terms(found))
        best = ceiling(pool.columns, target, start, scale)
        ids, u, columns = np.arange(len(pool)), pool.u, pool.columns
        for shifts in _FIBER_SHIFTS * any(f.fiber for f in pool.present) + _SHIFTS:
            active = np.flatnonzero(best.coefficients[: len(ids)])
            near, moved = _neighbours(
                pool, ids[active], u[active], np.outer(shifts, [1, -1]).ravel()
            )
            new = _unit_rows(pool.at(pool.family[near], pool.values(near, moved), pool.evaluate))
            ids, u = np.concatenate([ids[active], near]), np.concatenate([u[active], moved])
            columns = np.concatenate([columns[active], new, extra])
            best = ceiling(columns, target, np.arange(len(active)), scale)
    return best.error


def _neighbours(pool: Pool, ids: Indices, u: Array, shifts: Array) -> tuple[Indices, Array]:
    """Some candidates with each free coordinate moved by each shift, in the pool's order."""
    order = np.argsort(ids, kind="stable")
    row, axis = np.nonzero(pool.free[ids[order]])
    moved = u[order[row], None] + shifts[:, None] * np.eye(u.shape[1])[axis, None]
    return ids[order[row]].repeat(len(shifts)), moved.reshape(-1, u.shape[1]).clip(0, 1)


def _unit_rows(columns: Array) -> Array:
    """Each candidate's column at unit length, or zero if it has none."""
    with np.errstate(all="ignore"):
        norms = np.sqrt(np.vecdot(columns, columns))
        usable = np.isfinite(norms) & (norms > 0)
        unit = columns / norms[:, None]
    unit[~usable] = 0
    return unit


def ceiling(
    columns: Array, target: Array, start: Indices | None = None, scale: Array | float = 1.0
) -> Ceiling:
    """Non-negative least squares on a working set, which the most useful of the rest then join.

    `start` is a guess of the columns that will be active. `scale` multiplies each row's error.
    """
    target = residual = scale * target
    active, theta, error = np.zeros(0, int), np.zeros(0), np.inf
    working = np.zeros(0, int) if start is None else start
    if start is not None and len(columns) <= 3 * _GROUPS:
        working = np.arange(len(columns))
    for _ in range(60):
        if len(working):
            scaled = columns[working] * scale
            try:
                solution, norm = nnls(scaled.T, target)
            except RuntimeError:
                solution, norm = np.zeros(len(working)), float(np.linalg.norm(target))
            if norm**2 > error * (1 - 1e-7):
                break
            active, theta = working[solution > 0], solution[solution > 0]
            residual = target - solution @ scaled
        error = float(residual @ residual)
        correlation = columns @ (scale * residual)
        correlation[active] = 0
        (useful,) = np.nonzero(correlation > 1e-9 * np.sqrt(error) + 1e-14)
        if not len(useful):
            break
        # Neighbours on a grid are nearly alike, so take the best of each stretch of columns.
        width = -(-len(useful) // _GROUPS)
        groups = useful.take(
            np.arange(0, len(useful), width)[:, None] + np.arange(width), mode="clip"
        )
        best = groups[np.arange(len(groups)), correlation[groups].argmax(axis=1)]
        working = np.concatenate([active, best])
    coefficients = np.zeros(len(columns))
    coefficients[active] = theta
    return Ceiling(coefficients, residual)
