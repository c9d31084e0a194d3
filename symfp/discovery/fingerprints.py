"""Fingerprints: the stress of every candidate of a library at given states."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache, partial

import numexpr
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from symfp.errors import SymfpError
from symfp.features.feature import Feature
from symfp.mechanics.loadcases import Array
from symfp.mechanics.measures import MEASURES, Fiber, Measure
from symfp.mechanics.states import States, kinematics
from symfp.model.term import Term, shear_modulus

# Values that are evaluated, and rows that are then written, at a time: both fit a cache.
_TABLE, _BAND = 2_500_000, 500


@dataclass(frozen=True)
class Block:
    """The candidates of one feature on one measure along one fibre family."""

    feature: Feature
    measure: Measure
    fiber: Fiber | None = None

    def __len__(self) -> int:
        return self.feature._size

    def term(self, index: int, coefficient: float) -> Term:
        values = self.feature._grid.grid[index]
        return Term(self.feature, self.measure.name, coefficient, values, self.fiber)

    def polyconvex(self) -> NDArray[np.bool_]:
        return self.feature._proof(self.measure).box_of(self.feature._grid.grid) >= 0


def blocks_of(features: Sequence[Feature], fibers: Sequence[Fiber]) -> list[Block]:
    return [
        Block(feature, MEASURES[name], fiber)
        for feature in features
        for name in feature.on
        for fiber in (fibers if MEASURES[name].kind == "fiber" else [None])
    ]


@lru_cache(maxsize=256)
def moduli(feature: Feature, measure: Measure) -> Array:
    """Each candidate's shear modulus; NaN if its energy, stress or stiffness fails at rest."""
    f = feature._function(measure)
    mu = shear_modulus(f, measure, bool(feature._formula.kinks))
    with np.errstate(all="ignore"):
        finite = np.isfinite(mu + (f(0, [measure.rest]) + f(1, [measure.rest]))[..., 0])
    return np.broadcast_to(np.where(finite, mu, np.nan), feature._size)


def no_candidate() -> SymfpError:
    return SymfpError(
        "no candidate of the library fits these data with a positive coefficient. Check the signs"
        " (tension is positive), and with `symfp features` that some candidates are defined over"
        " the tested range and, if you asked for it, proved polyconvex."
    )


def fill(
    out: Array, blocks: Sequence[Block], states: States, done: Callable[[int], object] | None = None
) -> None:
    """Write the fingerprints into `out`, shape (states, candidates). Failures are not finite.

    The standard tests share most of their measure values, so f' is evaluated once per distinct
    value, and a sparse matrix of the weights w combines the results.
    """
    shared: dict[tuple[Measure, Fiber | None], tuple[Array, list[csr_array]]] = {}
    start, width = 0, max(_TABLE // len(states), 1)
    tops = range(0, len(states), _BAND)

    def write(first: int, slopes: Array, top: int, weights: csr_array) -> None:
        out[top : top + _BAND, first : first + slopes.shape[1]] = weights @ slopes

    with ThreadPoolExecutor(numexpr.get_num_threads()) as writers:
        for block in blocks:
            key = (block.measure, block.fiber)
            if key not in shared:
                x, weights = _distinct(*kinematics(states, *key))
                shared[key] = x, [weights[top : top + _BAND] for top in tops]
            x, bands = shared[key]
            f = block.feature._function(block.measure)
            for first in range(0, len(block), width):
                slopes = f.slope_table(slice(first, first + width), x)
                list(writers.map(partial(write, start + first, slopes), tops, bands))
                if done:
                    done(slopes.shape[1])
            start += len(block)


def _distinct(x: Array, w: Array) -> tuple[Array, csr_array]:
    """The values of x that differ by more than rounding, and the matrix that weights them."""
    _, rows = np.nonzero(w)
    x, w, count = x[w != 0], w[w != 0], w.shape[1]
    order = np.argsort(x)
    new = np.diff(x[order], prepend=-np.inf) > 1e-15 * x[order]
    weights = csr_array((w[order], (rows[order], np.cumsum(new) - 1)), (count, int(new.sum())))
    return x[order][new], weights
