"""Deformations that cover the range of a model's data."""

import numpy as np
from numpy.typing import NDArray

from symfp.mechanics.loadcases import is_stretch
from symfp.mechanics.paths import STANDARD_PATHS, UNIAXIAL, Reach
from symfp.model.law import Law
from symfp.numerics import Array

_WITHOUT_FIT = Reach(0.5, 2.0)
GAPS = 10.0 ** np.arange(-12, -1)


def fitted_reach(model: Law) -> Reach:
    """How far its data went; for a model without a fit, stretches of 0.5 to 2."""
    fit = model.fit
    if fit and model.compressible:  # a foam may have been tested in compression alone
        return Reach(min(fit.stretch_range[0], 0.9), max(fit.stretch_range[1], 1.1))
    fitted = fit and fit.stretch_range[0] < 1 < fit.stretch_range[1] and fit.max_I1 > 3
    return fit.reach if fit and fitted else _WITHOUT_FIT


def furthest(model: Law, strain: Array) -> Array:
    """The largest multiple of these logarithmic strains that stays in the fitted range.

    It also keeps clear of a lock or an overflow, since a model need not have a fit.
    """
    strains = np.geomspace(1e-4, 10, 400)[:, None] * strain / np.abs(strain).max()
    inside = fitted_reach(model).contains(np.exp(strains))
    beyond = model.cauchy_stress(np.exp(1.02 * strains)[:, None] * np.eye(3))
    inside &= (np.abs(beyond) < 1e100).all(axis=(1, 2))
    return strains[-1 if inside.all() else max(int(inside.argmin()) - 1, 0)]


def largest_stress(model: Law) -> float:
    """About the largest Cauchy stress in the data, or without a fit, in uniaxial tension."""
    if model.fit and model.fit.curves:
        return max(
            max(map(abs, curve.range[curve.component]))
            * max([1, *(ends[1] for key, ends in curve.range.items() if is_stretch(key))])
            for curve in model.fit.curves
        )
    strains = [furthest(model, np.roll(UNIAXIAL.exponents, axis)) for axis in range(3)]
    sigma = model.cauchy_stress(np.exp(strains)[:, None] * np.eye(3))
    return float(np.nan_to_num(np.ptp(sigma)))


@np.errstate(all="ignore")
def final_stiffness(model: Law) -> float:
    """The largest dσ/d ln λ at the end of the fitted range, in tension along an axis."""
    ends = np.array([furthest(model, np.roll(UNIAXIAL.exponents, axis)) for axis in range(3)])
    F = np.exp([ends, 0.999 * ends])[..., None] * np.eye(3)
    at, before = np.ptp(model.cauchy_stress(F), axis=(2, 3))
    return float(np.nan_to_num((at - before) / (0.001 * ends.max(axis=1))).max())


def stiffness(model: Law) -> float:
    """A modulus to measure errors against: μ at rest, or for a model that has none, a stress."""
    return max(float(model.instantaneous_shear_modulus), 0.0) or largest_stress(model) or 1.0


def typical_time(model: Law) -> float:
    """The geometric mean of the relaxation times, or one second."""
    return float(np.exp(np.log(model.history.times).mean())) if model.history.branches else 1.0


def is_foam(model: Law) -> bool:
    """Whether some term sees both the shape and the volume."""
    return any(term.on.volumetric and len(term.on.invariants) > 1 for term in model.terms)


def states(model: Law, planar: bool = False) -> dict[str, Array]:
    """Batches of F by name. `planar` keeps axis 3 principal, as two-dimensional elements do."""
    random, eye = np.random.default_rng(0), np.eye(3)

    def rotations(count: int) -> Array:
        size = 2 if planar else 3
        Q = np.linalg.qr(random.normal(size=(count, size, size))).Q
        Q[:, 0] *= np.linalg.det(Q)[:, None]
        R = np.tile(eye, (count, 1, 1))
        R[:, :size, :size] = Q
        return R

    def stretched(strains: Array | list[Array]) -> Array:
        return np.exp(strains)[:, None] * eye

    fractions = np.array([0.1, 0.5, 1])[:, None]
    found = {"at rest": eye[None]}
    for path in STANDARD_PATHS:
        ends = [furthest(model, np.roll(path.exponents, axis)) for axis in (0, 1)]
        found[path.title] = stretched(np.concatenate([fractions * e for e in ends]))
    gamma = 2 * np.sinh(fractions * furthest(model, np.array([1, -1, 0]))[0])
    found["simple shear"] = eye + gamma[:, None] * np.outer(eye[0], eye[1])

    double = furthest(model, UNIAXIAL.exponents) / 2
    split = GAPS[:, None] * [0.7, -1.0, 0.3]
    close = stretched(np.concatenate([split, double + split]))
    found["nearly equal stretches"] = rotations(len(close)) @ close

    directions = random.normal(size=(12, 3))
    ends = [furthest(model, e - e.mean()) for e in directions]
    volume = random.uniform(-0.05, 0.05, (12, 1))
    general = stretched(random.uniform(0.2, 0.95, (12, 1)) * ends + volume)
    found["rotated, J ≠ 1"] = rotations(12) @ general @ rotations(12)
    if is_foam(model):
        ends = [furthest(model, e) for e in (np.ones(3), -np.ones(3), *directions)]
        found["large change of volume"] = rotations(len(ends)) @ stretched(ends)
    return {name: F[well_defined(model, F)] for name, F in found.items()}


def well_defined(model: Law, F: Array) -> NDArray[np.bool_]:
    """Not past a lock, where turned fibres can take a state, nor on a jump in the stress."""
    nudge = 1e-13 * np.array([[1, 0.6, 0], [0.6, -0.3, 0], [0, 0, -0.7]])
    one, other = (model.cauchy_stress(F + side * nudge @ F) for side in (1, -1))
    size = np.abs(one).max(axis=(1, 2)) + stiffness(model)
    return (size < 1e100) & (np.abs(one - other).max(axis=(1, 2)) < 1e-9 * size)
