"""Two tests of stability at states with a diagonal F, both from the full tangent.

Each gives a margin: the smallest eigenvalue of a Hessian of W, over that Hessian's size. It is
NaN where the model has no value.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

from symfp.mechanics.paths import Reach
from symfp.mechanics.tangent import Deformations, Tangent, flat
from symfp.model.term import Term, is_compressible
from symfp.numerics import Array, Indices, Mask
from symfp.threads import one_thread

_ROUNDING = 1e-12
_FRACTIONS = np.linspace(0, 1, 200)
_STRAINS = np.array([[2, -1, -1] / np.sqrt(6), [0, 1, -1] / np.sqrt(2), [1, 1, 1] / np.sqrt(3)])
_GRID_STEP = np.radians(15)  # between the wave normals that are tried first
_NEIGHBOURS = np.array(list(product((0, -1, 1), repeat=2)), float)
_COUPLED = 1 - np.eye(6) - np.pad(1 - np.eye(3), (0, 3))  # the moduli that orthotropy lacks
_ZOOMS = 6  # each halves the step between wave normals


def drucker(tangent: Tangent, stretches: Array, compressible: bool) -> Array:
    """W is convex in the independent logarithmic strains, as Abaqus tests it."""
    basis = _STRAINS if compressible else _STRAINS[:2]
    hessian = _scaled(basis @ tangent.moduli[:, :3, :3] @ basis.T)
    return _lowest([hessian[:, i, j] for i, j in _entries(len(basis))])


def ellipticity(tangent: Tangent, stretches: Array, compressible: bool) -> Array:
    """W is convex along every line F + t (m ⊗ n) F, so every wave is real.

    In an incompressible material m · n = 0, which makes these lines shears.
    The weakest normal n crowds towards the shortest stretch. With n = V^(−1/2) N and m = V^(1/2) M
    it does not, so a coarse grid of N finds it, and a local search then closes in.
    """
    scale = np.sqrt(stretches[:, :, None] / stretches[:, None, :]).reshape(-1, 9)
    full = np.hstack([tangent.stress, tangent.moduli.reshape(-1, 36)]) @ _full_tangent()
    moduli = _scaled(full.reshape(-1, 9, 9) * (scale[:, :, None] * scale[:, None, :]))
    # Where stretching causes no shear, the planes of the axes are mirrors, and an octant is enough.
    mirrored = not (tangent.stress[:, 3:].any() or (tangent.moduli * _COUPLED).any())
    angles, forms, neighbours = _wave_grid(size := 3 if compressible else 2, mirrored)
    entries = (moduli.reshape(-1, 81) @ forms).reshape(len(moduli), 3 * size - 3, len(angles))
    margins, rows = _lowest(entries.swapaxes(0, 1)), np.arange(len(moduli))
    weakest = margins.argmin(axis=1)
    best, margins = angles[weakest], margins[rows[:, None], neighbours[weakest]]
    lowest = margins.min(axis=1)
    for zoom in range(1, _ZOOMS + 1):
        # Between grid points, a smooth margin dips by at most a quarter of its rise to the next.
        rows = rows[(lowest[rows] > _ROUNDING) & (lowest[rows] < np.ptp(margins, axis=1) / 2)]
        if not len(rows):
            break
        trials = best[rows, None] + _NEIGHBOURS * _GRID_STEP / 2**zoom
        waves = _waves(trials)[:size]
        pushed = [wave @ moduli[rows] for wave in waves]
        margins = _lowest(
            [np.einsum("nkp,nkp->nk", pushed[i], waves[j]) for i, j in _entries(size)]
        )
        best[rows] = trials[np.arange(len(rows)), margins.argmin(axis=1)]
        lowest[rows] = margins.min(axis=1)
    return lowest


Criterion = Callable[[Tangent, Array, bool], Array]
CRITERIA: dict[str, Criterion] = {"Drucker": drucker, "ellipticity": ellipticity}


def passes(
    criteria: Iterable[Criterion], terms: Sequence[Term], F: Array, frame: Array
) -> Iterator[Mask]:
    """For each criterion in turn, the states that meet it. `frame` has the specimen's axes."""
    with np.errstate(all="ignore"):
        deformations = Deformations(F, frame)
        tangent, convex = deformations.tangent(terms), np.ones(len(F), bool)
        for term in filter(has_concave_kink, terms):  # the stress drops on the way to these
            x, (low, high) = deformations.measure(term), term.convex_between
            convex &= ~((x < low) | (x > high)).any(axis=1)
    for criterion in criteria:
        with np.errstate(all="ignore"), one_thread():
            # A very steep term hides the other eigenvalue in rounding error. That is no failure.
            passed = (
                criterion(tangent, np.einsum("nii->ni", F), is_compressible(terms)) > -_ROUNDING
            )
        yield convex & passed & tangent.moduli.any(axis=(1, 2))


