"""The database of the refined search: every candidate on its grid, at the measured states."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symfp import limits
from symfp.discovery.families import Family, grid_of
from symfp.discovery.search.columns import Evaluator
from symfp.errors import SymfpError
from symfp.model.term import Term
from symfp.numerics import Array, Indices, Mask

# The attributes of a pool that have a row for each candidate.
_BY_CANDIDATE = (
    "grid",
    "lower",
    "upper",
    "family",
    "modulus",
    "convex",
    "borderline",
    "price",
    "columns",
    "norms",
)


class Pool:
    """Candidates in rows, sorted by family, with columns of unit length.

    Each parameter has a coordinate u in [0, 1] that spans its range, logarithmically where the
    range is positive. A parameter that was declared as a single number is not free.
    """

    def __init__(self, families: Sequence[Family], evaluate: Evaluator, polyconvex: bool) -> None:
        self.families = families
        grids = [grid_of(family, polyconvex) for family in families]
        sizes = [len(mu) for _, mu, _ in grids]
        points = len(evaluate.weights)
        if sum(sizes) * points > limits.DATABASE_VALUES:
            size = f"{sum(sizes):,} candidates at {points:,} points"
            raise SymfpError(f"{size} are past the limit of {limits.DATABASE_VALUES:,} values.")
        table = np.zeros((3, sum(sizes), max([1, *(grid.shape[2] for grid, _, _ in grids)])))
        for (grid, _, _), start in zip(grids, np.cumsum([0, *sizes]), strict=False):
            table[:, start : start + grid.shape[1], : grid.shape[2]] = grid
        self.grid, self.lower, self.upper = table
        self.family = np.repeat(np.arange(len(families)), sizes)
        self.modulus = np.concatenate([np.zeros(0), *(mu for _, mu, _ in grids)])
        self.convex = np.concatenate([np.zeros(0, bool), *(convex for _, _, convex in grids)])
        # Where a whole family looks polyconvex, or none of it, so does any refinement.
        self.borderline = np.repeat([0 < c.sum() < len(c) for _, _, c in grids], sizes).astype(bool)
        self.price = np.zeros(len(self.family))  # the error that a candidate must remove
        self._rough: tuple[Any, Any] = (None, None)
        self.tabulate(evaluate)
        self.narrow(self.norms > 0)

    def tabulate(self, evaluate: Evaluator) -> None:
        """Compute the columns. One that has no value is zero."""
        self.evaluate = evaluate
        with np.errstate(all="ignore"):
            self.columns = self.at(self.family, self.grid, evaluate)
            self.norms = np.sqrt(np.vecdot(self.columns, self.columns))
            self.columns /= self.norms[:, None]
        useless = ~((self.norms > 1e-140) & (self.norms < 1e140))
        self.columns[useless], self.norms[useless] = 0, 0

    @property
    def rough_columns(self) -> NDArray[np.float32]:
        if self._rough[0] is not self.columns:
            rough = self.columns.astype(np.float32)
            rough[np.abs(rough) < 1e-12] = 0  # products of subnormal numbers are very slow
            self._rough = self.columns, rough
        return self._rough[1]

    def __len__(self) -> int:
        return len(self.family)

    @property
    def present(self) -> list[Family]:
        """The families that still have a candidate."""
        return [self.families[index] for index in set(self.family.tolist())]

    def where(self, test: Callable[[Family], bool]) -> Mask:
        """The candidates whose family passes a test."""
        return np.array([test(family) for family in self.families])[self.family]

    def at(self, family: Indices, values: Array, evaluate: Evaluator) -> Array:
        """The columns of any candidates, which come sorted by family."""
        return evaluate.plan(self.families, family)(values)

    def evaluated(self, evaluate: Evaluator) -> "Pool":
        """The same candidates at other states."""
        pool = copy(self)
        pool.tabulate(evaluate)
        return pool

    def priced(self, price: Array) -> "Pool":
        pool = copy(self)
        pool.price = price
        return pool

    def subset(self, keep: NDArray[np.bool_]) -> "Pool":
        """Some of the candidates, with their ranges cut so that refinement stays among them."""
        if keep.all():
            return self
        pool = copy(self)
        pool.lower, pool.upper = self.lower.copy(), self.upper.copy()
        # Where a family loses its outermost value, its range ends at the outermost one kept.
        starts = np.flatnonzero(np.diff(self.family, prepend=-1))
        member = np.searchsorted(starts, np.arange(len(self)), "right") - 1
        for ends, pick, far in (
            (pool.lower, np.minimum, np.inf),
            (pool.upper, np.maximum, -np.inf),
        ):
            kept = pick.reduceat(np.where(keep[:, None], self.grid, far), starts)
            cut = (kept != pick.reduceat(self.grid, starts))[member]
            np.copyto(ends, kept[member], where=cut & (pick(ends, kept[member]) == ends))
        pool.narrow(keep)
        return pool

    def narrow(self, keep: NDArray[np.bool_]) -> None:
        if not keep.all():
            rows = np.flatnonzero(keep)
            for name in _BY_CANDIDATE:
                setattr(self, name, getattr(self, name).take(rows, axis=0))
        self.logarithmic = (self.lower > 0) & (self.lower < self.upper)
        ends = np.array([self.lower, self.upper, self.grid])
        np.log(ends, out=ends, where=self.logarithmic)
        self.origin, self.span = ends[0], ends[1] - ends[0]
        self.free = self.span > 0  # ends that differ by rounding alone may share a logarithm
        self.u = np.divide(
            ends[2] - ends[0], self.span, out=np.zeros_like(self.span), where=self.free
        )

    def values(self, ids: Indices, u: Array) -> Array:
        """The parameters of candidates at coordinates u, exactly on the ends at u = 0 and 1."""
        values = self.origin[ids] + self.span[ids] * u
        np.exp(values, out=values, where=self.logarithmic[ids])
        lower, upper = self.lower[ids], self.upper[ids]
        return np.where(
            u <= 0, lower, np.where(u >= 1, upper, np.minimum(np.maximum(values, lower), upper))
        )

    def terms(self, ids: Indices, u: Array, coefficients: Array) -> list[Term]:
        rows = zip(self.family[ids], self.values(ids, u), coefficients, strict=True)
        return [self.families[family].term(values, theta) for family, values, theta in rows]
