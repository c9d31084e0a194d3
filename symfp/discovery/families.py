"""Families of candidates with continuous parameters, and their columns at the measured states."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from symfp.discovery.settings import Settings
from symfp.errors import SymfpError
from symfp.features.feature import Feature
from symfp.features.formula import parse_formula
from symfp.features.language.values import Values
from symfp.features.proof.polyconvexity import looks_polyconvex
from symfp.mechanics.directions import Fiber, couplings, in_plane_tensors
from symfp.mechanics.measures import MEASURES, Measure
from symfp.model.term import Term, shear_modulus
from symfp.numerics import Array, Mask

_ANGLES = np.arange(0, 91, 15.0)
_DISPERSIONS = np.array([0, 0.1, 0.22])
_MOST_DISPERSED = 0.333


@dataclass(frozen=True)
class Family:
    """A feature on a measure. A fibre family has two more parameters: direction and dispersion.

    The direction of a free mirrored pair is sin²φ, in which the stress is smooth; in φ itself it
    is stationary at 0° and 90°, where a refinement would stall.
    """

    feature: Feature
    measure: Measure
    fiber: Fiber | None = None
    free_angle: bool = False
    free_dispersion: bool = False

    def angles(self, direction: Array) -> Array:
        if self.free_angle and self.fiber and self.fiber.mirrored:
            return np.degrees(np.arcsin(np.sqrt(direction)))
        return direction

    def structure_tensors(self, direction: Array, dispersion: Array, diagonal: bool) -> Array:
        """The flattened H of free fibres, shape (rows, k, 9), from two arrays of shape (rows, 1).

        Diagonal tests see only its diagonal, which the two fibres of a pair share.
        """
        if self.fiber and self.fiber.mirrored:
            sin_cos = None if diagonal else np.sqrt(direction * (1 - direction)) * [1, -1]
            return in_plane_tensors(direction, sin_cos, dispersion)
        angle = np.radians(direction)
        return in_plane_tensors(np.sin(angle) ** 2, np.sin(2 * angle) / 2, dispersion)

    def unknown(self, axis: int, values: Array) -> tuple[str, Array]:
        """The name of a parameter, and its values as a user reads them."""
        names = (*self.feature.formula.parameters, "fibre angle", "dispersion")
        return names[axis], self.angles(values) if axis == len(names) - 2 else values

    def term(self, values: Array, coefficient: float) -> Term:
        count, fiber = len(self.feature.ranges), None
        if self.fiber:
            angle, mirrored = float(self.angles(values[count])), self.fiber.mirrored
            if self.free_angle and mirrored and angle in (0, 90):  # the two directions coincide
                mirrored, coefficient = False, 2 * coefficient
            elif self.free_angle and not mirrored:
                angle = 90 - (90 - angle) % 180
            fiber = replace(
                self.fiber, angle=angle, mirrored=mirrored, dispersion=float(values[count + 1])
            )
        return Term(self.feature, self.measure.name, coefficient, values[:count], fiber)


def families_of(options: Settings, diagonal: bool, form: str = "incompressible") -> list[Family]:
    """Diagonal tests cannot tell one family from a pair, so they get only the symmetric pair.

    A "split" energy has isochoric terms and terms on J, and an "unsplit" one has terms on the
    whole deformation and on J. A library that lacks the matrix for that form gives what it has.
    """
    fibers = list(options.fibers)
    if options.free_angle:
        fibers = [Fiber(0, m, options.dispersion) for m in ([True] if diagonal else [True, False])]
    free, families = (options.free_angle, options.free_dispersion), []
    for feature in options.features:
        for measure in (MEASURES[name] for name in feature.on):
            measure = measure if form == "incompressible" else measure.with_volume
            if measure.coupling:
                families += [Family(feature, measure, pair) for pair in couplings(options.fibers)]
            elif measure.kind == "fiber":
                families += [Family(feature, measure, fiber, *free) for fiber in fibers]
            elif form != "incompressible" or not measure.volumetric:
                families.append(Family(feature, measure))
    matrix = [family for family in families if not family.fiber and family.measure.name != "J"]
    others = [family for family in matrix if family.measure.volumetric != (form == "unsplit")]
    return [family for family in families if family not in others or others == matrix]


@lru_cache(maxsize=256)
def grid_of(family: Family, polyconvex: bool) -> tuple[Array, Array, Mask]:
    """The candidates of a family.

    Their values, lower ends and upper ends have the shape (3, candidates, parameters). With them
    come their shear moduli, and whether they look polyconvex.
    """
    feature, declared = family.feature, family.feature.grid
    table = np.array([declared.grid, declared.lower, declared.upper])
    mu = moduli(feature, family.measure)
    mu = np.zeros(len(mu)) if is_branch(feature) else mu  # a branch leaves no lasting stiffness
    keep = np.isfinite(mu)
    if polyconvex:
        proof = feature.proof(family.measure)
        box = proof.box_of(declared.grid)
        keep &= box >= 0
        table[1, keep] = np.maximum(table[1, keep], proof.boxes[box[keep], :, 0])
        table[2, keep] = np.minimum(table[2, keep], proof.boxes[box[keep], :, 1])
    convex = looks_polyconvex(feature.formula, family.measure, declared.grid)[keep]
    table, mu = table[:, keep], mu[keep]
    for values in _fiber_values(family):
        extra = np.tile(values, table.shape[1])[..., None]
        table = np.concatenate([np.repeat(table, values.shape[1], axis=1), extra], axis=2)
        mu, convex = np.repeat(mu, values.shape[1]), np.repeat(convex, values.shape[1])
    return table, mu, convex


def _fiber_values(family: Family) -> list[Array]:
    """The direction's and the dispersion's values and ends, each of shape (3, values)."""
    if not family.fiber:
        return []
    direction, dispersion = [family.fiber.angle] * 3, [family.fiber.dispersion] * 3
    given: list[Sequence] = [direction, dispersion]
    if family.free_angle and family.fiber.mirrored:
        given[0] = [np.sin(np.radians(_ANGLES)) ** 2, 0, 1]
    elif family.free_angle:
        given[0] = [np.concatenate([-_ANGLES[1:-1], _ANGLES]), -135, 135]
    if family.free_dispersion:
        given[1] = [_DISPERSIONS, 0, _MOST_DISPERSED]
    return [np.array(np.broadcast_arrays(*entry), float).reshape(3, -1) for entry in given]


@lru_cache(maxsize=256)
def moduli(feature: Feature, measure: Measure) -> Array:
    """Each candidate's shear modulus; NaN if its energy, stress or stiffness fails at rest."""
    f = feature.function(measure)
    mu = shear_modulus(f, measure, bool(feature.formula.kinks))
    with np.errstate(all="ignore"):
        finite = np.isfinite(mu + (f(0, [measure.rest]) + f(1, [measure.rest]))[..., 0])
    return np.broadcast_to(np.where(finite, mu, np.nan), feature.size)


def no_candidate() -> SymfpError:
    return SymfpError(
        "no candidate of the library fits these data with a positive coefficient. Check the signs"
        " (tension is positive), and with `symfp features` that some candidates are defined over"
        " the tested range and, if you asked for it, proved polyconvex."
    )


@lru_cache(maxsize=8)
def branch_family(shortest: float, longest: float) -> Family:
    """Maxwell branches, as terms whose one parameter is the relaxation time.

    At any states but a problem's own rows they act as their spring, which is neo-Hookean.
    """
    times = np.geomspace(shortest, longest, int(4 * np.log10(longest / shortest)) + 2)
    values = Values(times, np.full_like(times, shortest), np.full_like(times, longest))
    return Family(
        Feature(
            "maxwell", parse_formula("x - 3", "x", ("time",), "a branch"), "I1", {"time": values}
        ),
        MEASURES["I1"],
    )


def is_branch(candidate: Term | Feature) -> bool:
    return candidate.formula.key == ("x - 3", "x", "time")


def elastic(terms: Sequence[Term]) -> list[Term]:
    """The terms of the long-term energy."""
    return [term for term in terms if not is_branch(term)]
