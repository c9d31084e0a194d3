"""How far along the standard loadings a model is stable, and where it locks."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from symfp.mechanics.equilibrium import equilibrium
from symfp.mechanics.paths import STANDARD_PATHS, UNIAXIAL, LoadPath, Reach
from symfp.mechanics.states import States
from symfp.mechanics.tangent import Deformations
from symfp.model.fit import Fit
from symfp.model.law import Law
from symfp.model.response import deformation, first_guess
from symfp.model.term import Term, is_compressible, poissons_ratio
from symfp.notes import Note
from symfp.numerics import Array, Mask, first_failure
from symfp.stability.criteria import CRITERIA, Criterion, drucker, is_stiff, passes, surely_stable

SCANNED = (0.1, 10.0)
_POINTS = 31  # on each side of rest, within the reach of the data


class Instability(NamedTuple):
    """A failure, and the nearest to rest among its kind of loadings."""

    criterion: str
    path: LoadPath
    stretch: float


def paths(terms: Sequence[Term], kinds: Sequence[LoadPath] = STANDARD_PATHS) -> list[LoadPath]:
    """Some loadings; with fibres, in each material direction and along single families."""
    fibers = [term.fiber for term in terms if term.fiber]
    if not fibers:
        return list(kinds)
    oblique = {
        (f.angle, f.elevation)
        for f in fibers
        if not f.mirrored and (f.angle % 90 or f.elevation % 90)
    }
    frames = sorted({(0.0, 0.0)} | oblique)
    return [one for path in kinds for frame in frames for one in path.in_each_direction(*frame)]


def stable_range(
    terms: Sequence[Term], path: LoadPath, criteria: Iterable[Criterion] = CRITERIA.values()
) -> tuple[float, float]:
    """The stretches around 1, within 0.1 to 10, over which a path meets all the criteria."""
    if not is_stiff(terms):
        return 1.0, 1.0

    def holds(stretch: Array) -> Mask:
        F = deformation(terms, path.loading(stretch.ravel()))
        passed = list(passes(criteria, terms, F, path.orientation.matrix))
        return np.logical_and.reduce(passed).reshape(stretch.shape)

    grid = np.array([np.geomspace(1, end, 300) for end in SCANNED])
    low, high = first_failure(holds, grid, rounds=4, sections=20).inside
    return float(low), float(high)


def lock(terms: Sequence[Term], path: LoadPath, end: float) -> float | None:
    """The stretch at which a term leaves its domain, as Gent's does. Overflow is no lock."""
    bounded = [term for term in terms if term.function.bounded]

    def inside(stretch: Array) -> Mask:
        F = deformation(terms, path.loading(stretch))
        with np.errstate(all="ignore"):
            return ~np.isnan(Deformations(F, path.orientation.matrix).energy(bounded))

    edge = first_failure(inside, np.geomspace(1, end, 400), rounds=5) if bounded else None
    return float(edge.outside) if edge and edge.found else None


def instability(terms: Sequence[Term], reach: Reach) -> Instability | None:
    """Where on the standard loadings a model fails a criterion, within the reach of its data."""
    return _instability(tuple(sorted(terms, key=lambda term: term.coefficient)), reach)


@lru_cache(maxsize=16)  # the search, the warnings and the exports all ask about the chosen model
def _instability(terms: tuple[Term, ...], reach: Reach) -> Instability | None:
    if not is_stiff(terms):
        return Instability("Drucker", UNIAXIAL, 1.0)
    if not is_compressible(terms):
        doubtful = [term for term in terms if not surely_stable(term, reach)]
        matrix = [term for term in terms if not term.fiber]
        if not doubtful:
            return None
        # Stable fibres cannot unsettle a stable matrix, which is much quicker to test.
        fibers_are_stable = len(matrix) < len(terms) and not any(term.fiber for term in doubtful)
        if fibers_are_stable and not instability(matrix, reach):
            return None
    every = paths(terms)
    # Loadings without free sides need no solving, so they come first.
    groups = [[p for p in every if (p.mode == UNIAXIAL.mode) == free] for free in (False, True)]
    fibrous = any(term.fiber for term in terms)
    failures = (_first_failure(terms, reach, group) for group in (groups if fibrous else [every]))
    return next(filter(None, failures), None)


def _first_failure(
    terms: Sequence[Term], reach: Reach, every: Sequence[LoadPath]
) -> Instability | None:
    ratio = poissons_ratio(terms) if is_compressible(terms) else None
    # Without fibres or a change of volume, each compression is another path's tension.
    one_sided = ratio is None and not any(term.fiber for term in terms)
    stretch, states = _scanned_states(tuple(every), reach[one_sided:2], ratio)
    states = equilibrium(terms, states)
    # Row by row from rest outwards, so that the first failure is the nearest.
    rows = np.arange(len(states)).reshape(len(every), -1).T.ravel()
    # A foam's sides hardly move, so every path lies within reach as far as its own stretch does.
    if not any(term.on.volumetric and term.measure != "J" for term in terms):
        rows = rows[reach.contains(np.einsum("nii->ni", states.F)[rows])]
    results = passes(CRITERIA.values(), terms, states.F[rows], states.frame[rows])
    for name, passed in zip(CRITERIA, results, strict=True):
        if not passed.all():
            path, point = divmod(int(rows[passed.argmin()]), len(stretch))
            return Instability(name, every[path], float(stretch[point]))
    return None


@lru_cache(maxsize=4)
def _scanned_states(
    every: tuple[LoadPath, ...], ends: tuple[float, ...], ratio: float | None
) -> tuple[Array, States]:
    stretch = (np.array(ends) ** np.linspace(0, 1, _POINTS)[:, None]).ravel()
    return stretch, States.join([first_guess(ratio, p.loading(stretch)) for p in every])


def softens(term: Term, reach: Reach, criterion: Criterion = drucker) -> bool:
    """Whether a term by itself has negative stiffness somewhere within a reach."""
    stretches = reach.grid()
    with np.errstate(all="ignore"):
        deformations = Deformations(stretches[:, None] * np.eye(3))
        x, (low, high) = deformations.measure(term), term.convex_between
        margins = criterion(deformations.tangent([term]), stretches, term.on.volumetric)
    return bool((margins < -1e-9).any() or ((x < low) | (x > high)).any())


def stability_notes(terms: Sequence[Term], fit: Fit | None) -> list[Note]:
    """What `discover` and `export` say about a model that a solver may fail on."""
    if not is_stiff(terms):
        return [Note("limp")]
    if not (found := fit and instability(terms, fit.reach)):
        return []
    criterion, path, stretch = found
    along = f" ({path.direction})" if any(term.fiber for term in terms) else ""
    return [Note("unstable", criterion=criterion, mode=path.mode, along=along, stretch=stretch)]


def stability_warnings(law: Law) -> list[str]:
    return [note.text() for note in stability_notes(law.terms, law.fit)]