def has_concave_kink(term: Term) -> bool:
    return bool(np.isfinite(term.convex_between).any())


def is_stiff(terms: Sequence[Term]) -> bool:
    """Whether every small strain costs energy."""
    return sum(term.shear_modulus for term in terms) > 0 and (
        not is_compressible(terms) or sum(term.bulk_modulus for term in terms) > 0
    )


def surely_stable(term: Term, reach: Reach) -> bool:
    """A quick sufficient test for both criteria: f is convex and increasing over its x in reach.

    A norm is convex along rank-one lines, and its logarithm is convex in the logarithmic strains.
    """
    measure = term.on
    if has_concave_kink(term) or measure.convexity is None:
        return False
    low, high = (1 / reach.high, 1 / reach.low) if measure.cofactor else (reach.low, reach.high)
    if measure.convexity == "square":  # a sum of squared stretches, weighted to give `rest` at rest
        low, high = max(measure.rest * low**2, measure.lowest), measure.rest * high**2
        high = min(high, reach.I1) if not measure.cofactor else high
    x = low * (high / low) ** _FRACTIONS
    slope, curvature = term.derivative(1, x), term.derivative(2, x)
    with np.errstate(all="ignore"):
        bend = curvature + slope / (2 * x) if measure.convexity == "square" else curvature
        return bool(np.minimum(slope, bend).min() >= 0)


def _scaled(matrices: Array) -> Array:
    size = np.abs(matrices).max(axis=(1, 2), keepdims=True)
    return matrices / np.where(size == 0, 1, size)


def _entries(size: int) -> list[tuple[int, int]]:
    """Those of a symmetric matrix, in the order in which `_lowest` takes them."""
    return [(i, j) for j in range(size) for i in range(j + 1)]


def _lowest(entries: Sequence[Array] | Array) -> Array:
    """The lower eigenvalue of a symmetric 2 x 2 matrix, whose entries are at most about 1.

    A third row, for the change of volume, is eliminated first, which keeps the sign.
    """
    a, b, c, *third = entries
    if third:
        p, q, d = third
        a, b, c = a - p * p / d, b - p * q / d, c - q * q / d
    lower = (a + c) / 2 - np.sqrt((a - c) ** 2 / 4 + b**2)
    return np.where(d > 0, np.minimum(lower, d), d) if third else lower


def _normals(angles: Array) -> Array:
    u, v = angles.T
    return np.array([np.cos(u) * np.cos(v), np.sin(u) * np.cos(v), np.sin(v)]).T


def _waves(angles: Array) -> list[Array]:
    """M ⊗ N, flattened, for the normal N at a longitude and latitude and M across or along it."""
    (cos_u, cos_v), (sin_u, sin_v) = np.cos(angles.T), np.sin(angles.T)
    N = _normals(angles)
    east = np.array([-sin_u, cos_u, np.zeros_like(cos_u)]).T
    north = np.array([-cos_u * sin_v, -sin_u * sin_v, cos_v]).T
    return [flat(M[..., None] * N[..., None, :]) for M in (east, north, N)]


@cache
def _full_tangent() -> Array:
    """The linear map from τ and its moduli, side by side, to ∂²W/∂L∂L with its 81 entries."""
    units = np.eye(42)
    tangents = Tangent(units[:, :6], units[:, 6:].reshape(-1, 6, 6))
    return tangents.along(np.eye(9).reshape(9, 3, 3))[1].reshape(42, 81)


@cache
def _wave_grid(size: int, octant: bool) -> tuple[Array, Array, Indices]:
    """Normals over a hemisphere or an octant, their acoustic tensors' forms, their neighbours."""
    steps = product(range(7), range(6)) if octant else product(range(12), range(-5, 6))
    angles = _GRID_STEP * np.array([*steps, (0, 6)], float)
    waves = _waves(angles)
    pairs = [(waves[i], waves[j]) for i, j in _entries(size)]
    forms = np.hstack([np.einsum("kp,kq->pqk", u, v).reshape(81, -1) for u, v in pairs])
    normals = _normals(angles)
    closeness = np.abs(normals @ normals.T)
    # Near the pole a step in longitude is short, so take those that lie about one step away.
    away = np.argsort(np.abs(np.arccos(closeness.clip(0, 1)) - 1.2 * _GRID_STEP), axis=1)[:, :8]
    return angles, forms, np.column_stack([np.arange(len(angles)), away])
